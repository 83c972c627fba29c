//! What each module was last built from. It spares parsing an unchanged file just to learn its
//! imports, and explains a miss. It never decides what is fresh: only keys do.

use crate::Reason;
use crate::cache::Cache;
use mcspec_cache::Key;
use mcspec_front::UsePath;
use mcspec_ir::module::ModuleId;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Of one package.
pub enum Ledger {
    CacheOff,
    OtherCompiler,
    Records(Records),
}

pub type Records = BTreeMap<Vec<String>, Record>;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub text: Key,
    pub uses: Vec<UsePath>,
    /// Of what each use resolved to.
    pub resolution: Key,
    /// Of all that was visible through each import. `None` if the module did not compile.
    pub seen: Option<Vec<Key>>,
}

impl Ledger {
    pub fn read(cache: &Cache, package: &str) -> Ledger {
        if !cache.is_on() {
            return Ledger::CacheOff;
        }
        if let Some(records) = cache.get(&records_key(cache, package)) {
            return Ledger::Records(records);
        }
        match cache.get::<String>(&compiler_key(package)) {
            Some(compiler) if compiler != cache.compiler => Ledger::OtherCompiler,
            _ => Ledger::Records(Records::new()),
        }
    }

    /// Adds `changed`, and forgets the modules that are gone.
    pub fn update(
        self,
        cache: &Cache,
        package: &str,
        changed: Records,
        exists: impl Fn(&[String]) -> bool,
    ) {
        if changed.is_empty() {
            return;
        }
        let mut records = match self {
            Ledger::Records(records) => records,
            _ => Records::new(),
        };
        if records.is_empty() {
            cache.put(&compiler_key(package), &cache.compiler);
        }
        records.retain(|path, _| exists(path));
        records.extend(changed);
        cache.put(&records_key(cache, package), &records);
    }

    pub fn record(&self, module: &ModuleId) -> Option<&Record> {
        match self {
            Ledger::Records(records) => records.get(&module.path),
            _ => None,
        }
    }

    /// `imports` has what is visible through each import now, or `None` if it has errors.
    pub fn explain(
        &self,
        module: &ModuleId,
        (text, resolution): (Key, Key),
        imports: &[(&ModuleId, Option<Key>)],
    ) -> Reason {
        let record = match (self, self.record(module)) {
            (Ledger::CacheOff, _) => return Reason::CacheOff,
            (Ledger::OtherCompiler, _) => return Reason::CompilerChanged,
            (_, None) => return Reason::New,
            (_, Some(record)) if record.text != text => return Reason::TextChanged,
            (_, Some(record)) if record.resolution != resolution => return Reason::ImportsMoved,
            (_, Some(record)) => record,
        };
        let Some(seen) = &record.seen else {
            return Reason::HadErrors;
        };
        let mut pairs = imports.iter().zip(seen);
        match pairs.find(|((_, now), then)| *now != Some(**then)) {
            Some(((import, _), _)) => Reason::InterfaceChanged((*import).clone()),
            None => Reason::EntryLost,
        }
    }
}

fn records_key(cache: &Cache, package: &str) -> Key {
    cache.key("ledger").part(package).finish()
}

/// The one key that every compiler shares.
fn compiler_key(package: &str) -> Key {
    Key::builder("last compiler 1").part(package).finish()
}
