//! Calls of functions and procedures, and `process@place`.

use super::data::Form;
use super::frame::Context;
use super::missing::Wanted;
use super::names::{Lookup, Owner, Space};
use super::{Checker, Typed, listed, plural, prelude};
use crate::ast::{self, Call, Ident};
use crate::codes;
use crate::types::{PathId, Ty};
use mcspec_ir::interface::ItemKind;
use mcspec_ir::{Block, Expr, ExprKind, Stmt, StmtKind};
use mcspec_syntax::Span;

impl<'a> Checker<'a> {
    /// `out` takes the call of a procedure, where a statement may stand.
    pub(super) fn call(
        &mut self,
        call: &'a Call,
        hint: Option<Ty>,
        span: Span,
        out: Option<&mut Block>,
    ) -> Typed {
        let (callee, args) = (&call.callee, &call.args[..]);
        let item = self.find(callee, Space::Value);
        match item {
            Lookup::Failed => return self.give_up(args, span),
            Lookup::Found(id) => match self.value(id, span).kind {
                ItemKind::Function => return self.call_function(id, call, hint, span),
                ItemKind::Procedure => return self.call_procedure(id, call, span, out),
                _ => {}
            },
            Lookup::Missing => {}
        }
        let in_prelude = prelude::names().any(|name| name == callee.last.name)
            && (callee.qualifiers.is_empty()
                || matches!(self.owner(&callee.qualifiers), Some(Owner::Prelude)));
        match (self.constructor(callee, Form::Positional, hint), item) {
            (Lookup::Found(found), _) if !in_prelude || self.form(found) == Form::Positional => {
                return self.construct(found, callee, Some(args), hint, span);
            }
            _ if in_prelude => return self.call_prelude(call, span),
            (Lookup::Failed, _) => {}
            (_, Lookup::Found(id)) if self.value(id, span).kind == ItemKind::Process => {
                let message = format!("`{}` is a process, and cannot be called", callee.last.name);
                let error = self.error(codes::WRONG_KIND, message, callee.span());
                self.report(
                    error.help("a process runs by itself; `p(..)@place` asks where it rests"),
                );
            }
            _ => self.report_missing(callee, Wanted::Function),
        }
        self.give_up(args, span)
    }

    /// Still finds the mistakes in the parts of something that is in error.
    pub(super) fn give_up(
        &mut self,
        parts: impl IntoIterator<Item = &'a ast::Expr>,
        span: Span,
    ) -> Typed {
        for part in parts {
            self.check(part, Ty::ERROR);
        }
        Typed::error(span)
    }

    pub(super) fn arguments(
        &mut self,
        callee: &ast::Path,
        args: &'a [ast::Expr],
        params: &[Ty],
    ) -> Vec<Expr> {
        if args.len() == params.len() {
            return args
                .iter()
                .zip(params)
                .map(|(arg, &ty)| self.check(arg, ty))
                .collect();
        }
        let (name, takes) = (&callee.last.name, plural(params.len(), "argument"));
        let message = format!("`{name}` takes {takes}, but is given {}", args.len());
        let shown: Vec<String> = params.iter().map(|&param| self.show(param)).collect();
        let label = format!("takes ({})", shown.join(", "));
        let error = self.labelled(codes::ARITY, message, callee.span(), label);
        let as_method = args
            .first()
            .is_some_and(|first| first.span.start < callee.span().start);
        self.report(match as_method {
            true => error.note("what stands before the `.` is the first argument"),
            false => error,
        });
        for &param in params {
            self.unify(param, Ty::ERROR, callee.span());
        }
        self.give_up(args, callee.span());
        Vec::new()
    }

    fn call_function(&mut self, id: PathId, call: &'a Call, hint: Option<Ty>, span: Span) -> Typed {
        let (function, args, returns) = self.instantiate(id, call, hint, span);
        self.typed(ExprKind::Call(function, args), returns, span)
    }

    fn call_procedure(
        &mut self,
        id: PathId,
        call: &'a Call,
        span: Span,
        out: Option<&mut Block>,
    ) -> Typed {
        let (function, args, _) = self.instantiate(id, call, None, span);
        let name = &call.callee.last.name;
        let in_step = matches!(
            self.frame.context,
            Context::Procedure | Context::Action | Context::Process
        );
        if in_step && out.is_none() {
            let message = format!("procedure `{name}` gives no value");
            let error = self.error(codes::FORBIDDEN_EFFECT, message, span);
            return self.reject(error.help("call it in a statement of its own"));
        }
        if !self.allow_effect(&format!("call the procedure `{name}`"), span) {
            return Typed::error(span);
        }
        if let Some(out) = out {
            out.push(Stmt::new(StmtKind::Call(function, args), span));
        }
        Typed::unit(span)
    }

    fn instantiate(
        &mut self,
        id: PathId,
        call: &'a Call,
        hint: Option<Ty>,
        span: Span,
    ) -> (mcspec_ir::FnId, Vec<Expr>, Ty) {
        let value = self.value(id, span);
        let generics = self.types.fresh_many(value.generics);
        let returns = self.types.substitute(value.ty, &generics);
        if let (Some(hint), 1..) = (hint, value.generics) {
            self.unify(hint, returns, span);
        }
        let params = value
            .params
            .iter()
            .map(|&param| self.types.substitute(param, &generics));
        let (params, before): (Vec<Ty>, _) = (params.collect(), self.diagnostics.len());
        let args = self.arguments(&call.callee, &call.args, &params);
        if let (Some(name), Some(error)) = (call.callee.bare(), self.diagnostics.get_mut(before))
            && [codes::MISMATCH, codes::ARITY].contains(&error.code.as_str())
            && prelude::names().any(|known| known == name.name)
        {
            let advice = format!(
                "this `{0}` hides the prelude's, which is `prelude::{0}`",
                name.name
            );
            error.notes.push(advice);
        }
        (self.link_function(id, &generics, span), args, returns)
    }

    pub(super) fn rests_at(&mut self, call: &'a Call, place: &Ident, span: Span) -> Typed {
        let (callee, name) = (&call.callee, &call.callee.last.name);
        let id = match self.find(callee, Space::Value) {
            Lookup::Found(id) if self.value(id, span).kind == ItemKind::Process => id,
            Lookup::Failed => return self.give_up(&call.args, span),
            _ => {
                self.report_missing(callee, Wanted::Process);
                return self.give_up(&call.args, span);
            }
        };
        self.allow_state(name, span);
        let process = self.value(id, span);
        let args = self.arguments(callee, &call.args, &process.params);
        if let Some(yields) = process
            .yields
            .as_ref()
            .filter(|all| !all.contains(place.name.as_str()))
        {
            let message = format!("`{name}` has no `yield {};`", place.name);
            let mut known: Vec<&str> = yields.iter().copied().collect();
            known.sort_unstable();
            let error = self.error(codes::UNKNOWN_NAME, message, place.span);
            let error = self.suggest_nearest(error, place, known.iter().copied());
            self.report(match known.is_empty() {
                true => error.help("name a place by writing the name after `yield`"),
                false => error.note(format!("its places are {}", listed(known))),
            });
        }
        let (process, name) = (self.link_variable(id), place.name.clone());
        self.typed(
            ExprKind::At {
                process,
                args,
                name,
            },
            Ty::BOOL,
            span,
        )
    }
}
