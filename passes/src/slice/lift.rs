//! Carries runs and doubts between a slice and the whole model.

use super::Slice;
use mcspec_ir::{AutomatonId, Doubt, Model, Mover, Run, RunEnd, State, Value, interp};
use mcspec_syntax::Span;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// What a slice leaves out may take many rounds of a loop to repeat, or never do.
const MAX_EXTRA_STEPS: usize = 1000;

impl Slice {
    /// A run of the whole model as one of the slice. `None` if it has a step that the slice lacks.
    pub fn project(&self, run: &Run) -> Option<Run> {
        let part = |state: &State| {
            self.variables
                .iter()
                .map(|var| state[var.index()].clone())
                .collect()
        };
        let step = |(mover, state): &(Option<Mover>, State)| {
            let own = |mover: Mover| {
                Some(Mover {
                    automaton: self.own_automaton(mover.automaton)?,
                    ..mover
                })
            };
            Some((
                mover.map_or(Some(None), |mover| own(mover).map(Some))?,
                part(state),
            ))
        };
        Some(Run {
            initial: part(&run.initial),
            steps: run.steps.iter().map(step).collect::<Option<_>>()?,
            end: run.end,
        })
    }

    /// A run of the whole model that agrees with a run of the slice. A loop is repeated until what
    /// was left out repeats too; `None` if it does not soon.
    pub fn lift(&self, whole: &Model, run: &Run) -> Option<Run> {
        let initial = interp::initial_states(whole, |way| match way {
            Ok(state) if self.agrees(&state, &run.initial, self.variables.len()) => {
                ControlFlow::Break(state)
            }
            _ => ControlFlow::Continue(()),
        });
        let mut lifted = Run {
            initial: initial.break_value()?,
            steps: Vec::new(),
            end: run.end,
        };
        let start = if let RunEnd::LoopsTo(start) = run.end {
            start
        } else {
            run.steps.len()
        };
        let (stem, cycle) = run.steps.split_at_checked(start)?;
        self.follow(whole, &mut lifted, stem)?;
        let mut rounds = BTreeMap::new();
        while !cycle.is_empty() {
            let first = *rounds
                .entry(last_state(&lifted).clone())
                .or_insert(lifted.steps.len());
            if first < lifted.steps.len() {
                return Some(Run {
                    end: RunEnd::LoopsTo(first),
                    ..lifted
                });
            }
            if lifted.steps.len() > run.steps.len() + MAX_EXTRA_STEPS {
                return None;
            }
            self.follow(whole, &mut lifted, cycle)?;
        }
        Some(lifted)
    }

    /// `None` for a doubt about something that the slice lacks.
    pub fn project_doubt(&self, doubt: Doubt) -> Option<Doubt> {
        Some(match doubt {
            Doubt::NeverFires(automaton) => Doubt::NeverFires(self.own_automaton(automaton)?),
            Doubt::PremiseNeverTrue(span) => {
                let start = self.premises.iter().position(|premise| *premise == span)? as u32;
                Doubt::PremiseNeverTrue(Span { start, end: start })
            }
            Doubt::NoFairRun => doubt,
        })
    }

    pub fn lift_doubt(&self, doubt: Doubt) -> Doubt {
        match doubt {
            Doubt::NeverFires(automaton) => Doubt::NeverFires(self.automata[automaton.index()]),
            Doubt::PremiseNeverTrue(span) => {
                Doubt::PremiseNeverTrue(self.premises[span.start as usize])
            }
            Doubt::NoFairRun => doubt,
        }
    }

    fn own_automaton(&self, whole: AutomatonId) -> Option<AutomatonId> {
        self.automata
            .binary_search(&whole)
            .ok()
            .map(AutomatonId::new)
    }

    /// On the first `count` variables of the slice.
    fn agrees(&self, whole: &[Value], part: &[Value], count: usize) -> bool {
        self.variables
            .iter()
            .zip(part)
            .take(count)
            .all(|(var, value)| whole[var.index()] == *value)
    }

    fn follow(
        &self,
        whole: &Model,
        lifted: &mut Run,
        steps: &[(Option<Mover>, State)],
    ) -> Option<()> {
        for (named, part) in steps {
            let movers = named
                .iter()
                .copied()
                .chain(self.model.movers().take_while(|_| named.is_none()));
            let mut movers = movers.map(|mover| Mover {
                automaton: self.automata[mover.automaton.index()],
                ..mover
            });
            let step = movers.find_map(|mover| {
                let agreeing = |way: interp::Way| {
                    way.result
                        .ok()
                        .filter(|next| self.agrees(next, part, self.changing))
                };
                let next =
                    interp::find_way(whole, last_state(lifted), mover, interp::FUEL, agreeing)
                        .ok()??;
                Some((named.and(Some(mover)), next))
            });
            lifted.steps.push(step?);
        }
        Some(())
    }
}

fn last_state(run: &Run) -> &State {
    run.steps.last().map_or(&run.initial, |step| &step.1)
}
