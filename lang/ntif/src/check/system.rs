//! Parallel composition: which instances there are, and which of them meet at each gate.

use super::Checker;
use crate::ast::{self, Behaviour, Ident, TAU};
use crate::codes;
use crate::report::plural;
use crate::typed::{Instance, Offer, Port, Process, Rendezvous, Site, System};
use crate::types::{self, join};
use mcspec_ir::module::TypeExpr;
use mcspec_syntax::{Diagnostic, Span};
use std::collections::{BTreeMap, BTreeSet};

const MAX_RENDEZVOUS: usize = 10_000;

/// A part of the system.
#[derive(Default)]
struct Part {
    gates: BTreeSet<String>,
    /// By port: the groups of instances that can communicate there.
    visible: BTreeMap<usize, Vec<Vec<usize>>>,
}

impl Checker<'_> {
    pub(super) fn system(&mut self, file: &ast::File, processes: Vec<Process>) -> Option<System> {
        let Some(((span, behaviour), others)) = file.systems.split_first() else {
            let last = file.processes.last().map(|process| &process.name);
            let example = last.map_or("P", |name| &name.name);
            let at = self
                .report
                .at(last.map_or(Span::default(), |name| name.span));
            let error = Diagnostic::error(codes::NO_SYSTEM, "the file has no `system`")
                .label(at, "nothing says which processes run")
                .help(format!("add `system {example} end system`"));
            self.report.add(error);
            return None;
        };
        for (other, _) in others {
            let error = Diagnostic::error(codes::DUPLICATE, "a file has one `system`")
                .label(self.report.at(*other), "a second one")
                .label(self.report.at(*span), "the first");
            self.report.add(error);
        }
        let mut system = System {
            processes,
            instances: Vec::new(),
            ports: vec![Port {
                gate: TAU.into(),
                types: Vec::new(),
            }],
            rendezvous: Vec::new(),
            span: *span,
        };
        self.instantiate(behaviour, &mut system);
        if self.report.errors > 0 {
            return None;
        }
        number_namesakes(&mut system);
        self.assign_ports(&mut system);
        let whole = self.compose(behaviour, &mut system, &mut 0)?;
        for (port, groups) in whole.visible {
            system
                .rendezvous
                .extend(groups.into_iter().map(|parties| Rendezvous {
                    port,
                    parties,
                    is_hidden: false,
                }));
        }
        Some(system)
    }

    fn instantiate(&mut self, behaviour: &Behaviour, system: &mut System) {
        let (name, gates, args) = match behaviour {
            Behaviour::Instance {
                process,
                gates,
                args,
            } => (process, gates, args),
            Behaviour::Hide(_, inner) => return self.instantiate(inner, system),
            Behaviour::Parallel(sides, _) => {
                return sides.iter().for_each(|side| self.instantiate(side, system));
            }
        };
        let names = || system.processes.iter().map(|it| it.name.name.as_str());
        let Some(index) = names().position(|own| own == name.name) else {
            return self.report.unknown("process", name, names());
        };
        let process = &system.processes[index];
        let gates = gates.as_ref().unwrap_or(&process.gates);
        let counts = [
            ("gate", process.gates.len(), gates.len()),
            ("argument", process.params, args.len()),
        ];
        for (noun, takes, given) in counts.into_iter().filter(|it| it.1 != it.2) {
            let message = format!(
                "`{name}` takes {}, but is given {given}",
                plural(takes, noun)
            );
            let error = Diagnostic::error(codes::ARITY, message)
                .label(self.report.at(name.span), "")
                .label(self.report.at(process.name.span), "declared here");
            self.report.add(error);
        }
        for (actual, formal) in gates.iter().zip(&process.gates) {
            if actual.name == TAU && formal.name != TAU {
                self.refuse_tau(actual);
            }
        }
        let args = args.iter().zip(&process.variables[..process.params]);
        system.instances.push(Instance {
            name: name.name.clone(),
            process: index,
            gates: gates.iter().map(|gate| gate.name.clone()).collect(),
            args: args
                .map(|(arg, param)| self.expect(arg, &param.ty))
                .collect(),
            ports: Vec::new(),
            span: name.span,
        });
    }

    fn assign_ports(&mut self, system: &mut System) {
        let mut by_gate = BTreeMap::from([(TAU.to_owned(), vec![0])]);
        let mut sites = Vec::new();
        for (index, instance) in system.instances.iter_mut().enumerate() {
            let own = &system.processes[instance.process].sites;
            instance.ports = vec![0; own.len()];
            sites.extend(own.iter().enumerate().map(|(at, site)| (index, at, site)));
        }
        // A bare `None` could be of several ports, so comes when all are known.
        let is_open = |offer: &Offer| crate::tables::closed(offer.ty()) != *offer.ty();
        sites.sort_by_key(|(.., site)| site.offers.iter().any(is_open));
        for (index, at, site) in sites {
            let instance = &mut system.instances[index];
            let gate = site.gate.map_or(TAU, |gate| &instance.gates[gate]);
            let (ports, known) = (
                &mut system.ports,
                by_gate.entry(gate.to_owned()).or_default(),
            );
            let found = known
                .iter()
                .find_map(|&it| Some((it, joined(&ports[it], site)?)));
            let (port, types) = found.unwrap_or_else(|| {
                let (gate, types) = (gate.to_owned(), Vec::new());
                known.push(ports.len());
                ports.push(Port { gate, types });
                (
                    ports.len() - 1,
                    site.offers.iter().map(Offer::ty).cloned().collect(),
                )
            });
            for (ty, offer) in types.iter().zip(&site.offers) {
                self.tables.require_same_lengths(ty, offer.ty(), site.span);
            }
            (ports[port].types, instance.ports[at]) = (types, port);
        }
    }

    /// `next` is the first instance of the behaviour. What is hidden goes to the system at once.
    fn compose(&mut self, of: &Behaviour, system: &mut System, next: &mut usize) -> Option<Part> {
        match of {
            Behaviour::Instance { .. } => {
                let (index, instance) = (*next, &system.instances[*next]);
                *next += 1;
                let ports = instance.ports.iter();
                Some(Part {
                    gates: instance.gates.iter().cloned().collect(),
                    visible: ports.map(|&port| (port, vec![vec![index]])).collect(),
                })
            }
            Behaviour::Hide(gates, inner) => {
                let mut part = self.compose(inner, system, next)?;
                self.check_gates(gates, &[&part], "no process here has this gate");
                let is_hidden = |name: &str| gates.iter().any(|gate| gate.name == name);
                part.gates.retain(|gate| !is_hidden(gate));
                let ports = &system.ports;
                let hidden = part
                    .visible
                    .extract_if(.., |&it, _| is_hidden(&ports[it].gate));
                for (port, groups) in hidden {
                    system
                        .rendezvous
                        .extend(groups.into_iter().map(|parties| Rendezvous {
                            port,
                            parties,
                            is_hidden: true,
                        }));
                }
                Some(part)
            }
            Behaviour::Parallel(sides, shared) => {
                let left = self.compose(&sides[0], system, next)?;
                let right = self.compose(&sides[1], system, next)?;
                let listed = shared.as_deref().unwrap_or_default();
                let label = "one side does not have this gate, so it blocks the other for ever";
                self.check_gates(listed, &[&left, &right], label);
                self.compare_ports(listed, [&left, &right], system);
                let is_shared = |port: usize| match shared {
                    Some(gates) => gates.iter().any(|it| it.name == system.ports[port].gate),
                    None => port != 0,
                };
                let part = side_by_side(left, right, is_shared);
                if part.is_none() {
                    let message = format!("processes can meet in over {MAX_RENDEZVOUS} ways");
                    self.report
                        .error(codes::TOO_LARGE, message, system.span, "");
                }
                part
            }
        }
    }

    fn check_gates(&mut self, gates: &[Ident], parts: &[&Part], label: &str) {
        for gate in gates {
            if gate.name == TAU {
                self.refuse_tau(gate);
            } else if !parts.iter().all(|part| part.gates.contains(&gate.name)) {
                let message = format!("the gate `{gate}` is never passed here");
                let at = self.report.at(gate.span);
                let warning = Diagnostic::warning(codes::IDLE_GATE, message).label(at, label);
                let known = parts.iter().flat_map(|part| &part.gates);
                let close = mcspec_syntax::nearest(&gate.name, known.map(String::as_str));
                self.report.add(match close {
                    Some(it) => warning.suggest(format!("did you mean `{it}`?"), at, it),
                    None => warning,
                });
            }
        }
    }

    /// Warns of a shared gate where the two sides never offer values of the same types.
    fn compare_ports(&mut self, gates: &[Ident], sides: [&Part; 2], system: &System) {
        for gate in gates {
            let [left, right] = sides.map(|side| {
                let ports = side.visible.keys().copied();
                Vec::from_iter(ports.filter(|&it| system.ports[it].gate == gate.name))
            });
            if let (Some(&a), Some(&b)) = (left.first(), right.first())
                && !left.iter().any(|port| right.contains(port))
            {
                let [a, b] = [a, b].map(|port| TypeExpr::Tuple(system.ports[port].types.clone()));
                let [a, b] = [&a, &b].map(types::show);
                let message = format!("the two sides never meet at `{gate}`");
                let label = format!("one offers `{a}`, and the other `{b}`");
                let warning = Diagnostic::warning(codes::IDLE_GATE, message)
                    .label(self.report.at(gate.span), label)
                    .note("offers meet only if they have as many values, of the same types");
                self.report.add(warning);
            }
        }
    }

    fn refuse_tau(&mut self, gate: &Ident) {
        let (message, label) = ("`tau` is internal", "it cannot be shared, hidden or passed");
        self.report
            .error(codes::MISMATCH, message, gate.span, label);
    }
}

/// The types of a port once it takes in the site too.
fn joined(port: &Port, site: &Site) -> Option<Vec<TypeExpr>> {
    let pairs = port.types.iter().zip(&site.offers);
    let types = pairs.map(|(ty, offer)| join(ty, offer.ty()));
    (port.types.len() == site.offers.len()).then(|| types.collect())?
}

/// `None` if there are too many groups.
fn side_by_side(left: Part, mut right: Part, is_shared: impl Fn(usize) -> bool) -> Option<Part> {
    let mut whole = Part::default();
    for (port, mut ours) in left.visible {
        let theirs = right.visible.remove(&port).unwrap_or_default();
        if !is_shared(port) {
            ours.extend(theirs);
        } else if ours.len() * theirs.len() <= MAX_RENDEZVOUS {
            let with_each =
                |ours: Vec<usize>| theirs.iter().map(move |it| [&ours[..], it].concat());
            ours = ours.into_iter().flat_map(with_each).collect();
        } else {
            return None;
        }
        whole.visible.insert(port, ours);
    }
    let rest = right.visible.into_iter().filter(|it| !is_shared(it.0));
    whole.visible.extend(rest);
    whole.gates = left.gates.into_iter().chain(right.gates).collect();
    let count: usize = whole.visible.values().map(Vec::len).sum();
    (count <= 10 * MAX_RENDEZVOUS).then_some(whole)
}

fn number_namesakes(system: &mut System) {
    let mut counts = vec![(0, 0); system.processes.len()];
    system
        .instances
        .iter()
        .for_each(|it| counts[it.process].0 += 1);
    for instance in &mut system.instances {
        let (all, so_far) = &mut counts[instance.process];
        *so_far += 1;
        if *all > 1 {
            instance.name += &format!("#{so_far}");
        }
    }
}
