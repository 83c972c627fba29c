use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::shell::Shell;
use mcspec_resolver::ops;
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    ops::fetch(&args.manifest.request()?, sources, shell)?;
    Ok(Exit::Success)
}
