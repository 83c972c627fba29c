use super::Writer;

/// A type without its ranges and capacities.
#[derive(Clone, PartialEq)]
pub enum Ty {
    Bool,
    Int,
    Str,
    Enum,
    Struct,
    Tree,
    Option(Box<Ty>),
    Pair(Box<Ty>, Box<Ty>),
    Array(Box<Ty>),
    List(Box<Ty>),
    Set(Box<Ty>),
    Map(Box<Ty>, Box<Ty>),
}

impl Writer<'_> {
    pub fn ty(&mut self, depth: u32) -> Ty {
        let kind = self.rng.u32(0..if depth == 0 { 10 } else { 26 });
        let mut part = || Box::new(self.ty(depth - 1));
        match kind {
            0..=3 => Ty::Int,
            4 | 5 => Ty::Bool,
            6 | 7 => Ty::Enum,
            8 => Ty::Struct,
            9 if depth == 0 => Ty::Tree,
            9 => Ty::Str,
            10 | 11 => Ty::Option(part()),
            12 | 13 => Ty::Pair(part(), part()),
            14..=16 => Ty::Array(part()),
            17..=19 => Ty::List(part()),
            20..=22 => Ty::Set(part()),
            _ => Ty::Map(part(), part()),
        }
    }

    /// The type with some bounds, and whether it then has only a few values.
    pub fn declared(&mut self, ty: &Ty) -> (String, bool) {
        let mut part = |part: &Ty| self.declared(part).0;
        match ty {
            Ty::Bool => ("bool".into(), true),
            Ty::Int => {
                let range = self.one_of(&["0..3", "0..3", "0..=3", "-1..=2", "-2..6", "int"]);
                (range.into(), range != "int")
            }
            Ty::Str => ("str".into(), false),
            Ty::Enum => ("E".into(), true),
            Ty::Struct => ("P".into(), false),
            Ty::Tree => ("Tree".into(), false),
            Ty::Option(inner) => {
                let (inner, is_small) = self.declared(inner);
                (format!("Option<{inner}>"), is_small)
            }
            Ty::Pair(a, b) => (format!("({}, {})", part(a), part(b)), false),
            Ty::Array(element) => (format!("[{}; 3]", part(element)), **element == Ty::Bool),
            Ty::List(element) => (
                format!(
                    "List<{}{}>",
                    part(element),
                    self.one_of(&[", 2", ", 3", ", 3", ""])
                ),
                false,
            ),
            Ty::Set(element) => (format!("Set<{}>", part(element)), **element == Ty::Bool),
            Ty::Map(key, value) => (format!("Map<{}, {}>", part(key), part(value)), false),
        }
    }

    /// A constant that fits however the type is bounded, and from which the type can be inferred.
    pub fn plain(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Bool => self.rng.bool().to_string(),
            Ty::Int => self.rng.u32(0..3).to_string(),
            Ty::Str => self.one_of(&["\"a\"", "\"b\""]).into(),
            Ty::Enum => self.one_of(&["A", "B(1)", "C(true, 2)"]).into(),
            Ty::Struct => format!(
                "(P {{ n: {}, e: {} }})",
                self.plain(&Ty::Int),
                self.plain(&Ty::Enum)
            ),
            Ty::Tree => self.one_of(&["Leaf", "Node(Leaf, 1, Leaf)"]).into(),
            Ty::Option(inner) if self.chance(2) => format!(
                "(if true {{ None }} else {{ Some({}) }})",
                self.plain(inner)
            ),
            Ty::Option(inner) => format!("Some({})", self.plain(inner)),
            Ty::Pair(a, b) => format!("({}, {})", self.plain(a), self.plain(b)),
            Ty::Array(element) => format!("[{}; 3]", self.plain(element)),
            Ty::List(element) => format!(
                "list[{}]{}",
                self.plain(element),
                self.one_of(&["", "", ".rest()"])
            ),
            Ty::Set(element) => format!("set[{}, {}]", self.plain(element), self.plain(element)),
            Ty::Map(key, value) => format!("map[{} => {}]", self.plain(key), self.plain(value)),
        }
    }
}
