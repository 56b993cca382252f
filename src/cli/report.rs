//! `soundstep report`, and the reports that other commands leave in their result folder.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use soundstep_harness::corpus::Entry;
use soundstep_harness::guard;
use soundstep_harness::header::Expected;
use soundstep_harness::results::{Finding, FolderError, Results};
use soundstep_harness::run::{Plan, Run};
use soundstep_harness::trace::{Extent, Trace};
use soundstep_harness::verdict::Verdict;
use soundstep_reports::{Baseline, Ending, Report};

use super::{Context, Error, Exit, locate, output, published, trace};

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
            output::write(render(context, &results, baseline.as_ref(), self.format)?);
        }
        Ok(Exit::Fine)
    }
}

/// Reads the folder that `--baseline` names.
pub fn baseline(path: Option<&Path>) -> Result<Option<Baseline>, FolderError> {
    path.map(|path| Ok(Baseline { name: path.display().to_string(), results: Results::read(path)? }))
        .transpose()
}

pub fn render(
    context: &Context,
    results: &Results,
    baseline: Option<&Baseline>,
    format: Format,
) -> Result<String, Error> {
    let report = Report::new(results, baseline);
    let tracer = |calculus: &str, finding: &Finding| {
        let steps = guard::catch(|| steps(context, calculus, finding));
        steps.unwrap_or_else(|panic| Err(panic.into())).map_err(|error| error.to_string())
    };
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
    let entry = Entry::new(finding.source.clone())?;
    let header = entry.header.as_ref().ok_or_else(|| Error::new("the finding has no header"))?;
    // A report is about the rules as they were, whatever has become of their file.
    let subject = match &header.definition {
        Some(recorded) => &context.as_recorded(recorded, locate::folder_of(&finding.file))?.subject,
        None => context.subject(Some(calculus))?,
    };
    let (catalogue, engine) = (subject.catalogue(), subject.engine());
    let rules = subject.rules(&header.rules.resolve(catalogue)?);
    engine.ready(&Run::new(&rules, header.conditions.plan())).map_err(Error::new)?;
    // A program that another build found may now run for ever.
    let fuel = header.conditions.fuel.min(finding.step.saturating_add(1_000));
    let recorded = entry.program(subject)?.and_then(|program| {
        Trace::record(catalogue, STEPPER, |observer| {
            engine.run(&program, &rules, Plan { fuel, observer: Some(observer), ..header.conditions.plan() })
        })
    });
    let (trace, ran) =
        recorded.map_err(|it| Error::new(format!("this build rejects it: {}", it.message(catalogue))))?;
    match Expected::of(&ran, catalogue) {
        result if header.expected.admits(&result) => Ok((trace, trace::ending(&ran, catalogue))),
        result => Err(Error::new(format!("in this build its result is {result}"))),
    }
}
