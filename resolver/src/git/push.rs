//! The branch of a registry that is kept in git, and new commits on it.

use super::{Git, Repository};
use crate::error::Result;
use crate::{codes, disk};
use mcspec_syntax::Diagnostic;

const TIP: &str = "refs/remote/registry";

pub enum Pushed {
    Accepted,
    /// Perhaps because another push came first.
    Rejected(Vec<Diagnostic>),
}

impl Repository<'_> {
    /// Fetches the default branch, and gives its name and commit. None if there is no branch yet.
    pub fn tip(&self) -> Result<Option<(String, String)>> {
        let git = Git::new().args(["ls-remote", "--symref", "--", &self.address.target]);
        let listing = git
            .args(["HEAD", "refs/heads/*"])
            .doing(format!("reach `{}`", self.address))
            .text()?;
        let Some(branch) = default_branch(&listing) else {
            return Ok(None);
        };
        self.fetch(&[&format!("+{branch}:{TIP}")])?;
        let commit = self.commit(TIP).ok_or_else(|| self.lacks(branch))?;
        Ok(Some((branch.to_owned(), commit)))
    }

    /// Commits `files` on top of `tip` and pushes that. Never forces.
    pub fn push(
        &self,
        tip: Option<&(String, String)>,
        files: &[(String, Vec<u8>)],
        message: &str,
    ) -> Result<Pushed> {
        drop(self.prepare()?);
        let scratch = self.connection.scratch()?;
        let (index, blob) = (scratch.path.join("index"), scratch.path.join("blob"));
        let git = || self.git().env("GIT_INDEX_FILE", index.as_str());
        let parent = tip.map(|(_, commit)| commit.as_str());
        git()
            .args(["read-tree", parent.unwrap_or("--empty")])
            .text()?;
        for (path, bytes) in files {
            disk::write(&blob, bytes)?;
            let hash = ["hash-object", "-w", "--no-filters", "--", blob.as_str()];
            let entry = format!("100644,{},{path}", git().args(hash).text()?);
            git()
                .args(["update-index", "--add", "--cacheinfo", &entry])
                .text()?;
        }
        let tree = git().args(["write-tree"]).text()?;
        let commit = self.signed().args(["commit-tree", &tree, "-m", message]);
        let commit = commit
            .args(parent.iter().flat_map(|parent| ["-p", parent]))
            .text()?;
        let branch = match tip {
            Some((branch, _)) => branch.clone(),
            None => self.unborn_branch(&scratch)?,
        };
        let refspec = format!("{commit}:{branch}");
        let push = self
            .git()
            .args(["push", "--porcelain", "--", &self.address.target, &refspec]);
        Ok(
            match push.doing(format!("push to `{}`", self.address)).text() {
                // Another publisher has made the very same commit, and came first.
                Ok(report) if report.lines().any(|line| line.starts_with('=')) => Pushed::Rejected(
                    vec![Diagnostic::error(codes::GIT, "the push changed nothing")],
                ),
                Ok(_) => Pushed::Accepted,
                Err(errors) => Pushed::Rejected(errors),
            },
        )
    }

    /// With the user's name, or ours on a machine where git has none.
    fn signed(&self) -> Git {
        let mut git = self.git();
        for role in ["AUTHOR", "COMMITTER"] {
            if self
                .git()
                .args(["var", &format!("GIT_{role}_IDENT")])
                .text()
                .is_err()
            {
                git = git
                    .env(&format!("GIT_{role}_NAME"), "mcspec")
                    .env(&format!("GIT_{role}_EMAIL"), "mcspec@localhost");
            }
        }
        git
    }

    /// What an empty repository will call its default branch. Only a clone is told.
    fn unborn_branch(&self, scratch: &disk::Scratch) -> Result<String> {
        let clone = scratch.path.join("clone");
        let git = Git::new().args(["clone", "--quiet", "--bare", "--no-local", "--template="]);
        git.args(["--", &self.address.target, clone.as_str()])
            .doing(format!("reach `{}`", self.address))
            .text()?;
        Git::in_bare(&clone).args(["symbolic-ref", "HEAD"]).text()
    }
}

/// The branch that `HEAD` names, or the likeliest one where it names none.
fn default_branch(listing: &str) -> Option<&str> {
    let rows = || listing.lines().filter_map(|line| line.split_once('\t'));
    let branches = || {
        rows()
            .map(|(_, name)| name)
            .filter(|name| name.starts_with("refs/heads/"))
    };
    let head =
        rows().find_map(|(left, name)| left.strip_prefix("ref: ").filter(|_| name == "HEAD"));
    let likely = head
        .into_iter()
        .chain(["refs/heads/main", "refs/heads/master"]);
    let mut existing = likely.filter(|name| branches().any(|branch| branch == *name));
    existing.next().or_else(|| branches().next())
}
