//! The front end alone. In the files beside this one, `//~ E1020` marks each line that must get a
//! diagnostic. What accepted code means is tested with the real binary.

use mcspec_front::{Found, Surroundings, Syntax};
use mcspec_ir::interface::Interface;
use mcspec_ir::module::ModuleId;
use mcspec_syntax::{Colors, Diagnostic, Sources, render, with_deep_stack};

const FILES: [(&str, &str); 4] = [
    ("names", include_str!("files/names.asm")),
    ("syntax", include_str!("files/syntax.asm")),
    ("types", include_str!("files/types.asm")),
    ("warnings", include_str!("files/warnings.asm")),
];
const SIGNATURES: &str = include_str!("files/signatures.asm");

struct Alone;

impl Surroundings for Alone {
    fn find(&self, _: &[String]) -> Found {
        let candidates = Vec::new();
        Found::Nothing { candidates }
    }

    fn interface(&self, _: &ModuleId) -> Option<&Interface> {
        None
    }
}

struct Compiled {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    interface: Option<Interface>,
}

fn compile(text: &str) -> Compiled {
    let work = || {
        let mut sources = Sources::default();
        let parsed = mcspec_lang_asm::parse(sources.add("main.asm", text), text);
        let (package, path) = ("demo".into(), vec!["main".into()]);
        let checked = parsed.check(&ModuleId { package, path }, &Alone);
        let mut diagnostics = [parsed.diagnostics(), &checked.diagnostics].concat();
        diagnostics.sort_by_key(Diagnostic::location);
        Compiled {
            sources,
            diagnostics,
            interface: checked.compiled.map(|(_, interface)| interface),
        }
    };
    with_deep_stack(work).unwrap()
}

impl Compiled {
    fn rendered(&self) -> String {
        let shown = |it| render(it, &self.sources, Colors::Plain) + "\n";
        self.diagnostics.iter().map(shown).collect()
    }
}

#[test]
fn files_get_the_marked_diagnostics_and_no_others() {
    for (name, text) in FILES {
        let compiled = compile(text);
        let marks = |(number, line): (usize, &'static str)| {
            let codes = line.split_once("//~").map_or("", |parts| parts.1);
            codes.split_whitespace().map(move |code| (number, code))
        };
        let marked: Vec<_> = (1..).zip(text.lines()).flat_map(marks).collect();
        let line = |it: &Diagnostic| compiled.sources.position(it.location().unwrap()).line;
        let found: Vec<_> = compiled
            .diagnostics
            .iter()
            .map(|it| (line(it), &*it.code))
            .collect();
        assert_eq!(found, marked, "{}", compiled.rendered());
        insta::assert_snapshot!(name, compiled.rendered());
    }
}

/// Each `//:` is followed by a signature.
#[test]
fn the_most_general_types_are_inferred() {
    let compiled = compile(SIGNATURES);
    assert_eq!(compiled.rendered(), "");
    let signatures = compiled.interface.unwrap().foreign.signatures;
    let found: Vec<&str> = signatures.iter().map(|(_, text)| text.as_str()).collect();
    let marked = SIGNATURES
        .lines()
        .filter_map(|line| line.trim().strip_prefix("//: "));
    assert_eq!(found, marked.collect::<Vec<_>>());
}

#[test]
fn a_body_is_no_part_of_the_interface() {
    let interface = |body: &str| {
        compile(&format!("static function f (x) == {body}"))
            .interface
            .unwrap()
    };
    assert_eq!(interface("x + 1"), interface("\n2 * x"));
    assert_ne!(interface("x + 1"), interface("not x"));
}

#[test]
fn what_is_too_deep_or_too_large_is_refused() {
    let many = |part: &str| part.repeat(100_000);
    let doubled = |i| format!("static function d{} (x) == d{i} (d{i} (x))\n", i + 1);
    let aliases = |i| format!("typealias T{} == T{i} * T{i}\n", i + 1);
    let chains = (0..100).fold("1".to_owned(), |inner, _| {
        format!("({inner}{})", " + 1".repeat(100))
    });
    let terms = [
        many("("),
        many("not "),
        many("1 + "),
        many("1 :: "),
        chains,
        format!("if true then 1 {}", many("elseif true then 1 ")),
        format!("case 1 of {}", many("1 : 1 ; ")),
        format!("let {}", many("[")),
        format!("(1 : {}", many("{")),
        format!(
            "let x == 1 in {} x {}",
            "let x == (x, x) in ".repeat(60),
            "end ".repeat(61)
        ),
    ];
    let terms = terms.map(|term| format!("static function f == {term}"));
    let others = [
        format!("transition R == {}", many("block ")),
        format!(
            "static function d0 (x) == (x, x)\n{}",
            (0..30).map(doubled).collect::<String>()
        ),
        format!(
            "typealias T0 == INT\n{}",
            (0..60).map(aliases).collect::<String>()
        ),
    ];
    for text in terms.iter().chain(&others) {
        assert_eq!(
            compile(text).diagnostics[0].code,
            "E1003",
            "{}",
            &text[..60]
        );
    }
    let long = format!("static function f == {{{}0}}", "1, ".repeat(20_000));
    assert!(compile(&long).interface.is_some());
}

#[test]
fn damaged_files_compile_or_get_an_error() {
    let texts = [SIGNATURES, FILES[2].1, FILES[3].1];
    for seed in 0..1500 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut words: Vec<&str> = texts[seed as usize % 3]
            .split_inclusive([' ', '(', ')'])
            .collect();
        let (a, b) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u32(0..4) {
            0 => words.truncate(a),
            1 => words[a] = "",
            2 => words[a] = words[b],
            _ => words.swap(a, b),
        }
        let compiled = compile(&words.concat());
        let has_error = compiled.rendered().contains("error[E10");
        assert_eq!(compiled.interface.is_none(), has_error, "seed {seed}");
    }
}
