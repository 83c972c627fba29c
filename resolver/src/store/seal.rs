//! A file in each downloaded folder that says what the folder should hold, so that a stray edit
//! is noticed before it changes a verdict.

use super::archive::MAX_CHECKOUT_BYTES;
use crate::error::{Result, cannot};
use crate::registry::index::to_bytes;
use crate::{LOCK_FILE, disk};
use camino::{Utf8Path, Utf8PathBuf};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub const SEAL_FILE: &str = ".mcspec-checksums.json";

const FORMAT: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Seal {
    format: u64,
    /// The checksum of the archive, or the git commit.
    pub pin: String,
    /// The SHA-256 of each file.
    pub files: BTreeMap<String, String>,
}

pub fn is_sealed(folder: &Utf8Path) -> bool {
    folder.join(SEAL_FILE).is_file()
}

impl Seal {
    pub fn write(folder: &Utf8Path, pin: &str) -> Result<()> {
        let seal = Seal {
            format: FORMAT,
            pin: pin.to_owned(),
            files: checksums(folder).map_err(cannot("read", folder))?,
        };
        disk::write(&folder.join(SEAL_FILE), &to_bytes(&seal))
    }

    pub fn read(folder: &Utf8Path) -> Option<Seal> {
        let bytes = disk::read(&folder.join(SEAL_FILE), 64 << 20).ok()??;
        serde_json::from_slice(&bytes)
            .ok()
            .filter(|seal: &Seal| seal.format == FORMAT)
    }

    /// Says how the folder differs, if it does.
    pub fn check(&self, folder: &Utf8Path) -> Result<(), String> {
        let now = checksums(folder).map_err(|why| why.to_string())?;
        for (path, checksum) in &self.files {
            match now.get(path) {
                None => return Err(format!("`{path}` is missing")),
                Some(other) if other != checksum => {
                    return Err(format!("the checksum of `{path}` has changed"));
                }
                Some(_) => {}
            }
        }
        match now.keys().find(|path| !self.files.contains_key(*path)) {
            Some(path) => Err(format!("`{path}` has been added")),
            None => Ok(()),
        }
    }
}

/// Leaves out hidden files, and what running mcspec in the folder would add.
fn checksums(folder: &Utf8Path) -> std::io::Result<BTreeMap<String, String>> {
    let counts = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let beside_manifest = || entry.path().with_file_name(crate::MANIFEST_FILE).exists();
        let output = ["target", LOCK_FILE].contains(&&*name) && beside_manifest();
        let hidden = name.starts_with('.') && !entry.file_type().is_dir();
        !hidden && !output
    };
    let mut files = BTreeMap::new();
    for entry in walkdir::WalkDir::new(folder)
        .min_depth(1)
        .into_iter()
        .filter_entry(counts)
    {
        let entry = entry?;
        if !entry.file_type().is_dir() {
            let path = Utf8PathBuf::try_from(entry.into_path()).map_err(|e| e.into_io_error())?;
            let bytes = disk::read(&path, MAX_CHECKOUT_BYTES)?.unwrap_or_default();
            files.insert(
                disk::relative(&path, folder).into_string(),
                disk::sha256(&bytes),
            );
        }
    }
    Ok(files)
}
