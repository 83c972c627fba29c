//! Finds the statements that surely do not fault and surely end, which a slice may leave out.

use crate::bounds::Bounds;
use mcspec_ir::{
    Access, Collection, Expr, ExprKind, FnId, Local, Logic, Model, Node, Op, Place, Root, Stmt,
    StmtKind, Type, TypeId, Types,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// The harmless statements of one model.
pub(super) struct Harmless<'m> {
    model: &'m Model,
    types: Types,
    /// By address. For a statement with blocks, it is about the statement's own expression.
    statements: FxHashSet<*const Stmt>,
    functions: FxHashMap<FnId, bool>,
}

struct Judge<'a> {
    bounds: Bounds<'a>,
    statements: &'a mut FxHashSet<*const Stmt>,
    functions: &'a FxHashMap<FnId, bool>,
    /// Whether no statement so far can fault.
    is_clean: bool,
}

impl<'m> Harmless<'m> {
    pub fn of(model: &'m Model) -> Harmless<'m> {
        let mut harmless = Harmless {
            model,
            types: model.types.clone(),
            statements: Default::default(),
            functions: Default::default(),
        };
        (0..model.functions.len()).for_each(|index| harmless.function(FnId::new(index)));
        for automaton in &model.automata {
            let actions = || {
                automaton
                    .states
                    .iter()
                    .filter_map(|state| state.action.as_ref())
            };
            let mut judge = harmless.judge(
                &automaton.locals,
                automaton.params.len(),
                actions().flatten().map(Node::Stmt),
            );
            actions().for_each(|action| judge.block(action));
        }
        harmless
    }

    pub fn contains(&self, stmt: &Stmt) -> bool {
        self.statements.contains(&std::ptr::from_ref(stmt))
    }

    /// Its callees are judged first. One that is still open is recursive, and might not end.
    fn function(&mut self, id: FnId) {
        if self.functions.contains_key(&id) {
            return;
        }
        self.functions.insert(id, false);
        let routine = &self.model.function(id).routine;
        routine.walk(&mut |node| {
            if let Node::Expr(Expr {
                kind: ExprKind::Call(callee, _),
                ..
            }) = node
            {
                self.function(*callee);
            }
        });
        let code = routine
            .body
            .iter()
            .map(Node::Stmt)
            .chain([Node::Expr(&routine.result)]);
        let mut judge = self.judge(&routine.locals, routine.params, code);
        judge.block(&routine.body);
        let is_harmless = judge.is_clean
            && judge.expr(&routine.result)
            && judge.fits(&routine.result, routine.returns);
        self.functions.insert(id, is_harmless);
    }

    fn judge<'a>(
        &'a mut self,
        locals: &'a [Local],
        params: usize,
        code: impl Iterator<Item = Node<'a>>,
    ) -> Judge<'a> {
        let bounds = Bounds::new(
            (&self.model.variables, &self.model.functions),
            &mut self.types,
            locals,
            code,
        );
        Judge {
            bounds: bounds.with_params(params),
            statements: &mut self.statements,
            functions: &self.functions,
            is_clean: true,
        }
    }
}

impl<'a> Judge<'a> {
    /// Leaves the facts as they were, though the block may have made some untrue.
    fn block(&mut self, block: &'a [Stmt]) {
        let before = self.bounds.facts.clone();
        for stmt in block {
            if self.statement(stmt) {
                self.statements.insert(stmt);
            } else {
                self.is_clean = false;
            }
            self.bounds.forget(stmt);
        }
        self.bounds.facts = before;
    }

    fn statement(&mut self, stmt: &'a Stmt) -> bool {
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                self.expr(value) && self.place(place).is_some_and(|ty| self.fits(value, ty))
            }
            StmtKind::Await(condition) => {
                let is_harmless = self.expr(condition);
                self.bounds.assume(condition, true);
                is_harmless
            }
            StmtKind::If(condition, then, otherwise) => {
                self.given(condition, true, |judge| judge.block(then));
                self.given(condition, false, |judge| judge.block(otherwise));
                self.expr(condition)
            }
            StmtKind::For(_, domain, body) => {
                let is_harmless = self.expr(domain);
                self.bounds.forget(stmt);
                self.block(body);
                is_harmless
            }
            StmtKind::Loop(body) | StmtKind::Scope(_, body) => {
                let is_loop = matches!(stmt.kind, StmtKind::Loop(_));
                if is_loop {
                    self.bounds.forget(stmt);
                }
                self.block(body);
                !is_loop
            }
            StmtKind::Either(branches) => {
                branches.iter().for_each(|branch| self.block(branch));
                false
            }
            StmtKind::Choose(_, domain) => self.expr(domain) && self.has_element(domain),
            StmtKind::Exit(_) => true,
            _ => false,
        }
    }

    /// The type of a place that is surely there.
    fn place(&mut self, place: &'a Place) -> Option<TypeId> {
        let whole = match place.root {
            Root::Var(var) => self.bounds.variables[var.index()].ty,
            Root::Local(local) => self.bounds.locals[local.index()].ty,
        };
        place
            .path
            .iter()
            .try_fold(whole, |ty, access| match access {
                Access::Field(field) => Some(self.bounds.types.field(ty, 0, *field as usize)),
                Access::Index(index) => (self.expr(index) && self.is_index(index, ty))
                    .then(|| self.bounds.types.element(ty)),
            })
    }

    fn has_element(&mut self, domain: &Expr) -> bool {
        match &domain.kind {
            ExprKind::Literal(collection) => !collection.items().is_empty(),
            ExprKind::Apply(op @ (Op::Range | Op::RangeInclusive), ends) => {
                let ends = self.bounds.range(&ends[0]).zip(self.bounds.range(&ends[1]));
                ends.is_some_and(|(low, high)| {
                    low.1 < high.0 || (low.1 == high.0 && *op == Op::RangeInclusive)
                })
            }
            _ => false,
        }
    }

    fn is_index(&mut self, index: &Expr, of: TypeId) -> bool {
        let Type::Array(_, length) = self.bounds.types[of] else {
            return false;
        };
        self.is_within(index, 0, length as i64 - 1)
    }

    fn is_within(&mut self, expr: &Expr, low: i64, high: i64) -> bool {
        self.bounds
            .range(expr)
            .is_some_and(|range| low <= range.0 && range.1 <= high)
    }

    fn expr(&mut self, expr: &'a Expr) -> bool {
        match &expr.kind {
            ExprKind::Logic(logic, sides) => {
                self.expr(&sides[0])
                    && self.given(&sides[0], *logic != Logic::Or, |judge| {
                        judge.expr(&sides[1])
                    })
            }
            ExprKind::If(parts) => {
                self.expr(&parts[0]) && self.in_each_arm(parts, &mut |judge, arm| judge.expr(arm))
            }
            ExprKind::Block(body, result) => {
                let outer = std::mem::replace(&mut self.is_clean, true);
                self.block(body);
                std::mem::replace(&mut self.is_clean, outer) && self.expr(result)
            }
            _ => {
                let mut parts = true;
                Node::Expr(expr).for_each_child(&mut |part| {
                    parts = parts && matches!(part, Node::Expr(part) if self.expr(part))
                });
                parts && self.operation(expr)
            }
        }
    }

    /// Given that its operands are harmless.
    fn operation(&mut self, expr: &'a Expr) -> bool {
        match &expr.kind {
            ExprKind::Call(callee, args) => {
                let params = &self.bounds.functions[callee.index()].routine.locals;
                self.functions.get(callee) == Some(&true)
                    && args
                        .iter()
                        .zip(params)
                        .all(|(arg, param)| self.fits(arg, param.ty))
            }
            ExprKind::Apply(Op::Tuple | Op::Variant(_), _) => self.fields_fit(expr, expr.ty),
            ExprKind::Apply(Op::Arith(_), _) => self.is_within(expr, i64::MIN + 1, i64::MAX - 1),
            ExprKind::Apply(Op::Div | Op::Rem, operands) => {
                self.is_within(&operands[1], 1, i64::MAX)
            }
            ExprKind::Apply(Op::Neg | Op::Abs, operands) => {
                self.is_within(&operands[0], i64::MIN + 1, i64::MAX)
            }
            ExprKind::Apply(Op::Index, operands) => self.is_index(&operands[1], operands[0].ty),
            ExprKind::Apply(op, _) => !op.may_fault(),
            _ => true,
        }
    }

    fn fits(&mut self, expr: &'a Expr, ty: TypeId) -> bool {
        let declared = self.bounds.types[ty].clone();
        if !self.bounds.types.is_refined(ty) || self.bounds.expr(expr) == ty {
            return true;
        }
        match (&expr.kind, declared) {
            (ExprKind::Literal(value), _) => self.bounds.types.misfit(value, ty).is_none(),
            (ExprKind::If(parts), _) => {
                self.in_each_arm(parts, &mut |judge, arm| judge.fits(arm, ty))
            }
            (_, Type::Range(low, high)) => self.is_within(expr, low, high),
            (ExprKind::Apply(Op::Tuple | Op::Variant(_), _), _) => self.fields_fit(expr, ty),
            (ExprKind::Apply(op, operands), declared) => match (op, &operands[..], declared) {
                (Op::Make(_), elements, Type::List(_, Some(capacity)))
                    if elements.len() > capacity =>
                {
                    false
                }
                (Op::Make(Collection::List | Collection::Set), elements, _) => {
                    let element_type = self.bounds.types.element(ty);
                    elements
                        .iter()
                        .all(|element| self.fits(element, element_type))
                }
                (Op::Make(Collection::Map), [], _) => true,
                (Op::Repeat, [element, _], Type::Array(of, _)) => self.fits(element, of),
                (Op::With, [set, element], Type::Set(of))
                | (Op::Append, [set, element], Type::List(of, None)) => {
                    self.fits(set, ty) && self.fits(element, of)
                }
                (Op::Put, [map, key, value], Type::Map(from, to)) => {
                    self.fits(map, ty) && self.fits(key, from) && self.fits(value, to)
                }
                (Op::Union, [left, right], _) => self.fits(left, ty) && self.fits(right, ty),
                (
                    Op::Without | Op::Difference | Op::Intersection | Op::Take | Op::Skip,
                    [whole, _],
                    _,
                ) => self.fits(whole, ty),
                _ => false,
            },
            _ => false,
        }
    }

    fn fields_fit(&mut self, constructed: &'a Expr, ty: TypeId) -> bool {
        let ExprKind::Apply(op, fields) = &constructed.kind else {
            return false;
        };
        let variant = if let Op::Variant(variant) = op {
            *variant
        } else {
            0
        };
        fields
            .iter()
            .enumerate()
            .all(|(i, field)| self.fits(field, self.bounds.types.field(ty, variant, i)))
    }

    fn in_each_arm(
        &mut self,
        parts: &'a [Expr; 3],
        test: &mut dyn FnMut(&mut Self, &'a Expr) -> bool,
    ) -> bool {
        self.given(&parts[0], true, |judge| test(judge, &parts[1]))
            && self.given(&parts[0], false, |judge| test(judge, &parts[2]))
    }

    fn given<T>(
        &mut self,
        condition: &'a Expr,
        truth: bool,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let known = self.bounds.facts.len();
        self.bounds.assume(condition, truth);
        let result = work(self);
        self.bounds.facts.truncate(known);
        result
    }
}
