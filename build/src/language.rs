//! The languages, and all that the pipeline knows of each.

use crate::codes;
use camino::Utf8Path;
use mcspec_front::Syntax;
use mcspec_ir::Model;
use mcspec_syntax::{Diagnostic, FileId};

pub(crate) struct Language {
    pub extension: &'static str,
    pub parse: fn(FileId, &str) -> Box<dyn Syntax>,
    /// The extension of the modules that its `use` can name. Its own files are modules that
    /// others can use only if this is its own.
    pub imports: &'static str,
    /// Whether `path` may list several files, of which each sees those before it.
    pub loads_in_order: bool,
    /// Whether a model has an `entry`, which the front end gets as a fragment.
    pub has_entry: bool,
    /// Whether `deadlock_free` is checked unless the manifest says otherwise.
    pub checks_deadlock: bool,
    /// Runs on a model once it is instantiated.
    pub finish: fn(&mut Model) -> Result<(), Diagnostic>,
}

pub(crate) const MCS: Language = Language {
    extension: "mcs",
    parse: |file, text| Box::new(mcspec_lang_mcs::parse(file, text)),
    imports: "mcs",
    loads_in_order: false,
    has_entry: false,
    checks_deadlock: true,
    finish: |_| Ok(()),
};

const NTIF: Language = Language {
    extension: "ntif",
    parse: |file, text| Box::new(mcspec_lang_ntif::parse(file, text)),
    ..MCS
};

const BUNDLED: &[Language] = &[MCS, NTIF];

const NOT_BUNDLED: &[(&str, &str)] = &[
    ("asm", "ASM-SL"),
    ("omc", "Objective/MC"),
    ("nts", "NTS"),
    ("erl", "Erlang"),
    ("core", "Core Erlang"),
];

/// Whether the extension is that of a specification language, readable or not.
pub fn is_source_file(path: &Utf8Path) -> bool {
    Language::of(path).is_some() || other_language(path).is_some()
}

impl Language {
    pub fn of(path: &Utf8Path) -> Option<&'static Language> {
        let mut all = BUNDLED.iter();
        all.find(|language| has_extension(path, language.extension))
    }

    pub fn require(path: &Utf8Path) -> Result<&'static Language, Diagnostic> {
        Language::of(path).ok_or_else(|| {
            let message = match other_language(path) {
                Some(name) => format!("this version of mcspec cannot read {name} (`{path}`)"),
                None => format!("the extension of `{path}` names no language"),
            };
            let all: Vec<&str> = BUNDLED.iter().map(|language| language.extension).collect();
            let note = format!("it reads `.{}` files", all.join("`, `."));
            Diagnostic::error(codes::UNSUPPORTED, message).note(note)
        })
    }

    pub fn has_modules(&self) -> bool {
        self.imports == self.extension
    }
}

fn other_language(path: &Utf8Path) -> Option<&'static str> {
    let mut languages = NOT_BUNDLED.iter();
    let found = languages.find(|(extension, _)| has_extension(path, extension));
    found.map(|(_, language)| *language)
}

fn has_extension(path: &Utf8Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
