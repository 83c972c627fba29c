//! Random ASM-SL rules over fixed declarations.

use fastrand::Rng;
use std::fmt::{self, Display};

const DECLARATIONS: &str = "freetype TOKEN == { blank, coin : INT }
dynamic function x : INT with x in {0..3} initially 0
dynamic function y : INT initially 1
dynamic function b : BOOL initially false
dynamic function t : TOKEN with t in {undef, blank} union {coin (i) | i in {0..2}} initially blank
dynamic function s : {INT} initially {0}
dynamic function l : [INT] initially [2]
dynamic function f : INT -> INT with f (i) in {undef, 0, 1, 2, 3}
  initially MAP_TO_FUN {i -> i | i in {0..2}}
dynamic relation r : INT initially SET_TO_REL {1}
dynamic function g : TOKEN * INT -> TOKEN initially MAP_TO_FUN emptymap
external function e : INT with e in {0..2}
external function h : INT -> BOOL with h (i) in {false, true}";

pub struct Spec {
    /// The body of `d (p)`, and that of `Sub (p)`.
    pub derived: Term,
    pub sub: Rule,
    pub program: Rule,
}

pub enum Term {
    Int(i64),
    Variable(String),
    /// Also `if`, and the enumerations `{` and `[`.
    Apply(&'static str, Vec<Term>),
    /// `{`, `exists` or `forall`, with the item of a comprehension.
    Over(&'static str, Box<Binder>, Option<Box<Term>>),
    /// The arm for `coin` with its variable, and the one for `blank`.
    Case(Box<(Term, String, Term, Term)>),
}

pub enum Rule {
    Update(&'static str, Vec<Term>, Term),
    Block(Vec<Rule>),
    If(Term, Box<[Rule; 2]>),
    /// On a list: the variable of its head.
    Case(Term, String, Box<Rule>),
    Forall(Binder, Box<Rule>),
    Choose(Binder, Box<Rule>),
    Sub(Term),
}

pub struct Binder {
    pub variable: String,
    pub range: Term,
    pub guard: Term,
}

#[derive(Clone, Copy)]
enum Sort {
    Int,
    /// An integer that is mostly from 0 to 2.
    Small,
    Bool,
    Token,
    Set,
    List,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    /// All are integers.
    variables: Vec<String>,
    /// How many of `d` and `Sub` are defined.
    defined: usize,
}

pub fn spec(rng: &mut Rng) -> Spec {
    let mut generator = Generator {
        rng,
        variables: vec!["p".into()],
        defined: 0,
    };
    let derived = generator.term(Sort::Small, 2);
    generator.defined = 1;
    let sub = generator.rule(2);
    (generator.defined, generator.variables) = (2, Vec::new());
    let program = Rule::Block((0..3).map(|_| generator.rule(2)).collect());
    Spec {
        derived,
        sub,
        program,
    }
}

impl Generator<'_> {
    fn rule(&mut self, depth: u32) -> Rule {
        use Sort::*;
        let inner = depth.saturating_sub(1);
        match if depth == 0 { 0 } else { self.rng.u32(0..9) } {
            1 => Rule::Block((0..self.rng.u32(0..3)).map(|_| self.rule(inner)).collect()),
            2 | 3 => Rule::If(
                self.term(Bool, 2),
                [self.rule(inner), self.rule(inner)].into(),
            ),
            4 => {
                let subject = self.term(List, 1);
                let (head, body) = self.bound(|it| it.rule(inner));
                Rule::Case(subject, head, body.into())
            }
            kind @ (5 | 6) => {
                let (binder, body) = self.binder(1, |it| it.rule(inner));
                [Rule::Forall, Rule::Choose][kind as usize - 5](binder, body.into())
            }
            7 if self.defined > 1 => Rule::Sub(self.term(Small, 1)),
            _ => {
                let locations: [(_, &[Sort], _); 10] = [
                    ("x", &[], Small),
                    ("y", &[], Int),
                    ("b", &[], Bool),
                    ("t", &[], Token),
                    ("s", &[], Set),
                    ("l", &[], List),
                    ("f", &[Small], Small),
                    ("f", &[Int], Int),
                    ("r", &[Small], Bool),
                    ("g", &[Token, Small], Token),
                ];
                let (name, arguments, sort) = locations[self.rng.usize(..locations.len())];
                let arguments = arguments.iter().map(|&sort| self.term(sort, 1)).collect();
                Rule::Update(name, arguments, self.term(sort, 2))
            }
        }
    }

    fn term(&mut self, sort: Sort, depth: u32) -> Term {
        use Sort::*;
        let Some(inner) = depth.checked_sub(1).filter(|_| self.rng.u32(0..5) > 0) else {
            return self.leaf(sort);
        };
        let forms: &[(&str, &[Sort])] = match (sort, self.rng.u32(0..10)) {
            (_, 0) => &[("if", &[Bool, sort, sort])],
            (Int | Token, 1) => {
                let (subject, blank) = (self.term(Token, inner), self.term(sort, inner));
                let (variable, coin) = self.bound(|it| it.term(sort, inner));
                return Term::Case(Box::new((subject, variable, coin, blank)));
            }
            (Bool, kind @ (1 | 2)) => {
                let binder = self.binder(inner, |_| ()).0.into();
                return Term::Over(["exists", "forall"][kind as usize - 1], binder, None);
            }
            (Set, 1..=3) => {
                let (binder, item) = self.binder(inner, |it| it.term(Small, inner));
                return Term::Over("{", binder.into(), Some(item.into()));
            }
            (Bool, 3) => {
                let bit = Term::Apply("mod", vec![self.term(Small, inner), Term::Int(2)]);
                return Term::Apply("h", vec![bit]);
            }
            (Small, 1 | 2) if self.defined > 0 => &[("d", &[Small])],
            (Small, 3) => &[("f", &[Small])],
            (Small, _) => return Term::Apply("mod", vec![self.term(Int, inner), Term::Int(3)]),
            (Int, _) => &[
                ("+", &[Int, Small]),
                ("-", &[Small, Int]),
                ("*", &[Small, Small]),
                ("div", &[Int, Int]),
                ("mod", &[Int, Int]),
                ("card", &[Set]),
                ("length", &[List]),
                ("hd", &[List]),
            ],
            (Bool, _) => &[
                ("and", &[Bool, Bool]),
                ("or", &[Bool, Bool]),
                ("=>", &[Bool, Bool]),
                ("not", &[Bool]),
                ("=", &[Int, Int]),
                ("=", &[Token, Token]),
                ("=", &[List, List]),
                ("<", &[Int, Int]),
                ("<", &[Set, Set]),
                ("member", &[Int, Set]),
                ("r", &[Small]),
            ],
            (Token, _) => &[("coin", &[Small]), ("g", &[Token, Small])],
            (Set, _) => &[
                ("union", &[Set, Set]),
                ("\\", &[Set, Set]),
                ("{", &[Small, Small]),
            ],
            (List, _) => &[("::", &[Small, List]), ("tl", &[List]), ("[", &[Small])],
        };
        let (name, sorts) = forms[self.rng.usize(..forms.len())];
        Term::Apply(
            name,
            sorts.iter().map(|&sort| self.term(sort, inner)).collect(),
        )
    }

    fn leaf(&mut self, sort: Sort) -> Term {
        let names: &[&str] = match (sort, self.rng.u32(0..12)) {
            (Sort::Int | Sort::Small, 0..4) if !self.variables.is_empty() => {
                return Term::Variable(
                    self.variables[self.rng.usize(..self.variables.len())].clone(),
                );
            }
            (Sort::Int, 4 | 5) => return Term::Int(self.rng.i64(-3..5)),
            (Sort::Small, 4 | 5) => return Term::Int(self.rng.i64(0..3)),
            (Sort::Int | Sort::Token, 6) => &["undef"],
            (Sort::Int, _) => &["x", "y", "e"],
            (Sort::Small, _) => &["x", "e"],
            (Sort::Bool, _) => &["b", "b", "true", "false"],
            (Sort::Token, _) => &["t", "blank"],
            (Sort::Set, 0..6) => {
                return Term::Apply("..", vec![Term::Int(0), self.leaf(Sort::Small)]);
            }
            (Sort::Set, 6) => return Term::Apply("..", vec![Term::Int(-5), Term::Int(3)]),
            (Sort::Set, _) => &["s"],
            (Sort::List, _) => &["l", "l", "nil"],
        };
        Term::Apply(names[self.rng.usize(..names.len())], Vec::new())
    }

    fn binder<T>(&mut self, depth: u32, body: impl FnOnce(&mut Self) -> T) -> (Binder, T) {
        let range = self.term(Sort::Set, depth);
        let (variable, (guard, body)) = self.bound(|it| (it.term(Sort::Bool, depth), body(it)));
        let binder = Binder {
            variable,
            range,
            guard,
        };
        (binder, body)
    }

    /// Names come again, so some hide others.
    fn bound<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (String, T) {
        let name = format!("v{}", self.rng.u32(0..3));
        self.variables.push(name.clone());
        let body = body(self);
        self.variables.pop();
        (name, body)
    }
}

pub fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let shown: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    shown.join(separator)
}

impl Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{DECLARATIONS}")?;
        writeln!(f, "derived function d (p) == {}", self.derived)?;
        writeln!(f, "transition Sub (p) == {}", self.sub)?;
        writeln!(f, "transition Program == {}", self.program)
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Int(number) => write!(f, "({number})"),
            Term::Variable(name) => f.write_str(name),
            Term::Apply(name, args) => match (*name, &args[..]) {
                (_, []) => f.write_str(name),
                ("if", [guard, a, b]) => write!(f, "if {guard} then {a} else {b} endif"),
                ("{", _) => write!(f, "{{{}}}", joined(args, ", ")),
                ("[", _) => write!(f, "[{}]", joined(args, ", ")),
                ("..", [low, high]) => write!(f, "{{{low}..{high}}}"),
                ("g" | "member", _) | (_, [_]) => write!(f, "{name} ({})", joined(args, ", ")),
                _ => write!(f, "({})", joined(args, &format!(" {name} "))),
            },
            Term::Over(_, binder, Some(item)) => write!(f, "{{{item} | {binder}}}"),
            Term::Over(word, it, None) => {
                write!(f, "({word} {} in {} : {})", it.variable, it.range, it.guard)
            }
            Term::Case(parts) => {
                let (subject, variable, coin, blank) = &**parts;
                write!(
                    f,
                    "case {subject} of coin ({variable}) : {coin} ; blank : {blank} endcase"
                )
            }
        }
    }
}

impl Display for Binder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} in {} with {}", self.variable, self.range, self.guard)
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Rule::Update(name, args, value) if args.is_empty() => write!(f, "{name} := {value}"),
            Rule::Update(name, args, value) => {
                write!(f, "{name} ({}) := {value}", joined(args, ", "))
            }
            Rule::Block(rules) => write!(f, "block\n{}\nendblock", joined(rules, "\n")),
            Rule::If(guard, arms) => {
                write!(f, "if {guard}\nthen {}\nelse {}\nendif", arms[0], arms[1])
            }
            Rule::Case(list, head, body) => {
                write!(f, "case {list} of {head} :: _ :\n{body}\nendcase")
            }
            Rule::Forall(binder, body) => write!(f, "do forall {binder}\n{body}\nenddo"),
            Rule::Choose(binder, body) => write!(f, "choose {binder}\n{body}\nendchoose"),
            Rule::Sub(argument) => write!(f, "Sub ({argument})"),
        }
    }
}
