//! The properties and settings that the manifest and the options add to a model.

use crate::compile::Modules;
use crate::plan::Plan;
use crate::{Options, codes, probability};
use mcspec_front::{Fragment, PropertyKind, SettingText};
use mcspec_ir::Expectation;
use mcspec_ir::module::Module;
use mcspec_resolver::manifest::{self, Expected, ValueKind};
use mcspec_syntax::{Diagnostic, FileId, Sources, Span};
use std::collections::BTreeMap;

/// One `--set`. It applies to the models that have its name.
pub struct Override {
    fragment: Fragment,
    /// The text `--set NAME=VALUE`. Only a mistake in the name points here directly.
    file: FileId,
    pub applied: bool,
    /// Why a model does not have the name.
    pub refusal: Vec<Diagnostic>,
}

impl Override {
    pub fn all(options: &Options, sources: &mut Sources) -> Vec<Override> {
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

/// Checked in the scope of the plan's own module, each with the file of its text.
pub fn fragments(
    plan: &Plan,
    modules: &Modules,
    overrides: &mut [Override],
    sources: &mut Sources,
) -> Result<Vec<(FileId, Module)>, Vec<Diagnostic>> {
    fragments_with(plan, modules, None, overrides, sources)
}

/// The same, with one more.
pub fn fragments_with(
    plan: &Plan,
    modules: &Modules,
    extra: Option<Fragment>,
    overrides: &mut [Override],
    sources: &mut Sources,
) -> Result<Vec<(FileId, Module)>, Vec<Diagnostic>> {
    let mut fragments = manifest_fragments(plan, sources).map_err(|error| vec![error])?;
    fragments.extend(extra);
    fragments.extend(entry(plan, modules));
    let of_manifest = fragments.len();
    fragments.extend(overrides.iter().map(|each| each.fragment.clone()));
    if fragments.is_empty() {
        return Ok(Vec::new());
    }
    let root = modules.graph.index[&plan.root];
    let parsed = modules.graph.nodes[root].parse(sources);
    let results = parsed.check_fragments(&plan.root, &modules.view(root), &fragments);
    let (mut checked, mut errors) = (Vec::new(), Vec::new());
    for (position, (fragment, result)) in fragments.iter().zip(results).enumerate() {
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
                    Ok(module) => checked.push((fragment.file(), module)),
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

fn entry(plan: &Plan, modules: &Modules) -> Option<Fragment> {
    let root = &modules.graph.nodes[modules.graph.index[&plan.root]];
    let name = plan.table.and_then(|(table, manifest)| {
        let entry = table.entry.as_ref()?;
        Some((entry.value.clone(), entry.span.at(manifest)))
    });
    root.language.has_entry.then_some(Fragment::Entry {
        name,
        file: root.file,
        inputs: plan.inputs,
    })
}

fn manifest_fragments(plan: &Plan, sources: &mut Sources) -> Result<Vec<Fragment>, Diagnostic> {
    let Some((table, manifest)) = plan.table else {
        return Ok(Vec::new());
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
        let file = property.formula.add_to(sources, manifest);
        fragments.push(Fragment::Property {
            name: property.name.value.clone(),
            kind: match property.kind.value {
                manifest::PropertyKind::Invariant => PropertyKind::Invariant,
                manifest::PropertyKind::Reachable => PropertyKind::Reachable,
                manifest::PropertyKind::Ltl => PropertyKind::Ltl,
                manifest::PropertyKind::Ctl => PropertyKind::Ctl,
                manifest::PropertyKind::Probability => PropertyKind::Ltl,
            },
            expect: property
                .expect
                .as_ref()
                .map_or(Expectation::Holds, |e| expectation(e.value)),
            file,
            text: probability::formula_text(property, file)?,
        });
    }
    Ok(fragments)
}

pub fn expectation(expected: Expected) -> Expectation {
    match expected {
        Expected::Holds => Expectation::Holds,
        Expected::Violated => Expectation::Violated,
    }
}
