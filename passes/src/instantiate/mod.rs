//! Links typed modules into a model: makes each instance, gives constants their values, and gives
//! generic code one copy for each use.

mod automata;
mod code;
mod constants;
mod init;
mod overloads;
mod premises;
mod properties;
mod resume;
mod types;
mod units;

use mcspec_ir::module::{Module, ModuleId};
use mcspec_ir::{FnId, Function, Model, Routine, TypeId, UnitId, Value, VarId, Variable};
use mcspec_syntax::{Diagnostic, FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;
use units::{ROOT, Units};

/// All that goes into one model.
pub struct Program<'a> {
    pub modules: &'a BTreeMap<ModuleId, (FileId, Arc<Module>)>,
    pub root: &'a ModuleId,
    /// Properties and settings from outside the source, read as part of the root.
    pub fragments: &'a [(FileId, Module)],
    pub builtins: Builtins,
}

/// Which built-in properties to check besides `safety`.
#[derive(Clone, Copy, Debug)]
pub struct Builtins {
    pub deadlock_free: bool,
    pub terminates: bool,
}

/// The model's properties are the built-in ones, then the modules', then the fragments'. Its
/// processes keep all their locals until [`prune`](crate::prune) has run.
pub fn instantiate(program: &Program) -> Result<Model, Vec<Diagnostic>> {
    let units = Units::of(program).map_err(|error| vec![*error])?;
    let mut linker = Linker::new(&units);
    match linker.link(program.builtins) {
        Ok(()) if linker.errors.is_empty() => Ok(linker.model),
        _ => Err(linker.errors),
    }
}

/// The failure is already among the linker's errors.
#[derive(Clone, Copy, Debug)]
struct Reported;

type Linked<T> = Result<T, Reported>;

/// An item of one unit, with its type arguments.
type Key<'a> = (UnitId, &'a str, Vec<TypeId>);

/// Where code or a type was written.
#[derive(Clone, Copy)]
struct Site<'g> {
    unit: UnitId,
    generics: &'g [TypeId],
}

struct Linker<'a> {
    units: &'a Units<'a>,
    model: Model,
    errors: Vec<Diagnostic>,
    /// `None` while the value is being worked out.
    constants: FxHashMap<(UnitId, &'a str), Option<Linked<Value>>>,
    /// Lazy constants; `None` while one is being worked out.
    lazy: FxHashMap<(UnitId, &'a str), Option<Linked<code::Callee>>>,
    functions: FxHashMap<Key<'a>, Linked<FnId>>,
    /// Functions whose code is still being linked, or failed to.
    unfinished: FxHashSet<FnId>,
    data: FxHashMap<Key<'a>, Linked<TypeId>>,
    plain_types: FxHashMap<(UnitId, TypeId), Linked<TypeId>>,
    /// How many copies of each generic item, or readings of each type parameter, are under way.
    nesting: FxHashMap<(UnitId, &'a str), u32>,
    variables: FxHashMap<(UnitId, &'a str), VarId>,
    /// For each process: the position of each instance, by the tuple of its arguments.
    instances: FxHashMap<VarId, Value>,
    all_values: FxHashMap<TypeId, Value>,
}

impl Site<'_> {
    fn plain(unit: UnitId) -> Site<'static> {
        Site {
            unit,
            generics: &[],
        }
    }
}

impl<'a> Linker<'a> {
    fn new(units: &'a Units<'a>) -> Linker<'a> {
        let model = Model::empty(units.ids().map(|unit| units[unit].prefix.clone()).collect());
        Linker {
            units,
            model,
            errors: Vec::new(),
            constants: FxHashMap::default(),
            lazy: FxHashMap::default(),
            functions: FxHashMap::default(),
            unfinished: FxHashSet::default(),
            data: FxHashMap::default(),
            plain_types: FxHashMap::default(),
            nesting: FxHashMap::default(),
            variables: FxHashMap::default(),
            instances: FxHashMap::default(),
            all_values: FxHashMap::default(),
        }
    }

    fn link(&mut self, builtins: Builtins) -> Linked<()> {
        self.model.types.notation = self.units[ROOT].module.notation;
        self.declare_variables();
        let event = self.units[ROOT].module.event.as_deref();
        self.model.event = event.map(|name| self.variables[&(ROOT, name)]);
        self.each_unit(Linker::check_declarations)?;
        self.each_unit(Linker::type_variables)?;
        self.each_unit(Linker::link_behaviours)?;
        self.link_init()?;
        self.link_finished();
        self.link_builtins(builtins);
        self.each_unit(Linker::link_properties)
    }

    /// Goes on past a unit that fails, so that one run shows the errors of all.
    fn each_unit(&mut self, work: fn(&mut Self, UnitId) -> Linked<()>) -> Linked<()> {
        let results: Vec<Linked<()>> = self.units.ids().map(|unit| work(self, unit)).collect();
        results.into_iter().collect()
    }

    /// Numbers the variables before any code is linked. Their types need constants, so come later.
    fn declare_variables(&mut self) {
        for unit in self.units.ids() {
            let module = self.units[unit].module;
            let variables = module.variables.iter().map(|var| (&var.name, var.span));
            let processes = module
                .behaviours
                .iter()
                .filter(|named| named.item.yields.is_some());
            for (name, span) in variables.chain(processes.map(|named| (&named.name, named.span))) {
                let id = VarId::new(self.model.variables.len());
                self.variables.insert((unit, name), id);
                // Other code finds a fragment's variables among the root's.
                if self.units[unit].is_fragment {
                    self.variables.insert((ROOT, name), id);
                }
                self.model.variables.push(Variable {
                    name: self.units.qualify(unit, name),
                    ty: TypeId::UNIT,
                    location: self.units.at(unit, span),
                });
            }
        }
    }

    fn type_variables(&mut self, unit: UnitId) -> Linked<()> {
        for variable in &self.units[unit].module.variables {
            let id = self.variables[&(unit, variable.name.as_str())];
            self.model.variables[id.index()].ty =
                self.linked_type(Site::plain(unit), variable.item.ty)?;
        }
        Ok(())
    }

    fn add_function(&mut self, unit: UnitId, name: String, span: Span, routine: Routine) -> FnId {
        let location = self.units.at(unit, span);
        self.model.functions.push(Function {
            name,
            unit,
            location,
            routine,
        });
        FnId::new(self.model.functions.len() - 1)
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        // Two instances of one module fail alike.
        if !self.errors.contains(&error) {
            self.errors.push(error);
        }
        Reported
    }
}
