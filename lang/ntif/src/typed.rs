//! A system with its names resolved and its types checked.
//!
//! Its expressions are the IR's, but that a `Var` is a variable of the process, by position.

use crate::ast::Ident;
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{Access, Expr};
use mcspec_syntax::Span;

pub struct System {
    pub processes: Vec<Process>,
    pub instances: Vec<Instance>,
    /// Every kind of label that some instance offers.
    pub ports: Vec<Port>,
    pub rendezvous: Vec<Rendezvous>,
    /// Of the keyword.
    pub span: Span,
}

pub struct Process {
    pub name: Ident,
    pub gates: Vec<Ident>,
    /// The parameters come first.
    pub variables: Vec<Variable>,
    pub params: usize,
    pub condition: Option<Expr>,
    pub states: Vec<(Ident, Block)>,
    pub sites: Vec<Site>,
}

#[derive(Clone)]
pub struct Variable {
    pub name: Ident,
    pub ty: TypeExpr,
    pub is_finite: bool,
    /// Whether some action assigns or resets it.
    pub is_written: bool,
}

/// A communication in the text of a process.
pub struct Site {
    /// Among the gates of the process; `None` is `tau`.
    pub gate: Option<usize>,
    pub offers: Vec<Offer>,
    pub span: Span,
}

pub enum Offer {
    Send(Expr, TypeExpr),
    Receive(Pattern),
}

pub struct Instance {
    /// That of its process, with a number if that has other instances.
    pub name: String,
    pub process: usize,
    pub gates: Vec<String>,
    pub args: Vec<Expr>,
    /// For each site of the process.
    pub ports: Vec<usize>,
    pub span: Span,
}

/// A gate with the types of its values. Offers of other types, or of more values, never meet these.
pub struct Port {
    pub gate: String,
    pub types: Vec<TypeExpr>,
}

/// Instances that move together.
#[derive(Clone)]
pub struct Rendezvous {
    pub port: usize,
    pub parties: Vec<usize>,
    /// Whether its label is `tau`, whatever its gate.
    pub is_hidden: bool,
}

pub type Block = Vec<Step>;

pub struct Step {
    pub kind: StepKind,
    pub span: Span,
}

pub enum StepKind {
    /// Each variable, the part of it, and the value.
    Assign(Vec<(usize, Vec<Access>, Expr)>),
    Any(Vec<(usize, TypeExpr)>, Option<Expr>),
    Reset(Vec<usize>),
    Communicate(usize),
    To(usize),
    Select(Vec<Block>),
    Case(Expr, Vec<(Pattern, Block)>),
    If(Expr, Block, Block),
    While(Expr, Block, Ending),
}

/// What is known of whether a loop's condition ever turns false.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Certain,
    Unknown,
    /// Nothing that it reads changes.
    Never,
}

pub struct Pattern {
    pub kind: PatternKind,
    /// Every value that it can come up with by itself is of this type.
    pub ty: TypeExpr,
    /// Whether there are only so many such values.
    pub is_finite: bool,
    pub span: Span,
}

pub enum PatternKind {
    Any,
    Variable(usize),
    Equal(Expr),
    /// A variant by its position, or else a tuple or a struct. Each part has its declared type.
    Made(Option<u32>, Vec<(Pattern, TypeExpr)>),
    Where(Box<Pattern>, Expr),
}

impl Offer {
    pub fn ty(&self) -> &TypeExpr {
        match self {
            Offer::Send(_, ty) | Offer::Receive(Pattern { ty, .. }) => ty,
        }
    }
}

impl StepKind {
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            StepKind::Select(branches) => branches.iter().collect(),
            StepKind::Case(_, arms) => arms.iter().map(|arm| &arm.1).collect(),
            StepKind::If(_, then, otherwise) => vec![then, otherwise],
            StepKind::While(_, body, _) => vec![body],
            _ => Vec::new(),
        }
    }
}

impl System {
    pub fn process_of(&self, instance: usize) -> &Process {
        &self.processes[self.instances[instance].process]
    }
}
