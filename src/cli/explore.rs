//! `soundstep explore`.

use std::path::PathBuf;

use serde_json::json;
use soundstep_harness::explore::{Bounds, Cut, Exploration};
use soundstep_harness::results::{Finding, Folder, Outcome};
use soundstep_harness::run::{Choices, Plan, Ran};
use soundstep_harness::shrink::has_parser;
use soundstep_harness::trial::{self, Conditions, Failure};
use soundstep_harness::{Checks, Stop};
use soundstep_reports::graph::Graph;
use soundstep_reports::text::{count, one_line, visible};
use soundstep_reports::trace::Heading;
use soundstep_reports::{Ending, dot};

use super::input::{Input, RulesFrom, RunFlags, extend};
use super::trace::ending;
use super::{Context, Error, Exit, flags, output};

/// The most ends other than violations that the text lists. JSON has them all.
const MOST_LISTED: usize = 20;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Dot,
    Html,
}

/// Follow every choice that the rules leave open, within a bound
#[derive(clap::Args)]
#[command(
    after_help = "It exits 4 if it saw no violation, but a bound or the fuel left some run unfollowed.\n\n\
    Example:\n  soundstep explore program.relj --rules published --out found"
)]
pub struct Args {
    /// The program; - is standard input
    file: PathBuf,
    /// Past this many states, try only runs with at most two choices that are not the first option
    #[arg(long, value_name = "N", value_parser = flags::count, default_value_t = Bounds::default().states as u64)]
    max_states: u64,
    /// Start no run once this many steps have been taken in all
    #[arg(long, value_name = "N", value_parser = flags::count, default_value_t = Bounds::default().steps)]
    max_steps: u64,
    /// Stop at the first violation
    #[arg(long)]
    stop_at_first: bool,
    /// The step budget of one run [default: 20000000]
    #[arg(long, value_name = "N", value_parser = flags::count)]
    fuel: Option<u64>,
    /// How the theorems are checked [default: incremental]
    #[arg(long, value_name = "HOW", value_parser = flags::checks())]
    checks: Option<Checks>,
    /// Check the costly lemmas too
    #[arg(long)]
    lemmas: bool,
    /// Skip type checking; no theorem then applies, but a stuck run is still a violation
    #[arg(long, conflicts_with = "out")]
    untyped: bool,
    /// Save each violation as a finding in DIR/findings
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Text, one JSON object, or the reduction graph for Graphviz or as a page
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let how =
            RunFlags { fuel: self.fuel, checks: self.checks, lemmas: self.lemmas, ..RunFlags::default() };
        let input = Input::open(context, &self.file, RulesFrom::Header, &how)?;
        input.mention_header();
        let folder = self.out.as_deref().map(Folder::open).transpose()?;
        let states = self.max_states.try_into().unwrap_or(usize::MAX);
        let bounds = Bounds { states, steps: self.max_steps, stop_at_first: self.stop_at_first };
        let found = Exploration::of(bounds, |choices, observer| {
            input.run(Plan { choices, observer: Some(observer), ..input.conditions.plan() }, self.untyped)
        });
        let found = match found {
            Ok(found) => found,
            Err(rejection) if self.format == Format::Json => {
                return input.reject(&rejection, flags::Format::Json);
            }
            Err(rejection) => return input.reject(&rejection, flags::Format::Text),
        };
        let violations = found.violations().filter(|_| !self.untyped);
        let mut findings: Vec<_> = violations.filter_map(|(_, ran)| finding(&input, ran)).collect();
        let saved = folder.iter().try_for_each(|folder| {
            save(&input, folder, &mut findings).and(super::copies::keep(context, folder))
        });
        match self.format {
            Format::Text => print(&input, &found, &findings),
            Format::Json => output::json(&object(&input, &found, &findings))?,
            Format::Dot | Format::Html => {
                let catalogue = input.subject.catalogue();
                let endings: Vec<_> = found.ends.iter().map(|end| ending(&end.ran, catalogue)).collect();
                let outline = found.outline(|choices, observer| {
                    let _ = input.run(
                        Plan { choices, observer: Some(observer), ..input.conditions.plan() },
                        self.untyped,
                    );
                });
                let graph = Graph::new(&outline, catalogue, &endings);
                let (file, rules, source) = (&input.name, &input.names.to_string(), &input.entry.text);
                let heading = Heading { file, calculus: input.subject.info().name, rules, source };
                let all = Ending { bad: found.violations().next().is_some(), text: verdict(&input, &found) };
                output::write(if self.format == Format::Dot {
                    dot::exploration(&graph)
                } else {
                    graph.html(&all, &heading)?
                });
                note!("{}", verdict(&input, &found));
            }
        }
        input.all_declared()?;
        Ok(Exit::from(outcome(&found)).max(saved.map_or_else(Error::report, |()| Exit::Fine)))
    }
}

/// The program as a finding that records the choices of this run.
fn finding(input: &Input<'_>, ran: &Ran) -> Option<Finding> {
    let (program, failure) = (input.program.clone().ok()?, Failure::of(ran)?);
    let conditions =
        Conditions { choices: Choices::Given(failure.choices.clone()), ..input.conditions.clone() };
    let again = input.run(conditions.plan(), false).ok().as_ref().and_then(Failure::of);
    if !again.is_some_and(|again| again.same_cause(&failure)) {
        note!(
            "note: one violation takes an option that only `explore` lists, so its finding does not replay"
        );
    }
    let specimen = input.specimen(program, conditions, failure);
    Some(Finding { hits: 1, ..specimen.finding(input.subject, has_parser(input.subject)) })
}

fn save(input: &Input<'_>, folder: &Folder, findings: &mut [Finding]) -> Result<(), Error> {
    let info = input.subject.info();
    for finding in findings {
        let stem = format!("{}-{}", info.name, finding.bug().name());
        finding.file = folder.save_program("findings", &stem, info.extension, &finding.source)?;
    }
    Ok(())
}

/// The worst that happened. A calculus's own error is a proper end, and a bound is as spent fuel.
fn outcome(found: &Exploration) -> Outcome {
    let seen = |outcome: &Outcome| found.ends.iter().any(|end| Outcome::of(&end.ran.end) == *outcome);
    let otherwise = if found.complete() { Outcome::Value } else { Outcome::OutOfFuel };
    [Outcome::Violation, Outcome::Limit, Outcome::Unknown].into_iter().find(seen).unwrap_or(otherwise)
}

fn verdict(input: &Input<'_>, found: &Exploration) -> String {
    let seen = match found.violations().count() as u64 {
        0 if input.conditions.checks == Checks::Off => "No stuck run, with the checks off,".to_owned(),
        0 => "No violation".to_owned(),
        violations => count(violations, "violation"),
    };
    let (runs, states) = (count(found.runs, "run"), count(found.graph.node_count() as u64, "state"));
    let within = |bound: &str, detours: usize| match detours as u64 - 1 {
        0 => format!("{bound} ended the search, before each option had been tried once."),
        most => format!(
            "{bound} ended the search. It tried every run with at most {} off the first option.",
            count(most, "choice")
        ),
    };
    let reach = match found.cut {
        None if found.complete() => "Every choice was followed.".to_owned(),
        None => "Some runs did not reach their end, so their later choices were not followed.".to_owned(),
        Some((Cut::FirstViolation, _)) => "It stopped at the first.".to_owned(),
        Some((Cut::States, detours)) => within("The bound on states, or on their total size,", detours),
        Some((Cut::Steps, detours)) => within("--max-steps", detours),
    };
    let cycle = if found.cyclic() { " Some run can go on for ever." } else { "" };
    let left_out = found.left_out.iter().map(|it| {
        format!(
            " {} of {} left out: {}.",
            count(it.checks, "check"),
            input.subject.catalogue().id(it.property),
            it.reason
        )
    });
    format!("{seen} in {runs} through {states}. {reach}{cycle}{}", left_out.collect::<String>())
}

fn print(input: &Input<'_>, found: &Exploration, findings: &[Finding]) {
    let (bad, fine): (Vec<_>, Vec<_>) =
        found.ends.iter().partition(|end| matches!(end.ran.end, Err(Stop::Violation(_))));
    let line = |ran: &Ran| {
        let choices: Vec<_> = trial::taken(ran).iter().map(usize::to_string).collect();
        let choices = if choices.is_empty() { "0".to_owned() } else { choices.join(",") };
        say!("{}", one_line(&ending(ran, input.subject.catalogue()).text));
        say!("    after {}, with --choices {choices}", count(ran.steps, "step"));
    };
    fine.iter().take(MOST_LISTED).for_each(|end| line(&end.ran));
    if fine.len() > MOST_LISTED {
        let least = if found.more_results { "at least " } else { "" };
        say!("and {least}{}", count((fine.len() - MOST_LISTED) as u64, "more end"));
    }
    bad.iter().for_each(|end| line(&end.ran));
    for finding in findings {
        match finding.file.as_os_str().is_empty() {
            true => say!("\n{}", visible(&finding.source)),
            false => say!("Saved as {}", one_line(&finding.file.to_string_lossy())),
        }
    }
    say!("{}", verdict(input, found));
}

fn object(input: &Input<'_>, found: &Exploration, findings: &[Finding]) -> serde_json::Value {
    let ends = found.ends.iter().map(|end| {
        let mut object = input.describe(&end.ran);
        extend(&mut object, json!({"choices": trial::taken(&end.ran), "runs": end.runs}));
        object
            .as_object_mut()
            .into_iter()
            .for_each(|it| it.retain(|key, _| !["file", "calculus", "output"].contains(&&**key)));
        object
    });
    let mut object = input.object(outcome(found).name());
    let more = json!({
        "property": found.violations().next().map(|(it, _)| input.subject.catalogue().id(it.property)),
        "complete": found.complete(), "cyclic": found.cyclic(), "message": verdict(input, found),
        "states": found.graph.node_count(), "runs": found.runs, "steps": found.steps,
        "ends": ends.collect::<Vec<_>>(), "findings": serde_json::to_value(findings).ok(),
    });
    extend(&mut object, more);
    object
}
