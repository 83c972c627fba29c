//! Unfolds one step of an automaton. While its ways need not join again, the rest of the step is
//! repeated for each option of a choice, so that what was chosen is known.

use super::branch::only_blocks;
use super::builder::{Builder, Built, Effort, Frame, Stop};
use super::store::Key;
use super::sym::{Leaf, Sym};
use mcspec_ir::{Arith, Automaton, Block, Node, Op, Root, Routine, Stmt, StmtKind, TypeId, Value};

/// The most copies of the end of one step.
const MAX_COPIES: usize = 1024;
/// A choice of a plain number gains little from being known, so gets fewer.
const MAX_NUMBER_COPIES: usize = 32;

/// The instance of a process whose step is being unfolded.
#[derive(Clone)]
pub(super) struct Process<'m> {
    automaton: &'m Automaton,
    instance: Leaf,
}

impl<'m> Builder<'m> {
    /// The step from one control state; `None` if there is never one. With no instance given, the
    /// routine's parameters are the positions of the arguments among their values.
    pub fn rule(
        &mut self,
        automaton: &'m Automaton,
        instance: Option<u32>,
        state: u32,
    ) -> Built<Option<Routine>> {
        let Some(action) = &automaton.states[state as usize].action else {
            return Ok(None);
        };
        self.frame = Frame {
            locals: &automaton.locals,
            env: vec![None; automaton.locals.len()],
            scopes: Vec::new(),
        };
        let copies = if self.effort == Effort::Full {
            MAX_COPIES
        } else {
            1
        };
        let (code, _) = self.capture(|builder| {
            let number = builder.bind_arguments(automaton, instance)?;
            builder.process = Some(Process {
                automaton,
                instance: number,
            });
            builder.resume_in(state)?;
            builder.ways(vec![action], copies)
        })?;
        let is_never_enabled = only_blocks(&code);
        self.code = code;
        let params = if instance.is_some() {
            0
        } else {
            automaton.params.len()
        };
        let routine = self.finish(params, &Leaf::constant(Value::UNIT))?;
        Ok((!is_never_enabled).then_some(routine))
    }

    /// Records where the instance rests, and ends the step.
    pub fn rest_in(&mut self, state: u32) -> Built<()> {
        if let Some(Process {
            automaton,
            instance,
        }) = self.process.clone()
            && let Some(control) = automaton.control
        {
            let keeps = automaton.states[state as usize].keeps.iter();
            let kept = keeps.map(|local| {
                self.frame.env[local.index()]
                    .clone()
                    .expect("a live local is assigned")
            });
            self.store(
                Root::Var(control),
                &[Key::Index(instance.into())],
                Sym::variant(state, kept.collect()),
            )?;
        }
        self.push(StmtKind::Goto(0));
        Err(Stop::Dead)
    }

    /// Gives the number of the instance.
    fn bind_arguments(&mut self, automaton: &Automaton, instance: Option<u32>) -> Built<Leaf> {
        if let Some(instance) = instance {
            for (slot, value) in self.frame.env.iter_mut().zip(automaton.arguments(instance)) {
                *slot = Some(Sym::constant(value));
            }
            return Ok(Leaf::int(instance.into()));
        }
        let sizes = automaton.params.iter().map(|values| values.len() as i64);
        let positions: Vec<Leaf> = sizes
            .map(|size| self.fresh((TypeId::INT, 0, size - 1)).1)
            .collect();
        let mut number = Leaf::int(0);
        for (i, (values, position)) in automaton.params.iter().zip(&positions).enumerate() {
            self.frame.env[i] = Some(match values[0] {
                Value::Int(low) => self.offset(position, low).into(),
                _ => {
                    let table = Sym::constant(Value::list(values.clone()));
                    self.apply(
                        Op::Nth,
                        &[table, position.clone().into()],
                        automaton.locals[i].ty,
                    )?
                }
            });
            let scaled = self.arith(Arith::Mul, &number, &Leaf::int(values.len() as i64))?;
            number = self.arith(Arith::Add, &scaled, position)?;
        }
        Ok(number)
    }

    /// Waits for the instance to be in this state, and takes up the locals that it kept.
    fn resume_in(&mut self, state: u32) -> Built<()> {
        let Some(Process {
            automaton,
            instance,
        }) = self.process.clone()
        else {
            return Ok(());
        };
        let Some(control) = automaton.control else {
            return Ok(());
        };
        let ty = self
            .types()
            .element(self.shared.source.variables[control.index()].ty);
        let all = self.shared.stored[control.index()].clone();
        let own = [self.apply(Op::Nth, &[all, instance.into()], ty)?];
        let here = self.apply(Op::Is(state), &own, TypeId::BOOL)?;
        self.wait(&here.scalar())?;
        for (field, local) in (0..).zip(&automaton.states[state as usize].keeps) {
            let field_type = self.types().field(ty, state, field as usize);
            let value = self.apply(
                Op::Payload {
                    variant: state,
                    field,
                },
                &own,
                field_type,
            )?;
            self.frame.env[local.index()] = Some(self.keep(&value));
        }
        Ok(())
    }

    /// Unfolds all that is left of a step: the blocks of `rest`, last first. The code may be
    /// repeated `copies` times.
    fn ways<'a>(&mut self, mut rest: Vec<&'a [Stmt]>, copies: usize) -> Built<()> {
        while let Some(block) = rest.pop() {
            let Some((stmt, after)) = block.split_first() else {
                continue;
            };
            rest.push(after);
            let then = |branch: &'a [Stmt]| [&rest[..], &[branch]].concat();
            let is_last = rest.iter().all(|block| block.is_empty());
            match &stmt.kind {
                StmtKind::Either(branches) if is_last || branches.len() <= copies => {
                    let share = copies / branches.len().max(1);
                    return self.alternatives(branches, |builder, branch| {
                        builder.ways(then(branch), share)
                    });
                }
                StmtKind::If(condition, yes, no)
                    if (is_last || copies > 1) && Node::Stmt(stmt).has_choice() =>
                {
                    let condition = self.scalar(condition)?;
                    let share = if condition.truth().is_some() {
                        copies
                    } else {
                        copies / 2
                    };
                    let mut arm = |builder: &mut Self, truth: bool| {
                        builder
                            .ways(then(if truth { yes } else { no }), share)
                            .map(|()| None)
                    };
                    return self.branch(&condition, &mut arm).map(drop);
                }
                StmtKind::Choose(local, domain) => {
                    let domain = self.domain(domain)?;
                    let is_number = matches!(domain, super::iterate::Domain::Range(..));
                    let most = if is_number {
                        copies.min(MAX_NUMBER_COPIES)
                    } else {
                        copies
                    };
                    if let Some(options) = self.unrolled(&domain, most) {
                        let share = copies / options.len().max(1);
                        return self.alternatives(&options, |builder, (there, element)| {
                            builder.wait(there)?;
                            builder.frame.env[local.index()] = Some(element.clone());
                            builder.ways(rest.clone(), share)
                        });
                    }
                    self.frame.env[local.index()] = Some(self.choose(&domain)?);
                }
                _ => self.statement(stmt)?,
            }
        }
        self.push(StmtKind::Goto(0));
        Err(Stop::Dead)
    }

    /// One way for each option, each to the end of the step.
    fn alternatives<'a, T>(
        &mut self,
        options: &'a [T],
        way: impl Fn(&mut Self, &'a T) -> Built<()>,
    ) -> Built<()> {
        let mut blocks: Vec<Block> = Vec::new();
        for option in options {
            let (code, _) = self.arm(|builder| way(builder, option).map(|()| None))?;
            if !only_blocks(&code) {
                blocks.push(code);
            }
        }
        match blocks.len() {
            0 => return self.wait(&Leaf::bool(false)),
            1 => self.code.append(&mut blocks[0]),
            _ => self.push(StmtKind::Either(blocks)),
        }
        Err(Stop::Dead)
    }
}
