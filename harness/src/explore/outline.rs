//! The graph of an exploration at a size that can be read: straight runs are folded, and far states left out.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Exploration, State};
use crate::run::{Choice, Choices, Observer};
use crate::view::Whole;
use crate::{Rule, Stop, View};

/// The most states of an outline, the most of them in one row, and the most ends.
const MOST_STATES: usize = 24;
const MOST_ABREAST: usize = 3;
const MOST_ENDS: usize = 5;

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
    /// How many other stretches join the same two places.
    pub others: usize,
}

/// How a place of the outline was first reached.
#[derive(Clone, Default)]
struct Way {
    state: NodeIndex,
    choices: Vec<usize>,
    /// How many states come before it, and how many places.
    distance: usize,
    row: usize,
}

impl Exploration {
    /// The outline of the graph. `run` makes a run again, from which the term of a state is taken.
    pub fn outline(&self, mut run: impl FnMut(Choices, &mut dyn Observer)) -> Outline {
        let mut outline = Outline { places: vec![Place::State(None)], stretches: Vec::new() };
        let (mut known, mut shown) = (FxHashMap::from_iter([(NodeIndex::new(0), 0)]), 1);
        let (mut ways, mut beyond, doomed) = (vec![Way::default()], Vec::new(), self.doomed());
        let mut from = 0;
        while let Some(way) = ways.get(from).cloned() {
            if outline.places[from] == Place::State(None) {
                let mut finder = Finder { left: way.distance, term: None };
                run(Choices::Given(way.choices.clone()), &mut finder);
                outline.places[from] = Place::State(finder.term);
            }
            let mut onward = self.onward(way.state);
            // The first run is kept, and then those that can end in a violation.
            onward.get_mut(1..).unwrap_or_default().sort_by_key(|it| !doomed.contains(&it.1));
            for (stretch, state, length) in onward {
                let place = if let State::End(end) = self.graph[state] {
                    Place::End(end)
                } else {
                    Place::State(None)
                };
                let is_end = |it: &Place| matches!(it, Place::End(_));
                let abreast =
                    ways.iter().zip(&outline.places).filter(|it| it.0.row == way.row + 1 && !is_end(it.1));
                let ends = outline.places.iter().filter(|it| is_end(it)).count();
                let room = match is_end(&place) {
                    true => ends < MOST_ENDS || doomed.contains(&state) && ends < 2 * MOST_ENDS,
                    false => ways.len() - ends < MOST_STATES && abreast.count() < MOST_ABREAST,
                };
                let same_end = outline.places.iter().position(|it| is_end(it) && *it == place);
                let Some(to) = known.get(&state).copied().or(same_end).or(room.then_some(ways.len())) else {
                    beyond.push(from);
                    continue;
                };
                if to == ways.len() {
                    let choices = [&way.choices[..], &stretch.choices].concat();
                    ways.push(Way { state, choices, distance: way.distance + length, row: way.row + 1 });
                    outline.places.push(place);
                }
                shown += length - usize::from(known.insert(state, to).is_some());
                match outline.stretches.iter_mut().find(|it| it.ends == [from, to]) {
                    Some(twin) => twin.others += 1,
                    None => outline.stretches.push(Stretch { ends: [from, to], ..stretch }),
                }
            }
            from += 1;
        }
        beyond.dedup();
        if !beyond.is_empty() {
            self.add_rest(&mut outline, &beyond, self.graph.node_count() - shown);
        }
        outline
    }

    /// Each straight run from a state, in the order in which they were found, with its last state and its length.
    fn onward(&self, state: NodeIndex) -> Vec<(Stretch, NodeIndex, usize)> {
        let degree = |state, way| self.graph.edges_directed(state, way).take(2).count();
        let straight =
            |it: NodeIndex| it.index() > 0 && degree(it, Incoming) == 1 && degree(it, Outgoing) == 1;
        let runs = self.graph.edges(state).map(|first| {
            let edges = std::iter::successors(Some(first), |it| {
                self.graph.edges(it.target()).next().filter(|_| straight(it.target()))
            });
            edges.fold((Stretch::default(), state, 0), |(mut stretch, _, length), edge| {
                stretch.rules.extend(edge.weight().rule);
                stretch.choices.extend(&edge.weight().choices);
                (stretch, edge.target(), length + 1)
            })
        });
        let mut runs: Vec<_> = runs.collect();
        runs.reverse();
        runs
    }

    fn is_violation(&self, end: usize) -> bool {
        matches!(self.ends[end].ran.end, Err(Stop::Violation(_)))
    }

    /// The states from which some run ends in a violation.
    fn doomed(&self) -> FxHashSet<NodeIndex> {
        let states = self.graph.node_indices();
        let mut pending: Vec<_> = states
            .filter(|&it| matches!(self.graph[it], State::End(end) if self.is_violation(end)))
            .collect();
        let mut doomed = FxHashSet::default();
        while let Some(state) = pending.pop() {
            if doomed.insert(state) {
                pending.extend(self.graph.neighbors_directed(state, Incoming));
            }
        }
        doomed
    }

    /// Adds one place for the states that are left out, and after it the ends that only they lead to.
    fn add_rest(&self, outline: &mut Outline, beyond: &[usize], states: usize) {
        let rest = outline.places.len();
        let mut ends: Vec<usize> =
            (0..self.ends.len()).filter(|&it| !outline.places.contains(&Place::End(it))).collect();
        ends.sort_by_key(|&it| !self.is_violation(it));
        outline.places.push(Place::Rest(states));
        outline.places.extend(ends.into_iter().take(MOST_ENDS).map(Place::End));
        let links =
            beyond.iter().map(|&it| [it, rest]).chain((rest + 1..outline.places.len()).map(|it| [rest, it]));
        outline.stretches.extend(links.map(|ends| Stretch { ends, ..Stretch::default() }));
    }
}

/// Takes the term of the state that comes after so many others, and ends the run there.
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
