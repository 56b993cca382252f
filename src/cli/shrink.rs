//! `soundstep shrink`.

use std::path::PathBuf;

use soundstep_harness::guard::Pulse;
use soundstep_harness::header::Expected;
use soundstep_harness::results::{Finding, write_atomically};
use soundstep_harness::trial::Failure;

use super::flags::Format;
use super::input::{Input, RulesFrom, RunFlags};
use super::{Context, Error, Exit, output, summary};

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
        let Some(failure) = Failure::of(&ran) else {
            let (name, rules, result) = (&input.name, &input.names, Expected::of(&ran, subject.catalogue()));
            let problem = format!("under the {rules}, {name} breaks no property: its result is {result}");
            return Err(Error::new(format!("nothing to shrink: {problem}")));
        };
        let done = input.specimen(program, conditions, failure).minimise(subject, &input.set, &pulse);
        let finding = Finding { file: self.out.clone().unwrap_or_default(), hits: 1, ..done.finding };
        match self.format {
            Format::Text => output::write(&finding.source),
            Format::Json => output::json(&finding)?,
        }
        self.out.iter().try_for_each(|path| write_atomically(path, finding.source.as_bytes()))?;
        let [before, after] = [&input.entry.text, &finding.source].map(|it| it.lines().count() as u64);
        let (after, remedy) = (summary::counted(after, "line"), finding.remedy());
        note!("Violation of {}, from {} to {after}. {remedy}", finding.cause, summary::grouped(before));
        done.misprint.map_or(Ok(Exit::Violation), |it| Err(Error::new(format!("a fault in Soundstep: {it}"))))
    }
}
