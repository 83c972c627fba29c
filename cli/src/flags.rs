//! Flags that several commands share.

use camino::Utf8PathBuf;
use clap::{Args, ColorChoice, ValueEnum};
use mcspec_resolver::{Request, find_manifest};
use mcspec_syntax::Diagnostic;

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
            locked: self.locked,
            offline: self.offline,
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
