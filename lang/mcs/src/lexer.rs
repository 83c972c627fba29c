//! Text to tokens, with brackets paired.

use crate::token::{Tok, Token};
use crate::{codes, pasted};
use logos::Logos;
use mcspec_syntax::{Diagnostic, FileId, Span};

/// How deep brackets and type arguments may nest.
pub const MAX_NESTING: usize = 256;
/// A file with more errors than this is probably not `.mcs` at all.
pub const MAX_ERRORS: usize = 50;

/// The tokens always end with [`Tok::End`].
pub fn lex(file: FileId, text: &str) -> (Vec<Token>, Vec<Diagnostic>) {
    let mut lexer = Tok::lexer(text);
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 4);
    let mut errors = Vec::new();
    let mut last_end = 0;
    while let Some(kind) = lexer.next().filter(|_| errors.len() < MAX_ERRORS) {
        let start = Span::from(lexer.span()).at(file);
        let unterminated = |what: &str| {
            Diagnostic::error(codes::UNTERMINATED, format!("this {what} never ends"))
                .label(start, "it starts here")
        };
        let rest = lexer.remainder();
        let line = || &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())];
        let kind = match kind {
            Ok(Tok::LineComment) => {
                lexer.bump(line().len());
                continue;
            }
            Ok(Tok::BlockComment) => match comment_length(rest) {
                Some(length) => {
                    lexer.bump(length);
                    continue;
                }
                None => {
                    errors.push(unterminated("comment").note("block comments nest"));
                    lexer.bump(rest.len());
                    Tok::Error
                }
            },
            Ok(Tok::Str) => match string_length(rest) {
                Some(length) => {
                    lexer.bump(length);
                    Tok::Str
                }
                None => {
                    errors.push(unterminated("string").note("a string stays on one line"));
                    lexer.bump(line().len());
                    Tok::Error
                }
            },
            Err(()) if lexer.slice().starts_with(pasted::is_curly_quote) => {
                let (error, _) = pasted::explain(lexer.slice(), start);
                errors.push(error.help("a string goes between straight quotes: `\"`"));
                let closes = |(_, c): &(usize, char)| pasted::is_curly_quote(*c) || *c == '"';
                if let Some((at, quote)) = line().char_indices().find(closes) {
                    lexer.bump(at + quote.len_utf8());
                }
                Tok::Error
            }
            Ok(Tok::Foreign) | Err(()) => {
                let (error, meant) = pasted::explain(lexer.slice(), start);
                errors.push(error);
                meant
            }
            Ok(kind) => kind,
        };
        let span = lexer.span();
        tokens.push(Token {
            kind,
            starts_line: tokens.is_empty() || text[last_end..span.start].contains(['\n', '\r']),
            partner: tokens.len() as u32,
            span: span.clone().into(),
        });
        last_end = span.end;
    }
    if let Some(too_deep) = pair_brackets(&mut tokens) {
        let message = format!("brackets nest more than {MAX_NESTING} deep");
        let error = Diagnostic::error(codes::TOO_DEEP, message)
            .label(tokens[too_deep].span.at(file), "")
            .help("name some of the parts with `let` or `fn`");
        errors.push(error);
        tokens.truncate(too_deep + 1);
        tokens[too_deep].kind = Tok::Error;
    }
    tokens.push(Token {
        kind: Tok::End,
        span: (last_end..last_end).into(),
        starts_line: true,
        partner: tokens.len() as u32,
    });
    (tokens, errors)
}

/// `None` if it is no number, and `i128::MAX` if it is too large even for that.
pub fn number(text: &str) -> Option<i128> {
    let (radix, digits) = match text.get(..2) {
        Some("0x") => (16, &text[2..]),
        Some("0o") => (8, &text[2..]),
        Some("0b") => (2, &text[2..]),
        _ => (10, text),
    };
    let mut value = None;
    for digit in digits.chars().filter(|&c| c != '_') {
        let shifted = value.unwrap_or(0i128).saturating_mul(radix.into());
        value = Some(shifted.saturating_add(digit.to_digit(radix)?.into()));
    }
    value
}

/// The value of a string token; `None` if it has an unknown escape.
pub fn string(text: &str) -> Option<String> {
    let mut value = String::new();
    let mut chars = text[1..text.len() - 1].chars();
    while let Some(c) = chars.next() {
        if c != '\\' {
            value.push(c);
            continue;
        }
        value.push(match chars.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '0' => '\0',
            c @ ('\\' | '"' | '\'') => c,
            kind @ ('u' | 'x') => {
                let rest = chars.as_str();
                let (digits, rest) = match kind {
                    'u' => rest.strip_prefix('{')?.split_once('}')?,
                    _ => rest.split_at_checked(2)?,
                };
                chars = rest.chars();
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            _ => return None,
        });
    }
    Some(value)
}

fn comment_length(rest: &str) -> Option<usize> {
    let (mut depth, mut at) = (1usize, 0);
    while depth > 0 {
        match rest.as_bytes().get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

fn string_length(rest: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        match rest.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\n' | b'\r' => return None,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// Gives the position of the first bracket that is too deep, if any.
fn pair_brackets(tokens: &mut [Token]) -> Option<usize> {
    let mut open: Vec<usize> = Vec::new();
    for at in 0..tokens.len() {
        let kind = tokens[at].kind;
        if kind.closer().is_some() {
            if open.len() == MAX_NESTING {
                return Some(at);
            }
            open.push(at);
        } else if kind.is_closer() {
            // Only a brace closes what was left open inside it.
            let reach = if kind == Tok::CloseBrace { 0 } else { 1 };
            let from = open.len().saturating_sub(1) * reach;
            let closes = |&opener: &usize| tokens[opener].kind.closer() == Some(kind);
            if let Some(found) = open[from..].iter().rposition(closes) {
                tokens[open[from + found]].partner = at as u32;
                open.truncate(from + found);
            }
        }
    }
    None
}
