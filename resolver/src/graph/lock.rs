//! Resolves a workspace, and keeps its lockfile in step.

use super::{Graph, Plan};
use crate::context::Context;
use crate::error::{Result, fail};
use crate::lockfile::{LOCK_FILE, Lockfile};
use crate::workspace::Workspace;
use crate::{codes, disk};
use mcspec_syntax::Diagnostic;

/// Which changes to the lockfile are worth a line.
#[derive(Clone, Copy)]
pub enum Report {
    Downloads,
    Everything,
}

impl Context<'_> {
    pub fn read_lock(&mut self) -> Result<Option<Lockfile>> {
        Lockfile::read(&mut self.files, &self.root)
    }

    /// A folder that cannot be written does not stop this.
    pub fn resolve_workspace(&mut self, workspace: &Workspace) -> Result<Graph> {
        let old = self.read_lock()?;
        if old.is_none()
            && workspace
                .members
                .iter()
                .any(|member| !member.dependencies().is_empty())
        {
            self.refuse_if_locked("does not exist", &[])?;
        }
        let graph = self.resolve(Plan::of(workspace, old.clone().unwrap_or_default()))?;
        let new = graph.lockfile();
        // With no dependency there is nothing that `--locked` could protect.
        if old.is_none() && self.request.locked {
            return Ok(graph);
        }
        if self.approve_lock(old.as_ref(), &new, Report::Downloads)?
            && let Err(errors) = self.write_lock(&new)
            && !new.downloaded().packages.is_empty()
        {
            let message = format!("`{LOCK_FILE}` was not saved, so the versions may change");
            let warning = Diagnostic::warning(codes::LOCK_NOT_SAVED, message);
            self.warn(
                errors
                    .into_iter()
                    .fold(warning, |warning, why| warning.note(why.message)),
            );
        }
        Ok(graph)
    }

    /// Whether the lockfile has to change. Says how, unless `--locked` forbids it.
    pub fn approve_lock(
        &self,
        old: Option<&Lockfile>,
        new: &Lockfile,
        report: Report,
    ) -> Result<bool> {
        if old == Some(new) {
            return Ok(false);
        }
        let old = old.cloned().unwrap_or_default();
        let all = old.changes(new);
        self.refuse_if_locked("needs to be updated", &all)?;
        let shown = match report {
            Report::Everything if !old.packages.is_empty() => all,
            _ => old.downloaded().changes(&new.downloaded()),
        };
        for (verb, change) in shown {
            self.events.status(verb, &change);
        }
        Ok(true)
    }

    pub fn write_lock(&self, lock: &Lockfile) -> Result<()> {
        disk::write(&self.root.join(LOCK_FILE), lock.text(&self.root).as_bytes())
    }

    fn refuse_if_locked(&self, state: &str, changes: &[(&str, String)]) -> Result<()> {
        if !self.request.locked {
            return Ok(());
        }
        let message = format!("the lockfile `{LOCK_FILE}` {state}, but `--locked` was given");
        let mut error = Diagnostic::error(codes::LOCKFILE, message);
        let notes = changes
            .iter()
            .map(|(verb, what)| format!("it needs {} {what}", verb.to_lowercase()));
        error.notes.extend(notes);
        fail(error.help("run the command without `--locked`, and commit the lockfile"))
    }
}
