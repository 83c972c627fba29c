//! The JSON files of a registry.

use crate::names;
use semver::{Version, VersionReq};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub const FORMAT: u64 = 1;
pub const CATALOG_FILE: &str = "registry.json";

/// Keys that a later mcspec has added, kept so that writing a file loses nothing.
type Others = serde_json::Map<String, serde_json::Value>;

/// `registry.json`. A static server cannot list a folder, so this lists the packages.
#[derive(Debug, Serialize, Deserialize)]
pub struct Catalog {
    pub format: u64,
    /// Each name with the words that `search` looks in.
    pub packages: BTreeMap<String, About>,
    #[serde(flatten)]
    pub others: Others,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct About {
    pub description: String,
    pub keywords: Vec<String>,
}

/// `index/NAME.json`. One document, so that a cut-off copy never parses.
#[derive(Debug, Serialize, Deserialize)]
pub struct Index {
    pub format: u64,
    pub name: String,
    /// Oldest first.
    pub versions: Vec<Release>,
    #[serde(flatten)]
    pub others: Others,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Release {
    pub version: Version,
    pub checksum: String,
    pub yanked: bool,
    pub dependencies: Vec<Required>,
    #[serde(flatten)]
    pub others: Others,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Required {
    pub name: String,
    pub requirement: VersionReq,
    /// The address of another registry. None: this one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub registry: Option<String>,
}

impl Catalog {
    pub fn empty() -> Catalog {
        Catalog {
            format: FORMAT,
            packages: BTreeMap::new(),
            others: Others::new(),
        }
    }

    pub fn parse(bytes: &[u8]) -> Result<Catalog, String> {
        let catalog: Catalog = parse(bytes)?;
        catalog
            .packages
            .keys()
            .try_for_each(|name| check_name(name))?;
        Ok(catalog)
    }
}

impl Index {
    pub fn empty(name: &str) -> Index {
        Index {
            format: FORMAT,
            name: name.to_owned(),
            versions: Vec::new(),
            others: Others::new(),
        }
    }

    pub fn parse(bytes: &[u8]) -> Result<Index, String> {
        let mut index: Index = parse(bytes)?;
        index.versions.sort_by(|a, b| a.version.cmp(&b.version));
        if let Some([twice, _]) = index
            .versions
            .array_windows()
            .find(|[a, b]| a.version == b.version)
        {
            return Err(format!("it lists {} twice", twice.version));
        }
        for release in &index.versions {
            if !names::is_hash(&release.checksum, 64) {
                return Err(format!("the checksum of {} is not valid", release.version));
            }
            release
                .dependencies
                .iter()
                .try_for_each(|each| check_name(&each.name))?;
        }
        Ok(index)
    }

    /// Names that differ only in case, or in `-` and `_`, share a file, so only one can exist.
    pub fn path(name: &str) -> String {
        format!("index/{}.json", names::in_source(name).to_lowercase())
    }

    pub fn archive_path(name: &str, version: &Version) -> String {
        format!("archives/{name}/{name}-{version}.tar.gz")
    }

    pub fn release(&self, version: &Version) -> Option<&Release> {
        let same = |release: &&Release| release.version.cmp_precedence(version).is_eq();
        self.versions.iter().find(same)
    }

    /// What a new user should take: the newest that is not yanked, and stable if there is one.
    pub fn newest(&self) -> Option<&Release> {
        let usable = self.versions.iter().filter(|release| !release.yanked);
        usable.max_by_key(|release| (release.version.pre.is_empty(), &release.version))
    }
}

pub fn to_bytes(file: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec_pretty(file).expect("every key is a string");
    bytes.push(b'\n');
    bytes
}

fn check_name(name: &str) -> Result<(), String> {
    names::check_package_name(name).map_err(|why| format!("it names a package `{name}`, but {why}"))
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Head {
        format: u64,
    }
    let damaged = |why| format!("it is damaged: {why}");
    let Head { format } = serde_json::from_slice(bytes).map_err(damaged)?;
    if format != FORMAT {
        return Err(format!(
            "it has format {format}, and this mcspec reads format {FORMAT}; \
             a newer mcspec is needed"
        ));
    }
    serde_json::from_slice(bytes).map_err(damaged)
}
