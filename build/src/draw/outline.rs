//! Hands the boxes and arrows of a group to `layout`.

use super::Group;
use layout::adt::dag::NodeHandle;
use layout::core::base::Orientation;
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use std::cmp::Reverse;
use std::collections::BTreeSet;

const MOST_LABEL_CHARACTERS: usize = 48;
/// `layout` takes each character to be as wide as the font is large.
const LABEL_COLUMN: usize = 8;

/// What there is to place, and the handle of each box.
pub(super) fn outline(group: &Group) -> (VisualGraph, Vec<NodeHandle>) {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    // A box has the direction of its row.
    let (look, row) = (StyleAttr::simple(), Orientation::LeftToRight);
    let element = |size: Point| Element::create(ShapeKind::new_box(""), look.clone(), row, size);
    let sizes = group.boxes.iter().map(super::svg::size);
    let handles = Vec::from_iter(sizes.map(|size| graph.add_node(element(size))));
    for (upper, lower, arrow) in downward(group) {
        graph.add_edge(arrow, handles[upper], handles[lower]);
    }
    (graph, handles)
}

/// An arrow has one in each row that it passes.
pub(super) fn bends(group: &Group) -> usize {
    let (mut graph, handles) = outline(group);
    graph.to_valid_dag();
    graph.split_text_edges();
    graph.dag.recompute_node_ranks();
    let row = |figure: usize| graph.dag.level(handles[figure]);
    let ends = group.arrows.keys();
    ends.map(|&(from, to)| row(from).abs_diff(row(to))).sum()
}

/// The arrows from top to bottom, with those that would close a cycle turned round.
///
/// `layout` looks for cycles by walking every path below each new arrow, which takes exponential
/// time. In this order there is nothing below yet.
fn downward(group: &Group) -> Vec<(usize, usize, Arrow)> {
    let mut lower_ones = vec![Vec::new(); group.boxes.len()];
    let mut arrows = Vec::new();
    for (&(from, to), labels) in &group.arrows {
        let mut arrow = Arrow::simple(&one_line(labels));
        arrow.look.font_size = LABEL_COLUMN;
        let (upper, lower, arrow) = match from != to && below(&lower_ones, to).contains(&from) {
            true => (to, from, arrow.reverse()),
            false => (from, to, arrow),
        };
        lower_ones[upper].push(lower);
        arrows.push((upper, lower, arrow));
    }
    arrows.sort_by_cached_key(|(upper, ..)| Reverse(below(&lower_ones, *upper).len()));
    arrows
}

/// With the box itself.
fn below(lower_ones: &[Vec<usize>], top: usize) -> BTreeSet<usize> {
    let (mut seen, mut open) = (BTreeSet::new(), vec![top]);
    while let Some(figure) = open.pop() {
        if seen.insert(figure) {
            open.extend(&lower_ones[figure]);
        }
    }
    seen
}

fn one_line(labels: &[String]) -> String {
    let mut line = String::new();
    for (shown, label) in labels.iter().enumerate() {
        if shown > 0 && line.len() + label.len() > MOST_LABEL_CHARACTERS {
            return format!("{line} and {} more", labels.len() - shown);
        }
        line += &format!("{}{label}", if shown == 0 { "" } else { ", " });
    }
    line
}
