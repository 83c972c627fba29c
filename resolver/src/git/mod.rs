//! The user's own `git`, and the bare copies of repositories that it keeps for us.

mod command;
mod push;

pub use command::Git;
pub use push::Pushed;

use crate::error::{Result, cannot, fail};
use crate::manifest::GitReference;
use crate::registry::Connection;
use crate::source::Address;
use crate::{MANIFEST_FILE, codes, disk, names};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::Diagnostic;
use std::fs::File;

/// With these, `git archive` gives each file as it was committed, and runs no filter.
const ATTRIBUTES: &str =
    "* -text -eol -ident -filter -export-ignore -export-subst -working-tree-encoding\n";
const EVERYTHING: [&str; 2] = ["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"];
const MAX_LISTING_BYTES: u64 = 256 << 20;

/// Our copy of a remote repository. It never has a work tree.
pub struct Repository<'a> {
    address: Address,
    folder: Utf8PathBuf,
    connection: Connection<'a>,
}

impl<'a> Repository<'a> {
    pub fn new(address: Address, connection: Connection<'a>) -> Repository<'a> {
        Repository {
            folder: connection.downloads.join("git").join(address.folder_name()),
            address,
            connection,
        }
    }

    /// The commit that `reference` stands for now, or when last fetched if offline.
    pub fn resolve(&self, reference: &GitReference) -> Result<String> {
        let (remote, local) = match reference {
            GitReference::DefaultBranch => ("HEAD".to_owned(), "refs/remote/HEAD".to_owned()),
            GitReference::Branch(name) => {
                (format!("refs/heads/{name}"), format!("refs/heads/{name}"))
            }
            GitReference::Tag(name) => (format!("refs/tags/{name}"), format!("refs/tags/{name}")),
            GitReference::Rev(rev) if rev.starts_with("refs/") => (rev.clone(), rev.clone()),
            GitReference::Rev(rev) => return self.find(rev),
        };
        if !self.connection.offline {
            self.announce();
            self.fetch(&[&format!("+{remote}:{local}")])?;
        }
        self.commit(&local).ok_or_else(|| self.lacks(&remote))
    }

    /// The commit that a hash, a part of one, or a name stands for. Fetches if need be.
    pub fn find(&self, rev: &str) -> Result<String> {
        let whole = names::is_hash(rev, 40);
        let present = whole && self.commit(rev).is_some();
        if !present && !self.connection.offline {
            self.announce();
            self.fetch(&[EVERYTHING[0], EVERYTHING[1]])?;
            if whole && self.commit(rev).is_none() {
                // No branch or tag leads to it, but many servers hand it out when asked.
                let _ = self.fetch(&[&format!("+{rev}:refs/commits/{rev}")]);
            }
        }
        self.commit(rev).ok_or_else(|| self.lacks(rev))
    }

    /// The content of one file of a commit, if it has that file.
    pub fn read(&self, commit: &str, path: &str, limit: u64) -> Result<Option<Vec<u8>>> {
        let listed = self.git().args(["ls-tree", commit, "--", path]).text()?;
        if listed.is_empty() {
            return Ok(None);
        }
        let object = format!("{commit}:{path}");
        self.git()
            .args(["cat-file", "blob", &object])
            .bytes(limit)
            .map(Some)
    }

    /// The paths of all files of a commit.
    pub fn list(&self, commit: &str) -> Result<Vec<String>> {
        let git = self
            .git()
            .args(["ls-tree", "-r", "-z", "--name-only", commit]);
        let listing = git.bytes(MAX_LISTING_BYTES)?;
        let paths = listing
            .split(|byte| *byte == 0)
            .filter(|path| !path.is_empty());
        Ok(paths
            .map(|path| String::from_utf8_lossy(path).into_owned())
            .collect())
    }

    /// A tar archive of the folders of a commit that hold packages.
    pub fn export(&self, commit: &str, limit: u64) -> Result<Vec<u8>> {
        let paths = self.list(commit)?;
        let manifests = paths.iter().map(Utf8Path::new);
        let manifests = manifests.filter(|path| path.file_name() == Some(MANIFEST_FILE));
        let folders: Vec<_> = manifests.filter_map(Utf8Path::parent).collect();
        if folders.is_empty() {
            let message = format!("`{}` has no `{MANIFEST_FILE}` at {commit:.8}", self.address);
            return fail(Diagnostic::error(codes::NOT_FOUND, message));
        }
        let git = self.git().args(["archive", "--format=tar", commit, "--"]);
        let folders = folders.iter().map(|folder| format!("./{folder}"));
        git.args(folders).bytes(limit)
    }

    fn git(&self) -> Git {
        Git::in_bare(&self.folder)
    }

    fn announce(&self) {
        let message = format!("git repository `{}`", self.address);
        self.connection.events.status("Updating", &message);
    }

    fn commit(&self, rev: &str) -> Option<String> {
        let rev = format!("{rev}^{{commit}}");
        let git = self.git().args(["rev-parse", "--verify", "--quiet", &rev]);
        git.text().ok().filter(|commit| names::is_hash(commit, 40))
    }

    fn lacks(&self, what: &str) -> Vec<Diagnostic> {
        let address = &self.address;
        vec![if self.connection.offline {
            self.connection
                .not_downloaded(&format!("`{what}` of `{address}`"))
        } else {
            Diagnostic::error(codes::GIT, format!("`{address}` has no commit `{what}`"))
        }]
    }

    fn fetch(&self, refspecs: &[&str]) -> Result<()> {
        let _lock = self.prepare()?;
        let flags = [
            "--quiet",
            "--prune",
            "--no-tags",
            "--no-recurse-submodules",
            "--update-head-ok",
        ];
        let git = self.git().args(["fetch"]).args(flags);
        let git = git.args(["--", &self.address.target]).args(refspecs);
        git.doing(format!("fetch `{}`", self.address))
            .text()
            .map(drop)
    }

    /// Makes the copy if there is none, and keeps other processes from writing to it.
    fn prepare(&self) -> Result<File> {
        let lock = disk::lock(&self.folder.with_extension("lock"), || {
            let message = format!("waiting for another mcspec to fetch `{}`", self.address);
            self.connection.events.status("Blocking", &message);
        })?;
        let whole = ["HEAD", "objects", "refs", "info/attributes"];
        if whole.iter().all(|part| self.folder.join(part).exists()) {
            self.remove_stale_locks()?;
        } else {
            let scratch = self.connection.scratch()?;
            let new = scratch.path.join("new");
            Git::new()
                .args([
                    "init",
                    "--quiet",
                    "--bare",
                    "--template=",
                    "--",
                    new.as_str(),
                ])
                .text()?;
            disk::write(&new.join("info/attributes"), ATTRIBUTES.as_bytes())?;
            disk::replace_folder(&new, &self.folder, &scratch)?;
        }
        Ok(lock)
    }

    /// A git that was killed leaves these, and they would stop every later fetch.
    fn remove_stale_locks(&self) -> Result<()> {
        let refs = self.folder.join("refs");
        for entry in walkdir::WalkDir::new(&refs).into_iter().flatten() {
            if entry.path().extension().is_some_and(|end| end == "lock") {
                std::fs::remove_file(entry.path()).map_err(cannot("tidy", &refs))?;
            }
        }
        Ok(())
    }
}
