//! Keeps a store within its bound without listing it on every run.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The extension of an entry that is still being written.
pub const DRAFT: &str = "tmp";

/// A draft this old was left by a process that died.
const ABANDONED: Duration = Duration::from_secs(3600);

const BLOCK_BYTES: u64 = 4096;

/// Adds to the running total of the store's size, and evicts when that is past the bound.
///
/// The total is an estimate: it counts a replaced entry twice, and misses the writes of a process
/// that was killed. Each eviction corrects it.
pub fn account(root: &Path, written: u64, max_bytes: u64) -> io::Result<()> {
    let mut options = File::options();
    let options = options.read(true).write(true).create(true).truncate(false);
    let mut tally = options.open(root.join("size"))?;
    // Where locks are not supported, the worst outcome is a poorer estimate.
    let _ = tally.lock();
    let mut before = [0; 8];
    let estimate = (tally.read_exact(&mut before).ok())
        .map(|()| u64::from_le_bytes(before).saturating_add(written));
    let total = match estimate {
        Some(total) if total <= max_bytes => total,
        _ => evict(root, max_bytes)?,
    };
    tally.rewind()?;
    tally.write_all(&total.to_le_bytes())
}

pub fn disk_size(length: u64) -> u64 {
    length.next_multiple_of(BLOCK_BYTES)
}

pub fn age(metadata: &Metadata) -> Duration {
    let modified = metadata.modified().ok();
    modified
        .and_then(|time| time.elapsed().ok())
        .unwrap_or_default()
}

/// Leaves a quarter of the bound free, so that the next eviction is far off. Gives the size left.
fn evict(root: &Path, max_bytes: u64) -> io::Result<u64> {
    let mut entries: Vec<(Metadata, PathBuf)> = Vec::new();
    for shard in fs::read_dir(root)?.flatten() {
        if !shard.file_type().is_ok_and(|kind| kind.is_dir()) {
            continue;
        }
        for file in fs::read_dir(shard.path())?.flatten() {
            let (Ok(metadata), path) = (file.metadata(), file.path()) else {
                continue;
            };
            if path.extension().is_none_or(|extension| extension != DRAFT) {
                entries.push((metadata, path));
            } else if age(&metadata) > ABANDONED {
                let _ = fs::remove_file(path);
            }
        }
    }
    let sizes = entries
        .iter()
        .map(|(metadata, _)| disk_size(metadata.len()));
    let mut total: u64 = sizes.sum();
    entries.sort_by_key(|(metadata, _)| metadata.modified().ok());
    for (metadata, path) in entries {
        if total <= max_bytes - max_bytes / 4 {
            break;
        }
        if fs::remove_file(path).is_ok() {
            total -= disk_size(metadata.len());
        }
    }
    Ok(total)
}
