//! What the solver may choose from.

use super::discover::namesakes;
use super::{Edge, Nodes, Plan, Yanked};
use crate::codes;
use crate::context::Context;
use crate::error::{Result, fail};
use crate::lockfile::{Locked, Lockfile};
use crate::registry::index::{Release, Required};
use crate::solve::{Candidate, Catalog, Key, Need, Solution, Standing};
use crate::source::{Address, Source};
use crate::store::Wanted;
use mcspec_syntax::Diagnostic;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

pub struct Packages<'p, 'a> {
    context: RefCell<&'p mut Context<'a>>,
    plan: &'p Plan,
    fixed: &'p Nodes,
    known: RefCell<HashMap<Key, Rc<[Candidate]>>>,
}

impl<'p, 'a> Packages<'p, 'a> {
    pub fn new(context: &'p mut Context<'a>, plan: &'p Plan, fixed: &'p Nodes) -> Self {
        Packages {
            context: RefCell::new(context),
            plan,
            fixed,
            known: RefCell::default(),
        }
    }

    /// The checksums of the releases in a solution.
    pub fn releases(self, solution: &Solution) -> Result<Lockfile> {
        let mut chosen = Lockfile::default();
        for (key, version) in solution {
            if let Some((other, _)) = solution
                .iter()
                .find(|(k, _)| k.name == key.name && *k != key)
            {
                let [first, second] = [key, other].map(|key| self.describe(key, solution));
                return fail(namesakes(&key.name, &first, &second));
            }
            let Some(address) = &key.registry else {
                continue;
            };
            let index = self
                .context
                .borrow_mut()
                .registry(address)?
                .existing_index(&key.name)?;
            let release = index
                .versions
                .iter()
                .find(|release| release.version == *version);
            let locked = Locked {
                version: version.clone(),
                source: Source::Registry(address.clone()),
                pin: release.map(|release| release.checksum.clone()),
                dependencies: Vec::new(),
            };
            chosen.packages.insert(key.name.clone(), locked);
        }
        Ok(chosen)
    }

    fn describe(&self, key: &Key, solution: &Solution) -> String {
        let place = match &key.registry {
            Some(address) => format!("the registry `{address}`"),
            None => format!("`{}`", self.fixed[&key.name].place()),
        };
        let known = self.known.borrow();
        let needs_it = |(user, version): &(&Key, &semver::Version)| {
            let mut chosen = known[*user].iter().filter(|each| each.version == **version);
            chosen.any(|each| each.needs.iter().any(|need| need.key == *key))
        };
        let user = solution.iter().find(needs_it);
        let user = user.map(|(user, _)| format!(", which `{user}` depends on"));
        format!(
            "v{} from {place}{}",
            solution[key],
            user.unwrap_or_default()
        )
    }

    fn read(&self, key: &Key) -> Result<Vec<Candidate>> {
        let Some(address) = &key.registry else {
            let node = self.fixed.get(&key.name).into_iter();
            let only = node.map(|node| Candidate {
                version: node.spec.version.clone(),
                needs: node.edges.iter().map(Edge::need).collect(),
                standing: Standing::Available,
            });
            return Ok(only.collect());
        };
        let registry = self.context.borrow_mut().registry(address)?;
        registry.announce();
        let index = registry.index(&key.name)?;
        let candidate = |release: &Release| {
            let needs = release
                .dependencies
                .iter()
                .map(|each| self.need(address, each));
            let wanted = Wanted {
                registry: address,
                name: &key.name,
                version: &release.version,
                checksum: &release.checksum,
            };
            let standing =
                if !registry.is_reachable() && !self.context.borrow_mut().is_downloaded(wanted)? {
                    Standing::NotDownloaded
                } else if release.yanked && self.plan.yanked == Yanked::OnlyIfLocked {
                    Standing::Yanked
                } else {
                    Standing::Available
                };
            Ok(Candidate {
                version: release.version.clone(),
                needs: needs.collect::<Result<_>>()?,
                standing,
            })
        };
        index
            .iter()
            .flat_map(|index| &index.versions)
            .map(candidate)
            .collect()
    }

    fn need(&self, own: &Address, required: &Required) -> Result<Need> {
        let registry = match &required.registry {
            None => Some(own.clone()),
            Some(text) => Address::registry(text, "/".into())
                .ok()
                .filter(|other| !other.relative),
        };
        let Some(registry) = registry else {
            let message = format!(
                "`{own}` gives `{}` a registry that is not valid",
                required.name
            );
            return fail(Diagnostic::error(codes::REGISTRY, message));
        };
        Ok(Need {
            key: self.plan.key(&required.name, registry),
            requirement: Some(required.requirement.clone()),
            at: None,
        })
    }
}

impl Catalog for Packages<'_, '_> {
    fn candidates(&self, key: &Key) -> Result<Rc<[Candidate]>> {
        if let Some(known) = self.known.borrow().get(key) {
            return Ok(known.clone());
        }
        let candidates: Rc<[Candidate]> = self.read(key)?.into();
        self.known
            .borrow_mut()
            .insert(key.clone(), candidates.clone());
        Ok(candidates)
    }

    fn missing(&self, key: &Key) -> Diagnostic {
        let mut context = self.context.borrow_mut();
        match key
            .registry
            .as_ref()
            .and_then(|address| context.registry(address).ok())
        {
            Some(registry) => registry.missing(&key.name),
            None => Diagnostic::error(codes::NOT_FOUND, format!("cannot find `{key}`")),
        }
    }
}
