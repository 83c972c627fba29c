//! Finds the premises of the implications in a predicate.

use mcspec_ir::{Expr, ExprKind, Logic, Op, Quantifier, TypeId};

/// For each `==>`: an expression, with the premise's span, that holds where the premise is true
/// for some value of the quantifiers around it.
pub(super) fn probes(predicate: &Expr) -> Vec<Expr> {
    let around = |inner: &Expr, wrap: &dyn Fn(Box<Expr>) -> ExprKind| {
        let wrapped = |probe: Expr| Expr {
            span: probe.span,
            kind: wrap(probe.into()),
            ty: TypeId::BOOL,
        };
        probes(inner).into_iter().map(wrapped).collect()
    };
    match &predicate.kind {
        ExprKind::Logic(logic, sides) => {
            let mut found = probes(&sides[0]);
            if *logic == Logic::Implies {
                found.push(sides[0].clone());
            }
            found.extend(probes(&sides[1]));
            found
        }
        ExprKind::Apply(Op::Not | Op::And | Op::Or, operands) => {
            operands.iter().flat_map(probes).collect()
        }
        ExprKind::If(parts) => {
            let never = || Expr::bool(false, predicate.span);
            let then: Vec<Expr> = around(&parts[1], &|probe| {
                ExprKind::If([parts[0].clone(), *probe, never()].into())
            });
            let otherwise = around(&parts[2], &|probe| {
                ExprKind::If([parts[0].clone(), never(), *probe].into())
            });
            [then, otherwise].concat()
        }
        ExprKind::Block(body, result) => {
            around(result, &|probe| ExprKind::Block(body.clone(), probe))
        }
        ExprKind::Quantify {
            local,
            domain,
            body,
            ..
        } => around(body, &|probe| ExprKind::Quantify {
            quantifier: Quantifier::Exists,
            local: *local,
            domain: domain.clone(),
            body: probe,
        }),
        _ => Vec::new(),
    }
}
