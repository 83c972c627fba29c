//! A command line that does not parse, or that asks for help.

use crate::exit::Exit;
use crate::flags::{Format, OutputFlags};
use crate::shell::Shell;
use clap::error::ErrorKind;
use mcspec_syntax::{Diagnostic, Sources};
use std::ffi::OsString;

pub fn report(error: &clap::Error) -> Exit {
    if !error.use_stderr() {
        // Nobody is left to tell if help cannot be printed.
        let _ = error.print();
        return Exit::Success;
    }
    if !asks_for_json() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        let _ = error.print();
        return Exit::Error;
    }
    let text = error.render().to_string();
    let mut paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let mut diagnostic = Diagnostic::error("E0820", paragraphs.next().unwrap_or_default());
    diagnostic.helps = paragraphs.map(|help| help.trim().to_owned()).collect();
    let shell = Shell::new(&OutputFlags {
        message_format: Format::Json,
        ..OutputFlags::default()
    });
    shell.diagnostic(&diagnostic, &Sources::default());
    Exit::Error
}

fn asks_for_json() -> bool {
    let words: Vec<OsString> = std::env::args_os().collect();
    words.iter().any(|word| word == "--message-format=json")
        || words
            .windows(2)
            .any(|two| two == ["--message-format", "json"])
}
