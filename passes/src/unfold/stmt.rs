//! Unfolds statements whose ways join again.

use super::builder::{Builder, Built, NOWHERE};
use super::iterate::Domain;
use super::shapes::MAX_KEYS;
use super::store::Key;
use super::sym::{Leaf, OPAQUE, Sym, sort_of};
use mcspec_ir::{Access, Cmp, Expr, ExprKind, Logic, Op, Place, Root, Stmt, StmtKind, TypeId};

/// With more constant numbers than this, the chosen one is looked up, not selected by tests.
const MAX_SELECTED: usize = 64;

impl Builder<'_> {
    pub fn block(&mut self, block: &[Stmt]) -> Built<()> {
        block.iter().try_for_each(|stmt| self.statement(stmt))
    }

    pub fn statement(&mut self, stmt: &Stmt) -> Built<()> {
        self.spend(1)?;
        match &stmt.kind {
            StmtKind::Assign(place, value) => self.assign(place, value),
            StmtKind::Await(condition) => self.await_each(condition),
            StmtKind::Assert(condition, _) => {
                let condition = self.scalar(condition)?;
                self.require(&condition)
            }
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.scalar(condition)?;
                let mut arm = |builder: &mut Self, truth: bool| {
                    builder
                        .block(if truth { then } else { otherwise })
                        .map(|()| None)
                };
                self.branch(&condition, &mut arm).map(drop)
            }
            StmtKind::Choose(local, domain) => {
                let domain = self.domain(domain)?;
                self.frame.env[local.index()] = Some(self.choose(&domain)?);
                Ok(())
            }
            StmtKind::Either(branches) => self.either(branches),
            StmtKind::For(local, domain, body) => self.for_each(*local, domain, body),
            StmtKind::Loop(body) => self.forever(body, &mut |builder| builder.block(body)),
            StmtKind::Scope(label, body) => self.scope(*label, &mut |builder| builder.block(body)),
            StmtKind::Exit(label) => self.exit(*label),
            StmtKind::Call(callee, args) => {
                let args = self.exprs(args)?;
                self.call_procedure(*callee, args)
            }
            StmtKind::Goto(state) => self.rest_in(*state),
        }
    }

    /// Any one element, as a value that is known only when the code runs.
    pub fn choose(&mut self, domain: &Domain) -> Built<Sym> {
        let most = match domain {
            Domain::Range(..) => None,
            Domain::Collection(Sym::Leaf(_), ty) if sort_of(self.types(), *ty) != OPAQUE => {
                Some(MAX_SELECTED)
            }
            Domain::Collection(..) => Some(MAX_KEYS),
        };
        if let Some(elements) = most.and_then(|most| self.unrolled(domain, most)) {
            let (flags, elements): (Vec<Leaf>, Vec<Sym>) = elements.into_iter().unzip();
            let position =
                self.choose_between(Op::Range, &Leaf::int(0), &Leaf::int(flags.len() as i64))?;
            let there = self.pick(&position, &flags);
            self.wait(&there)?;
            return self.one_of(&position, &elements);
        }
        let (op, low, high, source) = self.countable(domain);
        let counter = self.choose_between(op, &low, &high)?;
        Ok(self.counted(counter, &source))
    }

    fn choose_between(&mut self, op: Op, low: &Leaf, high: &Leaf) -> Built<Leaf> {
        let any = self.compare(if op == Op::Range { Cmp::Lt } else { Cmp::Le }, low, high);
        self.wait(&any)?;
        let last = self.offset(high, -i64::from(op == Op::Range));
        let (local, chosen) = self.fresh((TypeId::INT, low.low, last.high));
        let range = Expr::apply(
            Op::RangeInclusive,
            self.operands(&[low.clone(), last]),
            TypeId::OPAQUE,
            NOWHERE,
        );
        self.push(StmtKind::Choose(local, range));
        Ok(chosen)
    }

    /// Waits for each side of an `&&` in turn.
    fn await_each(&mut self, condition: &Expr) -> Built<()> {
        if let ExprKind::Logic(Logic::And, sides) = &condition.kind {
            return sides.iter().try_for_each(|side| self.await_each(side));
        }
        let condition = self.scalar(condition)?;
        self.wait(&condition)
    }

    fn assign(&mut self, place: &Place, value: &Expr) -> Built<()> {
        let value = self.expr(value)?;
        let mut ty = match place.root {
            Root::Var(var) => self.shared.source.variables[var.index()].ty,
            Root::Local(local) => self.frame.locals[local.index()].ty,
        };
        let mut keys = Vec::new();
        for access in &place.path {
            let (key, part) = match access {
                Access::Field(field) => (
                    Key::Field(*field),
                    self.types().field(ty, 0, *field as usize),
                ),
                Access::Index(index) => (Key::Index(self.expr(index)?), self.types().element(ty)),
            };
            keys.push(key);
            ty = part;
        }
        let value = self.check(value, ty)?;
        self.store(place.root, &keys, value)
    }
}
