//! Numbers for values that do not fit in a few bits, the same on every thread.

use hashbrown::HashTable;
use mcspec_ir::Value;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

const SHARDS: usize = 64;

pub(crate) struct Interner {
    values: boxcar::Vec<Value>,
    shards: Vec<Mutex<HashTable<u64>>>,
}

impl Interner {
    /// The empty tuple, which unused variables hold, gets the number 0.
    pub fn new() -> Interner {
        let interner = Interner {
            values: boxcar::Vec::new(),
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
        };
        interner.intern(&Value::UNIT);
        interner
    }

    pub fn intern(&self, value: &Value) -> u64 {
        let hash = FxBuildHasher.hash_one(value);
        let shard = &self.shards[(hash >> 40) as usize % SHARDS];
        let mut known = shard.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = known.entry(
            hash,
            |&id| self.get(id) == value,
            |&id| FxBuildHasher.hash_one(self.get(id)),
        );
        *entry
            .or_insert_with(|| self.values.push(value.clone()) as u64)
            .get()
    }

    pub fn get(&self, id: u64) -> &Value {
        &self.values[id as usize]
    }
}
