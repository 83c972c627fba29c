//! Splits text into words, numbers and symbols.

use crate::codes;
use mcspec_syntax::{Diagnostic, FileId, Span};

/// Some are not Objective/MC, and are here so that an error can say what to write.
const PAIRS: [&str; 12] = [
    "..", "::", "==", "!=", "<=", ">=", "&&", "||", "++", "+=", "-=", ":=",
];
const KEYWORDS: [&str; 15] = [
    "as", "bool", "class", "else", "false", "if", "int", "run", "select", "times", "true", "use",
    "void", "while", "yield",
];

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// Empty at the end.
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn is_name(self) -> bool {
        self.text
            .starts_with(|c: char| c.is_alphabetic() || c == '_')
            && !self.is_keyword()
    }

    pub fn is_keyword(self) -> bool {
        KEYWORDS.contains(&self.text)
    }

    pub fn is_number(self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }
}

/// The tokens of a part of a text. The last is empty.
pub fn tokens<'a>(
    file: FileId,
    text: &'a str,
    part: Span,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Token<'a>> {
    let (mut rest, mut tokens) = (text[part.range()].trim_start(), Vec::new());
    while !rest.is_empty() {
        let start = part.end as usize - rest.len();
        let length = if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(inside) = rest.strip_prefix("/*") {
            inside.find("*/").map(|end| end + 4).unwrap_or_else(|| {
                let error = Diagnostic::error(codes::BAD_TOKEN, "this comment is never closed");
                errors.push(error.label(Span::from(start..start + 2).at(file), "it needs a `*/`"));
                rest.len()
            })
        } else {
            let text = &rest[..token_length(rest)];
            let span = Span::from(start..start + text.len());
            tokens.push(Token { text, span });
            text.len()
        };
        rest = rest[length..].trim_start();
    }
    let end = tokens.last().map_or(part.start, |last| last.span.end);
    let span = Span { start: end, end };
    tokens.push(Token { text: "", span });
    tokens
}

fn token_length(rest: &str) -> usize {
    let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
    match word.unwrap_or(rest.len()) {
        0 if PAIRS.iter().any(|pair| rest.starts_with(pair)) => 2,
        0 => rest.ceil_char_boundary(1),
        length => length,
    }
}
