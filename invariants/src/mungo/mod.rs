//! The theorems of Mungo with parallel usages, checked along a small-step run.

mod configuration;
mod contexts;
mod equivalence;
mod features;
mod lanes;
mod trace;
mod view;

use std::rc::Rc;

use soundstep_calculi::mungo::semantics::small_step::{Layer, Machine, Term};
use soundstep_calculi::mungo::semantics::{Event, Halt, Value};
use soundstep_calculi::mungo::syntax::{Call, Kind, MethodName};
use soundstep_calculi::mungo::typing::rules as typing;
use soundstep_calculi::mungo::usage::State;
use soundstep_calculi::mungo::{Derivation, Mungo, Program, Tables};
use soundstep_harness::{
    Answer, Catalogue, Checks, Judgment, Rule, Rules, Run, Span, Stop, Theory, Violation,
};

use configuration::Configuration;
use equivalence::{Live, Transcript};

soundstep_harness::declare! {
    pub static ITEMS;

    /// Theorem 1: on a run that ends, both semantics give one value, heap, parameters and trace.
    theorem Equivalence = "equivalence";
    /// Theorem 2: the trace of each object is a path of its class's usage.
    theorem Fidelity = "fidelity";
    /// A choice is resolved by the result of the call that opened it. Theorem 2 is too weak to say so.
    theorem OwnChoice = "own-choice";
    /// A step keeps the type and the resulting environment of its redex. The thesis has only Theorem 3.
    theorem Preservation = "preservation";
    /// Theorem 3: when an expression finishes, its value has its type and the heap fits its resulting environment.
    theorem HeapSafety = "heap-safety";
    /// Theorem 4: a well-typed run is never stuck.
    theorem Progress = "progress";
    /// Section 5.3: at the final value every object is at `end`.
    theorem Completion = "completion";
    /// Lemma 2: once its first expression has a value, a sequence steps to its second, and nothing else changes.
    lemma Sequencing = "lemma-2";
    /// Lemma 4: an expression reaches its value in a context as it does alone.
    lemma InContext = "lemma-4";
    /// Lemma 5: evaluating an expression of the source leaves the callers and the active object as they were.
    lemma SameStack = "lemma-5";
    /// Lemma 9: unfolding a loop keeps its type and resulting environment.
    lemma Unfolding = "lemma-9";
    /// Lemma 10: evaluation changes only the objects that it can reach.
    lemma Unreachable = "lemma-10";
    /// Lemma 11: the initial configuration is well typed.
    lemma Initial = "lemma-11";
    /// Lemma 12: the heap splits as the environment does.
    lemma Correspondence = "lemma-12";
    /// Lemma 15: an expression that goes on stepping alone goes on stepping in a context.
    lemma GoesOn = "lemma-15";
}

/// The theorems.
#[derive(Debug, Clone, Copy, Default)]
pub struct Theorems;

impl Theory<Mungo> for Theorems {
    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(configuration::ITEMS).add(ITEMS).add(features::ITEMS);
    }

    fn run(&self, program: &Program, typing: Option<&Derivation>, run: &mut Run<'_>) -> Result<(), Stop> {
        match typing {
            Some(derivation) if derivation.leaves_names_split => {
                for property in [&Equivalence, &Fidelity, &OwnChoice, &Preservation, &HeapSafety, &Completion]
                {
                    run.left_out(property, "the program is well typed only with a name left split");
                }
                execute(&derivation.tables, None, run)
            }
            Some(derivation) if derivation.tables.start.is_some() => {
                for property in [&Equivalence, &HeapSafety] {
                    run.left_out(property, "the run starts from a state");
                }
                execute(&derivation.tables, None, run)
            }
            Some(derivation) => {
                execute(&derivation.tables, typing.filter(|_| run.checks() != Checks::Off), run)
            }
            None => execute(&Tables::new(program, run.rules()), None, run),
        }
    }

    fn assume(&self, _program: &Program, typing: &Derivation, rules: &Rules) -> Judgment<()> {
        typing
            .tables
            .start
            .iter()
            .try_for_each(|start| configuration::given::well_typed(start, typing, rules))
    }

    fn lemma_period(&self) -> u64 {
        16
    }
}

/// The form of the redex, read from the term and not from the rule that takes the step.
enum Redex {
    Call(Rc<Call>),
    Return(Rc<Call>),
    If(Rc<Call>),
    Loop,
    Operator,
    Other,
}

impl Redex {
    fn of(machine: &Machine<'_>) -> Self {
        match (&machine.focus, machine.context.last()) {
            (Term::Call(call), _) => Self::Call(call.clone()),
            (Term::Expr(expr), _) if matches!(expr.kind(), Kind::Loop(..)) => Self::Loop,
            (Term::Value(_), Some(Layer::Return(call, _))) => Self::Return(call.clone()),
            (Term::Value(_), Some(Layer::If(call, _))) => Self::If(call.clone()),
            (Term::Value(_), Some(Layer::Right(..))) => Self::Operator,
            _ => Self::Other,
        }
    }

    /// The rule that typed it, to blame if it is stuck.
    fn typed_by(&self) -> &'static Rule {
        match self {
            Self::Call(_) | Self::Return(_) => &typing::Call,
            Self::If(_) => &typing::If,
            Self::Loop => &typing::Lab,
            Self::Operator => &typing::Op,
            Self::Other => &typing::Con,
        }
    }
}

/// Runs the program, and checks every step if there is a derivation to check it against.
fn execute(tables: &Tables, derivation: Option<&Derivation>, run: &mut Run<'_>) -> Result<(), Stop> {
    let rules = run.rules();
    let mut machine = first_configuration(tables, run)?;
    run.show(|| view::view(&machine, String::new()))?;
    let full = run.checks() == Checks::Full;
    let mut typed = derivation.map(|it| Configuration::initial(it, &machine, full)).transpose()?;
    let mut transcript = Transcript::new(typed.is_some());
    let mut unmerged = false;
    rules.tested(&Progress);
    loop {
        machine.runtime.heap.settle();
        if run.observed() {
            let key = || view::key(&machine, typed.as_ref());
            if !unmerged && let Err(merged) = run.reach(key) {
                let fails =
                    typed.as_ref().map(|_| equivalence::fails_ahead(&machine, &transcript, run.steps()));
                if fails == Some(None) {
                    run.left_out(&Equivalence, "a run that was merged does not end within 2,000 steps");
                }
                if fails != Some(Some(true)) {
                    return Err(merged);
                }
                // Merging would hide a break of Theorem 1, so this run goes on alone.
                unmerged = true;
            }
            if unmerged {
                run.reach(|| format!("{}{:x}", key(), transcript.fingerprint()))?;
            }
        }
        if run.lemmas() && typed.is_some() && (run.steps() + 1).is_power_of_two() {
            run.tolerate(contexts::check(&machine))?;
        }
        while machine.descend() {
            typed.as_mut().map(|typed| typed.descend(&machine)).transpose()?;
        }
        run.whole(|| view::whole(&machine, typed.as_ref(), true));
        if machine.result().is_some() {
            break;
        }
        let redex = Redex::of(&machine);
        let text = if run.observed() { view::redex(&machine) } else { String::new() };
        let before = trace::Before::of(&machine, &redex);
        if let (Some(typed), Redex::Return(_)) = (&mut typed, &redex) {
            typed.returning(&machine);
        }
        let mut world = Live::new(run, &mut transcript);
        let (stepped, event) = (machine.step(&mut world), world.event);
        let rule = stepped.map_err(|halt| stop(halt, &redex, run))?;
        run.step(rule)?;
        if let Some(Event::Print(value)) = &event {
            run.print(value)?;
        }
        run.show(|| view::view(&machine, text.clone()))?;
        run.whole(|| view::whole(&machine, typed.as_ref(), false));
        if let Some(typed) = &mut typed {
            transcript.note_depth(machine.context.len());
            features::note(&machine, &redex, typed.split());
            let blame = |violation: Violation| violation.by(rule);
            run.tolerate(trace::check(&machine, &before, event.as_ref()).map_err(blame)?.map_err(blame))?;
            typed.step(&machine, &redex).map_err(blame)?;
            typed.within_limit()?;
        }
    }
    let value = machine.result().unwrap_or(&Value::UNIT);
    run.answer(|| Answer::value(value));
    if typed.is_some() {
        run.tolerate(completion(&machine))?;
        if transcript.too_deep() {
            run.left_out(&Equivalence, "the run nests too deeply for the big-step evaluator");
        }
        equivalence::check(&machine, value, &transcript, run.steps())?;
    }
    Ok(())
}

/// The program's `state`, or else the initial configuration.
fn first_configuration<'a, 'r: 'a>(tables: &'a Tables, run: &Run<'r>) -> Result<Machine<'a>, Stop> {
    if let Some(start) = &tables.start {
        let member = tables.member(start.objects[0].class, start.method);
        let member =
            member.ok_or_else(|| Violation::new(&Progress, "the active object has no such method"))?;
        return Machine::resume(tables, run.rules(), member, start)
            .map_err(|halt| stop(halt, &Redex::Other, run));
    }
    let (_, main) = tables.entry().ok_or_else(|| run.error("NoEntryClass", || vec![no_entry(tables)]))?;
    let main = main.ok_or_else(|| Violation::new(&Progress, "the entry class has no method `main`"))?;
    Ok(Machine::start(tables, run.rules(), main))
}

/// Why a program cannot be run, at the class that comes nearest to being its entry.
fn no_entry(tables: &Tables) -> (Span, String) {
    let main = tables.names.find("main").map(MethodName);
    let nearest = tables.classes.iter().find(|class| main.is_some_and(|main| class.method(main).is_some()));
    let why = "a run starts in a class named `main`, and there is none";
    match nearest.map(|class| &class.decl) {
        Some(class) => (class.span, format!("{why}; rename `{}`", tables.text(class.name.0))),
        None => {
            let span = tables.classes.last().map_or(Span::NONE, |class| class.decl.span);
            (span, format!("{why}; `check` needs none"))
        }
    }
}

#[cold]
fn stop(halt: Halt, redex: &Redex, run: &Run<'_>) -> Stop {
    match halt {
        Halt::Stuck(why) => Violation::new(&Progress, why).by(redex.typed_by()).into(),
        Halt::EndOfInput(span) => {
            run.error("EndOfInput", || vec![(span, "there is no line left to read".to_owned())])
        }
        Halt::Stop(stop) => stop,
    }
}

/// Protocol completion.
fn completion(machine: &Machine<'_>) -> Result<(), Violation> {
    let runtime = &machine.runtime;
    runtime.rules.tested(&Completion);
    match runtime.heap.objects.iter().find(|(_, object)| !object.usages.contains(&State::END)) {
        Some((location, object)) => Err(Violation::new(
            &Completion,
            format!("the run has ended, but {location} is at {}", runtime.show(object)),
        )),
        None => Ok(()),
    }
}
