//! Turns actions and processes into automata.

use super::code::MAX_LISTED;
use super::resume::{first_span, reachable_part, resume_after};
use super::units::ROOT;
use super::{Linked, Linker, Site};
use mcspec_ir::module::{Behaviour, Named};
use mcspec_ir::{
    Arith, Automaton, Block, Cmp, Collection, ControlState, Effects, Expr, ExprKind, Label, Local,
    LocalId, Logic, Node, NodeMut, Op, Quantifier, Record, Root, Routine, Stmt, StmtKind, Type,
    TypeId, UnitId, Value, VarId, product, walk_block, walk_block_up,
};
use mcspec_syntax::{Diagnostic, Span};

/// Each instance of a process has state of its own, so far fewer make sense than of an action.
const MAX_PROCESSES: u64 = 1 << 12;

impl<'a> Linker<'a> {
    pub(super) fn link_behaviours(&mut self, unit: UnitId) -> Linked<()> {
        for named in &self.units[unit].module.behaviours {
            let site = Site::plain(unit);
            let mut automaton = Automaton {
                name: self.units.qualify(unit, &named.name),
                unit,
                location: self.units.at(unit, named.span),
                fairness: named.item.fairness,
                params: self.parameter_values(unit, named)?,
                locals: self.locals(site, &named.item.locals)?,
                states: Vec::new(),
                control: None,
                live_locals: mcspec_ir::LiveLocals::Kept,
            };
            let body = self.block(site, &named.item.body)?;
            match &named.item.yields {
                None => automaton.states.push(ControlState {
                    span: named.span,
                    keeps: Vec::new(),
                    action: Some(body),
                }),
                Some(yields) => {
                    automaton.control = Some(self.control(unit, named)?);
                    self.split_at_yields(&mut automaton, body, yields);
                }
            }
            self.model.automata.push(automaton);
        }
        Ok(())
    }

    /// The control variable of a process, with a type whose variants have no fields yet.
    pub(super) fn control(&mut self, unit: UnitId, process: &'a Named<Behaviour>) -> Linked<VarId> {
        let id = self.variables[&(unit, process.name.as_str())];
        if self.instances.contains_key(&id) {
            return Ok(id);
        }
        let rows = product(self.parameter_values(unit, process)?.into_iter());
        let numbered = rows
            .zip(0..)
            .map(|(row, i)| Value::tuple(vec![Value::tuple(row), Value::Int(i)]));
        let instances = Value::map(numbered.collect());
        let yields = (1..)
            .zip(process.item.yields.iter().flatten())
            .map(|(number, point)| {
                if point.name.is_empty() {
                    format!("yield {number}")
                } else {
                    point.name.clone()
                }
            });
        let names = ["start".to_owned()]
            .into_iter()
            .chain(yields)
            .chain(["end".to_owned()]);
        let variants = names
            .map(|name| Record {
                name,
                fields: Vec::new(),
            })
            .collect();
        let types = &mut self.model.types;
        let state = types.declare(Type::Enum {
            name: process.name.clone(),
            args: Vec::new(),
            variants,
        });
        self.model.variables[id.index()].ty =
            types.add(Type::Array(state, instances.items().len()));
        self.instances.insert(id, instances);
        Ok(id)
    }

    /// A model has finished when it has processes and all have.
    pub(super) fn link_finished(&mut self) {
        let span = Span::default();
        let mut locals = Vec::new();
        let ended = self.model.automata.iter().filter_map(|automaton| {
            let control = automaton.control?;
            let all_type = self.model.variables[control.index()].ty;
            let (local, ty) = (
                LocalId::new(locals.len()),
                self.model.types.element(all_type),
            );
            locals.push(Local {
                name: String::new(),
                ty,
            });
            let end = Op::Is(automaton.states.len() as u32 - 1);
            let domain = Expr::new(ExprKind::Var(control), all_type, span).into();
            let body =
                Expr::apply(end, vec![Expr::local(local, ty, span)], TypeId::BOOL, span).into();
            let all = ExprKind::Quantify {
                quantifier: Quantifier::Forall,
                local,
                domain,
                body,
            };
            Some(Expr::new(all, TypeId::BOOL, span))
        });
        let all_ended = ended
            .reduce(|a, b| Expr::logic(Logic::And, a, b))
            .unwrap_or(Expr::bool(false, span));
        self.model.finished = self.add_function(
            ROOT,
            "finished".into(),
            span,
            Routine::of_expr(locals, all_ended),
        );
    }

    fn parameter_values(
        &mut self,
        unit: UnitId,
        named: &Named<Behaviour>,
    ) -> Linked<Vec<Vec<Value>>> {
        let blame = self.units.at(unit, named.span);
        let mut columns = Vec::new();
        for param in &named.item.locals[..named.item.params] {
            let ty = self.linked_type(Site::plain(unit), param.ty)?;
            columns.push(self.listed(ty, blame)?.items().to_vec());
        }
        let count = columns
            .iter()
            .map(|values| values.len() as u64)
            .fold(1, u64::saturating_mul);
        let limit = if named.item.yields.is_some() {
            MAX_PROCESSES
        } else {
            4 * MAX_LISTED
        };
        if count > limit {
            let error =
                Diagnostic::error("E0513", format!("`{}` has {count} instances", named.name))
                    .label(
                        blame,
                        format!("one for each value of its parameters; the limit is {limit}"),
                    );
            return Err(self.report(error));
        }
        Ok(columns)
    }

    /// The states are the start, one for each yield, and the end.
    fn split_at_yields(
        &mut self,
        automaton: &mut Automaton,
        mut body: Block,
        yields: &[Named<()>],
    ) {
        let span = automaton.location.span;
        let mut labels = 0;
        walk_block(&body, &mut |node| {
            if let Node::Stmt(Stmt {
                kind: StmtKind::Scope(Label(label), _),
                ..
            }) = node
            {
                labels = labels.max(label + 1);
            }
        });
        walk_block_up(&mut body, &mut |node| {
            let NodeMut::Stmt(stmt) = node else { return };
            if let StmtKind::Goto(state) = &mut stmt.kind {
                *state += 1;
            } else if matches!(stmt.kind, StmtKind::For(..)) && Node::Stmt(stmt).any(&mut is_goto) {
                labels += 1;
                self.make_resumable(automaton, stmt, Label(labels - 1));
            }
        });
        body.push(Stmt::new(StmtKind::Goto(yields.len() as u32 + 1), span));

        let all: Vec<LocalId> = (automaton.params.len()..automaton.locals.len())
            .map(LocalId::new)
            .collect();
        let state = |action: Block, keeps: Vec<LocalId>, otherwise: Span| ControlState {
            span: first_span(&action).unwrap_or(otherwise),
            keeps,
            action: Some(action),
        };
        automaton
            .states
            .push(state(reachable_part(&body), Vec::new(), span));
        for (number, point) in (1..).zip(yields) {
            let never_reached = || vec![Stmt::new(StmtKind::Goto(number), point.span)];
            let action = resume_after(&body, number).unwrap_or_else(never_reached);
            automaton
                .states
                .push(state(action, all.clone(), point.span));
        }
        automaton.states.push(ControlState {
            span,
            keeps: Vec::new(),
            action: None,
        });
        crate::prune::type_control(
            automaton,
            &self.model.variables,
            &mut self.model.types,
            &|local| automaton.locals[local.index()].ty,
        );
    }

    /// Rewrites a `for` around a yield as a loop whose position is in a local: an index if the
    /// collection is the same each time, or else the elements still to come.
    fn make_resumable(&mut self, automaton: &mut Automaton, stmt: &mut Stmt, label: Label) {
        let span = stmt.span;
        let StmtKind::For(element, domain, body) =
            std::mem::replace(&mut stmt.kind, StmtKind::Exit(label))
        else {
            unreachable!("the caller found a `for`")
        };
        let element_type = automaton.locals[element.index()].ty;
        let longest = self.fixed_length(automaton, &domain);
        let ty = self.model.types.add(match longest {
            Some(longest) => Type::Range(0, longest),
            None => Type::List(element_type, None),
        });
        let cursor = LocalId::new(automaton.locals.len());
        let name = format!("{} loop", automaton.locals[element.index()].name);
        automaton.locals.push(Local { name, ty });

        let read = || Expr::local(cursor, ty, span);
        let apply = |op: Op, operands: Vec<Expr>, ty: TypeId| Expr::apply(op, operands, ty, span);
        let (start, done, current, next) = if longest.is_some() {
            let add = |a: Expr, b: Expr| apply(Op::Arith(Arith::Add), vec![a, b], TypeId::INT);
            let current = match &domain.kind {
                ExprKind::Apply(Op::Range | Op::RangeInclusive, ends) => {
                    add(ends[0].clone(), read())
                }
                _ => apply(Op::Nth, vec![domain.clone(), read()], element_type),
            };
            (
                Expr::int(0, span),
                apply(
                    Op::Compare(Cmp::Ge),
                    vec![read(), length_of(&domain)],
                    TypeId::BOOL,
                ),
                current,
                add(read(), Expr::int(1, span)),
            )
        } else {
            (
                apply(Op::Convert(Collection::List), vec![domain], ty),
                apply(Op::IsEmpty, vec![read()], TypeId::BOOL),
                apply(Op::First, vec![read()], element_type),
                apply(Op::Rest, vec![read()], ty),
            )
        };
        let leave = vec![Stmt::new(StmtKind::Exit(label), span)];
        let mut round = vec![
            Stmt::new(StmtKind::If(done, leave, Vec::new()), span),
            Stmt::assign(Root::Local(element), current),
            Stmt::assign(Root::Local(cursor), next),
        ];
        round.extend(body);
        let rounds = Stmt::new(StmtKind::Loop(round), span);
        stmt.kind = StmtKind::Scope(
            label,
            vec![Stmt::assign(Root::Local(cursor), start), rounds],
        );
    }

    /// The greatest length of a collection that depends on nothing but the parameters.
    fn fixed_length(&mut self, automaton: &Automaton, collection: &Expr) -> Option<i64> {
        let params = automaton.params.len();
        let mut effects = Effects::default();
        let reads_local = Node::Expr(collection).any(&mut |node| {
            effects.note(node);
            matches!(node, Node::Expr(Expr { kind: ExprKind::Local(local), .. }) if local.index() >= params)
        });
        if reads_local
            || !effects
                .through_calls(&self.model.functions)
                .reads
                .is_empty()
        {
            return None;
        }
        let routine = Routine {
            params,
            ..Routine::of_expr(automaton.locals.clone(), length_of(collection))
        };
        let id = self.add_function(automaton.unit, String::new(), collection.span, routine);
        let lengths = (0..automaton.instances()).map(|instance| {
            mcspec_ir::interp::call(&self.model, &[], id, automaton.arguments(instance))
        });
        let longest = lengths
            .map(|length| length.ok())
            .try_fold(0, |most, length| Some(length?.number().max(most)));
        self.model.functions.pop();
        longest
    }
}

/// Of a range, without building it; negative if the range is empty.
fn length_of(collection: &Expr) -> Expr {
    let int = |op: Op, operands: Vec<Expr>| Expr::apply(op, operands, TypeId::INT, collection.span);
    let ExprKind::Apply(op @ (Op::Range | Op::RangeInclusive), ends) = &collection.kind else {
        return int(Op::Len, vec![collection.clone()]);
    };
    let distance = int(
        Op::Arith(Arith::Sub),
        vec![ends[1].clone(), ends[0].clone()],
    );
    let extra = Expr::int((*op == Op::RangeInclusive).into(), collection.span);
    int(Op::Arith(Arith::Add), vec![distance, extra])
}

fn is_goto(node: Node<'_>) -> bool {
    matches!(
        node,
        Node::Stmt(Stmt {
            kind: StmtKind::Goto(_),
            ..
        })
    )
}
