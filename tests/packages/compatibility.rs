//! Which changes to a library need a new major version.

use super::world::World;

const LIBRARY: &str = "const CAP: int = 2;
type Msg;
pub type Slot = 0..CAP;
pub enum Phase { Idle, Busy(Slot) }
pub struct Packet { seq: int }
struct Receipt { paid: bool }
pub var held: List<Msg, CAP> = list[];
pub fn next(n: int) -> int { helper(n) }
pub fn receipt() -> Receipt { Receipt { paid: true } }
fn helper(n: int) -> int { n + 1 }
pub proc clear() { held = list[]; }
pub process worker() { loop { yield resting; } }
";

fn published(version: &str) -> World {
    let world = World::new();
    world.library("kit", version, "");
    world.write("kit/src/parts.mcs", LIBRARY);
    world.at("kit", "publish").exits(0);
    world
}

#[test]
fn a_breaking_change_is_refused_by_name() {
    let world = published("1.0.0");
    world.library("kit", "1.1.0", "");
    let changes = [
        (
            "pub fn next",
            "fn next",
            "the function `kit::parts::next` was removed or made private",
        ),
        (
            "next(n: int) -> int",
            "next(n: int, m: bool) -> int",
            "from `(int) -> int` to `(int, bool) -> int`",
        ),
        (
            "pub proc clear",
            "pub proc reset",
            "the procedure `kit::parts::clear` was removed",
        ),
        (
            "pub var",
            "var",
            "the variable `kit::parts::held` was removed",
        ),
        (
            "Slot = 0..CAP",
            "Slot = 1..CAP",
            "the type `kit::parts::Slot` changed",
        ),
        (
            "Idle,",
            "Idle, Gone,",
            "the variant `kit::parts::Phase::Gone` was added",
        ),
        (
            "Idle,",
            "",
            "the variant `kit::parts::Phase::Idle` was removed",
        ),
        (
            "seq: int",
            "seq: int, ack: int",
            "the field `kit::parts::Packet.ack` was added",
        ),
        (
            "paid",
            "done",
            "the field `kit::parts::Receipt.paid` was removed",
        ),
        ("CAP", "SIZE", "the setting `kit::parts::CAP` was removed"),
        ("Msg", "Item", "the setting `kit::parts::Msg` was removed"),
        (
            "CAP: int = 2",
            "CAP: int",
            "must now set the constant `kit::parts::CAP`",
        ),
        (
            "type Msg;",
            "type Msg; const N: int;",
            "must now set the constant `kit::parts::N`",
        ),
        (
            "type Msg;",
            "type Msg; type Id;",
            "must now set the type parameter `kit::parts::Id`",
        ),
        (
            "resting",
            "waiting",
            "the place `kit::parts::worker@resting` was removed",
        ),
    ];
    for (old, new, why) in changes {
        world.write("kit/src/parts.mcs", LIBRARY.replace(old, new));
        world
            .at("kit", "publish")
            .exits(2)
            .says("E0713")
            .says(why)
            .says("publish it as 2.0.0");
    }
    std::fs::remove_file(world.path("kit/src/parts.mcs")).unwrap();
    world
        .at("kit", "publish --dry-run")
        .exits(2)
        .says("the module `parts` was removed")
        .never_says("also");
    world.release("kit", "2.0.0", "");
}

#[test]
fn what_users_cannot_notice_is_no_break() {
    let world = published("1.0.0");
    let changes = [
        ("n + 1", "n + 2"),
        ("helper", "aid"),
        (
            "next(n: int) -> int { helper(n) }",
            "next(m: int) -> int { m }",
        ),
        (
            "CAP: int = 2;",
            "CAP: int = 3; const MORE: int = 1; pub enum Fresh { A }",
        ),
        ("pub struct Packet { seq: int }", "pub use wire::Packet;"),
    ];
    world.library("kit", "1.0.1", "");
    world.write("kit/src/wire.mcs", "pub struct Packet { seq: int }");
    for (old, new) in changes {
        world.write("kit/src/parts.mcs", LIBRARY.replace(old, new));
        world
            .at("kit", "publish --dry-run")
            .exits(0)
            .says("Comparing kit v1.0.1 with v1.0.0");
    }
}

#[test]
fn a_model_of_the_library_may_change_freely() {
    let world = World::new();
    for (version, name) in [("1.0.0", "A"), ("1.0.1", "B")] {
        world.write(
            "kit/src/trial.mcs",
            format!("const {name}: int = 1; var n: int = {name}; action stay() {{ n = n; }}"),
        );
        world.release(
            "kit",
            version,
            "[[model]]\nname = 'trial'\npath = 'src/trial.mcs'",
        );
    }
}

#[test]
fn the_comparison_is_with_the_release_that_users_would_leave() {
    let world = published("0.1.0");
    world.write("kit/src/parts.mcs", "pub fn other() -> int { 1 }");
    world.library("kit", "0.1.1", "");
    world
        .at("kit", "publish")
        .exits(2)
        .says("publish it as 0.2.0");
    world.release("kit", "0.2.0", "");
    world.write("kit/src/parts.mcs", LIBRARY);
    world.library("kit", "0.1.1", "");
    world.at("kit", "publish").exits(0).says("with v0.1.0");
    world.at("kit", "yank --version 0.1.1").exits(0);
    world.library("kit", "0.1.2", "");
    world.at("kit", "publish").exits(0).says("with v0.1.0");
}

#[test]
fn a_changed_signature_in_asm_is_a_breaking_change() {
    let world = World::new();
    world.library("kit", "1.0.0", "");
    world.write("kit/src/ring.asm", "static function next (n) == n + 1");
    world.at("kit", "publish").exits(0);
    world.library("kit", "1.1.0", "");
    world.write("kit/src/ring.asm", "static function next (n, m) == n + m");
    let refused = world.at("kit", "publish").exits(2);
    refused.says("`next` of `ring` changed");
    world.write("kit/src/ring.asm", "static function next (m) == m + 2");
    world.at("kit", "publish").exits(0);
}
