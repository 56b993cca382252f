//! A configuration as a person sees it, in a trace or a report.

use serde::{Deserialize, Serialize};

/// One configuration, and the step that led to it. The harness finds what changed by comparing views.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct View {
    /// What the step reduced. At the start it is empty.
    pub redex: String,
    /// What that became. At the start it is the whole term.
    pub result: String,
    /// The stores.
    #[doc(hidden)]
    pub stores: Vec<Table>,
    /// The boxes of the drawing.
    #[doc(hidden)]
    pub nodes: Vec<Node>,
    /// The arrows of the drawing.
    #[doc(hidden)]
    pub edges: Vec<Edge>,
}

/// The whole term of a configuration.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[doc(hidden)]
pub struct Whole {
    /// What stands before the redex or its result, that itself, and what stands after it.
    pub text: [String; 3],
    /// What the typing rules say of it, as a sentence.
    pub typing: Option<String>,
}

impl Whole {
    /// A term of which no part stands out.
    pub fn of(text: String) -> Self {
        Self { text: [text, String::new(), String::new()], typing: None }
    }
}

/// One store, as rows of key and value.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Table {
    /// The paper's name for the store.
    pub name: String,
    /// Its entries. Keys are distinct.
    pub rows: Vec<(String, String)>,
}

/// How a node is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shape {
    /// A box, for an object.
    Record,
    /// A rounded box, for something that lies between objects, or a state of an automaton.
    Round,
    /// A rounded box that stands out, for the current state.
    Current,
}

/// A box in the drawing.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// Names the node to edges. It stays the same from step to step.
    pub id: String,
    /// The title, then any further lines.
    pub lines: Vec<String>,
    /// How it is drawn.
    pub shape: Shape,
}

/// How an edge is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Line {
    /// For a reference or a transition.
    Solid,
    /// For a weaker link, such as delegation.
    Dashed,
}

/// An arrow in the drawing.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edge {
    /// The id of the node that it leaves.
    pub from: String,
    /// The id of the node that it enters. There may be no such node, if a reference dangles.
    pub to: String,
    /// Its label.
    pub label: String,
    /// How it is drawn.
    pub line: Line,
}

impl View {
    /// A step from `redex` to `result`, with no stores yet.
    pub fn new(redex: impl ToString, result: impl ToString) -> Self {
        Self { redex: redex.to_string(), result: result.to_string(), ..Self::default() }
    }

    /// Adds a store.
    pub fn store(&mut self, name: &str, rows: impl IntoIterator<Item = (String, String)>) {
        self.stores.push(Table { name: name.to_owned(), rows: rows.into_iter().collect() });
    }

    /// Adds a box to the drawing.
    pub fn node(&mut self, id: impl ToString, shape: Shape, lines: Vec<String>) {
        self.nodes.push(Node { id: id.to_string(), lines, shape });
    }

    /// Adds an arrow to the drawing.
    pub fn edge(&mut self, from: impl ToString, to: impl ToString, label: impl ToString, line: Line) {
        self.edges.push(Edge { from: from.to_string(), to: to.to_string(), label: label.to_string(), line });
    }
}
