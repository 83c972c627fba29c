use crate::artifacts;
use crate::checking::{BuildFlags, Input};
use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::report::Reporter;
use crate::shell::Shell;
use camino::Utf8PathBuf;
use mcspec_build::export_aut;
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// A source file to export with no manifest
    file: Option<Utf8PathBuf>,
    /// What to write
    #[arg(long)]
    format: Format,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<Utf8PathBuf>,
    /// Refuse a model with more states than this
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    max_states: usize,
    #[command(flatten)]
    flags: BuildFlags,
    #[command(flatten)]
    manifest: ManifestFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// The labelled transition system, for CADP and mCRL2
    Aut,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let reporter = Reporter::new(shell);
    let input = Input::load(args.file.as_deref(), &args.manifest, shell, sources);
    let result = input.and_then(|input| {
        let (project, options) = (&input.project, args.flags.options(&input)?);
        let artifact = match args.format {
            Format::Aut => export_aut(project, &options, args.max_states, sources, &reporter)?,
        };
        Ok(artifacts::deliver(
            &artifact,
            args.output.as_deref(),
            shell,
        )?)
    });
    Ok(reporter.finish_build(result, sources))
}
