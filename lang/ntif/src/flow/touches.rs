//! What each point of a path does to names, in the order of evaluation.

use super::Point;
use crate::ast::{ActionKind, Expr, ExprKind, Ident, Offer, Pattern, PatternKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Touch {
    Use,
    Define,
    Reset,
}

/// Not every name here is a variable.
#[derive(Default)]
pub struct Touches<'a>(pub Vec<(Touch, &'a Ident)>);

impl<'a> Touches<'a> {
    pub(super) fn at(point: Point<'a>) -> Touches<'a> {
        let mut touches = Touches::default();
        match point {
            Point::Action(action) => touches.action(&action.kind),
            Point::Arm(action, index) => {
                if let ActionKind::Case(_, arms) = &action.kind {
                    touches.pattern(&arms[index].0);
                }
            }
            Point::Test(action) | Point::Increment(action) => {
                if let ActionKind::For(counter, [_, last], _) = &action.kind {
                    touches.0.push((Touch::Use, counter));
                    if let Point::Test(_) = point {
                        touches.expr(last);
                    }
                }
            }
            Point::State | Point::End(_) => {}
        }
        touches
    }

    pub fn offers(&mut self, offers: &'a [Offer]) {
        for offer in offers {
            match offer {
                Offer::Send(value) => self.expr(value),
                Offer::Receive(pattern) => self.pattern(pattern),
            }
        }
    }

    fn action(&mut self, kind: &'a ActionKind) {
        match kind {
            ActionKind::Assign(pairs) => {
                for (target, value) in pairs {
                    self.expr(value);
                    // The rest of a whole stays as it is, so must be there.
                    if !matches!(target.kind, ExprKind::Name(_)) {
                        self.expr(target);
                    }
                }
                self.all(Touch::Define, pairs.iter().filter_map(|it| it.0.root()));
            }
            ActionKind::Any(pairs, guard) => {
                self.all(Touch::Define, pairs.iter().map(|it| &it.0));
                guard.iter().for_each(|guard| self.expr(guard));
            }
            ActionKind::Reset(names) => self.all(Touch::Reset, names.iter()),
            ActionKind::Communicate(_, offers) => self.offers(offers),
            ActionKind::Case(test, _) | ActionKind::If(test, ..) | ActionKind::While(test, _) => {
                self.expr(test)
            }
            ActionKind::For(counter, [first, _], _) => {
                self.expr(first);
                self.0.push((Touch::Define, counter));
            }
            ActionKind::Null | ActionKind::To(_) | ActionKind::Select(_) => {}
        }
    }

    fn all(&mut self, touch: Touch, names: impl Iterator<Item = &'a Ident>) {
        self.0.extend(names.map(|name| (touch, name)));
    }

    fn pattern(&mut self, pattern: &'a Pattern) {
        match &pattern.kind {
            PatternKind::Name(name) => self.0.push((Touch::Define, name)),
            PatternKind::Constructor(_, parts) | PatternKind::Tuple(parts) => {
                parts.iter().for_each(|part| self.pattern(part))
            }
            PatternKind::Where(inner, guard) => {
                self.pattern(inner);
                self.expr(guard);
            }
            PatternKind::Any(_) | PatternKind::Literal(_) => {}
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name) => self.0.push((Touch::Use, name)),
            other => other.children().iter().for_each(|child| self.expr(child)),
        }
    }
}
