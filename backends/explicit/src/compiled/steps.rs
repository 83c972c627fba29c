//! Generates the steps of a model: every way through each, and the successors that they give.

use super::emitter::{Emitter, Exits, StateIn, TRUSTED};
use super::runtime::{self, Context, status};
use crate::system::UNFAIR;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;
use mcspec_ir::{
    Automaton, Effects, LocalId, Mover, Node, Place, Root, Stmt, StmtKind, walk_block,
};
use std::mem::offset_of;
use std::ops::Range;

/// A wider state is copied and compared by the runtime.
const MAX_INLINE_WORDS: usize = 8;

/// The step being generated.
#[derive(Clone, Copy)]
pub(super) struct Step {
    output: Output,
    origin: Mover,
    /// Among the instances that share this code.
    instance: Value,
}

/// What a function of steps keeps in registers.
#[derive(Clone, Copy)]
struct Output {
    next: Variable,
    /// The last address at which a successor fits.
    last: Value,
    fired: Value,
    /// The least difference between the state and a successor, so zero if a step changed nothing.
    least_change: Variable,
    full: Block,
}

impl Emitter<'_, '_> {
    pub fn steps(&mut self, automata: Range<usize>) {
        let (next, least_change) = (self.b.declare_var(I64), self.b.declare_var(I64));
        let (start, end) = (
            self.context_field(offset_of!(Context, out)),
            self.context_field(offset_of!(Context, out_end)),
        );
        let (one, stride) = (self.number(1), self.stride());
        self.b.def_var(next, start);
        self.b.def_var(least_change, one);
        let last = self.b.ins().iadd_imm_s(end, -stride);
        let fired = self.context_field(offset_of!(Context, fired));
        let output = Output {
            next,
            last,
            fired,
            least_change,
            full: self.b.create_block(),
        };

        let unfolded = self.env.unfolded;
        for index in automata {
            self.automaton(
                &unfolded.model.automata[index],
                unfolded.origins[index],
                output,
            );
        }
        let (next, least_change) = (self.b.use_var(next), self.b.use_var(least_change));
        self.set_context(offset_of!(Context, out), next);
        let loops = self.b.ins().icmp_imm_u(IntCC::Equal, least_change, 0);
        let (loops, earlier) = (
            self.b.ins().uextend(I64, loops),
            self.context_field(offset_of!(Context, loops)),
        );
        let loops = self.b.ins().bor(loops, earlier);
        self.set_context(offset_of!(Context, loops), loops);
        self.leave(None);
        self.enter_cold(output.full);
        self.leave(Some(status::FULL));
    }

    /// Writes the successor, and goes on to the next way.
    pub fn end_step(&mut self) {
        let Step {
            output,
            origin,
            instance,
        } = self.step.expect("only a step has an end");
        let width = self.env.layout.width;
        let (next, changed) = match &self.state {
            StateIn::Memory(next) => (*next, (0..width).collect()),
            StateIn::Registers(words) => {
                let changed: Vec<usize> = words.keys().copied().collect();
                let next = self.copy_state(output, &changed);
                for &word in &changed {
                    let value = self.word(word);
                    self.b.ins().store(TRUSTED, value, next, 8 * word as i32);
                }
                (next, changed)
            }
        };
        self.note_fired();
        let stride = self.stride();
        let mut after = self.b.ins().iadd_imm_s(next, stride);
        if self.env.labels.are_wanted {
            let label = match self.env.labels.of_mover(origin) {
                UNFAIR => self.number(UNFAIR.into()),
                first => self.b.ins().iadd_imm_u(instance, i64::from(first)),
            };
            self.b.ins().store(TRUSTED, label, next, 8 * width as i32);
        } else {
            // With no branch, as whether a step changes anything is hard to predict.
            let change = self.difference(next, &changed);
            after = self.b.ins().select(change, after, next);
            let least = self.b.use_var(output.least_change);
            let least = self.b.ins().umin(least, change);
            self.b.def_var(output.least_change, least);
        }
        self.b.def_var(output.next, after);
        self.jump(self.exits.blocked);
    }

    fn automaton(&mut self, automaton: &Automaton, origin: Mover, output: Output) {
        let body = automaton.states[0].action.as_deref().unwrap_or_default();
        self.declare_locals(&automaton.locals, body);
        let zero = self.number(0);
        if automaton.params.is_empty() {
            return self.instance(
                body,
                Step {
                    output,
                    origin,
                    instance: zero,
                },
            );
        }
        let (counter, head) = (self.b.declare_var(I64), self.b.create_block());
        self.b.def_var(counter, zero);
        self.jump(head);
        self.enter(head);
        let instance = self.b.use_var(counter);
        let mut rest = instance;
        for (param, values) in automaton.params.iter().enumerate().rev() {
            let position = self.b.ins().urem_imm_u(rest, values.len() as i64);
            rest = self.b.ins().udiv_imm_u(rest, values.len() as i64);
            self.set_local(LocalId::new(param), position);
        }
        self.instance(
            body,
            Step {
                output,
                origin,
                instance,
            },
        );
        let following = self.b.ins().iadd_imm_u(instance, 1);
        self.b.def_var(counter, following);
        let is_done =
            self.b
                .ins()
                .icmp_imm_u(IntCC::Equal, following, i64::from(automaton.instances()));
        self.go_on_if(is_done, head);
        self.b.seal_block(head);
    }

    fn instance(&mut self, body: &[Stmt], step: Step) {
        self.step = Some(step);
        let mut effects = Effects::default();
        walk_block(body, &mut |node| effects.note(node));
        if !effects.calls.is_empty() {
            return self.each_way(|emitter| {
                emitter.state = StateIn::Memory(emitter.copy_state(step.output, &[]));
                emitter.block(body);
            });
        }
        let mut words = std::collections::BTreeMap::new();
        for word in effects
            .writes
            .iter()
            .map(|&var| self.env.layout.field(var).word)
            .collect::<Vec<_>>()
        {
            let (variable, value) = (
                *words.entry(word).or_insert_with(|| self.b.declare_var(I64)),
                self.given_word(word),
            );
            self.b.def_var(variable, value);
        }
        self.state = StateIn::Registers(words);
        self.one_way(|emitter| emitter.rest_of_step(body));
    }

    /// Statements after which the step ends. An `Either` that comes last needs no odometer: its
    /// branches run one after another, from the same state.
    fn rest_of_step(&mut self, block: &[Stmt]) {
        let (last, before) = match block.split_last() {
            Some((
                last @ Stmt {
                    kind: StmtKind::If(..) | StmtKind::Either(_),
                    ..
                },
                before,
            )) => (Some(last), before),
            _ => (None, block),
        };
        if let Some(choice) = before.iter().position(|stmt| Node::Stmt(stmt).has_choice()) {
            // A local that later statements assign again must be set afresh for each way.
            let sets_cell = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Assign(Place { root: Root::Local(local), .. }, _) if self.is_reassigned(local));
            let (once, repeated) = block.split_at(
                before[..choice]
                    .iter()
                    .position(sets_cell)
                    .unwrap_or(choice),
            );
            self.block(once);
            if self.is_live {
                let saved = self.save_words();
                self.each_way(|emitter| {
                    emitter.restore_words(&saved);
                    emitter.block(repeated);
                });
            }
            return self.jump(self.exits.blocked);
        }
        self.block(before);
        match last.filter(|_| self.is_live).map(|stmt| &stmt.kind) {
            Some(StmtKind::If(condition, then, otherwise)) => {
                for (block, arm) in self.fork(condition).into_iter().zip([then, otherwise]) {
                    self.enter_sealed(block);
                    self.rest_of_step(arm);
                }
            }
            Some(StmtKind::Either(branches)) => {
                let saved = self.save_words();
                for branch in branches {
                    self.restore_words(&saved);
                    self.one_way(|emitter| emitter.rest_of_step(branch));
                }
                self.jump(self.exits.blocked);
            }
            _ if self.is_live => self.end_step(),
            _ => {}
        }
    }

    /// Runs `body` until the odometer has no more ways through it.
    fn each_way(&mut self, body: impl FnOnce(&mut Self)) {
        let head = self.b.create_block();
        self.jump(head);
        self.enter(head);
        self.one_way(body);
        let more = self.call(runtime::advance as *const (), &[self.context]);
        self.go_on_unless(more, head);
        self.b.seal_block(head);
    }

    /// Goes on after `body` however it ends, unless by a limit.
    fn one_way(&mut self, body: impl FnOnce(&mut Self)) {
        let [blocked, fault, limit, by_status] = [(); 4].map(|()| self.b.create_block());
        let outer = self.exits;
        self.exits = Exits {
            blocked,
            fault,
            limit,
            by_status,
        };
        body(self);
        if self.is_live {
            self.end_step();
        }
        self.exits = outer;

        if self.enter_if_used(by_status) {
            let (reason, fine) = (
                self.context_field(offset_of!(Context, status)),
                self.number(status::FINE as i64),
            );
            self.set_context(offset_of!(Context, status), fine);
            for (expected, target) in [(status::BLOCKED, blocked), (status::FAULT, fault)] {
                let is_that = self
                    .b
                    .ins()
                    .icmp_imm_u(IntCC::Equal, reason, expected as i64);
                self.go_on_unless(is_that, target);
            }
            self.jump(limit);
        }
        if self.enter_if_used(fault) {
            let one = self.number(1);
            self.set_context(offset_of!(Context, faults), one);
            self.note_fired();
            self.jump(blocked);
        }
        if self.enter_if_used(limit) {
            let culprit = self.number(self.step.map_or(0, |step| step.origin.automaton.0.into()));
            self.set_context(offset_of!(Context, culprit), culprit);
            self.jump(outer.limit);
        }
        self.enter_sealed(blocked);
    }

    /// For a way out that all its jumps have been written for.
    fn enter_if_used(&mut self, block: Block) -> bool {
        self.b.seal_block(block);
        self.enter_cold(block);
        if self.b.is_unreachable() {
            self.leave(None);
        }
        self.is_live
    }

    fn save_words(&mut self) -> Vec<(Variable, Value)> {
        let StateIn::Registers(words) = &self.state else {
            return Vec::new();
        };
        words
            .values()
            .map(|&variable| (variable, self.b.use_var(variable)))
            .collect()
    }

    fn restore_words(&mut self, saved: &[(Variable, Value)]) {
        saved
            .iter()
            .for_each(|&(variable, value)| self.b.def_var(variable, value));
    }

    /// Copies the given state to where the next successor goes, and gives that address.
    fn copy_state(&mut self, output: Output, skipped: &[usize]) -> Value {
        let (next, width) = (self.b.use_var(output.next), self.env.layout.width);
        let fits = self
            .b
            .ins()
            .icmp(IntCC::SignedLessThanOrEqual, next, output.last);
        self.go_on_if(fits, output.full);
        if width > MAX_INLINE_WORDS {
            let words = self.number(width as i64);
            self.call(runtime::copy as *const (), &[next, self.given, words]);
            return next;
        }
        for word in (0..width).filter(|word| !skipped.contains(word)) {
            let value = self.given_word(word);
            self.b.ins().store(TRUSTED, value, next, 8 * word as i32);
        }
        next
    }

    /// Nonzero if the successor differs from the given state, which it can only in these words.
    fn difference(&mut self, next: Value, words: &[usize]) -> Value {
        if words.len() > MAX_INLINE_WORDS {
            let width = self.number(self.env.layout.width as i64);
            return self.call(runtime::differ as *const (), &[next, self.given, width]);
        }
        let none = self.number(0);
        words.iter().fold(none, |so_far, &word| {
            let (old, new) = (self.given_word(word), self.word(word));
            let bits = self.b.ins().bxor(old, new);
            self.b.ins().bor(so_far, bits)
        })
    }

    fn note_fired(&mut self) {
        let Step { output, origin, .. } = self.step.expect("only a step fires");
        let one = self.b.ins().iconst(I8, 1);
        self.b
            .ins()
            .store(TRUSTED, one, output.fired, origin.automaton.0 as i32);
    }

    /// Bytes from one successor to the next.
    fn stride(&self) -> i64 {
        8 * (self.env.layout.width as i64 + i64::from(self.env.labels.are_wanted))
    }
}
