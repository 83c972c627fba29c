//! What an assertion tells people: why it failed, or what the step has done so far.

use super::{Fault, Frame, Halt, Machine, fault};
use crate::{Note, Slot, TypeId, Value};
use mcspec_syntax::Location;
use rustc_hash::FxHashMap;

/// By function and key: the first update that the step has made there.
pub(super) type Updates = FxHashMap<(String, Value), (Location, (Value, TypeId))>;

impl Machine<'_> {
    pub(super) fn passed(&mut self, note: &Note, location: Location, frame: &Frame) {
        match note {
            Note::Update(slot) => {
                let first = self.updates.entry(target(slot, frame));
                first.or_insert((location, held(slot, frame)));
            }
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
            None | Some(Note::Input(_) | Note::Odds(_) | Note::FaultsHideSteps) => {
                "assertion failed".to_owned()
            }
            Some(Note::Stated(text)) => format!("assertion failed: {text}"),
            Some(Note::Cause(text)) => text.clone(),
            Some(Note::Constraint(slot)) => format!(
                "`{}` would be {}, which its constraint does not allow",
                self.place(slot, frame),
                show(&held(slot, frame))
            ),
            Some(Note::Update(slot)) => {
                let (place, first) = (
                    self.place(slot, frame),
                    self.updates.get(&target(slot, frame)),
                );
                let related = first.map(|(at, value)| (*at, format!("{place} := {}", show(value))));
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

fn target(slot: &Slot, frame: &Frame) -> (String, Value) {
    (
        slot.function.clone(),
        frame.values[slot.key.index()].clone(),
    )
}
