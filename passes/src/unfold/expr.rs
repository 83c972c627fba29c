//! Unfolds expressions.

use super::builder::{Builder, Built, Stop};
use super::shapes::MAX_KEYS;
use super::sym::{INT, Leaf, Sym, sort_of};
use mcspec_ir::interp::{MAX_WEIGHT, Problem, apply};
use mcspec_ir::{Arith, Cmp, Collection, Expr, ExprKind, Logic, Op, Type, TypeId, Value};

/// A constant table with more entries than this is looked up, not turned into tests.
const MAX_TABLE: usize = 64;
/// A value with more leaves than this is put in one piece, as `(x, x)` can double without end.
const MAX_LEAVES: usize = 20_000;

impl Builder<'_> {
    pub fn expr(&mut self, expr: &Expr) -> Built<Sym> {
        self.spend(1)?;
        self.expressions += 1;
        let value = self.evaluate(expr);
        self.expressions -= 1;
        value
    }

    pub fn scalar(&mut self, expr: &Expr) -> Built<Leaf> {
        Ok(self.expr(expr)?.scalar())
    }

    pub fn exprs(&mut self, exprs: &[Expr]) -> Built<Vec<Sym>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// An operation whose result has the type `ty`.
    pub fn apply(&mut self, op: Op, args: &[Sym], ty: TypeId) -> Built<Sym> {
        if let Some(values) = args
            .iter()
            .map(|arg| arg.value().cloned())
            .collect::<Option<Vec<Value>>>()
            && has_part(op, &values)
        {
            match apply(op, &values, self.types()) {
                Ok(value) => {
                    return self
                        .spend(value.items().len() / 8)
                        .map(|()| Sym::constant(value));
                }
                Err(Problem::TooLarge) => {}
                Err(_) => return self.fault(),
            }
        }
        let apart = match self.on_scalars(op, args)? {
            Some(leaf) => Some(leaf.into()),
            None => self.on_structure(op, args, ty)?,
        };
        Ok(match apart {
            Some(value) if builds(op) && value.exceeds(MAX_LEAVES) => self.pack(&value).into(),
            Some(value) => value,
            None if op == Op::Len => self
                .whole(op, args, (TypeId::INT, 0, MAX_WEIGHT.into()))
                .into(),
            None => self.whole(op, args, sort_of(self.types(), ty)).into(),
        })
    }

    pub fn field(&mut self, whole: &Sym, field: u32, ty: TypeId) -> Sym {
        match whole.opened(usize::MAX) {
            Sym::Tuple(fields) => fields[field as usize].clone(),
            _ => self
                .whole(
                    Op::Field(field),
                    std::slice::from_ref(whole),
                    sort_of(self.types(), ty),
                )
                .into(),
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> Built<Sym> {
        match &expr.kind {
            ExprKind::Literal(value) => Ok(Sym::constant(value.clone())),
            ExprKind::Local(local) => Ok(self.frame.env[local.index()]
                .clone()
                .expect("a local is assigned before it is read")),
            ExprKind::Var(var) => Ok(self.shared.stored[var.index()].clone()),
            ExprKind::Apply(Op::Contains, operands)
                if let ExprKind::Apply(op @ (Op::Range | Op::RangeInclusive), ends) =
                    &operands[0].kind =>
            {
                let (low, high, x) = (
                    self.scalar(&ends[0])?,
                    self.scalar(&ends[1])?,
                    self.scalar(&operands[1])?,
                );
                let above = self.compare(Cmp::Ge, &x, &low);
                let below =
                    self.compare(if *op == Op::Range { Cmp::Lt } else { Cmp::Le }, &x, &high);
                Ok(self.and(&above, &below).into())
            }
            ExprKind::Apply(op, operands) => {
                let args = self.exprs(operands)?;
                let args = self.check_fields(*op, args, expr.ty)?;
                self.apply(*op, &args, expr.ty)
            }
            ExprKind::Call(callee, args) => {
                let args = self.exprs(args)?;
                self.call_function(*callee, args)
            }
            ExprKind::Logic(logic, sides) => {
                let left = self.scalar(&sides[0])?;
                let goes_on = if *logic == Logic::Or {
                    self.not(&left)
                } else {
                    left.clone()
                };
                let decided = Leaf::bool(*logic != Logic::And);
                Ok(self
                    .test_when(&goes_on, &decided, &mut |builder| builder.expr(&sides[1]))?
                    .into())
            }
            ExprKind::If(parts) => {
                let condition = self.scalar(&parts[0])?;
                let mut arm = |builder: &mut Self, truth: bool| {
                    builder.expr(&parts[if truth { 1 } else { 2 }]).map(Some)
                };
                self.branch(&condition, &mut arm)?.ok_or(Stop::Dead)
            }
            ExprKind::Block(body, result) => {
                self.block(body)?;
                self.expr(result)
            }
            ExprKind::Quantify {
                quantifier,
                local,
                domain,
                body,
            } => self.quantify(*quantifier, *local, domain, body),
            ExprKind::Collect {
                into,
                clauses,
                item,
            } => self.collect(*into, clauses, item),
            ExprKind::All(_) | ExprKind::At { .. } => unreachable!("instantiation removes these"),
        }
    }

    fn check_fields(&mut self, op: Op, args: Vec<Sym>, ty: TypeId) -> Built<Vec<Sym>> {
        let record = match (op, &self.types()[ty]) {
            (Op::Tuple, Type::Struct { record, .. }) => record,
            (Op::Variant(tag), Type::Enum { variants, .. }) => &variants[tag as usize],
            _ => return Ok(args),
        };
        args.into_iter()
            .zip(&record.fields)
            .map(|(arg, (_, ty))| self.check(arg, *ty))
            .collect()
    }

    fn on_scalars(&mut self, op: Op, args: &[Sym]) -> Built<Option<Leaf>> {
        let arg = |i: usize| args[i].scalar();
        Ok(Some(match op {
            Op::Not => self.not(&arg(0)),
            Op::And => self.and(&arg(0), &arg(1)),
            Op::Or => self.or(&arg(0), &arg(1)),
            Op::Compare(Cmp::Eq) => self.equal(&args[0], &args[1]),
            Op::Compare(Cmp::Ne) => {
                let equal = self.equal(&args[0], &args[1]);
                self.not(&equal)
            }
            Op::Compare(cmp) => self.ordered(cmp, &args[0], &args[1]),
            Op::Neg => self.arith(Arith::Sub, &Leaf::int(0), &arg(0))?,
            Op::Abs => {
                let negated = self.arith(Arith::Sub, &Leaf::int(0), &arg(0))?;
                self.extreme(Op::Max, &arg(0), &negated)
            }
            Op::Arith(arith) => self.arith(arith, &arg(0), &arg(1))?,
            Op::Div | Op::Rem => self.divide(op, &arg(0), &arg(1))?,
            Op::Min | Op::Max => self.extreme(op, &arg(0), &arg(1)),
            Op::Fits(ty) => self.fits(&args[0], ty),
            Op::Contains if is_plain_member(&args[0], &args[1]) => Leaf::bool(true),
            _ => return Ok(None),
        }))
    }

    /// `None` leaves the operation to be done on whole values.
    fn on_structure(&mut self, op: Op, args: &[Sym], ty: TypeId) -> Built<Option<Sym>> {
        let certain = |items: Vec<Sym>| {
            items
                .into_iter()
                .map(|item| (Leaf::bool(true), item))
                .collect::<Vec<_>>()
        };
        let most = if matches!(op, Op::Index | Op::Nth | Op::Get | Op::Contains) {
            MAX_TABLE
        } else {
            MAX_KEYS
        };
        let first = args.first().map_or(Sym::UNIT, |first| first.opened(most));
        Ok(Some(match (op, &first) {
            (Op::Tuple, _) => Sym::Tuple(args.into()),
            (Op::Variant(tag), _) => Sym::variant(tag, args.to_vec()),
            (Op::Field(field), _) => self.field(&args[0], field, ty),
            (Op::Is(variant), Sym::Variant(_, payloads)) if !payloads.contains_key(&variant) => {
                Leaf::bool(false).into()
            }
            (Op::Is(variant), Sym::Variant(tag, _)) => self.is(tag, variant.into()).into(),
            (Op::Is(variant), _) => {
                let tag = self.whole(Op::Tag, args, INT);
                self.is(&tag, variant.into()).into()
            }
            (Op::Payload { variant, field }, Sym::Variant(_, payloads)) => {
                match payloads.get(&variant) {
                    Some(fields) => fields[field as usize].clone(),
                    None => return self.fault(),
                }
            }
            (Op::Make(Collection::Map), _) => {
                let pairs = args.chunks(2).map(|pair| Sym::Tuple(pair.into()));
                self.gather(Collection::Map, &certain(pairs.collect()))?
            }
            (Op::Make(collection), _) => self.gather(collection, &certain(args.to_vec()))?,
            (Op::Repeat, _) => match args[1].value().map(Value::number) {
                Some(count) if count <= MAX_LEAVES as i64 => {
                    Sym::array(vec![args[0].clone(); count.max(0) as usize])
                }
                _ => return Ok(None),
            },
            (Op::Range | Op::RangeInclusive, _) => {
                match self.range_elements(op, &args[0].scalar(), &args[1].scalar(), MAX_KEYS) {
                    Some(elements) => self.gather(Collection::Set, &elements)?,
                    None => return Ok(None),
                }
            }
            (Op::Convert(collection), Sym::List(..) | Sym::Keyed(..)) => {
                let elements = self.elements(&first).unwrap_or_default();
                self.gather(collection, &elements)?
            }
            (Op::Sum, Sym::List(..) | Sym::Keyed(..)) => {
                let mut sum = Leaf::int(0);
                for (there, element) in self.elements(&first).unwrap_or_default() {
                    let term = self.select(&there, &element.scalar(), &Leaf::int(0));
                    sum = self.arith(Arith::Add, &sum, &term)?;
                }
                sum.into()
            }
            (_, Sym::List(length, elements)) => {
                return self.on_list(op, length, elements, &args[1..]);
            }
            (_, Sym::Keyed(collection, entries)) => {
                return self.on_keyed(op, *collection, entries, &args[1..]);
            }
            _ => return Ok(None),
        }))
    }
}

/// Code under a test that is never true may still be unfolded, and may ask for a part that is not there.
fn has_part(op: Op, args: &[Value]) -> bool {
    match op {
        Op::Payload { variant, .. } => args[0].number() == i64::from(variant),
        Op::Nth => (0..args[0].items().len() as i64).contains(&args[1].number()),
        _ => true,
    }
}

/// Whether a constant set has every value that `element` may have.
fn is_plain_member(set: &Sym, element: &Sym) -> bool {
    let Some(Value::Set(members)) = set.value() else {
        return false;
    };
    let candidates = element.candidates(members.len().min(MAX_LEAVES));
    candidates.is_some_and(|all| all.iter().all(|it| members.binary_search(it).is_ok()))
}

fn builds(op: Op) -> bool {
    matches!(
        op,
        Op::Tuple | Op::Variant(_) | Op::Make(_) | Op::Repeat | Op::Append | Op::Concat | Op::Put
    )
}
