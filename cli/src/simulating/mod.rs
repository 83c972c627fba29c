//! What `mcspec run` shows, and what it asks.

mod command;
mod input;
mod listing;
mod prompt;
mod summary;

pub use input::{Lines, UserOracle};
pub use prompt::interact;

use crate::flags::Format;
use crate::interrupt::{self, Armed};
use crate::report::{story, verdict_word};
use crate::shell::{BAD, GOOD, Shell, paint};
use crate::units::count;
use camino::Utf8Path;
use mcspec_build::{Simulation, Story};
use mcspec_ir::interp::Fault;
use mcspec_ir::{Model, Move, State, Trace, TraceEnd, Verdict, itf};
use mcspec_simulator::Finding;
use mcspec_syntax::{Diagnostic, printable};
use serde_json::{Map, Value as Json, json};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Says each thing in words or in JSON.
pub struct Console<'a> {
    pub shell: &'a Shell,
    pub simulation: &'a Simulation<'a>,
    pub cancel: &'a Arc<AtomicBool>,
    model: &'a Model,
    /// What paths in JSON are relative to.
    base: Option<&'a Utf8Path>,
}

impl<'a> Console<'a> {
    pub fn new(
        shell: &'a Shell,
        simulation: &'a Simulation<'a>,
        base: Option<&'a Utf8Path>,
        cancel: &'a Arc<AtomicBool>,
    ) -> Console<'a> {
        Console {
            shell,
            simulation,
            cancel,
            model: &simulation.loaded.model,
            base,
        }
    }

    /// Lets Ctrl-C stop the simulator, while the result lives.
    pub fn arm(&self) -> Armed {
        let cancel = self.cancel.clone();
        cancel.store(false, Ordering::Relaxed);
        interrupt::arm(move || cancel.store(true, Ordering::Relaxed))
    }

    /// The seed comes first, so that it is known however the run ends.
    pub fn begin(&self, seed: u64) {
        let name = self.simulation.loaded.name();
        self.shell
            .status("Running", &format!("{name} (seed {seed})"));
        self.json(|| json!({ "reason": "started", "model": name, "seed": seed }));
    }

    fn json(&self, message: impl FnOnce() -> Json) {
        if self.shell.format == Format::Json {
            self.shell.json(&message());
        }
    }

    /// A remark of one line.
    fn tell(&self, text: &str) {
        self.shell.print(&printable(text));
        self.json(|| json!({ "reason": "remark", "message": text }));
    }

    fn errors(&self, errors: &[Diagnostic]) {
        let sources = self.simulation.loaded.sources();
        errors
            .iter()
            .for_each(|e| self.shell.diagnostic(e, &sources));
    }

    fn full_name(&self, finding: &Finding) -> String {
        let property = self.model.property(finding.property);
        format!("{}::{}", self.simulation.loaded.name(), property.name)
    }

    fn finding(&self, finding: &Finding, trace: Option<&Utf8Path>) {
        let (fails, steps) = (
            finding.fails(self.model),
            count(finding.steps as u64, "step"),
        );
        let result = match (fails, &finding.verdict) {
            (true, _) => paint(BAD, "FAILED"),
            (_, Verdict::Holds) => format!("{} (reached after {steps})", paint(GOOD, "ok")),
            _ => format!("{} (violated as expected after {steps})", paint(GOOD, "ok")),
        };
        let name = self.full_name(finding);
        self.shell
            .print(&format!("property {} ... {result}", printable(&name)));
        self.json(|| {
            let mut message = json!({
                "reason": "property",
                "package": self.simulation.package(),
                "model": self.simulation.loaded.name(),
                "name": self.model.property(finding.property).name,
                "verdict": verdict_word(&finding.verdict),
                "passed": !fails,
                "fresh": false,
                "backend": "simulator",
                "steps": finding.steps,
            });
            if let Some(path) = trace {
                message["trace"] = self.relative(path).into();
            }
            message
        });
    }

    fn relative<'p>(&self, path: &'p Utf8Path) -> &'p str {
        let relative = self.base.and_then(|base| path.strip_prefix(base).ok());
        relative.unwrap_or(path).as_str()
    }

    fn trace(&self, trace: &Trace) {
        if self.shell.format == Format::Human {
            let sources = self.simulation.loaded.sources();
            let lines = story::lines(&Story::of(self.model, trace), &sources);
            return self.shell.print(&lines.join("\n"));
        }
        self.shell
            .json(&self.step_message(0, None, Ok(&trace.initial)));
        for (number, (how, state)) in (1..).zip(&trace.steps) {
            self.shell
                .json(&self.step_message(number, Some(how), Ok(state)));
        }
        if let TraceEnd::StepFaults(how, fault) = &trace.end {
            self.shell
                .json(&self.step_message(trace.length(), Some(how), Err(fault)));
        }
    }

    fn state(&self, steps: usize, state: &State) {
        let title = match steps {
            0 => "initial state".to_owned(),
            _ => format!("state after step {steps}"),
        };
        let values = self.model.show_state(state).into_iter();
        let lines = values.map(|(name, value)| format!("\n    {name} = {value}"));
        self.shell
            .print(&printable(&(title + &lines.collect::<String>())));
        self.json(|| json!({ "reason": "state", "step": steps, "state": self.values(state) }));
    }

    /// One step, taken or offered, with its number.
    fn step_lines(
        &self,
        label: &str,
        from: &State,
        how: &Move,
        to: Result<&State, &Fault>,
    ) -> String {
        let step = mcspec_build::Step {
            number: 0,
            action: self.model.label(how),
            choices: self.model.show_choices(how),
            location: how.location,
            changes: to.map_or(Vec::new(), |to| self.model.changes(from, to)),
        };
        let sources = self.simulation.loaded.sources();
        let heading = format!("{label:>5} {}", story::heading(&step, &sources));
        let mut lines: Vec<String> = step.changes.iter().map(story::change).collect();
        lines.extend(to.err().map(|fault| {
            let place = story::source_line(fault.location, &sources);
            format!(
                "{}: {}  {place}",
                paint(BAD, "fault"),
                story::shorten(&fault.message)
            )
        }));
        [vec![heading], story::indent("      ", lines)]
            .concat()
            .join("\n")
    }

    fn step_message(&self, number: usize, how: Option<&Move>, to: Result<&State, &Fault>) -> Json {
        let mut message = json!({ "reason": "step", "step": number });
        if let Some(how) = how {
            let sources = self.simulation.loaded.sources();
            let position = sources.position(how.location);
            message["action"] = self.model.label(how).into();
            message["choices"] = self.model.show_choices(how).into();
            (message["file"], message["line"]) = (position.file.into(), position.line.into());
        }
        match to {
            Ok(state) => message["state"] = self.values(state),
            Err(fault) => message["fault"] = fault.message.as_str().into(),
        }
        message
    }

    fn values(&self, state: &State) -> Json {
        let Model {
            variables, types, ..
        } = self.model;
        let each = variables.iter().zip(state);
        let each =
            each.map(|(var, held)| (var.name.clone(), itf::write_value(types, held, var.ty)));
        Map::from_iter(each).into()
    }
}
