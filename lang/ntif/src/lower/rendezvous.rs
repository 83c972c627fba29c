//! One step of the system: some instances communicate.

use super::code::{self, Role, blocked, by_number, is_number, require, set};
use super::reach::{Goal, Stage};
use super::steps::Party;
use super::{Bindings, Lowerer, Matcher, label_tag, label_type};
use crate::codes;
use crate::typed::{Offer, Pattern, PatternKind, Rendezvous};
use crate::types::{self, widened};
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{
    Block, Expr, ExprKind, Node, Note, Op, Place, Root, Slot, Stmt, StmtKind, TypeId, walk_block,
};
use mcspec_syntax::{Diagnostic, Span};

/// A site where a party may have stopped.
struct Stop {
    instance: usize,
    site: usize,
    /// What its offers have bound so far.
    bound: Vec<(usize, Expr)>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn sites(&self, instance: usize, port: usize) -> Vec<usize> {
        let ports = &self.system.instances[instance].ports;
        (0..ports.len()).filter(|&it| ports[it] == port).collect()
    }

    pub(super) fn rendezvous(&mut self, meeting: &Rendezvous) -> Block {
        let (mut code, mut approaches, mut parties) = (Vec::new(), Vec::new(), Vec::new());
        let span = self.system.span;
        for &instance in &meeting.parties {
            let goal = self.goal(instance, Stage::Before, self.sites(instance, meeting.port));
            let able = (0..goal.states.len()).filter(|&state| goal.states[state]);
            code.push(require(self.is_in(instance, able)));
            approaches.extend(self.up_to_a_site(Party {
                instance,
                goal: &goal,
            }));
            let stop = |&site: &usize| Stop {
                instance,
                site,
                bound: Vec::new(),
            };
            parties.push(Vec::from_iter(goal.sites.iter().map(stop)));
        }
        code.extend(approaches);
        let mut values = Vec::new();
        for (position, ty) in self.system.ports[meeting.port].types.iter().enumerate() {
            let ty = self.tables.ty(ty, span);
            let value = self.code.local(Role::Value(position), ty, span);
            code.extend(self.propose(&parties, position, &value));
            for stops in &mut parties {
                let flow = self.flow(stops[0].instance, span);
                let arms = stops.iter_mut().map(|it| self.accept(it, position, &value));
                code.extend(by_number(&flow, arms.collect()));
            }
            values.push(value);
        }
        code.extend(self.announce(meeting, &parties, values));
        for stops in parties {
            let goal = self.goal(stops[0].instance, Stage::After, Vec::new());
            let flow = self.flow(stops[0].instance, span);
            let arms = stops.into_iter().map(|stop| self.go_on(stop, &goal));
            code.extend(by_number(&flow, arms.collect()));
        }
        code
    }

    /// An instance works out what it offers whether or not another takes it up, so a fault on the
    /// way there is one of the system. This finds those, and takes no step.
    pub(super) fn lookout_for_faults(&mut self, instance: usize) -> Option<Block> {
        let goal = &self.goal(instance, Stage::Lookout, Vec::new());
        let mut code = self.up_to_a_site(Party { instance, goal });
        let mut may_fault = false;
        walk_block(&code, &mut |node| may_fault |= self.may_fault(node));
        code.extend(blocked(self.system.span));
        may_fault.then_some(code)
    }

    fn may_fault(&self, node: Node) -> bool {
        match node {
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Apply(Op::Variant(_) | Op::Tuple, fields) => !fields.is_empty(),
                ExprKind::Apply(op, _) => op.may_fault(),
                kind => matches!(kind, ExprKind::Call(..)),
            },
            Node::Stmt(stmt) => {
                matches!(&stmt.kind, StmtKind::Assign(Place { path, .. }, _) if !path.is_empty())
            }
        }
    }

    fn goal(&self, instance: usize, stage: Stage, sites: Vec<usize>) -> Goal {
        let process = self.system.instances[instance].process;
        self.chains[process].goal(&self.system.processes[process], stage, sites)
    }

    fn offer_at(&self, stop: &Stop, position: usize) -> &'a Offer {
        &self.system.process_of(stop.instance).sites[stop.site].offers[position]
    }

    fn span_of(&self, stop: &Stop) -> Span {
        self.system.process_of(stop.instance).sites[stop.site].span
    }

    /// Gives `value` what a party sends or, if none does, each value that one can receive.
    fn propose(&mut self, parties: &[Vec<Stop>], position: usize, value: &Expr) -> Block {
        let rank = |stop: &Stop| match self.offer_at(stop, position) {
            Offer::Send(..) => 0,
            Offer::Receive(pattern) => 1 + usize::from(!pattern.is_finite),
        };
        // This party has something to propose wherever it is, so it is the last resort.
        let worst = |stops: &Vec<Stop>| stops.iter().map(rank).max().unwrap_or(0);
        let best = parties.iter().min_by_key(|stops| worst(stops));
        let Some(best) = best.filter(|best| worst(best) < 2) else {
            let endless = parties
                .iter()
                .filter_map(|all| all.iter().find(|it| rank(it) == 2));
            self.refuse_endless(endless.collect(), position);
            return blocked(value.span);
        };
        let is_other = |stops: &&Vec<Stop>| worst(best) > 0 && !std::ptr::eq(*stops, best);
        let senders = parties.iter().filter(is_other);
        let senders = senders.map(|stops| Vec::from_iter(stops.iter().filter(|it| rank(it) == 0)));
        let senders: Vec<Vec<&Stop>> = senders.filter(|stops| !stops.is_empty()).collect();
        let arm = |stops: &Vec<&Stop>| {
            let flow = self.flow(stops[0].instance, value.span);
            let tests = stops.iter().map(|it| is_number(&flow, it.site as i64));
            let is_sending = code::any_of(tests.collect(), value.span);
            (is_sending, self.proposal(stops, position, value))
        };
        let arms = senders.iter().map(arm).collect();
        code::first_of(arms, self.proposal(&Vec::from_iter(best), position, value))
    }

    /// From a party that is at one of these stops.
    fn proposal(&mut self, stops: &[&Stop], position: usize, value: &Expr) -> Block {
        let was_sent = self.code.local(Role::WasSent, TypeId::BOOL, value.span);
        let flow = self.flow(stops[0].instance, value.span);
        let arm = |stop: &&Stop| {
            let (mut code, offer) = (Vec::new(), self.offer_at(stop, position));
            let proposed = match offer {
                Offer::Send(sent, _) => {
                    let mut bindings = Bindings::new(&self.storage[stop.instance].values);
                    bindings.bound.clone_from(&stop.bound);
                    bindings.read(sent)
                }
                Offer::Receive(pattern) => self.make_up(pattern, &pattern.ty, &mut code),
            };
            let is_sent = Expr::bool(matches!(offer, Offer::Send(..)), value.span);
            code.extend([set(value, proposed), set(&was_sent, is_sent)]);
            (stop.site, code)
        };
        by_number(&flow, stops.iter().map(arm).collect())
    }

    /// Adds choices, and gives what is then any value of the pattern's form, in a field of type `room`.
    fn make_up(&mut self, pattern: &Pattern, room: &TypeExpr, code: &mut Block) -> Expr {
        let span = pattern.span;
        let value = match &pattern.kind {
            PatternKind::Equal(constant) => constant.clone(),
            PatternKind::Where(inner, _) => return self.make_up(inner, room, code),
            PatternKind::Made(tag, parts) if pattern.is_finite => {
                let parts = parts.iter().map(|(part, ty)| self.make_up(part, ty, code));
                let (parts, op) = (parts.collect(), tag.map_or(Op::Tuple, Op::Variant));
                self.tables.apply(op, parts, &pattern.ty, span)
            }
            _ => {
                let ty = if pattern.is_finite { &pattern.ty } else { room };
                let role = Role::Temporary(span, 0);
                let local = self.code.local(role, self.tables.ty(ty, span), span);
                code.push(self.tables.choose(&local, ty));
                local
            }
        };
        if *room != pattern.ty && widened(room) != *room {
            let fits = Op::Fits(self.tables.ty(room, span));
            code.push(require(code::test(fits, vec![value.clone()])));
        }
        value
    }

    fn accept(&mut self, stop: &mut Stop, position: usize, value: &Expr) -> (usize, Block) {
        let offer = self.offer_at(stop, position);
        let mut bindings = Bindings::new(&self.storage[stop.instance].values);
        bindings.bound = std::mem::take(&mut stop.bound);
        let mut matcher = Matcher {
            tables: &mut self.tables,
            bindings: &mut bindings,
            takes_any: Some(self.code.local(Role::WasSent, TypeId::BOOL, value.span)),
        };
        let accepts = require(matcher.offer(offer, value));
        stop.bound = bindings.bound;
        (stop.site, vec![accepts])
    }

    /// Sets the event, at the place of a party that sends if there is one.
    fn announce(
        &mut self,
        meeting: &Rendezvous,
        parties: &[Vec<Stop>],
        values: Vec<Expr>,
    ) -> Block {
        let sends = |stop: &Stop| {
            (0..values.len()).any(|at| matches!(self.offer_at(stop, at), Offer::Send(..)))
        };
        let speaker = parties.iter().find(|stops| stops.iter().any(sends));
        let (span, mut code) = (self.system.span, Vec::new());
        let variant = Op::Variant(label_tag(meeting.port));
        let mut label = self.tables.apply(variant, values, &label_type(), span);
        if meeting.is_hidden {
            let held = self.code.local(Role::Label, label.ty, span);
            let unit = self.code.local(Role::Unit, TypeId::UNIT, span);
            let note = Note::Input(Slot {
                function: "hidden".into(),
                key: code::id(&unit),
                value: code::id(&held),
            });
            let tau = Expr::apply(Op::Variant(label_tag(0)), Vec::new(), label.ty, span);
            code.extend([
                set(&held, std::mem::replace(&mut label, tau)),
                set(&unit, Expr::unit(span)),
                Stmt::new(StmtKind::Assert(Expr::bool(true, span), Some(note)), span),
            ]);
        }
        let arm = |stop: &Stop| {
            let span = self.span_of(stop);
            let event = Stmt::assign(
                Root::Var(self.event),
                Expr {
                    span,
                    ..label.clone()
                },
            );
            (stop.site, vec![event])
        };
        let speaker = speaker.unwrap_or(&parties[0]);
        let arms = speaker.iter().map(arm).collect();
        code.extend(by_number(&self.flow(speaker[0].instance, span), arms));
        code
    }

    fn go_on(&mut self, stop: Stop, goal: &Goal) -> (usize, Block) {
        let (instance, span) = (stop.instance, self.span_of(&stop));
        let sequel = self.chains[self.system.instances[instance].process].after(stop.site);
        let mut code = self.store(instance, stop.bound);
        code.extend(self.run(Party { instance, goal }, &sequel, span));
        (stop.site, code)
    }

    fn refuse_endless(&mut self, stops: Vec<&Stop>, position: usize) {
        let mut error = Diagnostic::error(codes::ENDLESS_INPUT, "an input has endless values")
            .note("where no side sends a value, every value of the type is tried")
            .help("receive into a bounded type such as `0..=9`, or share the gate with a sender");
        for stop in stops {
            if let Offer::Receive(Pattern { ty, span, .. }) = self.offer_at(stop, position) {
                let label = format!("this takes any `{}`", types::show(ty));
                error = error.label(self.report.at(*span), label);
            }
        }
        self.report.add(error);
    }
}
