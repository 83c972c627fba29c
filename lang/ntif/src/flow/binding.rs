//! One pattern, communication or assignment gives a variable at most one value, and a pattern or
//! a communication does so before it uses that variable.

use super::touches::{Touch, Touches};
use super::{Graph, Point};
use crate::ast::{ActionKind, Offer};
use crate::codes;
use crate::report::Report;
use mcspec_syntax::Diagnostic;
use rustc_hash::FxHashMap;

/// For an event pattern.
pub fn check_offers(offers: &[Offer], is_variable: &dyn Fn(&str) -> bool, report: &mut Report) {
    let mut touches = Touches::default();
    touches.offers(offers);
    touches.0.retain(|(_, name)| is_variable(&name.name));
    check_touches(&touches, "event pattern", report);
}

pub(super) fn check(graph: &Graph, report: &mut Report) {
    for (index, node) in graph.nodes.iter().enumerate() {
        let mut touches = Touches::at(node.point);
        let construct = match (node.point, graph.kind(index)) {
            (Point::Arm(..), _) => "pattern",
            (_, Some(ActionKind::Communicate(..))) => "communication",
            (_, Some(ActionKind::Reset(_))) => "`reset`",
            _ => {
                touches.0.retain(|(touch, _)| *touch != Touch::Use);
                "assignment"
            }
        };
        let variables = &graph.variables;
        touches
            .0
            .retain(|(_, it)| variables.contains_key(&*it.name));
        check_touches(&touches, construct, report);
    }
}

fn check_touches(touches: &Touches, construct: &str, report: &mut Report) {
    let mut first = FxHashMap::default();
    for &(touch, name) in &touches.0 {
        let (earlier, there) = *first.entry(&name.name).or_insert((touch, name.span));
        if touch == Touch::Use || there == name.span {
            continue;
        }
        let (here, there) = (report.at(name.span), report.at(there));
        let error = |message| Diagnostic::error(codes::BINDING, message);
        report.add(match earlier {
            Touch::Use => error(format!("`{name}` is used before this {construct} binds it"))
                .label(there, "used here")
                .label(here, "but bound only here")
                .note("patterns and offers are evaluated from left to right")
                .help("move the use after the binding, or bind another variable"),
            Touch::Define => error(format!("`{name}` is bound twice in one {construct}"))
                .label(here, "again here")
                .label(there, "first here")
                .help("use a second variable; a `where` can ask that the two are equal"),
            Touch::Reset => error(format!("`{name}` comes twice in one {construct}"))
                .label(here, "again here")
                .label(there, "first here"),
        });
    }
}
