//! What a name stands for: all that other definitions, here or in other modules, know of it.

use crate::ast::Fixity;
use crate::types::{Head, Scheme, Ty};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Entity {
    /// An alias, or a type of its own. Its parameters are the generics of `ty`.
    Type {
        params: usize,
        ty: Ty,
    },
    Function(Function),
    /// The result of its scheme is the empty tuple.
    Rule(Scheme, Effects),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub scheme: Scheme,
    pub fixity: Option<Fixity>,
    pub kind: Kind,
    /// The external functions that its table or its initial value is made from. With any, it is a
    /// variable that the entry declares, as only that knows where their values are kept.
    pub parameters: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Primitive,
    /// With its position in its type, whose constructors are in the order of their names.
    Constructor(u32),
    Static,
    /// Static, with no argument and one type, so that the manifest can set it.
    Constant,
    /// Static, and given by `MAP_TO_FUN` or `SET_TO_REL`.
    Table,
    Derived(Effects),
    Dynamic(Option<Values>),
    External(Option<Values>),
}

/// How a finiteness constraint gives the values that it allows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Values {
    Set,
    /// By the two ends, so that they are never listed.
    Interval,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Effects {
    /// The dynamic functions that it may update and the external ones that it may read. For each, a
    /// step keeps a map of what has happened so far, which calls pass on and give back.
    pub cells: BTreeSet<String>,
    /// The external functions of no argument that it reads whatever happens.
    pub certain: BTreeSet<String>,
}

/// How the locations of a function are stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    /// As its one value.
    Single,
    /// As the set where it is true.
    Relation,
    /// As a map, with no entry where it is unset.
    Map,
}

impl Entity {
    pub fn noun(&self) -> &'static str {
        let function = match self {
            Entity::Type { .. } => return "a type",
            Entity::Rule(..) => return "a rule",
            Entity::Function(function) => function,
        };
        match function.kind {
            Kind::Primitive => "a primitive function",
            Kind::Constructor(_) => "a constructor",
            Kind::Static | Kind::Constant | Kind::Table => "a static function",
            Kind::Derived(_) => "a derived function",
            Kind::Dynamic(_) => "a dynamic function",
            Kind::External(_) => "an external function",
        }
    }

    pub fn function(&self) -> Option<&Function> {
        match self {
            Entity::Function(function) => Some(function),
            _ => None,
        }
    }

    /// Whether a pattern can test for it.
    pub fn is_constructor(&self, name: &str) -> bool {
        self.function().is_some_and(|function| match function.kind {
            Kind::Primitive => ["true", "false", "undef", "nil", "::"].contains(&name),
            _ => matches!(function.kind, Kind::Constructor(_)),
        })
    }
}

impl Storage {
    pub fn of(scheme: &Scheme) -> Storage {
        match (scheme.argument.is_unit(), scheme.result.is(&Head::Bool)) {
            (true, _) => Storage::Single,
            (false, true) => Storage::Relation,
            (false, false) => Storage::Map,
        }
    }
}
