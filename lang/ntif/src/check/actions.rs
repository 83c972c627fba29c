//! Actions.

use super::{Checker, NewNames, coverage};
use crate::ast::{self, Action, ActionKind, Ident, TAU};
use crate::codes;
use crate::typed::{Block, Ending, Site, Step, StepKind};
use crate::types::OPEN;
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{Access, Arith, Cmp, Expr, ExprKind, Node, Op, TypeId, VarId};
use mcspec_syntax::Span;

/// The variables that an expression reads, each with its place.
pub(super) fn reads(expr: &Expr) -> Vec<(usize, Span)> {
    let mut found = Vec::new();
    Node::Expr(expr).walk(&mut |node| {
        if let Node::Expr(expr) = node
            && let ExprKind::Var(var) = expr.kind
        {
            found.push((var.index(), expr.span));
        }
    });
    found
}

impl Checker<'_> {
    pub(super) fn block(&mut self, actions: &[Action]) -> Block {
        let mut block = Vec::new();
        for action in actions {
            let (kind, span) = (self.action(action, &mut block), action.span);
            block.extend(kind.map(|kind| Step { kind, span }));
        }
        block
    }

    /// It may add a step to those `before` it.
    fn action(&mut self, action: &Action, before: &mut Block) -> Option<StepKind> {
        Some(match &action.kind {
            ActionKind::Null => return None,
            ActionKind::Assign(pairs) => {
                let assignment = |(target, value): &(ast::Expr, ast::Expr)| {
                    let target = self.target(target);
                    let value = self.expect(value, target.as_ref().map_or(&OPEN, |it| &it.2));
                    target.map(|(variable, path, _)| (variable, path, value))
                };
                StepKind::Assign(pairs.iter().filter_map(assignment).collect())
            }
            ActionKind::Any(pairs, guard) => {
                let choice = |(name, written): &(Ident, ast::Type)| {
                    let (ty, (variable, declared)) = (self.ty(written), self.written(name)?);
                    self.agree(&declared, &ty, written.span);
                    Some((variable, ty))
                };
                let choices = pairs.iter().filter_map(choice).collect();
                StepKind::Any(choices, guard.as_ref().map(|it| self.condition(it)))
            }
            ActionKind::Reset(names) => {
                let variables = names.iter().filter_map(|name| Some(self.written(name)?.0));
                StepKind::Reset(variables.collect())
            }
            ActionKind::Communicate(gate, offers) => self.communication(gate, offers, action.span),
            ActionKind::To(state) => {
                let found = self.scope.states.get(&state.name);
                if found.is_none() {
                    let known = self.scope.states.keys().map(String::as_str);
                    self.report.unknown("state", state, known);
                }
                StepKind::To(*found?)
            }
            ActionKind::Select(branches) => {
                StepKind::Select(branches.iter().map(|it| self.block(it)).collect())
            }
            ActionKind::Case(value, arms) => {
                let value = self.expr(value, &OPEN);
                let arm = |(pattern, body): &(ast::Pattern, ast::Block)| {
                    let pattern = self.pattern(pattern, &value.ty, NewNames::Refused);
                    (pattern, self.block(body))
                };
                let arms: Vec<_> = arms.iter().map(arm).collect();
                let patterns = arms.iter().map(|arm| &arm.0);
                let gap = coverage::gap(&self.imports, &value.ty, patterns);
                let gap = gap.filter(|_| value.ty != OPEN);
                self.scope.gaps.extend(gap.map(|gap| (action.span, gap)));
                StepKind::Case(value.expr, arms)
            }
            ActionKind::If(condition, then, otherwise) => StepKind::If(
                self.condition(condition),
                self.block(then),
                self.block(otherwise.as_deref().unwrap_or_default()),
            ),
            ActionKind::While(condition, body) => {
                let condition = self.condition(condition);
                let (body, ending) = self.round(&condition, body, Ending::Never);
                StepKind::While(condition, body, ending)
            }
            ActionKind::For(counter, ends, body) => {
                let [first, last] = ends.each_ref().map(|it| self.expect(it, &TypeExpr::Int));
                let ((variable, ty), span) = (self.written(counter)?, counter.span);
                self.agree(&TypeExpr::Int, &ty, span);
                let assign = |value| Step {
                    kind: StepKind::Assign(vec![(variable, Vec::new(), value)]),
                    span,
                };
                let read = self
                    .tables
                    .expr(ExprKind::Var(VarId::new(variable)), &ty, span);
                let apply = |op, other, ty| Expr::apply(op, vec![read.clone(), other], ty, span);
                let follows_itself = reads(&last).iter().any(|it| it.0 == variable);
                let condition = apply(Op::Compare(Cmp::Le), last, TypeId::BOOL);
                let ending = match follows_itself {
                    true => Ending::Unknown,
                    false => Ending::Certain,
                };
                let (mut body, ending) = self.round(&condition, body, ending);
                let next = apply(Op::Arith(Arith::Add), Expr::int(1, span), TypeId::INT);
                body.push(assign(next));
                before.push(assign(first));
                StepKind::While(condition, body, ending)
            }
        })
    }

    /// The body of a loop, which ends as `undisturbed` says unless it writes what the condition reads.
    fn round(&mut self, condition: &Expr, body: &[Action], undisturbed: Ending) -> (Block, Ending) {
        let earlier = self.scope.writes.len();
        let body = self.block(body);
        let writes = &self.scope.writes[earlier..];
        match reads(condition).iter().any(|read| writes.contains(&read.0)) {
            true => (body, Ending::Unknown),
            false => (body, undisturbed),
        }
    }

    fn communication(&mut self, name: &Ident, offers: &[ast::Offer], span: Span) -> StepKind {
        let gate = self.scope.gates.get(&name.name).copied();
        let gate = gate.filter(|_| name.name != TAU);
        if let (TAU, Some(offer)) = (name.name.as_str(), offers.first()) {
            let label = "to pass a value unseen, use a gate and `hide` it";
            self.report
                .error(codes::ARITY, "`tau` takes no offers", offer.span(), label);
        } else if gate.is_none() && name.name != TAU {
            let known = self.scope.gates.keys().map(String::as_str);
            self.report.unknown("gate", name, known.chain([TAU]));
        }
        let offer = |written: &ast::Offer| {
            if let ast::Offer::Receive(pattern) = written
                && let ast::PatternKind::Any(None) = pattern.kind
            {
                let (message, label) = ("this offer has no type", "write `any` and a type");
                self.report
                    .error(codes::MISMATCH, message, pattern.span, label);
            }
            self.offer(written, &OPEN, NewNames::Refused)
        };
        let offers = offers.iter().map(offer).collect();
        self.scope.sites.push(Site { gate, offers, span });
        StepKind::Communicate(self.scope.sites.len() - 1)
    }

    /// The variable, the way to the part, and the type of that.
    fn target(&mut self, target: &ast::Expr) -> Option<(usize, Vec<Access>, TypeExpr)> {
        let Some(whole) = target.kind.children().first() else {
            let (variable, ty) = self.written(target.root()?)?;
            return Some((variable, Vec::new(), ty));
        };
        let (variable, mut path, ty) = self.target(whole)?;
        let (access, ty) = match &target.kind {
            ast::ExprKind::Field(_, name) => {
                let (position, ty) = self.field(&ty, name)?;
                (Access::Field(position), ty)
            }
            indexing => {
                let (key, element) = self.indexed(&ty, whole.span);
                (
                    Access::Index(self.expect(&indexing.children()[1], &key)),
                    element,
                )
            }
        };
        path.push(access);
        Some((variable, path, ty))
    }

    fn written(&mut self, name: &Ident) -> Option<(usize, TypeExpr)> {
        let Some(&variable) = self.scope.names.get(&name.name) else {
            let known = self.scope.names.keys().map(String::as_str);
            self.report.unknown("variable", name, known);
            return None;
        };
        self.scope.writes.push(variable);
        Some((variable, self.scope.variables[variable].ty.clone()))
    }
}
