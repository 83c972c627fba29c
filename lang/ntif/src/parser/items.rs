//! Imports, processes and the system.

use super::Parser;
use crate::ast::{Behaviour, File, Ident, Process, State, Type};
use crate::lexer::Kind;
use mcspec_front::UsePath;

impl Parser<'_> {
    pub(super) fn file(&mut self) -> File {
        let mut file = File::default();
        while self.peek().kind != Kind::End {
            let start = self.at;
            if self.item(&mut file).is_some() {
                continue;
            }
            self.at = self.at.max(start + 1);
            self.skip_to(&["use", "process", "system"]);
        }
        file
    }

    fn item(&mut self, file: &mut File) -> Option<()> {
        let keyword = self.peek().span;
        if self.eat("use") {
            let Ident { name, span } = self.qualified("a module")?;
            let segments = name.split("::").map(String::from).collect();
            file.uses.push(UsePath { segments, span });
            self.expect(";")
        } else if self.eat("process") {
            file.processes.push(self.process()?);
            self.end("process", keyword, "`;`, `from` or `end process`")
        } else if self.eat("system") {
            file.systems.push((keyword, self.nested(Self::behaviour)?));
            self.end("system", keyword, "`|||`, `|[` or `end system`")
        } else if ["type", "enum", "struct", "fn", "const"].contains(&self.peek().text) {
            let help = "make it `pub` in a `.mcs` module, and `use` that module here";
            self.unexpected_with("`use`, `process` or `system`", |error| error.help(help))
        } else {
            self.unexpected("`use`, `process` or `system`")
        }
    }

    fn skip_to(&mut self, words: &[&str]) {
        while self.peek().kind != Kind::End
            && !(words.contains(&self.peek().text) && self.tokens[self.at - 1].text != "end")
        {
            self.bump();
        }
    }

    fn process(&mut self) -> Option<Process> {
        let (name, gates) = (self.name("the name of the process")?, self.gate_list()?);
        let mut variables = Vec::new();
        if self.eat("(") {
            variables = self.closed(")", Self::declaration)?.concat();
        }
        let params = variables.len();
        let condition = self.guard()?;
        self.expect("is")?;
        while self.eat("var") {
            variables.extend(self.list(Self::declaration)?.concat());
            self.eat(";");
        }
        if !self.is("from") {
            return self.unexpected("`from` and the first state");
        }
        let (mut states, mut is_broken) = (Vec::new(), false);
        while self.eat("from") {
            let state = self.state();
            is_broken = state.is_none();
            if is_broken {
                self.skip_to(&["from", "use", "process", "system"]);
            }
            states.extend(state);
        }
        (!is_broken).then_some(Process {
            name,
            gates: gates.unwrap_or_default(),
            variables,
            params,
            condition,
            states,
        })
    }

    fn state(&mut self) -> Option<State> {
        let (name, action) = (self.name("the name of a state")?, self.block()?);
        if !self.is("from") && !self.is("end") {
            return self.unexpected("`;`, `from` or `end process`");
        }
        Some(State { name, action })
    }

    fn declaration(&mut self) -> Option<Vec<(Ident, Type)>> {
        let names = self.list(|parser| parser.name("a variable"))?;
        self.expect(":")?;
        let ty = self.ty()?;
        Some(names.into_iter().map(|name| (name, ty.clone())).collect())
    }

    /// The inner `None` is for no brackets.
    fn gate_list(&mut self) -> Option<Option<Vec<Ident>>> {
        if self.eat("[") {
            return self.closed("]", |parser| parser.name("a gate")).map(Some);
        }
        Some(self.eat("[]").then(Vec::new))
    }

    /// As in LOTOS, the parallel operators group to the right, and `hide` reaches as far as it can.
    fn behaviour(&mut self) -> Option<Behaviour> {
        let left = self.operand()?;
        let shared = if self.eat("|||") {
            Some(Vec::new())
        } else if self.eat("||") {
            None
        } else if self.eat("|") {
            let Some(gates) = self.gate_list()? else {
                return self.unexpected("`[` and the shared gates");
            };
            self.expect("|")?;
            Some(gates)
        } else {
            return Some(left);
        };
        let right = self.nested(Self::behaviour)?;
        Some(Behaviour::Parallel(Box::new([left, right]), shared))
    }

    fn operand(&mut self) -> Option<Behaviour> {
        if self.eat("hide") {
            let gates = self.list(|parser| parser.name("a gate"))?;
            self.expect("in")?;
            let inner = self.nested(Self::behaviour)?;
            if self.is("end") && self.ahead(1).text == "hide" {
                self.at += 2;
            }
            return Some(Behaviour::Hide(gates, inner.into()));
        }
        if self.eat("(") {
            let inner = self.nested(Self::behaviour)?;
            return self.expect(")").map(|()| inner);
        }
        Some(Behaviour::Instance {
            process: self.name("a process")?,
            gates: self.gate_list()?,
            args: match self.eat("(") {
                true => self.closed(")", Self::expr)?,
                false => Vec::new(),
            },
        })
    }
}
