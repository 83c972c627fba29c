//! Random programs. Every integer variable is an `int(0..3)`.

use fastrand::Rng;

const GLOBALS: &str = "class Box { int(0..3)[2] cells; bool shut; }
int(0..3) a; int(0..3) b = 1; Box box;\n";

#[derive(Clone, Copy, PartialEq)]
pub enum Times {
    Looped,
    /// Where the count is a number, the body is written out that often.
    Unrolled,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    times: Times,
    locals: Vec<String>,
    /// The locals from here on are declared inside the innermost `while`.
    assignable: usize,
    has_procedure: bool,
}

pub fn program(rng: &mut Rng, times: Times) -> String {
    let mut writer = Writer {
        rng,
        times,
        locals: vec!["x0".into()],
        assignable: 0,
        has_procedure: false,
    };
    let procedure = writer.block(1);
    writer.has_procedure = true;
    let (first, rest) = (writer.value(), writer.block(3));
    let first = first.replace("x0", "2");
    format!(
        "{GLOBALS}void work(int(0..3) x0) {procedure}\nrun {{ int(0..3) x0 = {first}; {rest} }}"
    )
}

/// A walk over a random graph, of which some nodes are traps, so that few answers are 0 or 1.
pub fn walk(rng: &mut Rng) -> String {
    let mut text = format!("{GLOBALS}run {{ while (a != 3 || b < 2) {{\n");
    for node in 0..14 {
        let mut target = || match rng.u8(..8) {
            0 => "a = (a + select(0, 2)) as int(0..3);".to_owned(),
            1 => "yield;".to_owned(),
            2..5 => format!("a = {};", rng.u8(..4)),
            _ => format!("b = {};", rng.u8(..4)),
        };
        let (yes, no) = (target(), target());
        let (here, sides) = (format!("4 * a + b == {node}"), rng.u8(2..7));
        text += &format!("if ({here}) {{ if (select(1, {sides}) == 1) {yes} else {no} }} else\n");
    }
    text + "yield; } }"
}

impl Writer<'_> {
    fn block(&mut self, depth: u32) -> String {
        let outer = self.locals.len();
        let commands = Vec::from_iter((0..self.rng.u8(1..4)).map(|_| self.command(depth)));
        self.locals.truncate(outer);
        format!("{{\n{}\n}}", commands.join("\n"))
    }

    fn command(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 7 } else { 14 }) {
            0 | 1 => {
                let (name, value) = (format!("x{}", self.locals.len()), self.value());
                self.locals.push(name.clone());
                format!("int(0..3) {name} = {value};")
            }
            2 | 3 if self.assignable < self.locals.len() => {
                let local = self.rng.usize(self.assignable..self.locals.len());
                format!("x{local} = {};", self.value())
            }
            4 if self.has_procedure => format!("work({});", self.value()),
            5 => format!("box.shut = {};", self.condition()),
            ..7 => self.step(),
            7 => format!("if ({}) {}", self.condition(), self.block(inner)),
            8 | 9 => {
                let (condition, then) = (self.condition(), self.block(inner));
                format!("if ({condition}) {then} else {}", self.block(inner))
            }
            10 => format!("times ({} - 1) {}", self.value(), self.block(inner)),
            11 | 12 => {
                let (count, body) = (self.rng.usize(..4), self.block(inner));
                match self.times {
                    Times::Looped => format!("times ({count}) {body}"),
                    Times::Unrolled => body.repeat(count),
                }
            }
            _ => {
                let outer = std::mem::replace(&mut self.assignable, self.locals.len());
                let (condition, body, step) = (self.condition(), self.block(inner), self.step());
                self.assignable = outer;
                format!("while ({condition}) {{ {body} {step} }}")
            }
        }
    }

    fn step(&mut self) -> String {
        match self.rng.u8(..6) {
            0 => "yield;".to_owned(),
            _ => format!("{} = {};", self.global(), self.value()),
        }
    }

    fn global(&mut self) -> String {
        match self.rng.u8(..8) {
            0 => format!("box.cells[{} / 2]", self.atom()),
            1 => format!("box.cells[{}]", self.rng.u8(..2)),
            2..5 => "a".to_owned(),
            _ => "b".to_owned(),
        }
    }

    fn atom(&mut self) -> String {
        match self.rng.u8(..8) {
            0 => self.rng.u8(..4).to_string(),
            1 => format!("select({}, 2)", self.rng.u8(..2)),
            2 | 3 => self.global(),
            _ => self.locals[self.rng.usize(..self.locals.len())].clone(),
        }
    }

    fn value(&mut self) -> String {
        let (left, right) = (self.atom(), self.atom());
        match self.rng.u8(..12) {
            0 => format!("({left} + {right}) as int(0..3)"),
            1 => format!("(({left} - 2) / {right} + 2) as int(0..3)"),
            2 | 3 => format!("({left} + {right}) % 4"),
            4 => format!("({} ? {left} : {right})", self.condition()),
            5 | 6 => "select(0, 1)".to_owned(),
            _ => left,
        }
    }

    fn condition(&mut self) -> String {
        let (left, right) = (self.atom(), self.atom());
        match self.rng.u8(..6) {
            0 => format!("!box.shut && {left} <= {right}"),
            1 => format!("{left} == 0 || 3 / {left} > {right}"),
            2 => format!("{left} != {right}"),
            _ => format!("{left} < {right}"),
        }
    }
}
