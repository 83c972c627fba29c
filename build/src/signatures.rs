//! The declarations of a module, with the types that its front end found.

use crate::Artifact;
use crate::cache::undecodable;
use crate::compile::Modules;
use mcspec_ir::module::{Bound, Data, Module, Path, TypeExpr};
use mcspec_ir::{Local, TypeId};
use mcspec_syntax::Diagnostic;

pub fn of(modules: &Modules, index: usize) -> Result<Artifact, Vec<Diagnostic>> {
    let product = modules.result(index).product.as_ref();
    let parts = product.and_then(|product| product.interface().zip(product.module()));
    let (interface, module) = parts.ok_or_else(|| vec![undecodable()])?;
    let lines = match interface.foreign.signatures.as_slice() {
        [] => declarations(&module),
        own => own.iter().map(|(_, line)| line.clone()).collect(),
    };
    Ok(Artifact {
        kind: "types",
        subject: crate::draw::module_name(modules, index),
        counts: vec![("declaration", lines.len())],
        text: lines.join("\n"),
    })
}

/// In the order of the source.
fn declarations(module: &Module) -> Vec<String> {
    let ty = |id: TypeId| name(&module.links.types[id.index()].0);
    let params = |locals: &[Local]| {
        joined(locals, |local| match local.name.as_str() {
            "" => ty(local.ty),
            name => format!("{name}: {}", ty(local.ty)),
        })
    };
    let mut lines = Vec::new();
    for it in &module.type_parameters {
        lines.push((it.span, format!("type {}", it.name)));
    }
    for it in &module.data {
        let text = match &it.item {
            Data::Struct(fields) => format!("struct {}", record(&it.name, fields)),
            Data::Enum(variants) => {
                let variants = joined(variants, |(name, fields)| record(name, fields));
                format!("enum {} {{ {variants} }}", it.name)
            }
        };
        lines.push((it.span, text));
    }
    // The others are the front end's own, such as the bound `N + 1`.
    let is_word = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
    for it in module.constants.iter().filter(|it| is_word(&it.name)) {
        lines.push((it.span, format!("const {}: {}", it.name, ty(it.item.ty))));
    }
    for it in &module.variables {
        lines.push((it.span, format!("var {}: {}", it.name, ty(it.item.ty))));
    }
    for it in module.functions.iter().filter(|it| !it.name.contains(' ')) {
        let params = params(&it.item.locals[..it.item.params]);
        let text = match ty(it.item.returns).as_str() {
            "()" => format!("proc {}({params})", it.name),
            returns => format!("fn {}({params}) -> {returns}", it.name),
        };
        lines.push((it.span, text));
    }
    for it in &module.behaviours {
        let kind = it.item.yields.as_ref().map_or("action", |_| "process");
        let params = params(&it.item.locals[..it.item.params]);
        lines.push((it.span, format!("{kind} {}({params})", it.name)));
    }
    lines.sort_by_key(|(span, _)| span.start);
    lines.into_iter().map(|(_, line)| line).collect()
}

fn record(title: &str, fields: &[(String, TypeExpr)]) -> String {
    match fields.first() {
        None => title.to_owned(),
        Some((first, _)) if first.is_empty() => {
            format!("{title}({})", joined(fields, |(_, ty)| name(ty)))
        }
        Some(_) => {
            let fields = joined(fields, |(field, ty)| format!("{field}: {}", name(ty)));
            format!("{title} {{ {fields} }}")
        }
    }
}

fn name(ty: &TypeExpr) -> String {
    match ty {
        TypeExpr::Bool => "bool".into(),
        TypeExpr::Int => "int".into(),
        TypeExpr::Str => "str".into(),
        TypeExpr::Range(low, high) => format!("{}..{}", bound(low), bound(high)),
        TypeExpr::RangeInclusive(low, high) => format!("{}..={}", bound(low), bound(high)),
        TypeExpr::Tuple(parts) => format!("({})", joined(parts, name)),
        TypeExpr::Array(element, length) => format!("[{}; {}]", name(element), bound(length)),
        TypeExpr::List(element, None) => format!("List<{}>", name(element)),
        TypeExpr::List(element, Some(most)) => format!("List<{}, {}>", name(element), bound(most)),
        TypeExpr::Set(element) => format!("Set<{}>", name(element)),
        TypeExpr::Map(key, value) => format!("Map<{}, {}>", name(key), name(value)),
        TypeExpr::Option(inner) => format!("Option<{}>", name(inner)),
        TypeExpr::Data(data, args) if !args.is_empty() => {
            format!("{}<{}>", path(data), joined(args, name))
        }
        TypeExpr::Data(item, _) | TypeExpr::Parameter(item) => path(item),
        TypeExpr::Generic(position) => format!("T{}", position + 1),
    }
}

fn bound(bound: &Bound) -> String {
    match bound {
        Bound::Int(number) => number.to_string(),
        Bound::Const(constant) => path(constant),
    }
}

fn path(Path { scope, name }: &Path) -> String {
    let module = scope.root.iter().filter_map(|id| match &id.path[..] {
        [only] if only == "lib" => Some(&id.package),
        path => path.last(),
    });
    let segments = module.chain(&scope.instances).chain([name]);
    Vec::from_iter(segments.map(String::as_str)).join("::")
}

fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    Vec::from_iter(items.iter().map(show)).join(", ")
}
