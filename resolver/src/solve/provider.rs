//! One run of PubGrub. A requirement becomes the set of the versions that meet it, so that the
//! `semver` crate alone says what it means.

use super::{Candidate, Catalog, Key, Need, Solution, Standing, Versions, Wishes};
use crate::error::Result;
use mcspec_syntax::Diagnostic;
use pubgrub::{
    Dependencies, DependencyProvider, DerivationTree, PackageResolutionStatistics, PubGrubError,
    Ranges,
};
use semver::Version;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound;

pub type Conflict = DerivationTree<Key, Ranges<Version>, String>;

/// Stands for the workspace, and needs the roots. No package has this name.
pub const WORKSPACE: Key = Key {
    name: String::new(),
    registry: None,
};

pub struct Attempt<'a> {
    pub catalog: &'a dyn Catalog,
    pub roots: &'a [Need],
    pub wishes: &'a Wishes,
}

struct Provider<'a> {
    attempt: &'a Attempt<'a>,
    pins: &'a Versions,
}

#[derive(Debug)]
struct Unreadable(Vec<Diagnostic>);

impl Attempt<'_> {
    /// Solves such that each package of `pins` has that version or is left out.
    pub fn run(&self, pins: &Versions) -> Result<Result<Solution, Conflict>> {
        let provider = Provider {
            attempt: self,
            pins,
        };
        match pubgrub::resolve(&provider, WORKSPACE, Version::new(0, 0, 0)) {
            Ok(chosen) => Ok(Ok(chosen
                .into_iter()
                .filter(|(key, _)| *key != WORKSPACE)
                .collect())),
            Err(PubGrubError::NoSolution(conflict)) => Ok(Err(conflict)),
            Err(
                PubGrubError::ErrorRetrievingDependencies { source, .. }
                | PubGrubError::ErrorChoosingVersion { source, .. }
                | PubGrubError::ErrorInShouldCancel(source),
            ) => Err(source.0),
        }
    }

    pub fn may_take(&self, key: &Key, candidate: &Candidate, pins: &Versions) -> bool {
        let is = |versions: &Versions| versions.get(&key.name) == Some(&candidate.version);
        let usable = match candidate.standing {
            Standing::Available => true,
            Standing::Yanked => is(pins) || is(&self.wishes.locked),
            Standing::NotDownloaded => false,
        };
        usable && (is(pins) || !pins.contains_key(&key.name))
    }
}

impl Provider<'_> {
    fn allowed(&self, need: &Need) -> Result<Ranges<Version>> {
        let candidates = self.attempt.catalog.candidates(&need.key)?;
        let fitting = candidates.iter().filter(|candidate| {
            need.allows(&candidate.version)
                && self.attempt.may_take(&need.key, candidate, self.pins)
        });
        let only = |candidate: &Candidate| Bound::Included(candidate.version.clone());
        Ok(fitting
            .map(|candidate| (only(candidate), only(candidate)))
            .collect())
    }

    fn locked(&self, key: &Key, range: &Ranges<Version>) -> Option<&Version> {
        let locked = self.attempt.wishes.locked.get(&key.name);
        locked.filter(|version| range.contains(*version))
    }
}

impl DependencyProvider for Provider<'_> {
    type P = Key;
    type V = Version;
    type VS = Ranges<Version>;
    type Priority = (bool, bool, bool, u32);
    type M = String;
    type Err = Unreadable;

    /// What is decided first gets its way.
    fn prioritize(
        &self,
        key: &Key,
        range: &Ranges<Version>,
        statistics: &PackageResolutionStatistics,
    ) -> Self::Priority {
        (
            range.as_singleton().is_some(),
            self.attempt.wishes.renew.contains(&key.name),
            self.locked(key, range).is_some(),
            statistics.conflict_count(),
        )
    }

    fn choose_version(
        &self,
        key: &Key,
        range: &Ranges<Version>,
    ) -> Result<Option<Version>, Unreadable> {
        if *key == WORKSPACE {
            return Ok(range.as_singleton().cloned());
        }
        let candidates = self.attempt.catalog.candidates(key).map_err(Unreadable)?;
        let versions = candidates.iter().map(|candidate| &candidate.version);
        let locked = self.locked(key, range);
        let best = versions
            .filter(|version| range.contains(*version))
            .max_by_key(|version| (Some(*version) == locked, *version));
        Ok(best.cloned())
    }

    fn get_dependencies(
        &self,
        key: &Key,
        version: &Version,
    ) -> Result<Dependencies<Key, Ranges<Version>, String>, Unreadable> {
        let candidates;
        let needs = if *key == WORKSPACE {
            self.attempt.roots
        } else {
            candidates = self.attempt.catalog.candidates(key).map_err(Unreadable)?;
            let chosen = candidates.iter().find(|each| each.version == *version);
            chosen.map_or(&[][..], |chosen| &chosen.needs)
        };
        let mut allowed: BTreeMap<Key, Ranges<Version>> = BTreeMap::new();
        for need in needs {
            let these = self.allowed(need).map_err(Unreadable)?;
            let all = allowed.entry(need.key.clone()).or_insert_with(Ranges::full);
            *all = all.intersection(&these);
        }
        // PubGrub can overlook a package's need of another version of itself.
        if let Some(own) = allowed.remove(key)
            && !own.contains(version)
        {
            return Ok(Dependencies::Unavailable(String::new()));
        }
        Ok(Dependencies::Available(allowed.into_iter().collect()))
    }
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .try_for_each(|error| f.write_str(&error.message))
    }
}

impl std::error::Error for Unreadable {}
