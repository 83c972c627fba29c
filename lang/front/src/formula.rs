//! The `ltl` and `ctl` formulas of a manifest, whose atoms are in braces and in the model's own
//! language.

use mcspec_ir::Quantifier::{self, Exists, Forall};
use mcspec_ir::{Formula, Temporal};
use mcspec_syntax::{Diagnostic, FileId, Span};

const MALFORMED: &str = "E0420";
const WRONG_TENSE: &str = "E0421";
const MAX_DEPTH: usize = 200;
const SYMBOLS: [&str; 12] = [
    "==>", "->", "~>", "&&", "||", "[]", "<>", "!", "(", ")", "[", "]",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tense {
    /// LTL.
    Linear,
    /// CTL.
    Branching,
}

/// Each atom is the span of the text between its braces.
pub fn parse_formula(file: FileId, text: &str, tense: Tense) -> Result<Formula<Span>, Diagnostic> {
    let mut reader = Reader {
        file,
        text,
        tense,
        at: 0,
        end: 0,
        depth: 0,
    };
    reader.advance(0);
    let formula = reader.leads_to()?;
    match reader.peek() {
        "" => Ok(formula),
        _ => Err(reader.unexpected("an operator or the end of the formula")),
    }
}

type Read = Result<Formula<Span>, Diagnostic>;
type Prefix = fn(Formula<Span>) -> Temporal<Span>;

struct Reader<'a> {
    file: FileId,
    text: &'a str,
    tense: Tense,
    /// The start of the next token, and the end of the last.
    at: usize,
    end: usize,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn leads_to(&mut self) -> Read {
        let start = self.at;
        let premise = self.implication()?;
        let span = Span::from(start..self.end);
        if self.peek() != "~>" {
            return Ok(premise);
        }
        let paths = (self.tense == Tense::Branching).then_some(Forall);
        self.bump();
        let goal = Formula::temporal(paths, Temporal::Eventually(self.nested(Self::leads_to)?));
        let response = Formula::Implies(span, Box::new([premise, goal]));
        Ok(Formula::temporal(paths, Temporal::Always(response)))
    }

    fn implication(&mut self) -> Read {
        let start = self.at;
        let premise = self.chain("||", Formula::Or, |reader| {
            reader.chain("&&", Formula::And, Self::until)
        })?;
        let span = Span::from(start..self.end);
        if !self.eat("->") && !self.eat("==>") {
            return Ok(premise);
        }
        let conclusion = self.nested(Self::implication)?;
        Ok(Formula::Implies(span, Box::new([premise, conclusion])))
    }

    fn chain(
        &mut self,
        operator: &str,
        join: fn(Vec<Formula<Span>>) -> Formula<Span>,
        part: fn(&mut Self) -> Read,
    ) -> Read {
        let mut parts = vec![part(self)?];
        while self.eat(operator) {
            parts.push(part(self)?);
        }
        Ok(match parts.len() {
            1 => parts.remove(0),
            _ => join(parts),
        })
    }

    /// In CTL, `until` belongs to the brackets around it.
    fn until(&mut self) -> Read {
        let before = self.prefixed()?;
        if self.tense == Tense::Branching || !self.eat_until() {
            return Ok(before);
        }
        let goal = self.nested(Self::until)?;
        Ok(Formula::temporal(None, Temporal::Until(before, goal)))
    }

    fn prefixed(&mut self) -> Read {
        let (paths, operator): (_, Prefix) = match self.peek() {
            "G" | "[]" | "always" => (None, Temporal::Always),
            "F" | "<>" | "eventually" => (None, Temporal::Eventually),
            "X" | "next" => (None, Temporal::Next),
            "AG" => (Some(Forall), Temporal::Always),
            "AF" => (Some(Forall), Temporal::Eventually),
            "AX" => (Some(Forall), Temporal::Next),
            "EG" => (Some(Exists), Temporal::Always),
            "EF" => (Some(Exists), Temporal::Eventually),
            "EX" => (Some(Exists), Temporal::Next),
            _ => return self.primary(),
        };
        self.operator(paths)?;
        let operand = self.nested(Self::prefixed)?;
        Ok(Formula::temporal(paths, operator(operand)))
    }

    fn primary(&mut self) -> Read {
        match self.peek() {
            "!" => {
                self.bump();
                Ok(self.nested(Self::prefixed)?.negated())
            }
            "(" => {
                self.bump();
                let inner = self.nested(Self::leads_to)?;
                self.expect(")").map(|()| inner)
            }
            word @ ("A" | "E") => {
                let paths = Some(if word == "A" { Forall } else { Exists });
                self.operator(paths)?;
                self.expect("[")?;
                let before = self.nested(Self::leads_to)?;
                if !self.eat_until() {
                    return Err(self.unexpected("`U` or `until`"));
                }
                let until = Temporal::Until(before, self.nested(Self::leads_to)?);
                self.expect("]").map(|()| Formula::temporal(paths, until))
            }
            word @ ("true" | "false") => {
                self.bump();
                let join = if word == "true" {
                    Formula::And
                } else {
                    Formula::Or
                };
                Ok(join(Vec::new()))
            }
            "{" => self.atom(),
            _ => Err(self
                .unexpected("a formula")
                .help("a condition on the state goes in braces, as in `{x = 1}`")),
        }
    }

    fn atom(&mut self) -> Read {
        let (mut depth, mut quoted, mut escaped) = (0, false, false);
        for (offset, byte) in self.text[self.at..].bytes().enumerate() {
            match byte {
                _ if std::mem::take(&mut escaped) => {}
                b'\\' => escaped = quoted,
                b'"' => quoted = !quoted,
                b'{' if !quoted => depth += 1,
                b'}' if !quoted => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                let inside = Span::from(self.at + 1..self.at + offset);
                self.advance(offset + 1);
                return Ok(Formula::Atom(inside));
            }
        }
        Err(self.error(MALFORMED, "this `{` is never closed".into(), ""))
    }

    /// Passes a temporal operator, which must be of the formula's logic.
    fn operator(&mut self, paths: Option<Quantifier>) -> Result<(), Diagnostic> {
        let (logic, help) = match (self.tense, paths) {
            (Tense::Linear, None) | (Tense::Branching, Some(_)) => {
                self.bump();
                return Ok(());
            }
            (Tense::Linear, Some(_)) => ("LTL", "write `ctl = ...`, or use `G`, `F`, `X` and `U`"),
            (Tense::Branching, None) => (
                "CTL",
                "write `ltl = ...`, or say of which paths it speaks, as `AG` and `EF` do",
            ),
        };
        let message = format!("`{}` is not an operator of {logic}", self.peek());
        Err(self.error(WRONG_TENSE, message, "").help(help))
    }

    fn nested(&mut self, read: fn(&mut Self) -> Read) -> Read {
        if self.depth == MAX_DEPTH {
            let label = format!("the limit is {MAX_DEPTH} levels");
            return Err(self.error(MALFORMED, "this formula nests too deeply".into(), &label));
        }
        self.depth += 1;
        let formula = read(self);
        self.depth -= 1;
        formula
    }

    /// Empty at the end.
    fn peek(&self) -> &'a str {
        let rest = &self.text[self.at..];
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let symbol = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
        match word.unwrap_or(rest.len()) {
            0 => symbol.unwrap_or(&rest[..rest.ceil_char_boundary(1)]),
            length => &rest[..length],
        }
    }

    fn advance(&mut self, length: usize) {
        self.end = self.at + length;
        self.at = self.text.len() - self.text[self.end..].trim_start().len();
    }

    fn bump(&mut self) {
        self.advance(self.peek().len());
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.bump();
        }
        found
    }

    fn eat_until(&mut self) -> bool {
        self.eat("U") || self.eat("until")
    }

    fn expect(&mut self, token: &str) -> Result<(), Diagnostic> {
        match self.eat(token) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{token}`"))),
        }
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let message = match self.peek() {
            "" => format!("expected {wanted}, found the end of the formula"),
            found => format!("expected {wanted}, found `{found}`"),
        };
        let error = self.error(MALFORMED, message, "");
        match self.peek() {
            "U" | "until" => error.help("in CTL, write `A[p U q]` or `E[p U q]`"),
            "&" | "and" | "|" | "or" | "not" | "=" => {
                error.help("outside braces, the connectives are `!`, `&&`, `||` and `->`")
            }
            _ => error,
        }
    }

    fn error(&self, code: &str, message: String, label: &str) -> Diagnostic {
        let span = Span::from(self.at..self.at + self.peek().len());
        Diagnostic::error(code, message).label(span.at(self.file), label)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(text: &str, tense: Tense) -> Result<String, String> {
        let formula = parse_formula(FileId(0), text, tense).map_err(|error| error.message)?;
        let named =
            formula.try_map(&mut |span| Ok::<_, String>(Formula::Atom(&text[span.range()])));
        let mut shown = format!("{:?}", named?);
        while let Some(start) = shown.find("Span {") {
            shown.replace_range(start..=start + shown[start..].find('}').unwrap(), "");
        }
        Ok(shown)
    }

    #[test]
    fn operators_group_as_their_parenthesised_forms() {
        for (tense, bare, grouped) in [
            (
                Tense::Linear,
                "G {a} U !{b} U {c} && {d} || {e} -> {f} ==> {g}",
                "((((always {a}) until ((!{b}) U {c})) && {d}) || {e}) -> ({f} -> {g})",
            ),
            (Tense::Linear, "{a} ~> {b}", "[]({a} -> <>{b})"),
            (
                Tense::Branching,
                "AG EF {a} && E[{a} || {b} U {c}]",
                "(AG (EF {a})) && (E [({a} || {b}) until {c}])",
            ),
        ] {
            assert_eq!(shape(bare, tense).unwrap(), shape(grouped, tense).unwrap());
        }
    }

    #[test]
    fn an_atom_may_hold_braces_and_strings() {
        let atom = shape(r#"{s = {"\"}"}}"#, Tense::Linear).unwrap();
        assert_eq!(atom, format!("Atom({:?})", r#"s = {"\"}"}"#));
    }

    #[test]
    fn mistakes_are_named() {
        for (tense, text, message) in [
            (Tense::Linear, "AG {a}", "`AG` is not an operator of LTL"),
            (Tense::Branching, "F {a}", "`F` is not an operator of CTL"),
            (Tense::Linear, "G é", "expected a formula, found `é`"),
            (Tense::Linear, "G {a", "this `{` is never closed"),
            (
                Tense::Linear,
                &"(".repeat(999),
                "this formula nests too deeply",
            ),
        ] {
            assert_eq!(shape(text, tense).unwrap_err(), message);
        }
    }
}
