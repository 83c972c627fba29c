use crate::Search;
use camino::Utf8PathBuf;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Options {
    /// Where traces go.
    pub target_dir: Utf8PathBuf,
    /// `None` reads no cache and writes none.
    pub cache: Option<CacheOptions>,
    /// The models to build, by name with or without their matrix values. Empty for all.
    pub models: Vec<String>,
    /// Names and values that override the manifest's constants. The last of a name wins.
    pub settings: Vec<(String, String)>,
    /// Only the properties whose `model::name` contains this are checked.
    pub filter: Option<String>,
    /// The properties to check before all others, as `model::name`.
    pub first: BTreeSet<String>,
    /// Overrides the manifest's choices.
    pub backend: Option<String>,
    pub reduction: Reduction,
    /// Its `jobs` also bounds compilation.
    pub search: Search,
}

pub struct CacheOptions {
    pub folder: Utf8PathBuf,
    pub max_bytes: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reduction {
    /// Whatever keeps the verdict.
    #[default]
    Allowed,
    /// The whole model, as written.
    Forbidden,
}
