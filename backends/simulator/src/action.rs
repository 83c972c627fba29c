//! An action as its user names it: `request`, `request(2)`, or a label such as `Pay` or `Pay !2`.

use mcspec_ir::{Model, Move, Mover, Type};

#[derive(Clone, Copy)]
pub(crate) struct Action<'a>(pub &'a str);

impl Action<'_> {
    pub fn exists(self, model: &Model) -> bool {
        model.movers().any(|mover| self.may_be(model, mover))
    }

    /// Whether some step of the mover could be of this action.
    pub fn may_be(self, model: &Model, mover: Mover) -> bool {
        self.names(model, mover) || self.is_label(model)
    }

    pub fn is(self, model: &Model, step: &Move) -> bool {
        let label = model.label(step);
        self.names(model, step.mover) || same(self.0, &label) || self.0 == gate(&label)
    }

    fn names(self, model: &Model, mover: Mover) -> bool {
        let own = &model.automaton(mover.automaton).name;
        self.0 == own || (self.0.starts_with(own) && same(self.0, &model.show_mover(mover)))
    }

    fn is_label(self, model: &Model) -> bool {
        let events = model
            .event
            .map(|var| &model.types[model.variables[var.index()].ty]);
        matches!(events, Some(Type::Enum { variants, .. })
            if variants.iter().any(|event| gate(&event.name) == gate(self.0)))
    }
}

/// A label without its values.
fn gate(label: &str) -> &str {
    label.split([' ', '!']).next().unwrap_or(label)
}

fn same(a: &str, b: &str) -> bool {
    a.replace(' ', "") == b.replace(' ', "")
}
