//! The range of an integer expression, from the types of its parts alone.

use crate::codes;
use mcspec_ir::{Arith, Expr, ExprKind, Op, TypeId, Value};
use mcspec_syntax::{Diagnostic, Location};

/// With both bounds.
pub type Range = (i64, i64);

/// `None` where the constants of the model are needed to tell, or the expression always faults.
pub fn range_of(expr: &Expr, of_type: &dyn Fn(TypeId) -> Option<Range>) -> Option<Range> {
    let range = |part| range_of(part, of_type);
    match &expr.kind {
        ExprKind::Literal(Value::Int(number)) => Some((*number, *number)),
        ExprKind::If(parts) => Some(hull(range(&parts[1])?, range(&parts[2])?)),
        ExprKind::Apply(Op::Index | Op::Field(_), _) => of_type(expr.ty),
        ExprKind::Apply(op, operands) if let [left, right] = &operands[..] => {
            combine(*op, range(left)?, range(right)?)
        }
        _ => of_type(expr.ty),
    }
}

/// The error, unless every value in `found` is one of `declared`.
pub fn misfit(
    name: &str,
    (found, value): (Range, Location),
    (declared, declaration): (Range, Option<Location>),
) -> Option<Diagnostic> {
    if hull(found, declared) == declared {
        return None;
    }
    let label = match found {
        (i64::MIN, i64::MAX) => "this can be any integer".to_owned(),
        (low, high) if low == high => format!("this is {low}"),
        (low, high) => format!("this can be anything from {low} to {high}"),
    };
    let shown = format!("int({}..{})", declared.0, declared.1);
    let message = format!("this value may not fit in `{name}`, which is an `{shown}`");
    let mut error = Diagnostic::error(codes::OUT_OF_RANGE, message).label(value, label);
    if let Some(declaration) = declaration {
        error = error.label(declaration, "declared here");
    }
    Some(match found.1 < declared.0 || declared.1 < found.0 {
        true => error.help("widen the range in the declaration"),
        false => error
            .note("a range follows from types alone, whatever an `if` has tested")
            .help(format!(
                "widen the declaration, or write `(...) as {shown}`: `safety` then checks the value"
            )),
    })
}

fn hull(a: Range, b: Range) -> Range {
    (a.0.min(b.0), a.1.max(b.1))
}

fn combine(op: Op, left: Range, right: Range) -> Option<Range> {
    let corners = |right: Range, apply: &dyn Fn(i64, i64) -> i128| {
        let all = [left.0, left.1].map(|a| [right.0, right.1].map(|b| apply(a, b)));
        let all = all.as_flattened().iter();
        let (low, high) = (*all.clone().min()?, *all.max()?);
        // What leaves 64 bits is a fault, and no value.
        let (low, high) = (low.max(i64::MIN.into()), high.min(i64::MAX.into()));
        (low <= high).then_some((low as i64, high as i64))
    };
    match op {
        Op::Arith(arith) => corners(right, &|a, b| Arith::exact(arith, a, b)),
        Op::Max => Some((left.0.max(right.0), left.1.max(right.1))),
        Op::Div => {
            let signs = [(right.0, right.1.min(-1)), (right.0.max(1), right.1)];
            let divisors = signs.into_iter().filter(|(low, high)| low <= high);
            let divide = |a, b| i128::from(a).div_euclid(i128::from(b));
            divisors
                .filter_map(|part| corners(part, &divide))
                .reduce(hull)
        }
        Op::Rem if left.0 == left.1 && right.0 == right.1 => {
            left.0.checked_rem_euclid(right.0).map(|rest| (rest, rest))
        }
        Op::Rem => {
            let most = right
                .0
                .unsigned_abs()
                .max(right.1.unsigned_abs())
                .checked_sub(1)? as i64;
            Some((0, if left.0 >= 0 { most.min(left.1) } else { most }))
        }
        _ => None,
    }
}
