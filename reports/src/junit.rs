//! The report as JUnit XML: a test for each property, search, mutant and corpus entry.

use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use soundstep_harness::results::{MutantRow, PropertyUse, Verdict};
use soundstep_harness::verdict::{Kind, Topic, Weight};

use crate::summary::Section;
use crate::text::{count, name_of, one_line, visible};
use crate::{Error, Report};

fn status(mut status: TestCaseStatus, message: &str, text: &str) -> TestCaseStatus {
    status.set_message(one_line(message));
    if !text.is_empty() {
        status.set_description(&*visible(text));
    }
    status
}

fn failure(message: &str, text: &str) -> TestCaseStatus {
    status(TestCaseStatus::non_success(NonSuccessKind::Failure), message, text)
}

fn error(message: &str, text: &str) -> TestCaseStatus {
    status(TestCaseStatus::non_success(NonSuccessKind::Error), message, text)
}

fn skipped(why: &str) -> TestCaseStatus {
    status(TestCaseStatus::skipped(), why, "")
}

fn case(name: &str, status: TestCaseStatus) -> TestCase {
    TestCase::new(one_line(name), status)
}

fn timed(mut case: TestCase, seconds: f64) -> TestCase {
    case.time = Duration::try_from_secs_f64(seconds).ok();
    case
}

fn property(section: &Section<'_>, property: &PropertyUse) -> TestCase {
    let findings: Vec<_> =
        section.findings.iter().filter(|it| it.record.cause.property == property.id).collect();
    let left_out = property.left_out.values().fold(0, |sum: u64, &it| sum.saturating_add(it));
    let status = if let Some(first) = findings.first() {
        let text = findings.iter().map(|it| {
            format!(
                "{}: {}\n{}\n{}\n\n{}\n",
                it.title, it.record.detail, it.remedy, it.command, it.record.source
            )
        });
        failure(&format!("{}: {}", first.title, first.record.detail), &text.collect::<String>())
    } else if property.violated > 0 {
        failure(
            &format!(
                "broken in {}, by a bug listed under another property",
                count(property.violated, "case")
            ),
            "",
        )
    } else if property.masked > 0 {
        skipped(&format!(
            "masked in {}, whose run ended at another's violation",
            count(property.masked, "case")
        ))
    } else if left_out > property.checks {
        skipped("most of its checks were left out")
    } else if property.tested == 0 {
        skipped("untested: its hypotheses never held")
    } else {
        TestCaseStatus::success()
    };
    let mut case = case(&property.id, status);
    let reasons = property
        .left_out
        .iter()
        .map(|(why, &checks)| format!("; {} left out: {why}", count(checks, "check")));
    case.set_system_out(one_line(&format!(
        "tested by {}{}",
        count(property.tested, "case"),
        reasons.collect::<String>()
    )));
    case
}

/// The verdict as a test, which fails or is an error just when the exit code is not 0.
fn verdict(report: &Report<'_>) -> TestCase {
    let (headline, notes) = (report.headline(), report.notes().collect::<Vec<_>>().join("\n"));
    let status = match (report.outcome.exit, report.outcome.kind) {
        (0, Kind::Clean) => TestCaseStatus::success(),
        (0, _) => status(TestCaseStatus::skipped(), headline, &notes),
        (1, _) => failure(headline, &notes),
        _ => error(headline, &notes),
    };
    let mut case = case("verdict", status);
    case.set_system_out(&*visible(format!("{headline}\n{notes}").trim_end()));
    case
}

/// Jenkins's `junit-10.xsd` counts a suite's skipped tests in `skipped`, and allows no `disabled`.
fn for_jenkins(xml: &str) -> String {
    // Text and attributes are escaped, so only a tag has a `<`, and only its attributes a `"` before its `>`.
    let suite = |line: &str| line.trim_start().starts_with("<testsuite ");
    let mend = |line: &str| {
        if suite(line) { line.replacen("\" disabled=\"", "\" skipped=\"", 1) } else { line.to_owned() }
    };
    xml.split_inclusive('\n').map(mend).collect()
}

fn mutant(row: &MutantRow, survivors_fail: bool) -> TestCase {
    let survived = format!("survived {}", count(row.cases, "case"));
    let status = match (row.killed, &row.harmless) {
        (true, None) => TestCaseStatus::success(),
        (true, Some(_)) => {
            error("killed, though declared harmless", row.source.as_deref().unwrap_or_default())
        }
        (false, None) if row.set_aside.is_some() => {
            skipped(&format!("set aside: {}", row.set_aside.as_deref().unwrap_or_default()))
        }
        (false, None) if survivors_fail => failure(&survived, &row.about),
        (false, None) => skipped(&survived),
        (false, Some(why)) => skipped(&format!("harmless: {why}")),
    };
    timed(case(&row.mutant, status), row.seconds)
}

fn searches(section: &Section<'_>) -> Vec<TestCase> {
    let mut cases = Vec::new();
    for search in &section.searches {
        let (hunt, why) = (search.hunt, search.shortfalls.join(" "));
        let status = if why.is_empty() { TestCaseStatus::success() } else { error(&why, search.command) };
        cases.push(timed(case(search.name, status), hunt.seconds));
    }
    cases.extend(section.faults.iter().map(|fault| {
        let name = format!("{} {}", name_of(&fault.kind), fault.place);
        case(name.trim_end(), error(&fault.message, &fault.source))
    }));
    cases
}

impl Report<'_> {
    /// JUnit XML. What was not tested is skipped, and never passed.
    pub fn junit(&self) -> Result<String, Error> {
        let mut report = quick_junit::Report::new("soundstep");
        let mut suite = |name: &str, cases: Vec<TestCase>| {
            let mut suite = TestSuite::new(one_line(name));
            for mut case in cases {
                case.set_classname(one_line(name));
                suite.add_test_case(case);
            }
            if suite.tests > 0 {
                report.add_test_suite(suite);
            }
        };
        let survivors_fail =
            self.outcome.remarks.iter().any(|it| (it.weight, it.topic) == (Weight::Failure, Topic::Mutants));
        for section in &self.sections {
            suite(&section.name, section.properties.iter().map(|it| property(section, it)).collect());
            suite(&format!("{}.search", section.name), searches(section));
            if let Some(table) = &section.mutants {
                let mut cases: Vec<_> =
                    table.record.rows.iter().map(|it| mutant(it, survivors_fail)).collect();
                if table.untried > 0 {
                    cases.push(case(
                        "the rest",
                        skipped(&format!("{} not tried", count(table.untried, "mutant"))),
                    ));
                }
                suite(&format!("{}.mutants", section.name), cases);
            }
        }
        let entries = self.corpus.iter().flat_map(|corpus| corpus.rows).map(|row| {
            let both = format!("records {}; has {}", row.expected, row.actual);
            let status = match row.status {
                Verdict::StillFailing | Verdict::Unchanged => TestCaseStatus::success(),
                Verdict::Fixed | Verdict::Changed => {
                    failure(&format!("{}: {both}", name_of(&row.status)), "")
                }
                Verdict::Unreadable => error(&row.actual, ""),
                Verdict::Skipped => skipped(&row.actual),
            };
            case(&row.file.to_string_lossy(), status)
        });
        suite("corpus", entries.collect());
        let parts = self
            .skipped
            .iter()
            .map(|it| case(&it.part, if it.failed { error(&it.why, "") } else { skipped(&it.why) }));
        suite("nightly", parts.collect());
        let earlier = self.earlier.iter().map(|it| {
            let why = format!("found on {}, by an earlier run", it.date.as_deref().unwrap_or_default());
            case(&format!("{}: {}", it.calculus, it.title), skipped(&why))
        });
        suite("earlier", earlier.collect());
        suite("soundstep", vec![verdict(self)]);
        Ok(for_jenkins(&report.to_string()?))
    }
}
