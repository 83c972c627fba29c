//! A recursive-descent parser that recovers at statements and items.

mod exprs;
mod items;
mod patterns;
mod primary;
mod stmts;
mod temporal;
mod unexpected;
mod uses;

use crate::ast::{Expr, ExprKind, File, Ident, Path, Property};
use crate::lexer::{self, MAX_ERRORS};
use crate::token::{Tok, Token, is_reserved};
use crate::{PropertyKind, codes};
use mcspec_ir::Expectation;
use mcspec_syntax::{Diagnostic, FileId, Span};

/// How tall a tree may be: operators in a chain, `else if`s and arms all count.
const MAX_HEIGHT: usize = 20_000;

pub fn file(file: FileId, text: &str) -> (File, Vec<Diagnostic>) {
    let mut parser = Parser::new(file, text);
    // After these, the lexer has read no further.
    let cut = |error: &Diagnostic| [codes::UNTERMINATED, codes::TOO_DEEP].contains(&&*error.code);
    parser.lost_items = parser.errors.len() >= MAX_ERRORS || parser.errors.iter().any(cut);
    let tree = parser.items();
    (tree, parser.into_errors())
}

/// A property from the manifest.
pub fn property(
    file: FileId,
    text: &str,
    kind: PropertyKind,
    expect: Expectation,
) -> Result<Property, Vec<Diagnostic>> {
    Parser::new(file, text).whole(|parser| parser.claim(kind, expect, Dialect::Manifest))
}

/// The value of a constant or of a type parameter.
pub fn setting(file: FileId, text: &str) -> Result<Expr, Vec<Diagnostic>> {
    Parser::new(file, text).whole(Parser::expr)
}

/// The error is already recorded.
struct Failed;

type Parse<T> = Result<T, Failed>;

struct Parser<'a> {
    file: FileId,
    text: &'a str,
    tokens: Vec<Token>,
    at: usize,
    errors: Vec<Diagnostic>,
    /// Counts failures, also those that are not worth a message.
    failures: usize,
    /// The token at which the last failure was.
    failed_at: Option<usize>,
    lost_items: bool,
    rules: Rules,
    /// How far below the root the current node is, and the lowest node of the current chain.
    depth: usize,
    deepest: usize,
    /// How many lists of type arguments are open.
    angles: usize,
    yields: Vec<String>,
    temporal_at: Vec<u32>,
}

/// What holds up to the next bracket.
#[derive(Clone, Copy, Default)]
struct Rules {
    /// A `{` after a name starts a block.
    no_struct: bool,
    /// A `<` after a name starts type arguments.
    in_type: bool,
    /// `=` ends the expression.
    assignable: bool,
    /// Where the temporal words are keywords.
    temporal: Option<Dialect>,
    /// `until` ends the expression, as it does in `A[..]`.
    no_until: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Source,
    /// Also has the spellings of other tools.
    Manifest,
}

impl<'a> Parser<'a> {
    fn new(file: FileId, text: &'a str) -> Parser<'a> {
        let (tokens, errors) = lexer::lex(file, text);
        Parser {
            file,
            text,
            tokens,
            at: 0,
            errors,
            failures: 0,
            failed_at: None,
            lost_items: false,
            rules: Rules::default(),
            depth: 0,
            deepest: 0,
            angles: 0,
            yields: Vec::new(),
            temporal_at: Vec::new(),
        }
    }

    fn whole<T>(mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Result<T, Vec<Diagnostic>> {
        let parsed = rule(&mut self).and_then(|tree| self.expect(Tok::End).map(|_| tree));
        match parsed {
            Ok(tree) if self.errors.is_empty() => Ok(tree),
            _ => Err(self.into_errors()),
        }
    }

    fn into_errors(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(Diagnostic::location);
        self.errors
    }

    fn token(&self, at: usize) -> Token {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Tok {
        self.tokens[self.at].kind
    }

    fn peek_at(&self, ahead: usize) -> Tok {
        self.token(self.at + ahead).kind
    }

    fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.previous())
    }

    /// Empty unless the token at this position is a word.
    fn word_at(&self, at: usize) -> &'a str {
        let token = self.token(at);
        match token.kind {
            Tok::Word => &self.text[token.span.range()],
            _ => "",
        }
    }

    fn word(&self) -> &'a str {
        self.word_at(self.at)
    }

    fn is_name_at(&self, at: usize) -> bool {
        self.token(at).kind == Tok::Word && !is_reserved(self.word_at(at))
    }

    /// Whether no space comes between this token and the next.
    fn touches_next(&self, at: usize) -> bool {
        self.token(at).span.end == self.token(at + 1).span.start
    }

    /// The position after this token or, if it opens a bracket, after the one that closes it.
    fn after_group(&self, at: usize) -> usize {
        at.max(self.token(at).partner as usize) + 1
    }

    fn bump(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn eat(&mut self, kind: Tok) -> bool {
        let found = self.peek() == kind;
        if found {
            self.bump();
        }
        found
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.word() == word && self.eat(Tok::Word)
    }

    fn expect(&mut self, kind: Tok) -> Parse<Span> {
        match self.peek() == kind {
            true => Ok(self.bump()),
            false => Err(self.unexpected(kind.describe())),
        }
    }

    fn expect_word(&mut self, word: &str) -> Parse<()> {
        match self.eat_word(word) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{word}`"))),
        }
    }

    /// Takes the current token, whatever it is, as a name.
    fn take_ident(&mut self) -> Ident {
        let span = self.bump();
        let name = self.text[span.range()].to_owned();
        Ident { name, span }
    }

    fn name(&mut self) -> Parse<Ident> {
        match self.is_name_at(self.at) {
            true => Ok(self.take_ident()),
            false => Err(self.unexpected("a name")),
        }
    }

    fn path(&mut self) -> Parse<Path> {
        let mut path = Path::from(self.name()?);
        while self.eat(Tok::PathSep) {
            let outer = std::mem::replace(&mut path.last, self.name()?);
            path.qualifiers.push(outer);
        }
        Ok(path)
    }

    /// Elements with commas between them, up to and with `close`.
    fn list<T>(
        &mut self,
        close: Tok,
        mut element: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut elements = Vec::new();
        while !self.eat(close) {
            elements.push(element(self)?);
            self.separator(close)?;
        }
        Ok(elements)
    }

    fn separator(&mut self, close: Tok) -> Parse<()> {
        match self.eat(Tok::Comma) || self.peek() == close {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`,` or {}", close.describe()))),
        }
    }

    fn with<T>(&mut self, rules: Rules, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.rules, rules);
        let parsed = rule(self);
        self.rules = outer;
        parsed
    }

    /// Parses a child node, minding the height of the tree.
    fn below<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let (depth, outer) = (self.depth, std::mem::take(&mut self.deepest));
        let parsed = self.descend().and_then(|()| rule(self));
        self.deepest = self.deepest.max(outer);
        self.depth = depth;
        parsed
    }

    /// Notes that the rest of this node lies a level lower, as each further arm or binder does.
    fn descend(&mut self) -> Parse<()> {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        self.check_height()
    }

    /// Notes that what is parsed so far in this chain becomes the child of a new node.
    fn lengthen_chain(&mut self) -> Parse<()> {
        self.deepest += 1;
        self.check_height()
    }

    fn check_height(&mut self) -> Parse<()> {
        if self.deepest <= MAX_HEIGHT {
            return Ok(());
        }
        let message = format!("this expression chains more than {MAX_HEIGHT} operations");
        let error = self.error(codes::TOO_DEEP, message, self.span());
        self.deepest = self.depth;
        Err(self.fail(error.help("split it with `let` or `fn`")))
    }

    fn node(&self, kind: ExprKind, start: Span) -> Expr {
        let span = self.since(start);
        Expr { kind, span }
    }

    fn error(&self, code: &str, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::error(code, message).label(span.at(self.file), "")
    }

    /// Records an error after which the meaning is still clear.
    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }

    fn respell(&mut self, message: &str, span: Span, spelling: &str) {
        let error = self.error(codes::FOREIGN_SYNTAX, message, span);
        self.report(error.suggest(format!("write `{spelling}`"), span.at(self.file), spelling));
    }

    fn fail(&mut self, error: Diagnostic) -> Failed {
        // The lexer has reported an `Error` token, and what follows one may be cut short by it.
        let near = &self.tokens[self.at.saturating_sub(1)..=self.at];
        if self.failed_at != Some(self.at) && near.iter().all(|token| token.kind != Tok::Error) {
            self.report(error);
        }
        self.failed_at = Some(self.at);
        self.failures += 1;
        Failed
    }
}
