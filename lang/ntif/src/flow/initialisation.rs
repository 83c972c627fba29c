//! On every path, a variable is given a value before it is used.

use super::Graph;
use super::touches::{Touch, Touches};
use crate::codes;
use crate::report::{MAX_DIAGNOSTICS, Report};
use mcspec_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

/// The uses after the nearest few mostly have the same cause.
const MAX_USES: usize = 3;

pub(super) fn check(graph: &Graph, report: &mut Report) {
    let variables = &graph.process.variables;
    // For each variable: the nodes that touch it, and how each does so first.
    let mut firsts: Vec<FxHashMap<usize, (Touch, Span)>> =
        vec![Default::default(); variables.len()];
    for node in graph.search([(0, None)], |_| true).order {
        for (touch, name) in Touches::at(graph.nodes[node].point).0 {
            if let Some(&variable) = graph.variables.get(&*name.name) {
                firsts[variable].entry(node).or_insert((touch, name.span));
            }
        }
    }
    for (index, ((name, _), touched)) in variables.iter().zip(&firsts).enumerate() {
        let does = |node: usize, wanted| touched.get(&node).filter(|it| it.0 == wanted);
        let mut nodes: Vec<usize> = touched.keys().copied().collect();
        if report.errors >= MAX_DIAGNOSTICS || !nodes.iter().any(|&n| does(n, Touch::Use).is_some())
        {
            continue;
        }
        nodes.sort_unstable();
        nodes.retain(|&node| does(node, Touch::Reset).is_some());
        let after_resets = nodes
            .iter()
            .map(|&n| (graph.nodes[n].next[0], Some((n, 0))));
        let start = (index >= graph.process.params).then_some((0, None));
        let starts = start.into_iter().chain(after_resets);
        let paths = graph.search(starts, |node| !touched.contains_key(&node));
        let uses = paths.order.iter();
        let uses = uses.filter_map(|&node| Some((node, does(node, Touch::Use)?.1)));
        for (node, used) in uses.take(MAX_USES) {
            let edges = paths.edges_to(node, |node| touched.contains_key(&node));
            let message = format!("`{name}` may be used before it has a value");
            let error = Diagnostic::error(codes::UNINITIALISED, message)
                .label(report.at(used), "it has none here, on the path shown");
            let error = match edges.first().and_then(|it| does(it.0, Touch::Reset)) {
                Some(&(_, reset)) => {
                    error.label(report.at(reset), "the path starts as it is reset")
                }
                None => error.label(
                    report.at(graph.process.states[0].name.span),
                    format!("the path starts here, where `{name}` has no value yet"),
                ),
            };
            let error = graph
                .show_path(error, &edges, report)
                .note("every path counts, whether or not its conditions can hold together")
                .help(format!("give `{name}` a value on this path too"));
            report.add(error);
        }
    }
}
