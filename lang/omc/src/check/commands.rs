//! Commands, with constraint (b): a `while` assigns no local from outside it.

use super::{Checker, Declared};
use crate::ast::{self, CommandKind as Written};
use crate::program::{Body, Command, CommandKind, Size, Times};
use crate::{codes, silence};
use mcspec_ir::module::{Bound, TypeExpr};
use mcspec_ir::{Expr, ExprKind, LocalId, Node, Root, TypeId};
use mcspec_syntax::Span;

impl<'a> Checker<'a> {
    /// Leaves out the commands that have errors.
    pub(super) fn block(&mut self, written: &'a [ast::Command]) -> Vec<Command> {
        let start = self.frame.scope.len();
        let outer = std::mem::replace(&mut self.frame.block_start, start);
        let mut commands = Vec::new();
        self.depth += 1;
        for command in written {
            self.command(command, &mut commands);
            self.frame.selects.clear();
        }
        self.depth -= 1;
        self.frame.scope.truncate(start);
        self.frame.block_start = outer;
        commands
    }

    pub(super) fn declare_local(&mut self, name: &'a ast::Name, declared: Declared) -> LocalId {
        let mut own = self.frame.scope[self.frame.block_start..].iter();
        if let Some((.., first)) = own.find(|(known, ..)| *known == name.text) {
            self.duplicate(name, first.span);
        }
        let ty = declared.ty.as_ref().map(|ty| self.link_type(ty, name.span));
        let local = self.add_local(&name.text, ty.unwrap_or(TypeId::INT));
        self.frame.scope.push((&name.text, local, declared));
        local
    }

    fn command(&mut self, written: &'a ast::Command, out: &mut Vec<Command>) -> Option<()> {
        let span = written.span;
        let kind = match &written.kind {
            Written::Block(inner) => {
                out.extend(self.block(inner));
                return Some(());
            }
            Written::Call(path, args) => return self.procedure_call(path, args, span, out),
            Written::Yield => CommandKind::Yield,
            Written::Declare(variable) => self.local(variable)?,
            Written::Assign(target, value) => self.assignment(target, value, span)?,
            Written::If(condition, then, otherwise) => {
                let condition = self.condition(condition);
                out.append(&mut self.frame.selects);
                let (then, otherwise) =
                    (self.body(then), otherwise.as_ref().map(|it| self.body(it)));
                CommandKind::If(condition?, then, otherwise)
            }
            Written::While(condition, body) => self.while_loop(condition, body, span)?,
            Written::Times(count, body) => {
                let count = self.integer(count);
                out.append(&mut self.frame.selects);
                let body = self.block(&body.commands);
                CommandKind::Times(self.times(count?, body))
            }
        };
        out.append(&mut self.frame.selects);
        out.push(Command { kind, span });
        Some(())
    }

    fn body(&mut self, written: &'a ast::Body) -> Body {
        Body {
            commands: self.block(&written.commands),
            span: written.span,
        }
    }

    fn local(&mut self, variable: &'a ast::Variable) -> Option<CommandKind> {
        let ast::Name { text: name, span } = &variable.name;
        let declared = Declared {
            ty: self.basic_type(&variable.ty),
            span: *span,
        };
        let value = match &variable.initial {
            Some(value) => self.assigned(name, &declared, value),
            None if declared.ty.is_none() => None,
            None => {
                let message = format!("the local `{name}` needs a first value");
                let error = self.error(codes::UNEXPECTED, message, *span);
                self.fail(error.help(format!("write `{name} = ...;`")))
            }
        };
        let local = self.declare_local(&variable.name, declared);
        Some(CommandKind::Let(local, value?))
    }

    fn assignment(
        &mut self,
        target: &ast::Expr,
        value: &ast::Expr,
        span: Span,
    ) -> Option<CommandKind> {
        let Some((place, declared)) = self.target(target) else {
            return self.expr(value).and(None);
        };
        let (text, file) = (self.text, self.file);
        let name = &text[target.span.range()];
        let value = self.assigned(name, &declared, value);
        let Root::Local(local) = place.root else {
            return Some(CommandKind::Assign(place, value?));
        };
        if let Some((header, inside)) = self.frame.in_while
            && self.frame.scope[..inside].iter().any(|it| it.1 == local)
        {
            let message = format!("`{name}` is declared outside a `while`, and assigned inside it");
            let error = self
                .error(codes::LOCAL_SET_IN_WHILE, message, span)
                .label(declared.span.at(file), "declared here")
                .label(header.at(file), "this may go round any number of times")
                .note("a local is no part of the state, so nothing would hold its value")
                .help(format!(
                    "make `{name}` a global, declare it inside the loop, or use `times`"
                ));
            self.report(error);
        }
        Some(CommandKind::Let(local, value?))
    }

    fn while_loop(
        &mut self,
        condition: &ast::Expr,
        body: &'a ast::Body,
        header: Span,
    ) -> Option<CommandKind> {
        let condition = self.condition(condition);
        let selects = std::mem::take(&mut self.frame.selects);
        let outer = self
            .frame
            .in_while
            .replace((header, self.frame.scope.len()));
        let errors = self.error_count;
        let body = self.body(body);
        self.frame.in_while = outer;
        // A command that was left out may have been the step.
        if self.error_count == errors
            && !self.imports.are_incomplete
            && !Size::of(&body.commands).is_too_large()
            && let Some(error) = silence::check_loop(header, &body, self.file)
        {
            self.report(error);
        }
        Some(CommandKind::While(selects, condition?, body))
    }

    fn times(&mut self, count: Expr, body: Vec<Command>) -> Times {
        let known = self.range(&count);
        let varies = Node::Expr(&count).any(&mut |node| {
            matches!(node, Node::Expr(it) if matches!(it.kind, ExprKind::Var(_) | ExprKind::Local(_)))
        });
        let least = match self.type_of(&count) {
            TypeExpr::RangeInclusive(Bound::Int(low), _) => *low,
            _ => i64::from(!varies),
        };
        let ty = known.map_or(TypeExpr::Int, |(_, most)| {
            TypeExpr::RangeInclusive(Bound::Int(0), Bound::Int(most.max(0)))
        });
        let ty = self.link_type(&ty, count.span);
        Times {
            count,
            rounds: known.unwrap_or((least, i64::MAX)),
            may_be_skipped: known.is_none(),
            counter: (self.add_local("times", ty), ty),
            size: Size::of(&body),
            body,
        }
    }
}
