//! Expressions and statements, the same in a [`Module`](crate::module::Module) and in a
//! [`Model`](crate::Model). Ids index the module's [`Links`](crate::module::Links) in the first,
//! and the model's own tables in the second.
//!
//! Ranges and capacities are checked, with no node of their own, in four places: an assignment
//! checks against the declared type of its target, a call checks each argument and the result, and
//! a constructor checks the fields of its struct or enum.

use crate::{Op, TypeId, Value};
use mcspec_syntax::Span;
use serde::{Deserialize, Serialize};

id!(
    /// A state variable.
    VarId
);
id!(
    /// A function, procedure or (in a module) constant.
    FnId
);
id!(
    /// An entry of the enclosing routine's locals.
    LocalId
);
id!(
    /// Names a [`StmtKind::Scope`]; unique within a routine.
    Label
);

/// An expression changes nothing and has one value, or faults.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expr {
    pub kind: ExprKind,
    /// Every value of the expression fits this type, so a front end widens ranges to `int`.
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ExprKind {
    Literal(Value),
    Local(LocalId),
    Var(VarId),
    /// Evaluates every operand, then the operation.
    Apply(Op, Vec<Expr>),
    /// Only as the whole value that a statement assigns to a local may this be of a function that
    /// chooses.
    Call(FnId, Vec<Expr>),
    /// Evaluates its right side only when the left does not decide.
    Logic(Logic, Box<[Expr; 2]>),
    /// Condition, then, else.
    If(Box<[Expr; 3]>),
    /// Runs statements, then gives a value. They assign only locals that nothing outside the block
    /// reads or assigns, exit only their own scopes, and do not await, choose, call a procedure or go to a
    /// state.
    Block(Block, Box<Expr>),
    /// Over a set, list or array, in order, stopping at the first element that decides.
    Quantify {
        quantifier: Quantifier,
        local: LocalId,
        domain: Box<Expr>,
        body: Box<Expr>,
    },
    /// A comprehension. For a map, `item` is a pair, and the last one for a key wins.
    Collect {
        into: Collection,
        clauses: Vec<Clause>,
        item: Box<Expr>,
    },
    /// In a module only: the set of all values of a type.
    All(TypeId),
    /// In a module only: whether the process with these arguments rests at a yield of this name.
    /// A process is linked like a variable of its name.
    At {
        process: VarId,
        args: Vec<Expr>,
        name: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Logic {
    And,
    Or,
    Implies,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Collection {
    List,
    Set,
    Map,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Clause {
    For(LocalId, Expr),
    Let(LocalId, Expr),
    If(Expr),
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// Statements describe the *ways* through one step: none, one or many.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum StmtKind {
    /// Also declares a local: each is assigned as a whole before it is read.
    Assign(Place, Expr),
    /// This way exists only if the condition holds.
    Await(Expr),
    /// Faults unless the condition holds.
    Assert(Expr, Option<Note>),
    If(Expr, Block, Block),
    /// One way for each element of a set, list or array.
    Choose(LocalId, Expr),
    /// One way for each block.
    Either(Vec<Block>),
    /// Over a set, list or array, which is evaluated once.
    For(LocalId, Expr, Block),
    /// Repeats until an `Exit` or a `Goto` leaves it.
    Loop(Block),
    Scope(Label, Block),
    /// Goes on after the enclosing scope of this label: `break`, `continue` and `return`.
    Exit(Label),
    /// Runs a procedure.
    Call(FnId, Vec<Expr>),
    /// Ends the step in this control state. Only in the body of an automaton.
    Goto(u32),
}

/// What an assertion tells people, or the engine. It changes no state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Note {
    /// The user's own message.
    Stated(String),
    /// The whole message of the fault.
    Cause(String),
    /// The value must meet the constraint of its location.
    Constraint(Slot),
    /// The value must agree with every earlier `Update` of its location in this step.
    Update(Slot),
    /// Never fails: names the value that the environment has just given.
    Input(Slot),
    /// Never fails: makes this way more or less likely than the choices on it do.
    Odds(Odds),
    /// Never fails: the code after it tries many paths in one way, so a fault on one hides the
    /// others. Once any step faults, only what a finite run shows can be trusted.
    FaultsHideSteps,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Odds {
    pub factor: f64,
    /// How many times the factor was rounded while it was worked out.
    pub roundings: u32,
}

/// A value for one location of a function. The key is the empty tuple if it takes no argument.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slot {
    pub function: String,
    pub key: LocalId,
    pub value: LocalId,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub root: Root,
    pub path: Vec<Access>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Root {
    Var(VarId),
    Local(LocalId),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Access {
    /// Of a tuple or a struct.
    Field(u32),
    /// Of an array, a list or a map; the element must exist.
    Index(Expr),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Local {
    /// Empty for a temporary that the user did not write.
    pub name: String,
    pub ty: TypeId,
}

/// A function, a procedure, or the value of a constant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Routine {
    /// The parameters come first.
    pub locals: Vec<Local>,
    pub params: usize,
    pub body: Block,
    /// Evaluated after the body. For a procedure, the empty tuple.
    pub result: Expr,
    pub returns: TypeId,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: TypeId, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    pub fn literal(value: Value, ty: TypeId, span: Span) -> Expr {
        Expr::new(ExprKind::Literal(value), ty, span)
    }

    pub fn bool(value: bool, span: Span) -> Expr {
        Expr::literal(Value::Bool(value), TypeId::BOOL, span)
    }

    pub fn int(value: i64, span: Span) -> Expr {
        Expr::literal(Value::Int(value), TypeId::INT, span)
    }

    pub fn unit(span: Span) -> Expr {
        Expr::literal(Value::UNIT, TypeId::UNIT, span)
    }

    pub fn local(local: LocalId, ty: TypeId, span: Span) -> Expr {
        Expr::new(ExprKind::Local(local), ty, span)
    }

    pub fn apply(op: Op, operands: Vec<Expr>, ty: TypeId, span: Span) -> Expr {
        Expr::new(ExprKind::Apply(op, operands), ty, span)
    }

    pub fn logic(logic: Logic, left: Expr, right: Expr) -> Expr {
        let span = left.span.to(right.span);
        Expr::new(
            ExprKind::Logic(logic, Box::new([left, right])),
            TypeId::BOOL,
            span,
        )
    }

    pub fn negated(self) -> Expr {
        let span = self.span;
        Expr::apply(Op::Not, vec![self], TypeId::BOOL, span)
    }
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt { kind, span }
    }

    /// Assigns a whole variable or local.
    pub fn assign(root: Root, value: Expr) -> Stmt {
        let span = value.span;
        Stmt::new(
            StmtKind::Assign(
                Place {
                    root,
                    path: Vec::new(),
                },
                value,
            ),
            span,
        )
    }
}

impl Routine {
    /// Whether it is an external function that nothing constrains: see [`Op::Ask`].
    pub fn is_asked(&self) -> bool {
        matches!(self.result.kind, ExprKind::Apply(Op::Ask, _))
    }

    /// A routine with no parameters and no statements.
    pub fn of_expr(locals: Vec<Local>, result: Expr) -> Routine {
        Routine {
            locals,
            params: 0,
            body: Vec::new(),
            returns: result.ty,
            result,
        }
    }
}
