//! Builds the procedures that make the initial states.

use super::{Linked, Linker, Site};
use mcspec_ir::{
    Effects, Expr, ExprKind, FnId, Local, LocalId, Logic, Op, Root, Routine, Stmt, StmtKind, Type,
    TypeId, UnitId, Value, VarId,
};
use mcspec_syntax::{Diagnostic, Location, Span};

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Waiting,
    Started,
    /// With its position in the order.
    Done(usize),
}

impl Linker<'_> {
    /// Sets each variable after those that it reads, and tests each condition as early as it can
    /// be, so that `any` does not try values that are already ruled out.
    pub(super) fn link_init(&mut self) -> Linked<()> {
        let setters = self.setters()?;
        let mut visits = vec![Visit::Waiting; setters.len()];
        let mut order = Vec::new();
        for var in (0..setters.len()).map(VarId::new) {
            self.order_after_reads(var, &setters, &mut visits, &mut order)?;
        }
        let mut steps: Vec<(usize, FnId)> = (1..).zip(order).collect();
        for &unit in self.units.bottom_up() {
            for condition in &self.units[unit].module.init {
                let mut ready = 0;
                let routine = self.routine(Site::plain(unit), condition)?;
                for test in self.tests(unit, routine) {
                    for var in Effects::of_function(test, &self.model.functions).reads {
                        if let Visit::Done(position) = visits[var.index()] {
                            ready = ready.max(position + 1);
                        }
                    }
                    steps.push((ready, test));
                }
            }
        }
        steps.sort_by_key(|(position, _)| *position);
        self.model.init = steps.into_iter().map(|(_, step)| step).collect();
        Ok(())
    }

    /// For each variable, the procedure that gives it its first value.
    fn setters(&mut self) -> Linked<Vec<FnId>> {
        let mut setters = vec![FnId(0); self.model.variables.len()];
        for unit in self.units.ids() {
            for named in &self.units[unit].module.variables {
                let var = self.variables[&(unit, named.name.as_str())];
                let routine = match &named.item.initial {
                    Some(initial) => self.routine(Site::plain(unit), initial)?,
                    None => {
                        let mut routine = Routine::of_expr(Vec::new(), Expr::unit(named.span));
                        let variable = &self.model.variables[var.index()];
                        routine.result = self.any(variable.ty, variable.location, &mut routine)?;
                        routine
                    }
                };
                setters[var.index()] = self.setter(unit, var, routine);
            }
        }
        let processes: Vec<_> = self
            .model
            .automata
            .iter()
            .filter_map(|a| Some((a.unit, a.control?, a.instances())))
            .collect();
        for (unit, control, instances) in processes {
            let variable = &self.model.variables[control.index()];
            let start = Value::list(vec![Value::variant(0, Vec::new()); instances as usize]);
            let start = Expr::literal(start, variable.ty, variable.location.span);
            setters[control.index()] =
                self.setter(unit, control, Routine::of_expr(Vec::new(), start));
        }
        Ok(setters)
    }

    fn setter(&mut self, unit: UnitId, var: VarId, value: Routine) -> FnId {
        let variable = &self.model.variables[var.index()];
        let (name, span) = (variable.name.clone(), variable.location.span);
        let assign = Stmt::assign(Root::Var(var), value.result.clone());
        self.add_function(unit, name, span, procedure(value, assign))
    }

    /// One procedure for each conjunct of a condition, which blocks unless it holds.
    fn tests(&mut self, unit: UnitId, condition: Routine) -> Vec<FnId> {
        let mut waiting = vec![&condition.result];
        let mut tests = Vec::new();
        while let Some(part) = waiting.pop() {
            if let ExprKind::Logic(Logic::And, sides) = &part.kind {
                waiting.extend(sides.iter().rev());
                continue;
            }
            let blank = Routine::of_expr(condition.locals.clone(), Expr::unit(part.span));
            let start = Routine {
                body: condition.body.clone(),
                ..blank
            };
            let test = procedure(start, Stmt::new(StmtKind::Await(part.clone()), part.span));
            tests.push(self.add_function(unit, "init".into(), part.span, test));
        }
        tests
    }

    /// Adds choices to the routine, and gives an expression that is then any value of the type.
    /// Tuples and arrays are chosen part by part, so their values are never listed.
    fn any(&mut self, ty: TypeId, blame: Location, routine: &mut Routine) -> Linked<Expr> {
        let span = blame.span;
        let (op, parts) = match &self.model.types[ty] {
            whole @ (Type::Tuple(_) | Type::Struct { .. }) => (Op::Tuple, whole.parts()),
            Type::Array(element, length) => (
                Op::Make(mcspec_ir::Collection::List),
                vec![*element; *length],
            ),
            _ => {
                let local = LocalId::new(routine.locals.len());
                routine.locals.push(Local {
                    name: String::new(),
                    ty,
                });
                routine.body.push(Stmt::new(
                    StmtKind::Choose(local, self.all_of(ty, blame)?),
                    span,
                ));
                return Ok(Expr::local(local, ty, span));
            }
        };
        if self.model.types.count(ty).is_none() {
            self.listed(ty, blame)?;
        }
        let parts = parts
            .into_iter()
            .map(|part| self.any(part, blame, routine))
            .collect::<Linked<_>>()?;
        Ok(Expr::apply(op, parts, ty, span))
    }

    fn order_after_reads(
        &mut self,
        var: VarId,
        setters: &[FnId],
        visits: &mut [Visit],
        order: &mut Vec<FnId>,
    ) -> Linked<()> {
        match visits[var.index()] {
            Visit::Done(_) => return Ok(()),
            Visit::Waiting => visits[var.index()] = Visit::Started,
            Visit::Started => {
                let variable = &self.model.variables[var.index()];
                let message = format!("the initial value of `{}` depends on itself", variable.name);
                let error = Diagnostic::error("E0514", message)
                    .label(variable.location, "is read before it has a value")
                    .help("start it as `any`, and state the relation with `init`");
                return Err(self.report(error));
            }
        }
        for read in Effects::of_function(setters[var.index()], &self.model.functions).reads {
            self.order_after_reads(read, setters, visits, order)?;
        }
        visits[var.index()] = Visit::Done(order.len());
        order.push(setters[var.index()]);
        Ok(())
    }
}

/// The routine's statements and then one more, with no result.
fn procedure(mut routine: Routine, last: Stmt) -> Routine {
    routine.body.push(last);
    Routine {
        result: Expr::unit(Span::default()),
        returns: TypeId::UNIT,
        ..routine
    }
}
