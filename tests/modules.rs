//! Finding modules, and the graph of their imports.

use crate::support::{COUNTER, Project, manifest};

fn with_dependency(main: &str) -> Project {
    let project = Project::with_main(main);
    project.manifest("[dependencies]\nmy-util = { path = '../util' }");
    project.write("../util/mcspec.toml", manifest("my-util", ""));
    project.write("../util/src/lib.mcs", "pub const ONE: int = 1;");
    project.write("../util/src/deep/two.mcs", "pub const TWO: int = 2;");
    project
}

#[test]
fn of_a_dependency_only_the_modules_used_are_compiled() {
    let project = with_dependency(
        "use my_util::ONE; use my_util::deep::two; invariant sum: ONE + two::TWO == 3;",
    );
    project.write("../util/src/broken.mcs", "fn (");
    let checked = project.json("check sum").exits(0);
    assert_eq!(
        checked.compiled(),
        ["demo::main", "my-util::deep::two", "my-util::lib"]
    );
    project.edit(
        "src/main.mcs",
        "invariant",
        "use my_util::broken; invariant",
    );
    let errors = project.json("check").exits(2).diagnostics();
    assert!(
        errors
            .iter()
            .any(|error| error.ends_with(" ../util/src/broken.mcs:1")),
        "{errors:?}"
    );
}

#[test]
fn a_module_that_no_model_uses_is_checked_all_the_same() {
    let project = Project::with_main(COUNTER);
    project.write("src/spare/part.mcs", "\npub const N: int = true;");
    let checked = project.json("check").exits(2);
    assert!(checked.diagnostics()[0].ends_with(" src/spare/part.mcs:2"));
    assert_eq!(checked.verdicts(), [""; 0]);
}

#[test]
fn a_library_with_no_model_checks_but_an_empty_package_does_not() {
    let project = Project::empty();
    project.manifest("");
    assert_eq!(
        project.json("check").exits(2).diagnostics(),
        ["E0804 mcspec.toml:1"]
    );
    project.write("src/lib.mcs", "pub const N: int = 1;");
    project.run("check").exits(0).says("0 passed");
    project.run("check anything").exits(2);
    project.run("check --set N=2").exits(2);
}

#[test]
fn a_cycle_is_an_error_at_its_uses() {
    let project = Project::with_main("use a;");
    project.write("src/a.mcs", "use b::B;\npub const A: int = B;");
    project.write("src/b.mcs", "\nuse a::A;\npub const B: int = A;");
    let checked = project
        .json("check")
        .exits(2)
        .says("`a` uses `b`")
        .says("`b` uses `a`");
    let errors: Vec<_> = checked
        .diagnostics()
        .into_iter()
        .filter(|d| d.starts_with('E'))
        .collect();
    assert_eq!(errors, ["E0803 src/b.mcs:2"]);

    project.write("src/b.mcs", "use b;\npub const B: int = 1;");
    project.run("check").exits(2).says("module `b` uses itself");
}

#[test]
fn a_module_can_use_its_own_submodule() {
    let project = Project::with_main("use a; invariant one: a::A == 1;");
    project.write("src/a.mcs", "use a::b; pub const A: int = b::B;");
    project.write("src/a/b.mcs", "pub const B: int = 1;");
    project.run("check one").exits(0);
}

#[test]
fn a_name_of_both_a_module_and_a_dependency_is_an_error() {
    for import in ["my_util::ONE", "my_util", "my_util::deep::two"] {
        let project = with_dependency(&format!("\nuse {import};"));
        project.run("build").exits(0);
        project.write("src/my_util.mcs", "pub const ONE: int = 1;");
        let errors = project.json("build").exits(2).diagnostics();
        assert!(
            errors
                .iter()
                .any(|e| e.starts_with('E') && e.ends_with(" src/main.mcs:2")),
            "{errors:?}"
        );
    }
}

#[test]
fn a_misspelt_module_gets_a_suggestion() {
    let project = with_dependency("use my_util::deep::twoo;");
    project.run("check").exits(2).says("my_util::deep::two;");
}

#[test]
fn std_is_there_with_no_manifest_entry() {
    let checked = Project::with_main("use std::queue;").json("build").exits(0);
    assert!(checked.compiled().contains(&"std::queue".to_owned()));
}

#[test]
fn files_that_are_no_modules_are_passed_over() {
    let project = Project::with_main("use shout::N; invariant one: N == 1;");
    project.write("src/shout.MCS", "pub const N: int = 1;");
    for stray in [
        "src/.#main.mcs",
        "src/main.mcs~",
        "src/notes.txt",
        "src/.old/a.mcs",
    ] {
        project.write(stray, "fn (");
    }
    assert_eq!(
        project.json("check one").exits(0).compiled(),
        ["demo::main", "demo::shout"]
    );
}

#[test]
fn a_file_that_is_not_text_is_named() {
    let project = Project::with_main("use data::N; invariant one: N == 1;");
    project.write("src/data.mcs", b"\x7fELF\0\0");
    assert_eq!(
        project.json("check").exits(2).diagnostics(),
        ["E0801 src/data.mcs:1"]
    );
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_not_for_ever() {
    use std::os::unix::fs::symlink;
    let project = Project::with_main("use shared::n::N; invariant one: N == 1;");
    project.write("../elsewhere/n.mcs", "pub const N: int = 1;");
    symlink("../../elsewhere", project.path("src/shared")).unwrap();
    symlink(".", project.path("src/again")).unwrap();
    project.run("check one").exits(0);
    symlink("gone", project.path("src/dangling.mcs")).unwrap();
    project
        .run("check")
        .exits(2)
        .says("cannot read `src/dangling.mcs`");
}

#[test]
fn a_long_chain_of_modules_compiles_alike_on_any_number_of_threads() {
    let project = Project::with_main("use m40::N; invariant sum: N == 40;");
    project.write("src/m0.mcs", "pub const N: int = 0;");
    for n in 1..=40 {
        project.write(
            &format!("src/m{n}.mcs"),
            format!("use m{} as m; pub const N: int = m::N + 1;", n - 1),
        );
    }
    let [one, many] = [1, 8].map(|jobs| {
        project
            .json(&format!("check sum --no-cache -j {jobs}"))
            .exits(0)
    });
    assert_eq!(one.stdout, many.stdout);
}

#[test]
fn members_of_a_workspace_keep_their_files_and_traces_apart() {
    let project = Project::empty();
    project.write("mcspec.toml", "[workspace]\nmembers = ['a', 'b']");
    for member in ["a", "b"] {
        project.write(
            &format!("{member}/mcspec.toml"),
            manifest(member, "[[model]]\nname = 'm'"),
        );
        project.write(&format!("{member}/src/main.mcs"), COUNTER);
    }
    let properties = project.json("check small").exits(1).messages("property");
    let traces: Vec<_> = properties
        .iter()
        .map(|property| &property["trace"])
        .collect();
    assert_eq!(
        traces,
        [
            "target/traces/a/m/small.itf.json",
            "target/traces/b/m/small.itf.json"
        ]
    );

    project.write("b/src/main.mcs", "const N: int = true;");
    project.run("check").exits(2).says("--> b/src/main.mcs:1");
    let error = &project.json("check").messages("diagnostic")[0];
    assert_eq!([&error["package"], &error["file"]], ["b", "src/main.mcs"]);
    project.run("check -p a full").exits(0);
}

#[test]
fn only_packages_that_the_user_can_edit_get_warnings() {
    const IDLE: &str = "use std::queue;\nvar n: 0..2 = 0; action stay() { n = n; }\naction idle() when n > 0 { n = 0; }";
    let project = with_dependency("use my_util;");
    project.write("../util/src/lib.mcs", IDLE);
    let warnings = project.json("check").exits(0).diagnostics();
    assert_eq!(
        warnings,
        ["W0101 ../util/src/lib.mcs:1", "W0501 ../util/src/lib.mcs:3"]
    );

    std::fs::create_dir(project.path("../registry")).unwrap();
    let registries = "[registries]\ndefault = '../registry'\n";
    project.write("../util/mcspec.toml", manifest("my-util", registries));
    project
        .run("publish --manifest-path ../util/mcspec.toml")
        .exits(0);
    project.manifest(&format!("{registries}[dependencies]\nmy-util = '0.1'"));
    assert_eq!(project.json("check").exits(0).diagnostics(), [""; 0]);
}
