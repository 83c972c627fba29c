//! Types, as the interfaces of `.mcs` modules have them.

use mcspec_ir::module::{Bound, TypeExpr};
use std::mem::discriminant;

/// Agrees with every type: the argument of a bare `None`, or the type of something in error.
pub const OPEN: TypeExpr = TypeExpr::Generic(u32::MAX);

pub fn parts(ty: &TypeExpr) -> Vec<&TypeExpr> {
    match ty {
        TypeExpr::Tuple(parts) | TypeExpr::Data(_, parts) => parts.iter().collect(),
        TypeExpr::Array(part, _)
        | TypeExpr::List(part, _)
        | TypeExpr::Set(part)
        | TypeExpr::Option(part) => vec![part],
        TypeExpr::Map(key, value) => vec![key, value],
        _ => Vec::new(),
    }
}

pub fn map_parts(ty: &TypeExpr, mut map: impl FnMut(&TypeExpr) -> TypeExpr) -> TypeExpr {
    match ty {
        TypeExpr::Tuple(parts) => TypeExpr::Tuple(parts.iter().map(map).collect()),
        TypeExpr::Data(path, args) => TypeExpr::Data(path.clone(), args.iter().map(map).collect()),
        TypeExpr::Array(part, length) => TypeExpr::Array(map(part).into(), length.clone()),
        TypeExpr::List(part, most) => TypeExpr::List(map(part).into(), most.clone()),
        TypeExpr::Set(part) => TypeExpr::Set(map(part).into()),
        TypeExpr::Option(part) => TypeExpr::Option(map(part).into()),
        TypeExpr::Map(key, value) => TypeExpr::Map(map(key).into(), map(value).into()),
        plain => plain.clone(),
    }
}

/// Without its ranges and capacities.
pub fn widened(ty: &TypeExpr) -> TypeExpr {
    match ty {
        TypeExpr::Range(..) | TypeExpr::RangeInclusive(..) => TypeExpr::Int,
        TypeExpr::List(part, _) => TypeExpr::List(widened(part).into(), None),
        _ => map_parts(ty, widened),
    }
}

pub fn substituted(ty: &TypeExpr, args: &[TypeExpr]) -> TypeExpr {
    match ty {
        TypeExpr::Generic(position) => args.get(*position as usize).cloned().unwrap_or(OPEN),
        _ => map_parts(ty, |part| substituted(part, args)),
    }
}

/// A type that has the values of both; `None` if they do not mix.
pub fn join(a: &TypeExpr, b: &TypeExpr) -> Option<TypeExpr> {
    if a == b || *b == OPEN {
        return Some(a.clone());
    }
    if *a == OPEN {
        return Some(b.clone());
    }
    if is_integer(a) && is_integer(b) {
        return Some(TypeExpr::Int);
    }
    let (left, right) = (parts(a), parts(b));
    let have_one_head = match (a, b) {
        (TypeExpr::Data(a, _), TypeExpr::Data(b, _)) => a == b,
        (TypeExpr::Parameter(_), _) => false,
        (TypeExpr::Array(_, Bound::Int(a)), TypeExpr::Array(_, Bound::Int(b))) => a == b,
        _ => discriminant(a) == discriminant(b),
    };
    if !have_one_head || left.len() != right.len() {
        return None;
    }
    let joined = left.into_iter().zip(right).map(|(a, b)| join(a, b));
    let mut joined = joined.collect::<Option<Vec<_>>>()?.into_iter();
    let whole = map_parts(a, |_| joined.next().unwrap_or(OPEN));
    Some(match (whole, b) {
        (TypeExpr::List(part, most), TypeExpr::List(_, other)) if most != *other => {
            TypeExpr::List(part, None)
        }
        (whole, _) => whole,
    })
}

/// Learns type arguments from a type that stands where `declared` is wanted.
pub fn infer(declared: &TypeExpr, found: &TypeExpr, args: &mut [TypeExpr]) {
    if let TypeExpr::Generic(position) = declared {
        let known = &mut args[*position as usize];
        *known = join(known, found).unwrap_or_else(|| known.clone());
    } else if discriminant(declared) == discriminant(found) {
        let pairs = parts(declared).into_iter().zip(parts(found));
        pairs.for_each(|(declared, found)| infer(declared, found, args));
    }
}

pub fn is_integer(ty: &TypeExpr) -> bool {
    matches!(
        ty,
        TypeExpr::Int | TypeExpr::Range(..) | TypeExpr::RangeInclusive(..)
    )
}

/// The least and greatest value of a range, if no constant has a say in them.
pub fn literal_bounds(ty: &TypeExpr) -> Option<(i64, i64)> {
    match *ty {
        TypeExpr::Range(Bound::Int(low), Bound::Int(end)) => Some((low, end.checked_sub(1)?)),
        TypeExpr::RangeInclusive(Bound::Int(low), Bound::Int(high)) => Some((low, high)),
        _ => None,
    }
}

/// Whether every value of `inner` is known to be one of `outer`, given that the two mix.
pub fn covers(outer: &TypeExpr, inner: &TypeExpr) -> bool {
    if outer == inner || widened(outer) == *outer {
        return true;
    }
    match (outer, literal_bounds(outer), literal_bounds(inner)) {
        (_, Some(outer), Some(inner)) => outer.0 <= inner.0 && inner.1 <= outer.1,
        (TypeExpr::Range(..) | TypeExpr::RangeInclusive(..) | TypeExpr::List(_, Some(_)), ..) => {
            false
        }
        _ => (parts(outer).into_iter().zip(parts(inner))).all(|(a, b)| covers(a, b)),
    }
}

pub fn show(ty: &TypeExpr) -> String {
    let bound = |bound: &Bound| match bound {
        Bound::Int(number) => number.to_string(),
        Bound::Const(path) => path.name.clone(),
    };
    let inside = Vec::from_iter(parts(ty).into_iter().map(show)).join(", ");
    match ty {
        TypeExpr::Bool => "bool".into(),
        TypeExpr::Int => "int".into(),
        TypeExpr::Str => "str".into(),
        TypeExpr::Range(low, end) => format!("{}..{}", bound(low), bound(end)),
        TypeExpr::RangeInclusive(low, high) => format!("{}..={}", bound(low), bound(high)),
        TypeExpr::Tuple(_) => format!("({inside})"),
        TypeExpr::Array(_, length) => format!("[{inside}; {}]", bound(length)),
        TypeExpr::List(_, Some(most)) => format!("List<{inside}, {}>", bound(most)),
        TypeExpr::List(..) => format!("List<{inside}>"),
        TypeExpr::Set(_) => format!("Set<{inside}>"),
        TypeExpr::Map(..) => format!("Map<{inside}>"),
        TypeExpr::Option(_) => format!("Option<{inside}>"),
        TypeExpr::Data(path, args) if !args.is_empty() => format!("{}<{inside}>", path.name),
        TypeExpr::Data(path, _) | TypeExpr::Parameter(path) => path.name.clone(),
        TypeExpr::Generic(_) => "_".into(),
    }
}
