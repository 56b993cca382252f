//! `soundstep hunt`.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use soundstep_harness::Subject;
use soundstep_harness::results::{Agenda, Budget, Folder, Hunt, Results, Shard, Stage, Status, Task, Work};
use soundstep_harness::search::{self, Search, SearchError, Surroundings, Until};
use soundstep_harness::verdict::Verdict;

use super::flags::{self, DEFAULT_OUT, Format, SearchFlags};
use super::output::Progress;
use super::session::{self, Session};
use super::{Context, Error, Exit, output, saves, summary};

const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// Search for programs that break the theorems
#[derive(Clone, clap::Args)]
#[command(after_help = "Examples:\n  soundstep hunt all --time 1m\n  \
    soundstep hunt --rules published --seed 1 --cases 100000 --out results\n  \
    soundstep hunt refs.calculus --watch")]
pub struct Args {
    /// A calculus, a definition file, or all [default: the first]
    #[arg(value_name = "CALCULUS")]
    name: Option<String>,
    /// Stop after this many cases of each calculus, counting those of every shard
    #[arg(long, value_name = "N", value_parser = flags::count)]
    cases: Option<u64>,
    /// Stop after this long, shared among the calculi [default without --cases: 10s]
    #[arg(long, value_name = "TIME", value_parser = flags::duration)]
    time: Option<Duration>,
    /// Stop at the first finding
    #[arg(long)]
    stop_at_first: bool,
    /// Run only share I of N, from 0; without --seed, the seed is 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Go on with the result folder's plan, if it has one; with --time, for that much more
    #[arg(long)]
    resume: bool,
    /// As --resume, but --time counts what has already run
    #[arg(long)]
    finish: bool,
    /// Check the flags and record the plan, but run no case
    #[arg(long)]
    plan_only: bool,
    /// Hunt again at each save of a definition file, and try the last findings first
    #[arg(long, conflicts_with_all = ["resume", "finish", "shard", "plan_only"])]
    watch: bool,
    /// Exit 2 if the verdict has any reservation
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    flags: SearchFlags,
    /// Text, or one JSON object a calculus
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// One calculus's part of a hunt.
struct Leg<'c> {
    subject: &'c Subject,
    /// With the budget that is left.
    search: Search,
    /// With all of its budget.
    task: Task,
}

impl Args {
    pub fn run(mut self, context: &Context) -> Result<Exit, Error> {
        if std::mem::take(&mut self.watch) {
            let out = self.flags.out.as_deref().unwrap_or(Path::new(DEFAULT_OUT));
            return saves::watch(context, self.name.as_deref(), out, |round| self.clone().run(round));
        }
        self.resume |= self.finish;
        let out = self.flags.out.as_deref().or(self.resume.then_some(Path::new(DEFAULT_OUT)));
        let subjects = self.subjects(context, out)?;
        // Shards must agree on their seed, and have no way to agree on a new one.
        let seed = if self.shard.is_some() { 0 } else { flags::fresh_seed() };
        let searches = subjects.iter().map(|subject| self.flags.search(context, subject, seed));
        let searches = searches.collect::<Result<Vec<_>, _>>()?;
        context.interrupt();
        let folder = flags::open_out(out)?;
        if context.restarted() {
            (self.resume, self.cases, self.time) = (true, None, None);
        }
        let before = Some(session::tidy(&folder)?).filter(|_| self.resume).unwrap_or_default();
        let legs = subjects
            .iter()
            .zip(searches)
            .map(|(subject, search)| self.leg(subject, search, &before, subjects.len()));
        let legs = legs.collect::<Result<Vec<_>, _>>()?;
        let tasks: Vec<_> = legs.iter().map(|it| it.task.clone()).collect();
        let (agenda, fresh) = (self.agenda(&tasks, before), if self.resume { &[] } else { &tasks[..] });
        let mut session = Session::begin(context, &folder, agenda, fresh, None)?;
        if self.plan_only {
            tasks.iter().for_each(|task| note!("Planned {task}, with seed {}.", task.seed));
            return Ok(Exit::Fine);
        }
        let strict = session.agenda().strict;
        let worked = session::attempt(|| {
            for Leg { subject, search, task } in legs {
                if session.already(Work::Hunt, &task.calculus) {
                    continue;
                }
                let hunt = hunt(context, subject, &Search { strict, ..search }, &folder)?;
                print(&hunt, self.format, &mut session)?;
                session.mark(Stage::Ended, |it| it.same(&task))?;
                if hunt.status == Status::StoppedAtFirst || context.interrupted() {
                    break;
                }
            }
            Ok(())
        });
        session.close(worked, self.format)
    }

    /// The calculi to hunt. A resume that names none takes those of the folder's plan.
    fn subjects<'c>(&self, context: &'c Context, out: Option<&Path>) -> Result<Vec<&'c Subject>, Error> {
        let unnamed = self.resume && self.name.is_none() && context.common.calculus.is_none();
        let plan = out.filter(|_| unnamed).and_then(|out| Results::read(out).ok()).unwrap_or_default().plan();
        let mut planned: Vec<_> =
            context.subjects.iter().filter(|it| plan.task(Work::Hunt, it.info().name).is_some()).collect();
        let hunts = plan.tasks.iter().filter(|it| it.work == Work::Hunt);
        for (recorded, out) in hunts.filter_map(|it| it.definition.as_ref().zip(out)) {
            let subject = &context.live(recorded, out)?.subject;
            if planned.iter().all(|it| it.info().name != subject.info().name) {
                planned.push(subject);
            }
        }
        if !planned.is_empty() {
            return Ok(planned);
        }
        // A hunt of the default calculus would put its own verdict in the place of the plan's.
        if let Some(task) = plan.tasks.iter().find(|it| it.work == Work::Hunt) {
            let why = "which this build lacks; if it is a definition, name its file";
            return Err(Error::new(format!("the folder's plan hunts `{}`, {why}", task.calculus)));
        }
        self.flags.subjects(context, self.name.as_deref())
    }

    /// The plan of these tasks. A resume of part of a plan keeps the rest of it.
    fn agenda(&self, tasks: &[Task], before: Results) -> Agenda {
        let within = |plan: &Agenda| tasks.iter().all(|it| plan.task(Work::Hunt, &it.calculus).is_some());
        let mut agenda = before.agenda.filter(within).unwrap_or_else(|| Agenda::new(Vec::new()));
        for task in tasks {
            let over = |it: &Task| it.is(Work::Hunt, &task.calculus) && it.stage == Stage::Ended;
            agenda.tasks.retain(|it| !it.same(task) && !over(it));
            agenda.tasks.push(task.clone());
        }
        Agenda { strict: agenda.strict || self.strict, ..agenda }
    }

    /// Gives the search one of `shares` equal parts of the time, and checks that it can go on from `before`.
    fn leg<'c>(
        &self,
        subject: &'c Subject,
        search: Search,
        before: &Results,
        shares: usize,
    ) -> Result<Leg<'c>, Error> {
        let name = subject.info().name;
        let (saved, planned) =
            (before.hunt(Work::Hunt, name), before.agenda.as_ref().and_then(|it| it.task(Work::Hunt, name)));
        if self.resume && !self.finish && saved.is_none() && planned.is_none() {
            note!("note: the folder has no hunt of {name} to resume, so one begins");
        }
        let (share, spent) =
            (|time: Duration| time.as_secs_f64() / shares as f64, saved.map_or(0.0, |it| it.seconds));
        let budget = match (self.cases, self.time) {
            (None, None) => {
                let unmet =
                    planned.filter(|it| it.stage == Stage::Planned || saved.is_none()).map(|it| it.budget);
                unmet
                    .or(saved.map(|it| it.budget))
                    .unwrap_or(Budget { cases: None, seconds: Some(share(DEFAULT_TIME)) })
            }
            (cases, time) => {
                Budget { cases, seconds: time.map(|it| share(it) + if self.finish { 0.0 } else { spent }) }
            }
        };
        let search = Search {
            seed: self
                .flags
                .seed
                .or(saved.map(|it| it.seed))
                .or(planned.map(|it| it.seed))
                .unwrap_or(search.seed),
            budget,
            until: if self.stop_at_first { Until::Finding } else { Until::Spent },
            shard: self.shard,
            resume: self.resume,
            ..search
        };
        let task = search.task(Work::Hunt, subject);
        search::prepare(subject, &search, saved)?;
        planned
            .filter(|_| saved.is_none())
            .map_or(Ok(()), |planned| search::planned_alike(planned, &task))?;
        // A hunt ends at the last batch before its time is up, so one that is complete has a little left.
        let complete = saved.filter(|it| it.status == Status::Complete && it.budget.cases == budget.cases);
        let over =
            |seconds: f64| complete.and_then(|it| it.budget.seconds).is_some_and(|it| it + 1e-6 >= seconds);
        let left = budget.seconds.map(|it| if over(it) { 0.0 } else { (it - spent).max(0.0) });
        Ok(Leg { subject, task, search: Search { budget: Budget { seconds: left, ..budget }, ..search } })
    }
}

/// Tells of each finding and fault on standard error, once, as it is made.
#[derive(Default)]
pub struct Herald(RefCell<BTreeSet<String>>);

impl Herald {
    pub fn tell(&self, hunt: &Hunt, bar: &Progress) {
        // A case that needs several switches is often a known bug once it is minimised.
        let findings = hunt.findings.iter().filter(|it| it.via.is_none() || it.minimised).map(|it| {
            (
                format!("{:?}", it.bug()),
                format!("found a counterexample to {} in case {}. {}", it.cause, it.case, it.remedy()),
            )
        });
        let faults =
            hunt.faults.iter().map(|it| (format!("{:?} {}", it.kind, it.place), summary::fault_title(it)));
        for (_, line) in findings.chain(faults).filter(|(key, _)| self.0.borrow_mut().insert(key.clone())) {
            bar.around(|| note!("{}: {}", hunt.calculus, output::printable(&line)));
        }
    }
}

/// Hunts into `folder` with a progress bar, until the search ends or a signal comes.
pub fn hunt(context: &Context, subject: &Subject, search: &Search, folder: &Folder) -> Result<Hunt, Error> {
    if !context.restarted() {
        note!("Hunting {} under the {}, with seed {}.", subject.info().name, search.rules, search.seed);
    }
    let (bar, herald) = (Progress::new(subject.info().name), Herald::default());
    let progress = |hunt: &Hunt| {
        herald.tell(hunt, &bar);
        let cases =
            hunt.budget.cases.map(|it| hunt.cases as f64 / hunt.shard.unwrap_or_default().share(it) as f64);
        let time = hunt.budget.seconds.map(|it| hunt.seconds / it);
        let counts = [(hunt.cases, "case"), (hunt.steps, "step"), (hunt.findings.len() as u64, "finding")];
        let message = counts.map(|(count, what)| summary::counted(count, what)).join(", ");
        bar.show(cases.unwrap_or(0.0).max(time.unwrap_or(0.0)), message);
    };
    let around = Surroundings {
        folder: Some(folder),
        interrupt: Some(context.interrupt()),
        progress: Some(&progress),
    };
    search::hunt(subject, search, &around).map_err(|error| {
        if let SearchError::Unsaved { hunt, .. } = &error {
            bar.around(|| note!("{}", summary::counts(hunt)));
        }
        error.into()
    })
}

/// Prints the record of a hunt.
pub fn print(hunt: &Hunt, format: Format, session: &mut Session<'_>) -> Result<(), Error> {
    session.shown(Verdict::of_hunt(hunt));
    match format {
        Format::Text => say!("{}", summary::hunt(hunt)),
        Format::Json => output::json(&hunt.judged())?,
    }
    Ok(())
}
