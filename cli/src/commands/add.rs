use crate::exit::{Exit, Failure};
use crate::flags::ManifestFlags;
use crate::resolving::{DevFlag, DryRunFlag};
use crate::shell::Shell;
use camino::Utf8PathBuf;
use mcspec_resolver::manifest::{GitReference, Origin};
use mcspec_resolver::ops::{self, Addition};
use mcspec_syntax::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// The packages to depend on, such as clocks or clocks@0.3
    #[arg(value_name = "NAME[@REQ]", required_unless_present = "source")]
    names: Vec<String>,
    /// From this folder
    #[arg(long, group = "source")]
    path: Option<Utf8PathBuf>,
    /// From this git repository
    #[arg(long, value_name = "URL", group = "source")]
    git: Option<String>,
    /// The spec that this Rust crate ships
    #[arg(long = "crate", value_name = "NAME", group = "source")]
    rust_crate: Option<String>,
    /// At this branch
    #[arg(long, requires = "git", group = "reference")]
    branch: Option<String>,
    /// At this tag
    #[arg(long, requires = "git", group = "reference")]
    tag: Option<String>,
    /// At this commit
    #[arg(long, requires = "git", group = "reference")]
    rev: Option<String>,
    /// From this registry, by its name in [registries]
    #[arg(long, value_name = "NAME")]
    registry: Option<String>,
    /// The name that modules will call it
    #[arg(long, value_name = "NAME")]
    rename: Option<String>,
    #[command(flatten)]
    dev: DevFlag,
    #[command(flatten)]
    dry_run: DryRunFlag,
    #[command(flatten)]
    manifest: ManifestFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let addition = Addition {
        packages: args.names.clone(),
        origin: args.origin(),
        registry: args.registry.clone(),
        rename: args.rename.clone(),
        kind: args.dev.kind(),
        effect: args.dry_run.effect(),
    };
    ops::add(&args.manifest.request()?, &addition, sources, shell)?;
    args.dry_run.conclude(shell);
    Ok(Exit::Success)
}

impl Args {
    fn origin(&self) -> Option<Origin> {
        let reference = (self.branch.clone().map(GitReference::Branch))
            .or(self.tag.clone().map(GitReference::Tag))
            .or(self.rev.clone().map(GitReference::Rev))
            .unwrap_or(GitReference::DefaultBranch);
        (self.git.clone().map(|url| Origin::Git { url, reference }))
            .or(self.path.clone().map(Origin::Path))
            .or(self.rust_crate.clone().map(Origin::Crate))
    }
}
