//! What an assertion tells people: why it failed, or what the step has done so far.

use super::{Fault, Frame, Halt, Machine, fault};
use crate::{Note, Slot, TypeId, Value};
use mcspec_syntax::Location;

/// An update that the step has made.
pub(super) struct Update {
    function: String,
    key: Value,
    value: (Value, TypeId),
    location: Location,
}

impl Machine<'_> {
    pub(super) fn passed(&mut self, note: &Note, location: Location, frame: &Frame) {
        match note {
            Note::Update(slot) => self.updates.push(Update {
                function: slot.function.clone(),
                key: frame.values[slot.key.index()].clone(),
                value: held(slot, frame),
                location,
            }),
            Note::Odds(odds) => self.guide.weigh(*odds),
            Note::Input(slot) => {
                self.choices.pop_if(|(name, ..)| name.is_empty());
                let (value, ty) = held(slot, frame);
                self.choices.push((self.place(slot, frame), ty, value));
            }
            _ => {}
        }
    }

    pub(super) fn failed(&self, note: Option<&Note>, location: Location, frame: &Frame) -> Halt {
        let show = |(value, ty): &(Value, TypeId)| self.model.types.show(value, *ty);
        let message = match note {
            None | Some(Note::Input(_) | Note::Odds(_)) => "assertion failed".to_owned(),
            Some(Note::Stated(text)) => format!("assertion failed: {text}"),
            Some(Note::Cause(text)) => text.clone(),
            Some(Note::Constraint(slot)) => format!(
                "`{}` would be {}, which its constraint does not allow",
                self.place(slot, frame),
                show(&held(slot, frame))
            ),
            Some(Note::Update(slot)) => {
                let (place, key) = (self.place(slot, frame), &frame.values[slot.key.index()]);
                let mut earlier = self.updates.iter();
                let first = earlier.find(|it| it.function == slot.function && it.key == *key);
                let related = first
                    .map(|first| (first.location, format!("{place} := {}", show(&first.value))));
                let this = format!("{place} := {}", show(&held(slot, frame)));
                let other = related.as_ref().map_or("", |(_, update)| update);
                return Halt::Fault(Box::new(Fault {
                    location,
                    message: format!("conflicting updates: `{other}` and `{this}`"),
                    related,
                }));
            }
        };
        fault(location, message)
    }

    fn place(&self, slot: &Slot, frame: &Frame) -> String {
        let (key, types) = (slot.key.index(), &self.model.types);
        types.show_applied(&slot.function, &frame.values[key], frame.locals[key].ty)
    }
}

fn held(slot: &Slot, frame: &Frame) -> (Value, TypeId) {
    let value = slot.value.index();
    (frame.values[value].clone(), frame.locals[value].ty)
}
