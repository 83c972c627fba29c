//! Types as messages show them, and the error for a type that does not fit.

use super::Checker;
use crate::ast::{self, RangeEnd};
use crate::codes;
use crate::types::{Bound, DataId, Head, PathId, Ty};
use mcspec_ir::Cmp;
use mcspec_syntax::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn show(&mut self, ty: Ty) -> String {
        let ty = self.types.resolve(ty);
        let (head, args) = self.types.view(ty);
        let parts: Vec<String> = args.iter().map(|&arg| self.show(arg)).collect();
        let args = parts.join(", ");
        match head {
            Head::Error | Head::Unknown(_) => "_".into(),
            Head::Bool => "bool".into(),
            Head::Int => "int".into(),
            Head::Str => "str".into(),
            Head::Range(low, high, end) => {
                let dots = if end == RangeEnd::Included {
                    "..="
                } else {
                    ".."
                };
                format!("{}{dots}{}", self.show_bound(low), self.show_bound(high))
            }
            Head::Tuple if parts.len() == 1 => format!("({args},)"),
            Head::Tuple => format!("({args})"),
            Head::Array(length) => format!("[{args}; {}]", self.show_bound(length)),
            Head::List(Some(capacity)) => format!("List<{args}, {}>", self.show_bound(capacity)),
            Head::List(None) => format!("List<{args}>"),
            Head::Set => format!("Set<{args}>"),
            Head::Map => format!("Map<{args}>"),
            Head::Data(data) if parts.is_empty() => self.show_data(data),
            Head::Data(data) => format!("{}<{args}>", self.show_data(data)),
            Head::Parameter(path) => self.show_path(path),
            Head::Generic(position) => match self.generics.get(position as usize) {
                Some(generic) => generic.name.clone(),
                None => "_".into(),
            },
        }
    }

    pub(super) fn show_data(&self, data: DataId) -> String {
        self.show_path(self.data[data.0].path)
    }

    /// An item of another module goes with the name of that module or instance.
    pub(super) fn show_path(&self, path: PathId) -> String {
        let path = self.path(path);
        let module = path.scope.root.as_ref().map(|id| match &id.path[..] {
            [.., last] if last != "lib" => last,
            _ => &id.package,
        });
        let parts = module
            .into_iter()
            .chain(&path.scope.instances)
            .chain([&path.name]);
        let parts: Vec<&str> = parts
            .map(String::as_str)
            .filter(|p| !p.is_empty())
            .collect();
        parts.join("::")
    }

    fn show_bound(&self, bound: Bound) -> String {
        match bound {
            Bound::Int(value) => value.to_string(),
            Bound::Const(path) => self.show_path(path),
        }
    }

    /// Whether they fit. `written` is the expression, if there is one to rewrite.
    pub(super) fn demand(
        &mut self,
        expected: Ty,
        found: Ty,
        span: Span,
        written: Option<&ast::Expr>,
    ) -> bool {
        if self.unify(expected, found, span) {
            return true;
        }
        let (wanted, got) = (self.show(expected), self.show(found));
        let message = format!("mismatched types: expected `{wanted}`, found `{got}`");
        let mut error = self.labelled(codes::MISMATCH, message, span, format!("this is `{got}`"));
        if matches!(self.types.head(expected), Head::Unknown(_)) {
            error = error.note("a type cannot contain itself");
        } else if wanted == got {
            error = error.note("these are two types with the same name");
        }
        if let Some(written) = written {
            error = self.advise(error, expected, found, written);
        }
        self.report(error);
        false
    }

    fn advise(&mut self, error: Diagnostic, expected: Ty, found: Ty, e: &ast::Expr) -> Diagnostic {
        let (text, at) = (self.source(e.span), e.span.at(self.file));
        let ((wanted, inner), got) = (self.types.view(expected), self.types.head(found));
        let bracketed = matches!(e.kind, ast::ExprKind::Array(_));
        let option = Head::Data(DataId::OPTION);
        match (wanted.erased(), got.erased(), &e.kind) {
            (Head::List(_), ..) if bracketed => {
                error.suggest("for a list", at, format!("list{text}"))
            }
            (Head::Set, ..) if bracketed => error.suggest("for a set", at, format!("set{text}")),
            (Head::Set, _, ast::ExprKind::Block(..)) => error.help("a set is written `set[a, b]`"),
            (Head::Map, _, ast::ExprKind::Block(..)) => {
                error.help("a map is written `map[k => v]`")
            }
            (Head::Array(_), Head::List(_) | Head::Set, _) => {
                error.help("an array is written `[a, b]` or `[x; N]`")
            }
            (Head::List(_), Head::Array(_) | Head::Set, _) => error.help("`to_list` makes a list"),
            (Head::Set, Head::Array(_) | Head::List(_), _) => error.help("`to_set` makes a set"),
            (Head::Bool, Head::Int, _) => error.help("compare it, as in `x != 0`"),
            (Head::Int, Head::Bool, _) => error.help("to count it, write `if c { 1 } else { 0 }`"),
            (Head::Tuple, _, ast::ExprKind::Binary(ast::BinaryOp::Compare(Cmp::Eq), op, _))
                if inner.is_empty() =>
            {
                error.suggest("to assign", op.at(self.file), "=")
            }
            (Head::Tuple, ..) if inner.is_empty() => {
                error.note("nothing takes a value here; a function declares its result with `->`")
            }
            (wanted, got, _) if wanted == option && got != option => {
                match self.types.head(inner[0]).erased() == got {
                    true => error.suggest("wrap it", at, format!("Some({text})")),
                    false => error,
                }
            }
            (wanted, got, _) if got == option && wanted != option => {
                error.help("take the value out with `match`, `if let` or `unwrap`")
            }
            _ => error,
        }
    }

    /// Reports that a value of this type cannot do something, unless the type is an error.
    pub(super) fn unfit(&mut self, ty: Ty, span: Span, complaint: &str, advice: Option<&str>) {
        let error = match self.types.head(ty) {
            Head::Error => return,
            Head::Unknown(_) => self
                .error(
                    codes::UNKNOWN_TYPE,
                    "the type of this must be known here",
                    span,
                )
                .help("give a type to the local that it comes from"),
            _ => {
                let shown = self.show(ty);
                let message = complaint.replace("{}", &format!("`{shown}`"));
                let label = format!("this is `{shown}`");
                let error = self.labelled(codes::BAD_OPERAND, message, span, label);
                advice.into_iter().fold(error, Diagnostic::help)
            }
        };
        self.report(error);
    }
}
