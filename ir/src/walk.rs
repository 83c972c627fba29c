//! Walking code without spelling out every kind of node.

use crate::{Access, Clause, Expr, ExprKind, Routine, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Expr(&'a Expr),
    Stmt(&'a Stmt),
}

pub enum NodeMut<'a> {
    Expr(&'a mut Expr),
    Stmt(&'a mut Stmt),
}

/// Calls `$visit` on each child of `$node`, in the order of evaluation, borrowed as the node is.
macro_rules! children {
    ($Node:ident, $node:expr, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        match $node {
            $Node::Expr(expr) => match &$($mutable)? expr.kind {
                ExprKind::Literal(_) | ExprKind::Local(_) | ExprKind::Var(_) | ExprKind::All(_) => {}
                ExprKind::Apply(_, args) | ExprKind::Call(_, args) | ExprKind::At { args, .. } => {
                    args.$iter().map($Node::Expr).for_each($visit)
                }
                ExprKind::Logic(_, sides) => sides.$iter().map($Node::Expr).for_each($visit),
                ExprKind::If(parts) => parts.$iter().map($Node::Expr).for_each($visit),
                ExprKind::Block(body, result) => {
                    body.$iter().map($Node::Stmt).chain([$Node::Expr(result)]).for_each($visit)
                }
                ExprKind::Quantify { domain, body, .. } => {
                    [$Node::Expr(domain), $Node::Expr(body)].into_iter().for_each($visit)
                }
                ExprKind::Collect { clauses, item, .. } => {
                    let parts = clauses.$iter().map(|clause| match clause {
                        Clause::For(_, part) | Clause::Let(_, part) | Clause::If(part) => $Node::Expr(part),
                    });
                    parts.chain([$Node::Expr(item)]).for_each($visit)
                }
            },
            $Node::Stmt(stmt) => match &$($mutable)? stmt.kind {
                StmtKind::Assign(place, value) => {
                    $visit($Node::Expr(value));
                    for access in place.path.$iter() {
                        if let Access::Index(index) = access {
                            $visit($Node::Expr(index));
                        }
                    }
                }
                StmtKind::Await(part) | StmtKind::Assert(part, _) | StmtKind::Choose(_, part) => {
                    $visit($Node::Expr(part))
                }
                StmtKind::If(condition, then, otherwise) => {
                    $visit($Node::Expr(condition));
                    then.$iter().chain(otherwise).map($Node::Stmt).for_each($visit)
                }
                StmtKind::Either(branches) => branches.$iter().flatten().map($Node::Stmt).for_each($visit),
                StmtKind::For(_, domain, body) => {
                    $visit($Node::Expr(domain));
                    body.$iter().map($Node::Stmt).for_each($visit)
                }
                StmtKind::Loop(body) | StmtKind::Scope(_, body) => {
                    body.$iter().map($Node::Stmt).for_each($visit)
                }
                StmtKind::Call(_, args) => args.$iter().map($Node::Expr).for_each($visit),
                StmtKind::Exit(_) | StmtKind::Goto(_) => {}
            },
        }
    };
}

impl<'a> Node<'a> {
    pub fn for_each_child(self, visit: &mut dyn FnMut(Node<'a>)) {
        children!(Node, self, visit, iter)
    }

    /// Whether it or a node below it is a `Choose` or an `Either`. Calls are not followed.
    pub fn has_choice(self) -> bool {
        self.any(&mut |node| matches!(node, Node::Stmt(stmt) if matches!(stmt.kind, StmtKind::Choose(..) | StmtKind::Either(_))))
    }

    /// Visits this node, then all below it.
    pub fn walk(self, visit: &mut dyn FnMut(Node<'a>)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }

    pub fn any(self, test: &mut dyn FnMut(Node<'a>) -> bool) -> bool {
        let mut found = test(self);
        if !found {
            self.for_each_child(&mut |child| found = found || child.any(test));
        }
        found
    }
}

impl<'a> NodeMut<'a> {
    pub fn for_each_child(self, visit: &mut dyn FnMut(NodeMut<'a>)) {
        children!(NodeMut, self, visit, iter_mut, mut)
    }

    /// Visits all below this node, then the node itself.
    pub fn walk_up(mut self, visit: &mut dyn FnMut(NodeMut<'_>)) {
        self.reborrow()
            .for_each_child(&mut |child| child.walk_up(visit));
        visit(self);
    }

    pub fn reborrow(&mut self) -> NodeMut<'_> {
        match self {
            NodeMut::Expr(expr) => NodeMut::Expr(expr),
            NodeMut::Stmt(stmt) => NodeMut::Stmt(stmt),
        }
    }
}

/// Visits every node of a block, each before those below it.
pub fn walk_block<'a>(block: &'a [Stmt], visit: &mut dyn FnMut(Node<'a>)) {
    block.iter().for_each(|stmt| Node::Stmt(stmt).walk(visit));
}

/// Visits every node of a block, each after those below it.
pub fn walk_block_up(block: &mut [Stmt], visit: &mut dyn FnMut(NodeMut<'_>)) {
    block
        .iter_mut()
        .for_each(|stmt| NodeMut::Stmt(stmt).walk_up(visit));
}

impl Routine {
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(Node<'a>)) {
        walk_block(&self.body, visit);
        Node::Expr(&self.result).walk(visit);
    }

    pub fn walk_up(&mut self, visit: &mut dyn FnMut(NodeMut<'_>)) {
        walk_block_up(&mut self.body, visit);
        NodeMut::Expr(&mut self.result).walk_up(visit);
    }
}
