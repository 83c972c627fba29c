//! Makes a failing run short and plain. Every candidate is run, so whatever is kept is real.

use crate::oracle::Answers;
use crate::order::{FirstWays, Pick};
use crate::recording::{Cue, Script};
use crate::stepper::{Setting, Stepper, Stop, Taken};
use crate::{Finding, Recording};
use mcspec_ir::{Claim, Mover, State, TraceEnd};
use mcspec_syntax::Location;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeSet;
use std::hash::BuildHasher;

/// The steps to spend, counted and not timed so that a seed always gives the same result.
const BUDGET: i64 = 100_000;
const BUDGET_PER_STEP: i64 = 10;
/// What a step that runs into a limit counts as.
const COST_OF_A_LIMIT: i64 = BUDGET / 4;
/// How many movers one pass tries, and how many ways of each.
const MOST_MOVERS: usize = 64;
const MOST_WAYS: usize = 16;

struct Shrinker<'a> {
    stepper: Stepper<'a>,
    finding: &'a mut Finding,
    best: Script,
    /// Of each state of `best`. A collision only wastes an attempt.
    hashes: Vec<u64>,
    /// Where the step faults, so that another fault does not take its place.
    fault: Option<Location>,
    budget: i64,
}

/// `finding` becomes that of the result.
pub(crate) fn shrink(setting: Setting, script: Script, finding: &mut Finding) -> Recording {
    let mut shrinker = Shrinker {
        stepper: Stepper::new(Setting {
            oracle: None,
            ..setting
        }),
        finding,
        budget: BUDGET + BUDGET_PER_STEP * script.turns.len() as i64,
        best: script,
        hashes: Vec::new(),
        fault: None,
    };
    // It ends early when the budget is spent or the user has had enough.
    let _ = shrinker.run();
    let mut recording = shrinker.best.record(setting.model);
    finding.steps = recording.trace.length();
    if let Some(fault) = &finding.fault {
        recording.trace.end = TraceEnd::PropertyFaults(fault.clone());
    } else if setting.model.property(finding.property).claim == Claim::DeadlockFree {
        recording.trace.end = TraceEnd::Deadlock;
    }
    recording
}

impl Shrinker<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        if !self.attempt(self.best.clone())? {
            return Ok(());
        }
        loop {
            let before = self.length();
            self.cut_loops()?;
            self.drop_bystanders()?;
            self.drop_stretches()?;
            self.drop_rounds()?;
            self.leap()?;
            self.lower_picks()?;
            if self.length() == before {
                return Ok(());
            }
        }
    }

    fn length(&self) -> usize {
        self.best.turns.len()
    }

    /// The last position of each state.
    fn positions(&self) -> FxHashMap<u64, usize> {
        self.hashes.iter().copied().zip(0..).collect()
    }

    fn cut_loops(&mut self) -> Result<bool, Stop> {
        let (positions, mut kept) = (self.positions(), vec![false; self.length()]);
        let mut at = positions[&self.hashes[0]];
        while at < kept.len() {
            kept[at] = true;
            at += 1;
            at = self.hashes.get(at).map_or(at, |hash| positions[hash]);
        }
        self.attempt_without(|at| !kept[at])
    }

    /// All the steps of an automaton, and then of one instance.
    fn drop_bystanders(&mut self) -> Result<(), Stop> {
        let keys: [fn(Mover) -> Mover; 2] = [|it| Mover { instance: 0, ..it }, |it| it];
        for key in keys {
            let all: BTreeSet<Mover> = self.best.turns.iter().map(|turn| key(turn.0)).collect();
            for mover in all.into_iter().take(MOST_MOVERS) {
                let turns = self.best.turns.iter();
                let own: Vec<bool> = turns.map(|turn| key(turn.0) == mover).collect();
                self.attempt_without(|at| own[at])?;
            }
        }
        Ok(())
    }

    fn drop_stretches(&mut self) -> Result<(), Stop> {
        let mut size = self.length();
        while size > 0 {
            let mut start = 0;
            while start < self.length() {
                if !self.attempt_without(|at| (start..start + size).contains(&at))? {
                    start += size;
                }
            }
            size /= 2;
        }
        Ok(())
    }

    /// Steps that undo each other need not be neighbours: those of one mover, or any two.
    fn drop_rounds(&mut self) -> Result<(), Stop> {
        let mut first = 0;
        while first < self.length() {
            let mover = self.best.turns[first].0;
            let own = (first..self.length()).filter(|&at| self.best.turns[at].0 == mover);
            let own: Vec<usize> = own.collect();
            let rounds = (3..=own.len().min(12)).map(|count| own[..count].to_vec());
            let pairs = (first + 1..self.length())
                .take(16)
                .map(move |at| vec![first, at]);
            first += 1;
            for dropped in pairs.chain(rounds) {
                if self.attempt_without(|at| dropped.contains(&at))? {
                    first -= 1;
                    break;
                }
            }
        }
        Ok(())
    }

    /// Takes one step in place of several, where it reaches a later state or fails by itself.
    fn leap(&mut self) -> Result<(), Stop> {
        let Some((mut state, _)) = self.stepper.follow_start(&self.best.start)? else {
            return Ok(());
        };
        let (mut at, mut positions) = (0, self.positions());
        while at + 1 < self.length() {
            let answers = self.best.answers_after(at).clone();
            for Taken { way, picks } in self.some_ways(&state, &answers)? {
                let target = match &way.result {
                    Ok(next) if self.shows(next, &Answers::new())?.is_some() => self.length(),
                    Ok(next) => positions.get(&hash(next)).copied().unwrap_or(0),
                    Err(fault) if self.fault == Some(fault.location) => self.length(),
                    Err(_) => 0,
                };
                if target > at + 1 {
                    let (mut script, answers) = (self.best.clone(), answers.clone());
                    let turn = (way.how.mover, Cue { picks, answers });
                    script.turns.splice(at..target, [turn]);
                    if self.attempt(script)? {
                        positions = self.positions();
                    }
                }
            }
            let Some((mover, cue)) = self.best.turns.get(at) else {
                break;
            };
            match self.stepper.follow(&state, *mover, cue)? {
                Some(Taken { way, .. }) if way.result.is_ok() => {
                    state = way.result.unwrap_or(state);
                }
                _ => break,
            }
            at += 1;
        }
        Ok(())
    }

    fn some_ways(&mut self, state: &State, answers: &Answers) -> Result<Vec<Taken>, Stop> {
        let mut ways = Vec::new();
        self.stepper.answers = answers.clone();
        for mover in self.stepper.setting.model.movers().take(MOST_MOVERS) {
            let order = &mut FirstWays::new(MOST_WAYS);
            let listed = self.stepper.find_way(state, mover, order, |taken| {
                ways.push(taken);
                None::<()>
            });
            self.charge(listed)?;
        }
        self.budget -= ways.len() as i64;
        Ok(ways)
    }

    /// Moves each choice as near to its first option as it will go.
    fn lower_picks(&mut self) -> Result<(), Stop> {
        for step in 0..=self.length() {
            let mut index = 0;
            while let Some(pick) = pick_of(&mut self.best, step, index) {
                let (mut low, mut high, mut position) = (0, pick.position, 0);
                while low < high {
                    let mut script = self.best.clone();
                    let Some(pick) = pick_of(&mut script, step, index) else {
                        break;
                    };
                    (pick.position, pick.value) = (position, None);
                    match self.attempt(script)? {
                        true => high = position,
                        false => low = position + 1,
                    }
                    position = low.midpoint(high);
                }
                index += 1;
            }
        }
        Ok(())
    }

    fn attempt_without(&mut self, dropped: impl Fn(usize) -> bool) -> Result<bool, Stop> {
        let turns = self.best.turns.iter().enumerate();
        let kept = turns.filter(|(at, _)| !dropped(*at));
        self.attempt(Script {
            start: self.best.start.clone(),
            turns: kept.map(|(_, turn)| turn.clone()).collect(),
            last: self.best.last.clone(),
        })
    }

    /// Runs a script, skipping the steps that are not there any more, and keeps it if it fails.
    fn attempt(&mut self, Script { start, turns, last }: Script) -> Result<bool, Stop> {
        let started = self.stepper.follow_start(&start);
        let Some((mut state, picks)) = self.charge(started)? else {
            return Ok(false);
        };
        let mut script = Script {
            start: Cue { picks, ..start },
            ..Script::default()
        };
        let mut hashes = vec![hash(&state)];
        let mut turns = turns.into_iter();
        let found = loop {
            let Some((mover, cue)) = turns.next() else {
                script.last = last;
                break self.shows_at_the_end(&state, &script.last)?;
            };
            if let Some(finding) = self.shows(&state, &cue.answers)? {
                script.last = cue.answers;
                break Some(finding);
            }
            match self.follow(&state, mover, cue, &mut script)? {
                Some(Some(next)) => state = next,
                Some(None) => break Some(self.finding.clone()),
                None => continue,
            }
            hashes.push(hash(&state));
        };
        let Some(finding) = found else {
            return Ok(false);
        };
        (self.best, self.hashes, *self.finding) = (script, hashes, finding);
        Ok(true)
    }

    /// Adds the step to the script if it can be taken. It has no next state if it is the fault
    /// that is wanted.
    fn follow(
        &mut self,
        state: &State,
        mover: Mover,
        cue: Cue,
        script: &mut Script,
    ) -> Result<Option<Option<State>>, Stop> {
        let taken = self.stepper.follow(state, mover, &cue);
        let Some(Taken { way, picks }) = self.charge(taken)? else {
            return Ok(None);
        };
        if let Err(fault) = &way.result
            && (*self.claim() != Claim::Safety
                || *self.fault.get_or_insert(fault.location) != fault.location)
        {
            return Ok(None);
        }
        script.turns.push((mover, Cue { picks, ..cue }));
        Ok(Some(way.result.ok()))
    }

    fn claim(&self) -> &Claim {
        let model = self.stepper.setting.model;
        &model.property(self.finding.property).claim
    }

    fn shows(&mut self, state: &State, answers: &Answers) -> Result<Option<Finding>, Stop> {
        self.stepper.answers = answers.clone();
        let found = self.stepper.judge_one(state, self.finding.property);
        let found = self.charge(found)?;
        Ok(found.filter(|found| found.verdict == self.finding.verdict))
    }

    fn shows_at_the_end(
        &mut self,
        state: &State,
        answers: &Answers,
    ) -> Result<Option<Finding>, Stop> {
        if *self.claim() != Claim::DeadlockFree {
            return self.shows(state, answers);
        }
        self.stepper.answers = answers.clone();
        let lives = self.stepper.has_step(state);
        let lives = lives.and_then(|has_step| Ok(has_step || self.stepper.has_finished(state)?));
        self.charge(lives.map(|lives| (!lives).then(|| self.finding.clone())))
    }

    /// Pays for one step. A step that cannot be worked out counts as not there.
    fn charge<T>(&mut self, result: Result<Option<T>, Stop>) -> Result<Option<T>, Stop> {
        self.budget -= match result {
            Err(Stop::Limit(_)) => COST_OF_A_LIMIT,
            _ => 1,
        };
        self.stepper.poll()?;
        match self.budget {
            ..0 => Err(Stop::Interrupted),
            _ => Ok(result.unwrap_or(None)),
        }
    }
}

/// Step 0 is the start.
fn pick_of(script: &mut Script, step: usize, index: usize) -> Option<&mut Pick> {
    let cue = match step.checked_sub(1) {
        None => &mut script.start,
        Some(turn) => &mut script.turns.get_mut(turn)?.1,
    };
    cue.picks.get_mut(index)
}

fn hash(state: &State) -> u64 {
    FxBuildHasher.hash_one(state)
}
