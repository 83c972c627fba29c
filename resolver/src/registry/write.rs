//! Changes to a registry. Each is worked out from what the registry holds when it is applied,
//! so two at once lose nothing.

use super::index::{self, CATALOG_FILE, Catalog, Index, Release};
use super::{Access, Registry, Tip};
use crate::error::{Result, fail};
use crate::git::Pushed;
use crate::publish::Packed;
use crate::{codes, disk};
use mcspec_syntax::Diagnostic;
use semver::Version;
use std::time::Duration;

/// Every lost race means that another publisher got through, so this many may run at once.
const MAX_RACES: u32 = 100;
/// A push that fails while the branch stands still may have met another that was under way.
const MAX_REFUSALS: u32 = 3;

type Changed = Vec<(String, Vec<u8>)>;

impl Registry<'_> {
    /// Refuses a registry that cannot be written, or a place that holds something else.
    pub fn check_writable(&self) -> Result<()> {
        let address = &self.address;
        if matches!(self.access, Access::Http(_)) {
            let message = format!("the registry `{address}` is a web server, which is only read");
            let error = Diagnostic::error(codes::REGISTRY, message);
            return fail(error.help("use the folder or git repository that it serves"));
        }
        if self.connection.offline && !matches!(self.access, Access::Folder) {
            let message = format!("cannot write to `{address}`, since `--offline` was given");
            return fail(Diagnostic::error(codes::OFFLINE, message));
        }
        let Some(stranger) = self
            .top_names()?
            .into_iter()
            .find(|name| !may_lie_around(name))
        else {
            return Ok(());
        };
        if self.catalog()?.is_some() {
            return Ok(());
        }
        let message =
            format!("`{address}` is not a registry, and is not empty: it has `{stranger}`");
        let error = Diagnostic::error(codes::REGISTRY, message);
        fail(error.help("only an empty folder or repository becomes a registry"))
    }

    /// Whether this is an empty folder or repository, which the first publish makes a registry.
    pub fn is_blank(&self) -> bool {
        let exists = matches!(self.access, Access::Git(..)) || self.folder().is_dir();
        exists
            && self
                .top_names()
                .is_ok_and(|names| names.iter().all(|name| may_lie_around(name)))
    }

    /// The index that `version` of `name` would join, unless it may not.
    pub fn index_to_extend(&self, name: &str, version: &Version) -> Result<Index> {
        let index = self
            .fresh_index(name)?
            .unwrap_or_else(|| Index::empty(name));
        let refuse =
            |message, help| fail(Diagnostic::error(codes::UNPUBLISHABLE, message).help(help));
        if index.name != name {
            let message = format!(
                "`{name}` is too like `{}`, which the registry has",
                index.name
            );
            return refuse(message, "choose another name");
        }
        if let Some(Release { version, .. }) = index.release(version) {
            let message = format!("`{name}` v{version} already exists in `{}`", self.address);
            return refuse(
                message,
                "a release never changes, even if yanked; raise `version`",
            );
        }
        Ok(index)
    }

    /// Adds a release, if `approve` agrees to the index that it joins.
    pub fn publish(
        &self,
        packed: &Packed,
        approve: &mut dyn FnMut(&Index) -> Result<()>,
    ) -> Result<()> {
        let Packed {
            name,
            archive,
            release,
            about,
        } = packed;
        let version = &release.version;
        self.change(&format!("Publish {name} {version}"), &mut || {
            let mut index = self.index_to_extend(name, version)?;
            approve(&index)?;
            let mut catalog = self.catalog()?.unwrap_or_else(Catalog::empty);
            let place = index.versions.partition_point(|old| old.version < *version);
            if place == index.versions.len() || !catalog.packages.contains_key(name) {
                catalog.packages.insert(name.to_owned(), about.clone());
            }
            index.versions.insert(place, release.clone());
            // The index comes last: until it is written, the release does not exist.
            Ok(vec![
                (Index::archive_path(name, version), archive.clone()),
                (CATALOG_FILE.to_owned(), index::to_bytes(&catalog)),
                (Index::path(name), index::to_bytes(&index)),
            ])
        })
    }

    /// Changes the entry of a release.
    pub fn amend(
        &self,
        name: &str,
        version: &Version,
        message: &str,
        edit: impl Fn(&mut Release),
    ) -> Result<()> {
        self.existing_index(name)?;
        self.change(message, &mut || {
            let mut index = self
                .fresh_index(name)?
                .ok_or_else(|| vec![self.missing(name)])?;
            let before = index::to_bytes(&index);
            let mut releases = index.versions.iter_mut();
            let Some(release) = releases.find(|r| r.version.cmp_precedence(version).is_eq()) else {
                return Err(self.lacks(&index, version));
            };
            edit(release);
            let after = Some(index::to_bytes(&index)).filter(|after| *after != before);
            Ok(after
                .map(|after| (Index::path(name), after))
                .into_iter()
                .collect())
        })
    }

    fn change(&self, message: &str, plan: &mut dyn FnMut() -> Result<Changed>) -> Result<()> {
        let changed = self.apply(message, plan);
        self.indexes.borrow_mut().clear();
        changed
    }

    fn apply(&self, message: &str, plan: &mut dyn FnMut() -> Result<Changed>) -> Result<()> {
        let Access::Git(repository, tip) = &self.access else {
            let _lock = disk::lock(&self.folder().join(".lock"), || {
                self.connection
                    .events
                    .status("Blocking", "waiting for another publisher");
            })?;
            self.indexes.borrow_mut().clear();
            let write =
                |(path, bytes): &(String, Vec<u8>)| disk::write(&self.folder().join(path), bytes);
            return plan()?.iter().try_for_each(write);
        };
        let (mut races, mut refusals) = (0, 0);
        let mut base = tip.borrow_mut().fetch(repository)?;
        loop {
            let files = plan()?;
            if files.is_empty() {
                return Ok(());
            }
            let pushed = repository.push(base.as_ref(), &files, message)?;
            tip.replace(Tip::NotFetched);
            let Pushed::Rejected(errors) = pushed else {
                return Ok(());
            };
            // Publishers that collided wait for different times.
            let pause = 50 + u64::from(std::process::id() % 16) * 10;
            std::thread::sleep(Duration::from_millis(pause));
            self.indexes.borrow_mut().clear();
            let now = tip.borrow_mut().fetch(repository)?;
            *(if now == base {
                &mut refusals
            } else {
                &mut races
            }) += 1;
            if races == MAX_RACES || refusals == MAX_REFUSALS {
                return Err(errors);
            }
            base = now;
        }
    }

    fn top_names(&self) -> Result<Vec<String>> {
        if let Access::Git(repository, tip) = &self.access {
            let Some((_, commit)) = tip.borrow_mut().fetch(repository)? else {
                return Ok(Vec::new());
            };
            let paths = repository.list(&commit)?.into_iter();
            return Ok(paths
                .filter_map(|path| path.split('/').next().map(str::to_owned))
                .collect());
        }
        let entries = self.folder().read_dir().into_iter().flatten().flatten();
        Ok(entries
            .map(|entry| entry.file_name().to_string_lossy().into_owned())
            .collect())
    }
}

/// What a new repository often starts with, and what an interrupted first publish leaves.
fn may_lie_around(name: &str) -> bool {
    let name = name.to_lowercase();
    let usual = [".", "readme", "license", "licence", "lost+found"];
    usual.iter().any(|start| name.starts_with(start)) || name == "archives"
}
