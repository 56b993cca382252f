//! `soundstep trace`.

use std::io::{self, BufRead, Read};
use std::path::PathBuf;

use soundstep_harness::results::{Cause, Outcome};
use soundstep_harness::run::{Plan, Ran};
use soundstep_harness::trace::{Extent, Trace};
use soundstep_harness::{Catalogue, Stop};
use soundstep_reports::trace::Heading;
use soundstep_reports::{Ending, dot, trace};

use super::input::{Input, RulesFrom, RunFlags};
use super::{Context, Error, Exit, flags, output};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Html,
    Dot,
}

/// Show each step of a run: its rule, its redex and its store changes
#[derive(clap::Args)]
#[command(after_help = "A finding is traced under the rules and choices that its header records.\n\n\
    Examples:\n  soundstep trace program.relj\n  soundstep trace finding.relj --format html > trace.html")]
pub struct Args {
    /// The program; - is standard input
    file: PathBuf,
    /// Of a longer run, show this many steps: half from each end [default: 10000, or 500 as HTML or DOT]
    #[arg(long, value_name = "N", value_parser = flags::count)]
    max_steps: Option<u64>,
    #[command(flatten)]
    how: RunFlags,
    /// Skip type checking; no theorem then applies, but a stuck run is still a violation
    #[arg(long)]
    untyped: bool,
    /// Text, one JSON object a step, a page with a stepper, or a Graphviz graph
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let input = Input::open(context, &self.file, RulesFrom::Header, &self.how)?;
        input.mention_header();
        let (catalogue, snapshots) =
            (input.subject.catalogue(), matches!(self.format, Format::Html | Format::Dot));
        let steps = self.max_steps.unwrap_or(if snapshots { 500 } else { 10_000 });
        let extent = Extent { steps: steps.try_into().unwrap_or(usize::MAX), snapshots };
        let mut tape = Tape::default();
        let recorded = Trace::record(catalogue, extent, |observer| {
            tape.at = 0;
            let lines = input.interactive.then_some(&mut tape as &mut dyn BufRead);
            input
                .run(Plan { input: lines, observer: Some(observer), ..input.conditions.plan() }, self.untyped)
        });
        let (trace, ran) = match recorded {
            Ok(recorded) => recorded,
            Err(rejection) if self.format == Format::Json => {
                return input.reject(&rejection, flags::Format::Json);
            }
            Err(rejection) => return input.reject(&rejection, flags::Format::Text),
        };
        let (ending, calculus) = (ending(&ran, catalogue), input.subject.info().name);
        if trace.steps.is_empty() && ran.steps > 0 {
            note!("note: {calculus} does not show its configurations, so the trace has only the result");
        }
        match self.format {
            Format::Text => say!("{}{}", trace::text(&trace), soundstep_reports::text::visible(&ending.text)),
            Format::Dot => output::write(dot::trace(&trace, &ending)),
            Format::Html => {
                let (file, rules, source) = (&input.name, &input.names.to_string(), &input.entry.text);
                output::write(trace::html(&trace, &ending, &Heading { file, calculus, rules, source })?);
            }
            Format::Json => {
                trace.steps.iter().try_for_each(output::json)?;
                output::json(&input.describe(&ran))?;
            }
        }
        input.mention_left_out(&ran);
        let exit = Outcome::of(&ran.end).into();
        let labelled = matches!(&ran.end, Err(Stop::Error(error)) if !error.labels.is_empty());
        if exit == Exit::Trouble || (labelled && self.format == Format::Text) {
            input.explain(&ran);
        }
        input.all_declared().map(|()| exit)
    }
}

/// How a run ended, in words.
pub fn ending(ran: &Ran, catalogue: &Catalogue) -> Ending {
    let text = match (&ran.end, &ran.answer.value, &ran.answer.state) {
        (Ok(()), Some(value), _) => format!("Ends in the value {value:.2000}"),
        (Ok(()), None, Some(state)) => format!("Ends in the state {:.2000}", state.to_string()),
        (Ok(()), None, None) => "Ends normally".to_owned(),
        (Err(Stop::Error(error)), ..) => format!("Ends in the error {}", error.kind),
        (Err(Stop::OutOfFuel), ..) => "Runs out of fuel".to_owned(),
        (Err(Stop::Violation(violation)), ..) => {
            let colon = if violation.detail.is_empty() { "" } else { ": " };
            format!("Violation of {}{colon}{:.2000}", Cause::of(violation, catalogue), violation.detail)
        }
        (Err(Stop::Limit(limit)), ..) => format!("The run {limit}"),
        (Err(Stop::Unknown(reason)), ..) => format!("Undecided: {reason}"),
        (Err(_), ..) => "Stopped".to_owned(),
    };
    Ending { bad: matches!(ran.end, Err(Stop::Violation(_))), text }
}

/// Standard input, kept as it is read, since a trace runs the program twice.
#[derive(Default)]
struct Tape {
    bytes: Vec<u8>,
    at: usize,
    ended: bool,
}

impl BufRead for Tape {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.bytes.len() && !self.ended {
            let mut more = [0; 4096];
            let length = io::stdin().read(&mut more)?;
            self.bytes.extend(&more[..length]);
            self.ended = length == 0;
        }
        Ok(&self.bytes[self.at..])
    }

    fn consume(&mut self, length: usize) {
        self.at += length;
    }
}

impl Read for Tape {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&length| self.consume(length))
    }
}
