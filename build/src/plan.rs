//! The models that a project declares, with their matrices spread out.

use crate::catalog::Catalog;
use crate::language::{Language, MCS};
use crate::project::{Layout, Role};
use crate::traces::{TRACES_FOLDER, file_names};
use crate::{Options, codes};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_front::Inputs;
use mcspec_ir::module::ModuleId;
use mcspec_resolver::manifest::{Model, PropertyKind, Spanned, Value};
use mcspec_syntax::{Diagnostic, FileId, Span, nearest};

const MAIN: &str = "main";

#[derive(Clone)]
pub struct Plan<'a> {
    /// With the values of the matrix, as in `table[N=3]`.
    pub name: String,
    pub package: usize,
    pub root: ModuleId,
    /// The folder of its traces, within the target folder.
    pub traces: Utf8PathBuf,
    /// Its `[[model]]`, if any, with the manifest's file.
    pub table: Option<(&'a Model, FileId)>,
    /// From `constants` and `matrix`, less what the options override.
    pub constants: Vec<(&'a Spanned<String>, &'a Value)>,
    pub inputs: Inputs,
}

/// Of every selected package. Adds the models' files to the catalog.
pub fn plan<'a>(
    catalog: &mut Catalog<'a>,
    root: &Utf8Path,
    options: &Options,
) -> Result<Vec<Plan<'a>>, Vec<Diagnostic>> {
    let (mut plans, mut errors) = (Vec::new(), Vec::new());
    let packages = catalog.packages.iter().enumerate();
    for (index, package) in packages.filter(|(_, package)| package.role == Role::Selected) {
        let implied = |name: &str, root| Plan {
            name: name.to_owned(),
            package: index,
            root,
            traces: Utf8PathBuf::new(),
            table: None,
            constants: Vec::new(),
            inputs: Inputs::Observed,
        };
        let first = plans.len();
        match &package.layout {
            Layout::File(file) => {
                let root = catalog.add_roots(index, [file.as_path()]).remove(0);
                plans.push(implied(file.file_stem().unwrap_or_default(), root));
            }
            Layout::Manifest { file, models } if models.is_empty() => {
                plans.extend(main_module(catalog, index).map(|root| implied(&package.name, root)));
                if catalog.modules_of(index).next().is_none() && catalog.errors.is_empty() {
                    let message =
                        format!("package `{}` has no `.mcs` file in `src/`", package.name);
                    let error = Diagnostic::error(codes::NO_SOURCE, message)
                        .label(Span::default().at(*file), "")
                        .help("write a model in `src/main.mcs`, or a library in `src/lib.mcs`");
                    errors.push(error);
                }
            }
            Layout::Manifest { file, models } => {
                for model in models {
                    match root_of(model, *file, index, catalog) {
                        Ok(root) => plans.extend(spread(model, *file, &implied("", root), options)),
                        Err(error) => errors.push(error),
                    }
                }
            }
            Layout::Embedded => {}
        }
        let mut folder = Utf8PathBuf::from(TRACES_FOLDER);
        if matches!(package.layout, Layout::Manifest { .. }) && package.folder != root {
            folder.push(&package.name);
        }
        place_traces(&mut plans[first..], &folder);
    }
    if errors.is_empty() {
        Ok(plans)
    } else {
        Err(errors)
    }
}

/// Keeps the models that are asked for by name, if any are.
pub fn select<'a>(mut plans: Vec<Plan<'a>>, names: &[String]) -> Result<Vec<Plan<'a>>, Diagnostic> {
    let is_named = |plan: &Plan, name: &String| plan.name == *name || plan.family() == name;
    let exists = |name: &&String| plans.iter().any(|plan| is_named(plan, name));
    if let Some(name) = names.iter().find(|name| !exists(name)) {
        let all: Vec<&str> = plans.iter().map(|plan| plan.name.as_str()).collect();
        let close = nearest(name, plans.iter().map(Plan::family));
        let error = Diagnostic::error(codes::NO_MATCH, format!("there is no model `{name}`"));
        return Err(error.help(choices("models", &all, close)));
    }
    plans.retain(|plan| names.is_empty() || names.iter().any(|name| is_named(plan, name)));
    Ok(plans)
}

/// A help line for a name that is none of `all`.
pub fn choices(plural: &str, all: &[&str], close: Option<&str>) -> String {
    const MOST: usize = 12;
    let listed = all[..all.len().min(MOST)].join("`, `");
    match (close, all.len()) {
        (Some(close), _) => format!("did you mean `{close}`?"),
        (None, 0) => format!("there are no {plural}"),
        (None, 1..=MOST) => format!("the {plural} are `{listed}`"),
        (None, count) => format!("the {plural} are `{listed}` and {} more", count - MOST),
    }
}

impl Plan<'_> {
    /// The same with all inputs in the state, if it has a property that can tell the difference.
    pub fn for_branching(&self, catalog: &Catalog) -> Option<Self> {
        let mut properties = self.table?.0.properties.iter();
        let branches = properties.any(|property| property.kind.value == PropertyKind::Ctl);
        (branches && catalog.language(&self.root).has_entry).then(|| Plan {
            inputs: Inputs::All,
            ..self.clone()
        })
    }

    /// The name without the values of the matrix.
    pub fn family(&self) -> &str {
        self.table
            .map_or(&self.name, |(table, _)| &table.name.value)
    }
}

fn place_traces(plans: &mut [Plan], folder: &Utf8Path) {
    let names: Vec<&str> = plans.iter().map(|plan| plan.name.as_str()).collect();
    let names: Vec<String> = file_names(&names).collect();
    for (plan, name) in plans.iter_mut().zip(names) {
        plan.traces = folder.join(name);
    }
}

fn main_module(catalog: &Catalog, package: usize) -> Option<ModuleId> {
    let path = vec![MAIN.to_owned()];
    catalog.contains(package, &path).then(|| ModuleId {
        package: catalog.packages[package].name.clone(),
        path,
    })
}

fn root_of(
    model: &Model,
    manifest: FileId,
    package: usize,
    catalog: &mut Catalog,
) -> Result<ModuleId, Diagnostic> {
    let error = |code, message: String, span: Span| {
        Diagnostic::error(code, message).label(span.at(manifest), "")
    };
    let mut languages = Vec::new();
    for path in &model.paths {
        let language = Language::require(Utf8Path::new(&path.value));
        languages.push(language.map_err(|e| e.label(path.span.at(manifest), ""))?);
    }
    let main = main_module(catalog, package);
    let implied = main.as_ref().map_or(&MCS, |main| catalog.language(main));
    let language = languages.first().copied().unwrap_or(implied);
    refuse_foreign_keys(model, language, manifest)?;
    for (path, own) in model.paths.iter().zip(languages) {
        if own.extension != language.extension {
            let message = format!("`{}` is not an `.{}` file", path.value, language.extension);
            let error = error(codes::UNSUPPORTED, message, path.span);
            return Err(error.note("the files of a model are in one language"));
        }
        catalog.announce_file(package, Utf8Path::new(&path.value));
        let folder = &catalog.packages[package].folder;
        if let Err(why) = folder.join(&path.value).metadata() {
            let message = format!("cannot find `{}`: {why}", path.value);
            return Err(error(codes::NO_SOURCE, message, path.span));
        }
    }
    let files = model.paths.iter().map(|path| Utf8Path::new(&path.value));
    let last = catalog.add_roots(package, files).pop();
    last.or(main).ok_or_else(|| {
        let message = format!(
            "model `{}` has no `path`, and there is no `src/main.mcs`",
            model.name.value
        );
        error(codes::NO_SOURCE, message, model.name.span)
    })
}

/// What the manifest allows, but a model in this language cannot use.
fn refuse_foreign_keys(
    model: &Model,
    language: &Language,
    manifest: FileId,
) -> Result<(), Diagnostic> {
    let refuse = |span: Span, message: &str, help: &str| {
        Err(Diagnostic::error(codes::UNSUPPORTED, message)
            .label(span.at(manifest), "")
            .help(help))
    };
    let kind = format!("an `.{}` model", language.extension);
    if let Some(second) = model.paths.get(1).filter(|_| !language.loads_in_order) {
        let message = format!("{kind} has one `path`");
        return refuse(second.span, &message, "bring in the other files with `use`");
    }
    if let Some(entry) = model.entry.as_ref().filter(|_| !language.has_entry) {
        let help = "remove it: every action and process takes part";
        return refuse(entry.span, &format!("{kind} has no `entry`"), help);
    }
    if let Some((key, _)) = model.language_options.first() {
        let message = format!("`{}` does not apply to {kind}", key.value);
        return refuse(key.span, &message, "remove it");
    }
    Ok(())
}

/// One plan for each combination of the matrix, the last key fastest.
fn spread<'a>(model: &'a Model, manifest: FileId, base: &Plan, options: &Options) -> Vec<Plan<'a>> {
    let overridden = |name: &Spanned<String>| {
        let mut settings = options.settings.iter();
        settings
            .rfind(|(set, _)| *set == name.value)
            .map(|(_, value)| value)
    };
    let fixed = model
        .constants
        .iter()
        .filter(|c| overridden(&c.name).is_none());
    let fixed: Vec<_> = fixed
        .map(|constant| (&constant.name, &constant.value))
        .collect();
    let mut combinations = vec![(Vec::new(), fixed)];
    for axis in &model.matrix {
        let values: Vec<(String, Option<&Value>)> = match overridden(&axis.name) {
            Some(text) => vec![(text.clone(), None)],
            None => axis
                .values
                .iter()
                .map(|v| (v.to_string(), Some(v)))
                .collect(),
        };
        let mut longer = Vec::new();
        for combination in &combinations {
            for (shown, value) in &values {
                let (mut labels, mut constants) = combination.clone();
                labels.push(format!("{}={shown}", axis.name.value));
                constants.extend(value.map(|value| (&axis.name, value)));
                longer.push((labels, constants));
            }
        }
        combinations = longer;
    }
    let plans = combinations.into_iter().map(|(labels, constants)| Plan {
        name: match labels.as_slice() {
            [] => model.name.value.clone(),
            _ => format!("{}[{}]", model.name.value, labels.join(",")),
        },
        package: base.package,
        root: base.root.clone(),
        traces: Utf8PathBuf::new(),
        table: Some((model, manifest)),
        constants,
        inputs: base.inputs,
    });
    plans.collect()
}
