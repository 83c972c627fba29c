//! The languages, and all that the pipeline knows of each.

use crate::codes;
use camino::Utf8Path;
use mcspec_front::Syntax;
use mcspec_ir::{Choices, Model};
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
    /// What its choices mean to a `probability`.
    pub choices: Choices,
    /// Runs on a model once it is instantiated.
    pub finish: fn(&mut Model) -> Result<(), Vec<Diagnostic>>,
}

pub(crate) const MCS: Language = Language {
    extension: "mcs",
    parse: |file, text| Box::new(mcspec_lang_mcs::parse(file, text)),
    imports: "mcs",
    loads_in_order: false,
    has_entry: false,
    checks_deadlock: true,
    choices: Choices::Free,
    finish: |_| Ok(()),
};

const ASM: Language = Language {
    extension: "asm",
    parse: |file, text| Box::new(mcspec_lang_asm::parse(file, text)),
    imports: "asm",
    loads_in_order: true,
    has_entry: true,
    checks_deadlock: false,
    choices: Choices::Free,
    finish: |model| {
        mcspec_lang_asm::place_entry(model);
        mcspec_passes::narrow(model).map_err(|error| vec![error])
    },
};

const NTIF: Language = Language {
    extension: "ntif",
    parse: |file, text| Box::new(mcspec_lang_ntif::parse(file, text)),
    ..MCS
};

const OMC: Language = Language {
    extension: "omc",
    parse: |file, text| Box::new(mcspec_lang_omc::parse(file, text)),
    checks_deadlock: false,
    choices: Choices::Uniform,
    finish: mcspec_lang_omc::finish,
    ..MCS
};

const BUNDLED: &[Language] = &[MCS, ASM, NTIF, OMC];

const NOT_BUNDLED: &[(&str, &str)] = &[("nts", "NTS"), ("erl", "Erlang"), ("core", "Core Erlang")];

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
