use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::resolving::{DevFlag, DryRunFlag};
use crate::shell::Shell;
use mcspec_resolver::ops;
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// The dependencies to remove
    #[arg(value_name = "NAME", required = true)]
    names: Vec<String>,
    #[command(flatten)]
    dev: DevFlag,
    #[command(flatten)]
    dry_run: DryRunFlag,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let (kind, effect) = (args.dev.kind(), args.dry_run.effect());
    ops::remove(
        &args.manifest.request()?,
        &args.names,
        kind,
        effect,
        sources,
        shell,
    )?;
    args.dry_run.conclude(shell);
    Ok(Exit::Success)
}
