use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::shell::Shell;
use camino::Utf8PathBuf;
use mcspec_resolver::ops;
use mcspec_syntax::Sources;
use mcspec_syntax::printable;

#[derive(clap::Args)]
pub struct Args {
    /// Where the copies go [default: vendor, in the workspace]
    folder: Option<Utf8PathBuf>,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let request = args.manifest.request()?;
    if let Some(config) = ops::vendor(&request, args.folder.as_deref(), sources, shell)? {
        shell.note(
            "for builds to use the copies, add this to `.mcspec/config.toml` in the workspace:",
        );
        shell.print(&printable(&config));
    }
    Ok(Exit::Success)
}
