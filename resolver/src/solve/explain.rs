//! Says why there is no solution: the requirements that PubGrub's proof rests on, as they were
//! written, from the user's own package outward.

use super::provider::{Attempt, Conflict, WORKSPACE};
use super::{Candidate, Key, Need, Standing, Versions};
use crate::error::Result;
use crate::{codes, words};
use mcspec_syntax::Diagnostic;
use pubgrub::{DerivationTree, External, Ranges};
use semver::Version;
use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};

const MAX_SENTENCES: usize = 30;

/// Which versions of a package are involved through their need of which other.
type Links = BTreeMap<Key, BTreeMap<Key, Ranges<Version>>>;

/// These versions of a package all have this need.
struct Fact {
    key: Key,
    versions: Vec<Version>,
    need: Need,
}

pub fn explain(attempt: &Attempt, exact: &Versions, conflict: &Conflict) -> Vec<Diagnostic> {
    let described =
        facts(attempt, links(conflict)).and_then(|facts| describe(attempt, exact, &facts));
    described.map_or_else(|errors| errors, |error| vec![error])
}

fn links(conflict: &Conflict) -> Links {
    let (mut links, mut seen) = (Links::new(), HashSet::new());
    let mut open = vec![conflict];
    while let Some(step) = open.pop() {
        match step {
            DerivationTree::Derived(derived) => {
                if derived.shared_id.is_none_or(|id| seen.insert(id)) {
                    open.extend([&*derived.cause1, &*derived.cause2]);
                }
            }
            DerivationTree::External(
                External::FromDependencyOf(from, versions, to, _)
                // The provider's only reason of its own is a need of the package itself.
                | External::Custom(from @ to, versions, _),
            ) => {
                let known = links.entry(from.clone()).or_default().entry(to.clone());
                let known = known.or_insert_with(Ranges::empty);
                *known = known.union(versions);
            }
            DerivationTree::External(_) => {}
        }
    }
    links
}

fn facts(attempt: &Attempt, mut links: Links) -> Result<Vec<Fact>> {
    let mut facts: Vec<Fact> = Vec::new();
    let mut open: VecDeque<Key> = attempt.roots.iter().map(|root| root.key.clone()).collect();
    links.remove(&WORKSPACE);
    while let Some(key) = open.pop_front().or_else(|| links.keys().next().cloned()) {
        for (to, versions) in links.remove(&key).unwrap_or_default() {
            let start = facts.len();
            let candidates = attempt.catalog.candidates(&key)?;
            for candidate in candidates
                .iter()
                .filter(|each| versions.contains(&each.version))
            {
                for need in candidate.needs.iter().filter(|need| need.key == to) {
                    let mut alike = facts[start..].iter_mut();
                    match alike.find(|fact| fact.need.requirement == need.requirement) {
                        Some(fact) => fact.versions.push(candidate.version.clone()),
                        None => facts.push(Fact {
                            key: key.clone(),
                            versions: vec![candidate.version.clone()],
                            need: need.clone(),
                        }),
                    }
                }
            }
            open.push_back(to);
        }
    }
    Ok(facts)
}

fn describe(attempt: &Attempt, exact: &Versions, facts: &[Fact]) -> Result<Diagnostic> {
    let (mut sentences, mut headline) = (Vec::new(), None);
    for fact in facts {
        let Need { key, .. } = &fact.need;
        let candidates = attempt.catalog.candidates(key)?;
        let usable = |each: &Candidate| {
            fact.need.allows(&each.version) && attempt.may_take(key, each, exact)
        };
        let mut sentence = fact.sentence();
        if !candidates.iter().any(usable) {
            sentence += &format!(", but {}", obstacle(&fact.need, &candidates, exact));
            headline = Some(if candidates.is_empty() {
                attempt.catalog.missing(key)
            } else {
                let message = format!("no version can be chosen for {}", wanted(&fact.need));
                Diagnostic::error(codes::CONFLICT, message)
            });
        }
        sentences.push(sentence);
    }
    let contested = contested(facts);
    let headline = headline.filter(|_| contested.is_empty());
    let mut error = headline.unwrap_or_else(|| {
        let mut message = "the requirements conflict".to_owned();
        if !contested.is_empty() {
            message = format!("the requirements on {} conflict", words::list(&contested));
        }
        let help = "a build has one version of each package; change a requirement so that one fits";
        Diagnostic::error(codes::CONFLICT, message).help(help)
    });
    for at in facts.iter().filter_map(|fact| fact.need.at) {
        error = error.label(at, "");
    }
    if sentences.len() > MAX_SENTENCES {
        let more = sentences.split_off(MAX_SENTENCES).len();
        sentences.push(format!("and {more} more requirements"));
    }
    error.notes.splice(0..0, sentences);
    Ok(error)
}

/// The packages that are wanted in different ways by different packages, or twice by one.
fn contested(facts: &[Fact]) -> BTreeSet<&Key> {
    let apart = |a: &Fact, b: &Fact| a.key != b.key || a.versions == b.versions;
    let clash = |a: &Fact, b: &Fact| {
        a.need.key == b.need.key && a.need.requirement != b.need.requirement && apart(a, b)
    };
    let involved = facts.iter().filter(|a| facts.iter().any(|b| clash(a, b)));
    involved.map(|fact| &fact.need.key).collect()
}

impl Fact {
    fn sentence(&self) -> String {
        let verb = if self.versions.len() == 1 {
            "depends"
        } else {
            "depend"
        };
        let versions = words::versions(&self.versions);
        format!("`{}` {versions} {verb} on {}", self.key, wanted(&self.need))
    }
}

fn wanted(need: &Need) -> String {
    match &need.requirement {
        Some(requirement) => format!("`{}` {requirement}", need.key),
        None => format!("`{}`", need.key),
    }
}

fn obstacle(need: &Need, candidates: &[Candidate], exact: &Versions) -> String {
    let fitting = |standing| {
        let fitting = candidates.iter().filter(|each| need.allows(&each.version));
        let versions = fitting.filter(|each| each.standing == standing);
        versions.map(|each| &each.version).collect::<Vec<_>>()
    };
    let (yanked, absent) = (fitting(Standing::Yanked), fitting(Standing::NotDownloaded));
    let all = words::versions(candidates.iter().map(|each| &each.version));
    if candidates.is_empty() {
        "it was not found".to_owned()
    } else if let Some(version) = exact
        .get(&need.key.name)
        .filter(|version| !need.allows(version))
    {
        format!("{version} was asked for")
    } else if !absent.is_empty() {
        format!(
            "`--offline` was given, and what fits is not downloaded: {}",
            words::versions(absent)
        )
    } else if !yanked.is_empty() {
        format!("what fits has been yanked: {}", words::versions(yanked))
    } else if need.key.registry.is_none() {
        format!("its version is {all}")
    } else {
        format!("the registry has only {all}")
    }
}
