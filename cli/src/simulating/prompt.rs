//! The loop of `mcspec run --interactive`.

use super::Console;
use super::command::{Command, help, mistake};
use super::input::{Line, Lines};
use crate::artifacts;
use crate::exit::Exit;
use crate::units::count;
use mcspec_build::QueryKind;
use mcspec_ir::interp::Fault;
use mcspec_ir::{Move, State, TraceEnd};
use mcspec_simulator::{Breakpoint, Finding, Offer, Pace, Pause, Query, Session};
use mcspec_syntax::Diagnostic;
use serde_json::json;
use std::sync::atomic::Ordering;

type Done = Result<(), Vec<Diagnostic>>;

struct Prompt<'a> {
    session: Session<'a>,
    console: &'a Console<'a>,
    /// By their number, less one. One that is removed leaves a gap.
    watches: Vec<Option<Query>>,
    /// What was last listed in the current state.
    offer: Option<Offer>,
    /// The first of each property.
    findings: Vec<Finding>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Each,
    Last,
}

/// A mistake does not end the session, but in a script it shows in the exit status.
pub fn interact<'a>(session: Session<'a>, console: &'a Console<'a>, lines: &Lines) -> Exit {
    let mut prompt = Prompt {
        session,
        console,
        watches: Vec::new(),
        offer: None,
        findings: Vec::new(),
    };
    if lines.is_typed() {
        console.shell.note("`help` lists the commands");
    }
    let (mut done, mut has_erred) = (prompt.obey(Command::Goto(0)), false);
    while !console.shell.output_is_lost() {
        if let Err(errors) = std::mem::replace(&mut done, Ok(())) {
            if console.cancel.swap(false, Ordering::Relaxed) {
                let steps = count(prompt.session.position() as u64, "step");
                console.tell(&format!("interrupted after {steps}"));
            } else {
                console.errors(&errors);
                has_erred |= !lines.is_typed();
            }
        }
        let line = match lines.read(&format!("{}> ", prompt.session.position())) {
            Ok(Line::Text(line)) if !line.is_empty() && !line.starts_with('#') => line,
            Ok(Line::End) => break,
            Ok(_) => continue,
            Err(error) => {
                console.errors(&[error]);
                has_erred = true;
                break;
            }
        };
        done = match Command::parse(&line) {
            Ok(Command::Quit) => break,
            Ok(command) => prompt.obey(command),
            Err(error) => Err(vec![error]),
        };
    }
    let has_failed = prompt.findings.iter().any(|f| f.fails(console.model));
    let exit = match (has_erred, has_failed) {
        (true, _) => Exit::Error,
        (_, true) => Exit::Failed,
        _ => Exit::Success,
    };
    console.finished(&prompt.findings, exit);
    exit
}

impl Prompt<'_> {
    fn obey(&mut self, command: Command) -> Done {
        let (console, at) = (self.console, self.session.position());
        let (loaded, _armed) = (&console.simulation.loaded, console.arm());
        match command {
            Command::Ways(filter) => {
                let offer = self.session.offer(filter)?;
                if offer.ways().len() == 0 && offer.is_complete {
                    console.tell("there is no such step here");
                }
                self.list(offer);
            }
            Command::TakeListed(number) => self.take(number)?,
            Command::TakeAction(name) => {
                self.require_action(name)?;
                self.advance(Pace::Action(name), 1, Shown::Each)?;
            }
            Command::Step(steps) => self.advance(Pace::Onward, steps, Shown::Each)?,
            Command::Random(steps) => self.advance(Pace::Random, steps, Shown::Each)?,
            Command::Continue(steps) => self.advance(Pace::Onward, steps, Shown::Last)?,
            Command::Back(1..) if at == 0 => console.tell("this is the initial state"),
            Command::Back(steps) => self.jump(at.saturating_sub(steps))?,
            Command::Goto(steps) => match self.session.trace().steps.len() {
                length if steps <= length => self.jump(steps)?,
                length => return refuse(format!("the run has {}", count(length as u64, "step"))),
            },
            Command::Forget => {
                self.session.forget();
                self.offer = None;
            }
            Command::State => console.state(at, self.session.state_after(at)),
            Command::Print(text) => {
                let query = loaded.query(text, QueryKind::Value)?;
                console.value(&query, self.session.evaluate(&query)?, None);
            }
            Command::Watch(text) => {
                let query = loaded.query(text, QueryKind::Value)?;
                let number = self.watches.len() + 1;
                console.value(&query, self.session.evaluate(&query)?, Some(number));
                self.watches.push(Some(query));
            }
            Command::Unwatch(number) => remove(&mut self.watches, number, "watch")?,
            Command::BreakWhen(text) => {
                let query = loaded.query(text, QueryKind::Condition)?;
                self.add(Breakpoint::When(query.into()));
            }
            Command::BreakOn(name) => {
                self.require_action(name)?;
                self.add(Breakpoint::On(name.to_owned()));
            }
            Command::Delete(number) => remove(&mut self.session.breakpoints, number, "breakpoint")?,
            Command::Info => self.info(),
            Command::Trace => console.trace(&self.session.recording().trace),
            Command::Save(path) => {
                let text = console
                    .simulation
                    .document(&self.session.recording(), None, None);
                artifacts::write(path.into(), &text).map_err(|error| vec![error])?;
                console.tell(&format!("saved as {path}"));
            }
            Command::Starts => {
                let (starts, is_complete) = self.session.starts()?;
                console.starts(&starts);
                if !is_complete {
                    console.tell("there are more");
                }
            }
            Command::Restart(number) => {
                if number == Some(0) || !self.session.restart(number.map(|n| n - 1))? {
                    return refuse("there is no such initial state".into());
                }
                self.jump(0)?;
            }
            Command::Help => console.tell(&help()),
            Command::Quit => {}
        }
        Ok(())
    }

    fn require_action(&self, name: &str) -> Done {
        match self.session.has_action(name) {
            true => Ok(()),
            false => refuse(format!("the model has no action `{name}`")),
        }
    }

    fn take(&mut self, number: usize) -> Done {
        let offer = match self.offer.take() {
            Some(offer) => offer,
            None => self.session.offer("")?,
        };
        if !(1..=offer.ways().len()).contains(&number) {
            self.offer = Some(offer);
            return refuse(format!("no step {number} is listed; `ways` lists them"));
        }
        self.advance(Pace::Offered(&offer, number - 1), 1, Shown::Each)
    }

    fn jump(&mut self, steps: usize) -> Done {
        self.session.go_to(steps);
        self.offer = None;
        self.console.state(steps, self.session.state_after(steps));
        let findings = self.session.findings()?;
        self.report(findings);
        self.look_around()
    }

    /// Stops early at a breakpoint, at a failure, and at the end of the steps that lay ahead.
    fn advance(&mut self, pace: Pace, steps: usize, shown: Shown) -> Done {
        let (console, start) = (self.console, self.session.position());
        let known = self.session.trace().length();
        for taken in 1..=steps {
            let pause = self.session.step(pace)?;
            let at = self.session.position();
            let show_last = |prompt: &Self| {
                if shown == Shown::Last && at > start {
                    prompt.show_last_step();
                }
            };
            match pause {
                Pause::Moved => self.offer = None,
                Pause::NoStep => {
                    show_last(self);
                    console.tell("there is no such step here");
                    break;
                }
                Pause::Faults(how, fault, finding) => {
                    show_last(self);
                    self.show_step(at + 1, &how, Err(&fault));
                    self.report(finding);
                    break;
                }
            }
            let (findings, met) = (self.session.findings()?, self.session.breakpoint_met()?);
            let fails = findings.iter().any(|finding| finding.fails(console.model));
            let has_caught_up = shown == Shown::Last && start < known && at == known;
            let stops = taken == steps || fails || met.is_some() || has_caught_up;
            let stops = stops || self.session.is_stuck();
            if stops || shown == Shown::Each {
                self.show_last_step();
            }
            self.report(findings);
            if let Some(position) = met {
                console
                    .shell
                    .print(&format!("stopped at breakpoint {}", position + 1));
                console
                    .json(|| json!({ "reason": "breakpoint", "number": position + 1, "step": at }));
            }
            if let TraceEnd::LoopsTo(start) = self.session.trace().end
                && at == known
            {
                console.tell(&format!(
                    "the trace repeats from step {} for ever",
                    start + 1
                ));
            }
            if stops {
                break;
            }
        }
        self.look_around()
    }

    fn show_last_step(&self) {
        let at = self.session.position();
        let (how, state) = &self.session.trace().steps[at - 1];
        self.show_step(at, how, Ok(state));
    }

    fn show_step(&self, number: usize, how: &Move, to: Result<&State, &Fault>) {
        let (console, from) = (self.console, self.session.state_after(number - 1));
        console
            .shell
            .print(&console.step_lines(&format!("{number}."), from, how, to));
        console.json(|| console.step_message(number, Some(how), to));
    }

    fn report(&mut self, findings: impl IntoIterator<Item = Finding>) {
        let console = self.console;
        for finding in findings {
            console.finding(&finding, None);
            if finding.fails(console.model) {
                console.shell.print(&console.headline(&finding));
            }
            if let Some(fault) = &finding.fault {
                console.tell(&format!("the property itself faults: {}", fault.message));
            }
            if self.findings.iter().all(|f| f.property != finding.property) {
                self.findings.push(finding);
            }
        }
    }

    /// After a move: the watches, and what can happen next.
    fn look_around(&mut self) -> Done {
        for (number, watch) in numbered(&self.watches) {
            let value = self.session.evaluate(watch)?;
            self.console.value(watch, value, Some(number));
        }
        match self.session.offer_unasked() {
            Some(offer) if offer.ways().len() > 0 || !offer.is_complete => self.list(offer),
            Some(_) if self.session.has_finished()? => self.console.tell("the model has finished"),
            Some(_) => self.console.tell("no step is possible"),
            None => {}
        }
        Ok(())
    }

    fn list(&mut self, offer: Offer) {
        let at = self.session.position();
        self.console.ways(at, self.session.state_after(at), &offer);
        self.offer = Some(offer);
    }

    fn add(&mut self, breakpoint: Breakpoint) {
        let number = self.session.breakpoints.len() + 1;
        self.console.tell(&describe(number, &breakpoint));
        self.session.breakpoints.push(Some(breakpoint));
    }

    fn info(&self) {
        let watches = numbered(&self.watches).map(|(n, it)| format!("watch {n}: {}", it.text));
        let breakpoints = numbered(&self.session.breakpoints).map(|(n, it)| describe(n, it));
        let lines: Vec<String> = watches.chain(breakpoints).collect();
        if lines.is_empty() {
            self.console.tell("there are no watches or breakpoints");
        }
        lines.iter().for_each(|line| self.console.tell(line));
    }
}

fn describe(number: usize, breakpoint: &Breakpoint) -> String {
    match breakpoint {
        Breakpoint::When(query) => format!("breakpoint {number}: {}", query.text),
        Breakpoint::On(action) => format!("breakpoint {number}: on {action}"),
    }
}

fn numbered<T>(slots: &[Option<T>]) -> impl Iterator<Item = (usize, &T)> {
    (1..)
        .zip(slots)
        .filter_map(|(n, slot)| Some((n, slot.as_ref()?)))
}

fn remove<T>(slots: &mut [Option<T>], number: usize, noun: &str) -> Done {
    let slot = number.checked_sub(1).and_then(|at| slots.get_mut(at));
    match slot.and_then(Option::take) {
        Some(_) => Ok(()),
        None => refuse(format!("there is no {noun} {number}")),
    }
}

fn refuse(message: String) -> Done {
    Err(vec![mistake(message)])
}
