//! Expressions, with the precedence of C. `as` binds tighter than any binary operator.

use super::{MAX_DEPTH, Parser};
use crate::ast::{Binary, Expr, ExprKind, Unary};
use crate::codes;
use mcspec_ir::{Arith, Cmp, Logic};
use mcspec_syntax::Span;

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Option<Expr> {
        self.nested(|parser| {
            let condition = parser.binary(0)?;
            if !parser.eat("?") {
                return Some(condition);
            }
            let (start, then) = (condition.span, parser.expr()?);
            parser.expect(":")?;
            let parts = Box::new([condition, then, parser.expr()?]);
            parser.node(ExprKind::Conditional(parts), start)
        })
    }

    pub(super) fn postfix(&mut self) -> Option<Expr> {
        let mut expr = self.primary()?;
        loop {
            let start = expr.span;
            let kind = if self.eat("[") {
                let index = self.expr()?;
                self.expect("]")?;
                ExprKind::Index(Box::new([expr, index]))
            } else if self.eat(".") {
                ExprKind::Field(expr.into(), self.name("a field")?)
            } else {
                return Some(expr);
            };
            expr = self.node(kind, start)?;
        }
    }

    fn binary(&mut self, loosest: u8) -> Option<Expr> {
        let mut left = self.unary()?;
        while self.eat("as") {
            self.expect("int")?;
            let (start, range) = (left.span, self.range("..")?);
            left = self.node(ExprKind::Ascription(left.into(), range), start)?;
        }
        while let Some((level, operator)) = operator(self.peek().text).filter(|it| it.0 >= loosest)
        {
            self.bump();
            let (start, right) = (left.span, self.binary(level + 1)?);
            left = self.node(ExprKind::Binary(operator, Box::new([left, right])), start)?;
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Expr> {
        let operator = match self.peek().text {
            "+" => Unary::Plus,
            "-" => Unary::Minus,
            "!" => Unary::Not,
            _ => return self.postfix(),
        };
        let start = self.bump();
        if matches!(operator, Unary::Minus) && self.peek().is_number() {
            return self.number("-", start);
        }
        let operand = self.nested(Self::unary)?;
        self.node(ExprKind::Unary(operator, operand.into()), start)
    }

    fn primary(&mut self) -> Option<Expr> {
        let token = self.peek();
        let kind = if token.is_number() {
            return self.number("", token.span);
        } else if self.eat("true") || self.eat("false") {
            ExprKind::Bool(token.text == "true")
        } else if self.eat("select") {
            ExprKind::Select(self.range(",")?)
        } else if self.eat("(") {
            let inside = self.expr()?;
            self.expect(")")?;
            inside.kind
        } else if token.is_name() {
            let path = self.path("a constant or a function")?;
            match self.peek().text {
                "(" => ExprKind::Call(path, self.list(Self::expr)?),
                _ => ExprKind::Name(path),
            }
        } else {
            return self.unexpected("an expression");
        };
        self.node(kind, token.span)
    }

    fn number(&mut self, sign: &str, start: Span) -> Option<Expr> {
        let (digits, span) = (self.peek().text, start.to(self.bump()));
        if let Ok(number) = format!("{sign}{digits}").parse() {
            return self.node(ExprKind::Int(number), start);
        }
        let message = match digits.bytes().all(|byte| byte.is_ascii_digit()) {
            true => "this number does not fit in 64 bits",
            false => "a number is written in decimal digits alone",
        };
        self.report(self.error(codes::BAD_TOKEN, message, span));
        None
    }

    /// It ends with the last token taken.
    fn node(&mut self, kind: ExprKind, start: Span) -> Option<Expr> {
        let expr = Expr::new(kind, start.to(self.previous()));
        match expr.height > MAX_DEPTH {
            true => self.too_deep(),
            false => Some(expr),
        }
    }
}

/// With how tightly it binds.
fn operator(text: &str) -> Option<(u8, Binary)> {
    Some(match text {
        "||" => (0, Binary::Logic(Logic::Or)),
        "&&" => (1, Binary::Logic(Logic::And)),
        "==" => (2, Binary::Compare(Cmp::Eq)),
        "!=" => (2, Binary::Compare(Cmp::Ne)),
        "<" => (3, Binary::Compare(Cmp::Lt)),
        "<=" => (3, Binary::Compare(Cmp::Le)),
        ">" => (3, Binary::Compare(Cmp::Gt)),
        ">=" => (3, Binary::Compare(Cmp::Ge)),
        "+" => (4, Binary::Arith(Arith::Add)),
        "-" => (4, Binary::Arith(Arith::Sub)),
        "*" => (5, Binary::Arith(Arith::Mul)),
        "/" => (5, Binary::Divide),
        "%" => (5, Binary::Remainder),
        _ => return None,
    })
}
