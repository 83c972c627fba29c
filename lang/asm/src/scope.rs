//! The one name space of a specification: the primitives, what is used, and what is defined so far.

use crate::codes;
use crate::entity::{Entity, Function};
use crate::parser::Fixities;
use crate::prelude::{PRELUDE, is_extra};
use mcspec_front::Surroundings;
use mcspec_ir::interface::{Foreign, Interface};
use mcspec_ir::module::ModuleId;
use mcspec_syntax::{Diagnostic, Location};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Scope {
    /// In order of definition.
    pub entries: Vec<Entry>,
    by_name: FxHashMap<String, usize>,
    loaded: FxHashSet<ModuleId>,
}

pub struct Entry {
    pub name: String,
    pub entity: Entity,
    pub origin: Origin,
}

#[derive(Clone, PartialEq)]
pub enum Origin {
    Primitive,
    Module(ModuleId),
    Here(Location),
}

/// A module that is needed has errors, which are reported there.
pub struct Broken;

impl Scope {
    pub fn new() -> Scope {
        let mut scope = Scope {
            entries: Vec::new(),
            by_name: FxHashMap::default(),
            loaded: FxHashSet::default(),
        };
        for (name, entity) in PRELUDE.iter() {
            scope.insert(name, entity.clone(), Origin::Primitive);
        }
        scope
    }

    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.by_name.get(name).map(|&at| &self.entries[at])
    }

    pub fn get(&self, name: &str) -> Option<&Entity> {
        self.entry(name).map(|entry| &entry.entity)
    }

    /// Of a name that the checker has found to be a function.
    pub fn function(&self, name: &str) -> &Function {
        let function = self.get(name).and_then(Entity::function);
        function.expect("only checked code asks")
    }

    /// The entry that stands in the way of a new definition or variable of this name.
    pub fn rival(&self, name: &str) -> Option<&Entry> {
        let entry = self.entry(name);
        entry.filter(|entry| entry.origin != Origin::Primitive || !is_extra(name))
    }

    /// Replaces whatever had the name.
    pub fn insert(&mut self, name: &str, entity: Entity, origin: Origin) {
        let (name, next) = (name.to_owned(), self.entries.len());
        let at = *self.by_name.entry(name.clone()).or_insert(next);
        let entry = Entry {
            name,
            entity,
            origin,
        };
        match self.entries.get_mut(at) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
    }

    /// Brings in a module and all that it uses. Gives an error for each name that is taken.
    pub fn load(
        &mut self,
        module: &ModuleId,
        used_at: Location,
        around: &dyn Surroundings,
    ) -> Result<Vec<Diagnostic>, Broken> {
        let (mut waiting, mut errors) = (vec![module], Vec::new());
        while let Some(module) = waiting.pop() {
            if !self.loaded.insert(module.clone()) {
                continue;
            }
            let interface = around.interface(module).ok_or(Broken)?;
            waiting.extend(&interface.uses);
            let entities: Vec<(String, Entity)> =
                postcard::from_bytes(&interface.foreign.encoded).map_err(|_| Broken)?;
            for (name, entity) in entities {
                match self.rival(&name).map(|rival| &rival.origin) {
                    Some(Origin::Module(other)) => {
                        let message = format!("both `{other}` and `{module}` define `{name}`");
                        let error = Diagnostic::error(codes::DEFINED_TWICE, message)
                            .label(used_at, format!("this brings in `{module}`"))
                            .note("a specification has one name space, with all that it uses");
                        errors.push(error);
                    }
                    _ => self.insert(&name, entity, Origin::Module(module.clone())),
                }
            }
        }
        Ok(errors)
    }

    pub fn fixities(&self) -> Fixities {
        let fixity = |entry: &Entry| Some((entry.name.clone(), entry.entity.function()?.fixity?));
        self.entries.iter().filter_map(fixity).collect()
    }

    /// Of what is defined here.
    pub fn interface(&self, uses: &[ModuleId], signatures: Vec<(String, String)>) -> Interface {
        let own = (self.entries.iter()).filter(|entry| matches!(entry.origin, Origin::Here(_)));
        let own: Vec<(&String, &Entity)> = own.map(|entry| (&entry.name, &entry.entity)).collect();
        Interface {
            uses: uses.iter().cloned().collect(),
            foreign: Foreign {
                signatures,
                encoded: postcard::to_stdvec(&own).expect("entities are plain data"),
            },
            ..Interface::default()
        }
    }
}
