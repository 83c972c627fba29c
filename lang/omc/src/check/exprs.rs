//! Expressions.

use super::types::{describe, is_basic, is_integer, known_range};
use super::{Checker, Context, Declared};
use crate::ast::{self, Binary, ExprKind as Written, Unary};
use crate::codes;
use crate::program::{Command, CommandKind, Size};
use crate::ranges::misfit;
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{Arith, Cmp, Expr, ExprKind, Op, Root, Stmt, TypeId};
use mcspec_syntax::Span;

/// Of a division whose operands are written out twice.
const MAX_DIVISION: usize = 10_000;

impl Checker<'_> {
    pub(super) fn expr(&mut self, written: &ast::Expr) -> Option<Expr> {
        let span = written.span;
        Some(match &written.kind {
            Written::Int(number) => Expr::int(*number, span),
            Written::Bool(truth) => Expr::bool(*truth, span),
            Written::Name(path) => self.name(path, span)?,
            Written::Index(parts) => self.element(parts, span)?,
            Written::Field(object, field) => self.field(object, field, span)?,
            Written::Call(path, args) => self.function_call(path, args, span)?,
            Written::Unary(Unary::Plus, operand) => self.integer(operand)?,
            Written::Unary(Unary::Minus, operand) => negative(self.integer(operand)?, span),
            Written::Unary(Unary::Not, operand) => {
                Expr::apply(Op::Not, vec![self.condition(operand)?], TypeId::BOOL, span)
            }
            Written::Binary(operator, sides) => self.binary(*operator, sides, span)?,
            Written::Conditional(parts) => {
                let (condition, sides) =
                    (self.condition(&parts[0]), self.alike(&parts[1], &parts[2]));
                let [then, otherwise] = sides?;
                let ty = if then.ty == TypeId::BOOL {
                    then.ty
                } else {
                    TypeId::INT
                };
                Expr::new(
                    ExprKind::If(Box::new([condition?, then, otherwise])),
                    ty,
                    span,
                )
            }
            Written::Ascription(operand, range) => {
                let (operand, ty) = (self.integer(operand), self.range_type(range));
                let ty = self.link_type(&ty?, span);
                let checked = self.add_local("", ty);
                let check = Stmt {
                    span,
                    ..Stmt::assign(Root::Local(checked), operand?)
                };
                let value = Expr::local(checked, ty, span);
                Expr::new(ExprKind::Block(vec![check], value.into()), ty, span)
            }
            Written::Select(range) => self.select(range, span)?,
        })
    }

    pub(super) fn integer(&mut self, written: &ast::Expr) -> Option<Expr> {
        self.expect(&TypeExpr::Int, written)
    }

    pub(super) fn condition(&mut self, written: &ast::Expr) -> Option<Expr> {
        self.expect(&TypeExpr::Bool, written)
    }

    /// An integer for any integer type, whatever its range, and a `bool` for `bool`.
    pub(super) fn expect(&mut self, wanted: &TypeExpr, written: &ast::Expr) -> Option<Expr> {
        let value = self.expr(written)?;
        let found = self.type_of(&value);
        if is_basic(found) && is_integer(found) == is_integer(wanted) {
            return Some(value);
        }
        let message = format!("expected {}, found {}", describe(wanted), describe(found));
        let error = self.error(codes::MISMATCH, message, written.span);
        self.fail(match found {
            TypeExpr::Bool => error.help("turn it into a number with `... ? 1 : 0`"),
            TypeExpr::Array(..) => error.help("name one element, as in `[0]`"),
            TypeExpr::Data(..) => error.help("name one of its fields"),
            _ => error.help("compare it, as in `... != 0`"),
        })
    }

    /// The value to store in a variable or a part of one, which it must be sure to fit.
    pub(super) fn assigned(
        &mut self,
        name: &str,
        target: &Declared,
        written: &ast::Expr,
    ) -> Option<Expr> {
        let Some(ty) = &target.ty else {
            return self.expr(written).and(None);
        };
        if !is_basic(ty) {
            let message = format!(
                "`{name}` is {}, and cannot be assigned as a whole",
                describe(ty)
            );
            let error = self.error(codes::MISMATCH, message, written.span);
            return self.fail(error.help("assign its integers and booleans one at a time"));
        }
        let value = self.expect(ty, written)?;
        if let (Some(found), Some(declared)) = (self.range(&value), known_range(ty)) {
            let (value, declaration) = (written.span.at(self.file), target.span.at(self.file));
            let error = misfit(name, (found, value), (declared, Some(declaration)));
            error.into_iter().for_each(|error| self.report(error));
        }
        Some(value)
    }

    pub(super) fn type_of(&self, expr: &Expr) -> &TypeExpr {
        &self.out.module.links.types[expr.ty.index()].0
    }

    /// Two integers or two booleans.
    fn alike(&mut self, left: &ast::Expr, right: &ast::Expr) -> Option<[Expr; 2]> {
        let Some(first) = self.expr(left) else {
            return self.expr(right).and(None);
        };
        let ty = self.type_of(&first).clone();
        if !is_basic(&ty) {
            let message = format!("expected an integer or a `bool`, found {}", describe(&ty));
            return self.fail(self.error(codes::MISMATCH, message, left.span));
        }
        Some([first, self.expect(&ty, right)?])
    }

    fn binary(&mut self, operator: Binary, sides: &[ast::Expr; 2], span: Span) -> Option<Expr> {
        let [left, right] = match operator {
            Binary::Compare(Cmp::Eq | Cmp::Ne) => self.alike(&sides[0], &sides[1])?.map(Some),
            Binary::Logic(_) => sides.each_ref().map(|side| self.condition(side)),
            _ => sides.each_ref().map(|side| self.integer(side)),
        };
        let sides = [left?, right?];
        Some(match operator {
            Binary::Logic(logic) => {
                Expr::new(ExprKind::Logic(logic, sides.into()), TypeId::BOOL, span)
            }
            Binary::Compare(cmp) => Expr::apply(Op::Compare(cmp), sides.into(), TypeId::BOOL, span),
            Binary::Arith(arith) => arithmetic(Op::Arith(arith), sides, span),
            Binary::Divide => self.toward_zero(Op::Div, sides, span)?,
            Binary::Remainder => self.toward_zero(Op::Rem, sides, span)?,
        })
    }

    /// The IR's division is Euclidean, which agrees with C's unless the dividend is negative.
    fn toward_zero(&mut self, op: Op, [dividend, divisor]: [Expr; 2], span: Span) -> Option<Expr> {
        if matches!(self.range(&dividend), Some((0.., _))) {
            return Some(arithmetic(op, [dividend, divisor], span));
        }
        let parts = [dividend.clone(), negative(dividend, span)].map(|part| {
            let part = arithmetic(Op::Max, [part, Expr::int(0, span)], span);
            arithmetic(op, [part, divisor.clone()], span)
        });
        let whole = arithmetic(Op::Arith(Arith::Sub), parts, span);
        if Size::of_expr(&whole).nodes > MAX_DIVISION {
            let error = self.error(codes::TOO_LARGE, "too many divisions are nested here", span);
            return self.fail(error.help("put a part of it in a local"));
        }
        Some(whole)
    }

    fn select(&mut self, range: &ast::Range, span: Span) -> Option<Expr> {
        let place = match self.frame.context {
            Context::Command => None,
            Context::Property => Some("a property, which is about one state"),
            Context::Constant => Some("a constant"),
        };
        if let Some(place) = place {
            let message = format!("`select` cannot be part of {place}");
            let error = self.error(codes::MISPLACED_SELECT, message, span);
            return self.fail(error.help("assign its value to a global in `run`"));
        }
        let ty = self.range_type(range)?;
        let ty = self.link_type(&ty, span);
        let chosen = self.add_local("select", ty);
        let kind = CommandKind::Select(chosen, ty);
        self.frame.selects.push(Command { kind, span });
        Some(Expr::local(chosen, ty, span))
    }
}

fn arithmetic(op: Op, operands: [Expr; 2], span: Span) -> Expr {
    Expr::apply(op, operands.into(), TypeId::INT, span)
}

fn negative(operand: Expr, span: Span) -> Expr {
    arithmetic(Op::Arith(Arith::Sub), [Expr::int(0, span), operand], span)
}
