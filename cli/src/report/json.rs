//! The messages of `--message-format json`.

use super::Tally;
use crate::exit::Exit;
use camino::Utf8Path;
use mcspec_build::{Answer, PackageReport};
use mcspec_ir::Verdict;
use serde_json::{Value, json};

pub fn verdict_word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::Violated => "violated",
        Verdict::Unknown(_) => "unknown",
    }
}

pub(super) fn modules(package: &PackageReport) -> impl Iterator<Item = Value> {
    package.modules.iter().map(|(module, redone)| {
        json!({
            "reason": "module",
            "package": package.name,
            "module": module.to_string(),
            "fresh": redone.is_none(),
        })
    })
}

pub(super) fn property(answer: &Answer, base: Option<&Utf8Path>) -> Value {
    let mut message = json!({
        "reason": "property",
        "package": answer.package,
        "model": answer.model,
        "name": answer.name,
        "verdict": verdict_word(&answer.verdict),
        "passed": answer.passed(),
        "fresh": answer.fresh,
        "backend": answer.backend,
    });
    if let Some(value) = answer.value {
        message["value"] = value.into();
    }
    let coverage = &answer.coverage;
    if let Verdict::Unknown(why) = &answer.verdict {
        message["why"] = json!(why);
        message["covered"] = json!({ "states": coverage.states, "depth": coverage.depth });
    }
    if coverage.complete {
        message["states"] = coverage.states.into();
        message["transitions"] = coverage.transitions.into();
        if coverage.sliced {
            message["sliced"] = true.into();
        }
    }
    if let Some(story) = &answer.story {
        message["steps"] = story.length().into();
    }
    if let Some(path) = &answer.trace {
        let relative = base.and_then(|base| path.strip_prefix(base).ok());
        message["trace"] = relative.unwrap_or(path).as_str().into();
    }
    message
}

pub(super) fn finished(tally: &Tally, exit: Exit) -> Value {
    json!({
        "reason": "finished",
        "passed": tally.passed,
        "failed": tally.failed,
        "unknown": tally.unknown,
        "success": exit == Exit::Success,
    })
}
