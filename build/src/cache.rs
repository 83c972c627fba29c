//! The store, with typed entries and keys that cover the compiler.

use crate::{CacheOptions, codes};
use camino::Utf8PathBuf;
use mcspec_cache::{Key, KeyBuilder, Store};
use mcspec_syntax::Diagnostic;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::io;
use std::sync::OnceLock;

/// The version and the build of mcspec. It is also the version of every entry's format.
pub const COMPILER: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("MCSPEC_BUILD"));

/// When off, it finds nothing and keeps nothing.
pub struct Cache {
    pub compiler: &'static str,
    store: Option<(Store, Utf8PathBuf)>,
    first_error: OnceLock<io::Error>,
}

/// The bytes that stand for a value, in an entry or in a key.
pub fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("derived serialisation into memory cannot fail")
}

/// For an entry that is wrong though its checksum is right.
pub fn undecodable() -> Diagnostic {
    Diagnostic::error(codes::INTERNAL, "a module in the cache cannot be decoded")
        .help("run `mcspec clean`")
}

impl CacheOptions {
    /// Removes every entry, and nothing else of the folder.
    pub fn clear(&self) -> io::Result<()> {
        Store::new(self.folder.as_std_path(), self.max_bytes).clear()
    }
}

impl Cache {
    pub fn open(options: Option<&CacheOptions>) -> Cache {
        let store = options.map(|CacheOptions { folder, max_bytes }| {
            (Store::new(folder.as_std_path(), *max_bytes), folder.clone())
        });
        Cache {
            compiler: COMPILER,
            store,
            first_error: OnceLock::new(),
        }
    }

    pub fn is_on(&self) -> bool {
        self.store.is_some()
    }

    pub fn key(&self, kind: &str) -> KeyBuilder {
        Key::builder(kind).part(self.compiler)
    }

    pub fn get<T: DeserializeOwned>(&self, key: &Key) -> Option<T> {
        postcard::from_bytes(&self.get_bytes(key)?).ok()
    }

    pub fn put(&self, key: &Key, value: &impl Serialize) {
        if self.is_on() {
            self.put_bytes(key, &encode(value));
        }
    }

    pub fn get_bytes(&self, key: &Key) -> Option<Vec<u8>> {
        self.store.as_ref()?.0.get(key)
    }

    pub fn put_bytes(&self, key: &Key, bytes: &[u8]) {
        if let Some((store, _)) = &self.store
            && let Err(error) = store.put(key, bytes)
        {
            self.first_error.get_or_init(|| error);
        }
    }

    /// Evicts what no longer fits. Gives a warning if anything could not be saved.
    pub fn close(self) -> Option<Diagnostic> {
        let (store, folder) = self.store?;
        let trimmed = store.trim();
        let error = self.first_error.into_inner().or(trimmed.err())?;
        let message = format!("cannot write to the cache in `{folder}`: {error}");
        Some(
            Diagnostic::warning(codes::CACHE_NOT_SAVED, message)
                .note("the next run will be slower"),
        )
    }
}
