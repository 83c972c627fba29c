use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::shell::Shell;
use mcspec_resolver::ops::{self, Extent};
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// Describe only the members of the workspace, and download nothing
    #[arg(long)]
    no_deps: bool,
    /// The version of the output that you expect
    #[arg(long, value_name = "VERSION", value_parser = ["1"])]
    format_version: Option<String>,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let extent = if args.no_deps {
        Extent::Members
    } else {
        Extent::Everything
    };
    shell.json(&ops::metadata(
        &args.manifest.request()?,
        extent,
        sources,
        shell,
    )?);
    Ok(Exit::Success)
}
