//! Patterns, and the constructs that bind them.

use super::Checker;
use crate::ast::{Binder, Case, Name, Pattern, PatternKind};
use crate::codes;
use crate::entity::{Entity, Kind};
use crate::lexer::Literal;
use crate::types::{Head, Ty};
use mcspec_syntax::{Diagnostic, Span, nearest};

impl Checker<'_> {
    /// Brings its variables into scope.
    pub(super) fn pattern(&mut self, pattern: &Pattern, expected: &Ty) {
        self.subpattern(pattern, expected, self.variables.len());
    }

    /// Checks the range, and then the guard and `body` with the pattern bound. `over` is what the
    /// range must be; with `None`, a list or a set.
    pub(super) fn binder(
        &mut self,
        binder: &Binder,
        over: Option<Head>,
        body: impl FnOnce(&mut Self),
    ) {
        let (range, element) = (self.fresh(), self.fresh());
        self.term(&binder.range, &range);
        let is_list = self.typing.unifier.shallow(&range).is(&Head::List);
        let head = over.unwrap_or(if is_list { Head::List } else { Head::Set });
        let wanted = Ty::of(head, [element.clone()]);
        self.expect(&range, &wanted, binder.range.span);
        self.conditionally(|checker| {
            checker.pattern(&binder.pattern, &element);
            binder.guard.iter().for_each(|guard| checker.guard(guard));
            body(checker);
        });
    }

    pub(super) fn case<T>(&mut self, case: &Case<T>, mut branch: impl FnMut(&mut Self, &T)) {
        let subject = self.fresh();
        self.term(&case.subject, &subject);
        let mut catch_all = None;
        for (pattern, body) in &case.arms {
            if let Some(name) = catch_all.take() {
                self.unreachable_arm(name, pattern.span);
            }
            if let PatternKind::Name(name, None) = &pattern.kind {
                catch_all = Some(name).filter(|name| self.scope.rival(&name.text).is_none());
            }
            self.conditionally(|checker| {
                checker.pattern(pattern, &subject);
                branch(checker, body);
            });
        }
    }

    /// The parts of a type that is expected to have this form. If it has another, they are new.
    pub(super) fn parts(&mut self, expected: &Ty, head: Head, count: usize) -> (Vec<Ty>, Ty) {
        let parts: Vec<Ty> = match self.typing.unifier.shallow(expected) {
            known if known.is(&head) && known.parts().len() == count => known.parts().to_vec(),
            _ => (0..count).map(|_| self.fresh()).collect(),
        };
        (parts.clone(), Ty::of(head, parts))
    }

    /// `first` is the position of the whole pattern's first variable.
    fn subpattern(&mut self, pattern: &Pattern, expected: &Ty, first: usize) {
        self.typing.types.insert(pattern.id, expected.clone());
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Literal(literal) => self.expect(&literal_type(literal), expected, span),
            PatternKind::Tuple(patterns) => {
                let (parts, whole) = self.parts(expected, Head::Tuple, patterns.len());
                self.expect(&whole, expected, span);
                for (pattern, part) in patterns.iter().zip(&parts) {
                    self.subpattern(pattern, part, first);
                }
            }
            PatternKind::List(patterns) => {
                let (element, whole) = self.parts(expected, Head::List, 1);
                self.expect(&whole, expected, span);
                for pattern in patterns {
                    self.subpattern(pattern, &element[0], first);
                }
            }
            PatternKind::Typed(inner, written) => {
                let ty = self.written(written);
                self.expect(&ty, expected, span);
                self.subpattern(inner, &ty, first);
            }
            PatternKind::Name(name, argument) => {
                let entity = self.scope.get(&name.text);
                let mut inner = Ty::Error;
                if entity.is_some_and(|entity| entity.is_constructor(&name.text)) {
                    let scheme = self.scope.function(&name.text).scheme.clone();
                    let (wanted, result) = self.instantiate(&scheme, name, pattern.id);
                    self.expect(&result, expected, span);
                    inner = self.arity(name, wanted, argument.as_ref().map(|it| it.span));
                } else if argument.is_some() {
                    self.misused(name, "a constructor", is_constructor);
                } else {
                    self.bind(name, expected, first);
                }
                if let Some(argument) = argument {
                    self.subpattern(argument, &inner, first);
                }
            }
        }
    }

    fn bind(&mut self, name: &Name, ty: &Ty, first: usize) {
        let Name { text, span } = name;
        let rival = self.scope.rival(text).map(|entry| &entry.entity);
        if let Some(entity @ Entity::Function(_)) = rival {
            let message = format!(
                "`{text}` is {}, so it cannot be in a pattern",
                entity.noun()
            );
            let error = self
                .error(codes::BAD_PATTERN, &message, *span, "")
                .help("give the variable another name; to test for the function's value, use `=`");
            self.report(self.with_origin(error, text));
        } else if self.variables[first..]
            .iter()
            .any(|(other, _)| other == text)
        {
            let message = format!("`{text}` occurs twice in this pattern");
            let error = self.error(codes::BAD_PATTERN, &message, *span, "");
            self.report(error.help("use two variables, and compare them with `=`"));
        }
        self.variables.push((text.clone(), ty.clone()));
    }

    fn unreachable_arm(&mut self, variable: &Name, arm: Span) {
        if self.doubtful.contains(&variable.text) {
            return;
        }
        let place = variable.span.at(self.file);
        let label = format!(
            "`{}` is a new variable, so it matches anything",
            variable.text
        );
        let warning = Diagnostic::warning(codes::UNREACHABLE_ARM, "this arm is never taken")
            .label(arm.at(self.file), "")
            .label(place, label);
        let constructors = self
            .scope
            .entries
            .iter()
            .filter(|it| is_constructor(&it.entity));
        let warning = match nearest(&variable.text, constructors.map(|it| it.name.as_str())) {
            Some(close) => warning.suggest(format!("did you mean `{close}`?"), place, close),
            None => warning,
        };
        self.report(warning);
    }
}

pub(super) fn literal_type(literal: &Literal) -> Ty {
    Ty::plain(match literal {
        Literal::Int(_) => Head::Int,
        Literal::Float(_) => Head::Float,
        Literal::Str(_) => Head::Str,
    })
}

fn is_constructor(entity: &Entity) -> bool {
    let function = entity.function();
    function.is_some_and(|function| matches!(function.kind, Kind::Constructor(_)))
}
