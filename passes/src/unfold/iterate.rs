//! Loops and quantifiers: unrolled over what is known, and kept otherwise.

use super::builder::{Builder, Built, Effort, NOWHERE, Stop};
use super::sym::{INT, Leaf, OPAQUE, Sort, Sym, sort_of};
use mcspec_ir::interp::MAX_WEIGHT;
use mcspec_ir::{
    Arith, Cmp, Collection, Expr, ExprKind, Label, LocalId, Node, Op, Quantifier, Root, Stmt,
    StmtKind, Type, TypeId, walk_block,
};
use std::collections::BTreeSet;

pub(super) const MAX_UNROLLED: usize = 4096;
/// For a range whose ends are not known, each possible element costs a test as well.
const MAX_UNROLLED_GUESSES: usize = 64;
/// Names the scope around a loop that the unfolder makes; no front end uses it.
const LOOP_END: Label = Label(u32::MAX);

pub(super) enum Domain {
    /// `Range` or `RangeInclusive`, with its ends.
    Range(Op, Leaf, Leaf),
    /// With the type of its elements.
    Collection(Sym, TypeId),
}

type Round<'a, B> = &'a mut dyn FnMut(&mut B, Sym) -> Built<()>;

impl Builder<'_> {
    pub fn domain(&mut self, expr: &Expr) -> Built<Domain> {
        if let ExprKind::Apply(op @ (Op::Range | Op::RangeInclusive), ends) = &expr.kind {
            let (low, high) = (self.expr(&ends[0])?, self.expr(&ends[1])?);
            return Ok(Domain::Range(
                *op,
                self.keep(&low).scalar(),
                self.keep(&high).scalar(),
            ));
        }
        let collection = self.expr(expr)?;
        Ok(Domain::Collection(
            self.keep(&collection),
            self.types().element(expr.ty),
        ))
    }

    /// Each element that the domain may have with whether it does, if they are few enough.
    pub fn unrolled(&mut self, domain: &Domain, most: usize) -> Option<Vec<(Leaf, Sym)>> {
        match domain {
            _ if self.effort == Effort::Least => None,
            Domain::Range(op, low, high) if low.value().and(high.value()).is_some() => {
                self.range_elements(*op, low, high, most)
            }
            Domain::Range(op, low, high) => {
                self.range_elements(*op, low, high, most.min(MAX_UNROLLED_GUESSES))
            }
            Domain::Collection(collection, _) => self
                .elements(&collection.opened(most))
                .filter(|all| all.len() <= most),
        }
    }

    /// For a map, its pairs. `None` for a collection in one piece.
    pub fn elements(&mut self, collection: &Sym) -> Option<Vec<(Leaf, Sym)>> {
        match collection {
            Sym::List(length, elements) => Some(self.flagged(length, elements)),
            Sym::Keyed(collection, entries) => {
                let elements = entries.iter().map(|entry| {
                    let key = Sym::constant(entry.key.clone());
                    let item = if *collection == Collection::Map {
                        Sym::Tuple([key, entry.value.clone()].into())
                    } else {
                        key
                    };
                    (entry.present.clone(), item)
                });
                Some(elements.collect())
            }
            _ => None,
        }
    }

    pub fn range_elements(
        &mut self,
        op: Op,
        low: &Leaf,
        high: &Leaf,
        most: usize,
    ) -> Option<Vec<(Leaf, Sym)>> {
        let count =
            i128::from(high.high) - i128::from(low.low) + i128::from(op == Op::RangeInclusive);
        let element = |i: i128| {
            let x = Leaf::int(low.low + i as i64);
            (self.in_range(op, &x, low, high), x.into())
        };
        (count <= most as i128).then(|| (0..count).map(element).collect())
    }

    pub fn quantify(
        &mut self,
        quantifier: Quantifier,
        local: LocalId,
        domain: &Expr,
        body: &Expr,
    ) -> Built<Sym> {
        let domain = self.domain(domain)?;
        let undecided = Leaf::bool(quantifier == Quantifier::Forall);
        let is_undecided =
            |builder: &mut Self, value: &Leaf| builder.compare(Cmp::Eq, value, &undecided);
        let test = |builder: &mut Self, element: &Sym| {
            builder.frame.env[local.index()] = Some(element.clone());
            builder.expr(body)
        };
        let Some(elements) = self.unrolled(&domain, MAX_UNROLLED) else {
            let ((cell, result), decided) = (self.fresh(super::sym::BOOL), self.label());
            self.set(cell, &undecided);
            let (code, _) = self.capture(|builder| {
                builder.repeat(&domain, &[], &mut |builder, element| {
                    let value = test(builder, &element)?.scalar();
                    builder.set(cell, &value);
                    let goes_on = is_undecided(builder, &value);
                    let leave = vec![Stmt::new(StmtKind::Exit(decided), NOWHERE)];
                    builder.push(StmtKind::If(builder.operand(&goes_on), Vec::new(), leave));
                    Ok(())
                })
            })?;
            self.push(StmtKind::Scope(decided, code));
            return Ok(self.snapshot(&result).into());
        };
        let decided = self.not(&undecided);
        let mut result = undecided.clone();
        for (there, element) in elements {
            let goes_on = is_undecided(self, &result);
            result = self.test_when(&goes_on, &decided, &mut |builder| {
                builder
                    .test_when(&there, &undecided, &mut |builder| test(builder, &element))
                    .map(Sym::from)
            })?;
        }
        Ok(result.into())
    }

    pub fn for_each(&mut self, local: LocalId, domain: &Expr, body: &[Stmt]) -> Built<()> {
        let domain = self.domain(domain)?;
        let mut round = |builder: &mut Self, element: Sym| {
            builder.frame.env[local.index()] = Some(element);
            builder.block(body)
        };
        let Some(elements) = self.unrolled(&domain, MAX_UNROLLED) else {
            return self.repeat(&domain, body, &mut round);
        };
        for (there, element) in elements {
            self.branch(&there, &mut |builder, there| {
                if there {
                    round(builder, element.clone()).map(|()| None)
                } else {
                    Ok(None)
                }
            })?;
        }
        Ok(())
    }

    /// Repeats `round` for ever. `body` is the source code in it, which tells what it assigns.
    pub fn forever(
        &mut self,
        body: &[Stmt],
        round: &mut dyn FnMut(&mut Self) -> Built<()>,
    ) -> Built<()> {
        let mut assigned = BTreeSet::new();
        walk_block(body, &mut |node| {
            if let Node::Stmt(Stmt {
                kind: StmtKind::Assign(place, _),
                ..
            }) = node
                && let Root::Local(local) = place.root
                && self.frame.env[local.index()].is_some()
            {
                assigned.insert(local);
            }
        });
        let cells: Vec<(LocalId, Sym)> = assigned
            .into_iter()
            .map(|local| (local, self.cells(self.frame.locals[local.index()].ty)))
            .collect();
        self.fill_cells(&cells);
        self.forget_variables();
        let (code, _) = self.arm(|builder| {
            for (local, cells) in &cells {
                builder.frame.env[local.index()] =
                    Some(cells.map_leaves(&mut |cell| builder.snapshot(cell)));
            }
            round(builder)?;
            builder.fill_cells(&cells);
            Ok(None)
        })?;
        self.push(StmtKind::Loop(code));
        Err(Stop::Dead)
    }

    /// A domain as a range of positions or of elements, and how to get from those to the element.
    pub fn countable(&mut self, domain: &Domain) -> (Op, Leaf, Leaf, Option<(Leaf, Sort)>) {
        match domain {
            Domain::Range(op, low, high) => (*op, low.clone(), high.clone(), None),
            Domain::Collection(collection, element) => {
                let whole = self.pack(collection);
                let length = self.whole(
                    Op::Len,
                    &[whole.clone().into()],
                    (TypeId::INT, 0, MAX_WEIGHT.into()),
                );
                (
                    Op::Range,
                    Leaf::int(0),
                    length,
                    Some((whole, sort_of(self.types(), *element))),
                )
            }
        }
    }

    pub fn counted(&mut self, counter: Leaf, source: &Option<(Leaf, Sort)>) -> Sym {
        match source {
            None => counter.into(),
            Some((whole, sort)) => self
                .operation(Op::Nth, &[whole.clone(), counter], *sort)
                .into(),
        }
    }

    fn in_range(&mut self, op: Op, x: &Leaf, low: &Leaf, high: &Leaf) -> Leaf {
        let above = self.compare(Cmp::Ge, x, low);
        let below = self.compare(if op == Op::Range { Cmp::Lt } else { Cmp::Le }, x, high);
        self.and(&above, &below)
    }

    pub fn repeat(&mut self, domain: &Domain, body: &[Stmt], round: Round<Self>) -> Built<()> {
        let (op, low, high, source) = self.countable(domain);
        let (cell, counter) = self.fresh(INT);
        self.set(cell, &low);
        self.scope(LOOP_END, &mut |builder| {
            builder.forever(body, &mut |builder| {
                // Testing both ends also stops a counter that has wrapped round.
                let now = builder.snapshot(&counter);
                let goes_on = builder.in_range(op, &now, &low, &high);
                builder.branch(&goes_on, &mut |builder, goes_on| {
                    if goes_on {
                        Ok(None)
                    } else {
                        builder.exit(LOOP_END).map(|()| None)
                    }
                })?;
                let next =
                    builder.operation(Op::Wrapping(Arith::Add), &[now.clone(), Leaf::int(1)], INT);
                builder.set(cell, &next);
                let last = high
                    .high
                    .saturating_sub((op == Op::Range).into())
                    .max(low.low);
                let element = builder.counted(
                    Leaf {
                        low: low.low,
                        high: last,
                        ..now
                    },
                    &source,
                );
                round(builder, element)
            })
        })
    }

    /// Locals to carry a value of this type from one round of a loop to the next.
    fn cells(&mut self, ty: TypeId) -> Sym {
        match &self.types()[ty] {
            whole @ Type::Tuple(_)
                if whole
                    .parts()
                    .iter()
                    .all(|&part| sort_of(self.types(), part) != OPAQUE) =>
            {
                Sym::Tuple(
                    whole
                        .parts()
                        .into_iter()
                        .map(|part| self.cells(part))
                        .collect(),
                )
            }
            _ => self.fresh(sort_of(self.types(), ty)).1.into(),
        }
    }

    fn fill_cells(&mut self, cells: &[(LocalId, Sym)]) {
        for (local, cells) in cells {
            // A local that the round has lost is declared inside it, so its value does not matter.
            let Some(value) = self.frame.env[local.index()].clone() else {
                continue;
            };
            let ty = self.frame.locals[local.index()].ty;
            let pairs: Vec<(Leaf, Sym)> = match cells {
                Sym::Tuple(parts) => (0..)
                    .zip(parts.iter())
                    .map(|(i, cell)| {
                        (
                            cell.scalar(),
                            self.field(&value, i, self.types().field(ty, 0, i as usize)),
                        )
                    })
                    .collect(),
                cell => vec![(cell.scalar(), value)],
            };
            for (cell, value) in pairs {
                if let super::sym::Atom::Local(cell) = cell.atom {
                    let value = self.pack(&value);
                    self.set(cell, &value);
                }
            }
        }
    }
}
