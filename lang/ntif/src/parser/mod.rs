//! Tokens to syntax. After an error it goes on at the next state or item.

mod actions;
mod data;
mod items;

use crate::ast::{Atom, Expr, File, Ident, Type};
use crate::codes;
use crate::lexer::{Kind, Token, lex};
use crate::report::Report;
use mcspec_ir::Logic;
use mcspec_syntax::{Diagnostic, FileId, Span};

/// How deep anything may nest. The arms of a `case` and a chain of operators count as nested.
const MAX_DEPTH: usize = 1000;

pub fn file(file: FileId, text: &str) -> (File, Vec<Diagnostic>) {
    let mut report = Report::new(file);
    let tree = Parser::new(text, Span::from(0..text.len()), &mut report).file();
    (tree, report.finish())
}

/// The part of `text` at `span`. An `and` or an `or` before one of `gates` starts another event.
pub fn atom(text: &str, span: Span, gates: &[&str], report: &mut Report) -> Option<Atom> {
    let mut parser = Parser::new(text, span, report);
    parser.gates = gates;
    parser.whole(|parser| parser.atoms(Logic::Or))
}

pub fn expression(text: &str, report: &mut Report) -> Option<Expr> {
    Parser::new(text, Span::from(0..text.len()), report).whole(Parser::expr)
}

pub fn type_name(text: &str, report: &mut Report) -> Option<Type> {
    Parser::new(text, Span::from(0..text.len()), report).whole(Parser::ty)
}

/// Each rule gives `None` once it has reported an error.
struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    depth: usize,
    gates: &'a [&'a str],
    report: &'a mut Report,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, part: Span, report: &'a mut Report) -> Parser<'a> {
        Parser {
            tokens: lex(text, part, report),
            at: 0,
            depth: 0,
            gates: &[],
            report,
        }
    }

    fn whole<T>(&mut self, rule: fn(&mut Self) -> Option<T>) -> Option<T> {
        let read = rule(self)?;
        match self.peek().kind {
            Kind::End => Some(read),
            _ => self.unexpected("nothing more"),
        }
    }

    fn atoms(&mut self, logic: Logic) -> Option<Atom> {
        let (left, word) = match logic {
            Logic::Or => (self.atoms(Logic::And)?, "or"),
            _ => (self.nested(Self::atom)?, "and"),
        };
        if !(self.eat(word) || logic == Logic::Or && self.eat("||")) {
            return Some(left);
        }
        let right = self.nested(|parser| parser.atoms(logic))?;
        Some(Atom::Logic(logic, Box::new([left, right])))
    }

    fn atom(&mut self) -> Option<Atom> {
        if self.eat("not") || self.eat("!") {
            return Some(Atom::Not(self.nested(Self::atom)?.into()));
        }
        if self.eat("(") {
            let inner = self.atoms(Logic::Or)?;
            return self.expect(")").map(|()| inner);
        }
        if self.is("true") || self.is("false") {
            return Some(Atom::Constant(self.bump().text == "true"));
        }
        Some(Atom::Event(self.name("a gate")?, self.offers()?))
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn bump(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    fn is(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Option<()> {
        match self.eat(text) {
            true => Some(()),
            false => self.unexpected(&format!("`{text}`")),
        }
    }

    /// From `start` to the end of the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    fn name(&mut self, what: &str) -> Option<Ident> {
        if self.peek().kind != Kind::Name {
            return self.unexpected(what);
        }
        let Token { text, span, .. } = self.bump();
        let name = text.to_owned();
        Some(Ident { name, span })
    }

    fn qualified(&mut self, what: &str) -> Option<Ident> {
        let mut whole = self.name(what)?;
        while self.eat("::") {
            let part = self.name("a name")?;
            whole.name.extend(["::", &part.name]);
            whole.span = whole.span.to(part.span);
        }
        Some(whole)
    }

    /// One or more, with commas between.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Some(items)
    }

    /// Any number, and the bracket after them.
    fn closed<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.is(close) && !self.eat(",") {
                return self.unexpected(&format!("`,` or `{close}`"));
            }
        }
        Some(items)
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let depth = self.depth;
        self.deepen()?;
        let read = rule(self);
        self.depth = depth;
        read
    }

    /// Until the enclosing [`nested`](Self::nested) ends.
    fn deepen(&mut self) -> Option<()> {
        self.depth += 1;
        self.within_depth(self.depth)
    }

    fn within_depth(&mut self, depth: usize) -> Option<()> {
        if depth > MAX_DEPTH {
            let (span, label) = (self.peek().span, format!("the limit is {MAX_DEPTH} levels"));
            let message = "this is nested too deeply";
            self.report.error(codes::TOO_LARGE, message, span, &label);
        }
        (depth <= MAX_DEPTH).then_some(())
    }

    fn unexpected<T>(&mut self, wanted: &str) -> Option<T> {
        self.unexpected_with(wanted, |error| error)
    }

    fn unexpected_with<T>(
        &mut self,
        wanted: &str,
        explain: impl FnOnce(Diagnostic) -> Diagnostic,
    ) -> Option<T> {
        let token = self.peek();
        let found = match token.kind {
            Kind::Bad => return None,
            Kind::End => "the end of the text".to_owned(),
            Kind::Fixed if token.text.starts_with(char::is_alphabetic) => {
                format!("the keyword `{}`", token.text)
            }
            _ => format!("`{:.40}`", token.text),
        };
        let error = Diagnostic::error(codes::SYNTAX, format!("expected {wanted}, found {found}"));
        let error = explain(error.label(self.report.at(token.span), ""));
        self.report.add(error);
        None
    }
}
