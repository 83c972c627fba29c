//! Values for the constants and type parameters of the `.mcs` modules that a system uses.

use crate::ast::Ident;
use crate::check::{Checker, seen_outside, shared};
use crate::lower::named;
use crate::report::Report;
use crate::{codes, parser, types};
use mcspec_front::SettingText;
use mcspec_ir::interface::{TypeItem, ValueItem};
use mcspec_ir::module::{ModuleId, Setting, TypeExpr};
use mcspec_ir::{ExprKind, Routine, Value};
use mcspec_syntax::{Location, Span};

struct Settable {
    module: ModuleId,
    name: String,
    /// `None` for a type parameter.
    ty: Option<TypeExpr>,
}

pub fn check(checker: &mut Checker, name: &str, at: Location, value: &SettingText) -> Option<()> {
    let all = settables(checker);
    let Settable { module, name, ty } = match find(&all, name, at) {
        Ok(found) => found,
        Err(report) => {
            checker.report = report;
            return None;
        }
    };
    let (SettingText::Code(text) | SettingText::Text(text)) = value;
    let span = Span::from(0..text.len());
    let is_quoted = matches!(value, SettingText::Code(_)) && text.starts_with('"');
    let setting = match ty {
        None => {
            let written = parser::type_name(text, &mut checker.report)?;
            let ty = checker.ty(&written);
            Setting::Type(checker.tables.ty(&ty, span))
        }
        Some(ty @ TypeExpr::Str) if !is_quoted => {
            let text = checker
                .tables
                .expr(ExprKind::Literal(Value::str(text)), ty, span);
            Setting::Constant(Routine::of_expr(Vec::new(), text))
        }
        Some(ty) => {
            bring_constructors(checker, ty);
            let written = parser::expression(text, &mut checker.report)?;
            let value = checker.expect(&written, ty);
            Setting::Constant(Routine {
                returns: checker.tables.ty(ty, span),
                ..Routine::of_expr(Vec::new(), value)
            })
        }
    };
    let setting = (shared(module, name).scope, named(name, span, setting));
    checker.tables.module.settings.push(setting);
    Some(())
}

/// Of every module that the system uses, directly or not.
fn settables(checker: &Checker) -> Vec<Settable> {
    let (mut all, mut seen) = (Vec::new(), Vec::new());
    let mut waiting = checker.imports.modules.clone();
    while let Some(module) = waiting.pop() {
        let interface = checker.imports.interface(&module);
        let Some(interface) = interface.filter(|_| !seen.contains(&module)) else {
            continue;
        };
        let constants = interface
            .values
            .iter()
            .filter_map(|(name, it)| match &it.item {
                ValueItem::Constant { ty, .. } => Some((name, Some(seen_outside(&module, ty)))),
                _ => None,
            });
        let types = interface.types.iter();
        let parameters = types.filter(|(_, it)| it.item == TypeItem::Parameter);
        let both = constants.chain(parameters.map(|(name, _)| (name, None)));
        all.extend(both.map(|(name, ty)| Settable {
            module: module.clone(),
            name: name.clone(),
            ty,
        }));
        waiting.extend(interface.uses.iter().cloned());
        seen.push(module);
    }
    all
}

fn find<'s>(all: &'s [Settable], name: &str, at: Location) -> Result<&'s Settable, Report> {
    let full_name = |it: &Settable| {
        let package = it.module.package.replace('-', "_");
        match &it.module.path[..] {
            [only] if only == "lib" => format!("::{package}::{}", it.name),
            _ => format!("::{package}::{}::{}", it.module, it.name),
        }
    };
    let (suffix, mut report) = (format!("::{name}"), Report::new(at.file));
    let found: Vec<&Settable> = all
        .iter()
        .filter(|it| full_name(it).ends_with(&suffix))
        .collect();
    match found[..] {
        [only] => return Ok(only),
        [] => {
            let (name, span) = (name.to_owned(), at.span);
            let known = all.iter().map(|it| it.name.as_str());
            report.unknown("constant", &Ident { name, span }, known);
        }
        [first, ..] => {
            let label = format!("name its module too, as in `{}`", &full_name(first)[2..]);
            let message = format!("several modules have `{name}`");
            report.error(codes::AMBIGUOUS, message, at.span, &label);
        }
    }
    Err(report)
}

/// A constant may be of an enum that the system does not import.
fn bring_constructors(checker: &mut Checker, ty: &TypeExpr) {
    if let TypeExpr::Data(path, args) = ty
        && !checker.imports.types.contains_key(&path.name)
    {
        let generics = (0..args.len() as u32).map(TypeExpr::Generic).collect();
        let general = TypeExpr::Data(path.clone(), generics);
        checker
            .imports
            .add_constructors([path.name.as_str(); 2], args.len(), &general);
    }
    types::parts(ty)
        .into_iter()
        .for_each(|it| bring_constructors(checker, it));
}
