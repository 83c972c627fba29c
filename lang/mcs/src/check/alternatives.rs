//! The ways in which a pattern can match. Only an or-pattern that binds names has several.

use super::frame::Role;
use super::{Checker, Typed, listed};
use crate::ast::{Ident, Pattern};
use crate::codes;
use crate::exhaustive::Shape;
use mcspec_ir::{Expr, Logic};
use mcspec_syntax::Span;

/// Or-patterns that bind names multiply into at most this many alternatives.
const MAX_ALTERNATIVES: usize = 256;

pub struct Lowered<'a> {
    pub shape: Shape,
    /// Never empty; all bind the same names, in the same order.
    pub alternatives: Vec<Alternative<'a>>,
}

#[derive(Clone, Default)]
pub struct Alternative<'a> {
    /// Each may rely on those before it.
    pub tests: Vec<Expr>,
    pub parts: Vec<Part<'a>>,
}

#[derive(Clone)]
pub struct Part<'a> {
    pub name: &'a Ident,
    pub role: Role,
    pub value: Typed,
}

/// Joins them in order, in a tree of little height.
pub fn joined(logic: Logic, mut tests: Vec<Expr>, span: Span) -> Expr {
    if tests.len() < 2 {
        return tests
            .pop()
            .unwrap_or_else(|| Expr::bool(logic == Logic::And, span));
    }
    let later = tests.split_off(tests.len() / 2);
    Expr::logic(
        logic,
        joined(logic, tests, span),
        joined(logic, later, span),
    )
}

impl<'a> Checker<'a> {
    pub(super) fn limit(&mut self, alternatives: &mut Vec<Alternative>, times: usize, span: Span) {
        if alternatives.len() * times > MAX_ALTERNATIVES {
            let message =
                format!("this pattern binds its names in more than {MAX_ALTERNATIVES} ways");
            self.report(
                self.error(codes::TOO_COMPLEX, message, span)
                    .help("split it into nested `match`es"),
            );
            alternatives.truncate(1);
        }
    }

    pub(super) fn or_pattern(
        &mut self,
        written: &'a [Pattern],
        subject: &Typed,
        span: Span,
    ) -> Lowered<'a> {
        let (mut shapes, mut alternatives) = (Vec::new(), Vec::<Alternative>::new());
        for pattern in written {
            let lowered = self.pattern(pattern, subject);
            shapes.push(lowered.shape);
            for mut next in lowered.alternatives {
                next.parts.sort_by_key(|part| &part.name.name);
                if alternatives
                    .first()
                    .is_none_or(|first| self.agree(first, &next, pattern.span))
                {
                    alternatives.push(next);
                }
            }
        }
        let shape = Shape::Or(shapes);
        if alternatives[0].parts.is_empty() {
            let each = alternatives
                .into_iter()
                .map(|each| joined(Logic::And, each.tests, span));
            return Lowered::testing(shape, vec![joined(Logic::Or, each.collect(), span)]);
        }
        self.limit(&mut alternatives, 1, span);
        Lowered {
            shape,
            alternatives,
        }
    }

    fn agree(&mut self, first: &Alternative, other: &Alternative, span: Span) -> bool {
        let names = |of: &Alternative| -> Vec<String> {
            let prefix = |part: &Part| {
                if part.role == Role::Mutable {
                    "mut "
                } else {
                    ""
                }
            };
            of.parts
                .iter()
                .map(|part| format!("{}{}", prefix(part), part.name.name))
                .collect()
        };
        if names(first) != names(other) {
            let [first, other] = [first, other].map(|of| match of.parts.is_empty() {
                true => "nothing".to_owned(),
                false => listed(names(of)),
            });
            let label = format!("this binds {other}, but the first binds {first}");
            self.report(self.labelled(
                codes::BAD_PATTERN,
                "alternatives must bind the same names",
                span,
                label,
            ));
            return false;
        }
        let mut pairs = first.parts.iter().zip(&other.parts);
        pairs.all(|(a, b)| self.demand(a.value.ty, b.value.ty, b.name.span, None))
    }
}

impl<'a> Lowered<'a> {
    pub fn any() -> Lowered<'a> {
        Lowered::testing(Shape::Any, Vec::new())
    }

    pub fn testing(shape: Shape, tests: Vec<Expr>) -> Lowered<'a> {
        let parts = Vec::new();
        let alternatives = vec![Alternative { tests, parts }];
        Lowered {
            shape,
            alternatives,
        }
    }

    pub fn naming(mut self, name: &'a Ident, role: Role, subject: &Typed) -> Lowered<'a> {
        for alternative in &mut self.alternatives {
            let value = subject.clone();
            alternative.parts.push(Part { name, role, value });
        }
        self
    }
}
