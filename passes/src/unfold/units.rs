//! Unfolds a model one unit at a time, and links the results.

use super::skeleton;
use crate::extract::Extractor;
use mcspec_ir::{
    AutomatonId, Claim, Expectation, Expr, ExprKind, FnId, Model, Mover, NodeMut, Op, Place,
    Property, Root, Shape, Stmt, StmtKind, TypeId, Unfolded, VarId, walk_block_up,
};
use rustc_hash::FxHashMap;

/// What the ids of an extracted unit stand for in the whole model.
struct Origins {
    automata: Vec<AutomatonId>,
    variables: Vec<VarId>,
    functions: Vec<FnId>,
    types: FxHashMap<TypeId, TypeId>,
}

/// Does what [`unfold`](super::unfold) does. `unfold_each` gets a model for each unit that has
/// steps or predicates, and must unfold each; so it can do that in parallel, or find the result in
/// a cache. Such a model holds all that its unfolding depends on, and no places.
pub fn unfold_by_units(model: &Model, unfold_each: &dyn Fn(&[Model]) -> Vec<Unfolded>) -> Unfolded {
    let mut members: Vec<(Vec<AutomatonId>, Vec<FnId>)> =
        vec![Default::default(); model.units.len()];
    for (index, automaton) in model.automata.iter().enumerate() {
        members[automaton.unit.index()]
            .0
            .push(AutomatonId::new(index));
    }
    for predicate in model
        .properties
        .iter()
        .flat_map(Property::predicates_and_probes)
        .chain([model.finished])
    {
        members[model.function(predicate).unit.index()]
            .1
            .push(predicate);
    }
    members.retain(|(automata, predicates)| !(automata.is_empty() && predicates.is_empty()));
    let (units, origins): (Vec<Model>, Vec<Origins>) = members
        .into_iter()
        .map(|(automata, predicates)| extract(model, automata, &predicates))
        .unzip();
    let mut whole = skeleton(model);
    for (piece, origins) in unfold_each(&units).into_iter().zip(origins) {
        link(&mut whole, piece, &origins);
    }
    whole
}

fn extract(model: &Model, automata: Vec<AutomatonId>, predicates: &[FnId]) -> (Model, Origins) {
    let mut extractor = Extractor::new(model);
    automata
        .iter()
        .for_each(|&id| extractor.automaton(model.automaton(id), &Clone::clone));
    for &predicate in predicates {
        let (claim, expect) = (Claim::Invariant(predicate), Expectation::Holds);
        extractor.property(&Property {
            name: String::new(),
            location: None,
            expect,
            claim,
            premises: Vec::new(),
        });
    }
    extractor.copy_functions(&|id| model.function(id).routine.clone());
    extractor.never_finished();
    let types = extractor.original_types();
    let origins = Origins {
        automata,
        variables: extractor.variables.originals,
        functions: extractor.functions.originals,
        types,
    };
    (extractor.model, origins)
}

fn link(whole: &mut Unfolded, piece: Unfolded, origins: &Origins) {
    // A type splits alike wherever it is, so the scalars of the two shapes correspond in order.
    let scalars_of = |shape: &Shape| {
        let mut found = Vec::new();
        shape.variables(&mut found);
        found
    };
    let pairs = piece.shapes.iter().zip(&origins.variables);
    let scalars: FxHashMap<VarId, VarId> = pairs
        .flat_map(|(shape, var)| {
            scalars_of(shape)
                .into_iter()
                .zip(scalars_of(&whole.shapes[var.index()]))
        })
        .collect();
    let relocate = &mut |node: NodeMut<'_>| match node {
        NodeMut::Expr(Expr {
            kind: ExprKind::Var(var),
            ..
        })
        | NodeMut::Stmt(Stmt {
            kind:
                StmtKind::Assign(
                    Place {
                        root: Root::Var(var),
                        ..
                    },
                    _,
                ),
            ..
        }) => *var = scalars[var],
        NodeMut::Expr(Expr {
            kind: ExprKind::Call(callee, _),
            ..
        })
        | NodeMut::Stmt(Stmt {
            kind: StmtKind::Call(callee, _),
            ..
        }) => {
            *callee = origins.functions[callee.index()];
        }
        NodeMut::Expr(Expr {
            kind: ExprKind::Apply(Op::Fits(ty), _),
            ..
        }) => *ty = origins.types[ty],
        _ => {}
    };
    for (mut automaton, origin) in piece.model.automata.into_iter().zip(piece.origins) {
        automaton.states[0]
            .action
            .iter_mut()
            .for_each(|action| walk_block_up(action, relocate));
        whole.model.automata.push(automaton);
        whole.origins.push(Mover {
            automaton: origins.automata[origin.automaton.index()],
            ..origin
        });
    }
    for (mut function, original) in piece.model.functions.into_iter().zip(&origins.functions) {
        // One unit may have inlined a function that another still calls.
        if function.routine != super::no_code() {
            function.routine.walk_up(relocate);
            whole.model.functions[original.index()].routine = function.routine;
        }
    }
}
