//! Follows every choice that the rules leave open, and merges equal states.
//!
//! A run cannot be forked, so each branch is a new run with a given prefix of choices. Runs go in
//! order of how many of their choices are not the first option: most bugs need only one or two.

mod outline;

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

pub use self::outline::{Outline, Place, Stretch};
use crate::run::{Choice, Choices, Observer, Ran};
use crate::{Rule, Stop, View, Violation};

/// Past the bound on states, runs with at most this many other choices are still tried.
const DETOURS_PAST_THE_BOUND: usize = 2;
/// The most bytes of keys to build. Large states reach this before they reach the bound on states.
const MOST_KEY_BYTES: usize = 256 << 20;
/// The most distinct results to keep.
const MOST_RESULTS: usize = 1_000;

/// Where an exploration stops.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bounds {
    /// The most states in the graph.
    pub states: usize,
    /// The most steps of all runs together.
    pub steps: u64,
    /// Whether the first violation ends it.
    pub stop_at_first: bool,
}

/// A state of the graph.
#[derive(Debug, Clone, PartialEq)]
pub enum State {
    /// One from which the run goes on.
    Running,
    /// The end of a run: an index into [`Exploration::ends`].
    End(usize),
}

/// A step, or all the steps to the end of a run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Transition {
    /// The rule that took it.
    pub rule: Option<&'static Rule>,
    /// The options that it took.
    pub choices: Vec<usize>,
}

/// One way in which runs ended.
#[derive(Debug, Clone, PartialEq)]
pub struct End {
    /// The first run to end so. No other has fewer choices that are not the first option.
    pub ran: Ran,
    /// How many did.
    pub runs: u64,
}

/// Why some runs were not followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    /// The graph was full.
    States,
    /// The steps were spent.
    Steps,
    /// A violation ended the search.
    FirstViolation,
}

/// All that an exploration saw.
#[derive(Debug, Clone, Default)]
pub struct Exploration {
    /// The states and the steps between them. The first node is the start.
    pub graph: DiGraph<State, Transition>,
    /// The distinct results, errors and causes of violation.
    pub ends: Vec<End>,
    /// Whether there were more distinct results than [`ends`](Self::ends) tells apart.
    pub more_results: bool,
    /// Whether the graph reached its bound, and so lacks some states that runs went through.
    pub full: bool,
    /// Runs made.
    pub runs: u64,
    /// The checks that they did not make.
    pub left_out: Vec<crate::run::LeftOut>,
    /// Steps taken by them all.
    pub steps: u64,
    /// Why some runs were not followed, and the number of other choices below which all were.
    pub cut: Option<(Cut, usize)>,
}

/// The choices of one run that have options yet to try.
struct Fork {
    /// The run's choices that were not the first option, as position and option.
    detours: Vec<(usize, usize)>,
    /// The choices after those: the number of options, and the state in which it was made.
    points: Vec<(usize, NodeIndex)>,
}

impl Exploration {
    /// Explores the runs that `run` makes.
    pub fn of<E>(
        bounds: Bounds,
        mut run: impl FnMut(Choices, &mut dyn Observer) -> Result<Ran, E>,
    ) -> Result<Self, E> {
        let mut walk = Walk { bounds, ..Walk::default() };
        let start = walk.found.graph.add_node(State::Running);
        let mut forks = VecDeque::from([walk.follow(Vec::new(), start, &mut run)?]);
        while let Some(Fork { detours, points }) = forks.pop_front() {
            for (position, (options, from)) in (prefix_length(&detours)..).zip(points) {
                for option in 1..options {
                    if let Some(cut) = walk.must_stop(detours.len() + 1) {
                        walk.found.cut = Some((cut, detours.len() + 1));
                        return Ok(walk.found);
                    }
                    let fork = walk.follow([&detours[..], &[(position, option)]].concat(), from, &mut run)?;
                    if !fork.points.is_empty() {
                        forks.push_back(fork);
                    }
                }
            }
        }
        Ok(walk.found)
    }

    /// Whether every run was followed to a result, an error or a violation, or into a cycle.
    pub fn complete(&self) -> bool {
        let settled = |end: &End| matches!(end.ran.end, Ok(()) | Err(Stop::Error(_) | Stop::Violation(_)));
        self.cut.is_none() && self.ends.iter().all(settled)
    }

    /// The first run for each cause of violation.
    pub fn violations(&self) -> impl Iterator<Item = (&Violation, &Ran)> {
        self.ends.iter().filter_map(|end| match &end.ran.end {
            Err(Stop::Violation(violation)) => Some((&**violation, &end.ran)),
            _ => None,
        })
    }

    /// Whether some run comes back to a state that it has been in, and so can go on for ever.
    pub fn cyclic(&self) -> bool {
        // Unlike `is_cyclic_directed`, this does not recurse along a run.
        petgraph::algo::toposort(&self.graph, None).is_err()
    }
}

fn prefix_length(detours: &[(usize, usize)]) -> usize {
    detours.last().map_or(0, |&(position, _)| position + 1)
}

impl Default for Bounds {
    fn default() -> Self {
        Self { states: 200_000, steps: 20_000_000, stop_at_first: false }
    }
}

#[derive(Default)]
struct Walk {
    bounds: Bounds,
    found: Exploration,
    states: FxHashMap<u128, NodeIndex>,
    ends: FxHashMap<u128, usize>,
    key_bytes: usize,
    violated: bool,
    /// Of the run in progress: the choices that were given, and its last state with the choices before it.
    prefix: usize,
    at: (NodeIndex, usize),
    points: Vec<(usize, NodeIndex)>,
    merged: bool,
    /// The rule of a step that has reached no state yet.
    stepping: Option<&'static Rule>,
}

impl Walk {
    fn full(&self) -> bool {
        self.found.graph.node_count() >= self.bounds.states || self.key_bytes >= MOST_KEY_BYTES
    }

    fn must_stop(&self, detours: usize) -> Option<Cut> {
        if self.violated && self.bounds.stop_at_first {
            Some(Cut::FirstViolation)
        } else if self.full() && detours > DETOURS_PAST_THE_BOUND {
            Some(Cut::States)
        } else {
            // A run costs something even if it takes no step.
            (self.found.steps + self.found.runs >= self.bounds.steps).then_some(Cut::Steps)
        }
    }

    fn follow<E>(
        &mut self,
        detours: Vec<(usize, usize)>,
        from: NodeIndex,
        run: &mut impl FnMut(Choices, &mut dyn Observer) -> Result<Ran, E>,
    ) -> Result<Fork, E> {
        let mut given = vec![0; prefix_length(&detours)];
        detours.iter().for_each(|&(position, option)| given[position] = option);
        (self.prefix, self.at, self.merged) = (given.len(), (from, 0), false);
        let ran = run(Choices::Given(given), self)?;
        self.found.runs += 1;
        self.found.steps += ran.steps;
        ran.left_out.iter().for_each(|it| it.add_to(&mut self.found.left_out));
        self.note(&ran.choices);
        if !self.merged {
            self.end(ran);
        }
        self.found.full = self.full();
        if self.full() && detours.len() >= DETOURS_PAST_THE_BOUND {
            // They will not be tried. One is enough to show that the search was cut.
            self.points = self.points.first().copied().into_iter().collect();
        }
        Ok(Fork { detours, points: std::mem::take(&mut self.points) })
    }

    /// Notes the choices past the prefix that are new since the last state.
    fn note(&mut self, choices: &[Choice]) {
        let new = choices.iter().skip(self.prefix + self.points.len());
        self.points.extend(new.map(|choice| (choice.options, self.at.0)));
    }

    fn link(&mut self, to: NodeIndex, rule: Option<&'static Rule>, choices: &[Choice]) {
        let taken = choices.iter().skip(self.at.1).map(|choice| choice.taken).collect();
        self.found.graph.add_edge(self.at.0, to, Transition { rule, choices: taken });
        self.at = (to, choices.len());
    }

    fn end(&mut self, mut ran: Ran) {
        self.violated |= matches!(ran.end, Err(Stop::Violation(_)));
        let mut key = match &ran.end {
            Ok(()) => format!("{:?}", ran.answer),
            Err(Stop::Violation(it)) => format!("{:?}", (it.property, it.rule, it.premise)),
            Err(Stop::Error(error)) => error.kind.to_owned(),
            Err(other) => format!("{other:?}"),
        };
        if ran.end.is_ok() && self.ends.len() >= MOST_RESULTS && !self.ends.contains_key(&digest(&key)) {
            self.found.more_results = true;
            key.clear();
        }
        let index = *self.ends.entry(digest(&key)).or_insert(self.found.ends.len());
        if !self.full() {
            let node = self.found.graph.add_node(State::End(index));
            self.link(node, self.stepping, &ran.choices);
        }
        match self.found.ends.get_mut(index) {
            Some(end) => end.runs += 1,
            None => {
                ran.output = String::new();
                // A run takes the first option once its given choices are spent.
                let given = ran.choices.iter().rposition(|it| it.taken > 0).map_or(0, |last| last + 1);
                ran.choices = ran.choices[..given].to_vec();
                self.found.ends.push(End { ran, runs: 1 });
            }
        }
    }
}

/// Stands for a key. At 128 bits, a collision is far less likely than a fault in the hardware.
fn digest(key: &str) -> u128 {
    let half = |salt: u8| {
        let mut hasher = DefaultHasher::new();
        (salt, key).hash(&mut hasher);
        u128::from(hasher.finish())
    };
    half(0) << 64 | half(1)
}

impl Observer for Walk {
    fn show(&mut self, rule: Option<&'static Rule>, _: &mut dyn FnMut() -> View) -> Result<(), Stop> {
        self.stepping = rule;
        Ok(())
    }

    fn reach(
        &mut self,
        rule: Option<&'static Rule>,
        choices: &[Choice],
        key: &mut dyn FnMut() -> String,
    ) -> Result<(), Stop> {
        self.stepping = None;
        if choices.len() < self.prefix {
            self.at.1 = choices.len();
            return Ok(());
        }
        self.note(choices);
        if self.full() {
            return Ok(());
        }
        let key = key();
        self.key_bytes += key.len();
        let is_start = rule.is_none() && choices.is_empty() && self.states.is_empty();
        let digest = digest(&key);
        let known = self.states.get(&digest).copied();
        if is_start {
            self.states.insert(digest, self.at.0);
            return Ok(());
        }
        let node = known.unwrap_or_else(|| self.found.graph.add_node(State::Running));
        self.states.insert(digest, node);
        self.link(node, rule, choices);
        self.merged = known.is_some();
        if self.merged { Err(Stop::Cut) } else { Ok(()) }
    }

    fn exhaustive(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests;
