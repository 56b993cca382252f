//! Runs of the examples' programs, which must not depend on what is remembered or on the order of the rules.

use std::collections::BTreeSet;

use serde_json::Value;
use soundstep_engine::claims::Tested;
use soundstep_engine::heap::Tm;
use soundstep_engine::machine::{Ending, Lack};
use soundstep_engine::solve::Solver;
use soundstep_harness::Calculus;
use soundstep_notation::Term;

use crate::shuffle::shuffled;
use crate::{Loaded, assert_none, definitions};

/// How many steps of each run are compared.
const STEPS: usize = 25;

/// What the rules say of one configuration, or of a program. `None` is undecided.
type Facts = Vec<Option<String>>;

/// A definition and some programs for it.
struct Trial {
    name: String,
    text: String,
    programs: Vec<String>,
}

/// Each example that stands alone, as it is and with each planted mistake, so that claims fail too.
fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for (path, text) in definitions("../examples/definitions") {
        if text.contains("\nextends ") || !text.contains("\nmachine") {
            continue;
        }
        let cases: Value =
            serde_json::from_slice(&std::fs::read(path.with_extension("json")).unwrap()).unwrap();
        let (list, word) =
            (|it: &Value| it.as_array().unwrap().clone(), |it: &Value| it.as_str().unwrap().to_owned());
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        for mistake in list(&cases["mistakes"]).iter().filter(|it| it.get("claim").is_none()).take(2) {
            let edit = |so_far: String, pair: &Value| so_far.replace(&word(&pair[0]), &word(&pair[1]));
            let text = list(&mistake["replace"]).iter().fold(text.clone(), edit);
            trials.push(Trial {
                name: format!("{name}, {}", mistake["id"]),
                text,
                programs: vec![word(&mistake["witness"])],
            });
        }
        trials.push(Trial {
            name,
            text,
            programs: list(&cases["programs"]).iter().map(|it| word(&it["text"])).collect(),
        });
    }
    trials
}

/// One run, under one way of asking.
struct Run<'a> {
    loaded: &'a Loaded,
    solver: Solver,
    /// Whether every answer is forgotten before each question.
    fresh: bool,
}

impl<'a> Run<'a> {
    fn new(loaded: &'a Loaded, fresh: bool) -> Self {
        Self { loaded, solver: Solver::new(loaded.defined.active(&loaded.rules).unwrap().code), fresh }
    }

    fn start(&mut self, program: &Term) -> Result<Term, Lack> {
        let (program, code) = (self.solver.heap.import(program), self.solver.code);
        self.solver.start(code.machine.as_ref().unwrap(), program, true).map(|it| self.solver.heap.export(it))
    }

    fn enter(&mut self, configuration: &Term) -> Tm {
        if self.fresh {
            self.solver.keep_only([]);
        }
        self.solver.heap.import(configuration)
    }

    /// The facts of a configuration, and the first of its successors.
    fn visit(&mut self, configuration: &Term) -> (Facts, Option<Term>) {
        let (code, definition) = (self.solver.code, self.loaded.defined.definition);
        let (machine, mut facts) = (code.machine.as_ref().unwrap(), Facts::new());
        for (at, claim) in code.model.claims.iter().enumerate().filter(|it| it.1.at.is_some()) {
            let here = self.enter(configuration);
            facts.push(match self.solver.claim_at(at, here) {
                Tested::Vacuous => Some(format!("{} is vacuous", claim.name)),
                Tested::Holds { sampled: false } => Some(format!("{} holds", claim.name)),
                Tested::Broken { .. } => Some(format!("{} is broken", claim.name)),
                Tested::Holds { sampled: true } | Tested::Undecided => None,
            });
        }
        let here = self.enter(configuration);
        facts.push(match self.solver.ending(machine, here) {
            Ok(Ending::Value(_)) => Some("a value".to_owned()),
            Ok(Ending::Error(at)) => Some(format!("error {at}")),
            Err(Lack::Fails) => Some("no end".to_owned()),
            Err(Lack::Undecided) => None,
        });
        let here = self.enter(configuration);
        let steps = self.solver.steps(machine, here);
        let next: Vec<_> = steps.next.iter().map(|it| self.solver.heap.export(it.0)).collect();
        let printed: BTreeSet<_> = next.iter().map(|it| definition.print(it)).collect();
        facts.push((!steps.partial).then(|| format!("steps to {printed:?}")));
        (facts, next.into_iter().next())
    }
}

/// Counts the facts on which two runs agree, and lists those on which they differ.
#[derive(Default)]
struct Comparison {
    agreed: usize,
    broken: usize,
    wrong: Vec<String>,
}

impl Comparison {
    fn follow(&mut self, trial: &Trial, source: &str, mut runs: [Run<'_>; 2]) {
        let Some(Ok(case)) = runs[0].loaded.defined.parse(source) else { return };
        let starts = runs.each_mut().map(|it| it.start(&case.terms[0]));
        let accepted = starts.each_ref().map(|it| match it {
            Err(Lack::Undecided) => None,
            decided => Some(format!("accepted: {}", decided.is_ok())),
        });
        self.compare(trial, source, accepted.map(|it| vec![it]));
        let [Ok(mut configuration), Ok(_)] = starts else { return };
        for _ in 0..STEPS {
            let [(ours, next), (theirs, _)] = runs.each_mut().map(|it| it.visit(&configuration));
            self.compare(trial, source, [ours, theirs]);
            let Some(next) = next else { return };
            configuration = next;
        }
    }

    fn compare(&mut self, trial: &Trial, source: &str, [ours, theirs]: [Facts; 2]) {
        for (ours, theirs) in ours.into_iter().zip(theirs).filter_map(|(a, b)| a.zip(b)) {
            self.broken += usize::from(ours.ends_with("is broken"));
            if ours == theirs {
                self.agreed += 1;
            } else {
                self.wrong.push(format!("{}: {source}\n  {ours}\n  {theirs}", trial.name));
            }
        }
    }

    #[track_caller]
    fn assert_agreed(&self) {
        assert_none(&self.wrong);
        assert!(self.agreed > 2_000 && self.broken > 10, "{} agreed, {} broken", self.agreed, self.broken);
    }
}

#[test]
fn remembered_answers_are_those_of_a_fresh_search() {
    let mut comparison = Comparison::default();
    for trial in trials() {
        let loaded = Loaded::from_text(&trial.text);
        for source in &trial.programs {
            comparison.follow(&trial, source, [Run::new(&loaded, false), Run::new(&loaded, true)]);
        }
    }
    comparison.assert_agreed();
}

#[test]
fn the_order_of_rules_and_premises_changes_no_run() {
    let mut comparison = Comparison::default();
    for (seed, trial) in (0..).zip(trials()) {
        let both = [Loaded::from_text(&trial.text), Loaded::from_text(&shuffled(&trial.text, seed))];
        for source in &trial.programs {
            comparison.follow(&trial, source, both.each_ref().map(|it| Run::new(it, false)));
        }
    }
    comparison.assert_agreed();
}
