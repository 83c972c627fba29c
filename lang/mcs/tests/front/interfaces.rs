//! What changes a module's interface, and so makes its users compile again.

use crate::package::Package;
use mcspec_ir::interface::Interface;

const MODULE: &str = "
const N: int = 3;
pub type Slot = 0..N + 1;
pub var slots: [bool; N] = [false; N];
pub fn next(s: Slot) -> Slot { (s + 1) % N }
pub process walker() { yield there; yield back; }
invariant small: N < 9;
";

fn interface_after(from: &str, to: &str) -> Interface {
    assert!(MODULE.contains(from));
    let package = Package::compile(&MODULE.replacen(from, to, 1));
    package.compiled["main"].1.clone()
}

#[test]
fn bodies_layout_defaults_and_properties_do_not() {
    let edits = [
        ("(s + 1) % N", "let a = [s; N * 2]; a[0]"),
        ("N + 1", "( N/* one more */+1 )"),
        ("= 3", "= 4"),
        ("[false; N]", "any"),
        (
            "next(s: Slot) -> Slot { (s + 1)",
            "next(t: Slot) -> Slot { (t + 1)",
        ),
        (
            "yield there; yield back;",
            "yield back; yield; yield there;",
        ),
        ("invariant small: N < 9;", ""),
    ];
    for (from, to) in edits {
        assert_eq!(interface_after(from, to), interface_after("", ""), "{to}");
    }
}

#[test]
fn signatures_and_visibility_do() {
    let edits = [
        ("N + 1", "N + 2"),
        ("pub fn", "fn"),
        (" = 3", ""),
        ("-> Slot", "-> int"),
        ("back", "home"),
    ];
    for (from, to) in edits {
        assert_ne!(interface_after(from, to), interface_after("", ""), "{to}");
    }
}
