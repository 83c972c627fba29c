//! From manifests and the lockfile to the packages of a build, one for each name.

mod assemble;
mod catalog;
mod checkout;
mod discover;
mod lock;

pub use lock::Report;

use crate::codes;
use crate::context::Context;
use crate::error::{Result, fail};
use crate::files::Spec;
use crate::lockfile::{Locked, Lockfile};
use crate::manifest::{Dependency, DependencyKind};
use crate::solve::{self, Key, Need, Wishes};
use crate::source::Source;
use crate::workspace::Workspace;
use assemble::Assembled;
use camino::Utf8PathBuf;
use catalog::Packages;
use mcspec_syntax::Diagnostic;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub type Nodes = BTreeMap<String, Node>;

pub struct Graph {
    pub nodes: Nodes,
}

#[derive(Clone)]
pub struct Node {
    pub spec: Rc<Spec>,
    pub source: Source,
    /// The checksum of a registry's archive, or a git commit.
    pub pin: Option<String>,
    /// The downloaded folder that holds it, which its path dependencies may not leave.
    pub boundary: Option<Utf8PathBuf>,
    pub edges: Vec<Edge>,
}

#[derive(Clone)]
pub struct Edge {
    pub dependency: Dependency,
    pub target: Key,
}

/// What to resolve, and how far it may stray from the lockfile.
#[derive(Default)]
pub struct Plan {
    /// Only these have their dev-dependencies.
    pub roots: Vec<Node>,
    pub patches: Vec<Dependency>,
    /// Every dependency on one of these names goes there instead.
    pub redirects: BTreeMap<String, Key>,
    pub lock: Lockfile,
    /// The entries of `lock` to choose anew.
    pub unlocked: BTreeSet<String>,
    /// Besides what is locked.
    pub wishes: Wishes,
    /// The revision to take from a git source.
    pub revision: Option<(Source, String)>,
    pub yanked: Yanked,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Yanked {
    #[default]
    OnlyIfLocked,
    Allowed,
}

impl Node {
    pub fn local(spec: Rc<Spec>) -> Node {
        Node {
            spec,
            source: Source::Path,
            pin: None,
            boundary: None,
            edges: Vec::new(),
        }
    }

    pub fn normal_edges(&self) -> impl Iterator<Item = &Edge> {
        let edges = self.edges.iter();
        edges.filter(|edge| edge.dependency.kind == DependencyKind::Normal)
    }

    /// Such as "`clocks` v0.3.1".
    pub fn title(&self) -> String {
        format!("`{}` v{}", self.spec.name, self.spec.version)
    }

    /// Its folder if it is the user's, or else where it was downloaded from.
    pub fn place(&self) -> String {
        match (&self.source, &self.pin) {
            (Source::Path, _) => self.spec.folder().to_string(),
            (Source::Git(..), Some(commit)) => format!("{}#{commit:.8}", self.source),
            _ => self.source.to_string(),
        }
    }
}

impl Edge {
    fn need(&self) -> Need {
        Need {
            key: self.target.clone(),
            requirement: self.dependency.requirement.clone(),
            at: Some(self.dependency.at),
        }
    }
}

impl Plan {
    pub fn of(workspace: &Workspace, lock: Lockfile) -> Plan {
        let patches = workspace.root.manifest.patches.iter();
        Plan {
            roots: workspace.members.iter().cloned().map(Node::local).collect(),
            patches: patches
                .map(|patch| patch.anchored(workspace.folder()))
                .collect(),
            lock,
            ..Plan::default()
        }
    }

    fn kept(&self) -> impl Iterator<Item = (&String, &Locked)> {
        let entries = self.lock.packages.iter();
        entries.filter(|(name, _)| !self.unlocked.contains(*name))
    }
}

impl Graph {
    pub fn lockfile(&self) -> Lockfile {
        let entry = |(name, node): (&String, &Node)| {
            let names = node.edges.iter().map(|edge| edge.target.name.clone());
            let locked = Locked {
                version: node.spec.version.clone(),
                source: node.source.clone(),
                pin: node.pin.clone(),
                dependencies: names.collect::<BTreeSet<_>>().into_iter().collect(),
            };
            (name.clone(), locked)
        };
        Lockfile {
            packages: self.nodes.iter().map(entry).collect(),
        }
    }
}

impl Context<'_> {
    /// While the lockfile meets every requirement, no index is read.
    pub fn resolve(&mut self, mut plan: Plan) -> Result<Graph> {
        let fixed = discover::discover(self, &mut plan)?;
        if plan.unlocked.is_empty()
            && let Assembled::Whole(graph) = assemble::assemble(self, &plan, &fixed, &plan.lock)?
        {
            return Ok(graph);
        }
        let releases = plan
            .kept()
            .filter(|(_, locked)| locked.source.registry().is_some());
        let locked = releases.map(|(name, locked)| (name.clone(), locked.version.clone()));
        plan.wishes.locked = locked.collect();
        let roots = plan.roots.iter().map(|root| Need {
            key: Key::fixed(&root.spec.name),
            requirement: None,
            at: None,
        });
        let packages = Packages::new(self, &plan, &fixed);
        let solution = solve::solve(&packages, &roots.collect::<Vec<_>>(), &plan.wishes)?;
        let chosen = packages.releases(&solution)?;
        check_unchanged(&plan.lock, &chosen)?;
        match assemble::assemble(self, &plan, &fixed, &chosen)? {
            Assembled::Whole(graph) => Ok(graph),
            Assembled::Unmet(error) => fail(error),
        }
    }
}

/// A release that has been locked once must stay the same for ever.
fn check_unchanged(old: &Lockfile, chosen: &Lockfile) -> Result<()> {
    for (name, now) in &chosen.packages {
        if let Some(was) = old.packages.get(name)
            && (&was.source, &was.version) == (&now.source, &now.version)
            && was.pin != now.pin
        {
            let message = format!(
                "the checksum of `{name}` v{} is not the locked one",
                now.version
            );
            let error = Diagnostic::error(codes::CHECKSUM, message)
                .note("the registry has replaced this release, or the lockfile was edited")
                .help("if you trust the registry, delete this package's entry in `mcspec.lock`");
            return fail(error);
        }
    }
    Ok(())
}
