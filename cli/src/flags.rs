//! Flags that several commands share.

use crate::units;
use camino::{Utf8Path, Utf8PathBuf};
use clap::{Args, ColorChoice, ValueEnum};
use mcspec_build::CacheOptions;
use mcspec_resolver::{Request, find_manifest};
use mcspec_syntax::Diagnostic;

/// Within the target folder.
pub const CACHE_FOLDER: &str = "cache";

const DEFAULT_CACHE_BYTES: u64 = 1 << 30;

#[derive(Args, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// Print only problems and the result
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Say why each thing is redone
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
    /// What to print on standard output
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Human,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Manifest")]
pub struct ManifestFlags {
    /// The manifest [default: the nearest mcspec.toml, here or above]
    #[arg(long, value_name = "PATH")]
    pub manifest_path: Option<Utf8PathBuf>,
    /// Only this package of the workspace (may be repeated)
    #[arg(short, long = "package", value_name = "NAME")]
    pub packages: Vec<String>,
    /// Every package of the workspace
    #[arg(long, conflicts_with = "packages")]
    pub workspace: bool,
    /// Fail rather than change mcspec.lock
    #[arg(long)]
    pub locked: bool,
    /// Use only what is already downloaded
    #[arg(long)]
    pub offline: bool,
    /// Both --locked and --offline
    #[arg(long)]
    pub frozen: bool,
}

#[derive(Args, Default)]
pub struct TargetFlags {
    /// Where the cache and traces go [default: `target`, beside the manifest]
    #[arg(long, value_name = "DIR")]
    pub target_dir: Option<Utf8PathBuf>,
}

impl TargetFlags {
    pub fn folder(&self, root: &Utf8Path) -> Result<Utf8PathBuf, Diagnostic> {
        Ok(match &self.target_dir {
            Some(folder) => current_folder()?.join(folder),
            None => root.join("target"),
        })
    }

    pub fn cache(&self, root: &Utf8Path) -> Result<CacheOptions, Diagnostic> {
        let shared = variable("MCSPEC_CACHE_DIR")?.map(Utf8PathBuf::from);
        cache_in(shared.unwrap_or(self.folder(root)?.join(CACHE_FOLDER)))
    }

    /// Never beside the file, unless the user says so.
    pub fn cache_for_lone_file(&self) -> Result<Option<CacheOptions>, Diagnostic> {
        if self.target_dir.is_some() || variable("MCSPEC_CACHE_DIR")?.is_some() {
            return self.cache("".into()).map(Some);
        }
        let home = mcspec_resolver::home();
        home.map(|home| cache_in(home.join("target").join(CACHE_FOLDER)))
            .transpose()
    }
}

impl ManifestFlags {
    pub fn request(&self) -> Result<Request, Diagnostic> {
        let manifest_path = match &self.manifest_path {
            Some(path) => path.clone(),
            None => find_manifest(&current_folder()?)?,
        };
        Ok(Request {
            manifest_path,
            packages: self.packages.clone(),
            workspace: self.workspace,
            locked: self.locked || self.frozen,
            offline: self.offline || self.frozen,
            ..Request::default()
        })
    }
}

pub fn current_folder() -> Result<Utf8PathBuf, Diagnostic> {
    let folder = std::env::current_dir().and_then(|folder| {
        Utf8PathBuf::try_from(folder).map_err(camino::FromPathBufError::into_io_error)
    });
    folder.map_err(|error| {
        Diagnostic::error("E0801", format!("cannot use the current folder: {error}"))
    })
}

fn cache_in(folder: Utf8PathBuf) -> Result<CacheOptions, Diagnostic> {
    let size = variable("MCSPEC_CACHE_SIZE")?.map(|size| units::parse_size(&size));
    let size = size.transpose().map_err(|help| {
        Diagnostic::error("E0820", "`MCSPEC_CACHE_SIZE` is not a size").help(help)
    })?;
    let max_bytes = size.unwrap_or(DEFAULT_CACHE_BYTES);
    Ok(CacheOptions { folder, max_bytes })
}

/// An empty one counts as not set.
fn variable(name: &str) -> Result<Option<String>, Diagnostic> {
    let value = std::env::var_os(name).filter(|value| !value.is_empty());
    let text = value.map(|value| value.into_string()).transpose();
    text.map_err(|_| Diagnostic::error("E0820", format!("`{name}` is not UTF-8 text")))
}
