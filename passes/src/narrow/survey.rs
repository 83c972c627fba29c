//! Runs all of a model's code once, on hulls in place of values.

use super::hull::{Growth, Hull};
use super::operations::apply;
use mcspec_ir::{
    Clause, Expr, ExprKind, FnId, Logic, Model, Op, Place, Root, Stmt, StmtKind, Type, TypeId,
    Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Expressions that may be looked at, over all rounds.
const MAX_WORK: usize = 20_000_000;
const MAX_CALLS: usize = 200;
/// The rounds of a loop after which whatever still grows is taken to be unbounded.
const EXACT_ROUNDS: usize = 4;

/// The model is too large for the analysis, or has code that it does not follow.
pub(super) struct GivenUp;

type Surveyed<T> = Result<T, GivenUp>;
type Env = Vec<Hull>;

pub(super) struct Survey<'m> {
    /// What each variable is taken to hold.
    pub assumed: Vec<Hull>,
    /// By function: its first argument, over all calls of the last round.
    pub arguments: FxHashMap<FnId, Hull>,
    model: &'m Model,
    /// Their values can nest without end, so nothing is said of them.
    recursive: &'m FxHashSet<TypeId>,
    stored: Vec<Hull>,
    results: FxHashMap<(FnId, Vec<Hull>), Hull>,
    literals: FxHashMap<(Value, TypeId), Hull>,
    active: Vec<FnId>,
    work: usize,
}

impl<'m> Survey<'m> {
    pub fn new(model: &'m Model, recursive: &'m FxHashSet<TypeId>) -> Survey<'m> {
        Survey {
            assumed: vec![Hull::Nothing; model.variables.len()],
            arguments: FxHashMap::default(),
            model,
            recursive,
            stored: Vec::new(),
            results: FxHashMap::default(),
            literals: FxHashMap::default(),
            active: Vec::new(),
            work: 0,
        }
    }

    /// All that can be stored in each variable, at the start or by a step from an assumed state.
    pub fn round(&mut self) -> Surveyed<Vec<Hull>> {
        let model = self.model;
        self.stored = vec![Hull::Nothing; model.variables.len()];
        self.results.clear();
        self.arguments.clear();
        let predicates = model.properties.iter().flat_map(|it| it.claim.predicates());
        for function in model.init.iter().copied().chain(predicates) {
            self.call(function, Vec::new())?;
        }
        for automaton in &model.automata {
            let ([state], None) = (&automaton.states[..], automaton.control) else {
                return Err(GivenUp);
            };
            let mut env = vec![Hull::Any; automaton.params.len()];
            env.resize(automaton.locals.len(), Hull::Nothing);
            self.block(state.action.as_deref().unwrap_or_default(), &mut env)?;
        }
        Ok(std::mem::take(&mut self.stored))
    }

    /// A recursive call is taken to have any arguments and any result.
    fn call(&mut self, id: FnId, mut args: Vec<Hull>) -> Surveyed<Hull> {
        if let Some(first) = args.first() {
            let known = self.arguments.entry(id).or_insert(Hull::Nothing);
            *known = known.join(first);
        }
        if self.active.contains(&id) {
            args.fill(Hull::Any);
        }
        let key = (id, args.clone());
        if let Some(known) = self.results.get(&key) {
            return Ok(known.clone());
        }
        if self.active.len() == MAX_CALLS {
            return Err(GivenUp);
        }
        let routine = &self.model.function(id).routine;
        self.results.insert(key.clone(), Hull::Any);
        self.active.push(id);
        args.resize(routine.locals.len(), Hull::Nothing);
        let result = self.then(&routine.body, &routine.result, &mut args)?;
        self.active.pop();
        self.results.insert(key, result.clone());
        Ok(result)
    }

    fn then(&mut self, block: &[Stmt], result: &Expr, env: &mut Env) -> Surveyed<Hull> {
        match self.block(block, env)? {
            true => self.expr(result, env),
            false => Ok(Hull::Nothing),
        }
    }

    /// Whether its end can be reached.
    fn block(&mut self, block: &[Stmt], env: &mut Env) -> Surveyed<bool> {
        for stmt in block {
            if !self.statement(stmt, env)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn statement(&mut self, stmt: &Stmt, env: &mut Env) -> Surveyed<bool> {
        match &stmt.kind {
            StmtKind::Assign(Place { root, path }, value) if path.is_empty() => {
                self.assign(*root, value, env)
            }
            StmtKind::Await(test) | StmtKind::Assert(test, _) => self.assume(test, env),
            StmtKind::Choose(local, domain) => {
                env[local.index()] = self.expr(domain, env)?.item();
                Ok(env[local.index()] != Hull::Nothing)
            }
            StmtKind::If(test, then, otherwise) => {
                let (test, mut other) = (self.expr(test, env)?, env.clone());
                self.work += env.len() / 8;
                let first = test.may_be(true) && self.block(then, env)?;
                let second = test.may_be(false) && self.block(otherwise, &mut other)?;
                match (first, second) {
                    (true, true) => drop(merge(env, &other, Growth::Exact)),
                    (false, true) => *env = other,
                    _ => {}
                }
                Ok(first || second)
            }
            StmtKind::For(local, domain, body) => {
                let element = self.expr(domain, env)?.item();
                for round in (0..).take_while(|_| element != Hull::Nothing) {
                    let mut after = env.clone();
                    after[local.index()] = element.clone();
                    self.work += env.len() / 8;
                    let growth = if round < EXACT_ROUNDS {
                        Growth::Exact
                    } else {
                        Growth::Widen
                    };
                    if !(self.block(body, &mut after)? && merge(env, &after, growth)) {
                        break;
                    }
                }
                Ok(true)
            }
            _ => Err(GivenUp),
        }
    }

    fn assign(&mut self, root: Root, value: &Expr, env: &mut Env) -> Surveyed<bool> {
        let hull = match (root, &value.kind) {
            // What the set or the map held before is already accounted for.
            (
                Root::Var(var),
                ExprKind::Apply(op @ (Op::Put | Op::With | Op::Without), operands),
            ) if operands[0].kind == ExprKind::Var(var) => {
                let mut args = self.exprs(operands, env)?;
                args[0] = Hull::Items(Hull::Nothing.into(), i64::MAX);
                apply(*op, &args)
            }
            _ => self.expr(value, env)?,
        };
        let goes_on = hull != Hull::Nothing;
        match root {
            Root::Local(local) => env[local.index()] = hull,
            Root::Var(var) => self.stored[var.index()] = self.stored[var.index()].join(&hull),
        }
        Ok(goes_on)
    }

    /// Whether the test can hold. The locals are narrowed to where it does.
    fn assume(&mut self, test: &Expr, env: &mut Env) -> Surveyed<bool> {
        match &test.kind {
            ExprKind::Logic(Logic::And, sides) => {
                Ok(self.assume(&sides[0], env)? && self.assume(&sides[1], env)?)
            }
            ExprKind::Apply(Op::Contains, sides)
                if let Type::Set(_) = self.model.types[sides[0].ty] =>
            {
                let members = self.expr(&sides[0], env)?.item();
                let possible = self.expr(&sides[1], env)?.meet(&members);
                Ok(self.restrict(&sides[1], possible, env))
            }
            _ => Ok(self.expr(test, env)?.may_be(true)),
        }
    }

    /// Notes that the value of `place` is in `hull`, and tells whether that can be.
    fn restrict(&self, place: &Expr, hull: Hull, env: &mut Env) -> bool {
        match &place.kind {
            ExprKind::Local(local) => {
                env[local.index()] = env[local.index()].meet(&hull);
                env[local.index()] != Hull::Nothing
            }
            ExprKind::Apply(Op::Payload { variant, .. }, whole)
                if let Type::Enum { variants, .. } = &self.model.types[whole[0].ty]
                    && variants[*variant as usize].fields.len() == 1 =>
            {
                let fields = Hull::tuple(vec![hull]);
                self.restrict(&whole[0], Hull::variants([(*variant, fields)]), env)
            }
            _ => hull != Hull::Nothing,
        }
    }

    fn exprs(&mut self, exprs: &[Expr], env: &mut Env) -> Surveyed<Vec<Hull>> {
        exprs.iter().map(|expr| self.expr(expr, env)).collect()
    }

    fn expr(&mut self, expr: &Expr, env: &mut Env) -> Surveyed<Hull> {
        self.work += 1;
        if self.work > MAX_WORK {
            return Err(GivenUp);
        }
        let hull = self.evaluate(expr, env)?;
        let is_endless = hull != Hull::Nothing && self.recursive.contains(&expr.ty);
        Ok(if is_endless { Hull::Any } else { hull })
    }

    fn evaluate(&mut self, expr: &Expr, env: &mut Env) -> Surveyed<Hull> {
        Ok(match &expr.kind {
            ExprKind::Literal(value) => {
                let key = (value.clone(), expr.ty);
                let hull = self.literals.get(&key).cloned();
                let hull = hull.unwrap_or_else(|| self.literal(value, expr.ty));
                self.literals.entry(key).or_insert(hull).clone()
            }
            ExprKind::Local(local) => env[local.index()].clone(),
            ExprKind::Var(var) => self.assumed[var.index()].clone(),
            ExprKind::Apply(Op::Arguments, _) => Hull::Items(Hull::Nothing.into(), 0),
            ExprKind::Apply(_, operands) | ExprKind::Call(_, operands) => {
                let args = self.exprs(operands, env)?;
                match expr.kind {
                    _ if args.contains(&Hull::Nothing) => Hull::Nothing,
                    ExprKind::Call(callee, _) => self.call(callee, args)?,
                    ExprKind::Apply(Op::Index, _) => match self.model.types[operands[0].ty] {
                        Type::Map(..) => args[0].item().field(1),
                        _ => args[0].item(),
                    },
                    ExprKind::Apply(op, _) => apply(op, &args),
                    _ => Hull::Any,
                }
            }
            ExprKind::Logic(logic, sides) => {
                let (left, goes_on) = (self.expr(&sides[0], env)?, *logic != Logic::Or);
                let decided = i64::from(*logic != Logic::And);
                let early = left
                    .may_be(!goes_on)
                    .then_some(Hull::Numbers(decided, decided));
                let late = left.may_be(goes_on).then(|| self.expr(&sides[1], env));
                Hull::union(early.into_iter().chain(late.transpose()?))
            }
            ExprKind::If(parts) => {
                let test = self.expr(&parts[0], env)?;
                let arms = [true, false].into_iter().zip(&parts[1..]);
                let arms = arms.filter(|(truth, _)| test.may_be(*truth));
                let values = arms.map(|(_, arm)| self.expr(arm, env));
                Hull::union(values.collect::<Surveyed<Vec<_>>>()?)
            }
            // What its tests tell of the locals around it holds only where it is evaluated.
            ExprKind::Block(body, result) => {
                self.work += env.len() / 8;
                self.then(body, result, &mut env.clone())?
            }
            ExprKind::Quantify {
                local,
                domain,
                body,
                ..
            } => {
                env[local.index()] = self.expr(domain, env)?.item();
                self.expr(body, env).map(|_| Hull::BOOL)?
            }
            ExprKind::Collect { clauses, item, .. } => self.collect(clauses, item, env)?,
            ExprKind::All(_) | ExprKind::At { .. } => return Err(GivenUp),
        })
    }

    fn collect(&mut self, clauses: &[Clause], item: &Expr, env: &mut Env) -> Surveyed<Hull> {
        let mut most: i64 = 1;
        for clause in clauses {
            match clause {
                Clause::For(local, domain) => {
                    let domain = self.expr(domain, env)?;
                    most = most.saturating_mul(domain.most_items());
                    env[local.index()] = domain.item();
                }
                Clause::Let(local, value) => env[local.index()] = self.expr(value, env)?,
                Clause::If(test) => drop(self.expr(test, env)?),
            }
        }
        Ok(Hull::Items(self.expr(item, env)?.into(), most))
    }

    fn literal(&self, value: &Value, ty: TypeId) -> Hull {
        let parts = self.model.types.parts(value, ty);
        let parts = parts.map(|(part, ty)| self.literal(part, ty));
        let length = value.items().len() as i64;
        match value {
            _ if self.recursive.contains(&ty) => Hull::Any,
            Value::Bool(_) | Value::Int(_) => Hull::Numbers(value.number(), value.number()),
            Value::Str(_) => Hull::Any,
            Value::Tuple(_) => Hull::tuple(parts.collect()),
            Value::Variant(tag, _) => Hull::variants([(*tag, Hull::tuple(parts.collect()))]),
            Value::List(_) | Value::Set(_) => Hull::Items(Hull::union(parts).into(), length),
            Value::Map(_) => {
                let parts: Vec<Hull> = parts.collect();
                let pairs = parts.chunks(2).map(|pair| Hull::tuple(pair.to_vec()));
                Hull::Items(Hull::union(pairs).into(), length)
            }
        }
    }
}

/// Whether `env` has grown.
fn merge(env: &mut Env, other: &Env, growth: Growth) -> bool {
    let mut has_grown = false;
    for (own, other) in env
        .iter_mut()
        .zip(other)
        .filter(|(own, other)| own != other)
    {
        let grown = own.grow(other, growth);
        has_grown |= grown != *own;
        *own = grown;
    }
    has_grown
}
