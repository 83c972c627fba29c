//! What a module shows to the modules that use it.
//!
//! It holds no span, body, default value or property, so editing one of those leaves it equal.
//! Every [`Path`] and [`Scope`] in it is as seen from the module itself.

use crate::module::{Data, ModuleId, Path, Scope, TypeExpr};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Interface {
    /// The public types, and also the private parameters (which can be set) and the private
    /// structs and enums (which a public signature may mention).
    pub types: BTreeMap<String, Declared<TypeItem>>,
    /// The public values, and also the private constants (which can be set).
    pub values: BTreeMap<String, Declared<ValueItem>>,
    /// The other private items, so that an error can tell "private" from "missing".
    pub private: BTreeSet<(String, ItemKind)>,
    /// What it passes on from other modules, by the name that it gives to each.
    pub reexports: BTreeSet<(String, Reexport)>,
    /// The modules whose shared copy it uses.
    pub uses: BTreeSet<ModuleId>,
    /// Its own instances, by alias.
    pub instances: BTreeMap<String, Instance>,
    /// Whether it, or a module that it uses, has a variable, a behaviour, an `init` or an instance.
    pub has_state: bool,
    /// In place of the above, for a language whose types are not the IR's.
    pub foreign: Foreign,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Foreign {
    /// Each name that it defines, in order, with its declaration as that language writes it.
    pub signatures: Vec<(String, String)>,
    /// For that language's front end alone.
    pub encoded: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Declared<T> {
    pub visibility: Visibility,
    pub item: T,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Visibility {
    Private,
    Public,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TypeItem {
    Parameter,
    Alias {
        generics: usize,
        ty: TypeExpr,
    },
    Data {
        generics: usize,
        data: Data,
        identity: Identity,
    },
}

/// Which copies of a module agree on one of its structs or enums.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Identity {
    /// It mentions no constant or parameter of its module, so it is one type in all of them.
    Common,
    PerInstance,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ValueItem {
    Constant {
        ty: TypeExpr,
        /// It has no default.
        required: bool,
    },
    Variable(TypeExpr),
    Function(Signature),
    Procedure(Signature),
    Process {
        params: Vec<TypeExpr>,
        /// The names of the places where it can rest.
        yields: BTreeSet<String>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    pub generics: usize,
    pub params: Vec<TypeExpr>,
    pub returns: TypeExpr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ItemKind {
    TypeParameter,
    Alias,
    Struct,
    Enum,
    Constant,
    Variable,
    Function,
    Procedure,
    Process,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reexport {
    Module(Scope),
    Type(Path),
    Value(Path),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Instance {
    pub module: ModuleId,
    /// What each type parameter of that module is set to.
    pub types: BTreeMap<String, TypeExpr>,
}

impl TypeItem {
    pub fn kind(&self) -> ItemKind {
        match self {
            TypeItem::Parameter => ItemKind::TypeParameter,
            TypeItem::Alias { .. } => ItemKind::Alias,
            TypeItem::Data { data, .. } => match data {
                Data::Struct(_) => ItemKind::Struct,
                Data::Enum(_) => ItemKind::Enum,
            },
        }
    }
}

impl ValueItem {
    pub fn kind(&self) -> ItemKind {
        match self {
            ValueItem::Constant { .. } => ItemKind::Constant,
            ValueItem::Variable(_) => ItemKind::Variable,
            ValueItem::Function(_) => ItemKind::Function,
            ValueItem::Procedure(_) => ItemKind::Procedure,
            ValueItem::Process { .. } => ItemKind::Process,
        }
    }
}

impl ItemKind {
    /// Types and values have separate names.
    pub fn is_type(self) -> bool {
        use ItemKind::{Alias, Enum, Struct, TypeParameter};
        matches!(self, TypeParameter | Alias | Struct | Enum)
    }

    pub fn noun(self) -> &'static str {
        match self {
            ItemKind::TypeParameter => "type parameter",
            ItemKind::Alias => "type",
            ItemKind::Struct => "struct",
            ItemKind::Enum => "enum",
            ItemKind::Constant => "constant",
            ItemKind::Variable => "variable",
            ItemKind::Function => "function",
            ItemKind::Procedure => "procedure",
            ItemKind::Process => "process",
        }
    }
}
