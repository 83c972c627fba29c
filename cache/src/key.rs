use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::fmt;

/// The SHA-256 of everything that an entry depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key([u8; 32]);

/// Hashes a list of parts. Different lists give different keys, even if their bytes run together
/// alike.
#[derive(Clone)]
pub struct KeyBuilder(Sha256);

impl Key {
    /// `kind` keeps apart the keys of different kinds of entry.
    pub fn builder(kind: &str) -> KeyBuilder {
        KeyBuilder(Sha256::new()).part(kind)
    }
}

impl KeyBuilder {
    pub fn part(mut self, bytes: impl AsRef<[u8]>) -> KeyBuilder {
        let bytes = bytes.as_ref();
        self.0.update((bytes.len() as u64).to_le_bytes());
        self.0.update(bytes);
        self
    }

    pub fn finish(self) -> Key {
        Key(self.0.finalize().into())
    }
}

impl AsRef<[u8]> for Key {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Key;

    #[test]
    fn where_a_part_ends_matters() {
        let key = |kind, a, b| Key::builder(kind).part(a).part(b).finish();
        assert_eq!(key("k", "ab", "c"), key("k", "ab", "c"));
        assert_ne!(key("k", "ab", "c"), key("k", "a", "bc"));
        assert_ne!(key("k", "ab", "c"), key("j", "ab", "c"));
    }
}
