//! Generates statements and functions. A choice here asks the odometer which option to take.

use super::emitter::Emitter;
use super::runtime::{self, Context};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Switch;
use mcspec_ir::{Expr, ExprKind, LocalId, Root, Routine, Stmt, StmtKind};
use std::mem::offset_of;

impl Emitter<'_, '_> {
    pub fn function(&mut self, routine: &Routine) {
        self.declare_locals(&routine.locals, &routine.body);
        for (i, word) in self.params.clone().into_iter().enumerate() {
            let value = self.narrow(word, routine.locals[i].ty);
            self.set_local(LocalId::new(i), value);
        }
        let mut effects = mcspec_ir::Effects::default();
        routine.walk(&mut |node| effects.note(node));
        if !effects.calls.is_empty() {
            self.guard_recursion();
        }
        self.block(&routine.body);
        if self.is_live {
            let result = self.expr(&routine.result);
            let word = self.widen(result, routine.result.ty);
            self.b.ins().return_(&[word]);
        }
    }

    pub fn block(&mut self, block: &[Stmt]) {
        for stmt in block {
            if self.is_live {
                self.statement(stmt);
            }
        }
    }

    pub fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                let value = self.expr(value);
                match place.root {
                    Root::Local(local) => self.set_local(local, value),
                    Root::Var(var) => self.write(var, value),
                }
            }
            StmtKind::Await(condition) => self.guard(condition, self.exits.blocked),
            StmtKind::Assert(condition, _) => self.guard(condition, self.exits.fault),
            StmtKind::If(condition, then, otherwise) => {
                let [yes, no] = self.fork(condition);
                self.arms([(yes, &then[..]), (no, &otherwise[..])]);
            }
            StmtKind::Choose(local, range) => {
                let (low, last) = self.ends(range);
                let taken = self.choose(last);
                let value = self.b.ins().iadd(low, taken);
                self.set_local(*local, value);
            }
            StmtKind::Either(branches) if branches.is_empty() => self.jump(self.exits.blocked),
            StmtKind::Either(branches) => {
                let last = self.number(branches.len() as i64 - 1);
                let taken = self.choose(last);
                let blocks: Vec<Block> = branches.iter().map(|_| self.b.create_block()).collect();
                let mut switch = Switch::new();
                (1..)
                    .zip(&blocks[1..])
                    .for_each(|(i, &block)| switch.set_entry(i, block));
                switch.emit(&mut self.b, taken, blocks[0]);
                self.arms(blocks.into_iter().zip(branches.iter().map(Vec::as_slice)));
            }
            StmtKind::Loop(body) => {
                let head = self.b.create_block();
                self.jump(head);
                self.enter(head);
                self.spend_fuel();
                self.block(body);
                self.jump(head);
                self.b.seal_block(head);
            }
            StmtKind::Scope(label, body) => {
                let end = self.b.create_block();
                self.scopes.push((*label, end, false));
                self.block(body);
                if self.scopes.pop().is_some_and(|(.., is_left)| is_left) {
                    self.jump(end);
                    self.enter_sealed(end);
                }
            }
            StmtKind::Exit(label) => {
                let scope = self
                    .scopes
                    .iter_mut()
                    .rfind(|scope| scope.0 == *label)
                    .expect("an exit is inside its scope");
                scope.2 = true;
                let end = scope.1;
                self.jump(end);
            }
            StmtKind::Call(callee, args) => drop(self.call_function(*callee, args)),
            StmtKind::Goto(_) => self.end_step(),
            StmtKind::For(..) => unreachable!("unfolded code has no `for`"),
        }
    }

    /// The blocks for a true and a false condition.
    pub fn fork(&mut self, condition: &Expr) -> [Block; 2] {
        let (condition, [yes, no]) = (
            self.expr(condition),
            [(); 2].map(|()| self.b.create_block()),
        );
        self.b.ins().brif(condition, yes, &[], no, &[]);
        [yes, no]
    }

    /// The start of a range that is not empty, and the distance from there to its end.
    fn ends(&mut self, range: &Expr) -> (Value, Value) {
        let ExprKind::Apply(_, ends) = &range.kind else {
            unreachable!("an unfolded choice is from a range")
        };
        let (low, high) = (self.expr(&ends[0]), self.expr(&ends[1]));
        (low, self.b.ins().isub(high, low))
    }

    fn choose(&mut self, last: Value) -> Value {
        self.spend_fuel();
        self.call(runtime::choose as *const (), &[self.context, last])
    }

    fn arms<'s>(&mut self, arms: impl IntoIterator<Item = (Block, &'s [Stmt])>) {
        let (after, mut goes_on) = (self.b.create_block(), false);
        for (block, arm) in arms {
            self.enter_sealed(block);
            self.block(arm);
            goes_on |= self.is_live;
            self.jump(after);
        }
        if goes_on {
            self.enter_sealed(after);
        }
    }

    fn guard(&mut self, condition: &Expr, otherwise: Block) {
        if condition.kind == ExprKind::Literal(mcspec_ir::Value::Bool(false)) {
            return self.jump(otherwise);
        }
        let condition = self.expr(condition);
        self.go_on_if(condition, otherwise);
    }

    fn guard_recursion(&mut self) {
        self.spend_fuel();
        self.go_on_if(self.calls_left, self.exits.limit);
        let (top, floor) = (
            self.b.ins().get_stack_pointer(I64),
            self.context_field(offset_of!(Context, stack_floor)),
        );
        let has_room = self.b.ins().icmp(IntCC::UnsignedGreaterThan, top, floor);
        self.go_on_if(has_room, self.exits.limit);
    }
}
