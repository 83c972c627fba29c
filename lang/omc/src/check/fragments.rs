//! Properties and constants from the manifest and the command line.

use super::imports::shared;
use super::types::is_basic;
use super::{Checker, Context, Output};
use crate::{Parsed, ast, codes, parser};
use mcspec_front::{Fragment, PropertyKind, SettingText, Surroundings, Tense, parse_formula};
use mcspec_ir::interface::ValueItem;
use mcspec_ir::module::{Claim, Leaf, Module, ModuleId, Named, Property, Setting, TypeExpr};
use mcspec_ir::{Expectation, Expr, Formula};
use mcspec_syntax::{Diagnostic, Location, Span, nearest};
use std::collections::BTreeSet;

pub fn check_fragments(
    parsed: &Parsed,
    around: &dyn Surroundings,
    fragments: &[Fragment],
) -> Vec<Result<Module, Vec<Diagnostic>>> {
    let mut checker = Checker::with_declarations(parsed, around);
    let (constants, bounds) = (checker.constants(), checker.bounds.clone());
    let check = |fragment| {
        (checker.out, checker.bounds) = (Output::default(), bounds.clone());
        let checked = checker.fragment(fragment, &constants);
        let errors = std::mem::take(&mut checker.errors);
        match checked {
            Some(()) if errors.is_empty() => Ok(std::mem::take(&mut checker.out.module)),
            _ => Err(errors),
        }
    };
    fragments.iter().map(check).collect()
}

/// One that can be set: of any module that the model uses, directly or not.
struct Constant<'a> {
    module: ModuleId,
    name: &'a str,
    ty: &'a TypeExpr,
}

impl<'a> Checker<'a> {
    fn fragment(&mut self, fragment: &'a Fragment, constants: &[Constant]) -> Option<()> {
        (self.file, self.frame.context) = (fragment.file(), Context::Property);
        self.locals.clear();
        match fragment {
            Fragment::Property {
                name,
                kind,
                expect,
                text,
                ..
            } => {
                self.text = text;
                let claim = match kind {
                    PropertyKind::Invariant => Claim::Invariant(self.atom(self.all())?),
                    PropertyKind::Reachable => Claim::Reachable(self.atom(self.all())?),
                    PropertyKind::Ltl => Claim::Ltl(self.formula(Tense::Linear)?),
                    PropertyKind::Ctl => Claim::Ctl(self.formula(Tense::Branching)?),
                };
                self.add_property(name, claim, *expect);
            }
            Fragment::Expression { name, text, .. } => {
                self.text = text;
                let written = self.parse(self.all())?;
                let claim = Claim::Invariant(self.expr(&written)?);
                self.add_property(name, claim, Expectation::Holds);
            }
            Fragment::Setting {
                name,
                name_at,
                value: SettingText::Code(text) | SettingText::Text(text),
                ..
            } => {
                self.text = text;
                let constant = self.constant_named(name, *name_at, constants)?;
                self.setting(constant)?;
            }
            Fragment::Entry { .. } => {}
        }
        Some(())
    }

    fn all(&self) -> Span {
        Span::from(0..self.text.len())
    }

    fn parse(&mut self, part: Span) -> Option<ast::Expr> {
        let parsed = parser::expression(self.file, self.text, part);
        parsed.map_err(|errors| self.errors.extend(errors)).ok()
    }

    fn atom(&mut self, part: Span) -> Option<Expr> {
        let written = self.parse(part)?;
        self.condition(&written)
    }

    fn formula(&mut self, tense: Tense) -> Option<Formula<Leaf>> {
        let formula = parse_formula(self.file, self.text, tense);
        let formula = formula.map_err(|error| self.report(error)).ok()?;
        let mut leaf = |span: &Span| {
            self.atom(*span)
                .map(Leaf::State)
                .map(Formula::Atom)
                .ok_or(())
        };
        formula.try_map(&mut leaf).ok()
    }

    fn add_property(&mut self, name: &str, claim: Claim, expect: Expectation) {
        let (name, span) = (name.to_owned(), self.all());
        let item = Property {
            expect,
            locals: std::mem::take(&mut self.locals),
            claim,
        };
        self.out.module.properties.push(Named { name, span, item });
    }

    fn setting(&mut self, constant: &Constant) -> Option<()> {
        let (name, span) = (constant.name.to_owned(), self.all());
        if !is_basic(constant.ty) {
            let message = format!("`{name}` is no integer or boolean, so this model cannot set it");
            return self.fail(self.error(codes::MISMATCH, message, span));
        }
        let written = self.parse(span)?;
        let value = self.routine(Context::Constant, |checker| {
            checker.expect(constant.ty, &written)
        });
        let item = Setting::Constant(value?);
        let setting = (shared(&constant.module), Named { name, span, item });
        self.out.module.settings.push(setting);
        Some(())
    }

    fn constants(&self) -> Vec<Constant<'a>> {
        let mut waiting: Vec<&ModuleId> =
            self.out.module.uses.iter().map(|it| &it.module).collect();
        let (mut seen, mut constants) = (BTreeSet::new(), Vec::new());
        while let Some(module) = waiting.pop() {
            let Some(interface) = self
                .around
                .interface(module)
                .filter(|_| seen.insert(module))
            else {
                continue;
            };
            waiting.extend(&interface.uses);
            for (name, declared) in &interface.values {
                if let ValueItem::Constant { ty, .. } = &declared.item {
                    let module = module.clone();
                    constants.push(Constant { module, name, ty });
                }
            }
        }
        constants
    }

    fn constant_named<'c>(
        &mut self,
        name: &str,
        at: Location,
        constants: &'c [Constant<'c>],
    ) -> Option<&'c Constant<'c>> {
        let suffix = format!("::{name}");
        let is_meant = |it: &&Constant| format!("::{}", it.full_name()).ends_with(&suffix);
        let error = match Vec::from_iter(constants.iter().filter(is_meant))[..] {
            [only] => return Some(only),
            [] => {
                let message = format!("the model has no constant `{name}`");
                let error = Diagnostic::error(codes::UNKNOWN_SETTING, message).label(at, "");
                match nearest(name, constants.iter().map(|it| it.name)) {
                    Some(close) => error.suggest(format!("did you mean `{close}`?"), at, close),
                    None => {
                        error.note("its constants are those of the `.mcs` modules that it uses")
                    }
                }
            }
            ref several => {
                let names: Vec<String> = several.iter().map(|it| it.full_name()).collect();
                Diagnostic::error(codes::AMBIGUOUS, format!("several modules have `{name}`"))
                    .label(at, "")
                    .help(format!("name one of `{}`", names.join("`, `")))
            }
        };
        self.fail(error)
    }
}

impl Constant<'_> {
    fn full_name(&self) -> String {
        let package = self.module.package.replace('-', "_");
        match &self.module.path[..] {
            [only] if only == "lib" => format!("{package}::{}", self.name),
            _ => format!("{package}::{}::{}", self.module, self.name),
        }
    }
}
