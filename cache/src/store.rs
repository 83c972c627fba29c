use crate::{Key, evict};
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

/// Starts every entry, and ends in the version of the format.
const MAGIC: &[u8; 8] = b"mcspec\0\x01";
const HEADER_BYTES: usize = MAGIC.len() + size_of::<Key>();

/// Holds all that the store writes, so that the folder it is given may hold other things.
const SUBFOLDER: &str = "mcspec-store";

/// Recording every use would cost a write for every read.
const USE_RESOLUTION: Duration = Duration::from_secs(3600);

/// Entries on disk, one file each.
///
/// A write is a rename, so a reader sees a whole entry or none. Nothing is synced: an entry torn
/// by a power cut fails its checksum, and is a miss like any other bad entry.
#[derive(Debug)]
pub struct Store {
    root: PathBuf,
    max_bytes: u64,
    /// Since the last [`trim`](Store::trim).
    written: AtomicU64,
}

impl Store {
    /// Touches nothing until the first write.
    pub fn new(folder: &Path, max_bytes: u64) -> Store {
        Store {
            root: folder.join(SUBFOLDER),
            max_bytes,
            written: AtomicU64::new(0),
        }
    }

    pub fn get(&self, key: &Key) -> Option<Vec<u8>> {
        let path = self.path(key);
        let mut file = File::open(&path).ok()?;
        let metadata = file.metadata().ok()?;
        if metadata.len() > self.max_bytes {
            return None;
        }
        let mut header = [0; HEADER_BYTES];
        file.read_exact(&mut header).ok()?;
        let mut content = vec![
            0;
            usize::try_from(metadata.len())
                .ok()?
                .checked_sub(HEADER_BYTES)?
        ];
        file.read_exact(&mut content).ok()?;
        if header.strip_prefix(MAGIC)? != checksum(key, &content).as_ref() {
            return None;
        }
        if evict::age(&metadata) > USE_RESOLUTION {
            // A read-only store still answers.
            let touch = |file: File| file.set_modified(SystemTime::now());
            let _ = File::options().write(true).open(&path).and_then(touch);
        }
        Some(content)
    }

    /// Replaces any entry of this key. One that would push most others out is not kept.
    pub fn put(&self, key: &Key, content: &[u8]) -> io::Result<()> {
        let size = evict::disk_size((HEADER_BYTES + content.len()) as u64);
        if size > self.max_bytes / 2 {
            return Ok(());
        }
        let path = self.path(key);
        let unique = RandomState::new().hash_one(std::process::id());
        let draft = path.with_extension(format!("{unique:016x}.{}", evict::DRAFT));
        let mut file = match File::create_new(&draft) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                File::create_new(&draft)?
            }
            file => file?,
        };
        let entry = [MAGIC, checksum(key, content).as_ref(), content].concat();
        let written = file.write_all(&entry);
        drop(file);
        written
            .and_then(|()| fs::rename(&draft, &path))
            .inspect_err(|_| drop(fs::remove_file(&draft)))?;
        self.written.fetch_add(size, Ordering::Relaxed);
        Ok(())
    }

    /// Evicts the entries used longest ago if the store is past its bound. Call it after a batch of
    /// writes; it costs nothing after none.
    pub fn trim(&self) -> io::Result<()> {
        match self.written.swap(0, Ordering::Relaxed) {
            0 => Ok(()),
            written => evict::account(&self.root, written, self.max_bytes),
        }
    }

    /// Removes every entry, and nothing else of the folder.
    pub fn clear(&self) -> io::Result<()> {
        match fs::remove_dir_all(&self.root) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            result => result,
        }
    }

    fn path(&self, key: &Key) -> PathBuf {
        let name = key.to_string();
        self.root.join(&name[..1]).join(&name[1..])
    }
}

/// Covers the key, so that an entry under another's name is refused.
fn checksum(key: &Key, content: &[u8]) -> Key {
    Key::builder("checksum").part(key).part(content).finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use tempfile::TempDir;

    fn key(number: u8) -> Key {
        Key::builder("test").part([number]).finish()
    }

    fn backdate(path: &Path, hours: u64) {
        let then = SystemTime::now() - Duration::from_secs(3600 * hours);
        let file = File::options().write(true).open(path).unwrap();
        file.set_modified(then).unwrap();
    }

    #[test]
    fn any_damage_is_a_miss_that_a_write_repairs() {
        let folder = TempDir::new().unwrap();
        let store = Store::new(folder.path(), 1 << 20);
        assert_eq!(store.get(&key(1)), None);
        store.put(&key(1), b"content").unwrap();
        let path = store.path(&key(1));
        let whole = fs::read(&path).unwrap();
        for at in 0..whole.len() {
            let mut garbled = whole.clone();
            garbled[at] ^= 1;
            for damaged in [&whole[..at], &garbled, &[&whole[..], b"x"].concat()] {
                fs::write(&path, damaged).unwrap();
                assert_eq!(store.get(&key(1)), None);
            }
        }
        store.put(&key(1), b"content").unwrap();
        assert_eq!(store.get(&key(1)).unwrap(), b"content");
    }

    #[test]
    fn an_entry_under_another_name_is_a_miss() {
        let folder = TempDir::new().unwrap();
        let store = Store::new(folder.path(), 1 << 20);
        store.put(&key(1), b"one").unwrap();
        store.put(&key(2), b"two").unwrap();
        fs::copy(store.path(&key(1)), store.path(&key(2))).unwrap();
        assert_eq!(store.get(&key(2)), None);
    }

    #[test]
    fn what_was_used_longest_ago_goes_first() {
        let folder = TempDir::new().unwrap();
        let store = Store::new(folder.path(), 8 * 4096);
        for number in 0..8 {
            store.put(&key(number), b"old").unwrap();
            store.trim().unwrap();
            backdate(&store.path(&key(number)), 100 - u64::from(number));
        }
        let abandoned = store.path(&key(3)).with_extension("0.tmp");
        fs::write(&abandoned, "half").unwrap();
        backdate(&abandoned, 2);
        assert!(store.get(&key(0)).is_some());

        let later = Store::new(folder.path(), 8 * 4096);
        later.put(&key(8), b"new").unwrap();
        later.trim().unwrap();
        let kept: Vec<u8> = (0..9).filter(|&n| later.get(&key(n)).is_some()).collect();
        assert_eq!(kept, [0, 4, 5, 6, 7, 8]);
        assert!(!abandoned.exists());
    }

    #[test]
    fn readers_beside_writers_and_eviction_see_whole_entries() {
        let folder = TempDir::new().unwrap();
        let work = || {
            let store = Store::new(folder.path(), 100_000);
            let hits = (0..200).map(|round| round % 10).filter(|&number| {
                store.put(&key(number), &[number; 10_000]).unwrap();
                store.trim().unwrap();
                let found = store.get(&key(number));
                assert!(found.iter().all(|content| *content == [number; 10_000]));
                found.is_some()
            });
            assert!(hits.count() > 0);
        };
        std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(work))));
    }

    #[test]
    fn clearing_spares_other_files() {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("notes"), "mine").unwrap();
        let store = Store::new(folder.path(), 1 << 20);
        store.put(&key(1), b"one").unwrap();
        store.clear().unwrap();
        assert_eq!(store.get(&key(1)), None);
        assert!(folder.path().join("notes").exists());
    }
}
