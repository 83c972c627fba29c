//! The meaning of the primitive functions on booleans, numbers and strings.

use super::Lowerer;
use super::code::enclose;
use crate::ast::{Term, TermKind};
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{
    Arith, Cmp, Collection, Expr, FloatOp, Logic, Note, Op, Root, Stmt, StmtKind, TextOp, TypeId,
};

impl Lowerer<'_> {
    pub(super) fn primitive_constant(&mut self, name: &str, ty: TypeId) -> Expr {
        let collection = match name {
            "true" | "false" => return Expr::bool(name == "true", self.span),
            "undef" => return self.undef(ty),
            "nil" => Collection::List,
            "emptyset" => Collection::Set,
            _ => Collection::Map,
        };
        let ty = self.defined_type(ty);
        let empty = self.empty(collection, ty);
        self.lift(empty)
    }

    pub(super) fn primitive(&mut self, name: &str, argument: &Term, ty: TypeId) -> Expr {
        let user = &format!("`{name}`");
        match (name, &argument.kind) {
            ("=>", TermKind::Tuple(sides)) => return self.implication(&sides[0], &sides[1]),
            ("member", TermKind::Tuple(sides)) if let Some(ends) = sides[1].interval() => {
                let (element, ends) = (self.term(&sides[0]), self.ends(ends));
                let element = self.atom(element);
                return self.is_between(&element, ends);
            }
            _ => {}
        }
        let args = self.operands(name, argument);
        if let Some(op) = on_any_values(name) {
            let [a, b] = [0, 1].map(|side| match op {
                Op::Order(_) => self.atom(args[side].clone()),
                _ => args[side].clone(),
            });
            return self.op(op, [a, b]);
        }
        match name {
            "not" => return args[0].clone().negated(),
            "=>" => return Expr::logic(Logic::Implies, args[0].clone(), args[1].clone()),
            "AG" | "AF" | "AX" | "EG" | "EF" | "EX" => {
                let cause = format!("{user} has no value in a state: use it in a `ctl` property");
                self.assert(Expr::bool(false, self.span), Note::Cause(cause));
                return Expr::bool(false, self.span);
            }
            _ => {}
        }
        let Some(op) = on_scalars(name) else {
            return self.on_collections(name, args, ty);
        };
        let mut args: Vec<Expr> = args.into_iter().map(|arg| self.scalar(arg, user)).collect();
        if name == "notb" {
            args.push(self.int(-1));
        }
        let ty = self.defined_type(ty);
        let result = match (op, self.written(ty)) {
            (Op::Div | Op::Rem, _) => self.divide(op, args),
            (_, TypeExpr::Tuple(_)) => {
                self.tuple(vec![Expr::apply(op, args, TypeId::INT, self.span)])
            }
            _ => Expr::apply(op, args, ty, self.span),
        };
        self.lift(result)
    }

    /// Whether a value that may be `undef` is within an interval.
    pub(super) fn is_between(&mut self, value: &Expr, ends: [Expr; 2]) -> Expr {
        let (range, number) = (self.op(Op::RangeInclusive, ends), self.payload(value));
        let within = self.op(Op::Contains, [range, number]);
        Expr::logic(Logic::And, self.is_defined(value), within)
    }

    /// The quotient rounds down, where the IR's leaves no negative remainder.
    pub(super) fn divide(&mut self, op: Op, args: Vec<Expr>) -> Expr {
        let [a, b] = [0, 1].map(|side| self.atom(args[side].clone()));
        let [result, remainder] = [op, Op::Rem].map(|op| self.op(op, [a.clone(), b.clone()]));
        let is_negative = self.op(Op::Compare(Cmp::Lt), [b.clone(), self.int(0)]);
        let is_inexact = self.op(Op::Compare(Cmp::Ne), [remainder, self.int(0)]);
        let correction = if op == Op::Div { self.int(-1) } else { b };
        let corrected = self.op(Op::Arith(Arith::Add), [result.clone(), correction]);
        self.either(
            Expr::logic(Logic::And, is_negative, is_inexact),
            corrected,
            result,
        )
    }

    /// As many as the function takes, however they are written.
    fn operands(&mut self, name: &str, argument: &Term) -> Vec<Expr> {
        let wanted = &self.scope.function(name).scheme.argument;
        match &argument.kind {
            _ if !wanted.is(&crate::types::Head::Tuple) => vec![self.term(argument)],
            TermKind::Tuple(parts) => parts.iter().map(|part| self.term(part)).collect(),
            _ => {
                let tuple = self.term(argument);
                let tuple = self.atom(tuple);
                (0..wanted.parts().len())
                    .map(|at| self.field(&tuple, at))
                    .collect()
            }
        }
    }

    fn scalar(&mut self, value: Expr, user: &str) -> Expr {
        let value = self.require(value, user);
        match self.written(value.ty) {
            TypeExpr::Tuple(_) => self.field(&value, 0),
            _ => value,
        }
    }

    fn implication(&mut self, premise: &Term, conclusion: &Term) -> Expr {
        let (premise, changes) = (self.term(premise), self.changes);
        let (mut code, conclusion) = self.apart(|it| it.term(conclusion));
        if changes == self.changes {
            return Expr::logic(Logic::Implies, premise, enclose((code, conclusion)));
        }
        let result = self.hold(Expr::bool(true, self.span));
        code.push(Stmt::assign(Root::Local(result), conclusion));
        self.push(StmtKind::If(premise, code, Vec::new()));
        self.get(result)
    }
}

/// The operations of two operands that take `undef` like any other value.
fn on_any_values(name: &str) -> Option<Op> {
    Some(match name {
        "and" => Op::And,
        "or" => Op::Or,
        "=" => Op::Compare(Cmp::Eq),
        "!=" => Op::Compare(Cmp::Ne),
        "<" => Op::Order(Cmp::Lt),
        "<=" => Op::Order(Cmp::Le),
        ">" => Op::Order(Cmp::Gt),
        ">=" => Op::Order(Cmp::Ge),
        _ => return None,
    })
}

fn on_scalars(name: &str) -> Option<Op> {
    Some(match name {
        "+" => Op::Arith(Arith::Add),
        "-" => Op::Arith(Arith::Sub),
        "*" => Op::Arith(Arith::Mul),
        "div" => Op::Div,
        "mod" => Op::Rem,
        "~" => Op::Neg,
        "abs" => Op::Abs,
        "andb" => Op::BitAnd,
        "orb" => Op::BitOr,
        "xorb" | "notb" => Op::BitXor,
        "lsh" => Op::Shl,
        "rsh" => Op::Shr,
        "fadd" => Op::Float(FloatOp::Add),
        "fsub" => Op::Float(FloatOp::Sub),
        "fmul" => Op::Float(FloatOp::Mul),
        "fdiv" => Op::Float(FloatOp::Div),
        "fneg" => Op::Float(FloatOp::Neg),
        "sqrt" => Op::Float(FloatOp::Sqrt),
        "exp" => Op::Float(FloatOp::Exp),
        "ln" => Op::Float(FloatOp::Ln),
        "sin" => Op::Float(FloatOp::Sin),
        "cos" => Op::Float(FloatOp::Cos),
        "arctan" => Op::Float(FloatOp::Atan),
        "floor" => Op::Float(FloatOp::Truncate),
        "round" => Op::Float(FloatOp::Round),
        "int_to_float" => Op::Float(FloatOp::FromInt),
        "##" => Op::Text(TextOp::Concat),
        "ord" => Op::Text(TextOp::Code),
        "chr" => Op::Text(TextOp::Character),
        "int_to_string" => Op::Text(TextOp::Write(10)),
        "int_to_hex" => Op::Text(TextOp::Write(16)),
        "int_to_bin" => Op::Text(TextOp::Write(2)),
        "hex_to_int" => Op::Text(TextOp::Read(16)),
        "bin_to_int" => Op::Text(TextOp::Read(2)),
        _ => return None,
    })
}
