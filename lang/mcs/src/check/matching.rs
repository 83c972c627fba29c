//! Matches a subject against a pattern: one test, and the locals that the pattern names.

use super::alternatives::{Alternative, joined};
use super::frame::Role;
use super::{Checker, Typed};
use crate::ast::{self, Ident, Pattern, PatternKind};
use crate::exhaustive::Shape;
use crate::types::Ty;
use mcspec_ir::{Block, Expr, ExprKind, LocalId, Logic, Root, Stmt};

/// New locals, each with its value.
pub type Binds = Vec<(LocalId, Expr)>;

pub struct Matched {
    pub test: Expr,
    /// To run once the test holds.
    pub binds: Binds,
    /// `None` if the pattern has an error.
    pub shape: Option<Shape>,
}

pub fn assignments(binds: Binds) -> Block {
    let assign = |(local, value)| Stmt::assign(Root::Local(local), value);
    binds.into_iter().map(assign).collect()
}

/// Where a pattern cannot fail, a lone name is always a new one.
pub fn simple_name(pattern: &Pattern) -> Option<&Ident> {
    match &pattern.kind {
        PatternKind::Path(path) => path.bare(),
        PatternKind::Mutable(name) => Some(name),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    /// Names a local, or the parts of it, by a pattern that cannot fail.
    pub(super) fn bind_slot(&mut self, pattern: &'a Pattern, slot: LocalId, ty: Ty) -> Binds {
        let Some(name) = simple_name(pattern) else {
            let subject = self.read(slot, ty, pattern.span);
            return self.irrefutable(pattern, &subject);
        };
        if name.is_capitalised()
            && (name.name == "None" || self.names.variants.contains_key(name.name.as_str()))
        {
            let message = format!("`{}` is a variant, so it cannot name a local", name.name);
            let error = self.error(crate::codes::BAD_PATTERN, message, name.span);
            self.report(error.help("to test for it, write `==`, `match` or `if let`"));
        }
        let mutable = matches!(pattern.kind, PatternKind::Mutable(_));
        self.name_slot(
            name,
            slot,
            ty,
            if mutable { Role::Mutable } else { Role::Fixed },
        );
        Binds::new()
    }

    pub(super) fn irrefutable(&mut self, pattern: &'a Pattern, subject: &Typed) -> Binds {
        let matched = self.refutable(pattern, subject, None);
        if let Some(shape) = matched.shape {
            self.check_irrefutable(subject.ty, shape, pattern.span);
        }
        matched.binds
    }

    /// Declares the pattern's names. The subject must be cheap to read again.
    pub(super) fn refutable(
        &mut self,
        pattern: &'a Pattern,
        subject: &Typed,
        guard: Option<&'a ast::Expr>,
    ) -> Matched {
        let (errors, span) = (self.errors, pattern.span);
        let lowered = self.pattern(pattern, subject);
        let sound = self.errors == errors && !self.types.has_error(subject.ty);
        let mut alternatives = lowered.alternatives;
        let names: Vec<_> = alternatives[0]
            .parts
            .iter()
            .map(|part| (part.name, part.role))
            .collect();
        self.report_duplicates(names.iter().map(|name| name.0), "the name");
        let copies = match alternatives.len() {
            1 => 1,
            several => several * (names.len() + 1),
        };
        let tests = self.copying(if guard.is_some() { copies } else { 1 }, span, |checker| {
            let each = alternatives
                .iter_mut()
                .map(|each| checker.guarded(each, &names, guard, pattern));
            each.collect::<Vec<Expr>>()
        });
        let tests = tests.unwrap_or_default();
        let mut binds = Binds::new();
        for (at, (name, role)) in names.into_iter().enumerate() {
            let mut values = alternatives.iter().map(|each| each.parts[at].value.clone());
            let Some(mut value) = values.next_back() else {
                continue;
            };
            for (test, earlier) in tests.iter().zip(values).rev() {
                let choice = ExprKind::If(Box::new([test.clone(), earlier.expr, value.expr]));
                value = self.typed(choice, self.types.erase(value.ty), span);
            }
            let local = self.temporary(value.ty, name.span);
            self.name_slot(name, local, value.ty, role);
            binds.push((local, value.expr));
        }
        Matched {
            test: joined(Logic::Or, tests, span),
            binds,
            shape: sound.then_some(lowered.shape),
        }
    }

    fn guarded(
        &mut self,
        alternative: &mut Alternative<'a>,
        names: &[(&'a Ident, Role)],
        guard: Option<&'a ast::Expr>,
        pattern: &Pattern,
    ) -> Expr {
        let mut tests = std::mem::take(&mut alternative.tests);
        tests.extend(guard.map(|guard| {
            self.scoped(|checker| {
                for ((name, _), part) in names.iter().zip(&alternative.parts) {
                    checker
                        .locals
                        .declare(name, part.value.clone(), Role::Alias);
                }
                checker.check(guard, Ty::BOOL)
            })
        }));
        joined(Logic::And, tests, pattern.span)
    }
}
