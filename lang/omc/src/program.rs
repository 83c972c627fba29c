//! Commands once they are checked: their expressions are the IR's, and each `select` has become a
//! command of its own, before the one that held it.

use mcspec_ir::{Expr, LocalId, Node, Place, TypeId};
use mcspec_syntax::Span;
use std::rc::Rc;

pub struct Command {
    pub kind: CommandKind,
    pub span: Span,
}

pub enum CommandKind {
    Let(LocalId, Expr),
    /// Gives the local any value of the type.
    Select(LocalId, TypeId),
    /// Of a global.
    Assign(Place, Expr),
    Yield,
    If(Expr, Body, Option<Body>),
    /// With the selects of its condition.
    While(Vec<Command>, Expr, Body),
    Times(Times),
    /// The body of a procedure, whose parameters are set already.
    Call(Rc<Inlined>),
}

pub struct Body {
    pub commands: Vec<Command>,
    pub span: Span,
}

pub struct Times {
    pub count: Expr,
    /// The least and the greatest count.
    pub rounds: (i64, i64),
    /// Whether a constant of the model may yet make the least count 0.
    pub may_be_skipped: bool,
    /// Holds the rounds that are left.
    pub counter: (LocalId, TypeId),
    pub body: Vec<Command>,
    pub size: Size,
}

pub struct Inlined {
    pub commands: Vec<Command>,
    pub size: Size,
}

/// Of commands, with their calls inlined.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub nodes: usize,
    /// Global assignments and yields.
    pub steps: usize,
    pub height: usize,
}

impl Size {
    pub const LIMIT: Size = Size {
        nodes: 400_000,
        steps: 4000,
        height: 1000,
    };

    pub fn of(commands: &[Command]) -> Size {
        commands
            .iter()
            .map(Size::of_command)
            .fold(Size::default(), Size::and)
    }

    pub fn of_expr(expr: &Expr) -> Size {
        let mut size = Size::default();
        Node::Expr(expr).walk(&mut |_| size.nodes += 1);
        size
    }

    pub fn is_too_large(self) -> bool {
        let Size {
            nodes,
            steps,
            height,
        } = Size::LIMIT;
        self.nodes > nodes || self.steps > steps || self.height > height
    }

    fn of_command(command: &Command) -> Size {
        let step = Size {
            steps: 1,
            ..Size::default()
        };
        let inner = match &command.kind {
            CommandKind::Select(..) => Size::default(),
            CommandKind::Let(_, value) => Size::of_expr(value),
            CommandKind::Assign(_, value) => Size::of_expr(value).and(step),
            CommandKind::Yield => step,
            CommandKind::If(condition, then, otherwise) => {
                let bodies = otherwise.iter().chain([then]);
                let sizes = bodies.map(|body| Size::of(&body.commands));
                sizes.fold(Size::of_expr(condition), Size::and)
            }
            CommandKind::While(selects, condition, body) => Size::of(selects)
                .and(Size::of_expr(condition))
                .and(Size::of(&body.commands)),
            CommandKind::Times(times) if times.sets_last_round_apart() => {
                times.size.and(times.size)
            }
            CommandKind::Times(times) => times.size,
            CommandKind::Call(callee) => callee.size,
        };
        Size {
            nodes: inner.nodes.saturating_add(1),
            height: inner.height + 1,
            ..inner
        }
    }

    fn and(self, other: Size) -> Size {
        Size {
            nodes: self.nodes.saturating_add(other.nodes),
            steps: self.steps.saturating_add(other.steps),
            height: self.height.max(other.height),
        }
    }
}

impl Times {
    /// The language unrolls the loop. The same locals are live in every copy of its body but the
    /// last, so a loop and one more copy have the same states.
    pub fn sets_last_round_apart(&self) -> bool {
        self.rounds.1 > 1 && self.size.steps > 0
    }
}
