//! Comprehensions: each element with a flag where the domains can be unrolled, and else a loop.

use super::builder::{Builder, Built, Stop};
use super::iterate::{Domain, MAX_UNROLLED};
use super::sym::{Leaf, OPAQUE, Sym};
use mcspec_ir::{Clause, Collection, Expr, ExprKind, LocalId, Op, Value};

impl Builder<'_> {
    pub fn collect(&mut self, into: Collection, clauses: &[Clause], item: &Expr) -> Built<Sym> {
        let mut items = Vec::new();
        let before = self.frame.env.clone();
        let (code, unrolled) = self.capture(|builder| {
            builder.collect_apart(clauses, item, &Leaf::bool(true), &mut items)
        })?;
        self.frame.env = before;
        if unrolled != Some(false) {
            self.code.extend(code);
            return unrolled
                .ok_or(Stop::Dead)
                .and_then(|_| self.gather(into, &items));
        }
        let (cell, list) = self.fresh(OPAQUE);
        self.set(cell, &Leaf::constant(Value::list(Vec::new())));
        self.collect_in_loop(clauses, item, (cell, &list))?;
        let list = self.snapshot(&list);
        Ok(if into == Collection::List {
            list
        } else {
            self.operation(Op::Convert(into), &[list], OPAQUE)
        }
        .into())
    }

    /// False if a domain cannot be unrolled.
    fn collect_apart(
        &mut self,
        clauses: &[Clause],
        item: &Expr,
        guard: &Leaf,
        items: &mut Vec<(Leaf, Sym)>,
    ) -> Built<bool> {
        let part = match clauses.first() {
            Some(Clause::For(_, part) | Clause::Let(_, part) | Clause::If(part)) => part,
            None => item,
        };
        let range = match (clauses.first(), &part.kind) {
            (
                Some(Clause::For(..)),
                ExprKind::Apply(op @ (Op::Range | Op::RangeInclusive), ends),
            ) => Some((*op, ends)),
            _ => None,
        };
        let mut evaluate = |builder: &mut Self| match range {
            Some((_, ends)) => builder.exprs(ends).map(Sym::array),
            None => builder.expr(part),
        };
        let Some(value) = self.when(guard, &mut evaluate)? else {
            return Ok(true);
        };
        match clauses.split_first() {
            None => items.push((guard.clone(), value)),
            Some((Clause::If(_), rest)) => {
                let guard = self.and(guard, &value.scalar());
                return self.collect_apart(rest, item, &guard, items);
            }
            Some((Clause::Let(local, _), rest)) => {
                self.frame.env[local.index()] = Some(value);
                return self.collect_apart(rest, item, guard, items);
            }
            Some((Clause::For(local, _), rest)) => {
                let domain = match (range, &value) {
                    (Some((op, _)), Sym::List(_, ends)) => {
                        Domain::Range(op, ends[0].scalar(), ends[1].scalar())
                    }
                    _ => Domain::Collection(value, self.types().element(part.ty)),
                };
                let Some(elements) = self.unrolled(&domain, MAX_UNROLLED) else {
                    return Ok(false);
                };
                for (there, element) in elements {
                    self.frame.env[local.index()] = Some(element);
                    let guard = self.and(guard, &there);
                    if !self.collect_apart(rest, item, &guard, items)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    fn collect_in_loop(
        &mut self,
        clauses: &[Clause],
        item: &Expr,
        list: (LocalId, &Leaf),
    ) -> Built<()> {
        match clauses.split_first() {
            None => {
                let item = self.expr(item)?;
                let args = [list.1.clone(), self.pack(&item)];
                let longer = self.define(ExprKind::Apply(Op::Push, self.operands(&args)), OPAQUE);
                self.set(list.0, &longer);
                Ok(())
            }
            Some((Clause::If(condition), rest)) => {
                let condition = self.scalar(condition)?;
                let mut kept = |builder: &mut Self| {
                    builder
                        .collect_in_loop(rest, item, list)
                        .map(|()| Sym::UNIT)
                };
                self.when(&condition, &mut kept).map(drop)
            }
            Some((Clause::Let(local, value), rest)) => {
                self.frame.env[local.index()] = Some(self.expr(value)?);
                self.collect_in_loop(rest, item, list)
            }
            Some((Clause::For(local, domain), rest)) => {
                let domain = self.domain(domain)?;
                self.repeat(&domain, &[], &mut |builder, element| {
                    builder.frame.env[local.index()] = Some(element);
                    builder.collect_in_loop(rest, item, list)
                })
            }
        }
    }
}
