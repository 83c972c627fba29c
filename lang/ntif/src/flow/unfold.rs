//! A process as people see it: its states with their actions, and its symbolic unfolding.
//!
//! The unfolding has only transitions of one shape: conditions, then at most one communication,
//! then assignments. Where a path has these in another order, or paths join before they part
//! again, it gets a state in between. So its size is at most quadratic, and nothing is evaluated.

use super::{Graph, Point};
use crate::ast::{ActionKind, Process, span_of};
use mcspec_front::{Machine, MachineState, Rule};
use mcspec_syntax::Span;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A transition with more parts than this is cut, which bounds what branches repeat.
const MAX_PARTS: usize = 64;

pub fn machine(process: &Process, text: &str) -> Machine {
    let graph = Graph::of(process);
    let state = |(index, state): (usize, &crate::ast::State)| {
        let own = graph.search([(index, None)], |node| !graph.is_jump(node));
        let jumps = own.order.into_iter().filter(|&node| graph.is_jump(node));
        MachineState {
            name: state.name.name.clone(),
            action: unindented(text, span_of(&state.action)),
            targets: jumps.flat_map(|it| graph.nodes[it].next.clone()).collect(),
        }
    };
    let (unfolded_states, rules) = Unfolder::new(&graph, text).run();
    Machine {
        name: process.name.name.clone(),
        states: process.states.iter().enumerate().map(state).collect(),
        unfolded_states,
        rules,
    }
}

struct Unfolder<'a> {
    graph: &'a Graph<'a>,
    text: &'a str,
    /// For each node: how many edges lead to it.
    entries: Vec<usize>,
    names: Vec<String>,
    /// The state that stands for a node.
    states: FxHashMap<usize, usize>,
    waiting: VecDeque<usize>,
    /// The state of the process in hand, and how many have been made within its action.
    origin: (usize, usize),
    rules: Vec<Rule>,
}

impl<'a> Unfolder<'a> {
    fn new(graph: &'a Graph<'a>, text: &'a str) -> Unfolder<'a> {
        let mut entries = vec![0; graph.nodes.len()];
        for node in graph.within_actions().order {
            let next = graph.nodes[node].next.iter();
            next.for_each(|&next| entries[next] += 1);
        }
        let states = graph.process.states.iter();
        Unfolder {
            graph,
            text,
            entries,
            names: states.map(|state| state.name.name.clone()).collect(),
            states: FxHashMap::default(),
            waiting: VecDeque::new(),
            origin: (0, 0),
            rules: Vec::new(),
        }
    }

    fn run(mut self) -> (Vec<String>, Vec<Rule>) {
        for state in 0..self.graph.process.states.len() {
            let first = self.graph.nodes[state].next[0];
            self.origin = (state, 0);
            self.states.insert(first, state);
            self.waiting.push_back(first);
            while let Some(node) = self.waiting.pop_front() {
                let from = self.states[&node];
                let rule = Rule {
                    from,
                    ..Rule::default()
                };
                self.take(node, rule);
            }
        }
        (self.names, self.rules)
    }

    /// Goes on to a node, in this transition if it can.
    fn reach(&mut self, node: usize, rule: Rule) {
        let graph = self.graph;
        let has_acted = rule.communication.is_some() || !rule.assignments.is_empty();
        let is_long = rule.conditions.len() + rule.assignments.len() >= MAX_PARTS;
        let must_cut = match (graph.nodes[node].point, graph.kind(node)) {
            (Point::End(_) | Point::Arm(..), _) | (_, Some(ActionKind::To(_))) => false,
            (_, Some(ActionKind::Select(branches))) if branches.is_empty() => false,
            _ if is_long || self.states.contains_key(&node) => true,
            (Point::Test(_), _) | (_, Some(ActionKind::While(..))) => true,
            _ if self.entries[node] > 1 && self.parts_again(node) => true,
            (_, Some(ActionKind::Communicate(..) | ActionKind::If(..) | ActionKind::Case(..))) => {
                has_acted
            }
            _ => false,
        };
        if !must_cut {
            return self.take(node, rule);
        }
        let to = *self.states.entry(node).or_insert_with(|| {
            self.origin.1 += 1;
            let name = format!("{}.{}", self.names[self.origin.0], self.origin.1);
            self.names.push(name);
            self.waiting.push_back(node);
            self.names.len() - 1
        });
        self.rules.push(Rule { to, ..rule });
    }

    /// Whether what follows is more than a short straight way to a `to` or to a loop's test.
    fn parts_again(&self, mut node: usize) -> bool {
        for _ in 0..MAX_PARTS {
            match (
                self.graph.nodes[node].point,
                &self.graph.nodes[node].next[..],
            ) {
                (Point::Test(_), _) | (_, []) => return false,
                _ if matches!(self.graph.kind(node), Some(ActionKind::While(..))) => return false,
                _ if self.graph.is_jump(node) => return false,
                (_, [next]) => node = *next,
                _ => break,
            }
        }
        true
    }

    fn take(&mut self, node: usize, mut rule: Rule) {
        let graph = self.graph;
        let (point, next) = (graph.nodes[node].point, &graph.nodes[node].next);
        let (Point::Action(action)
        | Point::Arm(action, _)
        | Point::Test(action)
        | Point::Increment(action)) = point
        else {
            return;
        };
        let text = self.text;
        let show = |span: Span| one_line(&text[span.range()]);
        let mut test = None;
        match (point, &action.kind) {
            (_, ActionKind::To(_)) => {
                return self
                    .rules
                    .extend(next.first().map(|&to| Rule { to, ..rule }));
            }
            (Point::Arm(_, index), ActionKind::Case(value, arms)) => {
                let matches =
                    |at: usize| format!("{} is {}", show(value.span), show(arms[at].0.span));
                rule.conditions
                    .extend((0..index).map(|at| format!("not ({})", matches(at))));
                rule.conditions.push(matches(index));
            }
            (_, ActionKind::If(condition, ..) | ActionKind::While(condition, _)) => {
                test = Some(show(condition.span));
            }
            (Point::Test(_), ActionKind::For(counter, [_, last], _)) => {
                test = Some(format!("{counter} <= {}", show(last.span)));
            }
            (Point::Increment(_), ActionKind::For(counter, ..)) => {
                rule.assignments.push(format!("{counter} := {counter} + 1"));
            }
            (_, ActionKind::For(counter, [first, _], _)) => {
                rule.assignments
                    .push(format!("{counter} := {}", show(first.span)));
            }
            (_, ActionKind::Communicate(..)) => rule.communication = Some(show(action.span)),
            (_, ActionKind::Assign(_) | ActionKind::Any(..) | ActionKind::Reset(_)) => {
                rule.assignments.push(show(action.span));
            }
            (_, ActionKind::Null | ActionKind::Select(_) | ActionKind::Case(..)) => {}
        }
        for (edge, &next) in next.iter().enumerate() {
            let mut rule = rule.clone();
            rule.conditions.extend(test.iter().map(|test| match edge {
                0 => test.clone(),
                _ => format!("not ({test})"),
            }));
            self.reach(next, rule);
        }
    }
}

/// Without its line comments.
fn one_line(text: &str) -> String {
    let code = text.lines().map(|line| match line.split_once("--") {
        Some((code, _)) if code.matches('"').count() % 2 == 0 => code,
        _ => line,
    });
    code.flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The lines of a span, less the indentation that all have.
fn unindented(text: &str, span: Span) -> String {
    let before = text[..span.start as usize].rsplit('\n').next();
    let first = before.unwrap_or_default();
    let margin = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let lines: Vec<&str> = text[span.range()].lines().collect();
    let filled = lines.iter().skip(1).filter(|line| !line.trim().is_empty());
    let own = (margin(first) == first.len()).then_some(first.len());
    let least = filled
        .map(|line| margin(line))
        .chain(own)
        .min()
        .unwrap_or(0);
    let lines = lines.iter().map(|line| &line[margin(line).min(least)..]);
    lines.collect::<Vec<_>>().join("\n")
}
