//! Procedures. Each is checked once, when it is first needed, and shared by its calls.

use super::{Checker, Declared};
use crate::program::{Command, CommandKind, Inlined, Size};
use crate::staleness::Staleness;
use crate::{ast, codes};
use mcspec_ir::LocalId;
use mcspec_syntax::{Diagnostic, Span};
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum Progress {
    Waiting,
    Started,
    /// `None` if it is too large.
    Done(Option<Procedure>),
}

#[derive(Clone)]
pub(super) struct Procedure {
    params: Vec<(LocalId, Declared)>,
    body: Rc<Inlined>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_procedure(&mut self, procedure: &'a ast::Procedure) {
        let name = procedure.name.text.as_str();
        match self.procedures.get(name) {
            Some((first, _)) => self.duplicate(&procedure.name, first.name.span),
            None => drop(self.procedures.insert(name, (procedure, Progress::Waiting))),
        }
    }

    pub(super) fn check_procedures(&mut self) {
        for procedure in &self.tree.procedures {
            self.procedure(&procedure.name);
        }
    }

    /// Of a procedure or of `run`, whose name is at `span`.
    pub(super) fn routine_body(
        &mut self,
        written: &'a [ast::Command],
        span: Span,
    ) -> Option<Inlined> {
        let commands = self.block(written);
        let size = Size::of(&commands);
        if size.is_too_large() {
            return self.fail(self.too_large(span));
        }
        let (links, range) = (&self.out.module.links, |expr: &_| self.range(expr));
        let errors = Staleness::new(self.file, &self.locals, links, &range).check(&commands);
        errors.into_iter().for_each(|error| self.report(error));
        Some(Inlined { commands, size })
    }

    pub(super) fn procedure_call(
        &mut self,
        path: &ast::Path,
        args: &[ast::Expr],
        span: Span,
        out: &mut Vec<Command>,
    ) -> Option<()> {
        let name = &path.last;
        let known = self.procedures.get(name.text.as_str());
        let Some(&(written, _)) = known.filter(|_| path.before.is_empty()) else {
            let error = self.unknown("the procedure", name, self.procedures.keys().copied());
            return self.fail(match self.imports.has(path) {
                true => error.note("an `.mcs` function gives a value, so it goes in an expression"),
                false => error,
            });
        };
        if args.len() != written.params.len() {
            let error = self.wrong_count(name, written.params.len(), args.len());
            return self.fail(error.label(written.name.span.at(self.file), "declared here"));
        }
        let Some(Procedure { params, body }) = self.procedure(name) else {
            self.error_count += 1;
            return None;
        };
        for (((local, declared), param), arg) in params.iter().zip(&written.params).zip(args) {
            let value = self.assigned(&param.name.text, declared, arg);
            out.append(&mut self.frame.selects);
            out.extend(value.map(|value| Command {
                kind: CommandKind::Let(*local, value),
                span: arg.span,
            }));
        }
        let kind = CommandKind::Call(body);
        out.push(Command { kind, span });
        Some(())
    }

    pub(super) fn wrong_count(&self, name: &ast::Name, wanted: usize, given: usize) -> Diagnostic {
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!(
            "`{}` takes {wanted} argument{plural}, not {given}",
            name.text
        );
        self.error(codes::BAD_CALL, message, name.span)
    }

    /// `name` is where it is asked for.
    fn procedure(&mut self, name: &ast::Name) -> Option<Procedure> {
        let (written, progress) = self.procedures[name.text.as_str()].clone();
        match progress {
            Progress::Done(procedure) => return procedure,
            Progress::Waiting if self.depth > Size::LIMIT.height => {
                return self.fail(self.too_large(name.span));
            }
            Progress::Waiting => {}
            Progress::Started => {
                let message = format!("`{}` is called while it runs", name.text);
                let error = self
                    .error(codes::RECURSION, message, name.span)
                    .label(written.name.span.at(self.file), "declared here")
                    .note("every call is inlined, so there is no recursion")
                    .help("use `while` or `times`");
                return self.fail(error);
            }
        }
        self.procedures
            .insert(&written.name.text, (written, Progress::Started));
        let caller = std::mem::take(&mut self.frame);
        let params = written.params.iter().map(|param| {
            let declared = Declared {
                ty: self.basic_type(&param.ty),
                span: param.name.span,
            };
            (self.declare_local(&param.name, declared.clone()), declared)
        });
        let params = params.collect();
        let body = self.routine_body(&written.body, written.name.span);
        let procedure = body.map(Rc::new).map(|body| Procedure { params, body });
        self.frame = caller;
        self.procedures.insert(
            &written.name.text,
            (written, Progress::Done(procedure.clone())),
        );
        procedure
    }

    fn too_large(&self, span: Span) -> Diagnostic {
        let Size {
            nodes,
            steps,
            height,
        } = Size::LIMIT;
        let message = "this is too large once its calls are inlined";
        self.error(codes::TOO_LARGE, message, span).note(format!(
            "the limits are {steps} global assignments and yields, {nodes} operations and {height} \
             levels of nesting; the body of a `times` counts twice"
        ))
    }
}
