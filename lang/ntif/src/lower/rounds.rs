//! What one round of a loop can do, which decides how far the loop must be followed.

use super::Lowerer;
use super::code;
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{Block, Expr, ExprKind, Node, Op, Place, Root, Stmt, StmtKind, Value, walk_block};

impl Lowerer<'_> {
    /// Other than by a variable leaving its range, or an integer leaving 64 bits.
    pub(super) fn round_may_fault(&self, condition: &Expr, round: &Block) -> bool {
        let faults = &mut |node: Node| {
            let Node::Expr(expr) = node else { return false };
            match &expr.kind {
                ExprKind::Apply(Op::Arith(_) | Op::Neg | Op::Abs, _) => false,
                ExprKind::Apply(Op::Div | Op::Rem, sides) => {
                    !matches!(sides[1].kind, ExprKind::Literal(Value::Int(1..)))
                }
                ExprKind::Apply(Op::Tuple | Op::Variant(_), fields) => {
                    // Only an imported type has fields with ranges of its own.
                    let is_imported = matches!(self.tables.written(expr.ty), TypeExpr::Data(path, _) if path.scope.root.is_some());
                    is_imported && !fields.is_empty()
                }
                ExprKind::Apply(op, _) => op.may_fault(),
                ExprKind::Call(_, args) => !args.is_empty(),
                _ => false,
            }
        };
        Node::Expr(condition).any(faults) || round.iter().any(|stmt| Node::Stmt(stmt).any(faults))
    }

    /// A value reaches a variable by way of a local of that name and type.
    pub(super) fn may_leave_range(&self, round: &Block) -> bool {
        let is_checked = &mut |node: Node| match node {
            Node::Stmt(Stmt {
                kind:
                    StmtKind::Assign(
                        Place {
                            root: Root::Local(local),
                            ..
                        },
                        _,
                    ),
                ..
            }) => {
                let local = self.code.declared(*local);
                !local.name.is_empty()
                    && !matches!(
                        self.tables.written(local.ty),
                        TypeExpr::Int | TypeExpr::Bool
                    )
            }
            Node::Stmt(Stmt {
                kind: StmtKind::Assign(place, _),
                ..
            }) => !place.path.is_empty(),
            _ => false,
        };
        round.iter().any(|stmt| Node::Stmt(stmt).any(is_checked))
    }

    /// Whether a variable is read only in sums and products that go back into it, so that the
    /// rounds repeat whether or not it does.
    pub(super) fn merely_counts(&self, cell: &Expr, condition: &Expr, round: &Block) -> bool {
        let is_read = |node: Node| matches!(node, Node::Expr(expr) if expr.kind == cell.kind);
        let is_plain = |node: Node| match node {
            Node::Expr(Expr {
                kind: ExprKind::Apply(op, _),
                ..
            }) => {
                matches!(op, Op::Arith(_) | Op::Neg | Op::Payload { .. })
            }
            Node::Expr(expr) => !matches!(expr.kind, ExprKind::Call(..)),
            Node::Stmt(_) => true,
        };
        // A value reaches a variable by way of a local.
        let mut inlet = None;
        walk_block(round, &mut |node| {
            if let Node::Stmt(Stmt {
                kind: StmtKind::Assign(place, value),
                ..
            }) = node
                && let (true, ExprKind::Apply(_, held)) =
                    (place.root == code::root(cell), &value.kind)
            {
                inlet = held.first().map(code::root).or(inlet);
            }
        });
        let (mut reads, mut harmless) = (0, 0);
        walk_block(round, &mut |node| {
            reads += usize::from(is_read(node));
            if let Node::Stmt(Stmt {
                kind: StmtKind::Assign(place, _),
                ..
            }) = node
                && Some(place.root) == inlet
                && !node.any(&mut |part| !is_plain(part))
                && place.path.is_empty()
            {
                node.walk(&mut |part| harmless += usize::from(is_read(part)));
            }
        });
        reads == harmless && !Node::Expr(condition).any(&mut |node| is_read(node))
    }
}
