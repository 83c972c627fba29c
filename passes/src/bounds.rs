//! Tighter types for expressions and inferred locals than the type checker gives them.

use mcspec_ir::interp::MAX_WEIGHT;
use mcspec_ir::{
    Clause, Expr, ExprKind, Function, Local, LocalId, Node, Op, Root, Stmt, StmtKind, Type, TypeId,
    Types, Value, Variable,
};

/// Looking no deeper into an expression keeps the cost of asking about each of its parts linear.
const MAX_DEPTH: u32 = 24;

/// Works on one routine or automaton. Every value of an expression fits the type that it gives.
pub(crate) struct Bounds<'a> {
    pub types: &'a mut Types,
    pub variables: &'a [Variable],
    pub functions: &'a [Function],
    pub locals: &'a [Local],
    /// What is known where the code in question stands: expressions, with their least and
    /// greatest values.
    pub facts: Vec<(&'a Expr, i64, i64)>,
    sources: Vec<Vec<Source<'a>>>,
    known: Vec<Option<TypeId>>,
    depth: u32,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Value(&'a Expr),
    ElementOf(&'a Expr),
    /// An assignment to an element or a field, or an argument.
    Part,
}

impl<'a> Bounds<'a> {
    /// `code` is all that can assign the locals.
    pub fn new(
        (variables, functions): (&'a [Variable], &'a [Function]),
        types: &'a mut Types,
        locals: &'a [Local],
        code: impl Iterator<Item = Node<'a>>,
    ) -> Bounds<'a> {
        let mut sources = vec![Vec::new(); locals.len()];
        let mut note = |local: &LocalId, source: Source<'a>| sources[local.index()].push(source);
        let mut visit = |node: Node<'a>| match node {
            Node::Stmt(Stmt {
                kind: StmtKind::Assign(place, value),
                ..
            }) => {
                if let Root::Local(local) = &place.root {
                    note(
                        local,
                        if place.path.is_empty() {
                            Source::Value(value)
                        } else {
                            Source::Part
                        },
                    );
                }
            }
            Node::Stmt(Stmt {
                kind: StmtKind::Choose(local, domain) | StmtKind::For(local, domain, _),
                ..
            }) => {
                note(local, Source::ElementOf(domain));
            }
            Node::Expr(Expr {
                kind: ExprKind::Quantify { local, domain, .. },
                ..
            }) => note(local, Source::ElementOf(domain)),
            Node::Expr(Expr {
                kind: ExprKind::Collect { clauses, .. },
                ..
            }) => {
                for clause in clauses {
                    match clause {
                        Clause::For(local, domain) => note(local, Source::ElementOf(domain)),
                        Clause::Let(local, value) => note(local, Source::Value(value)),
                        Clause::If(_) => {}
                    }
                }
            }
            _ => {}
        };
        code.for_each(|node| node.walk(&mut visit));
        Bounds {
            types,
            variables,
            functions,
            locals,
            facts: Vec::new(),
            sources,
            known: vec![None; locals.len()],
            depth: 0,
        }
    }

    /// Says that the first locals get values from outside the code too.
    pub fn with_params(mut self, count: usize) -> Bounds<'a> {
        self.sources[..count]
            .iter_mut()
            .for_each(|sources| sources.push(Source::Part));
        self
    }

    pub fn local(&mut self, local: LocalId) -> TypeId {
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
        // The facts are about another place than the assignments.
        let facts = std::mem::take(&mut self.facts);
        for source in self.sources[local.index()].clone() {
            let ty = match source {
                Source::Value(value) => self.expr(value),
                Source::ElementOf(domain) => self.element_of(domain),
                Source::Part => declared,
            };
            joined = Some(joined.map_or(ty, |other| self.join(ty, other, declared)));
        }
        self.facts = facts;
        *self.known[local.index()].insert(joined.unwrap_or(declared))
    }

    pub fn expr(&mut self, expr: &Expr) -> TypeId {
        if self.depth == MAX_DEPTH {
            return expr.ty;
        }
        self.depth += 1;
        let ty = self.anywhere(expr);
        self.depth -= 1;
        let Some(widest) = self.types.bounds(ty) else {
            return ty;
        };
        let facts = self
            .facts
            .iter()
            .filter(|(subject, ..)| is_same(subject, expr));
        match facts.fold(widest, |(low, high), fact| {
            (low.max(fact.1), high.min(fact.2))
        }) {
            (low, high) if low <= high && (low, high) != widest => {
                self.types.add(Type::Range(low, high))
            }
            _ => ty,
        }
    }

    fn anywhere(&mut self, expr: &Expr) -> TypeId {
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
                let (left, right) = (self.range(&operands[0])?, self.range(&operands[1])?);
                let corners =
                    [left.0, left.1].map(|a| [right.0, right.1].map(|b| arith.exact(a, b)));
                let corners = corners.as_flattened().iter();
                (
                    i64::try_from(*corners.clone().min()?).ok()?,
                    i64::try_from(*corners.max()?).ok()?,
                )
            }
            Op::Min | Op::Max => {
                let (left, right) = (self.range(&operands[0])?, self.range(&operands[1])?);
                let pick = if op == Op::Min { i64::min } else { i64::max };
                (pick(left.0, right.0), pick(left.1, right.1))
            }
            Op::Rem => {
                let (low, high) = self.range(&operands[1])?;
                (0, low.checked_abs()?.max(high.checked_abs()?).max(1) - 1)
            }
            Op::Len => {
                let whole = self.expr(&operands[0]);
                match self.types[whole] {
                    Type::Array(_, length) => (length as i64, length as i64),
                    Type::List(_, Some(capacity)) => (0, capacity as i64),
                    Type::Set(key) | Type::Map(key, _) => (
                        0,
                        self.types
                            .count(key)
                            .and_then(|count| count.try_into().ok())
                            .unwrap_or(MAX_WEIGHT.into()),
                    ),
                    _ => (0, MAX_WEIGHT.into()),
                }
            }
            _ => return None,
        };
        Some(self.types.add(Type::Range(range.0, range.1)))
    }

    fn element_of(&mut self, collection: &Expr) -> TypeId {
        if let ExprKind::Apply(op @ (Op::Range | Op::RangeInclusive), ends) = &collection.kind
            && let (Some((low, _)), Some((_, high))) = (self.range(&ends[0]), self.range(&ends[1]))
        {
            let high = high.saturating_sub(i64::from(*op == Op::Range));
            return self.types.add(Type::Range(low, high.max(low)));
        }
        let whole = self.expr(collection);
        self.types.element(whole)
    }

    pub fn range(&mut self, expr: &Expr) -> Option<(i64, i64)> {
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

/// Whether two expressions are the same reading of a variable or a local, wherever they stand.
pub(crate) fn is_same(a: &Expr, b: &Expr) -> bool {
    match (&a.kind, &b.kind) {
        (ExprKind::Apply(op, left), ExprKind::Apply(other, right)) => {
            op == other
                && left.len() == right.len()
                && left.iter().zip(right).all(|(a, b)| is_same(a, b))
        }
        (ExprKind::Literal(_) | ExprKind::Local(_) | ExprKind::Var(_), _) => a.kind == b.kind,
        _ => false,
    }
}
