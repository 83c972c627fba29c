//! The files that hold a model's traces.

use crate::codes;
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_cache::Key;
use mcspec_syntax::Diagnostic;
use std::collections::HashSet;
use std::{fs, io};
use walkdir::WalkDir;

/// Within the target folder.
pub(crate) const TRACES_FOLDER: &str = "traces";

const EXTENSION: &str = ".itf.json";

/// Removes every trace from a target folder, and the folders that this leaves empty.
pub fn remove_traces(target_dir: &Utf8Path) -> io::Result<()> {
    for entry in WalkDir::new(target_dir.join(TRACES_FOLDER)).contents_first(true) {
        let entry = entry?;
        if entry.file_type().is_dir() {
            // It stays if it holds something else.
            let _ = fs::remove_dir(entry.path());
        } else if entry
            .file_name()
            .as_encoded_bytes()
            .ends_with(EXTENSION.as_bytes())
        {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

pub(crate) struct TraceFolder {
    folder: Utf8PathBuf,
    /// By property.
    files: Vec<String>,
}

impl TraceFolder {
    /// Removes the traces of properties that the model no longer has.
    pub fn open(folder: Utf8PathBuf, properties: &[&str]) -> TraceFolder {
        let files: Vec<String> = file_names(properties)
            .map(|name| name + EXTENSION)
            .collect();
        let current: HashSet<&str> = files.iter().map(String::as_str).collect();
        for entry in folder.read_dir_utf8().into_iter().flatten().flatten() {
            if entry.file_name().ends_with(EXTENSION) && !current.contains(entry.file_name()) {
                // Nothing points to a file that stays.
                let _ = fs::remove_file(entry.path());
            }
        }
        TraceFolder { folder, files }
    }

    /// Saves the property's trace, or removes the old one if there is none. Fails with a warning.
    pub fn replace(
        &self,
        property: usize,
        text: Option<&str>,
    ) -> Result<Option<Utf8PathBuf>, Diagnostic> {
        let path = self.folder.join(&self.files[property]);
        let saved = text.map(|text| self.save(&path, text));
        if let Some(Ok(())) = saved {
            return Ok(Some(path));
        }
        // Most often there is none.
        let _ = fs::remove_file(&path);
        saved.transpose().map(|_| None).map_err(|error| {
            Diagnostic::warning(
                codes::TRACE_NOT_SAVED,
                format!("cannot save `{path}`: {error}"),
            )
        })
    }

    /// A reader sees the old file or the new, never a part of one.
    fn save(&self, path: &Utf8Path, text: &str) -> io::Result<()> {
        if holds(path, text) {
            return Ok(());
        }
        let draft = self.folder.join(format!(".{}.tmp", std::process::id()));
        fs::create_dir_all(&self.folder)?;
        let saved = fs::write(&draft, text).and_then(|()| fs::rename(&draft, path));
        saved.inspect_err(|_| drop(fs::remove_file(draft)))
    }
}

/// A name for each that every file system takes, and tells from the others. It is the name itself
/// where that will do.
pub(crate) fn file_names<'a>(names: &'a [&str]) -> impl Iterator<Item = String> + 'a {
    const MOST_CHARACTERS: usize = 48;
    let mut seen = HashSet::new();
    let folded = names.iter().map(|name| name.to_lowercase());
    let repeated: HashSet<String> = folded.filter(|name| !seen.insert(name.clone())).collect();
    names.iter().map(move |name| {
        let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let safe: String = words.join("-").chars().take(MOST_CHARACTERS).collect();
        let folded = name.to_lowercase();
        if safe == *name && !repeated.contains(&folded) && !is_windows_device(&folded) {
            return safe;
        }
        let hash = Key::builder("file name").part(name).finish().to_string();
        format!("{safe}+{}", &hash[..8])
    })
}

fn holds(path: &Utf8Path, text: &str) -> bool {
    let same_size = path
        .metadata()
        .is_ok_and(|file| file.len() == text.len() as u64);
    same_size && fs::read(path).is_ok_and(|old| old == text.as_bytes())
}

fn is_windows_device(name: &str) -> bool {
    let port = name.strip_suffix(|c: char| c.is_ascii_digit());
    matches!(name, "con" | "prn" | "aux" | "nul") || matches!(port, Some("com" | "lpt"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_safe_and_stay_distinct() {
        let long = ["é".repeat(300), "é".repeat(301)];
        let names = [
            "TypeOK", "a::b", "a-b", "m[N=-1]", "m[N=1]", "../..", "Up", "up", "nul", &long[0],
            &long[1],
        ];
        let files: Vec<String> = file_names(&names).collect();
        assert_eq!((files[0].as_str(), files[2].as_str()), ("TypeOK", "a-b"));
        assert!(files[1].starts_with("a-b+"));
        assert!(
            files
                .iter()
                .all(|f| f.len() < 200 && f != "nul" && !f.contains(['/', ':', '.']))
        );
        let distinct: HashSet<String> = files.iter().map(|file| file.to_lowercase()).collect();
        assert_eq!(distinct.len(), names.len());
    }
}
