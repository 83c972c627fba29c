//! Makes a model of each plan: its modules, with what the manifest and the options add.

use crate::cache::{Cache, encode, undecodable};
use crate::compile::Modules;
use crate::fragments::{Override, expectation, fragments};
use crate::pipeline::Pipeline;
use crate::plan::{Plan, choices};
use crate::{codes, parallel, probability};
use mcspec_cache::Key;
use mcspec_ir::Model;
use mcspec_ir::module::{Module, ModuleId};
use mcspec_passes::{Builtins, Program, instantiate, prune};
use mcspec_syntax::{Diagnostic, FileId, Sources, nearest};
use std::collections::{BTreeMap, HashSet};
use std::num::NonZeroUsize;
use std::sync::Arc;

/// One model for each plan, or the errors of all of them.
pub fn link_all(
    plans: &[Plan],
    modules: &Modules,
    pipeline: &Pipeline,
    sources: &mut Sources,
) -> Result<Vec<Model>, Vec<Diagnostic>> {
    let mut overrides = Override::all(pipeline.options, sources);
    let (mut models, mut errors) = (Vec::new(), Vec::new());
    let mut reported = HashSet::new();
    for plan in plans {
        let linked = fragments(plan, modules, &mut overrides, sources)
            .and_then(|fragments| link(plan, modules, &fragments, pipeline));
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

/// Never from the cache, and without the manifest's expectations.
pub fn link_unpruned(
    plan: &Plan,
    modules: &Modules,
    fragments: &[(FileId, Module)],
    pipeline: &Pipeline,
) -> Result<Model, Vec<Diagnostic>> {
    let closure = modules.graph.closure(modules.graph.index[&plan.root]);
    let decoded = decode(&closure, modules, pipeline.options.search.jobs);
    let mut model = instantiate(&Program {
        modules: &decoded.ok_or_else(|| vec![undecodable()])?,
        root: &plan.root,
        fragments,
        builtins: builtins(plan, modules),
    })?;
    let language = modules.catalog.language(&plan.root);
    (language.finish)(&mut model)?;
    Ok(model)
}

fn link(
    plan: &Plan,
    modules: &Modules,
    fragments: &[(FileId, Module)],
    pipeline: &Pipeline,
) -> Result<Model, Vec<Diagnostic>> {
    let closure = modules.graph.closure(modules.graph.index[&plan.root]);
    let cache = &pipeline.cache;
    let key = model_key(&closure, modules, fragments, builtins(plan, modules), cache);
    let mut model = match key.and_then(|key| cache.get(&key)) {
        Some(model) => model,
        None => {
            let mut model = link_unpruned(plan, modules, fragments, pipeline)?;
            prune(&mut model);
            key.inspect(|key| cache.put(key, &model));
            model
        }
    };
    probability::restore_claims(plan, modules.catalog.language(&plan.root), &mut model);
    apply_expectations(plan, &mut model)?;
    Ok(model)
}

fn builtins(plan: &Plan, modules: &Modules) -> Builtins {
    let language = modules.catalog.language(&plan.root);
    let table = plan.table.map(|(table, _)| table);
    let deadlock = table.and_then(|table| table.deadlock.as_ref());
    let termination = table.and_then(|table| table.termination.as_ref());
    Builtins {
        deadlock_free: deadlock.map_or(language.checks_deadlock, |on| on.value),
        terminates: termination.is_some_and(|on| on.value),
    }
}

/// A model holds places, so its key covers every text and the number of every file. A hit spares
/// decoding the modules. `closure` starts with the root.
fn model_key(
    closure: &[usize],
    modules: &Modules,
    fragments: &[(FileId, Module)],
    Builtins {
        deadlock_free,
        terminates,
    }: Builtins,
    cache: &Cache,
) -> Option<Key> {
    let mut key = cache
        .key("model")
        .part(encode(&(fragments, deadlock_free, terminates)));
    for &node in closure {
        let module = modules.result(node).product.as_ref()?.key?;
        key = key
            .part(module)
            .part(modules.graph.nodes[node].file.0.to_le_bytes());
    }
    Some(key.finish())
}

fn decode(
    closure: &[usize],
    modules: &Modules,
    jobs: NonZeroUsize,
) -> Option<BTreeMap<ModuleId, (FileId, Arc<Module>)>> {
    let decoded = parallel::map(closure, jobs, |&index| {
        let node = &modules.graph.nodes[index];
        let module = modules.result(index).product.as_ref()?.module()?;
        Some((node.id.clone(), (node.file, module)))
    });
    decoded.into_iter().collect()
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
