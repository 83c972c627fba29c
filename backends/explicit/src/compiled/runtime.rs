//! What generated code works with, and the functions that it calls for all that is not scalar.
//!
//! To generated code such a value is a *handle*: the number of an interned value, or a place in
//! the thread's scratch values, which last until the next state.
#![allow(
    unsafe_code,
    reason = "generated code passes operands and states as raw pointers"
)]

use crate::interner::Interner;
use mcspec_ir::interp::{MAX_WEIGHT, Odometer, Problem, apply, cost};
use mcspec_ir::{Cmp, Op, TypeId, Types, Value};

/// Values of `Context::status`. Any but the first abandons the way through the step.
pub(super) mod status {
    pub const FINE: u64 = 0;
    pub const BLOCKED: u64 = 1;
    pub const FAULT: u64 = 2;
    pub const LIMIT: u64 = 3;
    /// There is no room for another successor.
    pub const FULL: u64 = 4;
}

const SCRATCH: u64 = 1 << 62;
/// Scratch values may have this many parts in all, which is about a gigabyte.
const MAX_SCRATCH_PARTS: usize = 1 << 26;

/// The first fields are read and written by generated code.
#[repr(C)]
pub(super) struct Context<'a> {
    /// Addresses: where the next successor goes, and where the room for them ends.
    pub out: usize,
    pub out_end: usize,
    /// The address of a byte for each automaton.
    pub fired: usize,
    /// Calls may not take the stack below this address.
    pub stack_floor: usize,
    pub status: u64,
    /// The automaton whose step ran into a limit.
    pub culprit: u64,
    pub loops: u64,
    pub faults: u64,
    pub fuel: i64,
    shared: &'a Shared<'a>,
    scratch: Vec<Value>,
    scratch_parts: usize,
    operands: Vec<Value>,
    odometer: Odometer,
}

pub(super) struct Shared<'a> {
    pub types: &'a Types,
    pub interner: Interner,
    pub sites: Vec<Site>,
}

/// An operation in the code, with the kinds of its operands.
pub(super) struct Site {
    pub op: Op,
    pub kinds: Vec<TypeId>,
}

impl<'a> Context<'a> {
    pub fn new(shared: &'a Shared<'a>) -> Context<'a> {
        Context {
            out: 0,
            out_end: 0,
            fired: 0,
            stack_floor: 0,
            status: status::FINE,
            culprit: 0,
            loops: 0,
            faults: 0,
            fuel: 0,
            shared,
            scratch: Vec::new(),
            scratch_parts: 0,
            operands: Vec::new(),
            odometer: Odometer::default(),
        }
    }

    #[inline]
    pub fn clear_scratch(&mut self) {
        if !self.scratch.is_empty() {
            self.scratch.clear();
            self.scratch_parts = 0;
        }
    }

    /// After code that stopped in the middle of its choices.
    pub fn clear_choices(&mut self) {
        self.odometer = Odometer::default();
    }

    fn value(&self, handle: u64) -> &Value {
        match handle.checked_sub(SCRATCH) {
            Some(place) => &self.scratch[place as usize],
            None => self.shared.interner.get(handle),
        }
    }

    fn operand(&self, kind: TypeId, word: u64) -> Value {
        match kind {
            TypeId::BOOL => Value::Bool(word != 0),
            TypeId::INT => Value::Int(word as i64),
            _ => self.value(word).clone(),
        }
    }

    fn word(&mut self, value: Value) -> u64 {
        if let Value::Bool(_) | Value::Int(_) = value {
            return value.number() as u64;
        }
        self.scratch.push(value);
        SCRATCH + self.scratch.len() as u64 - 1
    }

    /// Charges for new parts, and gives up past the limits.
    fn charge(&mut self, parts: usize, fuel: i64) {
        self.scratch_parts += parts + 1;
        self.fuel -= fuel;
        if self.scratch_parts > MAX_SCRATCH_PARTS || self.fuel < 0 {
            self.status = status::LIMIT;
        }
    }

    /// The operations that only look at a value, which need not be copied for them.
    fn inspect(&self, site: &Site, words: &[u64]) -> Option<Value> {
        let whole = (site.kinds.first() == Some(&TypeId::OPAQUE)).then(|| self.value(words[0]))?;
        Some(match site.op {
            Op::Len => Value::Int(whole.items().len() as i64),
            Op::Tag => Value::Int(whole.number()),
            Op::Field(field) | Op::Payload { field, .. } => whole.items()[field as usize].clone(),
            Op::Nth => whole.items()[words[1] as usize].clone(),
            Op::Compare(Cmp::Eq) => {
                Value::Bool(words[0] == words[1] || whole == self.value(words[1]))
            }
            Op::Contains if let Value::Set(members) = whole => Value::Bool(
                members
                    .binary_search(&self.operand(site.kinds[1], words[1]))
                    .is_ok(),
            ),
            _ => return None,
        })
    }
}

/// Applies the operation of a site.
///
/// # Safety
///
/// `operands` points to a word for each of the site's operands.
pub(super) unsafe extern "C" fn operate(
    context: &mut Context,
    site: usize,
    operands: *const u64,
) -> u64 {
    let site = &context.shared.sites[site];
    // SAFETY: the caller's promise.
    let words = unsafe { std::slice::from_raw_parts(operands, site.kinds.len()) };
    if let Some(part) = context.inspect(site, words) {
        context.charge(0, 0);
        return context.word(part);
    }
    if site.op == Op::Push
        && let Some(place) = words[0].checked_sub(SCRATCH)
        && let item = context.operand(site.kinds[1], words[1])
        && let list @ Value::List(_) = &mut context.scratch[place as usize]
        && list.weight().saturating_add(item.weight()) <= MAX_WEIGHT
        && item.depth() < list.depth()
        && let Value::List(items) = list
    {
        items.push(item);
        context.charge(1, 0);
        return words[0];
    }
    let mut values = std::mem::take(&mut context.operands);
    values.extend(
        site.kinds
            .iter()
            .zip(words)
            .map(|(&kind, &word)| context.operand(kind, word)),
    );
    let result = apply(site.op, &values, context.shared.types);
    values.clear();
    context.operands = values;
    match result {
        Ok(value) => {
            context.charge(value.items().len(), cost(&value));
            context.word(value)
        }
        Err(problem) => {
            context.status = if problem == Problem::TooLarge {
                status::LIMIT
            } else {
                status::FAULT
            };
            0
        }
    }
}

/// The number under which a value goes into a state.
pub(super) extern "C" fn intern(context: &mut Context, handle: u64) -> u64 {
    let number = if handle < SCRATCH {
        handle
    } else {
        context.shared.interner.intern(context.value(handle))
    };
    if number > u64::from(u32::MAX) {
        context.status = status::LIMIT;
    }
    number
}

pub(super) extern "C" fn choose(context: &mut Context, last: u64) -> u64 {
    context.odometer.choose(last)
}

/// Whether there is another way.
pub(super) extern "C" fn advance(context: &mut Context) -> u64 {
    context.odometer.advance().into()
}

/// # Safety
///
/// Both point to `words` words, and do not overlap.
pub(super) unsafe extern "C" fn copy(to: *mut u64, from: *const u64, words: usize) -> u64 {
    // SAFETY: the caller's promise.
    unsafe { to.copy_from_nonoverlapping(from, words) };
    0
}

/// Nonzero if two states differ.
///
/// # Safety
///
/// Both point to `words` words.
pub(super) unsafe extern "C" fn differ(a: *const u64, b: *const u64, words: usize) -> u64 {
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(a, words) != std::slice::from_raw_parts(b, words) }.into()
}
