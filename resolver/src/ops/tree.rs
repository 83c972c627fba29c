use crate::context::Context;
use crate::error::{Result, fail, with_nearest};
use crate::graph::{Graph, Node};
use crate::manifest::DependencyKind;
use crate::source::Source;
use crate::{Events, Request, codes};
use mcspec_syntax::{Diagnostic, Sources};
use std::collections::HashSet;

#[derive(Clone, Debug, Default)]
pub struct TreeOptions {
    pub depth: Option<usize>,
    /// Shows what depends on this package instead.
    pub invert: Option<String>,
}

struct Drawing<'a> {
    graph: &'a Graph,
    options: &'a TreeOptions,
    expanded: HashSet<&'a str>,
    lines: Vec<String>,
}

/// The dependencies of the selected packages, drawn as cargo does.
pub fn tree(
    request: &Request,
    options: &TreeOptions,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<String> {
    Context::run(request, sources, events, |context, workspace| {
        let (graph, mut tops) = context.resolve_and_select(workspace)?;
        if let Some(name) = &options.invert {
            if !graph.nodes.contains_key(name) {
                let error =
                    Diagnostic::error(codes::USAGE, format!("nothing here depends on `{name}`"));
                return fail(with_nearest(
                    error,
                    name,
                    graph.nodes.keys().map(String::as_str),
                ));
            }
            tops = vec![name.clone()];
        }
        let draw = |top: &String| {
            let (expanded, lines) = Default::default();
            let mut drawing = Drawing {
                graph: &graph,
                options,
                expanded,
                lines,
            };
            drawing.draw(&graph.nodes[top], "", "", 0);
            drawing.lines.join("\n")
        };
        Ok(tops.iter().map(draw).collect::<Vec<_>>().join("\n\n"))
    })
}

impl<'a> Drawing<'a> {
    fn draw(&mut self, node: &'a Node, branch: &str, indent: &str, depth: usize) {
        let normal = self.neighbours(node, DependencyKind::Normal);
        let mut dev = self.neighbours(node, DependencyKind::Dev);
        if depth > 0 && self.options.invert.is_none() {
            dev.clear();
        }
        let deeper =
            self.options.depth.is_none_or(|most| depth < most) && normal.len() + dev.len() > 0;
        let repeated = deeper && !self.expanded.insert(&node.spec.name);
        let place = match node.source {
            Source::Registry(_) => String::new(),
            _ => format!(" ({})", node.place()),
        };
        let mark = if repeated { " (*)" } else { "" };
        self.lines.push(format!(
            "{branch}{} v{}{place}{mark}",
            node.spec.name, node.spec.version
        ));
        if deeper && !repeated {
            self.draw_all(&normal, indent, depth + 1);
            if !dev.is_empty() {
                self.lines.push(format!("{indent}[dev-dependencies]"));
                self.draw_all(&dev, indent, depth + 1);
            }
        }
    }

    fn draw_all(&mut self, nodes: &[&'a Node], indent: &str, depth: usize) {
        for (number, node) in nodes.iter().enumerate() {
            let (branch, below) = if number + 1 == nodes.len() {
                ("└── ", "    ")
            } else {
                ("├── ", "│   ")
            };
            self.draw(
                node,
                &format!("{indent}{branch}"),
                &format!("{indent}{below}"),
                depth,
            );
        }
    }

    fn neighbours(&self, node: &Node, kind: DependencyKind) -> Vec<&'a Node> {
        let depends = |from: &Node, to: &Node| {
            from.edges
                .iter()
                .any(|edge| edge.dependency.kind == kind && edge.target.name == to.spec.name)
        };
        let linked = |other: &&Node| match self.options.invert {
            Some(_) => depends(other, node),
            None => depends(node, other),
        };
        self.graph.nodes.values().filter(linked).collect()
    }
}
