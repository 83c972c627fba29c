use crate::checking::CheckArgs;
use crate::exit::{Exit, Failure};
use crate::shell::Shell;

pub fn run(args: &CheckArgs, shell: &Shell) -> Result<Exit, Failure> {
    crate::watch::until_interrupted(args, shell)?;
    Ok(Exit::Success)
}
