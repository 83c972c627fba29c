//! What `build`, `check` and `watch` share: their flags, and the project that they name.

use crate::exit::Failure;
use crate::flags::{ManifestFlags, TargetFlags};
use crate::shell::Shell;
use crate::units;
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_build::{Options, Project, Reduction, is_source_file};
use mcspec_resolver::Resolution;
use mcspec_syntax::{Diagnostic, Sources};
use std::num::NonZeroUsize;
use std::time::Duration;

/// More threads than this only get in each other's way.
const MOST_JOBS_PER_CORE: NonZeroUsize = NonZeroUsize::new(4).unwrap();

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Models")]
pub struct BuildFlags {
    /// Only this model (may be repeated)
    #[arg(long = "model", value_name = "NAME")]
    models: Vec<String>,
    /// Give a constant a value, over the manifest's (may be repeated)
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// How many threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Redo everything, and keep nothing for next time
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    target: TargetFlags,
}

#[derive(clap::Args, Default)]
pub struct CheckFlags {
    #[command(flatten)]
    build: BuildFlags,
    #[command(flatten)]
    search: SearchFlags,
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Checking")]
struct SearchFlags {
    /// The back end for every property: `auto` or `explicit`
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,
    /// Explore the whole model as written
    #[arg(long)]
    no_reduce: bool,
    /// Give up on a property after this many seconds
    #[arg(long, value_name = "SECS", value_parser = units::parse_seconds)]
    timeout: Option<Duration>,
    /// Give up after this many states
    #[arg(long, value_name = "N")]
    max_states: Option<u64>,
    /// Give up at this much memory, such as 512M or 2GiB [default: below what is free]
    #[arg(long, value_name = "SIZE", value_parser = units::parse_size)]
    max_memory: Option<u64>,
    /// Also write the results to this file, as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<Utf8PathBuf>,
}

/// The arguments of `check` and `watch`.
#[derive(clap::Args)]
pub struct CheckArgs {
    /// A source file to check with no manifest, or a part of the `model::name` of the properties to
    /// check
    #[arg(value_name = "FILE|FILTER")]
    first: Option<String>,
    /// A filter, after a file
    #[arg(value_name = "FILTER")]
    second: Option<String>,
    #[command(flatten)]
    pub flags: CheckFlags,
    #[command(flatten)]
    pub manifest: ManifestFlags,
}

/// A project, and what the command line knows of where it came from.
pub struct Input {
    pub project: Project,
    /// The folder of the manifest asked for; `None` for a lone file.
    pub base: Option<Utf8PathBuf>,
}

impl CheckArgs {
    /// The file, if any, and the filter, if any.
    pub fn split(&self) -> Result<(Option<&Utf8Path>, Option<&str>), Diagnostic> {
        let (first, second) = (self.first.as_deref(), self.second.as_deref());
        let is_file = |path: &&Utf8Path| {
            // A model may be named like a file that happens to be here, such as `README`.
            let like_a_path = path.extension().is_some() || path.components().count() > 1;
            is_source_file(path) || (like_a_path && path.is_file())
        };
        match (first.map(Utf8Path::new).filter(is_file), second) {
            (Some(_), Some(second)) if is_source_file(second.into()) => Err(Diagnostic::error(
                "E0820",
                "only one file can be checked at a time",
            )
            .help("to check several, list them as `[[model]]`s of a package")),
            (Some(file), filter) => Ok((Some(file), filter)),
            (None, None) => Ok((None, first)),
            (None, Some(_)) => Err(Diagnostic::error("E0820", "only one filter can be given")),
        }
    }
}

impl Input {
    pub fn load(
        file: Option<&Utf8Path>,
        manifest: &ManifestFlags,
        shell: &Shell,
        sources: &mut Sources,
    ) -> Result<Input, Failure> {
        let Some(file) = file else {
            let resolution = mcspec_resolver::load(&manifest.request()?, sources, shell)?;
            return Ok(Input::of_packages(&resolution, shell, sources));
        };
        if manifest.manifest_path.is_some() || !manifest.packages.is_empty() || manifest.workspace {
            let message =
                format!("`{file}` is checked alone, so no manifest or package can be chosen");
            return Err(Diagnostic::error("E0820", message)
                .help("`--model NAME` picks a model of a package")
                .into());
        }
        Ok(Input {
            project: Project::of_file(file)?,
            base: None,
        })
    }

    /// Shows the resolution's warnings.
    pub fn of_packages(resolution: &Resolution, shell: &Shell, sources: &Sources) -> Input {
        let selected = resolution
            .selected
            .iter()
            .map(|&index| &resolution.packages[index]);
        let members =
            selected.map(|member| (member.shown_folder.join("").into(), member.name.clone()));
        shell.set_members(members.collect());
        for warning in &resolution.warnings {
            shell.diagnostic(warning, sources);
        }
        let asked = resolution
            .packages
            .iter()
            .find(|package| package.shown_folder == "");
        Input {
            project: Project::of_packages(resolution),
            base: Some(
                asked
                    .map_or(&resolution.root, |package| &package.folder)
                    .clone(),
            ),
        }
    }
}

impl BuildFlags {
    pub fn options(&self, input: &Input) -> Result<Options, Diagnostic> {
        let root = &input.project.root;
        let cache = match (self.no_cache, &input.base) {
            (true, _) => None,
            (false, Some(_)) => Some(self.target.cache(root)?),
            (false, None) => self.target.cache_for_lone_file()?,
        };
        let mut options = Options {
            target_dir: self.target.folder(root)?,
            cache,
            models: self.models.clone(),
            settings: self.settings.clone(),
            ..Options::default()
        };
        let cores = options.search.jobs;
        let most = cores.saturating_mul(MOST_JOBS_PER_CORE);
        options.search.jobs = self.jobs.map_or(cores, |jobs| jobs.min(most));
        Ok(options)
    }
}

impl CheckFlags {
    pub fn options(&self, input: &Input, filter: Option<&str>) -> Result<Options, Diagnostic> {
        let flags = &self.search;
        let mut options = self.build.options(input)?;
        options.filter = filter.map(String::from);
        options.backend = flags.backend.clone();
        if flags.no_reduce {
            options.reduction = Reduction::Forbidden;
        }
        options.search.timeout = flags.timeout;
        options.search.max_states = flags.max_states;
        options.search.max_memory = flags.max_memory;
        Ok(options)
    }

    pub fn junit(&self) -> Option<&Utf8Path> {
        self.search.junit.as_deref()
    }
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => {
            Ok((name.trim().to_owned(), value.to_owned()))
        }
        _ => Err("write NAME=VALUE, such as N=3"),
    }
}
