use crate::exit::{Exit, Failure};
use crate::resolving::RegistryFlags;
use crate::shell::Shell;
use mcspec_resolver::ops::{self, Mark, Yank};
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// The release [default: of the package here]
    #[arg(value_name = "NAME[@VERSION]")]
    package: Option<String>,
    /// The version to yank
    #[arg(long, alias = "vers")]
    version: Option<String>,
    /// Make the release available again
    #[arg(long)]
    undo: bool,
    #[command(flatten)]
    flags: RegistryFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let yank = Yank {
        package: args.package.clone(),
        version: args.version.clone(),
        registry: args.flags.registry.clone(),
        mark: if args.undo {
            Mark::Available
        } else {
            Mark::Yanked
        },
    };
    ops::yank(&args.flags.request()?, &yank, sources, shell)?;
    Ok(Exit::Success)
}
