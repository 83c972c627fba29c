use super::edit;
use crate::error::{Result, cannot};
use crate::files::Files;
use crate::workspace::Workspace;
use crate::{Events, MANIFEST_FILE, disk};
use camino::Utf8Path;
use mcspec_syntax::Sources;
use toml_edit::{Array, DocumentMut, Value, value};

/// Makes the new package in `folder` a member of the workspace around it, if there is one that
/// neither has nor excludes it.
pub fn enlist(folder: &Utf8Path, sources: &mut Sources, events: &dyn Events) -> Result<()> {
    let folder = disk::real_path(folder);
    let mut files = Files::new(sources, disk::real_path(".".into()));
    let Some(root) = files.enclosing_workspace(&folder, None)? else {
        return Ok(());
    };
    if Workspace::lists(&root, &folder) {
        return Ok(());
    }
    let shown = root.shown_folder.join(MANIFEST_FILE);
    let text = files.sources.text(root.file);
    let mut document: DocumentMut = text.parse().map_err(cannot("edit", &shown))?;
    let path = disk::relative(&folder, &root.folder);
    let members = document["workspace"]["members"].or_insert(value(Array::new()));
    if let Some(members) = members.as_array_mut() {
        append(members, path.as_str());
    }
    edit::save(&root.folder, &document.to_string())?;
    events.status("Added", &format!("`{path}` to the members in `{shown}`"));
    Ok(())
}

/// On a line of its own if the others are, and after the comment that ends the last one's.
fn append(members: &mut Array, path: &str) {
    let end = members.trailing().as_str().unwrap_or_default().to_owned();
    match end.rsplit_once('\n') {
        Some((comments, _)) => {
            let indent = format!("{comments}\n    ");
            members.push_formatted(Value::from(path).decorated(indent, ""));
            members.set_trailing("\n");
        }
        None => members.push(path),
    }
}
