//! The operations of a module whose meaning depends on the types that they turn out to have.

use mcspec_ir::{
    Cmp, Collection, Expr, ExprKind, Logic, Note, Op, Stmt, StmtKind, Type, TypeId, Types, Value,
};

/// What [`Op::Undefined`] is at the type of `expr`.
pub(super) fn undefined(expr: &Expr, types: &mut Types) -> Expr {
    let Expr { ty, span, .. } = *expr;
    if matches!(types[ty], Type::Enum { .. }) {
        return Expr::literal(Value::variant(0, Vec::new()), ty, span);
    }
    let cause = Note::Cause("this is `undef`, which no boolean or tuple can be".into());
    let fault = StmtKind::Assert(Expr::bool(false, span), Some(cause));
    let list = types.add(Type::List(ty, None));
    let nothing = Expr::literal(Value::list(Vec::new()), list, span);
    let never = Expr::apply(Op::First, vec![nothing], ty, span);
    let block = ExprKind::Block(vec![Stmt::new(fault, span)], never.into());
    Expr::new(block, ty, span)
}

/// What [`Op::Order`] is for these operands.
pub(super) fn order(cmp: Cmp, operands: &[Expr], types: &mut Types) -> Expr {
    let (ty, span) = (operands[0].ty, operands[0].span.to(operands[1].span));
    let apply =
        |op, args: &[&Expr], ty| Expr::apply(op, args.iter().copied().cloned().collect(), ty, span);
    let test = |op, args: &[&Expr]| apply(op, args, TypeId::BOOL);
    let Type::Enum { .. } = types[ty] else {
        return Expr::bool(false, span);
    };
    let inner = types.field(ty, 1, 0);
    let payload = Op::Payload {
        variant: 1,
        field: 0,
    };
    let [mut a, mut b] = [0, 1].map(|side| apply(payload, &[&operands[side]], inner));
    if let Type::Map(key, value) = types[inner] {
        let pair = types.add(Type::Tuple(vec![key, value]));
        let pairs = types.add(Type::Set(pair));
        [a, b] = [a, b].map(|map| apply(Op::Convert(Collection::Set), &[&map], pairs));
    }
    let ordered = match types[a.ty] {
        Type::Int | Type::Str | Type::Tuple(_) => test(Op::Compare(cmp), &[&a, &b]),
        Type::Set(_) => {
            let within = match cmp {
                Cmp::Lt | Cmp::Le => test(Op::IsSubset, &[&a, &b]),
                _ => test(Op::IsSubset, &[&b, &a]),
            };
            match cmp {
                Cmp::Le | Cmp::Ge => within,
                _ => Expr::logic(Logic::And, within, test(Op::Compare(Cmp::Ne), &[&a, &b])),
            }
        }
        _ => return Expr::bool(false, span),
    };
    operands.iter().fold(ordered, |rest, operand| {
        Expr::logic(Logic::And, test(Op::Is(1), &[operand]), rest)
    })
}
