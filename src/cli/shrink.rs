//! `soundstep shrink`.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use soundstep_harness::guard::Pulse;
use soundstep_harness::header::Expected;
use soundstep_harness::results::{Finding, write_atomically};
use soundstep_harness::run::Choices;
use soundstep_harness::trial::{Conditions, Failure, Lab};

use super::flags::Format;
use super::input::{Input, RulesFrom, RunFlags};
use super::{Context, Error, Exit, output, summary};

/// How many other sets of choices are tried when the first options break nothing, and their steps in all.
const DRAWS: u64 = 1_000;
const DRAWN_STEPS: u64 = 10_000_000;

/// Minimise a program that breaks a theorem, and print it as a finding
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep shrink big.relj --rules published --out small.relj")]
pub struct Args {
    /// The program; - is standard input
    file: PathBuf,
    /// Write the finding to this file too
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    how: RunFlags,
    /// Source text, or one JSON object
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (input, pulse) =
            (Input::open(context, &self.file, RulesFrom::Header, &self.how)?, Pulse::default());
        let (subject, conditions) = (input.subject, input.conditions.clone());
        let ran = input.program.clone().and_then(|it| Ok((it, input.run(conditions.quiet(&pulse), false)?)));
        let (program, ran) = match ran {
            Ok(ran) => ran,
            Err(rejection) => return input.reject(&rejection, self.format),
        };
        let lab = Lab::new(subject, &input.set, &pulse);
        let open = self.how.choices.is_none() && !ran.choices.is_empty();
        let draws = if open { DRAWS.min(DRAWN_STEPS / ran.steps.max(1)) } else { 0 };
        let drawn = |seed| {
            let fuel = conditions.fuel.min(DRAWN_STEPS / draws + ran.steps);
            lab.failure(
                &program,
                &input.rules,
                &Conditions { fuel, choices: Choices::Random(seed), ..conditions.clone() },
            )
        };
        let Some(failure) = Failure::of(&ran).or_else(|| (0..draws).find_map(drawn)) else {
            let (name, rules, result) = (&input.name, &input.names, Expected::of(&ran, subject.catalogue()));
            let problem = format!("under the {rules}, {name} breaks no property: its result is {result}");
            return Err(Error::new(format!("nothing to shrink: {problem}")));
        };
        let conditions = Conditions { choices: Choices::Given(failure.choices.clone()), ..conditions };
        let specimen = input.specimen(program, conditions, failure);
        let done = until_interrupted(context, &pulse, || specimen.minimise(subject, &input.set, &pulse));
        let finding = Finding { file: self.out.clone().unwrap_or_default(), hits: 1, ..done.finding };
        match self.format {
            Format::Text => output::write(&finding.source),
            Format::Json => output::json(&finding)?,
        }
        self.out.iter().try_for_each(|path| write_atomically(path, finding.source.as_bytes()))?;
        let [before, after] = [&input.entry.text, &finding.source].map(|it| it.lines().count() as u64);
        let (after, remedy) = (summary::counted(after, "line"), finding.remedy());
        note!("Violation of {}, from {} to {after}. {remedy}", finding.cause, summary::grouped(before));
        if !finding.minimised {
            note!("It was interrupted, so this is only the smallest so far.");
        }
        done.misprint.map_or(Ok(Exit::Violation), |it| {
            Err(Error::new(format!("a fault in the calculus's printer or parser: {it}")))
        })
    }
}

/// Does `work`, and cancels `pulse` if a signal comes meanwhile.
fn until_interrupted<T>(context: &Context, pulse: &Pulse, work: impl FnOnce() -> T) -> T {
    context.interrupt();
    std::thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                if context.interrupted() {
                    pulse.cancel();
                }
            }
        });
        work()
    })
}
