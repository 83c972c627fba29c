//! The state of unfolding one action or function, and the writing of its code.

use super::Unfolder;
use super::sweep;
use super::sym::{Atom, Leaf, Sort, Sym};
use mcspec_ir::{
    Block, Expr, ExprKind, FnId, Label, Local, LocalId, Op, Root, Routine, Stmt, StmtKind, Types,
    VarId,
};
use mcspec_syntax::Span;
use rustc_hash::FxHashMap;

/// Statements that one automaton or function may unfold to, and the work that may be spent on it.
const MAX_STATEMENTS: usize = 60_000;
const MAX_WORK: usize = 4_000_000;

/// Unfolded code has no places: a fault in it is explained by replaying the original.
pub(super) const NOWHERE: Span = Span { start: 0, end: 0 };

/// How much is expanded. Code that grows too large is unfolded again with less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// The instances of an automaton share their code, and no code is repeated for a choice.
    SharedInstances,
    /// No loop is unrolled and no call inlined either, so the size follows that of the source.
    Least,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The code written so far never goes on from here.
    Dead,
    OverBudget,
}

pub(super) type Built<T> = Result<T, Stop>;

/// The values of the source's locals; `None` before the first assignment.
pub(super) type Env = Vec<Option<Sym>>;

/// The source routine being unfolded; there is a new one for each inlined call.
#[derive(Default)]
pub(super) struct Frame<'m> {
    pub locals: &'m [Local],
    pub env: Env,
    pub scopes: Vec<OpenScope>,
}

pub(super) struct OpenScope {
    pub source: Label,
    pub target: Label,
    /// For each exit so far: the mark where its assignments go, and the locals there.
    pub exits: Vec<(Label, Env)>,
}

/// An operation on atoms. With a variable among them, it is the same only within one epoch.
type Term = (Option<Op>, Vec<Atom>, u32);

pub(super) struct Builder<'m> {
    pub shared: &'m Unfolder<'m>,
    pub effort: Effort,
    pub frame: Frame<'m>,
    /// The calls being inlined.
    pub inlining: Vec<FnId>,
    /// How many expressions are open. Within one, no variable can change.
    pub expressions: usize,
    pub code: Block,
    /// Code to put in place of the empty scope with this label.
    pub patches: FxHashMap<Label, Block>,
    /// For a process: what `Goto` needs.
    pub process: Option<super::ways::Process<'m>>,
    locals: Vec<Local>,
    labels: u32,
    known: FxHashMap<Term, LocalId>,
    /// The keys of `known` in order, so that a block's own can be forgotten when it ends.
    learned: Vec<Term>,
    /// The locals that are 1 where a condition holds and 0 elsewhere, each with its epoch.
    indicators: FxHashMap<LocalId, (Leaf, u32)>,
    epoch: u32,
    /// Of the routines already finished, which share the budget.
    finished_statements: usize,
    work: usize,
}

impl<'m> Builder<'m> {
    pub fn new(shared: &'m Unfolder<'m>, effort: Effort) -> Builder<'m> {
        Builder {
            shared,
            effort,
            frame: Frame::default(),
            inlining: Vec::new(),
            expressions: 0,
            code: Vec::new(),
            patches: FxHashMap::default(),
            process: None,
            locals: Vec::new(),
            labels: 0,
            known: FxHashMap::default(),
            learned: Vec::new(),
            indicators: FxHashMap::default(),
            epoch: 1,
            finished_statements: 0,
            work: 0,
        }
    }

    pub fn types(&self) -> &'m Types {
        &self.shared.target.types
    }

    pub fn spend(&mut self, work: usize) -> Built<()> {
        self.work += work;
        // Much of what is written is swept away at the end, so allow for that until then.
        let written = self.finished_statements + self.locals.len() / 4;
        let share = self.shared.thrift();
        if self.effort != Effort::Least
            && (self.work > MAX_WORK / share || written > MAX_STATEMENTS / share)
        {
            return Err(Stop::OverBudget);
        }
        Ok(())
    }

    /// Ends the routine being written. Its first `params` locals are its parameters.
    pub fn finish(&mut self, params: usize, result: &Leaf) -> Built<Routine> {
        let mut routine = Routine {
            locals: std::mem::take(&mut self.locals),
            params,
            body: std::mem::take(&mut self.code),
            result: self.operand(result),
            returns: result.kind,
        };
        self.finished_statements += sweep::sweep(&mut routine, std::mem::take(&mut self.patches));
        self.known.clear();
        self.learned.clear();
        self.indicators.clear();
        self.labels = 0;
        self.spend(1).map(|()| routine)
    }

    pub fn push(&mut self, kind: StmtKind) {
        self.work += 1;
        self.code.push(Stmt::new(kind, NOWHERE));
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    /// A local that nothing has assigned yet.
    pub fn fresh(&mut self, sort: Sort) -> (LocalId, Leaf) {
        let local = LocalId::new(self.locals.len());
        self.locals.push(Local {
            name: String::new(),
            ty: sort.0,
        });
        (local, Leaf::new(Atom::Local(local), sort))
    }

    pub fn operand(&self, leaf: &Leaf) -> Expr {
        let kind = match &leaf.atom {
            Atom::Const(value) => ExprKind::Literal(value.clone()),
            Atom::Local(local) => ExprKind::Local(*local),
            Atom::Var(var) => ExprKind::Var(*var),
        };
        Expr::new(kind, leaf.kind, NOWHERE)
    }

    pub fn operands(&self, leaves: &[Leaf]) -> Vec<Expr> {
        leaves.iter().map(|leaf| self.operand(leaf)).collect()
    }

    pub fn set(&mut self, local: LocalId, value: &Leaf) {
        self.code
            .push(Stmt::assign(Root::Local(local), self.operand(value)));
    }

    /// A new local with the value that an expression has now.
    pub fn define(&mut self, kind: ExprKind, sort: Sort) -> Leaf {
        let (local, leaf) = self.fresh(sort);
        self.code.push(Stmt::assign(
            Root::Local(local),
            Expr::new(kind, sort.0, NOWHERE),
        ));
        leaf
    }

    /// The value that a local has now, for one that is assigned more than once.
    pub fn snapshot(&mut self, cell: &Leaf) -> Leaf {
        self.define(self.operand(cell).kind, cell.sort())
    }

    /// The result of an operation, which is written unless it already has been.
    pub fn operation(&mut self, op: Op, args: &[Leaf], sort: Sort) -> Leaf {
        let result = self.shared_term(Some(op), args, sort);
        if let (Op::Select, [condition, then, otherwise], Atom::Local(local)) =
            (op, args, &result.atom)
            && [then, otherwise] == [&Leaf::int(1), &Leaf::int(0)]
        {
            self.indicators
                .insert(*local, (condition.clone(), self.epoch));
        }
        result
    }

    /// The condition under which a number is 1 and not 0, if that is how it was made.
    pub fn indicated(&self, number: &Leaf) -> Option<Leaf> {
        let Atom::Local(local) = &number.atom else {
            return None;
        };
        let (condition, epoch) = self.indicators.get(local)?;
        (*epoch == self.epoch || !matches!(condition.atom, Atom::Var(_))).then(|| condition.clone())
    }

    /// The value in a form that later assignments to variables do not change.
    pub fn keep(&mut self, value: &Sym) -> Sym {
        if self.expressions > 0 {
            return value.clone();
        }
        value.map_leaves(&mut |leaf| self.keep_leaf(leaf))
    }

    pub fn keep_leaf(&mut self, leaf: &Leaf) -> Leaf {
        match leaf.atom {
            Atom::Var(_) => self.shared_term(None, std::slice::from_ref(leaf), leaf.sort()),
            _ => leaf.clone(),
        }
    }

    pub fn write(&mut self, var: VarId, value: &Leaf) {
        self.code
            .push(Stmt::assign(Root::Var(var), self.operand(value)));
        self.forget_variables();
    }

    pub fn forget_variables(&mut self) {
        self.epoch += 1;
    }

    /// Faults unless the condition holds.
    pub fn require(&mut self, condition: &Leaf) -> Built<()> {
        self.guard(condition, |test| StmtKind::Assert(test, None))
    }

    /// Blocks unless the condition holds.
    pub fn wait(&mut self, condition: &Leaf) -> Built<()> {
        self.guard(condition, StmtKind::Await)
    }

    pub fn fault<T>(&mut self) -> Built<T> {
        self.require(&Leaf::bool(false)).and(Err(Stop::Dead))
    }

    /// Runs `work` with its code set apart. The result is `None` if that code never ends.
    pub fn capture<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Built<T>,
    ) -> Built<(Block, Option<T>)> {
        let (outer, learned) = (std::mem::take(&mut self.code), self.learned.len());
        let result = work(self);
        for term in self.learned.split_off(learned) {
            self.known.remove(&term);
        }
        let code = std::mem::replace(&mut self.code, outer);
        match result {
            Ok(value) => Ok((code, Some(value))),
            Err(Stop::Dead) => Ok((code, None)),
            Err(Stop::OverBudget) => Err(Stop::OverBudget),
        }
    }

    fn guard(&mut self, condition: &Leaf, statement: impl FnOnce(Expr) -> StmtKind) -> Built<()> {
        if condition.truth() != Some(true) {
            self.push(statement(self.operand(condition)));
        }
        if condition.truth() == Some(false) {
            Err(Stop::Dead)
        } else {
            Ok(())
        }
    }

    /// With no operation, a copy of the one argument.
    fn shared_term(&mut self, op: Option<Op>, args: &[Leaf], sort: Sort) -> Leaf {
        self.work += args.len();
        let reads_state = args.iter().any(|arg| matches!(arg.atom, Atom::Var(_)));
        let atoms = args.iter().map(|arg| arg.atom.clone()).collect();
        let term = (op, atoms, if reads_state { self.epoch } else { 0 });
        if let Some(&local) = self.known.get(&term) {
            return Leaf::new(Atom::Local(local), sort);
        }
        let kind = match op {
            Some(op) => ExprKind::Apply(op, self.operands(args)),
            None => self.operand(&args[0]).kind,
        };
        let leaf = self.define(kind, sort);
        if let Atom::Local(local) = &leaf.atom {
            self.known.insert(term.clone(), *local);
            self.learned.push(term);
        }
        leaf
    }
}
