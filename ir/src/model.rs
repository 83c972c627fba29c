//! A model: modules instantiated and linked into one transition system with its properties.

use crate::{
    Block, FnId, Formula, Local, LocalId, Node, Note, Routine, StmtKind, TypeId, Types, Value,
    VarId,
};
use mcspec_syntax::{Location, Span};
use serde::{Deserialize, Serialize};

id!(AutomatonId);
id!(PropertyId);
id!(
    /// One copy of a module in a model.
    UnitId
);

/// The value of each variable.
pub type State = Vec<Value>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    /// By [`UnitId`]: what goes before `::` in the names of each; empty for the model's own module.
    pub units: Vec<String>,
    pub types: Types,
    pub variables: Vec<Variable>,
    /// The variable that has the label of the step just taken: an enum that starts as its first
    /// variant, which has no fields. Every step assigns it another variant, and no step reads it.
    pub event: Option<VarId>,
    pub functions: Vec<Function>,
    /// Procedures that run in order; each way through them all is an initial state.
    pub init: Vec<FnId>,
    pub automata: Vec<Automaton>,
    /// Holds where having no step is no deadlock.
    pub finished: FnId,
    pub properties: Vec<Property>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub ty: TypeId,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub unit: UnitId,
    /// Its file is also that of every span in the routine.
    pub location: Location,
    pub routine: Routine,
}

/// A family of sequential machines, one *instance* for each value of the parameters. A step of
/// the model is a step of one instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Automaton {
    pub name: String,
    pub unit: UnitId,
    /// Its file is also that of every span in the states.
    pub location: Location,
    /// Holds for each instance.
    pub fairness: Fairness,
    /// The values that each parameter takes. Instances are numbered with the last one fastest.
    pub params: Vec<Vec<Value>>,
    /// The parameters come first.
    pub locals: Vec<Local>,
    pub states: Vec<ControlState>,
    /// The variable that has, for each instance, a variant whose position is the control state and
    /// whose fields are the locals kept there. `None` for an action, which has one state.
    pub control: Option<VarId>,
    pub live_locals: LiveLocals,
}

/// What pruning does with a local that a later step reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum LiveLocals {
    /// The control state keeps its value.
    #[default]
    Kept,
    /// The control state gets a copy for each of its definitions, unless those are too many.
    Cloned,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ControlState {
    pub span: Span,
    /// The locals that keep their value while an instance rests here.
    pub keeps: Vec<LocalId>,
    /// `None` for a final state. With a control variable, every way ends in a `Goto`.
    pub action: Option<Block>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fairness {
    #[default]
    None,
    /// A run is unfair if from some point on it is always enabled and never moves.
    Weak,
    /// A run is unfair if it is enabled again and again and from some point on never moves.
    Strong,
}

/// The instance that takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Mover {
    pub automaton: AutomatonId,
    pub instance: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Property {
    pub name: String,
    /// `None` for a built-in property.
    pub location: Option<Location>,
    pub expect: Expectation,
    pub claim: Claim,
    pub premises: Vec<Premise>,
}

/// Each [`FnId`] here is a predicate: a function of no parameters that gives a boolean.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Claim {
    Safety,
    DeadlockFree,
    Terminates,
    Invariant(FnId),
    Reachable(FnId),
    Ltl(Formula<FnId>),
    Ctl(Formula<FnId>),
    Probability(Probability),
}

/// That the probability of the runs that satisfy an LTL formula is within bounds. A run that meets
/// a fault stays for ever as it was before the faulting step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Probability {
    pub formula: Formula<FnId>,
    /// The most steps that the formula's `always`, `eventually` or `until` looks ahead.
    pub within: Option<u64>,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    pub choices: Choices,
}

/// What the choices within a step mean to a probability.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Choices {
    /// Nothing is known of how they are made.
    Free,
    /// All options of one are equally likely. The model has one mover, and no way is blocked.
    Uniform,
}

/// The left side of an `==>` inside one of a property's predicates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Premise {
    pub span: Span,
    /// A predicate that holds where the premise is true for some value of the quantifiers around it.
    pub probe: FnId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Expectation {
    #[default]
    Holds,
    Violated,
}

impl Model {
    /// With nothing in it yet. Its builder must set `finished`.
    pub fn empty(units: Vec<String>) -> Model {
        Model {
            units,
            types: Types::default(),
            variables: Vec::new(),
            functions: Vec::new(),
            init: Vec::new(),
            automata: Vec::new(),
            finished: FnId(0),
            event: None,
            properties: Vec::new(),
        }
    }

    pub fn function(&self, id: FnId) -> &Function {
        &self.functions[id.index()]
    }

    pub fn automaton(&self, id: AutomatonId) -> &Automaton {
        &self.automata[id.index()]
    }

    pub fn property(&self, id: PropertyId) -> &Property {
        &self.properties[id.index()]
    }

    /// See [`Note::FaultsHideSteps`](crate::Note::FaultsHideSteps).
    pub fn faults_hide_steps(&self) -> bool {
        let states = self.automata.iter().flat_map(|automaton| &automaton.states);
        let mut statements = states.flat_map(|state| state.action.iter().flatten());
        let is_mark = &mut |node: Node| matches!(node, Node::Stmt(stmt) if matches!(stmt.kind, StmtKind::Assert(_, Some(Note::FaultsHideSteps))));
        statements.any(|stmt| Node::Stmt(stmt).any(is_mark))
    }

    /// Every instance of every automaton, in order.
    pub fn movers(&self) -> impl Iterator<Item = Mover> + '_ {
        self.automata
            .iter()
            .enumerate()
            .flat_map(|(index, automaton)| {
                let id = AutomatonId::new(index);
                (0..automaton.instances()).map(move |instance| Mover {
                    automaton: id,
                    instance,
                })
            })
    }
}

impl Automaton {
    pub fn instances(&self) -> u32 {
        self.params
            .iter()
            .map(|values| values.len() as u32)
            .product()
    }

    pub fn arguments(&self, instance: u32) -> Vec<Value> {
        let mut stride = self.instances() as usize;
        let digit = |values: &Vec<Value>| {
            stride /= values.len();
            values[instance as usize / stride % values.len()].clone()
        };
        self.params.iter().map(digit).collect()
    }
}

impl Property {
    pub fn predicates_and_probes(&self) -> Vec<FnId> {
        let probes = self.premises.iter().map(|premise| premise.probe);
        self.claim.predicates().into_iter().chain(probes).collect()
    }
}

impl Claim {
    pub fn predicates(&self) -> Vec<FnId> {
        match self {
            Claim::Safety | Claim::DeadlockFree | Claim::Terminates => Vec::new(),
            Claim::Invariant(predicate) | Claim::Reachable(predicate) => vec![*predicate],
            Claim::Ltl(formula)
            | Claim::Ctl(formula)
            | Claim::Probability(Probability { formula, .. }) => {
                formula.atoms().into_iter().copied().collect()
            }
        }
    }
}
