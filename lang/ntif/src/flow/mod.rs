//! The static execution paths of a process, and what must hold on all of them.

mod binding;
mod communication;
mod initialisation;
mod touches;
mod unfold;

pub use binding::check_offers;
pub use unfold::machine;

use crate::ast::{Action, ActionKind, Process, span_of};
use crate::codes;
use crate::report::Report;
use mcspec_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A longer path is shown by its two ends.
const MAX_TURNS: usize = 12;

/// By the span of each `case` that leaves out a value: a pattern for such a value.
pub type Gaps = FxHashMap<Span, String>;

pub fn analyse(process: &Process, gaps: &Gaps, report: &mut Report) {
    let graph = Graph::of(process);
    binding::check(&graph, report);
    initialisation::check(&graph, report);
    communication::check(&graph, gaps, report);
    graph.warn_of_dead_code(report);
}

struct Graph<'a> {
    process: &'a Process,
    /// Those of the states come first, in order.
    nodes: Vec<Node<'a>>,
    states: FxHashMap<&'a str, usize>,
    variables: FxHashMap<&'a str, usize>,
    /// Each action that follows another, with its node and the other's.
    sequels: Vec<(&'a Action, usize, usize)>,
}

struct Node<'a> {
    point: Point<'a>,
    /// After a test, the way for `true` is the first.
    next: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Point<'a> {
    State,
    /// For an action made of others: what it does before them.
    Action(&'a Action),
    /// The match of a `case` with one of its patterns.
    Arm(&'a Action, usize),
    /// Of a `for`.
    Test(&'a Action),
    Increment(&'a Action),
    /// The action of this state is over, with no `to`.
    End(usize),
}

/// The nodes that a breadth-first search has reached, each with the node and the edge before it.
#[derive(Default)]
struct Paths {
    before: FxHashMap<usize, Option<(usize, usize)>>,
    order: Vec<usize>,
}

impl<'a> Graph<'a> {
    fn of(process: &'a Process) -> Graph<'a> {
        let states = process.states.iter().map(|state| state.name.name.as_str());
        let variables = process.variables.iter().map(|(it, _)| it.name.as_str());
        let mut graph = Graph {
            process,
            nodes: Vec::new(),
            states: states.zip(0..).collect(),
            variables: variables.zip(0..).collect(),
            sequels: Vec::new(),
        };
        for _ in &process.states {
            graph.add(Point::State, Vec::new());
        }
        for (index, state) in process.states.iter().enumerate() {
            let end = graph.add(Point::End(index), Vec::new());
            graph.nodes[index].next = vec![graph.block(&state.action, end)];
        }
        graph
    }

    fn add(&mut self, point: Point<'a>, next: Vec<usize>) -> usize {
        self.nodes.push(Node { point, next });
        self.nodes.len() - 1
    }

    fn block(&mut self, block: &'a [Action], mut next: usize) -> usize {
        let mut following = None;
        for action in block.iter().rev() {
            let node = self.action(action, next);
            self.sequels.extend(following.map(|it| (it, next, node)));
            (next, following) = (node, Some(action));
        }
        next
    }

    fn action(&mut self, action: &'a Action, next: usize) -> usize {
        let node = self.add(Point::Action(action), Vec::new());
        self.nodes[node].next = match &action.kind {
            ActionKind::To(state) => Vec::from_iter(self.states.get(&*state.name).copied()),
            ActionKind::Select(branches) => {
                branches.iter().map(|it| self.block(it, next)).collect()
            }
            ActionKind::Case(_, arms) => {
                let arm = |(index, (_, body)): (usize, &'a (_, Vec<Action>))| {
                    let body = self.block(body, next);
                    self.add(Point::Arm(action, index), vec![body])
                };
                arms.iter().enumerate().map(arm).collect()
            }
            ActionKind::If(_, then, otherwise) => {
                let otherwise = self.block(otherwise.as_deref().unwrap_or_default(), next);
                vec![self.block(then, next), otherwise]
            }
            ActionKind::While(_, body) => vec![self.block(body, node), next],
            ActionKind::For(_, _, body) => {
                let test = self.add(Point::Test(action), Vec::new());
                let increment = self.add(Point::Increment(action), vec![test]);
                self.nodes[test].next = vec![self.block(body, increment), next];
                vec![test]
            }
            _ => vec![next],
        };
        node
    }

    fn kind(&self, node: usize) -> Option<&'a ActionKind> {
        match self.nodes[node].point {
            Point::Action(action) => Some(&action.kind),
            _ => None,
        }
    }

    fn is_jump(&self, node: usize) -> bool {
        matches!(self.kind(node), Some(ActionKind::To(_)))
    }

    /// Reaches the nodes that `passes` refuses, but goes no further from them.
    fn search(
        &self,
        starts: impl IntoIterator<Item = (usize, Option<(usize, usize)>)>,
        mut passes: impl FnMut(usize) -> bool,
    ) -> Paths {
        let (mut paths, mut waiting) = (Paths::default(), VecDeque::from_iter(starts));
        while let Some((node, before)) = waiting.pop_front() {
            if paths.before.contains_key(&node) {
                continue;
            }
            paths.before.insert(node, before);
            paths.order.push(node);
            if passes(node) {
                let edges = self.nodes[node].next.iter().enumerate();
                waiting.extend(edges.map(|(edge, &next)| (next, Some((node, edge)))));
            }
        }
        paths
    }

    /// The nodes that each state's own action can get to.
    fn within_actions(&self) -> Paths {
        let starts = (0..self.process.states.len()).map(|state| (state, None));
        self.search(starts, |node| !self.is_jump(node))
    }

    /// Adds a numbered label for each turn that a path takes.
    fn show_path(
        &self,
        mut error: Diagnostic,
        edges: &[(usize, usize)],
        report: &Report,
    ) -> Diagnostic {
        let turns = edges
            .iter()
            .filter_map(|&(node, edge)| self.turn(node, edge));
        let turns: Vec<(Span, String)> = turns.collect();
        let count = turns.len();
        for (index, (span, text)) in turns.into_iter().enumerate() {
            if index < MAX_TURNS / 2 || count - index <= MAX_TURNS / 2 {
                error = error.label(report.at(span), format!("({}) {text}", index + 1));
            }
        }
        error
    }

    fn turn(&self, node: usize, edge: usize) -> Option<(Span, String)> {
        let (Point::Action(action) | Point::Test(action)) = self.nodes[node].point else {
            return None;
        };
        let (span, text) = match (&action.kind, edge) {
            (ActionKind::To(state), _) => {
                return Some((action.span, format!("the path goes to `{state}`")));
            }
            (ActionKind::Select(branches), _) => {
                (keyword(&branches[edge][0]), "this branch is chosen")
            }
            (ActionKind::Case(_, arms), _) => (arms[edge].0.span, "this pattern matches"),
            (ActionKind::If(test, ..) | ActionKind::While(test, _), 0) => {
                (test.span, "this is true")
            }
            (ActionKind::If(test, ..) | ActionKind::While(test, _), _) => {
                (test.span, "this is false")
            }
            (ActionKind::For(..), _) if self.kind(node).is_some() => return None,
            (ActionKind::For(..), 0) => (keyword(action), "the loop runs a round"),
            (ActionKind::For(..), _) => (keyword(action), "the loop ends"),
            _ => return None,
        };
        Some((span, text.to_owned()))
    }

    fn warn_of_dead_code(&self, report: &mut Report) {
        let mut warn = |message: String, span: Span, label: &str| {
            let warning = Diagnostic::warning(codes::UNREACHABLE, message);
            report.add(warning.label(report.at(span), label));
        };
        let reached = self.search([(0, None)], |_| true).before;
        for (index, state) in self.process.states.iter().enumerate() {
            // A second state of one name is an error already.
            if !reached.contains_key(&index) && self.states.len() == self.process.states.len() {
                let message = format!("the state `{}` is never entered", state.name);
                warn(message, state.name.span, "no path leads here");
            }
        }
        for (action, node, before) in &self.sequels {
            if reached.contains_key(before) && !reached.contains_key(node) {
                let label = "every path before it jumps or stops";
                warn("this action never runs".into(), keyword(action), label);
            }
        }
    }

    fn last_action(&self, state: usize) -> Span {
        let action = &self.process.states[state].action;
        let end = span_of(action).end;
        match action.last() {
            Some(last) if keyword(last) == last.span => last.span,
            _ => Span { start: end, end },
        }
    }
}

impl Paths {
    /// The edges that lead to a node, from the last one that leaves a node where `is_start` holds.
    fn edges_to(&self, mut node: usize, is_start: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
        let mut edges = Vec::new();
        while let Some(edge) = self.before[&node] {
            edges.push(edge);
            node = edge.0;
            if is_start(node) {
                break;
            }
        }
        edges.reverse();
        edges
    }
}

/// A short action whole, and the first word of one that has others in it.
fn keyword(action: &Action) -> Span {
    let word = match &action.kind {
        ActionKind::Select(branches) if !branches.is_empty() => "select",
        ActionKind::Case(..) => "case",
        ActionKind::If(..) => "if",
        ActionKind::While(..) => "while",
        ActionKind::For(..) => "for",
        _ => return action.span,
    };
    let start = action.span.start as usize;
    Span::from(start..start + word.len())
}
