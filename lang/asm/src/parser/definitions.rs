//! Definitions of types, functions and rules.

use super::{Parse, Parser};
use crate::ast::{
    Attribute, Body, Constraint, Constructor, Definition, Fixity, FreeType, Function, Name,
    Pattern, Transition, Type, TypeHead,
};
use crate::codes;
use crate::lexer::{Kind, Literal};
use mcspec_ir::Collection;
use mcspec_syntax::Diagnostic;

impl Parser<'_> {
    pub(super) fn starts_definition(&self) -> bool {
        match self.word() {
            "freetypes" | "datatypes" => self.word_at(self.at + 1) == "{",
            "typealias" | "freetype" | "datatype" | "transition" | "rule" | "simultaneous" => true,
            _ => self.attribute().is_some(),
        }
    }

    pub(super) fn definition(&mut self) -> Parse<Definition> {
        if let Some(attribute) = self.attribute() {
            let is_group = matches!(attribute, Attribute::Static | Attribute::Derived)
                && [1, 2].map(|ahead| self.word_at(self.at + ahead)) == ["functions", "{"];
            if !is_group {
                return Ok(Definition::Functions(vec![self.function()?]));
            }
            self.at += 2;
            let functions = self.group(|parser| parser.equation(attribute, None));
            return functions.map(Definition::Functions);
        }
        let word = self.word();
        if !self.starts_definition() && word != "{" {
            return Err(self.unexpected("a definition"));
        }
        if word != "{" {
            self.bump();
        }
        match word {
            "typealias" => Ok(Definition::Alias(self.type_head()?, self.ty()?)),
            "freetype" | "datatype" => Ok(Definition::FreeTypes(vec![self.free_type()?])),
            "freetypes" | "datatypes" => self.group(Self::free_type).map(Definition::FreeTypes),
            "transition" | "rule" => self.transition(),
            _ if matches!(self.word_at(self.at + 1), "freetype" | "datatype") => {
                let types =
                    self.group(
                        |parser| match parser.eat("freetype") || parser.eat("datatype") {
                            true => parser.free_type(),
                            false => Err(parser.unexpected("`freetype` or `}`")),
                        },
                    );
                types.map(Definition::FreeTypes)
            }
            _ => {
                let functions = self.group(|parser| match parser.attribute() {
                    Some(Attribute::Static | Attribute::Derived) => parser.function(),
                    _ => Err(parser.unexpected("`static`, `derived` or `}`")),
                });
                functions.map(Definition::Functions)
            }
        }
    }

    fn attribute(&self) -> Option<Attribute> {
        Some(match self.word() {
            "static" => Attribute::Static,
            "derived" => Attribute::Derived,
            "dynamic" => Attribute::Dynamic,
            "external" => Attribute::External,
            _ => return None,
        })
    }

    /// Definitions in braces, of which each may use the operators of all.
    fn group<T>(&mut self, member: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.expect("{")?;
        let (start, mut open) = (self.at, 1);
        while open > 0 && self.token().kind != Kind::End {
            open += i32::from(self.is("{")) - i32::from(self.is("}"));
            if self.is("op_l") || self.is("op_r") {
                self.function_name()?;
            } else {
                self.bump();
            }
        }
        self.at = start;
        let mut members = vec![member(self)?];
        while !self.eat("}") {
            members.push(member(self)?);
        }
        Ok(members)
    }

    /// With the `==` after it.
    fn type_head(&mut self) -> Parse<TypeHead> {
        let name = self.name("the name of the type")?;
        let variable = |parser: &mut Self| match parser.token().kind {
            Kind::TypeVariable => Ok(parser.take_name()),
            _ => Err(parser.unexpected("a type variable, such as `'a`")),
        };
        let params = self.is("(").then(|| self.bracketed(")", variable));
        let params = params.transpose()?.unwrap_or_default();
        self.expect("==").map(|()| TypeHead { name, params })
    }

    fn free_type(&mut self) -> Parse<FreeType> {
        let (head, opener) = (self.type_head()?, self.token().span);
        self.expect("{")?;
        let constructors = self.separated((opener, "}"), |parser| {
            let (name, fixity) = parser.function_name()?;
            let argument = parser.eat(":").then(|| parser.ty()).transpose()?;
            Ok(Constructor {
                name,
                fixity,
                argument,
            })
        })?;
        Ok(FreeType { head, constructors })
    }

    fn function_name(&mut self) -> Parse<(Name, Option<Fixity>)> {
        let side = match self.word() {
            "op_l" => Fixity::Left,
            "op_r" => Fixity::Right,
            _ => return Ok((self.name("the name of the function")?, None)),
        };
        self.bump();
        let fixity = match self.token().kind {
            Kind::Literal(Literal::Int(priority @ 0..=9)) => {
                self.bump();
                side(priority as u8)
            }
            Kind::Literal(_) => return Err(self.unexpected("a priority from 0 to 9")),
            _ => side(0),
        };
        let name = self.name("the name of the operator")?;
        self.fixities.insert(name.text.clone(), fixity);
        Ok((name, Some(fixity)))
    }

    /// From its attribute.
    fn function(&mut self) -> Parse<Function> {
        let attribute = self.attribute().unwrap_or(Attribute::Static);
        self.bump();
        let (text, span) = ("BOOL".to_owned(), self.token().span);
        let is_relation = !self.eat("function") && (self.eat("relation") || self.eat("predicate"));
        let truth = is_relation.then(|| Type::Named(Name { text, span }, Vec::new()));
        self.equation(attribute, truth)
    }

    /// From its name. `implied` is the result of a relation.
    fn equation(&mut self, attribute: Attribute, implied: Option<Type>) -> Parse<Function> {
        let (name, fixity) = self.function_name()?;
        let is_stored = matches!(attribute, Attribute::Dynamic | Attribute::External);
        if is_stored && self.is("(") {
            let error = self.surprise("`:`");
            let help = format!("give its arguments as types: `{} : INT -> INT`", name.text);
            return Err(self.report(error.help(help)));
        }
        let params = self.parameters()?;
        let written = self.eat(":").then(|| self.function_type()).transpose()?;
        let (argument, result) = match (written, implied) {
            (Some((None, domain)), Some(truth)) if params.is_none() => (Some(domain), Some(truth)),
            (Some((argument, _)), Some(truth)) => (argument, Some(truth)),
            (Some((argument, result)), None) => (argument, Some(result)),
            (None, implied) => (None, implied),
        };
        let constraint = is_stored && self.eat("with");
        let constraint = constraint.then(|| self.constraint()).transpose()?;
        let body = match attribute {
            Attribute::External if result.is_none() && constraint.is_none() => {
                let message = format!("the external function `{}` needs a type", name.text);
                let error = Diagnostic::error(codes::NEEDS_TYPE, message).label(
                    name.span.at(self.file),
                    "has no constraint to infer one from",
                );
                return Err(self.report(error));
            }
            Attribute::External => None,
            Attribute::Dynamic => Some(self.expect("initially").and_then(|()| self.body(None))?),
            _ => Some(self.expect("==").and_then(|()| self.body(params))?),
        };
        Ok(Function {
            attribute,
            name,
            fixity,
            argument,
            result,
            constraint,
            body,
        })
    }

    fn constraint(&mut self) -> Parse<Constraint> {
        let (name, params) = (self.name("the name of the function")?, self.parameters()?);
        self.expect("in")?;
        Ok(Constraint {
            name,
            params,
            values: self.term()?,
        })
    }

    fn body(&mut self, params: Option<Pattern>) -> Parse<Body> {
        let table = match self.word() {
            "MAP_TO_FUN" if params.is_none() => Collection::Map,
            "SET_TO_REL" if params.is_none() => Collection::Set,
            _ => return Ok(Body::Lambda(self.lambda("fn", params)?, self.term()?)),
        };
        self.bump();
        Ok(Body::Table(table, self.term()?))
    }

    /// The parameters after `keyword`, unless they were given before the `==`.
    fn lambda(&mut self, keyword: &str, params: Option<Pattern>) -> Parse<Option<Pattern>> {
        if params.is_some() || !self.eat(keyword) {
            return Ok(params);
        }
        let params = self.parameters()?;
        self.expect("->").map(|()| params)
    }

    fn transition(&mut self) -> Parse<Definition> {
        let (name, params) = (self.name("the name of the rule")?, self.parameters()?);
        let argument = self.eat(":").then(|| self.ty()).transpose()?;
        self.expect("==")?;
        Ok(Definition::Transition(Box::new(Transition {
            name,
            argument,
            params: self.lambda("tn", params)?,
            rule: self.rule()?,
        })))
    }
}
