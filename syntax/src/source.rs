use crate::{FileId, Location, Span};
use std::sync::{Arc, OnceLock};

/// Every text of one run, by number.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    texts: Vec<Text>,
}

/// A place as people count it: lines and characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
struct Text {
    name: String,
    text: Arc<str>,
    line_starts: OnceLock<Vec<u32>>,
    /// For a text quoted inside another: that one, and the offset there of each byte and of the end.
    host: Option<(FileId, Vec<u32>)>,
}

impl Sources {
    /// Adds a text under the name that messages show.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Arc<str>>) -> FileId {
        let (name, text) = (name.into(), text.into());
        self.texts.push(Text {
            name,
            text,
            line_starts: OnceLock::new(),
            host: None,
        });
        FileId(self.texts.len() as u32 - 1)
    }

    /// Adds a text that is quoted inside `host`, such as a formula in a manifest, so that messages
    /// point into `host`. `offsets` has the offset there of each byte of `text`, and of its end.
    pub fn add_quoted(&mut self, host: FileId, text: &str, offsets: Vec<u32>) -> FileId {
        let file = self.add(self.name(host).to_owned(), text);
        self.texts[file.0 as usize].host = Some((host, offsets));
        file
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.texts[file.0 as usize].name
    }

    pub fn text(&self, file: FileId) -> &Arc<str> {
        &self.texts[file.0 as usize].text
    }

    /// The same place in a real file, within its bounds and on character boundaries.
    pub fn resolve(&self, location: Location) -> Location {
        let Text { text, host, .. } = &self.texts[location.file.0 as usize];
        let start = text.floor_char_boundary(location.span.start as usize);
        let end = text
            .ceil_char_boundary(location.span.end as usize)
            .max(start);
        let Some((host, offsets)) = host else {
            return Span::from(start..end).at(location.file);
        };
        let moved = |at: usize| offsets.get(at).or(offsets.last()).copied().unwrap_or(0);
        self.resolve(
            Span {
                start: moved(start),
                end: moved(end),
            }
            .at(*host),
        )
    }

    pub fn position(&self, location: Location) -> Position<'_> {
        let Location { file, span } = self.resolve(location);
        let source = &self.texts[file.0 as usize];
        let starts = source.line_starts.get_or_init(|| {
            let breaks = source.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(breaks).collect()
        });
        let line = starts.partition_point(|&start| start <= span.start);
        let before = &source.text[starts[line - 1] as usize..span.start as usize];
        Position {
            file: &source.name,
            line,
            column: before.chars().count() + 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let mut sources = Sources::default();
        let file = sources.add("a.mcs", "one\néé x");
        let position = sources.position(Span::from(9..10).at(file));
        assert_eq!(
            position,
            Position {
                file: "a.mcs",
                line: 2,
                column: 4
            }
        );
    }

    #[test]
    fn a_quoted_text_points_into_its_host() {
        let mut sources = Sources::default();
        let host = sources.add("mcspec.toml", "\np = \"a\\tb\"");
        let quoted = sources.add_quoted(host, "a\tb", vec![6, 7, 9, 10]);
        let position = sources.position(Span::from(2..3).at(quoted));
        assert_eq!(
            position,
            Position {
                file: "mcspec.toml",
                line: 2,
                column: 9
            }
        );
    }
}
