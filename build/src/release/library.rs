//! The interfaces of one release, and where the names in them lead.

use mcspec_ir::interface::{Interface, Reexport, Visibility};
use mcspec_ir::module::{ModuleId, Scope};
use std::collections::{BTreeMap, BTreeSet};

pub type Interfaces = BTreeMap<ModuleId, Interface>;

pub struct Library {
    /// Also of the modules of its dependencies that it uses.
    pub interfaces: Interfaces,
    /// The modules that users can import.
    pub offered: BTreeSet<ModuleId>,
}

impl Library {
    pub fn module_of(&self, from: &ModuleId, scope: &Scope) -> ModuleId {
        let start = scope.root.as_ref().unwrap_or(from);
        let end = scope.instances.iter().fold(start, |module, alias| {
            let instance = self
                .interfaces
                .get(module)
                .and_then(|each| each.instances.get(alias));
            instance.map_or(module, |instance| &instance.module)
        });
        end.clone()
    }

    /// The type that `module` calls `name`, by the module that declares it.
    pub fn name_of(&self, module: &ModuleId, name: &str) -> String {
        let mut reexports = self
            .interfaces
            .get(module)
            .into_iter()
            .flat_map(|each| &each.reexports);
        let passed_on = reexports.find_map(|(own, reexport)| match reexport {
            Reexport::Type(path) if own == name => Some(path),
            _ => None,
        });
        match passed_on {
            Some(path) => self.name_of(&self.module_of(module, &path.scope), &path.name),
            None => format!("{}{name}", prefix(module)),
        }
    }
}

/// What users write before the name of an item of `module`.
pub fn prefix(module: &ModuleId) -> String {
    let package = module.package.replace('-', "_");
    if module.path == ["lib"] {
        format!("{package}::")
    } else {
        format!("{package}::{module}::")
    }
}

pub fn has_public_items(interface: &Interface) -> bool {
    let types = interface.types.values().map(|each| each.visibility);
    let mut all = types.chain(interface.values.values().map(|each| each.visibility));
    !interface.reexports.is_empty() || all.any(|visibility| visibility == Visibility::Public)
}
