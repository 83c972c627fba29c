//! Chooses one version of each package, and moves as little as it can of what was locked.

mod explain;
mod provider;
#[cfg(test)]
mod tests;

use crate::error::Result;
use crate::source::Address;
use mcspec_syntax::{Diagnostic, Location};
use provider::{Attempt, Conflict};
use semver::{Version, VersionReq};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

pub type Solution = BTreeMap<Key, Version>;
/// By name, so that a version is kept when its registry moves.
pub type Versions = BTreeMap<String, Version>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub name: String,
    /// None for a package with just the one version in its folder.
    pub registry: Option<Address>,
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub version: Version,
    pub needs: Vec<Need>,
    pub standing: Standing,
}

#[derive(Clone, Debug)]
pub struct Need {
    pub key: Key,
    /// None takes any version, even a pre-release.
    pub requirement: Option<VersionReq>,
    pub at: Option<Location>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Available,
    /// Only a lock, or a request for just this version, can take it.
    Yanked,
    NotDownloaded,
}

pub trait Catalog {
    /// Oldest first. Empty if there is no such package.
    fn candidates(&self, key: &Key) -> Result<Rc<[Candidate]>>;

    /// Why a package has no candidates.
    fn missing(&self, key: &Key) -> Diagnostic;
}

#[derive(Debug, Default)]
pub struct Wishes {
    /// Kept wherever possible.
    pub locked: Versions,
    /// To be as new as can be.
    pub renew: BTreeSet<String>,
    /// Those of `locked` that may move to make way for `renew`.
    pub yielding: BTreeSet<String>,
    /// Kept at any cost.
    pub exact: Versions,
}

impl Key {
    pub fn fixed(name: &str) -> Key {
        Key {
            name: name.to_owned(),
            registry: None,
        }
    }
}

impl Need {
    pub fn allows(&self, version: &Version) -> bool {
        self.requirement
            .as_ref()
            .is_none_or(|wanted| wanted.matches(version))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// A version for each package that `roots` lead to. No lock that it drops could be kept together
/// with those that it keeps.
pub fn solve(catalog: &dyn Catalog, roots: &[Need], wishes: &Wishes) -> Result<Solution> {
    let attempt = Attempt {
        catalog,
        roots,
        wishes,
    };
    let mut exact = wishes.exact.clone();
    if !wishes.renew.is_empty() {
        let mut firm = wishes.locked.clone();
        firm.retain(|name, _| !wishes.yielding.contains(name));
        let chosen = by_name(&keep_most(&attempt, &exact, &firm)?).into_iter();
        exact.extend(chosen.filter(|(name, _)| wishes.renew.contains(name)));
    }
    keep_most(&attempt, &exact, &wishes.locked)
}

fn keep_most(attempt: &Attempt, exact: &Versions, locked: &Versions) -> Result<Solution> {
    let mut pins = locked.clone();
    pins.extend(exact.clone());
    if let Ok(solution) = attempt.run(&pins)? {
        return Ok(solution);
    }
    let explained = |conflict: Conflict| explain::explain(attempt, exact, &conflict);
    let mut solution = attempt.run(exact)?.map_err(explained)?;
    let chosen = by_name(&solution);
    let (kept, moved): (Versions, Versions) = pins
        .into_iter()
        .partition(|(name, version)| chosen.get(name).is_none_or(|chosen| chosen == version));
    let mut pins = kept;
    for (name, version) in moved {
        pins.insert(name.clone(), version);
        match attempt.run(&pins)? {
            Ok(closer) => solution = closer,
            Err(_) => drop(pins.remove(&name)),
        }
    }
    Ok(solution)
}

fn by_name(solution: &Solution) -> Versions {
    let named = solution
        .iter()
        .map(|(key, version)| (key.name.clone(), version.clone()));
    named.collect()
}
