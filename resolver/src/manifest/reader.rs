//! Typed access to a TOML document that gathers errors, so that one run reports them all.

use super::{Quoted, Spanned};
use crate::codes;
use mcspec_syntax::{Diagnostic, FileId, Location, Span, nearest};
use toml::de::{DeTable, DeValue};

/// Of every TOML format that this crate reads.
pub const FORMAT_VERSION: i64 = 1;

const MAX_ERRORS: usize = 50;

pub struct Reader<'a> {
    file: FileId,
    text: &'a str,
    errors: Vec<Diagnostic>,
}

pub struct Table<'a> {
    /// In the order written.
    pub entries: Vec<Entry<'a>>,
    pub span: Span,
}

/// A key with its value, or an element of an array under the array's key.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub value: &'a DeValue<'a>,
    pub span: Span,
}

/// Parses `text`, checks the format's version under `version_key`, and lets `body` read the rest.
pub fn read<T>(
    file: FileId,
    text: &str,
    version_key: &str,
    body: impl FnOnce(&mut Reader, &Table) -> T,
) -> Result<T, Vec<Diagnostic>> {
    let (document, faults) = DeTable::parse_recoverable(text);
    let errors = Vec::new();
    let mut reader = Reader { file, text, errors };
    if !faults.is_empty() {
        return Err(reader.syntax_errors(&faults));
    }
    let top = Table::new(document.get_ref(), Span::default());
    if let Some(entry) = top.get(version_key) {
        reader.check_format(entry)?;
    }
    let value = body(&mut reader, &top);
    if reader.errors.is_empty() {
        return Ok(value);
    }
    reader.errors.sort_by_key(Diagnostic::location);
    Err(reader.errors)
}

impl<'a> Table<'a> {
    fn new(table: &'a DeTable<'a>, span: Span) -> Table<'a> {
        let entries = table.iter().map(|(key, value)| Entry {
            key: key.get_ref(),
            key_span: key.span().into(),
            value: value.get_ref(),
            span: value.span().into(),
        });
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_key(|entry| entry.key_span);
        Table { entries, span }
    }

    pub fn get(&self, key: &str) -> Option<&Entry<'a>> {
        self.entries.iter().find(|entry| entry.key == key)
    }
}

impl Entry<'_> {
    pub fn spanned<T>(&self, value: T) -> Spanned<T> {
        let span = self.span;
        Spanned { value, span }
    }

    pub fn name(&self) -> Spanned<String> {
        let (value, span) = (self.key.to_owned(), self.key_span);
        Spanned { value, span }
    }
}

impl Reader<'_> {
    pub fn at(&self, span: Span) -> Location {
        span.at(self.file)
    }

    pub fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }

    /// Reports a value of the right type that makes no sense.
    pub fn invalid<T>(&mut self, span: Span, message: String, help: &str) -> Option<T> {
        let error = Diagnostic::error(codes::INVALID_VALUE, message);
        self.report(error.label(self.at(span), "").help(help));
        None
    }

    pub fn mistyped<T>(&mut self, entry: &Entry, wanted: &str) -> Option<T> {
        let found = match entry.value {
            DeValue::String(_) => "a string",
            DeValue::Integer(_) => "an integer",
            DeValue::Float(_) => "a number with a fraction",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "an array",
            DeValue::Table(_) => "a table",
        };
        let message = format!("`{}` takes {wanted}", entry.key);
        let error = Diagnostic::error(codes::WRONG_TYPE, message);
        self.report(error.label(self.at(entry.span), format!("this is {found}")));
        None
    }

    pub fn clash(&mut self, first: &Entry, second: &Entry, help: &str) {
        let message = format!("`{}` cannot go with `{}`", second.key, first.key);
        let error = Diagnostic::error(codes::CLASHING_KEYS, message)
            .label(self.at(second.key_span), "")
            .label(self.at(first.key_span), "");
        self.report(error.help(help));
    }

    /// Reports each name that an earlier one of `names` already has.
    pub fn distinct<'n>(&mut self, what: &str, names: impl Iterator<Item = &'n Spanned<String>>) {
        let mut seen = std::collections::HashMap::new();
        for name in names {
            let first = *seen.entry(&name.value).or_insert(name.span);
            if first != name.span {
                let message = format!("two {what} are named `{}`", name.value);
                let error = Diagnostic::error(codes::DUPLICATE, message)
                    .label(self.at(name.span), "named again here")
                    .label(self.at(first), "first named here");
                self.report(error);
            }
        }
    }

    pub fn only_keys(&mut self, table: &Table, known: &[&str], place: &str) {
        for entry in table.entries.iter().filter(|e| !known.contains(&e.key)) {
            let at = self.at(entry.key_span);
            let message = format!("unknown key `{}` in {place}", entry.key);
            let error = Diagnostic::error(codes::UNKNOWN_KEY, message).label(at, "");
            self.report(match nearest_key(entry.key, known) {
                Some(key) => error.suggest(format!("did you mean `{key}`?"), at, key),
                None => error.help(format!("the keys are {}", crate::words::list(known))),
            });
        }
    }

    /// Whether an unknown key was meant as `key`, so that its absence needs no second error.
    pub fn misspelled(&self, table: &Table, key: &str) -> bool {
        let mut entries = table.entries.iter();
        entries.any(|entry| nearest(entry.key, [key]).is_some())
    }

    pub fn required<'t, 'e>(
        &mut self,
        table: &'t Table<'e>,
        key: &str,
        place: &str,
    ) -> Option<&'t Entry<'e>> {
        let entry = table.get(key);
        if entry.is_none() && !self.misspelled(table, key) {
            let error = Diagnostic::error(codes::MISSING_KEY, format!("{place} has no `{key}`"));
            self.report(error.label(self.at(table.span), ""));
        }
        entry
    }

    pub fn table<'e>(&mut self, entry: &Entry<'e>) -> Option<Table<'e>> {
        match entry.value {
            DeValue::Table(table) => Some(Table::new(table, entry.span)),
            _ => self.mistyped(entry, "a table"),
        }
    }

    pub fn array<'e>(&mut self, entry: &Entry<'e>, wanted: &str) -> Option<Vec<Entry<'e>>> {
        let DeValue::Array(items) = entry.value else {
            return self.mistyped(entry, wanted);
        };
        let elements = items.iter().map(|item| Entry {
            value: item.get_ref(),
            span: item.span().into(),
            ..*entry
        });
        Some(elements.collect())
    }

    /// The tables that are written `[[header]]`.
    pub fn tables<'e>(&mut self, entry: Option<&Entry<'e>>, header: &str) -> Vec<Table<'e>> {
        let wanted = format!("an array of tables: write `[[{header}]]`");
        let items = entry.and_then(|entry| self.array(entry, &wanted));
        let items = items.unwrap_or_default();
        items.iter().filter_map(|item| self.table(item)).collect()
    }

    pub fn string(&mut self, entry: &Entry) -> Option<Spanned<String>> {
        match entry.value {
            DeValue::String(text) => Some(entry.spanned(text.to_string())),
            _ => self.mistyped(entry, "a string"),
        }
    }

    pub fn filled_string(&mut self, entry: &Entry) -> Option<Spanned<String>> {
        let text = self.string(entry)?;
        if text.value.trim().is_empty() {
            let message = format!("`{}` is empty", entry.key);
            return self.invalid(entry.span, message, "give it a value");
        }
        Some(text)
    }

    pub fn strings(&mut self, entry: &Entry) -> Option<Vec<Spanned<String>>> {
        let items = self.array(entry, "an array of strings")?;
        let texts = items.iter().filter_map(|item| self.filled_string(item));
        Some(texts.collect())
    }

    pub fn quoted(&mut self, entry: &Entry) -> Option<Quoted> {
        let text = self.string(entry)?;
        Some(Quoted::string(text.value, entry.span, self.text))
    }

    pub fn boolean(&mut self, entry: &Entry) -> Option<Spanned<bool>> {
        match entry.value {
            DeValue::Boolean(flag) => Some(entry.spanned(*flag)),
            _ => self.mistyped(entry, "`true` or `false`"),
        }
    }

    pub fn integer(&mut self, entry: &Entry) -> Option<i64> {
        let DeValue::Integer(digits) = entry.value else {
            return self.mistyped(entry, "an integer");
        };
        let number = i64::from_str_radix(digits.as_str(), digits.radix());
        number.ok().or_else(|| {
            let message = format!("`{}` is too large", entry.key);
            self.invalid(entry.span, message, "an integer must fit in 64 bits")
        })
    }

    pub fn number(&mut self, entry: &Entry) -> Option<f64> {
        match entry.value {
            DeValue::Integer(_) => self.integer(entry).map(|number| number as f64),
            DeValue::Float(digits) => Some(digits.as_str().parse().unwrap_or(f64::NAN)),
            _ => self.mistyped(entry, "a number"),
        }
    }

    fn check_format(&mut self, entry: &Entry) -> Result<(), Vec<Diagnostic>> {
        match self.integer(entry) {
            None | Some(FORMAT_VERSION) => Ok(()),
            Some(version) => {
                let message = format!(
                    "this file has format {version}, and this mcspec reads format {FORMAT_VERSION}"
                );
                let error = Diagnostic::error(codes::NEWER_FORMAT, message)
                    .label(self.at(entry.span), "")
                    .help("a later format needs a newer mcspec");
                Err(vec![error])
            }
        }
    }

    /// One for each line, since the others there mostly follow from the first.
    fn syntax_errors(&self, faults: &[toml::de::Error]) -> Vec<Diagnostic> {
        let mut placed: Vec<_> = faults
            .iter()
            .take(MAX_ERRORS)
            .map(|fault| (fault.span().unwrap_or_default(), fault.message()))
            .collect();
        placed.sort_by_key(|(range, _)| range.start);
        let line_start = |at: usize| self.text[..self.text.floor_char_boundary(at)].rfind('\n');
        placed.dedup_by_key(|(range, _)| line_start(range.start));
        let errors = placed.into_iter().map(|(range, message)| {
            let start = line_start(range.start).map_or(0, |at| at + 1);
            let line = self.text[start..].lines().next().unwrap_or_default();
            let error = Diagnostic::error(codes::SYNTAX, format!("invalid TOML: {message}"))
                .label(self.at(range.into()), "");
            match line.chars().find(|c| "“”„‘’".contains(*c)) {
                Some(quote) => error.help(format!("`{quote}` is a curly quote; type `\"`")),
                None => error,
            }
        });
        errors.collect()
    }
}

fn nearest_key<'k>(typed: &str, known: &[&'k str]) -> Option<&'k str> {
    let shortened =
        |key: &&str| typed.len() > 2 && (key.starts_with(typed) || typed.starts_with(*key));
    nearest(typed, known.iter().copied()).or_else(|| known.iter().copied().find(shortened))
}
