//! Finds tighter types for inferred locals, so that the ones that are stored take few bits.

use mcspec_ir::{
    Automaton, Expr, ExprKind, Function, Local, LocalId, Node, Op, Root, StmtKind, Type, TypeId,
    Types, Value, Variable, walk_block,
};

/// For each local, a type that every value it ever holds fits.
pub(super) fn local_types(
    automaton: &Automaton,
    variables: &[Variable],
    functions: &[Function],
    types: &mut Types,
) -> Vec<TypeId> {
    let mut sources = vec![Vec::new(); automaton.locals.len()];
    for action in automaton
        .states
        .iter()
        .filter_map(|state| state.action.as_ref())
    {
        walk_block(action, &mut |node| {
            let Node::Stmt(stmt) = node else { return };
            match &stmt.kind {
                StmtKind::Assign(place, value) => {
                    if let Root::Local(local) = place.root {
                        let whole = place.path.is_empty();
                        sources[local.index()].push(if whole {
                            Source::Value(value)
                        } else {
                            Source::Part
                        });
                    }
                }
                StmtKind::Choose(local, domain) | StmtKind::For(local, domain, _) => {
                    sources[local.index()].push(Source::ElementOf(domain));
                }
                _ => {}
            }
        });
    }
    let locals = &automaton.locals;
    let known = vec![None; locals.len()];
    let mut narrower = Narrower {
        locals,
        sources: &sources,
        variables,
        functions,
        types,
        known,
    };
    let mut narrowed: Vec<TypeId> = locals.iter().map(|local| local.ty).collect();
    for &local in automaton.states.iter().flat_map(|state| &state.keeps) {
        narrowed[local.index()] = narrower.local(local);
    }
    narrowed
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Value(&'a Expr),
    ElementOf(&'a Expr),
    /// An assignment to an element or a field.
    Part,
}

struct Narrower<'a> {
    locals: &'a [Local],
    sources: &'a [Vec<Source<'a>>],
    variables: &'a [Variable],
    functions: &'a [Function],
    types: &'a mut Types,
    known: Vec<Option<TypeId>>,
}

impl Narrower<'_> {
    fn local(&mut self, local: LocalId) -> TypeId {
        let declared = self.locals[local.index()].ty;
        if let Some(known) = self.known[local.index()] {
            return known;
        }
        // A local that is worked out from itself sees its declared type, which is always safe.
        self.known[local.index()] = Some(declared);
        if self.types.is_refined(declared) {
            return declared;
        }
        let mut joined = None;
        for source in &self.sources[local.index()] {
            let ty = match source {
                Source::Value(value) => self.expr(value),
                Source::ElementOf(domain) => self.element_of(domain),
                Source::Part => declared,
            };
            joined = Some(joined.map_or(ty, |other| self.join(ty, other, declared)));
        }
        *self.known[local.index()].insert(joined.unwrap_or(declared))
    }

    fn expr(&mut self, expr: &Expr) -> TypeId {
        match &expr.kind {
            ExprKind::Literal(Value::Int(number)) => self.types.add(Type::Range(*number, *number)),
            ExprKind::Local(local) => self.local(*local),
            ExprKind::Var(var) => self.variables[var.index()].ty,
            ExprKind::Call(callee, _) => self.functions[callee.index()].routine.returns,
            ExprKind::If(parts) => {
                let (then, otherwise) = (self.expr(&parts[1]), self.expr(&parts[2]));
                self.join(then, otherwise, expr.ty)
            }
            ExprKind::Apply(op, operands) => self.application(*op, operands).unwrap_or(expr.ty),
            _ => expr.ty,
        }
    }

    fn application(&mut self, op: Op, operands: &[Expr]) -> Option<TypeId> {
        let range = match op {
            Op::Index | Op::First | Op::Last | Op::Nth => {
                return Some(self.element_of(&operands[0]));
            }
            Op::Field(field) => {
                let whole = self.expr(&operands[0]);
                return Some(self.types.field(whole, 0, field as usize));
            }
            Op::Payload { variant, field } => {
                let whole = self.expr(&operands[0]);
                return Some(self.types.field(whole, variant, field as usize));
            }
            Op::Arith(arith) => {
                let (left, right) = (self.bounds(&operands[0])?, self.bounds(&operands[1])?);
                let corners =
                    [left.0, left.1].map(|a| [right.0, right.1].map(|b| arith.exact(a, b)));
                let corners = corners.as_flattened().iter();
                (
                    i64::try_from(*corners.clone().min()?).ok()?,
                    i64::try_from(*corners.max()?).ok()?,
                )
            }
            Op::Min | Op::Max => {
                let (left, right) = (self.bounds(&operands[0])?, self.bounds(&operands[1])?);
                let pick = if op == Op::Min { i64::min } else { i64::max };
                (pick(left.0, right.0), pick(left.1, right.1))
            }
            Op::Rem => {
                let (low, high) = self.bounds(&operands[1])?;
                (0, low.checked_abs()?.max(high.checked_abs()?).max(1) - 1)
            }
            _ => return None,
        };
        Some(self.types.add(Type::Range(range.0, range.1)))
    }

    fn element_of(&mut self, collection: &Expr) -> TypeId {
        if let ExprKind::Apply(op @ (Op::Range | Op::RangeInclusive), ends) = &collection.kind
            && let (Some((low, _)), Some((_, high))) =
                (self.bounds(&ends[0]), self.bounds(&ends[1]))
        {
            let high = high.saturating_sub(i64::from(*op == Op::Range));
            return self.types.add(Type::Range(low, high.max(low)));
        }
        let whole = self.expr(collection);
        self.types.element(whole)
    }

    fn bounds(&mut self, expr: &Expr) -> Option<(i64, i64)> {
        let ty = self.expr(expr);
        self.types.bounds(ty)
    }

    fn join(&mut self, left: TypeId, right: TypeId, widest: TypeId) -> TypeId {
        match (&self.types[left], &self.types[right]) {
            (&Type::Range(a, b), &Type::Range(c, d)) => {
                self.types.add(Type::Range(a.min(c), b.max(d)))
            }
            _ if left == right => left,
            _ => widest,
        }
    }
}
