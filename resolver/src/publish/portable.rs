//! The manifest as it is published: it means the same on any machine and outside its workspace.

use crate::config::DEFAULT_REGISTRY;
use crate::context::Context;
use crate::error::{Result, cannot, fail, placed};
use crate::files::Spec;
use crate::manifest::{Dependency, DependencyKind, Field, Origin};
use crate::registry::index::Required;
use crate::source::Address;
use crate::{MANIFEST_FILE, codes};
use mcspec_syntax::Diagnostic;
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value, value};

pub struct Portable {
    pub text: String,
    /// For the index.
    pub required: Vec<Required>,
}

/// Refuses a dependency that users of a registry could not get.
pub fn check_dependencies(spec: &Spec) -> Result<()> {
    let unversioned =
        |each: &&Dependency| each.kind == DependencyKind::Normal && each.requirement.is_none();
    let errors = spec.dependencies().iter().filter(unversioned).map(|dependency| {
        let source = match dependency.origin {
            Origin::Git { .. } => "git",
            Origin::Crate(_) => "crate",
            _ => "path",
        };
        let (name, key) = (&spec.name, &dependency.key);
        let message = format!(
            "`{name}` cannot be published: its dependency `{key}` has a `{source}` but no `version`"
        );
        let help = format!("publish `{key}`, and add its `version` here");
        Diagnostic::error(codes::UNPUBLISHABLE, message).label(dependency.at, "").help(help)
    });
    let errors: Vec<_> = errors.collect();
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}

/// `home` is the registry that it is for. Only a dependency from another one names its registry.
pub fn rewrite(context: &mut Context, spec: &Spec, home: Option<&Address>) -> Result<Portable> {
    let text = context.files.sources.text(spec.loaded.file);
    let mut document: DocumentMut = text.parse().map_err(cannot("read", MANIFEST_FILE.into()))?;
    for key in ["workspace", "patch", "registries"] {
        document.remove(key);
    }
    for (key, field) in &spec.table.fields {
        let item = &mut document["package"][key];
        if item.is_table_like() {
            *item = field_item(&field.value);
        }
    }
    let (mut required, mut registries) = (Vec::new(), Table::new());
    for dependency in spec.dependencies() {
        let (table, key) = (dependency.kind.table(), dependency.key.as_str());
        let Some(requirement) = &dependency.requirement else {
            document[table]
                .as_table_like_mut()
                .map(|entries| entries.remove(key));
            continue;
        };
        let name = dependency.registry.as_deref();
        let address = context
            .named_registry(name, Some(spec))
            .map_err(placed(dependency.at))?;
        let foreign = (Some(&address) != home).then(|| address.spelled());
        let mut entry = InlineTable::from_iter([("version", requirement.to_string())]);
        entry.extend(dependency.package.iter().map(|name| ("package", name)));
        if let Some(address) = &foreign {
            let name = name.unwrap_or(DEFAULT_REGISTRY);
            entry.insert("registry", name.into());
            registries[name] = value(address);
        }
        document[table][key] = value(entry);
        if dependency.kind == DependencyKind::Normal {
            required.push(Required {
                name: dependency.name().to_owned(),
                requirement: requirement.clone(),
                registry: foreign,
            });
        }
    }
    if !registries.is_empty() {
        document["registries"] = Item::Table(registries);
    }
    let text = document.to_string();
    Ok(Portable { text, required })
}

/// Refuses what its own manifest keeps from `registry`.
pub fn check_allowed(spec: &Spec, registry: &str) -> Result<()> {
    let name = &spec.name;
    let (message, span) = match spec
        .table
        .fields
        .get("publish")
        .map(|field| (&field.value, field.span))
    {
        Some((Field::Flag(false), span)) => {
            (format!("`{name}` is marked as not to be published"), span)
        }
        Some((Field::List(allowed), span)) if allowed.iter().all(|each| each != registry) => (
            format!("`{name}` may not be published to `{registry}`"),
            span,
        ),
        _ if spec.table.version().is_none() => (
            format!("`{name}` needs a `version` to be published"),
            spec.table.name.span,
        ),
        _ if !name.is_ascii() => (
            format!("`{name}` needs a name in ASCII to be published"),
            spec.table.name.span,
        ),
        _ => return Ok(()),
    };
    fail(Diagnostic::error(codes::UNPUBLISHABLE, message).label(span.at(spec.loaded.file), ""))
}

fn field_item(field: &Field) -> Item {
    match field {
        Field::Version(version) => value(version.to_string()),
        Field::Text(text) => value(text),
        Field::List(items) => value(items.iter().map(Value::from).collect::<Array>()),
        Field::Flag(flag) => value(*flag),
        Field::Inherited => Item::None,
    }
}
