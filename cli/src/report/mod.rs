//! Shows the pipeline's events, and sums up a run.

mod human;
mod json;
mod junit;
pub mod story;

use crate::exit::{Exit, Failure};
use crate::flags::Format;
use crate::shell::{Shell, Verbosity, lock};
use crate::units;
use camino::{Utf8Path, Utf8PathBuf};
use indicatif::HumanCount;
use mcspec_build::{Answer, Events, PackageReport, Progress, Reason};
use mcspec_syntax::{Diagnostic, Sources};
use std::sync::Mutex;
use std::time::{Duration, Instant};

pub use json::verdict_word;

/// A search that ends sooner than this needs no word about what it has found so far.
const LONG_SEARCH: Duration = Duration::from_secs(1);

pub struct Reporter<'a> {
    shell: &'a Shell,
    /// What paths in JSON are relative to.
    pub base: Option<Utf8PathBuf>,
    started: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    answers: Vec<Answer>,
    /// How many of the answers have had their turn to be shown in detail.
    detailed: usize,
    /// The properties that the search in hand has found to fail, and that nobody knows of yet.
    unannounced: Vec<String>,
}

struct Tally {
    passed: usize,
    failed: usize,
    unknown: usize,
    cached: usize,
    errors: usize,
}

impl<'a> Reporter<'a> {
    pub fn new(shell: &'a Shell) -> Reporter<'a> {
        Reporter {
            shell,
            base: None,
            started: Instant::now(),
            state: Mutex::default(),
        }
    }

    /// Shows the counterexamples that have not been shown yet.
    pub fn show_details(&self, sources: &Sources) {
        let mut state = lock(&self.state);
        let verbose = self.shell.verbosity == Verbosity::Verbose;
        let wanted = |answer: &&Answer| answer.failed() || (verbose && answer.story.is_some());
        for answer in state.answers[state.detailed..].iter().filter(wanted) {
            if self.shell.format == Format::Human {
                self.shell
                    .print(&format!("\n{}", human::details(answer, sources)));
            }
        }
        state.detailed = state.answers.len();
    }

    /// Ends a check.
    pub fn finish(
        self,
        result: Result<(), Failure>,
        junit: Option<&Utf8Path>,
        sources: &Sources,
    ) -> Exit {
        self.show_details(sources);
        let mut errors = result.err().map(|failure| failure.0).unwrap_or_default();
        let answers = std::mem::take(&mut lock(&self.state).answers);
        let mut exit = Tally::of(&answers, &errors).exit();
        if let Some(path) = junit
            && let Err(error) =
                junit::write(path, &answers, &errors, self.started.elapsed(), sources)
        {
            errors.push(Diagnostic::error(
                "E0831",
                format!("cannot write `{path}`: {error}"),
            ));
            exit = exit.after_lost_report();
        }
        let tally = Tally::of(&answers, &errors);
        self.conclude(&errors, &tally, exit, sources);
        if errors.is_empty() || !answers.is_empty() {
            self.shell.print(&format!(
                "\n{}",
                human::summary(&tally, exit, self.started.elapsed())
            ));
        }
        exit
    }

    /// Ends a run that stopped before checking.
    pub fn finish_build(self, result: Result<(), Failure>, sources: &Sources) -> Exit {
        let errors = result.err().map(|failure| failure.0).unwrap_or_default();
        let tally = Tally::of(&[], &errors);
        self.conclude(&errors, &tally, tally.exit(), sources);
        if errors.is_empty() {
            let seconds = self.started.elapsed().as_secs_f64();
            self.shell.status("Finished", &format!("in {seconds:.2}s"));
        }
        tally.exit()
    }

    fn conclude(&self, errors: &[Diagnostic], tally: &Tally, exit: Exit, sources: &Sources) {
        self.shell.clear_progress();
        for error in errors {
            self.shell.diagnostic(error, sources);
        }
        if self.shell.format == Format::Json {
            self.shell.json(&json::finished(tally, exit));
        }
    }
}

impl Events for Reporter<'_> {
    fn warning(&self, warning: &Diagnostic, sources: &Sources) {
        self.shell.diagnostic(warning, sources);
    }

    fn compiled(&self, package: &PackageReport) {
        let title = match package.version {
            Some(version) => format!("{} v{version}", package.name),
            None => package.name.to_owned(),
        };
        let redone = package
            .modules
            .iter()
            .filter_map(|(id, why)| Some((id, (*why)?)));
        let all = units::count(package.modules.len() as u64, "module");
        match redone.clone().count() {
            0 => self.shell.detail("Fresh", &title),
            changed => self.shell.status(
                "Compiling",
                &format!("{title} ({} of {all} changed)", HumanCount(changed as u64)),
            ),
        }
        for (module, reason) in redone {
            self.redoing(&format!("module {module}"), reason);
        }
        if self.shell.format == Format::Json {
            self.shell.json_lines(json::modules(package));
        }
    }

    fn checking(&self, model: &str, properties: usize, _: &Sources) {
        let properties = units::count(properties as u64, "property");
        self.shell
            .status("Checking", &format!("{model} ({properties})"));
    }

    fn redoing(&self, what: &str, reason: &Reason) {
        self.shell.detail("Dirty", &format!("{what}: {reason}"));
    }

    fn progress(&self, model: &str, progress: &Progress) {
        self.shell
            .progress("Searching", &human::progress(model, progress));
        if progress.elapsed >= LONG_SEARCH {
            for name in lock(&self.state).unannounced.drain(..) {
                self.shell.note(&format!(
                    "`{name}` has failed; the search goes on for other properties, and Ctrl-C shows it now"
                ));
            }
        }
    }

    fn failure_found(&self, model: &str, property: &str) {
        lock(&self.state)
            .unannounced
            .push(format!("{model}::{property}"));
    }

    fn answered(&self, answer: &Answer) {
        self.shell.clear_progress();
        match self.shell.format {
            Format::Json => self
                .shell
                .json(&json::property(answer, self.base.as_deref())),
            Format::Human if answer.passed() && self.shell.verbosity == Verbosity::Quiet => {}
            Format::Human => self.shell.print(&human::verdict_line(answer)),
        }
        let mut state = lock(&self.state);
        state.unannounced.clear();
        state.answers.push(answer.clone());
    }
}

impl Tally {
    fn of(answers: &[Answer], errors: &[Diagnostic]) -> Tally {
        let count =
            |test: fn(&Answer) -> bool| answers.iter().filter(|answer| test(answer)).count();
        Tally {
            passed: count(Answer::passed),
            failed: count(Answer::failed),
            unknown: count(Answer::is_unknown),
            cached: count(|answer| answer.fresh),
            errors: errors.len(),
        }
    }

    fn exit(&self) -> Exit {
        match (self.errors, self.failed, self.unknown) {
            (0, 0, 0) => Exit::Success,
            (0, 0, _) => Exit::Unknown,
            (0, ..) => Exit::Failed,
            _ => Exit::Error,
        }
    }
}
