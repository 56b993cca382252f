//! Drawings of a configuration before and after a step, as shapes for the SVG template.
//!
//! The two share one layout, so that the only things that differ are those that the step changed.

mod layout;

use serde::Serialize;
use soundstep_harness::View;
use soundstep_harness::view::{Edge, Line, Shape};

use self::layout::{Layout, Link, Point};
use crate::text::{one_line, shorten};

/// The template sets a monospaced font of 12 pixels.
const CHAR_WIDTH: f64 = 7.3;
const LINE_HEIGHT: f64 = 16.0;
const PADDING: f64 = 8.0;
const MOST_CHARS: usize = 36;
/// A drawing of this width fits a phone. A wider one is turned, if that makes it narrower.
const COMFORTABLE_WIDTH: f64 = 320.0;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Drawing {
    width: i32,
    height: i32,
    boxes: Vec<Boxed>,
    arrows: Vec<Arrow>,
    /// The same facts in words, for a screen reader.
    description: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
struct Boxed {
    x: i32,
    y: i32,
    width: i32,
    height: i32,
    round: bool,
    current: bool,
    /// An arrow points here, but the configuration has no such thing.
    missing: bool,
    changed: bool,
    /// A violation names it.
    offending: bool,
    /// Each line, and whether the step changed it.
    lines: Vec<(String, bool)>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
struct Arrow {
    path: String,
    /// Its lines.
    label: Vec<String>,
    x: i32,
    y: i32,
    dashed: bool,
    changed: bool,
}

/// Whether the box with this id is to be marked.
type Offending<'a> = &'a dyn Fn(&str) -> bool;

/// What one box says in one configuration.
#[derive(PartialEq)]
struct Content {
    lines: Vec<String>,
    shape: Option<Shape>,
}

fn content(view: &View, id: &str) -> Option<Content> {
    let node = view.nodes.iter().find(|node| node.id == id);
    let mut lines = match node {
        Some(node) => node.lines.clone(),
        None if view.edges.iter().any(|edge| edge.to == id || edge.from == id) => {
            vec![id.to_owned(), "(missing)".to_owned()]
        }
        None => return None,
    };
    lines.extend(
        view.edges.iter().filter(|it| it.from == id && it.to == id).map(|it| format!("↻ {}", it.label)),
    );
    Some(Content { lines, shape: node.map(|node| node.shape) })
}

fn label(text: &str) -> String {
    shorten(&one_line(text), MOST_CHARS)
}

fn width(text: &str) -> f64 {
    label(text).chars().count() as f64 * CHAR_WIDTH
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}

/// Everything that is in either configuration, and its place.
struct Scene<'a> {
    ids: Vec<&'a str>,
    contents: Vec<[Option<Content>; 2]>,
    sizes: Vec<Point>,
    edges: Vec<&'a Edge>,
    layout: Layout,
    /// Whether the layers go down the page, and not across it.
    turned: bool,
}

fn turn(point: Point, turned: bool) -> Point {
    if turned { [point[1], point[0]] } else { point }
}

impl<'a> Scene<'a> {
    /// With `downward`, the layers go down the page however wide that makes it.
    fn of(views: [&'a View; 2], downward: bool) -> Self {
        let edges = || views.iter().flat_map(|view| &view.edges);
        let nodes = views.iter().flat_map(|view| &view.nodes).map(|node| &*node.id);
        let ids = distinct(nodes.chain(edges().flat_map(|edge| [&*edge.from, &*edge.to])));
        let edges = distinct(edges().filter(|edge| edge.from != edge.to));
        let contents: Vec<_> = ids.iter().map(|id| views.map(|view| content(view, id))).collect();
        let size = |both: &[Option<Content>; 2]| {
            let lines = || both.iter().flatten().map(|it| &it.lines);
            let widest = lines().flatten().map(|line| width(line)).fold(CHAR_WIDTH, f64::max);
            let count = lines().map(Vec::len).fold(1, usize::max);
            [widest + 2.0 * PADDING, count as f64 * LINE_HEIGHT + PADDING + 4.0]
        };
        let sizes: Vec<_> = contents.iter().map(size).collect();
        let place = |turned| {
            let index = |id: &str| ids.iter().position(|other| *other == id).unwrap_or_default();
            let link = |edge: &&Edge| Link {
                from: index(&edge.from),
                to: index(&edge.to),
                label: turn(
                    [
                        edge.label.lines().map(width).fold(0.0, f64::max),
                        edge.label.lines().count().max(1) as f64 * LINE_HEIGHT - 6.0,
                    ],
                    turned,
                ),
            };
            let boxes: Vec<_> = sizes.iter().map(|&size| turn(size, turned)).collect();
            Layout::of(&boxes, &edges.iter().map(link).collect::<Vec<_>>())
        };
        let (across, down) = (place(false), place(true));
        let turned = downward || across.size[0] > down.size[1].max(COMFORTABLE_WIDTH);
        Self { ids, contents, sizes, edges, layout: if turned { down } else { across }, turned }
    }

    fn pixel(&self, point: Point) -> [i32; 2] {
        turn(point, self.turned).map(|it| (it + PADDING).round() as i32)
    }

    /// Straight through each layer, and curved from one to the next.
    fn path(&self, points: &[Point]) -> String {
        let at = |point: Point| self.pixel(point).map(|it| it.to_string()).join(" ");
        let mut path = format!("M{}", at(points[0]));
        for (index, pair) in points.windows(2).enumerate() {
            let (from, to, middle) = (pair[0], pair[1], f64::midpoint(pair[0][0], pair[1][0]));
            if index % 2 == 1 {
                path += &format!("C{} {} {}", at([middle, from[1]]), at([middle, to[1]]), at(to));
            } else if at(from) != at(to) {
                path += &format!("L{}", at(to));
            }
        }
        path
    }

    fn draw(&self, views: [&View; 2], side: usize, offending: Offending<'_>) -> Drawing {
        let mut words = Vec::new();
        let mut boxes = Vec::new();
        for (index, both) in self.contents.iter().enumerate() {
            let (Some(content), other) = (&both[side], &both[1 - side]) else { continue };
            let ([x, y], [width, height]) =
                (self.pixel(self.layout.centres[index]), self.sizes[index].map(|it| it as i32));
            let changed = |line| other.as_ref().is_some_and(|other| !other.lines.contains(line));
            let current = content.shape == Some(Shape::Current);
            words.push(format!("{}{}", content.lines.join(", "), if current { " (current)" } else { "" }));
            boxes.push(Boxed {
                x: x - width / 2,
                y: y - height / 2,
                width,
                height,
                round: content.shape.is_some_and(|shape| shape != Shape::Record),
                current,
                missing: content.shape.is_none(),
                changed: both[0] != both[1],
                offending: offending(self.ids[index]),
                lines: content.lines.iter().map(|line| (label(line), changed(line))).collect(),
            });
        }
        let title = |id: &str| {
            let content = self.ids.iter().zip(&self.contents).find(|(other, _)| **other == id);
            content.and_then(|(_, both)| both[side].as_ref()?.lines.first().cloned()).unwrap_or_default()
        };
        let mut arrows = Vec::new();
        for (edge, route) in self.edges.iter().zip(&self.layout.routes) {
            if views[side].edges.contains(edge) {
                words.push(format!("{} from {} to {}", edge.label, title(&edge.from), title(&edge.to)));
                let [x, y] = self.pixel(route.label);
                let (dashed, changed) = (edge.line == Line::Dashed, !views[1 - side].edges.contains(edge));
                arrows.push(Arrow {
                    path: self.path(&route.points),
                    label: edge.label.lines().map(label).collect(),
                    x,
                    y,
                    dashed,
                    changed,
                });
            }
        }
        let [width, height] = self.pixel(self.layout.size.map(|it| it + PADDING));
        Drawing { width, height, boxes, arrows, description: one_line(&words.join("; ")) }
    }
}

/// The drawings before and after a step. There is one if the step changed nothing in it, and none if it is empty.
pub(crate) fn around(before: &View, after: &View, offending: Offending<'_>) -> Vec<Drawing> {
    let (views, same) = ([before, after], (&before.nodes, &before.edges) == (&after.nodes, &after.edges));
    let scene = Scene::of(views, false);
    let sides = (usize::from(same)..2).filter(|_| !scene.ids.is_empty());
    sides.map(|side| scene.draw(views, side, &|id| side == 1 && offending(id))).collect()
}

/// One graph, which runs down the page.
pub(crate) fn downward(view: &View, offending: Offending<'_>) -> Drawing {
    Scene::of([view; 2], true).draw([view; 2], 1, offending)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_stays_put_and_a_dangling_arrow_shows_what_is_missing() {
        let mut before = View::default();
        before.node("a", Shape::Record, vec!["a".into(), "n = 1".into()]);
        let mut after = View::default();
        after.node("a", Shape::Record, vec!["a".into(), "n = 2".into()]);
        after.edge("a", "b", "next", Line::Solid);
        let [old, new] = <[Drawing; 2]>::try_from(around(&before, &after, &|_| false)).unwrap();
        assert_eq!((old.boxes[0].x, old.boxes[0].y), (new.boxes[0].x, new.boxes[0].y));
        assert_eq!(new.boxes[0].lines, [("a".to_owned(), false), ("n = 2".to_owned(), true)]);
        assert_eq!((old.boxes.len(), old.arrows.len()), (1, 0));
        assert!(new.boxes[1].missing && new.arrows[0].changed);
        assert_eq!(new.description, "a, n = 2; b, (missing); next from a to b");
        assert!(around(&View::default(), &View::default(), &|_| false).is_empty());
        let [once] = <[Drawing; 1]>::try_from(around(&after, &after, &|id| id == "a")).unwrap();
        assert_eq!((once.boxes[0].offending, once.boxes[1].offending), (true, false));
    }
}
