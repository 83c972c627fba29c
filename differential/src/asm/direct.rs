//! The meaning of a rule as a family of update sets, with no IR. `None` is always a fault.

use super::generate::{Binder, Rule, Spec, Term, joined};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Undef,
    Bool(bool),
    Int(i64),
    Blank,
    Coin(Box<Value>),
    Set(BTreeSet<Value>),
    List(Vec<Value>),
}

type Location = (&'static str, Vec<Value>);
/// Also an update set. As a state, it has no entry for an unset location.
pub type State = BTreeMap<Location, Value>;
type Family = BTreeSet<Option<State>>;

/// One state, with the values that the environment gives in it.
#[derive(Clone)]
pub struct World<'a> {
    pub spec: &'a Spec,
    pub state: &'a State,
    pub e: i64,
    pub h: [bool; 2],
    pub variables: BTreeMap<String, Value>,
}

pub fn initial() -> State {
    use Value::*;
    let single = [
        ("x", Int(0)),
        ("y", Int(1)),
        ("t", Blank),
        ("s", Set([Int(0)].into())),
        ("l", List(vec![Int(2)])),
    ];
    let single = single.map(|(name, value)| ((name, Vec::new()), value));
    let f = (0..3).map(|i| (("f", vec![Int(i)]), Int(i)));
    let r = (("r", vec![Int(1)]), Bool(true));
    single.into_iter().chain(f).chain([r]).collect()
}

/// Each function in the order of its declaration, as a trace has it.
pub fn show(state: &State) -> Vec<String> {
    let single =
        ["x", "y", "b", "t", "s", "l"].map(|name| read(state, (name, Vec::new())).to_string());
    let tables = ["f", "r", "g"].map(|name| {
        let entries = state.iter().filter(|(location, _)| location.0 == name);
        let entries = entries.map(|((_, arguments), value)| match name {
            "f" => format!("{} -> {value}", arguments[0]),
            "r" => arguments[0].to_string(),
            _ => format!("({}) -> {value}", joined(arguments, ", ")),
        });
        match joined(entries, ", ") {
            none if none.is_empty() && name != "r" => "emptymap".to_owned(),
            all => format!("{{{all}}}"),
        }
    });
    single.into_iter().chain(tables).collect()
}

impl World<'_> {
    pub fn successors(&self) -> Family {
        let fire = |updates: State| {
            let mut next = self.state.clone();
            next.extend(updates);
            next.retain(|location, value| *value != unset(location.0));
            next
        };
        let family = self.rule(&self.spec.program).into_iter();
        family.map(|updates| updates.map(fire)).collect()
    }

    fn with(&self, variable: &str, value: Value) -> Self {
        let mut inner = self.clone();
        inner.variables.insert(variable.to_owned(), value);
        inner
    }

    fn rule(&self, rule: &Rule) -> Family {
        self.try_rule(rule).unwrap_or([None].into())
    }

    fn try_rule(&self, rule: &Rule) -> Option<Family> {
        Some(match rule {
            Rule::Update(name, arguments, value) => {
                let (location, value) = ((*name, self.terms(arguments)?), self.term(value)?);
                is_allowed(name, &value).then(|| [Some([(location, value)].into())].into())?
            }
            Rule::Block(rules) => sum(rules.iter().map(|rule| self.rule(rule))),
            Rule::If(guard, arms) => self.rule(&arms[usize::from(!self.holds(guard)?)]),
            Rule::Case(list, head, body) => match self.term(list)? {
                Value::List(all) if !all.is_empty() => self.with(head, all[0].clone()).rule(body),
                _ => sum([]),
            },
            Rule::Forall(binder, body) => sum(self.range(binder)?.iter().map(|it| it.rule(body))),
            Rule::Choose(binder, body) => match self.range(binder)? {
                none if none.is_empty() => sum([]),
                options => options.iter().flat_map(|it| it.rule(body)).collect(),
            },
            Rule::Sub(argument) => self.with("p", self.term(argument)?).rule(&self.spec.sub),
        })
    }

    fn each(&self, binder: &Binder) -> Option<Vec<Self>> {
        let Value::Set(all) = self.term(&binder.range)? else {
            return None;
        };
        Some(
            all.into_iter()
                .map(|it| self.with(&binder.variable, it))
                .collect(),
        )
    }

    fn range(&self, binder: &Binder) -> Option<Vec<Self>> {
        let tested = |inner: Self| Some(inner.holds(&binder.guard)?.then_some(inner));
        let all: Option<Vec<_>> = self.each(binder)?.into_iter().map(tested).collect();
        Some(all?.into_iter().flatten().collect())
    }

    fn holds(&self, term: &Term) -> Option<bool> {
        Some(self.term(term)? == Value::Bool(true))
    }

    fn terms(&self, terms: &[Term]) -> Option<Vec<Value>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&self, term: &Term) -> Option<Value> {
        Some(match term {
            Term::Int(number) => Value::Int(*number),
            Term::Variable(name) => self.variables[name].clone(),
            Term::Apply("if", args) => self.term(&args[2 - usize::from(self.holds(&args[0])?)])?,
            Term::Apply("=>", args) => Value::Bool(!self.holds(&args[0])? || self.holds(&args[1])?),
            Term::Apply(name, args) => self.apply(name, self.terms(args)?)?,
            Term::Over(_, binder, Some(item)) => Value::Set(
                self.range(binder)?
                    .iter()
                    .map(|it| it.term(item))
                    .collect::<Option<_>>()?,
            ),
            Term::Over(word, binder, None) => {
                let decisive = *word == "exists";
                let mut truths = self
                    .each(binder)?
                    .into_iter()
                    .map(|it| it.holds(&binder.guard));
                Value::Bool(
                    truths
                        .find(|truth| *truth != Some(!decisive))
                        .unwrap_or(Some(!decisive))?,
                )
            }
            Term::Case(parts) => match self.term(&parts.0)? {
                Value::Coin(inner) => self.with(&parts.1, *inner).term(&parts.2)?,
                Value::Blank => self.term(&parts.3)?,
                _ => Value::Undef,
            },
        })
    }

    fn apply(&self, name: &'static str, args: Vec<Value>) -> Option<Value> {
        use Value::*;
        let quotient =
            |a: i64, b: i64| Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)));
        Some(match (name, &args[..]) {
            ("x" | "y" | "b" | "t" | "s" | "l" | "f" | "r" | "g", _) => {
                read(self.state, (name, args))
            }
            ("e", _) => Int(self.e),
            ("h", &[Int(bit)]) => Bool(self.h[bit as usize]),
            ("d", [argument]) => self.with("p", argument.clone()).term(&self.spec.derived)?,
            ("true" | "false", _) => Bool(name == "true"),
            ("undef", _) => Undef,
            ("blank", _) => Blank,
            ("coin", [inner]) => Coin(inner.clone().into()),
            ("nil" | "[", _) => List(args),
            ("{", _) => Set(args.into_iter().collect()),
            ("..", &[Int(low), Int(high)]) => Set((low..=high).map(Int).collect()),
            ("+", &[Int(a), Int(b)]) => Int(a.checked_add(b)?),
            ("-", &[Int(a), Int(b)]) => Int(a.checked_sub(b)?),
            ("*", &[Int(a), Int(b)]) => Int(a.checked_mul(b)?),
            ("div", &[Int(a), Int(b)]) => Int(quotient(a, b)?),
            ("mod", &[Int(a), Int(b)]) => Int(a - b * quotient(a, b)?),
            ("and", &[Bool(a), Bool(b)]) => Bool(a && b),
            ("or", &[Bool(a), Bool(b)]) => Bool(a || b),
            ("not", &[Bool(a)]) => Bool(!a),
            ("=", [a, b]) => Bool(a == b),
            ("<", [Int(a), Int(b)]) => Bool(a < b),
            ("<", [Set(a), Set(b)]) => Bool(a.is_subset(b) && a != b),
            ("<", _) => Bool(false),
            ("member", [element, Set(all)]) => Bool(all.contains(element)),
            ("card", [Set(all)]) => Int(all.len() as i64),
            ("union", [Set(a), Set(b)]) => Set(a | b),
            ("\\", [Set(a), Set(b)]) => Set(a - b),
            ("length", [List(all)]) => Int(all.len() as i64),
            ("hd", [List(all)]) => all.first().cloned().unwrap_or(Undef),
            ("tl", [List(all)]) => all.get(1..).map_or(Undef, |rest| List(rest.to_vec())),
            ("::", [head, List(tail)]) => List([std::slice::from_ref(head), tail].concat()),
            _ => {
                assert!(args.contains(&Undef), "`{name}` has no meaning here");
                return None;
            }
        })
    }
}

/// Every way to take one update set from each family; with a conflict, that is a fault.
fn sum(families: impl IntoIterator<Item = Family>) -> Family {
    let both = |a: &Option<State>, b: &Option<State>| {
        let mut all = a.clone()?;
        let mut updates = b.clone()?.into_iter();
        updates
            .all(|(at, value)| *all.entry(at).or_insert(value.clone()) == value)
            .then_some(all)
    };
    families
        .into_iter()
        .fold([Some(State::new())].into(), |so_far, next| {
            so_far
                .iter()
                .flat_map(|a| next.iter().map(|b| both(a, b)))
                .collect()
        })
}

fn is_allowed(function: &str, value: &Value) -> bool {
    match (function, value) {
        ("x" | "f", Value::Int(number)) => (0..=3).contains(number),
        ("t", Value::Coin(inner)) => matches!(**inner, Value::Int(0..=2)),
        _ => function != "x",
    }
}

fn read(state: &State, location: Location) -> Value {
    state.get(&location).cloned().unwrap_or(unset(location.0))
}

fn unset(function: &str) -> Value {
    match function {
        "b" | "r" => Value::Bool(false),
        _ => Value::Undef,
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Undef => f.write_str("undef"),
            Value::Bool(truth) => truth.fmt(f),
            Value::Int(number) => number.fmt(f),
            Value::Blank => f.write_str("blank"),
            Value::Coin(inner) => write!(f, "coin({inner})"),
            Value::Set(all) => write!(f, "{{{}}}", joined(all, ", ")),
            Value::List(all) => write!(f, "[{}]", joined(all, ", ")),
        }
    }
}
