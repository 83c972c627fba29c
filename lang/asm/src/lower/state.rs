//! Functions that are stored or given: how their locations are read, written and constrained.

use super::{Helper, Lowerer};
use crate::entity::{Kind, Storage, Values};
use crate::types::{Head, Scheme, Ty};
use mcspec_ir::module::{Path, Scope, TypeExpr};
use mcspec_ir::{
    Clause, Collection, Expr, ExprKind, LocalId, Note, Op, Root, Slot, Stmt, StmtKind, TypeId,
};

impl Lowerer<'_> {
    /// A map leaves out `undef`, so it stores its values without.
    pub(super) fn storage_type(&mut self, scheme: &Scheme) -> TypeId {
        let [key, value] = [&scheme.argument, &scheme.result].map(|ty| self.type_expr(ty));
        self.intern(match (Storage::of(scheme), value) {
            (Storage::Single, value) => value,
            (Storage::Relation, _) => TypeExpr::Set(key.into()),
            (Storage::Map, TypeExpr::Option(defined)) => TypeExpr::Map(key.into(), defined),
            (Storage::Map, value) => TypeExpr::Map(key.into(), value.into()),
        })
    }

    pub(super) fn cell_type(&mut self, name: &str) -> TypeId {
        let scheme = &self.scope.function(name).scheme;
        let [key, value] = [&scheme.argument, &scheme.result].map(|ty| self.type_expr(ty));
        self.intern(TypeExpr::Map(key.into(), value.into()))
    }

    /// All locations of a dynamic function or of a static table.
    pub(super) fn table(&mut self, name: &str) -> Expr {
        let function = self.scope.function(name);
        let ty = self.storage_type(&function.scheme);
        if function.kind == Kind::Table && function.parameters.is_empty() {
            return self.call_helper(Helper::Table, name, Vec::new(), ty);
        }
        let variable = self.variable_id(self.path(name, name.to_owned()));
        Expr::new(ExprKind::Var(variable), ty, self.span)
    }

    /// The variable that the entry declares for an external function that is part of the state.
    pub(super) fn input_variable(&mut self, name: &str) -> Expr {
        let scheme = &self.scope.function(name).scheme;
        let ty = match scheme.argument.is_unit() {
            true => self.ty(&scheme.result),
            false => self.cell_type(name),
        };
        let (scope, name) = (Scope::default(), name.to_owned());
        Expr::new(
            ExprKind::Var(self.variable_id(Path { scope, name })),
            ty,
            self.span,
        )
    }

    pub(super) fn look_up(&mut self, table: Expr, scheme: &Scheme, key: Expr) -> Expr {
        match Storage::of(scheme) {
            Storage::Single => {
                self.atom(key);
                table
            }
            Storage::Relation => self.op(Op::Contains, [table, key]),
            Storage::Map if scheme.result.lacks_undef() => {
                self.or_unset(table, key, &scheme.result)
            }
            Storage::Map => self.op(Op::Get, [table, key]),
        }
    }

    /// The set of the locations that are not unset.
    pub(super) fn keys(&mut self, table: Expr, scheme: &Scheme) -> Expr {
        match Storage::of(scheme) {
            Storage::Relation => table,
            Storage::Map => self.op(Op::Keys, [table]),
            Storage::Single => {
                let is_set = self.is_set(&table, &scheme.result);
                self.collected(
                    Collection::Set,
                    vec![Clause::If(is_set)],
                    Expr::unit(self.span),
                )
            }
        }
    }

    pub(super) fn graph(&mut self, into: Collection, name: &str) -> Expr {
        let (scheme, table) = (&self.scope.function(name).scheme, self.table(name));
        let mut all = self.keys(table.clone(), scheme);
        if into == Collection::Map {
            all = self.collect(into, all, |it, key| {
                let value = it.look_up(table, scheme, key.clone());
                it.tuple(vec![key, value])
            });
        }
        self.lift(all)
    }

    /// What is stored for `MAP_TO_FUN` of a map, or for `SET_TO_REL` of a set.
    pub(super) fn stored(&mut self, from: Collection, given: Expr, scheme: &Scheme) -> Expr {
        let (storage, unit) = (Storage::of(scheme), Expr::unit(self.span));
        match (from, storage) {
            (Collection::Set, Storage::Single) => return self.op(Op::Contains, [given, unit]),
            (Collection::Set, _) => return given,
            (_, Storage::Single) => return self.or_unset(given, unit, &scheme.result),
            _ => {}
        }
        let pairs = self.op(Op::Convert(Collection::List), [given]);
        let pair = self.item_of(&pairs);
        let [key, value] = [0, 1].map(|side| self.field(&self.get(pair), side));
        let is_set = self.is_set(&value, &scheme.result);
        let clauses = vec![Clause::For(pair, pairs), Clause::If(is_set)];
        if storage == Storage::Relation {
            return self.collected(Collection::Set, clauses, key);
        }
        let value = self.as_stored(value, &scheme.result);
        let entry = self.tuple(vec![key, value]);
        self.collected(Collection::Map, clauses, entry)
    }

    /// Writes the updates of one function that the step has gathered.
    pub(super) fn commit(&mut self, name: &str) {
        let (scheme, updates) = (
            &self.scope.function(name).scheme,
            self.get(self.cells[name]),
        );
        let (table, keys) = (self.table(name), self.op(Op::Keys, [updates.clone()]));
        self.for_each(keys, |it, key| {
            let found = it.op(Op::Get, [updates, key.clone()]);
            let value = it.payload(&found);
            let value = it.atom(value);
            if Storage::of(scheme) == Storage::Single {
                return it.store(&table, value);
            }
            let is_set = it.is_set(&value, &scheme.result);
            it.branch(is_set, |it, is_set| {
                let (old, key) = (table.clone(), key.clone());
                let new = match (is_set, Storage::of(scheme)) {
                    (false, _) => it.op(Op::Without, [old, key]),
                    (true, Storage::Relation) => it.op(Op::With, [old, key]),
                    (true, _) => {
                        let value = it.as_stored(value.clone(), &scheme.result);
                        it.op(Op::Put, [old, key, value])
                    }
                };
                it.store(&table, new);
            });
        });
    }

    pub(super) fn store(&mut self, variable: &Expr, value: Expr) {
        let ExprKind::Var(variable) = variable.kind else {
            unreachable!("only a variable is stored to")
        };
        self.code.push(Stmt::assign(Root::Var(variable), value));
    }

    /// Faults if the function has a constraint that does not allow the value there.
    pub(super) fn check_constraint(&mut self, slot: &Slot) {
        let Kind::Dynamic(Some(form)) = self.scope.function(&slot.function).kind else {
            return;
        };
        let (values, value) = (
            self.source(&slot.function, self.get(slot.key)),
            self.get(slot.value),
        );
        let is_allowed = match form {
            Values::Set => self.op(Op::Contains, [values, value]),
            Values::Interval => {
                let ends = self.both_ends(values);
                self.is_between(&value, ends)
            }
        };
        self.assert(is_allowed, Note::Constraint(slot.clone()));
    }

    /// A location gets its value when a step first reads it, and keeps it for that step.
    pub(super) fn read_input(&mut self, name: &str, key: Expr) -> Expr {
        let (cell, key) = (self.cells[name], self.hold(key));
        let known = self.op(Op::Get, [self.get(cell), self.get(key)]);
        let known = self.atom(known);
        let (is_known, old) = (self.is_defined(&known), self.payload(&known));
        let value = self.local("", old.ty);
        self.changes += 1;
        self.branch(is_known, |it, is_known| {
            if is_known {
                return it.set(value, old.clone());
            }
            let new = it.draw(name, key, name);
            it.set(value, new);
            let more = it.op(Op::Put, [it.get(cell), it.get(key), it.get(value)]);
            it.set(cell, more);
        });
        self.get(value)
    }

    /// Any value that the environment may give to one location. Traces call the function `label`.
    pub(super) fn draw(&mut self, name: &str, key: LocalId, label: &str) -> Expr {
        let value = self.any_allowed(name, self.get(key));
        let value = self.hold(value);
        self.assert(
            Expr::bool(true, self.span),
            Note::Input(slot(label, key, value)),
        );
        self.get(value)
    }

    fn any_allowed(&mut self, name: &str, key: Expr) -> Expr {
        let source = self.source(name, key);
        let options = match self.scope.function(name).kind {
            Kind::External(Some(Values::Set)) => source,
            Kind::External(Some(Values::Interval)) => {
                let ends = self.both_ends(source);
                self.op(Op::RangeInclusive, ends)
            }
            _ => return source,
        };
        let ty = self.item_type(options.ty);
        let chosen = self.local("", ty);
        self.push(StmtKind::Choose(chosen, options));
        self.element(chosen)
    }

    /// A call of the function's [`Helper::Source`].
    pub(super) fn source(&mut self, name: &str, key: Expr) -> Expr {
        let function = self.scope.function(name);
        let result = self.ty(&function.scheme.result);
        let ty = match function.kind {
            Kind::Dynamic(Some(Values::Set)) | Kind::External(Some(Values::Set)) => {
                self.collection_type(Collection::Set, result)
            }
            Kind::External(None) => result,
            _ => self.intern(TypeExpr::Tuple(vec![TypeExpr::Int; 2])),
        };
        self.call_helper(Helper::Source, name, vec![key], ty)
    }

    fn both_ends(&mut self, pair: Expr) -> [Expr; 2] {
        let pair = self.atom(pair);
        [0, 1].map(|end| self.field(&pair, end))
    }

    fn or_unset(&mut self, map: Expr, key: Expr, ty: &Ty) -> Expr {
        let found = self.op(Op::Get, [map, key]);
        let found = self.atom(found);
        let (is_there, value, unset) = (
            self.is_defined(&found),
            self.payload(&found),
            self.unset(ty),
        );
        self.either(is_there, value, unset)
    }

    /// What a location holds that was never given a value.
    fn unset(&mut self, ty: &Ty) -> Expr {
        match ty {
            Ty::Con(Head::Bool, _) => Expr::bool(false, self.span),
            Ty::Con(Head::Tuple, parts) => {
                let parts = parts.iter().map(|part| self.unset(part)).collect();
                self.tuple(parts)
            }
            _ => {
                let ty = self.ty(ty);
                self.undef(ty)
            }
        }
    }

    fn is_set(&mut self, value: &Expr, ty: &Ty) -> Expr {
        if !ty.lacks_undef() {
            return self.is_defined(value);
        }
        let unset = self.unset(ty);
        self.equal(value.clone(), unset).negated()
    }

    fn as_stored(&mut self, value: Expr, ty: &Ty) -> Expr {
        match ty.lacks_undef() {
            true => value,
            false => self.payload(&value),
        }
    }
}

pub(super) fn slot(function: &str, key: LocalId, value: LocalId) -> Slot {
    Slot {
        function: function.to_owned(),
        key,
        value,
    }
}
