//! `soundstep report`, and the reports that other commands leave in their result folder.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use soundstep_harness::corpus::Entry;
use soundstep_harness::guard;
use soundstep_harness::header::Expected;
use soundstep_harness::results::{Finding, Folder, FolderError, Results, write_atomically};
use soundstep_harness::run::{Plan, Run};
use soundstep_harness::trace::{Extent, Trace};
use soundstep_reports::text::one_line;
use soundstep_reports::{Baseline, Ending, Report};

use super::{Context, Error, Exit, output, trace};

/// How much of a finding's run its stepper holds.
const STEPPER: Extent = Extent { steps: 100, snapshots: true };

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    Html,
    #[default]
    #[value(alias = "md")]
    Markdown,
    Junit,
    Sarif,
    Json,
}

impl Format {
    /// Its file in a result folder.
    fn file(self) -> &'static str {
        match self {
            Self::Html => "report.html",
            Self::Markdown => "report.md",
            Self::Junit => "report.junit.xml",
            Self::Sarif => "report.sarif",
            Self::Json => "report.jsonl",
        }
    }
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
            write(context, &self.folder, &results, baseline.as_ref())?;
            point_at(&self.folder);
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

/// Does `work` on the folder and then leaves its reports there, however the work ends. Meanwhile it
/// has none, so that a kill cannot leave an old verdict beside new findings.
pub fn after(
    context: &Context,
    folder: &Folder,
    work: impl FnOnce() -> Result<Exit, Error>,
) -> Result<Exit, Error> {
    for format in Format::value_variants() {
        // One that cannot be removed cannot be replaced either, which is reported below.
        let _ = std::fs::remove_file(folder.path().join(format.file()));
    }
    let exit = work();
    let written = match Results::read(folder.path()) {
        Ok(results) => write(context, folder.path(), &results, None),
        Err(error) => Err(error.into()),
    };
    Ok(exit?.max(match written {
        Ok(()) => {
            point_at(folder.path());
            Exit::Fine
        }
        Err(error) => Error::new(format!("there is no report: {error}")).report(),
    }))
}

/// Tells the user where to look.
pub fn point_at(folder: &Path) {
    let [folder, page] =
        [folder, &folder.join(Format::Html.file())].map(|it| one_line(&it.to_string_lossy()));
    note!("Results are in {folder}, and the report is {page}");
}

/// Writes the report into `folder`, in every format.
pub fn write(
    context: &Context,
    folder: &Path,
    results: &Results,
    baseline: Option<&Baseline>,
) -> Result<(), Error> {
    for &format in Format::value_variants() {
        write_atomically(
            &folder.join(format.file()),
            render(context, results, baseline, format)?.as_bytes(),
        )?;
    }
    Ok(())
}

fn render(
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
    let mut lines = String::new();
    for hunt in &results.hunts {
        let mut object = serde_json::to_value(hunt)?;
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
    let (subject, entry) = (context.subject(Some(calculus))?, Entry::new(finding.source.clone())?);
    let header = entry.header.as_ref().ok_or_else(|| Error::new("the finding has no header"))?;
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
