//! Where the paths through a process can get to, so that code is made only for those that matter.

use crate::typed::{Process, Step, StepKind};

/// How the states of a process chain into each other with no communication.
pub struct Chains<'a> {
    /// States that can each get to the others. A group comes after all that can get to it.
    pub groups: Vec<Group>,
    /// For each site: the steps that follow it, innermost last.
    sequels: Vec<Vec<&'a [Step]>>,
}

pub struct Group {
    pub states: Vec<usize>,
    pub is_cyclic: bool,
}

/// What the paths in hand are to get to.
pub struct Goal {
    pub stage: Stage,
    /// The sites that they may stop at, in order.
    pub sites: Vec<usize>,
    /// For each state: whether a jump to it can serve.
    pub states: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Up to a communication.
    Before,
    /// Likewise, but every path counts and none goes on: it is run only for its faults.
    Lookout,
    /// From a communication to the next state.
    After,
}

/// How some steps can end.
#[derive(Clone, Copy, Default)]
pub struct Exits {
    /// With the next step to come.
    pub falls: bool,
    /// At a site or with a jump that serves the goal.
    pub leaves: bool,
}

impl<'a> Chains<'a> {
    pub fn of(process: &'a Process) -> Chains<'a> {
        let mut sequels = vec![Vec::new(); process.sites.len()];
        let mut edges = vec![Vec::new(); process.states.len()];
        for ((_, action), edges) in process.states.iter().zip(&mut edges) {
            note_sequels(action, &mut Vec::new(), &mut sequels);
            silent_jumps(action, edges);
        }
        let groups = groups(&edges);
        Chains { groups, sequels }
    }

    pub fn after(&self, site: usize) -> Vec<&'a Step> {
        let sequel = self.sequels[site].iter().rev();
        sequel.flat_map(|steps| steps.iter()).collect()
    }

    pub fn goal(&self, process: &Process, stage: Stage, sites: Vec<usize>) -> Goal {
        let states = vec![stage != Stage::Before; process.states.len()];
        let mut goal = Goal {
            stage,
            sites,
            states,
        };
        for group in self.groups.iter().rev().filter(|_| stage == Stage::Before) {
            let serves = |&state: &usize| goal.exits(&process.states[state].1).leaves;
            let serves = group.states.iter().any(serves);
            group.states.iter().for_each(|&it| goal.states[it] = serves);
        }
        goal
    }
}

impl Goal {
    pub fn exits(&self, steps: &[Step]) -> Exits {
        let mut all = Exits {
            falls: true,
            leaves: false,
        };
        for step in steps {
            let Exits { falls, leaves } = self.exits_of(step);
            (all.falls, all.leaves) = (falls, all.leaves || leaves);
            if !falls {
                break;
            }
        }
        all
    }

    pub fn exits_of(&self, step: &Step) -> Exits {
        let blocks = step
            .kind
            .blocks()
            .into_iter()
            .map(|block| self.exits(block));
        let inner = blocks.fold(Exits::default(), |a, b| Exits {
            falls: a.falls || b.falls,
            leaves: a.leaves || b.leaves,
        });
        let (falls, leaves) = match &step.kind {
            StepKind::Communicate(site) => (false, self.sites.binary_search(site).is_ok()),
            StepKind::To(state) => (false, self.states[*state]),
            StepKind::Select(_) | StepKind::Case(..) | StepKind::If(..) => return inner,
            _ => (true, inner.leaves),
        };
        Exits { falls, leaves }
    }
}

fn note_sequels<'a>(
    steps: &'a [Step],
    around: &mut Vec<&'a [Step]>,
    sequels: &mut [Vec<&'a [Step]>],
) {
    for (at, step) in steps.iter().enumerate() {
        around.push(&steps[at + 1..]);
        if let StepKind::Communicate(site) = step.kind {
            sequels[site] = around.iter().copied().filter(|it| !it.is_empty()).collect();
        }
        for block in step.kind.blocks() {
            note_sequels(block, around, sequels);
        }
        around.pop();
    }
}

/// Adds the jumps that no communication comes before. Gives whether a path gets through with neither.
fn silent_jumps(steps: &[Step], targets: &mut Vec<usize>) -> bool {
    steps.iter().all(|step| {
        let blocks = step.kind.blocks().into_iter();
        let through = blocks.filter(|block| silent_jumps(block, targets)).count();
        match step.kind {
            StepKind::Communicate(_) => false,
            StepKind::To(state) => {
                targets.push(state);
                false
            }
            StepKind::Select(_) | StepKind::Case(..) | StepKind::If(..) => through > 0,
            _ => true,
        }
    })
}

/// The strongly connected components, by Kosaraju's two searches.
fn groups(edges: &[Vec<usize>]) -> Vec<Group> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| reversed[to].push(from));
    }
    let (mut seen, mut order) = (vec![false; edges.len()], Vec::new());
    (0..edges.len())
        .rev()
        .for_each(|state| finish(state, edges, &mut seen, &mut order));
    seen.fill(false);
    let group = |&first: &usize| {
        let mut states = Vec::new();
        finish(first, &reversed, &mut seen, &mut states);
        states.sort_unstable();
        let is_cyclic = states.len() > 1 || edges[first].contains(&first);
        (!states.is_empty()).then_some(Group { states, is_cyclic })
    };
    order.iter().rev().filter_map(group).collect()
}

/// Adds the unseen nodes that `start` gets to, each after those that it gets to first.
fn finish(start: usize, edges: &[Vec<usize>], seen: &mut [bool], order: &mut Vec<usize>) {
    if std::mem::replace(&mut seen[start], true) {
        return;
    }
    let mut stack = vec![(start, edges[start].iter())];
    while let Some((node, targets)) = stack.last_mut() {
        match targets.find(|&&target| !seen[target]) {
            Some(&target) => {
                seen[target] = true;
                stack.push((target, edges[target].iter()));
            }
            None => {
                order.push(*node);
                stack.pop();
            }
        }
    }
}
