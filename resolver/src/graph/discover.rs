//! Follows path, git and crate dependencies. Each has one version, so there is nothing to choose.

use super::{Edge, Node, Nodes, Plan, checkout};
use crate::config::DEFAULT_REGISTRY;
use crate::context::Context;
use crate::error::{Result, fail, placed};
use crate::git::Repository;
use crate::manifest::{Dependency, DependencyKind, GitReference, Origin};
use crate::solve::Key;
use crate::source::{Address, Source};
use crate::{MANIFEST_FILE, codes, disk, names};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::Diagnostic;
use std::collections::VecDeque;

struct Discovery<'d, 'a> {
    context: &'d mut Context<'a>,
    plan: &'d mut Plan,
    nodes: Nodes,
    open: VecDeque<String>,
    /// The commit and the folder of each git source.
    checkouts: Vec<(Source, String, Utf8PathBuf)>,
    /// Git sources whose locked commit lacks what is now asked of it.
    outgrown: Vec<Source>,
}

/// Also adds the patches to the plan's redirects.
pub fn discover(context: &mut Context, plan: &mut Plan) -> Result<Nodes> {
    loop {
        let mut discovery = Discovery {
            context,
            plan,
            nodes: Nodes::new(),
            open: VecDeque::new(),
            checkouts: Vec::new(),
            outgrown: Vec::new(),
        };
        let errors = discovery.run();
        let Discovery {
            nodes, outgrown, ..
        } = discovery;
        let before = plan.lock.packages.len();
        plan.lock
            .packages
            .retain(|_, locked| !outgrown.contains(&locked.source));
        if plan.lock.packages.len() == before {
            return if errors.is_empty() {
                Ok(nodes)
            } else {
                Err(errors)
            };
        }
    }
}

/// Where a dependency of a release comes from.
pub fn release_edge(plan: &Plan, from: &Node, dependency: &Dependency) -> Result<Edge> {
    let registry = match &dependency.registry {
        None => from.source.registry(),
        Some(name) => from
            .spec
            .loaded
            .registries
            .get(name)
            .filter(|address| !address.relative),
    };
    let Some(registry) = registry.filter(|_| dependency.origin == Origin::Registry) else {
        let message = format!(
            "the release {} has a dependency from no registry",
            from.title()
        );
        return fail(Diagnostic::error(codes::ARCHIVE, message).label(dependency.at, ""));
    };
    Ok(Edge {
        dependency: dependency.clone(),
        target: plan.key(dependency.name(), registry.clone()),
    })
}

/// Two packages of one name.
pub fn namesakes(name: &str, first: &str, second: &str) -> Diagnostic {
    Diagnostic::error(
        codes::CONFLICT,
        format!("two different packages are named `{name}`"),
    )
    .note(format!("one is {first}"))
    .note(format!("the other is {second}"))
    .help("a build has one package of each name; `[patch]` makes all use the same one")
}

impl Plan {
    pub(super) fn key(&self, name: &str, registry: Address) -> Key {
        self.redirects.get(name).cloned().unwrap_or_else(|| Key {
            name: name.to_owned(),
            registry: Some(registry),
        })
    }
}

impl Discovery<'_, '_> {
    fn run(&mut self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        let roots = self.plan.roots.clone();
        for root in &roots {
            let at = root.spec.table.name.span.at(root.spec.loaded.file);
            errors.extend(
                self.add(root.clone())
                    .map_err(placed(at))
                    .err()
                    .into_iter()
                    .flatten(),
            );
        }
        for patch in self.plan.patches.clone() {
            match self.locate(&roots[0], &patch).map_err(placed(patch.at)) {
                Ok(key) => drop(self.plan.redirects.insert(patch.key, key)),
                Err(more) => return [errors, more].concat(),
            }
        }
        while let Some(name) = self.open.pop_front() {
            let mut node = self.nodes[&name].clone();
            let member = node.source == Source::Path && self.is_root(&node);
            let wanted = |each: &&Dependency| member || each.kind == DependencyKind::Normal;
            for dependency in node.spec.clone().dependencies().iter().filter(wanted) {
                match self.edge(&node, dependency).map_err(placed(dependency.at)) {
                    Ok(edge) => node.edges.push(edge),
                    Err(more) => errors.extend(more),
                }
            }
            self.nodes.insert(name, node);
        }
        // A broken manifest may be reached in several ways.
        let mut seen = std::collections::HashSet::new();
        errors.retain(|error| {
            let place = error
                .location()
                .map(|at| (self.context.files.sources.name(at.file), at.span));
            seen.insert((error.message.clone(), place))
        });
        errors
    }

    fn is_root(&self, node: &Node) -> bool {
        self.plan
            .roots
            .iter()
            .any(|root| root.spec.name == node.spec.name)
    }

    fn edge(&mut self, from: &Node, dependency: &Dependency) -> Result<Edge> {
        if from.source.registry().is_some() {
            return release_edge(self.plan, from, dependency);
        }
        let target = match self.plan.redirects.get(dependency.name()) {
            Some(key) => key.clone(),
            None => self.locate(from, dependency)?,
        };
        let edge = Edge {
            dependency: dependency.clone(),
            target,
        };
        if let Some(node) = self.nodes.get(&edge.target.name)
            && edge.target.registry.is_none()
            && matches!(node.source, Source::Git(..))
            && !edge.need().allows(&node.spec.version)
        {
            self.outgrown.push(node.source.clone());
        }
        Ok(edge)
    }

    fn locate(&mut self, from: &Node, dependency: &Dependency) -> Result<Key> {
        let node = match &dependency.origin {
            Origin::Registry | Origin::Workspace => {
                let registry = self.registry(from, dependency.registry.as_deref())?;
                return Ok(self.plan.key(dependency.name(), registry));
            }
            Origin::Path(path) => self.in_folder(from, path, dependency)?,
            Origin::Git { url, reference } => {
                self.in_git(from, url, reference, dependency.name())?
            }
            Origin::Crate(name) => self.context.spec_of_crate(name, from.spec.folder())?,
        };
        if let Err(why) = names::check_package_name(&node.spec.name) {
            return fail(Diagnostic::error(codes::INVALID_VALUE, why));
        }
        self.add(node)
    }

    fn add(&mut self, node: Node) -> Result<Key> {
        let name = node.spec.name.clone();
        match self.nodes.get(&name) {
            Some(known)
                if known.spec.folder() == node.spec.folder() && known.source == node.source => {}
            Some(known) => {
                let [first, second] =
                    [known, &node].map(|n| format!("v{} from `{}`", n.spec.version, n.place()));
                return fail(namesakes(&name, &first, &second));
            }
            None => {
                self.nodes.insert(name.clone(), node);
                self.open.push_back(name.clone());
            }
        }
        Ok(Key::fixed(&name))
    }

    /// A dependency's own `[registries]` come first, where they mean anything on this machine.
    fn registry(&mut self, from: &Node, name: Option<&str>) -> Result<Address> {
        if self.is_root(from) {
            return self.context.named_registry(name, Some(&from.spec));
        }
        let own = from
            .spec
            .loaded
            .registries
            .get(name.unwrap_or(DEFAULT_REGISTRY));
        match own.filter(|address| from.source == Source::Path || !address.relative) {
            Some(address) => Ok(address.clone()),
            None => self.context.named_registry(name, None),
        }
    }

    fn in_folder(&mut self, from: &Node, path: &Utf8Path, dependency: &Dependency) -> Result<Node> {
        let folder = disk::real_path(&from.spec.folder().join(path));
        let wanted = dependency.name();
        if from
            .boundary
            .as_ref()
            .is_some_and(|top| !folder.starts_with(top))
        {
            let message = format!(
                "the path of `{wanted}` leaves the download of {}",
                from.title()
            );
            return fail(Diagnostic::error(codes::ARCHIVE, message));
        }
        if !folder.join(MANIFEST_FILE).exists() {
            let why = match folder.exists() {
                true => format!("there is no `{MANIFEST_FILE}` in `{path}`"),
                false => format!("`{path}` does not exist"),
            };
            let error =
                Diagnostic::error(codes::NOT_FOUND, format!("cannot find `{wanted}`: {why}"));
            return fail(error.help("`path` leads from this manifest's folder to the package's"));
        }
        let spec = self.context.files.spec(&folder, from.boundary.as_deref())?;
        if spec.name != wanted {
            let found = &spec.name;
            let message = format!("the package in `{path}` is named `{found}`, not `{wanted}`");
            let error = Diagnostic::error(codes::NOT_FOUND, message)
                .label(dependency.at, "")
                .label(spec.table.name.span.at(spec.loaded.file), "named here");
            return fail(error.help(format!("call it `{found}`, or add `package = \"{found}\"`")));
        }
        Ok(Node {
            spec,
            source: from.source.clone(),
            pin: from.pin.clone(),
            boundary: from.boundary.clone(),
            edges: Vec::new(),
        })
    }

    fn in_git(
        &mut self,
        from: &Node,
        url: &str,
        reference: &GitReference,
        name: &str,
    ) -> Result<Node> {
        let address = Address::git(url, from.spec.folder())
            .map_err(|why| vec![Diagnostic::error(codes::INVALID_VALUE, why)])?;
        let source = Source::Git(address.clone(), reference.clone());
        let known = self.checkouts.iter().find(|(known, ..)| *known == source);
        let (source, commit, top) = match known {
            Some(known) => known.clone(),
            None => {
                let commit = self.commit(&source, &address, reference)?;
                let top = self.context.commit_folder(&address, &commit, name)?;
                self.checkouts
                    .push((source.clone(), commit.clone(), top.clone()));
                (source, commit, top)
            }
        };
        let folder = checkout::find(&top, Some(name), &address);
        let folder = folder.inspect_err(|_| self.outgrown.push(source.clone()))?;
        Ok(Node {
            spec: self.context.files.spec(&folder, Some(&top))?,
            source,
            pin: Some(commit),
            boundary: Some(top),
            edges: Vec::new(),
        })
    }

    fn commit(
        &self,
        source: &Source,
        address: &Address,
        reference: &GitReference,
    ) -> Result<String> {
        let repository = Repository::new(address.clone(), self.context.connection()?);
        if let Some((_, revision)) = self.plan.revision.as_ref().filter(|(of, _)| of == source) {
            return repository.find(revision);
        }
        let agrees = |commit: &&String| match reference {
            GitReference::Rev(rev) if rev.len() >= 7 && names::is_hash(rev, rev.len()) => {
                commit.starts_with(rev)
            }
            _ => true,
        };
        let locked = self
            .plan
            .kept()
            .find(|(_, locked)| locked.source == *source);
        match locked
            .and_then(|(_, locked)| locked.pin.as_ref())
            .filter(agrees)
        {
            Some(commit) => Ok(commit.clone()),
            None => repository.resolve(reference),
        }
    }
}
