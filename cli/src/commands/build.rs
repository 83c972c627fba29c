use crate::artifacts::show_listing;
use crate::checking::{BuildFlags, Input};
use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::report::Reporter;
use crate::shell::Shell;
use camino::Utf8PathBuf;
use mcspec_build::{Stage, build, emit};
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// A source file to build with no manifest
    file: Option<Utf8PathBuf>,
    /// Also print what the compiler has made (several, with commas between)
    #[arg(long, value_name = "STAGE", value_delimiter = ',')]
    emit: Vec<Emit>,
    #[command(flatten)]
    flags: BuildFlags,
    #[command(flatten)]
    manifest: ManifestFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// The signatures of each module
    Types,
    /// The automata, once instantiated
    Cfg,
    /// The automata, keeping only the locals that they need
    Pruned,
    /// The program over scalar variables
    Unfolded,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let reporter = Reporter::new(shell);
    let input = Input::load(args.file.as_deref(), &args.manifest, shell, sources);
    let result = input.and_then(|input| {
        let options = args.flags.options(&input)?;
        if args.emit.is_empty() {
            return Ok(build(&input.project, &options, sources, &reporter)?);
        }
        let stages = Vec::from_iter(args.emit.iter().map(|stage| match stage {
            Emit::Types => Stage::Types,
            Emit::Cfg => Stage::Cfg,
            Emit::Pruned => Stage::Pruned,
            Emit::Unfolded => Stage::Unfolded,
        }));
        for artifact in emit(&input.project, &options, &stages, sources, &reporter)? {
            show_listing(&artifact, shell);
        }
        Ok(())
    });
    Ok(reporter.finish_build(result, sources))
}
