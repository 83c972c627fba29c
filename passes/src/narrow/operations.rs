//! What each primitive operation makes of hulls.

use super::hull::Hull;
use mcspec_ir::{Arith, Cmp, Collection, Op};
use std::cmp::Ordering::{Equal, Greater, Less};

/// No operand is [`Hull::Nothing`].
pub(super) fn apply(op: Op, args: &[Hull]) -> Hull {
    let items = |item: Hull, most: i64| Hull::Items(item.into(), most);
    let plus = |item: Hull, more: i64| {
        items(
            args[0].item().join(&item),
            args[0].most_items().saturating_add(more),
        )
    };
    let may = |side: usize, truth: bool| args[side].may_be(truth);
    match op {
        Op::Not => truths(may(0, true), may(0, false)),
        Op::And => truths(may(0, false) || may(1, false), may(0, true) && may(1, true)),
        Op::Or => truths(may(0, false) && may(1, false), may(0, true) || may(1, true)),
        Op::Compare(cmp) => compare(cmp, &args[0], &args[1]),
        Op::Neg => arithmetic(Arith::Sub, &Hull::Numbers(0, 0), &args[0]),
        Op::Abs => Hull::numbers(0, magnitude(&args[0])),
        Op::Arith(arith) => arithmetic(arith, &args[0], &args[1]),
        Op::Div if let (least @ 1.., most) = args[1].ends() => {
            let [low, high] = <[i128; 2]>::from(args[0].ends())
                .map(|end| [least, most].map(|by| end.div_euclid(by)));
            Hull::numbers(low[0].min(low[1]), high[0].max(high[1]))
        }
        Op::Rem => Hull::numbers(0, magnitude(&args[1]) - 1),

        Op::Tuple => Hull::tuple(args.to_vec()),
        Op::Field(field) => args[0].field(field as usize),
        Op::Variant(tag) => Hull::variants([(tag, Hull::tuple(args.to_vec()))]),
        Op::Payload { variant, field } => args[0].fields_of(variant).field(field as usize),
        Op::Is(tag) if let Hull::Variants(all) = &args[0] => truths(
            all.keys().any(|&other| other != tag),
            all.contains_key(&tag),
        ),

        Op::Make(Collection::Map) => {
            let pairs = args.chunks(2).map(|pair| Hull::tuple(pair.to_vec()));
            items(Hull::union(pairs), args.len() as i64 / 2)
        }
        Op::Make(_) => items(Hull::union(args.iter().cloned()), args.len() as i64),
        Op::RangeInclusive => {
            let (low, high) = (args[0].ends().0, args[1].ends().1);
            items(
                Hull::numbers(low, high),
                (high - low + 1).clamp(0, i64::MAX.into()) as i64,
            )
        }
        Op::Len => Hull::Numbers(0, args[0].most_items()),
        Op::First | Op::Last => args[0].item(),
        Op::Rest => items(args[0].item(), (args[0].most_items() - 1).max(0)),
        Op::Convert(_) | Op::Without | Op::Difference | Op::Intersection => args[0].clone(),
        Op::Append | Op::With => plus(args[1].clone(), 1),
        Op::Put => plus(Hull::tuple(args[1..].to_vec()), 1),
        Op::Concat | Op::Union => plus(args[1].item(), args[1].most_items()),
        Op::Keys => items(args[0].item().field(0), args[0].most_items()),
        Op::Values => items(args[0].item().field(1), args[0].most_items()),
        Op::Get => {
            let found = Hull::tuple(vec![args[0].item().field(1)]);
            Hull::variants([(0, Hull::tuple(Vec::new())), (1, found)])
        }
        Op::Is(_) | Op::Contains | Op::IsEmpty | Op::IsSubset => Hull::BOOL,
        _ => Hull::Any,
    }
}

fn truths(may_fail: bool, may_hold: bool) -> Hull {
    Hull::numbers((!may_fail).into(), may_hold.into())
}

fn compare(cmp: Cmp, a: &Hull, b: &Hull) -> Hull {
    let (Hull::Numbers(a_low, a_high), Hull::Numbers(b_low, b_high)) = (a, b) else {
        return Hull::BOOL;
    };
    let orders = [
        (Less, a_low < b_high),
        (Equal, a_low <= b_high && b_low <= a_high),
        (Greater, a_high > b_low),
    ];
    let may = |truth| (orders.iter()).any(|&(order, occurs)| occurs && cmp.accepts(order) == truth);
    truths(may(false), may(true))
}

fn arithmetic(arith: Arith, a: &Hull, b: &Hull) -> Hull {
    let [a, b] = [a, b].map(|hull| <[i128; 2]>::from(hull.ends()));
    let corners = a
        .into_iter()
        .flat_map(|x| b.map(|y| arith.exact(x as i64, y as i64)));
    Hull::union(corners.map(|corner| Hull::numbers(corner, corner)))
}

fn magnitude(hull: &Hull) -> i128 {
    let (low, high) = hull.ends();
    low.abs().max(high.abs())
}
