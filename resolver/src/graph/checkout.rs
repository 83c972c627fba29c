//! Finds a package anywhere in a git repository, as cargo does.

use crate::context::Context;
use crate::error::{Result, fail, with_nearest};
use crate::git::Repository;
use crate::manifest::GitReference;
use crate::source::Address;
use crate::store::seal;
use crate::{MANIFEST_FILE, codes, disk, words};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::{Diagnostic, MAX_FILE_BYTES, decode};

impl Context<'_> {
    /// The name of the one package that a repository offers.
    pub fn only_package_in(
        &mut self,
        address: &Address,
        reference: &GitReference,
    ) -> Result<String> {
        let commit = Repository::new(address.clone(), self.connection()?).resolve(reference)?;
        let top = self.commit_folder(address, &commit, "git")?;
        let folder = find(&top, None, address)?;
        Ok(self.files.spec(&folder, Some(&top))?.name.clone())
    }
}

/// The folder under `top` of the package `name`, or of any package. The highest one wins.
pub fn find(top: &Utf8Path, name: Option<&str>, address: &Address) -> Result<Utf8PathBuf> {
    let all = packages(top);
    let wanted = all
        .iter()
        .filter(|(_, own)| name.is_none_or(|name| name == own));
    let mut wanted: Vec<_> = wanted.collect();
    let depth = |folder: &Utf8Path| folder.components().count();
    let highest = wanted.iter().map(|(folder, _)| depth(folder)).min();
    wanted.retain(|(folder, _)| Some(depth(folder)) == highest);
    let names = || all.iter().map(|(_, name)| name.as_str());
    let error = |message| Diagnostic::error(codes::NOT_FOUND, message);
    match (wanted.as_slice(), name) {
        ([(folder, _)], _) => Ok(folder.clone()),
        // Reading it says what is wrong with it.
        _ if all.is_empty() && top.join(MANIFEST_FILE).is_file() => Ok(top.to_owned()),
        _ if all.is_empty() => fail(error(format!(
            "`{address}` has no package that can be read"
        ))),
        ([], Some(name)) => {
            let error = error(format!("`{address}` has no package `{name}`"));
            fail(with_nearest(
                error.note(format!("it has {}", words::list(names()))),
                name,
                names(),
            ))
        }
        (several, Some(name)) => {
            let folders = several
                .iter()
                .map(|(folder, _)| disk::relative(folder, top));
            fail(error(format!(
                "`{address}` has a package `{name}` in each of {}",
                words::list(folders)
            )))
        }
        (_, None) => {
            let error = error(format!("`{address}` has several packages"));
            fail(error.help(format!("name one of {}", words::list(names()))))
        }
    }
}

fn packages(top: &Utf8Path) -> Vec<(Utf8PathBuf, String)> {
    let own = |entry: &walkdir::DirEntry| {
        let vendored = Utf8Path::from_path(entry.path()).is_some_and(seal::is_sealed);
        entry.file_type().is_dir() && (entry.depth() == 0 || !vendored)
    };
    let folders = walkdir::WalkDir::new(top)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(own);
    let folders = folders
        .flatten()
        .filter_map(|entry| Utf8PathBuf::try_from(entry.into_path()).ok());
    folders
        .filter_map(|folder| Some((folder.clone(), name_in(&folder)?)))
        .collect()
}

/// Reads nothing else, since a mistake in another package of the repository does not matter.
fn name_in(folder: &Utf8Path) -> Option<String> {
    let bytes = disk::read(&folder.join(MANIFEST_FILE), MAX_FILE_BYTES as u64).ok()??;
    let text = decode(&bytes).ok()?;
    let (document, _) = toml::de::DeTable::parse_recoverable(&text);
    let name = document.get_ref().get("package")?.get_ref().get("name")?;
    name.get_ref().as_str().map(str::to_owned)
}
