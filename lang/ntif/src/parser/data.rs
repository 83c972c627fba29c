//! Expressions, patterns and types.

use super::Parser;
use crate::ast::{Expr, ExprKind, Ident, Pattern, PatternKind, Type, TypeKind};
use crate::codes;
use crate::lexer::Kind;
use mcspec_ir::{Arith, Cmp, Logic, Op, Value};
use mcspec_syntax::Span;

const COMPARISON: u8 = 3;
const TIGHTEST: u8 = 6;

enum Infix {
    Logic(Logic),
    Apply(Op),
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Option<Expr> {
        self.nested(|parser| parser.binary(0))
    }

    pub(super) fn postfix(&mut self) -> Option<Expr> {
        let start = self.peek().span;
        let mut expr = self.primary()?;
        loop {
            let kind = if self.eat("[") {
                let index = self.expr()?;
                self.expect("]")?;
                ExprKind::Index(Box::new([expr, index]))
            } else if self.eat(".") {
                ExprKind::Field(expr.into(), self.field()?)
            } else {
                return Some(expr);
            };
            expr = self.node(kind, start)?;
        }
    }

    pub(super) fn pattern(&mut self) -> Option<Pattern> {
        self.nested(|parser| {
            let start = parser.peek().span;
            let mut kind = parser.plain_pattern()?;
            loop {
                let span = parser.since(start);
                let pattern = Pattern { kind, span };
                parser.deepen()?;
                match parser.guard()? {
                    Some(guard) => kind = PatternKind::Where(pattern.into(), guard),
                    None => return Some(pattern),
                }
            }
        })
    }

    pub(super) fn ty(&mut self) -> Option<Type> {
        let low = self.nested(Self::plain_type)?;
        let range = match self.peek().text {
            ".." => TypeKind::Range,
            "..=" => TypeKind::RangeInclusive,
            _ => return Some(low),
        };
        self.bump();
        let high = self.nested(Self::plain_type)?;
        let span = low.span.to(high.span);
        let kind = range(Box::new([low, high]));
        Some(Type { kind, span })
    }

    /// Takes the operators that bind at least as tightly as `least`.
    fn binary(&mut self, least: u8) -> Option<Expr> {
        let start = self.peek().span;
        let mut left = self.prefixed()?;
        let mut has_compared = false;
        while let Some((level, infix)) = self.infix().filter(|(level, _)| *level >= least) {
            if level == COMPARISON && has_compared {
                let help = "comparisons do not chain: write `a < b and b < c`";
                return self.unexpected_with("`and` or `or`", |error| error.help(help));
            }
            has_compared = level == COMPARISON;
            self.bump();
            let right = self.nested(|parser| parser.binary(level + 1))?;
            let kind = match infix {
                Infix::Logic(logic) => ExprKind::Logic(logic, Box::new([left, right])),
                Infix::Apply(op) => ExprKind::Apply(op, vec![left, right]),
            };
            left = self.node(kind, start)?;
        }
        Some(left)
    }

    fn infix(&self) -> Option<(u8, Infix)> {
        let compare = |cmp| (COMPARISON, Infix::Apply(Op::Compare(cmp)));
        Some(match self.peek().text {
            "or" | "and" if self.is_before_gate() => return None,
            "or" => (1, Infix::Logic(Logic::Or)),
            "and" => (2, Infix::Logic(Logic::And)),
            "=" => compare(Cmp::Eq),
            "<>" => compare(Cmp::Ne),
            "<" => compare(Cmp::Lt),
            "<=" => compare(Cmp::Le),
            ">" => compare(Cmp::Gt),
            ">=" => compare(Cmp::Ge),
            "+" => (4, Infix::Apply(Op::Arith(Arith::Add))),
            "-" => (4, Infix::Apply(Op::Arith(Arith::Sub))),
            "*" => (5, Infix::Apply(Op::Arith(Arith::Mul))),
            "div" => (5, Infix::Apply(Op::Div)),
            "mod" => (5, Infix::Apply(Op::Rem)),
            _ => return None,
        })
    }

    fn is_before_gate(&self) -> bool {
        let mut following = self.tokens[self.at + 1..].iter();
        let first = following.find(|token| !["not", "("].contains(&token.text));
        first.is_some_and(|token| self.gates.contains(&token.text))
    }

    fn prefixed(&mut self) -> Option<Expr> {
        let (op, level) = match self.peek().text {
            "not" => (Op::Not, COMPARISON),
            "-" if self.ahead(1).kind != Kind::Number => (Op::Neg, TIGHTEST),
            _ => return self.postfix(),
        };
        let start = self.bump().span;
        let operand = self.nested(|parser| parser.binary(level))?;
        self.node(ExprKind::Apply(op, vec![operand]), start)
    }

    fn primary(&mut self) -> Option<Expr> {
        let start = self.peek().span;
        let kind = if self.is_literal() {
            ExprKind::Literal(self.literal()?)
        } else if self.eat("(") {
            match <[Expr; 1]>::try_from(self.closed(")", Self::expr)?) {
                Ok([inner]) => inner.kind,
                Err(parts) => ExprKind::Tuple(parts),
            }
        } else if self.eat("[") {
            ExprKind::Array(self.closed("]", Self::expr)?)
        } else if self.eat("[]") {
            ExprKind::Array(Vec::new())
        } else {
            let name = self.qualified("an expression")?;
            match self.eat("(") {
                true => ExprKind::Call(name, self.closed(")", Self::expr)?),
                false => ExprKind::Name(name),
            }
        };
        self.node(kind, start)
    }

    fn field(&mut self) -> Option<Ident> {
        if self.peek().kind == Kind::End || !self.peek().text.starts_with(char::is_alphanumeric) {
            return self.name("a field");
        }
        let token = self.bump();
        let (name, span) = (token.text.to_owned(), token.span);
        Some(Ident { name, span })
    }

    fn node(&mut self, kind: ExprKind, start: Span) -> Option<Expr> {
        let heights = kind.children().iter().map(|child| child.height);
        let (height, span) = (heights.max().unwrap_or(0) + 1, self.since(start));
        self.within_depth(height)?;
        Some(Expr { kind, span, height })
    }

    fn is_literal(&self) -> bool {
        let token = self.peek();
        matches!(token.kind, Kind::Number | Kind::Text)
            || ["true", "false", "-"].contains(&token.text)
    }

    fn literal(&mut self) -> Option<Value> {
        if self.peek().kind == Kind::Text {
            return Some(Value::str(self.bump().text.trim_matches('"')));
        }
        if self.is("true") || self.is("false") {
            return Some(Value::Bool(self.bump().text == "true"));
        }
        self.number().map(Value::Int)
    }

    fn number(&mut self) -> Option<i64> {
        let sign = if self.eat("-") { "-" } else { "" };
        if self.peek().kind != Kind::Number {
            return self.unexpected("a number");
        }
        let token = self.bump();
        let number = format!("{sign}{}", token.text.replace('_', "")).parse();
        if number.is_err() {
            let message = "this is not a decimal integer of 64 bits";
            self.report.error(codes::BAD_TOKEN, message, token.span, "");
        }
        number.ok()
    }

    fn plain_pattern(&mut self) -> Option<PatternKind> {
        if self.is_literal() {
            return self.literal().map(PatternKind::Literal);
        }
        if self.eat("any") {
            return Some(PatternKind::Any(Some(self.ty()?)));
        }
        if self.eat("_") {
            return Some(PatternKind::Any(None));
        }
        if self.eat("(") {
            let parts = <[Pattern; 1]>::try_from(self.closed(")", Self::pattern)?);
            return Some(parts.map_or_else(PatternKind::Tuple, |[inner]| inner.kind));
        }
        let name = self.qualified("a pattern")?;
        Some(match self.eat("(") {
            true => PatternKind::Constructor(name, self.closed(")", Self::pattern)?),
            false => PatternKind::Name(name),
        })
    }

    fn plain_type(&mut self) -> Option<Type> {
        let start = self.peek().span;
        let kind = if self.peek().kind == Kind::Number || self.is("-") {
            TypeKind::Number(self.number()?)
        } else if self.eat("(") {
            let parts = <[Type; 1]>::try_from(self.closed(")", Self::ty)?);
            parts.map_or_else(TypeKind::Tuple, |[inner]| inner.kind)
        } else if self.eat("[") {
            let element = self.ty()?;
            self.expect(";")?;
            let length = self.ty()?;
            self.expect("]")?;
            TypeKind::Array(Box::new([element, length]))
        } else {
            let name = self.qualified("a type")?;
            match self.eat("<") {
                true => TypeKind::Named(name, self.closed(">", Self::ty)?),
                false => TypeKind::Named(name, Vec::new()),
            }
        };
        let span = self.since(start);
        Some(Type { kind, span })
    }
}
