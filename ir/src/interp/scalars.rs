//! The meaning of the operations on floating-point numbers and on strings.

use super::{MAX_WEIGHT, Problem};
use crate::{FloatOp, TextOp, Value};

pub(super) fn on_floats(op: FloatOp, args: &[Value]) -> Result<Value, Problem> {
    let x = |i: usize| decode_float(args[i].number());
    let whole = |exact: f64| match exact.abs() < 2f64.powi(63) {
        true => Ok(Value::Int(exact as i64)),
        false => Err(Problem::Overflow),
    };
    let result = match op {
        FloatOp::Truncate => return whole(x(0).trunc()),
        FloatOp::Round => {
            let down = x(0).floor();
            return whole(if x(0) - down < 0.5 { down } else { down + 1.0 });
        }
        FloatOp::FromInt => args[0].number() as f64,
        FloatOp::Add => x(0) + x(1),
        FloatOp::Sub => x(0) - x(1),
        FloatOp::Mul => x(0) * x(1),
        FloatOp::Div => x(0) / x(1),
        FloatOp::Neg => -x(0),
        FloatOp::Sqrt => x(0).sqrt(),
        FloatOp::Exp => x(0).exp(),
        FloatOp::Ln => x(0).ln(),
        FloatOp::Sin => x(0).sin(),
        FloatOp::Cos => x(0).cos(),
        FloatOp::Atan => x(0).atan(),
    };
    let finite = encode_float(result).map(Value::Int);
    finite.ok_or(Problem::Undefined("the result is no finite number"))
}

pub(super) fn on_text(op: TextOp, args: &[Value]) -> Result<Value, Problem> {
    let text = |i: usize| match &args[i] {
        Value::Str(text) => text.as_str(),
        _ => "",
    };
    let made = match op {
        TextOp::Concat if text(0).len() + text(1).len() > MAX_WEIGHT as usize => {
            return Err(Problem::TooLarge);
        }
        TextOp::Concat => [text(0), text(1)].concat(),
        TextOp::Code => {
            let code = text(0).chars().next().map(|c| u32::from(c).into());
            let empty = Problem::Undefined("the empty string has no first character");
            return code.map(Value::Int).ok_or(empty);
        }
        TextOp::Character => u32::try_from(args[0].number())
            .ok()
            .and_then(char::from_u32)
            .ok_or(Problem::Undefined("no character has this code"))?
            .into(),
        TextOp::Read(radix) => {
            let number = i64::from_str_radix(text(0), radix.into()).map(Value::Int);
            return number.map_err(|_| Problem::Undefined("this string is no 64-bit number"));
        }
        TextOp::Write(radix) => {
            let sign = if args[0].number() < 0 { "-" } else { "" };
            match (radix, args[0].number().unsigned_abs()) {
                (2, size) => format!("{sign}{size:b}"),
                (16, size) => format!("{sign}{size:X}"),
                (_, size) => format!("{sign}{size}"),
            }
        }
    };
    Ok(Value::str(&made))
}

/// The integer that stands for a finite number. Integers are in the order of their numbers.
pub fn encode_float(number: f64) -> Option<i64> {
    let size = number.abs().to_bits() as i64;
    let signed = if number < 0.0 { -size } else { size };
    number.is_finite().then_some(signed)
}

pub fn decode_float(code: i64) -> f64 {
    f64::from_bits(code.unsigned_abs()).copysign(code as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_keep_numbers_and_their_order() {
        let numbers = [f64::MIN, -1.5, -1e-300, 0.0, 0.1, 2.0, f64::MAX];
        let codes = numbers.map(|number| encode_float(number).unwrap());
        assert!(codes.is_sorted());
        assert_eq!(codes.map(decode_float), numbers);
        assert_eq!(encode_float(-0.0), encode_float(0.0));
        assert_eq!(encode_float(f64::NAN), None);
    }
}
