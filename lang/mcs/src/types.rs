//! Interned types, and their unification.

use crate::ast::RangeEnd;
use ena::unify::{EqUnifyValue, InPlaceUnificationTable, UnifyKey};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many parts a type may have once its aliases are expanded.
pub const MAX_TYPE_SIZE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

/// An interned [`Path`](mcspec_ir::module::Path).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PathId(pub usize);

/// A struct or an enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DataId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unknown(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Int(i64),
    Const(PathId),
}

/// A type without its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// Fits everything, so that one mistake gives one error.
    Error,
    Bool,
    Int,
    Str,
    Range(Bound, Bound, RangeEnd),
    Tuple,
    Array(Bound),
    List(Option<Bound>),
    Set,
    Map,
    Data(DataId),
    Parameter(PathId),
    Generic(u32),
    Unknown(Unknown),
}

pub struct Types {
    nodes: Vec<Node>,
    known: FxHashMap<(Head, Rc<[Ty]>), Ty>,
    unknowns: InPlaceUnificationTable<Unknown>,
    /// A type grew past [`MAX_TYPE_SIZE`] and became an error, which is not yet reported.
    pub overflowed: bool,
    /// Pairs of lengths that unification took to be equal.
    pub same_lengths: Vec<(Bound, Bound)>,
    /// What the manifest sets type parameters to, while it sets constants.
    pub parameters: FxHashMap<PathId, Ty>,
}

struct Node {
    head: Head,
    args: Rc<[Ty]>,
    size: usize,
    has_unknown: bool,
    has_generic: bool,
    has_error: bool,
    erased: Ty,
}

impl Ty {
    pub const ERROR: Ty = Ty(0);
    pub const BOOL: Ty = Ty(1);
    pub const INT: Ty = Ty(2);
    pub const STR: Ty = Ty(3);
    pub const UNIT: Ty = Ty(4);
}

impl DataId {
    pub const OPTION: DataId = DataId(0);
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            nodes: Vec::new(),
            known: FxHashMap::default(),
            unknowns: InPlaceUnificationTable::new(),
            overflowed: false,
            same_lengths: Vec::new(),
            parameters: FxHashMap::default(),
        };
        for head in [Head::Error, Head::Bool, Head::Int, Head::Str, Head::Tuple] {
            types.make(head, &[]);
        }
        types
    }
}

impl Types {
    pub fn make(&mut self, head: Head, args: &[Ty]) -> Ty {
        let key = (head, Rc::from(args));
        if let Some(&ty) = self.known.get(&key) {
            return ty;
        }
        let parts = || args.iter().map(|&arg| self.node(arg));
        let size = 1 + parts().map(|part| part.size).sum::<usize>();
        if size > MAX_TYPE_SIZE {
            self.overflowed = true;
            return Ty::ERROR;
        }
        let ty = Ty(self.nodes.len() as u32);
        let erased_args: Vec<Ty> = parts().map(|part| part.erased).collect();
        self.nodes.push(Node {
            head,
            args: key.1.clone(),
            size,
            has_unknown: matches!(head, Head::Unknown(_)) || parts().any(|part| part.has_unknown),
            has_generic: matches!(head, Head::Generic(_)) || parts().any(|part| part.has_generic),
            has_error: head == Head::Error || parts().any(|part| part.has_error),
            erased: ty,
        });
        self.known.insert(key, ty);
        if head.erased() != head || erased_args != args {
            self.nodes[ty.0 as usize].erased = self.make(head.erased(), &erased_args);
        }
        ty
    }

    pub fn fresh(&mut self) -> Ty {
        let unknown = self.unknowns.new_key(None);
        self.make(Head::Unknown(unknown), &[])
    }

    pub fn fresh_many(&mut self, count: usize) -> Vec<Ty> {
        (0..count).map(|_| self.fresh()).collect()
    }

    /// The outermost layer of a type, as far as it is known.
    pub fn view(&mut self, ty: Ty) -> (Head, Rc<[Ty]>) {
        let ty = self.shallow(ty);
        (self.node(ty).head, self.node(ty).args.clone())
    }

    pub fn head(&mut self, ty: Ty) -> Head {
        let ty = self.shallow(ty);
        self.node(ty).head
    }

    /// Without its ranges and capacities.
    pub fn erase(&self, ty: Ty) -> Ty {
        self.node(ty).erased
    }

    pub fn has_error(&mut self, ty: Ty) -> bool {
        let ty = self.resolve(ty);
        self.node(ty).has_error
    }

    /// With all that is known of its unknowns filled in.
    pub fn resolve(&mut self, ty: Ty) -> Ty {
        let node = self.node(ty);
        if !node.has_unknown {
            return ty;
        }
        if self.overflowed {
            return Ty::ERROR;
        }
        let (head, args) = (node.head, node.args.clone());
        if let Head::Unknown(unknown) = head {
            return match self.unknowns.probe_value(unknown) {
                Some(value) => self.resolve(value),
                None => match self.unknowns.find(unknown) {
                    root if root == unknown => ty,
                    root => self.make(Head::Unknown(root), &[]),
                },
            };
        }
        let args: Vec<Ty> = args.iter().map(|&arg| self.resolve(arg)).collect();
        self.make(head, &args)
    }

    /// With `args` in place of its generics.
    pub fn substitute(&mut self, ty: Ty, args: &[Ty]) -> Ty {
        let node = self.node(ty);
        match node.head {
            _ if !node.has_generic => ty,
            Head::Generic(position) => args.get(position as usize).copied().unwrap_or(Ty::ERROR),
            head => {
                let parts = node.args.clone();
                let parts: Vec<Ty> = parts.iter().map(|&p| self.substitute(p, args)).collect();
                self.make(head, &parts)
            }
        }
    }

    /// Makes the two equal but for their ranges and capacities, if they can be.
    pub fn unify(&mut self, expected: Ty, found: Ty) -> bool {
        let (expected, found) = (self.shallow(expected), self.shallow(found));
        let (expected, found) = (self.erase(expected), self.erase(found));
        if expected == found {
            return true;
        }
        match (self.node(expected).head, self.node(found).head) {
            (Head::Unknown(a), Head::Unknown(b)) => self.unknowns.unify_var_var(a, b).is_ok(),
            (Head::Unknown(unknown), _) => self.bind(unknown, found),
            (_, Head::Unknown(unknown)) => self.bind(unknown, expected),
            (Head::Error, _) => self.spoil(found),
            (_, Head::Error) => self.spoil(expected),
            (Head::Array(Bound::Int(a)), Head::Array(Bound::Int(b))) if a != b => false,
            (Head::Array(a), Head::Array(b)) if a != b => {
                self.same_lengths.push((a, b));
                self.unify_args(expected, found)
            }
            (a, b) => a == b && self.unify_args(expected, found),
        }
    }

    fn unify_args(&mut self, expected: Ty, found: Ty) -> bool {
        let (expected, found) = (
            self.node(expected).args.clone(),
            self.node(found).args.clone(),
        );
        let mut pairs = expected.iter().zip(found.iter());
        expected.len() == found.len() && pairs.all(|(&a, &b)| self.unify(a, b))
    }

    /// What an error would have told about the unknowns in a type can never be learnt.
    fn spoil(&mut self, ty: Ty) -> bool {
        let args = self.node(ty).args.clone();
        !self.node(ty).has_unknown || args.iter().all(|&arg| self.unify(arg, Ty::ERROR))
    }

    fn bind(&mut self, unknown: Unknown, value: Ty) -> bool {
        let value = self.resolve(value);
        !self.occurs(unknown, value) && self.unknowns.unify_var_value(unknown, Some(value)).is_ok()
    }

    fn occurs(&self, unknown: Unknown, ty: Ty) -> bool {
        let node = self.node(ty);
        let inside = || node.args.iter().any(|&arg| self.occurs(unknown, arg));
        node.has_unknown && (node.head == Head::Unknown(unknown) || inside())
    }

    fn shallow(&mut self, ty: Ty) -> Ty {
        let ty = match self.node(ty).head {
            Head::Unknown(_) => self.resolve(ty),
            _ => ty,
        };
        match self.node(ty).head {
            Head::Parameter(path) => self.parameters.get(&path).copied().unwrap_or(ty),
            _ => ty,
        }
    }

    fn node(&self, ty: Ty) -> &Node {
        &self.nodes[ty.0 as usize]
    }
}

impl Head {
    pub fn erased(self) -> Head {
        match self {
            Head::Range(..) => Head::Int,
            Head::List(_) => Head::List(None),
            other => other,
        }
    }

    pub fn bounds(self) -> Vec<Bound> {
        match self {
            Head::Range(low, high, _) => vec![low, high],
            Head::Array(length) | Head::List(Some(length)) => vec![length],
            _ => Vec::new(),
        }
    }
}

impl EqUnifyValue for Ty {}

impl UnifyKey for Unknown {
    type Value = Option<Ty>;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Unknown {
        Unknown(index)
    }

    fn tag() -> &'static str {
        "Unknown"
    }
}
