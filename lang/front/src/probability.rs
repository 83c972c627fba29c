//! The formula of a `probability`: LTL of a few shapes, perhaps with a bound on its steps.

use crate::{Tense, parse_formula};
use mcspec_ir::{Formula, Temporal};
use mcspec_syntax::{Diagnostic, FileId, Span};

const BAD_SHAPE: &str = "E0422";
const BOUNDED: [&str; 8] = ["F", "G", "U", "<>", "[]", "eventually", "always", "until"];

pub struct PathFormula {
    /// The text with spaces in place of the bound, which any front end reads as LTL.
    pub ltl: String,
    /// The `k` of `F<=k`, `G<=k` or `U<=k`.
    pub within: Option<u64>,
}

pub fn parse_probability(file: FileId, text: &str) -> Result<PathFormula, Diagnostic> {
    let error =
        |message: &str, span: Span| Diagnostic::error(BAD_SHAPE, message).label(span.at(file), "");
    let (mut ltl, mut within) = (text.to_owned(), None);
    for start in bound_starts(text) {
        let number = text[start + 2..].trim_start();
        let rest = number.trim_start_matches(|c: char| c.is_ascii_digit());
        let span = Span::from(start..text.len() - rest.len());
        let before = text[..start].trim_end();
        if !BOUNDED.iter().any(|operator| before.ends_with(operator)) {
            let help = "a comparison goes in braces, and a bound on the probability in \
                        `at-least` or `at-most`";
            return Err(error("only `F`, `G` and `U` take a bound", span).help(help));
        }
        let Ok(steps) = number[..number.len() - rest.len()].parse() else {
            let error = error("expected a number of steps after `<=`", span);
            return Err(error.help("write, for example, `F<=10 {done}`"));
        };
        within = Some(steps);
        ltl.replace_range(span.range(), &" ".repeat(span.range().len()));
    }
    if !is_supported(&parse_formula(file, &ltl, Tense::Linear)?, within) {
        let message = "mcspec cannot work out the probability of this formula";
        return Err(error(message, Span::from(0..text.len())).note(
            "it takes `F p`, `G p` and `p U q`, which may have a bound as in `F<=10 p`, and `F G p` \
             and `G F p`, each after any number of `X` and `!`; `p` and `q` are about one state",
        ));
    }
    Ok(PathFormula { ltl, within })
}

/// Of each `<=` outside braces.
fn bound_starts(text: &str) -> Vec<usize> {
    let (mut depth, mut quoted, mut escaped) = (0, false, false);
    let mut starts = Vec::new();
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if std::mem::take(&mut escaped) => {}
            b'\\' => escaped = quoted,
            b'"' => quoted = !quoted,
            b'{' if !quoted => depth += 1,
            b'}' if !quoted => depth -= 1,
            b'<' if depth == 0 && text[at..].starts_with("<=") => starts.push(at),
            _ => {}
        }
    }
    starts
}

fn is_supported(formula: &Formula<Span>, within: Option<u64>) -> bool {
    use Temporal::{Always, Eventually, Next, Until};
    let operator = match formula {
        Formula::Not(inner) => return is_supported(inner, within),
        Formula::Temporal(_, operator) => &**operator,
        _ => return is_about_a_state(formula),
    };
    match operator {
        Next(inner) => is_supported(inner, within),
        Until(before, goal) => is_about_a_state(before) && is_about_a_state(goal),
        Eventually(Formula::Temporal(_, inner)) => {
            matches!(&**inner, Always(state) if within.is_none() && is_about_a_state(state))
        }
        Always(Formula::Temporal(_, inner)) => {
            matches!(&**inner, Eventually(state) if within.is_none() && is_about_a_state(state))
        }
        Eventually(inner) | Always(inner) => is_about_a_state(inner),
    }
}

fn is_about_a_state(formula: &Formula<Span>) -> bool {
    !matches!(formula, Formula::Temporal(..))
        && formula.children().into_iter().all(is_about_a_state)
}
