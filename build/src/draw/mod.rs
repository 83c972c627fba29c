//! Pictures of a model: what is in them. `dot` and `svg` write them.

mod dot;
mod outline;
mod svg;

use crate::compile::Modules;
use crate::emit::successors;
use crate::loaded::{Loaded, only};
use crate::pipeline::Pipeline;
use crate::plan::Plan;
use crate::project::{Layout, Role};
use crate::{Artifact, Events, Options, Project, export, machines};
use mcspec_front::Machine;
use mcspec_ir::Model;
use mcspec_simulator::System;
use mcspec_syntax::{Diagnostic, Sources, printable};
use std::collections::{BTreeMap, BTreeSet};

/// What a box or a label has room for.
const MOST_LINES: usize = 60;
const MOST_COLUMNS: usize = 110;

#[derive(Clone, Copy, Debug)]
pub enum View {
    Control,
    /// With the most states to draw.
    States(usize),
    Modules,
}

#[derive(Clone, Copy, Debug)]
pub enum Medium {
    Dot,
    Svg,
}

/// A part of a picture that no arrow leaves.
#[derive(Default)]
struct Group {
    title: Option<String>,
    boxes: Vec<Figure>,
    /// By their ends, with their labels.
    arrows: BTreeMap<(usize, usize), Vec<String>>,
}

struct Figure {
    lines: Vec<String>,
    /// How many of the lines are its heading.
    heading: usize,
    look: Look,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    Plain,
    /// Where things start.
    First,
    Fault,
}

pub fn draw(
    project: &Project,
    options: &Options,
    (view, medium): (View, Medium),
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<Artifact, Vec<Diagnostic>> {
    Pipeline::run(project, options, sources, events, |pipeline, sources| {
        let (plans, modules) = pipeline.compile(sources)?;
        let (subject, groups) = if let View::Modules = view {
            let shown = modules_in_use(&plans, &modules, options);
            ("modules".to_owned(), vec![module_graph(&modules, &shown)])
        } else {
            let plan = only(plans, None)?;
            let machines = machines::of(&plan, &modules, sources);
            let loaded = Loaded::link(plan, &modules, pipeline, sources)?;
            let groups = match view {
                View::States(most) => {
                    vec![state_graph(&loaded.model, export::system(&loaded, most)?)]
                }
                _ if machines.is_empty() => control_graph(loaded.model.clone()),
                _ => machines.iter().map(machine_graph).collect(),
            };
            (loaded.name().to_owned(), groups)
        };
        let (kind, text) = match medium {
            Medium::Dot => ("dot", dot::write(&subject, &groups)),
            Medium::Svg => ("svg", svg::write(&subject, &groups).map_err(|e| vec![e])?),
        };
        let counts = vec![
            ("node", groups.iter().map(|group| group.boxes.len()).sum()),
            ("edge", groups.iter().map(|group| group.arrows.len()).sum()),
        ];
        Ok(Artifact {
            kind,
            subject,
            counts,
            text,
        })
    })
}

/// All that were compiled, or those of the models that were asked for by name.
pub(crate) fn modules_in_use(plans: &[Plan], modules: &Modules, options: &Options) -> Vec<usize> {
    let graph = &modules.graph;
    let of_models = plans
        .iter()
        .flat_map(|p| graph.closure(graph.index[&p.root]));
    let of_models: BTreeSet<usize> = of_models.collect();
    let all = 0..graph.nodes.len();
    let shown = all.filter(|node| options.models.is_empty() || of_models.contains(node));
    let mut shown: Vec<usize> = shown.collect();
    shown.sort_by_key(|&node| &graph.nodes[node].id);
    shown
}

pub(crate) fn module_name(modules: &Modules, index: usize) -> String {
    let node = &modules.graph.nodes[index];
    match modules.catalog.packages[node.package].layout {
        Layout::File(_) => node.id.to_string(),
        _ => format!("{}::{}", node.id.package, node.id),
    }
}

fn module_graph(modules: &Modules, shown: &[usize]) -> Group {
    let positions: BTreeMap<usize, usize> = shown.iter().copied().zip(0..).collect();
    let mut group = Group::default();
    for (from, &index) in shown.iter().enumerate() {
        let node = &modules.graph.nodes[index];
        let look = match modules.catalog.packages[node.package].role {
            Role::Selected => Look::First,
            _ => Look::Plain,
        };
        let name = module_name(modules, index);
        group.boxes.push(Figure::new(Some(&name), "", look));
        for (import, _) in &node.imports {
            group.arrows.entry((from, positions[import])).or_default();
        }
    }
    group
}

fn control_graph(mut model: Model) -> Vec<Group> {
    model.fold_temporaries();
    let groups = model.automata.iter().map(|automaton| {
        let (title, mut group) = (model.show_automaton(automaton), Group::default());
        if automaton.control.is_none() {
            let action = model.show_action(automaton, 0);
            group.boxes = vec![Figure::new(Some(&title), &action, Look::Plain)];
            return group;
        }
        for state in 0..automaton.states.len() {
            let name = model.show_control_state(automaton, state);
            let look = if state == 0 { Look::First } else { Look::Plain };
            let action = model.show_action(automaton, state);
            group.boxes.push(Figure::new(Some(&name), &action, look));
            let targets = successors(automaton, state).into_iter();
            group
                .arrows
                .extend(targets.map(|to| ((state, to), Vec::new())));
        }
        group.title = Some(fitted(&title));
        group
    });
    groups.collect()
}

fn machine_graph(machine: &Machine) -> Group {
    let mut group = Group {
        title: Some(fitted(&format!("process {}", machine.name))),
        ..Group::default()
    };
    for (from, state) in machine.states.iter().enumerate() {
        let look = if from == 0 { Look::First } else { Look::Plain };
        let figure = Figure::new(Some(&state.name), &state.action, look);
        group.boxes.push(figure);
        let arrows = state.targets.iter().map(|&to| ((from, to), Vec::new()));
        group.arrows.extend(arrows);
    }
    group
}

fn state_graph(model: &Model, system: System) -> Group {
    let mut group = Group::default();
    for (index, state) in system.states.iter().enumerate() {
        let values = model.show_state(state).into_iter();
        let lines = values.map(|(name, value)| format!("{name} = {value}\n"));
        let look = match index < system.initial {
            true => Look::First,
            false => Look::Plain,
        };
        group
            .boxes
            .push(Figure::new(None, &lines.collect::<String>(), look));
    }
    if system.edges.iter().any(|edge| edge.to.is_none()) {
        group
            .boxes
            .push(Figure::new(Some("fault"), "", Look::Fault));
    }
    for edge in &system.edges {
        let ends = (edge.from, edge.to.unwrap_or(system.states.len()));
        let label = fitted(&system.labels[edge.label]);
        group.arrows.entry(ends).or_default().push(label);
    }
    group.arrows.values_mut().for_each(cut_short);
    group
}

impl Figure {
    fn new(heading: Option<&str>, body: &str, look: Look) -> Figure {
        let mut lines = heading
            .into_iter()
            .chain(body.lines())
            .map(fitted)
            .collect();
        cut_short(&mut lines);
        Figure {
            lines,
            heading: heading.iter().len(),
            look,
        }
    }
}

impl Look {
    fn fill(self) -> &'static str {
        match self {
            Look::Plain => "#ffffff",
            Look::First => "#dcebfb",
            Look::Fault => "#fbdcdc",
        }
    }
}

/// One line, of characters that DOT and XML both allow.
fn fitted(text: &str) -> String {
    let text = printable(text).replace(['\n', '\t', '\u{fffe}', '\u{ffff}'], " ");
    match text.char_indices().nth(MOST_COLUMNS) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}

fn cut_short(lines: &mut Vec<String>) {
    if lines.len() > MOST_LINES {
        let more = lines.split_off(MOST_LINES - 1).len();
        lines.push(format!("... and {more} more lines"));
    }
}
