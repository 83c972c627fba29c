//! Models with an event. Properties that read it are searched with it in the state. The others,
//! and the counts, are of the labelled transition system, whose states leave it out.

use crate::system::{Answer, Expansion, Labels, Stepper, Successors, System};
use crate::{Observer, Options, Treatment, search_with};
use mcspec_ir::interp::{self, Way};
use mcspec_ir::{
    FnId, Model, Mover, Outcome, PropertyId, Run, RunEnd, State, Unfolded, Value, VarId,
};
use mcspec_syntax::Diagnostic;
use std::cell::LazyCell;

/// A system less its event.
pub(crate) struct Eventless<'a> {
    inner: &'a dyn System,
    model: &'a Model,
    /// Each word of the inner state that holds more than the event, with those other bits.
    kept: Vec<(usize, u64)>,
    /// Words after each successor.
    label_words: usize,
}

struct EventlessStepper<'a> {
    system: &'a Eventless<'a>,
    inner: Box<dyn Stepper + 'a>,
    state: Vec<u64>,
    successors: Successors,
    /// Each successor by the hash of all but its event, and its position.
    order: Vec<(u64, usize)>,
    parallel: u64,
}

pub(crate) fn check(
    model: &Model,
    unfold: &dyn Fn() -> Unfolded,
    properties: &[PropertyId],
    options: &Options,
    observer: &dyn Observer,
) -> Result<Vec<Outcome>, Diagnostic> {
    let unfolded = LazyCell::new(unfold);
    let search = |properties: &[PropertyId], treatment| {
        let unfold = || (*unfolded).clone();
        search_with(model, &unfold, (properties, treatment), options, observer)
    };
    let (reading, blind): (Vec<PropertyId>, Vec<PropertyId>) =
        properties.iter().partition(|&&id| model.reads_event(id));
    let (mut of_blind, mut of_reading, mut counts) = (Vec::new(), Vec::new(), None);
    if !blind.is_empty() {
        let attempt = search(&blind, Treatment::WithoutEvent)?;
        counts = Some(attempt.coverage).filter(|coverage| coverage.complete);
        of_blind = attempt.outcomes;
    }
    for run in of_blind.iter_mut().flat_map(|outcome| &mut outcome.run) {
        restore_events(model, run);
    }
    if !reading.is_empty() {
        let attempt = search(&reading, Treatment::Whole)?;
        of_reading = attempt.outcomes;
        if attempt.coverage.complete {
            let counts = match counts {
                Some(known) => known,
                None => search(&[], Treatment::WithoutEvent)?.coverage,
            };
            of_reading.iter_mut().for_each(|it| it.coverage = counts);
        }
    }
    let mut both = [of_blind.into_iter(), of_reading.into_iter()];
    let next = |id: &PropertyId| both[usize::from(reading.contains(id))].next();
    Ok(properties.iter().filter_map(next).collect())
}

/// Makes a run of the labelled transition system one of the model. A step that cannot be found
/// is left for the replay to refuse.
fn restore_events(model: &Model, run: &mut Run) {
    let mut last = run.initial.clone();
    for (named, state) in &mut run.steps {
        let is_wanted = |way: Way| {
            let next = way.result.ok();
            next.filter(|next| model.without_event(next.clone()) == *state)
        };
        let find = |mover: Mover| {
            interp::find_way(model, &last, mover, interp::FUEL, is_wanted).unwrap_or(None)
        };
        let mut movers = model.movers().filter(|it| named.is_none_or(|n| n == *it));
        if let Some(found) = movers.find_map(find) {
            *state = found;
        }
        last.clone_from(state);
    }
    // The loop may be entered by another event than the one that closes it.
    if let RunEnd::LoopsTo(start) = run.end
        && start
            .checked_sub(1)
            .is_none_or(|at| run.steps[at].1 != last)
    {
        run.steps.push(run.steps[start].clone());
        run.end = RunEnd::LoopsTo(start + 1);
    }
}

impl<'a> Eventless<'a> {
    pub fn new(inner: &'a dyn System, model: &'a Model, labels: &Labels) -> Eventless<'a> {
        let mut bits = vec![0; inner.width()];
        let variables = (0..model.variables.len()).map(VarId::new);
        for var in variables.filter(|&var| Some(var) != model.event) {
            inner.mark_bits(var, &mut bits);
        }
        let is_kept = |&(word, bits): &(usize, u64)| word == 0 || bits != 0;
        Eventless {
            inner,
            model,
            kept: bits.into_iter().enumerate().filter(is_kept).collect(),
            label_words: labels.are_wanted.into(),
        }
    }

    fn narrow<'w>(&'w self, wide: &'w [u64]) -> impl Iterator<Item = u64> + 'w {
        self.kept.iter().map(|&(word, bits)| wide[word] & bits)
    }

    /// The event's bits stay zero, which no step minds, as none reads them.
    fn widen(&self, narrow: &[u64], wide: &mut [u64]) {
        for (&(word, _), &bits) in self.kept.iter().zip(narrow) {
            wide[word] = bits;
        }
    }
}

impl System for Eventless<'_> {
    fn width(&self) -> usize {
        self.kept.len()
    }

    fn encode(&self, state: &[Value], words: &mut [u64]) {
        let mut wide = vec![0; self.inner.width()];
        self.inner.encode(state, &mut wide);
        let pairs = words.iter_mut().zip(self.narrow(&wide));
        pairs.for_each(|(word, bits)| *word = bits);
    }

    fn decode(&self, words: &[u64]) -> State {
        let mut wide = vec![0; self.inner.width()];
        self.widen(words, &mut wide);
        self.model.without_event(self.inner.decode(&wide))
    }

    fn mark_bits(&self, var: VarId, words: &mut [u64]) {
        let mut wide = vec![0; self.inner.width()];
        self.inner.mark_bits(var, &mut wide);
        let pairs = words.iter_mut().zip(self.narrow(&wide));
        pairs.for_each(|(word, bits)| *word |= bits);
    }

    fn may_fault(&self, predicate: FnId) -> bool {
        self.inner.may_fault(predicate)
    }

    fn stepper(&self) -> Box<dyn Stepper + '_> {
        Box::new(EventlessStepper {
            system: self,
            inner: self.inner.stepper(),
            state: vec![0; self.inner.width()],
            successors: Successors::default(),
            order: Vec::new(),
            parallel: 0,
        })
    }
}

impl EventlessStepper<'_> {
    /// Counts the successors that differ from an earlier one only in their event.
    fn count_parallel(&mut self, stride: usize) {
        let (system, width) = (self.system, self.state.len());
        let words = self.successors.words();
        let wide = |&(_, at): &(u64, usize)| &words[at * stride..][..width];
        self.order.sort_unstable();
        for alike in self.order.chunk_by_mut(|a, b| a.0 == b.0) {
            if alike.len() == 1 {
                continue;
            }
            let by_target = |a: &_, b: &_| system.narrow(wide(a)).cmp(system.narrow(wide(b)));
            alike.sort_unstable_by(|a, b| by_target(a, b).then_with(|| wide(a).cmp(wide(b))));
            let is_parallel = |pair: &&[(u64, usize)]| {
                by_target(&pair[0], &pair[1]).is_eq() && wide(&pair[0]) != wide(&pair[1])
            };
            self.parallel += alike.windows(2).filter(is_parallel).count() as u64;
        }
    }
}

impl Stepper for EventlessStepper<'_> {
    fn expand(&mut self, state: &[u64], out: &mut Successors) -> Expansion {
        let (system, width) = (self.system, self.state.len());
        let stride = width + system.label_words;
        system.widen(state, &mut self.state);
        self.successors.used = 0;
        let found = self.inner.expand(&self.state, &mut self.successors);
        self.order.clear();
        out.room.truncate(out.used);
        for (at, next) in self.successors.words().chunks_exact(stride).enumerate() {
            let mut hash: u64 = 0;
            for word in system.narrow(next) {
                hash = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(word);
                out.room.push(word);
            }
            out.room.extend(&next[width..]);
            self.order.push((hash, at));
        }
        out.used = out.room.len();
        self.count_parallel(stride);
        found
    }

    fn test(&mut self, predicate: FnId, state: &[u64]) -> Answer {
        self.system.widen(state, &mut self.state);
        self.inner.test(predicate, &self.state)
    }

    fn fired(&self) -> &[u8] {
        self.inner.fired()
    }

    fn parallel_steps(&self) -> u64 {
        self.parallel
    }
}
