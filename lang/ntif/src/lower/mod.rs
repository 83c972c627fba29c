//! Lowers a system to the IR: a variable for the state and for each variable of each instance, and
//! an action for each gate.
//!
//! In such an action each party runs up to a communication on the gate, the parties agree on the
//! values one after another, and each runs on to its next state.

mod code;
mod loops;
mod matching;
mod reach;
mod rendezvous;
mod rounds;
mod steps;

pub use matching::{Bindings, Matcher};

use crate::report::Report;
use crate::tables::{Tables, closed, own};
use crate::typed::{Rendezvous, System};
use code::Code;
use mcspec_ir::module::{Constant, Data, Module, Named, TypeExpr, Variable};
use mcspec_ir::{Expr, ExprKind, LABEL_TYPE, Notation, Op, Routine, STORED_TYPE, VarId};
use mcspec_syntax::Span;
use std::collections::BTreeMap;

/// No process can have a name with this keyword.
pub const EVENT: &str = "system.event";

/// Where the state of one instance is.
struct Storage {
    control: Expr,
    /// For each variable of its process: a variable of the IR, or the call of a constant.
    cells: Vec<Expr>,
    /// For each variable of its process: its value, given that it has one.
    values: Vec<Expr>,
}

struct Lowerer<'a> {
    system: &'a System,
    tables: Tables,
    report: &'a mut Report,
    event: VarId,
    storage: Vec<Storage>,
    /// By process.
    chains: &'a [reach::Chains<'a>],
    /// Of the action in hand.
    code: Code,
    /// Steps lowered so far.
    size: usize,
}

/// `None` after an error.
pub fn system(system: &System, mut tables: Tables, report: &mut Report) -> Option<Module> {
    let chains: Vec<reach::Chains> = system.processes.iter().map(reach::Chains::of).collect();
    let stored = vec![
        ("undefined".to_owned(), Vec::new()),
        (
            "defined".to_owned(),
            vec![(String::new(), TypeExpr::Generic(0))],
        ),
    ];
    let module = &mut tables.module;
    module
        .data
        .push(named(STORED_TYPE, system.span, Data::Enum(stored)));
    (module.notation, module.event) = (Notation::Ntif, Some(EVENT.into()));
    let mut lowerer = Lowerer {
        system,
        tables,
        report,
        event: VarId(0),
        storage: Vec::new(),
        chains: &chains,
        code: Code::default(),
        size: 0,
    };
    lowerer.declare_states();
    (0..system.instances.len()).for_each(|instance| lowerer.declare_instance(instance));
    lowerer.declare_event();
    lowerer.actions();
    (lowerer.report.errors == 0).then_some(lowerer.tables.module)
}

pub fn label_type() -> TypeExpr {
    TypeExpr::Data(own(LABEL_TYPE), Vec::new())
}

/// The variant of [`label_type`] for a port. The first is for no label.
pub fn label_tag(port: usize) -> u32 {
    port as u32 + 1
}

/// The variables of the IR, each with its type.
pub fn variables(system: &System) -> Vec<(String, TypeExpr)> {
    let mut all = vec![(EVENT.to_owned(), label_type())];
    for (index, instance) in system.instances.iter().enumerate() {
        let process = system.process_of(index);
        all.push((instance.name.clone(), control_type(&process.name.name)));
        for (position, variable) in process.variables.iter().enumerate() {
            if position >= process.params || variable.is_written {
                let name = format!("{}.{}", instance.name, variable.name);
                all.push((name, stored_type(&variable.ty)));
            }
        }
    }
    all
}

pub fn named<T>(name: &str, span: Span, item: T) -> Named<T> {
    let name = name.to_owned();
    Named { name, span, item }
}

fn control_type(process: &str) -> TypeExpr {
    TypeExpr::Data(own(process), Vec::new())
}

fn stored_type(ty: &TypeExpr) -> TypeExpr {
    TypeExpr::Data(own(STORED_TYPE), vec![ty.clone()])
}

impl Lowerer<'_> {
    fn declare_states(&mut self) {
        for process in &self.system.processes {
            let states = process
                .states
                .iter()
                .map(|it| (it.0.name.clone(), Vec::new()));
            let (name, states) = (&process.name, Data::Enum(states.collect()));
            self.tables
                .module
                .data
                .push(named(&name.name, name.span, states));
        }
    }

    fn declare_event(&mut self) {
        let variants = self.system.ports.iter().map(|port| {
            let fields = port.types.iter().map(|ty| (String::new(), closed(ty)));
            (port.gate.clone(), fields.collect())
        });
        let variants = [("(none)".to_owned(), Vec::new())]
            .into_iter()
            .chain(variants);
        let span = self.system.span;
        let data = named(LABEL_TYPE, span, Data::Enum(variants.collect()));
        self.tables.module.data.push(data);
        self.event = VarId::new(self.tables.module.variables.len());
        self.declare_variable(EVENT, span, &label_type(), None);
    }

    fn declare_instance(&mut self, index: usize) {
        let (instance, process) = (&self.system.instances[index], self.system.process_of(index));
        let states = control_type(&process.name.name);
        let control = self.declare_variable(&instance.name, instance.span, &states, None);
        let (mut cells, mut values, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        for (position, variable) in process.variables.iter().enumerate() {
            let (name, span) = (
                format!("{}.{}", instance.name, variable.name),
                variable.name.span,
            );
            let argument = instance.args.get(position);
            let argument = argument.map(|it| self.declare_constant(&name, it, &variable.ty));
            arguments.extend(argument.clone());
            if let Some(constant) = argument.as_ref().filter(|_| !variable.is_written) {
                cells.push(constant.clone());
                values.push(constant.clone());
                continue;
            }
            let cell = self.declare_variable(&name, span, &stored_type(&variable.ty), argument);
            let (variant, field) = (1, 0);
            let payload = Op::Payload { variant, field };
            values.push(
                self.tables
                    .apply(payload, vec![cell.clone()], &variable.ty, span),
            );
            cells.push(cell);
        }
        if let Some(condition) = &process.condition {
            let condition = Bindings::new(&arguments).read(condition);
            self.tables
                .module
                .init
                .push(Routine::of_expr(Vec::new(), condition));
        }
        self.storage.push(Storage {
            control,
            cells,
            values,
        });
    }

    /// Of an enum. It starts as the first variant, or as the second one if that has a `value`.
    fn declare_variable(
        &mut self,
        name: &str,
        span: Span,
        ty: &TypeExpr,
        value: Option<Expr>,
    ) -> Expr {
        let variant = Op::Variant(value.is_some().into());
        let initial = self.tables.apply(variant, Vec::from_iter(value), ty, span);
        let read = Expr::new(ExprKind::Var(self.tables.variable(name)), initial.ty, span);
        let variable = Variable {
            ty: initial.ty,
            initial: Some(Routine::of_expr(Vec::new(), initial)),
        };
        self.tables
            .module
            .variables
            .push(named(name, span, variable));
        read
    }

    fn declare_constant(&mut self, name: &str, value: &Expr, ty: &TypeExpr) -> Expr {
        let call = ExprKind::Call(self.tables.function(own(name), &[]), Vec::new());
        let read = self.tables.expr(call, ty, value.span);
        let default = Some(Routine {
            returns: read.ty,
            ..Routine::of_expr(Vec::new(), value.clone())
        });
        let constant = named(
            name,
            value.span,
            Constant {
                ty: read.ty,
                default,
            },
        );
        self.tables.module.constants.push(constant);
        read
    }

    /// A name with a space is of an action that users did not write, and get no warnings about.
    fn actions(&mut self) {
        let system = self.system;
        let mut by_name: BTreeMap<String, Vec<&Rendezvous>> = BTreeMap::new();
        for rendezvous in &system.rendezvous {
            let gate = &system.ports[rendezvous.port].gate;
            let name = match (rendezvous.port, rendezvous.is_hidden) {
                (0, _) => format!("tau of {}", system.instances[rendezvous.parties[0]].name),
                (_, true) => format!("hidden {gate}"),
                (_, false) => gate.clone(),
            };
            by_name.entry(name).or_default().push(rendezvous);
        }
        for (name, all) in by_name {
            let first = self.sites(all[0].parties[0], all[0].port)[0];
            let span = system.process_of(all[0].parties[0]).sites[first].span;
            let ways = all.into_iter().map(|it| self.rendezvous(it)).collect();
            self.add_action(&name, span, code::either(ways, span));
        }
        for (index, instance) in system.instances.iter().enumerate() {
            if let Some(body) = self.lookout_for_faults(index) {
                let name = format!("{} (before it communicates)", instance.name);
                self.add_action(&name, system.process_of(index).name.span, body);
            }
            self.code = Code::default();
        }
    }

    fn add_action(&mut self, name: &str, span: Span, body: mcspec_ir::Block) {
        let action = std::mem::take(&mut self.code).into_action(body);
        self.tables
            .module
            .behaviours
            .push(named(name, span, action));
    }
}
