use super::*;
use mcspec_syntax::Sources;

const PACKAGE: &str = "[package]\nname = \"p\"\nversion = \"0.1.0\"\n";
const MODEL: &str = "[[model]]\nname = \"m\"\n";
const PROPERTY: &str = "[[model.property]]\nname = \"q\"\n";

/// Each error as `code line:column`, with the replacement that it suggests.
fn errors(text: &str) -> Vec<String> {
    let mut sources = Sources::default();
    let file = sources.add("mcspec.toml", text);
    let describe = |error: &Diagnostic| {
        let at = sources.position(error.location().unwrap());
        let cure = error
            .suggestions
            .iter()
            .map(|s| format!(" {}", s.replacement));
        format!(
            "{} {}:{}{}",
            error.code,
            at.line,
            at.column,
            cure.collect::<String>()
        )
    };
    Manifest::parse(file, text)
        .unwrap_err()
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn each_mistake_is_one_error_at_its_place() {
    let cases = [
        ("[dependancies]", "E0602 4:2 dependencies"),
        ("licence = \"MIT\"", "E0602 4:1 license"),
        ("authors = \"me\"", "E0603 4:11"),
        ("[model]\nname = \"m\"", "E0603 4:1"),
        ("[[model]]\npath = \"a.mcs\"", "E0604 4:1"),
        ("[[model]]\nnmae = \"m\"", "E0602 5:1 name"),
        ("[[model]]\nname = \"../m\"", "E0605 5:8"),
        ("$M$M", "E0606 7:8"),
        ("$Mdeadlock = \"no\"", "E0603 6:12"),
        ("$Mpath = []", "E0605 6:8"),
        ("$Mmatrix = {}", "E0605 6:10"),
        ("$Mmatrix = { N = [] }", "E0605 6:16"),
        ("$Mmatrix = { N = 3 }", "E0603 6:16"),
        ("$Mmatrix = { N = [3, 3] }", "E0606 6:20"),
        (
            "$Mconstants = { N = 1 }\nmatrix = { N = [2] }",
            "E0607 7:12",
        ),
        ("$Mconstants = { N = 99999999999999999999 }", "E0605 6:19"),
        ("$Mexpect = { safety = \"fails\" }", "E0605 6:21"),
        ("$M$P", "E0604 6:1"),
        ("$M$Pinvarient = \"x\"", "E0602 8:1 invariant"),
        ("$M$Pinvariant = \"x\"\nltl = \"x\"", "E0607 9:1"),
        ("$M$Pltl = \"x\"\n$Pctl = \"x\"", "E0606 10:8"),
        ("$M$Pltl = \"x\"\nat-least = 0.5", "E0607 9:1"),
        ("$M$Pprobability = \"x\"\nat-most = 2", "E0605 9:11"),
        ("[dependencies]\na = \"one\"", "E0605 5:5"),
        ("[dependencies]\na = {}", "E0604 5:5"),
        ("[dependencies]\na = { pth = \"a\" }", "E0602 5:7 path"),
        (
            "[dependencies]\na = { path = \"a\", git = \"b\" }",
            "E0607 5:19",
        ),
        (
            "[dependencies]\na = { version = \"1\", tag = \"b\" }",
            "E0605 5:22",
        ),
        (
            "[dependencies]\na = { git = \"a\", tag = \"-b\" }",
            "E0605 5:24",
        ),
        ("[dependencies]\nstd = \"1\"", "E0605 5:1"),
        ("[dependencies]\n\"../a\" = \"1\"", "E0605 5:1"),
        ("[dependencies]\na-b = \"1\"\na_b = \"1\"", "E0606 6:7"),
        ("[patch]\na = \"1\"", "E0605 5:5"),
        ("name = \"again\"", "E0601 4:1"),
    ];
    for (rest, expected) in cases {
        let rest = rest.replace("$M", MODEL).replace("$P", PROPERTY);
        assert_eq!(errors(&format!("{PACKAGE}{rest}\n")), [expected], "{rest}");
    }
}

#[test]
fn all_mistakes_are_reported_in_order() {
    let text = "[[model]]\nname = 1\n[package]\nname = \"9\"\nversion = \"1.0\"\n";
    assert_eq!(errors(text), ["E0603 2:8", "E0605 4:8", "E0605 5:11"]);
}

#[test]
fn only_an_unpublished_package_may_be_std() {
    let text = "[package]\nname = \"std\"\n";
    assert_eq!(errors(text), ["E0605 2:8"]);
    assert!(Manifest::parse(FileId(0), &format!("{text}publish = false\n")).is_ok());
}

#[test]
fn a_newer_format_is_the_only_error() {
    assert_eq!(errors("manifest-version = 2\n[future]\n"), ["E0608 1:20"]);
    assert!(Manifest::parse(FileId(0), &format!("manifest-version = 1\n{PACKAGE}")).is_ok());
}

#[test]
fn a_formula_knows_where_each_byte_was_written() {
    let strings = [
        r#""é\t\"\\\u00e9\U0001F600\x41 here""#,
        r"'a\b here'",
        "\"\"\"\na \\  \n\n   \\\n \"\" \\n here\"\"\"",
        "'''\n\\ ''\nhere'''",
    ];
    for string in strings {
        let text = format!("{PACKAGE}{MODEL}{PROPERTY}ltl = {string}\n");
        let manifest = Manifest::parse(FileId(0), &text).unwrap();
        let Quoted {
            text: formula,
            offsets,
            ..
        } = &manifest.models[0].properties[0].formula;
        assert_eq!(offsets.len(), formula.len() + 1);
        let (start, end) = (
            offsets[formula.find("here").unwrap()],
            offsets[formula.len()],
        );
        assert_eq!(&text[Span { start, end }.range()], "here", "{string}");
    }
}

#[test]
fn a_matrix_keeps_its_order_and_values_read_as_literals() {
    let matrix = "matrix = { Z = [0x10], A = [\"word\"], M = [[true, \"s\"]] }\n";
    let manifest = Manifest::parse(FileId(0), &format!("{PACKAGE}{MODEL}{matrix}")).unwrap();
    let axes = manifest.models[0].matrix.iter();
    let shown: Vec<_> = axes
        .map(|axis| format!("{}={}", axis.name.value, axis.values[0]))
        .collect();
    assert_eq!(shown, ["Z=16", "A=word", "M=[true, \"s\"]"]);
}

#[test]
fn a_damaged_manifest_never_panics() {
    let whole = format!(
        "{PACKAGE}[dependencies]\na = {{ git = 'é', tag = \"\\u00e9\" }}\n{MODEL}matrix = {{ N = [1, 2.5] }}\n{PROPERTY}ltl = \"\"\"x\\\n y\"\"\"\n"
    );
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..3000 {
        let mut characters: Vec<char> = whole.chars().collect();
        for _ in 0..random.usize(1..4) {
            let (to, from) = (
                random.usize(..characters.len()),
                random.usize(..characters.len()),
            );
            characters[to] = characters[from];
        }
        let text = String::from_iter(characters);
        let mut sources = Sources::default();
        let file = sources.add("mcspec.toml", text.as_str());
        for error in Manifest::parse(file, &text).err().into_iter().flatten() {
            refused += 1;
            let rendered = mcspec_syntax::render(&error, &sources, mcspec_syntax::Colors::Plain);
            assert!(rendered.contains("mcspec.toml:"), "{rendered}");
        }
    }
    assert!(refused > 2000);
}
