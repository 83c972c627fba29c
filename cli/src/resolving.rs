//! What the package commands share: their flags, and how the resolver's work is shown.

use crate::flags::{ManifestFlags, current_folder};
use crate::shell::Shell;
use camino::Utf8PathBuf;
use indicatif::HumanBytes;
use mcspec_resolver::Request;
use mcspec_resolver::manifest::DependencyKind;
use mcspec_resolver::ops::Effect;
use mcspec_syntax::{Diagnostic, Sources};

const BAR_WIDTH: u64 = 24;

#[derive(clap::Args)]
pub struct DryRunFlag {
    /// Show what would happen, and change nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
}

#[derive(clap::Args)]
pub struct DevFlag {
    /// In [dev-dependencies], which only the package's own models use
    #[arg(long)]
    dev: bool,
}

/// For the commands that also work outside a package.
#[derive(clap::Args)]
pub struct RegistryFlags {
    /// The registry, by its name in [registries]
    #[arg(long, value_name = "NAME")]
    pub registry: Option<String>,
    /// The manifest whose [registries] count [default: the nearest, if any]
    #[arg(long, value_name = "PATH")]
    manifest_path: Option<Utf8PathBuf>,
    /// Use only what is already downloaded
    #[arg(long)]
    offline: bool,
}

impl DryRunFlag {
    pub fn effect(&self) -> Effect {
        if self.dry_run {
            Effect::DryRun
        } else {
            Effect::Apply
        }
    }

    pub fn conclude(&self, shell: &Shell) {
        if self.dry_run {
            shell.note("this was a dry run, so nothing has changed");
        }
    }
}

impl DevFlag {
    pub fn kind(&self) -> DependencyKind {
        if self.dev {
            DependencyKind::Dev
        } else {
            DependencyKind::Normal
        }
    }
}

impl RegistryFlags {
    pub fn request(&self) -> Result<Request, Diagnostic> {
        Ok(Request {
            manifest_path: self.manifest_path.clone().map_or_else(current_folder, Ok)?,
            offline: self.offline,
            ..Request::default()
        })
    }
}

impl ManifestFlags {
    /// Where the manifest is not looked for yet, since it is not one of ours.
    pub fn request_from_here(&self) -> Result<Request, Diagnostic> {
        Ok(Request {
            manifest_path: self.manifest_path.clone().map_or_else(current_folder, Ok)?,
            packages: self.packages.clone(),
            locked: self.locked || self.frozen,
            offline: self.offline || self.frozen,
            ..Request::default()
        })
    }
}

impl mcspec_resolver::Events for Shell {
    fn status(&self, verb: &str, message: &str) {
        Shell::status(self, verb, message);
    }

    fn warning(&self, warning: &Diagnostic, sources: &Sources) {
        self.diagnostic(warning, sources);
    }

    fn downloading(&self, what: &str, received: u64, total: Option<u64>) {
        self.progress("Fetching", &download_line(what, received, total));
    }

    fn download_ended(&self) {
        self.clear_progress();
    }
}

fn download_line(what: &str, received: u64, total: Option<u64>) -> String {
    let Some(total) = total.filter(|total| *total > 0) else {
        return format!("{what}: {}", HumanBytes(received));
    };
    let bar = "=".repeat((received.min(total) * BAR_WIDTH / total) as usize);
    let width = BAR_WIDTH as usize;
    format!(
        "[{bar:width$}] {what}: {} of {}",
        HumanBytes(received),
        HumanBytes(total)
    )
}

#[cfg(test)]
mod tests {
    use super::download_line;

    #[test]
    fn a_download_shows_how_far_it_is() {
        let half = download_line("a v1.0.0", 1024, Some(2048));
        assert_eq!(
            half,
            "[============            ] a v1.0.0: 1.00 KiB of 2.00 KiB"
        );
        assert_eq!(download_line("a v1.0.0", 5, None), "a v1.0.0: 5 B");
    }
}
