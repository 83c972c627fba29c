//! The lines of the report for people.

use super::{Tally, story};
use crate::exit::Exit;
use crate::flags::current_folder;
use crate::shell::{BAD, DOUBTFUL, GOOD, STRONG, paint};
use crate::units::{self, count};
use mcspec_build::{Answer, Progress, show_probability};
use mcspec_ir::{Expectation, Verdict};
use mcspec_syntax::{Sources, printable};
use std::time::Duration;

pub fn verdict_line(answer: &Answer) -> String {
    let (style, word, facts) = match (&answer.verdict, answer.failed(), answer.fresh) {
        (Verdict::Unknown(_), ..) => (DOUBTFUL, "unknown", Some(why_unknown(answer))),
        (_, true, fresh) => (BAD, "FAILED", fresh.then(|| "cached".to_owned())),
        (_, false, true) => (GOOD, "ok", Some("cached".to_owned())),
        (_, false, false) => (GOOD, "ok", Some(effort(answer))),
    };
    let value = answer.value.map(show_probability);
    let value = value.map(|value| format!("probability {value}"));
    let facts = match Vec::from_iter(value.into_iter().chain(facts)).join(", ") {
        none if none.is_empty() => none,
        facts => format!(" ({})", printable(&facts)),
    };
    format!(
        "property {} ... {}{facts}",
        printable(&answer.full_name()),
        paint(style, word)
    )
}

/// The reason, and what was covered.
pub fn why_unknown(answer: &Answer) -> String {
    let (why, coverage) = (&answer.meaning, &answer.coverage);
    match (coverage.states, coverage.complete) {
        (0, _) | (_, true) => why.clone(),
        (states, false) => format!(
            "{why}; covered {}, to depth {}",
            count(states, "state"),
            coverage.depth
        ),
    }
}

/// What the verdict means, in one line.
pub fn headline(answer: &Answer) -> String {
    match (answer.expect, &answer.verdict) {
        (Expectation::Violated, Verdict::Holds) => {
            format!("expected `violated`, but {}", answer.meaning)
        }
        _ => answer.meaning.clone(),
    }
}

pub fn details(answer: &Answer, sources: &Sources) -> String {
    let title = format!("---- {} ----", answer.full_name());
    let mut lines = vec![
        paint(STRONG, &title),
        printable(&headline(answer)).into_owned(),
    ];
    if let Some(location) = answer.location {
        lines.push(format!("  {}", story::source_line(location, sources)));
    }
    if let Some(story) = &answer.story {
        lines.push(String::new());
        lines.extend(story::lines(story, sources));
    }
    if let Some(path) = &answer.trace {
        let relative = current_folder()
            .ok()
            .and_then(|here| path.strip_prefix(here).ok());
        lines.push(format!(
            "\nsaved as {}",
            printable(relative.unwrap_or(path).as_str())
        ));
    }
    lines.join("\n")
}

pub fn summary(tally: &Tally, exit: Exit, elapsed: Duration) -> String {
    let Tally {
        passed,
        failed,
        unknown,
        cached,
        ..
    } = tally;
    let result = match exit {
        Exit::Success => paint(GOOD, "ok"),
        Exit::Failed | Exit::Error => paint(BAD, "FAILED"),
        Exit::Unknown => paint(DOUBTFUL, "UNKNOWN"),
    };
    format!(
        "check result: {result}. {passed} passed; {failed} failed; {unknown} unknown; \
         {cached} cached; finished in {:.2}s",
        elapsed.as_secs_f64()
    )
}

pub fn progress(model: &str, progress: &Progress) -> String {
    let rate = progress.states as f64 / progress.elapsed.as_secs_f64().max(0.001);
    format!(
        "{model}: {}, {}/s, depth {}, {}",
        count(progress.states, "state"),
        indicatif::HumanCount(rate as u64),
        progress.depth,
        units::size(progress.memory)
    )
}

fn effort(answer: &Answer) -> String {
    let mut facts = Vec::new();
    let steps = answer
        .story
        .as_ref()
        .map(|story| count(story.length() as u64, "step"));
    match (&answer.verdict, steps) {
        (Verdict::Violated, Some(steps)) => facts.push(format!("violated as expected in {steps}")),
        (Verdict::Violated, None) => facts.push("violated as expected".to_owned()),
        (_, Some(steps)) => facts.push(format!("shown in {steps}")),
        (_, None) if answer.coverage.complete && answer.coverage.sliced => {
            facts.push(format!(
                "{} in its slice",
                count(answer.coverage.states, "state")
            ));
        }
        (_, None) if answer.coverage.complete => facts.push(count(answer.coverage.states, "state")),
        (_, None) => {}
    }
    facts.extend([answer.backend.clone(), units::time(answer.elapsed)]);
    facts.join(", ")
}
