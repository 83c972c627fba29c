//! What `package` and `publish` share: their flags, and the check of the packaged copy.

use crate::checking::Input;
use crate::exit::Exit;
use crate::flags::TargetFlags;
use crate::interrupt;
use crate::report::Reporter;
use crate::shell::Shell;
use mcspec_build::{Options, Search, release};
use mcspec_resolver::{Request, Resolution, publish, workspace_root};
use mcspec_syntax::{Diagnostic, Sources};
use std::cell::Cell;
use std::sync::atomic::Ordering;

#[derive(clap::Args)]
pub struct ReleaseFlags {
    /// The registry, by its name in [registries]
    #[arg(long, value_name = "NAME")]
    registry: Option<String>,
    /// Skip every check of the packaged copy
    #[arg(long)]
    no_verify: bool,
    /// Do not warn of changes that are not committed
    #[arg(long)]
    allow_dirty: bool,
    #[command(flatten)]
    target: TargetFlags,
}

/// What the packaged copy must do.
pub enum Standard {
    Builds,
    /// Within these limits.
    Passes(Search),
}

pub struct Verifier<'a> {
    flags: &'a ReleaseFlags,
    standard: Standard,
    shell: &'a Shell,
    refusal: Cell<Exit>,
}

impl<'a> Verifier<'a> {
    pub fn new(flags: &'a ReleaseFlags, standard: Standard, shell: &'a Shell) -> Verifier<'a> {
        Verifier {
            flags,
            standard,
            shell,
            refusal: Cell::new(Exit::Error),
        }
    }

    pub fn options(
        &self,
        request: &Request,
        sources: &mut Sources,
    ) -> Result<publish::Options<'_>, Vec<Diagnostic>> {
        let root = workspace_root(&request.manifest_path, sources)?;
        Ok(publish::Options {
            registry: self.flags.registry.clone(),
            target_dir: Some(
                self.flags
                    .target
                    .folder(&root)
                    .map_err(|error| vec![error])?,
            ),
            allow_dirty: self.flags.allow_dirty,
            verifier: (!self.flags.no_verify).then_some(self),
        })
    }

    /// How to exit when the package is refused: as `check` did, if that was the reason.
    pub fn refusal(&self) -> Exit {
        self.refusal.get()
    }

    fn run(&self, copy: &Resolution, sources: &mut Sources) -> Result<Exit, Diagnostic> {
        let Input { project, base } = Input::of_packages(copy, self.shell, sources);
        let mut options = Options {
            target_dir: self.flags.target.folder(&project.root)?,
            cache: Some(self.flags.target.cache(&project.root)?),
            ..Options::default()
        };
        let mut reporter = Reporter::new(self.shell);
        reporter.base = base.map(|_| project.root.clone());
        let Standard::Passes(limits) = &self.standard else {
            let built = mcspec_build::build(&project, &options, sources, &reporter);
            return Ok(reporter.finish_build(built.map_err(Into::into), sources));
        };
        options.search = limits.clone();
        let cancel = limits.cancel.clone();
        let _armed = interrupt::arm(move || cancel.store(true, Ordering::Relaxed));
        let checked = mcspec_build::check(&project, &options, sources, &reporter);
        let exit = reporter.finish(checked.map_err(Into::into), None, sources);
        // Ctrl-C means "do not publish", even if it came too late to stop the search.
        let interrupted = limits.cancel.load(Ordering::Relaxed) && exit == Exit::Success;
        Ok(if interrupted { Exit::Unknown } else { exit })
    }
}

impl publish::Verifier for Verifier<'_> {
    fn verify(&self, copy: &Resolution, sources: &mut Sources) -> Result<(), Vec<Diagnostic>> {
        let exit = self.run(copy, sources).map_err(|error| vec![error])?;
        let why = match exit {
            Exit::Success => return release::check_usable(copy, sources),
            Exit::Failed => "a property of its packaged copy fails",
            Exit::Unknown => "the check of its packaged copy is not complete",
            Exit::Error => "its packaged copy does not build",
        };
        self.refusal.set(exit);
        let name = &copy.packages[copy.selected[0]].name;
        let error = Diagnostic::error("E0712", format!("`{name}` cannot be published: {why}"));
        let note = "the copy has only the files of `mcspec package --list`, \
                    and its dependencies come from the registry";
        Err(vec![error.note(note)])
    }

    fn compare(
        &self,
        previous: &Resolution,
        copy: &Resolution,
        sources: &mut Sources,
    ) -> Result<(), Vec<Diagnostic>> {
        release::check_compatible(previous, copy, sources)
    }
}
