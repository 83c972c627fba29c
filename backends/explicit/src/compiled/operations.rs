//! Generates expressions: instructions for scalars, and calls of the runtime for the rest.

use super::emitter::{Emitter, StateIn, machine_type};
use super::runtime::{self, Site};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind, Value};
use cranelift_module::Module;
use mcspec_ir::{Arith, Cmp, Expr, ExprKind, FnId, Op, TypeId};

impl Emitter<'_, '_> {
    pub fn expr(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Literal(value) if expr.ty == TypeId::OPAQUE => {
                self.number(self.env.shared.interner.intern(value) as i64)
            }
            ExprKind::Literal(value) => self.b.ins().iconst(machine_type(expr.ty), value.number()),
            ExprKind::Local(local) => self.local(*local),
            ExprKind::Var(var) => self.read(*var),
            ExprKind::Apply(Op::Pick, operands) => self.pick(&operands[0], &operands[1..]),
            ExprKind::Apply(op, operands) => {
                let values: Vec<Value> =
                    operands.iter().map(|operand| self.expr(operand)).collect();
                self.instructions(*op, operands, &values)
                    .unwrap_or_else(|| self.operate(*op, operands, &values, expr.ty))
            }
            ExprKind::Call(callee, args) => {
                let result = self.call_function(*callee, args);
                self.narrow(result, expr.ty)
            }
            _ => unreachable!("unfolded code has no other expressions"),
        }
    }

    pub fn call_function(&mut self, callee: FnId, args: &[Expr]) -> Value {
        let state = match self.state {
            StateIn::Memory(address) => address,
            StateIn::Registers(_) => unreachable!("code that calls keeps the state in memory"),
        };
        let mut words = vec![
            self.context,
            state,
            self.b.ins().iadd_imm_s(self.calls_left, -1),
        ];
        for arg in args {
            let value = self.expr(arg);
            words.push(self.widen(value, arg.ty));
        }
        let id = self.env.code.function(callee, args.len());
        let callee = self.env.code.module.declare_func_in_func(id, self.b.func);
        let call = self.b.ins().call(callee, &words);
        self.check_status();
        self.b.inst_results(call)[0]
    }

    /// `None` for an operation that has no instructions of its own.
    fn instructions(&mut self, op: Op, operands: &[Expr], values: &[Value]) -> Option<Value> {
        if op != Op::Select && operands.iter().any(|operand| operand.ty == TypeId::OPAQUE) {
            return None;
        }
        let ins = self.b.ins();
        Some(match (op, values) {
            (Op::Not, &[a]) => ins.icmp_imm_u(IntCC::Equal, a, 0),
            (Op::And | Op::BitAnd, &[a, b]) => ins.band(a, b),
            (Op::Or | Op::BitOr, &[a, b]) => ins.bor(a, b),
            (Op::BitXor, &[a, b]) => ins.bxor(a, b),
            (Op::Compare(cmp), &[a, b]) => ins.icmp(condition(cmp), a, b),
            (Op::Select, &[test, then, otherwise]) => {
                match (constant(&operands[1]), constant(&operands[2])) {
                    (Some(1), Some(0)) => ins.uextend(I64, test),
                    _ => ins.select(test, then, otherwise),
                }
            }
            (Op::Wrapping(Arith::Add), &[a, b]) => ins.iadd(a, b),
            (Op::Wrapping(Arith::Sub), &[a, b]) => ins.isub(a, b),
            (Op::Wrapping(Arith::Mul), &[a, b]) => ins.imul(a, b),
            (Op::Arith(arith), &[a, b]) => {
                let (result, overflows) = match arith {
                    Arith::Add => ins.sadd_overflow(a, b),
                    Arith::Sub => ins.ssub_overflow(a, b),
                    Arith::Mul => ins.smul_overflow(a, b),
                };
                self.go_on_unless(overflows, self.exits.fault);
                result
            }
            (Op::Div | Op::Rem, &[a, b]) => self.divide(op, a, b, constant(&operands[1])),
            _ => return None,
        })
    }

    /// Euclidean, from the machine's truncating division, which must never see 0 or -1.
    fn divide(&mut self, op: Op, a: Value, mut b: Value, known: Option<i64>) -> Value {
        let mut by_minus_one = None;
        if known.is_none_or(|divisor| divisor <= 0) {
            self.go_on_if(b, self.exits.fault);
            let minus_one = self.b.ins().icmp_imm_s(IntCC::Equal, b, -1);
            if op == Op::Div {
                let least = self.b.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN);
                let overflows = self.b.ins().band(minus_one, least);
                self.go_on_unless(overflows, self.exits.fault);
                by_minus_one = Some(minus_one);
            }
            let one = self.number(1);
            b = self.b.ins().select(minus_one, one, b);
        }
        let truncated = self.b.ins().sdiv(a, b);
        let product = self.b.ins().imul(truncated, b);
        let remainder = self.b.ins().isub(a, product);
        // -1 where the remainder is negative, and there the divisor's sign, or else 0.
        let is_negative = self.b.ins().sshr_imm_u(remainder, 63);
        let sign = self.b.ins().sshr_imm_u(b, 63);
        let sign = self.b.ins().bor_imm_u(sign, 1);
        let correction = self.b.ins().band(is_negative, sign);
        if op == Op::Rem {
            let lift = self.b.ins().imul(correction, b);
            return self.b.ins().iadd(remainder, lift);
        }
        let quotient = self.b.ins().isub(truncated, correction);
        by_minus_one.map_or(quotient, |minus_one| {
            let negated = self.b.ins().ineg(quotient);
            self.b.ins().select(minus_one, negated, quotient)
        })
    }

    fn pick(&mut self, index: &Expr, options: &[Expr]) -> Value {
        let index = self.expr(index);
        if let Some(value) = self.pick_by_shift(index, options) {
            return value;
        }
        let (last, others) = options.split_last().expect("there is an option");
        let last = self.expr(last);
        (0..)
            .zip(others)
            .fold(last, |so_far, (i, option): (i64, &Expr)| {
                let (here, value) = (
                    self.b.ins().icmp_imm_s(IntCC::Equal, index, i),
                    self.expr(option),
                );
                self.b.ins().select(here, value, so_far)
            })
    }

    /// For variables that lie evenly spaced in one word, as the cells of a small array do.
    fn pick_by_shift(&mut self, index: Value, options: &[Expr]) -> Option<Value> {
        let field = |option: &Expr| {
            if let ExprKind::Var(var) = option.kind {
                Some(self.env.layout.field(var))
            } else {
                None
            }
        };
        let first = field(&options[0])?;
        let stride = field(options.get(1)?)?.shift.checked_sub(first.shift)?;
        let is_even = |(i, option): (u32, &Expr)| {
            field(option)
                == Some(super::layout::Field {
                    shift: first.shift + i * stride,
                    ..first
                })
        };
        // A wild index gives other bits: any number is a fine piece of rubbish, but not a handle.
        if first.kind == TypeId::OPAQUE || !(0..).zip(options).all(is_even) {
            return None;
        }
        let distance = self.b.ins().imul_imm_u(index, i64::from(stride));
        let distance = self.b.ins().iadd_imm_u(distance, i64::from(first.shift));
        let word = self.word(first.word);
        let shifted = self.b.ins().ushr(word, distance);
        Some(self.extract(shifted, first))
    }

    fn operate(&mut self, op: Op, operands: &[Expr], values: &[Value], kind: TypeId) -> Value {
        let room = *self.operand_room.get_or_insert_with(|| {
            self.b
                .create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3))
        });
        let size = &mut self.b.func.sized_stack_slots[room].size;
        *size = (*size).max(8 * values.len() as u32);
        for (i, (operand, &value)) in (0..).zip(operands.iter().zip(values)) {
            let word = self.widen(value, operand.ty);
            self.b.ins().stack_store(I64, word, room, 8 * i);
        }
        let site = self.number(self.env.shared.sites.len() as i64);
        self.env.shared.sites.push(Site {
            op,
            kinds: operands.iter().map(|operand| operand.ty).collect(),
        });
        let address = self.b.ins().stack_addr(I64, room, 0);
        let result = self.call(
            runtime::operate as *const (),
            &[self.context, site, address],
        );
        self.check_status();
        self.narrow(result, kind)
    }
}

fn constant(expr: &Expr) -> Option<i64> {
    if let ExprKind::Literal(mcspec_ir::Value::Int(number)) = expr.kind {
        Some(number)
    } else {
        None
    }
}

fn condition(cmp: Cmp) -> IntCC {
    match cmp {
        Cmp::Eq => IntCC::Equal,
        Cmp::Ne => IntCC::NotEqual,
        Cmp::Lt => IntCC::SignedLessThan,
        Cmp::Le => IntCC::SignedLessThanOrEqual,
        Cmp::Gt => IntCC::SignedGreaterThan,
        Cmp::Ge => IntCC::SignedGreaterThanOrEqual,
    }
}
