//! A typed module: what a front end makes of one source file, before any constant has a value.

use crate::{
    Block, Deferred, Expectation, Expr, Fairness, Formula, Local, LocalId, Notation, Quantifier,
    Routine, TypeId,
};
use mcspec_syntax::Span;
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ModuleId {
    pub package: String,
    /// `["a", "b"]` for `src/a/b.mcs`, and `["lib"]` for `src/lib.mcs`.
    pub path: Vec<String>,
}

/// One copy of a module, as seen from some module.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Scope {
    /// The shared copy of this module, or `None` for the copy that is looking.
    pub root: Option<ModuleId>,
    /// From there, the aliases of instances to descend through.
    pub instances: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Path {
    pub scope: Scope,
    pub name: String,
}

/// A type that may mention constants and parameters. Aliases are already expanded.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TypeExpr {
    Bool,
    Int,
    Str,
    /// Without its upper bound.
    Range(Bound, Bound),
    RangeInclusive(Bound, Bound),
    Tuple(Vec<TypeExpr>),
    Array(Box<TypeExpr>, Bound),
    List(Box<TypeExpr>, Option<Bound>),
    Set(Box<TypeExpr>),
    Map(Box<TypeExpr>, Box<TypeExpr>),
    Option(Box<TypeExpr>),
    /// A struct or an enum, with its type arguments.
    Data(Path, Vec<TypeExpr>),
    /// A type parameter of a module.
    Parameter(Path),
    /// A type parameter of the enclosing function, struct or enum, by position.
    Generic(u32),
}

/// An integer in a type. A front end turns a compound bound into a constant of its own, named
/// after its text (`N + 1`), so that types hold no code.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Bound {
    Int(i64),
    Const(Path),
}

/// What the ids in a module's code stand for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Links {
    /// By [`TypeId`], each with the place to blame if it turns out empty or too large. Every
    /// entry without a `Generic` is checked, used or not.
    pub types: Vec<(TypeExpr, Span)>,
    /// By [`FnId`](crate::FnId): a function or procedure with its type arguments, or a constant,
    /// which is called with no arguments.
    pub functions: Vec<(Path, Vec<TypeExpr>)>,
    /// By [`VarId`](crate::VarId): a variable or a process.
    pub variables: Vec<Path>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Module {
    /// That of the model's own module is the model's.
    pub notation: Notation,
    pub links: Links,
    pub uses: Vec<Use>,
    pub type_parameters: Vec<Named<()>>,
    pub data: Vec<Named<Data>>,
    /// With the default value, if there is one.
    pub constants: Vec<Named<Constant>>,
    /// The names of the constants that are worked out only if they are used, and whose faults are
    /// left to the steps that use them.
    pub lazy_constants: Vec<String>,
    /// Functions and procedures.
    pub functions: Vec<Named<Deferred<Routine>>>,
    pub variables: Vec<Named<Variable>>,
    /// In the model's own module: the name of the variable that is its [event](crate::Model::event).
    pub event: Option<String>,
    /// Conditions that every initial state meets.
    pub init: Vec<Routine>,
    pub behaviours: Vec<Named<Behaviour>>,
    pub properties: Vec<Named<Property>>,
    /// Array lengths that the types need to be equal, which only the constants can tell.
    pub same_lengths: Vec<SameLength>,
    /// In a fragment only: values from the manifest or the command line, for the shared copy of a
    /// module or for the model's own.
    pub settings: Vec<(Scope, Named<Setting>)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Named<T> {
    pub name: String,
    /// Of the name.
    pub span: Span,
    pub item: T,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Use {
    pub module: ModuleId,
    pub span: Span,
    /// The `x` of `use m as x`, which names the shared copy in reports. If it is empty, its
    /// items go by their bare names.
    pub rename: Option<String>,
    /// The alias and the settings of a fresh instance; `None` uses the shared copy.
    pub instance: Option<(String, Vec<Named<Setting>>)>,
}

/// Read in the module that sets it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Setting {
    Constant(Routine),
    Type(TypeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Data {
    Struct(Vec<(String, TypeExpr)>),
    /// Each variant with its fields, whose names are empty when they go by position.
    Enum(Vec<(String, Vec<(String, TypeExpr)>)>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Constant {
    pub ty: TypeId,
    pub default: Option<Routine>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub ty: TypeId,
    /// `None` for any value of the type. It may read other variables.
    pub initial: Option<Routine>,
}

/// An action or a process: one instance for each value of its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Behaviour {
    pub fairness: Fairness,
    /// The parameters come first, and are never assigned.
    pub locals: Vec<Local>,
    pub params: usize,
    /// In a process, `Goto(k)` is the yield `yields[k]`, and the next step goes on after it.
    pub body: Block,
    /// `None` for an action. An unnamed yield has an empty name; names may repeat.
    pub yields: Option<Vec<Named<()>>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Property {
    pub expect: Expectation,
    pub locals: Vec<Local>,
    pub claim: Claim,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Claim {
    Invariant(Expr),
    Reachable(Expr),
    Ltl(Formula<Leaf>),
    Ctl(Formula<Leaf>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Leaf {
    /// As large a part of the formula as has no temporal operator.
    State(Expr),
    /// A quantifier around temporal operators. Its domain must turn out constant.
    Quantified {
        quantifier: Quantifier,
        local: LocalId,
        domain: Expr,
        body: Box<Formula<Leaf>>,
    },
    /// Names a part of a quantified value, for a pattern. It must turn out constant.
    Let {
        local: LocalId,
        value: Expr,
        body: Box<Formula<Leaf>>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SameLength {
    pub expected: Bound,
    pub found: Bound,
    pub span: Span,
}

impl Default for Links {
    /// Holds the types that have a fixed [`TypeId`].
    fn default() -> Links {
        let unit = TypeExpr::Tuple(Vec::new());
        let types = [TypeExpr::Bool, TypeExpr::Int, unit].map(|ty| (ty, Span::default()));
        Links {
            types: types.into(),
            functions: Vec::new(),
            variables: Vec::new(),
        }
    }
}

impl fmt::Display for ModuleId {
    /// The path within its package.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path.join("::"))
    }
}
