//! A picture as SVG. `layout` places the boxes and routes the arrows; its own writer centres text
//! in a proportional font, which code does not survive, so the writing is done here.

use super::outline::{bends, outline};
use super::{Figure, Group, fitted};
use crate::codes;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use mcspec_syntax::Diagnostic;

/// Of one group. Laying out takes time that grows steeply with them.
const MOST_BOXES: usize = 200;
const MOST_ARROWS: usize = 500;
/// With many bends, less is done to make the arrows neat.
const MOST_UNCROSSED: usize = 500;
const MOST_STRAIGHTENED: usize = 1_500;
const MOST_BENDS: usize = 10_000;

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
    /// The middle and the width of each label so far.
    labels: Vec<(Point, f64)>,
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
            let sizes = format!("{MOST_BOXES} nodes and {MOST_ARROWS} edges");
            return Err(too_large(format!(
                "SVG takes {sizes}, and this has {boxes} and {arrows}"
            )));
        }
        let mut canvas = Canvas {
            shapes: String::new(),
            writing: String::new(),
            labels: Vec::new(),
            low: Point::splat(f64::INFINITY),
            high: Point::splat(f64::NEG_INFINITY),
        };
        if group.boxes.is_empty() {
            canvas.cover(Point::zero());
            return Ok(canvas);
        }
        let (bends, (mut graph, handles)) = (bends(group), outline(group));
        if bends > MOST_BENDS {
            return Err(too_large("the graph is too tangled to lay out".into()));
        }
        let (leave_crossings, leave_bends) = (bends > MOST_UNCROSSED, bends > MOST_STRAIGHTENED);
        graph.do_it(false, leave_crossings, leave_bends, &mut canvas);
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
    /// Straightening an arrow may push its label onto another.
    fn draw_text(&mut self, mut middle: Point, text: &str, _: &StyleAttr) {
        if text.is_empty() {
            return;
        }
        let width = width(text);
        while self.labels.iter().any(|(other, own)| {
            (other.x - middle.x).abs() < (own + width) / 2.0
                && (other.y - middle.y).abs() < LINE - 1.0
        }) {
            middle.y += LINE;
        }
        self.labels.push((middle, width));
        self.text(
            middle.sub(Point::new(width, LINE).scale(0.5)),
            text,
            "normal",
        );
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

fn too_large(message: String) -> Diagnostic {
    Diagnostic::error(codes::TOO_LARGE, message).help("use `--format dot`, which Graphviz can draw")
}

pub(super) fn size(figure: &Figure) -> Point {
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

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}
