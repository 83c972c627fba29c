//! Calls: worked out now, inlined, or kept.

use super::builder::{Builder, Built, Effort, Frame, Stop};
use super::sym::{Leaf, Sym, sort_of};
use mcspec_ir::interp::{self, Halt};
use mcspec_ir::{ExprKind, FnId, Routine, StmtKind, Value};

const MAX_INLINED_DEPTH: usize = 100;
/// A call on constants that takes more than this is left to the generated code.
const CONSTANT_FUEL: i64 = 200_000;
/// The work that one unit of it counts as.
const WORK_OF_FUEL: usize = 4;

impl<'m> Builder<'m> {
    /// A function or procedure that is still called, on arguments in one piece each.
    pub fn function(&mut self, id: FnId) -> Built<Routine> {
        let routine = &self.shared.source.function(id).routine;
        let params = &routine.locals[..routine.params];
        let args = params
            .iter()
            .map(|param| self.fresh(sort_of(self.types(), param.ty)).1.into())
            .collect();
        let result = match self.inline(id, args) {
            Ok(result) => self.pack(&result),
            Err(Stop::Dead) => Leaf::constant(mcspec_ir::filler(self.types(), routine.returns)),
            Err(Stop::OverBudget) => return Err(Stop::OverBudget),
        };
        self.finish(routine.params, &result)
    }

    pub fn call_function(&mut self, id: FnId, args: Vec<Sym>) -> Built<Sym> {
        let source = self.shared.source;
        let constants: Option<Vec<Value>> = args.iter().map(|arg| arg.value().cloned()).collect();
        let mut endless = false;
        if let Some(constants) = constants
            .filter(|_| !self.shared.reads_state[id.index()] && self.effort != Effort::Least)
        {
            let mut fuel = CONSTANT_FUEL;
            let result = interp::call_on_fuel(source, id, constants, &mut fuel);
            self.spend((CONSTANT_FUEL - fuel) as usize * WORK_OF_FUEL)?;
            match result {
                Ok(value) => return Ok(Sym::constant(value)),
                Err(Halt::Limit(_)) => endless = true,
                Err(_) => return self.fault(),
            }
        }
        let args = self.checked_arguments(id, args)?;
        if !endless && self.should_inline(id, &args) {
            return self.inline(id, args);
        }
        let args = self.packed(&args);
        Ok(self
            .define(
                ExprKind::Call(id, args),
                sort_of(self.types(), source.function(id).routine.returns),
            )
            .into())
    }

    pub fn call_procedure(&mut self, id: FnId, args: Vec<Sym>) -> Built<()> {
        let args = self.checked_arguments(id, args)?;
        if self.should_inline(id, &args) {
            let args = args.iter().map(|arg| self.keep(arg)).collect();
            return self.inline(id, args).map(drop);
        }
        let args = self.packed(&args);
        self.push(StmtKind::Call(id, args));
        self.forget_variables();
        Ok(())
    }

    /// Recursion is followed only while its arguments are known, which is when it tends to end.
    fn should_inline(&self, id: FnId, args: &[Sym]) -> bool {
        let follows_recursion =
            self.effort == Effort::Full && args.iter().all(|arg| arg.value().is_some());
        self.effort != Effort::Least
            && self.inlining.len() < MAX_INLINED_DEPTH
            && (follows_recursion || !self.inlining.contains(&id))
    }

    fn checked_arguments(&mut self, id: FnId, args: Vec<Sym>) -> Built<Vec<Sym>> {
        let params = &self.shared.source.function(id).routine.locals;
        args.into_iter()
            .zip(params)
            .map(|(arg, param)| self.check(arg, param.ty))
            .collect()
    }

    fn packed(&mut self, args: &[Sym]) -> Vec<mcspec_ir::Expr> {
        let leaves: Vec<Leaf> = args.iter().map(|arg| self.pack(arg)).collect();
        self.operands(&leaves)
    }

    fn inline(&mut self, id: FnId, args: Vec<Sym>) -> Built<Sym> {
        let routine = &self.shared.source.function(id).routine;
        let mut env: Vec<Option<Sym>> = args.into_iter().map(Some).collect();
        env.resize(routine.locals.len(), None);
        let caller = std::mem::replace(
            &mut self.frame,
            Frame {
                locals: &routine.locals,
                env,
                scopes: Vec::new(),
            },
        );
        self.inlining.push(id);
        let result = self
            .block(&routine.body)
            .and_then(|()| self.expr(&routine.result));
        self.inlining.pop();
        self.frame = caller;
        self.check(result?, routine.returns)
    }
}
