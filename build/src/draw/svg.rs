//! A picture as SVG. `layout` places the boxes and routes the arrows; its own writer centres text
//! in a proportional font, which code does not survive, so the writing is done here.

use super::{Figure, Group, fitted};
use crate::codes;
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use mcspec_syntax::Diagnostic;

/// Of one group. Laying out takes time that grows steeply with them.
const MOST_BOXES: usize = 200;
const MOST_ARROWS: usize = 500;
/// With more, nothing is done about arrows that cross.
const MOST_UNTANGLED: usize = 100;
const MOST_LABEL_CHARACTERS: usize = 48;

/// Of 12-pixel monospaced text.
const COLUMN: f64 = 7.3;
const LINE: f64 = 16.0;
const PADDING: f64 = 8.0;
const GAP: f64 = 30.0;
/// Groups stand side by side up to this width.
const SHELF: f64 = 1400.0;

const PREAMBLE: &str = r##"<defs><marker id="head" viewBox="0 0 10 8" refX="10" refY="4" markerWidth="10" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><polygon points="0,0 10,4 0,8" fill="#444444"/></marker></defs>
<rect width="100%" height="100%" fill="#ffffff"/>"##;

/// The drawing of one group.
struct Canvas {
    shapes: String,
    /// Goes over the shapes.
    writing: String,
    /// The corners of all that is drawn.
    low: Point,
    high: Point,
}

pub(super) fn write(title: &str, groups: &[Group]) -> Result<String, Diagnostic> {
    let (mut body, mut next, mut size) = (String::new(), Point::splat(GAP), Point::splat(GAP));
    for group in groups {
        let canvas = Canvas::of(group)?;
        let extent = canvas.high.sub(canvas.low).add(Point::splat(GAP));
        if next.x > GAP && next.x + extent.x > SHELF {
            next = Point::new(GAP, size.y);
        }
        let Point { x, y } = next.sub(canvas.low);
        let Canvas {
            shapes, writing, ..
        } = canvas;
        body += &format!("<g transform=\"translate({x:.1} {y:.1})\">\n{shapes}{writing}</g>\n");
        size = Point::new(size.x.max(next.x + extent.x), size.y.max(next.y + extent.y));
        next.x += extent.x;
    }
    let (width, height, title) = (size.x.ceil(), size.y.ceil(), escaped(&fitted(title)));
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"'DejaVu Sans Mono', monospace\" \
         font-size=\"12\">\n<title>{title}</title>\n{PREAMBLE}\n{body}</svg>"
    ))
}

impl Canvas {
    fn of(group: &Group) -> Result<Canvas, Diagnostic> {
        let (boxes, arrows) = (group.boxes.len(), group.arrows.len());
        if boxes > MOST_BOXES || arrows > MOST_ARROWS {
            let message = format!("{boxes} nodes and {arrows} edges are too many to lay out");
            return Err(Diagnostic::error(codes::TOO_LARGE, message)
                .note(format!(
                    "SVG takes {MOST_BOXES} nodes and {MOST_ARROWS} edges"
                ))
                .help("use `--format dot`, which Graphviz can draw"));
        }
        let mut canvas = Canvas {
            shapes: String::new(),
            writing: String::new(),
            low: Point::splat(f64::INFINITY),
            high: Point::splat(f64::NEG_INFINITY),
        };
        if group.boxes.is_empty() {
            canvas.cover(Point::zero());
            return Ok(canvas);
        }
        // `layout` names a direction by that of the rows.
        let (mut graph, rows) = (
            VisualGraph::new(Orientation::TopToBottom),
            Orientation::LeftToRight,
        );
        graph.dag.set_validate(false);
        let element = |figure| {
            Element::create(
                ShapeKind::new_box(""),
                StyleAttr::simple(),
                rows,
                size(figure),
            )
        };
        let handles = Vec::from_iter(group.boxes.iter().map(|it| graph.add_node(element(it))));
        for (&(from, to), labels) in &group.arrows {
            let mut arrow = Arrow::simple(&one_line(labels));
            // It takes each character to be as wide as the font is large.
            arrow.look.font_size = COLUMN.ceil() as usize;
            graph.add_edge(arrow, handles[from], handles[to]);
        }
        graph.do_it(false, arrows > MOST_UNTANGLED, false, &mut canvas);
        for (figure, handle) in group.boxes.iter().zip(handles) {
            canvas.figure(figure, graph.pos(handle).bbox(false).0);
        }
        if let Some(title) = &group.title {
            canvas.text(
                canvas.low.sub(Point::new(0.0, LINE + PADDING)),
                title,
                "bold",
            );
        }
        Ok(canvas)
    }

    fn cover(&mut self, Point { x, y }: Point) {
        self.low = Point::new(self.low.x.min(x), self.low.y.min(y));
        self.high = Point::new(self.high.x.max(x), self.high.y.max(y));
    }

    fn figure(&mut self, figure: &Figure, corner: Point) {
        let (Point { x, y }, extent, fill) = (corner, size(figure), figure.look.fill());
        self.cover(corner);
        self.cover(corner.add(extent));
        self.shapes += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"5\" \
             fill=\"{fill}\" stroke=\"#444444\"/>\n",
            extent.x, extent.y
        );
        for (row, line) in figure.lines.iter().enumerate() {
            // Viewers do not agree on keeping spaces.
            let indent = line.len() - line.trim_start_matches(' ').len();
            let inset = Point::new(indent as f64 * COLUMN, row as f64 * LINE);
            let weight = if row < figure.heading {
                "bold"
            } else {
                "normal"
            };
            self.text(
                corner.add(inset).add(Point::splat(PADDING)),
                &line[indent..],
                weight,
            );
        }
    }

    fn text(&mut self, corner: Point, text: &str, weight: &str) {
        self.cover(corner);
        self.cover(corner.add(Point::new(width(text), LINE)));
        let (x, y, text) = (corner.x, corner.y + 0.75 * LINE, escaped(text));
        self.writing +=
            &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-weight=\"{weight}\">{text}</text>\n");
    }
}

impl RenderBackend for Canvas {
    fn draw_text(&mut self, middle: Point, text: &str, _: &StyleAttr) {
        if !text.is_empty() {
            self.text(
                middle.sub(Point::new(width(text), LINE).scale(0.5)),
                text,
                "normal",
            );
        }
    }

    /// The path is the start and its control point, then each further point after its own.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (is_reversed, _): (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let mut points = vec![path[0].0, path[0].1];
        for &(control, point) in &path[1..] {
            points.extend([control, point, point.scale(2.0).sub(control)]);
        }
        points.pop();
        if is_reversed {
            points.reverse();
        }
        points.iter().for_each(|&point| self.cover(point));
        let shown = Vec::from_iter(points.iter().map(|it| format!("{:.1} {:.1}", it.x, it.y)));
        self.shapes += &format!(
            "<path d=\"M {} C {}\" fill=\"none\" stroke=\"#444444\" marker-end=\"url(#head)\"/>\n",
            shown[0],
            shown[1..].join(" ")
        );
    }

    // The boxes are drawn afterwards, from their places.
    fn draw_rect(
        &mut self,
        _: Point,
        _: Point,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

fn size(figure: &Figure) -> Point {
    let widest = figure
        .lines
        .iter()
        .map(|line| width(line))
        .fold(COLUMN, f64::max);
    Point::new(widest, figure.lines.len() as f64 * LINE).add(Point::splat(2.0 * PADDING))
}

/// East Asian scripts and pictographs take two columns.
fn width(text: &str) -> f64 {
    let columns = text.chars().map(|c| if c < '\u{2e80}' { 1.0 } else { 2.0 });
    columns.sum::<f64>() * COLUMN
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

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}
