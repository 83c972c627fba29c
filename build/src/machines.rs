//! The state machines of a model's source, and their unfolding as text.

use crate::Artifact;
use crate::compile::Modules;
use crate::plan::Plan;
use mcspec_front::{Machine, Rule};
use mcspec_syntax::Sources;

/// Empty for a language that has none.
pub(crate) fn of(plan: &Plan, modules: &Modules, sources: &Sources) -> Vec<Machine> {
    let root = &modules.graph.nodes[modules.graph.index[&plan.root]];
    root.parse(sources).machines()
}

/// Before unfolding, each state has one transition with many branches.
pub(crate) fn unfolded(subject: &str, machines: &[Machine]) -> Artifact {
    let sum = |of: fn(&Machine) -> usize| machines.iter().map(of).sum();
    Artifact {
        kind: "unfolded",
        subject: subject.to_owned(),
        counts: vec![
            ("source state", sum(|it| it.states.len())),
            ("source transition", sum(|it| it.states.len())),
            ("state", sum(|it| it.unfolded_states.len())),
            ("transition", sum(|it| it.rules.len())),
        ],
        text: Vec::from_iter(machines.iter().map(listing)).join("\n\n"),
    }
}

fn listing(machine: &Machine) -> String {
    let (name, names) = (&machine.name, &machine.unfolded_states);
    let before = machine.states.len();
    let mut text = format!(
        "process {name}\n  -- states: {before} before, {} after; transitions: {before} before, {} after",
        names.len(),
        machine.rules.len(),
    );
    for rule in &machine.rules {
        let Rule { from, to, .. } = *rule;
        text += &format!("\n  from {} to {}", names[from], names[to]);
        let conditions = rule.conditions.iter().map(|it| ("if", it));
        let communication = rule.communication.iter().map(|it| ("sync", it));
        let assignments = rule.assignments.iter().map(|it| ("do", it));
        for (word, part) in conditions.chain(communication).chain(assignments) {
            text += &format!("\n    {word} {part}");
        }
    }
    text
}
