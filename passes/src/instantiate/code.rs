//! Rewrites a module's code in terms of the model's tables.

use super::units::{Item, ROOT};
use super::{Linked, Linker, Site, overloads};
use mcspec_ir::module::Named;
use mcspec_ir::{
    Block, Deferred, Expr, ExprKind, FnId, Local, Logic, NodeMut, Op, Root, Routine, StmtKind,
    Type, TypeId, UnitId, Value, VarId,
};
use mcspec_syntax::{Diagnostic, Location, Span};

/// The most values of a type that are ever listed. A range of integers needs no listing.
pub(super) const MAX_LISTED: u64 = 1 << 20;

#[derive(Clone)]
pub(super) enum Callee {
    Constant(Value),
    Function(FnId),
}

impl<'a> Linker<'a> {
    pub(super) fn routine(&mut self, site: Site, routine: &Routine) -> Linked<Routine> {
        Ok(Routine {
            locals: self.locals(site, &routine.locals)?,
            params: routine.params,
            body: self.block(site, &routine.body)?,
            result: self.expr(site, &routine.result)?,
            returns: self.linked_type(site, routine.returns)?,
        })
    }

    pub(super) fn locals(&mut self, site: Site, locals: &[Local]) -> Linked<Vec<Local>> {
        let local = |local: &Local| {
            Ok(Local {
                name: local.name.clone(),
                ty: self.linked_type(site, local.ty)?,
            })
        };
        locals.iter().map(local).collect()
    }

    pub(super) fn block(&mut self, site: Site, block: &Block) -> Linked<Block> {
        let mut block = block.clone();
        block
            .iter_mut()
            .try_for_each(|stmt| self.rewrite(site, NodeMut::Stmt(stmt)))?;
        Ok(block)
    }

    pub(super) fn expr(&mut self, site: Site, expr: &Expr) -> Linked<Expr> {
        let mut expr = expr.clone();
        self.rewrite(site, NodeMut::Expr(&mut expr))?;
        Ok(expr)
    }

    /// The set of all values of a type.
    pub(super) fn all_of(&mut self, ty: TypeId, blame: Location) -> Linked<Expr> {
        let set = self.model.types.add(Type::Set(ty));
        if let Type::Range(low, high) = self.model.types[ty] {
            let bounds = vec![Expr::int(low, blame.span), Expr::int(high, blame.span)];
            return Ok(Expr::apply(Op::RangeInclusive, bounds, set, blame.span));
        }
        Ok(Expr::literal(self.listed(ty, blame)?, set, blame.span))
    }

    pub(super) fn listed(&mut self, ty: TypeId, blame: Location) -> Linked<Value> {
        if let Some(known) = self.all_values.get(&ty) {
            return Ok(known.clone());
        }
        let types = &self.model.types;
        let Some(values) = types.values(ty, MAX_LISTED) else {
            let (name, count) = (types.name(ty), types.count(ty));
            let error = match count {
                None => Diagnostic::error("E0511", format!("`{name}` is not a finite type"))
                    .label(blame, "this needs every one of its values")
                    .help("bound it: use a range such as `0..10` for `int`, and `List<T, 3>` for `List<T>`"),
                Some(_) => Diagnostic::error("E0512", format!("`{name}` has too many values to list"))
                    .label(blame, format!("the limit is {MAX_LISTED}"))
                    .help("choose its parts one by one"),
            };
            return Err(self.report(error));
        };
        Ok(self
            .all_values
            .entry(ty)
            .or_insert(Value::set(values))
            .clone())
    }

    fn rewrite(&mut self, site: Site, mut node: NodeMut<'_>) -> Linked<()> {
        if let NodeMut::Expr(expr) = &mut node {
            test_membership_directly(expr);
        }
        let mut children = Ok(());
        node.reborrow().for_each_child(&mut |child| {
            children = children.and_then(|()| self.rewrite(site, child))
        });
        children?;
        match node {
            NodeMut::Expr(expr) => self.rewrite_expr(site, expr)?,
            NodeMut::Stmt(stmt) => match &mut stmt.kind {
                StmtKind::Assign(place, _) => {
                    if let Root::Var(var) = &mut place.root {
                        *var = self.variable(site.unit, *var);
                    }
                }
                StmtKind::Call(callee, _) => match self.callee(site, *callee, stmt.span)? {
                    Callee::Function(linked) => *callee = linked,
                    Callee::Constant(_) => unreachable!("a constant is no procedure"),
                },
                _ => {}
            },
        }
        Ok(())
    }

    fn rewrite_expr(&mut self, site: Site, expr: &mut Expr) -> Linked<()> {
        expr.ty = self.linked_type(site, expr.ty)?;
        match &mut expr.kind {
            ExprKind::Var(var) => *var = self.variable(site.unit, *var),
            ExprKind::Apply(Op::Fits(ty), _) => *ty = self.linked_type(site, *ty)?,
            ExprKind::Apply(Op::Undefined, _) => {
                *expr = overloads::undefined(expr, &mut self.model.types);
            }
            ExprKind::Apply(Op::Order(cmp), operands) => {
                *expr = overloads::order(*cmp, operands, &mut self.model.types);
            }
            ExprKind::Call(callee, _) => match self.callee(site, *callee, expr.span)? {
                Callee::Function(linked) => *callee = linked,
                Callee::Constant(value) => expr.kind = ExprKind::Literal(value),
            },
            ExprKind::All(ty) => {
                let ty = self.linked_type(site, *ty)?;
                *expr = self.all_of(ty, self.units.at(site.unit, expr.span))?;
            }
            ExprKind::At {
                process,
                args,
                name,
            } => {
                *expr =
                    self.rests_at(site.unit, *process, std::mem::take(args), name, expr.span)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn variable(&self, from: UnitId, id: VarId) -> VarId {
        let path = &self.units[from].module.links.variables[id.index()];
        let of = |unit: UnitId| self.variables.get(&(unit, path.name.as_str()));
        let declared = of(self.units.owner(from, path)).or_else(|| of(ROOT));
        *declared.expect("a module or a fragment declares it")
    }

    fn callee(&mut self, site: Site, id: FnId, span: Span) -> Linked<Callee> {
        let (path, args) = &self.units[site.unit].module.links.functions[id.index()];
        match self.units.item(site.unit, path) {
            (unit, Item::Constant(constant)) => self.constant(unit, constant).map(Callee::Constant),
            (unit, Item::LazyConstant(constant)) => self.lazy_constant(unit, constant),
            (unit, Item::Function(function)) => {
                let args = self.concrete_all(site, args, self.units.at(site.unit, span))?;
                self.function(unit, function, args).map(Callee::Function)
            }
            _ => unreachable!("the front end links a call only to a function or a constant"),
        }
    }

    fn function(
        &mut self,
        unit: UnitId,
        function: &'a Named<Deferred<Routine>>,
        args: Vec<TypeId>,
    ) -> Linked<FnId> {
        let Named { name, span, item } = function;
        let key = (unit, name.as_str(), args.clone());
        if let Some(known) = self.functions.get(&key) {
            return *known;
        }
        let empty = Routine::of_expr(Vec::new(), Expr::unit(*span));
        let id = self.add_function(unit, self.units.qualify(unit, name), *span, empty);
        self.functions.insert(key.clone(), Ok(id));
        self.unfinished.insert(id);
        let site = Site {
            unit,
            generics: &args,
        };
        let linked = self
            .nested(unit, name, *span, |linker| linker.routine(site, item))
            .map(|routine| {
                self.model.functions[id.index()].routine = routine;
                self.unfinished.remove(&id);
                id
            });
        self.functions.insert(key, linked);
        linked
    }

    /// Whether the instance of a process with these arguments rests at a yield of this name.
    fn rests_at(
        &mut self,
        from: UnitId,
        process: VarId,
        args: Vec<Expr>,
        name: &str,
        span: Span,
    ) -> Linked<Expr> {
        let path = &self.units[from].module.links.variables[process.index()];
        let owner = self.units.owner(from, path);
        let behaviours = &self.units[owner].module.behaviours;
        let declared = behaviours
            .iter()
            .find(|named| named.name == path.name)
            .expect("a linked process");
        let control = self.control(owner, declared)?;
        let all_type = self.model.variables[control.index()].ty;

        let key_type = self
            .model
            .types
            .add(Type::Tuple(args.iter().map(|arg| arg.ty).collect()));
        let table_type = self.model.types.add(Type::Map(key_type, TypeId::INT));
        let table = Expr::literal(self.instances[&control].clone(), table_type, span);
        let key = Expr::apply(Op::Tuple, args, key_type, span);
        let position = Expr::apply(Op::Index, vec![table, key], TypeId::INT, span);
        let all = Expr::new(ExprKind::Var(control), all_type, span);
        let instance = Expr::apply(
            Op::Index,
            vec![all, position],
            self.model.types.element(all_type),
            span,
        );

        let yields = (1..).zip(declared.item.yields.iter().flatten());
        let tests = yields
            .filter(|(_, point)| point.name == name)
            .map(|(state, _)| {
                Expr::apply(Op::Is(state), vec![instance.clone()], TypeId::BOOL, span)
            });
        Ok(tests
            .reduce(|a, b| Expr::logic(Logic::Or, a, b))
            .unwrap_or(Expr::bool(false, span)))
    }
}

/// `x in T` needs no list of the values of `T`.
fn test_membership_directly(expr: &mut Expr) {
    if let ExprKind::Apply(op @ Op::Contains, operands) = &mut expr.kind
        && let ExprKind::All(ty) = operands[0].kind
    {
        *op = Op::Fits(ty);
        operands.remove(0);
    }
}
