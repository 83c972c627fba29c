//! Constraint (a): a local is not read once a global that it was worked out from may have changed.

use crate::codes;
use crate::program::{Command, CommandKind};
use crate::ranges::Range;
use mcspec_ir::module::Links;
use mcspec_ir::{Access, Expr, ExprKind, Local, LocalId, Node, Op, Place, Root, VarId};
use mcspec_syntax::{Diagnostic, FileId, Span};
use std::collections::{BTreeMap, BTreeSet};

const ANYWHERE: Range = (i64::MIN, i64::MAX);

pub struct Staleness<'a> {
    file: FileId,
    locals: &'a [Local],
    links: &'a Links,
    range_of: &'a dyn Fn(&Expr) -> Option<Range>,
    /// By the place of the read.
    errors: BTreeMap<Span, Diagnostic>,
    /// What is known at the head of each loop, in the order in which they are met. An outer loop
    /// that goes round again starts its inner ones from there, which keeps nesting cheap.
    heads: Vec<Facts>,
    next_loop: usize,
}

/// Only of locals that depend on a global.
type Facts = BTreeMap<LocalId, Fact>;

#[derive(Clone, Default, PartialEq)]
struct Fact {
    sources: BTreeSet<Source>,
    /// A source that may have changed, and the assignment to blame.
    spoiled: Option<(Source, Span)>,
}

/// A part of a global, and where it is read.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Source {
    var: VarId,
    /// The indices or the field at each level.
    path: Vec<Range>,
    span: Span,
}

impl<'a> Staleness<'a> {
    pub fn new(
        file: FileId,
        locals: &'a [Local],
        links: &'a Links,
        range_of: &'a dyn Fn(&Expr) -> Option<Range>,
    ) -> Staleness<'a> {
        Staleness {
            file,
            locals,
            links,
            range_of,
            errors: BTreeMap::new(),
            heads: Vec::new(),
            next_loop: 0,
        }
    }

    pub fn check(mut self, commands: &[Command]) -> Vec<Diagnostic> {
        self.block(commands, &mut Facts::new());
        self.errors.into_values().collect()
    }

    fn block(&mut self, commands: &[Command], facts: &mut Facts) {
        commands
            .iter()
            .for_each(|command| self.command(command, facts));
    }

    fn command(&mut self, command: &Command, facts: &mut Facts) {
        match &command.kind {
            CommandKind::Select(..) | CommandKind::Yield => {}
            CommandKind::Let(local, value) => {
                let sources = self.read(value, facts);
                facts.remove(local);
                if !sources.is_empty() {
                    facts.entry(*local).or_default().sources = sources;
                }
            }
            CommandKind::Assign(place, value) => {
                self.read(value, facts);
                self.write(place, command.span, facts);
            }
            CommandKind::If(condition, then, otherwise) => {
                self.read(condition, facts);
                let mut taken = facts.clone();
                self.block(&then.commands, &mut taken);
                otherwise
                    .iter()
                    .for_each(|body| self.block(&body.commands, facts));
                join(facts, &taken);
            }
            CommandKind::While(_, condition, body) => {
                let after_a_round = self.repeat(facts, &mut |this, facts| {
                    this.read(condition, facts);
                    this.block(&body.commands, facts);
                });
                join(facts, &after_a_round);
            }
            CommandKind::Times(times) => {
                self.read(&times.count, facts);
                let mut after = facts.clone();
                match times.rounds.1 {
                    ..=0 => {}
                    1 => self.block(&times.body, &mut after),
                    _ => after = self.repeat(facts, &mut |this, it| this.block(&times.body, it)),
                }
                if times.rounds.0 < 1 {
                    join(&mut after, facts);
                }
                *facts = after;
            }
            CommandKind::Call(callee) => self.block(&callee.commands, facts),
        }
    }

    /// What holds after one round or more.
    fn repeat(&mut self, before: &Facts, round: &mut dyn FnMut(&mut Self, &mut Facts)) -> Facts {
        let own = self.next_loop;
        if own == self.heads.len() {
            self.heads.push(Facts::new());
        }
        join(&mut self.heads[own], before);
        loop {
            self.next_loop = own + 1;
            let mut after = self.heads[own].clone();
            round(self, &mut after);
            let known = self.heads[own].clone();
            join(&mut self.heads[own], &after);
            if self.heads[own] == known {
                return after;
            }
        }
    }

    fn write(&mut self, place: &Place, span: Span, facts: &mut Facts) {
        let path = place.path.iter().map(|access| match access {
            Access::Field(field) => (i64::from(*field), i64::from(*field)),
            Access::Index(index) => {
                self.read(index, facts);
                (self.range_of)(index).unwrap_or(ANYWHERE)
            }
        });
        let path: Vec<Range> = path.collect();
        let overlaps = |source: &&Source| {
            let mut levels = source.path.iter().zip(&path);
            Root::Var(source.var) == place.root && levels.all(|(a, b)| a.0 <= b.1 && b.0 <= a.1)
        };
        for fact in facts.values_mut().filter(|fact| fact.spoiled.is_none()) {
            fact.spoiled = fact
                .sources
                .iter()
                .find(overlaps)
                .map(|it| (it.clone(), span));
        }
    }

    /// Gives what the value depends on.
    fn read(&mut self, expr: &Expr, facts: &Facts) -> BTreeSet<Source> {
        let mut sources = BTreeSet::new();
        self.gather(Node::Expr(expr), facts, &mut sources);
        sources
    }

    fn gather(&mut self, node: Node, facts: &Facts, sources: &mut BTreeSet<Source>) {
        let Node::Expr(whole) = node else {
            return node.for_each_child(&mut |child| self.gather(child, facts, sources));
        };
        let (mut expr, mut path) = (whole, Vec::new());
        while let ExprKind::Apply(op @ (Op::Index | Op::Field(_)), operands) = &expr.kind {
            path.push(match op {
                Op::Field(field) => (i64::from(*field), i64::from(*field)),
                _ => {
                    self.gather(Node::Expr(&operands[1]), facts, sources);
                    (self.range_of)(&operands[1]).unwrap_or(ANYWHERE)
                }
            });
            expr = &operands[0];
        }
        path.reverse();
        match expr.kind {
            ExprKind::Var(var) => {
                let span = whole.span;
                sources.insert(Source { var, path, span });
            }
            ExprKind::Local(local) if let Some(fact) = facts.get(&local) => {
                sources.extend(fact.sources.iter().cloned());
                if let Some((source, write)) = &fact.spoiled {
                    self.report(local, expr.span, source, *write);
                }
            }
            _ => Node::Expr(expr).for_each_child(&mut |child| self.gather(child, facts, sources)),
        }
    }

    fn report(&mut self, local: LocalId, read: Span, source: &Source, write: Span) {
        let local = &self.locals[local.index()].name;
        let global = &self.links.variables[source.var.index()].name;
        let message =
            format!("`{local}` is read after `{global}`, which it depends on, may have changed");
        let error = Diagnostic::error(codes::STALE_LOCAL, message)
            .label(read.at(self.file), "read here")
            .label(
                source.span.at(self.file),
                format!("`{local}` is worked out from this"),
            )
            .label(write.at(self.file), format!("`{global}` is assigned here"))
            .note("a local is no part of the state: it stands for its expression")
            .help(format!(
                "make `{local}` a global, so that it keeps its value from step to step"
            ));
        self.errors.entry(read).or_insert(error);
    }
}

fn join(facts: &mut Facts, other: &Facts) {
    for (local, theirs) in other {
        let ours = facts.entry(*local).or_default();
        ours.sources.extend(theirs.sources.iter().cloned());
        ours.spoiled = ours.spoiled.take().or_else(|| theirs.spoiled.clone());
    }
}
