use super::{Effect, parse_version, split_name, usage};
use crate::context::Context;
use crate::error::{Result, fail, with_nearest};
use crate::graph::{Plan, Report};
use crate::lockfile::{LOCK_FILE, Lockfile};
use crate::source::Source;
use crate::{Events, Request, codes, names, store};
use mcspec_syntax::{Diagnostic, Sources};
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Update {
    /// Each is `NAME` or `NAME@VERSION`. None means all.
    pub packages: Vec<String>,
    pub reach: Reach,
    pub effect: Effect,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reach {
    /// To the newest version. What the packages depend on moves only if it must.
    Newest,
    /// What they depend on is updated too.
    Recursive,
    /// To this version, or this git revision.
    Precise(String),
}

pub fn update(
    request: &Request,
    update: &Update,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<()> {
    Context::run(request, sources, events, |context, workspace| {
        let old = match context.read_lock() {
            Err(errors) if update.packages.is_empty() && errors[0].code == codes::LOCKFILE => None,
            read => read?,
        };
        let mut plan = Plan::of(workspace, old.clone().unwrap_or_default());
        if update.packages.is_empty() {
            if matches!(update.reach, Reach::Precise(_)) {
                return usage(
                    "`--precise` needs a package",
                    "write `mcspec update NAME --precise VERSION`",
                );
            }
            if !request.workspace {
                plan.unlocked = plan.lock.packages.keys().cloned().collect();
            }
        } else {
            let unknown = |package: &String| {
                !plan
                    .lock
                    .packages
                    .contains_key(package.split('@').next().unwrap_or(package))
            };
            if update.packages.iter().any(unknown) {
                plan.lock = context
                    .resolve(Plan::of(workspace, plan.lock.clone()))?
                    .lockfile();
            }
            unlock(context, &mut plan, update)?;
        }
        let exact = plan.wishes.exact.clone();
        let new = context.resolve(plan)?.lockfile();
        if let Some(name) = exact.keys().find(|name| !new.packages.contains_key(*name)) {
            let message = format!("nothing that depends on `{name}` can use v{}", exact[name]);
            return fail(Diagnostic::error(codes::CONFLICT, message));
        }
        if !context.approve_lock(old.as_ref(), &new, Report::Everything)? {
            events.status("Finished", &format!("`{LOCK_FILE}` is up to date"));
        } else if update.effect == Effect::Apply {
            context.write_lock(&new)?;
        }
        Ok(())
    })
}

fn unlock(context: &mut Context, plan: &mut Plan, update: &Update) -> Result<()> {
    let named = update
        .packages
        .iter()
        .map(|package| locked_name(&plan.lock, package));
    let named: BTreeSet<String> = named.collect::<Result<_>>()?;
    let below = closure(&plan.lock, &named);
    plan.unlocked = named.clone();
    match &update.reach {
        Reach::Newest => (plan.wishes.renew, plan.wishes.yielding) = (named, below),
        Reach::Recursive => (plan.wishes.renew, plan.unlocked) = (named, below),
        Reach::Precise(_) if named.len() > 1 => {
            return usage("`--precise` takes one package", "update them one at a time");
        }
        Reach::Precise(wanted) => named
            .iter()
            .try_for_each(|name| pin(context, plan, name, wanted))?,
    }
    // The packages of one repository share a commit.
    let sources = plan
        .unlocked
        .iter()
        .filter_map(|name| plan.lock.packages.get(name));
    let moving: Vec<_> = sources
        .map(|locked| &locked.source)
        .filter(|s| matches!(s, Source::Git(..)))
        .collect();
    let along = plan
        .lock
        .packages
        .iter()
        .filter(|(_, locked)| moving.contains(&&locked.source));
    let along: Vec<_> = along.map(|(name, _)| name.clone()).collect();
    plan.unlocked.extend(along);
    Ok(())
}

fn pin(context: &mut Context, plan: &mut Plan, name: &str, wanted: &str) -> Result<()> {
    match &plan.lock.packages[name].source {
        Source::Registry(address) => {
            let (version, registry) = (parse_version(wanted)?, context.registry(address)?);
            let index = registry.existing_index(name)?;
            let release = index.release(&version);
            let release = release.ok_or_else(|| registry.lacks(&index, &version))?;
            if release.yanked {
                context.warn(store::yanked(name, &version));
            }
            plan.wishes
                .exact
                .insert(name.to_owned(), release.version.clone());
        }
        source @ Source::Git(..) => {
            names::check_git_reference(wanted)
                .or_else(|why| usage(format!("`{wanted}` is not a revision"), why))?;
            plan.revision = Some((source.clone(), wanted.to_owned()));
        }
        Source::Path | Source::Crate(_) => {
            let help = "`--precise` is for packages from a registry or from git";
            return usage(format!("`{name}` has only the version in its folder"), help);
        }
    }
    Ok(())
}

fn locked_name(lock: &Lockfile, package: &str) -> Result<String> {
    let (name, version) = split_name(package)?;
    let Some(locked) = lock.packages.get(name) else {
        let error = Diagnostic::error(codes::USAGE, format!("nothing here depends on `{name}`"));
        return fail(with_nearest(
            error,
            name,
            lock.packages.keys().map(String::as_str),
        ));
    };
    if version
        .is_some_and(|version| !format!("{}.", locked.version).starts_with(&format!("{version}.")))
    {
        let message = format!(
            "`{name}` is locked at v{}, so `{package}` names nothing",
            locked.version
        );
        return usage(
            message,
            "to choose a version, write `NAME --precise VERSION`",
        );
    }
    Ok(name.to_owned())
}

/// The packages, and all that they depend on.
fn closure(lock: &Lockfile, names: &BTreeSet<String>) -> BTreeSet<String> {
    let mut reached = BTreeSet::new();
    let mut open: Vec<_> = names.iter().collect();
    while let Some(name) = open.pop() {
        if reached.insert(name.clone()) {
            open.extend(
                lock.packages
                    .get(name)
                    .iter()
                    .flat_map(|locked| &locked.dependencies),
            );
        }
    }
    reached
}
