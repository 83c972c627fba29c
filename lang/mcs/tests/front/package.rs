//! Compiles several modules that are written in one text.

use mcspec_ir::interface::Interface;
use mcspec_ir::module::{Module, ModuleId};
use mcspec_lang_mcs::{Found, Fragment, Parsed, Surroundings, check, check_fragments, parse};
use mcspec_syntax::{Colors, Diagnostic, Sources, render, with_deep_stack};
use std::collections::BTreeMap;

/// Starts a module. Each may use those before it, and text before the first is `main`.
const HEADER: &str = "//// ";

#[derive(Default)]
pub struct Package {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub compiled: BTreeMap<String, (Module, Interface)>,
    names: Vec<String>,
    last: Option<Parsed>,
}

impl Package {
    pub fn compile(text: &str) -> Package {
        with_deep_stack(|| {
            let mut package = Package::default();
            for (at, part) in text.split(HEADER).enumerate() {
                match (at, part.split_once('\n')) {
                    (0, _) if part.is_empty() => {}
                    (1.., Some((name, text))) => package.add(name, text),
                    _ => package.add("main", part),
                }
            }
            package
        })
        .unwrap()
    }

    /// Checks them in the last module.
    pub fn fragments(&self, fragments: &[Fragment]) -> Vec<Result<Module, Vec<Diagnostic>>> {
        let id = id_of(self.names.last().unwrap());
        check_fragments(self.last.as_ref().unwrap(), &id, self, fragments)
    }

    pub fn codes(&self) -> Vec<&str> {
        self.diagnostics.iter().map(|d| d.code.as_str()).collect()
    }

    pub fn rendered(&self) -> String {
        let each = self
            .diagnostics
            .iter()
            .map(|d| render(d, &self.sources, Colors::Plain));
        each.collect::<Vec<_>>().join("\n\n")
    }

    fn add(&mut self, name: &str, text: &str) {
        let parsed = parse(self.sources.add(format!("{name}.mcs"), text), text);
        let checked = check(&parsed, &id_of(name), self);
        let mut diagnostics = [parsed.diagnostics(), &checked.diagnostics].concat();
        diagnostics.sort_by_key(Diagnostic::location);
        self.diagnostics.extend(diagnostics);
        let explained = self.diagnostics.iter().any(Diagnostic::is_error);
        assert!(
            checked.compiled.is_some() || explained,
            "no module and no error: {text}"
        );
        self.compiled
            .extend(checked.compiled.map(|both| (name.to_owned(), both)));
        self.names.push(name.to_owned());
        self.last = Some(parsed);
    }
}

impl Drop for Package {
    fn drop(&mut self) {
        let trees = (self.last.take(), std::mem::take(&mut self.compiled));
        with_deep_stack(|| drop(trees)).unwrap();
    }
}

impl Surroundings for Package {
    fn find(&self, segments: &[String]) -> Found {
        match self.names.contains(&segments.join("::")) {
            true => Found::Module(id_of(&segments.join("::"))),
            false => Found::Nothing {
                candidates: self.names.clone(),
            },
        }
    }

    fn interface(&self, module: &ModuleId) -> Option<&Interface> {
        self.compiled.get(&module.to_string()).map(|both| &both.1)
    }
}

fn id_of(name: &str) -> ModuleId {
    ModuleId {
        package: "test".into(),
        path: name.split("::").map(String::from).collect(),
    }
}
