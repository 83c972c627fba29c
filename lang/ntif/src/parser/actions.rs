//! Actions and offers.

use super::Parser;
use crate::ast::{Action, ActionKind, Block, Expr, ExprKind, Offer, Pattern, PatternKind};
use crate::codes;
use crate::lexer::Kind;
use crate::report::plural;
use mcspec_syntax::Span;

/// What may follow `end`.
const CONSTRUCTS: &[&str] = &["select", "case", "if", "while", "for", "process", "system"];
/// What may follow a last `;`.
const CLOSERS: &[&str] = &["end", "from", "else", "elsif", "[]", "|", ")"];

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Option<Block> {
        let mut block = Vec::new();
        loop {
            let start = self.peek().span;
            if self.eat("(") {
                block.extend(self.nested(Self::block)?);
                self.expect(")")?;
            } else {
                let kind = self.nested(Self::action)?;
                let span = self.since(start);
                block.push(Action { kind, span });
            }
            if !self.eat(";") || CLOSERS.contains(&self.peek().text) {
                return Some(block);
            }
        }
    }

    pub(super) fn offers(&mut self) -> Option<Vec<Offer>> {
        let mut offers = Vec::new();
        loop {
            if self.eat("!") {
                offers.push(Offer::Send(self.expr()?));
            } else if self.eat("?") {
                offers.push(Offer::Receive(self.pattern()?));
            } else {
                return Some(offers);
            }
        }
    }

    /// Reads `end`, and the name of the construct if it is there.
    pub(super) fn end(&mut self, construct: &str, opened: Span, wanted: &str) -> Option<()> {
        let opened = self.report.at(opened);
        let explain = |error: mcspec_syntax::Diagnostic| {
            error.label(opened, format!("this `{construct}` is still open"))
        };
        if !self.eat("end") {
            return self.unexpected_with(wanted, explain);
        }
        let next = self.peek().text;
        let starts_item = match (construct, next) {
            ("process", "process") => {
                self.ahead(1).kind == Kind::Name
                    && ["[", "[]", "(", "where", "is"].contains(&self.ahead(2).text)
            }
            pair => matches!(pair, ("process", "system") | ("system", "process")),
        };
        if starts_item || self.eat(construct) || !CONSTRUCTS.contains(&next) {
            return Some(());
        }
        self.unexpected_with(&format!("`{construct}`"), explain)
    }

    /// The inner `None` is for no `where`.
    pub(super) fn guard(&mut self) -> Option<Option<Expr>> {
        match self.eat("where") {
            true => self.expr().map(Some),
            false => Some(None),
        }
    }

    fn action(&mut self) -> Option<ActionKind> {
        if self.peek().kind == Kind::Name {
            return match self.ahead(1).text {
                ":=" | "," | "[" | "." | "=" => self.assignment(),
                _ => self.communication(),
            };
        }
        let (before, keyword) = (self.at, self.bump());
        let (kind, wanted) = match keyword.text {
            "null" => return Some(ActionKind::Null),
            "stop" => return Some(ActionKind::Select(Vec::new())),
            "to" => return self.name("a state").map(ActionKind::To),
            "reset" => return self.list(|it| it.name("a variable")).map(ActionKind::Reset),
            "select" => (self.select()?, "`;`, `[]` or `end select`"),
            "case" => (self.case()?, "`;`, `|` or `end case`"),
            "if" => (self.conditional()?, "`;`, `else` or `end if`"),
            "while" => {
                let condition = self.expr()?;
                self.expect("do")?;
                let body = self.block()?;
                (ActionKind::While(condition, body), "`;` or `end while`")
            }
            "for" => (self.counted_loop()?, "`;` or `end for`"),
            _ => {
                self.at = before;
                return self.unexpected("an action");
            }
        };
        self.end(keyword.text, keyword.span, wanted)?;
        Some(kind)
    }

    /// A last `where` guards the last input or, if there is none, the whole communication.
    fn communication(&mut self) -> Option<ActionKind> {
        let (gate, mut offers) = (self.name("a gate")?, self.offers()?);
        let span = self.since(gate.span);
        let Some(guard) = self.guard()? else {
            return Some(ActionKind::Communicate(gate, offers));
        };
        let input = offers.iter_mut().rev().find_map(|offer| match offer {
            Offer::Receive(pattern) => Some(pattern),
            Offer::Send(_) => None,
        });
        if let Some(pattern) = input {
            let (kind, span) = (
                std::mem::replace(&mut pattern.kind, PatternKind::Any(None)),
                pattern.span,
            );
            pattern.kind = PatternKind::Where(Pattern { kind, span }.into(), guard);
            return Some(ActionKind::Communicate(gate, offers));
        }
        let [then, otherwise] = [
            ActionKind::Communicate(gate, offers),
            ActionKind::Select(Vec::new()),
        ]
        .map(|kind| vec![Action { kind, span }]);
        Some(ActionKind::If(guard, then, Some(otherwise)))
    }

    fn select(&mut self) -> Option<ActionKind> {
        let mut branches = Vec::new();
        let mut more = self.eat("[]") || !self.is("end");
        while more {
            branches.push(self.block()?);
            more = self.eat("[]");
        }
        Some(ActionKind::Select(branches))
    }

    fn case(&mut self) -> Option<ActionKind> {
        let (value, mut arms) = (self.expr()?, Vec::new());
        self.expect("is")?;
        let mut more = self.eat("|") || !self.is("end");
        while more {
            self.deepen()?;
            let pattern = self.pattern()?;
            self.expect("->")?;
            arms.push((pattern, self.block()?));
            more = self.eat("|");
        }
        Some(ActionKind::Case(value, arms))
    }

    fn conditional(&mut self) -> Option<ActionKind> {
        let condition = self.expr()?;
        self.expect("then")?;
        let (then, start) = (self.block()?, self.peek().span);
        let otherwise = if self.eat("elsif") {
            let (kind, span) = (self.nested(Self::conditional)?, self.since(start));
            Some(vec![Action { kind, span }])
        } else if self.eat("else") {
            Some(self.block()?)
        } else {
            None
        };
        Some(ActionKind::If(condition, then, otherwise))
    }

    fn counted_loop(&mut self) -> Option<ActionKind> {
        let counter = self.name("a variable")?;
        self.expect("in")?;
        let first = self.expr()?;
        if !self.eat("..=") {
            self.expect("..")?;
        }
        let last = self.expr()?;
        self.expect("do")?;
        Some(ActionKind::For(counter, [first, last], self.block()?))
    }

    fn assignment(&mut self) -> Option<ActionKind> {
        let start = self.peek().span;
        let targets = self.list(Self::postfix)?;
        self.expect(":=")?;
        if self.eat("any") {
            let types = self.list(|parser| {
                parser.eat("any");
                parser.ty()
            })?;
            let mut names = Vec::new();
            for target in targets {
                let ExprKind::Name(name) = target.kind else {
                    let message = "`any` gives a value only to a whole variable";
                    self.report.error(codes::SYNTAX, message, target.span, "");
                    return None;
                };
                names.push(name);
            }
            let pairs = self.paired(names, types, start)?;
            return Some(ActionKind::Any(pairs, self.guard()?));
        }
        if let Some(target) = targets.iter().find(|target| target.root().is_none()) {
            let message = "only a variable, or a part of one, can be assigned";
            self.report.error(codes::SYNTAX, message, target.span, "");
            return None;
        }
        let values = self.list(Self::expr)?;
        self.paired(targets, values, start).map(ActionKind::Assign)
    }

    fn paired<A, B>(&mut self, left: Vec<A>, right: Vec<B>, start: Span) -> Option<Vec<(A, B)>> {
        if left.len() == right.len() {
            return Some(left.into_iter().zip(right).collect());
        }
        let (left, right) = (plural(left.len(), "variable"), plural(right.len(), "value"));
        let message = format!("this assigns {right} to {left}");
        self.report
            .error(codes::ARITY, message, self.since(start), "");
        None
    }
}
