use super::{Effect, edit};
use crate::context::Context;
use crate::error::{Result, cannot, fail, with_nearest};
use crate::files::Spec;
use crate::manifest::DependencyKind;
use crate::{Events, MANIFEST_FILE, Request, codes};
use mcspec_syntax::{Diagnostic, Sources};
use std::ops::Range;
use toml_edit::{Document, Item, TableLike, TomlError};

/// Works even where the other dependencies do not resolve, since it may be part of the cure.
pub fn remove(
    request: &Request,
    keys: &[String],
    kind: DependencyKind,
    effect: Effect,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<()> {
    Context::run(request, sources, events, |context, workspace| {
        let member = workspace.select_one(request)?;
        let mut text = context.files.sources.text(member.loaded.file).to_string();
        for key in keys {
            check_present(&member, key, kind)?;
            text =
                without(&text, kind.table(), key).map_err(cannot("edit", MANIFEST_FILE.into()))?;
        }
        if let Err(errors) = context.rewrite_manifest(&member, &text, effect) {
            if request.locked || errors.iter().any(|error| error.code == codes::FILES) {
                return Err(errors);
            }
            if effect == Effect::Apply {
                edit::save(member.folder(), &text)?;
            }
            let message = "the other dependencies do not resolve, so the lockfile is unchanged";
            let warning = Diagnostic::warning(codes::LOCK_NOT_SAVED, message);
            context.warn(
                errors
                    .into_iter()
                    .fold(warning, |warning, why| warning.note(why.message)),
            );
        }
        for key in keys {
            events.status("Removed", &format!("{key} from {}", kind.table()));
        }
        Ok(())
    })
}

fn check_present(member: &Spec, key: &str, kind: DependencyKind) -> Result<()> {
    let named = || member.dependencies().iter().filter(|each| each.key == key);
    if named().any(|each| each.kind == kind) {
        return Ok(());
    }
    let message = format!(
        "`{key}` is not in `[{}]` of `{}`",
        kind.table(),
        member.name
    );
    let error = Diagnostic::error(codes::USAGE, message);
    fail(match named().next().map(|each| each.kind) {
        Some(DependencyKind::Dev) => error.help("it is a dev-dependency; add `--dev`"),
        Some(DependencyKind::Normal) => error.help("it is a normal dependency; leave out `--dev`"),
        None => with_nearest(
            error,
            key,
            member.dependencies().iter().map(|each| each.key.as_str()),
        ),
    })
}

/// Deletes the entry's own lines. Editing the tree would also take the comments above them.
fn without(text: &str, table: &str, key: &str) -> Result<String, TomlError> {
    let document = Document::parse(text)?;
    let Some(Item::Table(entries)) = document.get(table) else {
        let mut document = document.into_mut();
        document[table]
            .as_table_like_mut()
            .map(|entries| entries.remove(key));
        return Ok(document.to_string());
    };
    let mut spans = Vec::new();
    spans_of(entries, key, &mut spans);
    let mut start = 0;
    let kept = text.split_inclusive('\n').filter(|line| {
        let range = start..start + line.len();
        start = range.end;
        !spans
            .iter()
            .any(|span| span.start < range.end && range.start < span.end)
    });
    Ok(kept.collect())
}

fn spans_of(table: &dyn TableLike, key: &str, spans: &mut Vec<Range<usize>>) {
    let Some((key, item)) = table.get_key_value(key) else {
        return;
    };
    spans.extend(key.span());
    match item {
        Item::Table(inner) => inner
            .iter()
            .for_each(|(key, _)| spans_of(inner, key, spans)),
        _ => spans.extend(item.span()),
    }
}

#[cfg(test)]
mod tests {
    use super::without;

    #[test]
    fn every_form_of_entry_goes_and_other_comments_stay() {
        for entry in [
            "a = \"1\" # about a\n",
            "a = {\n  version = \"1\",\n}\n",
            "a.version = \"1\"\na.registry = \"team\"\n",
            "[dependencies.a]\nversion = \"1\"\n",
        ] {
            let text = format!("[dependencies]\nb = \"2\"\n# above\n{entry}# below\n");
            let left = without(&text, "dependencies", "a").unwrap();
            assert_eq!(left, "[dependencies]\nb = \"2\"\n# above\n# below\n");
        }
        let left = without(
            "dependencies = { a = \"1\", b = \"2\" }\n",
            "dependencies",
            "a",
        );
        assert_eq!(left.unwrap(), "dependencies = { b = \"2\" }\n");
    }
}
