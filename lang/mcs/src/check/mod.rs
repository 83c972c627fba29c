//! Resolves names, infers types and lowers to the IR, in one walk over each body.
//!
//! An error gives an expression of the error type, and the walk goes on. Nothing that was lowered
//! is used once there has been an error.

mod alternatives;
mod assign;
mod calls;
mod collections;
mod coverage;
mod data;
mod declared;
mod expr;
mod flow;
mod foreign;
mod formula;
pub mod fragments;
mod frame;
pub mod imports;
mod instances;
mod interface;
mod items;
mod links;
mod loops;
mod matching;
mod missing;
mod names;
mod operators;
mod patterns;
mod prelude;
mod show;
mod signatures;
mod stmts;

use crate::types::{DataId, Head, MAX_TYPE_SIZE, PathId, Ty, Types};
use crate::{Checked, Parsed, Surroundings, ast, codes};
use mcspec_ir::interface::{Identity, ItemKind};
use mcspec_ir::module::{Module, ModuleId, Path, Scope};
use mcspec_syntax::{Diagnostic, FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Suggestions search every name, so only this many errors are reported, and as many warnings.
const MAX_ERRORS: usize = 100;

/// Checks one module and lowers it. Its syntax may have had errors.
pub fn check(parsed: &Parsed, id: &ModuleId, around: &dyn Surroundings) -> Checked {
    let mut checker = Checker::new(parsed, id, around);
    checker.declare(&parsed.tree);
    let interface = checker.interface(&parsed.tree);
    checker.bodies(&parsed.tree);
    checker.report_unused();
    let module = checker.finish();
    let mut diagnostics = checker.diagnostics;
    let failed = checker.errors > 0 || checker.incomplete;
    if failed {
        // What looks unused may be used by the part that is broken.
        diagnostics.retain(Diagnostic::is_error);
    }
    diagnostics.sort_by_key(Diagnostic::location);
    Checked {
        compiled: (!failed).then_some((module, interface)),
        diagnostics,
    }
}

struct Checker<'a> {
    file: FileId,
    text: &'a str,
    id: &'a ModuleId,
    around: &'a dyn Surroundings,

    diagnostics: Vec<Diagnostic>,
    reported: FxHashSet<(String, Span)>,
    /// Counts repeats too, so that it tells whether a piece of work met an error.
    errors: usize,
    /// How many of the diagnostics are errors.
    shown: usize,
    /// The parser, or a module that this one uses, had errors.
    incomplete: bool,

    types: Types,
    paths: Vec<Rc<Path>>,
    path_ids: FxHashMap<Rc<Path>, PathId>,
    names: names::Names<'a>,
    own_types: FxHashMap<PathId, &'a ast::Item>,
    own_values: FxHashMap<PathId, &'a ast::Item>,
    instances: FxHashMap<&'a str, instances::Instance<'a>>,
    /// `None` while one is being worked out.
    named_types: FxHashMap<PathId, Option<NamedType>>,
    values: FxHashMap<PathId, Rc<Value<'a>>>,
    data: Vec<Data<'a>>,
    common_data: FxHashMap<(ModuleId, &'a str), DataId>,
    bounds: declared::Bounds<'a>,
    /// How many aliases are being expanded.
    alias_depth: usize,

    generics: &'a [ast::Ident],
    frame: frame::Frame<'a>,
    locals: frame::Locals<'a>,
    /// A TOML array may stand for a list, a set or a tuple.
    loose_arrays: bool,
    links: links::Links,
    module: Module,
}

/// A lowered expression. Unlike the type in `expr`, `ty` keeps the ranges that are sure to hold.
#[derive(Clone)]
struct Typed {
    expr: mcspec_ir::Expr,
    ty: Ty,
}

/// What a type's name stands for, with [`Head::Generic`] for its arguments.
#[derive(Clone, Copy)]
struct NamedType {
    generics: usize,
    ty: Ty,
}

/// A constant, a variable, a function, a procedure or a process.
struct Value<'a> {
    kind: ItemKind,
    generics: usize,
    params: Vec<Ty>,
    /// Of the value or the result.
    ty: Ty,
    /// `None` unless it is a process whose body is intact.
    yields: Option<FxHashSet<&'a str>>,
}

/// A struct counts as an enum of one variant.
struct Data<'a> {
    path: PathId,
    kind: ItemKind,
    generics: usize,
    /// For one of this module, it is only worked out for the interface.
    identity: Identity,
    variants: Option<Rc<Variants<'a>>>,
    finite: Option<bool>,
}

struct Variants<'a> {
    list: Vec<Variant<'a>>,
    by_name: FxHashMap<&'a str, usize>,
}

struct Variant<'a> {
    name: &'a str,
    /// Names are empty when the fields go by position.
    fields: Vec<(&'a str, Ty)>,
}

impl<'a> Checker<'a> {
    fn new(parsed: &'a Parsed, id: &'a ModuleId, around: &'a dyn Surroundings) -> Checker<'a> {
        let mut checker = Checker {
            file: parsed.file,
            text: &parsed.text,
            id,
            around,
            diagnostics: Vec::new(),
            reported: FxHashSet::default(),
            errors: 0,
            shown: 0,
            incomplete: !parsed.diagnostics.is_empty(),
            types: Types::default(),
            paths: Vec::new(),
            path_ids: FxHashMap::default(),
            names: names::Names::default(),
            own_types: FxHashMap::default(),
            own_values: FxHashMap::default(),
            instances: FxHashMap::default(),
            named_types: FxHashMap::default(),
            values: FxHashMap::default(),
            data: Vec::new(),
            common_data: FxHashMap::default(),
            bounds: declared::Bounds::default(),
            alias_depth: 0,
            generics: &[],
            frame: frame::Frame::new(frame::Context::Constant),
            locals: frame::Locals::default(),
            loose_arrays: false,
            links: links::Links::new(),
            module: Module::default(),
        };
        checker.declare_option();
        checker
    }

    fn declare_option(&mut self) {
        let inner = self.types.make(Head::Generic(0), &[]);
        let variant = |name, fields| Variant { name, fields };
        let variants = vec![variant("None", vec![]), variant("Some", vec![("", inner)])];
        let path = self.own_path("Option");
        let option = self.add_data(path, ItemKind::Enum, 1, Identity::Common);
        self.data[option.0].variants = Some(Variants::new(variants));
    }

    fn add_data(
        &mut self,
        path: PathId,
        kind: ItemKind,
        generics: usize,
        identity: Identity,
    ) -> DataId {
        self.data.push(Data {
            path,
            kind,
            generics,
            identity,
            variants: None,
            finite: None,
        });
        DataId(self.data.len() - 1)
    }

    fn intern(&mut self, scope: Scope, name: &str) -> PathId {
        let name = name.to_owned();
        let path = Path { scope, name };
        if let Some(&id) = self.path_ids.get(&path) {
            return id;
        }
        let (id, path) = (PathId(self.paths.len()), Rc::new(path));
        self.paths.push(path.clone());
        self.path_ids.insert(path, id);
        id
    }

    fn own_path(&mut self, name: &str) -> PathId {
        self.intern(Scope::default(), name)
    }

    fn path(&self, id: PathId) -> Rc<Path> {
        self.paths[id.0].clone()
    }

    fn is_own(&self, id: PathId) -> bool {
        self.paths[id.0].scope == Scope::default()
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    fn error(&self, code: &str, message: impl Into<String>, span: Span) -> Diagnostic {
        self.labelled(code, message, span, "")
    }

    fn labelled(
        &self,
        code: &str,
        message: impl Into<String>,
        span: Span,
        label: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::error(code, message).label(span.at(self.file), label)
    }

    fn warning(&self, code: &str, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::warning(code, message).label(span.at(self.file), "")
    }

    /// A place gets each code once, so a name may be looked up again without a second error.
    fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_error() {
            self.errors += 1;
        }
        let span = diagnostic.location().unwrap_or_default().span;
        let room = diagnostic.is_error() || self.diagnostics.len() < MAX_ERRORS;
        if room && self.has_room() && self.reported.insert((diagnostic.code.clone(), span)) {
            self.shown += usize::from(diagnostic.is_error());
            self.diagnostics.push(diagnostic);
        }
    }

    fn has_room(&self) -> bool {
        self.shown < MAX_ERRORS
    }

    /// Reports an error, and gives an expression to go on with.
    fn reject(&mut self, error: Diagnostic) -> Typed {
        let span = error.location().unwrap_or_default().span;
        self.report(error);
        Typed::error(span)
    }

    fn report_duplicate(&mut self, name: &ast::Ident, first: Span, what: &str) {
        let (first, second) = (first.min(name.span), first.max(name.span));
        let message = format!("{what} `{}` is defined twice", name.name);
        let error = self.labelled(codes::DUPLICATE, message, second, "defined again here");
        self.report(error.label(first.at(self.file), "first defined here"));
    }

    fn report_duplicates(&mut self, names: impl IntoIterator<Item = &'a ast::Ident>, what: &str) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(&name.name, name.span) {
                self.report_duplicate(name, first, what);
            }
        }
    }

    fn report_overflow(&mut self, span: Span) {
        if std::mem::take(&mut self.types.overflowed) {
            let message = format!("this type has more than {MAX_TYPE_SIZE} parts");
            let error = self.error(codes::TOO_COMPLEX, message, span);
            self.report(error.help("a struct counts as one part, however large it is"));
        }
    }
}

impl Typed {
    fn error(span: Span) -> Typed {
        Typed {
            ty: Ty::ERROR,
            ..Typed::unit(span)
        }
    }

    fn unit(span: Span) -> Typed {
        Typed {
            expr: mcspec_ir::Expr::unit(span),
            ty: Ty::UNIT,
        }
    }

    fn boolean(expr: mcspec_ir::Expr) -> Typed {
        Typed { expr, ty: Ty::BOOL }
    }
}

impl NamedType {
    const ERROR: NamedType = NamedType::plain(Ty::ERROR);

    const fn plain(ty: Ty) -> NamedType {
        NamedType { generics: 0, ty }
    }
}

impl<'a> Value<'a> {
    fn plain(kind: ItemKind, ty: Ty) -> Value<'a> {
        Value {
            kind,
            generics: 0,
            params: Vec::new(),
            ty,
            yields: None,
        }
    }
}

impl<'a> Variants<'a> {
    fn new(list: Vec<Variant<'a>>) -> Rc<Variants<'a>> {
        let by_name = list.iter().map(|variant| variant.name).zip(0..).collect();
        Rc::new(Variants { list, by_name })
    }
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Such as "`a`, `b` and `c`".
fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 8;
    let quote = |name: S| format!("`{}`", name.as_ref());
    let mut names: Vec<String> = names.into_iter().map(quote).collect();
    if names.len() > SHOWN {
        let others = names.split_off(SHOWN - 1).len();
        names.push(format!("{others} more"));
    }
    match names.split_last() {
        Some((last, before)) if !before.is_empty() => format!("{} and {last}", before.join(", ")),
        _ => names.concat(),
    }
}
