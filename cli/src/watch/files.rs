//! Tells when a file that a check has read may have changed.
//!
//! It watches folders, never files, since editors save by renaming a new file over the old.

use crate::shell::lock;
use camino::Utf8Path;
use mcspec_build::is_source_file;
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub struct Watcher {
    system: Mutex<RecommendedWatcher>,
    interests: Arc<Mutex<Interests>>,
}

/// All as [`real`] gives them.
#[derive(Default)]
struct Interests {
    manifests: BTreeSet<PathBuf>,
    source_folders: BTreeSet<PathBuf>,
    /// Where mcspec itself writes.
    ignored: BTreeSet<PathBuf>,
}

impl Watcher {
    pub fn new(on_change: impl Fn() + Send + 'static) -> notify::Result<Watcher> {
        let interests = Arc::new(Mutex::new(Interests::default()));
        let shared = interests.clone();
        let system = notify::recommended_watcher(move |event: notify::Result<Event>| {
            // An error may stand for an event that was lost.
            if event.ok().is_none_or(|event| lock(&shared).concern(&event)) {
                on_change();
            }
        })?;
        Ok(Watcher {
            system: Mutex::new(system),
            interests,
        })
    }

    /// Gives whether it is new.
    pub fn follow_manifest(&self, manifest: &Path) -> notify::Result<bool> {
        let (folder, name) = (manifest.parent().unwrap_or(manifest), manifest.file_name());
        let link = real(folder).join(name.unwrap_or_default());
        let mut new = false;
        for file in [link, real(manifest)] {
            new |= lock(&self.interests).manifests.insert(file.clone());
            self.watch(file.parent().unwrap_or(&file))?;
        }
        Ok(new)
    }

    pub fn follow_sources(&self, folder: &Path) -> notify::Result<()> {
        let folder = real(folder);
        lock(&self.interests).source_folders.insert(folder.clone());
        self.watch(&folder)
    }

    /// Forgets the source folders, which a check is about to name again.
    pub fn restart<'a>(&self, ignored: impl IntoIterator<Item = &'a Path>) {
        let mut interests = lock(&self.interests);
        interests.source_folders.clear();
        interests.ignored = ignored.into_iter().map(real).collect();
    }

    /// Always anew, as a folder that was replaced has lost its watch. For one that is missing, it
    /// watches where it would appear.
    fn watch(&self, folder: &Path) -> notify::Result<()> {
        let mut result = Ok(());
        for folder in folder.ancestors().filter(|folder| folder.is_dir()) {
            result = lock(&self.system).watch(folder, RecursiveMode::NonRecursive);
            if result.is_ok() || folder.is_dir() {
                break;
            }
        }
        result
    }
}

impl Interests {
    fn concern(&self, event: &Event) -> bool {
        let reads = matches!(event.kind, EventKind::Access(_));
        event.need_rescan() || (!reads && event.paths.iter().any(|path| self.include(path)))
    }

    fn include(&self, path: &Path) -> bool {
        let leads_to = |paths: &BTreeSet<PathBuf>| {
            let next = paths.range(path.to_owned()..).next();
            next.is_some_and(|next| next.starts_with(path))
        };
        if leads_to(&self.manifests) || leads_to(&self.source_folders) {
            return true;
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        path.parent()
            .is_some_and(|folder| self.source_folders.contains(folder))
            && !name.starts_with('.')
            && !self.ignored.iter().any(|ignored| ignored.starts_with(path))
            && (is_source_file(Utf8Path::new(&name)) || path.is_dir())
    }
}

/// Absolute and free of links, as far as it exists.
fn real(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let resolved = path.ancestors().find_map(|known| {
        let rest = path.strip_prefix(known).ok()?;
        Some(known.canonicalize().ok()?.iter().chain(rest).collect())
    });
    resolved.unwrap_or(path)
}
