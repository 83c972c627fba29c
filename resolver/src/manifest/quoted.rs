use mcspec_syntax::{FileId, Sources, Span};

/// Code that stands inside the manifest, and knows where each of its bytes was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Quoted {
    pub text: String,
    /// The offset in the manifest of each byte of `text`, and of its end.
    pub offsets: Vec<u32>,
    /// Of the whole value, with its quotes.
    pub span: Span,
}

impl Quoted {
    /// Gives the text a number of its own, such that messages about it point into `manifest`.
    pub fn add_to(&self, sources: &mut Sources, manifest: FileId) -> FileId {
        sources.add_quoted(manifest, &self.text, self.offsets.clone())
    }

    /// A text that stands for the value at `span` as a whole.
    pub(super) fn standing_for(text: String, span: Span) -> Quoted {
        let mut offsets = vec![span.start; text.len()];
        offsets.push(span.end);
        Quoted {
            text,
            offsets,
            span,
        }
    }

    /// `text` is the meaning of the TOML string at `span` of `document`.
    pub(super) fn string(text: String, span: Span, document: &str) -> Quoted {
        let written = document.get(span.range());
        match written.and_then(|written| align(&text, written)) {
            Some(offsets) => Quoted {
                offsets: offsets.iter().map(|at| span.start + *at as u32).collect(),
                text,
                span,
            },
            None => Quoted::standing_for(text, span),
        }
    }
}

/// Where each byte of `text`, and its end, stands in the string as it was `written`.
fn align(text: &str, written: &str) -> Option<Vec<usize>> {
    let multiline = written.starts_with("\"\"\"") || written.starts_with("'''");
    let escapes = written.starts_with('"');
    let mut at = if multiline { 3 } else { 1 };
    if multiline && written.get(at..)?.starts_with('\n') {
        at += 1;
    }
    let mut offsets = Vec::with_capacity(text.len() + 1);
    for character in text.chars() {
        let mut rest = written.get(at..)?;
        while escapes && let Some(after) = after_line_join(rest) {
            at += rest.len() - after.len();
            rest = after;
        }
        let size = character.len_utf8();
        if escapes && rest.starts_with('\\') {
            offsets.extend(std::iter::repeat_n(at, size));
            at += match rest.as_bytes().get(1)? {
                b'x' => 4,
                b'u' => 6,
                b'U' => 10,
                _ => 2,
            };
        } else {
            offsets.extend(at..at + size);
            at += size;
        }
    }
    offsets.push(at);
    Some(offsets)
}

/// A backslash that ends a line hides the white space after it.
fn after_line_join(rest: &str) -> Option<&str> {
    let after = rest.strip_prefix('\\')?.trim_start_matches([' ', '\t']);
    Some(
        after
            .strip_prefix('\n')?
            .trim_start_matches([' ', '\t', '\n']),
    )
}
