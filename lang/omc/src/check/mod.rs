//! Resolves names, checks types, and makes the module.

mod commands;
mod exprs;
mod fragments;
mod imports;
mod locations;
mod procedures;
mod types;

pub use fragments::check_fragments;

use crate::ast::{self, Name};
use crate::lower::lower;
use crate::program::Command;
use crate::{Parsed, codes};
use imports::Imports;
use mcspec_front::{Checked, Surroundings};
use mcspec_ir::interface::Interface;
use mcspec_ir::module::{self, Behaviour, Module, Named, Path, Scope, TypeExpr};
use mcspec_ir::{Fairness, FnId, Local, LocalId, Routine, TypeId, VarId};
use mcspec_syntax::{Diagnostic, FileId, Span};
use procedures::Progress;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use types::Class;

const MAX_ERRORS: usize = 50;

pub fn check(parsed: &Parsed, around: &dyn Surroundings) -> Checked {
    // What is missing from a tree with holes would only bring more errors.
    let Some((run, body)) = parsed
        .tree
        .run
        .as_ref()
        .filter(|_| parsed.diagnostics.is_empty())
    else {
        return Checked {
            compiled: None,
            diagnostics: Vec::new(),
        };
    };
    let mut checker = Checker::with_declarations(parsed, around);
    checker.check_procedures();
    let commands = checker
        .routine_body(body, *run)
        .map(|inlined| inlined.commands);
    let is_sound = checker.errors.is_empty() && !checker.imports.are_incomplete;
    let compiled = commands
        .filter(|_| is_sound)
        .map(|commands| checker.finish(&commands, *run));
    checker.errors.sort_by_key(Diagnostic::location);
    Checked {
        compiled: compiled.map(|module| (module, Interface::default())),
        diagnostics: checker.errors,
    }
}

/// A method that gives `None` has reported why, or follows from an error that is reported.
struct Checker<'a> {
    file: FileId,
    text: &'a str,
    around: &'a dyn Surroundings,
    errors: Vec<Diagnostic>,
    /// Of all errors, the ones that are not shown too.
    error_count: usize,
    imports: Imports<'a>,
    tree: &'a ast::File,
    classes: BTreeMap<&'a str, Class<'a>>,
    globals: BTreeMap<&'a str, Declared>,
    procedures: BTreeMap<&'a str, (&'a ast::Procedure, Progress)>,
    /// The names of the constants that stand for bounds in types.
    bounds: FxHashSet<String>,
    out: Output,
    /// Of `run` and all procedures together, or of the constant or property in hand.
    locals: Vec<Local>,
    frame: Frame<'a>,
    /// Of commands under way, through calls too.
    depth: usize,
}

/// A module in the making.
#[derive(Default)]
struct Output {
    module: Module,
    types: FxHashMap<TypeExpr, TypeId>,
    variables: FxHashMap<String, VarId>,
    functions: FxHashMap<Path, FnId>,
}

/// A variable, a parameter or a field.
#[derive(Clone)]
struct Declared {
    /// `None` if it has an error.
    ty: Option<TypeExpr>,
    span: Span,
}

/// The routine in hand.
#[derive(Default)]
struct Frame<'a> {
    context: Context,
    /// The innermost last.
    scope: Vec<(&'a str, LocalId, Declared)>,
    /// Where the innermost block starts in `scope`.
    block_start: usize,
    /// The header of the innermost `while`, and where its body starts in `scope`.
    in_while: Option<(Span, usize)>,
    /// For the expressions of the command in hand.
    selects: Vec<Command>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Context {
    #[default]
    Command,
    Property,
    Constant,
}

impl<'a> Checker<'a> {
    fn with_declarations(parsed: &'a Parsed, around: &'a dyn Surroundings) -> Checker<'a> {
        let mut checker = Checker {
            file: parsed.file,
            text: &parsed.text,
            around,
            errors: Vec::new(),
            error_count: 0,
            imports: Imports::default(),
            tree: &parsed.tree,
            classes: BTreeMap::new(),
            globals: BTreeMap::new(),
            procedures: BTreeMap::new(),
            bounds: FxHashSet::default(),
            out: Output::default(),
            locals: Vec::new(),
            frame: Frame::default(),
            depth: 0,
        };
        parsed
            .tree
            .uses
            .iter()
            .for_each(|path| checker.import(path));
        parsed
            .tree
            .classes
            .iter()
            .for_each(|class| checker.declare_class(class));
        parsed
            .tree
            .globals
            .iter()
            .for_each(|global| checker.declare_global(global));
        parsed
            .tree
            .procedures
            .iter()
            .for_each(|it| checker.declare_procedure(it));
        checker
    }

    fn declare_global(&mut self, global: &'a ast::Variable) {
        let Name { text: name, span } = &global.name;
        if let Some(first) = self.globals.get(name.as_str()) {
            return self.duplicate(&global.name, first.span);
        }
        let declared = Declared {
            ty: self.ty(&global.ty),
            span: *span,
        };
        if let Some(ty) = &declared.ty {
            let initial = self.routine(Context::Constant, |checker| match &global.initial {
                Some(value) => checker.assigned(name, &declared, value),
                None => Some(checker.default_value(ty, *span)),
            });
            let ty = self.link_type(ty, global.ty.span);
            let variable = module::Variable { ty, initial };
            self.out
                .module
                .variables
                .push(named(&global.name, variable));
        }
        self.globals.insert(name, declared);
    }

    fn finish(&mut self, commands: &[Command], run: Span) -> Module {
        let mut module = std::mem::take(&mut self.out.module);
        let (body, rests) = lower(commands, run, &module.links);
        module.behaviours.push(Named {
            name: "run".into(),
            span: run,
            item: Behaviour {
                fairness: Fairness::None,
                locals: std::mem::take(&mut self.locals),
                params: 0,
                body,
                yields: Some(rests),
            },
        });
        module
    }

    /// An expression with locals of its own. A constant still sees those around it, to say that it
    /// cannot read them.
    fn routine(
        &mut self,
        context: Context,
        value: impl FnOnce(&mut Self) -> Option<mcspec_ir::Expr>,
    ) -> Option<Routine> {
        let locals = std::mem::take(&mut self.locals);
        let outer = std::mem::replace(&mut self.frame.context, context);
        let value = value(self);
        self.frame.context = outer;
        let own = std::mem::replace(&mut self.locals, locals);
        Some(Routine::of_expr(own, value?))
    }

    fn add_local(&mut self, name: &str, ty: TypeId) -> LocalId {
        let name = name.to_owned();
        self.locals.push(Local { name, ty });
        LocalId::new(self.locals.len() - 1)
    }

    fn link_type(&mut self, ty: &TypeExpr, span: Span) -> TypeId {
        let table = &mut self.out.module.links.types;
        match ty {
            TypeExpr::Bool => TypeId::BOOL,
            TypeExpr::Int => TypeId::INT,
            _ => *self.out.types.entry(ty.clone()).or_insert_with(|| {
                table.push((ty.clone(), span));
                TypeId::new(table.len() - 1)
            }),
        }
    }

    fn link_variable(&mut self, name: &str) -> VarId {
        let table = &mut self.out.module.links.variables;
        *self
            .out
            .variables
            .entry(name.to_owned())
            .or_insert_with(|| {
                table.push(own_path(name));
                VarId::new(table.len() - 1)
            })
    }

    fn link_function(&mut self, path: &Path) -> FnId {
        let table = &mut self.out.module.links.functions;
        *self.out.functions.entry(path.clone()).or_insert_with(|| {
            table.push((path.clone(), Vec::new()));
            FnId::new(table.len() - 1)
        })
    }

    fn duplicate(&mut self, name: &Name, first: Span) {
        let message = format!("`{}` is declared twice", name.text);
        let error = self.error(codes::DUPLICATE, message, name.span);
        self.report(error.label(first.at(self.file), "the first"));
    }

    fn error(&self, code: &str, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::error(code, message).label(span.at(self.file), "")
    }

    /// Suggests the closest of the names that could have been meant.
    fn unknown<'n>(
        &self,
        what: &str,
        name: &Name,
        known: impl IntoIterator<Item = &'n str>,
    ) -> Diagnostic {
        let message = format!("cannot find {what} `{}`", name.text);
        let error = self.error(codes::UNKNOWN_NAME, message, name.span);
        match mcspec_syntax::nearest(&name.text, known) {
            Some(close) => error.suggest(
                format!("did you mean `{close}`?"),
                name.span.at(self.file),
                close,
            ),
            None => error,
        }
    }

    fn report(&mut self, error: Diagnostic) {
        self.error_count += 1;
        let is_repeat =
            |it: &Diagnostic| it.code == error.code && it.location() == error.location();
        if self.errors.len() < MAX_ERRORS && !self.errors.iter().any(is_repeat) {
            self.errors.push(error);
        }
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }
}

fn own_path(name: &str) -> Path {
    Path {
        scope: Scope::default(),
        name: name.to_owned(),
    }
}

fn named<T>(name: &Name, item: T) -> Named<T> {
    Named {
        name: name.text.clone(),
        span: name.span,
        item,
    }
}
