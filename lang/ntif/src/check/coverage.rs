//! Finds a value that no pattern of a `case` matches.

use super::Imports;
use crate::typed::{Pattern, PatternKind};
use crate::types::{OPEN, covers, literal_bounds};
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{ExprKind, Value};

/// Rows looked at, beyond which the patterns are not taken to cover everything.
const BUDGET: usize = 2_000_000;

/// `None` in a row matches anything.
type Row<'p> = Vec<Option<&'p Pattern>>;

/// One of the ways in which the values of a type start.
struct Head {
    name: String,
    number: i64,
    fields: Vec<TypeExpr>,
}

/// A pattern for some of the values that are left out.
pub fn gap<'p>(
    imports: &Imports,
    ty: &TypeExpr,
    patterns: impl Iterator<Item = &'p Pattern>,
) -> Option<String> {
    let rows = patterns.map(|pattern| vec![Some(pattern)]).collect();
    let mut budget = BUDGET;
    let missing = missing(imports, rows, vec![ty.clone()], &mut budget)?.pop();
    missing.filter(|_| budget > 0).or(Some("_".into()))
}

/// The next column of the rows, the types and the result is their last.
fn missing(
    imports: &Imports,
    mut rows: Vec<Row>,
    mut types: Vec<TypeExpr>,
    budget: &mut usize,
) -> Option<Vec<String>> {
    *budget = budget.saturating_sub(rows.len() + 1);
    if rows.is_empty() || *budget == 0 {
        return Some(vec!["_".to_owned(); types.len()]);
    }
    let ty = types.pop()?;
    let is_wild = |first: Option<&Pattern>| {
        first.is_none_or(|it| match it.kind {
            PatternKind::Variable(_) => true,
            PatternKind::Any => ty == OPEN || covers(&it.ty, &ty),
            _ => false,
        })
    };
    let firsts: Vec<Option<&Pattern>> = rows.iter_mut().map(|row| row.pop().flatten()).collect();
    let mut heads = heads(imports, &ty, firsts.len());
    if heads.is_empty() || firsts.iter().all(|&first| is_wild(first)) {
        heads = vec![Head::plain("_".into(), i64::MIN)];
    }
    heads.into_iter().find_map(|head| {
        let specialised = rows.iter().zip(&firsts).filter_map(|(row, &first)| {
            let parts = match is_wild(first) {
                true => vec![None; head.fields.len()],
                false => head.parts_of(first?)?,
            };
            Some(row.iter().copied().chain(parts.into_iter().rev()).collect())
        });
        let types = types.iter().chain(head.fields.iter().rev()).cloned();
        let mut found = missing(imports, specialised.collect(), types.collect(), budget)?;
        let mut parts = found.split_off(found.len() - head.fields.len());
        parts.reverse();
        found.push(match parts.is_empty() {
            true => head.name,
            false => format!("{}({})", head.name, parts.join(", ")),
        });
        Some(found)
    })
}

/// Empty if there are more than patterns could list.
fn heads(imports: &Imports, ty: &TypeExpr, patterns: usize) -> Vec<Head> {
    if *ty == TypeExpr::Bool {
        return vec![
            Head::plain("false".into(), 0),
            Head::plain("true".into(), 1),
        ];
    }
    if let Some((low, high)) = literal_bounds(ty) {
        // One more than there are patterns has a number that none of them names.
        let numbers = (low..=high).take(patterns + 1);
        return numbers.map(|it| Head::plain(it.to_string(), it)).collect();
    }
    let head = |shape: super::imports::Shape| Head {
        name: shape.name,
        number: shape.tag.unwrap_or(0).into(),
        fields: shape.fields.into_iter().map(|field| field.1).collect(),
    };
    imports.shapes(ty).into_iter().map(head).collect()
}

impl Head {
    fn plain(name: String, number: i64) -> Head {
        let fields = Vec::new();
        Head {
            name,
            number,
            fields,
        }
    }

    /// What is left to match; `None` if the pattern is not sure to take this head.
    fn parts_of<'p>(&self, pattern: &'p Pattern) -> Option<Row<'p>> {
        match &pattern.kind {
            _ if self.name == "_" => None,
            PatternKind::Made(tag, parts) if i64::from(tag.unwrap_or(0)) == self.number => {
                let row: Row = parts.iter().map(|part| Some(&part.0)).collect();
                Some(row).filter(|row| row.len() == self.fields.len())
            }
            PatternKind::Equal(value) => match &value.kind {
                ExprKind::Literal(value @ (Value::Bool(_) | Value::Int(_))) => {
                    (value.number() == self.number).then(Vec::new)
                }
                _ => None,
            },
            _ => None,
        }
    }
}
