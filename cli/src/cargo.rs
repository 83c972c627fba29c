//! `cargo mcspec check`: the specs of all members of a Rust workspace, in one report.

use crate::checking::{CheckFlags, Input};
use crate::exit::{Exit, Failure};
use crate::flags::{ManifestFlags, OutputFlags};
use crate::interrupt;
use crate::report::Reporter;
use crate::shell::Shell;
use mcspec_resolver::{Request, crate_specs};
use mcspec_syntax::{Diagnostic, Sources};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A filter or `--model` matches nothing.
const NO_MATCH: &str = "E0807";

/// Check the specs that Rust crates name under [package.metadata.mcspec]
#[derive(clap::Parser)]
#[command(name = "cargo-mcspec", bin_name = "cargo mcspec", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub output: OutputFlags,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check the spec of each member of the Rust workspace
    #[command(
        mut_arg("manifest_path", |arg| arg.help("The Cargo.toml [default: the nearest]")),
        mut_arg("packages", |arg| arg.help("Only the spec of this crate (may be repeated)"))
    )]
    Check(Args),
}

#[derive(clap::Args)]
pub struct Args {
    /// A part of the `model::name` of the properties to check
    filter: Option<String>,
    #[command(flatten)]
    flags: CheckFlags,
    #[command(flatten)]
    manifest: ManifestFlags,
}

impl Command {
    /// A spec with errors does not stop the others.
    pub fn run(self, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
        let Command::Check(args) = self;
        let mut reporter = Reporter::new(shell);
        let result = args.check_all(&mut reporter, shell, sources);
        Ok(reporter.finish(result, args.flags.junit(), sources))
    }
}

impl Args {
    fn check_all(
        &self,
        reporter: &mut Reporter,
        shell: &Shell,
        sources: &mut Sources,
    ) -> Result<(), Failure> {
        let specs = crate_specs(&self.manifest.request_from_here()?)?;
        let cancel = Arc::new(AtomicBool::new(false));
        let flag = cancel.clone();
        let _armed = interrupt::arm(move || flag.store(true, Ordering::Relaxed));
        let mut errors = Vec::new();
        for (name, request) in &specs {
            shell.status("Entering", &format!("the spec of the crate `{name}`"));
            let checked = self.check(request, &cancel, reporter, shell, sources);
            errors.extend(checked.err().into_iter().flat_map(|failure| failure.0));
        }
        // It is enough that one spec has what was asked for.
        let unmatched = |error: &Diagnostic| error.code == NO_MATCH;
        if errors.iter().filter(|error| unmatched(error)).count() < specs.len() {
            errors.retain(|error| !unmatched(error));
        }
        if errors.is_empty() {
            Ok(())
        } else {
            Err(errors.into())
        }
    }

    fn check(
        &self,
        request: &Request,
        cancel: &Arc<AtomicBool>,
        reporter: &mut Reporter,
        shell: &Shell,
        sources: &mut Sources,
    ) -> Result<(), Failure> {
        let resolution = mcspec_resolver::load(request, sources, shell)?;
        let input = Input::of_packages(&resolution, shell, sources);
        let mut options = self.flags.options(&input, self.filter.as_deref())?;
        options.search.cancel = cancel.clone();
        reporter.base = request.shown_from.clone();
        Ok(mcspec_build::check(
            &input.project,
            &options,
            sources,
            reporter,
        )?)
    }
}
