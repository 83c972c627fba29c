use crate::checking::{BuildFlags, Input};
use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::report::Reporter;
use crate::shell::Shell;
use camino::Utf8PathBuf;
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// A source file to build with no manifest
    file: Option<Utf8PathBuf>,
    #[command(flatten)]
    flags: BuildFlags,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let reporter = Reporter::new(shell);
    let input = Input::load(args.file.as_deref(), &args.manifest, shell, sources);
    let result = input.and_then(|input| {
        let options = args.flags.options(&input)?;
        Ok(mcspec_build::build(
            &input.project,
            &options,
            sources,
            &reporter,
        )?)
    });
    Ok(reporter.finish_build(result, sources))
}
