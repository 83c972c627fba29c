//! Types as they are written, and their bounds.

use super::missing::Wanted;
use super::names::{Lookup, Space};
use super::{Checker, NamedType, plural};
use crate::ast::{self, BinaryOp, Expr, ExprKind, RangeEnd};
use crate::token::Tok;
use crate::types::{Bound, DataId, Head, PathId, Ty};
use crate::{codes, lexer};
use mcspec_ir::TypeId;
use mcspec_ir::interface::{ItemKind, ValueItem};
use mcspec_ir::module::{Constant, Named};
use mcspec_syntax::{FileId, Span};
use rustc_hash::FxHashSet;

pub const BUILT_IN: [&str; 7] = ["bool", "int", "str", "Option", "List", "Set", "Map"];
const MAX_ALIAS_DEPTH: usize = 1000;

#[derive(Default)]
pub struct Bounds<'a> {
    /// Those in signatures are checked once all signatures are known. `None` from then on.
    pub deferred: Option<Vec<(&'a Expr, Option<String>)>>,
    /// The constants made for compound bounds.
    pub hidden: FxHashSet<String>,
}

impl<'a> Checker<'a> {
    /// A type in the signature of an item with these generics.
    pub(super) fn item_type(&mut self, written: &'a Expr, generics: &'a [ast::Ident]) -> Ty {
        let outer = std::mem::replace(&mut self.generics, generics);
        let ty = self.declared_type(written);
        self.generics = outer;
        ty
    }

    pub(super) fn declared_type(&mut self, written: &'a Expr) -> Ty {
        let span = written.span;
        let ty = match &written.kind {
            ExprKind::Error => Ty::ERROR,
            ExprKind::Paren(inner) => self.declared_type(inner),
            ExprKind::Path(path) => self.applied_type(path, &[], span),
            ExprKind::Generic(path, args) => self.applied_type(path, args, span),
            ExprKind::Tuple(parts) => {
                let parts: Vec<Ty> = parts.iter().map(|part| self.declared_type(part)).collect();
                self.types.make(Head::Tuple, &parts)
            }
            ExprKind::Repeat(parts) => {
                let (element, length) = (self.declared_type(&parts[0]), self.length(&parts[1]));
                self.types.make(Head::Array(length), &[element])
            }
            ExprKind::Binary(BinaryOp::Range, _, ends) => {
                self.range(ends, RangeEnd::Excluded, span)
            }
            ExprKind::Binary(BinaryOp::RangeInclusive, _, ends) => {
                self.range(ends, RangeEnd::Included, span)
            }
            other => {
                let error = self.error(codes::WRONG_KIND, "expected a type", span);
                self.report(match other {
                    ExprKind::Array(_) => error.help("write `[T; N]` for an array, or `List<T>`"),
                    ExprKind::Collection(..) | ExprKind::Index(_) | ExprKind::Call(_) => {
                        error.help("write `Set<T>`, `List<T>`, `Map<K, V>` or `[T; N]`")
                    }
                    _ => error.help("a range of integers is written `0..N`"),
                });
                Ty::ERROR
            }
        };
        self.report_overflow(span);
        if !self.types.head(ty).bounds().is_empty() {
            // The first place where a type is linked takes the blame if it turns out empty.
            self.link(ty, span);
        }
        ty
    }

    fn range(&mut self, ends: &'a [Expr; 2], end: RangeEnd, span: Span) -> Ty {
        let (low, high) = (self.bound(&ends[0]), self.bound(&ends[1]));
        if let (Bound::Int(low), Bound::Int(high)) = (low, high)
            && (low > high || low == high && end == RangeEnd::Excluded)
        {
            let error = self.labelled(
                codes::EMPTY_TYPE,
                "this range is empty",
                span,
                "has no value",
            );
            self.report(error.note("`a..b` stops before `b`, and `a..=b` has it"));
            return Ty::INT;
        }
        self.types.make(Head::Range(low, high, end), &[])
    }

    pub(super) fn generic(&self, name: &str) -> Option<usize> {
        self.generics
            .iter()
            .position(|generic| generic.name == name)
    }

    fn applied_type(&mut self, path: &ast::Path, args: &'a [Expr], span: Span) -> Ty {
        let bare = path.bare().map_or("", |name| &name.name);
        let named = match self.generic(bare) {
            Some(position) => {
                NamedType::plain(self.types.make(Head::Generic(position as u32), &[]))
            }
            None => match self.find(path, Space::Type) {
                Lookup::Found(found) => self.named_type(found, span),
                Lookup::Failed => return Ty::ERROR,
                Lookup::Missing => {
                    if let ("List", [element, capacity]) = (bare, args) {
                        let (element, capacity) =
                            (self.declared_type(element), self.length(capacity));
                        return self.types.make(Head::List(Some(capacity)), &[element]);
                    }
                    self.built_in(bare).unwrap_or_else(|| {
                        self.report_missing(path, Wanted::Type);
                        NamedType::ERROR
                    })
                }
            },
        };
        if named.ty != Ty::ERROR && named.generics != args.len() {
            let (name, takes) = (&path.last.name, plural(named.generics, "type argument"));
            let message = format!("`{name}` takes {takes}, but has {}", args.len());
            self.report(self.error(codes::ARITY, message, span));
            return Ty::ERROR;
        }
        if named.generics == 0 {
            return named.ty;
        }
        let args = args.iter().map(|arg| self.declared_type(arg));
        let args: Vec<Ty> = args.collect();
        self.types.substitute(named.ty, &args)
    }

    fn built_in(&mut self, name: &str) -> Option<NamedType> {
        let (head, generics) = match name {
            "bool" => (Head::Bool, 0),
            "int" => (Head::Int, 0),
            "str" => (Head::Str, 0),
            "Option" => (Head::Data(DataId::OPTION), 1),
            "List" => (Head::List(None), 1),
            "Set" => (Head::Set, 1),
            "Map" => (Head::Map, 2),
            _ => return None,
        };
        let args = [0, 1].map(|position| self.types.make(Head::Generic(position), &[]));
        let ty = self.types.make(head, &args[..generics]);
        Some(NamedType { generics, ty })
    }

    /// `span` is where this module asks for it.
    pub(super) fn named_type(&mut self, id: PathId, span: Span) -> NamedType {
        let problem = match self.named_types.get(&id) {
            Some(Some(known)) => return *known,
            Some(None) => Some((codes::CYCLIC_TYPE, "is defined in terms of itself")),
            None => (self.alias_depth > MAX_ALIAS_DEPTH)
                .then_some((codes::TOO_COMPLEX, "ends too long a chain of aliases")),
        };
        if let Some((code, problem)) = problem {
            let error = self.error(
                code,
                format!("type `{}` {problem}", self.show_path(id)),
                span,
            );
            self.report(error.help("a recursive type is an `enum`"));
            return NamedType::ERROR;
        }
        self.named_types.insert(id, None);
        self.alias_depth += 1;
        let named = match self.own_types.get(&id) {
            Some(item) => self.own_type(id, item),
            None => self.foreign_type(id, span).unwrap_or(NamedType::ERROR),
        };
        self.alias_depth -= 1;
        self.named_types.insert(id, Some(named));
        named
    }

    pub(super) fn length(&mut self, written: &'a Expr) -> Bound {
        let bound = self.bound(written);
        if matches!(bound, Bound::Int(..0)) {
            self.report(self.error(
                codes::EMPTY_TYPE,
                "a length cannot be negative",
                written.span,
            ));
        }
        bound
    }

    fn bound(&mut self, written: &'a Expr) -> Bound {
        let written = written.without_parens();
        if let Some(value) = literal_value(written) {
            return Bound::Int(value);
        }
        let (path, hidden) = match self.named_constant(written) {
            Some(path) => (path, None),
            None => {
                let name = canonical_text(self.source(written.span));
                (
                    self.own_path(&name),
                    self.bounds.hidden.insert(name.clone()).then_some(name),
                )
            }
        };
        match &mut self.bounds.deferred {
            Some(deferred) => deferred.push((written, hidden)),
            None => self.check_bound(written, hidden),
        }
        Bound::Const(path)
    }

    pub(super) fn check_bound(&mut self, written: &'a Expr, hidden: Option<String>) {
        let (span, default) = (written.span, Some(self.constant(written, Ty::INT)));
        let item = Constant {
            ty: TypeId::INT,
            default,
        };
        self.module
            .constants
            .extend(hidden.map(|name| Named { name, span, item }));
    }

    fn named_constant(&mut self, written: &Expr) -> Option<PathId> {
        let ExprKind::Path(path) = &written.kind else {
            return None;
        };
        let Lookup::Found(id) = self.find(path, Space::Value) else {
            return None;
        };
        let constant = match self.own_values.get(&id) {
            Some(item) => super::signatures::kind_of(item) == Some(ItemKind::Constant),
            None => matches!(self.foreign_item(id), Some(ValueItem::Constant { .. })),
        };
        constant.then_some(id)
    }

    /// Reports a type that has no end of values, whatever the constants are.
    pub(super) fn require_finite(&mut self, ty: Ty, span: Span, purpose: &str) {
        if self.is_finite(ty, Generics::Endless) {
            return;
        }
        let shown = self.show(ty);
        let message = format!("{purpose} needs a finite type, but `{shown}` is not one");
        let error = self.error(codes::INFINITE, message, span);
        let head = self.types.head(ty);
        self.report(match head {
            Head::Generic(_) => error.help("take the values as an argument of type `Set<T>`"),
            _ => error.note(
                "`int`, `str`, a `List` with no capacity and a recursive type have no end of values; \
                 a range such as `0..4` has",
            ),
        });
    }

    fn is_finite(&mut self, ty: Ty, generics: Generics) -> bool {
        let (head, args) = self.types.view(ty);
        let finite = match head {
            Head::Int | Head::Str | Head::List(None) => false,
            Head::Generic(_) => generics == Generics::JudgedApart,
            Head::Data(data) => self.has_finite_fields(data),
            _ => true,
        };
        finite && args.iter().all(|&arg| self.is_finite(arg, generics))
    }

    fn has_finite_fields(&mut self, data: DataId) -> bool {
        if let Some(known) = self.data[data.0].finite {
            return known;
        }
        // Meeting it again on the way means that it is recursive.
        self.data[data.0].finite = Some(false);
        let variants = self.variants(data);
        let mut fields = variants.list.iter().flat_map(|variant| &variant.fields);
        let finite = fields.all(|field| self.is_finite(field.1, Generics::JudgedApart));
        self.data[data.0].finite = Some(finite);
        finite
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Generics {
    /// A function's are inferred, and so have lost their ranges.
    Endless,
    /// A struct's or an enum's are judged as its arguments.
    JudgedApart,
}

/// The value of arithmetic on literals.
pub fn literal_value(written: &Expr) -> Option<i64> {
    match &written.kind {
        ExprKind::Int(value) => Some(*value),
        ExprKind::Paren(inner) => literal_value(inner),
        ExprKind::Neg(inner) => literal_value(inner)?.checked_neg(),
        ExprKind::Binary(op, _, sides) => {
            let operation = match op {
                BinaryOp::Add => i64::checked_add,
                BinaryOp::Sub => i64::checked_sub,
                BinaryOp::Mul => i64::checked_mul,
                _ => return None,
            };
            operation(literal_value(&sides[0])?, literal_value(&sides[1])?)
        }
        _ => None,
    }
}

/// The same tokens, whatever layout and comments were between them.
fn canonical_text(text: &str) -> String {
    use Tok::*;
    let (mut canonical, mut last) = (String::new(), OpenParen);
    for token in lexer::lex(FileId::default(), text).0 {
        let tight = matches!(last, OpenParen | OpenBracket | PathSep | Dot)
            || matches!(
                token.kind,
                CloseParen | CloseBracket | PathSep | Dot | Comma | End
            )
            || matches!(
                (last, token.kind),
                (Word, OpenParen | OpenBracket) | (Gt, Gt | Eq)
            );
        if !tight {
            canonical.push(' ');
        }
        canonical.push_str(&text[token.span.range()]);
        last = token.kind;
    }
    canonical
}
