//! Changes a member's manifest, but only if the result resolves.

use super::Effect;
use crate::context::Context;
use crate::error::{Result, cannot};
use crate::files::Spec;
use crate::graph::{Plan, Report};
use crate::workspace::Workspace;
use crate::{MANIFEST_FILE, disk};
use camino::Utf8Path;
use mcspec_syntax::MAX_FILE_BYTES;

impl Context<'_> {
    pub(super) fn rewrite_manifest(
        &mut self,
        member: &Spec,
        text: &str,
        effect: Effect,
    ) -> Result<()> {
        self.files.suppose(member.folder(), text)?;
        let workspace = Workspace::find(&mut self.files, member.folder(), &mut Vec::new())?;
        let old = self.read_lock()?;
        let new = self
            .resolve(Plan::of(&workspace, old.clone().unwrap_or_default()))?
            .lockfile();
        let changed = self.approve_lock(old.as_ref(), &new, Report::Downloads)?;
        if effect == Effect::Apply {
            save(member.folder(), text)?;
            if changed {
                self.write_lock(&new)?;
            }
        }
        Ok(())
    }
}

/// Keeps the file's line ends, its byte-order mark, and a link that leads to it.
pub fn save(folder: &Utf8Path, text: &str) -> Result<()> {
    let path = disk::real_path(&folder.join(MANIFEST_FILE));
    let old = disk::read(&path, MAX_FILE_BYTES as u64).map_err(cannot("read", &path))?;
    let old = old.unwrap_or_default();
    let text = if old.contains(&b'\r') {
        text.replace('\n', "\r\n")
    } else {
        text.to_owned()
    };
    let marked = format!("\u{feff}{text}");
    let bytes = match old.as_slice() {
        [0xef, 0xbb, 0xbf, ..] => marked.into_bytes(),
        [0xff, 0xfe, ..] => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.into_bytes(),
    };
    disk::write(&path, &bytes)
}
