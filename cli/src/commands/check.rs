use crate::checking::{CheckArgs, Input, check_input};
use crate::exit::{Exit, Failure};
use crate::shell::Shell;
use mcspec_syntax::Sources;

pub fn run(args: &CheckArgs, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let (file, filter) = args.split()?;
    let input = Input::load(file, &args.manifest, shell, sources);
    Ok(check_input(input, &args.flags, filter, shell, sources))
}
