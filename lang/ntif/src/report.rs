//! Gathers the diagnostics about one text.

use crate::ast::Ident;
use crate::codes;
use mcspec_syntax::{Diagnostic, FileId, Location, Span, nearest};

/// A text with more than this is probably not NTIF at all.
pub const MAX_DIAGNOSTICS: usize = 50;
const MAX_LISTED: usize = 8;

pub struct Report {
    pub file: FileId,
    /// Counts those that were not kept too.
    pub errors: usize,
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    pub fn new(file: FileId) -> Report {
        Report {
            file,
            errors: 0,
            diagnostics: Vec::new(),
        }
    }

    pub fn at(&self, span: Span) -> Location {
        span.at(self.file)
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        let count = match diagnostic.is_error() {
            true => self.errors,
            false => self.diagnostics.len(),
        };
        if count <= MAX_DIAGNOSTICS && !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn error(&mut self, code: &str, message: impl Into<String>, span: Span, label: &str) {
        self.add(Diagnostic::error(code, message).label(self.at(span), label));
    }

    pub fn unknown<'k>(&mut self, noun: &str, name: &Ident, known: impl Iterator<Item = &'k str>) {
        if self.errors >= MAX_DIAGNOSTICS {
            return self.errors += 1;
        }
        let mut known: Vec<&str> = known.collect();
        known.sort_unstable();
        known.dedup();
        let (message, at) = (format!("there is no {noun} `{name}`"), self.at(name.span));
        let error = Diagnostic::error(codes::UNKNOWN_NAME, message).label(at, "");
        self.add(match nearest(&name.name, known.iter().copied()) {
            Some(close) => error.suggest(format!("did you mean `{close}`?"), at, close),
            None if (1..=MAX_LISTED).contains(&known.len()) => {
                error.note(format!("known here: `{}`", known.join("`, `")))
            }
            None => error,
        });
    }

    /// Reports each name that an earlier one has.
    pub fn distinct<'n>(&mut self, noun: &str, names: impl IntoIterator<Item = &'n Ident>) {
        let mut seen = rustc_hash::FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(&name.name, name.span) {
                let message = format!("the {noun} `{name}` is declared twice");
                let error = Diagnostic::error(codes::DUPLICATE, message)
                    .label(self.at(name.span), "again here")
                    .label(self.at(first), "first here");
                self.add(error);
            }
        }
    }

    /// In the order of the text.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(Diagnostic::location);
        self.diagnostics
    }
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
