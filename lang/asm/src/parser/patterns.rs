//! Types and patterns.

use super::{Parse, Parser};
use crate::ast::{Name, Pattern, PatternKind, Type};
use crate::lexer::{Kind, Literal};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parse<Type> {
        let mut factors = vec![self.nested(Self::simple_type)?];
        while self.eat("*") {
            factors.push(self.nested(Self::simple_type)?);
        }
        Ok(product(factors))
    }

    /// With no type after it, as the colon of an arm would be taken for the start of one.
    pub(super) fn bare_pattern(&mut self) -> Parse<Pattern> {
        self.chain(0, Self::simple_pattern, |parser, operator, sides| {
            let start = sides[0].span;
            let pair = parser.node(PatternKind::Tuple(sides.into()), start);
            parser.node(PatternKind::Name(operator, Some(pair.into())), start)
        })
    }

    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        let pattern = self.bare_pattern()?;
        if !self.eat(":") {
            return Ok(pattern);
        }
        let (start, ty) = (pattern.span, self.ty()?);
        Ok(self.node(PatternKind::Typed(pattern.into(), ty), start))
    }

    /// The patterns in parentheses as one, if there are parentheses here.
    pub(super) fn parameters(&mut self) -> Parse<Option<Pattern>> {
        self.is("(").then(|| self.tuple_pattern()).transpose()
    }

    fn tuple_pattern(&mut self) -> Parse<Pattern> {
        let start = self.token().span;
        let mut parts = self.bracketed(")", Self::pattern)?;
        Ok(match parts.len() {
            1 => parts.remove(0),
            _ => self.node(PatternKind::Tuple(parts), start),
        })
    }

    fn simple_pattern(&mut self) -> Parse<Pattern> {
        let start = self.token().span;
        let next = self.tokens.get(self.at + 1).map(|token| &token.kind);
        let kind = match (&self.token().kind, self.word()) {
            (_, "(") => return self.tuple_pattern(),
            (_, "[") => PatternKind::List(self.bracketed("]", Self::pattern)?),
            (_, "_") => {
                self.bump();
                PatternKind::Wildcard
            }
            (_, "-" | "~") if let Some(Kind::Literal(Literal::Int(size))) = next => {
                self.at += 2;
                PatternKind::Literal(Literal::Int(-size))
            }
            (Kind::Literal(literal), _) => {
                self.bump();
                PatternKind::Literal(literal.clone())
            }
            _ => {
                let name = self.applied_name("a pattern")?;
                PatternKind::Name(name, self.parameters()?.map(Box::new))
            }
        };
        Ok(self.node(kind, start))
    }

    fn simple_type(&mut self) -> Parse<Type> {
        let span = self.token().span;
        let builtin = |text: &str, args| {
            let text = text.to_owned();
            Ok(Type::Named(Name { text, span }, args))
        };
        if self.token().kind == Kind::TypeVariable {
            Ok(Type::Variable(self.take_name()))
        } else if self.is("(") {
            self.bracketed(")", Self::ty).map(product)
        } else if self.eat("[") {
            let element = self.ty()?;
            self.close("]", span)?;
            builtin("LIST", vec![element])
        } else if self.eat("{") {
            let (key, value) = self.function_type()?;
            self.close("}", span)?;
            match key {
                Some(key) => builtin("MAP", vec![key, value]),
                None => builtin("SET", vec![value]),
            }
        } else {
            let name = self.name("a type")?;
            let args = self.is("(").then(|| self.bracketed(")", Self::ty));
            Ok(Type::Named(name, args.transpose()?.unwrap_or_default()))
        }
    }
}

fn product(mut factors: Vec<Type>) -> Type {
    match factors.len() {
        1 => factors.remove(0),
        _ => Type::Tuple(factors),
    }
}
