//! The reports that a result folder holds. A file that Soundstep did not write is never touched.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use soundstep_harness::results::{Results, disk, write_atomically};
use soundstep_reports::Baseline;
use soundstep_reports::text::one_line;

use super::report::{Format, render, report};
use super::{Context, Error};

/// The places of a report in `folder`: the usual one, and one for when the user has a file there.
fn places(folder: &Path, format: Format) -> [PathBuf; 2] {
    let name = match format {
        Format::Html => "report.html",
        Format::Markdown => "report.md",
        Format::Junit => "report.junit.xml",
        Format::Sarif => "report.sarif",
        Format::Json => "report.jsonl",
    };
    [folder.join(name), folder.join(format!("soundstep-{name}"))]
}

/// Whether the file at `path` begins and ends as every release has written this format.
fn ours(path: &Path, format: Format) -> bool {
    let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap_or_default();
    std::fs::read_to_string(path).is_ok_and(|text| match format {
        Format::Html => {
            text.contains("\"kicker\">Soundstep soundness report")
                && text.contains("<footer>Results of Soundstep")
        }
        Format::Markdown => {
            text.starts_with("## Soundstep: ") && text.trim_end().ends_with("It does not prove.")
        }
        Format::Junit => text.contains("<testsuites name=\"soundstep\""),
        Format::Sarif => json(&text)["runs"][0]["tool"]["driver"]["name"] == "Soundstep",
        Format::Json => text.lines().all(|line| json(line)["rule_uses"].is_array()),
    })
}

/// Removes the folder's reports.
pub fn withdraw(folder: &Path) {
    for &format in Format::value_variants() {
        // One that cannot be removed cannot be replaced either, which is then reported.
        places(folder, format)
            .iter()
            .filter(|it| ours(it, format))
            .for_each(|it| drop(std::fs::remove_file(it)));
    }
}

/// Whether the folder has every report, as it does once a run has closed.
pub fn whole(folder: &Path) -> bool {
    Format::value_variants().iter().all(|&format| places(folder, format).iter().any(|it| ours(it, format)))
}

/// Writes the report into `folder` in every format, and gives the path of the page.
pub fn write(
    context: &Context,
    folder: &Path,
    results: &Results,
    baseline: Option<&Baseline>,
) -> Result<PathBuf, Error> {
    // If a write fails, no format may be left with an older verdict than the others.
    withdraw(folder);
    let (mut page, report) = (PathBuf::new(), report(context, folder, results, baseline, true));
    for &format in Format::value_variants() {
        let [usual, other] = places(folder, format);
        let Some(place) = [&usual, &other].into_iter().find(|it| !disk::occupied(it) || ours(it, format))
        else {
            return Err(Error::new(format!(
                "{} and {} are both your own files",
                usual.display(),
                other.display()
            )));
        };
        write_atomically(place, render(context, &report, results, baseline, format)?.as_bytes())?;
        if *place != usual {
            let [usual, other] = [&usual, &other].map(|it| one_line(&it.to_string_lossy()));
            note!("note: {usual} is your own file, so that report is {other}");
        }
        if format == Format::Html {
            page = place.clone();
        }
    }
    Ok(page)
}

/// Tells the user where to look.
pub fn point_at(folder: &Path, page: &Path) {
    let [folder, page] = [folder, page].map(|it| one_line(&it.to_string_lossy()));
    note!("Results are in {folder}, and the report is {page}");
}
