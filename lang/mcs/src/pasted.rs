//! Errors for characters from papers and for the operators of other languages.

use crate::codes;
use crate::token::Tok;
use mcspec_syntax::{Diagnostic, Location};

/// The error for `text`, which is no token, and the token to go on with.
pub fn explain(text: &str, at: Location) -> (Diagnostic, Tok) {
    let single = text.chars().next().filter(|c| c.len_utf8() == text.len());
    let error = match single {
        Some(c) if !c.is_ascii_graphic() => {
            let message = format!("unexpected character `{c}` (U+{:04X})", u32::from(c));
            Diagnostic::error(codes::BAD_CHARACTER, message)
        }
        Some(c) => Diagnostic::error(codes::BAD_CHARACTER, format!("unexpected character `{c}`")),
        None => Diagnostic::error(
            codes::FOREIGN_SYNTAX,
            format!("`{text}` is not an operator"),
        ),
    };
    let error = error.label(at, "");
    if let Some((spelling, token)) = replacement(text) {
        let advice = format!("write `{spelling}`");
        return (error.suggest(advice, at, spelling), token);
    }
    let advice = match text {
        "'" | "′" => "to give a variable its next value, assign it: `x = x + 1;`",
        "?" => "a conditional is `if c { a } else { b }`",
        "⊆" | "\\subseteq" => "write `a.is_subset(b)`",
        "∉" | "\\notin" => "write `!(x in s)`",
        "\\" | "∖" => "the difference of two sets is `a - b`",
        _ => return (error, Tok::Error),
    };
    (error.help(advice), Tok::Error)
}

pub fn is_curly_quote(c: char) -> bool {
    matches!(c, '“' | '”' | '„' | '‘' | '’')
}

fn replacement(text: &str) -> Option<(&'static str, Tok)> {
    Some(match text {
        "≤" | "⩽" | "=<" | "\\leq" => ("<=", Tok::Le),
        "≥" | "⩾" | "\\geq" => (">=", Tok::Le),
        "≠" | "!==" => ("!=", Tok::NotEq),
        "≡" | "⇔" | "↔" | "<=>" | "<->" | "===" => ("==", Tok::EqEq),
        "∧" | "/\\" | "\\land" => ("&&", Tok::AndAnd),
        "∨" | "\\/" | "\\lor" => ("||", Tok::OrOr),
        "¬" | "~" | "\\lnot" => ("!", Tok::Bang),
        "⇒" | "⟹" | "→" => ("==>", Tok::Implies),
        "↝" | "⇝" | "⤳" => ("~>", Tok::LeadsTo),
        ":=" | "≔" | "←" => ("=", Tok::Eq),
        "−" | "–" | "—" | "‐" | "‑" => ("-", Tok::Minus),
        "×" | "∗" | "⋅" => ("*", Tok::Star),
        "÷" | "\\div" => ("/", Tok::Slash),
        "∪" | "\\cup" | "\\union" => ("|", Tok::Pipe),
        "∩" | "\\cap" | "\\intersect" => ("&", Tok::Amp),
        "…" | "..." => ("..=", Tok::DotDotEq),
        "；" => (";", Tok::Semi),
        "，" => (",", Tok::Comma),
        "：" => (":", Tok::Colon),
        "∈" | "\\in" => ("in", Tok::Error),
        "∀" | "\\A" => ("forall", Tok::Error),
        "∃" | "\\E" => ("exists", Tok::Error),
        "□" | "◻" => ("always", Tok::Error),
        "◇" | "◊" | "⋄" => ("eventually", Tok::Error),
        "○" | "◯" => ("next", Tok::Error),
        "∅" => ("set[]", Tok::Error),
        _ => return None,
    })
}
