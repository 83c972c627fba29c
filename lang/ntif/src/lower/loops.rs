//! Loops, and cycles of states with no communication. A path that goes round for ever gives no
//! transition, so the code must notice when it comes back to where it has been.

use super::Lowerer;
use super::code::{self, Role, blocked, branch, equal, is_number, require, set, test};
use super::reach::Stage;
use super::steps::Party;
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{
    Arith, Block, Collection, Effects, Expr, ExprKind, Label, NodeMut, Note, Op, Place, Root, Stmt,
    StmtKind, TypeId, walk_block, walk_block_up,
};
use mcspec_syntax::Span;

const MAX_TRAPPED_ROUNDS: i64 = 1000;

pub struct Cycle<'g> {
    pub party: Party<'g>,
    /// Holds while there is another round to run.
    pub condition: Expr,
    pub escape: Escape,
    pub span: Span,
}

/// Whether a path that has run one round gets out again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escape {
    Certain,
    Possible,
    Impossible,
}

/// The places that tell one round from another, as one value.
struct Snapshot {
    places: Vec<Expr>,
    ty: TypeExpr,
    value: Expr,
}

/// The locals of a search through every way of every round.
struct Search {
    /// Pairs of a snapshot and the choices to make from it, with the first option after those.
    waiting: Expr,
    start: Expr,
    choices: Expr,
    /// How many of the choices have been made.
    made: Expr,
    option: Expr,
    pair: TypeId,
    /// Of the scope of one way.
    way: Label,
}

type Round<'r, 'a> = &'r dyn Fn(&mut Lowerer<'a>) -> Block;

impl<'a> Lowerer<'a> {
    pub(super) fn cycle(&mut self, cycle: &Cycle, make_round: Round<'_, 'a>) -> Block {
        let (condition, span) = (cycle.condition.clone(), cycle.span);
        let is_trap = cycle.escape == Escape::Impossible;
        if is_trap && cycle.party.goal.stage == Stage::Before {
            return vec![require(condition.negated())];
        }
        let mut round = make_round(self);
        if cycle.escape == Escape::Certain {
            return vec![self.repeat(condition, round)];
        }
        let mut effects = Effects::default();
        walk_block(&round, &mut |node| effects.note(node));
        let instance = cycle.party.instance;
        let (storage, process) = (&self.storage[instance], self.system.process_of(instance));
        let finite = process.variables.iter().map(|variable| variable.is_finite);
        let mut places: Vec<(&Expr, bool)> = storage.cells.iter().zip(finite).collect();
        places.push((&storage.control, true));
        places
            .retain(|it| matches!(it.0.kind, ExprKind::Var(var) if effects.writes.contains(&var)));
        // A trap is run only for its faults. With integers as unbounded as they are meant to be,
        // one that has none need not be followed far.
        let is_unbounded = places.iter().any(|it| !it.1);
        let may_fault = self.round_may_fault(&condition, &round);
        let is_cut_short = is_trap && is_unbounded && !may_fault && !self.may_leave_range(&round);
        if is_cut_short && effects.chooses {
            round.extend(blocked(span));
            return vec![branch(condition, round, Vec::new())];
        }
        let matters = |it: &(&Expr, bool)| {
            it.1 || effects.chooses || !self.merely_counts(it.0, &condition, &round)
        };
        let places = places.into_iter().filter(matters);
        let mut places: Vec<Expr> = places.map(|it| it.0.clone()).collect();
        places.push(self.flow(instance, span));
        let types = places.iter().map(|it| self.tables.written(it.ty).clone());
        let ty = TypeExpr::Tuple(types.collect());
        let value = self.tables.apply(Op::Tuple, places.clone(), &ty, span);
        let snapshot = Snapshot { places, ty, value };
        if !effects.chooses {
            let most = is_cut_short.then_some(MAX_TRAPPED_ROUNDS);
            return self.until_it_repeats(cycle, round, snapshot, most);
        }
        let mut search = self.every_way(cycle, round, &snapshot);
        if may_fault || is_unbounded {
            let mark = StmtKind::Assert(Expr::bool(true, span), Some(Note::FaultsHideSteps));
            search.insert(0, Stmt::new(mark, span));
        }
        // The search passes over a way that leaves a range, so each round is run again for that.
        let last = match cycle.party.goal.stage {
            Stage::Before => blocked(span),
            _ => [make_round(self), blocked(span)].concat(),
        };
        search.push(branch(condition.clone(), last, Vec::new()));
        vec![branch(condition, search, Vec::new())]
    }

    fn repeat(&mut self, condition: Expr, round: Block) -> Stmt {
        let (label, span) = (self.code.label(), condition.span);
        let mut body = vec![branch(condition, Vec::new(), exit(label, span))];
        body.extend(round);
        let rounds = vec![Stmt::new(StmtKind::Loop(body), span)];
        Stmt::new(StmtKind::Scope(label, rounds), span)
    }

    fn temporary(&mut self, number: usize, ty: &TypeExpr, span: Span) -> Expr {
        let ty = self.tables.ty(ty, span);
        self.code.local(Role::Temporary(span, number), ty, span)
    }

    /// For rounds that choose nothing. As in Brent's method, each is compared with the last one
    /// whose number is a power of two.
    fn until_it_repeats(
        &mut self,
        cycle: &Cycle,
        mut round: Block,
        now: Snapshot,
        most: Option<i64>,
    ) -> Block {
        let span = cycle.span;
        let saved = self.temporary(0, &now.ty, span);
        let count = self.temporary(1, &TypeExpr::Int, span);
        let shared_bits = int(Op::BitAnd, vec![count.clone(), plus(&count, 1)]);
        let save = set(&saved, now.value.clone());
        round.extend([
            require(equal(now.value, saved).negated()),
            branch(is_number(&shared_bits, 0), vec![save.clone()], Vec::new()),
            set(&count, plus(&count, 1)),
        ]);
        round.extend(most.map(|most| require(is_number(&count, most).negated())));
        let rounds = self.repeat(cycle.condition.clone(), round);
        vec![save, set(&count, Expr::int(0, span)), rounds]
    }

    /// Finds all that any number of rounds can lead to, and goes on from each.
    fn every_way(&mut self, cycle: &Cycle, mut round: Block, now: &Snapshot) -> Block {
        let span = cycle.span;
        let list_of = |ty: &TypeExpr| TypeExpr::List(ty.clone().into(), None);
        let choices = list_of(&TypeExpr::Int);
        let pair = TypeExpr::Tuple(vec![now.ty.clone(), choices.clone()]);
        let seen = self.temporary(2, &TypeExpr::Set(now.ty.clone().into()), span);
        let chosen = self.temporary(3, &now.ty, span);
        let search = Search {
            waiting: self.temporary(4, &list_of(&pair), span),
            start: self.temporary(5, &now.ty, span),
            choices: self.temporary(6, &choices, span),
            made: self.temporary(7, &TypeExpr::Int, span),
            option: self.temporary(8, &TypeExpr::Int, span),
            pair: self.tables.ty(&pair, span),
            way: self.code.label(),
        };
        let mut options = 8;
        walk_block_up(&mut round, &mut |node| {
            if let NodeMut::Stmt(stmt) = node {
                options += 1;
                self.follow_choices(stmt, &search, Role::Temporary(span, options));
            }
        });
        let Search { waiting, .. } = &search;
        let empty = |like: &Expr, of| Expr::apply(Op::Make(of), Vec::new(), like.ty, span);
        let discover = vec![
            change(&seen, Op::With, now.value.clone()),
            search.put_off(now.value.clone(), empty(&search.choices, Collection::List)),
        ];
        let is_seen = test(Op::Contains, vec![seen.clone(), now.value.clone()]);
        round.push(branch(is_seen, Vec::new(), discover.clone()));
        let way = vec![branch(cycle.condition.clone(), round, Vec::new())];

        let last = Expr::apply(Op::Last, vec![waiting.clone()], search.pair, span);
        let mut body = unpack(&last, &[search.start.clone(), search.choices.clone()]);
        body.push(change(waiting, Op::Take, plus(&length(waiting), -1)));
        body.extend(unpack(&search.start, &now.places));
        body.push(set(&search.made, Expr::int(0, span)));
        body.push(Stmt::new(StmtKind::Scope(search.way, way), span));

        let mut code = vec![
            set(&seen, empty(&seen, Collection::Set)),
            set(waiting, empty(waiting, Collection::List)),
        ];
        code.extend(discover);
        code.push(self.repeat(test(Op::IsEmpty, vec![waiting.clone()]).negated(), body));
        code.push(Stmt::new(StmtKind::Choose(code::id(&chosen), seen), span));
        code.extend(unpack(&chosen, &now.places));
        code
    }

    /// Rewrites one statement of a round to take the way that the search names. `spare` is free
    /// for its use.
    fn follow_choices(&mut self, stmt: &mut Stmt, search: &Search, spare: Role) {
        let span = stmt.span;
        let give_up = || exit(search.way, span);
        let code = match &mut stmt.kind {
            StmtKind::Await(condition) => vec![branch(condition.clone(), Vec::new(), give_up())],
            StmtKind::Either(ways) => {
                let mut code = search.pick(Expr::int(ways.len() as i64, span));
                let arms = std::mem::take(ways).into_iter().enumerate();
                code.extend(code::by_number(&search.option, arms.collect()));
                code
            }
            StmtKind::Choose(local, domain) => {
                let ty = self.code.declared(*local).ty;
                let list = TypeExpr::List(self.tables.written(ty).clone().into(), None);
                let all = self.code.local(spare, self.tables.ty(&list, span), span);
                let listed = Op::Convert(Collection::List);
                let mut code = vec![set(
                    &all,
                    Expr::apply(listed, vec![domain.clone()], all.ty, span),
                )];
                code.extend(search.pick(length(&all)));
                let value = Expr::apply(Op::Index, vec![all, search.option.clone()], ty, span);
                code.push(Stmt::assign(Root::Local(*local), value));
                code
            }
            StmtKind::Assign(
                Place {
                    root: Root::Local(local),
                    path,
                },
                value,
            ) if path.is_empty() && !self.code.declared(*local).name.is_empty() => {
                let fits = test(Op::Fits(self.code.declared(*local).ty), vec![value.clone()]);
                vec![branch(fits, vec![stmt.clone()], give_up())]
            }
            _ => return,
        };
        *stmt = branch(Expr::bool(true, span), code, Vec::new());
    }
}

impl Search {
    fn put_off(&self, start: Expr, choices: Expr) -> Stmt {
        let span = start.span;
        let pair = Expr::apply(Op::Tuple, vec![start, choices], self.pair, span);
        change(&self.waiting, Op::Append, pair)
    }

    /// Sets `option` to one of so many. At a new choice it is the first, and the others are put off.
    fn pick(&self, count: Expr) -> Block {
        let (span, option) = (count.span, &self.option);
        let then = |option: Expr| change_of(&self.choices, Op::Append, option);
        let others = vec![Expr::int(1, span), count];
        let others = Expr::apply(Op::Range, others, self.choices.ty, span);
        let each = vec![self.put_off(self.start.clone(), then(option.clone()))];
        let extend = vec![
            Stmt::new(StmtKind::For(code::id(option), others, each), span),
            set(&self.choices, then(Expr::int(0, span))),
        ];
        vec![
            branch(
                equal(self.made.clone(), length(&self.choices)),
                extend,
                Vec::new(),
            ),
            set(
                option,
                int(Op::Index, vec![self.choices.clone(), self.made.clone()]),
            ),
            set(&self.made, plus(&self.made, 1)),
        ]
    }
}

fn exit(label: Label, span: Span) -> Block {
    vec![Stmt::new(StmtKind::Exit(label), span)]
}

fn int(op: Op, operands: Vec<Expr>) -> Expr {
    let span = operands[0].span;
    Expr::apply(op, operands, TypeId::INT, span)
}

fn plus(value: &Expr, number: i64) -> Expr {
    let operands = vec![value.clone(), Expr::int(number, value.span)];
    int(Op::Arith(Arith::Add), operands)
}

fn length(list: &Expr) -> Expr {
    int(Op::Len, vec![list.clone()])
}

fn change_of(collection: &Expr, op: Op, operand: Expr) -> Expr {
    let operands = vec![collection.clone(), operand];
    Expr::apply(op, operands, collection.ty, collection.span)
}

fn change(collection: &Expr, op: Op, operand: Expr) -> Stmt {
    set(collection, change_of(collection, op, operand))
}

fn unpack(tuple: &Expr, places: &[Expr]) -> Block {
    let part = |(field, place): (u32, &Expr)| {
        let value = Expr::apply(Op::Field(field), vec![tuple.clone()], place.ty, tuple.span);
        set(place, value)
    };
    (0..).zip(places).map(part).collect()
}
