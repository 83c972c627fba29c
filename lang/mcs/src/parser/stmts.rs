//! Blocks, statements and control flow, and recovery between statements.

use super::{Failed, Parse, Parser, Rules};
use crate::ast::*;
use crate::codes;
use crate::token::Tok;
use mcspec_syntax::Span;

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parse<Expr> {
        let open = self.expect(Tok::OpenBrace)?;
        self.with(Rules::default(), |parser| parser.block_after(open))
    }

    fn block_after(&mut self, open: Span) -> Parse<Expr> {
        let failures = self.failures;
        let (mut stmts, mut tail) = (Vec::new(), None);
        while !self.eat(Tok::CloseBrace) {
            if self.at_new_item() {
                if self.failures > failures {
                    return Err(Failed);
                }
                let error = self.error(codes::SYNTAX, "this `{` is never closed", open);
                let error = error.label(self.span().at(self.file), "expected `}` before this");
                return Err(self.fail(error));
            }
            let start = self.at;
            if self.eat(Tok::Semi) {
                continue;
            }
            match self.statement() {
                Ok(Stmt::Expr(last))
                    if self.peek() == Tok::CloseBrace
                        && self.token(self.at - 1).kind != Tok::Semi =>
                {
                    tail = Some(Box::new(last));
                }
                Ok(stmt) => stmts.push(stmt),
                Err(Failed) => self.skip_statement(start),
            }
        }
        Ok(self.node(ExprKind::Block(stmts, tail), open))
    }

    /// Goes to the end of the statement that starts at `start`, past the place where it failed.
    fn skip_statement(&mut self, start: usize) {
        let failed = std::mem::replace(&mut self.at, start);
        let mut braces = 0usize;
        while !self.at_new_item() {
            let (kind, past) = (self.peek(), self.at >= failed);
            match kind {
                Tok::OpenBracket => self.at = self.after_group(self.at) - 1,
                Tok::OpenBrace => braces += 1,
                Tok::CloseBrace if braces == 0 => return,
                Tok::CloseBrace => braces -= 1,
                _ => {}
            }
            self.bump();
            let next_line =
                self.token(self.at).starts_line && !matches!(self.word(), "else" | "or");
            if past && braces == 0 && (kind == Tok::Semi || kind == Tok::CloseBrace && next_line) {
                return;
            }
        }
    }

    fn statement(&mut self) -> Parse<Stmt> {
        let start = self.span();
        if self.eat_word("let") {
            return self.binding(start);
        }
        if self.word() == "choose" && self.starts_binder() {
            self.bump();
            return self.below(|parser| {
                let binders = parser.binders()?;
                let filter = parser
                    .eat_word("where")
                    .then(|| parser.expr())
                    .transpose()?;
                let span = parser.since(start);
                parser.end_statement()?;
                Ok(Stmt::Choose(binders, filter, span))
            });
        }
        let braced = self.starts_braced();
        let expr = self.effect()?;
        if !self.eat(Tok::Semi) && !braced {
            self.end_statement()?;
        }
        Ok(Stmt::Expr(expr))
    }

    fn end_statement(&mut self) -> Parse<()> {
        match self.peek() {
            Tok::CloseBrace => Ok(()),
            _ => self.semicolon(),
        }
    }

    fn binding(&mut self, start: Span) -> Parse<Stmt> {
        let pattern = self.pattern()?;
        let ty = self.eat(Tok::Colon).then(|| self.ty()).transpose()?;
        if self.peek() == Tok::Semi {
            let error = self.mismatch("`=`");
            return Err(self.fail(error.help("a local gets a value where it is declared")));
        }
        self.expect(Tok::Eq)?;
        let value = self.expr()?;
        let otherwise = self.eat_word("else").then(|| self.block()).transpose()?;
        let span = self.since(start);
        self.semicolon()?;
        Ok(Stmt::Let(Box::new(Let {
            pattern,
            ty,
            value,
            otherwise,
            span,
        })))
    }

    /// What may stand as a statement or as the body of an arm: also an assignment.
    fn effect(&mut self) -> Parse<Expr> {
        if self.starts_braced() {
            return self.below(Self::control);
        }
        let rules = Rules {
            assignable: true,
            ..Rules::default()
        };
        let target = self.with(rules, Self::expr_here)?;
        let Some((op, width)) = self.assignment() else {
            return Ok(target);
        };
        self.at += width;
        let (start, value) = (target.span, self.expr()?);
        Ok(self.node(ExprKind::Assign(op, Box::new([target, value])), start))
    }

    /// Whether something starts here that ends with a `}`, and so needs no `;`.
    fn starts_braced(&self) -> bool {
        match self.word() {
            "if" | "match" | "for" | "while" | "loop" => true,
            "either" => self.peek_at(1) == Tok::OpenBrace && !self.rules.no_struct,
            _ => matches!(self.peek(), Tok::OpenBrace | Tok::Label),
        }
    }

    pub(super) fn starts_control(&self) -> bool {
        let word = self.word();
        let plain = matches!(
            word,
            "await" | "assert" | "yield" | "break" | "continue" | "return"
        );
        !self.rules.in_type && (plain || self.starts_braced())
    }

    pub(super) fn control(&mut self) -> Parse<Expr> {
        let (start, keyword) = (self.span(), self.word());
        if self.peek() == Tok::OpenBrace {
            return self.block();
        }
        if self.peek() == Tok::Label || matches!(keyword, "for" | "while" | "loop") {
            return self.repetition();
        }
        self.bump();
        let kind = match keyword {
            "if" => self.conditional()?,
            "match" => self.arms()?,
            "either" => {
                let mut branches = vec![self.block()?];
                while self.peek_at(1) == Tok::OpenBrace && self.eat_word("or") {
                    branches.push(self.block()?);
                }
                ExprKind::Either(branches)
            }
            "await" => ExprKind::Await(Box::new(self.expr()?)),
            "assert" => self.assertion()?,
            "yield" => {
                let name = self.is_name_at(self.at).then(|| self.take_ident());
                self.yields
                    .extend(name.iter().map(|name| name.name.clone()));
                ExprKind::Yield(name)
            }
            "break" => ExprKind::Break(self.label()),
            "continue" => ExprKind::Continue(self.label()),
            _ => {
                let value = self.starts_expr(self.at).then(|| self.expr());
                ExprKind::Return(value.transpose()?.map(Box::new))
            }
        };
        Ok(self.node(kind, start))
    }

    fn label(&mut self) -> Option<Ident> {
        (self.peek() == Tok::Label).then(|| self.take_ident())
    }

    fn assertion(&mut self) -> Parse<ExprKind> {
        if self.peek() == Tok::Bang && self.touches_next(self.at - 1) {
            // Read as `assert !(..)`, Rust's macro would mean its opposite.
            let error = self.error(
                codes::FOREIGN_SYNTAX,
                "`assert` is not a macro",
                self.span(),
            );
            return Err(self.fail(error.help("write `assert e;`, or `assert !e;` with a space")));
        }
        let condition = Box::new(self.expr()?);
        // In an arm, a comma and a string may also start the next arm.
        let explained = self.peek() == Tok::Comma
            && self.peek_at(1) == Tok::Str
            && matches!(self.peek_at(2), Tok::Semi | Tok::Comma | Tok::CloseBrace)
            && self.eat(Tok::Comma);
        let message = explained.then(|| self.string()).transpose()?;
        Ok(ExprKind::Assert(condition, message))
    }

    pub(super) fn condition(&mut self, rule: fn(&mut Self) -> Parse<Expr>) -> Parse<Condition> {
        let mut pattern = None;
        if self.eat_word("let") {
            pattern = Some(self.pattern()?);
            self.expect(Tok::Eq)?;
        }
        rule(self).map(|value| Condition { pattern, value })
    }

    fn conditional(&mut self) -> Parse<ExprKind> {
        let condition = Box::new(self.condition(Self::head_expr)?);
        let then = Box::new(self.block()?);
        if !self.eat_word("else") {
            return Ok(ExprKind::If(condition, then, None));
        }
        let otherwise = match self.word() {
            "if" => self.below(Self::control)?,
            _ => self.block()?,
        };
        Ok(ExprKind::If(condition, then, Some(Box::new(otherwise))))
    }

    fn arms(&mut self) -> Parse<ExprKind> {
        let subject = Box::new(self.head_expr()?);
        self.expect(Tok::OpenBrace)?;
        let mut arms = Vec::new();
        while !self.eat(Tok::CloseBrace) {
            self.descend()?;
            let pattern = self.pattern()?;
            let guard = self.eat_word("if").then(|| self.expr()).transpose()?;
            if matches!(self.peek(), Tok::Arrow | Tok::Colon) {
                self.respell("an arm is `pattern => body`", self.span(), "=>");
                self.bump();
            } else {
                self.expect(Tok::FatArrow)?;
            }
            let body = self.with(Rules::default(), |parser| {
                let braced = parser.starts_braced();
                let body = parser.effect()?;
                if parser.peek() == Tok::Semi {
                    parser.respell("arms are separated by commas", parser.span(), ",");
                    parser.bump();
                } else if !parser.eat(Tok::Comma) && !braced {
                    parser.separator(Tok::CloseBrace)?;
                }
                Ok(body)
            })?;
            arms.push(Arm {
                pattern,
                guard,
                body,
            });
        }
        Ok(ExprKind::Match(subject, arms))
    }

    fn repetition(&mut self) -> Parse<Expr> {
        let start = self.span();
        let label = self.label();
        if label.is_some() && !self.eat(Tok::Colon) {
            let error = self.error(codes::FOREIGN_SYNTAX, "expected an expression", start);
            return Err(self.fail(error.help("a string goes between double quotes")));
        }
        let head = if self.eat_word("while") {
            LoopHead::While(self.condition(Self::head_expr)?)
        } else if self.eat_word("for") {
            let pattern = self.pattern()?;
            self.expect_word("in")?;
            LoopHead::For(pattern, self.head_expr()?)
        } else {
            self.expect_word("loop")?;
            LoopHead::Forever
        };
        let body = self.block()?;
        Ok(self.node(ExprKind::Loop(Box::new(Loop { label, head, body })), start))
    }
}
