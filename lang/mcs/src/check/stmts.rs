//! Statements.

use super::frame::Context;
use super::matching::{Binds, assignments, simple_name};
use super::{Checker, Typed, items};
use crate::ast::{self, BinaryOp, ExprKind as Syntax, Ident, Let};
use crate::codes;
use crate::types::{Head, Ty};
use mcspec_ir::module::Named;
use mcspec_ir::{Block, Cmp, Root, Stmt, StmtKind};
use mcspec_syntax::Span;

impl<'a> Checker<'a> {
    pub(super) fn statement(&mut self, stmt: &'a ast::Stmt, out: &mut Block) {
        match stmt {
            ast::Stmt::Let(binding) => self.binding(binding, out),
            ast::Stmt::Choose(binders, filter, span) => {
                self.allow_effect("`choose`", *span);
                for each in self.binders(binders) {
                    out.push(Stmt::new(StmtKind::Choose(each.local, each.domain), *span));
                    out.extend(assignments(each.binds));
                }
                if let Some(filter) = filter {
                    out.push(Stmt::new(
                        StmtKind::Await(self.check(filter, Ty::BOOL)),
                        filter.span,
                    ));
                }
            }
            ast::Stmt::Expr(e) => {
                let (value, diverges) = self.diverging(|checker| checker.flow(e, None, out));
                self.frame.diverges |= diverges;
                if !diverges {
                    self.report_discarded(e, &value);
                    self.evaluate(value, out);
                }
            }
        }
    }

    fn report_discarded(&mut self, e: &ast::Expr, value: &Typed) {
        if self.is_unit(value.ty) {
            return;
        }
        let warning = self.warning(codes::DISCARDED_VALUE, "this value is thrown away", e.span);
        let warning = match (&e.kind, self.types.head(value.ty)) {
            (Syntax::Binary(BinaryOp::Compare(Cmp::Eq), op, _), _) => {
                warning.suggest("to assign", op.at(self.file), "=")
            }
            (_, Head::Bool) => {
                warning.help("to make it a condition, write `await` or `assert` before it")
            }
            (Syntax::Call(_), _) => warning
                .help("a function changes nothing: assign its result, as in `xs = xs.append(x);`"),
            _ => warning,
        };
        self.report(warning);
    }

    fn binding(&mut self, binding: &'a Let, out: &mut Block) {
        let (pattern, span) = (&binding.pattern, binding.span);
        let declared = binding.ty.as_ref().map(|ty| self.declared_type(ty));
        let mut value = self.flow(&binding.value, declared, out);
        let named = simple_name(pattern).is_some() && binding.otherwise.is_none();
        if named || declared.is_some() {
            let ty = declared.unwrap_or(value.ty);
            let slot = self.slot(declared.unwrap_or(self.types.erase(ty)), span);
            out.push(Stmt {
                span,
                ..Stmt::assign(Root::Local(slot), value.expr)
            });
            if named {
                return out.extend(assignments(self.bind_slot(pattern, slot, ty)));
            }
            value = self.read(slot, ty, binding.value.span);
        }
        let subject = self.spill(value, out);
        let Some(otherwise) = &binding.otherwise else {
            return out.extend(assignments(self.irrefutable(pattern, &subject)));
        };
        let failure = self.body_of(Binds::new(), otherwise);
        if !failure.diverges {
            let message = "the `else` of a `let` must not reach its end";
            let error = self.error(codes::MISPLACED_JUMP, message, otherwise.span);
            self.report(error.help(
                "end it with `return`, `break`, `continue`, `await false` or `assert false`",
            ));
        }
        let matched = self.refutable(pattern, &subject, None);
        out.push(Stmt::new(
            StmtKind::If(matched.test, Block::new(), failure.stmts),
            span,
        ));
        out.extend(assignments(matched.binds));
    }

    /// The kinds of expression that give no value.
    pub(super) fn effect(&mut self, e: &'a ast::Expr, out: &mut Block) {
        let span = e.span;
        let never =
            |condition: &ast::Expr| matches!(condition.without_parens().kind, Syntax::Bool(false));
        let kind = match &e.kind {
            Syntax::Assign(op, sides) => return self.assignment(*op, sides, span, out),
            Syntax::Loop(written) => return self.repetition(written, span, out),
            Syntax::Break(_) | Syntax::Continue(_) => return self.jump(e, out),
            Syntax::Return(value) => return self.leave(value.as_deref(), span, out),
            Syntax::Yield(name) => self.rest(name.as_ref(), span),
            Syntax::Await(condition) => {
                self.allow_effect("`await`", span);
                self.frame.diverges = never(condition);
                StmtKind::Await(self.check(condition, Ty::BOOL))
            }
            Syntax::Assert(condition, message) => {
                self.frame.diverges = never(condition);
                StmtKind::Assert(
                    self.check(condition, Ty::BOOL),
                    message.clone().map(mcspec_ir::Note::Stated),
                )
            }
            Syntax::Either(written) => {
                let keyword = Span {
                    end: span.start + "either".len() as u32,
                    ..span
                };
                self.allow_effect("use `either`", keyword);
                let branches: Vec<_> = written
                    .iter()
                    .map(|body| self.body_of(Binds::new(), body))
                    .collect();
                self.frame.diverges = branches.iter().all(|branch| branch.diverges);
                StmtKind::Either(branches.into_iter().map(|branch| branch.stmts).collect())
            }
            _ => return,
        };
        out.push(Stmt::new(kind, span));
    }

    fn rest(&mut self, name: Option<&Ident>, span: Span) -> StmtKind {
        let advice = match self.frame.context {
            Context::Process => None,
            Context::Action => Some("an action is one step; for several, make it a `process`"),
            Context::Procedure => {
                Some("a `proc` runs within the step that calls it; yield in the caller")
            }
            _ => Some("only the steps of a `process` end at a `yield`"),
        };
        match advice {
            Some(advice) => {
                let error = self.error(codes::MISPLACED_YIELD, "`yield` outside a process", span);
                self.report(error.help(advice));
            }
            None => drop(self.allow_effect("`yield`", span)),
        }
        let (unnamed, item) = (String::new(), ());
        let place = name.map_or(
            Named {
                name: unnamed,
                span,
                item,
            },
            |name| items::named(name, ()),
        );
        self.frame.yields.push(place);
        StmtKind::Goto(self.frame.yields.len() as u32 - 1)
    }
}
