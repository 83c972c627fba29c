//! Literals of tuples and collections, comprehensions, quantifiers, and types that stand for sets.

use super::declared::BUILT_IN;
use super::matching::{Binds, assignments};
use super::names::{Lookup, Space};
use super::{Checker, Typed};
use crate::ast::{self, BinaryOp, Binder, Entry, ExprKind as Syntax, Ident, collection_word};
use crate::codes;
use crate::types::{Bound, Head, Ty};
use mcspec_ir::interface::ItemKind;
use mcspec_ir::{Clause, Collection, Expr, ExprKind, LocalId, Op, Quantifier, Root, StmtKind};
use mcspec_syntax::Span;

/// A local that takes each element of a domain, and the names for the element's parts.
pub struct Each {
    pub local: LocalId,
    pub domain: Expr,
    pub binds: Binds,
}

impl<'a> Checker<'a> {
    /// A type with this head, whose arguments are unknown unless the hint tells them.
    pub(super) fn guided(&mut self, head: Head, arity: usize, hint: Option<Ty>) -> (Ty, Vec<Ty>) {
        let alike = |hinted: Head| {
            matches!((hinted, head), (Head::Array(_), Head::Array(_))) || hinted.erased() == head
        };
        let args = match hint.map(|hint| self.types.view(hint)) {
            Some((hinted, args)) if alike(hinted) && args.len() == arity => {
                args.iter().map(|&arg| self.types.erase(arg)).collect()
            }
            Some((Head::Error, _)) => vec![Ty::ERROR; arity],
            _ => self.types.fresh_many(arity),
        };
        (self.types.make(head, &args), args)
    }

    pub(super) fn tuple(&mut self, parts: &'a [ast::Expr], hint: Option<Ty>, span: Span) -> Typed {
        if parts.is_empty() {
            return Typed::unit(span);
        }
        let (_, args) = self.guided(Head::Tuple, parts.len(), hint);
        let parts = parts
            .iter()
            .zip(args)
            .map(|(part, ty)| self.expr(part, Some(ty)));
        let (operands, types): (Vec<Expr>, Vec<Ty>) =
            parts.map(|part| (part.expr, part.ty)).unzip();
        let ty = self.types.make(Head::Tuple, &types);
        self.apply(Op::Tuple, operands, ty, span)
    }

    pub(super) fn array(
        &mut self,
        elements: &'a [ast::Expr],
        hint: Option<Ty>,
        span: Span,
    ) -> Typed {
        let loose = hint
            .filter(|_| self.loose_arrays)
            .map(|hint| self.types.head(hint).erased());
        let (head, kind) = match loose {
            Some(Head::Tuple) => return self.tuple(elements, hint, span),
            Some(Head::Set) => (Head::Set, Collection::Set),
            Some(list @ Head::List(_)) => (list, Collection::List),
            _ => (
                Head::Array(Bound::Int(elements.len() as i64)),
                Collection::List,
            ),
        };
        let (ty, args) = self.guided(head, 1, hint);
        let operands = elements
            .iter()
            .map(|element| self.check(element, args[0]))
            .collect();
        self.apply(Op::Make(kind), operands, ty, span)
    }

    pub(super) fn repeat(
        &mut self,
        parts: &'a [ast::Expr; 2],
        hint: Option<Ty>,
        span: Span,
    ) -> Typed {
        let length = self.length(&parts[1]);
        let (ty, args) = self.guided(Head::Array(length), 1, hint);
        let (element, at) = (self.check(&parts[0], args[0]), parts[1].span);
        let count = match length {
            Bound::Int(count) => Expr::int(count, at),
            Bound::Const(path) => {
                let call = ExprKind::Call(self.link_function(path, &[], at), Vec::new());
                self.typed(call, Ty::INT, at).expr
            }
        };
        self.apply(Op::Repeat, vec![element, count], ty, span)
    }

    pub(super) fn collection(
        &mut self,
        kind: Collection,
        entries: &'a [Entry],
        hint: Option<Ty>,
        span: Span,
    ) -> Typed {
        if let Some(name) = self.indexed_name(kind, entries, hint, span) {
            let base = match (self.use_local(&name), self.find_bare(&name, Space::Value)) {
                (Some(local), _) => local,
                (_, Lookup::Found(id)) => self.stored_value(id, name.span),
                _ => Typed::error(name.span),
            };
            return self.index(base, &entries[0].first, span);
        }
        let (ty, args) = self.collection_type(kind, hint);
        let operands = entries
            .iter()
            .flat_map(|entry| self.entry(entry, &args))
            .collect();
        self.apply(Op::Make(kind), operands, ty, span)
    }

    /// `list[i]` indexes a value named `list`, unless only a new list would fit there.
    pub(super) fn indexed_name(
        &mut self,
        kind: Collection,
        entries: &[Entry],
        hint: Option<Ty>,
        span: Span,
    ) -> Option<Ident> {
        let [Entry { first, value: None }] = entries else {
            return None;
        };
        let word = collection_word(kind);
        let end = span.start + word.len() as u32;
        let name = Ident {
            name: word.to_owned(),
            span: Span { end, ..span },
        };
        let ty = match self.locals.find(word) {
            Some(local) => local.value.ty,
            None => {
                let Lookup::Found(id) = self.find_bare(&name, Space::Value) else {
                    return None;
                };
                let value = self.value(id, span);
                matches!(value.kind, ItemKind::Constant | ItemKind::Variable).then_some(value.ty)?
            }
        };
        let (Head::Array(_) | Head::List(_) | Head::Map, args) = self.types.view(ty) else {
            return None;
        };
        let (literal, element) = (head_of(kind), self.types.head(*args.last()?).erased());
        let wanted = hint.is_some_and(|hint| self.types.head(hint).erased() == literal);
        let comma = self.text[first.span.end as usize..]
            .trim_start()
            .starts_with(',');
        (!comma && (!wanted || element == literal)).then_some(name)
    }

    fn collection_type(&mut self, kind: Collection, hint: Option<Ty>) -> (Ty, Vec<Ty>) {
        self.guided(
            head_of(kind),
            1 + usize::from(kind == Collection::Map),
            hint,
        )
    }

    fn entry(&mut self, entry: &'a Entry, types: &[Ty]) -> Vec<Expr> {
        if types.len() == 2 && entry.value.is_none() {
            self.report(self.error(codes::SYNTAX, "expected `key => value`", entry.first.span));
        }
        let parts = [&entry.first].into_iter().chain(&entry.value);
        parts
            .zip(types)
            .map(|(part, &ty)| self.check(part, ty))
            .collect()
    }

    pub(super) fn comprehension(
        &mut self,
        into: Collection,
        entry: &'a Entry,
        written: &'a [ast::Clause],
        hint: Option<Ty>,
        span: Span,
    ) -> Typed {
        let (ty, args) = self.collection_type(into, hint);
        let mut clauses = Vec::new();
        let mut parts = self.scoped(|checker| {
            written
                .iter()
                .for_each(|clause| checker.clause(clause, &mut clauses));
            checker.entry(entry, &args)
        });
        let item = Box::new(match into {
            Collection::Map => {
                let pair = self.types.make(Head::Tuple, &args);
                self.apply(Op::Tuple, parts, pair, entry.first.span).expr
            }
            _ => parts.remove(0),
        });
        self.typed(
            ExprKind::Collect {
                into,
                clauses,
                item,
            },
            ty,
            span,
        )
    }

    fn clause(&mut self, clause: &'a ast::Clause, clauses: &mut Vec<Clause>) {
        let lets = |binds: Binds| {
            binds
                .into_iter()
                .map(|(local, value)| Clause::Let(local, value))
        };
        match clause {
            ast::Clause::For(binder) => {
                for each in self.binder(binder) {
                    clauses.push(Clause::For(each.local, each.domain));
                    clauses.extend(lets(each.binds));
                }
            }
            ast::Clause::If(condition) => {
                let mut spilled = Vec::new();
                let (test, binds) = self.condition(condition, &mut spilled);
                for stmt in spilled {
                    if let StmtKind::Assign(place, value) = stmt.kind
                        && let Root::Local(local) = place.root
                    {
                        clauses.push(Clause::Let(local, value));
                    }
                }
                clauses.push(Clause::If(test));
                clauses.extend(lets(binds));
            }
        }
    }

    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        binders: &'a [Binder],
        body: &'a ast::Expr,
        span: Span,
    ) -> Typed {
        let (all, mut inner) = self.scoped(|checker| {
            (
                checker.binders(binders),
                Typed::boolean(checker.check(body, Ty::BOOL)),
            )
        });
        for each in all.into_iter().rev() {
            let kind = ExprKind::Quantify {
                quantifier,
                local: each.local,
                domain: Box::new(each.domain),
                body: Box::new(inner.after(assignments(each.binds), body.span).expr),
            };
            inner = self.typed(kind, Ty::BOOL, span);
        }
        inner
    }

    /// Declares their names.
    pub(super) fn binders(&mut self, binders: &'a [Binder]) -> Vec<Each> {
        binders
            .iter()
            .flat_map(|binder| self.binder(binder))
            .collect()
    }

    fn binder(&mut self, binder: &'a Binder) -> Vec<Each> {
        let (copies, span) = (binder.patterns.len(), binder.domain.span);
        let domain = self.copying(copies, span, |checker| checker.domain(&binder.domain));
        let (domain, element) = domain.unwrap_or((Expr::unit(span), Ty::ERROR));
        let pairs = binder
            .patterns
            .iter()
            .zip(std::iter::repeat_n(domain, copies));
        pairs
            .map(|(pattern, domain)| self.each(pattern, domain, element))
            .collect()
    }

    pub(super) fn each(&mut self, pattern: &'a ast::Pattern, domain: Expr, element: Ty) -> Each {
        let local = self.temporary(element, pattern.span);
        let binds = self.bind_slot(pattern, local, element);
        Each {
            local,
            domain,
            binds,
        }
    }

    /// What stands after `in`, and the type of its elements.
    pub(super) fn domain(&mut self, written: &'a ast::Expr) -> (Expr, Ty) {
        let domain = match self.is_type(written) {
            true => self.all_of(written),
            false => self.expr(written, None),
        };
        let advice = match self.types.view(domain.ty) {
            (Head::Array(_) | Head::List(_) | Head::Set, args) => return (domain.expr, args[0]),
            (Head::Map, _) => {
                Some("go through its `keys()`, its `values()`, or its pairs with `to_list()`")
            }
            (Head::Int | Head::Range(..), _) => Some("the integers below `n` are `0..n`"),
            _ => None,
        };
        self.unfit(domain.ty, written.span, "cannot go through {}", advice);
        (domain.expr, Ty::ERROR)
    }

    /// Whether an expression can only be a type.
    pub(super) fn is_type(&mut self, e: &ast::Expr) -> bool {
        let mut part = |part: &ast::Expr| {
            let kind = &part.without_parens().kind;
            matches!(
                kind,
                Syntax::Binary(BinaryOp::Range | BinaryOp::RangeInclusive, ..)
            ) || self.is_type(part)
        };
        match &e.without_parens().kind {
            Syntax::Generic(..) => true,
            Syntax::Tuple(parts) => !parts.is_empty() && parts.iter().all(part),
            Syntax::Repeat(parts) => part(&parts[0]),
            Syntax::Path(path) => {
                let bare = path.bare().map_or("", |name| &name.name);
                let stored = match self.find(path, Space::Value) {
                    _ if self.locals.find(bare).is_some() => true,
                    Lookup::Found(id) => matches!(
                        self.value(id, e.span).kind,
                        ItemKind::Constant | ItemKind::Variable
                    ),
                    Lookup::Failed => true,
                    Lookup::Missing => false,
                };
                let built_in = BUILT_IN.contains(&bare) || self.generic(bare).is_some();
                !stored && (built_in || matches!(self.find(path, Space::Type), Lookup::Found(_)))
            }
            _ => false,
        }
    }

    /// The set of all values of a type.
    pub(super) fn all_of(&mut self, written: &'a ast::Expr) -> Typed {
        let element = self.declared_type(written);
        self.require_finite(element, written.span, "a set of all values");
        let (all, ty) = (
            self.link(element, written.span),
            self.types.make(Head::Set, &[element]),
        );
        self.typed(ExprKind::All(all), ty, written.span)
    }
}

fn head_of(kind: Collection) -> Head {
    match kind {
        Collection::List => Head::List(None),
        Collection::Set => Head::Set,
        Collection::Map => Head::Map,
    }
}
