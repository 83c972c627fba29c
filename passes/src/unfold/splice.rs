//! Moves the code of functions that choose into the action that calls them. Only for a choice that
//! an action makes itself is the rest of the step repeated, with what was chosen known.

use mcspec_ir::{
    Automaton, Block, Clause, Effects, Expr, ExprKind, FnId, Local, LocalId, Model, Mover, Node,
    NodeMut, Place, Root, Stmt, StmtKind, Value, walk_block,
};

/// Each branch of an action takes work for each of its locals.
const MAX_LOCALS: usize = 600;
/// Fewer options than this are cheap to tell apart as the code runs.
const MANY_OPTIONS: i64 = 8;
/// How many times larger the code may get for it.
const MAX_GROWTH: usize = 3;

type Actions = Vec<(Mover, Automaton)>;

/// What `unfold` makes of the spliced `source`, if that is better than the `plain` unfolding.
pub(super) fn improve(
    model: &Model,
    source: &Automaton,
    plain: Actions,
    unfold: impl FnOnce(&Automaton) -> Option<Actions>,
) -> Actions {
    let is_wide = |stmt: &Stmt| match &stmt.kind {
        StmtKind::Choose(_, range) if let ExprKind::Apply(_, ends) = &range.kind => {
            matches!(ends[1].kind, ExprKind::Literal(Value::Int(last)) if last >= MANY_OPTIONS - 1)
        }
        _ => false,
    };
    let spliced = (count(&plain, is_wide) > 0).then(|| spliced(model, source));
    let most = MAX_GROWTH * count(&plain, |_| true);
    let better = spliced.flatten().and_then(|spliced| unfold(&spliced));
    better
        .filter(|actions| count(actions, |_| true) <= most)
        .unwrap_or(plain)
}

fn count(actions: &Actions, counts: impl Fn(&Stmt) -> bool) -> usize {
    let mut total = 0;
    for code in actions
        .iter()
        .filter_map(|(_, it)| it.states[0].action.as_ref())
    {
        walk_block(code, &mut |node| {
            total += usize::from(matches!(node, Node::Stmt(stmt) if counts(stmt)));
        });
    }
    total
}

/// `None` if it calls no function that chooses.
fn spliced(model: &Model, automaton: &Automaton) -> Option<Automaton> {
    let mut result = automaton.clone();
    let mut splicer = Splicer {
        model,
        locals: &mut result.locals,
    };
    for action in result
        .states
        .iter_mut()
        .filter_map(|state| state.action.as_mut())
    {
        splicer.block(action);
    }
    (result.locals.len() > automaton.locals.len()).then_some(result)
}

struct Splicer<'a> {
    model: &'a Model,
    locals: &'a mut Vec<Local>,
}

impl Splicer<'_> {
    fn block(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(block) {
            match &mut stmt.kind {
                StmtKind::If(_, then, otherwise) => {
                    self.block(then);
                    self.block(otherwise);
                }
                StmtKind::Assign(
                    Place {
                        root: Root::Local(_),
                        ..
                    },
                    value,
                ) if let ExprKind::Call(callee, args) = &value.kind
                    && self.is_wanted(*callee) =>
                {
                    let (code, result) = self.call(*callee, args);
                    block.extend(code);
                    *value = result;
                }
                _ => {}
            }
            block.push(stmt);
        }
    }

    /// Each call that is spliced takes a local, so recursion ends too.
    fn is_wanted(&self, callee: FnId) -> bool {
        let routine = &self.model.function(callee).routine;
        let mut has_labels = false;
        routine.walk(&mut |node| {
            has_labels |=
                matches!(node, Node::Stmt(stmt) if matches!(stmt.kind, StmtKind::Scope(..)));
        });
        self.locals.len() + routine.locals.len() < MAX_LOCALS
            && !has_labels
            && Effects::of_function(callee, &self.model.functions).chooses
    }

    /// Assignments check the arguments and the result against their types, as the call did.
    fn call(&mut self, callee: FnId, args: &[Expr]) -> (Block, Expr) {
        let mut routine = self.model.function(callee).routine.clone();
        let first = self.locals.len();
        routine.walk_up(&mut |node| shift(node, first as u32));
        self.locals.append(&mut routine.locals);
        let (result, ty, span) = (
            LocalId::new(self.locals.len()),
            routine.returns,
            routine.result.span,
        );
        let name = String::new();
        self.locals.push(Local { name, ty });
        self.block(&mut routine.body);

        let pass =
            |(at, arg): (usize, &Expr)| Stmt::assign(Root::Local(LocalId::new(at)), arg.clone());
        let mut code: Block = (first..).zip(args).map(pass).collect();
        code.extend(routine.body);
        code.push(Stmt::assign(Root::Local(result), routine.result));
        (code, Expr::local(result, ty, span))
    }
}

fn shift(node: NodeMut<'_>, by: u32) {
    match node {
        NodeMut::Expr(expr) => match &mut expr.kind {
            ExprKind::Local(local) | ExprKind::Quantify { local, .. } => local.0 += by,
            ExprKind::Collect { clauses, .. } => {
                for clause in clauses {
                    if let Clause::For(local, _) | Clause::Let(local, _) = clause {
                        local.0 += by;
                    }
                }
            }
            _ => {}
        },
        NodeMut::Stmt(stmt) => match &mut stmt.kind {
            StmtKind::Assign(
                Place {
                    root: Root::Local(local),
                    ..
                },
                _,
            )
            | StmtKind::Choose(local, _)
            | StmtKind::For(local, ..) => local.0 += by,
            _ => {}
        },
    }
}
