//! Declarations and types.

use super::Parser;
use crate::ast::{Base, Class, File, Procedure, Range, Type, Variable};
use crate::codes;

impl Parser<'_> {
    pub(super) fn items(&mut self) -> File {
        let mut file = File::default();
        while !self.peek().text.is_empty() {
            self.or_skip(|parser| parser.item(&mut file));
        }
        if file.run.is_none() && self.errors.is_empty() {
            let error = self.error(
                codes::NOT_ONE_RUN,
                "the model has no `run`",
                self.peek().span,
            );
            self.report(error.help("end it with `run { ... }`, around the commands to carry out"));
        }
        file
    }

    pub(super) fn is_at_declaration(&self) -> bool {
        if !self.peek().is_name() {
            return matches!(self.peek().text, "int" | "bool");
        }
        let (mut distance, mut brackets) = (1, 0);
        loop {
            match self.ahead(distance).text {
                "[" => brackets += 1,
                "]" if brackets > 0 => brackets -= 1,
                "" | ";" => return false,
                _ if brackets == 0 => return self.ahead(distance).is_name(),
                _ => {}
            }
            distance += 1;
        }
    }

    /// With its `;`.
    pub(super) fn declaration(&mut self) -> Option<Variable> {
        let mut variable = self.typed_name()?;
        let help = match self.peek().text {
            "[" => Some("the length goes with the type, as in `bool[3] flags;`"),
            "," => Some("each variable has a declaration of its own"),
            "(" => Some("a procedure is `void`; a function with a value goes in an `.mcs` module"),
            _ => None,
        };
        if let Some(help) = help {
            self.report(self.expected("`;` or `=`").help(help));
            return None;
        }
        if self.eat("=") {
            variable.initial = Some(self.expr()?);
        }
        self.semicolon().map(|()| variable)
    }

    /// `(low .. high)` or `(low, high)`.
    pub(super) fn range(&mut self, between: &str) -> Option<Box<Range>> {
        if !self.eat("(") {
            let help = format!("it needs its least and greatest value, as in `(0{between}9)`");
            self.report(self.expected("`(`").help(help));
            return None;
        }
        let low = self.expr()?;
        self.expect(between)?;
        let high = self.expr()?;
        self.expect(")").map(|()| Box::new(Range { low, high }))
    }

    fn item(&mut self, file: &mut File) -> Option<()> {
        let start = self.peek().span;
        if self.eat("use") {
            let path = self.path("a module")?;
            self.semicolon()?;
            file.uses.push(path);
        } else if self.eat("class") {
            let name = self.name("the class")?;
            let fields = self.braced(Self::field)?;
            self.eat(";");
            file.classes.push(Class { name, fields });
        } else if self.eat("void") {
            file.procedures.push(Procedure {
                name: self.name("the procedure")?,
                params: self.list(Self::typed_name)?,
                body: self.braced(Self::command)?,
            });
        } else if self.eat("run") {
            let body = self.braced(Self::command)?;
            if let Some((first, _)) = file.run.replace((start, body)) {
                let error = self.error(codes::NOT_ONE_RUN, "the model has a second `run`", start);
                self.report(error.label(first.at(self.file), "the first"));
            }
        } else if self.is_at_declaration() {
            file.globals.push(self.declaration()?);
        } else {
            let error = self.expected("a class, a global variable, a procedure or `run`");
            self.report(error.note("commands go inside `run { ... }` or a procedure"));
            return None;
        }
        Some(())
    }

    fn field(&mut self) -> Option<Variable> {
        let field = self.declaration()?;
        if let Some(value) = &field.initial {
            let error = self.error(
                codes::UNEXPECTED,
                "a field takes no first value",
                value.span,
            );
            self.report(error.help("assign it at the start of `run`"));
        }
        Some(field)
    }

    fn typed_name(&mut self) -> Option<Variable> {
        Some(Variable {
            ty: self.ty()?,
            name: self.name("the variable")?,
            initial: None,
        })
    }

    fn ty(&mut self) -> Option<Type> {
        let start = self.peek().span;
        let base = if self.eat("bool") {
            Base::Bool
        } else if self.eat("int") {
            Base::Int(self.range("..")?)
        } else {
            Base::Class(self.name("a type")?)
        };
        let mut lengths = Vec::new();
        while self.eat("[") {
            lengths.push(self.expr()?);
            self.expect("]")?;
        }
        Some(Type {
            base,
            lengths,
            span: start.to(self.previous()),
        })
    }
}
