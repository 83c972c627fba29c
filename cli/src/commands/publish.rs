use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::releasing::{ReleaseFlags, Standard, Verifier};
use crate::resolving::DryRunFlag;
use crate::shell::Shell;
use crate::units;
use mcspec_build::Search;
use mcspec_resolver::publish;
use mcspec_syntax::Sources;
use std::num::NonZeroUsize;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    dry_run: DryRunFlag,
    #[command(flatten)]
    release: ReleaseFlags,
    /// How many threads check the packaged copy [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Give up on a property after this many seconds
    #[arg(long, value_name = "SECS", value_parser = units::parse_seconds)]
    timeout: Option<Duration>,
    /// Give up after this many states
    #[arg(long, value_name = "N")]
    max_states: Option<u64>,
    /// Give up at this much memory, such as 512M or 2GiB [default: below what is free]
    #[arg(long, value_name = "SIZE", value_parser = units::parse_size)]
    max_memory: Option<u64>,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let request = args.manifest.request()?;
    let usual = Search::default();
    let limits = Search {
        jobs: args.jobs.unwrap_or(usual.jobs),
        timeout: args.timeout,
        max_states: args.max_states,
        max_memory: args.max_memory,
        ..usual
    };
    let verifier = Verifier::new(&args.release, Standard::Passes(limits), shell);
    let options = verifier.options(&request, sources)?;
    if let Err(errors) = publish::publish(&request, &options, args.dry_run.effect(), sources, shell)
    {
        errors
            .iter()
            .for_each(|error| shell.diagnostic(error, sources));
        return Ok(verifier.refusal());
    }
    args.dry_run.conclude(shell);
    Ok(Exit::Success)
}
