//! After a communication, every path gets to a `to`, and has no other communication.

use super::{Gaps, Graph, Point, keyword};
use crate::ast::ActionKind;
use crate::codes;
use crate::report::{MAX_DIAGNOSTICS, Report};
use mcspec_syntax::Diagnostic;
use rustc_hash::FxHashSet;

pub(super) fn check(graph: &Graph, gaps: &Gaps, report: &mut Report) {
    let communicates = |node| matches!(graph.kind(node), Some(ActionKind::Communicate(..)));
    let mut blamed = FxHashSet::default();
    // All that follows these is in order, so a long tail is searched once.
    let mut cleared = FxHashSet::default();
    for start in graph.within_actions().order {
        let Point::Action(action) = graph.nodes[start].point else {
            continue;
        };
        if !communicates(start) || report.errors >= MAX_DIAGNOSTICS {
            continue;
        }
        let first = (graph.nodes[start].next[0], Some((start, 0)));
        let passes = |node| !graph.is_jump(node) && !communicates(node) && !cleared.contains(&node);
        let paths = graph.search([first], passes);
        let second = paths.order.iter().filter(|&&node| communicates(node));
        let mut suspects = second.chain(&paths.order);
        let found = suspects.find_map(|&node| Some((node, obstacle(graph, node, gaps, report)?)));
        match found {
            None => cleared.extend(paths.order),
            Some((node, error)) if blamed.insert(node) => {
                let label = match node == start {
                    true => "the loop comes back to it",
                    false => "after this communication",
                };
                let error = error.label(report.at(action.span), label);
                let edges = paths.edges_to(node, |node| node == start);
                report.add(graph.show_path(error, &edges, report));
            }
            Some(_) => {}
        }
    }
}

fn obstacle(graph: &Graph, node: usize, gaps: &Gaps, report: &Report) -> Option<Diagnostic> {
    let blocks = |span, label: &str, help: &str| {
        let message = "a communication is not always followed by a `to`";
        Diagnostic::error(codes::NO_NEXT_STATE, message)
            .label(report.at(span), label)
            .note("once a communication has happened, nothing may block the way to the next state")
            .help(help)
    };
    let action = match graph.nodes[node].point {
        Point::Action(action) => action,
        Point::End(state) => {
            let label = "the action ends here, with no next state";
            let help = "end this path with `to` and a state";
            return Some(blocks(graph.last_action(state), label, help));
        }
        _ => return None,
    };
    let later = "move it before the communication, or into a state of its own";
    Some(match &action.kind {
        ActionKind::Communicate(..) => {
            Diagnostic::error(codes::TWO_COMMUNICATIONS, "two communications on one path")
                .label(report.at(action.span), "this one is the second")
                .note("a transition has one label")
                .help("go `to` a new state after the first, and communicate again from there")
        }
        ActionKind::Any(_, Some(guard)) if !guard.is_true() => {
            blocks(guard.span, "this may be false for every value", later)
        }
        ActionKind::Select(branches) if branches.is_empty() => {
            blocks(action.span, "this stops", later)
        }
        ActionKind::While(..) => blocks(keyword(action), "this loop may never end", later),
        ActionKind::Case(value, _) => {
            let missing = gaps.get(&action.span)?;
            let message = "a `case` after a communication must match every value";
            Diagnostic::error(codes::NOT_EXHAUSTIVE, message)
                .label(
                    report.at(value.span),
                    format!("no pattern takes `{missing}`"),
                )
                .note("a pattern with a `where` does not count, as its guard may be false")
                .help(format!("add an arm for `{missing}`"))
        }
        _ => return None,
    })
}
