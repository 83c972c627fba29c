//! Picks the properties to check, has them decided, and reports each answer.

use crate::decide::{Decision, Task, decide};
use crate::link::name_model;
use crate::pipeline::Pipeline;
use crate::plan::{Plan, choices};
use crate::traces::TraceFolder;
use crate::{Answer, Options, backend, codes, doubts};
use mcspec_ir::{Claim, Doubt, Function, Model, PropertyId, Trace, itf};
use mcspec_syntax::{Diagnostic, FileId, Location, Sources, nearest};
use std::collections::{BTreeMap, HashSet};

/// A model with the properties that are to be checked.
pub struct Subject<'a> {
    plan: &'a Plan<'a>,
    model: Model,
    /// For CTL, if it differs: the model with all its inputs in the state.
    branching: Option<Model>,
    properties: Vec<PropertyId>,
}

pub fn select_properties<'a>(
    plans: &'a [Plan],
    models: Vec<(Model, Option<Model>)>,
    options: &Options,
) -> Result<Vec<Subject<'a>>, Vec<Diagnostic>> {
    let filter = options.filter.as_deref().unwrap_or_default();
    let subjects = plans.iter().zip(models).map(|(plan, (model, twin))| {
        let mut subject = Subject {
            plan,
            branching: twin.filter(|twin| twin.variables.len() > model.variables.len()),
            model,
            properties: Vec::new(),
        };
        let all = (0..subject.model.properties.len()).map(PropertyId::new);
        subject.properties = all
            .filter(|&id| subject.full_name(id).contains(filter))
            .collect();
        subject
    });
    let subjects: Vec<Subject> = subjects.collect();
    if !filter.is_empty() && subjects.iter().all(|subject| subject.properties.is_empty()) {
        return Err(vec![no_match(filter, &subjects)]);
    }
    let mut errors = Vec::new();
    for error in subjects.iter().flat_map(Subject::unconstrained_inputs) {
        if !errors.contains(&error) {
            errors.push(error);
        }
    }
    for subject in subjects.iter().filter(|_| options.backend.is_none()) {
        for error in subject
            .properties
            .iter()
            .filter_map(|&id| subject.require_backend(id).err())
        {
            if !errors.contains(&error) {
                errors.push(error);
            }
        }
    }
    if errors.is_empty() {
        Ok(subjects)
    } else {
        Err(errors)
    }
}

/// `foreign` has the files that get no warnings.
pub fn check_all(
    pipeline: &Pipeline,
    subjects: &[Subject],
    foreign: &HashSet<FileId>,
    sources: &Sources,
) -> Result<(), Vec<Diagnostic>> {
    let (mut early, mut late) = (Vec::new(), Vec::new());
    for (index, subject) in subjects.iter().enumerate() {
        let is_first = |&id: &PropertyId| pipeline.options.first.contains(&subject.full_name(id));
        let (first, rest): (Vec<_>, Vec<_>) =
            subject.properties.iter().copied().partition(is_first);
        early.push((index, first));
        late.push((index, rest));
    }
    let mut checker = Checker {
        pipeline,
        subjects,
        foreign,
        sources,
        warned: HashSet::new(),
    };
    let mut errors = BTreeMap::new();
    for (index, properties) in early.into_iter().chain(late) {
        if !properties.is_empty()
            && !errors.contains_key(&index)
            && let Err(error) = checker.check(index, &properties)
        {
            errors.insert(
                index,
                name_model(error, subjects[index].plan, subjects.len()),
            );
        }
    }
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors.into_values().collect())
    }
}

struct Checker<'a> {
    pipeline: &'a Pipeline<'a>,
    subjects: &'a [Subject<'a>],
    foreign: &'a HashSet<FileId>,
    sources: &'a Sources,
    /// The doubts raised: subject, code and place.
    warned: HashSet<(usize, String, Option<Location>)>,
}

impl Checker<'_> {
    fn check(&mut self, subject: usize, properties: &[PropertyId]) -> Result<(), Diagnostic> {
        let this = &self.subjects[subject];
        let Subject { plan, model, .. } = this;
        let Pipeline {
            project,
            options,
            events,
            ..
        } = self.pipeline;
        events.checking(&plan.name, properties.len(), self.sources);
        let decisions = this.decide(properties, self.pipeline)?;
        for (&id, decision) in properties.iter().zip(&decisions) {
            for &doubt in &decision.outcome.doubts {
                self.raise(subject, id, doubt);
            }
        }
        let all: Vec<&str> = model.properties.iter().map(|p| p.name.as_str()).collect();
        let traces = TraceFolder::open(options.target_dir.join(&plan.traces), &all);
        for (&id, decision) in properties.iter().zip(decisions) {
            let model = this.branching_for(id).unwrap_or(model);
            let names = [project.packages[plan.package].name.as_str(), &plan.name];
            let (mut answer, trace) = Answer::confirm(names, model, model.property(id), decision);
            let document = trace.map(|trace| document(model, &trace, &answer));
            match traces.replace(id.index(), document.as_deref()) {
                Ok(path) => answer.trace = path,
                Err(warning) => events.warning(&warning, self.sources),
            }
            events.answered(&answer);
        }
        Ok(())
    }

    fn raise(&mut self, subject: usize, property: PropertyId, doubt: Doubt) {
        let Subject { plan, model, .. } = &self.subjects[subject];
        let warning = doubts::warning(doubt, model, model.property(property));
        // That there is no fair run concerns the model, whichever property noticed.
        let place = warning.location().filter(|_| doubt != Doubt::NoFairRun);
        if doubts::is_for_users(doubt, model)
            && !place.is_some_and(|at| self.foreign.contains(&at.file))
            && self.warned.insert((subject, warning.code.clone(), place))
        {
            let warning = name_model(warning, plan, self.subjects.len());
            self.pipeline.events.warning(&warning, self.sources);
        }
    }
}

impl Subject<'_> {
    fn branching_for(&self, property: PropertyId) -> Option<&Model> {
        let is_ctl = matches!(self.model.property(property).claim, Claim::Ctl(_));
        self.branching.as_ref().filter(|_| is_ctl)
    }

    fn decide(
        &self,
        properties: &[PropertyId],
        pipeline: &Pipeline,
    ) -> Result<Vec<Decision>, Diagnostic> {
        let decide_on = |model, properties: &[PropertyId]| match properties {
            [] => Ok(Vec::new()),
            _ => decide(&Task {
                name: &self.plan.name,
                model,
                properties,
                options: pipeline.options,
                cache: &pipeline.cache,
                events: pipeline.events,
            }),
        };
        let Some(branching) = &self.branching else {
            return decide_on(&self.model, properties);
        };
        let is_linear = |id: &PropertyId| self.branching_for(*id).is_none();
        let (linear, ctl): (Vec<_>, Vec<_>) = properties.iter().copied().partition(is_linear);
        let (linear, mut ctl) = (
            decide_on(&self.model, &linear)?,
            decide_on(branching, &ctl)?,
        );
        // Counts leave out the inputs that no property reads.
        let mut counts = linear.iter().map(|decision| decision.outcome.coverage);
        if let Some(whole) = counts.find(|coverage| coverage.complete && !coverage.sliced) {
            let all = ctl
                .iter_mut()
                .map(|decision| &mut decision.outcome.coverage);
            all.filter(|own| own.complete).for_each(|own| *own = whole);
        }
        let mut both = [ctl.into_iter(), linear.into_iter()];
        let next = |id: &PropertyId| both[usize::from(is_linear(id))].next();
        Ok(properties.iter().filter_map(next).collect())
    }

    fn unconstrained_inputs(&self) -> impl Iterator<Item = Diagnostic> {
        let functions = self.model.functions.iter();
        let asked = functions.filter(|it| it.routine.is_asked() && !self.properties.is_empty());
        asked.map(
            |Function {
                 name,
                 location,
                 routine,
                 ..
             }| {
                let message = format!("the external function `{name}` has no constraint");
                let arguments: Vec<String> =
                    (1..=routine.params).map(|i| format!("x{i}")).collect();
                let applied = match routine.params {
                    0 => name.clone(),
                    _ => format!("{name} ({})", arguments.join(", ")),
                };
                Diagnostic::error(codes::UNCONSTRAINED, message)
                    .label(*location, "a check must try each value that this can have")
                    .help(format!(
                        "add a constraint after its type: `with {applied} in {{ ... }}`"
                    ))
                    .note("`mcspec run` needs none: it asks for each value")
            },
        )
    }

    fn full_name(&self, property: PropertyId) -> String {
        format!("{}::{}", self.plan.name, self.model.property(property).name)
    }

    /// The back end that the manifest asks for must exist.
    fn require_backend(&self, property: PropertyId) -> Result<(), Diagnostic> {
        let Some((table, manifest)) = self.plan.table else {
            return Ok(());
        };
        let name = &self.model.property(property).name;
        let own = table
            .properties
            .iter()
            .find(|each| each.name.value == *name);
        match own
            .and_then(|own| own.backend.as_ref())
            .or(table.backend.as_ref())
        {
            Some(asked) => {
                backend::require(&asked.value).map_err(|e| e.label(asked.span.at(manifest), ""))
            }
            None => Ok(()),
        }
    }
}

fn document(model: &Model, trace: &Trace, answer: &Answer) -> String {
    let about = [
        ("source", answer.model.as_str()),
        ("property", &answer.name),
        ("description", &answer.meaning),
    ];
    itf::write(model, trace, &about)
}

fn no_match(filter: &str, subjects: &[Subject]) -> Diagnostic {
    let (mut full, mut parts) = (Vec::new(), Vec::new());
    for subject in subjects {
        let properties = &subject.model.properties;
        full.extend((0..properties.len()).map(|id| subject.full_name(PropertyId::new(id))));
        parts.extend(properties.iter().map(|property| property.name.as_str()));
        parts.push(subject.plan.family());
    }
    let full: Vec<&str> = full.iter().map(String::as_str).collect();
    let close = nearest(filter, parts.iter().chain(&full).copied());
    Diagnostic::error(
        codes::NO_MATCH,
        format!("no property's name contains `{filter}`"),
    )
    .help(choices("properties", &full, close))
}
