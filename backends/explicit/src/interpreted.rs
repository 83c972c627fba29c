//! A model run by the reference interpreter, with a word for each variable.

use crate::interner::Interner;
use crate::system::{Answer, Expansion, Labels, Stepper, Successors, System};
use mcspec_ir::interp::{self, Halt};
use mcspec_ir::{FnId, Model, State, Value, VarId};

pub(crate) struct Interpreted<'a> {
    model: &'a Model,
    labels: &'a Labels,
    interner: Interner,
    /// For one step.
    fuel: i64,
}

struct InterpretedStepper<'a> {
    system: &'a Interpreted<'a>,
    fired: Vec<u8>,
}

impl<'a> Interpreted<'a> {
    pub fn new(model: &'a Model, labels: &'a Labels, fuel: i64) -> Interpreted<'a> {
        Interpreted {
            model,
            labels,
            interner: Interner::new(),
            fuel,
        }
    }
}

impl System for Interpreted<'_> {
    fn width(&self) -> usize {
        self.model.variables.len().max(1)
    }

    fn encode(&self, state: &[Value], words: &mut [u64]) {
        words.fill(0);
        words
            .iter_mut()
            .zip(state)
            .for_each(|(word, value)| *word = self.interner.intern(value));
    }

    fn decode(&self, words: &[u64]) -> State {
        words[..self.model.variables.len()]
            .iter()
            .map(|&word| self.interner.get(word).clone())
            .collect()
    }

    fn mark_bits(&self, var: VarId, words: &mut [u64]) {
        words[var.index()] = u64::MAX;
    }

    fn may_fault(&self, _: FnId) -> bool {
        true
    }

    fn stepper(&self) -> Box<dyn Stepper + '_> {
        Box::new(InterpretedStepper {
            system: self,
            fired: vec![0; self.model.automata.len()],
        })
    }
}

impl Stepper for InterpretedStepper<'_> {
    fn expand(&mut self, words: &[u64], out: &mut Successors) -> Expansion {
        let Interpreted {
            model,
            labels,
            interner,
            fuel,
        } = self.system;
        let state = self.system.decode(words);
        let mut found = Expansion::default();
        let mut record = Vec::new();
        for mover in model.movers() {
            let ended = interp::find_way(model, &state, mover, *fuel, |way| {
                self.fired[mover.automaton.index()] = 1;
                match way.result {
                    Err(_) => found.faults = true,
                    Ok(next) if next == state && !labels.are_wanted => found.loops = true,
                    Ok(next) => {
                        words.clone_into(&mut record);
                        for (at, value) in next
                            .iter()
                            .enumerate()
                            .filter(|(at, value)| **value != state[*at])
                        {
                            record[at] = interner.intern(value);
                        }
                        record.extend(labels.are_wanted.then(|| u64::from(labels.of_mover(mover))));
                        out.push(&record);
                    }
                }
                None::<()>
            });
            if ended.is_err() {
                return Expansion {
                    gave_up: Some(mover.automaton),
                    ..found
                };
            }
        }
        found
    }

    fn test(&mut self, predicate: FnId, words: &[u64]) -> Answer {
        match interp::call(
            self.system.model,
            &self.system.decode(words),
            predicate,
            Vec::new(),
        ) {
            Ok(Value::Bool(true)) => Answer::True,
            Ok(_) => Answer::False,
            Err(Halt::Limit(_)) => Answer::GaveUp,
            Err(_) => Answer::Faults,
        }
    }

    fn fired(&self) -> &[u8] {
        &self.fired
    }
}
