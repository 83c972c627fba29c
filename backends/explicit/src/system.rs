//! The one interface between a model and every search: states are a few words each.

use mcspec_ir::{
    AutomatonId, Claim, Fairness, FnId, Model, Mover, PropertyId, State, Value, VarId,
};

pub(crate) trait System: Sync {
    /// Words in a state. Equal states have equal words.
    fn width(&self) -> usize;

    fn encode(&self, state: &[Value], words: &mut [u64]);

    fn decode(&self, words: &[u64]) -> State;

    /// Sets the bits that hold a variable of the model.
    fn mark_bits(&self, var: VarId, words: &mut [u64]);

    fn may_fault(&self, predicate: FnId) -> bool;

    /// One for each thread.
    fn stepper(&self) -> Box<dyn Stepper + '_>;
}

pub(crate) trait Stepper: Send {
    /// Adds the successors of a state to `out`. When [`Labels::are_wanted`], each is followed by
    /// a word with its label; otherwise the state itself is left out.
    fn expand(&mut self, state: &[u64], out: &mut Successors) -> Expansion;

    fn test(&mut self, predicate: FnId, state: &[u64]) -> Answer;

    /// For each automaton: whether it has taken a step here, if only one that faults.
    fn fired(&self) -> &[u8];

    /// How many steps so far had the source and the target of another, but not its event.
    fn parallel_steps(&self) -> u64 {
        0
    }
}

/// Room that is written before it counts as used, so that compiled code can fill it.
#[derive(Default)]
pub(crate) struct Successors {
    pub room: Vec<u64>,
    pub used: usize,
}

/// What an expansion found besides the successors.
#[derive(Clone, Copy, Default)]
pub(crate) struct Expansion {
    /// A step that changes nothing was left out.
    pub loops: bool,
    pub faults: bool,
    /// A step of this automaton ran into a limit, so successors may be missing.
    pub gave_up: Option<AutomatonId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    False,
    True,
    Faults,
    GaveUp,
}

/// A label tells who took a step, as far as fairness needs to know.
pub(crate) struct Labels {
    pub are_wanted: bool,
    /// By label.
    pub fair: Vec<(Mover, Fairness)>,
    /// For each automaton that is fair: the label of its first instance.
    first: Vec<Option<u32>>,
}

/// The label of a step that no fairness speaks of.
pub(crate) const UNFAIR: u32 = u32::MAX - 1;
/// The label of the repeat of a state that has no successor.
pub(crate) const STAY: u32 = u32::MAX;

impl Successors {
    pub fn push(&mut self, words: &[u64]) {
        self.room.truncate(self.used);
        self.room.extend_from_slice(words);
        self.used = self.room.len();
    }

    pub fn words(&self) -> &[u64] {
        &self.room[..self.used]
    }
}

impl Labels {
    pub fn of(model: &Model, properties: &[PropertyId]) -> Labels {
        let are_wanted = properties
            .iter()
            .any(|&id| needs_graph(&model.property(id).claim));
        let mut labels = Labels {
            are_wanted,
            fair: Vec::new(),
            first: vec![None; model.automata.len()],
        };
        for mover in model.movers().take_while(|_| are_wanted) {
            let fairness = model.automaton(mover.automaton).fairness;
            if fairness != Fairness::None {
                labels.first[mover.automaton.index()].get_or_insert(labels.fair.len() as u32);
                labels.fair.push((mover, fairness));
            }
        }
        labels
    }

    pub fn automata(&self) -> usize {
        self.first.len()
    }

    pub fn of_mover(&self, mover: Mover) -> u32 {
        self.first[mover.automaton.index()].map_or(UNFAIR, |first| first + mover.instance)
    }

    pub fn mover(&self, label: u32) -> Option<Mover> {
        self.fair.get(label as usize).map(|(mover, _)| *mover)
    }
}

/// The predicate of a claim that says only that it always holds. Fairness does not bear on such a
/// claim, because every finite run can go on fairly.
pub(crate) fn as_invariant(claim: &Claim) -> Option<FnId> {
    use mcspec_ir::{Formula, Quantifier, Temporal};
    match claim {
        Claim::Invariant(predicate) => Some(*predicate),
        Claim::Ltl(Formula::Temporal(paths, operator))
        | Claim::Ctl(Formula::Temporal(paths, operator)) => match (paths, &**operator) {
            (None | Some(Quantifier::Forall), Temporal::Always(Formula::Atom(predicate))) => {
                Some(*predicate)
            }
            _ => None,
        },
        _ => None,
    }
}

pub(crate) fn needs_graph(claim: &Claim) -> bool {
    matches!(
        claim,
        Claim::Terminates | Claim::Ltl(_) | Claim::Ctl(_) | Claim::Probability(_)
    ) && as_invariant(claim).is_none()
}
