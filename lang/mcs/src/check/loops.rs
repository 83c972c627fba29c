//! Loops, and the jumps `break`, `continue` and `return`.

use super::frame::{self, LIFT, Return};
use super::matching::Binds;
use super::{Checker, Typed};
use crate::ast::{self, ExprKind as Syntax, LoopHead};
use crate::codes;
use crate::types::Ty;
use mcspec_ir::{Block, Label, Root, Stmt, StmtKind};
use mcspec_syntax::Span;

impl<'a> Checker<'a> {
    pub(super) fn repetition(&mut self, written: &'a ast::Loop, span: Span, out: &mut Block) {
        let (kind, on_break) = self.scoped(|checker| match &written.head {
            LoopHead::Forever => {
                let (body, on_break) = checker.loop_body(written, Binds::new());
                checker.frame.diverges = on_break.is_none();
                (StmtKind::Loop(body), on_break)
            }
            LoopHead::While(condition) => {
                let mut round = Block::new();
                let (test, binds) = checker.condition(condition, &mut round);
                let (body, on_break) = checker.loop_body(written, binds);
                let end = on_break.unwrap_or_else(|| checker.frame.label());
                let exit = vec![Stmt::new(StmtKind::Exit(end), condition.value.span)];
                round.push(Stmt::new(StmtKind::If(test, body, exit), span));
                (StmtKind::Loop(round), Some(end))
            }
            LoopHead::For(pattern, domain) => {
                let (domain, element) = checker.domain(domain);
                let each = checker.each(pattern, domain, element);
                let (body, on_break) = checker.loop_body(written, each.binds);
                (StmtKind::For(each.local, each.domain, body), on_break)
            }
        });
        out.extend(labelled(on_break, vec![Stmt::new(kind, span)], span));
    }

    /// With the label that its `break`s leave, if it has any.
    fn loop_body(&mut self, written: &'a ast::Loop, binds: Binds) -> (Block, Option<Label>) {
        self.frame.loops.push(frame::Loop {
            name: written.label.as_ref().map(|label| label.name.as_str()),
            on_break: None,
            on_continue: None,
        });
        let body = self.body_of(binds, &written.body).stmts;
        let jumps = self
            .frame
            .loops
            .pop()
            .map(|done| (done.on_break, done.on_continue));
        let (on_break, on_continue) = jumps.unwrap_or_default();
        (labelled(on_continue, body, written.body.span), on_break)
    }

    pub(super) fn jump(&mut self, e: &ast::Expr, out: &mut Block) {
        let (word, label) = match &e.kind {
            Syntax::Break(label) => ("break", label),
            Syntax::Continue(label) => ("continue", label),
            _ => return,
        };
        self.frame.diverges = true;
        let wanted = label.as_ref().map(|label| label.name.as_str());
        let target = self
            .frame
            .loops
            .iter()
            .rposition(|each| wanted.is_none() || each.name == wanted);
        let Some(at) = target else {
            let message = match wanted {
                Some(name) => format!("no loop around this has the label `{name}`"),
                None => format!("`{word}` outside a loop"),
            };
            return self.report(self.error(codes::MISPLACED_JUMP, message, e.span));
        };
        if self.frame.barrier.is_some_and(|barrier| at < barrier.loops) {
            return self.report_enclosed(word, e.span);
        }
        let fresh = self.frame.label();
        let label = match word {
            "break" => &mut self.frame.loops[at].on_break,
            _ => &mut self.frame.loops[at].on_continue,
        };
        out.push(Stmt::new(
            StmtKind::Exit(*label.get_or_insert(fresh)),
            e.span,
        ));
    }

    pub(super) fn leave(&mut self, written: Option<&'a ast::Expr>, span: Span, out: &mut Block) {
        let ty = self.frame.returns.map_or(Ty::ERROR, |returns| returns.ty);
        let value = match written {
            Some(written) => self.flow(written, Some(ty), out).expr,
            None => {
                self.demand(ty, Ty::UNIT, span, None);
                Typed::unit(span).expr
            }
        };
        self.frame.diverges = true;
        let Some(Return { label, slot, .. }) = self.frame.returns else {
            let message = "`return` outside the body of a function, procedure, action or process";
            return self.report(self.error(codes::MISPLACED_JUMP, message, span));
        };
        if self.frame.barrier.is_some() {
            return self.report_enclosed("return", span);
        }
        let label = label.unwrap_or_else(|| self.frame.label());
        let slot = slot.or_else(|| (ty != Ty::UNIT).then(|| self.temporary(ty, span)));
        match slot {
            Some(slot) => out.push(Stmt::assign(Root::Local(slot), value)),
            None => self.evaluate(Typed { expr: value, ty }, out),
        }
        out.push(Stmt::new(StmtKind::Exit(label), span));
        let label = Some(label);
        self.frame.returns = Some(Return { ty, label, slot });
    }

    fn report_enclosed(&mut self, word: &str, span: Span) {
        let message = format!("cannot `{word}` from inside a larger expression");
        self.report(self.error(codes::MISPLACED_JUMP, message, span).help(LIFT));
    }
}

fn labelled(label: Option<Label>, body: Block, span: Span) -> Block {
    match label {
        Some(label) => vec![Stmt::new(StmtKind::Scope(label, body), span)],
        None => body,
    }
}
