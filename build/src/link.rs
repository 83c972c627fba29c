//! Makes a model of each plan: its modules, with what the manifest and the options add.

use crate::compile::Modules;
use crate::plan::{Plan, choices};
use crate::{Options, cache, codes, parallel};
use mcspec_ir::module::Module;
use mcspec_ir::{Expectation, Model};
use mcspec_lang_mcs::{Fragment, PropertyKind, SettingText, check_fragments, parse};
use mcspec_passes::{Builtins, Program, instantiate, prune};
use mcspec_resolver::manifest::{self, Expected, ValueKind};
use mcspec_syntax::{Diagnostic, FileId, Sources, Span, nearest};
use std::collections::{BTreeMap, HashSet};

/// One model for each plan, or the errors of all of them.
pub fn link_all(
    plans: &[Plan],
    modules: &Modules,
    options: &Options,
    sources: &mut Sources,
) -> Result<Vec<Model>, Vec<Diagnostic>> {
    let mut overrides = Override::all(options, sources);
    let (mut models, mut errors) = (Vec::new(), Vec::new());
    let mut reported = HashSet::new();
    for plan in plans {
        let linked = fragments(plan, modules, &mut overrides, sources)
            .and_then(|fragments| link(plan, modules, &fragments, options));
        match linked {
            Ok(model) => models.push(model),
            // The models of a matrix often share a mistake.
            Err(more) => errors.extend(more.into_iter().filter_map(|error| {
                let place = error.location().map(|location| sources.resolve(location));
                let first = reported.insert((error.message.clone(), place));
                first.then(|| name_model(error, plan, plans.len()))
            })),
        }
    }
    // The errors that follow from a misspelt name would only distract from it.
    let unknown = overrides.into_iter().filter(|each| !each.applied);
    let unknown: Vec<Diagnostic> = unknown.flat_map(|each| each.refusal).collect();
    match (unknown.is_empty(), errors.is_empty()) {
        (true, true) => Ok(models),
        (true, false) => Err(errors),
        (false, _) => Err(unknown),
    }
}

/// Says which model a diagnostic is about, where there is a choice.
pub fn name_model(diagnostic: Diagnostic, plan: &Plan, models: usize) -> Diagnostic {
    match models {
        1 => diagnostic,
        _ => diagnostic.note(format!("in model `{}`", plan.name)),
    }
}

/// One `--set`. It applies to the models that have its name.
struct Override {
    fragment: Fragment,
    /// The text `--set NAME=VALUE`. Only a mistake in the name points here directly.
    file: FileId,
    applied: bool,
    /// Why a model does not have the name.
    refusal: Vec<Diagnostic>,
}

impl Override {
    fn all(options: &Options, sources: &mut Sources) -> Vec<Override> {
        const FLAG: &str = "--set ";
        let last: BTreeMap<&String, &String> =
            options.settings.iter().map(|(n, v)| (n, v)).collect();
        let each = last.into_iter().map(|(name, value)| {
            let line = format!("{FLAG}{name}={value}");
            let offsets = (line.len() - value.len()..=line.len())
                .map(|at| at as u32)
                .collect();
            let file = sources.add("<command line>", line);
            let fragment = Fragment::Setting {
                name: name.clone(),
                name_at: Span::from(FLAG.len()..FLAG.len() + name.len()).at(file),
                file: sources.add_quoted(file, value, offsets),
                value: SettingText::Code(value.clone()),
            };
            let unused = format!("there is no model to set `{name}` in");
            let refusal = vec![Diagnostic::error(codes::NO_MATCH, unused)];
            Override {
                fragment,
                file,
                applied: false,
                refusal,
            }
        });
        each.collect()
    }

    fn is_about_name(&self, error: &Diagnostic) -> bool {
        error.location().is_some_and(|at| at.file == self.file)
    }

    /// Keeps the first refusal, unless this one can say what was meant.
    fn refuse(&mut self, errors: Vec<Diagnostic>) {
        let worth = |errors: &[Diagnostic]| {
            let first = errors.first();
            first.map(|error| (error.labels.len().min(1), error.suggestions.len()))
        };
        if worth(&errors) > worth(&self.refusal) {
            self.refusal = errors;
        }
    }
}

fn fragments(
    plan: &Plan,
    modules: &Modules,
    overrides: &mut [Override],
    sources: &mut Sources,
) -> Result<Vec<(FileId, Module)>, Vec<Diagnostic>> {
    let mut fragments = manifest_fragments(plan, sources);
    let of_manifest = fragments.len();
    fragments.extend(overrides.iter().map(|each| each.fragment.clone()));
    if fragments.is_empty() {
        return Ok(Vec::new());
    }
    let root = modules.graph.index[&plan.root];
    let file = modules.graph.nodes[root].file;
    let parsed = parse(file, sources.text(file));
    let results = check_fragments(&parsed, &plan.root, &modules.view(root), &fragments);
    let (mut checked, mut errors) = (Vec::new(), Vec::new());
    for (position, (fragment, result)) in fragments.iter().zip(results).enumerate() {
        let (Fragment::Property { file, .. } | Fragment::Setting { file, .. }) = fragment;
        let given = position
            .checked_sub(of_manifest)
            .map(|at| &mut overrides[at]);
        match (result, given) {
            (Err(why), Some(given)) if why.iter().any(|e| given.is_about_name(e)) => {
                given.refuse(why)
            }
            (result, given) => {
                given.into_iter().for_each(|given| given.applied = true);
                match result {
                    Ok(module) => checked.push((*file, module)),
                    Err(why) => errors.extend(why),
                }
            }
        }
    }
    if errors.is_empty() {
        Ok(checked)
    } else {
        Err(errors)
    }
}

fn manifest_fragments(plan: &Plan, sources: &mut Sources) -> Vec<Fragment> {
    let Some((table, manifest)) = plan.table else {
        return Vec::new();
    };
    let mut fragments = Vec::new();
    for (name, value) in &plan.constants {
        let quoted = value.quoted();
        fragments.push(Fragment::Setting {
            name: name.value.clone(),
            name_at: name.span.at(manifest),
            file: quoted.add_to(sources, manifest),
            value: match value.kind {
                ValueKind::Text(_) => SettingText::Text(quoted.text),
                _ => SettingText::Code(quoted.text),
            },
        });
    }
    for property in &table.properties {
        fragments.push(Fragment::Property {
            name: property.name.value.clone(),
            kind: match property.kind.value {
                manifest::PropertyKind::Invariant => PropertyKind::Invariant,
                manifest::PropertyKind::Reachable => PropertyKind::Reachable,
                manifest::PropertyKind::Ltl => PropertyKind::Ltl,
                manifest::PropertyKind::Ctl => PropertyKind::Ctl,
                manifest::PropertyKind::Probability => unreachable!("planning refuses it"),
            },
            expect: property
                .expect
                .as_ref()
                .map_or(Expectation::Holds, |e| expectation(e.value)),
            file: property.formula.add_to(sources, manifest),
            text: property.formula.text.clone(),
        });
    }
    fragments
}

fn link(
    plan: &Plan,
    modules: &Modules,
    fragments: &[(FileId, Module)],
    options: &Options,
) -> Result<Model, Vec<Diagnostic>> {
    let closure = modules.graph.closure(modules.graph.index[&plan.root]);
    let decoded = parallel::map(&closure, options.search.jobs, |&index| {
        let node = &modules.graph.nodes[index];
        let module = modules.result(index).product.as_ref()?.module()?;
        Some((node.id.clone(), (node.file, module)))
    });
    let used: Option<BTreeMap<_, _>> = decoded.into_iter().collect();
    let used = used.ok_or_else(|| vec![cache::undecodable()])?;
    let table = plan.table.map(|(table, _)| table);
    let deadlock = table.and_then(|table| table.deadlock.as_ref());
    let termination = table.and_then(|table| table.termination.as_ref());
    let mut model = instantiate(&Program {
        modules: &used,
        root: &plan.root,
        fragments,
        builtins: Builtins {
            deadlock_free: deadlock.is_none_or(|on| on.value),
            terminates: termination.is_some_and(|on| on.value),
        },
    })?;
    apply_expectations(plan, &mut model)?;
    prune(&mut model);
    Ok(model)
}

fn apply_expectations(plan: &Plan, model: &mut Model) -> Result<(), Vec<Diagnostic>> {
    let Some((table, manifest)) = plan.table else {
        return Ok(());
    };
    let mut errors = Vec::new();
    for (name, expected) in &table.expect {
        if let Some(property) = model.properties.iter_mut().find(|p| p.name == name.value) {
            property.expect = expectation(expected.value);
            continue;
        }
        let all: Vec<&str> = model.properties.iter().map(|p| p.name.as_str()).collect();
        let help = match name.value.as_str() {
            "terminates" => "turn it on with `termination = true`".to_owned(),
            "deadlock_free" => "`deadlock = false` turns it off".to_owned(),
            name => choices("properties", &all, nearest(name, all.iter().copied())),
        };
        let message = format!("model `{}` has no property `{}`", plan.family(), name.value);
        let error = Diagnostic::error(codes::UNKNOWN_PROPERTY, message);
        errors.push(error.label(name.span.at(manifest), "").help(help));
    }
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}

fn expectation(expected: Expected) -> Expectation {
    match expected {
        Expected::Holds => Expectation::Holds,
        Expected::Violated => Expectation::Violated,
    }
}
