//! Paths, and writes that are whole or absent.

use crate::error::{Result, cannot};
use camino::{Utf8Component, Utf8Path, Utf8PathBuf};
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};

/// A folder that is removed on drop, unless it has been renamed.
pub struct Scratch {
    pub path: Utf8PathBuf,
    _guard: tempfile::TempDir,
}

impl Scratch {
    pub fn inside(parent: &Utf8Path) -> Result<Scratch> {
        create_folder(parent)?;
        let guard = tempfile::Builder::new().prefix(".part").tempdir_in(parent);
        // The error itself would name the scratch folder, which means nothing to users.
        let guard = guard.map_err(|why| cannot("write in", parent)(why.kind()))?;
        let name = guard.path().file_name().unwrap_or_default();
        let path = parent.join(&*name.to_string_lossy());
        Ok(Scratch {
            path,
            _guard: guard,
        })
    }
}

pub fn sha256(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn create_folder(folder: &Utf8Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(cannot("create", folder))
}

/// None if there is no such file. Refuses what could block, such as a pipe.
pub fn read(path: &Utf8Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let absent = [ErrorKind::NotFound, ErrorKind::NotADirectory];
    match fs::metadata(path) {
        Err(why) if absent.contains(&why.kind()) => return Ok(None),
        Ok(found) if !found.is_file() => return Err(io::Error::other("it is not a regular file")),
        _ => {}
    }
    read_at_most(File::open(path)?, limit).map(Some)
}

pub fn read_at_most(reader: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(io::Error::other(too_large(limit)));
    }
    Ok(bytes)
}

pub fn too_large(limit: u64) -> String {
    format!("it is larger than the limit of {} MiB", limit >> 20)
}

/// Replaces the file in one step, keeping its permissions.
pub fn write(path: &Utf8Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    let scratch = Scratch::inside(folder)?;
    let part = scratch.path.join("part");
    let steps = || {
        let mut file = File::create(&part)?;
        file.write_all(bytes)?;
        if let Ok(old) = fs::symlink_metadata(path)
            && old.is_file()
        {
            file.set_permissions(old.permissions())?;
        }
        file.sync_all()?;
        fs::rename(&part, path)
    };
    steps().map_err(cannot("write", path))
}

/// Puts the folder `new` in the place of `target`. The old one goes into `scratch`.
pub fn replace_folder(new: &Utf8Path, target: &Utf8Path, scratch: &Scratch) -> Result<()> {
    if target.symlink_metadata().is_ok() {
        fs::rename(target, scratch.path.join("old")).map_err(cannot("replace", target))?;
    }
    fs::rename(new, target).map_err(cannot("create", target))
}

/// Keeps other processes out until the file is dropped, or this one dies.
pub fn lock(path: &Utf8Path, waiting: impl FnOnce()) -> Result<File> {
    create_folder(path.parent().unwrap_or(path))?;
    let mut options = File::options();
    let file = options.create(true).append(true).open(path);
    // In a shared registry the file may be another user's, and reading is enough to lock it.
    let file = file.or_else(|why| File::open(path).map_err(|_| why));
    let file = file.map_err(cannot("create", path))?;
    if file.try_lock().is_err() {
        waiting();
        file.lock().map_err(cannot("lock", path))?;
    }
    Ok(file)
}

/// The absolute path with no link or `..`, as far as it exists.
pub fn real_path(path: &Utf8Path) -> Utf8PathBuf {
    if let Ok(real) = path.canonicalize_utf8() {
        return real;
    }
    let path = camino::absolute_utf8(path).unwrap_or_else(|_| path.to_owned());
    let mut real = Utf8PathBuf::new();
    for component in path.components() {
        if component == Utf8Component::ParentDir {
            real.pop();
        } else {
            real.push(component);
            real = real.canonicalize_utf8().unwrap_or(real);
        }
    }
    real
}

/// The way from the folder `from` to `to`, with `/` on every system. Both are real paths.
pub fn relative(to: &Utf8Path, from: &Utf8Path) -> Utf8PathBuf {
    let pairs = to.components().zip(from.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return to.to_owned();
    }
    let up = from.components().skip(shared).map(|_| "..");
    let down = to.components().skip(shared).map(|part| part.as_str());
    up.chain(down).collect::<Vec<_>>().join("/").into()
}
