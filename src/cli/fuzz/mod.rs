//! `soundstep fuzz`.

mod build;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use soundstep_harness::Subject;
use soundstep_harness::fuzz::{self, Fuzzing, Target};
use soundstep_harness::results::{Budget, Folder, Hunt, Stage, Status, Task, Work};
use soundstep_harness::search::{Search, Surroundings, Until};

pub use self::build::Project;
use super::flags::{self, Format, SearchFlags};
use super::output::Progress;
use super::session::{self, Session};
use super::{Context, Error, Exit, hunt, summary};

/// Search with libFuzzer, which steers by the code that each input reaches
#[derive(clap::Args)]
#[command(after_help = "It needs a checkout, a C++ compiler and `cargo install cargo-fuzz --locked`.\n\n\
    Example:\n  soundstep fuzz --rules published --time 10m --out fuzzed")]
pub struct Args {
    /// A calculus, a definition file, or all [default: the first]
    #[arg(value_name = "CALCULUS")]
    name: Option<String>,
    /// Fuzz for this long after the build, shared among the calculi and the targets
    #[arg(long, value_name = "TIME", value_parser = flags::duration, default_value = "30s")]
    time: Duration,
    /// Run only this target; it may be given more than once
    #[arg(long, value_name = "NAME", value_parser = flags::named(Target::ALL, Target::name))]
    target: Vec<Target>,
    /// Stop at the first finding
    #[arg(long)]
    stop_at_first: bool,
    #[command(flatten)]
    shared: SharedFlags,
    /// Text, or one JSON object a calculus
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// The flags that `nightly` has too.
#[derive(clap::Args)]
pub struct SharedFlags {
    /// The seed [default: a new one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many cores to use [default: all]
    #[arg(long, short, value_name = "N", value_parser = flags::jobs)]
    jobs: Option<NonZeroUsize>,
    /// The result folder [default: soundstep-out]
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The fuzz targets [default: fuzz/ of the checkout around the working directory, or around this binary]
    #[arg(long, value_name = "DIR")]
    pub fuzz_dir: Option<PathBuf>,
    /// Where libFuzzer keeps its inputs from run to run [default: corpus/ beside the fuzz targets]
    #[arg(long, value_name = "DIR")]
    fuzz_corpus: Option<PathBuf>,
}

impl SharedFlags {
    /// The calculi that `name` asks for, each with its search. They have one seed, and no budget yet.
    pub fn searches<'c>(
        &self,
        context: &'c Context,
        name: Option<&str>,
    ) -> Result<Vec<(&'c Subject, Search)>, Error> {
        let flags = SearchFlags { seed: self.seed, jobs: self.jobs, ..SearchFlags::default() };
        let seed = flags::fresh_seed();
        context.chosen(name)?.into_iter().map(|it| Ok((it, flags.search(context, it, seed)?))).collect()
    }

    /// The fuzzing of one calculus with these built targets.
    pub fn fuzzing(
        &self,
        project: &Project,
        targets: &[(Target, PathBuf)],
        subject: &Subject,
        search: Search,
        time: Duration,
    ) -> Fuzzing {
        let corpus = self.fuzz_corpus.clone().unwrap_or_else(|| project.corpus());
        Fuzzing {
            search,
            time,
            targets: targets.to_vec(),
            corpus,
            examples: project.examples(subject.info().name),
        }
    }
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let mut searches = self.shared.searches(context, self.name.as_deref())?;
        let wanted = |target: &Target| self.target.is_empty() || self.target.contains(target);
        searches.retain(|(subject, _)| Target::ALL.iter().any(|it| wanted(it) && it.suits(subject)));
        if searches.is_empty() {
            return Err(Error::new(
                "there is nothing to fuzz: the calculus lacks that target's strategy or parser",
            ));
        }
        let project = Project::find(self.shared.fuzz_dir.as_deref())?;
        context.interrupt();
        let folder = flags::open_out(self.shared.out.as_deref())?;
        let targets = project.build(|| context.interrupted())?;
        let mut targets = targets.ok_or_else(|| Error::new("interrupted before the targets were built"))?;
        targets.retain(|(target, _)| wanted(target));
        let until = if self.stop_at_first { Until::Finding } else { Until::Spent };
        let time = self.time / searches.len() as u32;
        let budget = Budget { cases: None, seconds: Some(time.as_secs_f64()) };
        let tasks =
            searches.iter().map(|(subject, search)| Task { budget, ..search.task(Work::Fuzz, subject) });
        let mut session = Session::add(context, &folder, tasks.collect())?;
        let worked = session::attempt(|| {
            for (subject, search) in searches {
                let fuzzing =
                    self.shared.fuzzing(&project, &targets, subject, Search { until, ..search }, time);
                let record = fuzz(context, subject, &fuzzing, &folder)?;
                hunt::print(&record, self.format, &mut session)?;
                session.mark(Stage::Ended, |it| it.is(Work::Fuzz, &record.calculus))?;
                if record.status != Status::Complete {
                    break;
                }
            }
            Ok(())
        });
        session.close(worked, self.format)
    }
}

/// Fuzzes into `folder` with a progress bar, until the time is spent or a signal comes.
pub fn fuzz(context: &Context, subject: &Subject, fuzzing: &Fuzzing, folder: &Folder) -> Result<Hunt, Error> {
    note!(
        "Fuzzing {} under the {}, with seed {}.",
        subject.info().name,
        fuzzing.search.rules,
        fuzzing.search.seed
    );
    let (bar, herald) = (Progress::new(subject.info().name), hunt::Herald::default());
    let progress = |record: &Hunt| {
        herald.tell(record, &bar);
        let findings = summary::counted(record.findings.len() as u64, "finding");
        bar.show(record.seconds / fuzzing.time.as_secs_f64(), format!("fuzzing, {findings}"));
    };
    let around = Surroundings {
        folder: Some(folder),
        interrupt: Some(context.interrupt()),
        progress: Some(&progress),
    };
    Ok(fuzz::fuzz(subject, fuzzing, folder, &around)?)
}
