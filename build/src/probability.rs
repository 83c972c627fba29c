//! The manifest's `probability` properties. Front ends read each as LTL, so any language has them.

use crate::language::Language;
use crate::plan::Plan;
use mcspec_front::{PathFormula, parse_probability};
use mcspec_ir::{Claim, Model, Probability};
use mcspec_resolver::manifest::{Property, PropertyKind};
use mcspec_syntax::{Diagnostic, FileId};

/// The text for the front end. `file` is that of the property's formula.
pub fn formula_text(property: &Property, file: FileId) -> Result<String, Diagnostic> {
    let text = &property.formula.text;
    match property.kind.value {
        PropertyKind::Probability => parse_probability(file, text).map(|formula| formula.ltl),
        _ => Ok(text.clone()),
    }
}

/// Turns the LTL claims that stand for probabilities into what they are.
pub fn restore_claims(plan: &Plan, language: &Language, model: &mut Model) {
    let written = plan.table.iter().flat_map(|(table, _)| &table.properties);
    for written in written.filter(|it| it.kind.value == PropertyKind::Probability) {
        let mut properties = model.properties.iter_mut();
        let property = properties
            .rfind(|property| property.name == written.name.value)
            .expect("each property of the manifest is linked");
        let read = parse_probability(FileId::default(), &written.formula.text);
        let (Claim::Ltl(formula), Ok(PathFormula { within, .. })) = (&property.claim, read) else {
            unreachable!("the formula was read before, as LTL")
        };
        property.claim = Claim::Probability(Probability {
            formula: formula.clone(),
            within,
            at_least: written.at_least.as_ref().map(|bound| bound.value),
            at_most: written.at_most.as_ref().map(|bound| bound.value),
            choices: language.choices,
        });
    }
}

/// The value beside its bounds, in words. Only a formula that faults is decided without one.
pub fn compared(query: &Probability, value: Option<f64>) -> String {
    let Some(value) = value.map(show_probability) else {
        return "the formula faults in a reachable state".to_owned();
    };
    let bounds = match (query.at_least, query.at_most) {
        (None, None) => return format!("the probability is {value}"),
        (Some(low), None) => format!("at least {low}"),
        (None, Some(high)) => format!("at most {high}"),
        (Some(low), Some(high)) => format!("from {low} to {high}"),
    };
    format!("the probability is {value}, and the manifest asks for {bounds}")
}

/// To the six places that are guaranteed. `0` and `1` are exact.
pub fn show_probability(value: f64) -> String {
    match format!("{value:.6}").as_str() {
        "0.000000" if value > 0.0 => "just above 0".to_owned(),
        "1.000000" if value < 1.0 => "just below 1".to_owned(),
        digits => digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned(),
    }
}
