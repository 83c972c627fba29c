use crate::checking::{CheckArgs, Input};
use crate::exit::{Exit, Failure};
use crate::interrupt;
use crate::report::Reporter;
use crate::shell::Shell;
use mcspec_syntax::Sources;
use std::sync::atomic::Ordering;

pub fn run(args: &CheckArgs, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let (file, filter) = args.split()?;
    let mut reporter = Reporter::new(shell);
    let result = Input::load(file, &args.manifest, shell, sources).and_then(|input| {
        let options = args.flags.options(&input, filter)?;
        let cancel = options.search.cancel.clone();
        let _armed = interrupt::arm(move || cancel.store(true, Ordering::Relaxed));
        reporter.base = input.base;
        Ok(mcspec_build::check(
            &input.project,
            &options,
            sources,
            &reporter,
        )?)
    });
    Ok(reporter.finish(result, args.flags.junit(), sources))
}
