//! Patterns, and the constructs that bind them.

use super::Lowerer;
use super::code::{all_of, enclose};
use crate::ast::{Binder, Name, Pattern, PatternKind, Term};
use crate::entity::Kind;
use mcspec_ir::{
    Block, Clause, Collection, Expr, ExprKind, LocalId, Logic, Op, Quantifier, Root, Stmt,
    StmtKind, TypeId,
};

/// What it takes for a value to match a pattern, and what the variables then are.
#[derive(Default)]
pub(super) struct Match {
    pub tests: Vec<Expr>,
    pub bindings: Vec<(LocalId, Expr)>,
}

/// A binder whose variables are in scope.
pub(super) struct Round {
    pub element: LocalId,
    pub domain: Expr,
    pub matched: Match,
    pub guard: Option<(Block, Expr)>,
    /// The count of changes, and of variables, before the round.
    before: (usize, usize),
}

impl Lowerer<'_> {
    /// Brings the pattern's variables into scope. `value` must be cheap to repeat.
    pub(super) fn matches(&mut self, pattern: &Pattern, value: Expr) -> Match {
        let mut found = Match::default();
        self.match_part(pattern, value, &mut found);
        found
    }

    pub(super) fn bind(&mut self, bindings: Vec<(LocalId, Expr)>) {
        for (local, value) in bindings {
            self.set(local, value);
        }
    }

    /// Calls `branch` for each arm, to run if it is the first that matches, and for there being none.
    pub(super) fn select<T>(
        &mut self,
        subject: &Expr,
        arms: &[(&Pattern, &T)],
        branch: &mut dyn FnMut(&mut Self, Option<&T>),
    ) {
        let Some(((pattern, body), rest)) = arms.split_first() else {
            return branch(self, None);
        };
        let (then, test) = self.apart(|it| {
            let Match { tests, bindings } = it.matches(pattern, subject.clone());
            it.bind(bindings);
            branch(it, Some(body));
            all_of(tests)
        });
        let Some(test) = test else {
            return self.code.extend(then);
        };
        let (otherwise, ()) = self.apart(|it| it.select(subject, rest, branch));
        self.push(StmtKind::If(test, then, otherwise));
    }

    /// What a binder ranges over. An interval gives plain integers, and is never listed.
    pub(super) fn domain(&mut self, range: &Term, user: &str) -> Expr {
        match range.interval() {
            Some(ends) => {
                let ends = self.ends(ends);
                self.op(Op::RangeInclusive, ends)
            }
            None => {
                let range = self.term(range);
                self.require(range, user)
            }
        }
    }

    pub(super) fn ends(&mut self, ends: &[Term; 2]) -> [Expr; 2] {
        ends.each_ref().map(|end| {
            let end = self.term(end);
            let end = self.require(end, "an interval");
            self.atom(end)
        })
    }

    /// An element of the domain of a binder, as its pattern sees it.
    pub(super) fn element(&mut self, local: LocalId) -> Expr {
        let element = self.get(local);
        match element.ty {
            TypeId::INT => self.lift(element),
            _ => element,
        }
    }

    pub(super) fn open(&mut self, binder: &Binder, domain: Expr) -> Round {
        let (before, ty) = (
            (self.changes, self.variables.len()),
            self.item_type(domain.ty),
        );
        let element = self.local("", ty);
        let value = self.element(element);
        Round {
            element,
            domain,
            matched: self.matches(&binder.pattern, value),
            guard: (binder.guard.as_ref()).map(|guard| self.apart(|it| it.term(guard))),
            before,
        }
    }

    /// Ends a round as a loop that runs `body` for each element that qualifies.
    pub(super) fn repeat(&mut self, round: Round, body: Block) {
        self.variables.truncate(round.before.1);
        let span = self.span;
        let only_if = |test, body| Stmt::new(StmtKind::If(test, body, Vec::new()), span);
        let mut code = assignments(round.matched.bindings);
        match round.guard {
            Some((first, guard)) => code.extend(first.into_iter().chain([only_if(guard, body)])),
            None => code.extend(body),
        }
        if let Some(test) = all_of(round.matched.tests) {
            code = vec![only_if(test, code)];
        }
        self.push(StmtKind::For(round.element, round.domain, code));
    }

    /// Ends a round as the list or the set of `item` for each element that qualifies.
    pub(super) fn gather(&mut self, into: Collection, round: Round, item: (Block, Expr)) -> Expr {
        let ty = self.collection_type(into, item.1.ty);
        if self.changes != round.before.0 {
            let nothing = self.empty(into, ty);
            let (so_far, (mut body, item)) = (self.hold(nothing), item);
            let add = match into {
                Collection::List => Op::Append,
                _ => Op::With,
            };
            let longer = self.op(add, [self.get(so_far), item]);
            body.push(Stmt::assign(Root::Local(so_far), longer));
            self.repeat(round, body);
            return self.get(so_far);
        }
        self.variables.truncate(round.before.1);
        let bindings = round.matched.bindings.into_iter();
        let clauses = [Clause::For(round.element, round.domain)]
            .into_iter()
            .chain(all_of(round.matched.tests).map(Clause::If))
            .chain(bindings.map(|(local, value)| Clause::Let(local, value)))
            .chain(round.guard.map(enclose).map(Clause::If))
            .collect();
        let item = enclose(item).into();
        Expr::new(
            ExprKind::Collect {
                into,
                clauses,
                item,
            },
            ty,
            self.span,
        )
    }

    /// An element that does not match the pattern counts as one for which the body is false.
    pub(super) fn quantify(&mut self, quantifier: Quantifier, binder: &Binder) -> Expr {
        let domain = self.domain(&binder.range, "a quantifier");
        let mut round = self.open(binder, domain);
        let Match { tests, bindings } = std::mem::take(&mut round.matched);
        let always = (Vec::new(), Expr::bool(true, self.span));
        let (code, truth) = round.guard.take().unwrap_or(always);
        let body = ([assignments(bindings), code].concat(), truth);
        if self.changes == round.before.0 {
            self.variables.truncate(round.before.1);
            let body = all_of(tests).into_iter().fold(enclose(body), |body, test| {
                Expr::logic(Logic::And, test, body)
            });
            let kind = ExprKind::Quantify {
                quantifier,
                local: round.element,
                domain: round.domain.into(),
                body: body.into(),
            };
            return Expr::new(kind, TypeId::BOOL, self.span);
        }
        let neutral = Expr::bool(quantifier == Quantifier::Forall, self.span);
        let result = self.hold(neutral.clone());
        let is_undecided = self.equal(self.get(result), neutral);
        round.matched.tests = vec![is_undecided];
        let (code, ()) = self.apart(|it| {
            let test = all_of(tests).unwrap_or(Expr::bool(true, it.span));
            let (mut then, never) = (body.0, Expr::bool(false, it.span));
            then.push(Stmt::assign(Root::Local(result), body.1));
            it.push(StmtKind::If(test, then, assignments(vec![(result, never)])));
        });
        self.repeat(round, code);
        self.get(result)
    }

    fn match_part(&mut self, pattern: &Pattern, value: Expr, found: &mut Match) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Typed(inner, _) => self.match_part(inner, value, found),
            PatternKind::Literal(literal) => {
                let literal = self.literal(literal, value.ty);
                found.tests.push(self.equal(value, literal));
            }
            PatternKind::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    let field = self.field(&value, position);
                    self.match_part(part, field, found);
                }
            }
            PatternKind::List(elements) => {
                let list = self.payload(&value);
                let length = self.op(Op::Len, [list.clone()]);
                found.tests.push(self.is_defined(&value));
                found
                    .tests
                    .push(self.equal(length, self.int(elements.len() as i64)));
                for (position, pattern) in (0..).zip(elements) {
                    let element = self.op(Op::Index, [list.clone(), self.int(position)]);
                    self.match_part(pattern, element, found);
                }
            }
            PatternKind::Name(name, argument) => {
                let entity = self.scope.get(&name.text);
                if entity.is_some_and(|entity| entity.is_constructor(&name.text)) {
                    return self.match_constructor(name, argument.as_deref(), value, found);
                }
                let local = self.local(&name.text, value.ty);
                self.variables.push((name.text.clone(), local));
                found.bindings.push((local, value));
            }
        }
    }

    fn match_constructor(
        &mut self,
        name: &Name,
        argument: Option<&Pattern>,
        value: Expr,
        found: &mut Match,
    ) {
        let function = self.scope.function(&name.text);
        let Some(argument) = argument.filter(|_| !function.scheme.argument.is_unit()) else {
            let constant = match function.kind {
                Kind::Constructor(tag) => self.construct(tag, None, value.ty),
                _ => self.primitive_constant(&name.text, value.ty),
            };
            found.tests.push(self.equal(value, constant));
            return (argument.iter())
                .for_each(|it| self.match_part(it, Expr::unit(it.span), found));
        };
        found.tests.push(self.is_defined(&value));
        let defined = self.payload(&value);
        if let Kind::Constructor(variant) = function.kind {
            found
                .tests
                .push(self.op(Op::Is(variant), [defined.clone()]));
            let (payload, ty) = (Op::Payload { variant, field: 0 }, self.type_of(argument.id));
            let inner = Expr::apply(payload, vec![defined], ty, self.span);
            return self.match_part(argument, inner, found);
        }
        let is_empty = self.op(Op::IsEmpty, [defined.clone()]);
        found.tests.push(is_empty.negated());
        let [head, tail] = [Op::First, Op::Rest].map(|op| self.op(op, [defined.clone()]));
        let tail = self.lift(tail);
        match &argument.kind {
            PatternKind::Tuple(sides) => {
                self.match_part(&sides[0], head, found);
                self.match_part(&sides[1], tail, found);
            }
            _ => {
                let pair = self.tuple(vec![head, tail]);
                self.match_part(argument, pair, found);
            }
        }
    }
}

/// A pattern as a trace names what was chosen for it.
pub(super) fn label(pattern: &Pattern) -> String {
    let all = |parts: &[Pattern]| parts.iter().map(label).collect::<Vec<_>>().join(", ");
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Literal(_) => "_".to_owned(),
        PatternKind::Name(name, None) => name.text.clone(),
        PatternKind::Name(name, Some(argument)) => match &argument.kind {
            PatternKind::Tuple(parts) => format!("{}({})", name.text, all(parts)),
            _ => format!("{}({})", name.text, label(argument)),
        },
        PatternKind::Tuple(parts) => format!("({})", all(parts)),
        PatternKind::List(parts) => format!("[{}]", all(parts)),
        PatternKind::Typed(inner, _) => label(inner),
    }
}

fn assignments(bindings: Vec<(LocalId, Expr)>) -> Block {
    let assign = |(local, value)| Stmt::assign(Root::Local(local), value);
    bindings.into_iter().map(assign).collect()
}
