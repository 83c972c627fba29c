//! Which files go into a package's archive.

use crate::error::{Result, cannot, fail};
use crate::files::Spec;
use crate::git::Git;
use crate::store::archive::{self, MAX_FILES, MAX_UNPACKED_BYTES};
use crate::store::seal;
use crate::{LOCK_FILE, MANIFEST_FILE, codes, disk, words};
use camino::{Utf8Path, Utf8PathBuf};
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use mcspec_syntax::Diagnostic;
use std::collections::BTreeMap;

/// The paths inside the package, sorted. `target` is where archives are written.
pub fn list(spec: &Spec, target: &Utf8Path) -> Result<Vec<String>> {
    let (include, exclude) = (patterns(spec, "include")?, patterns(spec, "exclude")?);
    let top = spec.folder();
    // As in cargo, git has no say over a package that it ignores as a whole.
    let tracked = include.is_empty() && {
        let mut first_level = walker(top, target).max_depth(Some(1)).build();
        first_level.any(|entry| entry.is_ok_and(|entry| entry.file_name() == MANIFEST_FILE))
    };
    let mut paths = vec![MANIFEST_FILE.to_owned()];
    for entry in walker(top, target)
        .git_ignore(tracked)
        .hidden(include.is_empty())
        .build()
    {
        let entry = entry.map_err(cannot("read", top))?;
        let Some(kind) = entry.file_type().filter(|kind| !kind.is_dir()) else {
            continue;
        };
        let full = Utf8PathBuf::from(entry.path().to_string_lossy().into_owned());
        let path = disk::relative(&full, top).into_string();
        let matches = |patterns: &Gitignore| {
            patterns
                .matched_path_or_any_parents(&path, false)
                .is_ignore()
        };
        let left_out = (!include.is_empty() && !matches(&include)) || matches(&exclude);
        if left_out || [MANIFEST_FILE, LOCK_FILE].contains(&path.as_str()) {
            continue;
        }
        let why = if kind.is_symlink() {
            "it is a link"
        } else if !kind.is_file() {
            "it is not a regular file"
        } else if !archive::is_plain(&path) {
            "its name would not work on every system"
        } else {
            paths.push(path);
            continue;
        };
        let error = Diagnostic::error(
            codes::UNPUBLISHABLE,
            format!("cannot package `{path}`: {why}"),
        );
        return fail(error.help("replace it, or list it under `exclude` in `[package]`"));
    }
    paths.sort();
    Ok(paths)
}

/// The content of each of `paths`, within the limits that unpacking has.
pub fn read(spec: &Spec, paths: &[String]) -> Result<BTreeMap<String, Vec<u8>>> {
    if paths.len() > MAX_FILES {
        return too_large(spec, format!("it has more than {MAX_FILES} files"));
    }
    let (mut files, mut size) = (BTreeMap::new(), 0);
    for path in paths {
        let full = spec.folder().join(path);
        size += full.metadata().map_err(cannot("read", &full))?.len();
        if size > MAX_UNPACKED_BYTES {
            return too_large(
                spec,
                format!("with `{path}`, {}", disk::too_large(MAX_UNPACKED_BYTES)),
            );
        }
        files.insert(
            path.clone(),
            std::fs::read(&full).map_err(cannot("read", &full))?,
        );
    }
    Ok(files)
}

pub fn too_large<T>(spec: &Spec, why: String) -> Result<T> {
    let error = Diagnostic::error(
        codes::UNPUBLISHABLE,
        format!("cannot package `{}`: {why}", spec.name),
    );
    fail(error.help("leave files out with `exclude`; `mcspec package --list` shows what is in"))
}

/// A model whose file stayed behind could not be checked by anyone else.
pub fn check_models(spec: &Spec, paths: &[String]) -> Result<()> {
    for path in spec
        .loaded
        .manifest
        .models
        .iter()
        .flat_map(|model| &model.paths)
    {
        let real = disk::real_path(&spec.folder().join(&path.value));
        let inside = disk::relative(&real, spec.folder()).into_string();
        if !paths.contains(&inside) || Utf8Path::new(&path.value).is_absolute() {
            let message = format!("the model's file `{}` is not in the package", path.value);
            let error = Diagnostic::error(codes::UNPUBLISHABLE, message)
                .label(path.span.at(spec.loaded.file), "");
            return fail(error.help(
                "`mcspec package --list` shows what is; see `include`, `exclude` and `.gitignore`",
            ));
        }
    }
    Ok(())
}

/// A warning if git has commits here, and some of `paths` differ from the last one.
pub fn uncommitted(spec: &Spec, paths: &[String]) -> Option<Diagnostic> {
    let git = || Git::new().args(["-C", spec.folder().as_str(), "--no-optional-locks"]);
    let changed = git()
        .args(["diff", "--name-only", "--relative", "-z", "HEAD", "--"])
        .text()
        .ok()?;
    let new = git()
        .args(["ls-files", "--others", "--exclude-standard", "-z"])
        .text()
        .ok()?;
    let differing = changed.split('\0').chain(new.split('\0'));
    let differing: Vec<_> = differing
        .filter(|path| paths.iter().any(|own| own == path))
        .collect();
    let message = format!(
        "the package has changes that are not committed, in {}",
        words::list(&differing)
    );
    let warning =
        Diagnostic::warning(codes::UNCOMMITTED, message).help("`--allow-dirty` silences this");
    (!differing.is_empty()).then_some(warning)
}

/// Skips output, other packages and registries.
fn walker(top: &Utf8Path, target: &Utf8Path) -> ignore::WalkBuilder {
    let outputs = [top.join("target"), target.to_owned()];
    let mut walker = ignore::WalkBuilder::new(top);
    walker.ignore(false).git_global(false).git_exclude(false);
    walker.filter_entry(move |entry| {
        let Some(path) = Utf8Path::from_path(entry.path()) else {
            return true;
        };
        let registry = path.join("registry.json").is_file() && path.join("index").is_dir();
        let other = path.join(MANIFEST_FILE).exists() || seal::is_sealed(path) || registry;
        !other && entry.file_name() != ".git" && !outputs.iter().any(|output| output == path)
    });
    walker
}

fn patterns(spec: &Spec, key: &str) -> Result<Gitignore> {
    let invalid = |why: ignore::Error| {
        let error = Diagnostic::error(
            codes::INVALID_VALUE,
            format!("`{key}` has a wrong pattern: {why}"),
        );
        vec![error.label(spec.table.fields[key].span.at(spec.loaded.file), "")]
    };
    let mut builder = GitignoreBuilder::new("");
    for pattern in spec.table.list(key) {
        let rooted = pattern.strip_prefix("./").map(|rest| format!("/{rest}"));
        builder
            .add_line(None, rooted.as_ref().unwrap_or(pattern))
            .map_err(invalid)?;
    }
    builder.build().map_err(invalid)
}
