//! Splits text into tokens, and takes out the `use` lines.

use crate::codes;
use mcspec_front::UsePath;
use mcspec_syntax::{Diagnostic, FileId, Span};

const SYMBOL_CHARACTERS: &str = "!%&$#+-/:<=>?@\\~`^|*";

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "->", "..", ":=", "==", ":", "|", "_", "FUN_TO_MAP", "MAP_TO_FUN", "REL_TO_SET", "SET_TO_REL",
    "block", "case", "choose", "datatype", "derived", "do", "dynamic", "else", "elseif", "end",
    "endblock", "endcase", "endchoose", "enddo", "endif", "endlet", "endvar", "exists", "external",
    "fn", "forall", "freetype", "function", "if", "in", "initially", "let", "of", "op", "op_l",
    "op_r", "otherwise", "predicate", "relation", "rule", "simultaneous", "skip", "static", "then",
    "tn", "transition", "typealias", "var", "with",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// A keyword or a punctuation mark.
    Reserved,
    /// Of letters or of symbols.
    Name,
    TypeVariable,
    Literal(Literal),
    /// Already reported.
    Error,
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    /// As [`encode_float`](mcspec_ir::interp::encode_float) has it.
    Float(i64),
    Str(String),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The tokens of a part of `text`, of which the last is the end.
pub fn lex(file: FileId, text: &str, part: Span) -> (Vec<Token>, Vec<Diagnostic>) {
    let mut lexer = Lexer {
        file,
        text: &text[..part.end as usize],
        at: part.start as usize,
        comments_nest: true,
        errors: Vec::new(),
    };
    let mut tokens = Vec::new();
    while let Some(first) = lexer.skip_blanks() {
        let start = lexer.at;
        let kind = lexer.token(first);
        let span = Span::from(start..lexer.at);
        tokens.push(Token { kind, span });
    }
    let end = tokens.last().map_or(part.start, |last| last.span.end);
    tokens.push(Token {
        kind: Kind::End,
        span: Span { start: end, end },
    });
    (tokens, lexer.errors)
}

/// Removes each line that is just `use a::b`. Anywhere else, `use` is a name like any other.
pub fn take_uses(tokens: &mut Vec<Token>, text: &str) -> Vec<UsePath> {
    let word = |token: &Token| &text[token.span.range()];
    let on_one_line = |a: &Token, b: &Token| {
        b.kind != Kind::End && !text[a.span.end as usize..b.span.start as usize].contains('\n')
    };
    let (mut uses, mut kept) = (Vec::new(), Vec::new());
    for line in tokens.chunk_by(on_one_line) {
        let path = match line {
            [first, path @ .., last] if word(first) == "use" && word(last) == ";" => path,
            [first, path @ ..] if word(first) == "use" => path,
            _ => &[],
        };
        let fits = |(position, token): (usize, &Token)| match position % 2 {
            0 => word(token).starts_with(char::is_alphabetic),
            _ => word(token) == "::",
        };
        if path.len() % 2 == 1 && path.iter().enumerate().all(fits) {
            uses.push(UsePath {
                segments: path.iter().step_by(2).map(|it| word(it).into()).collect(),
                span: path[0].span.to(path[path.len() - 1].span),
            });
        } else {
            kept.extend_from_slice(line);
        }
    }
    *tokens = kept;
    uses
}

pub fn is_symbolic(name: &str) -> bool {
    name.starts_with(|c| SYMBOL_CHARACTERS.contains(c))
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
    /// They do in the thesis and not in its tool, so they do unless that leaves one open.
    comments_nest: bool,
    errors: Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn pass(&mut self, wanted: impl Fn(char) -> bool) {
        self.at = self.text.len() - self.rest().trim_start_matches(wanted).len();
    }

    /// Gives the first character of the next token.
    fn skip_blanks(&mut self) -> Option<char> {
        loop {
            self.pass(char::is_whitespace);
            let (start, rest) = (self.at, self.rest());
            let until = |closer: &str| rest[2..].find(closer).map(|at| at + 4);
            let length = match rest.get(..2) {
                Some("//") => Some(rest.find('\n').unwrap_or(rest.len())),
                Some("/*") => until("*/"),
                Some("(*") => self.nested_comment().or_else(|| until("*)")),
                _ => return rest.chars().next(),
            };
            if length.is_none() {
                self.at += 2;
                self.fail(start, "this comment is never closed");
            }
            self.at = start + length.unwrap_or(rest.len());
        }
    }

    fn nested_comment(&mut self) -> Option<usize> {
        let (bytes, mut at, mut depth) = (self.rest().as_bytes(), 0, 0);
        while self.comments_nest {
            match bytes.get(at..at + 2) {
                Some(b"(*") => (at, depth) = (at + 2, depth + 1),
                Some(b"*)") if depth == 1 => return Some(at + 2),
                Some(b"*)") => (at, depth) = (at + 2, depth - 1),
                Some(_) => at += 1,
                None => self.comments_nest = false,
            }
        }
        None
    }

    fn token(&mut self, first: char) -> Kind {
        let start = self.at;
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        match first {
            '0'..='9' => return self.number(),
            '"' => return self.string(),
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' => {
                self.at += 1;
                return Kind::Reserved;
            }
            '.' if self.rest().starts_with("..") => self.at += 2,
            _ if is_word(first) => self.pass(is_word),
            _ if is_symbolic(self.rest()) => {
                let opens_comment = |rest: &str| rest.starts_with("//") || rest.starts_with("/*");
                while is_symbolic(self.rest()) && !opens_comment(self.rest()) {
                    self.at += 1;
                }
            }
            _ => {
                self.at += first.len_utf8();
                let shown = first.escape_debug();
                return self.fail(start, &format!("`{shown}` has no meaning in ASM-SL"));
            }
        }
        match &self.text[start..self.at] {
            word if KEYWORDS.contains(&word) => Kind::Reserved,
            _ if first == '\'' => Kind::TypeVariable,
            _ => Kind::Name,
        }
    }

    fn number(&mut self) -> Kind {
        let start = self.at;
        self.digits_after(&[""]);
        let whole = self.at;
        self.digits_after(&["."]);
        self.digits_after(&["e", "E", "e-", "E-", "e+", "E+", "e~", "E~"]);
        let digits = self.text[start..self.at].replace('~', "-");
        let literal = match self.at == whole {
            true => digits.parse().ok().map(Literal::Int),
            false => (digits.parse().ok())
                .and_then(mcspec_ir::interp::encode_float)
                .map(Literal::Float),
        };
        let too_large = || self.fail(start, "this number does not fit in 64 bits");
        literal.map_or_else(too_large, Kind::Literal)
    }

    fn digits_after(&mut self, marks: &[&str]) {
        let is_digit = |c: char| c.is_ascii_digit();
        let rests = marks.iter().filter_map(|it| self.rest().strip_prefix(it));
        if let Some(digits) = rests.into_iter().find(|rest| rest.starts_with(is_digit)) {
            self.at = self.text.len() - digits.len();
            self.pass(is_digit);
        }
    }

    fn string(&mut self) -> Kind {
        let (start, mut value) = (self.at, String::new());
        self.at += 1;
        while let Some(c) = self.rest().chars().next().filter(|&c| c != '\n') {
            self.at += c.len_utf8();
            match c {
                '"' => return Kind::Literal(Literal::Str(value)),
                '\\' => value.extend(self.escape()),
                _ => value.push(c),
            }
        }
        self.fail(start, "this string is not closed on its line")
    }

    fn escape(&mut self) -> Option<char> {
        let digits = self.rest().get(..3);
        let code = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
        let (meant, length) = match (code.map(str::parse::<u8>), self.rest().chars().next()) {
            (Some(Ok(code)), _) => (char::from(code), 3),
            (_, Some('n')) => ('\n', 1),
            (_, Some('t')) => ('\t', 1),
            (_, Some(plain @ ('\\' | '"'))) => (plain, 1),
            _ => {
                let known = r#"the escapes are `\\`, `\"`, `\n`, `\t` and `\000` to `\255`"#;
                self.fail(self.at - 1, known);
                return None;
            }
        };
        self.at += length;
        Some(meant)
    }

    fn fail(&mut self, start: usize, message: &str) -> Kind {
        if self.errors.len() < crate::MAX_ERRORS {
            let place = Span::from(start..self.at).at(self.file);
            let error = Diagnostic::error(codes::BAD_TOKEN, message);
            self.errors.push(error.label(place, ""));
        }
        Kind::Error
    }
}
