use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::resolving::DryRunFlag;
use crate::shell::Shell;
use mcspec_resolver::ops::{self, Reach, Update};
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// Update only these packages, and what must move with them
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// To exactly this version, or this git revision
    #[arg(long, value_name = "VERSION")]
    precise: Option<String>,
    /// Also update all that they depend on
    #[arg(long, conflicts_with = "precise")]
    recursive: bool,
    #[command(flatten)]
    dry_run: DryRunFlag,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let update = Update {
        // As in cargo, `-p` names a dependency here.
        packages: [&args.names[..], &args.manifest.packages].concat(),
        reach: match &args.precise {
            Some(version) => Reach::Precise(version.clone()),
            None if args.recursive => Reach::Recursive,
            None => Reach::Newest,
        },
        effect: args.dry_run.effect(),
    };
    ops::update(&args.manifest.request()?, &update, sources, shell)?;
    args.dry_run.conclude(shell);
    Ok(Exit::Success)
}
