//! Literals, names, collections and quantifiers.

use super::{Parse, Parser, Rules};
use crate::ast::*;
use crate::codes;
use crate::lexer::{self, MAX_NESTING};
use crate::token::Tok;
use mcspec_ir::{Collection, Quantifier};

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Parse<Expr> {
        let start = self.span();
        if self.starts_control() {
            return self.control();
        }
        let before_bracket = self.peek_at(1) == Tok::OpenBracket;
        let kind = match (self.peek(), self.word()) {
            (Tok::Int, _) => return self.integer(),
            (Tok::Str, _) => ExprKind::Str(self.string()?),
            (Tok::OpenParen, _) => self.parenthesised()?,
            (Tok::OpenBracket, _) => self.array()?,
            (_, truth @ ("true" | "false")) => {
                self.bump();
                ExprKind::Bool(truth == "true")
            }
            (_, "forall") if self.starts_binder() => self.quantified(Quantifier::Forall)?,
            (_, "exists") if self.starts_binder() => self.quantified(Quantifier::Exists)?,
            (_, "set") if before_bracket => self.collection(Collection::Set)?,
            (_, "list") if before_bracket => self.collection(Collection::List)?,
            (_, "map") if before_bracket => self.collection(Collection::Map)?,
            (_, "choose") if self.starts_binder() => {
                let error = self.error(codes::SYNTAX, "`choose` is a statement", start);
                return Err(self.fail(error.help("`choose x in c;` binds `x` for what follows it")));
            }
            _ if self.is_name_at(self.at) => self.named()?,
            _ if self.rules.in_type => return Err(self.unexpected("a type")),
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.node(kind, start))
    }

    /// With its sign, so that the least integer can be written.
    pub(super) fn integer(&mut self) -> Parse<Expr> {
        let start = self.span();
        let sign = if self.eat(Tok::Minus) { -1 } else { 1 };
        if self.peek() != Tok::Int {
            return Err(self.unexpected("a number"));
        }
        let digits = &self.text[self.span().range()];
        let message = match lexer::number(digits).map(|value| i64::try_from(sign * value)) {
            Some(Ok(value)) => {
                self.bump();
                return Ok(self.node(ExprKind::Int(value), start));
            }
            Some(Err(_)) => "this number does not fit in 64 bits".to_owned(),
            None => format!("`{digits}` is not a number"),
        };
        Err(self.fail(self.error(codes::BAD_LITERAL, message, self.span())))
    }

    pub(super) fn string(&mut self) -> Parse<String> {
        let span = self.expect(Tok::Str)?;
        lexer::string(&self.text[span.range()]).ok_or_else(|| {
            let error = self.error(codes::BAD_LITERAL, "unknown escape in this string", span);
            self.fail(error.note(r#"the escapes are \n \r \t \0 \\ \" \' \x41 and \u{e9}"#))
        })
    }

    fn parenthesised(&mut self) -> Parse<ExprKind> {
        self.bump();
        let rules = Rules {
            temporal: self.rules.temporal,
            ..Rules::default()
        };
        let mut parts = self.with(rules, |parser| {
            parser.list(Tok::CloseParen, Self::expr_here)
        })?;
        Ok(
            match parts.len() == 1 && self.token(self.at - 2).kind != Tok::Comma {
                true => ExprKind::Paren(Box::new(parts.remove(0))),
                false => ExprKind::Tuple(parts),
            },
        )
    }

    fn array(&mut self) -> Parse<ExprKind> {
        self.bump();
        if self.eat(Tok::CloseBracket) {
            return Ok(ExprKind::Array(Vec::new()));
        }
        let first = self.expr()?;
        if self.eat(Tok::Semi) {
            let count = self.expr()?;
            self.expect(Tok::CloseBracket)?;
            return Ok(ExprKind::Repeat(Box::new([first, count])));
        }
        if self.word() == "for" {
            let error = self.mismatch("`,`, `;` or `]`");
            return Err(
                self.fail(error.help("a comprehension starts with `list[`, `set[` or `map[`"))
            );
        }
        self.separator(Tok::CloseBracket)?;
        let mut elements = vec![first];
        elements.extend(self.list(Tok::CloseBracket, Self::expr)?);
        Ok(ExprKind::Array(elements))
    }

    fn collection(&mut self, kind: Collection) -> Parse<ExprKind> {
        self.at += 2;
        if self.eat(Tok::CloseBracket) {
            return Ok(ExprKind::Collection(kind, Vec::new()));
        }
        let first = self.entry(kind)?;
        if self.word() != "for" {
            self.separator(Tok::CloseBracket)?;
            let mut entries = vec![first];
            entries.extend(self.list(Tok::CloseBracket, |parser| parser.entry(kind))?);
            return Ok(ExprKind::Collection(kind, entries));
        }
        let mut clauses = Vec::new();
        while !self.eat(Tok::CloseBracket) {
            self.descend()?;
            if self.eat_word("for") {
                let binders = self.with(Rules::default(), Self::binders)?;
                clauses.extend(binders.into_iter().map(Clause::For));
            } else if self.eat_word("if") {
                clauses.push(Clause::If(self.condition(Self::expr)?));
            } else {
                return Err(self.unexpected("`for`, `if` or `]`"));
            }
        }
        Ok(ExprKind::Comprehension(kind, Box::new(first), clauses))
    }

    fn entry(&mut self, kind: Collection) -> Parse<Entry> {
        let first = self.expr()?;
        if kind == Collection::Map && self.peek() == Tok::Colon {
            self.respell("a key and its value are joined by `=>`", self.span(), " =>");
            self.tokens[self.at].kind = Tok::FatArrow;
        }
        let paired = kind == Collection::Map && self.eat(Tok::FatArrow);
        let value = paired.then(|| self.expr()).transpose()?;
        Ok(Entry { first, value })
    }

    /// Whether the word here is followed by a pattern, and so is a keyword.
    pub(super) fn starts_binder(&self) -> bool {
        match self.peek_at(1) {
            Tok::OpenParen => {
                let after = self.after_group(self.at + 1);
                let spaced = !self.touches_next(self.at) && self.token(after).kind == Tok::Comma;
                spaced || self.word_at(after) == "in"
            }
            _ => {
                self.word_at(self.at + 1) == "_"
                    || self.is_name_at(self.at + 1) && self.starts_expr(self.at + 1)
            }
        }
    }

    pub(super) fn binders(&mut self) -> Parse<Vec<Binder>> {
        let mut binders = Vec::new();
        loop {
            let mut patterns = Vec::new();
            loop {
                self.descend()?;
                patterns.push(self.pattern()?);
                if !self.eat(Tok::Comma) {
                    break;
                }
            }
            self.expect_word("in")?;
            let rules = Rules {
                no_struct: true,
                ..Rules::default()
            };
            let domain = self.with(rules, Self::expr_here)?;
            binders.push(Binder { patterns, domain });
            if !self.eat(Tok::Comma) {
                return Ok(binders);
            }
        }
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Parse<ExprKind> {
        self.bump();
        let binders = self.binders()?;
        if self.word() == "where" {
            let advice = "write `forall x in c: g ==> e`, or `exists x in c: g && e`";
            return Err(self.fail(self.mismatch("`:`").help(advice)));
        }
        self.expect(Tok::Colon)?;
        let body = self.expr_here()?;
        Ok(ExprKind::Quantified(quantifier, binders, Box::new(body)))
    }

    fn named(&mut self) -> Parse<ExprKind> {
        let path = self.path()?;
        match self.peek() {
            Tok::OpenParen => {
                self.bump();
                let args = self.list(Tok::CloseParen, Self::expr)?;
                Ok(ExprKind::Call(Box::new(Call { callee: path, args })))
            }
            Tok::Lt if self.rules.in_type || self.has_type_arguments(&path) => {
                Ok(ExprKind::Generic(path, self.type_arguments()?))
            }
            Tok::OpenBrace if !self.rules.no_struct => self.struct_literal(path),
            Tok::OpenBrace if self.is_name_at(self.at + 1) && self.peek_at(2) == Tok::Colon => {
                let start = path.span();
                let literal = self.struct_literal(path)?;
                let span = self.since(start);
                let error = self.error(
                    codes::SYNTAX,
                    "a struct literal needs parentheses here",
                    span,
                );
                let wrapped = format!("({})", &self.text[span.range()]);
                self.report(error.suggest("add them", span.at(self.file), wrapped));
                Ok(literal)
            }
            _ => Ok(ExprKind::Path(path)),
        }
    }

    /// Whether the `<` here opens type arguments, as in `forall x in Option<Id>:`. It does when
    /// what follows the matching `>` could not go on with a comparison.
    fn has_type_arguments(&self, path: &Path) -> bool {
        let (mut at, mut open) = (self.at + 1, 1);
        for _ in 0..4 * MAX_NESTING {
            use Tok::*;
            match self.token(at).kind {
                Lt => open += 1,
                Gt if open > 1 => open -= 1,
                Gt => {
                    return match self.token(at + 1).kind {
                        Comma | Semi | Colon | Dot | EqEq | NotEq | AndAnd | OrOr | Implies
                        | Pipe | Amp | CloseParen | CloseBracket | CloseBrace | LeadsTo | End => {
                            true
                        }
                        OpenBrace => path.last.is_capitalised(),
                        _ => {
                            matches!(self.word_at(at + 1), "where" | "for" | "if" | "until")
                                && path.last.is_capitalised()
                        }
                    };
                }
                Word | Int | PathSep | Comma | Dot | DotDot | DotDotEq | Plus | Minus | Star
                | Slash | Percent | OpenParen | OpenBracket => {}
                _ => return false,
            }
            at = self.after_group(at);
        }
        false
    }

    fn type_arguments(&mut self) -> Parse<Vec<Expr>> {
        if self.angles == MAX_NESTING {
            let message = format!("type arguments nest more than {MAX_NESTING} deep");
            return Err(self.fail(self.error(codes::TOO_DEEP, message, self.span())));
        }
        self.bump();
        self.angles += 1;
        let arguments = self.list(Tok::Gt, Self::ty);
        self.angles -= 1;
        arguments
    }

    fn struct_literal(&mut self, path: Path) -> Parse<ExprKind> {
        self.bump();
        let (mut fields, mut base) = (Vec::new(), None);
        while !self.eat(Tok::CloseBrace) {
            if self.eat(Tok::DotDot) {
                base = Some(self.expr()?);
                self.eat(Tok::Comma);
                self.expect(Tok::CloseBrace)?;
                break;
            }
            let name = self.name()?;
            let value = match self.eat(Tok::Colon) {
                true => self.expr()?,
                false => self.node(ExprKind::Path(name.clone().into()), name.span),
            };
            fields.push((name, value));
            self.separator(Tok::CloseBrace)?;
        }
        Ok(ExprKind::Struct(Box::new(StructLiteral {
            path,
            fields,
            base,
        })))
    }
}
