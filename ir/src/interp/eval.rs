//! The meaning of expressions.

use super::{
    Domain, Frame, Halt, MAX_DEPTH, MAX_WEIGHT, Machine, Problem, apply, cost, fault, limit,
};
use crate::{Clause, Expr, ExprKind, Logic, Op, Quantifier, Type, TypeId, Value};
use mcspec_syntax::Location;

impl Machine<'_> {
    pub(super) fn eval(&mut self, expr: &Expr, frame: &mut Frame) -> Result<Value, Halt> {
        match &expr.kind {
            ExprKind::Literal(value) => Ok(value.clone()),
            ExprKind::Local(local) => Ok(frame.values[local.index()].clone()),
            ExprKind::Var(var) => Ok(self.state[var.index()].clone()),
            _ => self.nested(frame.at(expr.span), |machine| machine.compound(expr, frame)),
        }
    }

    pub(super) fn eval_all(
        &mut self,
        exprs: &[Expr],
        frame: &mut Frame,
    ) -> Result<Vec<Value>, Halt> {
        exprs.iter().map(|expr| self.eval(expr, frame)).collect()
    }

    pub(super) fn domain(&mut self, expr: &Expr, frame: &mut Frame) -> Result<Domain, Halt> {
        let ExprKind::Apply(op @ (Op::Range | Op::RangeInclusive), bounds) = &expr.kind else {
            return self.eval(expr, frame).map(Domain::Items);
        };
        let (low, high) = (
            self.eval(&bounds[0], frame)?.number(),
            self.eval(&bounds[1], frame)?.number(),
        );
        Ok(match high.checked_sub(i64::from(*op == Op::Range)) {
            Some(high) => Domain::Range(low, high),
            None => Domain::Range(1, 0),
        })
    }

    /// Applies an operation. `subject` names its first operand, whose type is `of`.
    pub(super) fn operate(
        &mut self,
        op: Op,
        args: &[Value],
        location: Location,
        (subject, of): (&dyn Fn() -> String, TypeId),
    ) -> Result<Value, Halt> {
        let problem = match apply(op, args, &self.model.types) {
            Ok(value) => return self.spend(cost(&value), location).map(|()| value),
            Err(problem) => problem,
        };
        let types = &self.model.types;
        let message = match (problem, &types[of]) {
            (Problem::Undefined(why), _) => why.to_owned(),
            (Problem::Overflow, _) if matches!(op, Op::Float(_)) => {
                "this number does not fit in 64 bits".into()
            }
            (Problem::Overflow, _) => {
                let operands: Vec<String> = args.iter().map(|arg| types.show(arg, of)).collect();
                format!("arithmetic on {} overflows 64 bits", operands.join(" and "))
            }
            (Problem::DivisionByZero, _) => format!("{} is divided by zero", args[0].number()),
            (Problem::BadDistance, _) if op == Op::Pow => {
                format!("the exponent {} is negative", args[1].number())
            }
            (Problem::BadDistance, _) => format!("the shift {} is outside 0..64", args[1].number()),
            (Problem::NoElement, Type::Opaque) => "there is no such element".into(),
            (Problem::NoElement, Type::Map(key, _)) => {
                let hint = if op == Op::Update {
                    "; `put` adds one"
                } else {
                    ""
                };
                format!(
                    "{} has no key {}{hint}",
                    subject(),
                    types.show(&args[1], *key)
                )
            }
            (Problem::NoElement, _) => {
                let (index, length) = (args[1].number(), args[0].items().len());
                format!(
                    "{} has no element {index}: its length is {length}",
                    subject()
                )
            }
            (Problem::Empty, _) => format!("{} is empty", subject()),
            (Problem::TooLarge, _) => {
                let size = format!("more than {MAX_WEIGHT} parts or {MAX_DEPTH} levels");
                return Err(limit(location, format!("this builds a value of {size}")));
            }
        };
        Err(fault(location, message))
    }

    fn compound(&mut self, expr: &Expr, frame: &mut Frame) -> Result<Value, Halt> {
        let location = frame.at(expr.span);
        match &expr.kind {
            ExprKind::Apply(op, operands) => self.application(*op, operands, expr, frame),
            ExprKind::Call(function, args) => {
                let args = self.eval_all(args, frame)?;
                self.call(*function, args, location)
            }
            ExprKind::Logic(logic, sides) => {
                match (logic, self.eval(&sides[0], frame)?.is_true()) {
                    (Logic::And, false) => Ok(Value::Bool(false)),
                    (Logic::Or, true) | (Logic::Implies, false) => Ok(Value::Bool(true)),
                    _ => self.eval(&sides[1], frame),
                }
            }
            ExprKind::If(parts) => {
                let branch = if self.eval(&parts[0], frame)?.is_true() {
                    1
                } else {
                    2
                };
                self.eval(&parts[branch], frame)
            }
            ExprKind::Block(body, result) => {
                self.run(body, frame)?;
                self.eval(result, frame)
            }
            ExprKind::Quantify {
                quantifier,
                local,
                domain,
                body,
            } => {
                let decisive = *quantifier == Quantifier::Exists;
                for value in self.domain(domain, frame)?.iter() {
                    self.spend(1, location)?;
                    frame.values[local.index()] = value;
                    if self.eval(body, frame)?.is_true() == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Ok(Value::Bool(!decisive))
            }
            ExprKind::Collect {
                into,
                clauses,
                item,
            } => {
                let mut items = Vec::new();
                self.collect(clauses, item, frame, &mut items)?;
                self.operate(
                    Op::Convert(*into),
                    &[Value::list(items)],
                    location,
                    (&String::new, expr.ty),
                )
            }
            _ => unreachable!("leaves are handled by `eval`, and instantiation removes the rest"),
        }
    }

    fn application(
        &mut self,
        op: Op,
        operands: &[Expr],
        whole: &Expr,
        frame: &mut Frame,
    ) -> Result<Value, Halt> {
        if op == Op::Contains
            && let ExprKind::Apply(Op::Range | Op::RangeInclusive, _) = operands[0].kind
            && let Domain::Range(low, high) = self.domain(&operands[0], frame)?
        {
            return Ok(Value::Bool(
                (low..=high).contains(&self.eval(&operands[1], frame)?.number()),
            ));
        }
        let args = self.eval_all(operands, frame)?;
        self.check_fields(op, &args, operands, whole.ty, frame)?;
        let (model, first) = (self.model, operands.first().unwrap_or(whole));
        let subject = || match first.kind {
            ExprKind::Var(var) => format!("`{}`", model.variables[var.index()].name),
            ExprKind::Local(local) if !frame.locals[local.index()].name.is_empty() => {
                format!("`{}`", frame.locals[local.index()].name)
            }
            _ => model.types.show(&args[0], first.ty),
        };
        self.operate(op, &args, frame.at(whole.span), (&subject, first.ty))
    }

    fn check_fields(
        &self,
        op: Op,
        args: &[Value],
        operands: &[Expr],
        ty: TypeId,
        frame: &Frame,
    ) -> Result<(), Halt> {
        let record = match (op, &self.model.types[ty]) {
            (Op::Tuple, Type::Struct { record, .. }) => record,
            (Op::Variant(tag), Type::Enum { variants, .. }) => &variants[tag as usize],
            _ => return Ok(()),
        };
        for ((value, operand), (field, ty)) in args.iter().zip(operands).zip(&record.fields) {
            self.check(value, *ty, frame.at(operand.span), || {
                match field.as_str() {
                    "" => format!("a field of `{}`", record.name),
                    _ => format!("`{field}` of `{}`", record.name),
                }
            })?;
        }
        Ok(())
    }

    fn collect(
        &mut self,
        clauses: &[Clause],
        item: &Expr,
        frame: &mut Frame,
        items: &mut Vec<Value>,
    ) -> Result<(), Halt> {
        match clauses.split_first() {
            None => items.push(self.eval(item, frame)?),
            Some((Clause::For(local, domain), rest)) => {
                for value in self.domain(domain, frame)?.iter() {
                    self.spend(1, frame.at(domain.span))?;
                    frame.values[local.index()] = value;
                    self.collect(rest, item, frame, items)?;
                }
            }
            Some((Clause::Let(local, value), rest)) => {
                frame.values[local.index()] = self.eval(value, frame)?;
                self.collect(rest, item, frame, items)?;
            }
            Some((Clause::If(condition), rest)) => {
                if self.eval(condition, frame)?.is_true() {
                    self.collect(rest, item, frame, items)?;
                }
            }
        }
        Ok(())
    }
}
