use crate::artifacts;
use crate::checking::{BuildFlags, Input};
use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::report::Reporter;
use crate::shell::Shell;
use camino::Utf8PathBuf;
use mcspec_build::{Medium, View};
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// A source file to draw with no manifest
    file: Option<Utf8PathBuf>,
    /// What to draw
    #[arg(long, default_value = "control")]
    kind: Kind,
    /// How to write it [default: `svg` if the output ends so, and otherwise `dot`]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<Utf8PathBuf>,
    /// Refuse a state graph with more states than this
    #[arg(long, value_name = "N", default_value_t = 200)]
    max_states: usize,
    #[command(flatten)]
    flags: BuildFlags,
    #[command(flatten)]
    manifest: ManifestFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// A box for each control state, holding its action
    Control,
    /// Every reachable state of a small model
    States,
    /// Which module uses which
    Modules,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Dot,
    Svg,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let view = match args.kind {
        Kind::Control => View::Control,
        Kind::States => View::States(args.max_states),
        Kind::Modules => View::Modules,
    };
    let output = args.output.as_deref();
    let medium = match (args.format, output.and_then(|path| path.extension())) {
        (Some(Format::Svg), _) | (None, Some("svg" | "SVG")) => Medium::Svg,
        _ => Medium::Dot,
    };
    let reporter = Reporter::new(shell);
    let input = Input::load(args.file.as_deref(), &args.manifest, shell, sources);
    let result = input.and_then(|input| {
        let (project, options) = (&input.project, args.flags.options(&input)?);
        let picture = mcspec_build::draw(project, &options, (view, medium), sources, &reporter)?;
        Ok(artifacts::deliver(&picture, output, shell)?)
    });
    Ok(reporter.finish_build(result, sources))
}
