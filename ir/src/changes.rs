//! States and the differences between them, as text for people.

use crate::{
    Automaton, AutomatonId, Model, Move, Mover, Notation, State, Type, TypeId, Types, Value, VarId,
};
use serde::{Deserialize, Serialize};

/// A difference at one place, such as `phase[1]`, `store.root` or the process `worker(0)`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change {
    pub place: String,
    pub edit: Edit,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Edit {
    Replaced {
        old: String,
        new: String,
    },
    /// An element of a set, or `key => value` of a map.
    Added(String),
    Removed(String),
}

impl Model {
    /// Each variable and each instance of a process, with its value.
    pub fn show_state(&self, state: &State) -> Vec<(String, String)> {
        let (mut variables, mut processes) = (Vec::new(), Vec::new());
        for (index, (variable, value)) in self.variables.iter().zip(state).enumerate() {
            if self.event == Some(VarId::new(index)) {
                continue;
            }
            let Some(automaton) = self.controlled_by(VarId::new(index)) else {
                variables.push((variable.name.clone(), self.types.show(value, variable.ty)));
                continue;
            };
            for (instance, (rest, ty)) in self.types.parts(value, variable.ty).enumerate() {
                let name = self.show_instance(automaton, instance);
                processes.push((name, self.types.show(rest, ty)));
            }
        }
        variables.extend(processes);
        variables
    }

    /// The smallest places that differ: those of variables, then those of processes.
    pub fn changes(&self, before: &State, after: &State) -> Vec<Change> {
        let (mut variables, mut processes) = (Vec::new(), Vec::new());
        for (index, variable) in self.variables.iter().enumerate() {
            let (old, new) = (&before[index], &after[index]);
            if old == new || self.event == Some(VarId::new(index)) {
                continue;
            }
            if self.types.notation == Notation::Asm {
                variables.extend(self.types.changed_locations(variable, [old, new]));
                continue;
            }
            let Some(automaton) = self.controlled_by(VarId::new(index)) else {
                let place = variable.name.clone();
                compare(&self.types, place, [old, new], variable.ty, &mut variables);
                continue;
            };
            let ty = self.types.element(variable.ty);
            for (instance, rests) in differing(old, new) {
                let place = self.show_instance(automaton, instance);
                processes.push(replaced(&self.types, place, rests, ty));
            }
        }
        variables.extend(processes);
        variables
    }

    /// What a step chose, such as `to = 1, lost = false`.
    pub fn show_choices(&self, step: &Move) -> String {
        // A label has the values that were chosen for it.
        let choices = step.choices.iter();
        let choices = choices.filter(|(name, ..)| self.event.is_none() || !name.is_empty());
        let shown = choices.map(|(name, ty, value)| {
            let value = self.types.show(value, *ty);
            match name.as_str() {
                "" => value,
                _ => format!("{name} = {value}"),
            }
        });
        shown.collect::<Vec<_>>().join(", ")
    }

    fn controlled_by(&self, variable: VarId) -> Option<AutomatonId> {
        let controls = |automaton: &Automaton| automaton.control == Some(variable);
        self.automata
            .iter()
            .position(controls)
            .map(AutomatonId::new)
    }

    fn show_instance(&self, automaton: AutomatonId, instance: usize) -> String {
        self.show_mover(Mover {
            automaton,
            instance: instance as u32,
        })
    }
}

fn compare(types: &Types, place: String, values: [&Value; 2], ty: TypeId, out: &mut Vec<Change>) {
    let [old, new] = values;
    // A queue that has shifted reads better whole.
    let one_element = || old.items().len() == new.items().len() && differing(old, new).count() == 1;
    let mut descend = |step: &dyn Fn(usize) -> (String, TypeId)| {
        for (position, parts) in differing(old, new) {
            let (place, ty) = step(position);
            compare(types, place, parts, ty, out);
        }
    };
    match &types[ty] {
        Type::Tuple(fields) => descend(&|at| (format!("{place}.{at}"), fields[at])),
        Type::Struct { record, .. } => descend(&|at| match &record.fields[at] {
            (name, ty) if name.is_empty() => (format!("{place}.{at}"), *ty),
            (name, ty) => (format!("{place}.{name}"), *ty),
        }),
        Type::Array(element, _) => descend(&|at| (format!("{place}[{at}]"), *element)),
        Type::List(element, _) if one_element() => {
            descend(&|at| (format!("{place}[{at}]"), *element));
        }
        Type::Set(element) => {
            let removed = missing(old, new).map(|item| Edit::Removed(types.show(item, *element)));
            let added = missing(new, old).map(|item| Edit::Added(types.show(item, *element)));
            out.extend(removed.chain(added).map(|edit| Change {
                place: place.clone(),
                edit,
            }));
        }
        Type::Map(key, value) => compare_maps(types, &place, values, (*key, *value), out),
        Type::Enum { name, .. } if name == crate::STORED_TYPE && one_element() => {
            descend(&|at| (place.clone(), types.field(ty, 1, at)));
        }
        _ => out.push(replaced(types, place, values, ty)),
    }
}

fn compare_maps(
    types: &Types,
    place: &str,
    [old, new]: [&Value; 2],
    (key_type, value_type): (TypeId, TypeId),
    out: &mut Vec<Change>,
) {
    let key = |pair: &Value| types.show(&pair.items()[0], key_type);
    let entry = |pair: &Value, edit: fn(String) -> Edit| {
        let value = types.show(&pair.items()[1], value_type);
        Change {
            place: place.to_owned(),
            edit: edit(format!("{} => {value}", key(pair))),
        }
    };
    for pair in missing(old, new) {
        match new.find_key(&pair.items()[0]) {
            Ok(at) => {
                let values = [&pair.items()[1], &new.items()[at].items()[1]];
                let place = format!("{place}[{}]", key(pair));
                compare(types, place, values, value_type, out);
            }
            Err(_) => out.push(entry(pair, Edit::Removed)),
        }
    }
    let pairs = new.items().iter();
    let added = pairs.filter(|pair| old.find_key(&pair.items()[0]).is_err());
    out.extend(added.map(|pair| entry(pair, Edit::Added)));
}

fn replaced(types: &Types, place: String, values: [&Value; 2], ty: TypeId) -> Change {
    let [old, new] = values.map(|value| types.show(value, ty));
    let edit = Edit::Replaced { old, new };
    Change { place, edit }
}

fn differing<'a>(old: &'a Value, new: &'a Value) -> impl Iterator<Item = (usize, [&'a Value; 2])> {
    let pairs = old.items().iter().zip(new.items()).map(|(a, b)| [a, b]);
    pairs.enumerate().filter(|(_, [a, b])| a != b)
}

/// The items of a set or a map that another lacks.
fn missing<'a>(from: &'a Value, other: &'a Value) -> impl Iterator<Item = &'a Value> {
    let items = from.items().iter();
    items.filter(|item| other.items().binary_search(item).is_err())
}
