//! `soundstep nightly`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde_json::json;
use soundstep_harness::corpus::Overrides;
use soundstep_harness::results::{
    self, Budget, Driver, Folder, MutantRow, Night, Results, RuleNames, Skipped,
};
use soundstep_harness::search::{Search, Surroundings, shell_command};
use soundstep_harness::{Subject, guard};
use soundstep_reports::text::visible;
use soundstep_reports::{Baseline, Report};

use super::flags::{self, Format};
use super::fuzz::{self, Project, SharedFlags};
use super::replay::DEFAULT_CORPUS;
use super::{Context, Error, Exit, hunt, mutants, output, replay, report, summary};

/// The least and the most seconds for one mutant. With less, a survivor would mean little.
const EACH_MUTANT: [f64; 2] = [2.0, 600.0];

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    Replay,
    Hunt,
    Mutants,
    Fuzz,
}

impl Part {
    const ALL: [Self; 4] = [Self::Replay, Self::Hunt, Self::Mutants, Self::Fuzz];

    fn name(self) -> &'static str {
        match self {
            Self::Replay => "replay",
            Self::Hunt => "hunt",
            Self::Mutants => "mutants",
            Self::Fuzz => "fuzz",
        }
    }

    /// Its share of the night, against the other parts. The replay takes what it needs.
    fn weight(self) -> u32 {
        match self {
            Self::Replay => 0,
            Self::Hunt => 2,
            Self::Mutants | Self::Fuzz => 1,
        }
    }
}

/// Replay the corpus, hunt, run the mutants, fuzz where it can, and write every report
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep nightly --time 8h --out tuesday --baseline monday")]
pub struct Args {
    /// A calculus, or all [default: all]
    #[arg(value_name = "CALCULUS")]
    name: Option<String>,
    /// How long the whole night takes
    #[arg(long, value_name = "TIME", value_parser = flags::duration, default_value = "8h")]
    time: Duration,
    /// Say what is new since the results in this folder
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// The corpus to replay [default: corpus]
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Leave out this part; it may be given more than once
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    skip: Vec<Part>,
    #[command(flatten)]
    shared: SharedFlags,
    /// Text, or one JSON object at the end
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let all = context.common.calculus.is_none().then_some("all");
        let searches = self.shared.searches(context, self.name.as_deref().or(all))?;
        if Part::ALL.iter().all(|part| self.skip.contains(part)) {
            return Err(Error::new("--skip leaves nothing to do"));
        }
        if let Some(corpus) = self.corpus.as_ref().filter(|it| !it.exists()) {
            return Err(Error::new(format!("there is no corpus at {}", corpus.display())));
        }
        let baseline = report::baseline(self.baseline.as_deref())?;
        context.interrupt();
        let folder = flags::open_out(self.shared.out.as_deref())?;
        let (format, tool, command) =
            (results::FORMAT, results::TOOL.to_owned(), self.command(context, &searches)?);
        let record = Night { format, tool, command, ..Night::default() };
        let (began, exit) = (Instant::now(), Exit::Fine);
        Shift { args: &self, context, searches: &searches, folder: &folder, baseline, record, began, exit }
            .work()
    }

    fn command(&self, context: &Context, searches: &[(&Subject, Search)]) -> Result<String, Error> {
        let mut words = vec![context.program.clone(), "nightly".to_owned()];
        words.extend(self.name.clone().or(context.common.calculus.clone()));
        words.extend(context.given_rules()?.unwrap_or_default().flags());
        let time = ("time".to_owned(), humantime::format_duration(self.time).to_string().replace(' ', ""));
        let seed = searches.first().map(|(_, search)| ("seed".to_owned(), search.seed.to_string()));
        let corpus = self.corpus.as_ref().map(|it| ("corpus".to_owned(), it.display().to_string()));
        let skip = self.skip.iter().map(|it| ("skip".to_owned(), it.name().to_owned()));
        let flags =
            context.given_settings.iter().cloned().chain([time]).chain(seed).chain(corpus).chain(skip);
        words.extend(flags.flat_map(|(name, value)| [format!("--{name}"), value]));
        Ok(shell_command(words))
    }
}

/// A night in progress.
struct Shift<'a> {
    args: &'a Args,
    context: &'a Context,
    searches: &'a [(&'a Subject, Search)],
    folder: &'a Folder,
    baseline: Option<Baseline>,
    record: Night,
    began: Instant,
    /// The verdict of what only this process knows: the parts that failed.
    exit: Exit,
}

impl Shift<'_> {
    fn work(mut self) -> Result<Exit, Error> {
        let parts: Vec<_> = Part::ALL.into_iter().filter(|part| !self.args.skip.contains(part)).collect();
        // What an earlier night left must not pass for the work of a part that cannot run tonight.
        for calculus in self.searches.iter().map(|(subject, _)| subject.info().name) {
            parts.iter().try_for_each(|part| match part {
                Part::Replay => self.folder.retire_replay(),
                Part::Hunt => self.folder.retire_hunt(Driver::Hunt, calculus),
                Part::Mutants => self.folder.retire_mutants(calculus),
                Part::Fuzz => self.folder.retire_hunt(Driver::Fuzz, calculus),
            })?;
        }
        self.publish()?;
        let hunts = parts.contains(&Part::Hunt);
        let whole = parts.iter().map(|it| it.weight()).sum::<u32>().max(1);
        for part in Part::ALL {
            let last = !hunts && parts.last() == Some(&part);
            let time =
                if last { self.left() } else { self.left().min(self.args.time / whole * part.weight()) };
            match part {
                _ if !parts.contains(&part) => self.skip(part.name(), "--skip asked for it"),
                _ if self.context.interrupted() => self.skip(part.name(), "the night was interrupted"),
                Part::Replay => self.replay(),
                Part::Hunt => self.hunt(time, false),
                Part::Mutants => self.mutants(time),
                Part::Fuzz => self.fuzz(time),
            }
        }
        if hunts && !self.left().is_zero() {
            self.hunt(self.left(), true);
        }
        self.record.finished = !self.context.interrupted();
        self.close()
    }

    fn left(&self) -> Duration {
        self.args.time.saturating_sub(self.began.elapsed())
    }

    /// Brings the night's record and the reports up to date.
    fn publish(&self) -> Result<Results, Error> {
        self.folder.write_night(&self.record)?;
        let results = Results::read(self.folder.path())?;
        report::write(self.context, self.folder.path(), &results, self.baseline.as_ref())?;
        Ok(results)
    }

    fn skip(&mut self, part: &str, why: impl ToString) {
        self.leave_out(Skipped { part: part.to_owned(), why: why.to_string(), failed: false });
    }

    fn leave_out(&mut self, skipped: Skipped) {
        if !self.record.skipped.contains(&skipped) {
            note!("{}", visible(&skipped.to_string()));
            self.record.skipped.push(skipped);
        }
    }

    /// Notes how a piece of work ended. One that fails does not stop the others.
    fn attempt(&mut self, part: &str, work: impl FnOnce() -> Result<String, Error>) {
        match guard::catch(work).unwrap_or_else(|panic| Err(panic.into())) {
            Ok(line) => note!("{}", visible(&line)),
            Err(error) => self.fail(part, &error),
        }
        if let Err(error) = self.publish() {
            self.fail("report", &error);
        }
    }

    fn fail(&mut self, part: &str, error: &Error) {
        self.exit = Exit::Trouble;
        self.leave_out(Skipped { part: part.to_owned(), why: error.to_string(), failed: true });
    }

    /// Does `work` for each calculus, with a share by `weight` of what is left of `time`.
    fn each(
        &mut self,
        part: Part,
        time: Duration,
        weight: fn(&Subject) -> usize,
        work: impl Fn(&Subject, Search, Duration) -> Result<String, Error>,
    ) {
        let (began, context) = (Instant::now(), self.context);
        for (at, (subject, search)) in self.searches.iter().enumerate().take_while(|_| !context.interrupted())
        {
            let name = format!("{} {}", part.name(), subject.info().name);
            let rest: usize = self.searches[at..].iter().map(|(it, _)| weight(it)).sum();
            match weight(subject) {
                0 => self.skip(&name, "the calculus has none"),
                own => {
                    let share = time.saturating_sub(began.elapsed()) / rest as u32 * own as u32;
                    self.attempt(&name, || work(subject, search.clone(), share));
                }
            }
        }
    }

    fn replay(&mut self) {
        let corpus = self.args.corpus.as_deref().unwrap_or(Path::new(DEFAULT_CORPUS));
        if !corpus.exists() {
            return self.skip("replay", "there is no folder `corpus` here, and --corpus names no other");
        }
        // Each entry is replayed under its own rules, whatever the night hunts under.
        let name = self.args.name.clone().or(self.context.common.calculus.clone());
        let overrides = Overrides { calculus: name.filter(|it| it != "all"), ..Overrides::default() };
        match replay::replay(self.context, &[corpus.to_owned()], &overrides) {
            Ok(replay) if replay.rows.is_empty() => self.skip("replay", "the corpus has no entry to replay"),
            replay => {
                let folder = self.folder;
                self.attempt("replay", || {
                    let replay = replay?;
                    folder.write_replay(&replay)?;
                    Ok(format!("Replayed {}", replay::closing(&replay)))
                });
            }
        }
    }

    fn hunt(&mut self, time: Duration, resume: bool) {
        let (context, folder) = (self.context, self.folder);
        self.each(
            Part::Hunt,
            time,
            |_| 1,
            |subject, search, share| {
                let record = hunt::hunt(
                    context,
                    subject,
                    &Search { budget: seconds(share.as_secs_f64()), resume, ..search },
                    folder,
                )?;
                Ok(format!("Hunted {}: {}", record.calculus, summary::verdict(&record)))
            },
        );
    }

    fn mutants(&mut self, time: Duration) {
        let (context, folder) = (self.context, self.folder);
        self.each(
            Part::Mutants,
            time,
            |it| it.catalogue().mutants().count(),
            |subject, search, share| {
                // Most mutants die at once. The harmless never do, so together they get a quarter of the time.
                let harmless = subject.catalogue().mutants().filter(|it| it.harmless().is_some()).count();
                let harmless =
                    Some(seconds((share.as_secs_f64() / 4.0 / harmless.max(1) as f64).min(EACH_MUTANT[1])));
                let budget =
                    seconds((share.as_secs_f64() / 8.0).round().clamp(EACH_MUTANT[0], EACH_MUTANT[1]));
                // They measure the search, so they are planted in rules that have no other mistake.
                let search = Search { budget, harmless, rules: RuleNames::default(), ..search };
                let table = until(context, share, |over| {
                    let around = Surroundings { folder: Some(folder), interrupt: Some(over), progress: None };
                    soundstep_harness::mutants::mutants(subject, &search, &around, &mut |_| {})
                })?;
                Ok(mutants::closing(&table))
            },
        );
    }

    fn fuzz(&mut self, time: Duration) {
        let (began, context, folder, shared) = (Instant::now(), self.context, self.folder, &self.args.shared);
        let project = match Project::find(shared.fuzz_dir.as_deref()) {
            Ok(project) => project,
            Err(why) => return self.skip("fuzz", why),
        };
        match project.build(|| context.interrupted() || began.elapsed() > time * 3 / 4) {
            Ok(Some(targets)) => self.each(
                Part::Fuzz,
                time.saturating_sub(began.elapsed()),
                |_| 1,
                |subject, search, share| {
                    let record = fuzz::fuzz(
                        context,
                        subject,
                        &shared.fuzzing(&project, &targets, subject, search, share),
                        folder,
                    )?;
                    Ok(format!("Fuzzed {}: {}", record.calculus, summary::verdict(&record)))
                },
            ),
            Ok(None) if context.interrupted() => self.skip("fuzz", "the night was interrupted"),
            Ok(None) => self.skip(
                "fuzz",
                format!(
                    "the night is too short to build the targets; `{} fuzz` builds them",
                    context.program
                ),
            ),
            Err(error) => self.fail("fuzz", &error),
        }
    }

    /// Writes the last reports, and prints what they say first.
    fn close(self) -> Result<Exit, Error> {
        let (published, results) = (self.publish().map(drop), Results::read(self.folder.path())?);
        let report = Report::new(&results, self.baseline.as_ref());
        let rows = || results.mutants.iter().flat_map(|table| &table.rows);
        let findings = report.counterexamples();
        match self.args.format {
            Format::Text => {
                findings.into_iter().for_each(|finding| say!("{}", summary::finding(finding)));
                say!("{}", report.headline());
                report.notes().for_each(|note| say!("  {}", visible(note)));
            }
            Format::Json => output::json(&json!({
                "verdict": report.headline(), "notes": report.notes().collect::<Vec<_>>(),
                "findings": serde_json::to_value(findings)?,
                "finished": self.record.finished, "skipped": self.record.skipped,
            }))?,
        }
        let written = published
            .map(|()| report::point_at(self.folder.path()))
            .map_or_else(Error::report, |()| Exit::Fine);
        let idle = results.hunts.is_empty() && results.replay.is_none() && rows().next().is_none();
        let verdicts =
            results.hunts.iter().map(hunt::verdict).chain(results.replay.iter().map(replay::verdict));
        let verdicts = verdicts.chain(rows().map(row_verdict)).chain(idle.then_some(Exit::Trouble));
        Ok(verdicts.fold(self.exit.max(written), Exit::max))
    }
}

fn seconds(seconds: f64) -> Budget {
    // However short the night, each search gets to some cases.
    Budget { cases: None, seconds: Some(seconds.max(0.1)) }
}

/// A survivor does not count: it says that the search is weak, and not that the rules are wrong.
fn row_verdict(row: &MutantRow) -> Exit {
    if !row.findings.is_empty() {
        Exit::Violation
    } else if row.wrongly_harmless() || !row.faults.is_empty() {
        Exit::Trouble
    } else {
        Exit::Fine
    }
}

/// Gives `work` a flag that is set once `time` has passed, or a signal has come.
fn until<T>(context: &Context, time: Duration, work: impl FnOnce(&AtomicBool) -> T) -> T {
    let (over, signal, began) = (&AtomicBool::new(false), context.interrupt(), Instant::now());
    std::thread::scope(|scope| {
        let (_working, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(Duration::from_millis(20)) == Err(RecvTimeoutError::Timeout) {
                over.store(signal.load(Relaxed) || began.elapsed() >= time, Relaxed);
            }
        });
        work(over)
    })
}
