//! The routine being lowered: its locals, its loops, and what it may do.

use super::{Checker, Typed};
use crate::ast::Ident;
use crate::codes;
use crate::types::Ty;
use mcspec_ir::module::Named;
use mcspec_ir::{Block, Expr, ExprKind, Label, Local, LocalId, Op, Root, Stmt};
use mcspec_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_COPIES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    /// A constant, a setting or a bound.
    Constant,
    /// An initial value, an `init` or a property.
    Query,
    Function,
    Procedure,
    Action,
    Process,
}

pub struct Frame<'a> {
    pub context: Context,
    pub locals: Vec<Local>,
    pub loops: Vec<Loop<'a>>,
    pub returns: Option<Return>,
    pub yields: Vec<Named<()>>,
    /// Set inside a larger expression, where statements may touch only what they declare.
    pub barrier: Option<Barrier>,
    /// No way leads on from the statements lowered so far.
    pub diverges: bool,
    /// How many times what is being lowered will be in the result.
    copies: usize,
    labels: u32,
    /// How many names in scope belong to the frames around this one.
    floor: usize,
}

/// How many locals and loops were declared outside it.
#[derive(Clone, Copy)]
pub struct Barrier {
    pub locals: usize,
    pub loops: usize,
}

/// A label is made when a jump first needs it.
pub struct Loop<'a> {
    pub name: Option<&'a str>,
    pub on_break: Option<Label>,
    pub on_continue: Option<Label>,
}

#[derive(Clone, Copy)]
pub struct Return {
    pub ty: Ty,
    pub label: Option<Label>,
    pub slot: Option<LocalId>,
}

/// The locals that have a name here.
#[derive(Default)]
pub struct Locals<'a> {
    stack: Vec<Entry<'a>>,
    innermost: FxHashMap<&'a str, usize>,
    /// By the place of the declaration, which a guard shares with the body of its arm.
    used: FxHashSet<Span>,
}

pub struct Entry<'a> {
    pub name: &'a Ident,
    pub value: Typed,
    pub role: Role,
    shadows: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Fixed,
    Mutable,
    /// In a guard, a name stands for the part of the subject that it matched.
    Alias,
}

impl<'a> Frame<'a> {
    pub fn new(context: Context) -> Frame<'a> {
        Frame {
            context,
            locals: Vec::new(),
            loops: Vec::new(),
            returns: None,
            yields: Vec::new(),
            barrier: None,
            diverges: false,
            copies: 1,
            labels: 0,
            floor: 0,
        }
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }
}

impl<'a> Locals<'a> {
    pub fn find(&self, name: &str) -> Option<&Entry<'a>> {
        self.innermost.get(name).map(|&at| &self.stack[at])
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.innermost.keys().copied()
    }

    pub fn use_all(&mut self) {
        self.used
            .extend(self.stack.iter().map(|entry| entry.name.span));
    }

    pub fn declare(&mut self, name: &'a Ident, value: Typed, role: Role) {
        let shadows = self.innermost.insert(&name.name, self.stack.len());
        self.stack.push(Entry {
            name,
            value,
            role,
            shadows,
        });
    }
}

impl<'a> Checker<'a> {
    pub(super) fn in_frame<T>(
        &mut self,
        context: Context,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Frame<'a>) {
        let mut frame = Frame::new(context);
        frame.floor = self.locals.stack.len();
        let outer = std::mem::replace(&mut self.frame, frame);
        let generics = self.generics;
        if context == Context::Constant {
            self.generics = &[];
        }
        let result = self.scoped(work);
        self.generics = generics;
        (result, std::mem::replace(&mut self.frame, outer))
    }

    /// The names that `work` declares end with it.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let height = self.locals.stack.len();
        let result = work(self);
        for entry in self.locals.stack.split_off(height).into_iter().rev() {
            let Ident { name, span } = entry.name;
            match entry.shadows {
                Some(outer) => self.locals.innermost.insert(name, outer),
                None => self.locals.innermost.remove(name.as_str()),
            };
            if entry.role != Role::Alias
                && !name.starts_with('_')
                && !self.locals.used.contains(span)
            {
                let warning = self.warning(
                    codes::UNUSED_LOCAL,
                    format!("`{name}` is never read"),
                    *span,
                );
                self.report(warning.help(format!("if that is intended, name it `_{name}`")));
            }
        }
        result
    }

    /// Runs `work`, whose result will be copied, unless copies of copies would grow too many.
    pub(super) fn copying<T>(
        &mut self,
        copies: usize,
        span: Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let outer = self.frame.copies;
        if outer.saturating_mul(copies) > MAX_COPIES {
            let error = self.error(codes::TOO_COMPLEX, "this expands to too much code", span);
            self.report(error.help("move a part of it into a function"));
            return None;
        }
        self.frame.copies *= copies;
        let result = work(self);
        self.frame.copies = outer;
        Some(result)
    }

    /// The value of a local, if there is one of this name.
    pub(super) fn use_local(&mut self, name: &Ident) -> Option<Typed> {
        let at = *self.locals.innermost.get(name.name.as_str())?;
        let entry = &self.locals.stack[at];
        self.locals.used.insert(entry.name.span);
        if at < self.frame.floor {
            let message = format!("a bound must be constant, but `{}` is a local", name.name);
            let error = self.error(codes::NOT_CONSTANT, message, name.span);
            return Some(self.reject(error.help("a `List` has a length that can vary")));
        }
        let mut value = entry.value.clone();
        value.expr.span = name.span;
        Some(value)
    }

    /// A local with no name, whose assignments are checked against `ty`.
    pub(super) fn slot(&mut self, ty: Ty, span: Span) -> LocalId {
        let (name, ty) = (String::new(), self.link(ty, span));
        self.frame.locals.push(Local { name, ty });
        LocalId::new(self.frame.locals.len() - 1)
    }

    /// A local with no name, which takes any value of the type's kind.
    pub(super) fn temporary(&mut self, ty: Ty, span: Span) -> LocalId {
        self.slot(self.types.erase(ty), span)
    }

    pub(super) fn read(&mut self, local: LocalId, ty: Ty, span: Span) -> Typed {
        self.typed(ExprKind::Local(local), ty, span)
    }

    /// Gives a slot a name. `ty` is what its first value is known to fit.
    pub(super) fn name_slot(&mut self, name: &'a Ident, slot: LocalId, ty: Ty, role: Role) {
        self.frame.locals[slot.index()].name = name.name.clone();
        let holds =
            role != Role::Mutable || self.link(ty, name.span) == self.frame.locals[slot.index()].ty;
        let ty = if holds { ty } else { self.types.erase(ty) };
        let value = self.read(slot, ty, name.span);
        self.locals.declare(name, value, role);
    }

    /// Something that can be read many times for the price of evaluating `value` once.
    pub(super) fn spill(&mut self, value: Typed, out: &mut Block) -> Typed {
        if is_plain(&value.expr) {
            return value;
        }
        let span = value.expr.span;
        let local = self.temporary(value.ty, span);
        out.push(Stmt::assign(Root::Local(local), value.expr));
        self.read(local, value.ty, span)
    }

    /// Whether this is a place for a statement that only a step may run; reports it if not.
    pub(super) fn allow_effect(&mut self, doing: &str, span: Span) -> bool {
        let (message, advice) = match self.frame.context {
            Context::Function => (
                format!("a function cannot {doing}"),
                "a `fn` is pure; a `proc` may do this",
            ),
            Context::Constant | Context::Query => (
                format!("an expression cannot {doing}"),
                "only an `action`, a `process` or a `proc` may do this",
            ),
            _ if self.frame.barrier.is_some() => {
                (format!("cannot {doing} inside a larger expression"), LIFT)
            }
            _ => return true,
        };
        self.report(
            self.error(codes::FORBIDDEN_EFFECT, message, span)
                .help(advice),
        );
        false
    }

    pub(super) fn allow_state(&mut self, name: &str, span: Span) {
        if self.frame.context == Context::Constant {
            let message = format!("this must be constant, but `{name}` changes as the model runs");
            let error = self.error(codes::NOT_CONSTANT, message, span);
            self.report(
                error
                    .note("constants, settings and the bounds of types are fixed before it starts"),
            );
        }
    }
}

pub const LIFT: &str =
    "make the enclosing `if`, `match` or block a statement, or the whole value of a `let`";

/// Whether it is as cheap as a name, and cannot fault.
pub fn is_plain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Local(_) | ExprKind::Var(_) => true,
        ExprKind::Apply(Op::Field(_), operands) => {
            matches!(operands[0].kind, ExprKind::Local(_) | ExprKind::Var(_))
        }
        _ => false,
    }
}
