use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::shell::Shell;
use mcspec_resolver::ops::{self, TreeOptions};
use mcspec_syntax::Sources;
use mcspec_syntax::printable;

#[derive(clap::Args)]
pub struct Args {
    /// Show only this many levels
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Show what depends on this package instead
    #[arg(short, long, value_name = "NAME")]
    invert: Option<String>,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let options = TreeOptions {
        depth: args.depth,
        invert: args.invert.clone(),
    };
    let tree = ops::tree(&args.manifest.request()?, &options, sources, shell)?;
    shell.print(&printable(&tree));
    Ok(Exit::Success)
}
