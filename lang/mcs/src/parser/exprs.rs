//! Operators, by precedence.

use super::{Dialect, Parse, Parser, Rules};
use crate::ast::*;
use crate::codes;
use crate::token::Tok;
use mcspec_ir::Cmp;
use mcspec_syntax::Span;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    LeadsTo,
    Implies,
    Or,
    And,
    Until,
    Compare,
    Range,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix,
}

#[derive(Clone, Copy)]
enum Infix {
    Plain(BinaryOp),
    Until,
    LeadsTo,
}

impl Parser<'_> {
    /// An expression that brackets or a `;` will end.
    pub(super) fn expr(&mut self) -> Parse<Expr> {
        self.with(Rules::default(), Self::expr_here)
    }

    /// An expression under the rules of the one around it.
    pub(super) fn expr_here(&mut self) -> Parse<Expr> {
        self.binary(Level::LeadsTo)
    }

    /// An expression that a block follows.
    pub(super) fn head_expr(&mut self) -> Parse<Expr> {
        let rules = Rules {
            no_struct: true,
            ..Rules::default()
        };
        self.with(rules, Self::expr_here)
    }

    pub(super) fn ty(&mut self) -> Parse<Expr> {
        let rules = Rules {
            no_struct: true,
            in_type: true,
            ..Rules::default()
        };
        self.with(rules, |parser| parser.binary(Level::Range))
    }

    /// Takes the operators of this level and the tighter ones.
    pub(super) fn binary(&mut self, loosest: Level) -> Parse<Expr> {
        self.below(|parser| {
            let mut left = parser.unary()?;
            let mut last = None;
            while let Some((infix, width)) = parser.infix() {
                let (level, right_level) = infix.levels();
                if level < loosest {
                    break;
                }
                if last == Some(level) && matches!(level, Level::Compare | Level::Range) {
                    return Err(parser.chained(level));
                }
                last = Some(level);
                let span = parser.take_operator(width);
                parser.lengthen_chain()?;
                let right = parser.binary(right_level)?;
                left = parser.join(infix, span, left, right);
            }
            Ok(left)
        })
    }

    fn chained(&mut self, level: Level) -> super::Failed {
        let error = match level {
            Level::Range => self.error(codes::SYNTAX, "a range has two bounds", self.span()),
            _ => self
                .error(codes::SYNTAX, "comparisons cannot be chained", self.span())
                .help("join them with `&&`, or add parentheses"),
        };
        self.fail(error)
    }

    fn join(&mut self, infix: Infix, span: Span, left: Expr, right: Expr) -> Expr {
        let start = left.span;
        let kind = match infix {
            Infix::Plain(op) => ExprKind::Binary(op, span, Box::new([left, right])),
            Infix::Until => self.temporal(None, TemporalOp::Until(left, right), span),
            Infix::LeadsTo => self.temporal(None, TemporalOp::LeadsTo(left, right), span),
        };
        self.node(kind, start)
    }

    /// The operator that is here, and how many tokens it has.
    fn infix(&self) -> Option<(Infix, usize)> {
        use BinaryOp::*;
        let (rules, manifest) = (self.rules, self.rules.temporal == Some(Dialect::Manifest));
        if rules.assignable && self.assignment().is_some() {
            return None;
        }
        let op = match self.peek() {
            Tok::Plus => Add,
            Tok::Minus => Sub,
            Tok::Star => Mul,
            Tok::Slash => Div,
            Tok::Percent => Rem,
            Tok::DotDot => Range,
            Tok::DotDotEq => RangeInclusive,
            _ if rules.in_type => return None,
            Tok::Amp => BitAnd,
            Tok::Pipe => BitOr,
            Tok::Caret => BitXor,
            Tok::Shl => Shl,
            Tok::Gt if self.touches_next(self.at) && self.peek_at(1) == Tok::Gt => {
                return Some((Infix::Plain(Shr), 2));
            }
            Tok::Gt if self.touches_next(self.at) && self.peek_at(1) == Tok::Eq => {
                return Some((Infix::Plain(Compare(Cmp::Ge)), 2));
            }
            Tok::Gt => Compare(Cmp::Gt),
            Tok::Lt => Compare(Cmp::Lt),
            Tok::Le => Compare(Cmp::Le),
            Tok::EqEq | Tok::Eq => Compare(Cmp::Eq),
            Tok::NotEq => Compare(Cmp::Ne),
            Tok::AndAnd => And,
            Tok::OrOr => Or,
            Tok::Implies => Implies,
            Tok::Arrow if manifest => Implies,
            Tok::LeadsTo if rules.temporal.is_some() => return Some((Infix::LeadsTo, 1)),
            Tok::Word => match self.word() {
                "in" => In,
                "and" => And,
                "or" => Or,
                _ if self.is_until(self.at) && !rules.no_until => return Some((Infix::Until, 1)),
                _ => return None,
            },
            _ => return None,
        };
        Some((Infix::Plain(op), 1))
    }

    fn take_operator(&mut self, width: usize) -> Span {
        let span = self.span();
        match &self.text[span.range()] {
            "=" => self.respell("`=` assigns, and cannot stand in an expression", span, "=="),
            "and" => self.respell("`and` is not an operator", span, "&&"),
            "or" => self.respell("`or` is not an operator", span, "||"),
            _ => {}
        }
        self.at += width;
        self.since(span)
    }

    /// `=` or the like of `+=`, if it is here, and how many tokens it has.
    pub(super) fn assignment(&self) -> Option<(Option<BinaryOp>, usize)> {
        let op = match self.peek() {
            Tok::Eq => return Some((None, 1)),
            Tok::Gt if self.text[self.span().start as usize..].starts_with(">>=") => {
                return Some((Some(BinaryOp::Shr), 3));
            }
            Tok::OpAssign => match self.text.as_bytes()[self.span().start as usize] {
                b'+' => BinaryOp::Add,
                b'-' => BinaryOp::Sub,
                b'*' => BinaryOp::Mul,
                b'/' => BinaryOp::Div,
                b'%' => BinaryOp::Rem,
                b'&' => BinaryOp::BitAnd,
                b'|' => BinaryOp::BitOr,
                b'^' => BinaryOp::BitXor,
                _ => BinaryOp::Shl,
            },
            _ => return None,
        };
        Some((Some(op), 1))
    }

    fn unary(&mut self) -> Parse<Expr> {
        let start = self.span();
        if let Some(formula) = self.temporal_prefix()? {
            return Ok(formula);
        }
        if self.word() == "not" && self.is_name_at(self.at + 1) && self.starts_expr(self.at + 1) {
            let end = self.token(self.at + 1).span.start;
            self.respell("`not` is not an operator", Span { end, ..start }, "!");
            self.bump();
            let operand = self.binary(Level::Compare)?;
            return Ok(self.node(ExprKind::Not(Box::new(operand)), start));
        }
        if self.peek() == Tok::Minus && self.peek_at(1) == Tok::Int && self.peek_at(2) != Tok::Dot {
            return self.integer();
        }
        let make = match self.peek() {
            Tok::Bang => ExprKind::Not,
            Tok::Minus => ExprKind::Neg,
            _ => return self.postfix(),
        };
        self.bump();
        let operand = self.binary(Level::Prefix)?;
        Ok(self.node(make(Box::new(operand)), start))
    }

    pub(super) fn starts_expr(&self, at: usize) -> bool {
        match self.token(at).kind {
            Tok::Word => {
                !matches!(self.word_at(at), "in" | "for" | "where" | "else") && !self.is_until(at)
            }
            Tok::Int | Tok::Str | Tok::Bang | Tok::Minus | Tok::Diamond => true,
            other => other.closer().is_some(),
        }
    }

    fn postfix(&mut self) -> Parse<Expr> {
        let mut expr = self.primary()?;
        while matches!(self.peek(), Tok::Dot | Tok::OpenBracket | Tok::At) {
            self.lengthen_chain()?;
            let start = expr.span;
            let kind = if self.eat(Tok::Dot) {
                self.member(expr)?
            } else if self.eat(Tok::OpenBracket) {
                let index = self.expr()?;
                self.expect(Tok::CloseBracket)?;
                ExprKind::Index(Box::new([expr, index]))
            } else {
                self.resting_place(expr)?
            };
            expr = self.node(kind, start);
        }
        Ok(expr)
    }

    fn member(&mut self, receiver: Expr) -> Parse<ExprKind> {
        if self.peek() == Tok::Int {
            if let ExprKind::Int(_) = receiver.kind {
                let span = receiver.span.to(self.span());
                let error = self.error(codes::BAD_LITERAL, "numbers are integers", span);
                return Err(self.fail(error));
            }
            return Ok(ExprKind::Field(Box::new(receiver), self.take_ident()));
        }
        let callee = self.path()?;
        if callee.qualifiers.is_empty() && self.peek() != Tok::OpenParen {
            return Ok(ExprKind::Field(Box::new(receiver), callee.last));
        }
        self.expect(Tok::OpenParen)?;
        let mut args = vec![receiver];
        args.extend(self.list(Tok::CloseParen, Self::expr)?);
        Ok(ExprKind::Call(Box::new(Call { callee, args })))
    }

    fn resting_place(&mut self, process: Expr) -> Parse<ExprKind> {
        let call = match process.kind {
            ExprKind::Call(call) => call,
            ExprKind::Path(callee) => Box::new(Call {
                callee,
                args: Vec::new(),
            }),
            _ => {
                let error =
                    self.error(codes::SYNTAX, "expected a process before `@`", process.span);
                return Err(self.fail(error.help("write it as in `worker(0)@waiting`")));
            }
        };
        self.bump();
        Ok(ExprKind::At(call, self.name()?))
    }
}

impl Infix {
    /// Its own level, and the loosest that its right side takes.
    fn levels(self) -> (Level, Level) {
        use BinaryOp::*;
        match self {
            Infix::LeadsTo => (Level::LeadsTo, Level::LeadsTo),
            Infix::Until => (Level::Until, Level::Until),
            Infix::Plain(Implies) => (Level::Implies, Level::Implies),
            Infix::Plain(Or) => (Level::Or, Level::And),
            Infix::Plain(And) => (Level::And, Level::Until),
            Infix::Plain(Compare(_) | In) => (Level::Compare, Level::Range),
            Infix::Plain(Range | RangeInclusive) => (Level::Range, Level::BitOr),
            Infix::Plain(BitOr) => (Level::BitOr, Level::BitXor),
            Infix::Plain(BitXor) => (Level::BitXor, Level::BitAnd),
            Infix::Plain(BitAnd) => (Level::BitAnd, Level::Shift),
            Infix::Plain(Shl | Shr) => (Level::Shift, Level::Sum),
            Infix::Plain(Add | Sub) => (Level::Sum, Level::Product),
            Infix::Plain(Mul | Div | Rem) => (Level::Product, Level::Prefix),
        }
    }
}
