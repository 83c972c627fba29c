//! Gives each variable the narrowest type that is sure to hold all its values, so that unfolding can
//! split it. This is for languages whose types say nothing of bounds: the bounds are found by
//! abstract interpretation, from the initial values, the assignments and the assertions before them.

mod hull;
mod operations;
mod survey;

use crate::unfold::MAX_KEYS;
use hull::{Growth, Hull};
use mcspec_ir::{
    Expr, ExprKind, FnId, Model, NodeMut, Op, Record, Type, TypeId, Types, Value, product,
    walk_block_up,
};
use mcspec_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use survey::{GivenUp, Survey};

/// How often a variable may grow before it is taken to be unbounded, and how many rounds then try
/// to win bounds back.
const PATIENCE: usize = 8;
/// Beyond these, a bound would not help unfolding.
const MAX_WIDTH: u64 = 1 << 32;
const MAX_CAPACITY: i64 = 32;

/// Also works out each [`Op::Arguments`], which is an error if they have no bound.
pub fn narrow(model: &mut Model) -> Result<(), Diagnostic> {
    let recursive = model.types.recursive().collect();
    let mut findings = analyse(model, &recursive);
    let mut wanted = Vec::new();
    each_marker(model, &mut |callee, _| wanted.push(callee));
    if !wanted.is_empty() {
        let mut sets = FxHashMap::default();
        for callee in wanted {
            let hull = findings.as_ref().map_or(Hull::Any, |found| {
                found
                    .arguments
                    .get(&callee)
                    .cloned()
                    .unwrap_or(Hull::Nothing)
            });
            sets.insert(callee, arguments(model, callee, &hull)?);
        }
        each_marker(model, &mut |callee, marker| {
            marker.kind = ExprKind::Literal(sets[&callee].clone());
        });
        findings = analyse(model, &recursive);
    }
    let mut narrower = Narrower {
        types: &mut model.types,
        recursive: &recursive,
    };
    let hulls = findings.map_or(Vec::new(), |found| found.variables);
    for (variable, hull) in model.variables.iter_mut().zip(&hulls) {
        variable.ty = narrower.narrowed(variable.ty, hull);
    }
    Ok(())
}

struct Findings {
    variables: Vec<Hull>,
    arguments: FxHashMap<FnId, Hull>,
}

fn analyse(model: &Model, recursive: &FxHashSet<TypeId>) -> Result<Findings, GivenUp> {
    let mut survey = Survey::new(model, recursive);
    let mut growths = vec![0; model.variables.len()];
    loop {
        let (stored, before) = (survey.round()?, survey.assumed.clone());
        for ((assumed, stored), count) in survey.assumed.iter_mut().zip(stored).zip(&mut growths) {
            let growth = if *count < PATIENCE {
                Growth::Exact
            } else {
                Growth::Widen
            };
            let grown = assumed.grow(&stored, growth);
            *count += usize::from(grown != *assumed);
            *assumed = grown;
        }
        if survey.assumed == before {
            break;
        }
    }
    // From hulls that hold every reachable value, a round gives hulls that still do.
    for _ in 0..PATIENCE {
        let stored = survey.round()?;
        if std::mem::replace(&mut survey.assumed, stored) == survey.assumed {
            break;
        }
    }
    Ok(Findings {
        variables: survey.assumed,
        arguments: survey.arguments,
    })
}

fn each_marker(model: &mut Model, visit: &mut dyn FnMut(FnId, &mut Expr)) {
    let mut on_node = |node: NodeMut| {
        if let NodeMut::Expr(expr) = node
            && let ExprKind::Apply(Op::Arguments, operands) = &expr.kind
            && let ExprKind::Call(callee, _) = operands[0].kind
        {
            visit(callee, expr);
        }
    };
    for function in &mut model.functions {
        function.routine.walk_up(&mut on_node);
    }
    let states = model.automata.iter_mut().flat_map(|it| &mut it.states);
    for action in states.filter_map(|state| state.action.as_mut()) {
        walk_block_up(action, &mut on_node);
    }
}

fn arguments(model: &Model, callee: FnId, hull: &Hull) -> Result<Value, Diagnostic> {
    let function = model.function(callee);
    let all = values(&model.types, function.routine.locals[0].ty, hull);
    all.map(Value::set).ok_or_else(|| {
        Diagnostic::error(
            "E0520",
            "cannot tell at which arguments this function is read",
        )
        .label(
            function.location,
            format!("they may be more than {MAX_KEYS}"),
        )
        .note("for CTL, or if a property reads it, each of its locations is part of the state")
        .help("give a constraint to the functions that its arguments come from")
    })
}

/// `None` if they are too many.
fn values(types: &Types, ty: TypeId, hull: &Hull) -> Option<Vec<Value>> {
    let rows = |parts: Vec<TypeId>, hull: &Hull| {
        let column = |(at, &part)| values(types, part, &hull.field(at));
        let columns: Vec<_> = parts
            .iter()
            .enumerate()
            .map(column)
            .collect::<Option<_>>()?;
        let count = columns.iter().map(Vec::len).fold(1, usize::saturating_mul);
        (count <= MAX_KEYS).then(|| product(columns.into_iter()))
    };
    match (hull, &types[ty]) {
        (Hull::Nothing, _) => Some(Vec::new()),
        (&Hull::Numbers(low, high), Type::Int) => {
            (high.abs_diff(low) < MAX_KEYS as u64).then(|| (low..=high).map(Value::Int).collect())
        }
        (Hull::Tuple(_), whole) => Some(rows(whole.parts(), hull)?.map(Value::tuple).collect()),
        (Hull::Variants(possible), Type::Enum { variants, .. }) => {
            let mut all = Vec::new();
            for (&tag, fields) in possible.iter() {
                let parts = variants[tag as usize].fields.iter().map(|field| field.1);
                all.extend(rows(parts.collect(), fields)?.map(|row| Value::variant(tag, row)));
            }
            Some(all).filter(|all| all.len() <= MAX_KEYS)
        }
        _ => types.values(ty, MAX_KEYS as u64),
    }
}

struct Narrower<'a> {
    types: &'a mut Types,
    recursive: &'a FxHashSet<TypeId>,
}

impl Narrower<'_> {
    /// For [`Hull::Nothing`], a type with few values. A collection that would still be too large
    /// to split is left as it is, since checking its elements would only take time.
    fn narrowed(&mut self, ty: TypeId, hull: &Hull) -> TypeId {
        if *hull == Hull::Any || self.recursive.contains(&ty) {
            return ty;
        }
        let is_small = |types: &Types, key| types.count(key).is_some_and(|n| n <= MAX_KEYS as u64);
        let narrow = match (self.types[ty].clone(), hull) {
            (Type::Int, Hull::Nothing) => Type::Range(0, 0),
            (Type::Int, &Hull::Numbers(low, high)) if high.abs_diff(low) < MAX_WIDTH => {
                Type::Range(low, high)
            }
            (Type::Tuple(parts), _) => {
                let part = |(at, part)| self.narrowed(part, &hull.field(at));
                Type::Tuple(parts.into_iter().enumerate().map(part).collect())
            }
            (Type::Enum { name, variants, .. }, _) => self.enumeration(name, variants, hull),
            (Type::List(element, None), &Hull::Items(_, most)) if most <= MAX_CAPACITY => {
                Type::List(
                    self.narrowed(element, &hull.item()),
                    Some(most.max(1) as usize),
                )
            }
            (Type::Set(element), _) => match self.narrowed(element, &hull.item()) {
                element if is_small(self.types, element) => Type::Set(element),
                _ => return ty,
            },
            (Type::Map(key, value), _) => match self.narrowed(key, &hull.item().field(0)) {
                key if is_small(self.types, key) => {
                    Type::Map(key, self.narrowed(value, &hull.item().field(1)))
                }
                _ => return ty,
            },
            _ => return ty,
        };
        self.types.add(narrow)
    }

    fn enumeration(&mut self, name: String, mut variants: Vec<Record>, hull: &Hull) -> Type {
        let mut occurring =
            (0..variants.len() as u32).filter(|&tag| hull.fields_of(tag) != Hull::Nothing);
        let first = occurring.next().unwrap_or(0);
        let last = occurring.next_back().unwrap_or(first);
        for (tag, variant) in (0..).zip(&mut variants) {
            for (at, (_, ty)) in variant.fields.iter_mut().enumerate() {
                *ty = self.narrowed(*ty, &hull.fields_of(tag).field(at));
            }
            if !(first..=last).contains(&tag) {
                variant.fields.push((String::new(), self.types.never()));
            }
        }
        // A type with a range among its arguments is one whose values are checked.
        let args = vec![self.types.add(Type::Range(first.into(), last.into()))];
        Type::Enum {
            name,
            args,
            variants,
        }
    }
}
