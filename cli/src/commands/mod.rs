//! One file a command: its flags, and the call that does the work.

mod init;
mod new;

use crate::exit::{Exit, Failure};
use crate::shell::Shell;
use mcspec_syntax::Sources;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a package in a new folder
    New(new::Args),
    /// Make a package in a folder that exists
    Init(init::Args),
}

impl Command {
    /// The errors of a [`Failure`] point into `sources`.
    pub fn run(self, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
        let _ = sources;
        match self {
            Command::New(args) => new::run(&args, shell),
            Command::Init(args) => init::run(&args, shell),
        }
    }
}
