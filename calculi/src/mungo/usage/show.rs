//! States as text and as drawings.

use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use soundstep_harness::text::Names;

use super::{Edge, Form, Point, Shape, Side, State, Usages};
use crate::mungo::print::Printer;

impl Usages {
    /// The state as a closed usage, spelled as in the source.
    pub fn show(&self, state: State, names: &Names) -> String {
        let mut printer = Printer::line(names, None);
        self.write_state(state, &mut printer);
        printer.finish()
    }

    /// What a usage allows next, as the end of a sentence.
    pub fn allowed(&self, state: State, names: &Names) -> String {
        let mut methods = Vec::new();
        self.parts(state, &mut |_, part| {
            if let Form::Branch(point) = self.form(part) {
                methods.extend(self.arms(point).iter().map(|&(method, _)| method));
            }
        });
        methods.dedup();
        let mut printer = Printer::line(names, None);
        for (index, method) in methods.iter().enumerate() {
            printer.put(if index == 0 { "allows " } else { ", " }).name(method.0).put("()");
        }
        match (methods.is_empty(), self.choices(state).is_empty()) {
            (true, true) => printer.put("allows no method"),
            (true, false) => printer.put("allows no method, as no `if` resolved its choice"),
            (false, _) => &mut printer,
        };
        printer.finish()
    }

    fn write_state(&self, state: State, out: &mut Printer<'_>) {
        let written = || Point(0).until(Point(self.states.len() as u32)).find(|&it| self.state(it) == state);
        match self.form(state) {
            _ if out.full() => {}
            Form::End => _ = out.put("end"),
            Form::Par([left, right], next) => {
                for (mark, part) in [("(", left), (" | ", right), (").", next)] {
                    self.write_state(part, out.put(mark));
                }
            }
            _ => written().into_iter().for_each(|point| self.write_point(point, point, out)),
        }
    }

    /// Writes the usage at `point`. A variable bound before `start` is written as its `rec`.
    fn write_point(&self, point: Point, start: Point, out: &mut Printer<'_>) {
        match *self.shape(point) {
            _ if out.full() => {}
            Shape::End => _ = out.put("end"),
            Shape::Var(_, Some(binder)) if binder < start => self.write_point(binder, binder, out),
            Shape::Var(name, _) => _ = out.name(name.0),
            Shape::Rec(name, body) => self.write_point(body, start, out.put("rec ").name(name.0).put(".")),
            Shape::Branch(ref arms) => {
                let mut arms = arms.clone();
                arms.sort_unstable_by_key(|&(_, next)| next);
                for (index, &(method, next)) in arms.iter().enumerate() {
                    self.write_point(
                        next,
                        start,
                        out.put(if index == 0 { "{" } else { " " }).name(method.0).put("; "),
                    );
                }
                out.put("}");
            }
            Shape::Choice([yes, no]) => {
                self.write_point(yes, start, out.put("<"));
                self.write_point(no, start, out.put(", "));
                out.put(">");
            }
            Shape::Par { sides: [left, right], next, .. } => {
                for (mark, part) in [("(", left), (" | ", right), (").", next)] {
                    self.write_point(part, start, out.put(mark));
                }
            }
        }
    }

    /// The automaton from `start`, up to about `most` states. The sides of a parallel are drawn
    /// apart, each with an `end` of its own, so a node also holds the turns that lead into its side.
    pub fn drawing(&self, start: State, most: usize) -> DiGraph<(super::Path, State), Edge> {
        let mut graph = DiGraph::new();
        let mut known = FxHashMap::default();
        known.insert((super::Path::new(), start), graph.add_node((super::Path::new(), start)));
        let mut next = 0;
        while let Some(from) = graph.node_indices().nth(next).filter(|_| graph.node_count() < most) {
            next += 1;
            let (path, state) = graph[from].clone();
            let edges: Vec<_> = match self.form(state) {
                Form::Branch(point) => self
                    .arms(point)
                    .iter()
                    .take(most)
                    .map(|&(name, to)| (Edge::Method(name), self.state(to)))
                    .collect(),
                Form::Choice([yes, no]) => vec![(Edge::Select(true), yes), (Edge::Select(false), no)],
                Form::Par([left, right], next) => {
                    vec![(Edge::Side(Side::Left), left), (Edge::Side(Side::Right), right), (Edge::Join, next)]
                }
                Form::End | Form::Dead => Vec::new(),
            };
            for (edge, to) in edges {
                let mut node = (path.clone(), to);
                if let Edge::Side(side) = edge {
                    node.0.push(side);
                }
                let to = *known.entry(node.clone()).or_insert_with(|| graph.add_node(node));
                graph.add_edge(from, to, edge);
            }
        }
        graph
    }
}
