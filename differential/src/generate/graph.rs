//! Models whose point is the shape of their graph.

use fastrand::Rng;

/// A few states, actions of every fairness, and temporal formulas.
pub fn graph_model(rng: &mut Rng) -> String {
    let states = rng.usize(2..8);
    let mut text = format!("var s: 0..{states} = any;\ninit s < {};\n", rng.usize(1..3));
    for action in 0..rng.usize(1..5) {
        let fairness = ["", "fair ", "fair ", "strong fair ", "strong fair "][rng.usize(0..5)];
        let instances = rng.usize(1..3);
        let branches: Vec<String> = (0..rng.usize(2..states + 3))
            .map(|_| {
                let (from, by) = (rng.usize(0..states), rng.usize(0..instances));
                // One step in a while leaves the range, and so faults.
                let to = if rng.u32(0..20) == 0 {
                    states
                } else {
                    rng.usize(0..states)
                };
                format!("{{ await s == {from} && i == {by}; s = {to}; }}")
            })
            .collect();
        text += &format!(
            "{fairness}action a{action}(i: 0..{instances}) {{ either {} }}\n",
            branches.join(" or ")
        );
    }
    for property in 0..6 {
        let kind = ["ltl", "ctl"][property % 2];
        text += &format!("{kind} p{property}: {};\n", formula(rng, kind, states, 3));
    }
    text
}

/// Thousands of states in a level, so that several threads have work, in one to nine words.
pub fn wide_model(rng: &mut Rng) -> String {
    let (cells, top) = [(14, 1), (9, 2), (7, 3)][rng.usize(0..3)];
    let mut text = format!(
        "var c: [0..={top}; {cells}] = [0; {cells}];\nvar copy: [int; {words}] = [0; {words}];\nvar odd: Set<int> = set[];\n",
        words = [0, 1, 2, 8][rng.usize(0..4)],
    );
    let mut cell = || format!("c[{}]", rng.usize(0..cells));
    text += &format!(
        "fair action up(i: 0..{cells}) when c[i] < {top} {{ c[i] += 1; note(); }}\n\
         action down(i: 0..{cells}) when c[i] > 0 && {} == {top} && {} == 0 {{ c[i] -= 1; note(); assert sum(c) != 9 || {} == 0; }}\n\
         proc note() {{ for i in 0..copy.len() {{ copy[i] = c[i] - 1; }} odd = set[i for i in 0..3 if c[i] == 1]; }}\n\
         invariant low: sum(c) + {} < 11;\nreachable high: {} + {} + {} == 3;\n\
         ltl settles: eventually always {} == {top};\nctl returns: AG EF {} == {top};\n",
        cell(),
        cell(),
        cell(),
        cell(),
        cell(),
        cell(),
        cell(),
        cell(),
        cell(),
    );
    text
}

fn formula(rng: &mut Rng, kind: &str, states: usize, depth: u32) -> String {
    if depth == 0 || (depth < 3 && rng.u32(0..5) == 0) {
        let members: Vec<String> = (0..rng.usize(1..=states))
            .map(|_| rng.usize(0..states).to_string())
            .collect();
        return format!("(s in set[{}])", members.join(", "));
    }
    let (shape, choice) = (rng.u32(0..9), rng.usize(0..60));
    let mut part = |less: u32| formula(rng, kind, states, depth.saturating_sub(less));
    match (shape, kind) {
        (0, _) => format!("!{}", part(1)),
        (1 | 2, _) => format!(
            "({} {} {})",
            part(1),
            ["&&", "||", "==>"][choice % 3],
            part(1)
        ),
        (3, _) => format!("({} ~> {})", part(2), part(2)),
        (4, "ltl") => format!("({} until {})", part(1), part(2)),
        (4, _) => format!("{}[{} until {}]", ["A", "E"][choice % 2], part(1), part(1)),
        (_, "ltl") => format!(
            "({} {})",
            ["always", "eventually", "always", "eventually", "next"][choice % 5],
            part(1)
        ),
        _ => format!(
            "({} {})",
            ["AG", "AF", "AX", "EG", "EF", "EX"][choice % 6],
            part(1)
        ),
    }
}
