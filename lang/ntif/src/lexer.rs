//! Text to tokens.

use crate::codes;
use crate::report::{MAX_DIAGNOSTICS, Report};
use mcspec_syntax::{Diagnostic, Span};

const KEYWORDS: &[&str] = &[
    "and", "any", "case", "div", "do", "else", "elsif", "end", "false", "for", "from", "hide",
    "if", "in", "is", "mod", "not", "null", "or", "process", "reset", "select", "stop", "system",
    "then", "to", "true", "use", "var", "where", "while",
];

/// Each before those that it starts with.
const SYMBOLS: &[&str] = &[
    "|||", "..=", "||", "..", "::", ":=", "->", "<>", "<=", ">=", "[]", "(", ")", "[", "]", ",",
    ";", ":", ".", "|", "!", "?", "=", "<", ">", "+", "-", "*",
];

/// What other languages write, and what NTIF does.
const HABITS: &[(&str, &str)] = &[
    ("==", "="),
    ("!=", "<>"),
    ("&&", "and"),
    ("=>", "->"),
    ("//", "--"),
    ("/*", "(*"),
    ("/", "div"),
    ("%", "mod"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    Text,
    /// A keyword or a symbol.
    Fixed,
    /// Already reported.
    Bad,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// The tokens of a part of `text`, and then [`Kind::End`].
pub fn lex<'a>(text: &'a str, part: Span, report: &mut Report) -> Vec<Token<'a>> {
    let (mut tokens, mut rest) = (Vec::new(), &text[part.range()]);
    let mut last_end = part.start as usize;
    loop {
        rest = rest.trim_start();
        if rest.is_empty() || report.errors >= MAX_DIAGNOSTICS {
            break;
        }
        let start = part.end as usize - rest.len();
        let (kind, length) = next(rest, start, report);
        let (text, after) = rest.split_at(length);
        if let Some(kind) = kind {
            last_end = start + length;
            let span = Span::from(start..last_end);
            tokens.push(Token { kind, text, span });
        }
        rest = after;
    }
    tokens.push(Token {
        kind: Kind::End,
        text: "",
        span: Span::from(last_end..last_end),
    });
    tokens
}

/// The kind and the length of what `rest` starts with; a comment has no kind.
fn next(rest: &str, start: usize, report: &mut Report) -> (Option<Kind>, usize) {
    let span = |length: usize| Span::from(start..start + length);
    let until = |ends: fn(char) -> bool| rest.find(ends).unwrap_or(rest.len());
    let line = || until(|c| c == '\n' || c == '\r');
    let first = rest.chars().next().unwrap_or_default();
    if rest.starts_with("--") {
        return (None, line());
    }
    if let Some(inside) = rest.strip_prefix("(*") {
        if let Some(end) = inside.find("*)") {
            return (None, end + 4);
        }
        let label = "no `*)` follows";
        report.error(codes::BAD_TOKEN, "this comment never ends", span(2), label);
        return (Some(Kind::Bad), rest.len());
    }
    if first == '"' {
        let end = rest[1..].find(['"', '\n', '\r']);
        if let Some(end) = end.filter(|end| rest[end + 1..].starts_with('"')) {
            return (Some(Kind::Text), end + 2);
        }
        report.error(codes::BAD_TOKEN, "this string never ends", span(1), "");
        return (Some(Kind::Bad), line());
    }
    if first.is_alphanumeric() || first == '_' {
        let length = until(|c| !c.is_alphanumeric() && c != '_');
        let kind = match KEYWORDS.contains(&&rest[..length]) {
            _ if first.is_ascii_digit() => Kind::Number,
            true => Kind::Fixed,
            false => Kind::Name,
        };
        return (Some(kind), length);
    }
    if let Some(&(habit, own)) = HABITS.iter().find(|(habit, _)| rest.starts_with(habit)) {
        let at = report.at(span(habit.len()));
        let error = Diagnostic::error(codes::BAD_TOKEN, format!("NTIF has no `{habit}`"));
        report.add(
            error
                .label(at, "")
                .suggest(format!("write `{own}`"), at, own),
        );
        return match own {
            "--" => (None, line()),
            _ => (Some(Kind::Bad), habit.len()),
        };
    }
    if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
        return (Some(Kind::Fixed), symbol.len());
    }
    let message = format!("unexpected character `{}`", first.escape_debug());
    report.error(codes::BAD_TOKEN, message, span(first.len_utf8()), "");
    (Some(Kind::Bad), first.len_utf8())
}
