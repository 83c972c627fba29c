//! A picture in the language of Graphviz.

use super::{Group, fitted};

pub(super) fn write(title: &str, groups: &[Group]) -> String {
    let mut lines = vec![
        format!("digraph \"{}\" {{", escaped(&fitted(title))),
        "  graph [fontname=\"monospace\"];".to_owned(),
        "  node [shape=box, style=\"rounded,filled\", fontname=\"monospace\"];".to_owned(),
        "  edge [fontname=\"monospace\"];".to_owned(),
    ];
    let mut first = 0;
    for (number, group) in groups.iter().enumerate() {
        let margin = if group.title.is_some() { "    " } else { "  " };
        if let Some(title) = &group.title {
            lines.push(format!("  subgraph cluster_{number} {{"));
            lines.push(format!("{margin}label=\"{}\";", escaped(title)));
        }
        for (id, figure) in (first..).zip(&group.boxes) {
            let (label, fill) = (label(&figure.lines), figure.look.fill());
            lines.push(format!(
                "{margin}n{id} [label=\"{label}\", fillcolor=\"{fill}\"];"
            ));
        }
        for ((from, to), labels) in &group.arrows {
            let arrow = format!("{margin}n{} -> n{}", first + from, first + to);
            lines.push(match labels.as_slice() {
                [] => format!("{arrow};"),
                _ => format!("{arrow} [label=\"{}\"];", label(labels)),
            });
        }
        lines.extend(group.title.as_ref().map(|_| "  }".to_owned()));
        first += group.boxes.len();
    }
    lines.join("\n") + "\n}"
}

/// Flush left.
fn label(lines: &[String]) -> String {
    lines.iter().map(|line| escaped(line) + "\\l").collect()
}

/// Graphviz reads entities in plain labels too.
fn escaped(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"");
    let mut parts = text.split('&');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        let is_entity = part.starts_with(|c: char| c.is_alphabetic() || c == '#');
        text + if is_entity { "&amp;" } else { "&" } + part
    })
}
