//! The `mcspec` command: arguments, the terminal and reports. Knows nothing of how a model is
//! compiled or checked.

mod artifacts;
mod cargo;
mod checking;
mod commands;
mod exit;
mod flags;
mod interrupt;
mod releasing;
mod report;
mod resolving;
mod scaffold;
mod shell;
mod simulating;
mod units;
mod usage;
mod watch;

use clap::Parser;
use commands::Command;
use exit::{Exit, Failure};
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
    execute(&output, |shell, sources| command.run(shell, sources))
}

/// Does the same for `cargo-mcspec`, which cargo calls with `mcspec` as the first argument.
pub fn cargo_main() -> ExitCode {
    let words = std::env::args_os().enumerate();
    let words = words.filter(|(position, word)| *position != 1 || word != "mcspec");
    match cargo::Arguments::try_parse_from(words.map(|(_, word)| word)) {
        Ok(cargo::Arguments { command, output }) => {
            execute(&output, |shell, sources| command.run(shell, sources))
        }
        Err(error) => usage::report(&error).into(),
    }
}

fn execute(
    output: &OutputFlags,
    command: impl FnOnce(&Shell, &mut Sources) -> Result<Exit, Failure> + Send,
) -> ExitCode {
    let shell = Shell::new(output);
    let exit = with_deep_stack(|| run(command, &shell)).unwrap_or_else(|error| {
        let error = Diagnostic::error("E0830", format!("cannot start a thread: {error}"));
        shell.diagnostic(&error, &Sources::default());
        Exit::Error
    });
    shell.close(exit).into()
}

fn run(
    command: impl FnOnce(&Shell, &mut Sources) -> Result<Exit, Failure> + Send,
    shell: &Shell,
) -> Exit {
    let mut sources = Sources::default();
    command(shell, &mut sources).unwrap_or_else(|failure| {
        for diagnostic in &failure.0 {
            shell.diagnostic(diagnostic, &sources);
        }
        Exit::Error
    })
}
