//! The state of generating one function: its locals, the model's state, and the ways out.

use super::generate::Code;
use super::layout::{Field, Layout};
use super::runtime::{self, Context, Shared, status};
use crate::system::Labels;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, StackSlot, Type, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::Module;
use mcspec_ir::{
    Label, Local, LocalId, Node, Place, Root, Stmt, StmtKind, TypeId, Unfolded, VarId, walk_block,
};
use std::collections::BTreeMap;
use std::mem::offset_of;

pub(super) struct Environment<'e, 'a> {
    pub unfolded: &'a Unfolded,
    pub layout: &'e Layout,
    pub labels: &'e Labels,
    pub shared: &'e mut Shared<'a>,
    pub code: &'e mut Code,
}

pub(super) struct Emitter<'e, 'a> {
    pub b: FunctionBuilder<'e>,
    pub env: Environment<'e, 'a>,
    pub context: Value,
    /// The address of the state that the function was given.
    pub given: Value,
    pub calls_left: Value,
    pub params: Vec<Value>,
    pub state: StateIn,
    pub exits: Exits,
    /// Whether the block being written can be reached and has not been ended.
    pub is_live: bool,
    /// Each open scope, where it ends, and whether anything goes there.
    pub scopes: Vec<(Label, Block, bool)>,
    pub operand_room: Option<StackSlot>,
    pub step: Option<super::steps::Step>,
    locals: Vec<Slot>,
}

/// Where the model's state is while code changes it.
pub(super) enum StateIn {
    /// The words that the step may write; the others are read from the given state.
    Registers(BTreeMap<usize, Variable>),
    /// At this address, where called functions can reach it too.
    Memory(Value),
}

/// Where to go when a way through a step ends badly.
#[derive(Clone, Copy)]
pub(super) struct Exits {
    pub blocked: Block,
    pub fault: Block,
    pub limit: Block,
    /// For when a call has left the reason in the context.
    pub by_status: Block,
}

/// Most locals are assigned once, and need no variable.
#[derive(Clone, Copy)]
enum Slot {
    Single(Option<Value>),
    Many(Variable),
}

pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// The given state does not change during a step, so its loads may be shared and moved.
const UNCHANGING: MemFlagsData = TRUSTED.with_readonly().with_can_move();

pub(super) fn machine_type(kind: TypeId) -> Type {
    if kind == TypeId::BOOL { I8 } else { I64 }
}

impl<'e, 'a> Emitter<'e, 'a> {
    pub fn new(mut b: FunctionBuilder<'e>, env: Environment<'e, 'a>) -> Emitter<'e, 'a> {
        let entry = b.create_block();
        b.append_block_params_for_function_params(entry);
        b.switch_to_block(entry);
        b.seal_block(entry);
        b.ensure_inserted_block();
        let params = b.block_params(entry).to_vec();
        let [blocked, fault, limit, by_status] = [(); 4].map(|()| b.create_block());
        let mut emitter = Emitter {
            b,
            env,
            context: params[0],
            given: params[1],
            calls_left: params[2],
            params: params[3..].to_vec(),
            state: StateIn::Memory(params[1]),
            exits: Exits {
                blocked,
                fault,
                limit,
                by_status,
            },
            is_live: true,
            scopes: Vec::new(),
            operand_room: None,
            step: None,
            locals: Vec::new(),
        };
        let body = emitter.b.create_block();
        emitter.jump(body);
        for (block, reason) in [
            (blocked, Some(status::BLOCKED)),
            (fault, Some(status::FAULT)),
            (limit, Some(status::LIMIT)),
            (by_status, None),
        ] {
            emitter.enter_cold(block);
            emitter.leave(reason);
        }
        emitter.enter_sealed(body);
        emitter
    }

    pub fn finish(mut self) {
        self.b.seal_all_blocks();
        self.b.finalize(self.env.code.module.target_config());
    }

    /// Returns from the function, setting the status if one is given.
    pub fn leave(&mut self, reason: Option<u64>) {
        if let Some(reason) = reason {
            let reason = self.number(reason as i64);
            self.set_context(offset_of!(Context, status), reason);
        }
        let nothing = self.number(0);
        self.b.ins().return_(&[nothing]);
        self.is_live = false;
    }

    pub fn enter(&mut self, block: Block) {
        self.b.switch_to_block(block);
        self.is_live = true;
    }

    /// For a block whose every predecessor is already written.
    pub fn enter_sealed(&mut self, block: Block) {
        self.b.seal_block(block);
        self.enter(block);
    }

    pub fn enter_cold(&mut self, block: Block) {
        self.b.set_cold_block(block);
        self.enter(block);
    }

    /// Does nothing where code cannot be reached.
    pub fn jump(&mut self, target: Block) {
        if std::mem::take(&mut self.is_live) {
            self.b.ins().jump(target, &[]);
        }
    }

    pub fn go_on_if(&mut self, condition: Value, otherwise: Block) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, next, &[], otherwise, &[]);
        self.enter_sealed(next);
    }

    pub fn go_on_unless(&mut self, condition: Value, then: Block) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, then, &[], next, &[]);
        self.enter_sealed(next);
    }

    pub fn number(&mut self, number: i64) -> Value {
        self.b.ins().iconst(I64, number)
    }

    pub fn context_field(&mut self, offset: usize) -> Value {
        self.b.ins().load(I64, TRUSTED, self.context, offset as i32)
    }

    pub fn set_context(&mut self, offset: usize, value: Value) {
        self.b
            .ins()
            .store(TRUSTED, value, self.context, offset as i32);
    }

    /// Calls a function of the runtime.
    pub fn call(&mut self, function: *const (), args: &[Value]) -> Value {
        let signature = self.b.import_signature(self.env.code.signature(args.len()));
        let address = self.number(function.expose_provenance() as i64);
        let call = self.b.ins().call_indirect(signature, address, args);
        self.b.inst_results(call)[0]
    }

    pub fn check_status(&mut self) {
        let status = self.context_field(offset_of!(Context, status));
        self.go_on_unless(status, self.exits.by_status);
    }

    pub fn spend_fuel(&mut self) {
        let fuel = self.context_field(offset_of!(Context, fuel));
        let left = self.b.ins().iadd_imm_s(fuel, -1);
        self.set_context(offset_of!(Context, fuel), left);
        let spent = self.b.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
        self.go_on_unless(spent, self.exits.limit);
    }

    pub fn widen(&mut self, value: Value, kind: TypeId) -> Value {
        if kind == TypeId::BOOL {
            self.b.ins().uextend(I64, value)
        } else {
            value
        }
    }

    pub fn narrow(&mut self, word: Value, kind: TypeId) -> Value {
        if kind == TypeId::BOOL {
            self.b.ins().ireduce(I8, word)
        } else {
            word
        }
    }

    pub fn declare_locals(&mut self, locals: &[Local], body: &[Stmt]) {
        let mut assignments = vec![0; locals.len()];
        walk_block(body, &mut |node| {
            if let Node::Stmt(Stmt {
                kind:
                    StmtKind::Assign(
                        Place {
                            root: Root::Local(local),
                            ..
                        },
                        _,
                    ),
                ..
            }) = node
            {
                assignments[local.index()] += 1;
            }
        });
        let slot = |(local, count): (&Local, u32)| match count {
            0 | 1 => Slot::Single(None),
            _ => Slot::Many(self.b.declare_var(machine_type(local.ty))),
        };
        self.locals = locals.iter().zip(assignments).map(slot).collect();
    }

    pub fn is_reassigned(&self, local: LocalId) -> bool {
        matches!(self.locals[local.index()], Slot::Many(_))
    }

    pub fn local(&mut self, local: LocalId) -> Value {
        match self.locals[local.index()] {
            Slot::Single(value) => value.expect("a local is assigned before it is read"),
            Slot::Many(variable) => self.b.use_var(variable),
        }
    }

    pub fn set_local(&mut self, local: LocalId, value: Value) {
        match &mut self.locals[local.index()] {
            Slot::Single(slot) => *slot = Some(value),
            Slot::Many(variable) => self.b.def_var(*variable, value),
        }
    }

    pub fn given_word(&mut self, word: usize) -> Value {
        self.b
            .ins()
            .load(I64, UNCHANGING, self.given, 8 * word as i32)
    }

    pub fn word(&mut self, word: usize) -> Value {
        match &self.state {
            StateIn::Memory(address) => self.b.ins().load(I64, TRUSTED, *address, 8 * word as i32),
            StateIn::Registers(words) => match words.get(&word) {
                Some(&variable) => self.b.use_var(variable),
                None => self.given_word(word),
            },
        }
    }

    pub fn read(&mut self, var: VarId) -> Value {
        let field = self.env.layout.field(var);
        let word = self.word(field.word);
        let shifted = self.b.ins().ushr_imm_u(word, i64::from(field.shift));
        self.extract(shifted, field)
    }

    /// The value of a field that has been shifted to the lowest bits.
    pub fn extract(&mut self, shifted: Value, field: Field) -> Value {
        let raw = self.b.ins().band_imm_s(shifted, field.mask() as i64);
        let value = if field.base == 0 {
            raw
        } else {
            self.b.ins().iadd_imm_s(raw, field.base)
        };
        self.narrow(value, field.kind)
    }

    /// The value is within the variable's range: unfolded code has checked that.
    pub fn write(&mut self, var: VarId, value: Value) {
        let field = self.env.layout.field(var);
        let raw = match field.kind {
            TypeId::OPAQUE => {
                let number = self.call(runtime::intern as *const (), &[self.context, value]);
                self.check_status();
                number
            }
            TypeId::INT if field.base != 0 => {
                self.b.ins().iadd_imm_s(value, field.base.wrapping_neg())
            }
            kind => self.widen(value, kind),
        };
        let old = self.word(field.word);
        let others = self
            .b
            .ins()
            .band_imm_s(old, !(field.mask() << field.shift) as i64);
        let placed = self.b.ins().ishl_imm_u(raw, i64::from(field.shift));
        let new = self.b.ins().bor(others, placed);
        match &self.state {
            StateIn::Memory(address) => drop(self.b.ins().store(
                TRUSTED,
                new,
                *address,
                8 * field.word as i32,
            )),
            StateIn::Registers(words) => self.b.def_var(words[&field.word], new),
        }
    }
}
