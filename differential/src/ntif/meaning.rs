//! The transition system of a random system, straight from the rules of the language.

use super::syntax::{Action, Behaviour, Expr, GATES, I, O, Offer, Pattern};
use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Number(i64),
    Option(Option<i64>),
}

pub type Store = [Option<Value>; 5];
/// The state and the store of each process.
pub type State = Vec<(usize, Store)>;

#[derive(Default)]
pub struct Successors {
    pub steps: BTreeSet<(String, State)>,
    pub faults: bool,
}

/// How an action can end, with the store that it then has.
#[derive(Clone)]
enum End<'a> {
    Done(Store),
    Jump(usize, Store),
    /// At a communication, with what is left to do after it.
    Offer(Side<'a>, usize),
    Fault,
}

#[derive(Clone)]
struct Side<'a> {
    process: usize,
    offers: &'a [Offer],
    store: Store,
    rest: Vec<&'a Action>,
}

#[derive(Clone)]
struct Meeting<'a> {
    gate: usize,
    is_hidden: bool,
    sides: Vec<Side<'a>>,
}

pub fn successors(system: &Behaviour, state: &State) -> Successors {
    let mut found = Successors::default();
    for meeting in meetings(system, state, &mut 0, &mut found.faults) {
        let count = meeting.sides[0].offers.len();
        if meeting.sides.iter().all(|side| side.offers.len() == count) {
            agree(meeting, Vec::new(), state, &mut found);
        }
    }
    found
}

fn meetings<'a>(
    system: &'a Behaviour,
    state: &State,
    next: &mut usize,
    faults: &mut bool,
) -> Vec<Meeting<'a>> {
    match system {
        Behaviour::Process(actions) => {
            let (process, mut found) = (*next, Vec::new());
            *next += 1;
            let (mut waiting, mut seen) = (vec![state[process]], BTreeSet::from([state[process]]));
            while let Some((at, store)) = waiting.pop() {
                for end in run(&Vec::from_iter(&actions[at]), store) {
                    match end {
                        End::Jump(to, store) if seen.insert((to, store)) => {
                            waiting.push((to, store))
                        }
                        End::Offer(side, gate) => found.push(Meeting {
                            gate,
                            is_hidden: false,
                            sides: vec![Side { process, ..side }],
                        }),
                        End::Fault => *faults = true,
                        _ => {}
                    }
                }
            }
            found
        }
        Behaviour::Hide(gate, inner) => {
            let mut all = meetings(inner, state, next, faults);
            all.iter_mut()
                .for_each(|it| it.is_hidden |= it.gate == *gate);
            all
        }
        Behaviour::Parallel(sides, shared) => {
            let [left, right] = sides.each_ref().map(|it| meetings(it, state, next, faults));
            let is_shared = |it: &&Meeting| !it.is_hidden && shared.contains(&it.gate);
            let alone = left.iter().chain(&right).filter(|it| !is_shared(it));
            let mut all: Vec<Meeting> = alone.cloned().collect();
            for a in left.iter().filter(is_shared) {
                let partners = right.iter().filter(is_shared).filter(|b| b.gate == a.gate);
                all.extend(partners.map(|b| Meeting {
                    sides: [&a.sides[..], &b.sides].concat(),
                    ..*a
                }));
            }
            all
        }
    }
}

/// Tries every value for the next offer.
fn agree(meeting: Meeting, values: Vec<Value>, state: &State, found: &mut Successors) {
    let at = values.len();
    if at == meeting.sides[0].offers.len() {
        return conclude(meeting, &values, state, found);
    }
    let is_sent = (meeting.sides.iter()).any(|it| matches!(it.offers[at], Offer::Send(_)));
    let all = (0..=4).flat_map(|n| [Value::Number(n), Value::Option(Some(n))]);
    for value in all.chain([Value::Option(None)]) {
        let mut next = meeting.clone();
        let accepts = |side: &mut Side| match &side.offers[at] {
            Offer::Send(sent) => eval(sent, &side.store) == value,
            Offer::Receive(pattern) => {
                let binds = !matches!(pattern, Pattern::Equal(_));
                matches(pattern, value, &mut side.store) && (is_sent || !binds || fits(0, value))
            }
        };
        if next.sides.iter_mut().all(accepts) {
            agree(next, [&values[..], &[value]].concat(), state, found);
        }
    }
}

fn conclude(meeting: Meeting, values: &[Value], state: &State, found: &mut Successors) {
    let label = match meeting.is_hidden {
        true => "tau".to_owned(),
        false => (values.iter()).fold(GATES[meeting.gate].into(), |all, it| format!("{all} !{it}")),
    };
    let mut states = vec![state.clone()];
    for side in meeting.sides {
        let ends = checked(side.store, |store| run(&side.rest, store));
        let mut next = Vec::new();
        for (end, state) in ends
            .iter()
            .flat_map(|end| states.iter().map(move |it| (end, it)))
        {
            if let End::Jump(to, store) = *end {
                next.push(state.clone());
                next.last_mut().unwrap()[side.process] = (to, store);
            } else {
                assert!(matches!(end, End::Fault), "the analyses let it block");
                found.faults = true;
            }
        }
        states = next;
    }
    found
        .steps
        .extend(states.into_iter().map(|it| (label.clone(), it)));
}

fn run<'a>(actions: &[&'a Action], store: Store) -> Vec<End<'a>> {
    let Some((first, rest)) = actions.split_first() else {
        return vec![End::Done(store)];
    };
    let go_on = |end| match end {
        End::Done(store) => run(rest, store),
        End::Offer(mut side, gate) => {
            side.rest.extend(rest);
            vec![End::Offer(side, gate)]
        }
        other => vec![other],
    };
    one(first, store).into_iter().flat_map(go_on).collect()
}

fn one(action: &Action, store: Store) -> Vec<End<'_>> {
    let with = |mut store: Store, at: usize, value| {
        store[at] = value;
        store
    };
    let done = |store| checked(store, |store| vec![End::Done(store)]);
    let holds = |test: &Expr, store: &Store| eval(test, store) == Value::Bool(true);
    match action {
        Action::Assign(pairs) => done((pairs.iter()).fold(store, |so_far, it| {
            with(so_far, it.0, Some(eval(&it.1, &store)))
        })),
        Action::Any(at, guard) => {
            let stores = (0..=2).map(|n| with(store, *at, Some(Value::Number(n))));
            stores
                .filter(|it| holds(guard, it))
                .map(End::Done)
                .collect()
        }
        Action::Reset(at) => done(with(store, *at, None)),
        Action::Communicate(gate, offers) => {
            let (process, rest) = (0, Vec::new());
            let side = Side {
                process,
                offers,
                store,
                rest,
            };
            vec![End::Offer(side, *gate)]
        }
        Action::To(state) => vec![End::Jump(*state, store)],
        Action::Select(ways) => ways
            .iter()
            .flat_map(|it| run(&Vec::from_iter(it), store))
            .collect(),
        Action::Case(value, arms) => {
            let taken = arms.iter().find_map(|(pattern, body)| {
                let mut bound = store;
                matches(pattern, eval(value, &store), &mut bound).then_some((body, bound))
            });
            taken.map_or(Vec::new(), |(body, bound)| {
                checked(bound, |it| run(&Vec::from_iter(body), it))
            })
        }
        Action::While(test, body) => repeat(store, &|it| holds(test, it), body, &done),
        Action::For(last, body) => {
            let count = |store: &Store| number(store[I].unwrap());
            let goes_on = |it: &Store| count(it) <= number(eval(last, it));
            let step = |it| done(with(it, I, Some(Value::Number(count(&it) + 1))));
            repeat(
                with(store, I, Some(Value::Number(1))),
                &goes_on,
                body,
                &step,
            )
        }
    }
}

/// Only a path that gets out of the loop counts.
fn repeat<'a>(
    store: Store,
    goes_on: &dyn Fn(&Store) -> bool,
    body: &'a [Action],
    step: &dyn Fn(Store) -> Vec<End<'a>>,
) -> Vec<End<'a>> {
    let (mut waiting, mut seen, mut ends) = (vec![store], BTreeSet::from([store]), Vec::new());
    while let Some(store) = waiting.pop() {
        if !goes_on(&store) {
            ends.push(End::Done(store));
            continue;
        }
        let stepped = |end| match end {
            End::Done(store) => step(store),
            other => vec![other],
        };
        for end in run(&Vec::from_iter(body), store)
            .into_iter()
            .flat_map(stepped)
        {
            match end {
                End::Done(store) => waiting.extend(seen.insert(store).then_some(store)),
                other => ends.push(other),
            }
        }
    }
    ends
}

fn checked<'a>(store: Store, then: impl Fn(Store) -> Vec<End<'a>>) -> Vec<End<'a>> {
    match (store.iter().enumerate()).all(|(at, it)| it.is_none_or(|it| fits(at, it))) {
        true => then(store),
        false => vec![End::Fault],
    }
}

fn fits(variable: usize, value: Value) -> bool {
    let (Value::Number(n) | Value::Option(Some(n))) = value else {
        return true;
    };
    n <= if variable == I { 3 } else { 2 }
}

fn matches(pattern: &Pattern, value: Value, store: &mut Store) -> bool {
    match (pattern, value) {
        (Pattern::Variable(at), _) => {
            store[*at] = Some(value);
            (*at == O) == matches!(value, Value::Option(_))
        }
        (Pattern::Bit, _) => matches!(value, Value::Number(0 | 1)),
        (Pattern::Equal(constant), _) => eval(constant, store) == value,
        (Pattern::Some(inner), Value::Option(Some(n))) => matches(inner, Value::Number(n), store),
        (Pattern::Some(_), _) => false,
        (Pattern::Where(inner, guard), _) => {
            matches(inner, value, store) && eval(guard, store) == Value::Bool(true)
        }
    }
}

fn eval(expr: &Expr, store: &Store) -> Value {
    match expr {
        Expr::Bool(truth) => Value::Bool(*truth),
        Expr::Number(n) => Value::Number(*n),
        Expr::Variable(at) => store[*at].expect("the analyses let it be undefined"),
        Expr::None => Value::Option(None),
        Expr::Some(inner) => Value::Option(Some(number(eval(inner, store)))),
        Expr::Binary(op, sides) => {
            let [a, b] = sides.each_ref().map(|side| number(eval(side, store)));
            match *op {
                "+" => Value::Number(a + b),
                "mod" => Value::Number(a % b),
                "=" => Value::Bool(a == b),
                "<>" => Value::Bool(a != b),
                _ => Value::Bool(a <= b),
            }
        }
    }
}

fn number(value: Value) -> i64 {
    match value {
        Value::Number(n) => n,
        other => panic!("{other} is no number"),
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => truth.fmt(f),
            Value::Number(n) => n.fmt(f),
            Value::Option(inner) => write!(f, "{inner:?}"),
        }
    }
}
