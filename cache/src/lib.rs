//! A content-addressed store that several processes can share. Knows nothing of what it stores.

mod evict;
mod key;
mod store;

pub use key::{Key, KeyBuilder};
pub use store::Store;
