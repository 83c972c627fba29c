//! How a random run or a replay ends.

use super::Console;
use crate::exit::Exit;
use crate::flags::{Format, current_folder};
use crate::report::story;
use crate::shell::{BAD, DOUBTFUL, GOOD, STRONG, Verbosity, paint};
use crate::units::count;
use camino::Utf8Path;
use indicatif::HumanCount;
use mcspec_build::SavedTrace;
use mcspec_ir::{Claim, Trace, Verdict};
use mcspec_simulator::{End, Finding, Limits, Replayed, Report};
use mcspec_syntax::printable;
use serde_json::json;

impl Console<'_> {
    pub fn conclude_random(&self, report: &Report, limits: Limits) -> Exit {
        let failure = report
            .findings
            .last()
            .filter(|_| report.end == End::Failure);
        let recording = report.recording.as_ref();
        let saved = recording.and_then(|run| self.simulation.save(run, report.seed, failure));
        let exit = match report.end {
            End::Failure => Exit::Failed,
            End::GaveUp(_) | End::Interrupted => Exit::Unknown,
            End::Until => Exit::Success,
            _ => limits.until.map_or(Exit::Success, |_| Exit::Unknown),
        };
        // One of many runs that found nothing is of no interest, nor one that missed its goal.
        let is_telling = report.end == End::Until || (limits.runs == 1 && limits.until.is_none());
        if failure.is_none() && is_telling && self.shell.verbosity > Verbosity::Quiet {
            match (recording, &report.last) {
                (Some(run), _) => self.trace(&run.trace),
                (None, Some(last)) if report.end != End::Fault => self.state(report.steps, last),
                (None, Some(last)) => self.state(report.steps - 1, last),
                (None, None) => {}
            }
        }
        self.verdicts(
            &report.findings,
            recording.map(|run| &run.trace),
            saved.as_deref(),
        );
        if let Some(path) = &saved {
            let here = current_folder().ok();
            let relative = here.and_then(|here| path.strip_prefix(here).ok());
            let path = printable(relative.unwrap_or(path).as_str());
            self.shell.print(&format!("\nsaved as {path}"));
        }
        let (end, mut account) = account(report, failure);
        if exit == Exit::Unknown && !matches!(report.end, End::GaveUp(_) | End::Interrupted) {
            account += ", and the condition was never true";
        }
        let seed = match (report.runs, report.seed) {
            (1, seed) => format!("seed {seed}"),
            (runs, seed) => format!("run {runs} of {}, seed {seed}", limits.runs),
        };
        self.json(|| {
            let mut message = json!({
                "reason": "run",
                "model": self.simulation.loaded.name(),
                "end": end,
                "steps": report.steps,
                "seed": report.seed,
                "runs": report.runs,
            });
            if let End::GaveUp(limit) = &report.end {
                message["why"] = limit.message.as_str().into();
            }
            if let Some(path) = &saved {
                message["trace"] = self.relative(path).into();
            }
            message
        });
        if let End::GaveUp(limit) = &report.end {
            let place = story::source_line(limit.location, &self.simulation.loaded.sources());
            self.shell.print(&format!(
                "\ngave up: {}\n  {place}",
                printable(&limit.message)
            ));
        }
        self.finish(&report.findings, exit, &format!("{account} ({seed})"))
    }

    pub fn conclude_replay(&self, saved: &SavedTrace, replayed: &Replayed) -> Exit {
        let (findings, trace) = (&replayed.findings, &replayed.recording.trace);
        let fails = findings.iter().any(|finding| finding.fails(self.model));
        if !fails && self.shell.verbosity > Verbosity::Quiet {
            self.trace(trace);
        }
        self.verdicts(findings, Some(trace), None);
        let mut properties = self.model.properties.iter();
        let own = properties.position(|p| Some(&*p.name) == saved.document.about("property"));
        if let Some(own) = own.filter(|&own| findings.iter().all(|f| f.property.index() != own)) {
            let property = &self.model.properties[own];
            self.tell(&match property.claim {
                Claim::Ctl(_) => format!("one run cannot settle `{}`: use `check`", property.name),
                _ => format!(
                    "the trace no longer shows anything about `{}`",
                    property.name
                ),
            });
        }
        let (model, steps) = (self.simulation.loaded.name(), trace.length());
        self.json(|| json!({ "reason": "run", "model": model, "end": "replayed", "steps": steps }));
        let exit = if fails { Exit::Failed } else { Exit::Success };
        self.finish(
            findings,
            exit,
            &format!("replayed {}", count(steps as u64, "step")),
        )
    }

    /// The message that ends JSON output. It counts as unknown all that the run did not show.
    pub(super) fn finished(&self, findings: &[Finding], exit: Exit) {
        let failed = findings.iter().filter(|f| f.fails(self.model)).count();
        self.json(|| {
            json!({
                "reason": "finished",
                "passed": findings.len() - failed,
                "failed": failed,
                "unknown": self.model.properties.len() - findings.len(),
                "success": exit == Exit::Success,
            })
        });
    }

    /// Each finding, and then the run for those that fail.
    fn verdicts(&self, findings: &[Finding], trace: Option<&Trace>, saved: Option<&Utf8Path>) {
        let fails = |finding: &&Finding| finding.fails(self.model);
        let shown = findings
            .iter()
            .filter(|f| fails(f) || self.shell.verbosity > Verbosity::Quiet);
        for (position, finding) in shown.enumerate() {
            if position == 0 && findings.iter().all(|f| !fails(&f)) {
                self.shell.print("");
            }
            self.finding(finding, saved.filter(|_| fails(&finding)));
        }
        let Some((failure, trace)) = findings.iter().find(fails).zip(trace) else {
            return;
        };
        if self.shell.format == Format::Human {
            let title = paint(STRONG, &format!("---- {} ----", self.full_name(failure)));
            self.shell
                .print(&format!("\n{title}\n{}\n", self.headline(failure)));
        }
        self.trace(trace);
    }

    /// What it means, and where the property is.
    pub(super) fn headline(&self, failure: &Finding) -> String {
        let mut text = self.simulation.meaning(failure);
        if failure.verdict == Verdict::Holds {
            text = format!("expected `violated`, but {text}");
        }
        let sources = self.simulation.loaded.sources();
        let place = self.model.property(failure.property).location;
        text.extend(place.map(|place| format!("\n  {}", story::source_line(place, &sources))));
        text
    }

    fn finish(&self, findings: &[Finding], exit: Exit, account: &str) -> Exit {
        self.finished(findings, exit);
        let result = match exit {
            Exit::Success => paint(GOOD, "no failure found"),
            Exit::Unknown => paint(DOUBTFUL, "UNKNOWN"),
            Exit::Failed | Exit::Error => paint(BAD, "FAILED"),
        };
        self.shell
            .print(&format!("\nrun result: {result}; {account}"));
        if exit == Exit::Success {
            self.shell
                .note("a run proves nothing about other runs; `mcspec check` covers them all");
        }
        exit
    }
}

/// As a word for JSON, and for people.
fn account(report: &Report, failure: Option<&Finding>) -> (&'static str, String) {
    let steps = count(report.steps as u64, "step");
    let shrunk = failure.map(|it| it.steps).filter(|&it| it < report.steps);
    let shrunk = shrunk.map_or(String::new(), |steps| {
        format!(", shrunk to {}", HumanCount(steps as u64))
    });
    match report.end {
        End::Steps => ("steps", format!("stopped after {steps}")),
        End::Until => ("until", format!("the condition is true after {steps}")),
        End::Finished => ("finished", format!("the model finished after {steps}")),
        End::Deadlock => ("deadlock", format!("no step is possible after {steps}")),
        End::Fault => ("fault", format!("step {} faults", report.steps)),
        End::Failure => ("failure", format!("found after {steps}{shrunk}")),
        End::GaveUp(_) => ("gave-up", format!("gave up after {steps}")),
        End::Interrupted => ("interrupted", format!("interrupted after {steps}")),
    }
}
