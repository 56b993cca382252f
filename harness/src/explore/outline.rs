//! The graph of an exploration at a size that can be read: straight runs are folded, and far states left out.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::{Exploration, State};
use crate::run::{Choice, Choices, Observer};
use crate::view::Whole;
use crate::{Rule, Stop, View};

/// The most states of an outline, and the most ends that it adds beyond them.
const MOST: (usize, usize) = (24, 6);

/// The states of an exploration at which runs begin, part, meet or end. The first is the start.
#[derive(Debug, Clone, Default)]
pub struct Outline {
    /// Those that are nearest the start.
    pub places: Vec<Place>,
    /// The runs between them.
    pub stretches: Vec<Stretch>,
}

/// A node of an outline.
#[derive(Debug, Clone, PartialEq)]
pub enum Place {
    /// A state from which runs go on, with its term if the calculus shows one.
    State(Option<Whole>),
    /// An index into [`Exploration::ends`].
    End(usize),
    /// So many states that are left out.
    Rest(usize),
}

/// Some steps in a row, between which no run parts or joins.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Stretch {
    /// The places that it leaves and enters.
    pub ends: [usize; 2],
    /// The rule of each step.
    pub rules: Vec<&'static Rule>,
    /// The options that it takes.
    pub choices: Vec<usize>,
}

impl Exploration {
    /// The outline of the graph. `run` makes a run again, from which the term of a state is taken.
    pub fn outline(&self, mut run: impl FnMut(Choices, &mut dyn Observer)) -> Outline {
        let (graph, start) = (&self.graph, NodeIndex::new(0));
        let straight = |it| {
            it != start
                && [Incoming, Outgoing].map(|way| graph.edges_directed(it, way).take(2).count()) == [1, 1]
        };
        let mut outline = Outline { places: vec![Place::State(None)], stretches: Vec::new() };
        let (mut known, mut shown) = (FxHashMap::from_iter([(start, 0)]), 1);
        // Each place's state, with the choices and the number of states on the way to it.
        let (mut ways, mut beyond) = (vec![(start, Vec::new(), 0)], Vec::new());
        let mut from = 0;
        while let Some((state, choices, distance)) = ways.get(from).cloned() {
            if outline.places[from] == Place::State(None) {
                let mut finder = Finder { left: distance, ..Finder::default() };
                run(Choices::Given(choices.clone()), &mut finder);
                outline.places[from] = Place::State(finder.term);
            }
            let mut edges: Vec<_> = graph.edges(state).collect();
            edges.reverse();
            for mut edge in edges {
                let (mut stretch, mut length) = (Stretch::default(), 0);
                loop {
                    stretch.rules.extend(edge.weight().rule);
                    stretch.choices.extend(&edge.weight().choices);
                    length += 1;
                    match graph.edges(edge.target()).next().filter(|_| straight(edge.target())) {
                        Some(next) => edge = next,
                        None => break,
                    }
                }
                let (target, new) = (edge.target(), outline.places.len());
                let place =
                    if let State::End(end) = graph[target] { Place::End(end) } else { Place::State(None) };
                let same_end =
                    outline.places.iter().position(|it| matches!(it, Place::End(_)) && *it == place);
                let to = match known.get(&target).copied().or(same_end) {
                    Some(to) => to,
                    None if new < MOST.0 => {
                        outline.places.push(place);
                        ways.push((target, [&choices[..], &stretch.choices].concat(), distance + length));
                        new
                    }
                    None => {
                        beyond.push(from);
                        continue;
                    }
                };
                shown += length - usize::from(known.insert(target, to).is_some());
                outline.stretches.push(Stretch { ends: [from, to], ..stretch });
            }
            from += 1;
        }
        beyond.dedup();
        if !beyond.is_empty() {
            self.add_rest(&mut outline, &beyond, graph.node_count() - shown);
        }
        outline
    }

    /// Adds one place for the states that are left out, and after it the ends that only they lead to.
    fn add_rest(&self, outline: &mut Outline, beyond: &[usize], states: usize) {
        let rest = outline.places.len();
        let mut ends: Vec<usize> =
            (0..self.ends.len()).filter(|&it| !outline.places.contains(&Place::End(it))).collect();
        ends.sort_by_key(|&it| !matches!(self.ends[it].ran.end, Err(Stop::Violation(_))));
        outline.places.push(Place::Rest(states));
        outline.places.extend(ends.into_iter().take(MOST.1).map(Place::End));
        let links =
            beyond.iter().map(|&it| [it, rest]).chain((rest + 1..outline.places.len()).map(|it| [rest, it]));
        outline.stretches.extend(links.map(|ends| Stretch { ends, ..Stretch::default() }));
    }
}

/// Takes the term of the state that comes after so many others, and ends the run there.
#[derive(Default)]
struct Finder {
    left: usize,
    term: Option<Whole>,
}

impl Observer for Finder {
    fn show(&mut self, _: Option<&'static Rule>, view: &mut dyn FnMut() -> View) -> Result<(), Stop> {
        if self.left == 0 {
            self.term = Some(Whole::of(view().result));
        }
        Ok(())
    }

    fn whole(&mut self, _: u64, term: &mut dyn FnMut() -> Whole) {
        if self.left == 0 {
            self.term = Some(term());
        }
    }

    fn reach(
        &mut self,
        _: Option<&'static Rule>,
        _: &[Choice],
        _: &mut dyn FnMut() -> String,
    ) -> Result<(), Stop> {
        self.left = self.left.checked_sub(1).ok_or(Stop::Cut)?;
        Ok(())
    }

    fn exhaustive(&self) -> bool {
        true
    }
}
