//! Resolves names and infers types, one definition at a time.

mod definitions;
mod functions;
mod patterns;
mod rules;
mod terms;

use crate::ast::{Name, NodeId, Term, Type};
use crate::codes;
use crate::entity::{Effects, Entity, Kind};
use crate::scope::{Origin, Scope};
use crate::types::{Generic, Head, MAX_PARTS, Scheme, Ty, Unifier};
use mcspec_syntax::{Diagnostic, FileId, Span, nearest};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Checker<'a> {
    pub scope: &'a mut Scope,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether anything is wrong, be it reported here or not.
    pub failed: bool,
    /// Of the last definition or term.
    pub typing: Typing,
    /// Of the last definition or term.
    pub effects: Effects,
    /// Each definition so far, as `--emit types` shows it.
    pub signatures: Vec<(String, String)>,
    /// Names whose absence is no news.
    pub doubtful: FxHashSet<String>,
    /// Where each name is defined in the file, be it further down.
    pub defined_at: FxHashMap<String, Span>,
    file: FileId,
    variables: Vec<(String, Ty)>,
    type_variables: Vec<(String, Ty)>,
    /// The types that ought to have `undef`, each with the reason.
    undefinable: Vec<(Ty, Span, String)>,
    context: Context,
    /// How many guards, arms and loops are around what is being checked.
    conditions: usize,
    /// The functions being defined, and where they call each other.
    group: Vec<String>,
    recursive_calls: Vec<(NodeId, String)>,
    /// How often a parameter, or a function that is not static, has been read.
    varying_reads: usize,
    /// How many of the variables are parameters.
    outer_variables: usize,
}

/// What inference has found out about one definition.
#[derive(Default)]
pub struct Typing {
    pub unifier: Unifier,
    pub types: FxHashMap<NodeId, Ty>,
    /// The type arguments of each call.
    pub instances: FxHashMap<NodeId, Vec<Ty>>,
    /// For each function or rule: the variables that became its generics.
    pub generics: FxHashMap<String, Vec<Ty>>,
    /// The terms of constraints and initial values that depend on nothing that varies.
    pub fixed: FxHashSet<NodeId>,
}

/// What a term may read, and what to call the place where it may not.
#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    Anything,
    NoInputs(&'static str),
    Static(&'static str),
    /// That of a static function, which may be made from external functions at the start of a run.
    Table,
}

impl<'a> Checker<'a> {
    pub fn new(file: FileId, scope: &'a mut Scope) -> Checker<'a> {
        Checker {
            scope,
            diagnostics: Vec::new(),
            failed: false,
            typing: Typing::default(),
            effects: Effects::default(),
            signatures: Vec::new(),
            doubtful: FxHashSet::default(),
            defined_at: FxHashMap::default(),
            file,
            variables: Vec::new(),
            type_variables: Vec::new(),
            undefinable: Vec::new(),
            context: Context::Anything,
            conditions: 0,
            group: Vec::new(),
            recursive_calls: Vec::new(),
            varying_reads: 0,
            outer_variables: 0,
        }
    }

    /// Checks a term that is part of no definition. With no type given, any will do.
    pub fn lone_term(&mut self, term: &Term, expected: Option<&Ty>, context: Context) {
        self.begin();
        self.context = context;
        let expected = expected.cloned().unwrap_or_else(|| self.fresh());
        self.term(term, &expected);
        self.end(term.span);
    }

    fn begin(&mut self) {
        (self.typing, self.effects, self.group) = Default::default();
        self.type_variables.clear();
        self.recursive_calls.clear();
        self.variables.clear();
        self.context = Context::Anything;
    }

    /// Reports what only the whole of a definition can tell.
    fn end(&mut self, span: Span) {
        for (ty, span, reason) in std::mem::take(&mut self.undefinable) {
            if self.typing.unifier.shallow(&ty).lacks_undef() {
                let [shown] = self.show([&ty]);
                let message = format!("the type `{shown}` has no `undef`");
                let warning = Diagnostic::warning(codes::NO_UNDEF, message)
                    .label(span.at(self.file), reason)
                    .note("every type has `undef` but `BOOL` and the tuples");
                self.report(warning);
            }
        }
        let Typing { unifier, types, .. } = &self.typing;
        let all = types
            .values()
            .chain(self.typing.instances.values().flatten());
        all.take_while(|_| !unifier.overflowed.get())
            .for_each(|ty| drop(unifier.resolve(ty)));
        if unifier.overflowed.get() {
            let label = format!("has a type of more than {MAX_PARTS} parts");
            let error = Diagnostic::error(codes::TOO_LARGE, "a type is too large");
            self.report(error.label(span.at(self.file), label));
        }
    }

    fn fresh(&mut self) -> Ty {
        self.typing.unifier.fresh()
    }

    fn resolve(&self, ty: &Ty) -> Ty {
        self.typing.unifier.resolve(ty)
    }

    fn expect(&mut self, found: &Ty, expected: &Ty, span: Span) {
        if !self.typing.unifier.unify(found, expected) {
            let error = self.mismatch(found, expected, span);
            self.report(error);
        }
    }

    fn mismatch(&self, found: &Ty, expected: &Ty, span: Span) -> Diagnostic {
        let is_open = |ty| matches!(self.typing.unifier.shallow(ty), Ty::Var(_));
        let is_endless = is_open(found) || is_open(expected);
        let [expected, found] = self.show([expected, found]);
        let label = format!("expected `{expected}`, found `{found}`");
        let error = self.error(codes::MISMATCH, "mismatched types", span, &label);
        match (expected.as_str(), found.as_str()) {
            ("BOOL", "INT") => error.help("a number is no condition: compare it, as in `x != 0`"),
            ("INT", "FLOAT") => error.help("`FLOAT` has `fadd`, `fsub`, `fmul` and `fdiv`"),
            _ if is_endless => error.note("no type can be a part of itself"),
            _ => error,
        }
    }

    /// Naming their variables alike.
    fn show<const N: usize>(&self, types: [&Ty; N]) -> [String; N] {
        let (types, mut variables) = (types.map(|ty| self.resolve(ty)), Vec::new());
        types.iter().for_each(|ty| ty.variables(&mut variables));
        types.map(|ty| ty.generalize(&variables, &Ty::Error).show(&[]))
    }

    /// The argument and the result of one use of a function or a rule.
    fn instantiate(&mut self, scheme: &Scheme, name: &Name, node: NodeId) -> (Ty, Ty) {
        let args: Vec<Ty> = scheme.generics.iter().map(|_| self.fresh()).collect();
        for (arg, generic) in args.iter().zip(&scheme.generics) {
            if *generic == Generic::Undefinable {
                let reason = match name.text.as_str() {
                    "undef" => "a run that gets here faults".to_owned(),
                    name => format!("a run faults if `{name}` needs one"),
                };
                self.undefinable.push((arg.clone(), name.span, reason));
            }
        }
        let types = [&scheme.argument, &scheme.result].map(|ty| ty.instantiate(&args));
        self.typing.instances.insert(node, args);
        types.into()
    }

    /// A type variable that is new stands for whatever inference finds.
    fn written(&mut self, written: &Type) -> Ty {
        match written {
            Type::Tuple(parts) => Ty::of(Head::Tuple, self.all_written(parts)),
            Type::Variable(name) => {
                let mut known = self.type_variables.iter();
                if let Some((_, ty)) = known.find(|(known, _)| *known == name.text) {
                    return ty.clone();
                }
                let ty = self.fresh();
                if name.text.starts_with("'u'") {
                    let reason = "this stands only for types that do".to_owned();
                    self.undefinable.push((ty.clone(), name.span, reason));
                }
                self.type_variables.push((name.text.clone(), ty.clone()));
                ty
            }
            Type::Named(name, args) => {
                let args = self.all_written(args);
                match self.scope.get(&name.text) {
                    Some(Entity::Type { params, ty }) if *params == args.len() => {
                        return self.resolve(&ty.instantiate(&args));
                    }
                    Some(Entity::Type { params, .. }) => {
                        let plural = if *params == 1 { "" } else { "s" };
                        let message = format!("`{}` takes {params} type{plural}", name.text);
                        let label = format!("is given {}", args.len());
                        self.fail(codes::TYPE_ARGUMENTS, &message, name.span, &label);
                    }
                    _ => self.misused(name, "a type", |it| matches!(it, Entity::Type { .. })),
                }
                Ty::Error
            }
        }
    }

    fn all_written(&mut self, written: &[Type]) -> Vec<Ty> {
        written.iter().map(|ty| self.written(ty)).collect()
    }

    /// Reports a name that is not `wanted`, which is what `fits` tells.
    fn misused(&mut self, name: &Name, wanted: &str, fits: fn(&Entity) -> bool) {
        let Name { text, span } = name;
        let is_variable = self.variables.iter().any(|(known, _)| known == text);
        let found = self.scope.get(text).map(Entity::noun);
        if let Some(found) = is_variable.then_some("a variable").or(found) {
            let message = format!("`{text}` is {found}, not {wanted}");
            let error = self.error(codes::WRONG_KIND, &message, *span, "");
            return self.report(self.with_origin(error, text));
        }
        self.failed = true;
        if self.doubtful.contains(text) || self.diagnostics.len() >= crate::MAX_ERRORS {
            return;
        }
        let message = format!("`{text}` is not defined");
        let error = self.error(
            codes::UNKNOWN_NAME,
            &message,
            *span,
            &format!("expected {wanted}"),
        );
        let entries = self
            .scope
            .entries
            .iter()
            .filter(|entry| fits(&entry.entity));
        let variables = self.variables.iter().filter(|_| wanted == "a term");
        let names = (entries.map(|it| &*it.name)).chain(variables.map(|it| &*it.0));
        let error = match (self.defined_at.get(text), nearest(text, names)) {
            (Some(own), _) if own.start < span.start => error
                .label(own.at(self.file), "its definition is not finished")
                .note("only free types, and static and derived functions, can be recursive"),
            (Some(later), _) => error.label(later.at(self.file), "not until here").help(
                "move that definition up; those that need each other go in `simultaneous { }`",
            ),
            (None, Some(close)) => error.suggest(
                format!("did you mean `{close}`?"),
                span.at(self.file),
                close,
            ),
            (None, None) => error,
        };
        self.report(error);
    }

    fn with_origin(&self, error: Diagnostic, name: &str) -> Diagnostic {
        match self.scope.entry(name).map(|entry| &entry.origin) {
            Some(Origin::Here(place)) => error.label(*place, "defined here"),
            Some(Origin::Module(module)) => error.note(format!("`{module}` defines `{name}`")),
            _ => error,
        }
    }

    /// Notes that a function is read here, if it may be.
    fn read(&mut self, name: &Name) {
        let function = self.scope.function(&name.text);
        let effects = match &function.kind {
            Kind::Derived(effects) => effects.clone(),
            Kind::Dynamic(_) => Effects::default(),
            Kind::External(values) => {
                let is_plain = values.is_some() && function.scheme.argument.is_unit();
                Effects {
                    cells: [name.text.clone()].into(),
                    certain: is_plain.then(|| name.text.clone()).into_iter().collect(),
                }
            }
            _ => return,
        };
        self.varying_reads += 1;
        let (place, what) = match (self.context, effects.cells.first()) {
            (Context::Static(place), _) => (place, format!("`{}`", name.text)),
            (Context::Table, _) if !matches!(function.kind, Kind::External(_)) => {
                (functions::STATIC_FUNCTION, format!("`{}`", name.text))
            }
            (Context::NoInputs(place), Some(input)) => (place, format!("the external `{input}`")),
            _ => return self.absorb(effects),
        };
        let noun = self.scope.get(&name.text).map_or("", Entity::noun);
        let message = format!("{place} cannot read {what}");
        let error = self.error(
            codes::NOT_STATIC,
            &message,
            name.span,
            &format!("this is {noun}"),
        );
        self.report(match place {
            functions::STATIC_FUNCTION => error.help("write `derived` in place of `static`"),
            _ => error,
        });
    }

    fn absorb(&mut self, effects: Effects) {
        self.effects.cells.extend(effects.cells);
        if self.conditions == 0 {
            self.effects.certain.extend(effects.certain);
        }
    }

    /// Checks something that may not run, and whose variables are its own.
    fn conditionally(&mut self, check: impl FnOnce(&mut Self)) {
        let outer = self.variables.len();
        self.conditions += 1;
        check(self);
        self.conditions -= 1;
        self.variables.truncate(outer);
    }

    fn error(&self, code: &str, message: &str, span: Span, label: &str) -> Diagnostic {
        Diagnostic::error(code, message).label(span.at(self.file), label)
    }

    fn fail(&mut self, code: &str, message: &str, span: Span, label: &str) {
        self.report(self.error(code, message, span, label));
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let is_first_error =
            diagnostic.is_error() && !self.diagnostics.iter().any(|it| it.is_error());
        self.failed |= diagnostic.is_error();
        if self.diagnostics.len() < crate::MAX_ERRORS || is_first_error {
            self.diagnostics.push(diagnostic);
        }
    }
}
