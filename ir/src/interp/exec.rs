//! The meaning of statements, along the one way that the guide names.

use super::{Domain, Frame, Halt, Machine};
use crate::{Access, Expr, Label, Op, Place, Root, Stmt, StmtKind, Type, TypeId, Value};
use mcspec_syntax::Location;

/// How a block ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Next,
    Exit(Label),
    Goto(u32),
}

/// An [`Access`] with its index evaluated.
enum Key {
    Field(usize),
    Index(Value),
}

impl Machine<'_> {
    pub(super) fn run(&mut self, block: &[Stmt], frame: &mut Frame) -> Result<Flow, Halt> {
        for stmt in block {
            let flow = self.nested(frame.at(stmt.span), |machine| {
                machine.statement(stmt, frame)
            })?;
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, stmt: &Stmt, frame: &mut Frame) -> Result<Flow, Halt> {
        let location = frame.at(stmt.span);
        match &stmt.kind {
            StmtKind::Assign(place, value) => self.assign(place, value, location, frame)?,
            StmtKind::Await(condition) => {
                if !self.eval(condition, frame)?.is_true() {
                    return Err(Halt::Blocked);
                }
            }
            StmtKind::Assert(condition, note) => {
                if !self.eval(condition, frame)?.is_true() {
                    return Err(self.failed(note.as_ref(), location, frame));
                }
                if let Some(note) = note {
                    self.passed(note, location, frame);
                }
            }
            StmtKind::If(condition, then, otherwise) => {
                let taken = if self.eval(condition, frame)?.is_true() {
                    then
                } else {
                    otherwise
                };
                return self.run(taken, frame);
            }
            StmtKind::Choose(local, domain) => {
                let domain = self.domain(domain, frame)?;
                let value = domain.nth(self.choose(&domain, location)?);
                let declared = &frame.locals[local.index()];
                self.choices
                    .push((declared.name.clone(), declared.ty, value.clone()));
                frame.values[local.index()] = value;
            }
            StmtKind::Either(branches) => {
                let taken = self.choose(&Domain::Range(1, branches.len() as i64), location)?;
                return self.run(&branches[taken as usize], frame);
            }
            StmtKind::For(local, domain, body) => {
                for value in self.domain(domain, frame)?.iter() {
                    self.spend(1, location)?;
                    frame.values[local.index()] = value;
                    match self.run(body, frame)? {
                        Flow::Next => {}
                        leaving => return Ok(leaving),
                    }
                }
            }
            StmtKind::Loop(body) => loop {
                self.spend(1, location)?;
                match self.run(body, frame)? {
                    Flow::Next => {}
                    leaving => return Ok(leaving),
                }
            },
            StmtKind::Scope(label, body) => match self.run(body, frame)? {
                Flow::Exit(target) if target == *label => {}
                other => return Ok(other),
            },
            StmtKind::Exit(label) => return Ok(Flow::Exit(*label)),
            StmtKind::Call(procedure, args) => {
                let args = self.eval_all(args, frame)?;
                self.call(*procedure, args, location)?;
            }
            StmtKind::Goto(target) => return Ok(Flow::Goto(*target)),
        }
        Ok(Flow::Next)
    }

    fn choose(&mut self, options: &Domain, location: Location) -> Result<u64, Halt> {
        self.spend(1, location)?;
        Ok(self
            .guide
            .pick(options, options.last().ok_or(Halt::Blocked)?))
    }

    fn assign(
        &mut self,
        place: &Place,
        value: &Expr,
        location: Location,
        frame: &mut Frame,
    ) -> Result<(), Halt> {
        let value = self.eval(value, frame)?;
        let mut keys = Vec::new();
        for access in &place.path {
            keys.push(match access {
                Access::Field(field) => Key::Field(*field as usize),
                Access::Index(index) => Key::Index(self.eval(index, frame)?),
            });
        }
        let model = self.model;
        let (name, ty, old) = match place.root {
            Root::Var(var) => {
                let variable = &model.variables[var.index()];
                (&variable.name, variable.ty, self.state[var.index()].clone())
            }
            Root::Local(local) => {
                let declared = &frame.locals[local.index()];
                (
                    &declared.name,
                    declared.ty,
                    frame.values[local.index()].clone(),
                )
            }
        };
        let new = self.replace((&old, ty), &|| name.clone(), &keys, value, location)?;
        if model.event.map(Root::Var) == Some(place.root) {
            self.event = Some((new.clone(), location));
        }
        match place.root {
            Root::Var(var) => self.state.to_mut()[var.index()] = new,
            Root::Local(local) => frame.values[local.index()] = new,
        }
        Ok(())
    }

    /// `whole` with the part at `keys` replaced.
    fn replace(
        &mut self,
        (whole, ty): (&Value, TypeId),
        name: &dyn Fn() -> String,
        keys: &[Key],
        value: Value,
        location: Location,
    ) -> Result<Value, Halt> {
        let types = &self.model.types;
        let quoted = || match name() {
            unnamed if unnamed.is_empty() => "this value".to_owned(),
            name => format!("`{name}`"),
        };
        match keys.split_first() {
            None => self.check(&value, ty, location, quoted).map(|()| value),
            Some((Key::Field(field), rest)) => {
                let part_name = || match &types[ty] {
                    Type::Struct { record, .. } => {
                        format!("{}.{}", name(), record.fields[*field].0)
                    }
                    _ => format!("{}.{field}", name()),
                };
                let mut fields = whole.items().to_vec();
                let part = (&fields[*field], types.field(ty, 0, *field));
                fields[*field] = self.replace(part, &part_name, rest, value, location)?;
                self.operate(Op::Tuple, &fields, location, (&quoted, ty))
            }
            Some((Key::Index(key), rest)) => {
                let key_type = if let Type::Map(key_type, _) = types[ty] {
                    key_type
                } else {
                    TypeId::INT
                };
                let part_name = || format!("{}[{}]", name(), types.show(key, key_type));
                let mut args = [whole.clone(), key.clone(), Value::UNIT];
                if !rest.is_empty() {
                    args[2] = self.operate(Op::Index, &args[..2], location, (&quoted, ty))?;
                }
                args[2] = self.replace(
                    (&args[2], types.element(ty)),
                    &part_name,
                    rest,
                    value,
                    location,
                )?;
                self.operate(Op::Update, &args, location, (&quoted, ty))
            }
        }
    }
}
