//! Theorem 1: the big-step semantics repeats a finished run, with the same input and choices.

use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;
use soundstep_calculi::mungo::errata::T2;
use soundstep_calculi::mungo::semantics::big_step::{self, Evaluation};
use soundstep_calculi::mungo::semantics::small_step::Machine;
use soundstep_calculi::mungo::semantics::{Event, Halt, Runtime, Value, World};
use soundstep_harness::run::{Choices, Plan};
use soundstep_harness::{Limit, Run, Stop, Violation};

use super::Equivalence;

/// What `input()` may give in a search, which has no input.
const MADE_UP_LINES: &[&str] = &["", "a"];
/// The lines are kept for the second run.
const INPUT: Limit = Limit::new(256 << 20, "bytes of input");
/// How far a run that `explore` would merge is followed in search of its end.
const STEPS_AHEAD: u64 = 2_000;

/// A trace, as its length and a hash, so that a long run needs no more memory than a short one.
#[derive(Clone, Default)]
struct Digest {
    events: u64,
    hash: DefaultHasher,
}

impl Digest {
    fn add(&mut self, event: &Event) {
        self.events += 1;
        event.hash(&mut self.hash);
    }
}

/// What the small-step run took from the world and gave to it.
#[derive(Clone, Default)]
pub(super) struct Transcript {
    kept: bool,
    choices: Vec<usize>,
    lines: Vec<Rc<str>>,
    input_bytes: usize,
    trace: Digest,
    depth: usize,
}

impl Transcript {
    /// An empty transcript, which stays so unless it is `kept`.
    pub(super) fn new(kept: bool) -> Self {
        Self { kept, ..Self::default() }
    }

    /// Records how deep the evaluation context is.
    pub(super) fn note_depth(&mut self, depth: usize) {
        self.depth = self.depth.max(depth);
    }

    /// Whether the big-step evaluator could not repeat the run.
    pub(super) fn too_deep(&self) -> bool {
        self.depth > big_step::MOST_DEPTH
    }

    /// Tells apart the runs that took different things from the world.
    pub(super) fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one((&self.choices, &self.lines))
    }
}

/// The world of one small step.
pub(super) struct Live<'a, 'r> {
    run: &'a mut Run<'r>,
    transcript: &'a mut Transcript,
    /// What the step added to the trace.
    pub(super) event: Option<Event>,
}

impl<'a, 'r> Live<'a, 'r> {
    pub(super) fn new(run: &'a mut Run<'r>, transcript: &'a mut Transcript) -> Self {
        Self { run, transcript, event: None }
    }
}

impl World for Live<'_, '_> {
    fn choose(&mut self, options: usize) -> usize {
        let taken = self.run.choose(options);
        if options > 1 && self.transcript.kept {
            self.transcript.choices.push(taken);
        }
        taken
    }

    fn read(&mut self) -> Result<Option<Rc<str>>, Halt> {
        let line: Option<Rc<str>> = self.run.read_line(MADE_UP_LINES).map_err(Halt::Stop)?.map(Rc::from);
        if let Some(line) = line.as_ref().filter(|_| self.transcript.kept) {
            self.transcript.input_bytes += line.len() + 2 * size_of::<Rc<str>>();
            INPUT.allow(self.transcript.input_bytes)?;
            self.transcript.lines.push(line.clone());
        }
        Ok(line)
    }

    fn emit(&mut self, event: Event) {
        if self.transcript.kept {
            self.transcript.trace.add(&event);
        }
        self.event = Some(event);
    }
}

/// The world of the big-step run.
struct Replay<'a> {
    choices: std::slice::Iter<'a, usize>,
    lines: std::slice::Iter<'a, Rc<str>>,
    trace: Digest,
}

impl World for Replay<'_> {
    fn choose(&mut self, options: usize) -> usize {
        if options > 1 { self.choices.next().map_or(0, |taken| taken % options) } else { 0 }
    }

    fn read(&mut self) -> Result<Option<Rc<str>>, Halt> {
        Ok(self.lines.next().cloned())
    }

    fn emit(&mut self, event: Event) {
        self.trace.add(&event);
    }
}

/// Compares the run that ended in `machine` with `value`, after `steps` steps, with the big-step one.
pub(super) fn check(
    machine: &Machine<'_>,
    value: &Value,
    transcript: &Transcript,
    steps: u64,
) -> Result<(), Stop> {
    let Runtime { tables, rules, .. } = machine.runtime;
    if transcript.too_deep() {
        return Ok(());
    }
    rules.tested(&Equivalence);
    let mut world = Replay {
        choices: transcript.choices.iter(),
        lines: transcript.lines.iter(),
        trace: Digest::default(),
    };
    // Each rule stands for a step, or for one of the at most two base values that a step uses.
    let fuel = steps.saturating_mul(3).saturating_add(1);
    let difference = match big_step::evaluate(tables, rules, machine.frame.member, fuel, &mut world) {
        Ok(big) => difference(machine, value, &big).or_else(|| {
            let (small, big) = (&transcript.trace, &world.trace);
            let counts = || format!("has another trace, of {} items against {}", big.events, small.events);
            (small.events != big.events || small.hash.finish() != big.hash.finish()).then(counts)
        }),
        Err(Halt::Stuck(why)) => Some(format!("has no derivation: {why}")),
        Err(Halt::EndOfInput(_)) => Some("reads more input".to_owned()),
        Err(Halt::Stop(Stop::OutOfFuel)) => Some("goes on for longer".to_owned()),
        Err(Halt::Stop(stop)) => return Err(stop),
    };
    let Some(how) = difference else { return Ok(()) };
    let doubt =
        if rules.as_printed(&T2) { " (T2 may be a slip of the OCR text, and not of the thesis)" } else { "" };
    Err(Violation::new(&Equivalence, format!("the small-step run ends, but the big-step one {how}{doubt}"))
        .into())
}

/// Whether the theorem fails once the run is finished by the first options, or else by random ones.
/// It is `None` if neither way comes to an end soon.
///
/// It speaks of a whole run. So two runs that meet in one state may yet differ on it.
pub(super) fn fails_ahead(machine: &Machine<'_>, transcript: &Transcript, steps: u64) -> Option<bool> {
    let finish = |choices| {
        let (mut machine, mut transcript) = (machine.clone(), transcript.clone());
        let mut run = Run::new(machine.runtime.rules, Plan { choices, ..Plan::new(STEPS_AHEAD) });
        for _ in 0..STEPS_AHEAD {
            while machine.descend() {}
            transcript.note_depth(machine.context.len());
            if let Some(value) = machine.result() {
                return Some(check(&machine, value, &transcript, steps + STEPS_AHEAD));
            }
            machine.step(&mut Live::new(&mut run, &mut transcript)).ok()?;
        }
        None
    };
    let verdict = [Choices::Given(Vec::new()), Choices::Random(steps)].into_iter().find_map(finish);
    verdict.map(|verdict| matches!(verdict, Err(Stop::Violation(_))))
}

fn difference(machine: &Machine<'_>, value: &Value, big: &Evaluation) -> Option<String> {
    let (runtime, small) = (&machine.runtime, &machine.runtime.heap);
    if (value, &machine.frame.params) != (&big.value, &big.params) {
        return Some(format!("gives {} and not {value}, or other parameters", big.value));
    }
    if small.objects.len() != big.heap.objects.len() {
        return Some(format!("makes {} objects and not {}", big.heap.objects.len(), small.objects.len()));
    }
    if let Some(((location, ours), (_, theirs))) =
        small.objects.iter().zip(big.heap.objects.iter()).find(|(a, b)| a != b)
    {
        return Some(format!("leaves {location} at {} and not {}", runtime.show(theirs), runtime.show(ours)));
    }
    let (((location, field), ours), (_, theirs)) =
        small.fields.iter().zip(big.heap.fields.iter()).find(|(a, b)| a != b)?;
    Some(format!("leaves {location}.{} as {theirs:.40} and not {ours:.40}", runtime.tables.text(field.0)))
}
