//! The meaning of the primitive functions on lists, sets and maps.

use super::Lowerer;
use mcspec_ir::Collection::{self, List, Map, Set};
use mcspec_ir::{Arith, Clause, Expr, ExprKind, LocalId, Op, Quantifier, TypeId};

impl Lowerer<'_> {
    pub(super) fn on_collections(&mut self, name: &str, args: Vec<Expr>, ty: TypeId) -> Expr {
        let user = format!("`{name}`");
        let operand = |(position, arg): (usize, Expr)| match (name, position) {
            ("::" | "member", 0) | ("apply", 1) => arg,
            _ => {
                let defined = self.require(arg, &user);
                self.atom(defined)
            }
        };
        let args: Vec<Expr> = args.into_iter().enumerate().map(operand).collect();
        let [a, b] = [0, 1].map(|at| args[at.min(args.len() - 1)].clone());
        let defined = match name {
            "member" => return self.op(Op::Contains, [b, a]),
            "apply" => {
                let found = self.op(Op::Get, [a, b]);
                let found = self.atom(found);
                let (is_there, value) = (self.is_defined(&found), self.payload(&found));
                return self.defined_if(is_there, value);
            }
            "hd" | "tl" | "Intersect" => {
                let has_any = self.op(Op::IsEmpty, [a.clone()]).negated();
                let value = self.enclosed(|it| it.of_nonempty(name, a));
                return self.defined_if(has_any, value);
            }
            "element_of" => {
                let [size, first] = [Op::Len, Op::First].map(|op| self.op(op, [a.clone()]));
                let is_single = self.equal(size, self.int(1));
                return self.defined_if(is_single, first);
            }
            "map_union" => {
                let keys = [&a, &b].map(|map| self.op(Op::Keys, [map.clone()]));
                let (shared, both) = (self.op(Op::Intersection, keys), self.overridden([a, b]));
                let (are_apart, both) = (self.op(Op::IsEmpty, [shared]), self.lift(both));
                return self.defined_if(are_apart, both);
            }
            "set_to_map" | "list_to_map" => return self.map_of(a),
            "::" => {
                let head = Expr::apply(Op::Make(List), vec![a], b.ty, self.span);
                self.op(Op::Concat, [head, b])
            }
            "append" | "@" => self.op(Op::Concat, [a, b]),
            "union" => self.op(Op::Union, [a, b]),
            "intersect" => self.op(Op::Intersection, [a, b]),
            "\\" => self.op(Op::Difference, [a, b]),
            "override" => self.overridden([a, b]),
            "length" | "card" | "map_card" => self.op(Op::Len, [a]),
            "domain" => self.op(Op::Keys, [a]),
            "range" => {
                let values = self.op(Op::Values, [a]);
                self.op(Op::Convert(Set), [values])
            }
            "list_to_set" | "map_to_set" => self.op(Op::Convert(Set), [a]),
            "set_to_list" | "map_to_list" => self.op(Op::Convert(List), [a]),
            "list_interval" => self.progression(List, args),
            "set_interval" => self.progression(Set, args),
            "prod" => {
                let [x, y] = [&a, &b].map(|set| self.item_of(set));
                let pair = self.tuple(vec![self.get(x), self.get(y)]);
                self.collected(Set, vec![Clause::For(x, a), Clause::For(y, b)], pair)
            }
            "concat" | "Union" => {
                let outer = self.item_of(&a);
                let part = self.enclosed(|it| it.require(it.get(outer), &user));
                let inner = self.item_of(&part);
                let clauses = vec![Clause::For(outer, a), Clause::For(inner, part)];
                self.collected(
                    if name == "Union" { Set } else { List },
                    clauses,
                    self.get(inner),
                )
            }
            _ => unreachable!("`{name}` is in the prelude, so it has a meaning"),
        };
        Expr {
            ty,
            ..self.lift(defined)
        }
    }

    /// The map of a list or a set of pairs, or `undef` if two give one key different values.
    pub(super) fn map_of(&mut self, pairs: Expr) -> Expr {
        let pairs = self.atom(pairs);
        let map = self.op(Op::Convert(Map), [pairs.clone()]);
        let map = self.atom(map);
        let agrees = self.for_all(pairs, |it, pair| {
            let [key, value] = [0, 1].map(|side| it.field(&pair, side));
            let kept = it.op(Op::Get, [map.clone(), key]);
            let kept = it.payload(&kept);
            it.equal(kept, value)
        });
        let map = self.lift(map);
        self.defined_if(agrees, map)
    }

    /// What `item` makes of each element of a list or a set.
    pub(super) fn collect(
        &mut self,
        into: Collection,
        domain: Expr,
        item: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Expr {
        let element = self.item_of(&domain);
        let item = self.enclosed(|it| item(it, it.get(element)));
        self.collected(into, vec![Clause::For(element, domain)], item)
    }

    pub(super) fn collected(&mut self, into: Collection, clauses: Vec<Clause>, item: Expr) -> Expr {
        let (ty, item) = (self.collection_type(into, item.ty), item.into());
        Expr::new(
            ExprKind::Collect {
                into,
                clauses,
                item,
            },
            ty,
            self.span,
        )
    }

    /// A local for the elements of a collection.
    pub(super) fn item_of(&mut self, collection: &Expr) -> LocalId {
        let ty = self.item_type(collection.ty);
        self.local("", ty)
    }

    fn for_all(&mut self, domain: Expr, body: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let local = self.item_of(&domain);
        let kind = ExprKind::Quantify {
            quantifier: Quantifier::Forall,
            local,
            domain: domain.into(),
            body: self.enclosed(|it| body(it, it.get(local))).into(),
        };
        Expr::new(kind, TypeId::BOOL, self.span)
    }

    fn of_nonempty(&mut self, name: &str, all: Expr) -> Expr {
        let first = self.op(Op::First, [all.clone()]);
        let defined = match name {
            "hd" => return first,
            "tl" => self.op(Op::Rest, [all]),
            _ => {
                let first = self.require(first, "`Intersect`");
                let common = self.hold(first);
                self.for_each(all, |it, set| {
                    let set = it.require(set, "`Intersect`");
                    let fewer = it.op(Op::Intersection, [it.get(common), set]);
                    it.set(common, fewer);
                });
                self.get(common)
            }
        };
        self.lift(defined)
    }

    fn overridden(&mut self, [old, new]: [Expr; 2]) -> Expr {
        let (map, keys) = (self.hold(old), self.op(Op::Keys, [new.clone()]));
        self.for_each(keys, |it, key| {
            let found = it.op(Op::Get, [new, key.clone()]);
            let value = it.payload(&found);
            let changed = it.op(Op::Put, [it.get(map), key, value]);
            it.set(map, changed);
        });
        self.get(map)
    }

    /// From the first to the second, in steps of the third.
    fn progression(&mut self, into: Collection, args: Vec<Expr>) -> Expr {
        let [from, to, step] = [0, 1, 2].map(|at| args[at].clone());
        let distance = self.op(Op::Arith(Arith::Sub), [to.clone(), from.clone()]);
        let steps = self.enclosed(|it| it.divide(Op::Div, vec![distance, step.clone()]));
        let stays = self.equal(from.clone(), to);
        let last = self.either(stays, self.int(0), steps);
        let counts = self.op(Op::RangeInclusive, [self.int(0), last]);
        self.collect(into, counts, |it, count| {
            let offset = it.op(Op::Arith(Arith::Mul), [count, step]);
            let number = it.op(Op::Arith(Arith::Add), [from, offset]);
            it.lift(number)
        })
    }
}
