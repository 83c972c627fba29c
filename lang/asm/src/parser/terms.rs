//! Terms, and the forms that terms and rules share.

use super::{Parse, Parser};
use crate::ast::{Binder, Case, Conditional, Name, Node, PatternKind, Term, TermKind};
use crate::lexer::{Kind, Literal};
use mcspec_ir::{Collection, Quantifier};

/// How to read the terms or the rules inside an `if`, a `case` or a `let`.
type Branch<'a, K> = fn(&mut Parser<'a>) -> Parse<Node<K>>;

impl<'a> Parser<'a> {
    pub(super) fn term(&mut self) -> Parse<Term> {
        self.chain(0, Self::simple_term, |parser, operator, sides| {
            let start = sides[0].span;
            let pair = parser.node(TermKind::Tuple(sides.into()), start);
            parser.node(TermKind::Name(operator, Some(pair.into())), start)
        })
    }

    /// A name that is not used as an infix operator here.
    pub(super) fn applied_name(&mut self, wanted: &str) -> Parse<Name> {
        match self.eat("op") || !self.fixities.contains_key(self.word()) {
            true => self.name(wanted),
            false => Err(self.unexpected(wanted)),
        }
    }

    /// The terms in parentheses as one, if there are parentheses here.
    pub(super) fn arguments(&mut self) -> Parse<Option<Box<Term>>> {
        let arguments = self.is("(").then(|| self.tuple().map(Box::new));
        arguments.transpose()
    }

    /// `separator` comes before the guard.
    pub(super) fn binder(&mut self, separator: &str) -> Parse<Box<Binder>> {
        let pattern = self.pattern()?;
        self.expect("in")?;
        let range = self.term()?;
        let guard = self.eat(separator).then(|| self.term()).transpose()?;
        Ok(Box::new(Binder {
            pattern,
            range,
            guard,
        }))
    }

    pub(super) fn conditional<K>(
        &mut self,
        branch: Branch<'a, K>,
        wrap: fn(Box<Conditional<Node<K>>>) -> K,
    ) -> Parse<K> {
        let opener = self.token().span;
        let kind = self.branches(branch, wrap)?;
        self.close("endif", opener).map(|()| kind)
    }

    pub(super) fn case<K>(&mut self, branch: Branch<'a, K>) -> Parse<Box<Case<Node<K>>>> {
        let opener = self.bump();
        let subject = self.term()?;
        self.expect("of")?;
        let mut arms = Vec::new();
        loop {
            self.heighten()?;
            let (start, is_last) = (self.token().span, self.eat("otherwise"));
            let pattern = if is_last {
                let wildcard = self.node(PatternKind::Wildcard, start);
                self.eat(":");
                wildcard
            } else {
                let pattern = self.bare_pattern()?;
                self.expect(":").map(|()| pattern)?
            };
            arms.push((pattern, branch(self)?));
            let goes_on = self.eat(";") || self.is("otherwise");
            if is_last || !goes_on || self.is("endcase") || self.is("end") {
                break;
            }
        }
        self.close("endcase", opener)?;
        Ok(Box::new(Case { subject, arms }))
    }

    pub(super) fn binding<K>(&mut self, branch: Branch<'a, K>) -> Parse<Box<Case<Node<K>>>> {
        let opener = self.bump();
        let pattern = self.pattern()?;
        self.expect("==")?;
        let subject = self.term()?;
        self.expect("in")?;
        let arms = vec![(pattern, branch(self)?)];
        self.close("endlet", opener)?;
        Ok(Box::new(Case { subject, arms }))
    }

    /// From an `if` or an `elseif`.
    fn branches<K>(
        &mut self,
        branch: Branch<'a, K>,
        wrap: fn(Box<Conditional<Node<K>>>) -> K,
    ) -> Parse<K> {
        self.bump();
        let guard = self.term()?;
        self.expect("then")?;
        let then = branch(self)?;
        let otherwise = if self.is("elseif") {
            let start = self.token().span;
            let kind = self.nested(|parser| parser.branches(branch, wrap))?;
            Some(self.node(kind, start))
        } else {
            self.eat("else").then(|| branch(self)).transpose()?
        };
        Ok(wrap(Box::new(Conditional {
            guard,
            then,
            otherwise,
        })))
    }

    fn simple_term(&mut self) -> Parse<Term> {
        let start = self.token().span;
        let kind = match (&self.token().kind, self.word()) {
            (Kind::Literal(literal), _) => {
                self.bump();
                TermKind::Literal(literal.clone())
            }
            (_, "(") => return self.tuple(),
            (_, "[") => self.collection(Collection::List, "]")?,
            (_, "{") => self.collection(Collection::Set, "}")?,
            (_, "if") => self.conditional(Self::term, TermKind::If)?,
            (_, "case") => TermKind::Case(self.case(Self::term)?),
            (_, "let") => TermKind::Case(self.binding(Self::term)?),
            (_, word @ ("exists" | "forall")) => {
                self.bump();
                let quantifier = match word {
                    "exists" => Quantifier::Exists,
                    _ => Quantifier::Forall,
                };
                TermKind::Quantified(quantifier, self.binder(":")?)
            }
            (_, "FUN_TO_MAP") => TermKind::Graph(Collection::Map, self.graph_name()?),
            (_, "REL_TO_SET") => TermKind::Graph(Collection::Set, self.graph_name()?),
            (_, "-" | "~")
                if let Kind::Literal(Literal::Float(code)) = self.tokens[self.at + 1].kind =>
            {
                self.at += 2;
                TermKind::Literal(Literal::Float(-code))
            }
            (_, word @ ("not" | "-" | "~")) => {
                let (text, span) = (word.replace('-', "~"), self.bump());
                let operand = self.nested(Self::simple_term)?;
                TermKind::Name(Name { text, span }, Some(operand.into()))
            }
            _ => TermKind::Name(self.applied_name("a term")?, self.arguments()?),
        };
        Ok(self.node(kind, start))
    }

    fn graph_name(&mut self) -> Parse<Name> {
        self.bump();
        let (opener, in_parentheses) = (self.token().span, self.eat("("));
        let name = self.name("the name of a function")?;
        match in_parentheses {
            true => self.close(")", opener).map(|()| name),
            false => Ok(name),
        }
    }

    fn tuple(&mut self) -> Parse<Term> {
        let start = self.token().span;
        let mut parts = self.bracketed(")", |parser| {
            let term = parser.term()?;
            if !parser.eat(":") {
                return Ok(term);
            }
            let (start, ty) = (term.span, parser.ty()?);
            Ok(parser.node(TermKind::Typed(term.into(), ty), start))
        })?;
        Ok(match parts.len() {
            1 => parts.remove(0),
            _ => self.node(TermKind::Tuple(parts), start),
        })
    }

    fn collection(&mut self, mut collection: Collection, closer: &str) -> Parse<TermKind> {
        let opener = self.bump();
        if self.eat(closer) {
            return Ok(TermKind::Items(collection, Vec::new()));
        }
        let mut first = self.term()?;
        if collection == Collection::Set && self.is("->") {
            (collection, first) = (Collection::Map, self.entry(first)?);
        }
        let kind = if collection != Collection::Map && self.eat("..") {
            TermKind::Interval(collection, Box::new([first, self.term()?]))
        } else if self.eat("|") {
            TermKind::Comprehension(collection, first.into(), self.binder("with")?)
        } else {
            let mut items = vec![first];
            while self.eat(",") {
                let item = self.term()?;
                items.push(match collection {
                    Collection::Map => self.entry(item)?,
                    _ => item,
                });
            }
            TermKind::Items(collection, items)
        };
        self.close(closer, opener).map(|()| kind)
    }

    fn entry(&mut self, key: Term) -> Parse<Term> {
        self.expect("->")?;
        let (start, value) = (key.span, self.term()?);
        Ok(self.node(TermKind::Tuple(vec![key, value]), start))
    }
}
