//! Turns the commands of `run` into the body of a process, with every call inlined.

use crate::program::{Command, CommandKind, Times};
use mcspec_ir::module::{Links, Named};
use mcspec_ir::{Arith, Block, Cmp, Expr, ExprKind, Label, Op, Root, Stmt, StmtKind, TypeId};
use mcspec_syntax::Span;

/// The body, and the places where it rests. `run` is the span of that word.
pub fn lower(commands: &[Command], run: Span, links: &Links) -> (Block, Vec<Named<()>>) {
    let mut lowering = Lowering {
        links,
        rests: Vec::new(),
        labels: 0,
    };
    let mut body = vec![marker(run)];
    lowering.extend(&mut body, commands);
    (body, lowering.rests)
}

struct Lowering<'a> {
    links: &'a Links,
    rests: Vec<Named<()>>,
    labels: u32,
}

impl Lowering<'_> {
    fn block(&mut self, commands: &[Command]) -> Block {
        let mut block = Vec::new();
        self.extend(&mut block, commands);
        block
    }

    fn extend(&mut self, block: &mut Block, commands: &[Command]) {
        for &Command { ref kind, span } in commands {
            let stmt = match kind {
                CommandKind::Let(local, value) => {
                    Stmt::assign(Root::Local(*local), value.clone()).kind
                }
                CommandKind::Select(local, ty) => {
                    StmtKind::Choose(*local, Expr::new(ExprKind::All(*ty), *ty, span))
                }
                CommandKind::Assign(place, value) => {
                    let Root::Var(var) = place.root else {
                        unreachable!("a local is assigned by a `Let`")
                    };
                    let name = format!("set {}", self.links.variables[var.index()].name);
                    block.push(self.rest(&name, span));
                    StmtKind::Assign(place.clone(), value.clone())
                }
                CommandKind::Yield => {
                    block.push(self.rest("yield", span));
                    marker(span).kind
                }
                CommandKind::If(condition, then, otherwise) => {
                    let then = self.block(&then.commands);
                    let otherwise = otherwise.as_ref().map(|body| self.block(&body.commands));
                    StmtKind::If(condition.clone(), then, otherwise.unwrap_or_default())
                }
                CommandKind::While(selects, condition, body) => {
                    let (before, after) = (self.block(selects), self.block(&body.commands));
                    self.repeat(before, condition.clone(), after, span).kind
                }
                CommandKind::Times(times) => {
                    block.extend(self.times(times, span));
                    continue;
                }
                CommandKind::Call(callee) => {
                    self.extend(block, &callee.commands);
                    continue;
                }
            };
            block.push(Stmt::new(stmt, span));
        }
    }

    /// Its name holds no line, so that moving code about changes no verdict's key.
    fn rest(&mut self, what: &str, span: Span) -> Stmt {
        let number = self.rests.len() as u32;
        self.rests.push(Named {
            name: format!("{what} #{}", number + 1),
            span,
            item: (),
        });
        Stmt::new(StmtKind::Goto(number), span)
    }

    fn times(&mut self, times: &Times, span: Span) -> Block {
        let (counter, ty) = times.counter;
        let with = |op, left: Expr, number, ty| {
            Expr::apply(op, vec![left, Expr::int(number, span)], ty, span)
        };
        let left = || Expr::local(counter, ty, span);
        let above = |number| with(Op::Compare(Cmp::Gt), left(), number, TypeId::BOOL);
        let set = |count| Stmt::assign(Root::Local(counter), with(Op::Max, count, 0, TypeId::INT));
        let count_down = set(with(Op::Arith(Arith::Sub), left(), 1, TypeId::INT));

        if times.rounds.1 < 1 {
            return vec![set(times.count.clone())];
        }
        let mut rounds = self.block(&times.body);
        if times.sets_last_round_apart() {
            rounds.insert(0, count_down);
            rounds = vec![self.repeat(Vec::new(), above(1), rounds, span)];
            self.extend(&mut rounds, &times.body);
        } else if times.rounds.1 > 1 {
            rounds = vec![self.repeat(rounds, above(1), vec![count_down], span)];
        }
        if times.rounds.0 < 1 || times.may_be_skipped {
            rounds = vec![Stmt::new(StmtKind::If(above(0), rounds, Vec::new()), span)];
        }
        rounds.insert(0, set(times.count.clone()));
        rounds
    }

    /// A loop that tests its condition between two blocks.
    fn repeat(&mut self, mut round: Block, condition: Expr, after: Block, span: Span) -> Stmt {
        let label = Label(self.labels);
        self.labels += 1;
        let leave = vec![Stmt::new(StmtKind::Exit(label), span)];
        round.push(Stmt::new(StmtKind::If(condition, Vec::new(), leave), span));
        round.extend(after);
        let rounds = Stmt::new(StmtKind::Loop(round), span);
        Stmt::new(StmtKind::Scope(label, vec![rounds]), span)
    }
}

/// Does nothing, and gives its place to the step that begins with it.
fn marker(span: Span) -> Stmt {
    Stmt::new(StmtKind::Await(Expr::bool(true, span)), span)
}
