//! The package commands, one file each.

mod add;
mod edit;
mod enlist;
mod metadata;
mod remove;
mod search;
mod tree;
mod update;
mod vendor;
mod yank;

pub use add::{Addition, add};
pub use enlist::enlist;
pub use metadata::{Extent, metadata};
pub use remove::remove;
pub use search::{Found, search};
pub use tree::{TreeOptions, tree};
pub use update::{Reach, Update, update};
pub use vendor::vendor;
pub use yank::{Mark, Yank, yank};

use crate::context::Context;
use crate::error::{Result, fail};
use crate::workspace::Workspace;
use crate::{Events, Request, codes, disk, find_manifest, names};
use mcspec_syntax::{Diagnostic, Sources};
use semver::Version;

/// Whether a command makes its changes, or only shows them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Apply,
    DryRun,
}

/// Downloads all that the workspace depends on.
pub fn fetch(request: &Request, sources: &mut Sources, events: &dyn Events) -> Result<()> {
    Context::run(request, sources, events, |context, workspace| {
        context.resolve_workspace(workspace).map(drop)
    })
}

/// For a command that works outside a package too, where `manifest_path` is the current folder.
fn run_anywhere<T>(
    request: &Request,
    sources: &mut Sources,
    events: &dyn Events,
    work: impl FnOnce(&mut Context, Option<&Workspace>) -> Result<T>,
) -> Result<T> {
    let mut request = request.clone();
    if request.manifest_path.is_dir() {
        let folder = disk::real_path(&request.manifest_path);
        let Ok(manifest) = find_manifest(&folder) else {
            return work(
                &mut Context::in_folder(folder, &request, sources, events),
                None,
            );
        };
        request.manifest_path = manifest;
    }
    Context::run(&request, sources, events, |context, workspace| {
        work(context, Some(workspace))
    })
}

fn usage<T>(message: impl Into<String>, help: &str) -> Result<T> {
    fail(Diagnostic::error(codes::USAGE, message).help(help))
}

/// Splits `NAME` or `NAME@REST`.
fn split_name(text: &str) -> Result<(&str, Option<&str>)> {
    let (name, rest) = text
        .split_once('@')
        .map_or((text, None), |(name, rest)| (name, Some(rest)));
    match names::check_package_name(name) {
        Ok(()) => Ok((name, rest)),
        Err(why) => usage(format!("`{name}` cannot name a dependency"), why),
    }
}

fn parse_version(text: &str) -> Result<Version> {
    Version::parse(text).or_else(|why| {
        usage(
            format!("`{text}` is not a version: {why}"),
            "give all three numbers, such as 1.2.3",
        )
    })
}
