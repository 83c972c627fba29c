//! A counterexample or a witness, step by step.

use crate::shell::{BAD, DOUBTFUL, FAINT, NOTABLE, STRONG, paint};
use crate::units::count;
use mcspec_build::{Ending, Step, Story};
use mcspec_ir::{Change, Edit};
use mcspec_syntax::{Colors, Diagnostic, Location, Sources, printable, render};

/// The saved trace has what these cut off.
const MOST_VALUE_CHARACTERS: usize = 400;
const MOST_LINES_OF_A_STATE: usize = 60;
const MOST_SOURCE_CHARACTERS: usize = 72;

pub fn lines(story: &Story, sources: &Sources) -> Vec<String> {
    let width = story.length().to_string().len() + 2;
    let margin = " ".repeat(width + 2);
    let state = |title: &str, values: &[(String, String)]| {
        let values = values
            .iter()
            .map(|(name, value)| format!("{} = {}", printable(name), shorten(value)));
        [
            vec![format!("{margin}{}", paint(STRONG, title))],
            indent(&margin, values.collect()),
        ]
        .concat()
    };
    let mut lines = state("initial state", &story.initial);
    let mut previous = 0;
    for step in &story.steps {
        if step.number > previous + 1 {
            let skipped = count((step.number - previous - 1) as u64, "step");
            lines.push(paint(FAINT, &format!("{margin}... {skipped} left out ...")));
        }
        previous = step.number;
        if matches!(story.ending, Ending::LoopsTo(start) if start + 1 == step.number) {
            lines.push(paint(
                DOUBTFUL,
                &format!("{margin}-- the loop starts here --"),
            ));
        }
        lines.push(format!(
            "{:>width$}. {}",
            step.number,
            heading(step, sources)
        ));
        let faults =
            matches!(story.ending, Ending::StepFaults(..)) && step.number == story.length();
        let mut changes: Vec<String> = step.changes.iter().map(change).collect();
        if changes.is_empty() && !faults {
            changes.push(paint(FAINT, "(nothing changes)"));
        }
        lines.extend(indent(&margin, changes));
    }
    if !story.last.is_empty() {
        lines.extend(state("last state", &story.last));
    }
    let ending = ending(story, sources);
    lines.extend(ending.lines().map(|line| format!("{margin}{line}")));
    lines
}

/// The place, and the text of its line.
pub fn source_line(location: Location, sources: &Sources) -> String {
    let position = sources.position(location);
    let place = sources.resolve(location);
    let (text, at) = (sources.text(place.file), place.span.start as usize);
    let start = text[..at].rfind('\n').map_or(0, |before| before + 1);
    let line = text[start..].lines().next().unwrap_or_default().trim();
    let mut shown: String = line.chars().take(MOST_SOURCE_CHARACTERS).collect();
    if shown.len() < line.len() {
        shown.push_str(" ...");
    }
    paint(
        FAINT,
        &format!("{}:{}: {shown}", position.file, position.line),
    )
}

pub fn heading(step: &Step, sources: &Sources) -> String {
    let mut heading = paint(NOTABLE, &shorten(&step.action));
    if !step.choices.is_empty() {
        heading += &format!(" with {}", shorten(&step.choices));
    }
    format!("{heading}  {}", source_line(step.location, sources))
}

pub fn change(Change { place, edit }: &Change) -> String {
    let strong = |value: &str| paint(STRONG, &shorten(value));
    let edit = match edit {
        Edit::Replaced { old, new } => format!("{} -> {}", shorten(old), strong(new)),
        Edit::Added(item) => format!("+ {}", strong(item)),
        Edit::Removed(item) => format!("- {}", strong(item)),
    };
    format!("{}: {edit}", shorten(place))
}

fn ending(story: &Story, sources: &Sources) -> String {
    let fault = |title: &str, location: Location, message: &str, related: &Option<(_, String)>| {
        let mut places = Diagnostic::error("", "").label(location, "");
        if let Some((other, what)) = related {
            places = places.label(*other, shorten(what));
        }
        let excerpt = render(&places, sources, Colors::Ansi);
        let (_, excerpt) = excerpt.split_once('\n').unwrap_or_default();
        format!("{}: {}\n{excerpt}", paint(BAD, title), shorten(message))
    };
    match &story.ending {
        Ending::Stops => String::new(),
        Ending::Deadlock => format!("{}: no step is possible from here", paint(BAD, "deadlock")),
        Ending::StepFaults(it) => fault("fault", it.location, &it.message, &it.related),
        Ending::PropertyFaults(location, message) => {
            fault("the property itself faults here", *location, message, &None)
        }
        Ending::LoopsTo(start) if start + 1 == story.length() => paint(
            DOUBTFUL,
            &format!("-- step {} repeats for ever --", start + 1),
        ),
        Ending::LoopsTo(start) => paint(
            DOUBTFUL,
            &format!(
                "-- steps {} to {} repeat for ever --",
                start + 1,
                story.length()
            ),
        ),
        Ending::Stays => paint(DOUBTFUL, "-- no step follows: this state stays for ever --"),
    }
}

pub fn indent(margin: &str, mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MOST_LINES_OF_A_STATE {
        let more = lines.split_off(MOST_LINES_OF_A_STATE - 1).len();
        lines.push(paint(FAINT, &format!("... and {more} more")));
    }
    lines
        .iter()
        .map(|line| format!("{margin}    {line}"))
        .collect()
}

/// Safe for a terminal, and cut in the middle if long.
pub fn shorten(text: &str) -> String {
    let text = printable(text);
    if text.chars().count() <= MOST_VALUE_CHARACTERS {
        return text.into_owned();
    }
    let head = text.floor_char_boundary(MOST_VALUE_CHARACTERS / 2);
    let tail = text.ceil_char_boundary(text.len() - MOST_VALUE_CHARACTERS / 2);
    format!("{} ... {}", &text[..head], &text[tail..])
}
