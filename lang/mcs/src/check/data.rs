//! Finds the struct or variant that a name means, and builds its values.

use super::missing::Wanted;
use super::names::{Lookup, Origin, Owner, Space};
use super::{Checker, Typed, listed};
use crate::ast::{self, Ident, StructLiteral};
use crate::codes;
use crate::types::{DataId, Head, PathId, Ty};
use mcspec_ir::interface::ItemKind;
use mcspec_ir::{Block, Expr, ExprKind, Op, Value};
use mcspec_syntax::Span;

/// A variant, or a struct with tag 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Constructor {
    pub data: DataId,
    pub tag: usize,
}

/// How its fields are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Bare,
    Positional,
    Named,
}

struct Candidate {
    constructor: Constructor,
    origin: Option<Origin>,
    /// Lower hides higher: named here, then from a glob, then from the prelude.
    distance: u8,
}

impl<'a> Checker<'a> {
    /// Among several of one name, the expected type decides, and then the way it is written.
    pub(super) fn constructor(
        &mut self,
        path: &ast::Path,
        form: Form,
        hint: Option<Ty>,
    ) -> Lookup<Constructor> {
        let Some(mut all) = self.candidates_for(path, form) else {
            return Lookup::Failed;
        };
        let hinted = hint.map(|hint| self.types.head(hint));
        narrow(&mut all, |each| {
            hinted == Some(Head::Data(each.constructor.data))
        });
        narrow(&mut all, |each| self.form(each.constructor) == form);
        let nearest = all.iter().map(|each| each.distance).min();
        narrow(&mut all, |each| Some(each.distance) == nearest);
        let Some(first) = all.first().map(|each| each.constructor) else {
            return Lookup::Missing;
        };
        all.iter()
            .flat_map(|each| each.origin)
            .for_each(|origin| self.mark_used(origin));
        if all.iter().all(|each| each.constructor == first) {
            return Lookup::Found(first);
        }
        if hinted != Some(Head::Error) {
            let owners: Vec<String> = all
                .iter()
                .map(|each| self.show_data(each.constructor.data))
                .collect();
            let message = format!("`{}` is a variant of {}", path.last.name, listed(&owners));
            let error = self.labelled(
                codes::AMBIGUOUS,
                message,
                path.span(),
                "nothing here tells which",
            );
            let cure = format!("{}::{}", owners[0], path.last.name);
            self.report(error.help(format!("name its enum, as in `{cure}`")));
        }
        Lookup::Failed
    }

    fn candidates_for(&mut self, path: &ast::Path, form: Form) -> Option<Vec<Candidate>> {
        let (name, span) = (path.last.name.as_str(), path.span());
        let mut owned: Vec<(PathId, usize, Option<Origin>)> = Vec::new();
        let (mut direct, mut distance) = (None, 0);
        if path.qualifiers.is_empty() {
            let bindings = self.names.variants.get(name).into_iter().flatten();
            owned.extend(bindings.map(|each| (each.owner, each.tag, Some(each.origin))));
            (direct, distance) = (Some(DataId::OPTION), 2);
        } else {
            match self.owner(&path.qualifiers)? {
                Owner::Module(scope) => {
                    let exported = self.exported_variants(&scope);
                    owned.extend(
                        exported
                            .get(name)
                            .into_iter()
                            .flatten()
                            .map(|&(ty, tag)| (ty, tag, None)),
                    );
                }
                Owner::Enum(data) => direct = Some(data),
                Owner::Prelude => direct = Some(DataId::OPTION),
            }
        }
        let mut all = Vec::new();
        let mut add = |data, tag, origin, distance| {
            let constructor = Constructor { data, tag };
            all.push(Candidate {
                constructor,
                origin,
                distance,
            });
        };
        for (owner, tag, origin) in owned {
            let data = self.data_of(owner, span)?;
            add(
                data,
                tag,
                origin,
                u8::from(origin.is_some_and(|origin| origin.glob)),
            );
        }
        if let Some(data) = direct
            && let Some(&tag) = self.variants(data).by_name.get(name)
        {
            add(data, tag, None, distance);
        }
        match self.find(path, Space::Type) {
            Lookup::Found(ty) if self.named_type(ty, span).ty == Ty::ERROR => return None,
            Lookup::Found(ty) => {
                // A struct's bare name is its type, unless it has no fields.
                let found = self
                    .data_of(ty, span)
                    .filter(|data| self.data[data.0].kind == ItemKind::Struct);
                let fits = |&data: &DataId| {
                    form != Form::Bare || self.form(Constructor { data, tag: 0 }) == form
                };
                found
                    .filter(fits)
                    .into_iter()
                    .for_each(|data| add(data, 0, None, 0));
            }
            Lookup::Failed => return None,
            Lookup::Missing => {}
        }
        Some(all)
    }

    fn data_of(&mut self, path: PathId, span: Span) -> Option<DataId> {
        let ty = self.named_type(path, span).ty;
        match self.types.head(ty) {
            Head::Data(data) => Some(data),
            _ => None,
        }
    }

    pub(super) fn is_shared_variant(&self, name: &str) -> bool {
        let others = matches!(name, "None" | "Some")
            || self.names.spaces[Space::Value as usize].contains_key(name);
        let variants = self.names.variants.get(name).map_or(0, Vec::len);
        self.locals.find(name).is_none() && variants + usize::from(others) > 1
    }

    pub(super) fn form(&mut self, constructor: Constructor) -> Form {
        match self.variants(constructor.data).list[constructor.tag]
            .fields
            .first()
        {
            None => Form::Bare,
            Some(("", _)) => Form::Positional,
            Some(_) => Form::Named,
        }
    }

    /// The type of what it builds, and its fields.
    pub(super) fn fields_of(
        &mut self,
        constructor: Constructor,
        hint: Option<Ty>,
    ) -> (Ty, Vec<(&'a str, Ty)>) {
        let Constructor { data, tag } = constructor;
        let (ty, args) = self.guided(Head::Data(data), self.data[data.0].generics, hint);
        let variants = self.variants(data);
        let field = |&(name, ty): &(&'a str, Ty)| (name, self.types.substitute(ty, &args));
        (ty, variants.list[tag].fields.iter().map(field).collect())
    }

    /// Whether it is written the way it was declared; reports it if not.
    pub(super) fn require_form(
        &mut self,
        constructor: Constructor,
        written: Form,
        path: &ast::Path,
    ) -> bool {
        let (name, declared) = (self.source(path.span()), self.form(constructor));
        let (problem, cure) = match (declared, written) {
            (Form::Bare, Form::Named) => return true,
            _ if declared == written => return true,
            (Form::Bare, _) => ("has no fields", name.to_owned()),
            (Form::Positional, _) => ("has fields in parentheses", format!("{name}(..)")),
            (Form::Named, _) => ("has named fields", format!("{name} {{ .. }}")),
        };
        let error = self.error(codes::ARITY, format!("`{name}` {problem}"), path.span());
        self.report(error.help(format!("write `{cure}`")));
        false
    }

    pub(super) fn construct(
        &mut self,
        constructor: Constructor,
        path: &ast::Path,
        args: Option<&'a [ast::Expr]>,
        hint: Option<Ty>,
        span: Span,
    ) -> Typed {
        let written = if args.is_some() {
            Form::Positional
        } else {
            Form::Bare
        };
        let args = args.unwrap_or_default();
        if !self.require_form(constructor, written, path) {
            return self.give_up(args, span);
        }
        let (ty, fields) = self.fields_of(constructor, hint);
        let params: Vec<Ty> = fields.iter().map(|field| field.1).collect();
        let operands = self.arguments(path, args, &params);
        self.build(constructor, operands, ty, span)
    }

    fn build(
        &mut self,
        constructor: Constructor,
        operands: Vec<Expr>,
        ty: Ty,
        span: Span,
    ) -> Typed {
        let tag = constructor.tag as u32;
        let kind = match self.data[constructor.data.0].kind {
            ItemKind::Struct => ExprKind::Apply(Op::Tuple, operands),
            _ if operands.is_empty() => ExprKind::Literal(Value::variant(tag, Vec::new())),
            _ => ExprKind::Apply(Op::Variant(tag), operands),
        };
        self.typed(kind, ty, span)
    }

    /// Reports a name that is not a constructor of this form.
    pub(super) fn require_constructor(
        &mut self,
        path: &ast::Path,
        form: Form,
        hint: Option<Ty>,
    ) -> Option<Constructor> {
        match self.constructor(path, form, hint) {
            Lookup::Found(found) => return self.require_form(found, form, path).then_some(found),
            Lookup::Missing => self.report_missing(path, Wanted::Constructor),
            Lookup::Failed => {}
        }
        None
    }

    pub(super) fn struct_literal(
        &mut self,
        literal: &'a StructLiteral,
        hint: Option<Ty>,
        span: Span,
    ) -> Typed {
        let Some(constructor) = self.require_constructor(&literal.path, Form::Named, hint) else {
            let values = literal.fields.iter().map(|field| &field.1);
            return self.give_up(values.chain(&literal.base), span);
        };
        let (ty, fields) = self.fields_of(constructor, hint);
        let mut stmts = Block::new();
        let base = literal.base.as_ref().map(|written| {
            if self.data[constructor.data.0].kind != ItemKind::Struct {
                let message = "only a struct can take its other fields from `..`";
                self.report(self.error(codes::BAD_FIELD, message, written.span));
            }
            let base = self.expr(written, Some(ty));
            self.spill(base, &mut stmts).expr
        });
        let (errors, mut operands) = (self.errors, vec![None; fields.len()]);
        let positions = self.positions(&literal.path, literal.fields.iter().map(|f| &f.0), &fields);
        let complete = self.errors == errors;
        for ((_, value), at) in literal.fields.iter().zip(positions) {
            let value = self.check(value, at.map_or(Ty::ERROR, |at| fields[at].1));
            at.into_iter()
                .zip([value])
                .for_each(|(at, value)| operands[at] = Some(value));
        }
        let mut missing = Vec::new();
        for ((at, operand), &(name, ty)) in (0..).zip(&mut operands).zip(&fields) {
            match (&operand, &base) {
                (None, Some(base)) => {
                    *operand = Some(
                        self.apply(Op::Field(at), vec![base.clone()], ty, base.span)
                            .expr,
                    )
                }
                (None, None) => missing.push(name),
                _ => {}
            }
        }
        if complete && !missing.is_empty() {
            let message = format!(
                "`{}` also needs {}",
                literal.path.last.name,
                listed(missing)
            );
            self.report(self.error(codes::BAD_FIELD, message, literal.path.span()));
        }
        let operands = operands.into_iter().flatten().collect();
        self.build(constructor, operands, ty, span)
            .after(stmts, span)
    }

    /// Where each name is among the fields. Reports those that are unknown or repeated.
    pub(super) fn positions(
        &mut self,
        owner: &ast::Path,
        names: impl Iterator<Item = &'a Ident> + Clone,
        fields: &[(&str, Ty)],
    ) -> Vec<Option<usize>> {
        self.report_duplicates(names.clone(), "the field");
        let known = || fields.iter().map(|field| field.0);
        let position = |name: &Ident| {
            let position = known().position(|field| field == name.name);
            if position.is_none() {
                let message = format!("`{}` has no field `{}`", owner.last.name, name.name);
                let error = self.labelled(codes::BAD_FIELD, message, name.span, "unknown field");
                self.report(self.suggest_nearest(error, name, known()));
            }
            position
        };
        names.map(position).collect()
    }
}

/// Keeps those that pass, unless none does.
fn narrow(all: &mut Vec<Candidate>, mut passes: impl FnMut(&Candidate) -> bool) {
    if all.len() > 1 && all.iter().any(&mut passes) {
        all.retain(passes);
    }
}
