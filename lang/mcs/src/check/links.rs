//! The tables that give meaning to the ids in lowered code.

use super::{Checker, Typed};
use crate::ast::RangeEnd;
use crate::types::{Bound, DataId, Head, PathId, Ty};
use mcspec_ir::module::{self, Module, SameLength, TypeExpr};
use mcspec_ir::{Expr, ExprKind, FnId, Op, TypeId, VarId};
use mcspec_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// Entries may hold unknowns until [`Checker::finish`], so code is never revisited.
#[derive(Default)]
pub struct Links {
    types: Vec<(Ty, Span)>,
    type_ids: FxHashMap<Ty, TypeId>,
    functions: Vec<(PathId, Vec<Ty>, Span)>,
    function_ids: FxHashMap<(PathId, Vec<Ty>), FnId>,
    variables: Vec<PathId>,
    variable_ids: FxHashMap<PathId, VarId>,
    lengths: FxHashSet<(Bound, Bound)>,
}

impl Links {
    /// Starts with the types that have a fixed id.
    pub fn new() -> Links {
        let mut links = Links::default();
        for ty in [Ty::BOOL, Ty::INT, Ty::UNIT] {
            links.type_id(ty, Span::default());
        }
        links
    }

    fn type_id(&mut self, ty: Ty, span: Span) -> TypeId {
        *self.type_ids.entry(ty).or_insert_with(|| {
            self.types.push((ty, span));
            TypeId::new(self.types.len() - 1)
        })
    }
}

impl Checker<'_> {
    pub(super) fn link(&mut self, ty: Ty, span: Span) -> TypeId {
        let ty = self.types.resolve(ty);
        self.links.type_id(ty, span)
    }

    pub(super) fn link_function(&mut self, path: PathId, args: &[Ty], span: Span) -> FnId {
        let args: Vec<Ty> = args.iter().map(|&arg| self.types.resolve(arg)).collect();
        let Links {
            functions,
            function_ids,
            ..
        } = &mut self.links;
        *function_ids
            .entry((path, args))
            .or_insert_with_key(|(_, args)| {
                functions.push((path, args.clone(), span));
                FnId::new(functions.len() - 1)
            })
    }

    pub(super) fn link_variable(&mut self, path: PathId) -> VarId {
        let links = &mut self.links;
        *links.variable_ids.entry(path).or_insert_with(|| {
            links.variables.push(path);
            VarId::new(links.variables.len() - 1)
        })
    }

    pub(super) fn typed(&mut self, kind: ExprKind, ty: Ty, span: Span) -> Typed {
        let ty = self.types.resolve(ty);
        let expr = Expr::new(kind, self.links.type_id(self.types.erase(ty), span), span);
        Typed { expr, ty }
    }

    pub(super) fn apply(&mut self, op: Op, operands: Vec<Expr>, ty: Ty, span: Span) -> Typed {
        self.typed(ExprKind::Apply(op, operands), ty, span)
    }

    /// Unifies, and leaves the lengths that only constants can compare for later.
    pub(super) fn unify(&mut self, expected: Ty, found: Ty, span: Span) -> bool {
        let fits = self.types.unify(expected, found);
        while let Some(pair) = self.types.same_lengths.pop() {
            if self.links.lengths.insert(pair) {
                let (expected, found) = (self.export_bound(pair.0), self.export_bound(pair.1));
                self.module.same_lengths.push(SameLength {
                    expected,
                    found,
                    span,
                });
            }
        }
        self.report_overflow(span);
        fits
    }

    /// Hands over all that was lowered, and starts on a new module.
    pub(super) fn finish(&mut self) -> Module {
        let links = std::mem::replace(&mut self.links, Links::new());
        let mut module = std::mem::take(&mut self.module);
        let types = links
            .types
            .iter()
            .map(|&(ty, span)| (self.settle(ty, span), span));
        module.links.types = types.collect();
        for (path, args, span) in links.functions {
            let args = args.iter().map(|&arg| self.settle(arg, span)).collect();
            module
                .links
                .functions
                .push(((*self.path(path)).clone(), args));
        }
        let variables = links
            .variables
            .iter()
            .map(|&path| (*self.path(path)).clone());
        module.links.variables = variables.collect();
        module
    }

    fn settle(&mut self, ty: Ty, span: Span) -> TypeExpr {
        let ty = self.types.resolve(ty);
        self.report_overflow(span);
        let explained = self.errors > 0 || self.incomplete;
        debug_assert!(
            explained || !self.types.has_error(ty),
            "an error type without an error"
        );
        self.export(ty)
    }

    pub(super) fn export(&mut self, ty: Ty) -> TypeExpr {
        let (head, args) = self.types.view(ty);
        let mut args = args.iter().map(|&arg| self.export(arg)).collect::<Vec<_>>();
        let mut next = || Box::new(args.remove(0));
        match head {
            // No value of a type that is still unknown is ever made, so any type will do.
            Head::Error | Head::Unknown(_) | Head::Tuple => TypeExpr::Tuple(args),
            Head::Bool => TypeExpr::Bool,
            Head::Int => TypeExpr::Int,
            Head::Str => TypeExpr::Str,
            Head::Range(low, high, end) => {
                let (low, high) = (self.export_bound(low), self.export_bound(high));
                match end {
                    RangeEnd::Excluded => TypeExpr::Range(low, high),
                    RangeEnd::Included => TypeExpr::RangeInclusive(low, high),
                }
            }
            Head::Array(length) => TypeExpr::Array(next(), self.export_bound(length)),
            Head::List(capacity) => TypeExpr::List(next(), capacity.map(|c| self.export_bound(c))),
            Head::Set => TypeExpr::Set(next()),
            Head::Map => TypeExpr::Map(next(), next()),
            Head::Data(DataId::OPTION) => TypeExpr::Option(next()),
            Head::Data(data) => TypeExpr::Data((*self.path(self.data[data.0].path)).clone(), args),
            Head::Parameter(path) => TypeExpr::Parameter((*self.path(path)).clone()),
            Head::Generic(position) => TypeExpr::Generic(position),
        }
    }

    fn export_bound(&self, bound: Bound) -> module::Bound {
        match bound {
            Bound::Int(value) => module::Bound::Int(value),
            Bound::Const(path) => module::Bound::Const((*self.path(path)).clone()),
        }
    }
}
