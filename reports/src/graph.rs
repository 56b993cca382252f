//! The outline of an exploration, with words on its nodes and edges, and as a page.

use minijinja::context;
use soundstep_harness::explore::{Outline, Place, Stretch};
use soundstep_harness::view::{Line, Shape, Whole};
use soundstep_harness::{Catalogue, View};

use crate::text::{bare, count, one_line, shorten};
use crate::trace::Heading;
use crate::{Ending, Error, drawing, templates};

/// The characters of a line of a node, and the most lines.
const BOX: (usize, usize) = (32, 4);
/// How many characters before its redex a long term keeps.
const LEAD: usize = 12;

/// An outline in words.
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    /// The nodes that each edge joins, and its label. One with no label stands for runs that are left out.
    pub(crate) edges: Vec<([usize; 2], Option<Vec<String>>)>,
}

pub(crate) struct Node {
    pub lines: Vec<String>,
    /// How runs end here, if they do.
    pub ending: Option<Ending>,
}

/// The text in a few short lines.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in one_line(text).split_whitespace() {
        let full = lines.len() == BOX.1;
        match lines.last_mut().filter(|it| full || it.chars().count() + word.chars().count() < BOX.0) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|it| shorten(it, BOX.0)).collect()
}

/// A term, or if it is long the part that starts just before its redex.
fn around(term: &Whole) -> String {
    let [before, focus, after] =
        term.text.each_ref().map(|it| it.split_whitespace().collect::<Vec<_>>().join(" "));
    let whole = term.text.concat();
    match before.char_indices().rev().nth(LEAD) {
        Some((at, _)) if !focus.is_empty() && before.len() + focus.len() + after.len() > BOX.0 * BOX.1 => {
            format!("…{} {focus}{}", &before[at..], term.text[2])
        }
        _ => whole,
    }
}

fn label(stretch: &Stretch, catalogue: &Catalogue) -> Vec<String> {
    let names = |rules: &[_]| rules.iter().map(|&it| catalogue.id(it)).collect::<Vec<_>>();
    let mut lines = match &stretch.rules[..] {
        [first, between @ .., last] if between.len() > 1 => {
            vec![
                catalogue.id(*first),
                format!("… {} …", count(between.len() as u64, "step")),
                catalogue.id(*last),
            ]
        }
        few => names(few),
    };
    let choices: Vec<_> = stretch.choices.iter().map(usize::to_string).collect();
    lines.extend((!choices.is_empty()).then(|| shorten(&format!("option {}", choices.join(",")), BOX.0 / 2)));
    lines.extend((stretch.others > 0).then(|| format!("or {}", count(stretch.others as u64, "other way"))));
    lines
}

impl Graph {
    /// `endings` has one entry for each of the exploration's ends.
    pub fn new(outline: &Outline, catalogue: &Catalogue, endings: &[Ending]) -> Self {
        let node = |(at, place): (usize, &Place)| match place {
            Place::State(Some(term)) => Node { lines: wrapped(&around(term)), ending: None },
            Place::State(None) => {
                Node { lines: vec![if at == 0 { "start" } else { "a state" }.to_owned()], ending: None }
            }
            Place::Rest(states) => Node { lines: vec![count(*states as u64, "more state")], ending: None },
            Place::End(end) => {
                let text = bare(&endings[*end].text);
                Node { lines: wrapped(&text), ending: Some(endings[*end].clone()) }
            }
        };
        let edge = |it: &Stretch| {
            let left_out = it.ends.iter().any(|&at| matches!(outline.places[at], Place::Rest(_)));
            (it.ends, (!left_out).then(|| label(it, catalogue)))
        };
        let edges = outline.stretches.iter().map(edge).collect();
        Self { nodes: outline.places.iter().enumerate().map(node).collect(), edges }
    }

    /// The graph as one HTML file, under the exploration's verdict.
    pub fn html(&self, verdict: &Ending, heading: &Heading<'_>) -> Result<String, Error> {
        let (mut view, mut bad) = (View::default(), Vec::new());
        for (at, node) in self.nodes.iter().enumerate() {
            view.node(
                at,
                if node.ending.is_some() { Shape::Current } else { Shape::Record },
                node.lines.clone(),
            );
            bad.extend(node.ending.as_ref().filter(|it| it.bad).map(|_| at.to_string()));
        }
        for ([from, to], label) in &self.edges {
            let line = if label.is_some() { Line::Solid } else { Line::Dashed };
            view.edge(from, to, label.as_deref().unwrap_or_default().join("\n"), line);
        }
        let endings: Vec<_> = self.nodes.iter().filter_map(|it| it.ending.as_ref()).collect();
        let graph = drawing::downward(&view, &|id| bad.iter().any(|it| it == id));
        templates::render("explore.html", context! { heading, verdict, endings, graph })
    }
}
