//! The syntax tree. A type is written like an expression, and only the checker tells them apart.

use mcspec_ir::interface::Visibility;
use mcspec_ir::{Cmp, Collection, Expectation, Fairness, Quantifier};
use mcspec_syntax::Span;

#[derive(Debug, Default)]
pub struct File {
    pub uses: Vec<Use>,
    pub items: Vec<Item>,
    pub inits: Vec<Expr>,
    /// An item was too broken to keep, so a name that is missing may be its name.
    pub lost_items: bool,
}

#[derive(Clone, Debug)]
pub struct Ident {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Path {
    pub qualifiers: Vec<Ident>,
    pub last: Ident,
}

/// One leaf of a `use` item.
#[derive(Debug)]
pub struct Use {
    pub visibility: Visibility,
    pub path: Vec<Ident>,
    pub kind: UseKind,
    pub alias: Option<Ident>,
    pub span: Span,
}

#[derive(Debug)]
pub enum UseKind {
    Name,
    Glob,
    Instance(Vec<(Ident, Expr)>),
}

#[derive(Debug)]
pub struct Item {
    pub visibility: Visibility,
    pub name: Ident,
    pub generics: Vec<Ident>,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    Const {
        ty: Expr,
        default: Option<Expr>,
    },
    TypeParameter,
    Alias(Expr),
    Struct(Vec<FieldDecl>),
    Enum(Vec<(Ident, Vec<FieldDecl>)>),
    /// With no initial value for `any`.
    Var {
        ty: Expr,
        initial: Option<Expr>,
    },
    Routine(Routine),
    Property(Property),
}

#[derive(Debug)]
pub struct FieldDecl {
    pub name: Option<Ident>,
    pub ty: Expr,
}

#[derive(Debug)]
pub struct Routine {
    pub kind: RoutineKind,
    pub fairness: Fairness,
    pub params: Vec<(Pattern, Expr)>,
    pub returns: Option<Expr>,
    pub guard: Option<Expr>,
    pub body: Expr,
    /// The names after `yield`.
    pub yields: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Function,
    Procedure,
    Action,
    Process,
}

#[derive(Debug)]
pub struct Property {
    pub kind: crate::PropertyKind,
    pub expect: Expectation,
    pub claim: Expr,
    /// Where each temporal operator starts, in order.
    pub temporal_at: Vec<u32>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    /// Already reported.
    Error,
    Bool(bool),
    Int(i64),
    Str(String),
    Path(Path),
    /// A type with arguments.
    Generic(Path, Vec<Expr>),
    Paren(Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Repeat(Box<[Expr; 2]>),
    /// `set[..]`, `list[..]` or `map[..]`; or indexing, where that word names a value.
    Collection(Collection, Vec<Entry>),
    Comprehension(Collection, Box<Entry>, Vec<Clause>),
    Struct(Box<StructLiteral>),
    Not(Box<Expr>),
    Neg(Box<Expr>),
    /// With the span of the operator.
    Binary(BinaryOp, Span, Box<[Expr; 2]>),
    Field(Box<Expr>, Ident),
    Index(Box<[Expr; 2]>),
    Call(Box<Call>),
    At(Box<Call>, Ident),
    Quantified(Quantifier, Vec<Binder>, Box<Expr>),
    Temporal(Box<Temporal>),

    Block(Vec<Stmt>, Option<Box<Expr>>),
    If(Box<Condition>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Arm>),
    Loop(Box<Loop>),
    Either(Vec<Expr>),
    Assign(Option<BinaryOp>, Box<[Expr; 2]>),
    Await(Box<Expr>),
    Assert(Box<Expr>, Option<String>),
    Yield(Option<Ident>),
    Break(Option<Ident>),
    Continue(Option<Ident>),
    Return(Option<Box<Expr>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    Range,
    RangeInclusive,
    Compare(Cmp),
    In,
    And,
    Or,
    Implies,
}

/// An element, or a key with its value.
#[derive(Debug)]
pub struct Entry {
    pub first: Expr,
    pub value: Option<Expr>,
}

#[derive(Debug)]
pub enum Clause {
    For(Binder),
    If(Condition),
}

/// `p in c`, or `p, q in c`.
#[derive(Debug)]
pub struct Binder {
    pub patterns: Vec<Pattern>,
    pub domain: Expr,
}

#[derive(Debug)]
pub struct StructLiteral {
    pub path: Path,
    pub fields: Vec<(Ident, Expr)>,
    pub base: Option<Expr>,
}

/// The receiver of `x.f(y)` is the first argument.
#[derive(Debug)]
pub struct Call {
    pub callee: Path,
    pub args: Vec<Expr>,
}

#[derive(Debug)]
pub struct Temporal {
    pub paths: Option<Quantifier>,
    pub op: TemporalOp,
    /// Of the operator.
    pub span: Span,
}

#[derive(Debug)]
pub enum TemporalOp {
    Next(Expr),
    Always(Expr),
    Eventually(Expr),
    Until(Expr, Expr),
    LeadsTo(Expr, Expr),
}

/// A boolean, or with a pattern `let pattern = value`.
#[derive(Debug)]
pub struct Condition {
    pub pattern: Option<Pattern>,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Loop {
    pub label: Option<Ident>,
    pub head: LoopHead,
    pub body: Expr,
}

#[derive(Debug)]
pub enum LoopHead {
    Forever,
    While(Condition),
    For(Pattern, Expr),
}

#[derive(Debug)]
pub enum Stmt {
    Let(Box<Let>),
    Choose(Vec<Binder>, Option<Expr>, Span),
    Expr(Expr),
}

#[derive(Debug)]
pub struct Let {
    pub pattern: Pattern,
    pub ty: Option<Expr>,
    pub value: Expr,
    pub otherwise: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Wild,
    /// `..` among fields.
    Rest,
    /// A new name, a variant or a constant.
    Path(Path),
    Mutable(Ident),
    /// `name @ pattern`.
    Named(Ident, Box<Pattern>),
    Literal(Expr),
    Range(Box<[Option<Expr>; 2]>, RangeEnd),
    Tuple(Vec<Pattern>),
    Array(Vec<Pattern>),
    Positional(Path, Vec<Pattern>),
    /// With the span of a final `..`.
    Fields(Path, Vec<(Ident, Pattern)>, Option<Span>),
    Or(Vec<Pattern>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RangeEnd {
    Excluded,
    Included,
}

impl Path {
    pub fn span(&self) -> Span {
        let first = self.qualifiers.first().unwrap_or(&self.last);
        first.span.to(self.last.span)
    }

    /// The name, if it has no qualifier.
    pub fn bare(&self) -> Option<&Ident> {
        self.qualifiers.is_empty().then_some(&self.last)
    }
}

impl From<Ident> for Path {
    fn from(last: Ident) -> Path {
        Path {
            qualifiers: Vec::new(),
            last,
        }
    }
}

impl Expr {
    pub fn without_parens(&self) -> &Expr {
        match &self.kind {
            ExprKind::Paren(inner) => inner.without_parens(),
            _ => self,
        }
    }
}

impl Use {
    /// The name that it brings into scope, unless it is a glob.
    pub fn name(&self) -> &Ident {
        (self.alias.as_ref()).unwrap_or(&self.path[self.path.len() - 1])
    }
}

impl Ident {
    pub fn is_capitalised(&self) -> bool {
        self.name.starts_with(char::is_uppercase)
    }
}

/// The word before the brackets of a literal.
pub fn collection_word(kind: Collection) -> &'static str {
    match kind {
        Collection::List => "list",
        Collection::Set => "set",
        Collection::Map => "map",
    }
}
