//! The copies of modules that make up a model, and what a path means from each.

use super::Program;
use mcspec_ir::module::{Constant, Data, Module, ModuleId, Named, Path, Scope, Setting};
use mcspec_ir::{Deferred, Routine, UnitId};
use mcspec_syntax::{Diagnostic, FileId, Location, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Index;

const MAX_UNITS: usize = 100_000;

pub(super) struct Units<'a> {
    units: Vec<Unit<'a>>,
    shared: FxHashMap<&'a ModuleId, UnitId>,
    /// Each unit after those that it uses; then the fragments.
    order: Vec<UnitId>,
}

pub(super) struct Unit<'a> {
    pub module: &'a Module,
    pub file: FileId,
    pub prefix: String,
    /// The `use` that brought it into the model.
    pub used_at: Option<Location>,
    /// By name, each with the unit that gives it.
    pub settings: FxHashMap<&'a str, (UnitId, &'a Named<Setting>)>,
    pub items: FxHashMap<&'a str, Item<'a>>,
    /// The prefix to use if another unit wants the same one.
    long_prefix: String,
    instances: FxHashMap<&'a str, UnitId>,
    pub is_fragment: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Constant(&'a Named<Constant>),
    LazyConstant(&'a Named<Constant>),
    Function(&'a Named<Deferred<Routine>>),
    Data(&'a Named<Data>),
    TypeParameter(&'a Named<()>),
}

pub(super) const ROOT: UnitId = UnitId(0);

impl<'a> Units<'a> {
    pub fn of(program: &Program<'a>) -> Result<Units<'a>, Box<Diagnostic>> {
        let mut units = Units {
            units: Vec::new(),
            shared: FxHashMap::default(),
            order: Vec::new(),
        };
        units.shared.insert(program.root, ROOT);
        units.add(program, program.root, (String::new(), String::new()), None)?;
        units.settle_prefixes();
        for (file, module) in program.fragments {
            let fragment = UnitId::new(units.units.len());
            units.units.push(Unit {
                is_fragment: true,
                ..Unit::new(module, *file)
            });
            units.order.push(fragment);
            for (scope, setting) in &module.settings {
                let target = units.scope(ROOT, scope);
                units.units[target.index()]
                    .settings
                    .insert(&setting.name, (fragment, setting));
            }
        }
        Ok(units)
    }

    pub fn ids(&self) -> impl Iterator<Item = UnitId> + use<> {
        (0..self.units.len()).map(UnitId::new)
    }

    /// Each unit after those that it uses.
    pub fn bottom_up(&self) -> &[UnitId] {
        &self.order
    }

    /// The unit that defines what `path` names in `from`.
    pub fn owner(&self, from: UnitId, path: &Path) -> UnitId {
        let own =
            path.scope == Scope::default() && self[from].items.contains_key(path.name.as_str());
        self.scope(
            if self[from].is_fragment && !own {
                ROOT
            } else {
                from
            },
            &path.scope,
        )
    }

    pub fn item(&self, from: UnitId, path: &Path) -> (UnitId, Item<'a>) {
        let unit = self.owner(from, path);
        (unit, self[unit].items[path.name.as_str()])
    }

    pub fn qualify(&self, unit: UnitId, name: &str) -> String {
        qualified(&self[unit].prefix, name)
    }

    pub fn at(&self, unit: UnitId, span: Span) -> Location {
        span.at(self[unit].file)
    }

    fn scope(&self, from: UnitId, scope: &Scope) -> UnitId {
        let start = scope
            .root
            .as_ref()
            .map_or(from, |module| self.shared[module]);
        scope
            .instances
            .iter()
            .fold(start, |unit, alias| self[unit].instances[alias.as_str()])
    }

    fn add(
        &mut self,
        program: &Program<'a>,
        id: &ModuleId,
        (prefix, long_prefix): (String, String),
        used_at: Option<Location>,
    ) -> Result<UnitId, Box<Diagnostic>> {
        if let (MAX_UNITS, Some(place)) = (self.units.len(), used_at) {
            let message = format!("the model has more than {MAX_UNITS} instances of modules");
            return Err(Diagnostic::error("E0501", message)
                .label(place, "one too many")
                .into());
        }
        let (file, module) = &program.modules[id];
        let this = UnitId::new(self.units.len());
        self.units.push(Unit {
            prefix,
            long_prefix,
            used_at,
            ..Unit::new(module, *file)
        });
        for used in &module.uses {
            let place = Some(used.span.at(*file));
            if let Some((alias, settings)) = &used.instance {
                let prefixes = (alias.clone(), qualified(&self[this].long_prefix, alias));
                let instance = self.add(program, &used.module, prefixes, place)?;
                let given = settings
                    .iter()
                    .map(|setting| (setting.name.as_str(), (this, setting)));
                self.units[instance.index()].settings = given.collect();
                self.units[this.index()].instances.insert(alias, instance);
            } else if !self.shared.contains_key(&used.module) {
                self.shared
                    .insert(&used.module, UnitId::new(self.units.len()));
                self.add(
                    program,
                    &used.module,
                    shared_prefixes(&used.module, program.root),
                    place,
                )?;
            }
        }
        // The model's own name for a module wins over any other's.
        for used in module.uses.iter().filter(|used| used.instance.is_none()) {
            if let Some(rename) = &used.rename {
                self.units[self.shared[&used.module].index()].prefix = rename.clone();
            }
        }
        self.order.push(this);
        Ok(this)
    }

    fn settle_prefixes(&mut self) {
        let mut wanted: FxHashMap<String, u32> = FxHashMap::default();
        for unit in self.units.iter().filter(|unit| unit.shows_in_reports()) {
            *wanted.entry(unit.prefix.clone()).or_default() += 1;
        }
        for unit in self.units.iter_mut().filter(|unit| !unit.prefix.is_empty()) {
            if wanted.get(&unit.prefix).is_some_and(|&count| count > 1) {
                unit.prefix = unit.long_prefix.clone();
            }
        }
    }
}

impl<'a> Unit<'a> {
    fn new(module: &'a Module, file: FileId) -> Unit<'a> {
        let lazy: FxHashSet<&String> = module.lazy_constants.iter().collect();
        let constants = module.constants.iter().map(|named| {
            let item = match lazy.contains(&named.name) {
                true => Item::LazyConstant(named),
                false => Item::Constant(named),
            };
            (&*named.name, item)
        });
        let functions = module
            .functions
            .iter()
            .map(|named| (&*named.name, Item::Function(named)));
        let data = module
            .data
            .iter()
            .map(|named| (&*named.name, Item::Data(named)));
        let parameters = module
            .type_parameters
            .iter()
            .map(|named| (&*named.name, Item::TypeParameter(named)));
        Unit {
            module,
            file,
            prefix: String::new(),
            long_prefix: String::new(),
            used_at: None,
            settings: FxHashMap::default(),
            items: constants
                .chain(functions)
                .chain(data)
                .chain(parameters)
                .collect(),
            instances: FxHashMap::default(),
            is_fragment: false,
        }
    }

    fn shows_in_reports(&self) -> bool {
        let Module {
            variables,
            behaviours,
            properties,
            ..
        } = self.module;
        !(variables.is_empty() && behaviours.is_empty() && properties.is_empty())
    }
}

impl<'a> Index<UnitId> for Units<'a> {
    type Output = Unit<'a>;

    fn index(&self, id: UnitId) -> &Unit<'a> {
        &self.units[id.index()]
    }
}

fn shared_prefixes(module: &ModuleId, root: &ModuleId) -> (String, String) {
    let package = module.package.replace('-', "_");
    let last = module.path.last().cloned().unwrap_or_default();
    if module.package == root.package {
        (last, module.to_string())
    } else if module.path == ["lib"] {
        (package.clone(), package)
    } else {
        (last, format!("{package}::{module}"))
    }
}

fn qualified(prefix: &str, name: &str) -> String {
    if prefix.is_empty() {
        name.to_owned()
    } else {
        format!("{prefix}::{name}")
    }
}
