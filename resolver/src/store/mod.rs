//! The folder of a release or a git commit: vendored, downloaded before, or downloaded now.

pub mod archive;
pub mod seal;

use crate::context::Context;
use crate::error::{Result, fail};
use crate::git::Repository;
use crate::source::Address;
use crate::{codes, disk};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::Diagnostic;
use seal::Seal;
use semver::Version;
use std::collections::HashMap;
use std::rc::Rc;

/// The vendored folders, by checksum or commit.
pub type Vendored = HashMap<String, (Utf8PathBuf, Seal)>;

/// One archive of one registry.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub registry: &'a Address,
    pub name: &'a str,
    pub version: &'a Version,
    pub checksum: &'a str,
}

impl Context<'_> {
    pub fn release_folder(&mut self, wanted: Wanted) -> Result<Utf8PathBuf> {
        let Wanted {
            name,
            version,
            checksum,
            ..
        } = wanted;
        if let Some(folder) = self.vendored_folder(checksum, name)? {
            return Ok(folder);
        }
        let (folder, top) = (self.cached_release(wanted)?, format!("{name}-{version}"));
        self.files.label(&folder, &top);
        if is_intact(&folder, checksum) {
            return Ok(folder);
        }
        let registry = self.registry(wanted.registry)?;
        let bytes = registry.archive(name, version)?;
        let found = disk::sha256(&bytes);
        if found != checksum {
            let message = format!("the checksum of `{name}` v{version} does not match");
            let error = Diagnostic::error(codes::CHECKSUM, message)
                .note(format!("expected {checksum}\n   found {found}"))
                .note(format!(
                    "the archive in `{}` is damaged or was replaced",
                    wanted.registry
                ));
            return fail(error);
        }
        self.install(&folder, checksum, |into| {
            archive::unpack(&bytes, &top, into)
                .map_err(|why| format!("the archive of `{name}` v{version} is refused: {why}"))
        })?;
        // This also keeps the index for `--offline`. The release is usable without it.
        let index = registry.index(name).ok().flatten();
        if index.is_some_and(|index| index.release(version).is_some_and(|release| release.yanked)) {
            self.warn(yanked(name, version));
        }
        Ok(folder)
    }

    pub fn is_downloaded(&mut self, wanted: Wanted) -> Result<bool> {
        let vendored = self.vendored()?.contains_key(wanted.checksum);
        Ok(vendored || seal::is_sealed(&self.cached_release(wanted)?))
    }

    /// The folders of a commit that hold packages. `name` is the one that is wanted.
    pub fn commit_folder(
        &mut self,
        url: &Address,
        commit: &str,
        name: &str,
    ) -> Result<Utf8PathBuf> {
        if let Some(folder) = self.vendored_folder(commit, name)? {
            return Ok(folder);
        }
        let connection = self.connection()?;
        let folder = connection.downloads.join("commits").join(commit);
        self.files.label(&folder, format!("{name}-{commit:.8}"));
        if !is_intact(&folder, commit) {
            let repository = Repository::new(url.clone(), connection);
            repository.find(commit)?;
            let tar = repository.export(commit, archive::MAX_CHECKOUT_BYTES)?;
            self.install(&folder, commit, |into| {
                archive::unpack_checkout(&tar, into)
                    .map_err(|why| format!("commit {commit:.8} of `{url}` is refused: {why}"))
            })?;
        }
        Ok(folder)
    }

    pub fn vendor_root(&mut self) -> Result<Utf8PathBuf> {
        let config = self.config(&self.root.clone())?;
        Ok(config
            .vendor
            .clone()
            .unwrap_or_else(|| self.root.join("vendor")))
    }

    fn cached_release(&self, wanted: Wanted) -> Result<Utf8PathBuf> {
        let Wanted {
            name,
            version,
            checksum,
            ..
        } = wanted;
        let packages = self.connection()?.downloads.join("packages");
        Ok(packages.join(format!("{name}-{version}-{checksum:.16}")))
    }

    fn vendored(&mut self) -> Result<Rc<Vendored>> {
        if let Some(vendored) = &self.vendored {
            return Ok(vendored.clone());
        }
        let sealed = sealed_folders(&self.vendor_root()?).into_iter();
        let vendored = sealed.map(|(folder, seal)| (seal.pin.clone(), (folder, seal)));
        Ok(self.vendored.insert(Rc::new(vendored.collect())).clone())
    }

    fn vendored_folder(&mut self, pin: &str, name: &str) -> Result<Option<Utf8PathBuf>> {
        let vendored = self.vendored()?;
        let Some((folder, seal)) = vendored.get(pin) else {
            if !vendored.is_empty() {
                let message = format!("the locked version of `{name}` is not vendored");
                let warning = Diagnostic::warning(codes::STALE_VENDOR, message);
                self.warn(warning.help("run `mcspec vendor` again"));
            }
            return Ok(None);
        };
        if let Err(why) = seal.check(folder) {
            let message = format!(
                "`{}` is not as it was vendored: {why}",
                self.files.shown(folder)
            );
            let error = Diagnostic::error(codes::CHECKSUM, message);
            return fail(
                error.help("`mcspec vendor` restores it; `[patch]` swaps in a copy to edit"),
            );
        }
        Ok(Some(folder.clone()))
    }

    /// Fills a scratch folder and renames it, so that no one sees a half-made package.
    fn install(
        &self,
        folder: &Utf8Path,
        pin: &str,
        fill: impl FnOnce(&Utf8Path) -> Result<(), String>,
    ) -> Result<()> {
        let connection = self.connection()?;
        let scratch = connection.scratch()?;
        let new = scratch.path.join("new");
        fill(&new).map_err(|message| vec![Diagnostic::error(codes::ARCHIVE, message)])?;
        Seal::write(&new, pin)?;
        let _lock = disk::lock(&connection.downloads.join("install.lock"), || {})?;
        if is_intact(folder, pin) {
            return Ok(());
        }
        disk::create_folder(folder.parent().unwrap_or(folder))?;
        disk::replace_folder(&new, folder, &scratch)
    }
}

pub fn yanked(name: &str, version: &Version) -> Diagnostic {
    Diagnostic::warning(
        codes::YANKED,
        format!("`{name}` v{version} has been yanked"),
    )
    .help(format!("`mcspec update {name}` moves to another version"))
}

pub fn sealed_folders(parent: &Utf8Path) -> Vec<(Utf8PathBuf, Seal)> {
    let entries = parent.read_dir_utf8().into_iter().flatten().flatten();
    entries
        .filter_map(|entry| Some((disk::real_path(entry.path()), Seal::read(entry.path())?)))
        .collect()
}

fn is_intact(folder: &Utf8Path, pin: &str) -> bool {
    Seal::read(folder).is_some_and(|seal| seal.pin == pin && seal.check(folder).is_ok())
}
