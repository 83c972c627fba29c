//! Statements as text.

use super::Printer;
use super::fold::defined;
use crate::{Access, Expr, ExprKind, Note, Place, Root, Stmt, StmtKind, Type, TypeId, Value};

impl Printer<'_> {
    pub(super) fn statements(&mut self, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(stmt));
    }

    pub(super) fn block_with_result(&mut self, body: &[Stmt], result: &Expr) {
        self.braced(|printer| {
            printer.statements(body);
            if result.kind != ExprKind::Literal(Value::UNIT) {
                printer.line("");
                printer.expr(result);
            }
        });
    }

    fn block(&mut self, block: &[Stmt]) {
        self.braced(|printer| printer.statements(block));
    }

    fn statement(&mut self, stmt: &Stmt) {
        self.line("");
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                let is_new = |l| self.uses.is_assigned_once(l) && !self.given.contains(&l);
                self.put(if defined(stmt).is_some_and(is_new) {
                    "let "
                } else {
                    ""
                });
                self.place(place);
                self.after(" = ", value);
            }
            StmtKind::Await(condition) => self.after("await ", condition),
            StmtKind::Assert(condition, note) => self.assertion(condition, note.as_ref()),
            StmtKind::Choose(local, domain) => {
                let name = self.name(*local);
                self.after(&format!("choose {name} in "), domain);
            }
            StmtKind::Exit(label) => self.put(&format!("break 'b{}", label.0)),
            StmtKind::Call(callee, args) => self.call(&self.model.function(*callee).name, args),
            StmtKind::Goto(state) => match self.automaton.filter(|it| it.control.is_some()) {
                Some(automaton) => {
                    let name = self.model.control_state_name(automaton, *state as usize);
                    self.put(&format!("goto {name}"));
                }
                None => self.put("return"),
            },
            StmtKind::If(condition, then, otherwise) => {
                return self.conditional(condition, then, otherwise);
            }
            StmtKind::Either(branches) => {
                self.put("either");
                for (position, branch) in branches.iter().enumerate() {
                    self.put(if position == 0 { "" } else { " or" });
                    self.block(branch);
                }
                return;
            }
            StmtKind::For(local, domain, body) => {
                let name = self.name(*local);
                self.after(&format!("for {name} in "), domain);
                return self.block(body);
            }
            StmtKind::Loop(body) => {
                self.put("loop");
                return self.block(body);
            }
            StmtKind::Scope(label, body) => {
                self.put(&format!("'b{}:", label.0));
                return self.block(body);
            }
        }
        self.put(";");
    }

    fn conditional(&mut self, condition: &Expr, then: &[Stmt], otherwise: &[Stmt]) {
        self.after("if ", condition);
        self.block(then);
        match otherwise {
            [] => {}
            [only] if let StmtKind::If(condition, then, otherwise) = &only.kind => {
                self.put(" else ");
                self.conditional(condition, then, otherwise);
            }
            _ => {
                self.put(" else");
                self.block(otherwise);
            }
        }
    }

    fn assertion(&mut self, condition: &Expr, note: Option<&Note>) {
        self.after("assert ", condition);
        let (kind, slot) = match note {
            None | Some(Note::FaultsHideSteps) => return,
            Some(Note::Stated(text) | Note::Cause(text)) => {
                return self.put(&format!(", {text:?}"));
            }
            Some(Note::Odds(odds)) => return self.put(&format!(", odds {:?}", odds.factor)),
            Some(Note::Constraint(slot)) => ("constraint", slot),
            Some(Note::Update(slot)) => ("update", slot),
            Some(Note::Input(slot)) => ("input", slot),
        };
        let (key, value) = (self.name(slot.key), self.name(slot.value));
        self.put(&format!(", {kind} {}({key}) = {value}", slot.function));
    }

    fn place(&mut self, place: &Place) {
        let (name, mut ty) = match place.root {
            Root::Local(local) => (self.name(local), self.locals[local.index()].ty),
            Root::Var(var) => {
                let variable = &self.model.variables[var.index()];
                (variable.name.clone(), variable.ty)
            }
        };
        self.put(&name);
        for access in &place.path {
            let types = &self.model.types;
            match access {
                Access::Field(field) => self.field(ty, *field),
                Access::Index(index) => {
                    self.after("[", index);
                    self.put("]");
                }
            }
            ty = match (access, &types[ty]) {
                (_, Type::Opaque) => TypeId::OPAQUE,
                (Access::Field(field), _) => types.field(ty, 0, *field as usize),
                (Access::Index(_), _) => types.element(ty),
            };
        }
    }
}
