//! The code that a process runs from one yield to the next.

use mcspec_ir::{Block, Label, Stmt, StmtKind};
use mcspec_syntax::Span;

/// The part of a block that can run before a `Goto`.
pub(super) fn reachable_part(block: &[Stmt]) -> Block {
    Code::of(block).block
}

/// What runs after `Goto(state)`, if the block has one.
pub(super) fn resume_after(block: &[Stmt], state: u32) -> Option<Block> {
    resume(block, state).map(|code| code.block)
}

/// Of the first statement that the user would say a step begins with.
pub(super) fn first_span(block: &[Stmt]) -> Option<Span> {
    block.iter().find_map(|stmt| match &stmt.kind {
        StmtKind::Scope(_, body) | StmtKind::Loop(body) => first_span(body),
        StmtKind::Exit(_) => None,
        _ => Some(stmt.span),
    })
}

/// A block under construction, which takes no statement that could not be reached.
struct Code {
    block: Block,
    /// Whether control can reach its end.
    open: bool,
    exits: Vec<Label>,
}

fn resume(block: &[Stmt], state: u32) -> Option<Code> {
    block.iter().enumerate().find_map(|(position, stmt)| {
        let mut code = match &stmt.kind {
            StmtKind::Goto(target) if *target == state => Code::new(),
            StmtKind::If(_, then, otherwise) => {
                resume(then, state).or_else(|| resume(otherwise, state))?
            }
            StmtKind::Either(branches) => {
                branches.iter().find_map(|branch| resume(branch, state))?
            }
            StmtKind::Scope(label, body) => resume(body, state)?.scoped(*label, stmt.span),
            StmtKind::Loop(body) => {
                let mut code = resume(body, state)?;
                code.extend(std::slice::from_ref(stmt));
                code
            }
            _ => return None,
        };
        code.extend(&block[position + 1..]);
        Some(code)
    })
}

impl Code {
    fn new() -> Code {
        Code {
            block: Vec::new(),
            open: true,
            exits: Vec::new(),
        }
    }

    fn of(block: &[Stmt]) -> Code {
        let mut code = Code::new();
        code.extend(block);
        code
    }

    fn extend(&mut self, block: &[Stmt]) {
        for stmt in block {
            if !self.open {
                return;
            }
            let mut next = Code::of_statement(stmt);
            self.block.append(&mut next.block);
            self.exits.append(&mut next.exits);
            self.open = next.open;
        }
    }

    fn of_statement(stmt: &Stmt) -> Code {
        let (mut open, mut exits) = (false, Vec::new());
        let mut part = |block: &Block| {
            let code = Code::of(block);
            open |= code.open;
            exits.extend(code.exits);
            code.block
        };
        let kind = match &stmt.kind {
            StmtKind::If(condition, then, otherwise) => {
                StmtKind::If(condition.clone(), part(then), part(otherwise))
            }
            StmtKind::Either(branches) => StmtKind::Either(branches.iter().map(part).collect()),
            StmtKind::For(local, domain, body) => {
                let body = part(body);
                open = true;
                StmtKind::For(*local, domain.clone(), body)
            }
            StmtKind::Scope(label, body) => return Code::of(body).scoped(*label, stmt.span),
            StmtKind::Loop(body) => {
                let round = Code::of(body);
                if !round.open {
                    return round;
                }
                exits = round.exits;
                StmtKind::Loop(round.block)
            }
            StmtKind::Exit(label) => {
                exits.push(*label);
                StmtKind::Exit(*label)
            }
            other => {
                open = !matches!(other, StmtKind::Goto(_));
                other.clone()
            }
        };
        Code {
            block: vec![Stmt::new(kind, stmt.span)],
            open,
            exits,
        }
    }

    fn scoped(mut self, label: Label, span: Span) -> Code {
        if !self.exits.contains(&label) {
            return self;
        }
        self.exits.retain(|exit| *exit != label);
        Code {
            block: vec![Stmt::new(StmtKind::Scope(label, self.block), span)],
            open: true,
            exits: self.exits,
        }
    }
}
