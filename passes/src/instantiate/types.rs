//! Gives types their bounds and arguments.

use super::units::Item;
use super::{Linked, Linker, Site};
use mcspec_ir::interp::MAX_WEIGHT;
use mcspec_ir::module::{Bound, Data, Named, Setting, TypeExpr};
use mcspec_ir::{Record, Type, TypeId, UnitId};
use mcspec_syntax::{Diagnostic, Location, Span};

/// Copies of one generic item that may be under way at once. Only recursion with ever larger
/// type arguments gets here.
const MAX_NESTING: u32 = 64;

impl<'a> Linker<'a> {
    /// The type that an id means in a module's code.
    pub(super) fn linked_type(&mut self, site: Site, id: TypeId) -> Linked<TypeId> {
        if let (Some(known), []) = (self.plain_types.get(&(site.unit, id)), site.generics) {
            return *known;
        }
        let (written, span) = &self.units[site.unit].module.links.types[id.index()];
        let linked = self.concrete(site, written, self.units.at(site.unit, *span));
        if site.generics.is_empty() {
            self.plain_types.insert((site.unit, id), linked);
        }
        linked
    }

    pub(super) fn concrete(
        &mut self,
        site: Site,
        written: &TypeExpr,
        blame: Location,
    ) -> Linked<TypeId> {
        let ty = match written {
            TypeExpr::Bool => Type::Bool,
            TypeExpr::Int => Type::Int,
            TypeExpr::Str => Type::Str,
            TypeExpr::Range(low, high) | TypeExpr::RangeInclusive(low, high) => {
                let (low, high) = (self.bound(site.unit, low)?, self.bound(site.unit, high)?);
                let inclusive = matches!(written, TypeExpr::RangeInclusive(..));
                if low > high || (low == high && !inclusive) {
                    let shown = format!("{low}..{}{high}", if inclusive { "=" } else { "" });
                    let error =
                        Diagnostic::error("E0502", format!("the range `{shown}` has no values"))
                            .label(blame, "a type needs at least one")
                            .note("`a..b` leaves out `b`, and `a..=b` has it");
                    return Err(self.report(error));
                }
                Type::Range(low, high - i64::from(!inclusive))
            }
            TypeExpr::Tuple(parts) => Type::Tuple(self.concrete_all(site, parts, blame)?),
            TypeExpr::Array(element, length) => {
                let element = self.concrete(site, element, blame)?;
                let length = self.size(site.unit, length, blame)?;
                let cells = self.cells(element).saturating_mul(length);
                if cells >= MAX_WEIGHT as usize {
                    let error = Diagnostic::error("E0503", format!("this array has {cells} cells"))
                        .label(blame, format!("the limit is {}", MAX_WEIGHT - 1))
                        .help("a `Map` stores only the keys that are in use");
                    return Err(self.report(error));
                }
                Type::Array(element, length)
            }
            TypeExpr::List(element, capacity) => Type::List(
                self.concrete(site, element, blame)?,
                capacity
                    .as_ref()
                    .map(|most| self.size(site.unit, most, blame))
                    .transpose()?,
            ),
            TypeExpr::Set(element) => Type::Set(self.concrete(site, element, blame)?),
            TypeExpr::Map(key, value) => Type::Map(
                self.concrete(site, key, blame)?,
                self.concrete(site, value, blame)?,
            ),
            TypeExpr::Option(inner) => {
                let inner = self.concrete(site, inner, blame)?;
                return Ok(self.model.types.option(inner));
            }
            TypeExpr::Generic(position) => return Ok(site.generics[*position as usize]),
            TypeExpr::Data(path, args) => {
                let args = self.concrete_all(site, args, blame)?;
                let (unit, Item::Data(data)) = self.units.item(site.unit, path) else {
                    unreachable!("the front end links a data type only to one")
                };
                return self.data_type(unit, data, args);
            }
            TypeExpr::Parameter(path) => {
                let (unit, Item::TypeParameter(parameter)) = self.units.item(site.unit, path)
                else {
                    unreachable!("the front end links a type parameter only to one")
                };
                return self.type_parameter(unit, parameter);
            }
        };
        Ok(self.model.types.add(ty))
    }

    pub(super) fn concrete_all(
        &mut self,
        site: Site,
        written: &[TypeExpr],
        blame: Location,
    ) -> Linked<Vec<TypeId>> {
        written
            .iter()
            .map(|part| self.concrete(site, part, blame))
            .collect()
    }

    pub(super) fn type_parameter(
        &mut self,
        unit: UnitId,
        parameter: &'a Named<()>,
    ) -> Linked<TypeId> {
        let name = parameter.name.as_str();
        match self.units[unit].settings.get(name) {
            Some(&(
                setter,
                Named {
                    item: Setting::Type(ty),
                    ..
                },
            )) => self.nested(unit, name, parameter.span, |linker| {
                linker.linked_type(Site::plain(setter), *ty)
            }),
            _ => Err(self.not_given(unit, name, parameter.span)),
        }
    }

    /// Runs `work` on an item, unless it needs itself without end.
    pub(super) fn nested<T>(
        &mut self,
        unit: UnitId,
        name: &'a str,
        span: Span,
        work: impl FnOnce(&mut Self) -> Linked<T>,
    ) -> Linked<T> {
        let depth = self.nesting.entry((unit, name)).or_default();
        if *depth == MAX_NESTING {
            let error = Diagnostic::error("E0504", format!("`{name}` needs ever larger types"))
                .label(
                    self.units.at(unit, span),
                    "is defined through a larger form of itself",
                );
            return Err(self.report(error));
        }
        *depth += 1;
        let result = work(self);
        *self.nesting.entry((unit, name)).or_default() -= 1;
        result
    }

    fn data_type(
        &mut self,
        unit: UnitId,
        data: &'a Named<Data>,
        args: Vec<TypeId>,
    ) -> Linked<TypeId> {
        let key = (unit, data.name.as_str(), args.clone());
        if let Some(known) = self.data.get(&key) {
            return *known;
        }
        let name = data.name.clone();
        let id = self.model.types.declare(Type::Enum {
            name,
            args: args.clone(),
            variants: Vec::new(),
        });
        self.data.insert(key.clone(), Ok(id));
        let site = Site {
            unit,
            generics: &args,
        };
        let blame = self.units.at(unit, data.span);
        let defined = self.nested(unit, &data.name, data.span, |linker| {
            let mut record = |name: &String, fields: &[(String, TypeExpr)]| {
                let field = |(name, ty): &(String, TypeExpr)| {
                    Ok((name.clone(), linker.concrete(site, ty, blame)?))
                };
                Ok(Record {
                    name: name.clone(),
                    fields: fields.iter().map(field).collect::<Linked<_>>()?,
                })
            };
            Ok(match &data.item {
                Data::Struct(fields) => Type::Struct {
                    args: args.clone(),
                    record: record(&data.name, fields)?,
                },
                Data::Enum(variants) => Type::Enum {
                    name: data.name.clone(),
                    args: args.clone(),
                    variants: variants
                        .iter()
                        .map(|(name, fields)| record(name, fields))
                        .collect::<Linked<_>>()?,
                },
            })
        });
        let result = defined
            .map(|ty| self.model.types.define(id, ty))
            .map(|()| id);
        self.data.insert(key, result);
        result
    }

    pub(super) fn bound(&mut self, unit: UnitId, bound: &Bound) -> Linked<i64> {
        match bound {
            Bound::Int(number) => Ok(*number),
            Bound::Const(path) => match self.units.item(unit, path) {
                (owner, Item::Constant(constant)) => Ok(self.constant(owner, constant)?.number()),
                _ => unreachable!("the front end links a bound only to a constant"),
            },
        }
    }

    fn size(&mut self, unit: UnitId, bound: &Bound, blame: Location) -> Linked<usize> {
        let size = self.bound(unit, bound)?;
        usize::try_from(size).map_err(|_| {
            let error = Diagnostic::error("E0505", format!("a length of {size} is negative"));
            self.report(error.label(blame, "in this type"))
        })
    }

    fn cells(&self, ty: TypeId) -> usize {
        match self.model.types[ty] {
            Type::Array(element, length) => self.cells(element).saturating_mul(length).max(1),
            _ => 1,
        }
    }
}

pub(super) fn is_generic(written: &TypeExpr) -> bool {
    match written {
        TypeExpr::Generic(_) => true,
        TypeExpr::Tuple(parts) | TypeExpr::Data(_, parts) => parts.iter().any(is_generic),
        TypeExpr::Array(part, _)
        | TypeExpr::List(part, _)
        | TypeExpr::Set(part)
        | TypeExpr::Option(part) => is_generic(part),
        TypeExpr::Map(key, value) => is_generic(key) || is_generic(value),
        _ => false,
    }
}
