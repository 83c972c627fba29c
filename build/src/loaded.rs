//! One linked model, in whose scope expressions can still be compiled.

use crate::compile::Modules;
use crate::fragments::{Override, fragments_with};
use crate::link::{link_all, link_unpruned};
use crate::pipeline::Pipeline;
use crate::plan::{Plan, choices};
use crate::{codes, probability};
use mcspec_front::{Fragment, PropertyKind};
use mcspec_ir::{Expectation, Model};
use mcspec_passes::prune;
use mcspec_simulator::Query;
use mcspec_syntax::{Diagnostic, Sources};
use std::cell::{Ref, RefCell};

/// No property of a user can have this name.
const QUERY: &str = "<expression>";

pub struct Loaded<'a> {
    pub model: Model,
    pub(crate) plan: Plan<'a>,
    pub(crate) pipeline: &'a Pipeline<'a>,
    modules: &'a Modules<'a>,
    /// They grow by each expression, and go back to their owner at the end.
    sources: RefCell<Sources>,
    owner: &'a mut Sources,
}

#[derive(Clone, Copy)]
pub enum QueryKind {
    Value,
    Condition,
}

impl<'a> Loaded<'a> {
    pub fn name(&self) -> &str {
        &self.plan.name
    }

    pub fn sources(&self) -> Ref<'_, Sources> {
        self.sources.borrow()
    }

    /// An expression in the model's language, for the model's states.
    pub fn query(&self, text: &str, kind: QueryKind) -> Result<Query, Vec<Diagnostic>> {
        let query = self.compile("<input>", text, kind)?;
        let mut own = self.model.variables.iter().map(|var| &var.name);
        match query
            .model
            .variables
            .iter()
            .find(|var| own.next() != Some(&var.name))
        {
            None => Ok(query),
            Some(input) => {
                let message = format!("`{}` has a value only within a step", input.name);
                let error = Diagnostic::error(codes::NOT_IN_STATE, message);
                Err(vec![
                    error.help("it is part of the state once a property reads it"),
                ])
            }
        }
    }

    pub(crate) fn link(
        plan: Plan<'a>,
        modules: &'a Modules<'a>,
        pipeline: &'a Pipeline<'a>,
        sources: &'a mut Sources,
    ) -> Result<Loaded<'a>, Vec<Diagnostic>> {
        let model = link_all(std::slice::from_ref(&plan), modules, pipeline, sources)?.remove(0);
        Ok(Loaded {
            model,
            plan,
            pipeline,
            modules,
            sources: std::mem::take(sources).into(),
            owner: sources,
        })
    }

    /// Changes to the form of the model that has all its inputs in the state, if it has one.
    pub(crate) fn keep_inputs(&mut self) -> Result<(), Vec<Diagnostic>> {
        if let Some(plan) = self.plan.for_branching(&self.modules.catalog) {
            let (plans, sources) = (std::slice::from_ref(&plan), self.sources.get_mut());
            self.model = link_all(plans, self.modules, self.pipeline, sources)?.remove(0);
            self.plan = plan;
        }
        Ok(())
    }

    /// Links the model again, with the expression. `origin` names its text in messages.
    pub(crate) fn compile(
        &self,
        origin: &str,
        text: &str,
        kind: QueryKind,
    ) -> Result<Query, Vec<Diagnostic>> {
        let sources = &mut *self.sources.borrow_mut();
        let (name, file) = (QUERY.to_owned(), sources.add(origin, text));
        let fragment = match (kind, text.to_owned()) {
            (QueryKind::Value, text) => Fragment::Expression { name, file, text },
            (QueryKind::Condition, text) => Fragment::Property {
                name,
                kind: PropertyKind::Invariant,
                expect: Expectation::Holds,
                file,
                text,
            },
        };
        let mut model = unpruned(
            &self.plan,
            self.modules,
            Some(fragment),
            self.pipeline,
            sources,
        )?;
        prune(&mut model);
        let position = model.properties.iter().position(|p| p.name == QUERY);
        let held = position.map(|position| model.properties.remove(position));
        let Some(function) = held.and_then(|held| held.claim.predicates().pop()) else {
            let message = "this model's language has no expressions to evaluate";
            return Err(vec![Diagnostic::error(codes::UNSUPPORTED, message)]);
        };
        for (property, own) in model.properties.iter_mut().zip(&self.model.properties) {
            property.expect = own.expect;
        }
        Ok(Query {
            text: text.to_owned(),
            model,
            function,
        })
    }
}

impl Drop for Loaded<'_> {
    fn drop(&mut self) {
        *self.owner = self.sources.take();
    }
}

/// For a plan that is known to link.
pub(crate) fn unpruned(
    plan: &Plan,
    modules: &Modules,
    extra: Option<Fragment>,
    pipeline: &Pipeline,
    sources: &mut Sources,
) -> Result<Model, Vec<Diagnostic>> {
    let mut overrides = Override::all(pipeline.options, sources);
    let fragments = fragments_with(plan, modules, extra, &mut overrides, sources)?;
    let mut model = link_unpruned(plan, modules, &fragments, pipeline)?;
    probability::restore_claims(plan, modules.catalog.language(&plan.root), &mut model);
    Ok(model)
}

/// The one model there is; of several, the one of this name.
pub(crate) fn only<'a>(
    mut plans: Vec<Plan<'a>>,
    name: Option<&str>,
) -> Result<Plan<'a>, Vec<Diagnostic>> {
    if plans.iter().any(|plan| Some(plan.name.as_str()) == name) {
        plans.retain(|plan| Some(plan.name.as_str()) == name);
    }
    let all: Vec<&str> = plans.iter().map(|plan| plan.name.as_str()).collect();
    let error = |message: &str| Diagnostic::error(codes::NOT_ONE_MODEL, message);
    Err(vec![match all.len() {
        1 => return Ok(plans.remove(0)),
        0 => error("there is no model").help("write one in `src/main.mcs`, or add a `[[model]]`"),
        count => error(&format!("this takes one model, and there are {count}"))
            .note(choices("models", &all, None))
            .help("pick one with `--model NAME`"),
    }])
}
