//! Copies part of a model into a model of its own, with no places and with everything numbered in
//! the order it is met. So the copy does not change with comments, layout, or what it leaves out,
//! and its hash can be a cache key.

use mcspec_ir::{
    Automaton, Block, Claim, Clause, ControlState, Expectation, Expr, ExprKind, FnId, Formula,
    Function, Label, Local, LocalId, Model, NodeMut, Note, Op, Premise, Property, Record, Root,
    Routine, StmtKind, Temporal, Type, TypeId, UnitId, VarId, Variable, walk_block_up,
};
use mcspec_syntax::{Location, Span};
use rustc_hash::FxHashMap;
use std::hash::Hash;

pub(crate) struct Extractor<'m> {
    pub model: Model,
    pub variables: Numbering<VarId>,
    pub functions: Numbering<FnId>,
    /// The places of the premises. In the copy, a premise's span starts at its position here.
    pub premises: Numbering<Span>,
    source: &'m Model,
    types: FxHashMap<TypeId, TypeId>,
}

/// Numbers things from 0 as they are met.
pub(crate) struct Numbering<T> {
    pub originals: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

/// The numbering within one routine or automaton.
#[derive(Default)]
struct Scope {
    locals: Numbering<LocalId>,
    labels: Numbering<Label>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Numbering<T> {
        Numbering {
            originals: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }
}

impl<T: Copy + Eq + Hash> Numbering<T> {
    fn number(&mut self, original: T) -> u32 {
        *self.numbers.entry(original).or_insert_with(|| {
            self.originals.push(original);
            self.originals.len() as u32 - 1
        })
    }
}

impl<'m> Extractor<'m> {
    pub fn new(source: &'m Model) -> Extractor<'m> {
        let model = Model::empty(vec![String::new()]);
        let fixed = [TypeId::BOOL, TypeId::INT, TypeId::UNIT, TypeId::OPAQUE].map(|ty| (ty, ty));
        let (variables, functions, premises) = Default::default();
        Extractor {
            model,
            variables,
            functions,
            premises,
            source,
            types: fixed.into_iter().collect(),
        }
    }

    pub fn variable(&mut self, original: VarId) -> VarId {
        let id = VarId(self.variables.number(original));
        if id.index() == self.model.variables.len() {
            let Variable { name, ty, .. } = &self.source.variables[original.index()];
            let copy = Variable {
                name: name.clone(),
                ty: self.ty(*ty),
                location: Location::default(),
            };
            self.model.variables.push(copy);
            if self.source.event == Some(original) {
                self.model.event = Some(id);
            }
        }
        id
    }

    /// Its code is copied by [`copy_functions`](Extractor::copy_functions).
    pub fn function(&mut self, original: FnId) -> FnId {
        FnId(self.functions.number(original))
    }

    /// Copies every function that has been met, with the code that `routine_of` gives for it.
    pub fn copy_functions(&mut self, routine_of: &dyn Fn(FnId) -> Routine) {
        while let Some(&original) = self.functions.originals.get(self.model.functions.len()) {
            let mut routine = routine_of(original);
            let mut scope = Scope::with_params(routine.params);
            routine.walk_up(&mut |node| self.node(node, &mut scope));
            (routine.locals, routine.returns) = (
                self.locals(&routine.locals, &scope),
                self.ty(routine.returns),
            );
            let name = self.source.function(original).name.clone();
            self.model.functions.push(Function {
                name,
                unit: UnitId(0),
                location: Location::default(),
                routine,
            });
        }
    }

    /// Copies an automaton, with the code that `code_of` gives for each action.
    pub fn automaton(&mut self, original: &Automaton, code_of: &dyn Fn(&Block) -> Block) {
        let mut scope = Scope::with_params(original.params.len());
        let control = original.control.map(|var| self.variable(var));
        let state = |state: &ControlState| {
            let mut action = state.action.as_ref().map(code_of);
            action
                .iter_mut()
                .for_each(|action| walk_block_up(action, &mut |node| self.node(node, &mut scope)));
            let keeps = state
                .keeps
                .iter()
                .map(|&local| LocalId(scope.locals.number(local)))
                .collect();
            ControlState {
                span: Span::default(),
                keeps,
                action,
            }
        };
        let states = original.states.iter().map(state).collect();
        let copy = Automaton {
            name: original.name.clone(),
            unit: UnitId(0),
            location: Location::default(),
            params: original.params.clone(),
            locals: self.locals(&original.locals, &scope),
            states,
            control,
            ..*original
        };
        self.model.automata.push(copy);
    }

    pub fn property(&mut self, original: &Property) {
        let claim = match &original.claim {
            Claim::Invariant(predicate) => Claim::Invariant(self.function(*predicate)),
            Claim::Reachable(predicate) => Claim::Reachable(self.function(*predicate)),
            Claim::Ltl(formula) => Claim::Ltl(self.formula(formula)),
            Claim::Ctl(formula) => Claim::Ctl(self.formula(formula)),
            Claim::Probability(query) => Claim::Probability(mcspec_ir::Probability {
                formula: self.formula(&query.formula),
                ..*query
            }),
            built_in @ (Claim::Safety | Claim::DeadlockFree | Claim::Terminates) => {
                built_in.clone()
            }
        };
        let premise = |premise: &Premise| Premise {
            span: self.premise(premise.span),
            probe: self.function(premise.probe),
        };
        let premises = original.premises.iter().map(premise).collect();
        let (name, expect) = (original.name.clone(), Expectation::Holds);
        self.model.properties.push(Property {
            name,
            location: None,
            expect,
            claim,
            premises,
        });
    }

    /// For each type of the copy, the one that it was copied from.
    pub fn original_types(&self) -> FxHashMap<TypeId, TypeId> {
        self.types
            .iter()
            .map(|(&original, &copy)| (copy, original))
            .collect()
    }

    /// For a copy in which it does not matter whether the model has finished.
    pub fn never_finished(&mut self) {
        let routine = Routine::of_expr(Vec::new(), Expr::bool(false, Span::default()));
        self.model.finished = FnId::new(self.model.functions.len());
        self.model.functions.push(Function {
            name: String::new(),
            unit: UnitId(0),
            location: Location::default(),
            routine,
        });
    }

    fn premise(&mut self, span: Span) -> Span {
        let start = self.premises.number(span);
        Span { start, end: start }
    }

    fn formula(&mut self, formula: &Formula<FnId>) -> Formula<FnId> {
        let mut all =
            |parts: &[Formula<FnId>]| parts.iter().map(|part| self.formula(part)).collect();
        match formula {
            Formula::Atom(predicate) => Formula::Atom(self.function(*predicate)),
            Formula::Not(inner) => self.formula(inner).negated(),
            Formula::And(parts) => Formula::And(all(parts)),
            Formula::Or(parts) => Formula::Or(all(parts)),
            Formula::Implies(span, sides) => Formula::Implies(
                self.premise(*span),
                Box::new(sides.each_ref().map(|side| self.formula(side))),
            ),
            Formula::Temporal(paths, operator) => Formula::temporal(
                *paths,
                match &**operator {
                    Temporal::Next(inner) => Temporal::Next(self.formula(inner)),
                    Temporal::Always(inner) => Temporal::Always(self.formula(inner)),
                    Temporal::Eventually(inner) => Temporal::Eventually(self.formula(inner)),
                    Temporal::Until(before, goal) => {
                        Temporal::Until(self.formula(before), self.formula(goal))
                    }
                },
            ),
        }
    }

    fn locals(&mut self, locals: &[Local], scope: &Scope) -> Vec<Local> {
        let used = scope
            .locals
            .originals
            .iter()
            .map(|local| &locals[local.index()]);
        used.map(|local| Local {
            name: local.name.clone(),
            ty: self.ty(local.ty),
        })
        .collect()
    }

    fn node(&mut self, node: NodeMut<'_>, scope: &mut Scope) {
        let mut renumber = |local: &mut LocalId| *local = LocalId(scope.locals.number(*local));
        match node {
            NodeMut::Expr(expr) => {
                (expr.span, expr.ty) = (Span::default(), self.ty(expr.ty));
                match &mut expr.kind {
                    ExprKind::Local(local) | ExprKind::Quantify { local, .. } => renumber(local),
                    ExprKind::Var(var) => *var = self.variable(*var),
                    ExprKind::Call(callee, _) => *callee = self.function(*callee),
                    ExprKind::Apply(Op::Fits(ty), _) => *ty = self.ty(*ty),
                    ExprKind::Collect { clauses, .. } => {
                        for clause in clauses {
                            if let Clause::For(local, _) | Clause::Let(local, _) = clause {
                                renumber(local);
                            }
                        }
                    }
                    _ => {}
                }
            }
            NodeMut::Stmt(stmt) => {
                stmt.span = Span::default();
                match &mut stmt.kind {
                    StmtKind::Assign(place, _) => match &mut place.root {
                        Root::Local(local) => renumber(local),
                        Root::Var(var) => *var = self.variable(*var),
                    },
                    StmtKind::Choose(local, _) | StmtKind::For(local, ..) => renumber(local),
                    StmtKind::Scope(label, _) | StmtKind::Exit(label) => {
                        *label = Label(scope.labels.number(*label))
                    }
                    StmtKind::Call(callee, _) => *callee = self.function(*callee),
                    StmtKind::Assert(_, Some(Note::Odds(_) | Note::FaultsHideSteps)) => {}
                    StmtKind::Assert(_, note) => *note = None,
                    _ => {}
                }
            }
        }
    }

    fn ty(&mut self, original: TypeId) -> TypeId {
        if let Some(&known) = self.types.get(&original) {
            return known;
        }
        let source = &self.source.types;
        let mut all =
            |parts: &[TypeId]| parts.iter().map(|&part| self.ty(part)).collect::<Vec<_>>();
        let copy = match &source[original] {
            Type::Tuple(parts) => Type::Tuple(all(parts)),
            Type::Array(element, length) => Type::Array(self.ty(*element), *length),
            Type::List(element, capacity) => Type::List(self.ty(*element), *capacity),
            Type::Set(element) => Type::Set(self.ty(*element)),
            Type::Map(key, value) => Type::Map(self.ty(*key), self.ty(*value)),
            Type::Struct { args, .. } | Type::Enum { args, .. } => {
                let args = all(args);
                return self
                    .types
                    .get(&original)
                    .copied()
                    .unwrap_or_else(|| self.data_type(original, args));
            }
            scalar => scalar.clone(),
        };
        *self
            .types
            .entry(original)
            .or_insert(self.model.types.add(copy))
    }

    fn data_type(&mut self, original: TypeId, args: Vec<TypeId>) -> TypeId {
        let id = self.model.types.declare(Type::Enum {
            name: String::new(),
            args: args.clone(),
            variants: Vec::new(),
        });
        self.types.insert(original, id);
        let source = self.source;
        let mut copy = |record: &Record| Record {
            name: record.name.clone(),
            fields: record
                .fields
                .iter()
                .map(|(name, ty)| (name.clone(), self.ty(*ty)))
                .collect(),
        };
        let ty = match &source.types[original] {
            Type::Enum { name, variants, .. } => Type::Enum {
                name: name.clone(),
                args,
                variants: variants.iter().map(copy).collect(),
            },
            Type::Struct { record, .. } => Type::Struct {
                args,
                record: copy(record),
            },
            _ => unreachable!("only structs and enums are declared"),
        };
        self.model.types.define(id, ty);
        id
    }
}

impl Scope {
    fn with_params(count: usize) -> Scope {
        let mut scope = Scope::default();
        (0..count).for_each(|param| _ = scope.locals.number(LocalId::new(param)));
        scope
    }
}
