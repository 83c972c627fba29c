//! What locals stand for, and constant propagation: expressions with no local left in them.

use super::GiveUp;
use crate::bounds::Bounds;
use mcspec_ir::{
    Automaton, Effects, Expr, ExprKind, LocalId, Logic, Model, Node, NodeMut, Op, Root, Stmt,
    StmtKind, Type, TypeId, Types, Value, VarId, interp,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A larger definition gives way to one copy for each of its values.
const MAX_FORMULA: usize = 32;
const MAX_VALUES: u64 = 1024;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Env {
    pub locals: BTreeMap<LocalId, Definition>,
    /// What this way through a step has found out.
    pub variables: BTreeMap<VarId, Value>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Definition {
    Value(Value),
    /// By its number: an expression over variables, which is known not to fault.
    Formula(usize),
}

pub(super) struct Definitions<'a> {
    model: &'a Model,
    automaton: &'a Automaton,
    bounds: Bounds<'a>,
    formulas: Vec<(Expr, Effects)>,
    /// By the text of each formula without its places.
    numbers: FxHashMap<String, usize>,
}

impl<'a> Definitions<'a> {
    pub fn new(model: &'a Model, types: &'a mut Types, automaton: &'a Automaton) -> Self {
        let tables = (&model.variables[..], &model.functions[..]);
        Definitions {
            model,
            automaton,
            bounds: Bounds::new(tables, types, &automaton.locals, std::iter::empty()),
            formulas: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    /// Replaces the locals, and works out what is constant. What would fault is left to fault.
    pub fn fold(&self, expr: &Expr, env: &Env) -> Result<Expr, GiveUp> {
        let fold = |part: &Expr| self.fold(part, env);
        let fold_all = |parts: &[Expr]| parts.iter().map(fold).collect::<Result<Vec<_>, _>>();
        let kind = match &expr.kind {
            ExprKind::Var(var) if let Some(value) = env.variables.get(var) => {
                ExprKind::Literal(value.clone())
            }
            ExprKind::Literal(_) | ExprKind::Var(_) => expr.kind.clone(),
            ExprKind::Local(local) => match env.locals.get(local).ok_or(GiveUp)? {
                Definition::Value(value) => ExprKind::Literal(value.clone()),
                Definition::Formula(number) => return self.fold(&self.formulas[*number].0, env),
            },
            ExprKind::Apply(op, operands) => {
                let operands = fold_all(operands)?;
                let apply =
                    |values: Vec<Value>| interp::apply(*op, &values, &self.model.types).ok();
                let value = literals(&operands).and_then(apply);
                value.map_or(ExprKind::Apply(*op, operands), ExprKind::Literal)
            }
            ExprKind::Call(callee, args) => {
                let args = fold_all(args)?;
                let effects = Effects::of_function(*callee, &self.model.functions);
                if effects.chooses {
                    return Err(GiveUp);
                }
                let values = literals(&args).filter(|_| effects.reads.is_empty());
                let value =
                    values.and_then(|args| interp::call(self.model, &[], *callee, args).ok());
                value.map_or(ExprKind::Call(*callee, args), ExprKind::Literal)
            }
            ExprKind::Logic(logic, sides) => {
                let left = fold(&sides[0])?;
                match literal(&left).map(Value::is_true) {
                    Some(truth) if truth == (*logic == Logic::Or) => {
                        ExprKind::Literal(Value::Bool(*logic != Logic::And))
                    }
                    Some(_) => return fold(&sides[1]),
                    None => ExprKind::Logic(*logic, Box::new([left, fold(&sides[1])?])),
                }
            }
            ExprKind::If(parts) => {
                let condition = fold(&parts[0])?;
                if let Some(truth) = literal(&condition) {
                    return fold(&parts[if truth.is_true() { 1 } else { 2 }]);
                }
                ExprKind::If(Box::new([condition, fold(&parts[1])?, fold(&parts[2])?]))
            }
            _ => {
                let (local, operand) = as_checked(expr).ok_or(GiveUp)?;
                let operand = fold(operand)?;
                if literal(&operand).is_some_and(|value| self.fits(value, local)) {
                    return Ok(operand);
                }
                let check = Stmt {
                    span: expr.span,
                    ..Stmt::assign(Root::Local(local), operand)
                };
                ExprKind::Block(vec![check], Expr::local(local, expr.ty, expr.span).into())
            }
        };
        Ok(Expr::new(kind, expr.ty, expr.span))
    }

    pub fn fits(&self, value: &Value, local: LocalId) -> bool {
        self.model
            .types
            .misfit(value, self.type_of(local))
            .is_none()
    }

    /// `None` if it is too large. The caller sees to it that the expression has not faulted, so
    /// its checks are left out.
    pub fn formula(&mut self, folded: &Expr) -> Option<Definition> {
        let mut formula = folded.clone();
        NodeMut::Expr(&mut formula).walk_up(&mut |node| {
            if let NodeMut::Expr(expr) = node
                && let Some((_, operand)) = as_checked(expr)
            {
                *expr = operand.clone();
            }
        });
        let (mut size, mut effects) = (0, Effects::default());
        Node::Expr(&formula).walk(&mut |node| {
            size += 1;
            effects.note(node);
        });
        if size > MAX_FORMULA {
            return None;
        }
        let mut bare = formula.clone();
        NodeMut::Expr(&mut bare).walk_up(&mut |node| {
            if let NodeMut::Expr(expr) = node {
                (expr.span, expr.ty) = (Default::default(), TypeId::UNIT);
            }
        });
        let number = self.numbers.entry(format!("{bare:?}")).or_insert_with(|| {
            let effects = effects.through_calls(&self.model.functions);
            self.formulas.push((formula, effects));
            self.formulas.len() - 1
        });
        Some(Definition::Formula(*number))
    }

    /// The formula, if the definition is one that an assignment to the variable could change.
    pub fn formula_over(&self, definition: &Definition, var: VarId) -> Option<&Expr> {
        let Definition::Formula(number) = definition else {
            return None;
        };
        let (formula, effects) = &self.formulas[*number];
        effects.reads.contains(&var).then_some(formula)
    }

    /// In order: all that the local can hold once it is assigned this, and perhaps more.
    pub fn values(&mut self, local: LocalId, folded: &Expr) -> Result<Vec<Value>, GiveUp> {
        let ty = self.type_of(local);
        if ty == TypeId::BOOL {
            return Ok([false, true].map(Value::Bool).into());
        }
        let declared = self.model.types.bounds(ty).ok_or(GiveUp)?;
        let parts = std::iter::successors(Some(folded), |expr| Some(as_checked(expr)?.1));
        let ranges = parts.filter_map(|part| self.bounds.range(part));
        let (low, high) = ranges.fold(declared, |a, b| (a.0.max(b.0), a.1.min(b.1)));
        if low <= high && high.abs_diff(low) >= MAX_VALUES {
            return Err(GiveUp);
        }
        Ok((low..=high).map(Value::Int).collect())
    }

    /// The first variable of few values that it reads, with those values.
    pub fn small_variable(&self, folded: &Expr) -> Option<(VarId, Expr, Vec<Value>)> {
        let mut found = None;
        Node::Expr(folded).any(&mut |node| {
            if let Node::Expr(read) = node
                && let ExprKind::Var(var) = read.kind
                && let ty = self.model.variables[var.index()].ty
                && matches!(self.model.types[ty], Type::Bool | Type::Range(..))
            {
                let values = self.model.types.values(ty, MAX_VALUES);
                found = values.map(|values| (var, read.clone(), values));
            }
            found.is_some()
        });
        found
    }

    /// Whether assigning this to the local is sure not to fault.
    pub fn is_safe(&mut self, local: LocalId, folded: &Expr) -> bool {
        let ty = self.type_of(local);
        let fits = match self.model.types.bounds(ty) {
            Some(declared) => self.is_within(folded, declared),
            None => !self.model.types.is_refined(ty),
        };
        fits && !Node::Expr(folded).any(&mut |node| match node {
            Node::Expr(expr) => self.may_fault_itself(expr),
            Node::Stmt(_) => true,
        })
    }

    /// Such as `line 4 (i = 2)`.
    pub fn title(&self, name: &str, env: &Env) -> String {
        let shown = env.locals.iter().filter_map(|(&local, definition)| {
            let Definition::Value(value) = definition else {
                return None;
            };
            let value = self.model.types.show(value, self.type_of(local));
            Some(format!(
                "{} = {value}",
                self.automaton.locals[local.index()].name
            ))
        });
        match Vec::from_iter(shown).join(", ") {
            none if none.is_empty() => name.to_owned(),
            values => format!("{name} ({values})"),
        }
    }

    pub fn type_of(&self, local: LocalId) -> TypeId {
        self.automaton.locals[local.index()].ty
    }

    fn may_fault_itself(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Call(..) => true,
            ExprKind::Apply(Op::Arith(_), _) => !self.is_within(expr, (i64::MIN + 1, i64::MAX)),
            ExprKind::Apply(Op::Index, operands) => match self.model.types[operands[0].ty] {
                Type::Array(_, length) => !self.is_within(&operands[1], (0, length as i64 - 1)),
                _ => true,
            },
            ExprKind::Apply(op, _) => op.may_fault(),
            _ => false,
        }
    }

    fn is_within(&mut self, expr: &Expr, (least, most): (i64, i64)) -> bool {
        let range = self.bounds.range(expr);
        range.is_some_and(|(low, high)| least <= low && high <= most)
    }
}

pub(super) fn literal(expr: &Expr) -> Option<&Value> {
    match &expr.kind {
        ExprKind::Literal(value) => Some(value),
        _ => None,
    }
}

fn literals(exprs: &[Expr]) -> Option<Vec<Value>> {
    exprs.iter().map(|expr| literal(expr).cloned()).collect()
}

/// The parts of a block that only passes a value through a local, to check its range.
fn as_checked(expr: &Expr) -> Option<(LocalId, &Expr)> {
    if let ExprKind::Block(body, result) = &expr.kind
        && let ExprKind::Local(local) = result.kind
        && let [only] = &body[..]
        && let StmtKind::Assign(place, operand) = &only.kind
        && place.root == Root::Local(local)
    {
        return Some((local, operand));
    }
    None
}
