//! `soundstep run`.

use std::io::BufRead;
use std::path::PathBuf;

use serde_json::Value;
use soundstep_harness::results::Outcome;
use soundstep_harness::run::{Plan, Ran};

use super::flags::Format;
use super::input::{Input, RulesFrom, RunFlags};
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
        let ran = match input.run(Plan { input: lines, ..input.conditions.plan() }, self.untyped) {
            Ok(ran) => ran,
            Err(rejection) => return input.reject(&rejection, self.format),
        };
        let exit = Outcome::of(&ran.end).into();
        match self.format {
            Format::Json => output::json(&input.describe(&ran))?,
            Format::Text => print(&ran),
        }
        if self.format == Format::Text || exit == Exit::Trouble {
            input.explain(&ran);
        }
        Ok(exit)
    }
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
