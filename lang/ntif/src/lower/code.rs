//! The locals and labels of one action, and short ways to write statements.

use mcspec_ir::module::Behaviour;
use mcspec_ir::{
    Block, Cmp, Expr, ExprKind, Fairness, Label, Local, LocalId, Logic, Op, Root, Stmt, StmtKind,
    TypeId, Value,
};
use mcspec_syntax::Span;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Code {
    locals: Vec<Local>,
    known: FxHashMap<(Role, TypeId), LocalId>,
    labels: u32,
}

/// What a local is for. Uses in one role never overlap, so they share a local.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Role {
    /// Of an instance: how far it has got.
    Flow(usize),
    /// Of an offer, by position.
    Value(usize),
    /// Whether that value was sent, not made up by a pattern.
    WasSent,
    Label,
    Unit,
    /// A value on its way into the variable of this name, which a fault then names.
    Stored(String),
    /// Likewise, for a value that the trace shows as chosen.
    Chosen(String),
    /// One of the temporaries of the construct at this place.
    Temporary(Span, usize),
}

impl Code {
    pub fn local(&mut self, role: Role, ty: TypeId, span: Span) -> Expr {
        let name = match &role {
            Role::Stored(name) | Role::Chosen(name) => name.clone(),
            _ => String::new(),
        };
        let id = *self.known.entry((role, ty)).or_insert_with(|| {
            self.locals.push(Local { name, ty });
            LocalId::new(self.locals.len() - 1)
        });
        Expr::local(id, ty, span)
    }

    pub fn declared(&self, local: LocalId) -> &Local {
        &self.locals[local.index()]
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn into_action(self, body: Block) -> Behaviour {
        Behaviour {
            fairness: Fairness::None,
            locals: self.locals,
            params: 0,
            body,
            yields: None,
        }
    }
}

/// Of an expression that reads a local.
pub fn id(local: &Expr) -> LocalId {
    match root(local) {
        Root::Local(id) => id,
        Root::Var(_) => unreachable!("the caller made it with `Code::local`"),
    }
}

pub fn root(place: &Expr) -> Root {
    match place.kind {
        ExprKind::Local(id) => Root::Local(id),
        ExprKind::Var(id) => Root::Var(id),
        _ => unreachable!("a parameter that is written is a variable"),
    }
}

pub fn set(place: &Expr, value: Expr) -> Stmt {
    Stmt::assign(root(place), value)
}

pub fn require(condition: Expr) -> Stmt {
    let span = condition.span;
    Stmt::new(StmtKind::Await(condition), span)
}

pub fn blocked(span: Span) -> Block {
    vec![require(Expr::bool(false, span))]
}

pub fn branch(condition: Expr, then: Block, otherwise: Block) -> Stmt {
    let span = condition.span;
    Stmt::new(StmtKind::If(condition, then, otherwise), span)
}

/// The first arm whose condition holds, or else `last`.
pub fn first_of(arms: Vec<(Expr, Block)>, last: Block) -> Block {
    let arms = arms.into_iter().rev();
    arms.fold(last, |otherwise, (condition, then)| {
        match is_true(&condition) {
            true => then,
            false => vec![branch(condition, then, otherwise)],
        }
    })
}

/// The same, where one of the conditions is known to hold.
pub fn one_of(mut arms: Vec<(Expr, Block)>) -> Block {
    let last = arms.pop().map(|arm| arm.1).unwrap_or_default();
    first_of(arms, last)
}

/// The arm whose number the value is known to be, found by halving. They are in order.
pub fn by_number(value: &Expr, mut arms: Vec<(usize, Block)>) -> Block {
    if arms.len() <= 1 {
        return arms.pop().map(|arm| arm.1).unwrap_or_default();
    }
    let upper = arms.split_off(arms.len() / 2);
    let sides = vec![value.clone(), Expr::int(upper[0].0 as i64, value.span)];
    let is_lower = test(Op::Compare(Cmp::Lt), sides);
    vec![branch(
        is_lower,
        by_number(value, arms),
        by_number(value, upper),
    )]
}

pub fn either(mut ways: Vec<Block>, span: Span) -> Block {
    match ways.len() {
        0 => blocked(span),
        1 => ways.remove(0),
        _ => vec![Stmt::new(StmtKind::Either(ways), span)],
    }
}

pub fn test(op: Op, operands: Vec<Expr>) -> Expr {
    let span = operands[0].span;
    Expr::apply(op, operands, TypeId::BOOL, span)
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    test(Op::Compare(Cmp::Eq), vec![left, right])
}

pub fn is_number(value: &Expr, number: i64) -> Expr {
    equal(value.clone(), Expr::int(number, value.span))
}

pub fn and(left: Expr, right: Expr) -> Expr {
    match (is_true(&left), is_true(&right)) {
        (true, _) => right,
        (_, true) => left,
        _ => Expr::logic(Logic::And, left, right),
    }
}

/// As a balanced tree, so that a long list is not a deep one.
pub fn any_of(mut parts: Vec<Expr>, span: Span) -> Expr {
    if parts.len() <= 1 {
        return parts.pop().unwrap_or(Expr::bool(false, span));
    }
    let right = parts.split_off(parts.len() / 2);
    Expr::logic(Logic::Or, any_of(parts, span), any_of(right, span))
}

fn is_true(expr: &Expr) -> bool {
    expr.kind == ExprKind::Literal(Value::Bool(true))
}
