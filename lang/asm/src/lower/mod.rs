//! Turns checked definitions into IR.
//!
//! A type that has `undef` becomes an `Option`, and a `FLOAT` a tuple of one integer within that.
//! A rule becomes a function that takes the updates gathered so far and gives them back with its
//! own, so that only the entry ever assigns a variable.

mod binders;
mod code;
mod collections;
mod definitions;
mod entry;
mod primitives;
mod rules;
mod state;
mod terms;

use crate::ast::NodeId;
use crate::check::Typing;
use crate::scope::{Origin, Scope};
use crate::types::{Head, Ty};
use mcspec_ir::module::{self, Module, Path, TypeExpr};
use mcspec_ir::{Block, Expr, ExprKind, FnId, Local, LocalId, Notation, Routine, TypeId, VarId};
use mcspec_syntax::Span;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::hash::Hash;

/// A module in the making.
pub struct Output {
    pub module: Module,
    types: FxHashMap<TypeExpr, usize>,
    functions: FxHashMap<(Path, Vec<TypeExpr>), usize>,
    variables: FxHashMap<Path, usize>,
}

/// Writes the routines of one definition, one after another.
pub struct Lowerer<'a> {
    out: &'a mut Output,
    scope: &'a Scope,
    typing: &'a Typing,
    /// The type variables that are generics of the routine.
    generics: &'a [Ty],
    /// Of what is being lowered; all new code gets it.
    span: Span,
    locals: Vec<Local>,
    code: Block,
    variables: Vec<(String, LocalId)>,
    /// By function: the local with the map of its updates, or of its values read, so far.
    cells: BTreeMap<String, LocalId>,
    /// Goes up with all code that changes a cell, which cannot be part of an expression.
    changes: usize,
}

/// What a definition gives rise to besides the item of its own name.
#[derive(Clone, Copy)]
enum Helper {
    /// The locations of a static table, or the initial ones of a dynamic function. A constant,
    /// unless it needs the cells of external functions.
    Table,
    /// A constant: the values that a constraint allows, if they are the same everywhere.
    Values,
    /// From a location to the values that its constraint allows; with no constraint, to its value.
    Source,
    /// Faults if the initial value breaks the constraint.
    Start,
}

impl Output {
    pub fn new() -> Output {
        let module = Module {
            notation: Notation::Asm,
            ..Module::default()
        };
        let fixed = module.links.types.iter().map(|(ty, _)| ty.clone());
        Output {
            types: fixed.zip(0..).collect(),
            functions: FxHashMap::default(),
            variables: FxHashMap::default(),
            module,
        }
    }
}

impl Helper {
    fn of(self, function: &str) -> String {
        let suffix = match self {
            Helper::Table => "table",
            Helper::Values => "values",
            Helper::Source => "constraint",
            Helper::Start => "at the start",
        };
        format!("{function} {suffix}")
    }
}

impl<'a> Lowerer<'a> {
    pub fn new(out: &'a mut Output, scope: &'a Scope, typing: &'a Typing) -> Lowerer<'a> {
        Lowerer {
            out,
            scope,
            typing,
            generics: &[],
            span: Span::default(),
            locals: Vec::new(),
            code: Vec::new(),
            variables: Vec::new(),
            cells: BTreeMap::new(),
            changes: 0,
        }
    }

    /// Ends the routine, whose first locals are its parameters.
    fn finish(&mut self, params: usize, result: Expr) -> Routine {
        self.variables.clear();
        self.cells.clear();
        Routine {
            locals: std::mem::take(&mut self.locals),
            params,
            body: std::mem::take(&mut self.code),
            returns: result.ty,
            result,
        }
    }

    /// A type that inference left open says nothing about any value, so any will do for it.
    fn closed(&self, ty: &Ty) -> Ty {
        let known = self.typing.unifier.resolve(ty);
        known.generalize(self.generics, &Ty::plain(Head::Int))
    }

    fn type_of(&mut self, node: NodeId) -> TypeId {
        self.ty(&self.closed(&self.typing.types[&node]))
    }

    fn ty(&mut self, ty: &Ty) -> TypeId {
        self.intern(self.type_expr(ty))
    }

    fn type_expr(&self, ty: &Ty) -> TypeExpr {
        let (head, parts) = match ty {
            Ty::Con(head, parts) => (head, parts),
            Ty::Generic(position) => return TypeExpr::Generic(*position),
            Ty::Var(_) | Ty::Error => unreachable!("only closed types of sound code are lowered"),
        };
        let mut parts: Vec<TypeExpr> = parts.iter().map(|part| self.type_expr(part)).collect();
        let mut next = || Box::new(parts.remove(0));
        let defined = match head {
            Head::Bool => return TypeExpr::Bool,
            Head::Tuple => return TypeExpr::Tuple(parts),
            Head::Int => TypeExpr::Int,
            Head::Float => TypeExpr::Tuple(vec![TypeExpr::Int]),
            Head::Str => TypeExpr::Str,
            Head::List => TypeExpr::List(next(), None),
            Head::Set => TypeExpr::Set(next()),
            Head::Map => TypeExpr::Map(next(), next()),
            Head::Free(name) => TypeExpr::Data(self.path(name, data_name(name)), parts),
        };
        TypeExpr::Option(defined.into())
    }

    fn intern(&mut self, ty: TypeExpr) -> TypeId {
        let (known, all) = (&mut self.out.types, &mut self.out.module.links.types);
        TypeId::new(number(known, ty, |ty| all.push((ty, self.span))))
    }

    fn written(&self, ty: TypeId) -> TypeExpr {
        self.out.module.links.types[ty.index()].0.clone()
    }

    /// Of an item of the module that defines `owner`.
    fn path(&self, owner: &str, name: String) -> Path {
        let root = match self.scope.entry(owner).map(|entry| &entry.origin) {
            Some(Origin::Module(module)) => Some(module.clone()),
            _ => None,
        };
        let instances = Vec::new();
        let scope = module::Scope { root, instances };
        Path { scope, name }
    }

    fn call(&mut self, callee: (Path, Vec<TypeExpr>), args: Vec<Expr>, ty: TypeId) -> Expr {
        let (known, all) = (
            &mut self.out.functions,
            &mut self.out.module.links.functions,
        );
        let id = FnId::new(number(known, callee, |callee| all.push(callee)));
        Expr::new(ExprKind::Call(id, args), ty, self.span)
    }

    fn call_helper(&mut self, helper: Helper, of: &str, args: Vec<Expr>, ty: TypeId) -> Expr {
        self.call((self.path(of, helper.of(of)), Vec::new()), args, ty)
    }

    fn variable_id(&mut self, path: Path) -> VarId {
        let (known, all) = (
            &mut self.out.variables,
            &mut self.out.module.links.variables,
        );
        VarId::new(number(known, path, |path| all.push(path)))
    }
}

/// The IR's own `Option` is shown in a special way, so the user's goes by another name.
fn data_name(name: &str) -> String {
    match name {
        "Option" => "Option ".to_owned(),
        _ => name.to_owned(),
    }
}

/// The position of `key` among those met so far. `add` gets it if it is new.
fn number<K: Clone + Eq + Hash>(
    known: &mut FxHashMap<K, usize>,
    key: K,
    add: impl FnOnce(K),
) -> usize {
    let next = known.len();
    *known.entry(key).or_insert_with_key(|key| {
        add(key.clone());
        next
    })
}
