//! The last steps: the comparison with the previous release, and the write to the registry.

use super::{Packed, Verifier};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Plan, Yanked};
use crate::registry::index::{Index, Release};
use crate::source::Address;
use crate::store::Wanted;
use crate::{Resolution, codes};
use semver::Version;

pub struct Upload<'a> {
    pub packed: Packed,
    pub home: Address,
    pub copy: Resolution,
    pub verifier: Option<&'a dyn Verifier>,
    /// The release that it has been compared with.
    pub compared: Option<Version>,
}

impl Upload<'_> {
    pub fn compare(&mut self, context: &mut Context) -> Result<()> {
        let Packed { name, release, .. } = &self.packed;
        let index = context
            .registry(&self.home)?
            .index_to_extend(name, &release.version)?;
        self.compared = self.compare_in(context, &index)?;
        Ok(())
    }

    /// Compares again if another publisher has put a release in between.
    pub fn send(&self, context: &mut Context) -> Result<()> {
        let registry = context.registry(&self.home)?;
        registry.publish(&self.packed, &mut |index| {
            self.compare_in(context, index).map(drop)
        })
    }

    fn compare_in(&self, context: &mut Context, index: &Index) -> Result<Option<Version>> {
        let (name, version) = (&self.packed.name, &self.packed.release.version);
        let (Some(previous), Some(verifier)) = (predecessor(index, version), self.verifier) else {
            return Ok(None);
        };
        if self.compared.as_ref() != Some(&previous.version) {
            let message = format!("{name} v{version} with v{}", previous.version);
            context.events.status("Comparing", &message);
            let previous = self.resolve(context, previous)?;
            verifier.compare(&previous, &self.copy, context.files.sources)?;
        }
        Ok(Some(previous.version.clone()))
    }

    /// Its users may have locked versions of its dependencies that are yanked by now.
    fn resolve(&self, context: &mut Context, release: &Release) -> Result<Resolution> {
        let root = context.release(Wanted {
            registry: &self.home,
            name: &self.packed.name,
            version: &release.version,
            checksum: &release.checksum,
        })?;
        let graph = context.resolve(Plan {
            roots: vec![root],
            yanked: Yanked::Allowed,
            ..Plan::default()
        })?;
        context
            .warnings
            .retain(|warning| warning.code != codes::YANKED);
        Ok(context.resolution(&graph, std::slice::from_ref(&self.packed.name)))
    }
}

/// The release whose users `mcspec update` would move to `version`: the highest below it that is
/// compatible, and not yanked unless all are. A pre-release promises nothing.
fn predecessor<'i>(index: &'i Index, version: &Version) -> Option<&'i Release> {
    let series = |version: &Version| match (version.major, version.minor) {
        (0, 0) => (0, 0, version.patch),
        (0, minor) => (0, minor, 0),
        (major, _) => (major, 0, 0),
    };
    let earlier = index.versions.iter().filter(|release| {
        let old = &release.version;
        old < version && old.pre.is_empty() && series(old) == series(version)
    });
    earlier.max_by_key(|release| (!release.yanked, &release.version))
}
