use crate::{FileId, Location};
use serde::{Deserialize, Serialize};

/// An error or a warning, as data. [`render`](crate::render) turns it into text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub level: Level,
    /// Such as `E0301`.
    pub code: String,
    pub message: String,
    /// The first is the place of the problem; the others explain it.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub helps: Vec<String>,
    pub suggestions: Vec<Suggestion>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub location: Location,
    pub message: String,
}

/// An edit that would cure the problem.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Suggestion {
    pub message: String,
    pub location: Location,
    pub replacement: String,
}

impl Diagnostic {
    pub fn error(code: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            level: Level::Error,
            code: code.to_owned(),
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            helps: Vec::new(),
            suggestions: Vec::new(),
        }
    }

    pub fn warning(code: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            level: Level::Warning,
            ..Diagnostic::error(code, message)
        }
    }

    pub fn label(mut self, location: Location, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label {
            location,
            message: message.into(),
        });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.helps.push(help.into());
        self
    }

    pub fn suggest(
        mut self,
        message: impl Into<String>,
        location: Location,
        replacement: impl Into<String>,
    ) -> Diagnostic {
        let (message, replacement) = (message.into(), replacement.into());
        self.suggestions.push(Suggestion {
            message,
            location,
            replacement,
        });
        self
    }

    pub fn is_error(&self) -> bool {
        self.level == Level::Error
    }

    pub fn location(&self) -> Option<Location> {
        self.labels.first().map(|label| label.location)
    }

    /// The same diagnostic about one text, now that the text has another number.
    pub fn moved_to(mut self, file: FileId) -> Diagnostic {
        self.labels
            .iter_mut()
            .for_each(|label| label.location.file = file);
        self.suggestions
            .iter_mut()
            .for_each(|edit| edit.location.file = file);
        self
    }
}
