//! A trace in a file, and why it may not replay.

use crate::{Loaded, codes};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_ir::itf::{Document, ReadError};
use mcspec_ir::{Change, Edit};
use mcspec_simulator::{Divergence, Replayed, Setting, Stop, Unplayable, replay};
use mcspec_syntax::Diagnostic;
use std::{fs, io};

const MOST_DIFFERENCES: usize = 8;

pub struct SavedTrace {
    pub path: Utf8PathBuf,
    pub document: Document,
}

impl SavedTrace {
    pub fn read(path: &Utf8Path) -> Result<SavedTrace, Diagnostic> {
        let text = path.metadata().and_then(|file| match file.is_file() {
            true => fs::read_to_string(path),
            // Opening a pipe would wait for ever.
            false => Err(io::Error::other("it is not a regular file")),
        });
        let text = text.map_err(|error| {
            Diagnostic::error(codes::UNREADABLE, format!("cannot read `{path}`: {error}"))
        })?;
        Ok(SavedTrace {
            document: Document::parse(&text).map_err(|error| unreadable(path, &error))?,
            path: path.to_owned(),
        })
    }

    pub fn replay(&self, loaded: &Loaded, setting: Setting) -> Result<Replayed, Vec<Diagnostic>> {
        let source = self.document.about("source");
        let origin = source
            .filter(|source| *source != loaded.name())
            .map(|source| {
                format!(
                    "the trace was made from model `{source}`, not `{}`",
                    loaded.name()
                )
            });
        match (replay(setting, &self.document), origin) {
            (Ok(replayed), None) => Ok(replayed),
            (Ok(replayed), Some(origin)) => {
                let warning = Diagnostic::warning(codes::OTHER_MODEL, origin);
                loaded.pipeline.events.warning(&warning, &loaded.sources());
                Ok(replayed)
            }
            (Err(why), origin) => {
                let mut errors = self.explain(why, loaded.name());
                errors
                    .iter_mut()
                    .for_each(|e| e.notes.extend(origin.clone()));
                Err(errors)
            }
        }
    }

    fn explain(&self, why: Unplayable, model: &str) -> Vec<Diagnostic> {
        let path = &self.path;
        let no_run = |reason: &str| {
            let message = format!("`{path}` is not a run of `{model}`: {reason}");
            Diagnostic::error(codes::NOT_A_RUN, message)
        };
        vec![match why {
            Unplayable::Unreadable(error) => unreadable(path, &error),
            Unplayable::NotInitial => no_run("its first state is not an initial state")
                .help("if it was made with `--set`, give the same values again"),
            Unplayable::OpenLoop => no_run("its last state is not the one where its loop starts"),
            Unplayable::Stopped(step, Stop::Limit(limit)) => {
                let message = format!("gave up on step {step} of `{path}`");
                Diagnostic::error(codes::GAVE_UP, message).label(limit.location, limit.message)
            }
            Unplayable::Stopped(_, stop) => return stop.into(),
            Unplayable::Diverges(number, action, divergence) => {
                let step = match action {
                    Some(action) => format!("step {number}, `{action}`,"),
                    None => format!("step {number}"),
                };
                match divergence {
                    Divergence::Disabled => no_run(&format!("{step} is not possible there")),
                    Divergence::Faults(fault) => {
                        no_run(&format!("{step} faults")).label(fault.location, fault.message)
                    }
                    Divergence::Differs(changes) => {
                        let error = no_run(&format!("{step} leads to another state"));
                        let notes = changes.iter().take(MOST_DIFFERENCES).map(difference);
                        notes.fold(error, Diagnostic::note)
                    }
                }
            }
        }]
    }
}

fn unreadable(path: &Utf8Path, error: &ReadError) -> Diagnostic {
    let (code, verdict) = match error {
        ReadError::NotJson(_) | ReadError::NotATrace(_) => (codes::BAD_TRACE, "is not a trace"),
        ReadError::Newer(_) => (codes::NEWER_TRACE, "needs a newer mcspec"),
        ReadError::BadState { .. } => (codes::FOREIGN_TRACE, "does not fit the model"),
        _ => (codes::FOREIGN_TRACE, "is a trace of another model"),
    };
    Diagnostic::error(code, format!("`{path}` {verdict}: {error}"))
}

fn difference(Change { place, edit }: &Change) -> String {
    match edit {
        Edit::Replaced { old, new } => format!("`{place}` is {old} in the trace, and {new} now"),
        Edit::Added(item) => format!("`{place}` has {item} now, and not in the trace"),
        Edit::Removed(item) => format!("`{place}` has {item} in the trace, and not now"),
    }
}
