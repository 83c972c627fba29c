//! Items, and recovery between them.

use super::{Dialect, Failed, Parse, Parser, Rules};
use crate::ast::*;
use crate::token::Tok;
use crate::{PropertyKind, codes};
use mcspec_ir::interface::Visibility;
use mcspec_ir::{Expectation, Fairness};
use mcspec_syntax::{Span, nearest};

const ITEM_WORDS: [&str; 18] = [
    "action",
    "const",
    "ctl",
    "enum",
    "fair",
    "fn",
    "init",
    "invariant",
    "ltl",
    "proc",
    "process",
    "pub",
    "reachable",
    "strong",
    "struct",
    "type",
    "use",
    "var",
];

impl Parser<'_> {
    pub(super) fn items(&mut self) -> File {
        let mut file = File::default();
        while self.peek() != Tok::End {
            let start = self.at;
            if !self.eat(Tok::Semi) && self.item(&mut file).is_err() {
                self.lost_items = true;
                self.at = self.at.max(start + 1);
                self.skip_to_item();
            }
        }
        file.lost_items = self.lost_items;
        file
    }

    /// Whether an item starts a line here, though another may not have ended.
    pub(super) fn at_new_item(&self) -> bool {
        let token = self.token(self.at);
        let margin = || {
            let before = &self.text[..token.span.start as usize];
            before.is_empty() || before.ends_with(['\n', '\r'])
        };
        token.kind == Tok::End || token.starts_line && self.looks_like_item(self.at) && margin()
    }

    fn looks_like_item(&self, at: usize) -> bool {
        match self.token(at).kind {
            Tok::Hash => self.token(at + 1).kind == Tok::OpenBracket,
            _ => ITEM_WORDS.contains(&self.word_at(at)) && self.is_name_at(at + 1),
        }
    }

    fn skip_to_item(&mut self) {
        while !self.at_new_item() {
            let ended = matches!(self.token(self.at - 1).kind, Tok::Semi | Tok::CloseBrace);
            if ended && self.looks_like_item(self.at) {
                return;
            }
            self.bump();
        }
    }

    fn item(&mut self, file: &mut File) -> Parse<()> {
        let expectation = self.attribute()?;
        let visibility = match self.eat_word("pub") {
            true => Visibility::Public,
            false => Visibility::Private,
        };
        let fairness = self.fairness()?;
        let keyword = self.word();
        if !ITEM_WORDS.contains(&keyword) || matches!(keyword, "pub" | "fair" | "strong") {
            return Err(self.not_an_item());
        }
        self.bump();
        let claim = match keyword {
            "invariant" => Some(PropertyKind::Invariant),
            "reachable" => Some(PropertyKind::Reachable),
            "ltl" => Some(PropertyKind::Ltl),
            "ctl" => Some(PropertyKind::Ctl),
            _ => None,
        };
        if let (Some((_, span)), None) = (expectation, claim) {
            let message = "only a property can have `#[expect(..)]`";
            self.report(self.error(codes::BAD_ATTRIBUTE, message, span));
        }
        if keyword == "use" {
            self.use_tree(visibility, &[], &mut file.uses)?;
            return self.semicolon();
        }
        if keyword == "init" {
            if self.peek() == Tok::OpenBrace && self.holds_statements(self.at) {
                let error = self.error(codes::SYNTAX, "`init` takes a condition", self.span());
                let advice = "give each `var` its value where it is declared; `init e;` then keeps the initial states where `e` holds";
                return Err(self.fail(error.help(advice)));
            }
            file.inits.push(self.last_expr(Self::expr));
            return Ok(());
        }
        if claim.is_some() && (!self.is_name_at(self.at) || self.peek_at(1) != Tok::Colon) {
            let error = self.error(codes::SYNTAX, "expected a name and `:`", self.span());
            return Err(self.fail(error.help(format!("write `{keyword} name: ..;`"))));
        }
        let name = self.name()?;
        let generic = matches!(keyword, "type" | "struct" | "enum" | "fn" | "proc");
        let generics = match generic && self.eat(Tok::Lt) {
            true => self.list(Tok::Gt, Self::name)?,
            false => Vec::new(),
        };
        let kind = match (keyword, claim) {
            (_, Some(kind)) => self.property(kind, expectation.unwrap_or_default().0),
            ("const", _) => self.constant(&name)?,
            ("var", _) => self.variable(&name)?,
            ("type", _) if generics.is_empty() && self.eat(Tok::Semi) => ItemKind::TypeParameter,
            ("type", _) => {
                self.expect(Tok::Eq)?;
                ItemKind::Alias(self.last_expr(Self::ty))
            }
            ("struct", _) => self.structure()?,
            ("enum", _) => self.enumeration()?,
            ("fn", _) => self.routine(RoutineKind::Function, fairness)?,
            ("proc", _) => self.routine(RoutineKind::Procedure, fairness)?,
            ("action", _) => self.routine(RoutineKind::Action, fairness)?,
            _ => self.routine(RoutineKind::Process, fairness)?,
        };
        file.items.push(Item {
            visibility,
            name,
            generics,
            kind,
        });
        Ok(())
    }

    fn holds_statements(&self, open: usize) -> bool {
        let close = self.token(open).partner as usize;
        close > open && self.token(close - 1).kind == Tok::Semi
    }

    fn not_an_item(&mut self) -> Failed {
        let error = self.mismatch("an item");
        let meant = match self.word().to_lowercase().as_str() {
            "let" | "variable" | "variables" | "static" => Some("var"),
            "constant" | "constants" => Some("const"),
            "def" | "function" | "func" => Some("fn"),
            "procedure" => Some("proc"),
            "import" | "extends" | "include" | "mod" => Some("use"),
            "assert" | "inv" => Some("invariant"),
            "property" | "temporal" => Some("ltl"),
            "rule" => Some("action"),
            "weak" => Some("fair"),
            _ => nearest(self.word(), ITEM_WORDS),
        };
        self.fail(match meant {
            Some(word) => error.help(format!("did you mean `{word}`?")),
            None => error.note(
                "items start with `use`, `const`, `type`, `enum`, `struct`, `fn`, `var`, `init`, \
                 `proc`, `action`, `process`, `invariant`, `reachable`, `ltl` or `ctl`",
            ),
        })
    }

    fn attribute(&mut self) -> Parse<Option<(Expectation, Span)>> {
        let mut found = None;
        while self.peek() == Tok::Hash && self.peek_at(1) == Tok::OpenBracket {
            let (start, end) = (self.span(), self.after_group(self.at + 1));
            let spelled = |at| &self.text[self.token(at).span.range()];
            let words: Vec<&str> = (self.at + 2..end).map(spelled).collect();
            self.at = end.min(self.tokens.len() - 1);
            let span = self.since(start);
            let expectation = match words[..] {
                ["expect", "(", "holds", ")", "]"] => Expectation::Holds,
                ["expect", "(", "violated", ")", "]"] => Expectation::Violated,
                _ => {
                    let error = self.error(codes::BAD_ATTRIBUTE, "unknown attribute", span);
                    let known = "the attributes are `#[expect(holds)]` and `#[expect(violated)]`";
                    return Err(self.fail(error.note(known)));
                }
            };
            if found.replace((expectation, span)).is_some() {
                self.report(self.error(codes::BAD_ATTRIBUTE, "a second `#[expect(..)]`", span));
            }
        }
        Ok(found)
    }

    fn fairness(&mut self) -> Parse<Fairness> {
        let fairness = if self.eat_word("strong") {
            self.expect_word("fair")?;
            Fairness::Strong
        } else if self.eat_word("fair") {
            Fairness::Weak
        } else {
            return Ok(Fairness::None);
        };
        match self.word() {
            "action" | "process" => Ok(fairness),
            _ => Err(self.unexpected("`action` or `process`")),
        }
    }

    /// The expression and the `;` that end an item, which is kept even if they are broken.
    fn last_expr(&mut self, rule: impl FnOnce(&mut Self) -> Parse<Expr>) -> Expr {
        self.salvage(|parser| {
            let expr = rule(parser)?;
            parser.semicolon().map(|()| expr)
        })
    }

    /// Anything with a hole in it becomes an error node, so that the checker says no more of it.
    fn salvage(&mut self, rule: impl FnOnce(&mut Self) -> Parse<Expr>) -> Expr {
        let (first, start, failures) = (self.at, self.span(), self.failures);
        match rule(self) {
            Ok(expr) if self.failures == failures => return expr,
            Ok(_) => {}
            Err(Failed) => self.skip_to_item(),
        }
        self.lost_items |= (first..self.at).any(|at| self.looks_like_item(at));
        self.node(ExprKind::Error, start)
    }

    fn declared_type(&mut self, keyword: &str, name: &Ident) -> Parse<Expr> {
        if !self.eat(Tok::Colon) {
            let error = self.error(
                codes::SYNTAX,
                format!("`{}` needs a type", name.name),
                name.span,
            );
            let advice = format!(
                "write it after the name, as in `{keyword} {}: int`",
                name.name
            );
            return Err(self.fail(error.help(advice)));
        }
        self.ty()
    }

    fn constant(&mut self, name: &Ident) -> Parse<ItemKind> {
        let ty = self.declared_type("const", name)?;
        let default = match self.eat(Tok::Eq) {
            true => Some(self.last_expr(Self::expr)),
            false => self.semicolon().map(|()| None)?,
        };
        Ok(ItemKind::Const { ty, default })
    }

    fn variable(&mut self, name: &Ident) -> Parse<ItemKind> {
        let ty = self.declared_type("var", name)?;
        if self.peek() == Tok::Semi {
            let message = format!("`{}` needs an initial value", name.name);
            let error = self.error(codes::SYNTAX, message, self.span());
            let place = self.span().at(self.file);
            let error = error.suggest("give one, or start from every value", place, " = any;");
            self.report(error);
            let initial = Some(self.node(ExprKind::Error, name.span));
            return Ok(ItemKind::Var { ty, initial });
        }
        self.expect(Tok::Eq)?;
        let alone = self.peek_at(1) == Tok::Semi || self.token(self.at + 1).starts_line;
        let initial = match alone && self.eat_word("any") {
            true => self.semicolon().map(|()| None)?,
            false => Some(self.last_expr(Self::expr)),
        };
        Ok(ItemKind::Var { ty, initial })
    }

    fn structure(&mut self) -> Parse<ItemKind> {
        match self.peek() {
            Tok::OpenBrace | Tok::OpenParen | Tok::Semi => Ok(ItemKind::Struct(self.fields()?)),
            _ => Err(self.unexpected("`{`")),
        }
    }

    fn enumeration(&mut self) -> Parse<ItemKind> {
        self.expect(Tok::OpenBrace)?;
        let variant = |parser: &mut Self| Ok((parser.name()?, parser.fields()?));
        Ok(ItemKind::Enum(self.list(Tok::CloseBrace, variant)?))
    }

    fn fields(&mut self) -> Parse<Vec<FieldDecl>> {
        let close = match self.peek() {
            Tok::OpenParen => Tok::CloseParen,
            Tok::OpenBrace => Tok::CloseBrace,
            _ => return Ok(Vec::new()),
        };
        self.bump();
        self.list(close, |parser| {
            // Fields are as visible as their type, so `pub` adds nothing.
            if parser.peek_at(1) != Tok::Colon {
                parser.eat_word("pub");
            }
            let mut name = None;
            if close == Tok::CloseBrace {
                name = Some(parser.name()?);
                parser.expect(Tok::Colon)?;
            }
            parser.ty().map(|ty| FieldDecl { name, ty })
        })
    }

    fn routine(&mut self, kind: RoutineKind, fairness: Fairness) -> Parse<ItemKind> {
        self.expect(Tok::OpenParen)?;
        let params = self.list(Tok::CloseParen, |parser| {
            let pattern = parser.single_pattern()?;
            parser.expect(Tok::Colon)?;
            Ok((pattern, parser.ty()?))
        })?;
        let returns = self.eat(Tok::Arrow).then(|| self.ty()).transpose()?;
        if let Some(ty) = returns.as_ref().filter(|_| kind != RoutineKind::Function) {
            let error = self.error(codes::SYNTAX, "only a `fn` gives a value", ty.span);
            return Err(self.fail(error.help("read what you need before or after the call")));
        }
        let mut guard = None;
        self.yields.clear();
        let body = self.salvage(|parser| {
            if kind != RoutineKind::Function && parser.eat_word("when") {
                guard = Some(parser.head_expr()?);
            }
            parser.block()
        });
        Ok(ItemKind::Routine(Routine {
            kind,
            fairness,
            params,
            returns,
            guard: guard.filter(|_| !matches!(body.kind, ExprKind::Error)),
            body,
            yields: std::mem::take(&mut self.yields),
        }))
    }

    fn property(&mut self, kind: PropertyKind, expect: Expectation) -> ItemKind {
        self.bump();
        let rules = Self::claim_rules(kind, Dialect::Source);
        let claim = self.with(rules, |parser| parser.last_expr(Self::expr_here));
        ItemKind::Property(self.property_of(kind, expect, claim))
    }

    pub(super) fn claim(
        &mut self,
        kind: PropertyKind,
        expect: Expectation,
        dialect: Dialect,
    ) -> Parse<Property> {
        let claim = self.with(Self::claim_rules(kind, dialect), Self::expr_here)?;
        Ok(self.property_of(kind, expect, claim))
    }

    fn claim_rules(kind: PropertyKind, dialect: Dialect) -> Rules {
        Rules {
            temporal: matches!(kind, PropertyKind::Ltl | PropertyKind::Ctl).then_some(dialect),
            ..Rules::default()
        }
    }

    fn property_of(&mut self, kind: PropertyKind, expect: Expectation, claim: Expr) -> Property {
        self.temporal_at.sort_unstable();
        Property {
            kind,
            expect,
            claim,
            temporal_at: std::mem::take(&mut self.temporal_at),
        }
    }
}
