//! `add`, `remove`, `tree` and `metadata`.

use super::world::World;
use serde_json::{Value, json};

const MANIFEST: &str = "# The top.
[package]
name = 'app'   # Its name.

[dependencies]
# Time.
clocks = '1'   # Keep to 1.

# The models.
[[model]]
name = 'app'
";

#[test]
fn add_and_remove_keep_the_rest_of_the_manifest() {
    let world = World::new();
    world.release("clocks", "1.2.0", "");
    world.release("locks", "0.3.1", "");
    world.library("util", "0.1.0", "");
    world.app("");
    world.write("app/mcspec.toml", MANIFEST);
    world.at("app", "add locks clocks@1.2").exits(0);
    world
        .at("app/src", "add --dev --path ../../util --rename tools")
        .exits(0);
    let added = "clocks = \"1.2\"   # Keep to 1.\nlocks = \"0.3.1\"\n\n[dev-dependencies]\n\
                 tools = { package = \"util\", path = \"../util\" }\n";
    assert_eq!(
        world.read("app/mcspec.toml"),
        MANIFEST.replace("clocks = '1'   # Keep to 1.\n", added)
    );
    world.app_sees("tools", 10, "--locked");
    world.at("app", "remove tools").exits(2).says("add `--dev`");
    world.at("app", "remove locks clocks").exits(0);
    world.at("app", "remove --dev tools").exits(0);
    assert_eq!(
        world.read("app/mcspec.toml"),
        MANIFEST.replace("clocks = '1'   # Keep to 1.\n", "\n[dev-dependencies]\n")
    );
    assert_eq!(world.locked(), [""; 0]);
}

#[test]
fn an_add_that_fails_changes_nothing() {
    let world = World::new();
    world.release("clocks", "1.0.0", "");
    world.app("");
    let before = world.read("app/mcspec.toml");
    for arguments in [
        "absent",
        "clocks absent",
        "clocks@2",
        "clocks@x.y",
        "std",
        "../clocks",
        "--path nowhere",
        "--path .",
        "other --path ../clocks",
        "clocks --registry absent",
    ] {
        world.at("app", &format!("add {arguments}")).exits(2);
    }
    world.at("app", "add clocks --locked").exits(2);
    world.at("app", "add clocks --dry-run").exits(0);
    assert_eq!(world.read("app/mcspec.toml"), before);
    assert!(!world.path("app/mcspec.lock").exists());
}

#[test]
fn a_broken_dependency_can_be_removed_and_line_ends_stay() {
    let world = World::new();
    world.app("a = { path = 'gone' }\nb = { path = 'lost' }");
    let windows = format!(
        "\u{feff}{}",
        world.read("app/mcspec.toml").replace('\n', "\r\n")
    );
    world.write("app/mcspec.toml", &windows);
    world.at("app", "remove a").exits(0).says("W0604");
    assert_eq!(
        world.read("app/mcspec.toml"),
        windows.replace("a = { path = 'gone' }\r\n", "")
    );
}

#[test]
fn tree_and_metadata_show_the_graph() {
    let world = World::new();
    world.release("base", "1.0.0", "");
    world.release("mid", "1.0.0", "base = '1'");
    world.release("top", "1.0.0", "mid = '1'");
    world.app("top = '1'\nmid = '1'\n[dev-dependencies]\nbase = '1'");
    let below = |arguments| {
        world
            .at("app", arguments)
            .exits(0)
            .stdout
            .split_once('\n')
            .unwrap()
            .1
            .to_owned()
    };
    let tree = "├── mid v1.0.0\n│   └── base v1.0.0\n└── top v1.0.0\n    └── mid v1.0.0 (*)\n[dev-dependencies]\n└── base v1.0.0\n";
    assert_eq!(below("tree"), tree);
    assert_eq!(below("tree -p top --depth 1"), "└── mid v1.0.0\n");
    assert!(below("tree -i top").starts_with("└── app v0.1.0"));
    let metadata = |arguments| {
        serde_json::from_str::<Value>(&world.at("app", arguments).exits(0).stdout).unwrap()
    };
    let all = metadata("metadata --format-version 1");
    assert_eq!(all["workspace_members"], json!(["app"]));
    assert_eq!(all["packages"][2]["dependencies"][0]["req"], "^1");
    assert_eq!(
        all["resolve"]["nodes"][3],
        json!({ "id": "top", "dependencies": ["mid"] })
    );
    assert_eq!(
        metadata("metadata --no-deps")["packages"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
}
