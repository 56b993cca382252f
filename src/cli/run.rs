//! `soundstep run`.

use std::io::BufRead;
use std::path::PathBuf;

use serde_json::{Value, json};
use soundstep_harness::Stop;
use soundstep_harness::results::{Cause, Outcome};
use soundstep_harness::run::{Plan, Ran};

use super::flags::Format;
use super::input::{Input, RulesFrom, RunFlags, extend};
use super::{Context, Error, Exit, output};

/// Run a program, with the theorems checked after every step
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep run program.relj --checks full --format json")]
pub struct Args {
    /// The program; - is standard input
    file: PathBuf,
    #[command(flatten)]
    how: RunFlags,
    /// Skip type checking; no theorem then applies, but a stuck run is still a violation
    #[arg(long)]
    untyped: bool,
    /// Text, or one JSON object
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let input = Input::open(context, &self.file, RulesFrom::Flags, &self.how)?;
        input.mention_header();
        let mut stdin = std::io::stdin().lock();
        let lines = input.interactive.then_some(&mut stdin as &mut dyn BufRead);
        let mut ran =
            match input.run(Plan { input: lines, persist: true, ..input.conditions.plan() }, self.untyped) {
                Ok(ran) => ran,
                Err(rejection) => return input.reject(&rejection, self.format),
            };
        let (ended, all) = (Outcome::of(&ran.end), violations(&input, &mut ran));
        let exit = Outcome::of(&ran.end).into();
        match self.format {
            Format::Json => {
                let mut object = input.describe(&ran);
                let row = |(cause, step, detail): &(Cause, u64, String)| {
                    let mut row = json!(cause);
                    extend(&mut row, json!({"step": step, "message": detail}));
                    row
                };
                if !all.is_empty() {
                    extend(
                        &mut object,
                        json!({"violations": all.iter().map(row).collect::<Vec<_>>(), "ended": ended}),
                    );
                }
                output::json(&object)?;
            }
            Format::Text => print(&ran),
        }
        input.mention_left_out(&ran);
        if self.format == Format::Text || exit == Exit::Trouble {
            input.explain(&ran);
        }
        if self.format == Format::Text && !all.is_empty() {
            all[1..]
                .iter()
                .for_each(|(cause, step, _)| note!("note: it also breaks {cause}, at step {step}"));
            if ended != Outcome::Violation {
                note!("note: the run went on, and its outcome is then `{}`", ended.name());
            }
        }
        input.all_declared().map(|()| exit)
    }
}

/// If the run went on past a violation, all that it has. The first is made its end: the one that the
/// file's header records, or else the one that stopped the run, or else the earliest.
fn violations(input: &Input<'_>, ran: &mut Ran) -> Vec<(Cause, u64, String)> {
    let mut all = std::mem::take(&mut ran.broken);
    if let (Err(Stop::Violation(last)), [_, ..]) = (&ran.end, &all[..]) {
        all.insert(0, ((**last).clone(), ran.steps));
    }
    let cause = |it: &_| Cause::of(it, input.subject.catalogue());
    let recorded = input.entry.header.as_ref().and_then(|it| it.expected.cause.as_ref());
    all.sort_by_key(|(it, _)| recorded.is_none_or(|recorded| recorded.property != cause(it).property));
    if let Some((first, step)) = all.first() {
        (ran.end, ran.steps) = (Err(first.clone().into()), *step);
    }
    all.into_iter().map(|(it, step)| (cause(&it), step, it.detail)).collect()
}

fn print(ran: &Ran) {
    output::write(&ran.output);
    ran.answer.value.iter().for_each(|value| say!("{value}"));
    match &ran.answer.state {
        Some(Value::Object(variables)) => variables.iter().for_each(|(name, value)| say!("{name} = {value}")),
        Some(state) => say!("{state}"),
        None => {}
    }
}
