use crate::{Diagnostic, FileId, Level, Sources};
use annotate_snippets::{self as snippets, AnnotationKind, Group, Patch, Renderer, Snippet};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colors {
    Plain,
    Ansi,
}

/// The diagnostic with its source excerpts, without a final line break.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, colors: Colors) -> String {
    let level = match diagnostic.level {
        Level::Error => snippets::Level::ERROR,
        Level::Warning => snippets::Level::WARNING,
    };
    let title = level
        .primary_title(printable(&diagnostic.message))
        .id(&diagnostic.code);
    let mut main = Group::with_title(title);
    let places: Vec<_> = diagnostic
        .labels
        .iter()
        .map(|l| sources.resolve(l.location))
        .collect();
    let mut files: Vec<FileId> = Vec::new();
    for place in &places {
        if !files.contains(&place.file) {
            files.push(place.file);
        }
    }
    for file in files {
        let labels = places.iter().zip(&diagnostic.labels).enumerate();
        let marks =
            labels
                .filter(|(_, (place, _))| place.file == file)
                .map(|(i, (place, label))| {
                    let kind = if i == 0 {
                        AnnotationKind::Primary
                    } else {
                        AnnotationKind::Context
                    };
                    let text = Some(printable(&label.message)).filter(|text| !text.is_empty());
                    kind.span(place.span.range()).label(text)
                });
        main = main.element(excerpt(sources, file).annotations(marks));
    }
    let notes = diagnostic
        .notes
        .iter()
        .map(|text| snippets::Level::NOTE.message(printable(text)));
    let helps = diagnostic
        .helps
        .iter()
        .map(|text| snippets::Level::HELP.message(printable(text)));
    let mut groups = vec![main.elements(notes.chain(helps))];
    for edit in &diagnostic.suggestions {
        let place = sources.resolve(edit.location);
        let patch = Patch::new(place.span.range(), printable(&edit.replacement));
        let title = snippets::Level::HELP.secondary_title(printable(&edit.message));
        groups.push(title.element(excerpt(sources, place.file).patch(patch)));
    }
    match colors {
        Colors::Plain => Renderer::plain().render(&groups),
        Colors::Ansi => Renderer::styled().render(&groups),
    }
}

/// The text with its control characters spelled out, so that it cannot drive a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let hidden = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(hidden) {
        return text.into();
    }
    let spelled = |c: char| {
        if hidden(c) {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    text.chars().map(spelled).collect()
}

fn excerpt<T: Clone>(sources: &Sources, file: FileId) -> Snippet<'_, T> {
    Snippet::source(&**sources.text(file)).path(printable(sources.name(file)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Span;

    #[test]
    fn an_error_shows_its_code_place_and_cure() {
        let mut sources = Sources::default();
        let file = sources.add("src/main.mcs", "init redy; // \u{1b}[2J\n");
        let place = Span::from(5..9).at(file);
        let error = Diagnostic::error("E0201", "cannot find `redy`")
            .label(place, "not found")
            .suggest("a variable has a similar name", place, "ready");
        let text = render(&error, &sources, Colors::Plain);
        assert!(text.starts_with("error[E0201]: cannot find `redy`\n --> src/main.mcs:1:6\n"));
        assert!(text.contains("init ready;"), "{text}");
        assert!(!text.contains('\u{1b}'), "{text}");
    }
}
