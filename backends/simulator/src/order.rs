//! Guides that name only some of the ways.

use mcspec_ir::interp::{Domain, Guide, Odometer};
use mcspec_ir::{Effects, Model, State, Type, TypeId, Types, Value};

/// An option taken. Where the options have changed, the value counts before the position.
#[derive(Clone, Debug)]
pub(crate) struct Pick {
    pub position: u64,
    pub value: Option<Value>,
}

/// Names one way only. It takes the first option wherever its picks run out.
pub(crate) struct Following<'a>(pub &'a [Pick]);

/// The ways in order, but only so many, blocked or not.
pub(crate) struct FirstWays {
    odometer: Odometer,
    left: usize,
}

impl Guide for Following<'_> {
    fn pick(&mut self, options: &Domain, last: u64) -> u64 {
        let Some((pick, rest)) = self.0.split_first() else {
            return 0;
        };
        self.0 = rest;
        let near = pick.position.min(last);
        let moved = pick
            .value
            .as_ref()
            .filter(|&value| options.nth(near) != *value);
        let found = moved.and_then(|value| match (options, value) {
            (Domain::Range(low, high), Value::Int(number)) => (low..=high)
                .contains(&number)
                .then(|| number.abs_diff(*low)),
            (Domain::Range(..), _) => None,
            (Domain::Items(all), _) => (0..).zip(all.items()).find(|x| x.1 == value).map(|x| x.0),
        });
        found.unwrap_or(near)
    }

    fn next_way(&mut self) -> bool {
        false
    }
}

impl FirstWays {
    pub fn new(count: usize) -> FirstWays {
        FirstWays {
            odometer: Odometer::default(),
            left: count,
        }
    }

    pub fn has_left_some_out(&self) -> bool {
        self.left == 0
    }
}

impl Guide for FirstWays {
    fn pick(&mut self, _: &Domain, last: u64) -> u64 {
        self.odometer.choose(last)
    }

    fn next_way(&mut self) -> bool {
        self.odometer.advance() && {
            self.left -= 1;
            self.left > 0
        }
    }
}

/// The picks that give an initial state, if each variable that chooses is simply any value.
pub(crate) fn guess_start(model: &Model, state: &State) -> Vec<Pick> {
    let mut picks = Vec::new();
    let effects = model
        .init
        .iter()
        .map(|&part| Effects::of_function(part, &model.functions));
    for var in effects.filter(|it| it.chooses).flat_map(|it| it.writes) {
        let ty = model.variables[var.index()].ty;
        add_parts(&model.types, &state[var.index()], ty, &mut picks);
    }
    picks
}

fn add_parts(types: &Types, value: &Value, ty: TypeId, picks: &mut Vec<Pick>) {
    if let Type::Tuple(_) | Type::Struct { .. } | Type::Array(..) = types[ty] {
        return (types.parts(value, ty)).for_each(|(part, ty)| add_parts(types, part, ty, picks));
    }
    picks.push(Pick {
        position: 0,
        value: Some(value.clone()),
    });
}
