//! A recursive-descent parser that goes on after an error, at the next command or declaration.

mod commands;
mod exprs;
mod items;

use crate::ast::{Expr, File, Name, Path};
use crate::codes;
use crate::lexer::{Token, tokens};
use mcspec_syntax::{Diagnostic, FileId, Span};

const MAX_DEPTH: usize = 500;
const MAX_ERRORS: usize = 50;

pub fn file(file: FileId, text: &str) -> (File, Vec<Diagnostic>) {
    let mut parser = Parser::new(file, text, Span::from(0..text.len()));
    (parser.items(), parser.errors)
}

/// A part of a text that is one expression.
pub fn expression(file: FileId, text: &str, part: Span) -> Result<Expr, Vec<Diagnostic>> {
    let mut parser = Parser::new(file, text, part);
    let expr = parser.expr().and_then(|expr| match parser.peek().text {
        "" => Some(expr),
        _ => parser.unexpected("an operator or the end of the expression"),
    });
    expr.filter(|_| parser.errors.is_empty())
        .ok_or(parser.errors)
}

/// A method that gives `None` has reported why.
struct Parser<'a> {
    file: FileId,
    text: &'a str,
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
    errors: Vec<Diagnostic>,
    /// Whether the rest of the text is passed over, with no more errors.
    has_given_up: bool,
}

impl<'a> Parser<'a> {
    fn new(file: FileId, text: &'a str, part: Span) -> Parser<'a> {
        let mut errors = Vec::new();
        Parser {
            file,
            text,
            tokens: tokens(file, text, part, &mut errors),
            position: 0,
            depth: 0,
            has_given_up: !errors.is_empty(),
            errors,
        }
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn bump(&mut self) -> Span {
        let span = self.peek().span;
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    /// Of the last token that was taken.
    fn previous(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].span
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Option<()> {
        match self.eat(text) {
            true => Some(()),
            false => self.unexpected(&format!("`{text}`")),
        }
    }

    /// One that is missing at the end of a line is taken as read.
    fn semicolon(&mut self) -> Option<()> {
        if self.eat(";") {
            return Some(());
        }
        let (end, next) = (self.previous().end, self.peek());
        let gap = &self.text[end as usize..next.span.start as usize];
        if !gap.contains('\n') && !matches!(next.text, "}" | "" | "else") {
            return self.unexpected("`;`");
        }
        let error = self.error(
            codes::UNEXPECTED,
            "expected `;` after this",
            self.previous(),
        );
        self.report(error.suggest("add it", Span { start: end, end }.at(self.file), ";"));
        Some(())
    }

    fn name(&mut self, of: &str) -> Option<Name> {
        let token = self.peek();
        if !token.is_name() {
            return self.unexpected(&format!("the name of {of}"));
        }
        Some(Name {
            text: token.text.to_owned(),
            span: self.bump(),
        })
    }

    fn path(&mut self, of: &str) -> Option<Path> {
        let (mut before, mut last) = (Vec::new(), self.name(of)?);
        while self.eat("::") {
            before.push(std::mem::replace(&mut last, self.name(of)?));
        }
        Some(Path { before, last })
    }

    /// `(a, b)`.
    fn list<T>(&mut self, part: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        self.expect("(")?;
        let mut parts = Vec::new();
        while !self.eat(")") {
            if !parts.is_empty() && !self.eat(",") {
                return self.unexpected("`,` or `)`");
            }
            parts.push(part(self)?);
        }
        Some(parts)
    }

    /// `{ a b }`.
    fn braced<T>(&mut self, part: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let open = self.peek().span;
        self.expect("{")?;
        let mut parts = Vec::new();
        while !self.eat("}") {
            if matches!(self.peek().text, "" | "void" | "class") || self.is_at_run() {
                let error = self.error(codes::UNEXPECTED, "this `{` is never closed", open);
                self.report(error.label(self.peek().span.at(self.file), "expected `}` by here"));
                break;
            }
            parts.extend(self.or_skip(part));
        }
        Some(parts)
    }

    fn is_at_run(&self) -> bool {
        self.peek().text == "run" && self.ahead(1).text == "{"
    }

    /// After an error, passes the rest of the command or declaration.
    fn or_skip<T>(&mut self, part: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.position;
        if let Some(whole) = part(self) {
            return Some(whole);
        }
        let (mut braces, taken) = (0, &self.tokens[start..self.position]);
        let count = |text| taken.iter().filter(|token| token.text == text).count();
        // The `;` of a `for (..; ..; ..)` end nothing.
        let mut is_in_header = self.tokens[start].text == "for" && count("(") >= count(")");
        loop {
            match self.peek().text {
                "" => return None,
                "}" if braces == 0 && self.position > start => return None,
                "{" => (braces, is_in_header) = (braces + 1, false),
                "}" => braces -= 1,
                _ => {}
            }
            let ends = matches!(self.peek().text, ";" | "}") && braces <= 0 && !is_in_header;
            self.bump();
            if ends && self.peek().text != "else" {
                return None;
            }
        }
    }

    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth == MAX_DEPTH {
            return self.too_deep();
        }
        self.depth += 1;
        let whole = part(self);
        self.depth -= 1;
        whole
    }

    fn too_deep<T>(&mut self) -> Option<T> {
        let error = self.error(codes::TOO_LARGE, "this nests too deeply", self.peek().span);
        self.report(error.note(format!("the limit is {MAX_DEPTH} levels")));
        (self.has_given_up, self.position) = (true, self.tokens.len() - 1);
        None
    }

    fn unexpected<T>(&mut self, wanted: &str) -> Option<T> {
        let error = self.expected(wanted);
        let help = match self.peek().text {
            "=" => Some("a comparison is written `==`"),
            ":=" => Some("an assignment is written `=`"),
            "++" | "+=" | "-=" => Some("write it out, as in `x = (x + 1) as int(0..9);`"),
            "&" | "and" | "∧" => Some("write `&&`"),
            "|" | "or" | "∨" => Some("write `||`"),
            "¬" => Some("write `!`"),
            "≤" | "≥" | "≠" => Some("write `<=`, `>=` or `!=`"),
            _ => None,
        };
        self.report(help.into_iter().fold(error, Diagnostic::help));
        None
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let token = self.peek();
        let message = match token.text {
            "" => format!("expected {wanted}, found the end of the text"),
            word if token.is_keyword() => format!("expected {wanted}, found the keyword `{word}`"),
            other => format!("expected {wanted}, found `{other}`"),
        };
        self.error(codes::UNEXPECTED, message, token.span)
    }

    fn error(&self, code: &str, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::error(code, message).label(span.at(self.file), "")
    }

    fn report(&mut self, error: Diagnostic) {
        if !self.has_given_up {
            self.errors.push(error);
        }
        self.has_given_up |= self.errors.len() == MAX_ERRORS || self.peek().text.is_empty();
    }
}
