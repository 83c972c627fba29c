use super::{Ty, Writer};

impl Writer<'_> {
    /// Integers mostly stay within `0..3`, so that most steps do not fault and few models are endless.
    pub fn expr(&mut self, ty: &Ty, depth: u32) -> String {
        let named: Vec<String> = self
            .names
            .iter()
            .filter(|name| name.1 == *ty)
            .map(|name| name.0.clone())
            .collect();
        if !named.is_empty() && self.rng.u32(0..depth * 3 + 6) < 5 {
            return named[self.rng.usize(0..named.len())].clone();
        }
        if !self.chance(3)
            && let Some(part) = self.part_of_name(ty, depth.saturating_sub(1))
        {
            return part;
        }
        match depth.checked_sub(1) {
            None => self.plain(ty),
            Some(depth) if self.chance(4) => self.of_any_type(ty, depth),
            Some(depth) => self.of_own_type(ty, depth),
        }
    }

    /// Something to range over, and the type of its elements.
    pub fn domain(&mut self, depth: u32) -> (String, Ty) {
        match (self.rng.u32(0..7), self.known_type()) {
            (0..=3, ty @ (Ty::List(_) | Ty::Set(_) | Ty::Array(_))) => {
                let (Ty::List(element) | Ty::Set(element) | Ty::Array(element)) = ty.clone() else {
                    unreachable!()
                };
                (self.expr(&ty, depth), *element)
            }
            (0..=3, ref ty @ Ty::Map(ref key, _)) => {
                (format!("{}.keys()", self.expr(ty, depth)), (**key).clone())
            }
            (4, _) => ("E".into(), Ty::Enum),
            (5, _) => (
                format!("({} % 2)..={}", self.expr(&Ty::Int, 0), self.index(0)),
                Ty::Int,
            ),
            _ => (self.one_of(&["0..3", "1..=2"]).into(), Ty::Int),
        }
    }

    pub fn index(&mut self, depth: u32) -> String {
        format!("({} % 3)", self.expr(&Ty::Int, depth))
    }

    /// Mostly the type of something in scope.
    pub fn known_type(&mut self) -> Ty {
        if self.chance(5) {
            self.ty(1)
        } else {
            self.names[self.rng.usize(0..self.names.len())].1.clone()
        }
    }

    fn part_of_name(&mut self, wanted: &Ty, depth: u32) -> Option<String> {
        let (name, ty, _) = self.names[self.rng.usize(0..self.names.len())].clone();
        Some(match &ty {
            Ty::Struct if *wanted == Ty::Int => format!("{name}.n"),
            Ty::Struct if *wanted == Ty::Enum => format!("{name}.e"),
            Ty::Pair(a, _) if **a == *wanted => format!("({name}.0)"),
            Ty::Pair(_, b) if **b == *wanted => format!("({name}.1)"),
            Ty::Array(element) if **element == *wanted => format!("{name}[{}]", self.index(depth)),
            Ty::Option(inner) if **inner == *wanted => {
                format!("or_else({name}, {})", self.plain(wanted))
            }
            Ty::List(element) if **element == *wanted => {
                let (end, other) = (
                    self.one_of(&[".first()", ".last()", "[0]", "[1]"]),
                    self.plain(wanted),
                );
                format!("(if {name}.is_empty() {{ {other} }} else {{ {name}{end} }})")
            }
            Ty::Map(key, value) if **value == *wanted && self.chance(6) => {
                format!("{name}[{}]", self.expr(key, depth))
            }
            Ty::Map(key, value) if **value == *wanted => {
                format!(
                    "or_else({name}.get({}), {})",
                    self.expr(key, depth),
                    self.plain(wanted)
                )
            }
            _ => return None,
        })
    }

    fn of_any_type(&mut self, ty: &Ty, depth: u32) -> String {
        let function = self
            .functions
            .iter()
            .find(|function| function.2 == *ty)
            .cloned();
        match (self.rng.u32(0..6), function) {
            (0..=2, Some((name, from, _))) => format!("{name}({})", self.expr(&from, depth)),
            (0 | 3, _) => {
                let subject = self.expr(&Ty::Enum, depth);
                let (n, second) = self.with_name(&Ty::Int, |w| w.expr(ty, depth));
                let (m, third) = self.with_name(&Ty::Int, |w| {
                    format!("{} => {}", w.expr(&Ty::Bool, depth), w.expr(ty, depth))
                });
                format!(
                    "(match {subject} {{ B({n}) => {second}, C(true, {m}) if {third}, _ => {} }})",
                    self.expr(ty, depth)
                )
            }
            (4, _) => {
                let bound = self.known_type();
                let value = self.expr(&bound, depth);
                let (name, rest) = self.with_name(&bound, |w| w.expr(ty, depth));
                format!("({{ let {name} = {value}; {rest} }})")
            }
            _ => {
                let [then, otherwise] = [(); 2].map(|()| self.expr(ty, depth));
                format!(
                    "(if {} {{ {then} }} else {{ {otherwise} }})",
                    self.expr(&Ty::Bool, depth)
                )
            }
        }
    }

    fn of_own_type(&mut self, ty: &Ty, depth: u32) -> String {
        let kind = self.rng.u32(0..8);
        match (ty, kind) {
            (Ty::Bool, _) => self.condition(depth),
            (Ty::Int, _) if self.chance(8) => self.number(depth),
            (Ty::Int, _) => format!("({} % 3)", self.number(depth)),
            (Ty::Enum, 0..=3) => format!("B({} % 2)", self.expr(&Ty::Int, depth)),
            (Ty::Enum, _) => format!(
                "C({}, {})",
                self.expr(&Ty::Bool, depth),
                self.expr(&Ty::Int, depth)
            ),
            (Ty::Struct, _) => format!(
                "(P {{ n: {}, ..{} }})",
                self.expr(&Ty::Int, depth),
                self.expr(ty, depth)
            ),
            (Ty::Tree, _) => format!(
                "small(Node({}, {}, Leaf))",
                self.expr(ty, depth),
                self.index(depth)
            ),
            _ => self.collection(ty, kind, depth),
        }
    }

    fn collection(&mut self, ty: &Ty, kind: u32, depth: u32) -> String {
        let operator = self.one_of(&["|", "&", "-"]);
        let mut of = |ty: &Ty| self.expr(ty, depth);
        match (ty, kind) {
            (Ty::Option(inner), _) => format!("Some({})", of(inner)),
            (Ty::Pair(a, b), _) => format!("({}, {})", of(a), of(b)),
            (Ty::Array(element), 0..=2) => format!("[{}; 3]", of(element)),
            (Ty::Array(element), _) => {
                format!("[{}, {}, {}]", of(element), of(element), of(element))
            }
            (Ty::List(element), 0 | 1) => format!("{}.take(1).append({})", of(ty), of(element)),
            (Ty::List(element), 2) => format!("{}.append({}).rest()", of(ty), of(element)),
            (Ty::List(_), 3) => format!(
                "{}.concat({}).skip({}).take(3)",
                of(ty),
                of(ty),
                of(&Ty::Int)
            ),
            (Ty::List(element), 4) => format!(
                "{}.to_list().take({} % 3)",
                of(&Ty::Set(element.clone())),
                of(&Ty::Int)
            ),
            (Ty::List(element), 5) => format!(
                "{}.values().take(2)",
                of(&Ty::Map(Ty::Int.into(), element.clone()))
            ),
            (Ty::List(element), _) => format!(
                "list[{}].take(2)",
                self.comprehension(depth, |w| w.expr(element, depth))
            ),
            (Ty::Set(element), 0 | 1) => format!("{}.with({})", of(ty), of(element)),
            (Ty::Set(element), 2) => format!("{}.without({})", of(ty), of(element)),
            (Ty::Set(_), 3) => format!("({} {operator} {})", of(ty), of(ty)),
            (Ty::Set(element), 4) => format!("{}.to_set()", of(&Ty::List(element.clone()))),
            (Ty::Set(element), 5) => format!("set[{}, {}]", of(element), of(element)),
            (Ty::Set(element), _) => format!(
                "set[{}]",
                self.comprehension(depth, |w| w.expr(element, depth))
            ),
            (Ty::Map(key, value), 0..=3) => format!("{}.put({}, {})", of(ty), of(key), of(value)),
            (Ty::Map(key, _), 4 | 5) => format!("{}.remove({})", of(ty), of(key)),
            (Ty::Map(key, value), _) => {
                format!(
                    "map[{}]",
                    self.comprehension(depth, |w| format!(
                        "{} => {}",
                        w.expr(key, depth),
                        w.expr(value, depth)
                    ))
                )
            }
            _ => self.plain(ty),
        }
    }

    fn comprehension(&mut self, depth: u32, item: impl FnOnce(&mut Self) -> String) -> String {
        let (domain, element) = self.domain(depth);
        let mut filter = String::new();
        let (name, item) = self.with_name(&element, |w| {
            filter = if w.chance(2) {
                format!(" if {}", w.expr(&Ty::Bool, depth))
            } else {
                String::new()
            };
            if w.chance(4) {
                let (inner, element) = w.domain(0);
                let (name, item) = w.with_name(&element, item);
                filter += &format!(" for {name} in {inner}");
                return item;
            }
            item(w)
        });
        format!("{item} for {name} in {domain}{filter}")
    }

    fn number(&mut self, depth: u32) -> String {
        let [a, b] = [(); 2].map(|()| self.expr(&Ty::Int, depth));
        match (self.rng.u32(0..14), self.known_type()) {
            (0..=4, ty @ (Ty::List(_) | Ty::Set(_) | Ty::Map(..))) => {
                format!("{}.len()", self.expr(&ty, depth))
            }
            (0..=4, Ty::Tree) => format!("size({})", self.expr(&Ty::Tree, depth)),
            (5, _) => format!("{}({a}, {b} - 1)", self.one_of(&["min", "max"])),
            (6, _) => format!("{}({a} - {b})", self.one_of(&["abs", "down", "-"])),
            (7, _) => format!(
                "(({a} - 3) {} {})",
                self.one_of(&["/", "%"]),
                self.one_of(&["2", "3", "-2", "-1", "5"])
            ),
            (8, _) => format!(
                "(({a} - 4) {} ({b} * 3 - {}))",
                self.one_of(&["/", "%"]),
                self.one_of(&["1", "2", "3", "4"])
            ),
            (9, _) => format!(
                "sum({})",
                self.expr(
                    &[Ty::List, Ty::Set][depth as usize % 2](Ty::Int.into()),
                    depth
                )
            ),
            (10, _) if self.chance(4) => {
                format!("({a} * 4611686018427387904 / 4611686018427387904)")
            }
            (10, _) => format!("({a} {} {b})", self.one_of(&["&", "|", "^", "<<", ">>"])),
            _ => format!("({a} {} {b})", self.one_of(&["+", "+ 1 +", "-", "*"])),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let (kind, ty) = (self.rng.u32(0..11), self.known_type());
        let operator = self.one_of(match kind {
            0..=2 => &["&&", "||", "==>", "&", "|"],
            3 | 4 => &["<", "<=", ">", ">="],
            5 | 6 => &["forall", "exists"],
            _ => &["==", "!="],
        });
        let mut of = |ty: &Ty| self.expr(ty, depth);
        match (kind, &ty) {
            (0..=2, _) => format!("(!{} {operator} {})", of(&Ty::Bool), of(&Ty::Bool)),
            (3, _) if depth > 0 => format!(
                "(({}, {}) {operator} ({}, 1))",
                of(&Ty::Int),
                of(&Ty::Int),
                of(&Ty::Int)
            ),
            (3 | 4, _) => format!("({} {operator} {})", of(&Ty::Int), of(&Ty::Int)),
            (5 | 6, _) => {
                let (domain, element) = self.domain(depth);
                let (name, body) = self.with_name(&element, |w| w.expr(&Ty::Bool, depth));
                format!("({operator} {name} in {domain}: {body})")
            }
            (7, Ty::Set(_)) => format!("{}.is_subset({})", of(&ty), of(&ty)),
            (7 | 8, Ty::List(part) | Ty::Set(part) | Ty::Map(part, _)) => {
                format!("({} in {})", of(part), of(&ty))
            }
            (7, _) => format!("({} in {}..{})", of(&Ty::Int), of(&Ty::Int), of(&Ty::Int)),
            _ => format!("({} {operator} {})", of(&ty), of(&ty)),
        }
    }
}
