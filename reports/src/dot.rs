//! Graphviz graphs of a trace and of an exploration.

use soundstep_harness::trace::Trace;
use soundstep_harness::view::{Line, Shape};

use crate::graph::Graph;
use crate::stepper::Ending;
use crate::text::{count, one_line, shorten};

const HEAD: &str =
    "  node [shape=box, fontname=monospace, fontsize=10];\n  edge [fontname=monospace, fontsize=10];\n";
const MOST_CHARS: usize = 120;

/// A quoted label of these lines, each set flush left.
fn label<T: AsRef<str>>(lines: impl IntoIterator<Item = T>) -> String {
    let escaped = |line: T| {
        let line = shorten(&one_line(line.as_ref()), MOST_CHARS);
        // Graphviz reads entities even in a quoted string.
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;") + "\\l"
    };
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<String>())
}

/// What sets an end apart from other nodes.
fn look(ending: &Ending) -> &'static str {
    if ending.bad { ", peripheries=2, color=red" } else { ", peripheries=2" }
}

/// The steps as a chain, and beside it the drawing of the last configuration.
pub fn trace(trace: &Trace, ending: &Ending) -> String {
    let mut dot = format!("digraph trace {{\n{HEAD}");
    for (at, step) in trace.steps.iter().enumerate() {
        dot += &format!("  s{at} [label={}];\n", label(crate::trace::lines(step)));
        dot += &match trace.steps.get(at + 1).map_or(0, |next| next.skipped) {
            0 => format!("  s{at} -> s{};\n", at + 1),
            gap => format!("  s{at} -> s{} [style=dotted, label={}];\n", at + 1, label([count(gap, "step")])),
        };
    }
    dot += &format!("  s{} [label={}{}];\n", trace.steps.len(), label([&ending.text]), look(ending));
    let last = trace.steps.iter().rev().find_map(|step| step.after.as_ref());
    if let Some(view) = last.map(|it| &it.view).filter(|view| !view.nodes.is_empty()) {
        dot += "  subgraph cluster_last {\n    label=\"last configuration\";\n";
        for node in &view.nodes {
            let style = match node.shape {
                Shape::Record => "solid",
                Shape::Current => "\"rounded,bold\"",
                _ => "rounded",
            };
            dot += &format!("    {} [label={}, style={style}];\n", label([&node.id]), label(&node.lines));
        }
        for edge in &view.edges {
            let [from, to, text] = [&edge.from, &edge.to, &edge.label].map(|it| label([it]));
            let style = if edge.line == Line::Dashed { "dashed" } else { "solid" };
            dot += &format!("    {from} -> {to} [label={text}, style={style}];\n");
        }
        dot += "  }\n";
    }
    dot + "}\n"
}

/// The reduction graph.
pub fn exploration(graph: &Graph) -> String {
    let mut dot = format!("digraph exploration {{\n{HEAD}");
    for (at, node) in graph.nodes.iter().enumerate() {
        dot += &format!("  n{at} [label={}{}];\n", label(&node.lines), node.ending.as_ref().map_or("", look));
    }
    for ([from, to], text) in &graph.edges {
        let style = text.as_ref().map_or("style=dotted".to_owned(), |it| format!("label={}", label(it)));
        dot += &format!("  n{from} -> n{to} [{style}];\n");
    }
    dot + "}\n"
}
