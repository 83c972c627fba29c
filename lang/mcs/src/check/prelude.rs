//! The functions that every module has. Each is chosen by the type of its first argument.

use super::{Checker, Typed, plural};
use crate::ast::Call;
use crate::codes;
use crate::types::{DataId, Head, Ty};
use mcspec_ir::{Block, Collection, Expr, ExprKind, Op, Stmt, StmtKind};
use mcspec_syntax::Span;

pub fn names<'n>() -> impl Iterator<Item = &'n str> {
    FUNCTIONS.iter().map(|function| function.0)
}

/// Its name, what its first argument may be, its other parameters, its result, and what it does.
struct Function(&'static str, &'static [Kind], &'static [Slot], Slot, Body);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Integer,
    Array,
    List,
    Set,
    Map,
    Option,
}

/// A type, told from that of the first argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slot {
    Bool,
    Int,
    Same,
    /// The first type argument: an element, or the key of a map.
    Member,
    /// The last type argument: an element, or the value of a map.
    Item,
    /// The sum of the members, which must be integers.
    Total,
    MaybeItem,
    ListOfItems,
    SetOfMembers,
    /// For a map, its pairs.
    ListOfEntries,
    SetOfEntries,
    /// The members must be pairs.
    MapOfPairs,
}

#[derive(Clone, Copy)]
enum Body {
    Do(Op),
    /// On an array, it works on a list of the elements.
    Resize(Op),
    Unwrap,
    UnwrapOr,
}

const FUNCTIONS: &[Function] = {
    use Body::*;
    use Kind::{Array, Integer, List, Map, Set};
    use Slot::*;
    const ALL: &[Kind] = &[List, Array, Set, Map];
    const LINEAR: &[Kind] = &[List, Array, Set];
    const LISTS: &[Kind] = &[List, Array];
    const OPTION: &[Kind] = &[Kind::Option];
    &[
        Function("abs", &[Integer], &[], Int, Do(Op::Abs)),
        Function("min", &[Integer], &[Int], Int, Do(Op::Min)),
        Function("max", &[Integer], &[Int], Int, Do(Op::Max)),
        Function("pow", &[Integer], &[Int], Int, Do(Op::Pow)),
        Function("len", ALL, &[], Int, Do(Op::Len)),
        Function("is_empty", ALL, &[], Bool, Do(Op::IsEmpty)),
        Function("contains", ALL, &[Member], Bool, Do(Op::Contains)),
        Function(
            "to_list",
            ALL,
            &[],
            ListOfEntries,
            Do(Op::Convert(Collection::List)),
        ),
        Function(
            "to_set",
            ALL,
            &[],
            SetOfEntries,
            Do(Op::Convert(Collection::Set)),
        ),
        Function(
            "to_map",
            LINEAR,
            &[],
            MapOfPairs,
            Do(Op::Convert(Collection::Map)),
        ),
        Function("sum", LINEAR, &[], Total, Do(Op::Sum)),
        Function("first", LINEAR, &[], Item, Do(Op::First)),
        Function("last", LINEAR, &[], Item, Do(Op::Last)),
        Function("rest", LINEAR, &[], Same, Resize(Op::Rest)),
        Function("append", LISTS, &[Item], Same, Resize(Op::Append)),
        Function("concat", LISTS, &[Same], Same, Resize(Op::Concat)),
        Function("take", LISTS, &[Int], Same, Resize(Op::Take)),
        Function("skip", LISTS, &[Int], Same, Resize(Op::Skip)),
        Function("update", LISTS, &[Int, Item], Same, Do(Op::Update)),
        Function("update", &[Map], &[Member, Item], Same, Do(Op::Update)),
        Function("with", &[Set], &[Member], Same, Do(Op::With)),
        Function("without", &[Set, Map], &[Member], Same, Do(Op::Without)),
        Function("remove", &[Set, Map], &[Member], Same, Do(Op::Without)),
        Function("union", &[Set], &[Same], Same, Do(Op::Union)),
        Function("intersection", &[Set], &[Same], Same, Do(Op::Intersection)),
        Function("difference", &[Set], &[Same], Same, Do(Op::Difference)),
        Function("is_subset", &[Set], &[Same], Bool, Do(Op::IsSubset)),
        Function("keys", &[Map], &[], SetOfMembers, Do(Op::Keys)),
        Function("values", &[Map], &[], ListOfItems, Do(Op::Values)),
        Function("put", &[Map], &[Member, Item], Same, Do(Op::Put)),
        Function("get", &[Map], &[Member], MaybeItem, Do(Op::Get)),
        Function("is_none", OPTION, &[], Bool, Do(Op::Is(0))),
        Function("is_some", OPTION, &[], Bool, Do(Op::Is(1))),
        Function("unwrap", OPTION, &[], Item, Unwrap),
        Function("unwrap_or", OPTION, &[Item], Item, UnwrapOr),
    ]
};

impl<'a> Checker<'a> {
    pub(super) fn call_prelude(&mut self, call: &'a Call, span: Span) -> Typed {
        let name = call.callee.last.name.as_str();
        let overloads = || FUNCTIONS.iter().filter(|function| function.0 == name);
        let arity = overloads()
            .next()
            .map_or(0, |function| function.2.len() + 1);
        if call.args.len() != arity {
            let (takes, given) = (plural(arity, "argument"), call.args.len());
            let message = format!("`{name}` takes {takes}, but is given {given}");
            let error = self.error(codes::ARITY, message, call.callee.span());
            self.report(match (name, given) {
                ("min" | "max", 1) => {
                    error.help("the least member of a set is `first`, and the greatest `last`")
                }
                _ => error.note("what stands before a `.` is the first argument"),
            });
            return self.give_up(&call.args, span);
        }
        let on_integers = overloads().all(|function| function.1 == [Kind::Integer]);
        let mut first = self.expr(&call.args[0], on_integers.then_some(Ty::INT));
        let kind = kind_of(self.types.head(first.ty));
        let Some(function) = overloads().find(|f| kind.is_some_and(|kind| f.1.contains(&kind)))
        else {
            let kinds: Vec<&str> = overloads()
                .flat_map(|f| f.1)
                .map(|kind| kind.noun())
                .collect();
            let complaint = format!("`{name}` takes {}, not {{}}", kinds.join(" or "));
            self.unfit(first.ty, call.args[0].span, &complaint, advice(name, kind));
            return self.give_up(&call.args[1..], span);
        };
        if let (Body::Resize(_), Some(Kind::Array)) = (function.4, kind) {
            let list = self.slot_type(Slot::ListOfItems, &first);
            first = self.apply(Op::Convert(Collection::List), vec![first.expr], list, span);
        }
        let mut rest = Vec::new();
        for (arg, &slot) in call.args[1..].iter().zip(function.2) {
            let ty = self.slot_type(slot, &first);
            rest.push(self.check(arg, ty));
        }
        let ty = self.slot_type(function.3, &first);
        // Only what comes out of the first argument unchanged is sure to keep its ranges.
        let ty = if rest.is_empty() {
            ty
        } else {
            self.types.erase(ty)
        };
        match function.4 {
            Body::Do(op) | Body::Resize(op) => {
                rest.insert(0, first.expr);
                self.apply(op, rest, ty, span)
            }
            Body::Unwrap | Body::UnwrapOr => self.unwrap(first, rest.pop(), ty, span),
        }
    }

    fn slot_type(&mut self, slot: Slot, first: &Typed) -> Ty {
        let (head, args) = self.types.view(first.ty);
        let (member, item) = match args[..] {
            [member, .., item] => (member, item),
            [only] => (only, only),
            [] => (Ty::INT, Ty::INT),
        };
        let entry = match head {
            Head::Map => self.types.make(Head::Tuple, &args),
            _ => member,
        };
        match slot {
            Slot::Bool => Ty::BOOL,
            Slot::Int => Ty::INT,
            Slot::Same => first.ty,
            Slot::Member => member,
            Slot::Item => item,
            Slot::Total => self.require_members(first, member, Ty::INT, "integers"),
            Slot::MaybeItem => self.types.make(Head::Data(DataId::OPTION), &[item]),
            Slot::ListOfItems => self.types.make(Head::List(None), &[item]),
            Slot::SetOfMembers => self.types.make(Head::Set, &[member]),
            Slot::ListOfEntries => self.types.make(Head::List(None), &[entry]),
            Slot::SetOfEntries => self.types.make(Head::Set, &[entry]),
            Slot::MapOfPairs => {
                let parts = self.types.fresh_many(2);
                let pair = self.types.make(Head::Tuple, &parts);
                match self.require_members(first, member, pair, "pairs") {
                    Ty::ERROR => Ty::ERROR,
                    _ => self.types.make(Head::Map, &parts),
                }
            }
        }
    }

    fn require_members(&mut self, first: &Typed, member: Ty, wanted: Ty, noun: &str) -> Ty {
        if self.unify(wanted, member, first.expr.span) {
            return wanted;
        }
        self.unfit(
            first.ty,
            first.expr.span,
            &format!("expected a collection of {noun}, found {{}}"),
            None,
        );
        Ty::ERROR
    }

    fn unwrap(&mut self, option: Typed, otherwise: Option<Expr>, ty: Ty, span: Span) -> Typed {
        let mut stmts = Block::new();
        let option = self.spill(option, &mut stmts).expr;
        let present = self
            .apply(Op::Is(1), vec![option.clone()], Ty::BOOL, span)
            .expr;
        let mut value = self.apply(
            Op::Payload {
                variant: 1,
                field: 0,
            },
            vec![option],
            ty,
            span,
        );
        match otherwise {
            Some(otherwise) => {
                value = self.typed(
                    ExprKind::If(Box::new([present, value.expr, otherwise])),
                    ty,
                    span,
                );
            }
            None => {
                let message = Some("`unwrap` of `None`".to_owned());
                stmts.push(Stmt::new(
                    StmtKind::Assert(present, message.map(mcspec_ir::Note::Stated)),
                    span,
                ));
            }
        }
        value.after(stmts, span)
    }
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Kind::Integer => "an integer",
            Kind::Array => "an array",
            Kind::List => "a list",
            Kind::Set => "a set",
            Kind::Map => "a map",
            Kind::Option => "an `Option`",
        }
    }
}

fn kind_of(head: Head) -> Option<Kind> {
    Some(match head.erased() {
        Head::Int => Kind::Integer,
        Head::Array(_) => Kind::Array,
        Head::List(_) => Kind::List,
        Head::Set => Kind::Set,
        Head::Map => Kind::Map,
        Head::Data(DataId::OPTION) => Kind::Option,
        _ => return None,
    })
}

fn advice(name: &str, kind: Option<Kind>) -> Option<&'static str> {
    Some(match (name, kind?) {
        ("append", Kind::Set) => "write `s.with(x)`",
        ("with", Kind::List) => "write `xs.append(x)`",
        ("with" | "append", Kind::Map) => "write `m.put(k, v)`",
        ("get", Kind::List | Kind::Array) => "write `xs[i]`, or use `get` of `std::list`",
        ("put", Kind::List | Kind::Array) => "write `xs.update(i, x)`",
        ("remove" | "without", Kind::List) => "`std::list` has `remove_at`",
        ("sum" | "first" | "last", Kind::Map) => "take its `keys` or its `values` first",
        _ => return None,
    })
}
