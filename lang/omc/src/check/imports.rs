//! The constants and functions of `.mcs` modules.

use super::Checker;
use super::types::{is_basic, is_integer};
use crate::{ast, codes};
use mcspec_front::Found;
use mcspec_ir::interface::{Interface, Reexport, ValueItem, Visibility};
use mcspec_ir::module::{self, Bound, ModuleId, Path, Scope, TypeExpr};
use mcspec_ir::{Expr, ExprKind};
use mcspec_syntax::Span;
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Imports<'a> {
    /// By each name that the model can use, bare or as `module::name`: what it may mean.
    items: BTreeMap<String, BTreeMap<Path, &'a ValueItem>>,
    /// Whether a `use` failed, so that an unknown name may be no mistake of its own.
    pub are_incomplete: bool,
}

impl Imports<'_> {
    pub fn has(&self, path: &ast::Path) -> bool {
        self.items.contains_key(&path.names().join("::"))
    }
}

impl<'a> Checker<'a> {
    pub(super) fn import(&mut self, path: &ast::Path) {
        self.imports.are_incomplete |= self.try_import(path).is_none();
    }

    pub(super) fn imported_constant(&mut self, written: &ast::Path, span: Span) -> Option<Expr> {
        let (path, item) = self.imported(written, "the variable or constant")?;
        let ValueItem::Constant { ty, .. } = item else {
            let message = format!("`{}` is a function", path.name);
            return self.fail(
                self.error(codes::BAD_CALL, message, span)
                    .help("call it, with `(...)`"),
            );
        };
        // Its range is its one value, which only the model knows.
        let ty = if is_integer(ty) { &TypeExpr::Int } else { ty };
        self.call(&path, Vec::new(), ty, span)
    }

    pub(super) fn function_call(
        &mut self,
        written: &ast::Path,
        args: &[ast::Expr],
        span: Span,
    ) -> Option<Expr> {
        let name = &written.last;
        if self.procedures.contains_key(name.text.as_str()) && !self.imports.has(written) {
            let message = format!("`{}` is a procedure, and gives no value", name.text);
            let error = self.error(codes::BAD_CALL, message, name.span);
            return self.fail(
                error.help("have it assign a global, or write a function in an `.mcs` module"),
            );
        }
        let (path, item) = self.imported(written, "the function")?;
        let ValueItem::Function(signature) = item else {
            let message = format!("`{}` is a constant, and takes no arguments", name.text);
            return self.fail(self.error(codes::BAD_CALL, message, name.span));
        };
        if signature.generics > 0 || !signature.params.iter().all(is_basic) {
            return self.foreign_type(&path, span);
        }
        if args.len() != signature.params.len() {
            return self.fail(self.wrong_count(name, signature.params.len(), args.len()));
        }
        let args = signature.params.iter().zip(args);
        let args: Vec<_> = args.map(|(ty, arg)| self.expect(ty, arg)).collect();
        self.call(
            &path,
            args.into_iter().collect::<Option<_>>()?,
            &signature.returns,
            span,
        )
    }

    fn call(
        &mut self,
        path: &Path,
        args: Vec<Expr>,
        returns: &TypeExpr,
        span: Span,
    ) -> Option<Expr> {
        let ty = rebased_type(returns, &path.scope).or_else(|| self.foreign_type(path, span))?;
        let call = ExprKind::Call(self.link_function(path), args);
        Some(Expr::new(call, self.link_type(&ty, span), span))
    }

    fn foreign_type<T>(&mut self, path: &Path, span: Span) -> Option<T> {
        let message = format!("`{}` has a type that Objective/MC lacks", path.name);
        let error = self.error(codes::MISMATCH, message, span);
        self.fail(error.help("wrap it in an `.mcs` function of integers and booleans"))
    }

    fn imported(&mut self, written: &ast::Path, what: &str) -> Option<(Path, &'a ValueItem)> {
        let name = ast::Name {
            text: written.names().join("::"),
            span: written.span(),
        };
        let Some(meanings) = self.imports.items.get(&name.text) else {
            if self.imports.are_incomplete {
                return None;
            }
            let locals = self.frame.scope.iter().map(|(name, ..)| *name);
            let known = self.imports.items.keys().map(String::as_str);
            let error = self.unknown(
                what,
                &name,
                known.chain(self.globals.keys().copied()).chain(locals),
            );
            return self.fail(match self.frame.context {
                super::Context::Property => error.note("a property sees globals, but no locals"),
                _ => error,
            });
        };
        if let [(path, item)] = Vec::from_iter(meanings)[..] {
            return Some((path.clone(), *item));
        }
        let modules = meanings.keys().filter_map(|path| path.scope.root.as_ref());
        let modules: Vec<String> = modules.map(ModuleId::to_string).collect();
        let message = format!(
            "`{}` is in several modules: `{}`",
            name.text,
            modules.join("`, `")
        );
        let error = self.error(codes::AMBIGUOUS, message, name.span);
        self.fail(error.help(format!("write `module::{}`", written.last.text)))
    }

    fn try_import(&mut self, path: &ast::Path) -> Option<()> {
        let (names, span) = (path.names(), path.span());
        let mut length = names.len();
        let mut found = self.around.find(&names);
        if matches!(found, Found::Nothing { .. })
            && length > 1
            && let module @ Found::Module(_) = self.around.find(&names[..length - 1])
        {
            (found, length) = (module, length - 1);
        }
        let module = self.found_module(found, &names.join("::"), span)?;
        let interface = self.around.interface(&module)?;
        if interface.has_state {
            let message = format!("module `{module}` has variables or actions");
            let error = self.error(codes::BAD_USE, message, span);
            return self
                .fail(error.note("an Objective/MC model can use only constants and functions"));
        }
        let mut items = self.exports(&module, interface);
        if length < names.len() {
            let error = self.unknown(
                "the public constant or function",
                &path.last,
                items.keys().copied(),
            );
            items.retain(|name, _| *name == path.last.text);
            if items.is_empty() {
                return self.fail(error);
            }
        }
        for (name, (origin, item)) in items {
            let qualified =
                [length - 1, 0].map(|from| format!("{}::{name}", names[from..length].join("::")));
            for name in qualified.into_iter().chain([name.to_owned()]) {
                self.imports
                    .items
                    .entry(name)
                    .or_default()
                    .insert(origin.clone(), item);
            }
        }
        self.out.module.uses.push(module::Use {
            module,
            span,
            rename: None,
            instance: None,
        });
        Some(())
    }

    fn found_module(&mut self, found: Found, written: &str, span: Span) -> Option<ModuleId> {
        let error = match found {
            Found::Module(module) => return Some(module),
            Found::Nothing { candidates } => {
                let text = written.to_owned();
                self.unknown(
                    "the module",
                    &ast::Name { text, span },
                    candidates.iter().map(String::as_str),
                )
                .note("`use` names an `.mcs` module of this package, of a dependency or of `std`")
            }
            Found::Ambiguous(modules) => {
                let packages: Vec<&str> = modules.iter().map(|it| it.package.as_str()).collect();
                let message = format!(
                    "`{written}` is a module of `{}`",
                    packages.join("` and of `")
                );
                self.error(codes::AMBIGUOUS, message, span)
                    .help("rename one of them")
            }
        };
        self.fail(error)
    }

    fn exports(
        &self,
        module: &ModuleId,
        interface: &'a Interface,
    ) -> BTreeMap<&'a str, (Path, &'a ValueItem)> {
        let scope = shared(module);
        let public = interface
            .values
            .iter()
            .filter(|(_, it)| it.visibility == Visibility::Public);
        let own = public.map(|(name, _)| (name, super::own_path(name)));
        let passed_on = interface
            .reexports
            .iter()
            .filter_map(|(name, what)| match what {
                Reexport::Value(path) => Some((name, path.clone())),
                _ => None,
            });
        let usable = own.chain(passed_on).filter_map(|(name, path)| {
            let path = rebased(&path, &scope);
            let owner = self.around.interface(path.scope.root.as_ref()?)?;
            let item = &owner.values.get(&path.name)?.item;
            let is_usable = matches!(item, ValueItem::Constant { .. } | ValueItem::Function(_));
            is_usable.then_some((name.as_str(), (path, item)))
        });
        usable.collect()
    }
}

pub(super) fn shared(module: &ModuleId) -> Scope {
    Scope {
        root: Some(module.clone()),
        instances: Vec::new(),
    }
}

/// `path` is as seen from the module at `base`, which has no instances.
fn rebased(path: &Path, base: &Scope) -> Path {
    Path {
        scope: path
            .scope
            .root
            .as_ref()
            .map_or_else(|| base.clone(), shared),
        name: path.name.clone(),
    }
}

/// `None` for a type that Objective/MC lacks.
fn rebased_type(ty: &TypeExpr, base: &Scope) -> Option<TypeExpr> {
    let bound = |bound: &Bound| match bound {
        Bound::Int(_) => bound.clone(),
        Bound::Const(path) => Bound::Const(rebased(path, base)),
    };
    Some(match ty {
        TypeExpr::Bool | TypeExpr::Int => ty.clone(),
        TypeExpr::Range(low, high) => TypeExpr::Range(bound(low), bound(high)),
        TypeExpr::RangeInclusive(low, high) => TypeExpr::RangeInclusive(bound(low), bound(high)),
        TypeExpr::Array(element, length) => {
            TypeExpr::Array(rebased_type(element, base)?.into(), bound(length))
        }
        _ => return None,
    })
}
