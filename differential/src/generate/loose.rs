use fastrand::Rng;

/// A model in which much code has no bearing on a given property, though it looks as if it might.
pub fn loose_model(rng: &mut Rng) -> String {
    let mut text = String::from("fn bump(n: 0..3) -> 0..3 { (n + 1) % 3 }\n");
    for var in 0..5 {
        text += &format!(
            "var v{var}: 0..3 = {};\n",
            ["0", "1", "any", "v0"][rng.usize(0..if var == 0 { 3 } else { 4 })]
        );
    }
    let mut fill = |templates: &[&str]| {
        let (template, a, b) = (
            templates[rng.usize(0..templates.len())],
            rng.usize(0..5),
            rng.usize(0..5),
        );
        template
            .replace("$a", &format!("v{a}"))
            .replace("$b", &format!("v{b}"))
    };
    let statements = [
        "$a = bump($a);",
        "$a = $b;",
        "$a = 2 - $a;",
        "if $a < 2 { $a += 1; }",
        "if $a != 0 { $a -= 1; }",
        "if $a < 2 { $a = $b; $a += 1; }",
        "if $a > 0 { either { $a = 0; } or { } $a -= 1; }",
        "if $a == 0 { for i in 0..3 { $a += 1; } }",
        "if $a <= $b { $a = min($a + 1, 2); }",
        "await $a < 2; $a += 1;",
        "let t = $a; $a = 0; $b = t;",
        "choose c in 0..$a; $b = c;",
        "choose c in 1..3; $a = c;",
        "let q = 2 / ($a + 1); $b = q;",
        "let q = 2 / $a;",
    ];
    text += &format!("proc helper() {{ {} }}\n", fill(&statements));
    for i in 0..3 {
        let body = format!(
            "{} {}",
            fill(&statements),
            fill(&[&statements[..], &["helper();", "", "", "", ""]].concat())
        );
        text += &fill(&[
            "action a#() { @ }",
            "fair action a#() { @ }",
            "process a#() { let k = $a; yield; @ $b = k; }",
        ])
        .replace('#', &i.to_string())
        .replace('@', &body);
    }
    text += &fill(&["\n", "\n", "\ninit $a <= $b;\n"]);
    for (i, kind) in [
        "invariant p: $a + $b < 4",
        "reachable p: $a == 2",
        "ltl p: always eventually $a == 0",
        "ctl p: AG EX $a < 2",
    ]
    .iter()
    .enumerate()
    {
        text += &format!("{};\n", fill(&[kind]).replace("p:", &format!("p{i}:")));
    }
    text
}
