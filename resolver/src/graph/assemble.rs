//! Downloads the chosen releases, and checks the choice against every manifest.

use super::discover::{namesakes, release_edge};
use super::{Edge, Graph, Node, Nodes, Plan};
use crate::context::Context;
use crate::error::{Result, fail};
use crate::lockfile::Lockfile;
use crate::manifest::DependencyKind;
use crate::solve::Key;
use crate::source::Source;
use crate::store::Wanted;
use crate::{codes, names};
use mcspec_syntax::Diagnostic;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

pub enum Assembled {
    Whole(Graph),
    /// A requirement that the choice does not meet.
    Unmet(Diagnostic),
}

pub fn assemble(
    context: &mut Context,
    plan: &Plan,
    fixed: &Nodes,
    chosen: &Lockfile,
) -> Result<Assembled> {
    let mut open: VecDeque<Key> = plan
        .roots
        .iter()
        .map(|root| Key::fixed(&root.spec.name))
        .collect();
    let mut seen: BTreeMap<String, Key> = open
        .iter()
        .map(|key| (key.name.clone(), key.clone()))
        .collect();
    let mut nodes = Nodes::new();
    while let Some(key) = open.pop_front() {
        let node = match &key.registry {
            None => fixed[&key.name].clone(),
            Some(registry) => {
                let locked = &chosen.packages[&key.name];
                let mut node = context.release(Wanted {
                    registry,
                    name: &key.name,
                    version: &locked.version,
                    checksum: locked.pin.as_deref().unwrap_or_default(),
                })?;
                let normal = node
                    .spec
                    .dependencies()
                    .iter()
                    .filter(|d| d.kind == DependencyKind::Normal);
                let edges = normal.map(|dependency| release_edge(plan, &node, dependency));
                node.edges = edges.collect::<Result<_>>()?;
                node
            }
        };
        for edge in &node.edges {
            let Key { name, registry } = &edge.target;
            let version = match registry {
                None => fixed.get(name).map(|node| &node.spec.version),
                Some(registry) => chosen.release(name, registry).map(|locked| &locked.version),
            };
            let known = seen.insert(name.clone(), edge.target.clone());
            if !version.is_some_and(|version| edge.need().allows(version))
                || known.as_ref().is_some_and(|known| *known != edge.target)
            {
                return Ok(Assembled::Unmet(disagreement(&node, edge)));
            }
            // What needs no download goes first, so a stale lockfile is found out before any.
            match (known, registry) {
                (None, None) => open.push_front(edge.target.clone()),
                (None, Some(_)) => open.push_back(edge.target.clone()),
                (Some(_), _) => {}
            }
        }
        nodes.insert(key.name, node);
    }
    check_distinct(&nodes)?;
    check_acyclic(&nodes)?;
    for patch in &plan.patches {
        if plan
            .redirects
            .get(&patch.key)
            .is_some_and(|key| !nodes.contains_key(&key.name))
        {
            let message = format!(
                "nothing depends on `{}`, so its patch is not used",
                patch.key
            );
            context.warn(Diagnostic::warning(codes::UNUSED_PATCH, message).label(patch.at, ""));
        }
    }
    Ok(Assembled::Whole(Graph { nodes }))
}

impl Context<'_> {
    /// A release, with no edges yet.
    pub fn release(&mut self, wanted: Wanted) -> Result<Node> {
        let folder = self.release_folder(wanted)?;
        let node = Node {
            spec: self.files.spec(&folder, Some(&folder))?,
            source: Source::Registry(wanted.registry.clone()),
            pin: Some(wanted.checksum.to_owned()),
            boundary: Some(folder),
            edges: Vec::new(),
        };
        let Wanted { name, version, .. } = wanted;
        if node.spec.name != name || node.spec.version != *version {
            let message = format!(
                "the checksum given for `{name}` v{version} is that of {}",
                node.title()
            );
            return fail(Diagnostic::error(codes::CHECKSUM, message));
        }
        Ok(node)
    }
}

fn disagreement(node: &Node, edge: &Edge) -> Diagnostic {
    let message = format!(
        "{} depends on `{}` in a way that its index does not say",
        node.title(),
        edge.target
    );
    Diagnostic::error(codes::REGISTRY, message).label(edge.dependency.at, "")
}

/// Modules could not tell `a-b` from `a_b`.
fn check_distinct(nodes: &Nodes) -> Result<()> {
    let mut seen = HashMap::new();
    for (name, node) in nodes {
        if let Some(other) = seen.insert(names::in_source(name), node) {
            let [first, second] =
                [other, node].map(|n| format!("{} from `{}`", n.title(), n.place()));
            return fail(namesakes(&names::in_source(name), &first, &second));
        }
    }
    Ok(())
}

/// As in cargo, a dev-dependency may lead back.
fn check_acyclic(nodes: &Nodes) -> Result<()> {
    let edges = |name: &str| nodes[name].normal_edges();
    let (mut entered, mut done) = (HashSet::new(), HashSet::new());
    for start in nodes.keys() {
        let mut path = vec![(start, edges(start))];
        entered.insert(start);
        while let Some((name, rest)) = path.last_mut() {
            let Some(edge) = rest.next() else {
                done.insert(*name);
                path.pop();
                continue;
            };
            let next = &edge.target.name;
            if entered.insert(next) {
                path.push((next, edges(next)));
            } else if !done.contains(next) {
                let ring = path
                    .iter()
                    .map(|(name, _)| name.as_str())
                    .skip_while(|name| name != next);
                let ring: Vec<_> = ring.chain([next.as_str()]).collect();
                let message = format!("the dependencies form a cycle: {}", ring.join(" -> "));
                let error = Diagnostic::error(codes::CYCLE, message).label(edge.dependency.at, "");
                return fail(error.help("move what both need into a package of its own"));
            }
        }
    }
    Ok(())
}
