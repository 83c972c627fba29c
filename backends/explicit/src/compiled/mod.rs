//! An unfolded model as machine code, generated in this process by Cranelift.
#![allow(
    unsafe_code,
    reason = "generated code is called through raw function pointers"
)]

mod emitter;
mod generate;
mod layout;
mod operations;
mod runtime;
mod statements;
mod steps;

use crate::interner::Interner;
use crate::system::{Answer, Expansion, Labels, Stepper, Successors, System};
use cranelift_jit::JITModule;
use layout::Layout;
use mcspec_ir::interp::FUEL;
use mcspec_ir::{
    AutomatonId, Expr, ExprKind, FnId, Node, PropertyId, State, Stmt, StmtKind, Unfolded, Value,
};
use runtime::{Context, Shared, status};
use std::sync::Mutex;

/// For all the steps of one state together.
const STATE_FUEL: i64 = 2 * FUEL;
/// How much of a deep thread's stack generated code may use.
const STACK_BYTES: usize = 128 << 20;

/// Takes the context, a state, and the calls still allowed. It writes successors only between the
/// context's `out` and `out_end`, and one byte of `fired` for each automaton.
type Entry = unsafe extern "C" fn(*mut Context, *const u64, u64) -> u64;

pub(crate) struct Compiled<'a> {
    unfolded: &'a Unfolded,
    layout: Layout,
    shared: Shared<'a>,
    /// Together they take every step.
    steps: Vec<Entry>,
    /// By [`FnId`].
    predicates: Vec<Option<Entry>>,
    automata: usize,
    /// Owns the code.
    module: Mutex<Option<JITModule>>,
}

struct CompiledStepper<'a> {
    system: &'a Compiled<'a>,
    context: Context<'a>,
    fired: Vec<u8>,
}

impl<'a> Compiled<'a> {
    /// `None` if there is no code generator for this machine.
    pub fn new(
        unfolded: &'a Unfolded,
        properties: &[PropertyId],
        labels: &Labels,
    ) -> Option<Compiled<'a>> {
        let model = &unfolded.model;
        let layout = Layout::of(model);
        let mut shared = Shared {
            types: &model.types,
            interner: Interner::new(),
            sites: Vec::new(),
        };
        let wanted = properties
            .iter()
            .flat_map(|&id| model.property(id).predicates_and_probes());
        let wanted: Vec<FnId> = wanted.chain([model.finished]).collect();
        let code = generate::generate(unfolded, &wanted, &layout, labels, &mut shared)?;
        // SAFETY: `generate` gave these functions the signature of `Entry`, and they stay valid
        // until `drop` frees the module.
        let entry = |id| unsafe {
            std::mem::transmute::<*const u8, Entry>(code.module.get_finalized_function(id))
        };
        let mut predicates = vec![None; model.functions.len()];
        wanted
            .iter()
            .for_each(|id| predicates[id.index()] = Some(entry(code.functions[id])));
        let steps = code.steps.iter().map(|&id| entry(id)).collect();
        let module = Mutex::new(Some(code.module));
        Some(Compiled {
            unfolded,
            layout,
            shared,
            steps,
            predicates,
            automata: labels.automata(),
            module,
        })
    }
}

impl Drop for Compiled<'_> {
    fn drop(&mut self) {
        if let Some(module) = self.module.get_mut().ok().and_then(Option::take) {
            // SAFETY: only steppers call the code, and each borrows `self`, so none is left.
            unsafe { module.free_memory() };
        }
    }
}

impl System for Compiled<'_> {
    fn width(&self) -> usize {
        self.layout.width
    }

    fn encode(&self, state: &[Value], words: &mut [u64]) {
        self.layout
            .pack(&self.unfolded.split(state), &self.shared.interner, words);
    }

    fn decode(&self, words: &[u64]) -> State {
        self.unfolded
            .join(&self.layout.unpack(words, &self.shared.interner))
    }

    fn mark_bits(&self, var: mcspec_ir::VarId, words: &mut [u64]) {
        let mut scalars = Vec::new();
        self.unfolded.shapes[var.index()].variables(&mut scalars);
        for field in scalars.into_iter().map(|scalar| self.layout.field(scalar)) {
            words[field.word] |= field.mask() << field.shift;
        }
    }

    fn may_fault(&self, predicate: FnId) -> bool {
        let mut found = false;
        self.unfolded
            .model
            .function(predicate)
            .routine
            .walk(&mut |node| {
                found |= match node {
                    Node::Expr(Expr {
                        kind: ExprKind::Apply(op, _),
                        ..
                    }) => op.may_fault(),
                    Node::Expr(Expr { kind, .. }) => matches!(kind, ExprKind::Call(..)),
                    Node::Stmt(Stmt { kind, .. }) => matches!(kind, StmtKind::Assert(..)),
                };
            });
        found
    }

    fn stepper(&self) -> Box<dyn Stepper + '_> {
        // The spare bytes keep another thread's data off the cache line that every step writes.
        Box::new(CompiledStepper {
            system: self,
            context: Context::new(&self.shared),
            fired: vec![0; self.automata + 128],
        })
    }
}

impl CompiledStepper<'_> {
    #[inline]
    fn prepare(&mut self, state: &[u64]) {
        assert_eq!(state.len(), self.system.layout.width);
        let context = &mut self.context;
        context.clear_scratch();
        context.stack_floor = std::ptr::from_ref(&state)
            .addr()
            .saturating_sub(STACK_BYTES);
        (context.status, context.fuel) = (status::FINE, STATE_FUEL);
    }
}

impl Stepper for CompiledStepper<'_> {
    fn expand(&mut self, state: &[u64], out: &mut Successors) -> Expansion {
        loop {
            self.prepare(state);
            let room = out.room[out.used..].as_mut_ptr_range();
            let context = &mut self.context;
            (context.out, context.out_end) =
                (room.start.expose_provenance(), room.end.expose_provenance());
            (context.fired, context.loops, context.faults) =
                (self.fired.as_mut_ptr().expose_provenance(), 0, 0);
            for steps in &self.system.steps {
                // SAFETY: the state has the width that the code was made for, and the context
                // points to room and to `fired`, which nothing else touches during the call.
                unsafe { steps(context, state.as_ptr(), mcspec_ir::interp::MAX_CALLS.into()) };
                if context.status != status::FINE {
                    context.clear_choices();
                    break;
                }
            }
            if context.status != status::FULL {
                out.used += (context.out - room.start.addr()) / 8;
                let gave_up = (context.status == status::LIMIT)
                    .then_some(AutomatonId(context.culprit as u32));
                return Expansion {
                    loops: context.loops != 0,
                    faults: context.faults != 0,
                    gave_up,
                };
            }
            out.room
                .resize(2 * out.room.len() + 64 * (state.len() + 1), 0);
        }
    }

    fn test(&mut self, predicate: FnId, state: &[u64]) -> Answer {
        self.prepare(state);
        let test = self.system.predicates[predicate.index()]
            .expect("the properties' predicates were compiled");
        // SAFETY: the state has the width that the code was made for, and a predicate writes
        // nothing but the context.
        let result = unsafe {
            test(
                &mut self.context,
                state.as_ptr(),
                mcspec_ir::interp::MAX_CALLS.into(),
            )
        };
        match (self.context.status, result) {
            (status::FINE, 0) => Answer::False,
            (status::FINE, _) => Answer::True,
            (status::FAULT, _) => Answer::Faults,
            _ => Answer::GaveUp,
        }
    }

    fn fired(&self) -> &[u8] {
        &self.fired
    }
}
