//! A model's labelled transition system, for other tools.

use crate::loaded::{Loaded, only};
use crate::pipeline::Pipeline;
use crate::{Artifact, Events, Options, Project, codes};
use mcspec_simulator::{Setting, System, explore};
use mcspec_syntax::{Diagnostic, Sources};

/// Leads from a state of its own to each initial state, where there are several.
const INITIAL: &str = "initial";

/// In the Aldebaran format of CADP and mCRL2.
pub fn export_aut(
    project: &Project,
    options: &Options,
    most_states: usize,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<Artifact, Vec<Diagnostic>> {
    Pipeline::run(project, options, sources, events, |pipeline, sources| {
        let (plans, modules) = pipeline.compile(sources)?;
        let loaded = Loaded::link(only(plans, None)?, &modules, pipeline, sources)?;
        let system = system(&loaded, most_states)?;
        if let Some(edge) = system.edges.iter().find(|edge| edge.to.is_none()) {
            let message = format!("`{}` can fault", system.labels[edge.label]);
            let warning = Diagnostic::warning(codes::FAULTS_LEFT_OUT, message)
                .note("a step that faults is left out, so other tools may see a deadlock there")
                .help("`mcspec check` shows the fault");
            events.warning(&warning, &loaded.sources());
        }
        Ok(aldebaran(&system, loaded.name()))
    })
}

pub(crate) fn system(loaded: &Loaded, most_states: usize) -> Result<System, Vec<Diagnostic>> {
    let setting = Setting {
        model: &loaded.model,
        oracle: None,
        cancel: &loaded.pipeline.options.search.cancel,
    };
    explore(setting, most_states)?.ok_or_else(|| {
        let message = format!("`{}` has more than {most_states} states", loaded.name());
        let help = "make it smaller with `--set`, or allow more with `--max-states`";
        vec![Diagnostic::error(codes::TOO_LARGE, message).help(help)]
    })
}

fn aldebaran(system: &System, name: &str) -> Artifact {
    // The format has no escapes.
    let quote = |label: &str| label.replace('"', "'").replace(char::is_control, " ");
    let labels: Vec<String> = system.labels.iter().map(|label| quote(label)).collect();
    let extra = usize::from(system.initial > 1);
    let starts = (0..system.initial * extra).map(|state| (0, INITIAL, state + 1));
    let steps = system
        .edges
        .iter()
        .filter_map(|edge| Some((edge.from + extra, &*labels[edge.label], edge.to? + extra)));
    let all = starts.chain(steps);
    let (states, transitions) = (system.states.len() + extra, all.clone().count());
    let mut text = format!("des (0,{transitions},{states})");
    text.extend(all.map(|(from, label, to)| format!("\n({from},\"{label}\",{to})")));
    Artifact {
        kind: "aut",
        subject: name.to_owned(),
        counts: vec![("state", states), ("transition", transitions)],
        text,
    }
}
