//! The entry, the properties and the settings of a model, in the scope of its last file.

use crate::ast::{Term, TermKind};
use crate::check::{Checker, Context, Typing};
use crate::codes;
use crate::entity::{Effects, Entity, Kind};
use crate::lexer::{Literal, lex};
use crate::lower::{Lowerer, Output};
use crate::parser::Parser;
use crate::scope::{Origin, Scope};
use crate::types::{Head, Ty};
use mcspec_front::{
    Fragment, Inputs, PropertyKind, SettingText, Surroundings, Tense, parse_formula,
};
use mcspec_ir::module::{self, Claim, Leaf, Module, ModuleId, Named, Property, Setting};
use mcspec_ir::{Collection, Expectation, Expr, Formula, Local};
use mcspec_syntax::{Diagnostic, FileId, Location, Span, nearest};
use std::collections::BTreeSet;

const DEFAULT_ENTRIES: [&str; 2] = ["Program", "Main"];

type Outcome<T> = Result<T, Vec<Diagnostic>>;

pub fn check(
    id: &ModuleId,
    around: &dyn Surroundings,
    fragments: &[Fragment],
) -> Vec<Outcome<Module>> {
    let mut model = Model {
        scope: Scope::new(),
        observed: BTreeSet::new(),
        out: Output::new(),
        locals: Vec::new(),
    };
    if model.scope.load(id, Location::default(), around).is_err() {
        let error = Diagnostic::error(codes::NO_MODULE, format!("`{id}` did not compile"));
        return vec![Err(vec![error]); fragments.len()];
    }
    // The entry is last, as it depends on what the properties read.
    let mut order: Vec<usize> = (0..fragments.len()).collect();
    order.sort_by_key(|&at| matches!(fragments[at], Fragment::Entry { .. }));
    let mut outcomes = vec![Err(Vec::new()); fragments.len()];
    for at in order {
        (model.out, model.locals) = (Output::new(), Vec::new());
        let outcome = model.fragment(&fragments[at]);
        outcomes[at] = outcome.map(|()| std::mem::take(&mut model.out.module));
    }
    outcomes
}

struct Model {
    scope: Scope,
    /// The external functions that the properties read.
    observed: BTreeSet<String>,
    /// Of the current fragment.
    out: Output,
    locals: Vec<Local>,
}

impl Model {
    fn fragment(&mut self, fragment: &Fragment) -> Outcome<()> {
        match fragment {
            Fragment::Entry { name, file, inputs } => self.entry(name.as_ref(), *file, *inputs),
            Fragment::Setting {
                name,
                name_at,
                file,
                value,
            } => self.setting((name, *name_at), *file, value),
            Fragment::Expression { name, file, text } => {
                let value = self.observation(*file, text, whole(text), None)?;
                self.add_property(name, text, Expectation::Holds, Claim::Invariant(value));
                Ok(())
            }
            Fragment::Property {
                name,
                kind,
                expect,
                file,
                text,
            } => {
                let claim = self.claim(*kind, *file, text)?;
                self.add_property(name, text, *expect, claim);
                Ok(())
            }
        }
    }

    fn claim(&mut self, kind: PropertyKind, file: FileId, text: &str) -> Outcome<Claim> {
        let mut atom = |part| self.observation(file, text, part, Some(&Ty::plain(Head::Bool)));
        let (tense, claim): (_, fn(_) -> _) = match kind {
            PropertyKind::Invariant => return atom(whole(text)).map(Claim::Invariant),
            PropertyKind::Reachable => return atom(whole(text)).map(Claim::Reachable),
            PropertyKind::Ltl => (Tense::Linear, Claim::Ltl),
            PropertyKind::Ctl => (Tense::Branching, Claim::Ctl),
        };
        let formula = parse_formula(file, text, tense).map_err(|error| vec![error])?;
        let mut leaf = |part: &Span| atom(*part).map(Leaf::State).map(Formula::Atom);
        formula.try_map(&mut leaf).map(claim)
    }

    fn add_property(&mut self, name: &str, text: &str, expect: Expectation, claim: Claim) {
        let locals = std::mem::take(&mut self.locals);
        self.out.module.properties.push(Named {
            name: name.to_owned(),
            span: whole(text),
            item: Property {
                expect,
                locals,
                claim,
            },
        });
    }

    fn observation(
        &mut self,
        file: FileId,
        text: &str,
        part: Span,
        ty: Option<&Ty>,
    ) -> Outcome<Expr> {
        let term = self.parse(file, text, part)?;
        let (typing, effects) = self.infer(file, &term, ty, Context::Anything)?;
        self.observed.extend(effects.cells.iter().cloned());
        let mut lowerer = Lowerer::new(&mut self.out, &self.scope, &typing);
        Ok(lowerer.observation(&term, &effects, &mut self.locals))
    }

    fn setting(
        &mut self,
        (name, at): (&str, Location),
        file: FileId,
        value: &SettingText,
    ) -> Outcome<()> {
        let (module, ty) = self.constant(name, at).map_err(|error| vec![error])?;
        let (SettingText::Code(text) | SettingText::Text(text)) = value;
        let is_quoted = matches!(value, SettingText::Code(_)) && text.starts_with('"');
        let mut term = match ty.is(&Head::Str) && !is_quoted {
            true => Term {
                kind: TermKind::Literal(Literal::Str(text.clone())),
                span: whole(text),
                id: 0,
            },
            false => self.parse(file, text, whole(text))?,
        };
        fit_arrays(&mut term, &ty);
        let context = Context::Static("the value of a constant");
        let (typing, _) = self.infer(file, &term, Some(&ty), context)?;
        let routine = Lowerer::new(&mut self.out, &self.scope, &typing).setting(&term);
        let owner = module::Scope {
            root: Some(module),
            instances: Vec::new(),
        };
        let setting = Named {
            name: name.to_owned(),
            span: whole(text),
            item: Setting::Constant(routine),
        };
        self.out.module.settings.push((owner, setting));
        Ok(())
    }

    /// The module that defines it, and its type.
    fn constant(&self, name: &str, at: Location) -> Result<(ModuleId, Ty), Diagnostic> {
        let is_constant = |entity: &Entity| {
            entity
                .function()
                .is_some_and(|it| it.kind == Kind::Constant)
        };
        let Some(entry) = self.scope.entry(name) else {
            let error =
                Diagnostic::error(codes::NO_CONSTANT, format!("there is no constant `{name}`"));
            return Err(self.offer(error.label(at, ""), name, "constants", is_constant));
        };
        if let (Origin::Module(module), true) = (&entry.origin, is_constant(&entry.entity)) {
            return Ok((
                module.clone(),
                self.scope.function(name).scheme.result.clone(),
            ));
        }
        let error = Diagnostic::error(codes::NO_CONSTANT, format!("`{name}` cannot be set"))
            .label(at, format!("this is {}", entry.entity.noun()))
            .note("a constant is a static function with no argument, no recursion and no type variable");
        Err(error)
    }

    fn entry(
        &mut self,
        named: Option<&(String, Location)>,
        file: FileId,
        inputs: Inputs,
    ) -> Outcome<()> {
        let name = match named {
            Some((name, at)) => self.named_entry(name, *at),
            None => self.default_entry(file),
        };
        let name = name.map_err(|error| vec![error])?;
        let Some(Entity::Rule(scheme, effects)) = self.scope.get(name) else {
            unreachable!("it was found to be a rule")
        };
        let mut stored = self.observed.clone();
        if inputs == Inputs::All {
            let is_input =
                |name: &&String| matches!(self.scope.function(name).kind, Kind::External(_));
            stored.extend(effects.cells.iter().filter(is_input).cloned());
        }
        let typing = Typing::default();
        Lowerer::new(&mut self.out, &self.scope, &typing).entry(name, (scheme, effects), &stored);
        Ok(())
    }

    fn named_entry<'n>(&self, name: &'n str, at: Location) -> Result<&'n str, Diagnostic> {
        let message = match self.scope.get(name) {
            Some(entity) if is_program(entity) => return Ok(name),
            Some(Entity::Rule(..)) => format!("the rule `{name}` takes an argument"),
            Some(other) => format!("`{name}` is {}, not a rule", other.noun()),
            None => format!("there is no rule `{name}`"),
        };
        let error = Diagnostic::error(codes::NO_ENTRY, message).label(at, "");
        Err(self.offer(error, name, "rules with no argument", is_program))
    }

    fn default_entry(&self, file: FileId) -> Result<&'static str, Diagnostic> {
        let exists = |name: &&str| self.scope.get(name).is_some_and(is_program);
        let (message, help) = match DEFAULT_ENTRIES
            .into_iter()
            .filter(exists)
            .collect::<Vec<_>>()[..]
        {
            [only] => return Ok(only),
            [] => ("there is no rule `Program` or `Main` to run", "define one"),
            _ => (
                "both `Program` and `Main` could be the rule to run",
                "rename one",
            ),
        };
        let at = Span::default().at(file);
        let error = Diagnostic::error(codes::NO_ENTRY, message)
            .label(at, "")
            .help(format!(
                "{help}, or name the rule with `entry` in the manifest"
            ));
        Err(self.offer(error, "", "rules with no argument", is_program))
    }

    /// Adds the name that was likely meant, or else the last few that would do.
    fn offer(
        &self,
        error: Diagnostic,
        name: &str,
        plural: &str,
        fits: fn(&Entity) -> bool,
    ) -> Diagnostic {
        const MOST: usize = 12;
        let entries = self.scope.entries.iter().filter(|it| fits(&it.entity));
        let names: Vec<&str> = entries.map(|entry| entry.name.as_str()).collect();
        let last = names[names.len().saturating_sub(MOST)..].join("`, `");
        match (nearest(name, names.iter().copied()), names.len()) {
            (Some(close), _) => error.help(format!("did you mean `{close}`?")),
            (None, 0) => error.note(format!("there are no {plural}")),
            (None, 1..=MOST) => error.note(format!("the {plural} are `{last}`")),
            (None, _) => error.note(format!("among the {plural} are `{last}`")),
        }
    }

    fn parse(&self, file: FileId, text: &str, part: Span) -> Outcome<Term> {
        let (tokens, mut errors) = lex(file, text, part);
        let mut parser = Parser::new(file, text, &tokens, self.scope.fixities());
        let term = parser.whole_term();
        errors.extend(parser.errors);
        term.ok().filter(|_| errors.is_empty()).ok_or(errors)
    }

    fn infer(
        &mut self,
        file: FileId,
        term: &Term,
        ty: Option<&Ty>,
        context: Context,
    ) -> Outcome<(Typing, Effects)> {
        let mut checker = Checker::new(file, &mut self.scope);
        checker.lone_term(term, ty, context);
        checker.diagnostics.retain(Diagnostic::is_error);
        match checker.failed {
            true => Err(checker.diagnostics),
            false => Ok((checker.typing, checker.effects)),
        }
    }
}

fn whole(text: &str) -> Span {
    Span::from(0..text.len())
}

fn is_program(entity: &Entity) -> bool {
    matches!(entity, Entity::Rule(scheme, _) if scheme.argument.is_unit())
}

/// TOML has only arrays, so one may stand for a set or a tuple too.
fn fit_arrays(term: &mut Term, ty: &Ty) {
    let TermKind::Items(collection @ Collection::List, items) = &mut term.kind else {
        return;
    };
    for (item, part) in items.iter_mut().zip(ty.parts().iter().cycle()) {
        fit_arrays(item, part);
    }
    if ty.is(&Head::Set) {
        *collection = Collection::Set;
    } else if ty.is(&Head::Tuple) {
        term.kind = TermKind::Tuple(std::mem::take(items));
    }
}
