//! No damage to a file makes the front end panic, or fail without saying why.

use crate::files;
use crate::package::Package;

const SPLINTERS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "<", ">", ",", ";", ":", "::", "..", "..=", ".", "=", "=>", "@",
    "|", "_", "-", "!", "\"", "/*", "'", "\\", "é", "“", "0", "in", "if", "let", "mut", "match",
    "pub", "use", "None", "set[", "forall", "until", "#[", "*", "self", "return", "yield", "int",
];

#[test]
fn damaged_files_are_ordinary_input() {
    let mut random = fastrand::Rng::with_seed(1);
    let rounds = std::env::var("MCSPEC_MUTATIONS").map_or(150, |count| count.parse().unwrap());
    let mut rejected = 0;
    for (_, text) in files::all("accepted")
        .into_iter()
        .chain(files::all("rejected"))
    {
        let pieces = pieces(&text);
        for _ in 0..rounds {
            let damaged = damage(&pieces, &mut random);
            let outcome = std::panic::catch_unwind(|| Package::compile(&damaged).rendered());
            let rendered = outcome.unwrap_or_else(|_| panic!("this text panics:\n{damaged}"));
            rejected += usize::from(rendered.contains("error["));
        }
    }
    assert!(rejected > rounds);
}

/// Words, and single other characters.
fn pieces(text: &str) -> Vec<&str> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
        let (piece, after) = rest.split_at(word.max(first.len_utf8()));
        pieces.push(piece);
        rest = after;
    }
    pieces
}

fn damage(pieces: &[&str], random: &mut fastrand::Rng) -> String {
    let mut damaged = pieces.to_vec();
    let words: Vec<usize> = (0..pieces.len())
        .filter(|&at| pieces[at].starts_with(char::is_alphanumeric))
        .collect();
    for _ in 0..random.usize(1..6) {
        let (at, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        let mut word = || words[random.usize(..words.len())];
        let (to, from) = (word(), word());
        match random.usize(..12) {
            0 => damaged[at] = "",
            1 => damaged[at] = SPLINTERS[other % SPLINTERS.len()],
            2 => damaged.swap(at, other),
            3 => damaged[at..]
                .iter_mut()
                .take(other % 40)
                .for_each(|piece| *piece = ""),
            4 if other % 4 == 0 => damaged[at..].fill(""),
            // Most changes keep the syntax, so that they reach the checker.
            _ => damaged[to] = pieces[from],
        }
    }
    damaged.concat()
}
