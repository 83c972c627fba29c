//! Gets a model ready for the simulator, and keeps what comes of a run.

mod oracle;
mod saved;

pub use oracle::{Answers, ProcessOracle};
pub use saved::SavedTrace;

use crate::loaded::{Loaded, QueryKind, only};
use crate::pipeline::Pipeline;
use crate::traces::TraceFolder;
use crate::{Events, Options, Project, answer};
use camino::Utf8PathBuf;
use mcspec_ir::FnId;
use mcspec_simulator::{Finding, Recording};
use mcspec_syntax::{Diagnostic, Sources};

/// Within a model's traces, and so out of the way of `check`.
const FOLDER: &str = "run";
/// Stands in the place of a property's name, for a run that does not fail.
const LAST_RUN: &str = "last-run";
/// In a trace's `#meta`.
const UNTIL: &str = "mcspec-until";

#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    /// A condition in the model's language.
    pub until: Option<&'a str>,
    /// The trace to replay, which names its model.
    pub trace: Option<&'a SavedTrace>,
}

pub struct Simulation<'a> {
    pub loaded: Loaded<'a>,
    /// The request's condition, as text and as a predicate of the model.
    pub until: Option<(&'a str, FnId)>,
}

/// Compiles and links the one model that the options name, and hands it to `work`.
pub fn simulate<T>(
    project: &Project,
    options: &Options,
    request: Request,
    sources: &mut Sources,
    events: &dyn Events,
    work: impl FnOnce(&Simulation) -> Result<T, Vec<Diagnostic>>,
) -> Result<T, Vec<Diagnostic>> {
    Pipeline::run(project, options, sources, events, |pipeline, sources| {
        let (plans, modules) = pipeline.compile(sources)?;
        let trace = request.trace.map(|trace| &trace.document);
        let plan = only(plans, trace.and_then(|trace| trace.about("source")))?;
        let mut simulation = Simulation {
            loaded: Loaded::link(plan, &modules, pipeline, sources)?,
            until: None,
        };
        if let Some(text) = request.until {
            simulation.stop_at(text)?;
        }
        // Which inputs are variables depends on what read them when the trace was made.
        if let Some(trace) = trace
            && trace.match_variables(&simulation.loaded.model).is_err()
        {
            match trace.about(UNTIL) {
                Some(text) => drop(simulation.stop_at(text)),
                None => simulation.loaded.keep_inputs()?,
            }
        }
        work(&simulation)
    })
}

impl<'a> Simulation<'a> {
    pub fn package(&self) -> &str {
        let Loaded { pipeline, plan, .. } = &self.loaded;
        &pipeline.project.packages[plan.package].name
    }

    /// What a finding says, in one line.
    pub fn meaning(&self, finding: &Finding) -> String {
        let property = self.loaded.model.property(finding.property);
        answer::meaning(&property.claim, &finding.verdict, None)
    }

    /// A recording as ITF.
    pub fn document(&self, run: &Recording, seed: Option<u64>, shows: Option<&Finding>) -> String {
        let (model, seed) = (&self.loaded.model, seed.map(|seed| seed.to_string()));
        let shows = shows.map(|finding| (finding, self.meaning(finding)));
        let mut about = vec![("source", self.loaded.name())];
        if let Some((finding, meaning)) = &shows {
            about.push(("property", &model.property(finding.property).name));
            about.push(("description", meaning));
        }
        about.extend(seed.as_deref().map(|seed| ("seed", seed)));
        about.extend(self.until.map(|(text, _)| (UNTIL, text)));
        run.document(model, &about)
    }

    /// Saves a random run with the model's traces. A failure to do so is a warning.
    pub fn save(&self, run: &Recording, seed: u64, shows: Option<&Finding>) -> Option<Utf8PathBuf> {
        let Loaded {
            model,
            plan,
            pipeline,
            ..
        } = &self.loaded;
        let names = model.properties.iter().map(|p| p.name.as_str());
        let names: Vec<&str> = names.chain([LAST_RUN]).collect();
        let folder = pipeline.options.target_dir.join(&plan.traces).join(FOLDER);
        let position = shows.map_or(names.len() - 1, |finding| finding.property.index());
        let text = self.document(run, Some(seed), shows);
        let saved = TraceFolder::open(folder, &names).replace(position, Some(&text));
        saved.unwrap_or_else(|warning| {
            pipeline.events.warning(&warning, &self.loaded.sources());
            None
        })
    }

    fn stop_at(&mut self, text: &'a str) -> Result<(), Vec<Diagnostic>> {
        let query = self
            .loaded
            .compile("<--until>", text, QueryKind::Condition)?;
        (self.loaded.model, self.until) = (query.model, Some((text, query.function)));
        Ok(())
    }
}
