//! Which packages are resolved together, and which of them a command means.

use crate::error::{Result, fail, placed, with_nearest};
use crate::files::{Files, Loaded, Spec};
use crate::manifest::{Origin, Spanned};
use crate::{MANIFEST_FILE, Request, codes, disk, words};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::Diagnostic;
use std::rc::Rc;

/// A package on its own is a workspace of one.
pub struct Workspace {
    pub root: Rc<Loaded>,
    pub members: Vec<Rc<Spec>>,
    /// The members that a command means without `-p`.
    defaults: Vec<Rc<Spec>>,
}

impl Workspace {
    /// The workspace of the manifest in `folder`.
    pub fn find(
        files: &mut Files,
        folder: &Utf8Path,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Workspace> {
        let own = files.manifest(folder)?;
        if let Some(root) = files.enclosing_workspace(folder, None)? {
            let members = read_members(files, &root)?;
            let current = members.iter().find(|member| member.folder() == folder);
            if current.is_some() || root.folder == folder {
                let defaults = default_members(&root, &members, folder)?;
                return Ok(Workspace {
                    root,
                    members,
                    defaults,
                });
            }
            warnings.push(not_a_member(&root, folder));
        }
        let members = vec![files.spec(folder, None)?];
        Ok(Workspace {
            root: own,
            defaults: members.clone(),
            members,
        })
    }

    /// Whether an entry of `members` in `root` covers the package in `folder`.
    pub fn lists(root: &Loaded, folder: &Utf8Path) -> bool {
        let tables = root.manifest.workspace.iter();
        let entries = tables.flat_map(|table| table.members.chunks(1));
        let mut listed = entries
            .filter_map(|entry| expand(root, entry).ok())
            .flatten();
        listed.any(|member| member == folder)
    }

    pub fn folder(&self) -> &Utf8Path {
        &self.root.folder
    }

    /// The members that `-p` and `--workspace` ask for.
    pub fn select(&self, request: &Request) -> Result<Vec<Rc<Spec>>> {
        let named = request.packages.iter().map(|name| self.member(name));
        let named: Vec<_> = named.collect::<Result<_>>()?;
        if named.is_empty() && !request.workspace {
            return Ok(self.defaults.clone());
        }
        let wanted =
            |member: &&Rc<Spec>| request.workspace || request.packages.contains(&member.name);
        Ok(self.members.iter().filter(wanted).cloned().collect())
    }

    pub fn select_one(&self, request: &Request) -> Result<Rc<Spec>> {
        match self.select(request)?.as_slice() {
            [member] => Ok(member.clone()),
            several => {
                let names = words::list(several.iter().map(|member| &member.name));
                let error = Diagnostic::error(codes::USAGE, "this command works on one package");
                fail(error.help(format!("choose among {names} with `-p NAME`")))
            }
        }
    }

    fn member(&self, name: &str) -> Result<&Rc<Spec>> {
        let found = self.members.iter().find(|member| member.name == name);
        found.ok_or_else(|| {
            let names = || self.members.iter().map(|member| member.name.as_str());
            let message = format!("the workspace has no member `{name}`");
            let error = Diagnostic::error(codes::USAGE, message)
                .note(format!("its members are {}", words::list(names())));
            vec![with_nearest(error, name, names())]
        })
    }
}

/// The root's own package, those listed, and their path dependencies inside the root's folder.
fn read_members(files: &mut Files, root: &Loaded) -> Result<Vec<Rc<Spec>>> {
    let Some(table) = &root.manifest.workspace else {
        return Ok(Vec::new());
    };
    let mut folders = Vec::new();
    folders.extend(root.manifest.package.as_ref().map(|_| root.folder.clone()));
    folders.extend(expand(root, &table.members)?);
    let (mut members, mut errors) = (Vec::new(), Vec::new());
    let mut seen = std::collections::HashSet::new();
    let mut folders = std::collections::VecDeque::from(folders);
    while let Some(folder) = folders.pop_front() {
        if !seen.insert(folder.clone()) {
            continue;
        }
        match read_member(files, root, &folder) {
            Ok(member) => {
                folders.extend(implied_members(root, &member));
                members.push(member);
            }
            Err(more) => errors.extend(more),
        }
    }
    if members.is_empty() && errors.is_empty() {
        let error = Diagnostic::error(codes::WORKSPACE, "the workspace has no members")
            .label(table.span.at(root.file), "");
        errors.push(error.help("list the folders of its packages in `members`"));
    }
    if errors.is_empty() {
        Ok(members)
    } else {
        Err(errors)
    }
}

fn read_member(files: &mut Files, root: &Loaded, folder: &Utf8Path) -> Result<Rc<Spec>> {
    let loaded = files.manifest(folder)?;
    if let Some(table) = &loaded.manifest.workspace
        && folder != root.folder
    {
        let error = Diagnostic::error(codes::WORKSPACE, "a member cannot be a workspace too")
            .label(table.span.at(loaded.file), "");
        return fail(error.help("remove this table, or `exclude` the folder in the outer one"));
    }
    files.spec(folder, None)
}

fn implied_members(root: &Loaded, member: &Spec) -> Vec<Utf8PathBuf> {
    let paths = member
        .dependencies()
        .iter()
        .filter_map(|each| match &each.origin {
            Origin::Path(path) => Some(disk::real_path(&member.folder().join(path))),
            _ => None,
        });
    paths
        .filter(|folder| folder.starts_with(&root.folder) && !root.excludes(folder))
        .filter(|folder| folder.join(MANIFEST_FILE).is_file())
        .collect()
}

fn default_members(
    root: &Loaded,
    members: &[Rc<Spec>],
    current: &Utf8Path,
) -> Result<Vec<Rc<Spec>>> {
    let in_folder = |folder: &Utf8Path| members.iter().find(|m| m.folder() == folder).cloned();
    let table = root.manifest.workspace.as_ref();
    let listed = table.map_or(&[][..], |table| &table.default_members);
    if current != root.folder || listed.is_empty() {
        return Ok(in_folder(current).map_or_else(|| members.to_vec(), |own| vec![own]));
    }
    let folders = expand(root, listed)?;
    let stray = folders.iter().find(|folder| in_folder(folder).is_none());
    if stray.is_some() || folders.is_empty() {
        let message = "`default-members` must name members of the workspace";
        let error = Diagnostic::error(codes::WORKSPACE, message);
        return fail(error).map_err(placed(listed[0].span.at(root.file)));
    }
    let wanted = |member: &&Rc<Spec>| folders.contains(&member.loaded.folder);
    Ok(members.iter().filter(wanted).cloned().collect())
}

/// A plain path must hold a package. A pattern takes the folders that do.
fn expand(root: &Loaded, patterns: &[Spanned<String>]) -> Result<Vec<Utf8PathBuf>> {
    let (mut folders, mut errors) = (Vec::new(), Vec::new());
    for Spanned { value, span } in patterns {
        let error =
            |message| Diagnostic::error(codes::WORKSPACE, message).label(span.at(root.file), "");
        let plain = root.folder.join(value);
        if plain.join(MANIFEST_FILE).is_file() {
            folders.push(disk::real_path(&plain));
            continue;
        }
        if !value.contains(['*', '?', '[']) {
            errors.push(error(format!(
                "the member `{value}` has no `{MANIFEST_FILE}`"
            )));
            continue;
        }
        let pattern = Utf8PathBuf::from(glob::Pattern::escape(root.folder.as_str())).join(value);
        match glob::glob(pattern.join(MANIFEST_FILE).as_str()) {
            Ok(matches) => {
                let manifests = matches.filter_map(|path| Utf8PathBuf::try_from(path.ok()?).ok());
                let found = manifests.filter_map(|path| path.parent().map(disk::real_path));
                folders.extend(
                    found.filter(|folder| !root.excludes(folder) && !is_copy(root, folder)),
                );
            }
            Err(why) => errors.push(error(format!("`{value}` is not a pattern: {}", why.msg))),
        }
    }
    if errors.is_empty() {
        Ok(folders)
    } else {
        Err(errors)
    }
}

/// What mcspec itself has put under the root is no member, whatever pattern matches it.
fn is_copy(root: &Loaded, folder: &Utf8Path) -> bool {
    let mut between = folder.ancestors().take_while(|above| *above != root.folder);
    folder.starts_with(root.folder.join("target")) || between.any(crate::store::seal::is_sealed)
}

fn not_a_member(root: &Loaded, folder: &Utf8Path) -> Diagnostic {
    let path = disk::relative(folder, &root.folder);
    let above = root.shown_folder.join(MANIFEST_FILE);
    let message = format!("`{path}` is not a member of the workspace around it, and stands alone");
    Diagnostic::warning(codes::NOT_A_MEMBER, message).help(format!(
        "add \"{path}\" to `members` or to `exclude` in `{above}`"
    ))
}
