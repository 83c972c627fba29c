//! The types, constants and functions of the `.mcs` modules in use.

use super::Checker;
use crate::ast::Ident;
use crate::codes;
use crate::report::Report;
use crate::types::{map_parts, parts, substituted};
use mcspec_front::{Found, Surroundings, UsePath};
use mcspec_ir::Op;
use mcspec_ir::interface::{Interface, Reexport, TypeItem, ValueItem, Visibility};
use mcspec_ir::module::{Bound, Data, ModuleId, Path, Scope, TypeExpr, Use};
use mcspec_syntax::{Diagnostic, nearest};
use std::collections::BTreeMap;

/// Types that nest deeper than this grow without end.
const MAX_DATA_DEPTH: usize = 64;

pub struct Imports<'a> {
    around: &'a dyn Surroundings,
    /// By each way to write them. Several under one name make it ambiguous.
    pub types: BTreeMap<String, Vec<NamedType>>,
    pub values: BTreeMap<String, Vec<Callable>>,
    pub modules: Vec<ModuleId>,
}

#[derive(Clone, PartialEq)]
pub struct NamedType {
    pub generics: usize,
    pub ty: TypeExpr,
}

#[derive(Clone, PartialEq)]
pub struct Callable {
    pub kind: Callee,
    pub generics: usize,
    pub params: Vec<TypeExpr>,
    pub returns: TypeExpr,
}

#[derive(Clone, PartialEq)]
pub enum Callee {
    Constant(Path),
    Function(Path),
    /// A variant by its position, or a struct.
    Constructor(Option<u32>),
    Primitive(Op),
}

/// A variant, a struct or a tuple, with the name and the type of each field.
pub struct Shape {
    pub name: String,
    pub tag: Option<u32>,
    pub fields: Vec<(String, TypeExpr)>,
}

impl Checker<'_> {
    pub(super) fn import(&mut self, used: &UsePath) -> Option<()> {
        let (around, at) = (self.imports.around, self.report.at(used.span));
        let written = used.segments.join("::");
        let error = |message| Diagnostic::error(codes::BAD_MODULE, message).label(at, "");
        let (last, before) = used.segments.split_last()?;
        let (module, only) = match (around.find(&used.segments), around.find(before)) {
            (Found::Module(module), _) => (module, None),
            (Found::Nothing { .. }, Found::Module(module)) => (module, Some(last)),
            (Found::Nothing { candidates }, _) => {
                let error = error(format!("there is no `.mcs` module `{written}`"));
                let close = nearest(&written, candidates.iter().map(String::as_str));
                self.report.add(match close {
                    Some(close) => error.suggest(format!("did you mean `{close}`?"), at, close),
                    None => error,
                });
                return None;
            }
            (Found::Ambiguous(_), _) => {
                let error = error(format!("`{written}` could be several modules"));
                self.report
                    .add(error.help("rename the module or the dependency"));
                return None;
            }
        };
        let interface = around.interface(&module)?;
        if interface.has_state {
            let error = error(format!("NTIF cannot use `{module}`, which has state"))
                .note("it, or a module that it uses, has variables, steps or instances")
                .help("move the types, constants and functions to a module of their own");
            self.report.add(error);
            return None;
        }
        let mut exports = exports(&module, interface);
        if let Some(name) = only {
            if !exports.iter().any(|it| it.0 == name) {
                let (name, span) = (name.clone(), used.span);
                let known = exports.iter().map(|it| it.0.as_str());
                self.report
                    .unknown("public item", &Ident { name, span }, known);
                return None;
            }
            exports.retain(|it| it.0 == name);
        }
        let qualifier = only.and(before.last()).unwrap_or(last);
        for (name, path) in exports {
            self.imports
                .add([name, &format!("{qualifier}::{name}")], &path);
        }
        self.imports.modules.push(module.clone());
        self.tables.module.uses.push(Use {
            module,
            span: used.span,
            rename: None,
            instance: None,
        });
        Some(())
    }
}

impl<'a> Imports<'a> {
    pub(super) fn new(around: &'a dyn Surroundings) -> Imports<'a> {
        Imports {
            around,
            types: BTreeMap::new(),
            values: BTreeMap::new(),
            modules: Vec::new(),
        }
    }

    pub fn interface(&self, module: &ModuleId) -> Option<&'a Interface> {
        self.around.interface(module)
    }

    /// `None` if there is none, with no report.
    pub fn value(&self, name: &Ident, report: &mut Report) -> Option<Callable> {
        let found = self.values.get(&name.name);
        let found = found.map(|all| self.only(all, name, &self.values, report));
        found.or_else(|| prelude(&name.name))
    }

    pub fn named_type(&self, name: &Ident, report: &mut Report) -> Option<NamedType> {
        Some(self.only(self.types.get(&name.name)?, name, &self.types, report))
    }

    /// Says so if an unknown name is that of a private item.
    pub fn report_private(&self, name: &Ident, report: &mut Report) -> Option<()> {
        let has_it = |module: &&ModuleId| {
            self.interface(module).is_some_and(|it| {
                let is_private = |visibility| visibility == Visibility::Private;
                it.private.iter().any(|(own, _)| *own == name.name)
                    || (it.types.get(&name.name)).is_some_and(|it| is_private(it.visibility))
                    || (it.values.get(&name.name)).is_some_and(|it| is_private(it.visibility))
            })
        };
        let message = format!(
            "`{name}` is private to `{}`",
            self.modules.iter().find(has_it)?
        );
        report.error(
            codes::UNKNOWN_NAME,
            message,
            name.span,
            "mark it `pub` there",
        );
        Some(())
    }

    /// The ways to build a value of the type; none unless it is an enum, a struct or a tuple.
    pub fn shapes(&self, ty: &TypeExpr) -> Vec<Shape> {
        let positional = |name: &str, tag, parts: Vec<&TypeExpr>| Shape {
            name: name.to_owned(),
            tag,
            fields: parts
                .into_iter()
                .map(|it| (String::new(), it.clone()))
                .collect(),
        };
        let (path, args) = match ty {
            TypeExpr::Data(path, args) => (path, args),
            TypeExpr::Tuple(_) => return vec![positional("", None, parts(ty))],
            TypeExpr::Option(_) => {
                let none = positional("None", Some(0), Vec::new());
                return vec![none, positional("Some", Some(1), parts(ty))];
            }
            _ => return Vec::new(),
        };
        let declared = self
            .owner(path)
            .and_then(|(module, interface)| Some((module, &interface.types.get(&path.name)?.item)));
        let Some((module, TypeItem::Data { data, .. })) = declared else {
            return Vec::new();
        };
        let shape = |name: &String, tag, fields: &[(String, TypeExpr)]| {
            let field = |(name, ty): &(String, TypeExpr)| {
                (name.clone(), substituted(&seen_outside(module, ty), args))
            };
            let (name, fields) = (name.clone(), fields.iter().map(field).collect());
            Shape { name, tag, fields }
        };
        match data {
            Data::Struct(fields) => vec![shape(&path.name, None, fields)],
            Data::Enum(variants) => (0..)
                .zip(variants)
                .map(|(tag, (name, fields))| shape(name, Some(tag), fields))
                .collect(),
        }
    }

    pub fn is_finite(&self, ty: &TypeExpr) -> bool {
        self.is_finite_within(ty, &mut Vec::new(), &mut Vec::new())
    }

    fn is_finite_within(
        &self,
        ty: &TypeExpr,
        around: &mut Vec<TypeExpr>,
        finite: &mut Vec<TypeExpr>,
    ) -> bool {
        match ty {
            TypeExpr::Int | TypeExpr::Str | TypeExpr::List(_, None) | TypeExpr::Generic(_) => false,
            TypeExpr::Data(..) if finite.contains(ty) => true,
            TypeExpr::Data(..) if around.contains(ty) || around.len() > MAX_DATA_DEPTH => false,
            TypeExpr::Data(..) => {
                around.push(ty.clone());
                let mut fields = self.shapes(ty).into_iter().flat_map(|shape| shape.fields);
                let is_finite = fields.all(|(_, ty)| self.is_finite_within(&ty, around, finite));
                finite.extend(around.pop().filter(|_| is_finite));
                is_finite
            }
            _ => (parts(ty).into_iter()).all(|part| self.is_finite_within(part, around, finite)),
        }
    }

    fn only<T: Clone + PartialEq>(
        &self,
        all: &[T],
        name: &Ident,
        table: &BTreeMap<String, Vec<T>>,
        report: &mut Report,
    ) -> T {
        if all.len() > 1 {
            let suffix = format!("::{name}");
            let longer = table
                .iter()
                .filter(|it| it.0.ends_with(&suffix) && it.1.len() == 1);
            let longer: Vec<&str> = longer.map(|it| it.0.as_str()).collect();
            let error = Diagnostic::error(codes::AMBIGUOUS, format!("`{name}` is ambiguous"))
                .label(
                    report.at(name.span),
                    "several imported items have this name",
                )
                .help(format!("write one of `{}`", longer.join("`, `")));
            report.add(error);
        }
        all[0].clone()
    }

    fn owner<'p>(&self, path: &'p Path) -> Option<(&'p ModuleId, &'a Interface)> {
        let module = path.scope.root.as_ref()?;
        Some((module, self.interface(module)?))
    }

    /// Adds the type and the value that a path names.
    fn add(&mut self, names: [&str; 2], path: &Path) {
        let Some((module, interface)) = self.owner(path) else {
            return;
        };
        let outside = |ty| seen_outside(module, ty);
        let declared = interface.values.get(&path.name);
        let declared = declared.filter(|it| it.visibility == Visibility::Public);
        let value = declared.and_then(|declared| match &declared.item {
            ValueItem::Constant { ty, .. } => Some(Callable {
                kind: Callee::Constant(path.clone()),
                generics: 0,
                params: Vec::new(),
                returns: outside(ty),
            }),
            ValueItem::Function(signature) => Some(Callable {
                kind: Callee::Function(path.clone()),
                generics: signature.generics,
                params: signature.params.iter().map(outside).collect(),
                returns: outside(&signature.returns),
            }),
            _ => None,
        });
        value.inspect(|value| insert(&mut self.values, &names, value));
        let declared = interface.types.get(&path.name);
        let Some(declared) = declared.filter(|it| it.visibility == Visibility::Public) else {
            return;
        };
        let (generics, ty) = match &declared.item {
            TypeItem::Parameter => (0, TypeExpr::Parameter(path.clone())),
            TypeItem::Alias { generics, ty } => (*generics, outside(ty)),
            TypeItem::Data { generics, .. } => {
                let args = (0..*generics as u32).map(TypeExpr::Generic).collect();
                let ty = TypeExpr::Data(path.clone(), args);
                self.add_constructors(names, *generics, &ty);
                (*generics, ty)
            }
        };
        insert(&mut self.types, &names, &NamedType { generics, ty });
    }

    /// `names` are those of the type.
    pub fn add_constructors(&mut self, names: [&str; 2], generics: usize, ty: &TypeExpr) {
        for Shape { name, tag, fields } in self.shapes(ty) {
            let constructor = Callable {
                kind: Callee::Constructor(tag),
                generics,
                params: fields.into_iter().map(|field| field.1).collect(),
                returns: ty.clone(),
            };
            let [bare, qualified] = names.map(|of| format!("{of}::{name}"));
            match tag {
                Some(_) => insert(&mut self.values, &[&name, &bare, &qualified], &constructor),
                None => insert(&mut self.values, &names, &constructor),
            }
        }
    }
}

/// A type from the interface of a module that has no instances.
pub fn seen_outside(module: &ModuleId, ty: &TypeExpr) -> TypeExpr {
    let path = |path: &Path| shared(path.scope.root.as_ref().unwrap_or(module), &path.name);
    let bound = |bound: Bound| match &bound {
        Bound::Const(constant) => Bound::Const(path(constant)),
        Bound::Int(_) => bound,
    };
    match map_parts(ty, |part| seen_outside(module, part)) {
        TypeExpr::Range(low, high) => TypeExpr::Range(bound(low), bound(high)),
        TypeExpr::RangeInclusive(low, high) => TypeExpr::RangeInclusive(bound(low), bound(high)),
        TypeExpr::Array(part, length) => TypeExpr::Array(part, bound(length)),
        TypeExpr::List(part, most) => TypeExpr::List(part, most.map(bound)),
        TypeExpr::Data(data, args) => TypeExpr::Data(path(&data), args),
        TypeExpr::Parameter(parameter) => TypeExpr::Parameter(path(&parameter)),
        other => other,
    }
}

pub fn shared(module: &ModuleId, name: &str) -> Path {
    let scope = Scope {
        root: Some(module.clone()),
        instances: Vec::new(),
    };
    let name = name.to_owned();
    Path { scope, name }
}

fn exports<'i>(module: &ModuleId, interface: &'i Interface) -> Vec<(&'i String, Path)> {
    let types = interface.types.iter().map(|(n, it)| (n, it.visibility));
    let values = interface.values.iter().map(|(n, it)| (n, it.visibility));
    let public = types.chain(values).filter(|it| it.1 == Visibility::Public);
    let passed_on = interface
        .reexports
        .iter()
        .filter_map(|(name, it)| match it {
            Reexport::Type(path) | Reexport::Value(path) => {
                let owner = path.scope.root.as_ref().unwrap_or(module);
                Some((name, shared(owner, &path.name)))
            }
            Reexport::Module(_) => None,
        });
    let own = public.map(|(name, _)| (name, shared(module, name)));
    own.chain(passed_on).collect()
}

fn insert<T: Clone + PartialEq>(table: &mut BTreeMap<String, Vec<T>>, names: &[&str], item: &T) {
    for &name in names {
        let all = table.entry(name.to_owned()).or_default();
        if !all.contains(item) {
            all.push(item.clone());
        }
    }
}

/// What needs no `use`.
fn prelude(name: &str) -> Option<Callable> {
    let (int, item) = (|| TypeExpr::Int, || TypeExpr::Generic(0));
    let option = || TypeExpr::Option(item().into());
    let (kind, params, returns) = match name {
        "None" => (Callee::Constructor(Some(0)), vec![], option()),
        "Some" => (Callee::Constructor(Some(1)), vec![item()], option()),
        "abs" => (Callee::Primitive(Op::Abs), vec![int()], int()),
        "min" => (Callee::Primitive(Op::Min), vec![int(), int()], int()),
        "max" => (Callee::Primitive(Op::Max), vec![int(), int()], int()),
        _ => return None,
    };
    Some(Callable {
        kind,
        generics: parts(&returns).len(),
        params,
        returns,
    })
}
