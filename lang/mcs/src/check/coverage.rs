//! Reports what a `match` misses, and the arms that it never reaches.

use super::{Checker, listed};
use crate::ast::{Arm, RangeEnd};
use crate::codes;
use crate::exhaustive::{self, Case, Coverage, GREATEST, LEAST, MAX_MISSING, Shape};
use crate::types::{Bound, Head, Ty};
use mcspec_syntax::Span;

/// The checker's types, as the walk sees them.
struct Values<'c, 'a> {
    checker: &'c mut Checker<'a>,
    ranges: Ranges,
    /// It met a range whose bounds only the constants can tell.
    met_constant: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ranges {
    Declared,
    /// So that a `_` after arms that cover a range is no cause for a warning.
    Ignored,
}

impl Checker<'_> {
    pub(super) fn check_arms(&mut self, ty: Ty, subject: Span, arms: &[Arm], cases: &[Case]) {
        let Some((widest, _)) = self.cover(ty, cases, Ranges::Ignored, subject) else {
            return;
        };
        for (arm, _) in arms
            .iter()
            .zip(widest.reached)
            .filter(|(_, reached)| !reached)
        {
            let warning = self.warning(
                codes::UNREACHABLE_PATTERN,
                "no value reaches this arm",
                arm.pattern.span,
            );
            self.report(warning.note("the arms before it match all that it matches"));
        }
        if widest.missing.is_empty() {
            return;
        }
        let Some((Coverage { missing, .. }, met_constant)) =
            self.cover(ty, cases, Ranges::Declared, subject)
        else {
            return;
        };
        let Some(first) = missing.first() else { return };
        let message = format!("this `match` does not cover {}", summary(&missing));
        let label = format!("this is `{}`", self.show(ty));
        let mut error = self.labelled(codes::NOT_EXHAUSTIVE, message, subject, label);
        if cases.iter().any(|case| case.guarded) {
            error = error.note("an arm with a guard does not count");
        }
        self.report(match met_constant || first == "_" {
            true if met_constant => {
                error.help("a bound depends on a constant, which can be set: add an arm `_ => ..`")
            }
            true => error.help("add an arm `_ => ..`"),
            false => error.help(format!("add an arm `{first} => ..`, or `_ => ..`")),
        });
    }

    pub(super) fn check_irrefutable(&mut self, ty: Ty, shape: Shape, span: Span) {
        let cases = [Case {
            shape,
            guarded: false,
        }];
        if let Some((Coverage { missing, .. }, _)) = self.cover(ty, &cases, Ranges::Declared, span)
            && !missing.is_empty()
        {
            let message = format!(
                "this pattern must match every value, but misses {}",
                summary(&missing)
            );
            let error = self.error(codes::NOT_EXHAUSTIVE, message, span);
            self.report(error.help("use `match`, `if let` or `let .. else`"));
        }
    }

    fn cover(
        &mut self,
        ty: Ty,
        cases: &[Case],
        ranges: Ranges,
        span: Span,
    ) -> Option<(Coverage, bool)> {
        let mut values = Values {
            checker: self,
            ranges,
            met_constant: false,
        };
        let coverage = exhaustive::cover(&mut values, ty, cases).zip(Some(values.met_constant));
        if coverage.is_none() {
            let message = "these patterns are too intricate to tell whether they cover every value";
            self.report(
                self.error(codes::TOO_COMPLEX, message, span)
                    .help("split them into nested `match`es"),
            );
        }
        coverage
    }
}

fn summary(missing: &[String]) -> String {
    match missing.len() < MAX_MISSING {
        true => listed(missing),
        false => format!("`{}` and more", missing[..MAX_MISSING - 1].join("`, `")),
    }
}

impl exhaustive::Space for Values<'_, '_> {
    fn variants(&mut self, ty: Ty) -> usize {
        match self.checker.types.head(ty) {
            Head::Bool => 2,
            Head::Tuple | Head::Array(_) => 1,
            Head::Data(data) => self.checker.variants(data).list.len(),
            _ => 0,
        }
    }

    fn fields(&mut self, ty: Ty, variant: usize) -> Vec<Ty> {
        let (head, args) = self.checker.types.view(ty);
        let data = match head {
            Head::Data(data) => data,
            Head::Array(Bound::Int(length)) => return vec![args[0]; length as usize],
            _ => return args.to_vec(),
        };
        let variants = self.checker.variants(data);
        let fields = variants.list[variant].fields.iter();
        fields
            .map(|field| self.checker.types.substitute(field.1, &args))
            .collect()
    }

    fn bounds(&mut self, ty: Ty) -> (i128, i128) {
        let (Head::Range(low, high, end), Ranges::Declared) =
            (self.checker.types.head(ty), self.ranges)
        else {
            return (LEAST, GREATEST);
        };
        let mut literal = |bound| match bound {
            Bound::Int(value) => Some(i128::from(value)),
            Bound::Const(_) => {
                self.met_constant = true;
                None
            }
        };
        let low = literal(low).unwrap_or(LEAST);
        let high = literal(high).map_or(GREATEST, |high| {
            high - i128::from(end == RangeEnd::Excluded)
        });
        (low, high.max(low))
    }

    fn show(&mut self, ty: Ty, variant: usize, mut parts: Vec<String>) -> String {
        let data = match self.checker.types.head(ty) {
            Head::Data(data) => data,
            Head::Bool => return (variant == 1).to_string(),
            Head::Array(_) => return format!("[{}]", parts.join(", ")),
            _ => return format!("({})", parts.join(", ")),
        };
        let variants = self.checker.variants(data);
        let (name, fields) = (variants.list[variant].name, &variants.list[variant].fields);
        match fields.first() {
            None => name.to_owned(),
            Some(("", _)) => format!("{name}({})", parts.join(", ")),
            Some(_) => {
                let told = fields.iter().zip(parts).filter(|(_, part)| part != "_");
                parts = told
                    .map(|(field, part)| format!("{}: {part}", field.0))
                    .collect();
                parts.extend((parts.len() < fields.len()).then(|| "..".to_owned()));
                format!("{name} {{ {} }}", parts.join(", "))
            }
        }
    }
}
