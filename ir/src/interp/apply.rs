//! The meaning of each primitive operation.

use super::scalars::{on_floats, on_text};
use crate::{Collection, Op, Types, Value};

/// The most values that one value may be made of.
pub const MAX_WEIGHT: u32 = 1 << 24;
/// The most levels that one value may have.
pub const MAX_DEPTH: u32 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Overflow,
    DivisionByZero,
    /// A negative exponent, or a shift outside `0..64`.
    BadDistance,
    /// The second operand is no index or key of the first.
    NoElement,
    Empty,
    /// With the reason.
    Undefined(&'static str),
    /// Not a fault, but a limit: see [`MAX_WEIGHT`] and [`MAX_DEPTH`].
    TooLarge,
}

pub fn apply(op: Op, args: &[Value], types: &Types) -> Result<Value, Problem> {
    let value = compute(op, args, types)?;
    if value.weight() > MAX_WEIGHT || value.depth() > MAX_DEPTH {
        return Err(Problem::TooLarge);
    }
    Ok(value)
}

/// The fuel that building a value takes.
pub fn cost(value: &Value) -> i64 {
    value.items().len() as i64 / 16
}

fn compute(op: Op, args: &[Value], types: &Types) -> Result<Value, Problem> {
    let number = |i: usize| args[i].number();
    let items = |i: usize| args[i].items();
    let int = |exact: i128| {
        i64::try_from(exact)
            .map(Value::Int)
            .map_err(|_| Problem::Overflow)
    };
    let member = |set: usize, x: &Value| items(set).binary_search(x).is_ok();
    let keep = |wanted: &dyn Fn(&Value) -> bool| {
        args[0].with_items(items(0).iter().filter(|x| wanted(x)).cloned().collect())
    };
    let column = |i: usize| {
        items(0)
            .iter()
            .map(|pair| pair.items()[i].clone())
            .collect()
    };
    let split = || items(0).split_at(number(1).clamp(0, items(0).len() as i64) as usize);
    let distance = || {
        u32::try_from(number(1))
            .ok()
            .filter(|&n| n < 64)
            .ok_or(Problem::BadDistance)
    };
    Ok(match op {
        Op::Not => Value::Bool(!args[0].is_true()),
        Op::And => Value::Bool(args[0].is_true() && args[1].is_true()),
        Op::Or => Value::Bool(args[0].is_true() || args[1].is_true()),
        Op::Compare(cmp) => Value::Bool(cmp.accepts(args[0].cmp(&args[1]))),

        Op::Neg => int(-i128::from(number(0)))?,
        Op::Abs => int(i128::from(number(0)).abs())?,
        Op::Arith(arith) => int(arith.exact(number(0), number(1)))?,
        Op::Div | Op::Rem if number(1) == 0 => return Err(Problem::DivisionByZero),
        Op::Div => int(i128::from(number(0)).div_euclid(number(1).into()))?,
        Op::Rem => int(i128::from(number(0)).rem_euclid(number(1).into()))?,
        Op::Min => Value::Int(number(0).min(number(1))),
        Op::Max => Value::Int(number(0).max(number(1))),
        Op::Pow if number(1) < 0 => return Err(Problem::BadDistance),
        Op::Pow => {
            // Past 64, only -1, 0 and 1 have powers that fit, and those depend on parity alone.
            let exponent = number(1).min(64 + number(1) % 2) as u32;
            Value::Int(number(0).checked_pow(exponent).ok_or(Problem::Overflow)?)
        }
        Op::BitAnd => Value::Int(number(0) & number(1)),
        Op::BitOr => Value::Int(number(0) | number(1)),
        Op::BitXor => Value::Int(number(0) ^ number(1)),
        Op::Shl => int(i128::from(number(0)) << distance()?)?,
        Op::Shr => Value::Int(number(0) >> distance()?),

        Op::Tuple => Value::tuple(args.to_vec()),
        Op::Variant(tag) => Value::variant(tag, args.to_vec()),
        Op::Is(tag) => Value::Bool(number(0) == i64::from(tag)),
        Op::Field(field) | Op::Payload { field, .. } => items(0)[field as usize].clone(),

        Op::Make(Collection::Map) => Value::map(args.chunks(2).map(pair).collect()),
        Op::Make(collection) => collect(collection, args.to_vec()),
        Op::Repeat => Value::list(vec![args[0].clone(); sized(number(1).into())?]),
        Op::Range | Op::RangeInclusive => {
            let extra = i128::from(op == Op::RangeInclusive);
            let length = sized(i128::from(number(1)) - i128::from(number(0)) + extra)?;
            Value::set(
                (0..length)
                    .map(|i| Value::Int(number(0) + i as i64))
                    .collect(),
            )
        }
        Op::Len => Value::Int(items(0).len() as i64),
        Op::IsEmpty => Value::Bool(items(0).is_empty()),
        Op::Sum => items(0).iter().try_fold(Value::Int(0), |sum, x| {
            int(i128::from(sum.number()) + i128::from(x.number()))
        })?,
        Op::Contains => Value::Bool(match &args[0] {
            Value::Map(_) => args[0].find_key(&args[1]).is_ok(),
            Value::Set(_) => member(0, &args[1]),
            _ => items(0).contains(&args[1]),
        }),
        Op::Index => match (&args[0], &items(0)[position(&args[0], &args[1])?]) {
            (Value::Map(_), entry) => entry.items()[1].clone(),
            (_, element) => element.clone(),
        },
        Op::Update => {
            let mut all = items(0).to_vec();
            all[position(&args[0], &args[1])?] = if matches!(args[0], Value::Map(_)) {
                pair(&args[1..])
            } else {
                args[2].clone()
            };
            args[0].with_items(all)
        }
        Op::First => items(0).first().ok_or(Problem::Empty)?.clone(),
        Op::Last => items(0).last().ok_or(Problem::Empty)?.clone(),
        Op::Rest => args[0].with_items(items(0).get(1..).ok_or(Problem::Empty)?.to_vec()),
        Op::Append | Op::Push => Value::list([items(0), &args[1..]].concat()),
        Op::Concat => Value::list([items(0), items(1)].concat()),
        Op::Take => Value::list(split().0.to_vec()),
        Op::Skip => Value::list(split().1.to_vec()),
        Op::With => match items(0).binary_search(&args[1]) {
            Ok(_) => args[0].clone(),
            Err(at) => args[0].with_items([&items(0)[..at], &args[1..], &items(0)[at..]].concat()),
        },
        Op::Without if matches!(args[0], Value::Map(_)) => keep(&|pair| pair.items()[0] != args[1]),
        Op::Without => keep(&|x| *x != args[1]),
        Op::Union => Value::set([items(0), items(1)].concat()),
        Op::Intersection => keep(&|x| member(1, x)),
        Op::Difference => keep(&|x| !member(1, x)),
        Op::IsSubset => Value::Bool(items(0).iter().all(|x| member(1, x))),
        Op::Keys => Value::set(column(0)),
        Op::Values => Value::list(column(1)),
        Op::Put => Value::map([items(0), &[pair(&args[1..])]].concat()),
        Op::Get => match args[0].find_key(&args[1]) {
            Ok(at) => Value::variant(1, vec![items(0)[at].items()[1].clone()]),
            Err(_) => Value::variant(0, Vec::new()),
        },
        Op::Convert(collection) => collect(collection, items(0).to_vec()),
        Op::Fits(ty) => Value::Bool(types.misfit(&args[0], ty).is_none()),

        Op::Float(op) => on_floats(op, args)?,
        Op::Text(op) => on_text(op, args)?,
        // The interpreter asks before it gets here. To all others, nothing is known of the value.
        Op::Ask => return Err(Problem::TooLarge),
        Op::Undefined | Op::Order(_) | Op::Arguments => unreachable!("linking removes these"),

        Op::Wrapping(arith) => Value::Int(arith.exact(number(0), number(1)) as i64),
        Op::Select => args[if args[0].is_true() { 1 } else { 2 }].clone(),
        Op::Pick => args[1 + (number(0) as u64).min(args.len() as u64 - 2) as usize].clone(),
        Op::Tag => Value::Int(number(0)),
        Op::Nth => items(0)[number(1) as usize].clone(),
        Op::Gather(Collection::Map) => {
            let present = args.chunks(3).filter(|entry| entry[0].is_true());
            Value::map(present.map(|entry| pair(&entry[1..])).collect())
        }
        Op::Gather(collection) => {
            let present = args.chunks(2).filter(|entry| entry[0].is_true());
            collect(collection, present.map(|entry| entry[1].clone()).collect())
        }
    })
}

fn collect(collection: Collection, items: Vec<Value>) -> Value {
    match collection {
        Collection::List => Value::list(items),
        Collection::Set => Value::set(items),
        Collection::Map => Value::map(items),
    }
}

fn pair(key_and_value: &[Value]) -> Value {
    Value::tuple(key_and_value.to_vec())
}

fn position(collection: &Value, key: &Value) -> Result<usize, Problem> {
    let found = match collection {
        Value::Map(_) => collection.find_key(key).ok(),
        _ => usize::try_from(key.number())
            .ok()
            .filter(|&at| at < collection.items().len()),
    };
    found.ok_or(Problem::NoElement)
}

fn sized(length: i128) -> Result<usize, Problem> {
    if length > MAX_WEIGHT.into() {
        Err(Problem::TooLarge)
    } else {
        Ok(length.max(0) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_numbers(op: Op, left: i64, right: i64) -> Result<i64, Problem> {
        apply(
            op,
            &[Value::Int(left), Value::Int(right)],
            &Types::default(),
        )
        .map(|v| v.number())
    }

    #[test]
    fn division_is_euclidean() {
        for (a, b, quotient, remainder) in
            [(7, 2, 3, 1), (-7, 2, -4, 1), (7, -2, -3, 1), (-7, -2, 4, 1)]
        {
            assert_eq!(on_numbers(Op::Div, a, b), Ok(quotient));
            assert_eq!(on_numbers(Op::Rem, a, b), Ok(remainder));
        }
    }

    #[test]
    fn the_edges_of_64_bits_fault_and_never_wrap() {
        assert_eq!(on_numbers(Op::Div, i64::MIN, -1), Err(Problem::Overflow));
        assert_eq!(on_numbers(Op::Rem, i64::MIN, -1), Ok(0));
        assert_eq!(on_numbers(Op::Shl, 1, 63), Err(Problem::Overflow));
        assert_eq!(on_numbers(Op::Pow, 2, 63), Err(Problem::Overflow));
        assert_eq!(on_numbers(Op::Pow, -1, i64::MAX), Ok(-1));
        assert_eq!(
            on_numbers(Op::RangeInclusive, i64::MIN, i64::MAX),
            Err(Problem::TooLarge)
        );
    }
}
