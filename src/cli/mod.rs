//! The command line. Each command has a file, with its flags and a `run` that gives the exit code.

#[macro_use]
mod output;

mod account;
mod check;
mod completions;
mod context;
mod copies;
mod diagnostic;
mod exit;
mod explore;
mod flags;
mod fuzz;
mod hunt;
mod input;
mod keep;
mod loaded;
mod locate;
mod merge;
mod mutants;
mod new;
mod nightly;
mod published;
mod query;
mod replay;
mod report;
mod rules;
mod run;
mod sample;
mod saves;
mod session;
mod shrink;
pub(crate) mod summary;
mod trace;
mod typeset;
mod watch;

use std::ffi::OsString;
use std::path::Path;

use clap::builder::PossibleValuesParser;
use clap::{CommandFactory, FromArgMatches};
use soundstep_harness::calculus::Setting;
use soundstep_harness::{Subject, guard, limits};

use context::{Common, Context};
use exit::{Error, Exit};

const AFTER_HELP: &str = "\
Example:
  soundstep hunt --rules published --time 10s

Exit codes:
  0  nothing wrong
  1  a property was violated, a corpus entry changed its result, or a mutant survived
  2  bad usage, an unreadable file, a passed limit, a hunt that tested nothing, an undecided run,
     a run that was cut short, a missing shard, a fault, or with --strict a reservation
  3  the program was rejected, by syntax or typing; `check` found a mistake in a definition; or a query fails
  4  the run ended in one of the calculus's own errors, or out of fuel";

/// Runs programs by a paper's rules, checks its theorems after every step, and searches for
/// programs that break them. It finds counterexamples; it does not prove.
#[derive(clap::Parser)]
#[command(name = "soundstep", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Subcommand)]
enum Command {
    New(new::Args),
    Check(check::Args),
    Run(run::Args),
    Trace(trace::Args),
    Explore(explore::Args),
    Query(query::Args),
    Hunt(hunt::Args),
    Sample(sample::Args),
    Shrink(shrink::Args),
    Replay(replay::Args),
    Keep(keep::Args),
    Rules(rules::Args),
    Typeset(typeset::Args),
    Mutants(mutants::Args),
    Fuzz(fuzz::Args),
    Nightly(nightly::Args),
    Merge(merge::Args),
    Report(report::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self, context: &Context) -> Result<Exit, Error> {
        // These never look the calculus up, but a name that means nothing is still a mistake.
        if let Self::New(_) | Self::Merge(_) | Self::Report(_) | Self::Completions(_) = self {
            context.common.calculus.iter().try_for_each(|name| context.subject(Some(name)).map(drop))?;
        }
        match self {
            Self::New(args) => args.run(context),
            Self::Query(args) => args.run(context),
            Self::Sample(args) => args.run(context),
            Self::Check(args) => args.run(context),
            Self::Run(args) => args.run(context),
            Self::Trace(args) => args.run(context),
            Self::Explore(args) => args.run(context),
            Self::Hunt(args) => args.run(context),
            Self::Shrink(args) => args.run(context),
            Self::Replay(args) => args.run(context),
            Self::Keep(args) => args.run(context),
            Self::Rules(args) => args.run(context),
            Self::Typeset(args) => args.run(context),
            Self::Mutants(args) => args.run(context),
            Self::Fuzz(args) => args.run(context),
            Self::Nightly(args) => args.run(context),
            Self::Merge(args) => args.run(context),
            Self::Report(args) => args.run(context),
            Self::Completions(args) => args.run(context),
        }
    }
}

/// The calculi's own options, each once.
fn settings(subjects: &[Subject]) -> Vec<&'static Setting> {
    let mut all: Vec<_> = subjects.iter().flat_map(|subject| subject.info().settings).collect();
    all.sort_by_key(|setting| setting.name);
    all.dedup_by_key(|setting| setting.name);
    all
}

/// The grammar of the command line, for a binary called `program` that has these calculi.
fn grammar(subjects: &[Subject], program: &str) -> clap::Command {
    let own = settings(subjects).into_iter().map(|setting| {
        let flag = clap::Arg::new(setting.name).long(setting.name).help(setting.about).value_name("VALUE");
        flag.global(true)
            .help_heading(context::HEADING)
            .value_parser(PossibleValuesParser::new(setting.values))
    });
    let rename = |command: clap::Command| {
        let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        command.after_help(examples.replace("  soundstep ", &format!("  {program} ")))
    };
    rename(Cli::command().name(program.to_owned()).bin_name(program)).mut_subcommands(rename).args(own)
}

fn parse(subjects: Vec<Subject>, arguments: Vec<OsString>) -> Result<(Command, Context), clap::Error> {
    let program = arguments.first().and_then(|path| Path::new(path).file_stem()?.to_str());
    let program = program.unwrap_or("soundstep").to_owned();
    let matches = grammar(&subjects, &program).try_get_matches_from(arguments)?;
    let Cli { command, common } = Cli::from_arg_matches(&matches)?;
    let given =
        |setting: &Setting| Some((setting.name.to_owned(), matches.get_one::<String>(setting.name)?.clone()));
    let settings = settings(&subjects).into_iter().filter_map(given).collect();
    Ok((command, Context::new(subjects, common, settings, program)))
}

/// Runs the command line `arguments`, of which the first is the binary, and gives its exit code.
pub fn run_command(subjects: Vec<Subject>, arguments: Vec<OsString>) -> u8 {
    run_line(subjects, arguments, false)
}

/// The same for this process's own command line, whose searches then outlive a stack overflow.
pub fn run_watched(subjects: Vec<Subject>, arguments: Vec<OsString>) -> u8 {
    // The watcher needs standard input for itself.
    let watched = arguments.iter().all(|it| it != "-");
    run_line(subjects, arguments, watched)
}

fn run_line(subjects: Vec<Subject>, arguments: Vec<OsString>, watched: bool) -> u8 {
    let (command, context) = match parse(subjects, arguments) {
        Ok(parsed) => parsed,
        Err(error) => {
            // A closed pipe is no reason to fail `--help`.
            let _ = error.print();
            return if error.use_stderr() { Exit::Trouble } else { Exit::Fine }.code();
        }
    };
    if watched
        && matches!(
            command,
            Command::Hunt(_) | Command::Mutants(_) | Command::Nightly(_) | Command::Replay(_)
        )
    {
        let ended = match watch::seed() {
            None => watch::watch(&context),
            Some(_) => watch::obey(&context).err().map(Err),
        };
        if let Some(ended) = ended {
            return ended.unwrap_or_else(|error| error.report().code());
        }
    }
    let result = limits::with_stack(|| guard::catch(|| command.run(&context)));
    let result =
        result.map_err(|error| Error::new(format!("cannot start a thread: {error}"))).and_then(|caught| {
            let exit = caught.map_err(|panic| {
                Error::new(format!("a fault in {}: it {panic}", guard::culprit(&panic.place)))
            })??;
            output::finish().map(|()| exit)
        });
    result.unwrap_or_else(Error::report).code()
}
