//! Makes `.tar.gz` archives, and unpacks them without trusting them.

use crate::disk;
use camino::Utf8Path;
use flate2::read::GzDecoder;
use flate2::{Compression, GzBuilder};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use tar::{Archive, Builder, EntryType, Header};

pub const MAX_ARCHIVE_BYTES: u64 = 16 << 20;
pub const MAX_UNPACKED_BYTES: u64 = 64 << 20;
pub const MAX_FILES: usize = 10_000;
/// For the folders of a git commit that hold packages.
pub const MAX_CHECKOUT_BYTES: u64 = 512 << 20;

/// Room for headers and padding, so that an archive within the other limits always fits.
const MAX_TAR_BYTES: u64 = MAX_UNPACKED_BYTES + 3072 * MAX_FILES as u64;
/// Any fixed time would do, but some tools take 0 for "none".
const MODIFIED: u64 = 1_000_000_000;

/// The same files give the same bytes, whenever and wherever they are packed.
pub fn pack(top: &str, files: &BTreeMap<String, Vec<u8>>) -> io::Result<Vec<u8>> {
    let mut builder = Builder::new(GzBuilder::new().write(Vec::new(), Compression::best()));
    for (path, bytes) in files {
        let mut header = Header::new_gnu();
        header.set_entry_type(EntryType::Regular);
        header.set_size(bytes.len() as u64);
        header.set_mode(0o644);
        header.set_uid(0);
        header.set_gid(0);
        header.set_mtime(MODIFIED);
        builder.append_data(&mut header, format!("{top}/{path}"), bytes.as_slice())?;
    }
    builder.into_inner()?.finish()
}

/// Writes what the archive has under `top/` into the new folder `into`.
pub fn unpack(archive: &[u8], top: &str, into: &Utf8Path) -> io::Result<()> {
    let mut archive = Archive::new(GzDecoder::new(archive).take(MAX_TAR_BYTES));
    let mut size = 0_u64;
    fs::create_dir_all(into)?;
    for (count, entry) in archive.entries()?.enumerate() {
        let mut entry = entry?;
        size = size.saturating_add(entry.size());
        if size > MAX_UNPACKED_BYTES {
            return refuse(format!("unpacked, {}", disk::too_large(MAX_UNPACKED_BYTES)));
        }
        if count >= MAX_FILES {
            return refuse(format!("it has more than {MAX_FILES} entries"));
        }
        let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let inside = path
            .trim_end_matches('/')
            .strip_prefix(top)
            .and_then(|rest| match rest {
                "" => Some(""),
                _ => rest.strip_prefix('/').filter(|rest| is_plain(rest)),
            });
        match (entry.header().entry_type(), inside) {
            (EntryType::XGlobalHeader, _) | (EntryType::Directory, Some(_)) => {}
            (EntryType::Symlink | EntryType::Link, _) => {
                return refuse(format!("`{path}` is a link"));
            }
            (_, None | Some("")) => return refuse(format!("`{path}` leaves the folder `{top}`")),
            (EntryType::Regular, Some(inside)) => write(&mut entry, into, inside)?,
            _ => return refuse(format!("`{path}` is not a regular file")),
        }
    }
    if archive.into_inner().limit() == 0 {
        return refuse(format!("unpacked, {}", disk::too_large(MAX_UNPACKED_BYTES)));
    }
    Ok(())
}

/// Writes the output of `git archive` into the new folder `into`. A repository has more than
/// specs, so a link is left out, and refused only where a module or a manifest would be missed.
pub fn unpack_checkout(tar: &[u8], into: &Utf8Path) -> io::Result<()> {
    fs::create_dir_all(into)?;
    for entry in Archive::new(tar).entries()? {
        let mut entry = entry?;
        let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let needed = path
            .split('/')
            .any(|part| ["src", crate::MANIFEST_FILE].contains(&part));
        match entry.header().entry_type() {
            EntryType::Regular if is_plain(&path) => write(&mut entry, into, &path)?,
            EntryType::Regular if needed => {
                return refuse(format!("`{path}` is not a portable path"));
            }
            EntryType::Symlink if needed => return refuse(format!("`{path}` is a link")),
            _ => {}
        }
    }
    Ok(())
}

/// Whether a relative path with `/` stays inside its folder on every system.
pub fn is_plain(path: &str) -> bool {
    let special = |c: char| c.is_control() || "\\:\u{fffd}".contains(c);
    let bad = |part: &str| {
        ["", ".", ".."].contains(&part)
            || part.eq_ignore_ascii_case(".git")
            || part.contains(special)
    };
    !path.split('/').any(bad)
}

fn write(entry: &mut tar::Entry<impl Read>, into: &Utf8Path, path: &str) -> io::Result<()> {
    let target = into.join(path);
    let mut steps = || {
        fs::create_dir_all(target.parent().unwrap_or(into))?;
        if io::copy(entry, &mut File::create_new(&target)?)? != entry.size() {
            return Err(io::Error::other("it is cut off"));
        }
        Ok(())
    };
    steps().or_else(|why| refuse(format!("`{path}`: {why}")))
}

fn refuse(why: String) -> io::Result<()> {
    Err(io::Error::other(why))
}
