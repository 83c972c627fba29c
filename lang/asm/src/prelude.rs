//! The primitive types and functions. `lower::primitives` gives the functions their meaning.

use crate::ast::Fixity::{self, Left, Right};
use crate::ast::Type;
use crate::entity::{Entity, Function, Kind};
use crate::lexer::lex;
use crate::parser::{Fixities, Parser};
use crate::types::{Generic, Head, Scheme, Ty};
use mcspec_syntax::{FileId, Span};
use std::collections::BTreeSet;
use std::sync::LazyLock;

pub static PRELUDE: LazyLock<Vec<(&str, Entity)>> = LazyLock::new(|| {
    let types = TYPES.iter().map(|(name, head, params)| {
        let generics: Vec<Ty> = (0..*params as u32).map(Ty::Generic).collect();
        let (params, ty) = (*params, Ty::of(head.clone(), generics));
        (*name, Entity::Type { params, ty })
    });
    let functions = [FUNCTIONS, EXTRAS].into_iter().flatten();
    let functions = functions.flat_map(|(names, fixity, signature)| {
        let function = Entity::Function(Function {
            scheme: scheme(signature),
            fixity: *fixity,
            kind: Kind::Primitive,
            parameters: BTreeSet::new(),
        });
        names.split(' ').map(move |name| (name, function.clone()))
    });
    types.chain(functions).collect()
});

/// Whether it is a primitive that the thesis lacks, so that a file may use the name for its own.
pub fn is_extra(name: &str) -> bool {
    let mut names = EXTRAS.iter().flat_map(|(names, ..)| names.split(' '));
    names.any(|extra| extra == name)
}

const TYPES: [(&str, Head, usize); 7] = [
    ("BOOL", Head::Bool, 0),
    ("INT", Head::Int, 0),
    ("FLOAT", Head::Float, 0),
    ("STRING", Head::Str, 0),
    ("LIST", Head::List, 1),
    ("SET", Head::Set, 1),
    ("MAP", Head::Map, 2),
];

type Family = (&'static str, Option<Fixity>, &'static str);

#[rustfmt::skip]
const FUNCTIONS: &[Family] = &[
    ("true false", None, "BOOL"),
    ("not", None, "BOOL -> BOOL"),
    ("and", Some(Left(1)), "BOOL * BOOL -> BOOL"),
    ("or", Some(Left(0)), "BOOL * BOOL -> BOOL"),
    ("undef", None, "'u'a"),
    ("= != < <= > >=", Some(Left(4)), "'a * 'a -> BOOL"),
    ("+ -", Some(Left(6)), "INT * INT -> INT"),
    ("* div mod", Some(Left(7)), "INT * INT -> INT"),
    ("~ abs notb", None, "INT -> INT"),
    ("andb orb xorb lsh rsh", None, "INT * INT -> INT"),
    ("fadd fsub fmul fdiv", None, "FLOAT * FLOAT -> FLOAT"),
    ("fneg sqrt exp ln sin cos arctan", None, "FLOAT -> FLOAT"),
    ("floor round", None, "FLOAT -> INT"),
    ("int_to_float", None, "INT -> FLOAT"),
    ("ord", None, "STRING -> INT"),
    ("chr", None, "INT -> STRING"),
    ("##", Some(Left(1)), "STRING * STRING -> STRING"),
    ("nil", None, "['a]"),
    ("::", Some(Right(1)), "'a * ['a] -> ['a]"),
    ("hd", None, "['a] -> 'a"),
    ("tl", None, "['a] -> ['a]"),
    ("length", None, "['a] -> INT"),
    ("append", None, "['a] * ['a] -> ['a]"),
    ("@", Some(Right(5)), "['a] * ['a] -> ['a]"),
    ("concat", None, "[['a]] -> ['a]"),
    ("list_interval", None, "INT * INT * INT -> [INT]"),
    ("set_interval", None, "INT * INT * INT -> {INT}"),
    ("emptyset", None, "{'a}"),
    ("member", None, "'a * {'a} -> BOOL"),
    ("prod", None, "{'a} * {'b} -> {'a * 'b}"),
    ("intersect", Some(Left(6)), "{'a} * {'a} -> {'a}"),
    ("\\", Some(Left(5)), "{'a} * {'a} -> {'a}"),
    ("union", Some(Left(4)), "{'a} * {'a} -> {'a}"),
    ("card", None, "{'a} -> INT"),
    ("element_of", None, "{'a} -> 'a"),
    ("Union Intersect", None, "{{'a}} -> {'a}"),
    ("emptymap", None, "{'a -> 'b}"),
    ("apply", None, "{'a -> 'u'b} * 'a -> 'u'b"),
    ("map_union override", None, "{'a -> 'b} * {'a -> 'b} -> {'a -> 'b}"),
    ("domain", None, "{'a -> 'b} -> {'a}"),
    ("range", None, "{'a -> 'b} -> {'b}"),
    ("map_card", None, "{'a -> 'b} -> INT"),
    ("list_to_set", None, "['a] -> {'a}"),
    ("set_to_list", None, "{'a} -> ['a]"),
    ("map_to_set", None, "{'a -> 'b} -> {'a * 'b}"),
    ("set_to_map", None, "{'a * 'b} -> {'a -> 'b}"),
];

#[rustfmt::skip]
const EXTRAS: &[Family] = &[
    ("=>", Some(Right(0)), "BOOL * BOOL -> BOOL"),
    ("int_to_string int_to_hex int_to_bin", None, "INT -> STRING"),
    ("hex_to_int bin_to_int", None, "STRING -> INT"),
    ("map_to_list", None, "{'a -> 'b} -> ['a * 'b]"),
    ("list_to_map", None, "['a * 'b] -> {'a -> 'b}"),
    ("AG AF AX EG EF EX", None, "BOOL -> BOOL"),
];

fn scheme(signature: &str) -> Scheme {
    let file = FileId::default();
    let (tokens, _) = lex(file, signature, Span::from(0..signature.len()));
    let parsed = Parser::new(file, signature, &tokens, Fixities::default()).function_type();
    let (argument, result) = parsed.ok().expect("each signature above is well formed");
    let mut generics = Vec::new();
    Scheme {
        argument: argument.map_or(Ty::unit(), |ty| meaning(&ty, &mut generics)),
        result: meaning(&result, &mut generics),
        generics,
    }
}

/// `'a` is the first generic, and `'b` the second.
fn meaning(written: &Type, generics: &mut Vec<Generic>) -> Ty {
    let (head, parts) = match written {
        Type::Variable(name) => {
            let position = usize::from(name.text.ends_with('b'));
            generics.resize(generics.len().max(position + 1), Generic::Any);
            if name.text.starts_with("'u'") {
                generics[position] = Generic::Undefinable;
            }
            return Ty::Generic(position as u32);
        }
        Type::Tuple(parts) => (Head::Tuple, parts),
        Type::Named(name, parts) => {
            let known = TYPES.iter().find(|(known, ..)| *known == name.text);
            (known.expect("a primitive type").1.clone(), parts)
        }
    };
    let parts: Vec<Ty> = parts.iter().map(|part| meaning(part, generics)).collect();
    Ty::of(head, parts)
}
