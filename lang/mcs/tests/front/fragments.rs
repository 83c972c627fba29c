//! Properties and settings from the manifest.

use crate::package::Package;
use mcspec_ir::module::{Claim, Module, Setting};
use mcspec_ir::{Expectation, ExprKind, Formula, Temporal, Value};
use mcspec_lang_mcs::{Fragment, PropertyKind, SettingText};
use mcspec_syntax::{FileId, Location};

const MODEL: &str = "//// deep
pub enum Pace { Slow, Fast }
const PACE: Pace = Slow;
const BOTH: int = 1;
//// ring
use deep;
const SIZE: int = 2;
const BOTH: int = 1;
//// main
use ring;
use ring(SIZE = 4) as copy;
type Item;
const SEED: Item;
const NAME: str = \"\";
const PEERS: Set<int> = set[];
var a: bool = false;
var b: bool = false;
var c: bool = false;
";

fn check(fragments: &[Fragment]) -> Result<Module, String> {
    let last = Package::compile(MODEL).fragments(fragments).remove(0);
    last.map_err(|errors| errors[0].code.clone())
}

fn setting(name: &str, value: SettingText) -> Fragment {
    Fragment::Setting {
        name: name.into(),
        name_at: Location::default(),
        file: FileId::default(),
        value,
    }
}

fn code(name: &str, text: &str) -> Fragment {
    setting(name, SettingText::Code(text.into()))
}

/// The formula's structure, with each atom as its text.
fn structure(kind: PropertyKind, text: &str) -> Result<String, String> {
    fn show(formula: &Formula<mcspec_ir::module::Leaf>, text: &str) -> String {
        let operator = match formula {
            Formula::Atom(mcspec_ir::module::Leaf::State(atom)) => {
                return text[atom.span.range()].into();
            }
            Formula::Atom(_) => return "quantified".into(),
            Formula::Not(_) => "not".into(),
            Formula::And(_) => "and".into(),
            Formula::Or(_) => "or".into(),
            Formula::Implies(..) => "implies".into(),
            Formula::Temporal(paths, operator) => {
                let letter = match **operator {
                    Temporal::Next(_) => "X",
                    Temporal::Always(_) => "G",
                    Temporal::Eventually(_) => "F",
                    Temporal::Until(..) => "U",
                };
                paths.map_or(letter.into(), |paths| format!("{paths:?}{letter}"))
            }
        };
        let parts: Vec<String> = formula
            .children()
            .iter()
            .map(|part| show(part, text))
            .collect();
        format!("{operator}({})", parts.join(", "))
    }
    let module = check(&[Fragment::Property {
        name: "p".into(),
        kind,
        expect: Expectation::Holds,
        file: FileId::default(),
        text: text.into(),
    }])?;
    match &module.properties[0].item.claim {
        Claim::Ltl(formula) | Claim::Ctl(formula) => Ok(show(formula, text)),
        other => panic!("{other:?}"),
    }
}

#[test]
fn temporal_operators_bind_as_documented() {
    use PropertyKind::{Ctl, Ltl};
    let cases = [
        (Ltl, "G ({a} -> F {b})", "G(implies(a, F(b)))"),
        (Ltl, "[]<>{a} -> <>[]{b}", "implies(G(F(a)), F(G(b)))"),
        (Ltl, "G !{a} || (!{a} U {b})", "or(G(!{a}), U(!{a}, b))"),
        (Ltl, "always a == b && c", "and(G(a == b), c)"),
        (Ltl, "a until b until c && a", "and(U(a, U(b, c)), a)"),
        (Ltl, "X a U b", "U(X(a), b)"),
        (Ltl, "!always a", "not(G(a))"),
        (
            Ltl,
            "a || b ==> c ~> a && b",
            "G(implies(a || b ==> c, F(a && b)))",
        ),
        (Ltl, "a && b && X c", "and(a && b, X(c))"),
        (Ctl, "a ~> b", "ForallG(implies(a, ForallF(b)))"),
        (Ctl, "E[a && b U AX {c}]", "ExistsU(a && b, ForallX(c))"),
    ];
    for (kind, text, expected) in cases {
        assert_eq!(structure(kind, text).as_deref(), Ok(expected), "{text}");
    }
    assert_eq!(structure(Ctl, "G {a}").unwrap_err(), "E0407");
    assert_eq!(structure(Ltl, "G {a} {b}").unwrap_err(), "E0104");
}

#[test]
fn a_setting_finds_its_constant() {
    let owner = |name, text| {
        let module = check(&[code(name, text)])?;
        Ok::<_, String>(
            module.settings[0]
                .0
                .root
                .as_ref()
                .map_or("main".into(), |id| id.to_string()),
        )
    };
    assert_eq!(owner("PEERS", "[1, 2]").unwrap(), "main");
    assert_eq!(owner("SIZE", "3").unwrap(), "ring");
    assert_eq!(owner("ring::BOTH", "3").unwrap(), "ring");
    assert_eq!(owner("deep::BOTH", "3").unwrap(), "deep");
    assert_eq!(owner("PACE", "Fast").unwrap(), "deep");
    assert_eq!(owner("BOTH", "3").unwrap_err(), "E0205");
    assert_eq!(owner("SIZ", "3").unwrap_err(), "E0207");
    assert_eq!(owner("a", "true").unwrap_err(), "E0207");
    assert_eq!(owner("copy::SIZE", "3").unwrap_err(), "E0207");
    assert_eq!(owner("SIZE", "true").unwrap_err(), "E0301");
}

#[test]
fn a_constant_sees_the_type_that_is_set() {
    assert!(check(&[code("SEED", "true"), code("Item", "bool")]).is_ok());
    assert_eq!(
        check(&[code("SEED", "true"), code("Item", "0..3")]).unwrap_err(),
        "E0301"
    );
}

#[test]
fn text_for_a_str_constant_is_itself() {
    let cases = [
        (SettingText::Code("two words".into()), "two words"),
        (SettingText::Code("\"quoted\"".into()), "quoted"),
        (SettingText::Text("\"quoted\"".into()), "\"quoted\""),
    ];
    for (given, meant) in cases {
        let module = check(&[setting("NAME", given)]).unwrap();
        let Setting::Constant(routine) = &module.settings[0].1.item else {
            panic!("not a constant");
        };
        assert_eq!(routine.result.kind, ExprKind::Literal(Value::str(meant)));
    }
}
