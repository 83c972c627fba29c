//! Tidies an unfolded routine: puts late code in its place, and drops what nothing needs.

use mcspec_ir::{
    Block, Expr, ExprKind, Label, LocalId, Node, NodeMut, Op, Place, Root, Routine, Stmt, StmtKind,
    TypeId, Value,
};
use rustc_hash::FxHashMap;

/// Gives the size of what is left.
pub(super) fn sweep(routine: &mut Routine, mut patches: FxHashMap<Label, Block>) -> usize {
    rewrite_blocks(&mut routine.body, &mut |block| {
        let patched = |stmt: Stmt| match &stmt.kind {
            StmtKind::Scope(mark, body) if body.is_empty() => {
                patches.remove(mark).unwrap_or_default()
            }
            _ => vec![stmt],
        };
        *block = std::mem::take(block)
            .into_iter()
            .flat_map(patched)
            .collect();
    });
    let needed = needed_locals(routine);
    rewrite_blocks(&mut routine.body, &mut |block| {
        block.retain(|stmt| match &stmt.kind {
            StmtKind::If(_, then, otherwise) => !(then.is_empty() && otherwise.is_empty()),
            _ => defined(stmt).is_none_or(|(local, _)| needed[local.index()]),
        });
    });
    renumber(routine, &needed);
    let mut size = 0;
    routine.walk(&mut |node| match node {
        Node::Expr(Expr {
            kind: ExprKind::Apply(_, operands),
            ..
        }) => size += operands.len() / 4,
        Node::Expr(_) => {}
        Node::Stmt(_) => size += 1,
    });
    size
}

/// Whether a statement gives a new local a scalar in a few instructions and cannot fault, so that
/// it may be run where its result is not wanted.
pub(super) fn is_cheap(stmt: &Stmt) -> bool {
    defined(stmt).is_some_and(|(_, value)| match &value.kind {
        ExprKind::Var(_) => true,
        ExprKind::Apply(Op::Select | Op::Pick, operands) => operands.len() <= 16,
        ExprKind::Apply(_, operands) => {
            value.ty != TypeId::OPAQUE
                && !may_fault(value)
                && operands.iter().all(|operand| operand.ty != TypeId::OPAQUE)
        }
        _ => false,
    })
}

fn defined(stmt: &Stmt) -> Option<(LocalId, &Expr)> {
    match &stmt.kind {
        StmtKind::Assign(
            Place {
                root: Root::Local(local),
                ..
            },
            value,
        ) => Some((*local, value)),
        _ => None,
    }
}

fn may_fault(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Apply(Op::Div | Op::Rem, operands) => {
            !matches!(operands[1].kind, ExprKind::Literal(Value::Int(1..)))
        }
        ExprKind::Apply(op, _) => op.may_fault(),
        ExprKind::Call(..) => true,
        _ => false,
    }
}

/// Inner blocks first.
fn rewrite_blocks(block: &mut Block, rewrite: &mut dyn FnMut(&mut Block)) {
    for stmt in block.iter_mut() {
        match &mut stmt.kind {
            StmtKind::If(_, then, otherwise) => [then, otherwise]
                .into_iter()
                .for_each(|arm| rewrite_blocks(arm, rewrite)),
            StmtKind::Either(branches) => branches
                .iter_mut()
                .for_each(|branch| rewrite_blocks(branch, rewrite)),
            StmtKind::Loop(body) | StmtKind::Scope(_, body) => rewrite_blocks(body, rewrite),
            _ => {}
        }
    }
    rewrite(block);
}

fn needed_locals(routine: &Routine) -> Vec<bool> {
    let mut sources: Vec<Vec<&Expr>> = vec![Vec::new(); routine.locals.len()];
    let mut waiting: Vec<LocalId> = (0..routine.params).map(LocalId::new).collect();
    let note_reads = |expr: &Expr, waiting: &mut Vec<LocalId>| {
        Node::Expr(expr).walk(&mut |node| {
            if let Node::Expr(Expr {
                kind: ExprKind::Local(local),
                ..
            }) = node
            {
                waiting.push(*local);
            }
        });
    };
    note_reads(&routine.result, &mut waiting);
    routine.walk(&mut |node| {
        let Node::Stmt(stmt) = node else { return };
        if let Some((local, value)) = defined(stmt) {
            sources[local.index()].push(value);
            return waiting.extend(may_fault(value).then_some(local));
        }
        if let StmtKind::Choose(local, _) = stmt.kind {
            waiting.push(local);
        }
        node.for_each_child(&mut |child| {
            if let Node::Expr(expr) = child {
                note_reads(expr, &mut waiting);
            }
        });
    });
    let mut needed = vec![false; routine.locals.len()];
    while let Some(local) = waiting.pop() {
        if !std::mem::replace(&mut needed[local.index()], true) {
            sources[local.index()]
                .iter()
                .for_each(|value| note_reads(value, &mut waiting));
        }
    }
    needed
}

fn renumber(routine: &mut Routine, needed: &[bool]) {
    let before = needed.iter().scan(0, |count, &needed| {
        Some(std::mem::replace(count, *count + u32::from(needed)))
    });
    let numbers: Vec<LocalId> = before.map(LocalId).collect();
    let mut keep = needed.iter();
    routine.locals.retain(|_| keep.next() == Some(&true));
    routine.walk_up(&mut |node| match node {
        NodeMut::Expr(Expr {
            kind: ExprKind::Local(local),
            ..
        })
        | NodeMut::Stmt(Stmt {
            kind:
                StmtKind::Assign(
                    Place {
                        root: Root::Local(local),
                        ..
                    },
                    _,
                )
                | StmtKind::Choose(local, _),
            ..
        }) => *local = numbers[local.index()],
        _ => {}
    });
}
