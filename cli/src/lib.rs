//! The `mcspec` command: arguments, the terminal and reports. Knows nothing of how a model is
//! compiled or checked.

mod checking;
mod commands;
mod exit;
mod flags;
mod interrupt;
mod report;
mod resolving;
mod scaffold;
mod shell;
mod units;
mod usage;
mod watcher;

use clap::Parser;
use commands::Command;
use exit::Exit;
use flags::OutputFlags;
use mcspec_syntax::{Diagnostic, Sources, with_deep_stack};
use shell::Shell;
use std::process::ExitCode;

/// Build, check and share formal specifications
#[derive(Parser)]
#[command(name = "mcspec", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    output: OutputFlags,
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let Arguments { command, output } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return usage::report(&error).into(),
    };
    let shell = Shell::new(&output);
    let exit = with_deep_stack(|| run(command, &shell)).unwrap_or_else(|error| {
        let error = Diagnostic::error("E0830", format!("cannot start a thread: {error}"));
        shell.diagnostic(&error, &Sources::default());
        Exit::Error
    });
    shell.close(exit).into()
}

fn run(command: Command, shell: &Shell) -> Exit {
    let mut sources = Sources::default();
    command.run(shell, &mut sources).unwrap_or_else(|failure| {
        for diagnostic in &failure.0 {
            shell.diagnostic(diagnostic, &sources);
        }
        Exit::Error
    })
}
