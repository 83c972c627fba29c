//! Code that forks and joins again.

use super::builder::{Builder, Built, Env, OpenScope, Stop};
use super::merge::Decider;
use super::sweep::is_cheap;
use super::sym::{Leaf, Sym};
use mcspec_ir::{Block, ExprKind, Label, Stmt, StmtKind};

/// Branches this short are both run, and their results selected: a jump costs more.
const MAX_HOISTED: usize = 24;

/// Where a branch that goes on ends: its locals, and its value if that matters.
pub(super) type Ending = (Env, Option<Sym>);

type Arm = (Block, Option<Ending>);

impl Builder<'_> {
    /// `arm` is called with the truth of the condition in it.
    pub fn branch(
        &mut self,
        condition: &Leaf,
        arm: &mut dyn FnMut(&mut Self, bool) -> Built<Option<Sym>>,
    ) -> Built<Option<Sym>> {
        if let Some(truth) = condition.truth() {
            return arm(self, truth);
        }
        let test = self.operand(condition);
        let then = self.arm(|builder| arm(builder, true))?;
        let otherwise = self.arm(|builder| arm(builder, false))?;
        match (then, otherwise) {
            ((a, Some(first)), (b, Some(second)))
                if a.len() + b.len() <= MAX_HOISTED && a.iter().chain(&b).all(is_cheap) =>
            {
                self.code.extend(a.into_iter().chain(b));
                self.join(vec![first, second], &mut Decider::Condition(condition))
            }
            ((a, Some(first)), (b, Some(second))) => {
                let mut blocks = [a, b];
                let value = self.join(vec![first, second], &mut Decider::Branches(&mut blocks))?;
                let [a, b] = blocks;
                self.push(StmtKind::If(test, a, b));
                Ok(value)
            }
            ((a, None), (b, None)) => {
                self.push(StmtKind::If(test, a, b));
                Err(Stop::Dead)
            }
            ((code, Some(ending)), (dead_end, None)) => {
                Ok(self.go_on(condition, dead_end, code, ending))
            }
            ((dead_end, None), (code, Some(ending))) => {
                let unless = self.not(condition);
                Ok(self.go_on(&unless, dead_end, code, ending))
            }
        }
    }

    /// A value that is worked out only where the guard holds, and is rubbish elsewhere. `None` if
    /// the guard never holds afterwards.
    pub fn when(
        &mut self,
        guard: &Leaf,
        work: &mut dyn FnMut(&mut Self) -> Built<Sym>,
    ) -> Built<Option<Sym>> {
        self.branch(guard, &mut |builder, truth| {
            if truth {
                work(builder).map(Some)
            } else {
                Ok(None)
            }
        })
    }

    /// `work` where the guard holds, and `otherwise` elsewhere.
    pub fn test_when(
        &mut self,
        guard: &Leaf,
        otherwise: &Leaf,
        work: &mut dyn FnMut(&mut Self) -> Built<Sym>,
    ) -> Built<Leaf> {
        let mut arm = |builder: &mut Self, truth: bool| {
            if truth {
                work(builder).map(Some)
            } else {
                Ok(Some(otherwise.clone().into()))
            }
        };
        Ok(self
            .branch(guard, &mut arm)?
            .expect("both arms have a value")
            .scalar())
    }

    pub fn either(&mut self, branches: &[Block]) -> Built<()> {
        let mut arms = Vec::new();
        for branch in branches {
            arms.push(self.arm(|builder| builder.block(branch).map(|()| None))?);
        }
        let (live, dead): (Vec<Arm>, Vec<Arm>) = arms.into_iter().partition(|arm| arm.1.is_some());
        let (mut blocks, endings): (Vec<Block>, Vec<_>) = live.into_iter().unzip();
        let joined = self.join(
            endings.into_iter().flatten().collect(),
            &mut Decider::Branches(&mut blocks),
        );
        blocks.extend(dead.into_iter().map(|arm| arm.0));
        self.push(StmtKind::Either(blocks));
        joined.map(drop)
    }

    /// A scope that [`exit`](Builder::exit) can leave under the name `source`.
    pub fn scope(
        &mut self,
        source: Label,
        body: &mut dyn FnMut(&mut Self) -> Built<()>,
    ) -> Built<()> {
        let target = self.label();
        self.frame.scopes.push(OpenScope {
            source,
            target,
            exits: Vec::new(),
        });
        let captured = self.arm(|builder| body(builder).map(|()| None));
        let exits = self
            .frame
            .scopes
            .pop()
            .map_or(Vec::new(), |scope| scope.exits);
        let (mut code, falls_out) = captured?;
        if exits.is_empty() {
            self.code.extend(code);
            return falls_out
                .map(|(env, _)| self.frame.env = env)
                .ok_or(Stop::Dead);
        }
        let (marks, envs): (Vec<Label>, Vec<Env>) = exits.into_iter().unzip();
        let endings: Vec<Ending> = envs
            .into_iter()
            .map(|env| (env, None))
            .chain(falls_out)
            .collect();
        let mut blocks = vec![Vec::new(); endings.len()];
        self.join(endings, &mut Decider::Branches(&mut blocks))?;
        code.extend(blocks.drain(marks.len()..).flatten());
        self.patches.extend(marks.into_iter().zip(blocks));
        self.push(StmtKind::Scope(target, code));
        Ok(())
    }

    pub fn exit(&mut self, source: Label) -> Built<()> {
        let (mark, env) = (self.label(), self.frame.env.clone());
        let scope = self
            .frame
            .scopes
            .iter_mut()
            .rev()
            .find(|scope| scope.source == source);
        let scope = scope.expect("an exit is inside its scope");
        scope.exits.push((mark, env));
        let target = scope.target;
        self.push(StmtKind::Scope(mark, Vec::new()));
        self.push(StmtKind::Exit(target));
        Err(Stop::Dead)
    }

    /// Runs `work` with its code set apart, and puts the locals back as they were.
    pub fn arm(&mut self, work: impl FnOnce(&mut Self) -> Built<Option<Sym>>) -> Built<Arm> {
        let before = self.frame.env.clone();
        self.spend(1 + before.len() / 8)?;
        let (code, value) = self.capture(work)?;
        let after = std::mem::replace(&mut self.frame.env, before);
        Ok((code, value.map(|value| (after, value))))
    }

    /// Goes on with the one arm that does, which is that where the condition holds.
    fn go_on(
        &mut self,
        condition: &Leaf,
        dead_end: Block,
        code: Block,
        (env, value): Ending,
    ) -> Option<Sym> {
        let test = self.operand(condition);
        self.push(match &dead_end[..] {
            [
                Stmt {
                    kind: StmtKind::Await(_),
                    ..
                },
            ] => StmtKind::Await(test),
            [
                Stmt {
                    kind: StmtKind::Assert(..),
                    ..
                },
            ] => StmtKind::Assert(test, None),
            _ => StmtKind::If(test, Vec::new(), dead_end),
        });
        self.code.extend(code);
        // The test was written last, but runs before any assignment in the arm.
        self.forget_variables();
        self.frame.env = env;
        value
    }

    fn join(&mut self, endings: Vec<Ending>, decider: &mut Decider) -> Built<Option<Sym>> {
        let count = endings.first().ok_or(Stop::Dead)?.0.len();
        for local in 0..count {
            let values: Vec<Option<Sym>> =
                endings.iter().map(|(env, _)| env[local].clone()).collect();
            let everywhere = values.iter().all(Option::is_some);
            self.frame.env[local] = if everywhere {
                Some(self.merge(&values, decider)?)
            } else {
                None
            };
        }
        let values: Vec<Option<Sym>> = endings.into_iter().map(|(_, value)| value).collect();
        values
            .iter()
            .any(Option::is_some)
            .then(|| self.merge(&values, decider))
            .transpose()
    }
}

/// Whether a block does nothing but find that it is blocked.
pub(super) fn only_blocks(code: &[Stmt]) -> bool {
    let never = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Await(test) if matches!(test.kind, ExprKind::Literal(_)));
    code.split_last().is_some_and(|(last, before)| {
        never(last)
            && before
                .iter()
                .all(|stmt| is_cheap(stmt) || matches!(stmt.kind, StmtKind::Await(_)))
    })
}
