//! Lowers the bodies of items.

use super::frame::{Context, Return};
use super::matching::Binds;
use super::{Checker, Typed};
use crate::ast::{self, Ident, Item, ItemKind, PatternKind, RoutineKind};
use crate::codes;
use crate::types::{Head, Ty};
use mcspec_ir::module::{Behaviour, Constant, Named, Variable};
use mcspec_ir::{Block, Expr, Root, Routine, Stmt, StmtKind};

pub fn named<T>(name: &Ident, item: T) -> Named<T> {
    Named {
        name: name.name.clone(),
        span: name.span,
        item,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn bodies(&mut self, file: &'a ast::File) {
        for (bound, hidden) in self.bounds.deferred.take().unwrap_or_default() {
            self.check_bound(bound, hidden);
        }
        file.uses
            .iter()
            .for_each(|import| self.instance_settings(import));
        self.module.uses.sort_by_key(|used| used.span);
        for item in &file.items {
            self.generics = &item.generics;
            self.body(item);
        }
        self.generics = &[];
        for condition in &file.inits {
            let routine = self.evaluation(Context::Query, condition, Ty::BOOL);
            self.module.init.push(routine);
        }
    }

    /// An expression that may mention no variable, and no local or generic from around it.
    pub(super) fn constant(&mut self, written: &'a ast::Expr, ty: Ty) -> Routine {
        self.evaluation(Context::Constant, written, ty)
    }

    fn evaluation(&mut self, context: Context, written: &'a ast::Expr, ty: Ty) -> Routine {
        let (value, frame) = self.in_frame(context, |checker| checker.check(written, ty));
        Routine::of_expr(frame.locals, value)
    }

    fn body(&mut self, item: &'a Item) {
        let name = &item.name;
        match &item.kind {
            ItemKind::Property(property) => {
                let property = self.property(property);
                return self.module.properties.push(named(name, property));
            }
            ItemKind::Routine(routine) if routine.kind == RoutineKind::Action => {
                let params: Vec<Ty> = routine
                    .params
                    .iter()
                    .map(|p| self.declared_type(&p.1))
                    .collect();
                return self.behaviour(name, routine, &params);
            }
            _ => {}
        }
        let Some(path) = self.declared_path(item) else {
            return;
        };
        match &item.kind {
            ItemKind::Const { ty, default } => {
                let declared = self.value(path, name.span).ty;
                let constant = Constant {
                    ty: self.link(declared, ty.span),
                    default: default.as_ref().map(|value| self.constant(value, declared)),
                };
                self.module.constants.push(named(name, constant));
            }
            ItemKind::Var { ty, initial } => {
                let declared = self.value(path, name.span).ty;
                if initial.is_none() {
                    self.require_finite(declared, ty.span, "`any`");
                }
                let variable = Variable {
                    ty: self.link(declared, ty.span),
                    initial: initial
                        .as_ref()
                        .map(|e| self.evaluation(Context::Query, e, declared)),
                };
                self.module.variables.push(named(name, variable));
            }
            ItemKind::Routine(routine) => {
                let value = self.value(path, name.span);
                match routine.kind {
                    RoutineKind::Process => self.behaviour(name, routine, &value.params),
                    _ => self.function(name, routine, &value.params, value.ty),
                }
            }
            ItemKind::TypeParameter => self.module.type_parameters.push(named(name, ())),
            ItemKind::Struct(_) | ItemKind::Enum(_) => {
                let ty = self.named_type(path, name.span).ty;
                if let Head::Data(id) = self.types.head(ty) {
                    let data = self.export_data(id);
                    self.module.data.push(named(name, data));
                }
            }
            ItemKind::Alias(_) | ItemKind::Property(_) => {}
        }
    }

    fn function(&mut self, name: &Ident, routine: &'a ast::Routine, params: &[Ty], returns: Ty) {
        let context = match routine.kind {
            RoutineKind::Function => Context::Function,
            _ => Context::Procedure,
        };
        let ((body, result), frame) = self.in_frame(context, |checker| {
            let binds = checker.parameters(routine, params);
            checker.routine_body(routine, binds, returns)
        });
        let span = routine.returns.as_ref().map_or(name.span, |ty| ty.span);
        let lowered = Routine {
            locals: frame.locals,
            params: params.len(),
            body,
            result,
            returns: self.link(returns, span),
        };
        self.module.functions.push(named(name, lowered.into()));
    }

    fn behaviour(&mut self, name: &Ident, routine: &'a ast::Routine, params: &[Ty]) {
        let (context, purpose) = match routine.kind {
            RoutineKind::Action => (Context::Action, "a parameter of an action"),
            _ => (Context::Process, "a parameter of a process"),
        };
        for (&ty, (pattern, written)) in params.iter().zip(&routine.params) {
            self.require_finite(ty, written.span, purpose);
            if let PatternKind::Mutable(name) = &pattern.kind {
                let error = self.error(
                    codes::NOT_ASSIGNABLE,
                    format!("{purpose} cannot be `mut`"),
                    pattern.span,
                );
                self.report(error.help(format!("copy it: `let mut {0} = {0};`", name.name)));
            }
        }
        let ((body, _), frame) = self.in_frame(context, |checker| {
            let binds = checker.parameters(routine, params);
            // A parameter multiplies the instances, so it has an effect even when it is not read.
            checker.locals.use_all();
            checker.routine_body(routine, binds, Ty::UNIT)
        });
        let behaviour = Behaviour {
            fairness: routine.fairness,
            locals: frame.locals,
            params: params.len(),
            body,
            yields: (context == Context::Process).then_some(frame.yields),
        };
        self.module.behaviours.push(named(name, behaviour));
    }

    fn parameters(&mut self, routine: &'a ast::Routine, params: &[Ty]) -> Binds {
        let patterns = routine.params.iter().map(|(pattern, _)| pattern);
        self.report_duplicates(
            patterns.clone().filter_map(super::matching::simple_name),
            "the parameter",
        );
        let slots = params.iter().zip(&routine.params);
        let slots: Vec<_> = slots
            .map(|(&ty, (_, written))| self.slot(ty, written.span))
            .collect();
        let mut binds = Binds::new();
        for ((pattern, slot), &ty) in patterns.zip(slots).zip(params) {
            binds.extend(self.bind_slot(pattern, slot, ty));
        }
        binds
    }

    fn routine_body(&mut self, routine: &'a ast::Routine, binds: Binds, ty: Ty) -> (Block, Expr) {
        let mut body = super::matching::assignments(binds);
        if let Some(guard) = &routine.guard {
            body.push(Stmt::new(
                StmtKind::Await(self.check(guard, Ty::BOOL)),
                guard.span,
            ));
        }
        self.frame.returns = Some(Return {
            ty,
            label: None,
            slot: None,
        });
        let span = routine.body.span;
        let mut result = self.flow(&routine.body, Some(ty), &mut body).expr;
        if ty == Ty::UNIT {
            self.evaluate(Typed { expr: result, ty }, &mut body);
            result = Expr::unit(span);
        }
        let Some(Return {
            label: Some(label),
            slot,
            ..
        }) = self.frame.returns
        else {
            return (body, result);
        };
        if let Some(slot) = slot {
            let value = std::mem::replace(&mut result, self.read(slot, ty, span).expr);
            if !super::flow::leaves(&body) {
                body.push(Stmt::assign(Root::Local(slot), value));
            }
        }
        (vec![Stmt::new(StmtKind::Scope(label, body), span)], result)
    }
}
