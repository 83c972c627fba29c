//! Types, and their unification.

use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::sync::Arc;

/// The most parts of one type. A few lines can define one with more parts than memory has room for.
pub const MAX_PARTS: u32 = 4000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ty {
    /// Not known yet.
    Var(u32),
    /// A parameter of the enclosing definition, by position.
    Generic(u32),
    Con(Head, Arc<[Ty]>),
    /// Of something whose error is reported. It agrees with every type.
    Error,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Head {
    Bool,
    Int,
    Float,
    Str,
    Tuple,
    List,
    Set,
    Map,
    Free(String),
}

/// The type of a function or a rule. One with no argument takes the empty tuple.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scheme {
    pub generics: Vec<Generic>,
    pub argument: Ty,
    pub result: Ty,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Generic {
    Any,
    /// Stands only for types that have `undef`.
    Undefinable,
}

#[derive(Default)]
pub struct Unifier {
    bindings: Vec<Option<Ty>>,
    /// Whether a type had more than [`MAX_PARTS`], so that some result was made up.
    pub overflowed: Cell<bool>,
}

impl Ty {
    pub fn of(head: Head, parts: impl Into<Arc<[Ty]>>) -> Ty {
        Ty::Con(head, parts.into())
    }

    pub fn plain(head: Head) -> Ty {
        Ty::of(head, [])
    }

    pub fn unit() -> Ty {
        Ty::plain(Head::Tuple)
    }

    pub fn is(&self, wanted: &Head) -> bool {
        matches!(self, Ty::Con(head, _) if head == wanted)
    }

    pub fn is_unit(&self) -> bool {
        self.is(&Head::Tuple) && self.parts().is_empty()
    }

    /// Whether it is surely no u-type.
    pub fn lacks_undef(&self) -> bool {
        self.is(&Head::Bool) || self.is(&Head::Tuple)
    }

    pub fn parts(&self) -> &[Ty] {
        match self {
            Ty::Con(_, parts) => parts,
            _ => &[],
        }
    }

    pub fn replace(&self, leaf: &mut dyn FnMut(&Ty) -> Option<Ty>) -> Ty {
        match self {
            Ty::Con(head, parts) => {
                let parts: Arc<[Ty]> = parts.iter().map(|part| part.replace(leaf)).collect();
                Ty::Con(head.clone(), parts)
            }
            _ => leaf(self).unwrap_or_else(|| self.clone()),
        }
    }

    pub fn instantiate(&self, args: &[Ty]) -> Ty {
        self.replace(&mut |leaf| match leaf {
            Ty::Generic(position) => args.get(*position as usize).cloned(),
            _ => None,
        })
    }

    /// Adds those of its variables that `found` lacks.
    pub fn variables(&self, found: &mut Vec<Ty>) {
        if matches!(self, Ty::Var(_)) && !found.contains(self) {
            found.push(self.clone());
        }
        self.parts().iter().for_each(|part| part.variables(found));
    }

    /// With each of `variables` as the generic of its position, and `rest` for any other.
    pub fn generalize(&self, variables: &[Ty], rest: &Ty) -> Ty {
        self.replace(&mut |leaf| {
            let position = variables.iter().position(|variable| variable == leaf);
            let other = || matches!(leaf, Ty::Var(_)).then(|| rest.clone());
            position.map(|at| Ty::Generic(at as u32)).or_else(other)
        })
    }

    pub fn show(&self, generics: &[Generic]) -> String {
        let (head, parts) = match self {
            Ty::Var(_) | Ty::Error => return "_".into(),
            Ty::Generic(position) => {
                let kind = generics.get(*position as usize);
                let mark = kind.filter(|&&kind| kind == Generic::Undefinable);
                let letter = char::from(b'a' + (position % 26) as u8).to_string();
                let name = letter.repeat(1 + *position as usize / 26);
                return format!("{}'{name}", mark.map_or("", |_| "'u"));
            }
            Ty::Con(head, parts) => (head, parts),
        };
        let name = match head {
            Head::Tuple if parts.is_empty() => "()",
            Head::Tuple => {
                let factor = |part: &Ty| match part.is(&Head::Tuple) && !part.is_unit() {
                    true => format!("({})", part.show(generics)),
                    false => part.show(generics),
                };
                return parts.iter().map(factor).collect::<Vec<_>>().join(" * ");
            }
            Head::Bool => "BOOL",
            Head::Int => "INT",
            Head::Float => "FLOAT",
            Head::Str => "STRING",
            Head::List => "LIST",
            Head::Set => "SET",
            Head::Map => "MAP",
            Head::Free(name) => name,
        };
        let args: Vec<String> = parts.iter().map(|part| part.show(generics)).collect();
        match args.is_empty() {
            true => name.to_owned(),
            false => format!("{name}({})", args.join(", ")),
        }
    }
}

impl Scheme {
    pub fn show(&self) -> String {
        let result = self.result.show(&self.generics);
        match self.argument.is_unit() {
            true => result,
            false => format!("{} -> {result}", self.argument.show(&self.generics)),
        }
    }
}

impl Unifier {
    pub fn fresh(&mut self) -> Ty {
        self.bindings.push(None);
        Ty::Var(self.bindings.len() as u32 - 1)
    }

    /// Follows variables as far as its outermost form.
    pub fn shallow<'a>(&'a self, mut ty: &'a Ty) -> &'a Ty {
        while let Ty::Var(var) = ty
            && let Some(bound) = &self.bindings[*var as usize]
        {
            ty = bound;
        }
        ty
    }

    pub fn resolve(&self, ty: &Ty) -> Ty {
        let mut room = MAX_PARTS;
        self.resolve_within(ty, &mut room).unwrap_or_else(|| {
            self.overflowed.set(true);
            Ty::Error
        })
    }

    pub fn unify(&mut self, a: &Ty, b: &Ty) -> bool {
        let mut room = MAX_PARTS;
        self.unify_within(a, b, &mut room)
    }

    fn resolve_within(&self, ty: &Ty, room: &mut u32) -> Option<Ty> {
        *room = room.checked_sub(1)?;
        Some(match self.shallow(ty) {
            Ty::Con(head, parts) if !parts.is_empty() => {
                let parts = parts.iter().map(|part| self.resolve_within(part, room));
                Ty::Con(head.clone(), parts.collect::<Option<_>>()?)
            }
            leaf => leaf.clone(),
        })
    }

    fn unify_within(&mut self, a: &Ty, b: &Ty, room: &mut u32) -> bool {
        let Some(left) = room.checked_sub(1) else {
            self.overflowed.set(true);
            return true;
        };
        *room = left;
        match (self.shallow(a).clone(), self.shallow(b).clone()) {
            // The newer variable is the one to be bound, which keeps chains short.
            (Ty::Var(a), Ty::Var(b)) => {
                self.bindings[a.max(b) as usize] = (a != b).then_some(Ty::Var(a.min(b)));
                true
            }
            (Ty::Var(var), other) | (other, Ty::Var(var)) => {
                let (other, mut inside) = (self.resolve(&other), Vec::new());
                other.variables(&mut inside);
                let is_finite = !inside.contains(&Ty::Var(var));
                self.bindings[var as usize] = is_finite.then_some(other);
                is_finite
            }
            (Ty::Error, other) | (other, Ty::Error) => {
                (other.parts().iter()).all(|part| self.unify_within(part, &Ty::Error, room))
            }
            (Ty::Con(head, parts), Ty::Con(other, others)) => {
                (head, parts.len()) == (other, others.len())
                    && (parts.iter().zip(others.iter())).all(|(a, b)| self.unify_within(a, b, room))
            }
            (a, b) => a == b,
        }
    }
}
