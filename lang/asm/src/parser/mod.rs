//! Reads tokens into definitions. It must be told the infix operators that other files define.

mod definitions;
mod patterns;
mod rules;
mod terms;

use crate::ast::{Definition, Fixity, Name, Node, NodeId, Term, Type};
use crate::codes;
use crate::lexer::{Kind, Token, is_symbolic};
use mcspec_syntax::{Diagnostic, FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// Of the tree, in which each operator of a chain and each arm of a `case` is a level.
const MAX_HEIGHT: usize = 2000;

pub type Fixities = FxHashMap<String, Fixity>;

pub struct Parser<'a> {
    pub errors: Vec<Diagnostic>,
    /// The names in definitions that could not be read, which may have defined any of them.
    pub doubtful: FxHashSet<String>,
    file: FileId,
    text: &'a str,
    tokens: &'a [Token],
    at: usize,
    fixities: Fixities,
    nodes: NodeId,
    depth: usize,
    /// The depth of the deepest leaf in what is being read.
    peak: usize,
}

/// The failure is already among the errors.
pub struct Reported;

pub type Parse<T> = Result<T, Reported>;

impl<'a> Parser<'a> {
    pub fn new(file: FileId, text: &'a str, tokens: &'a [Token], fixities: Fixities) -> Self {
        Parser {
            errors: Vec::new(),
            doubtful: FxHashSet::default(),
            file,
            text,
            tokens,
            at: 0,
            fixities,
            nodes: 0,
            depth: 0,
            peak: 0,
        }
    }

    pub fn definitions(&mut self) -> Vec<Definition> {
        let mut definitions = Vec::new();
        while self.token().kind != Kind::End {
            let start = self.at;
            (self.depth, self.peak) = (0, 0);
            match self.definition() {
                Ok(definition) => definitions.push(definition),
                Err(Reported) => self.recover(start),
            }
        }
        definitions
    }

    pub fn whole_term(&mut self) -> Parse<Term> {
        let term = self.term()?;
        match self.token().kind {
            Kind::End => Ok(term),
            _ => Err(self.unexpected("an operator or the end")),
        }
    }

    /// The argument, if there is an arrow, and the result.
    pub fn function_type(&mut self) -> Parse<(Option<Type>, Type)> {
        let first = self.ty()?;
        Ok(match self.eat("->") {
            true => (Some(first), self.ty()?),
            false => (None, first),
        })
    }

    /// Passes the rest of a broken definition, or of the group that it is in.
    fn recover(&mut self, start: usize) {
        let is_group = self.tokens[start..].iter().take(2).any(|token| {
            let word = &self.text[token.span.range()];
            matches!(word, "{" | "simultaneous")
        });
        let failed_at = self.at.max(start + 1);
        let mut open = 0i32;
        self.at = start;
        while self.token().kind != Kind::End
            && (self.at < failed_at || !self.starts_definition() || (is_group && open > 0))
        {
            open += i32::from(self.is("{")) - i32::from(self.is("}"));
            if self.token().kind == Kind::Name {
                self.doubtful.insert(self.word().to_owned());
            }
            self.bump();
        }
    }

    fn token(&self) -> &'a Token {
        &self.tokens[self.at]
    }

    fn word(&self) -> &'a str {
        self.word_at(self.at)
    }

    fn word_at(&self, at: usize) -> &'a str {
        let token = self.tokens.get(at);
        token.map_or("", |token| &self.text[token.span.range()])
    }

    fn is(&self, word: &str) -> bool {
        self.word() == word
    }

    fn bump(&mut self) -> Span {
        let span = self.token().span;
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.is(word);
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, word: &str) -> Parse<()> {
        match self.eat(word) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{word}`"))),
        }
    }

    /// Expects the mark that ends what `opener` began; for a keyword, `end` will do.
    fn close(&mut self, closer: &str, opener: Span) -> Parse<()> {
        if self.eat(closer) || (closer.starts_with("end") && self.eat("end")) {
            return Ok(());
        }
        let error = self.surprise(&format!("`{closer}`"));
        Err(self.report(error.label(opener.at(self.file), "to close this")))
    }

    fn name(&mut self, wanted: &str) -> Parse<Name> {
        match self.token().kind {
            Kind::Name => Ok(self.take_name()),
            _ => Err(self.unexpected(wanted)),
        }
    }

    fn take_name(&mut self) -> Name {
        let text = self.word().to_owned();
        let span = self.bump();
        Name { text, span }
    }

    /// One or more, with commas, and then the closer.
    fn separated<T>(
        &mut self,
        (opener, closer): (Span, &str),
        item: impl Fn(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        self.close(closer, opener).map(|()| items)
    }

    /// None or more, from the bracket that is here.
    fn bracketed<T>(
        &mut self,
        closer: &str,
        item: impl Fn(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let opener = self.bump();
        match self.eat(closer) {
            true => Ok(Vec::new()),
            false => self.separated((opener, closer), item),
        }
    }

    /// A node from `start` to the last token passed.
    fn node<K>(&mut self, kind: K, start: Span) -> Node<K> {
        let span = start.to(self.tokens[self.at.saturating_sub(1)].span);
        self.nodes += 1;
        let id = self.nodes - 1;
        Node { kind, span, id }
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let outer = std::mem::replace(&mut self.peak, self.depth);
        self.heighten()?;
        self.depth += 1;
        let result = read(self)?;
        self.depth -= 1;
        self.peak = self.peak.max(outer);
        Ok(result)
    }

    fn heighten(&mut self) -> Parse<()> {
        self.peak += 1;
        if self.peak <= MAX_HEIGHT {
            return Ok(());
        }
        let error = Diagnostic::error(codes::TOO_LARGE, "this nests too deeply")
            .label(
                self.token().span.at(self.file),
                format!("the limit is {MAX_HEIGHT} levels"),
            )
            .help("give its parts names of their own");
        Err(self.report(error))
    }

    /// Operands joined by infix operators that bind at least as tightly as `least`.
    fn chain<K>(
        &mut self,
        least: u8,
        operand: fn(&mut Self) -> Parse<Node<K>>,
        join: fn(&mut Self, Name, [Node<K>; 2]) -> Node<K>,
    ) -> Parse<Node<K>> {
        self.nested(|parser| {
            let mut left = operand(parser)?;
            while let Some(&fixity) = parser.fixities.get(parser.word()) {
                // At one priority, an operator that groups to the left binds more tightly.
                let (level, next) = match fixity {
                    Fixity::Left(priority) => (2 * priority + 1, 2 * priority + 2),
                    Fixity::Right(priority) => (2 * priority, 2 * priority),
                };
                if level < least {
                    break;
                }
                parser.heighten()?;
                let operator = parser.take_name();
                let right = parser.chain(next, operand, join)?;
                left = join(parser, operator, [left, right]);
            }
            Ok(left)
        })
    }

    fn unexpected(&mut self, wanted: &str) -> Reported {
        let error = self.surprise(wanted);
        self.report(error)
    }

    fn surprise(&self, wanted: &str) -> Diagnostic {
        let (word, place) = (self.word(), self.token().span.at(self.file));
        let found = match self.token().kind {
            Kind::End => "the end".to_owned(),
            Kind::Reserved if word.starts_with(char::is_alphabetic) => {
                format!("the keyword `{word}`")
            }
            _ => format!("`{word}`"),
        };
        let error = Diagnostic::error(codes::SYNTAX, format!("expected {wanted}, found {found}"))
            .label(place, "");
        let is_known = |part: &str| {
            self.fixities.contains_key(part) || [":=", "==", "->", ":", "|"].contains(&part)
        };
        let meant = match word {
            "=" if wanted.contains("`==`") || wanted.contains("`:=`") => wanted.split('`').nth(1),
            "==" => Some("="),
            "&&" => Some("and"),
            "||" => Some("or"),
            "<>" | "/=" => Some("!="),
            "/" => Some("div"),
            "%" => Some("mod"),
            "!" => Some("not "),
            _ => None,
        };
        if let Some(meant) = meant {
            return error.suggest(format!("write `{}`", meant.trim()), place, meant);
        }
        if is_symbolic(word) && !is_known(word) {
            let cuts = (1..word.len().min(8)).rev().map(|at| word.split_at(at));
            return match cuts
                .into_iter()
                .find(|&(first, rest)| is_known(first) && ["-", "~"].contains(&rest))
            {
                Some((first, rest)) => error.suggest(
                    "symbols that touch are one name: put a space between them",
                    place,
                    format!("{first} {rest}"),
                ),
                None => error.note("an infix operator is defined first, with `op_l` or `op_r`"),
            };
        }
        match word {
            ";" => error.help("only the arms of a `case` have `;` between them"),
            "use" => error.help("write `use a::b` on a line of its own"),
            _ => error,
        }
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        if self.token().kind != Kind::Error && self.errors.len() < crate::MAX_ERRORS {
            self.errors.push(error);
        }
        Reported
    }
}
