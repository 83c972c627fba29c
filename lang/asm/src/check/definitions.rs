//! Definitions of types and of rules.

use super::Checker;
use crate::ast::{Definition, Fixity, FreeType, Name, Pattern, Transition, Type, TypeHead};
use crate::codes;
use crate::entity::{Entity, Function, Kind};
use crate::scope::Origin;
use crate::types::{Generic, Head, Scheme, Ty};
use mcspec_syntax::Span;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

impl Checker<'_> {
    pub fn definition(&mut self, definition: &Definition) {
        self.begin();
        let names = definition.names();
        self.claim(&names);
        match definition {
            Definition::Alias(head, written) => {
                let (params, ty) = (head.params.len(), self.closed_type(head, written));
                let signature = format!("typealias {} == {}", show_head(head), ty.show(&[]));
                self.signatures.push((head.name.text.clone(), signature));
                self.define(&head.name, Entity::Type { params, ty });
            }
            Definition::FreeTypes(types) => {
                for FreeType { head, .. } in types {
                    let (params, ty) = (head.params.len(), own_type(head));
                    self.define(&head.name, Entity::Type { params, ty });
                }
                types.iter().for_each(|ty| self.constructors(ty));
            }
            Definition::Functions(functions) => self.functions(functions),
            Definition::Transition(transition) => self.transition(transition),
        }
        self.end(names[0].span);
    }

    pub(super) fn define(&mut self, name: &Name, entity: Entity) {
        // Of two definitions the first counts, so that its uses get no errors of their own.
        let origin = Origin::Here(name.span.at(self.file));
        if (self.scope.rival(&name.text)).is_none_or(|rival| rival.origin == origin) {
            self.scope.insert(&name.text, entity, origin);
        }
    }

    /// With no parameters, the argument is the empty tuple.
    pub(super) fn parameters(&mut self, params: Option<&Pattern>, argument: &Ty, name: Span) {
        self.variables.clear();
        match params {
            Some(pattern) => self.pattern(pattern, argument),
            None if self.typing.unifier.unify(argument, &Ty::unit()) => {}
            None => {
                let [shown] = self.show([argument]);
                let label = format!("its type says that it takes `{shown}`");
                self.fail(
                    codes::MISMATCH,
                    "this is defined with no argument",
                    name,
                    &label,
                );
            }
        }
    }

    /// Makes generics of the variables that are left in a type.
    pub(super) fn generalize(&mut self, name: &Name, argument: &Ty, result: &Ty) -> Scheme {
        let (types, mut variables) = ([argument, result].map(|ty| self.resolve(ty)), Vec::new());
        types.iter().for_each(|ty| ty.variables(&mut variables));
        let kind = |variable: &Ty| {
            let mut demands = self.undefinable.iter();
            match demands.any(|(ty, ..)| self.typing.unifier.shallow(ty) == variable) {
                true => Generic::Undefinable,
                false => Generic::Any,
            }
        };
        let generics = variables.iter().map(kind).collect();
        let [argument, result] = types.map(|ty| ty.generalize(&variables, &Ty::Error));
        self.typing.generics.insert(name.text.clone(), variables);
        Scheme {
            generics,
            argument,
            result,
        }
    }

    fn claim(&mut self, names: &[&Name]) {
        let mut earlier: FxHashMap<&str, Span> = FxHashMap::default();
        for Name { text, span } in names {
            let message = format!("`{text}` is already defined");
            let error = self.error(codes::DEFINED_TWICE, &message, *span, "");
            if let Some(rival) = self.scope.rival(text) {
                let note = format!(
                    "it is {}, and all names share one space",
                    rival.entity.noun()
                );
                self.report(self.with_origin(error.note(note), text));
            } else if let Some(first) = earlier.insert(text, *span) {
                self.report(error.label(first.at(self.file), "defined here"));
            }
        }
    }

    /// A type whose variables must be among the parameters of `head`.
    fn closed_type(&mut self, head: &TypeHead, written: &Type) -> Ty {
        let params = head.params.iter().zip(0..);
        self.type_variables =
            (params.map(|(name, at)| (name.text.clone(), Ty::Generic(at)))).collect();
        let ty = self.written(written);
        if let Some((stray, _)) = self.type_variables.get(head.params.len()) {
            let name = &head.name.text;
            let message = format!("`{stray}` is no parameter of `{name}`");
            let error = self.error(codes::UNKNOWN_NAME, &message, head.name.span, "");
            self.report(error.help(format!("list it after the name, as in `{name} ({stray})`")));
        }
        self.resolve(&ty).generalize(&[], &Ty::Error)
    }

    fn constructors(&mut self, FreeType { head, constructors }: &FreeType) {
        let mut names: Vec<&str> = constructors.iter().map(|it| &*it.name.text).collect();
        names.sort_unstable();
        let mut shown = Vec::new();
        for constructor in constructors {
            let (name, written) = (&constructor.name, constructor.argument.as_ref());
            let argument = written.map_or(Ty::unit(), |written| self.closed_type(head, written));
            let spelled = show_name(name, constructor.fixity);
            shown.push(match argument.is_unit() {
                true => spelled,
                false => format!("{spelled} : {}", argument.show(&[])),
            });
            let function = Function {
                scheme: Scheme {
                    generics: vec![Generic::Any; head.params.len()],
                    argument,
                    result: own_type(head),
                },
                fixity: constructor.fixity,
                kind: Kind::Constructor(names.partition_point(|&it| it < &*name.text) as u32),
                parameters: BTreeSet::new(),
            };
            self.define(name, Entity::Function(function));
        }
        let signature = format!("freetype {} == {{ {} }}", show_head(head), shown.join(", "));
        self.signatures.push((head.name.text.clone(), signature));
    }

    fn transition(&mut self, transition: &Transition) {
        let (name, written) = (&transition.name, transition.argument.as_ref());
        let argument = written.map(|ty| self.written(ty));
        let argument = argument.unwrap_or_else(|| self.fresh());
        self.parameters(transition.params.as_ref(), &argument, name.span);
        self.rule(&transition.rule);
        let scheme = self.generalize(name, &argument, &Ty::unit());
        let mut signature = format!("transition {}", name.text);
        if !scheme.argument.is_unit() {
            signature += &format!(" : {}", scheme.argument.show(&scheme.generics));
        }
        self.signatures.push((name.text.clone(), signature));
        self.define(name, Entity::Rule(scheme, self.effects.clone()));
    }
}

pub(super) fn show_name(name: &Name, fixity: Option<Fixity>) -> String {
    match fixity {
        None => name.text.clone(),
        Some(Fixity::Left(priority)) => format!("op_l {priority} {}", name.text),
        Some(Fixity::Right(priority)) => format!("op_r {priority} {}", name.text),
    }
}

fn own_type(head: &TypeHead) -> Ty {
    let generics: Vec<Ty> = (0..head.params.len() as u32).map(Ty::Generic).collect();
    Ty::of(Head::Free(head.name.text.clone()), generics)
}

fn show_head(head: &TypeHead) -> String {
    own_type(head).show(&[])
}
