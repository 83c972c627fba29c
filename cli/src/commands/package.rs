use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::releasing::{ReleaseFlags, Standard, Verifier};
use crate::shell::Shell;
use mcspec_resolver::publish;
use mcspec_syntax::Sources;
use mcspec_syntax::printable;

#[derive(clap::Args)]
pub struct Args {
    /// Only print the files that would go in
    #[arg(short, long)]
    list: bool,
    #[command(flatten)]
    release: ReleaseFlags,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let request = args.manifest.request()?;
    let verifier = Verifier::new(&args.release, Standard::Builds, shell);
    let options = verifier.options(&request, sources)?;
    if args.list {
        let paths = publish::list(&request, &options, sources, shell)?;
        shell.print(&printable(&paths.join("\n")));
        return Ok(Exit::Success);
    }
    publish::package(&request, &options, sources, shell)?;
    Ok(Exit::Success)
}
