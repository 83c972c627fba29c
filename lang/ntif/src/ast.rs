//! The syntax tree.

use mcspec_front::UsePath;
use mcspec_ir::{Logic, Op, Value};
use mcspec_syntax::Span;
use std::fmt;

/// The internal gate.
pub const TAU: &str = "tau";

#[derive(Default)]
pub struct File {
    pub uses: Vec<UsePath>,
    pub processes: Vec<Process>,
    /// Each with its keyword.
    pub systems: Vec<(Span, Behaviour)>,
}

/// It may be qualified, as in `Shape::Dot`.
#[derive(Clone, Debug)]
pub struct Ident {
    pub name: String,
    pub span: Span,
}

pub struct Process {
    pub name: Ident,
    pub gates: Vec<Ident>,
    /// The parameters come first.
    pub variables: Vec<(Ident, Type)>,
    pub params: usize,
    pub condition: Option<Expr>,
    pub states: Vec<State>,
}

pub struct State {
    pub name: Ident,
    pub action: Block,
}

pub enum Behaviour {
    Instance {
        process: Ident,
        /// `None` keeps the names that the process gives them.
        gates: Option<Vec<Ident>>,
        args: Vec<Expr>,
    },
    /// With the shared gates; `None` shares all.
    Parallel(Box<[Behaviour; 2]>, Option<Vec<Ident>>),
    Hide(Vec<Ident>, Box<Behaviour>),
}

/// Actions in sequence; never empty.
pub type Block = Vec<Action>;

pub struct Action {
    pub kind: ActionKind,
    pub span: Span,
}

pub enum ActionKind {
    Null,
    /// Each target is a variable, or an element or a field of one.
    Assign(Vec<(Expr, Expr)>),
    Any(Vec<(Ident, Type)>, Option<Expr>),
    Reset(Vec<Ident>),
    Communicate(Ident, Vec<Offer>),
    To(Ident),
    /// With no branch, it is `stop`.
    Select(Vec<Block>),
    Case(Expr, Vec<(Pattern, Block)>),
    If(Expr, Block, Option<Block>),
    While(Expr, Block),
    For(Ident, [Expr; 2], Block),
}

pub enum Offer {
    Send(Expr),
    Receive(Pattern),
}

pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

pub enum PatternKind {
    /// `any T`, or `_`.
    Any(Option<Type>),
    /// A variable, a constant, or a constructor with no arguments.
    Name(Ident),
    Literal(Value),
    Constructor(Ident, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    Where(Box<Pattern>, Expr),
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub height: usize,
}

pub enum ExprKind {
    Literal(Value),
    Name(Ident),
    Call(Ident, Vec<Expr>),
    /// `not`, a sign, arithmetic or a comparison.
    Apply(Op, Vec<Expr>),
    Logic(Logic, Box<[Expr; 2]>),
    Index(Box<[Expr; 2]>),
    Field(Box<Expr>, Ident),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
}

#[derive(Clone)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum TypeKind {
    /// Also a constant, where a bound stands.
    Named(Ident, Vec<Type>),
    /// Only as a bound.
    Number(i64),
    Range(Box<[Type; 2]>),
    RangeInclusive(Box<[Type; 2]>),
    Array(Box<[Type; 2]>),
    Tuple(Vec<Type>),
}

/// What a property says of the step just taken.
pub enum Atom {
    Constant(bool),
    Event(Ident, Vec<Offer>),
    Not(Box<Atom>),
    Logic(Logic, Box<[Atom; 2]>),
}

impl ExprKind {
    pub fn children(&self) -> &[Expr] {
        match self {
            ExprKind::Literal(_) | ExprKind::Name(_) => &[],
            ExprKind::Call(_, parts)
            | ExprKind::Apply(_, parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Array(parts) => parts,
            ExprKind::Logic(_, sides) | ExprKind::Index(sides) => &sides[..],
            ExprKind::Field(whole, _) => std::slice::from_ref(whole),
        }
    }
}

impl Expr {
    /// The variable that it is, or is a part of.
    pub fn root(&self) -> Option<&Ident> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            ExprKind::Index(_) | ExprKind::Field(..) => self.kind.children()[0].root(),
            _ => None,
        }
    }

    pub fn is_true(&self) -> bool {
        matches!(self.kind, ExprKind::Literal(Value::Bool(true)))
    }
}

impl Offer {
    pub fn span(&self) -> Span {
        match self {
            Offer::Send(value) => value.span,
            Offer::Receive(pattern) => pattern.span,
        }
    }
}

pub fn span_of(block: &[Action]) -> Span {
    let spans = block.iter().map(|action| action.span);
    spans.reduce(Span::to).unwrap_or_default()
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
