//! `soundstep nightly`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde_json::json;
use soundstep_harness::Subject;
use soundstep_harness::corpus::Overrides;
use soundstep_harness::guard::Stopwatch;
use soundstep_harness::results::{
    self, Agenda, Budget, Folder, Night, RuleNames, Skipped, Stage, Task, Work,
};
use soundstep_harness::search::{Search, Surroundings, shell_command};
use soundstep_harness::verdict::Verdict;
use soundstep_reports::text::visible;
use soundstep_reports::{Baseline, Report};

use super::flags::{self, Format};
use super::fuzz::{self, Project, SharedFlags};
use super::replay::DEFAULT_CORPUS;
use super::session::{self, Session};
use super::{Context, Error, Exit, hunt, mutants, output, published, replay, report, summary};

/// The least and the most seconds for one mutant. With less, a survivor would mean little.
const EACH_MUTANT: [f64; 2] = [2.0, 600.0];
const INTERRUPTED: &str = "the night was interrupted";

/// A part's share of the night, against the other parts. The replay takes what it needs.
fn weight(part: Work) -> u32 {
    match part {
        Work::Replay => 0,
        Work::Hunt => 2,
        Work::Mutants | Work::Fuzz => 1,
    }
}

/// Replay the corpus, hunt, run the mutants, fuzz where it can, and write every report
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep nightly --time 8h --out tuesday --baseline monday")]
pub struct Args {
    /// A calculus, a definition file, or all [default: all]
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
    #[arg(long, value_name = "PART", value_delimiter = ',', value_parser = flags::named(Work::ALL, Work::name))]
    skip: Vec<Work>,
    /// Exit 2 if the verdict has any reservation
    #[arg(long)]
    strict: bool,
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
        if self.parts().is_empty() {
            return Err(Error::new("--skip leaves nothing to do"));
        }
        if let Some(corpus) = self.corpus.as_ref().filter(|it| !it.exists()) {
            return Err(Error::new(format!("there is no corpus at {}", corpus.display())));
        }
        let baseline = report::baseline(self.baseline.as_deref())?;
        context.interrupt();
        let folder = flags::open_out(self.shared.out.as_deref())?;
        let before = session::tidy(&folder)?;
        let (format, tool, command) =
            (results::FORMAT, results::TOOL.to_owned(), self.command(context, &searches)?);
        let record = before.night.filter(|_| context.restarted()).unwrap_or(Night {
            format,
            tool,
            command,
            ..Night::default()
        });
        let tasks = self.tasks(&searches);
        let agenda = Agenda { strict: self.strict, night: true, ..Agenda::new(tasks.clone()) };
        let session = Session::begin(context, &folder, agenda, &tasks, Some(&record))?;
        let spent =
            if context.restarted() { results::now().saturating_sub(session.agenda().started) } else { 0 };
        let (began, time) = (Instant::now(), self.time.saturating_sub(Duration::from_secs(spent)));
        Shift {
            args: &self,
            context,
            searches: &searches,
            folder: &folder,
            session,
            baseline,
            record,
            began,
            time,
        }
        .work()
    }

    fn parts(&self) -> Vec<Work> {
        Work::ALL.iter().copied().filter(|part| !self.skip.contains(part)).collect()
    }

    /// The time of one part, if the others take all of theirs.
    fn share(&self, part: Work) -> Duration {
        self.time / self.parts().into_iter().map(weight).sum::<u32>().max(1) * weight(part)
    }

    fn tasks(&self, searches: &[(&Subject, Search)]) -> Vec<Task> {
        let of_part = |part: Work| {
            if part == Work::Replay {
                return vec![Task::new(part, "")];
            }
            let budget = seconds(self.share(part).as_secs_f64() / searches.len() as f64);
            let able = searches
                .iter()
                .filter(|(it, _)| part != Work::Mutants || it.catalogue().mutants().next().is_some());
            able.map(|(it, search)| Task { budget, lenient: part == Work::Mutants, ..search.task(part, it) })
                .collect()
        };
        self.parts().into_iter().flat_map(of_part).collect()
    }

    fn command(&self, context: &Context, searches: &[(&Subject, Search)]) -> Result<String, Error> {
        let mut words = vec![context.program.clone(), "nightly".to_owned()];
        words.extend(self.name.clone().or(context.common.calculus.clone()));
        words.extend(context.common.claim.iter().flat_map(|it| ["--claim".to_owned(), it.clone()]));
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
    session: Session<'a>,
    baseline: Option<Baseline>,
    record: Night,
    began: Instant,
    /// What was left of the night when it `began`.
    time: Duration,
}

impl Shift<'_> {
    fn work(mut self) -> Result<Exit, Error> {
        let parts = self.args.parts();
        self.publish();
        let hunts = parts.contains(&Work::Hunt);
        for &part in Work::ALL {
            let last = !hunts && parts.last() == Some(&part);
            let time = if last { self.left() } else { self.left().min(self.args.share(part)) };
            match part {
                _ if !parts.contains(&part) => self.skip(part, None, "--skip asked for it"),
                _ if self.context.interrupted() => self.skip(part, None, INTERRUPTED),
                Work::Replay if self.session.already(part, "") => {}
                Work::Replay => self.replay(),
                Work::Hunt => self.hunt(time, false),
                Work::Mutants => self.mutants(time),
                Work::Fuzz => self.fuzz(time),
            }
        }
        if hunts && !self.left().is_zero() {
            self.hunt(self.left(), true);
        }
        self.record.finished = !self.context.interrupted();
        self.close()
    }

    fn left(&self) -> Duration {
        self.time.saturating_sub(self.began.elapsed())
    }

    /// Brings the night's record and the reports up to date.
    fn publish(&mut self) {
        let published = session::attempt(|| {
            self.folder.write_night(&self.record)?;
            published::write(
                self.context,
                self.folder.path(),
                &self.folder.results()?,
                self.baseline.as_ref(),
            )
        });
        if let Err(error) = published {
            self.leave_out(Skipped {
                part: "report".to_owned(),
                why: error.to_string(),
                failed: true,
                planned: true,
            });
        }
    }

    fn skip(&mut self, part: Work, calculus: Option<&str>, why: impl ToString) {
        self.drop_part(part, calculus, why.to_string(), false);
    }

    /// Records why a part, or one calculus's share of it, did not run to its end.
    fn drop_part(&mut self, work: Work, calculus: Option<&str>, why: String, failed: bool) {
        let own = |it: &Task| it.work == work && calculus.is_none_or(|name| it.calculus == name);
        let (planned, undone) = (self.session.agenda().tasks.iter().any(own), failed || why == INTERRUPTED);
        let part = [work.name()].into_iter().chain(calculus).collect::<Vec<_>>().join(" ");
        self.leave_out(Skipped { part, why, failed, planned });
        if planned && !undone {
            // The reason must be on the disk before the plan points to it. If a write fails, the task stays undone.
            let _ = self.folder.write_night(&self.record).map(|()| self.session.mark(Stage::Dropped, own));
        }
    }

    fn leave_out(&mut self, skipped: Skipped) {
        if !self.record.skipped.contains(&skipped) {
            note!("{}", visible(&skipped.to_string()));
            self.record.skipped.push(skipped);
        }
    }

    /// Notes how a piece of work ended. One that fails does not stop the others.
    fn attempt(&mut self, part: Work, calculus: Option<&str>, work: impl FnOnce() -> Result<String, Error>) {
        let ended = session::attempt(work).and_then(|line| {
            note!("{}", visible(&line));
            self.session.mark(Stage::Ended, |it| it.is(part, calculus.unwrap_or_default()))
        });
        if let Err(error) = ended {
            self.drop_part(part, calculus, error.to_string(), true);
        }
        self.publish();
    }

    /// Does `work` for each calculus, with a share by `weight` of what is left of `time`.
    fn each(
        &mut self,
        part: Work,
        time: Duration,
        again: bool,
        weight: fn(&Subject) -> usize,
        work: impl Fn(&Subject, Search, Duration) -> Result<String, Error>,
    ) {
        let (began, context) = (Instant::now(), self.context);
        for (at, (subject, search)) in self.searches.iter().enumerate().take_while(|_| !context.interrupted())
        {
            let name = subject.info().name;
            let rest: usize = self.searches[at..].iter().map(|(it, _)| weight(it)).sum();
            match weight(subject) {
                0 => self.skip(part, Some(name), "the calculus has none"),
                _ if !again && self.session.already(part, name) => {}
                own => {
                    let share = time.saturating_sub(began.elapsed()) / rest as u32 * own as u32;
                    self.attempt(part, Some(name), || work(subject, search.clone(), share));
                }
            }
        }
    }

    fn replay(&mut self) {
        let corpus = self.args.corpus.as_deref().unwrap_or(Path::new(DEFAULT_CORPUS));
        if !corpus.exists() {
            return self.skip(
                Work::Replay,
                None,
                "there is no folder `corpus` here, and --corpus names no other",
            );
        }
        // Each entry is replayed under its own rules, whatever the night hunts under.
        let name = self.args.name.clone().or(self.context.common.calculus.clone());
        let overrides = Overrides { calculus: name.filter(|it| it != "all"), ..Overrides::default() };
        match replay::replay(self.context, &[corpus.to_owned()], &overrides) {
            Ok(replay) if replay.rows.is_empty() => {
                self.skip(Work::Replay, None, "the corpus has no entry to replay")
            }
            replay => {
                let folder = self.folder;
                self.attempt(Work::Replay, None, || {
                    let replay = replay?;
                    folder.write_replay(&replay)?;
                    Ok(format!("Replayed {}", replay::closing(&replay)))
                });
            }
        }
    }

    fn hunt(&mut self, time: Duration, again: bool) {
        let (context, folder, resume) = (self.context, self.folder, again || self.context.restarted());
        self.each(
            Work::Hunt,
            time,
            again,
            |_| 1,
            |subject, search, share| {
                let record = hunt::hunt(
                    context,
                    subject,
                    &Search { budget: seconds(share.as_secs_f64()), resume, ..search },
                    folder,
                )?;
                Ok(format!("Hunted {}: {}.", record.calculus, Verdict::of_hunt(&record).headline))
            },
        );
    }

    fn mutants(&mut self, time: Duration) {
        let (context, folder) = (self.context, self.folder);
        self.each(
            Work::Mutants,
            time,
            false,
            |it| it.catalogue().mutants().count(),
            |subject, search, share| {
                // Most mutants die at once. The harmless never do, so together they get a quarter of the time.
                let harmless = subject.catalogue().mutants().filter(|it| it.harmless().is_some()).count();
                let harmless =
                    Some(seconds((share.as_secs_f64() / 4.0 / harmless.max(1) as f64).min(EACH_MUTANT[1])));
                let budget =
                    seconds((share.as_secs_f64() / 8.0).round().clamp(EACH_MUTANT[0], EACH_MUTANT[1]));
                // They measure the search, so they are planted in rules that have no other mistake.
                let search = Search {
                    budget,
                    harmless,
                    rules: RuleNames::default(),
                    resume: context.restarted(),
                    ..search
                };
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
            Err(why) => return self.skip(Work::Fuzz, None, why),
        };
        match project.build(|| context.interrupted() || began.elapsed() > time * 3 / 4) {
            Ok(Some(targets)) => self.each(
                Work::Fuzz,
                time.saturating_sub(began.elapsed()),
                false,
                |_| 1,
                |subject, search, share| {
                    let record = fuzz::fuzz(
                        context,
                        subject,
                        &shared.fuzzing(&project, &targets, subject, search, share),
                        folder,
                    )?;
                    Ok(format!("Fuzzed {}: {}.", record.calculus, Verdict::of_hunt(&record).headline))
                },
            ),
            Ok(None) if context.interrupted() => self.skip(Work::Fuzz, None, INTERRUPTED),
            Ok(None) => self.skip(
                Work::Fuzz,
                None,
                format!(
                    "the night is too short to build the targets; `{} fuzz` builds them",
                    context.program
                ),
            ),
            Err(error) => self.drop_part(Work::Fuzz, None, error.to_string(), true),
        }
    }

    /// Writes the last reports, and prints what they say first.
    fn close(mut self) -> Result<Exit, Error> {
        let worked = self.folder.write_night(&self.record).map_err(Error::from);
        let (results, written) = self.session.publish(worked, self.baseline.as_ref())?;
        let (report, verdict) = (Report::new(&results, self.baseline.as_ref()), Verdict::of(&results));
        let findings = report.counterexamples();
        match self.args.format {
            Format::Text => {
                findings.into_iter().for_each(|finding| say!("{}", summary::finding(finding)));
                say!("{}", visible(report.headline()));
                report.notes().for_each(|note| say!("  {}", visible(note)));
            }
            Format::Json => output::json(&json!({
                "verdict": report.headline(), "kind": verdict.kind, "notes": report.notes().collect::<Vec<_>>(),
                "findings": serde_json::to_value(findings)?,
                "finished": self.record.finished, "skipped": self.record.skipped,
            }))?,
        }
        Ok(written.max(Exit::of(&verdict)))
    }
}

fn seconds(seconds: f64) -> Budget {
    // However short the night, each search gets to some cases.
    Budget { cases: None, seconds: Some(seconds.max(0.1)) }
}

/// Gives `work` a flag that is set once `time` has passed, or a signal has come.
fn until<T>(context: &Context, time: Duration, work: impl FnOnce(&AtomicBool) -> T) -> T {
    let (over, signal) = (&AtomicBool::new(false), context.interrupt());
    let mut clock = Stopwatch::start(Some(time.as_secs_f64()));
    std::thread::scope(|scope| {
        let (_working, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(Duration::from_millis(20)) == Err(RecvTimeoutError::Timeout) {
                over.store(signal.load(Relaxed) || clock.elapsed() >= time, Relaxed);
            }
        });
        work(over)
    })
}
