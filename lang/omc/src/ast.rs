//! The syntax tree.

use mcspec_ir::{Arith, Cmp, Logic};
use mcspec_syntax::Span;

#[derive(Default)]
pub struct File {
    pub uses: Vec<Path>,
    pub classes: Vec<Class>,
    pub globals: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    /// With the span of the word `run`.
    pub run: Option<(Span, Vec<Command>)>,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `module::name`, or a name alone.
pub struct Path {
    pub before: Vec<Name>,
    pub last: Name,
}

pub struct Class {
    pub name: Name,
    pub fields: Vec<Variable>,
}

/// A global, a field, a parameter or a local.
pub struct Variable {
    pub ty: Type,
    pub name: Name,
    pub initial: Option<Expr>,
}

pub struct Procedure {
    pub name: Name,
    pub params: Vec<Variable>,
    pub body: Vec<Command>,
}

pub struct Type {
    pub base: Base,
    /// Each makes an array of what is to its left.
    pub lengths: Vec<Expr>,
    pub span: Span,
}

pub enum Base {
    Bool,
    Int(Box<Range>),
    Class(Name),
}

pub struct Range {
    pub low: Expr,
    pub high: Expr,
}

pub struct Command {
    pub kind: CommandKind,
    /// Of one with a body: up to that body.
    pub span: Span,
}

pub enum CommandKind {
    Declare(Variable),
    Assign(Expr, Expr),
    Block(Vec<Command>),
    If(Expr, Body, Option<Body>),
    While(Expr, Body),
    Times(Expr, Body),
    Call(Path, Vec<Expr>),
    Yield,
}

pub struct Body {
    pub commands: Vec<Command>,
    pub span: Span,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub height: usize,
}

pub enum ExprKind {
    Int(i64),
    Bool(bool),
    Name(Path),
    Index(Box<[Expr; 2]>),
    Field(Box<Expr>, Name),
    Call(Path, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Ascription(Box<Expr>, Box<Range>),
    Select(Box<Range>),
}

#[derive(Clone, Copy)]
pub enum Unary {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy)]
pub enum Binary {
    Arith(Arith),
    Divide,
    Remainder,
    Compare(Cmp),
    Logic(Logic),
}

impl Path {
    pub fn names(&self) -> Vec<String> {
        let all = self.before.iter().chain([&self.last]);
        all.map(|name| name.text.clone()).collect()
    }

    pub fn span(&self) -> Span {
        self.before
            .first()
            .unwrap_or(&self.last)
            .span
            .to(self.last.span)
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        let tallest = |parts: &[Expr]| parts.iter().map(|part| part.height).max().unwrap_or(0);
        let of_range = |range: &Range| range.low.height.max(range.high.height);
        let below = match &kind {
            ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Name(_) => 0,
            ExprKind::Field(part, _) | ExprKind::Unary(_, part) => part.height,
            ExprKind::Index(parts) | ExprKind::Binary(_, parts) => tallest(&parts[..]),
            ExprKind::Conditional(parts) => tallest(&parts[..]),
            ExprKind::Call(_, args) => tallest(args),
            ExprKind::Ascription(part, range) => part.height.max(of_range(range)),
            ExprKind::Select(range) => of_range(range),
        };
        Expr {
            kind,
            span,
            height: below + 1,
        }
    }
}
