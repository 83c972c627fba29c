//! Random systems, as trees and as text.

use fastrand::Rng;
use std::fmt::{self, Display, Formatter};

/// `x`, `y` and `z` are `0..=2`, `i` is `0..=3`, and `o` is `Option<0..=2>`.
pub const VARIABLES: [&str; 5] = ["x", "y", "z", "i", "o"];
pub const GATES: [&str; 3] = ["A", "B", "tau"];
const Z: usize = 2;
pub const I: usize = 3;
pub const O: usize = 4;

pub enum Behaviour {
    /// The action of each state.
    Process(Vec<Vec<Action>>),
    Parallel(Box<[Behaviour; 2]>, Vec<usize>),
    Hide(usize, Box<Behaviour>),
}

pub enum Action {
    Assign(Vec<(usize, Expr)>),
    Any(usize, Expr),
    Reset(usize),
    Communicate(usize, Vec<Offer>),
    To(usize),
    Select(Vec<Vec<Action>>),
    Case(Expr, Vec<(Pattern, Vec<Action>)>),
    While(Expr, Vec<Action>),
    /// Over `i`, from 1.
    For(Expr, Vec<Action>),
}

pub enum Offer {
    Send(Expr),
    Receive(Pattern),
}

pub enum Pattern {
    Variable(usize),
    /// `any 0..=1`.
    Bit,
    Equal(Expr),
    Some(Box<Pattern>),
    Where(Box<Pattern>, Expr),
}

pub enum Expr {
    Bool(bool),
    Number(i64),
    Variable(usize),
    None,
    Some(Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
}

struct Generator<'a> {
    rng: &'a mut Rng,
    states: usize,
}

pub fn system(rng: &mut Rng, processes: usize) -> Behaviour {
    let inner = if processes == 1 {
        let states = rng.usize(2..=4);
        let mut generator = Generator { rng, states };
        let start = vec![(0, Expr::Number(0)), (1, Expr::Number(1)), (O, Expr::None)];
        let mut actions = vec![vec![Action::Assign(start), Action::To(1)]];
        actions.extend((1..states).map(|_| {
            let branches = (0..generator.rng.usize(1..=3)).map(|_| generator.before(2));
            vec![Action::Select(branches.collect())]
        }));
        Behaviour::Process(actions)
    } else {
        let left = rng.usize(1..processes);
        let sides = [left, processes - left].map(|count| system(rng, count));
        Behaviour::Parallel(sides.into(), (0..2).filter(|_| rng.bool()).collect())
    };
    match rng.u8(..8) {
        0 => Behaviour::Hide(rng.usize(..2), inner.into()),
        _ => inner,
    }
}

fn binary(op: &'static str, left: Expr, right: Expr) -> Expr {
    Expr::Binary(op, Box::new([left, right]))
}

fn when(test: Expr, then: Vec<Action>, otherwise: Vec<Action>) -> Action {
    let arms = [(true, then), (false, otherwise)];
    let arms = arms.map(|(truth, body)| (Pattern::Equal(Expr::Bool(truth)), body));
    Action::Case(test, arms.into())
}

impl Generator<'_> {
    /// Any action, which may communicate.
    fn before(&mut self, depth: u32) -> Vec<Action> {
        let count = self.rng.usize(..3);
        let mut actions: Vec<Action> = (0..count).map(|_| self.silent(depth)).collect();
        match self.rng.u8(..12) {
            0 | 1 => actions.push(self.jump()),
            2 if depth > 0 => {
                let leaving = self.communication();
                let test = self.test();
                actions.push(when(test, leaving, Vec::new()));
                actions.extend(self.before(depth - 1));
            }
            3 if depth > 0 => {
                let ways = vec![vec![self.assignment()], self.before(depth - 1)];
                actions.push(Action::While(self.test(), vec![Action::Select(ways)]));
                actions.extend(self.before(depth - 1));
            }
            _ => actions.extend(self.communication()),
        }
        actions
    }

    fn silent(&mut self, depth: u32) -> Action {
        match self.rng.u8(..if depth > 0 { 12 } else { 5 }) {
            0..=3 => self.assignment(),
            4 => Action::Any(self.rng.usize(..2), self.test()),
            5 => Action::Select(vec![vec![self.silent(depth - 1)], vec![self.jump()]]),
            6 | 7 => Action::While(self.test(), vec![self.silent(depth - 1)]),
            8 => Action::For(self.number(), vec![self.silent(depth - 1)]),
            9 => {
                let guard = binary("<>", Expr::Variable(0), self.number());
                let some = Pattern::Some(Pattern::Variable(0).into());
                let arms = vec![
                    (Pattern::Where(some.into(), guard), vec![self.silent(0)]),
                    (Pattern::Equal(Expr::None), vec![]),
                    (Pattern::Some(Pattern::Bit.into()), vec![self.jump()]),
                ];
                Action::Case(Expr::Variable(O), arms)
            }
            _ => {
                let (test, then) = (self.test(), vec![self.silent(depth - 1)]);
                when(test, then, Vec::new())
            }
        }
    }

    /// With all that must follow it.
    fn communication(&mut self) -> Vec<Action> {
        let gate = self.rng.usize(..5) / 2;
        let offers = match self.rng.u8(..10) {
            _ if GATES[gate] == "tau" => Vec::new(),
            0 => Vec::new(),
            1 => vec![self.offer(0), self.offer(1)],
            2 => vec![Offer::Send(self.option())],
            3 => vec![Offer::Receive(match self.rng.bool() {
                true => Pattern::Variable(O),
                false => Pattern::Some(Pattern::Variable(1).into()),
            })],
            _ => {
                let variable = self.rng.usize(..3);
                vec![self.offer(variable)]
            }
        };
        let mut actions = vec![Action::Communicate(gate, offers)];
        match self.rng.u8(..7) {
            0 | 1 => actions.push(self.assignment()),
            2 => actions.push(Action::Reset(Z)),
            3 => actions.push(Action::Any(1, Expr::Bool(true))),
            4 => {
                let (test, then, otherwise) = (self.test(), self.jump(), self.assignment());
                actions.push(when(test, vec![then], vec![otherwise]));
            }
            _ => {}
        }
        actions.push(self.jump());
        actions
    }

    fn offer(&mut self, variable: usize) -> Offer {
        let own = Pattern::Variable(variable);
        Offer::Receive(match self.rng.u8(..8) {
            0..=2 => return Offer::Send(self.value()),
            3 => Pattern::Bit,
            4 => Pattern::Equal(Expr::Number(self.rng.i64(0..4))),
            5 => {
                let other = self.number();
                Pattern::Where(own.into(), binary("<=", Expr::Variable(variable), other))
            }
            _ => own,
        })
    }

    fn jump(&mut self) -> Action {
        Action::To(self.rng.usize(1..self.states))
    }

    fn assignment(&mut self) -> Action {
        Action::Assign(match self.rng.u8(..6) {
            0 => vec![(O, self.option())],
            1 => vec![(0, Expr::Variable(1)), (1, self.value())],
            _ => vec![(self.rng.usize(..2), self.value())],
        })
    }

    fn option(&mut self) -> Expr {
        match self.rng.u8(..3) {
            0 => Expr::None,
            _ => Expr::Some(self.value().into()),
        }
    }

    /// Now and then it leaves its range.
    fn value(&mut self) -> Expr {
        let sum = binary("+", self.number(), self.number());
        match self.rng.u8(..20) {
            0 => sum,
            1..=6 => self.number(),
            _ => binary("mod", sum, Expr::Number(3)),
        }
    }

    fn number(&mut self) -> Expr {
        match self.rng.bool() {
            true => Expr::Number(self.rng.i64(0..3)),
            false => Expr::Variable(self.rng.usize(..2)),
        }
    }

    fn test(&mut self) -> Expr {
        let op = ["=", "<>", "<="][self.rng.usize(..3)];
        binary(op, Expr::Variable(self.rng.usize(..2)), self.number())
    }
}

impl Behaviour {
    /// Its processes are `P0`, `P1` and so on, from left to right.
    pub fn text(&self) -> String {
        let mut processes = Vec::new();
        let system = self.write(&mut processes);
        format!("{}system {system} end system\n", processes.concat())
    }

    fn write(&self, processes: &mut Vec<String>) -> String {
        match self {
            Behaviour::Hide(gate, inner) => {
                format!("(hide {} in {})", GATES[*gate], inner.write(processes))
            }
            Behaviour::Parallel(sides, shared) => {
                let [left, right] = sides.each_ref().map(|side| side.write(processes));
                let gates = joined(shared.iter().map(|&gate| GATES[gate]), ", ");
                format!("({left} |[{gates}]| {right})")
            }
            Behaviour::Process(states) => {
                let name = format!("P{}", processes.len());
                let states = states.iter().enumerate();
                let states = states.map(|(at, it)| format!("  from S{at} {}\n", block(it)));
                processes.push(format!(
                    "process {name} [A, B] is\n  var x, y, z: 0..=2, i: 0..=3, o: Option<0..=2>\n{}end process\n",
                    joined(states, "")
                ));
                name
            }
        }
    }
}

fn joined(parts: impl IntoIterator<Item = impl Display>, between: &str) -> String {
    Vec::from_iter(parts.into_iter().map(|part| part.to_string())).join(between)
}

fn block(actions: &[Action]) -> String {
    match actions {
        [] => "null".into(),
        _ => joined(actions, "; "),
    }
}

impl Display for Action {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Action::Assign(pairs) => {
                let targets = joined(pairs.iter().map(|it| VARIABLES[it.0]), ", ");
                write!(
                    f,
                    "{targets} := {}",
                    joined(pairs.iter().map(|it| &it.1), ", ")
                )
            }
            Action::Any(at, guard) => write!(f, "{} := any 0..=2 where {guard}", VARIABLES[*at]),
            Action::Reset(at) => write!(f, "reset {}", VARIABLES[*at]),
            Action::Communicate(gate, offers) => {
                write!(f, "{}{}", GATES[*gate], joined(offers, ""))
            }
            Action::To(state) => write!(f, "to S{state}"),
            Action::Select(ways) => {
                write!(
                    f,
                    "select {} end",
                    joined(ways.iter().map(|it| block(it)), " [] ")
                )
            }
            Action::Case(value, arms) => {
                let arms = arms
                    .iter()
                    .map(|(pattern, it)| format!("{pattern} -> {}", block(it)));
                write!(f, "case {value} is {} end case", joined(arms, " | "))
            }
            Action::While(test, body) => write!(f, "while {test} do {} end", block(body)),
            Action::For(last, body) => write!(f, "for i in 1..{last} do {} end", block(body)),
        }
    }
}

impl Display for Offer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Offer::Send(value) => write!(f, " !{value}"),
            Offer::Receive(pattern) => write!(f, " ?{pattern}"),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Variable(at) => f.write_str(VARIABLES[*at]),
            Pattern::Bit => f.write_str("any 0..=1"),
            Pattern::Equal(value) => value.fmt(f),
            Pattern::Some(inner) => write!(f, "Some({inner})"),
            Pattern::Where(inner, guard) => write!(f, "{inner} where {guard}"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Bool(truth) => truth.fmt(f),
            Expr::Number(number) => number.fmt(f),
            Expr::Variable(at) => f.write_str(VARIABLES[*at]),
            Expr::None => f.write_str("None"),
            Expr::Some(inner) => write!(f, "Some({inner})"),
            Expr::Binary(op, sides) => write!(f, "({} {op} {})", sides[0], sides[1]),
        }
    }
}
