//! `soundstep report`, and the reports that other commands leave in their result folder.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use soundstep_harness::guard;
use soundstep_harness::results::{Finding, FolderError, Results};
use soundstep_harness::trace::{Extent, Trace};
use soundstep_harness::verdict::Verdict;
use soundstep_reports::story::Account;
use soundstep_reports::{Baseline, Ending, Report};

use super::account::{Accountant, Recorded};
use super::{Context, Error, Exit, output, published, trace};

/// How much of a finding's run its stepper holds.
const STEPPER: Extent = Extent { steps: 100, snapshots: true };

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Html,
    #[default]
    #[value(alias = "md")]
    Markdown,
    Junit,
    Sarif,
    Json,
}

/// Print the soundness report of a result folder
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  soundstep report soundstep-out\n  \
    soundstep report tuesday --baseline monday --format html > new.html")]
pub struct Args {
    /// The result folder
    #[arg(value_name = "DIR", default_value = super::flags::DEFAULT_OUT)]
    folder: PathBuf,
    /// Say what is new since the results in this folder
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// JSON is the folder's hunt objects, one a line
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Write every format into the folder, and print none
    #[arg(long, conflicts_with = "format")]
    write: bool,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (results, baseline) = (Results::read(&self.folder)?, baseline(self.baseline.as_deref())?);
        if self.write {
            let page = published::write(context, &self.folder, &results, baseline.as_ref())?;
            published::point_at(&self.folder, &page);
        } else {
            let told = matches!(self.format, Format::Html | Format::Markdown);
            let report = report(context, &self.folder, &results, baseline.as_ref(), told);
            output::write(render(context, &report, &results, baseline.as_ref(), self.format)?);
        }
        Ok(Exit::Fine)
    }
}

/// Reads the folder that `--baseline` names.
pub fn baseline(path: Option<&Path>) -> Result<Option<Baseline>, FolderError> {
    path.map(|path| Ok(Baseline { name: path.display().to_string(), results: Results::read(path)? }))
        .transpose()
}

/// The report of `results`, which were read from `folder`. Only a `told` one has stories and typeset rules.
pub fn report<'r>(
    context: &Context,
    folder: &Path,
    results: &'r Results,
    baseline: Option<&Baseline>,
    told: bool,
) -> Report<'r> {
    let (mut report, accountant) = (Report::new(results, baseline), Accountant::new(context));
    if told {
        report.explain(|calculus, finding, rules| {
            guarded(|| accountant.of_finding(calculus, finding, rules)).unwrap_or_else(|why| Account {
                remark: Some(format!("There is no story: {why}")),
                ..Account::default()
            })
        });
        report.typeset(|calculus, rules| {
            let mut tasks =
                results.agenda.iter().flat_map(|it| &it.tasks).filter(|it| it.calculus == calculus);
            let loaded = match tasks.find_map(|it| it.definition.as_ref()) {
                Some(recorded) => context.as_recorded(recorded, folder).ok().filter(|it| it.is(recorded))?,
                None => accountant.stating(calculus)?,
            };
            guarded(|| accountant.sheet(loaded, rules)).ok()
        });
    }
    report
}

/// What goes wrong in running a finding again must not lose the report.
fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, String> {
    guard::catch(work).unwrap_or_else(|panic| Err(panic.into())).map_err(|error| error.to_string())
}

pub fn render(
    context: &Context,
    report: &Report<'_>,
    results: &Results,
    baseline: Option<&Baseline>,
    format: Format,
) -> Result<String, Error> {
    let tracer = |calculus: &str, finding: &Finding| guarded(|| steps(context, calculus, finding));
    Ok(match format {
        Format::Html => report.html(&tracer)?,
        Format::Markdown => report.markdown(),
        Format::Junit => report.junit()?,
        Format::Sarif => report.sarif(),
        Format::Json => json(results, baseline)?,
    })
}

fn json(results: &Results, baseline: Option<&Baseline>) -> Result<String, Error> {
    let (mut lines, overall) = (String::new(), Verdict::of(results));
    for hunt in &results.hunts {
        let mut object = serde_json::to_value(hunt.judged())?;
        if !results.planned(hunt.driver.into(), &hunt.calculus) {
            object["earlier"] = true.into();
        }
        if object["verdict"]["headline"] != overall.headline || object["verdict"]["exit"] != overall.exit {
            object["overall"] = serde_json::to_value(&overall)?;
        }
        for (at, finding) in hunt.findings.iter().enumerate() {
            if let Some(baseline) = baseline {
                object["findings"][at]["new"] = baseline.lacks(&hunt.calculus, finding).into();
            }
        }
        lines += &format!("{object}\n");
    }
    Ok(lines)
}

/// Runs a finding again for its stepper.
fn steps(context: &Context, calculus: &str, finding: &Finding) -> Result<(Trace, Ending), Error> {
    let recorded = Recorded::of(context, calculus, finding)?;
    let catalogue = recorded.subject.catalogue();
    let (trace, ran) = Trace::record(catalogue, STEPPER, |observer| recorded.run(observer))?;
    Ok((trace, trace::ending(&ran, catalogue)))
}
