//! Writes random `.mcs` models.

mod expr;
mod graph;
mod loose;
mod stmt;
mod types;

pub use graph::{graph_model, wide_model};
pub use loose::loose_model;

use fastrand::Rng;
use types::Ty;

const COMMON: &str = "\
enum E { A, B(0..2), C(bool, 0..3) }
struct P { n: 0..3, e: E }
enum Tree { Leaf, Node(Tree, int, Tree) }
fn size(t: Tree) -> int { match t { Leaf => 0, Node(l, _, r) => size(l) + 1 + size(r) } }
fn small(t: Tree) -> Tree { if size(t) > 2 { Leaf } else { t } }
fn or_else<T>(x: Option<T>, other: T) -> T { match x { Some(y) => y, None => other } }
fn down(n: int) -> int { if n <= 0 || n > 9 { 0 } else { 1 + down(n - 2) } }
";

struct Writer<'r> {
    rng: &'r mut Rng,
    /// What can be read, and whether it can be assigned.
    names: Vec<(String, Ty, bool)>,
    functions: Vec<(String, Ty, Ty)>,
    procedures: Vec<(String, Ty)>,
    context: stmt::Context,
    loops: usize,
    counter: usize,
}

/// A model that uses every kind of data and statement.
pub fn data_model(rng: &mut Rng) -> String {
    let mut writer = Writer {
        rng,
        names: Vec::new(),
        functions: Vec::new(),
        procedures: Vec::new(),
        context: stmt::Context::Function,
        loops: 0,
        counter: 0,
    };
    let mut text = COMMON.to_owned();
    for i in 0..writer.rng.usize(2..5) {
        let ty = if i == 0 { Ty::Int } else { writer.ty(2) };
        let (name, (declared, is_small)) = (writer.fresh("v"), writer.declared(&ty));
        let initial = if is_small && writer.chance(3) {
            "any".into()
        } else {
            writer.plain(&ty)
        };
        text += &format!("var {name}: {declared} = {initial};\n");
        writer.names.push((name, ty, true));
    }
    for _ in 0..writer.rng.usize(0..3) {
        text += &writer.function();
    }
    for _ in 0..writer.rng.usize(0..3) {
        text += &writer.procedure();
    }
    for _ in 0..writer.rng.usize(2..5) {
        text += &writer.behaviour();
    }
    for kind in ["invariant", "reachable", "invariant"] {
        text += &format!(
            "{kind} {}: {};\n",
            writer.fresh("q"),
            writer.expr(&Ty::Bool, 3)
        );
    }
    text
}

impl Writer<'_> {
    fn chance(&mut self, one_in: u32) -> bool {
        self.rng.u32(0..one_in) == 0
    }

    fn one_of<'a>(&mut self, words: &[&'a str]) -> &'a str {
        words[self.rng.usize(0..words.len())]
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.counter += 1;
        format!("{prefix}{}", self.counter)
    }

    /// Writes something with one more name in scope, and gives that name too.
    fn with_name(&mut self, ty: &Ty, write: impl FnOnce(&mut Self) -> String) -> (String, String) {
        let (name, outer) = (self.fresh("x"), self.names.len());
        self.names.push((name.clone(), ty.clone(), false));
        let text = write(self);
        self.names.truncate(outer);
        (name, text)
    }

    fn function(&mut self) -> String {
        self.context = stmt::Context::Function;
        let (name, from, to) = (self.fresh("f"), self.ty(1), self.ty(1));
        let (param, body) = self.with_name(&from, |w| {
            let start = w.statements(2);
            let early = format!(
                "if {} {{ return {}; }}",
                w.expr(&Ty::Bool, 1),
                w.expr(&to, 1)
            );
            format!("{start} {early} {}", w.expr(&to, 2))
        });
        let text = format!(
            "fn {name}({param}: {}) -> {} {{ {body} }}\n",
            self.declared(&from).0,
            self.declared(&to).0
        );
        self.functions.push((name, from, to));
        text
    }

    fn procedure(&mut self) -> String {
        self.context = stmt::Context::Action;
        let name = self.fresh("p");
        if self.chance(3) {
            let (n, body) = self.with_name(&Ty::Int, |w| w.block(1));
            self.procedures.push((name.clone(), Ty::Int));
            return format!(
                "proc {name}({n}: int) {{ if {n} > 0 && {n} < 3 {{ {name}({n} - 1); }} {body} }}\n"
            );
        }
        let from = self.ty(1);
        let (param, body) = self.with_name(&from, |w| {
            format!("if {} {{ return; }} {}", w.expr(&Ty::Bool, 1), w.block(2))
        });
        let text = format!(
            "proc {name}({param}: {}) {{ {body} }}\n",
            self.declared(&from).0
        );
        self.procedures.push((name, from));
        text
    }

    fn behaviour(&mut self) -> String {
        let is_process = self.chance(4);
        self.context = if is_process {
            stmt::Context::Process
        } else {
            stmt::Context::Action
        };
        let outer = self.names.len();
        let kinds = [
            ("0..2", Ty::Int),
            ("bool", Ty::Bool),
            ("1..=2", Ty::Int),
            ("E", Ty::Enum),
        ];
        let params: Vec<String> = (0..self.rng.usize(0..if is_process { 2 } else { 3 }))
            .map(|_| {
                let (declared, ty) =
                    kinds[self.rng.usize(0..kinds.len() - usize::from(is_process))].clone();
                let name = self.fresh("a");
                self.names.push((name.clone(), ty, false));
                format!("{name}: {declared}")
            })
            .collect();
        let head = format!("{}({})", self.fresh("b"), params.join(", "));
        let fairness = self.one_of(&["", "", "fair ", "strong fair "]);
        let text = if is_process {
            let body = format!(
                "{} yield; {} {}",
                self.statements(2),
                self.statements(2),
                self.assignment()
            );
            // Assigning a part of a local must not count as assigning all of it.
            let body = format!(
                "let mut pair = [v1, 1]; {body}{}",
                self.one_of(&["", " pair[1] = 0; v1 = pair[0];"])
            );
            let body = if self.chance(2) {
                format!("loop {{ {body} }}")
            } else {
                body
            };
            format!("{fairness}process {head} {{ {body} }}\n")
        } else {
            format!(
                "{fairness}action {head} {{ {} {} }}\n",
                self.statements(2),
                self.assignment()
            )
        };
        self.names.truncate(outer);
        text
    }
}
