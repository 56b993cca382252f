//! A run as a list of steps, each with its rule, its redex and what it changed in the stores.
//!
//! The program runs twice: once to learn its length, and once to record its first and last steps.
//! So a long run builds no text for the steps that are left out, and the bad step is always there.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::run::{Observer, Ran};
use crate::view::Table;
use crate::{Catalogue, Rule, Stop, View};

/// The most characters of one term or value.
const MOST_CHARS: usize = 2_000;
/// The most rows of one store, changes of one step, or lines that one step printed.
const MOST_ROWS: usize = 200;
/// The most boxes in one drawing.
const MOST_NODES: usize = 24;
/// The most bytes of configurations that one trace looks at. It bounds both time and memory.
const MOST_BYTES: usize = 128 << 20;

/// The recorded steps of one run.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    /// The start, and then the steps in order. [`Step::skipped`] marks the gap, if there is one.
    pub steps: Vec<Step>,
}

/// One step, or the start.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Step {
    /// Its number. The start is 0.
    pub step: u64,
    /// The rule that took it.
    pub rule: Option<String>,
    /// What it reduced.
    pub redex: String,
    /// What that became.
    pub result: String,
    /// What it changed in the stores.
    pub changes: Vec<Change>,
    /// How many further changes it made.
    #[serde(skip_serializing_if = "is_zero")]
    pub more_changes: u64,
    /// The choices that it made, each as the option taken and the number of options.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<(usize, usize)>,
    /// The lines that it printed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub output: Vec<String>,
    /// How many steps just before it are left out.
    #[serde(skip_serializing_if = "is_zero")]
    pub skipped: u64,
    /// The stores and the drawing that it left, if it changed them or follows a gap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<Snapshot>,
    /// The stores and the drawing that it started from, if it follows a gap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<Snapshot>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// One entry of a store that a step added, replaced or removed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change {
    /// The store's name.
    pub store: String,
    /// The entry's key.
    pub key: String,
    /// Its value before the step, unless the step added it.
    pub before: Option<String>,
    /// Its value after the step, unless the step removed it.
    pub after: Option<String>,
}

/// The stores and the drawing of a configuration, cut down to a size that a page can show.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    /// What is kept. Its redex and result are empty.
    pub view: View,
    /// How many rows and boxes are left out.
    pub hidden: usize,
}

/// How much of a run to record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Extent {
    /// The most steps. Of a longer run, half are from its start and half from its end.
    pub steps: usize,
    /// Whether to keep a [`Snapshot`] of each configuration.
    pub snapshots: bool,
}

impl Trace {
    /// Records the run that `run` makes. It is called twice, and must do the same both times.
    pub fn record<E>(
        catalogue: &Catalogue,
        extent: Extent,
        mut run: impl FnMut(&mut dyn Observer) -> Result<Ran, E>,
    ) -> Result<(Self, Ran), E> {
        let mut survey = Survey::default();
        run(&mut survey)?;
        // Of these, one is the start, and the last must be there too.
        let kept = extent.steps.min(MOST_BYTES / survey.largest.max(1)).saturating_add(1).max(2) as u64;
        let head = kept.div_ceil(2);
        let mut recorder = Recorder {
            catalogue,
            snapshots: extent.snapshots,
            gap: head..survey.shown.saturating_sub(kept - head).max(head),
            shown: 0,
            seen: (0, 0),
            next: Step::default(),
            last: View::default(),
            trace: Self::default(),
        };
        let ran = run(&mut recorder)?;
        Ok((recorder.trace, ran))
    }
}

/// Counts the configurations of a run, and weighs a few of them.
#[derive(Default)]
struct Survey {
    shown: u64,
    largest: usize,
}

impl Observer for Survey {
    fn show(&mut self, _: Option<&'static Rule>, view: &mut dyn FnMut() -> View) -> Result<(), Stop> {
        self.shown += 1;
        if self.shown.is_power_of_two() {
            self.largest = self.largest.max(weight(&view()));
        }
        Ok(())
    }
}

fn weight(view: &View) -> usize {
    let rows = view.stores.iter().flat_map(|store| &store.rows);
    let rows: usize = rows.map(|(key, value)| key.len() + value.len() + size_of::<[String; 2]>()).sum();
    view.redex.len() + view.result.len() + rows + (view.nodes.len() + view.edges.len()) * 128
}

struct Recorder<'a> {
    catalogue: &'a Catalogue,
    snapshots: bool,
    /// The configurations that are left out.
    gap: std::ops::Range<u64>,
    shown: u64,
    /// The choices and the bytes of output that earlier steps account for.
    seen: (usize, usize),
    next: Step,
    last: View,
    trace: Trace,
}

impl Observer for Recorder<'_> {
    fn progress(&mut self, so_far: &Ran) {
        let (choices, output) =
            std::mem::replace(&mut self.seen, (so_far.choices.len(), so_far.output.len()));
        if !self.gap.contains(&self.shown) {
            self.next.step = so_far.steps;
            let made = so_far.choices[choices..].iter().take(MOST_ROWS);
            self.next.choices = made.map(|choice| (choice.taken, choice.options)).collect();
            self.next.output = so_far.output[output..].lines().take(MOST_ROWS).map(clip).collect();
        }
    }

    fn show(&mut self, rule: Option<&'static Rule>, view: &mut dyn FnMut() -> View) -> Result<(), Stop> {
        let index = self.shown;
        self.shown += 1;
        if self.gap.contains(&index) {
            if index + 1 == self.gap.end {
                self.last = view();
            }
            return Ok(());
        }
        let (view, mut step) = (view(), std::mem::take(&mut self.next));
        step.rule = rule.map(|rule| self.catalogue.id(rule));
        (step.redex, step.result) = (clip(&view.redex), clip(&view.result));
        let mut changed = changes(&self.last, &view);
        step.changes = changed.by_ref().take(MOST_ROWS).map(Change::clipped).collect();
        step.more_changes = changed.count() as u64;
        if index == self.gap.end {
            step.skipped = self.gap.end - self.gap.start;
        }
        if self.snapshots {
            step.before = (step.skipped > 0).then(|| Snapshot::of(&self.last));
            let same =
                step.changes.is_empty() && (&view.nodes, &view.edges) == (&self.last.nodes, &self.last.edges);
            step.after = (!same || step.skipped > 0).then(|| Snapshot::of(&view));
        }
        self.last = view;
        self.trace.steps.push(step);
        Ok(())
    }
}

/// A store, a key, and the values before and after.
type Difference<'a> = (&'a str, &'a str, Option<&'a str>, Option<&'a str>);

fn entries(view: &View) -> impl Iterator<Item = ((&str, &str), &str)> {
    view.stores
        .iter()
        .flat_map(|store| store.rows.iter().map(|(key, value)| ((&*store.name, &**key), &**value)))
}

fn changes<'a>(before: &'a View, after: &'a View) -> impl Iterator<Item = Difference<'a>> + use<'a> {
    let mut old: FxHashMap<_, _> = entries(before).collect();
    let mut found: Vec<_> = entries(after)
        .map(|(at, value)| (at.0, at.1, old.remove(&at), Some(value)))
        .filter(|(_, _, before, after)| before != after)
        .collect();
    let removed = entries(before).filter(|(at, _)| old.contains_key(at));
    found.extend(removed.map(|(at, value)| (at.0, at.1, Some(value), None)));
    found.into_iter()
}

impl Change {
    fn clipped((store, key, before, after): Difference<'_>) -> Self {
        Self { store: store.to_owned(), key: clip(key), before: before.map(clip), after: after.map(clip) }
    }
}

fn clip(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARS) {
        Some((end, _)) => format!("{}… ({} more bytes)", &text[..end], text.len() - end),
        None => text.to_owned(),
    }
}

fn last<T>(items: &[T], most: usize) -> &[T] {
    &items[items.len().saturating_sub(most)..]
}

impl Snapshot {
    /// Keeps the last rows and boxes, which in a store that grows are the newest.
    fn of(whole: &View) -> Self {
        let mut view = View::default();
        for store in &whole.stores {
            let rows = last(&store.rows, MOST_ROWS).iter().map(|(key, value)| (clip(key), clip(value)));
            view.stores.push(Table { name: store.name.clone(), rows: rows.collect() });
        }
        let (dropped, kept) = whole.nodes.split_at(whole.nodes.len().saturating_sub(MOST_NODES));
        for node in kept {
            view.node(
                &node.id,
                node.shape,
                node.lines.iter().take(MOST_NODES).map(|line| clip(line)).collect(),
            );
        }
        // An arrow to a box that is left out would look like a dangling reference.
        let dropped: FxHashSet<_> = dropped.iter().map(|node| &node.id).collect();
        let edges =
            whole.edges.iter().filter(|edge| !dropped.contains(&edge.from) && !dropped.contains(&edge.to));
        edges.take(MOST_ROWS).for_each(|edge| view.edge(&edge.from, &edge.to, clip(&edge.label), edge.line));
        let size = |view: &View| view.nodes.len() + view.stores.iter().map(|it| it.rows.len()).sum::<usize>();
        Self { hidden: size(whole) - size(&view), view }
    }
}

#[cfg(test)]
mod tests;
