//! From a package's folder to its archive.

use super::{Options, contents, portable};
use crate::context::Context;
use crate::error::{Result, cannot};
use crate::files::Spec;
use crate::registry::index::{About, Release};
use crate::source::Address;
use crate::store::archive::{self, MAX_ARCHIVE_BYTES};
use crate::{MANIFEST_FILE, disk, words};

/// All that a registry gets.
pub struct Packed {
    pub name: String,
    pub archive: Vec<u8>,
    pub release: Release,
    pub about: About,
}

impl Packed {
    /// `home` is the registry that it is for.
    pub(super) fn of(
        context: &mut Context,
        member: &Spec,
        home: Option<&Address>,
        options: &Options,
    ) -> Result<Packed> {
        let (name, version, events) = (&member.name, &member.version, context.events);
        events.status("Packaging", &format!("{name} v{version}"));
        let paths = contents::list(member, &options.target(context))?;
        contents::check_models(member, &paths)?;
        if !options.allow_dirty
            && let Some(warning) = contents::uncommitted(member, &paths)
        {
            events.warning(&warning, context.files.sources);
        }
        let manifest = portable::rewrite(context, member, home)?;
        let mut files = contents::read(member, &paths)?;
        files.insert(MANIFEST_FILE.to_owned(), manifest.text.into_bytes());
        let archive = archive::pack(&format!("{name}-{version}"), &files);
        let archive = archive.map_err(cannot("pack", member.folder()))?;
        if archive.len() as u64 > MAX_ARCHIVE_BYTES {
            let why = format!("compressed, {}", disk::too_large(MAX_ARCHIVE_BYTES));
            return contents::too_large(member, why);
        }
        let (count, size) = (words::count(files.len(), "file"), archive.len());
        events.status("Packaged", &format!("{count}, {size} bytes compressed"));
        Ok(Packed {
            name: name.clone(),
            release: Release {
                version: version.clone(),
                checksum: disk::sha256(&archive),
                yanked: false,
                dependencies: manifest.required,
                others: Default::default(),
            },
            about: About {
                description: member.table.text("description").unwrap_or_default().into(),
                keywords: member.table.list("keywords").to_vec(),
            },
            archive,
        })
    }

    /// The archive's one folder.
    pub(super) fn top(&self) -> String {
        format!("{}-{}", self.name, self.release.version)
    }

    pub(super) fn save(&self, context: &Context, options: &Options) -> Result<()> {
        let folder = options.target(context).join("package");
        let path = folder.join(format!("{}.tar.gz", self.top()));
        disk::write(&path, &self.archive)?;
        context
            .events
            .status("Saved", context.files.shown(&path).as_str());
        Ok(())
    }
}
