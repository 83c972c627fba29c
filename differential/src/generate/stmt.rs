use super::{Ty, Writer};

#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    Function,
    Action,
    Process,
}

impl Writer<'_> {
    /// What they declare stays in scope.
    pub fn statements(&mut self, depth: u32) -> String {
        (0..self.rng.usize(1..4))
            .map(|_| self.statement(depth))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn block(&mut self, depth: u32) -> String {
        let outer = self.names.len();
        let text = self.statements(depth);
        self.names.truncate(outer);
        text
    }

    pub fn assignment(&mut self) -> String {
        let is_target = |name: &&(String, Ty, bool)| {
            name.2 && (self.context != Context::Function || !name.0.starts_with('v'))
        };
        let targets: Vec<_> = self.names.iter().filter(is_target).cloned().collect();
        let Some((mut place, mut ty, _)) = self.rng.choice(targets) else {
            return self.declaration();
        };
        let mut guard = String::from("true");
        while !self.chance(3) {
            (place, ty) = match ty {
                Ty::Struct => (format!("{place}.e"), Ty::Enum),
                Ty::Pair(_, second) if !place.ends_with('1') => (format!("{place}.1"), *second),
                Ty::Array(element) => (format!("{place}[{}]", self.index(1)), *element),
                Ty::List(element) if self.chance(2) => {
                    guard += &format!(" && !{place}.is_empty()");
                    (
                        format!("{place}[{}]", self.one_of(&["0", "0", "1", "v1 % 2"])),
                        *element,
                    )
                }
                Ty::Map(key, value) if self.chance(2) => {
                    let key = self.expr(&key, 0);
                    guard += &format!(" && ({key} in {place} || v1 == 2)");
                    (format!("{place}[{key}]"), *value)
                }
                _ => break,
            };
        }
        let assignment = format!("{place} = {};", self.expr(&ty, 2));
        if guard == "true" {
            assignment
        } else {
            format!("if {guard} {{ {assignment} }}")
        }
    }

    fn declaration(&mut self) -> String {
        let (name, ty) = (self.fresh("l"), self.known_type());
        let annotation = if self.chance(4) {
            format!(": {}", self.declared(&ty).0)
        } else {
            String::new()
        };
        let text = format!("let mut {name}{annotation} = {};", self.expr(&ty, 2));
        self.names.push((name, ty, true));
        text
    }

    fn statement(&mut self, depth: u32) -> String {
        let is_step = self.context != Context::Function;
        match self.rng.u32(0..if depth == 0 { 12 } else { 20 }) {
            0 | 1 => self.declaration(),
            2 if is_step => format!("await {};", self.expr(&Ty::Bool, 2)),
            3 if self.chance(4) => format!(
                "assert {} || {};",
                self.expr(&Ty::Bool, 1),
                self.expr(&Ty::Bool, 1)
            ),
            4 if is_step => {
                let (name, (domain, element)) = (self.fresh("c"), self.domain(1));
                self.names.push((name.clone(), element, false));
                let filter = if self.chance(3) {
                    format!(" where {}", self.expr(&Ty::Bool, 1))
                } else {
                    String::new()
                };
                format!("choose {name} in {domain}{filter};")
            }
            5 if is_step && let Some((name, from)) = self.rng.choice(self.procedures.clone()) => {
                format!("{name}({});", self.expr(&from, 1))
            }
            6 | 7 if self.loops > 0 => format!(
                "if {} {{ {}; }}",
                self.expr(&Ty::Bool, 1),
                self.one_of(&["break", "continue"])
            ),
            8 | 9 if self.context == Context::Process => "yield;".into(),
            12..=14 => {
                let condition = self.expr(&Ty::Bool, 2);
                format!(
                    "if {condition} {{ {} }} else {{ {} }}",
                    self.block(depth - 1),
                    self.block(depth - 1)
                )
            }
            15 if is_step => format!(
                "either {{ {} }} or {{ {} }}",
                self.block(depth - 1),
                self.block(depth - 1)
            ),
            16 | 17 => {
                let (domain, element) = if is_step && self.chance(2) {
                    ("0..2".into(), Ty::Int)
                } else {
                    self.domain(1)
                };
                let domain = if domain == "E" {
                    "list[A, B(0)]".into()
                } else {
                    domain
                };
                let (name, body) = self.with_name(&element, |w| w.loop_body(depth - 1));
                format!("for {name} in {domain} {{ {body} }}")
            }
            18 => {
                let (name, bound) = (self.fresh("w"), self.index(0));
                self.names.push((name.clone(), Ty::Int, false));
                format!(
                    "let mut {name} = 0; while {name} < {bound} {{ {name} += 1; {} }}",
                    self.loop_body(depth - 1)
                )
            }
            _ => self.assignment(),
        }
    }

    fn loop_body(&mut self, depth: u32) -> String {
        self.loops += 1;
        let body = self.block(depth);
        self.loops -= 1;
        body
    }
}
