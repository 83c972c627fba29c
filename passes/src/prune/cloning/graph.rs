//! What is left of one step: a graph without cycles, in which equal ends are shared.

use super::GiveUp;
use mcspec_ir::{Block, Cmp, Expr, LocalId, Note, Odds, Op, Root, Stmt, StmtKind, TypeId, Value};
use mcspec_syntax::Span;
use std::collections::BTreeMap;

/// Choices in a row are merged into one when they have more ways than this.
const MAX_WAYS: u64 = 256;
/// A smaller probability would lose digits to underflow.
const LEAST_CHANCE: f64 = 1e-290;

/// `N` says where the step goes on.
pub(super) enum Piece<N> {
    Do(Stmt, N),
    If(Expr, [N; 2]),
    /// After the assignment, one way for each of the values of the subject.
    Cases {
        assignment: Option<Stmt>,
        subject: Expr,
        values: Vec<Value>,
        ways: Vec<N>,
    },
    /// The options are equally likely.
    Choice(Vec<N>),
    Weighted(Vec<N>, Vec<Odds>),
    Rest(u32),
}

pub(super) struct Graph {
    pieces: Vec<Piece<usize>>,
    /// The pieces that the first can reach, each before its successors.
    order: Vec<usize>,
}

struct Writer<'a> {
    graph: &'a Graph,
    /// By piece: whether it is written once for several predecessors.
    is_shared: Vec<bool>,
    /// Holds the shared piece that is to run next.
    next: LocalId,
    span: Span,
}

impl<N> Piece<N> {
    pub fn try_map<M, E>(self, mut map: impl FnMut(N) -> Result<M, E>) -> Result<Piece<M>, E> {
        Ok(match self {
            Piece::Do(stmt, next) => Piece::Do(stmt, map(next)?),
            Piece::If(condition, [yes, no]) => Piece::If(condition, [map(yes)?, map(no)?]),
            Piece::Cases {
                assignment,
                subject,
                values,
                ways,
            } => Piece::Cases {
                assignment,
                subject,
                values,
                ways: ways.into_iter().map(map).collect::<Result<_, E>>()?,
            },
            Piece::Choice(ways) => {
                Piece::Choice(ways.into_iter().map(map).collect::<Result<_, E>>()?)
            }
            Piece::Weighted(ways, odds) => {
                Piece::Weighted(ways.into_iter().map(map).collect::<Result<_, E>>()?, odds)
            }
            Piece::Rest(state) => Piece::Rest(state),
        })
    }

    fn successors(&self) -> &[N] {
        match self {
            Piece::Do(_, next) => std::slice::from_ref(next),
            Piece::If(_, sides) => sides,
            Piece::Cases { ways, .. } | Piece::Choice(ways) | Piece::Weighted(ways, _) => ways,
            Piece::Rest(_) => &[],
        }
    }
}

impl Graph {
    /// The step starts with the first piece.
    pub fn of(pieces: Vec<Piece<usize>>, fuel: &mut usize) -> Result<Graph, GiveUp> {
        let mut graph = Graph {
            order: (0..pieces.len()).collect(),
            pieces,
        };
        graph.sort()?;
        graph.merge_choices(fuel)?;
        Ok(graph)
    }

    pub fn size(&self) -> usize {
        let pieces = self.order.iter().map(|&piece| &self.pieces[piece]);
        pieces.map(|piece| piece.successors().len()).sum()
    }

    /// The most that it can have from one state.
    pub fn ways(&self) -> u64 {
        let mut ways = vec![1; self.pieces.len()];
        for &piece in self.order.iter().rev() {
            let later = self.pieces[piece].successors().iter().map(|&it| ways[it]);
            ways[piece] = match self.pieces[piece] {
                Piece::Choice(_) | Piece::Weighted(..) => later.fold(0, u64::saturating_add),
                _ => later.max().unwrap_or(1),
            };
        }
        ways[0]
    }

    /// A tree of statements for the first piece, and one for each shared piece. A tree ends the
    /// step, or leaves in the local `next` which of the later ones is to run.
    pub fn code(&self, next: LocalId, span: Span) -> Block {
        let counts = self.predecessor_counts().into_iter().zip(&self.pieces);
        let shared = counts.map(|(count, piece)| count > 1 && !matches!(piece, Piece::Rest(_)));
        let writer = Writer {
            graph: self,
            is_shared: shared.collect(),
            next,
            span,
        };
        let mut code = writer.tree(0);
        let mut shared = self.order.iter().filter(|&&piece| writer.is_shared[piece]);
        let last = shared.next_back();
        for &piece in shared {
            let sides = vec![
                Expr::local(next, TypeId::INT, span),
                Expr::int(piece as i64, span),
            ];
            let is_next = Expr::apply(Op::Compare(Cmp::Eq), sides, TypeId::BOOL, span);
            code.push(Stmt::new(
                StmtKind::If(is_next, writer.tree(piece), Vec::new()),
                span,
            ));
        }
        code.extend(last.into_iter().flat_map(|&piece| writer.tree(piece)));
        code
    }

    fn predecessor_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.pieces.len()];
        let edges = self
            .order
            .iter()
            .flat_map(|&from| self.pieces[from].successors());
        edges.for_each(|&to| counts[to] += 1);
        counts
    }

    /// Gives up on a cycle.
    fn sort(&mut self) -> Result<(), GiveUp> {
        let mut counts = self.predecessor_counts();
        let mut ready = Vec::from_iter((counts[0] == 0).then_some(0));
        self.order.clear();
        while let Some(piece) = ready.pop() {
            self.order.push(piece);
            for &next in self.pieces[piece].successors() {
                counts[next] -= 1;
                ready.extend((counts[next] == 0).then_some(next));
            }
        }
        (self.order.len() == self.pieces.len())
            .then_some(())
            .ok_or(GiveUp)
    }

    /// Forty choices in a row have too many ways to take one by one, however few ends they have.
    fn merge_choices(&mut self, fuel: &mut usize) -> Result<(), GiveUp> {
        let (mut ways, mut ranks) = (vec![1u64; self.pieces.len()], vec![0; self.pieces.len()]);
        for (rank, &piece) in self.order.iter().enumerate().rev() {
            ranks[piece] = rank;
            if let Piece::Choice(options) = &self.pieces[piece] {
                ways[piece] = options
                    .iter()
                    .map(|&it| ways[it])
                    .fold(0, u64::saturating_add);
            }
        }
        let mut is_reached = vec![false; self.pieces.len()];
        is_reached[0] = true;
        for &piece in &self.order {
            if is_reached[piece] && ways[piece] > MAX_WAYS {
                let ends = self.ends(ranks[piece], &ranks, fuel)?;
                if ways[piece] > 2 * ends.len() as u64 {
                    let (ends, odds) = ends.into_iter().unzip();
                    self.pieces[piece] = Piece::Weighted(ends, odds);
                }
            }
            if is_reached[piece] {
                let successors = self.pieces[piece].successors().iter();
                successors.for_each(|&next| is_reached[next] = true);
            }
        }
        self.order.retain(|&piece| is_reached[piece]);
        Ok(())
    }

    /// Where the choices from this rank on lead, and how much more likely each end is than the
    /// average.
    fn ends(
        &self,
        start: usize,
        ranks: &[usize],
        fuel: &mut usize,
    ) -> Result<Vec<(usize, Odds)>, GiveUp> {
        let (mut waiting, mut ends) = (BTreeMap::from([(start, (1.0, 0))]), Vec::new());
        while let Some((rank, (chance, roundings))) = waiting.pop_first() {
            if chance < LEAST_CHANCE {
                return Err(GiveUp);
            }
            let Piece::Choice(options) = &self.pieces[self.order[rank]] else {
                ends.push((self.order[rank], chance, roundings));
                continue;
            };
            *fuel = fuel.checked_sub(options.len()).ok_or(GiveUp)?;
            let mut targets: Vec<usize> = options.iter().map(|&next| ranks[next]).collect();
            targets.sort_unstable();
            for same in targets.chunk_by(|a, b| a == b) {
                let sum: &mut (f64, u32) = waiting.entry(same[0]).or_default();
                sum.0 += chance * same.len() as f64 / options.len() as f64;
                sum.1 = sum.1.max(roundings + 2) + 1;
            }
        }
        let count = ends.len() as f64;
        let odds = ends.into_iter().map(|(piece, chance, roundings)| {
            let (factor, roundings) = (chance * count, roundings + 1);
            (piece, Odds { factor, roundings })
        });
        Ok(odds.collect())
    }
}

impl Writer<'_> {
    fn tree(&self, piece: usize) -> Block {
        let stmt = |kind| Stmt::new(kind, self.span);
        match &self.graph.pieces[piece] {
            Piece::Do(first, next) => self.after(first.clone(), self.reach(*next)),
            Piece::If(condition, sides) => {
                let [yes, no] = sides.map(|side| self.reach(side));
                let branch = StmtKind::If(condition.clone(), yes, no);
                vec![Stmt::new(branch, condition.span)]
            }
            Piece::Cases {
                assignment,
                subject,
                values,
                ways,
            } => {
                let cases = self.cases(subject, values, ways);
                assignment.iter().cloned().chain(cases).collect()
            }
            Piece::Choice(ways) => {
                vec![stmt(StmtKind::Either(
                    ways.iter().map(|&way| self.reach(way)).collect(),
                ))]
            }
            Piece::Weighted(ways, odds) => {
                let branches = ways.iter().zip(odds).map(|(&way, &odds)| {
                    let weigh =
                        StmtKind::Assert(Expr::bool(true, self.span), Some(Note::Odds(odds)));
                    self.after(stmt(weigh), self.reach(way))
                });
                vec![stmt(StmtKind::Either(branches.collect()))]
            }
            Piece::Rest(state) => vec![stmt(StmtKind::Goto(*state))],
        }
    }

    fn reach(&self, piece: usize) -> Block {
        match self.is_shared[piece] {
            true => vec![Stmt::assign(
                Root::Local(self.next),
                Expr::int(piece as i64, self.span),
            )],
            false => self.tree(piece),
        }
    }

    fn after(&self, first: Stmt, mut rest: Block) -> Block {
        rest.insert(0, first);
        rest
    }

    /// A binary search.
    fn cases(&self, subject: &Expr, values: &[Value], ways: &[usize]) -> Block {
        let (span, half) = (subject.span, ways.len() / 2);
        let below = match (values.get(half), ways) {
            // No value fits, so the assignment has faulted.
            (None, _) => return vec![Stmt::new(StmtKind::Goto(0), span)],
            (_, [only]) => return self.reach(*only),
            (Some(Value::Bool(_)), _) => subject.clone().negated(),
            (Some(middle), _) => {
                let sides = vec![subject.clone(), Expr::int(middle.number(), span)];
                Expr::apply(Op::Compare(Cmp::Lt), sides, TypeId::BOOL, span)
            }
        };
        let lower = self.cases(subject, &values[..half], &ways[..half]);
        let upper = self.cases(subject, &values[half..], &ways[half..]);
        vec![Stmt::new(StmtKind::If(below, lower, upper), span)]
    }
}
