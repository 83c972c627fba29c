//! The steps in order: plan, compile, link, and then check.

use crate::cache::Cache;
use crate::catalog::Catalog;
use crate::check::{Subject, check_all, select_properties};
use crate::compile::Modules;
use crate::link::link_all;
use crate::plan::{self, Plan};
use crate::project::{Project, Role};
use crate::{Events, Options, PackageReport, backend, codes};
use mcspec_ir::module::ModuleId;
use mcspec_lang_mcs::fragments_may_refute;
use mcspec_syntax::{Diagnostic, Sources};
use std::collections::HashSet;

/// Compiles every module of the selected packages, and instantiates their models.
pub fn build(
    project: &Project,
    options: &Options,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<(), Vec<Diagnostic>> {
    Pipeline::run(project, options, sources, events, |pipeline, sources| {
        let (plans, modules) = pipeline.compile(sources)?;
        link_all(&plans, &modules, pipeline, sources).map(drop)
    })
}

/// Does all that [`build`] does, and then decides the properties. `events` gets the answers.
///
/// A model that turns out to have no initial state is an error, but does not stop the others.
pub fn check(
    project: &Project,
    options: &Options,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<(), Vec<Diagnostic>> {
    Pipeline::run(project, options, sources, events, |pipeline, sources| {
        pipeline.check(sources)
    })
}

pub(crate) struct Pipeline<'a> {
    pub project: &'a Project,
    pub options: &'a Options,
    pub events: &'a dyn Events,
    pub cache: Cache,
}

impl<'a> Pipeline<'a> {
    pub fn run<T>(
        project: &'a Project,
        options: &'a Options,
        sources: &mut Sources,
        events: &'a dyn Events,
        work: impl FnOnce(&Pipeline<'a>, &mut Sources) -> T,
    ) -> T {
        let cache = Cache::open(options.cache.as_ref());
        let pipeline = Pipeline {
            project,
            options,
            events,
            cache,
        };
        let result = work(&pipeline, sources);
        if let Some(warning) = pipeline.cache.close() {
            events.warning(&warning, sources);
        }
        result
    }

    fn check(&self, sources: &mut Sources) -> Result<(), Vec<Diagnostic>> {
        if let Some(name) = &self.options.backend {
            backend::require(name).map_err(|error| vec![error])?;
        }
        let (plans, modules) = self.compile(sources)?;
        let twins = plans
            .iter()
            .map(|plan| plan.for_branching(&modules.catalog));
        let twins: Vec<Option<Plan>> = twins.collect();
        let all: Vec<Plan> = plans
            .iter()
            .chain(twins.iter().flatten())
            .cloned()
            .collect();
        let mut models = link_all(&all, &modules, self, sources)?;
        let mut linked = models.split_off(plans.len()).into_iter();
        let twins = twins
            .iter()
            .map(|twin| twin.as_ref().and_then(|_| linked.next()));
        let models = models.into_iter().zip(twins).collect();
        let subjects: Vec<Subject> = select_properties(&plans, models, self.options)?;
        let nodes = modules.graph.nodes.iter();
        let foreign =
            nodes.filter(|node| self.project.packages[node.package].role == Role::Foreign);
        let foreign = foreign.map(|node| node.file).collect();
        // The search can use the memory.
        drop(modules);
        check_all(self, &subjects, &foreign, sources)
    }

    /// Gives the models that are asked for, and modules that are all free of errors.
    pub fn compile(
        &self,
        sources: &mut Sources,
    ) -> Result<(Vec<Plan<'a>>, Modules<'a>), Vec<Diagnostic>> {
        let mut catalog = Catalog::new(self.project, self.events);
        let plans = plan::plan(&mut catalog, &self.project.root, self.options)?;
        let has_formulas = |plan: &&Plan| {
            let table = plan.table.map(|(table, _)| table);
            table.is_some_and(|table| !table.properties.is_empty())
        };
        let quoted_in: HashSet<ModuleId> = plans
            .iter()
            .filter(has_formulas)
            .map(|p| p.root.clone())
            .collect();
        let plans = plan::select(plans, &self.options.models).map_err(|error| vec![error])?;
        let packages = self.project.packages.iter().enumerate();
        let selected = packages.filter(|(_, package)| package.role == Role::Selected);
        let roots = selected
            .flat_map(|(index, _)| catalog.roots_of(index))
            .collect();
        let modules = Modules::compile(
            roots,
            catalog,
            &self.cache,
            self.options.search.jobs,
            sources,
        );
        self.report_packages(&modules);

        let mut errors = [&modules.catalog.errors[..], &modules.graph.errors].concat();
        for &index in &modules.graph.order {
            let node = &modules.graph.nodes[index];
            for diagnostic in &modules.result(index).diagnostics {
                let refutable = fragments_may_refute(diagnostic) && quoted_in.contains(&node.id);
                if diagnostic.is_error() {
                    errors.push(diagnostic.clone());
                } else if self.project.packages[node.package].role != Role::Foreign && !refutable {
                    self.events.warning(diagnostic, sources);
                }
            }
        }
        let failed = modules
            .graph
            .order
            .iter()
            .find(|&&node| modules.result(node).product.is_none());
        if let (Some(&node), true) = (failed, errors.is_empty()) {
            let message = format!("module `{}` did not compile", modules.graph.nodes[node].id);
            errors
                .push(Diagnostic::error(codes::INTERNAL, message).note("this is a bug in mcspec"));
        }
        if errors.is_empty() {
            Ok((plans, modules))
        } else {
            Err(errors)
        }
    }

    fn report_packages(&self, modules: &Modules) {
        let packages = self.project.packages.iter().map(|package| PackageReport {
            name: &package.name,
            version: package.version.as_deref(),
            modules: Vec::new(),
        });
        let mut reports: Vec<(usize, PackageReport)> = packages.map(|report| (0, report)).collect();
        for (position, &index) in modules.graph.order.iter().enumerate() {
            let node = &modules.graph.nodes[index];
            let (finished, report) = &mut reports[node.package];
            report
                .modules
                .push((&node.id, modules.result(index).redone.as_ref()));
            *finished = position;
        }
        reports.sort_by_key(|(finished, _)| *finished);
        for (_, report) in reports
            .iter()
            .filter(|(_, report)| !report.modules.is_empty())
        {
            self.events.compiled(report);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Answer, CacheOptions, Reason};
    use camino::Utf8Path;
    use std::sync::Mutex;

    #[derive(Default)]
    struct Log(Mutex<(Vec<Option<Reason>>, usize)>);

    impl Events for Log {
        fn compiled(&self, package: &PackageReport) {
            let reasons = package.modules.iter().map(|(_, reason)| reason.cloned());
            self.0.lock().unwrap().0.extend(reasons);
        }

        fn answered(&self, answer: &Answer) {
            self.0.lock().unwrap().1 += usize::from(answer.fresh);
        }
    }

    #[test]
    fn another_version_of_mcspec_reuses_nothing() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = Utf8Path::from_path(scratch.path()).unwrap();
        let file = folder.join("m.mcs");
        std::fs::write(&file, "var on: bool = true; action flip() { on = !on; }").unwrap();
        let project = Project::of_file(&file).unwrap();
        let options = Options {
            target_dir: folder.into(),
            cache: Some(CacheOptions {
                folder: folder.into(),
                max_bytes: 1 << 20,
            }),
            ..Options::default()
        };
        let check_as = |compiler| {
            let (log, mut cache) = (Log::default(), Cache::open(options.cache.as_ref()));
            cache.compiler = compiler;
            let pipeline = Pipeline {
                project: &project,
                options: &options,
                events: &log,
                cache,
            };
            pipeline.check(&mut Sources::default()).unwrap();
            log.0.into_inner().unwrap()
        };
        assert_eq!(check_as("1"), (vec![Some(Reason::New)], 0));
        assert_eq!(check_as("1").0, [None]);
        assert_eq!(check_as("2"), (vec![Some(Reason::CompilerChanged)], 0));
    }
}
