use super::{parse_version, run_anywhere, split_name, usage};
use crate::error::Result;
use crate::{Events, Request};
use mcspec_syntax::Sources;

#[derive(Clone, Debug)]
pub struct Yank {
    /// `NAME` or `NAME@VERSION`. None: the current package.
    pub package: Option<String>,
    pub version: Option<String>,
    pub registry: Option<String>,
    pub mark: Mark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Yanked,
    Available,
}

/// `request.manifest_path` may be a folder outside any package.
pub fn yank(
    request: &Request,
    yank: &Yank,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<()> {
    run_anywhere(request, sources, events, |context, workspace| {
        let member = workspace.and_then(|workspace| workspace.select_one(request).ok());
        let how = "write `mcspec yank NAME@VERSION`";
        let (name, version) = match (&yank.package, &member) {
            (Some(package), _) => split_name(package)?,
            (None, Some(member)) => (member.name.as_str(), None),
            (None, None) => return usage("it is not clear which package to yank", how),
        };
        let version = match (version, yank.version.as_deref()) {
            (Some(version), None) | (None, Some(version)) => parse_version(version)?,
            _ => return usage("`yank` takes exactly one version", how),
        };
        let own = member.as_deref().filter(|member| member.name == name);
        let registry = yank
            .registry
            .as_deref()
            .or(own.and_then(crate::publish::only_registry));
        let address = context.named_registry(registry, member.as_deref())?;
        let registry = context.registry(&address)?;
        registry.check_writable()?;
        let verb = match yank.mark {
            Mark::Yanked => "Yank",
            Mark::Available => "Unyank",
        };
        registry.amend(
            name,
            &version,
            &format!("{verb} {name} {version}"),
            |release| {
                release.yanked = yank.mark == Mark::Yanked;
            },
        )?;
        events.status(
            &format!("{verb}ed"),
            &format!("{name} v{version} in `{address}`"),
        );
        Ok(())
    })
}
