//! What the compiler has made of a model, as text.

use crate::link::link_all;
use crate::loaded::unpruned;
use crate::pipeline::Pipeline;
use crate::project::Role;
use crate::{Events, Options, Project, machines, signatures};
use mcspec_ir::{Automaton, Model, Mover, Node, Stmt, StmtKind, Unfolded, walk_block};
use mcspec_syntax::{Diagnostic, Sources};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The signatures of each module.
    Types,
    /// The automata, once instantiated.
    Cfg,
    Pruned,
    Unfolded,
}

/// A text about one module or one model.
pub struct Artifact {
    /// `types`, `cfg`, `dot` and so on.
    pub kind: &'static str,
    pub subject: String,
    /// Each with the singular of what it counts.
    pub counts: Vec<(&'static str, usize)>,
    pub text: String,
}

/// Does all that [`build`](crate::build) does, and shows these stages.
pub fn emit(
    project: &Project,
    options: &Options,
    stages: &[Stage],
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<Vec<Artifact>, Vec<Diagnostic>> {
    Pipeline::run(project, options, sources, events, |pipeline, sources| {
        let (plans, modules) = pipeline.compile(sources)?;
        let models = link_all(&plans, &modules, pipeline, sources)?;
        let mut artifacts = Vec::new();
        for stage in stages {
            if *stage == Stage::Types {
                for index in crate::draw::modules_in_use(&plans, &modules, options) {
                    if project.packages[modules.graph.nodes[index].package].role == Role::Selected {
                        artifacts.push(signatures::of(&modules, index)?);
                    }
                }
                continue;
            }
            for (plan, model) in plans.iter().zip(&models) {
                let machines = machines::of(plan, &modules, sources);
                if *stage == Stage::Unfolded && !machines.is_empty() {
                    artifacts.push(machines::unfolded(&plan.name, &machines));
                    continue;
                }
                let (kind, (counts, mut model)) = match stage {
                    Stage::Cfg => {
                        let model = unpruned(plan, &modules, None, pipeline, sources)?;
                        ("cfg", (automata_counts(&model), model))
                    }
                    Stage::Pruned => ("pruned", (automata_counts(model), model.clone())),
                    _ => ("unfolded", unfolded(model)),
                };
                model.fold_temporaries();
                artifacts.push(Artifact {
                    kind,
                    subject: plan.name.clone(),
                    counts,
                    text: model.show_program(),
                });
            }
        }
        Ok(artifacts)
    })
}

/// The control states that a step from this one may end in.
pub(crate) fn successors(automaton: &Automaton, state: usize) -> BTreeSet<usize> {
    let mut targets = BTreeSet::new();
    if let Some(action) = &automaton.states[state].action {
        targets.extend(automaton.control.is_none().then_some(state));
        walk_block(action, &mut |node| {
            if let Node::Stmt(Stmt {
                kind: StmtKind::Goto(target),
                ..
            }) = node
            {
                targets.insert(*target as usize);
            }
        });
    }
    targets
}

fn automata_counts(model: &Model) -> Vec<(&'static str, usize)> {
    let sum = |of: &dyn Fn(&Automaton, usize) -> usize| {
        let each = |it: &Automaton| (0..it.states.len()).map(|at| of(it, at)).sum::<usize>();
        model.automata.iter().map(each).sum()
    };
    vec![
        ("control state", sum(&|_, _| 1)),
        ("transition", sum(&|it, at| successors(it, at).len())),
        ("kept local", sum(&|it, at| it.states[at].keeps.len())),
        ("statement", statements(model)),
    ]
}

/// With each action named after what it stands for.
fn unfolded(source: &Model) -> (Vec<(&'static str, usize)>, Model) {
    let Unfolded {
        mut model, origins, ..
    } = mcspec_passes::unfold(source);
    let mut previous: Option<(Mover, usize)> = None;
    for (action, origin) in model.automata.iter_mut().zip(origins) {
        let automaton = source.automaton(origin.automaton);
        if action.params.is_empty() && !automaton.params.is_empty() {
            action.name = source.show_mover(origin);
        }
        // The states of an instance come in order, and two may start at one place.
        let first = previous.filter(|(mover, _)| *mover == origin);
        let mut states = first.map_or(0, |(_, state)| state + 1)..automaton.states.len();
        let state = states.find(|&state| automaton.states[state].span == action.states[0].span);
        if let Some(state) = state.filter(|_| automaton.control.is_some()) {
            action.name += &format!(" at {}", source.control_state_name(automaton, state));
            previous = Some((origin, state));
        }
    }
    let before = automata_counts(source);
    let counts = vec![
        ("variable", model.variables.len()),
        ("action", model.automata.len()),
        ("statement", statements(&model)),
        ("source control state", before[0].1),
        ("source transition", before[1].1),
    ];
    (counts, model)
}

/// Before any temporary is folded away.
fn statements(model: &Model) -> usize {
    let mut count = 0;
    let mut note = |node: Node| count += usize::from(matches!(node, Node::Stmt(_)));
    let states = model.automata.iter().flat_map(|it| &it.states);
    for action in states.flat_map(|state| &state.action) {
        walk_block(action, &mut note);
    }
    let predicates = model.properties.iter().flat_map(|p| p.claim.predicates());
    for id in predicates.chain(model.called_functions()) {
        model.function(id).routine.walk(&mut note);
    }
    count
}
