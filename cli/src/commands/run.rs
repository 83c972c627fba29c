use crate::checking::{BuildFlags, Input};
use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::report::Reporter;
use crate::shell::Shell;
use crate::simulating::{Console, Lines, UserOracle, interact};
use crate::units;
use camino::Utf8PathBuf;
use clap::value_parser;
use mcspec_build::{ProcessOracle, Request, SavedTrace, simulate};
use mcspec_simulator::{Limits, Oracle, Session, Setting};
use mcspec_syntax::{Diagnostic, Sources};
use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

const STEPS: u32 = 100;
const STEPS_WITH_A_GOAL: u32 = 10_000;
/// A run keeps a few words for each step.
const MOST_STEPS: i64 = 10_000_000;

#[derive(clap::Args)]
pub struct Args {
    /// A source file to run with no manifest
    file: Option<Utf8PathBuf>,
    /// The same seed gives the same run [default: a new one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The most steps of a run [default: 100, or 10000 with --until]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=MOST_STEPS))]
    steps: Option<u32>,
    /// Take up to this many runs, each with the next seed
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u64).range(1..))]
    runs: u64,
    /// Stop in the first state where this is true
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    until: Option<String>,
    /// Go step by step, with commands from standard input
    #[arg(short, long, conflicts_with_all = ["steps", "runs", "until"])]
    interactive: bool,
    /// Take the steps of a saved trace
    #[arg(long, value_name = "TRACE", conflicts_with_all = ["steps", "runs", "until"])]
    replay: Option<Utf8PathBuf>,
    /// Ask this command for the values of external functions that have no constraint
    #[arg(long, value_name = "COMMAND")]
    oracle: Option<String>,
    /// How long to wait for each answer of the oracle
    #[arg(long, value_name = "SECS", default_value = "60", value_parser = units::parse_seconds)]
    oracle_timeout: Duration,
    #[command(flatten)]
    flags: BuildFlags,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let reporter = Reporter::new(shell);
    let input = Input::load(args.file.as_deref(), &args.manifest, shell, sources);
    let result = input.and_then(|input| {
        let (project, options) = (&input.project, args.flags.options(&input)?);
        let trace = args.replay.as_deref().map(SavedTrace::read).transpose()?;
        let request = Request {
            until: args.until.as_deref(),
            trace: trace.as_ref(),
        };
        Ok(simulate(
            project,
            &options,
            request,
            sources,
            &reporter,
            |simulation| {
                let (base, cancel) = (input.base.as_deref(), &options.search.cancel);
                play(
                    args,
                    &Console::new(shell, simulation, base, cancel),
                    request,
                )
            },
        )?)
    });
    Ok(result.unwrap_or_else(|failure| reporter.finish_build(Err(failure), sources)))
}

fn play(args: &Args, console: &Console, request: Request) -> Result<Exit, Vec<Diagnostic>> {
    let (loaded, lines) = (&console.simulation.loaded, Lines::new(console.shell));
    let oracle: Box<dyn Oracle> = match &args.oracle {
        None => Box::new(UserOracle::new(console, &lines)),
        Some(command) => {
            let started = ProcessOracle::start(loaded, command, args.oracle_timeout);
            Box::new(started.map_err(|error| vec![error])?)
        }
    };
    let setting = Setting {
        model: &loaded.model,
        oracle: Some(&*oracle),
        cancel: console.cancel,
    };
    // Short enough to read aloud.
    let fresh = || RandomState::new().hash_one(()) % 1_000_000_000;
    let seed = args.seed.unwrap_or_else(fresh);
    let replayed = match request.trace {
        Some(trace) => Some((trace, trace.replay(loaded, setting)?)),
        None => None,
    };
    if args.interactive {
        console.begin(seed);
        let recording = replayed.map(|(_, replayed)| replayed.recording);
        return Ok(interact(
            Session::new(setting, seed, recording)?,
            console,
            &lines,
        ));
    }
    if let Some((trace, replayed)) = replayed {
        return Ok(console.conclude_replay(trace, &replayed));
    }
    let until = console.simulation.until.map(|(_, predicate)| predicate);
    let steps = args
        .steps
        .unwrap_or(until.map_or(STEPS, |_| STEPS_WITH_A_GOAL));
    let limits = Limits {
        seed,
        runs: args.runs,
        steps: steps as usize,
        until,
    };
    let _armed = console.arm();
    console.begin(seed);
    let report = mcspec_simulator::simulate(setting, limits)?;
    Ok(console.conclude_random(&report, limits))
}
