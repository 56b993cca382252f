//! A program named on the command line, with its calculus, rules and conditions settled.

use std::path::Path;

use serde_json::{Value, json};
use soundstep_harness::corpus::Entry;
use soundstep_harness::guard::Pulse;
use soundstep_harness::outcome::Ground;
use soundstep_harness::results::{Cause, Outcome, RuleNames};
use soundstep_harness::rules::RuleSet;
use soundstep_harness::run::{Choices, Plan, Ran};
use soundstep_harness::shrink::Specimen;
use soundstep_harness::source::Source;
use soundstep_harness::subject::Program;
use soundstep_harness::trial::{Conditions, Failure, Lab};
use soundstep_harness::{Checks, Judgment, Rejection, Rules, Run, Stop, Subject};

use super::flags::{self, Format};
use super::loaded::is_definition;
use super::{Context, Error, Exit, diagnostic, output};

/// How far past its failure a program is followed under other rules.
const SPARE_FUEL: u64 = 2_000;

/// Which rules a command uses when no flag gives any.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RulesFrom {
    /// The repaired rules.
    Flags,
    /// Those in the file's header, if it has one.
    Header,
}

/// How to run a program. What is not given comes from the file's header.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct RunFlags {
    /// The step budget [default: 20000000]
    #[arg(long, value_name = "N", value_parser = flags::count)]
    pub fuel: Option<u64>,
    /// How the theorems are checked [default: incremental]
    #[arg(long, value_name = "HOW", value_parser = flags::checks())]
    pub checks: Option<Checks>,
    /// The option to take at each open choice, from 0; after these, the first
    #[arg(long, value_name = "N,N,...", value_delimiter = ',')]
    pub choices: Option<Vec<usize>>,
    /// Check the costly lemmas too
    #[arg(long)]
    pub lemmas: bool,
    /// Check that a RelJ or imp-sigma program is typed and run as the calculus's definition file says
    #[arg(long)]
    pub compare: bool,
}

pub struct Input<'c> {
    /// The file, as messages name it.
    pub name: String,
    pub subject: &'c Subject,
    pub entry: Entry,
    /// The rules to use, by name.
    pub names: RuleNames,
    pub set: RuleSet,
    /// The same rules, in force.
    pub rules: Rules,
    pub conditions: Conditions,
    /// The program, or why it is not in the grammar.
    pub program: Judgment<Program>,
    /// Whether the program reads standard input. Where choices are given, its input is among them.
    pub interactive: bool,
    /// Whether nothing said which calculus it is in.
    assumed: bool,
}

impl<'c> Input<'c> {
    /// Reads and parses the file at `path`.
    pub fn open(context: &'c Context, path: &Path, from: RulesFrom, flags: &RunFlags) -> Result<Self, Error> {
        let name =
            if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() };
        let unreadable = |error: &dyn std::fmt::Display| Error::new(format!("cannot read {name}: {error}"));
        if is_definition(path) {
            return Err(Error::new(format!(
                "{name} is a definition, and this command takes a program; `check` and `hunt` take a definition"
            )));
        }
        let source = Source::read(path).map_err(|it| unreadable(&it))?;
        if let Some(encoding) = source.guessed {
            note!("note: {} is not UTF-8, so it was read as {encoding}", output::printable(&name));
        }
        let entry = Entry::new(source.text).map_err(|it| unreadable(&it))?;
        let header = entry.header.as_ref();
        let found = context.of_file(path, header, context.common.calculus.as_deref())?;
        let subject = found.map_or_else(|| context.subject(header.map(|it| &*it.calculus)), Ok)?;
        if let Some(loaded) = context.loaded(subject) {
            loaded.defined.misuse(header).map_or(Ok(()), |why| Err(Error::new(why)))?;
            if header.and_then(|it| it.definition.as_ref()).is_some_and(|it| !loaded.is(it)) {
                let file = output::printable(&loaded.file().to_string_lossy());
                note!("note: the rules in {file} have changed since this was found");
            }
        }
        context.settings_apply(&[subject])?;
        let names = match header {
            Some(header) if from == RulesFrom::Header && context.given_rules()?.is_none() => {
                header.rules.clone()
            }
            _ => context.rules(subject)?,
        };
        let set = names.resolve(subject.catalogue()).map_err(|it| unreadable(&it))?;
        let recorded = header.map(|it| it.conditions.clone()).unwrap_or_default();
        let mut settings = context.settings(subject);
        settings.extend(
            recorded
                .settings
                .into_iter()
                .filter(|it| context.given_settings.iter().all(|given| given.0 != it.0)),
        );
        let conditions = Conditions {
            fuel: flags.fuel.unwrap_or(recorded.fuel),
            checks: flags.checks.unwrap_or(recorded.checks),
            lemmas: flags.lemmas || recorded.lemmas,
            compare: flags.compare || recorded.compare,
            choices: flags.choices.clone().map_or(recorded.choices, Choices::Given),
            settings,
            ..recorded
        };
        let rules = subject.rules(&set);
        subject.engine().ready(&Run::new(&rules, conditions.plan())).map_err(Error::new)?;
        if flags.compare && subject.engine().comparison_period(&rules).is_none() {
            return Err(Error::new(format!(
                "--compare finds no definition file to hold {} to under the {names}",
                subject.info().name
            )));
        }
        let program = entry.program(subject).map_err(|it| unreadable(&it))?;
        let interactive = header.is_none() && flags.choices.is_none();
        let assumed = found.is_none() && context.subjects.len() > 1;
        Ok(Self { name, subject, entry, names, set, rules, conditions, program, interactive, assumed })
    }

    /// Type-checks the program unless it is `untyped`, and runs it.
    pub fn run<'a>(&'a self, plan: Plan<'a>, untyped: bool) -> Judgment<Ran> {
        let (engine, program) = (self.subject.engine(), self.program.as_ref().map_err(Clone::clone)?);
        if untyped {
            Ok(engine.run_untyped(program, &self.rules, plan))
        } else {
            engine.run(program, &self.rules, plan)
        }
    }

    /// The program with this failure, and the least of the rules in use under which it has it.
    pub fn specimen(&self, program: Program, mut conditions: Conditions, failure: Failure) -> Specimen {
        // Under other rules the program may loop, and each such run would spend all of a file's budget.
        conditions.fuel = conditions.fuel.min(failure.step.saturating_mul(2).saturating_add(SPARE_FUEL));
        // The user asked about this failure, so another that a part of the rules gives will not do.
        let pulse = Pulse::default();
        let blamed = Lab::new(self.subject, &self.set, &pulse).blame(&program, &conditions, failure.clone());
        let same = blamed.into_iter().find(|(_, it)| it.same_cause(&failure));
        let (rules, failure) = same.unwrap_or((self.set.clone(), failure));
        let origin = self.entry.header.as_ref().and_then(|it| it.origin.clone());
        Specimen { program, origin, rules, conditions, failure }
    }

    /// Fails if the calculus used something that it never added to its catalogue.
    pub fn all_declared(&self) -> Result<(), Error> {
        let ids = self.rules.undeclared();
        if ids.is_empty() {
            Ok(())
        } else {
            Err(Error::new(soundstep_harness::rules::undeclared_message(ids)))
        }
    }

    /// Tells the user if the rules in use are not those that the file's header records.
    pub fn mention_header(&self) {
        if let Some(header) = self.entry.header.as_ref().filter(|it| it.rules != self.names) {
            note!("note: this uses the {}; the file's header records the {}", self.names, header.rules);
        }
    }

    /// Reports that the program was rejected, and gives the exit code.
    pub fn reject(&self, rejection: &Rejection, format: Format) -> Result<Exit, Error> {
        let (catalogue, text, span) = (self.subject.catalogue(), &self.entry.text, rejection.span());
        let message = rejection.message(catalogue);
        let (outcome, premise) = match rejection.ground() {
            Ground::Limit(_) => (Outcome::Limit, None),
            Ground::Undecided(_) => (Outcome::Unknown, None),
            Ground::Premise(premise) => (Outcome::Rejected, Some(catalogue.id(premise))),
            _ => (Outcome::Rejected, None),
        };
        let calculus = self.subject.info().name;
        let guess = self.assumed && premise.is_none();
        let help = guess.then(|| format!("this was read as {calculus}; --calculus chooses another"));
        let label = if span == Default::default() { "" } else { "here" };
        diagnostic::show(&self.name, text, &message, &[(span, label.to_owned())], help);
        if format == Format::Json {
            let mut object = self.object(outcome.name());
            let place = (span != Default::default()).then(|| diagnostic::position(text, span));
            let more = json!({
                "steps": 0, "output": [], "message": message, "premise": premise,
                "line": place.map(|it| it.0), "column": place.map(|it| it.1),
            });
            extend(&mut object, more);
            output::json(&object)?;
        }
        Ok(outcome.into())
    }

    /// The keys that every JSON object about this file has.
    pub fn object(&self, outcome: &str) -> Value {
        json!({"file": self.name, "calculus": self.subject.info().name, "outcome": outcome})
    }

    /// How a run ended, as `run --format json` prints it.
    pub fn describe(&self, ran: &Ran) -> Value {
        let mut object = self.object(Outcome::of(&ran.end).name());
        let lines: Vec<_> = ran.output.split_terminator('\n').collect();
        let (value, state) = (&ran.answer.value, &ran.answer.state);
        extend(&mut object, json!({"steps": ran.steps, "output": lines, "value": value, "state": state}));
        let more = match &ran.end {
            Err(Stop::Error(error)) => {
                let labels = error.labels.iter().map(|(span, message)| {
                    let (line, column) = diagnostic::position(&self.entry.text, *span);
                    let mut label = json!({"message": message});
                    if *span != Default::default() {
                        extend(&mut label, json!({"line": line, "column": column}));
                    }
                    label
                });
                json!({"error": error.kind, "labels": labels.collect::<Vec<_>>()})
            }
            Err(Stop::Violation(violation)) => {
                let Cause { property, rule, premise } = Cause::of(violation, self.subject.catalogue());
                json!({"property": property, "rule": rule, "premise": premise, "message": violation.detail})
            }
            Err(Stop::Limit(limit)) => json!({"message": limit.to_string()}),
            Err(Stop::Unknown(reason)) => json!({"message": reason}),
            _ => json!({}),
        };
        extend(&mut object, more);
        let left_out = ran.left_out.iter().map(|it| {
            json!({"property": self.subject.catalogue().id(it.property), "reason": it.reason, "checks": it.checks})
        });
        extend(
            &mut object,
            json!({"left_out": (!ran.left_out.is_empty()).then(|| left_out.collect::<Vec<_>>())}),
        );
        object
    }

    /// Says on standard error which checks a run left out.
    pub fn mention_left_out(&self, ran: &Ran) {
        for it in &ran.left_out {
            let (checks, id) =
                (super::summary::counted(it.checks, "check"), self.subject.catalogue().id(it.property));
            note!("note: {checks} of {id} left out: {}", it.reason);
        }
    }

    /// Says on standard error how a run ended, unless that was in a value.
    pub fn explain(&self, ran: &Ran) {
        let steps = super::summary::counted(ran.steps, "step");
        let (message, labels, help) = match &ran.end {
            Ok(()) => return,
            Err(Stop::Error(error)) => (format!("{} after {steps}", error.kind), &error.labels[..], None),
            Err(Stop::OutOfFuel) => {
                (format!("out of fuel after {steps}"), &[][..], Some("--fuel gives it more"))
            }
            Err(Stop::Violation(violation)) => {
                let cause = Cause::of(violation, self.subject.catalogue());
                let message = format!("violation of {cause} after {steps}\n{}", violation.detail);
                (message.trim_end().to_owned(), &[][..], None)
            }
            Err(Stop::Limit(limit)) => (format!("the run {limit} after {steps}"), &[][..], None),
            Err(Stop::Unknown(reason)) => (format!("undecided after {steps}: {reason}"), &[][..], None),
            Err(_) => (format!("stopped after {steps}"), &[][..], None),
        };
        diagnostic::show(&self.name, &self.entry.text, &message, labels, help.map(str::to_owned));
    }
}

/// Adds to `object` the keys of `more` that have a value.
pub fn extend(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more.into_iter().filter(|(_, value)| !value.is_null()));
    }
}
