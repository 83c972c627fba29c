//! Unary and binary operators.

use super::declared::literal_value;
use super::{Checker, Typed};
use crate::ast::{self, BinaryOp, ExprKind as Syntax, RangeEnd};
use crate::types::{Bound, Head, Ty};
use mcspec_ir::{Arith, Block, Cmp, Expr, ExprKind, Logic, Op, TypeId};
use mcspec_syntax::Span;

type Sides = [ast::Expr; 2];

impl<'a> Checker<'a> {
    pub(super) fn unary(&mut self, op: Op, operand: &'a ast::Expr, ty: Ty, span: Span) -> Typed {
        let operand = self.expr(operand, Some(ty));
        // In `!x == 1` the mistake is the `!`, and the comparison need not be blamed as well.
        let ty = if operand.ty == Ty::ERROR {
            Ty::ERROR
        } else {
            ty
        };
        self.apply(op, vec![operand.expr], ty, span)
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        sides: &'a Sides,
        hint: Option<Ty>,
        span: Span,
    ) -> Typed {
        match op {
            BinaryOp::And => self.logic(Logic::And, sides, span),
            BinaryOp::Or => self.logic(Logic::Or, sides, span),
            BinaryOp::Implies => self.logic(Logic::Implies, sides, span),
            BinaryOp::Compare(cmp) => self.comparison(cmp, sides, span),
            BinaryOp::In => self.membership(sides, span),
            BinaryOp::Range => self.range_set(RangeEnd::Excluded, sides, span),
            BinaryOp::RangeInclusive => self.range_set(RangeEnd::Included, sides, span),
            _ => {
                let on_sets = matches!(op, BinaryOp::Sub | BinaryOp::BitAnd | BinaryOp::BitOr);
                let hint = hint.filter(|&hint| on_sets && self.types.head(hint) == Head::Set);
                let left = self.expr(&sides[0], hint);
                let operand = self.operand_type(op, &left);
                let right = self.check(&sides[1], operand);
                self.arithmetic(op, left, right, span)
            }
        }
    }

    fn logic(&mut self, logic: Logic, sides: &'a Sides, span: Span) -> Typed {
        let sides = Box::new([
            self.check(&sides[0], Ty::BOOL),
            self.check(&sides[1], Ty::BOOL),
        ]);
        Typed::boolean(Expr::new(ExprKind::Logic(logic, sides), TypeId::BOOL, span))
    }

    /// What the right side must be. Reports it if `op` does not take the left.
    pub(super) fn operand_type(&mut self, op: BinaryOp, left: &Typed) -> Ty {
        let head = self.types.head(left.ty);
        if matches!(head, Head::Unknown(_)) || operation(op, head).is_some() {
            return self.types.erase(left.ty);
        }
        let advice = match (op, head) {
            (BinaryOp::Add, Head::Set) => Some("write `a | b` for a union, or `s.with(x)`"),
            (BinaryOp::Add, Head::List(_)) => Some("write `a.concat(b)`, or `xs.append(x)`"),
            (_, Head::Bool) => Some("to count it, write `if c { 1 } else { 0 }`"),
            (_, Head::Generic(_) | Head::Parameter(_)) => Some(OPAQUE),
            _ => None,
        };
        self.unfit(
            left.ty,
            left.expr.span,
            "this operator does not take {}",
            advice,
        );
        Ty::ERROR
    }

    /// `right` was checked against [`Checker::operand_type`].
    pub(super) fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: Typed,
        right: Expr,
        span: Span,
    ) -> Typed {
        if let Head::Unknown(_) = self.types.head(left.ty) {
            self.unify(left.ty, Ty::INT, span);
        }
        match operation(op, self.types.head(left.ty)) {
            Some(op) => self.apply(op, vec![left.expr, right], self.types.erase(left.ty), span),
            None => {
                self.operand_type(op, &left);
                Typed::error(span)
            }
        }
    }

    fn comparison(&mut self, cmp: Cmp, sides: &'a Sides, span: Span) -> Typed {
        let backwards = self.needs_context(&sides[0], 4);
        let first = self.expr(&sides[usize::from(backwards)], None);
        let second = self.check(&sides[usize::from(!backwards)], first.ty);
        if !matches!(cmp, Cmp::Eq | Cmp::Ne) && !self.is_ordered(first.ty, span) {
            let advice = match self.types.head(first.ty) {
                Head::Set => "write `a.is_subset(b)`",
                Head::Generic(_) | Head::Parameter(_) => OPAQUE,
                _ => "integers, and tuples of them, have an order",
            };
            self.unfit(first.ty, first.expr.span, "{} has no order", Some(advice));
        }
        let mut operands = vec![first.expr, second];
        if backwards {
            operands.reverse();
        }
        self.apply(Op::Compare(cmp), operands, Ty::BOOL, span)
    }

    fn is_ordered(&mut self, ty: Ty, span: Span) -> bool {
        match self.types.view(ty) {
            (Head::Tuple, parts) => parts.iter().all(|&part| self.is_ordered(part, span)),
            _ => self.unify(Ty::INT, ty, span),
        }
    }

    /// Whether, within `depth` levels, it has a variant that only an expected type can place.
    fn needs_context(&self, e: &ast::Expr, depth: usize) -> bool {
        let inside = |part: &ast::Expr| depth > 0 && self.needs_context(part, depth - 1);
        let shared = |path: &ast::Path| {
            path.bare()
                .is_some_and(|name| self.is_shared_variant(&name.name))
        };
        match &e.without_parens().kind {
            Syntax::Path(path) => shared(path),
            Syntax::Call(call) => {
                shared(&call.callee)
                    || call.callee.last.is_capitalised() && call.args.iter().any(inside)
            }
            Syntax::Struct(literal) => shared(&literal.path),
            Syntax::Tuple(parts) | Syntax::Array(parts) => parts.iter().any(inside),
            Syntax::Repeat(parts) => inside(&parts[0]),
            Syntax::Collection(_, entries) => entries.iter().any(|entry| inside(&entry.first)),
            _ => false,
        }
    }

    fn membership(&mut self, [item, within]: &'a Sides, span: Span) -> Typed {
        if self.is_type(within) {
            let ty = self.declared_type(within);
            let (item, ty) = (self.check(item, ty), self.link(ty, within.span));
            return self.apply(Op::Fits(ty), vec![item], Ty::BOOL, span);
        }
        match &within.without_parens().kind {
            Syntax::Binary(BinaryOp::Range, _, ends) => {
                return self.between(item, ends, Cmp::Lt, span);
            }
            Syntax::Binary(BinaryOp::RangeInclusive, _, ends) => {
                return self.between(item, ends, Cmp::Le, span);
            }
            _ => {}
        }
        // In `phase in set[Idle, Busy]` the item tells what the elements are.
        let early = self.needs_context(within, 4).then(|| self.expr(item, None));
        let head = match (&within.without_parens().kind, &early) {
            (Syntax::Collection(mcspec_ir::Collection::Set, _), Some(_)) => Some(Head::Set),
            (Syntax::Collection(mcspec_ir::Collection::List, _), Some(_)) => Some(Head::List(None)),
            (Syntax::Array(all), Some(_)) => Some(Head::Array(Bound::Int(all.len() as i64))),
            _ => None,
        };
        let hint = head
            .zip(early.as_ref())
            .map(|(head, item)| self.types.make(head, &[item.ty]));
        let collection = self.expr(within, hint);
        let element = match self.types.view(collection.ty) {
            (Head::Array(_) | Head::List(_) | Head::Set | Head::Map, args) => args[0],
            (head, _) => {
                let advice = (head == Head::Tuple).then_some("a set is written `set[a, b]`");
                self.unfit(
                    collection.ty,
                    within.span,
                    "`in` needs a collection or a type, not {}",
                    advice,
                );
                Ty::ERROR
            }
        };
        let item = match early {
            Some(found) => self.conform(found, Some(element), item).expr,
            None => self.check(item, element),
        };
        self.apply(Op::Contains, vec![collection.expr, item], Ty::BOOL, span)
    }

    /// Two comparisons, so that the range is never built.
    fn between(&mut self, item: &'a ast::Expr, ends: &'a Sides, upper: Cmp, span: Span) -> Typed {
        let mut stmts = Block::new();
        let item = self.expr(item, Some(Ty::INT));
        let item = self.spill(item, &mut stmts).expr;
        let (low, high) = (self.check(&ends[0], Ty::INT), self.check(&ends[1], Ty::INT));
        let compare = |cmp, a, b| Expr::apply(Op::Compare(cmp), vec![a, b], TypeId::BOOL, span);
        let tests = vec![
            compare(Cmp::Le, low, item.clone()),
            compare(upper, item, high),
        ];
        self.apply(Op::And, tests, Ty::BOOL, span)
            .after(stmts, span)
    }

    fn range_set(&mut self, end: RangeEnd, ends: &'a Sides, span: Span) -> Typed {
        let operands = vec![self.check(&ends[0], Ty::INT), self.check(&ends[1], Ty::INT)];
        let element = match (literal_value(&ends[0]), literal_value(&ends[1])) {
            (Some(low), Some(high)) if low < high => self
                .types
                .make(Head::Range(Bound::Int(low), Bound::Int(high), end), &[]),
            _ => Ty::INT,
        };
        let op = match end {
            RangeEnd::Excluded => Op::Range,
            RangeEnd::Included => Op::RangeInclusive,
        };
        let ty = self.types.make(Head::Set, &[element]);
        self.apply(op, operands, ty, span)
    }
}

const OPAQUE: &str = "a type parameter could be any type, so it has only `==` and `!=`";

fn operation(op: BinaryOp, on: Head) -> Option<Op> {
    use BinaryOp::*;
    Some(match (on.erased(), op) {
        (Head::Int, Add) => Op::Arith(Arith::Add),
        (Head::Int, Sub) => Op::Arith(Arith::Sub),
        (Head::Int, Mul) => Op::Arith(Arith::Mul),
        (Head::Int, Div) => Op::Div,
        (Head::Int, Rem) => Op::Rem,
        (Head::Int, BitAnd) => Op::BitAnd,
        (Head::Int, BitOr) => Op::BitOr,
        (Head::Int, BitXor) => Op::BitXor,
        (Head::Int, Shl) => Op::Shl,
        (Head::Int, Shr) => Op::Shr,
        (Head::Bool, BitAnd) => Op::And,
        (Head::Bool, BitOr) => Op::Or,
        (Head::Bool, BitXor) => Op::Compare(Cmp::Ne),
        (Head::Set, BitAnd) => Op::Intersection,
        (Head::Set, BitOr) => Op::Union,
        (Head::Set, Sub) => Op::Difference,
        _ => return None,
    })
}
