//! The syntax of ASM-SL, with most derived forms already reduced.

use crate::lexer::Literal;
use mcspec_ir::{Collection, Quantifier};
use mcspec_syntax::Span;
use serde::{Deserialize, Serialize};

/// Numbers the terms, patterns and calls of one text.
pub type NodeId = u32;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fixity {
    Left(u8),
    Right(u8),
}

#[derive(Debug)]
pub enum Type {
    Variable(Name),
    Named(Name, Vec<Type>),
    Tuple(Vec<Type>),
}

#[derive(Debug)]
pub struct Node<K> {
    pub kind: K,
    pub span: Span,
    pub id: NodeId,
}

pub type Pattern = Node<PatternKind>;
pub type Term = Node<TermKind>;
pub type Rule = Node<RuleKind>;

#[derive(Debug)]
pub enum PatternKind {
    Wildcard,
    Literal(Literal),
    /// A variable, or a constructor with its argument.
    Name(Name, Option<Box<Pattern>>),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    Typed(Box<Pattern>, Type),
}

#[derive(Debug)]
pub enum TermKind {
    Literal(Literal),
    /// A variable, or a function with its argument; several arguments are one tuple.
    Name(Name, Option<Box<Term>>),
    Tuple(Vec<Term>),
    /// Here and in a comprehension, an item of a map is a pair.
    Items(Collection, Vec<Term>),
    Comprehension(Collection, Box<Term>, Box<Binder>),
    Interval(Collection, Box<[Term; 2]>),
    /// The guard is the body.
    Quantified(Quantifier, Box<Binder>),
    If(Box<Conditional<Term>>),
    Case(Box<Case<Term>>),
    /// `FUN_TO_MAP` or `REL_TO_SET`.
    Graph(Collection, Name),
    Typed(Box<Term>, Type),
}

#[derive(Debug)]
pub enum RuleKind {
    /// Also `skip`.
    Block(Vec<Rule>),
    Update(Name, Option<Box<Term>>, Box<Term>),
    Call(Name, Option<Box<Term>>),
    If(Box<Conditional<Rule>>),
    Case(Box<Case<Rule>>),
    Forall(Box<Binder>, Box<Rule>),
    Choose(Box<Binder>, Box<Rule>),
}

/// `pattern in range with guard`.
#[derive(Debug)]
pub struct Binder {
    pub pattern: Pattern,
    pub range: Term,
    pub guard: Option<Term>,
}

#[derive(Debug)]
pub struct Conditional<T> {
    pub guard: Term,
    pub then: T,
    pub otherwise: Option<T>,
}

/// Also a `let`. An `otherwise` is an arm whose pattern is a wildcard.
#[derive(Debug)]
pub struct Case<T> {
    pub subject: Term,
    pub arms: Vec<(Pattern, T)>,
}

#[derive(Debug)]
pub enum Definition {
    Alias(TypeHead, Type),
    /// Those of one definition may refer to each other.
    FreeTypes(Vec<FreeType>),
    Functions(Vec<Function>),
    Transition(Box<Transition>),
}

#[derive(Debug)]
pub struct TypeHead {
    pub name: Name,
    pub params: Vec<Name>,
}

#[derive(Debug)]
pub struct FreeType {
    pub head: TypeHead,
    pub constructors: Vec<Constructor>,
}

#[derive(Debug)]
pub struct Constructor {
    pub name: Name,
    pub fixity: Option<Fixity>,
    pub argument: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    Static,
    Derived,
    Dynamic,
    External,
}

#[derive(Debug)]
pub struct Function {
    pub attribute: Attribute,
    pub name: Name,
    pub fixity: Option<Fixity>,
    pub argument: Option<Type>,
    pub result: Option<Type>,
    pub constraint: Option<Constraint>,
    /// `None` for an external function.
    pub body: Option<Body>,
}

#[derive(Debug)]
pub struct Constraint {
    pub name: Name,
    pub params: Option<Pattern>,
    pub values: Term,
}

#[derive(Debug)]
pub enum Body {
    Lambda(Option<Pattern>, Term),
    /// `MAP_TO_FUN` or `SET_TO_REL`.
    Table(Collection, Term),
}

#[derive(Debug)]
pub struct Transition {
    pub name: Name,
    pub argument: Option<Type>,
    pub params: Option<Pattern>,
    pub rule: Rule,
}

impl Definition {
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Definition::Alias(head, _) => vec![&head.name],
            Definition::FreeTypes(types) => {
                let constructors = types.iter().flat_map(|ty| &ty.constructors);
                let heads = types.iter().map(|ty| &ty.head.name);
                heads.chain(constructors.map(|it| &it.name)).collect()
            }
            Definition::Functions(functions) => functions.iter().map(|it| &it.name).collect(),
            Definition::Transition(transition) => vec![&transition.name],
        }
    }
}

impl Term {
    /// The ends, if it is written `{a..b}` or `[a..b]`.
    pub fn interval(&self) -> Option<&[Term; 2]> {
        match &self.kind {
            TermKind::Interval(_, ends) => Some(ends),
            _ => None,
        }
    }
}
