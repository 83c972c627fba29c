//! A model's code as text for people. It looks like `.mcs`, but is not meant to be read back.

mod expr;
mod fold;
mod stmt;

use crate::{
    Automaton, Claim, Effects, Fairness, FnId, Formula, Local, LocalId, Model, Property,
    Quantifier, Record, Routine, Temporal, Type, TypeId, walk_block,
};
use fold::Uses;
use rustc_hash::{FxHashMap, FxHashSet};

/// Deeper code is not indented further, so that the text stays linear in size.
const MOST_INDENTS: usize = 32;

struct Printer<'a> {
    model: &'a Model,
    text: String,
    depth: usize,
    /// The rest are of the code in hand.
    automaton: Option<&'a Automaton>,
    locals: &'a [Local],
    names: FxHashMap<LocalId, String>,
    /// How many locals have had each name.
    namesakes: FxHashMap<&'a str, usize>,
    uses: Uses,
    /// Those that have a value before the code starts.
    given: FxHashSet<LocalId>,
}

impl Model {
    /// The variables, the initial states, the automata, the properties, and what those call.
    pub fn show_program(&self) -> String {
        let mut printer = Printer::new(self);
        for variable in &self.variables {
            let ty = self.types.name(variable.ty);
            printer.line(&format!("var {}: {ty};", variable.name));
        }
        if !self.init.is_empty() {
            printer.line("");
            printer.line("init");
            printer.braced(|printer| self.init.iter().for_each(|&id| printer.init_part(id)));
        }
        self.automata.iter().for_each(|it| printer.automaton(it));
        for id in self.called_functions() {
            printer.function(id);
        }
        printer.line("");
        self.properties.iter().for_each(|it| printer.property(it));
        printer.text.trim().to_owned()
    }

    /// What an automaton does from one control state.
    pub fn show_action(&self, automaton: &Automaton, state: usize) -> String {
        let mut printer = Printer::new(self);
        printer.enter_automaton(automaton);
        printer.action(automaton, state);
        printer.text.trim_start().to_owned()
    }

    /// With the types of its parameters.
    pub fn show_automaton(&self, automaton: &Automaton) -> String {
        let mut printer = Printer::new(self);
        printer.enter_automaton(automaton);
        printer.heading(automaton);
        printer.text.trim_start().to_owned()
    }

    /// With the locals that it keeps.
    pub fn show_control_state(&self, automaton: &Automaton, state: usize) -> String {
        let mut printer = Printer::new(self);
        printer.enter_automaton(automaton);
        printer.control_state(automaton, state)
    }

    pub fn control_state_name(&self, automaton: &Automaton, state: usize) -> String {
        match self.control_states(automaton) {
            [] => state.to_string(),
            variants => crate::itf::tag(variants, state),
        }
    }

    /// Those that the automata, the initial states and the properties need, but for their own.
    pub fn called_functions(&self) -> Vec<FnId> {
        let mut effects = Effects::default();
        let states = self.automata.iter().flat_map(|it| &it.states);
        for action in states.flat_map(|state| &state.action) {
            walk_block(action, &mut |node| effects.note(node));
        }
        let predicates = self.properties.iter().flat_map(|p| p.claim.predicates());
        for id in predicates.chain(self.init.iter().copied()) {
            let routine = &self.function(id).routine;
            routine.walk(&mut |node| effects.note(node));
        }
        Vec::from_iter(effects.through_calls(&self.functions).calls)
    }

    /// The variants of the control variable; none for an action.
    fn control_states(&self, automaton: &Automaton) -> &[Record] {
        let control = automaton.control.map(|var| self.variables[var.index()].ty);
        match control.map(|all| &self.types[self.types.element(all)]) {
            Some(Type::Enum { variants, .. }) => variants,
            _ => &[],
        }
    }
}

impl<'a> Printer<'a> {
    fn new(model: &'a Model) -> Printer<'a> {
        Printer {
            model,
            text: String::new(),
            depth: 0,
            automaton: None,
            locals: &[],
            names: FxHashMap::default(),
            namesakes: FxHashMap::default(),
            uses: Uses::default(),
            given: FxHashSet::default(),
        }
    }

    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn line(&mut self, text: &str) {
        self.text.push('\n');
        if !text.is_empty() || self.depth > 0 {
            self.put(&"    ".repeat(self.depth.min(MOST_INDENTS)));
        }
        self.put(text);
    }

    fn braced(&mut self, inside: impl FnOnce(&mut Self)) {
        if !self.text.ends_with([' ', '(', '[', '!', '\n']) {
            self.put(" ");
        }
        self.put("{");
        let start = self.text.len();
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        match self.text.len() == start {
            true => self.put("}"),
            false => self.line("}"),
        }
    }

    /// Temporaries are numbered as they come, and so is a name that is taken.
    fn name(&mut self, local: LocalId) -> String {
        let written = self.locals[local.index()].name.as_str();
        let name = self.names.entry(local).or_insert_with(|| {
            let count = self.namesakes.entry(written).or_default();
            *count += 1;
            match (written, *count) {
                ("", count) => format!("${count}"),
                (name, 1) => name.to_owned(),
                (name, count) => format!("{name}${count}"),
            }
        });
        name.clone()
    }

    fn enter(&mut self, locals: &'a [Local], params: usize) {
        (self.automaton, self.locals) = (None, locals);
        self.names.clear();
        self.namesakes.clear();
        self.given = (0..params).map(LocalId::new).collect();
    }

    fn enter_routine(&mut self, routine: &'a Routine) {
        self.enter(&routine.locals, routine.params);
        self.uses = Uses::default();
        routine.walk(&mut |node| self.uses.note(node));
    }

    /// The locals that several states share are named first, so that each has one name in all.
    fn enter_automaton(&mut self, automaton: &'a Automaton) {
        self.enter(&automaton.locals, automaton.params.len());
        self.automaton = Some(automaton);
        let kept = automaton.states.iter().flat_map(|state| &state.keeps);
        for local in (0..automaton.params.len())
            .map(LocalId::new)
            .chain(kept.copied())
        {
            self.name(local);
            self.given.insert(local);
        }
    }

    fn declarations(&mut self, locals: impl Iterator<Item = LocalId>) -> String {
        let declare = |local: LocalId| {
            let ty = self.model.types.name(self.locals[local.index()].ty);
            format!("{}: {ty}", self.name(local))
        };
        locals.map(declare).collect::<Vec<_>>().join(", ")
    }

    fn init_part(&mut self, id: FnId) {
        let routine = &self.model.function(id).routine;
        let temporaries = self.namesakes.get("").copied().unwrap_or(0);
        self.enter_routine(routine);
        self.namesakes.insert("", temporaries);
        self.statements(&routine.body);
    }

    fn heading(&mut self, automaton: &Automaton) {
        let fairness = match automaton.fairness {
            Fairness::None => "",
            Fairness::Weak => "fair ",
            Fairness::Strong => "strong fair ",
        };
        let kind = automaton.control.map_or("action", |_| "process");
        self.line(&format!("{fairness}{kind} {}", automaton.name));
        if !automaton.params.is_empty() {
            let params = self.declarations((0..automaton.params.len()).map(LocalId::new));
            self.put(&format!("({params})"));
        }
    }

    fn automaton(&mut self, automaton: &'a Automaton) {
        self.enter_automaton(automaton);
        self.line("");
        self.heading(automaton);
        self.braced(|printer| {
            if automaton.control.is_none() {
                return printer.action(automaton, 0);
            }
            for (index, state) in automaton.states.iter().enumerate() {
                let title = printer.control_state(automaton, index);
                printer.line(&format!("state {title}"));
                match state.action {
                    Some(_) => printer.braced(|printer| printer.action(automaton, index)),
                    None => printer.put(";"),
                }
            }
        });
    }

    fn control_state(&mut self, automaton: &Automaton, state: usize) -> String {
        let name = self.model.control_state_name(automaton, state);
        let keeps = &automaton.states[state].keeps;
        // The control variable has the types that pruning has narrowed.
        let stored = self.model.control_states(automaton).get(state);
        let fields = keeps.iter().zip(stored.iter().flat_map(|it| &it.fields));
        let types = &self.model.types;
        let show = |(local, (_, ty)): (&LocalId, &(String, TypeId))| {
            format!("{}: {}", self.name(*local), types.name(*ty))
        };
        match Vec::from_iter(fields.map(show)).as_slice() {
            [] => name,
            kept => format!("{name} ({})", kept.join(", ")),
        }
    }

    fn action(&mut self, automaton: &'a Automaton, state: usize) {
        let mut action = automaton.states[state]
            .action
            .as_deref()
            .unwrap_or_default();
        if let (None, [rest @ .., last]) = (automaton.control, action)
            && last.kind == crate::StmtKind::Goto(0)
        {
            action = rest;
        }
        self.uses = Uses::of(action);
        self.statements(action);
    }

    fn function(&mut self, id: FnId) {
        let routine = &self.model.function(id).routine;
        self.enter_routine(routine);
        let params = self.declarations((0..routine.params).map(LocalId::new));
        self.line("");
        self.line(&format!("fn {}({params})", self.model.function(id).name));
        if routine.returns != TypeId::UNIT {
            self.put(&format!(" -> {}", self.model.types.name(routine.returns)));
        }
        self.block_with_result(&routine.body, &routine.result);
    }

    fn property(&mut self, property: &Property) {
        let (kind, formula) = match &property.claim {
            Claim::Invariant(predicate) => ("invariant", &Formula::Atom(*predicate)),
            Claim::Reachable(predicate) => ("reachable", &Formula::Atom(*predicate)),
            Claim::Ltl(formula) => ("ltl", formula),
            Claim::Ctl(formula) => ("ctl", formula),
            _ => return self.line(&format!("property {};", property.name)),
        };
        self.line(&format!("{kind} {}: ", property.name));
        self.formula(formula);
        self.put(";");
    }

    fn formula(&mut self, formula: &Formula<FnId>) {
        let (prefix, between) = match formula {
            Formula::Atom(predicate) => {
                let routine = &self.model.function(*predicate).routine;
                self.enter_routine(routine);
                return match routine.body.as_slice() {
                    [] => self.expr(&routine.result),
                    body => self.block_with_result(body, &routine.result),
                };
            }
            Formula::And(parts) if parts.is_empty() => ("true", ""),
            Formula::Or(parts) if parts.is_empty() => ("false", ""),
            Formula::Not(_) => ("!", ""),
            Formula::And(_) => ("", " && "),
            Formula::Or(_) => ("", " || "),
            Formula::Implies(..) => ("", " ==> "),
            Formula::Temporal(paths, operator) => {
                let words = match **operator {
                    Temporal::Next(_) => ["next ", "AX ", "EX "],
                    Temporal::Always(_) => ["always ", "AG ", "EG "],
                    Temporal::Eventually(_) => ["eventually ", "AF ", "EF "],
                    Temporal::Until(..) => ["", "A[", "E["],
                };
                let position = paths.map_or(0, |all| 1 + usize::from(all == Quantifier::Exists));
                (words[position], " until ")
            }
        };
        self.put(prefix);
        for (position, part) in formula.children().into_iter().enumerate() {
            self.put(if position == 0 { "" } else { between });
            self.put("(");
            self.formula(part);
            self.put(")");
        }
        self.put(if prefix.ends_with('[') { "]" } else { "" });
    }
}
