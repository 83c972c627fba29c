//! Which values a list of patterns misses, and which of the patterns no value reaches.
//!
//! Both come from one walk that splits the values on the first column of the remaining rows.

use crate::types::Ty;

/// A pattern without its names.
#[derive(Clone, Debug)]
pub enum Shape {
    Any,
    /// Matches values that the checker cannot tell: a string, or a constant.
    Opaque,
    /// A variant by position; a tuple or a struct is the only variant of its type.
    Variant(usize, Vec<Shape>),
    /// With both bounds.
    Range(i128, i128),
    Or(Vec<Shape>),
}

pub struct Case {
    pub shape: Shape,
    pub guarded: bool,
}

/// What the walk needs to know of types.
pub trait Space {
    /// How many variants the type has; 0 if it is not made of variants.
    fn variants(&mut self, ty: Ty) -> usize;
    fn fields(&mut self, ty: Ty, variant: usize) -> Vec<Ty>;
    /// The least and the greatest value of an integer type.
    fn bounds(&mut self, ty: Ty) -> (i128, i128);
    fn show(&mut self, ty: Ty, variant: usize, fields: Vec<String>) -> String;
}

pub struct Coverage {
    /// A few patterns for values that no case matches.
    pub missing: Vec<String>,
    /// By case.
    pub reached: Vec<bool>,
}

pub const LEAST: i128 = i64::MIN as i128;
pub const GREATEST: i128 = i64::MAX as i128;
/// One more than an error lists, so that it can tell when there are others.
pub const MAX_MISSING: usize = 4;
const MAX_WORK: usize = 5_000_000;

/// `None` if the cases are too intricate to decide.
pub fn cover(space: &mut dyn Space, ty: Ty, cases: &[Case]) -> Option<Coverage> {
    let rows = cases.iter().enumerate().map(|(case, each)| Row {
        case,
        columns: vec![&each.shape],
        uncertain: each.guarded,
    });
    let mut walk = Walk {
        space,
        reached: vec![false; cases.len()],
        work: MAX_WORK,
    };
    let missing = walk.split(rows.collect(), &[ty])?;
    Some(Coverage {
        missing: missing.into_iter().flatten().collect(),
        reached: walk.reached,
    })
}

struct Walk<'s> {
    space: &'s mut dyn Space,
    reached: Vec<bool>,
    work: usize,
}

/// Columns are kept last first, here and in types and witnesses.
#[derive(Clone)]
struct Row<'p> {
    case: usize,
    columns: Vec<&'p Shape>,
    /// It may fail though all its columns match.
    uncertain: bool,
}

type Witnesses = Vec<Vec<String>>;

impl Walk<'_> {
    fn split(&mut self, mut rows: Vec<Row>, types: &[Ty]) -> Option<Witnesses> {
        self.spend((rows.len() + 1) * (types.len() + 1))?;
        let total = |row: &Row| row.columns.iter().all(|shape| matches!(shape, Shape::Any));
        let last = rows.iter().position(|row| !row.uncertain && total(row));
        rows.truncate(last.map_or(rows.len(), |last| last + 1));
        if rows.iter().all(total) {
            rows.iter().for_each(|row| self.reached[row.case] = true);
            let anything = || vec![vec!["_".to_owned(); types.len()]];
            return Some(last.map_or_else(anything, |_| Vec::new()));
        }
        let mut heads = Vec::new();
        for mut row in rows {
            let head = row.columns.pop()?;
            self.expand(head, row, &mut heads)?;
        }
        let (&ty, rest) = types.split_last()?;
        match heads
            .iter()
            .map(|(head, _)| head)
            .find(|head| !matches!(head, Shape::Any))
        {
            Some(Shape::Range(..)) => self.split_integers(&heads, ty, rest),
            Some(_) => self.split_variants(&heads, ty, rest),
            None => {
                let mut missing =
                    self.split(heads.into_iter().map(|head| head.1).collect(), rest)?;
                missing.iter_mut().for_each(|row| row.push("_".into()));
                Some(missing)
            }
        }
    }

    fn expand<'p>(
        &mut self,
        head: &'p Shape,
        mut row: Row<'p>,
        heads: &mut Vec<(&'p Shape, Row<'p>)>,
    ) -> Option<()> {
        match head {
            Shape::Or(alternatives) => {
                self.spend(alternatives.len() * (row.columns.len() + 1))?;
                for alternative in alternatives {
                    self.expand(alternative, row.clone(), heads)?;
                }
            }
            Shape::Opaque => {
                row.uncertain = true;
                heads.push((&Shape::Any, row));
            }
            _ => heads.push((head, row)),
        }
        Some(())
    }

    fn split_variants(
        &mut self,
        heads: &[(&Shape, Row)],
        ty: Ty,
        rest: &[Ty],
    ) -> Option<Witnesses> {
        let count = self.space.variants(ty);
        let groups = self.group(heads, count, |head| match head {
            Shape::Variant(variant, _) => *variant..*variant + 1,
            _ => 0..count,
        })?;
        let mut missing = Vec::new();
        // The variants that no row names all behave alike, so one walk serves them all.
        let mut unnamed: Option<Witnesses> = None;
        for (variant, group) in groups.into_iter().enumerate() {
            let fields = self.space.fields(ty, variant);
            let named = group.iter().any(|&at| !matches!(heads[at].0, Shape::Any));
            let mut rows: Vec<Row> = group.iter().map(|&at| heads[at].1.clone()).collect();
            let found = if named {
                for (row, &at) in rows.iter_mut().zip(&group) {
                    match heads[at].0 {
                        Shape::Variant(_, parts) => row.columns.extend(parts.iter().rev()),
                        _ => row.columns.extend(fields.iter().map(|_| &Shape::Any)),
                    }
                }
                let types: Vec<Ty> = rest.iter().chain(fields.iter().rev()).copied().collect();
                self.split(rows, &types)?
            } else {
                if unnamed.is_none() {
                    unnamed = Some(self.split(rows, rest)?);
                }
                let padded =
                    |row: &Vec<String>| [row.clone(), vec!["_".into(); fields.len()]].concat();
                unnamed.iter().flatten().map(padded).collect()
            };
            for mut row in found.into_iter().take(MAX_MISSING - missing.len()) {
                let parts = row.drain(rest.len()..).rev().collect();
                row.push(self.space.show(ty, variant, parts));
                missing.push(row);
            }
        }
        Some(missing)
    }

    fn split_integers(
        &mut self,
        heads: &[(&Shape, Row)],
        ty: Ty,
        rest: &[Ty],
    ) -> Option<Witnesses> {
        let (least, greatest) = self.space.bounds(ty);
        let mut cuts = vec![least, greatest + 1];
        for (head, _) in heads {
            if let Shape::Range(low, high) = head {
                cuts.extend(
                    [*low, high + 1]
                        .iter()
                        .filter(|&&cut| least < cut && cut <= greatest),
                );
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        let starts = &cuts[..cuts.len() - 1];
        let groups = self.group(heads, starts.len(), |head| match head {
            Shape::Range(low, high) => {
                starts.partition_point(|start| start < low)..starts.partition_point(|s| s <= high)
            }
            _ => 0..starts.len(),
        })?;
        let mut missing = Vec::new();
        for (piece, group) in cuts.windows(2).zip(groups) {
            let found = self.split(group.iter().map(|&at| heads[at].1.clone()).collect(), rest)?;
            for mut row in found.into_iter().take(MAX_MISSING - missing.len()) {
                row.push(match (piece[0], piece[1] - 1) {
                    (low, high) if low == high => low.to_string(),
                    (LEAST, high) => format!("..={high}"),
                    (low, GREATEST) => format!("{low}.."),
                    (low, high) => format!("{low}..={high}"),
                });
                missing.push(row);
            }
        }
        Some(missing)
    }

    /// For each of `count` pieces of the first column, the rows that admit it.
    fn group(
        &mut self,
        heads: &[(&Shape, Row)],
        count: usize,
        pieces: impl Fn(&Shape) -> std::ops::Range<usize>,
    ) -> Option<Vec<Vec<usize>>> {
        let mut groups = vec![Vec::new(); count];
        self.spend(count)?;
        for (at, (head, _)) in heads.iter().enumerate() {
            let admitted = groups.get_mut(pieces(head)).unwrap_or_default();
            self.spend(admitted.len())?;
            admitted.iter_mut().for_each(|group| group.push(at));
        }
        Some(groups)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        Some(())
    }
}
