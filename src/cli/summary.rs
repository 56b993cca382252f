//! Records as text for a terminal.

use std::path::Path;

use soundstep_harness::results::{Driver, Fault, FaultKind, Finding, Hunt, MutantRow, Status};
use soundstep_harness::verdict::Verdict;
pub use soundstep_reports::text::{count as counted, grouped};

use super::output::printable;

/// The most names in one list, and the most lines of one program. The record has them all.
const MOST_NAMES: usize = 12;
const MOST_LINES: usize = 60;

fn list(mut names: Vec<String>) -> String {
    let more = names.len().saturating_sub(MOST_NAMES);
    names.truncate(MOST_NAMES);
    names.extend((more > 0).then(|| format!("and {more} more")));
    names.join(", ")
}

/// Each name's share of `total`, largest first.
fn shares<'a>(counts: impl Iterator<Item = (&'a str, u64)>, total: u64) -> String {
    let mut counts: Vec<_> = counts.collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let share = |(name, count): (&str, u64)| match 100.0 * count as f64 / total as f64 {
        ..0.1 => format!("{name} ({})", counted(count, "case")),
        percent => format!("{name} {percent:.1}%"),
    };
    list(counts.into_iter().map(share).collect())
}

/// Such as "3 of 4 applied; never: OSFromN".
fn reached<'a>(items: impl Iterator<Item = (&'a String, u64)>, verb: &str, lacking: &str) -> String {
    let (met, missed): (Vec<_>, Vec<_>) = items.partition(|&(_, count)| count > 0);
    let text = format!("{} of {} {verb}", met.len(), met.len() + missed.len());
    match (&met[..], &missed[..]) {
        ([], []) => String::new(),
        (_, []) => text,
        _ => format!("{text}; {lacking}: {}", list(missed.into_iter().map(|(id, _)| id.clone()).collect())),
    }
}

fn program(source: &str, file: &Path) -> String {
    let mut lines: Vec<_> = source.lines().skip(1).map(|line| format!("    {line}")).collect();
    let saved = !file.as_os_str().is_empty();
    if saved && lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        lines.push("    ...".to_owned());
    }
    let place = if saved { format!("Saved as {}", file.display()) } else { source.lines().take(1).collect() };
    format!("\n{}\n\n  {place}\n", lines.join("\n"))
}

/// A finding, with its program.
pub fn finding(finding: &Finding) -> String {
    let raw = if finding.minimised { "" } else { " It is not minimised." };
    let mut text = format!("Counterexample to {}, after {}\n", finding.cause, counted(finding.step, "step"));
    finding.detail.lines().for_each(|line| text += &format!("  {line}\n"));
    text += &format!("  {}{raw}\n", finding.remedy());
    printable(&(text + &program(&finding.source, &finding.file)))
}

/// What a fault is, and where it was met.
pub fn fault_title(fault: &Fault) -> String {
    let what = match fault.kind {
        FaultKind::Panic => format!("a panic at {}", fault.place),
        FaultKind::Hang => "a hang".to_owned(),
        FaultKind::Replay if fault.place == Fault::ROUND_TRIP => {
            "its printer and its parser disagree".to_owned()
        }
        FaultKind::Replay => "a finding that does not replay".to_owned(),
        FaultKind::Overflow => format!("a stack overflow while {}", fault.place),
    };
    format!(
        "Fault in {}: {what}, in {}, first in case {}",
        fault.culprit(),
        counted(fault.hits, "case"),
        fault.case
    )
}

fn fault(fault: &Fault) -> String {
    printable(&format!(
        "{}\n  {}\n{}",
        fault_title(fault),
        fault.message,
        program(&fault.source, &fault.file)
    ))
}

/// All of a hunt, with its verdict last.
pub fn hunt(hunt: &Hunt) -> String {
    format!("{}\n{}", counts(hunt), printable(&Verdict::of_hunt(hunt).to_string()))
}

/// A hunt's findings and faults, and then its counts.
pub fn counts(hunt: &Hunt) -> String {
    let mut lines: Vec<_> = hunt.findings.iter().map(finding).chain(hunt.faults.iter().map(fault)).collect();
    let shard = hunt.shard.map(|it| format!(", shard {it}")).unwrap_or_default();
    let status = match hunt.status {
        Status::Complete => "",
        Status::StoppedAtFirst => " (stopped at the first finding)",
        Status::Interrupted | Status::Running if !hunt.missing.is_empty() || hunt.parts.len() > 1 => {
            " (part of it was interrupted)"
        }
        Status::Interrupted | Status::Running if hunt.driver == Driver::Fuzz => " (interrupted)",
        Status::Interrupted | Status::Running => " (interrupted; --resume goes on)",
    };
    let seeds = match hunt.parts.chunk_by(|a, b| a.seed == b.seed).count() {
        0 | 1 => format!("seed {}", hunt.seed),
        seeds => format!("{seeds} seeds"),
    };
    lines.push(format!("{}, {}, {seeds}{shard}{status}", hunt.calculus, hunt.rules));
    let (runs, time) = (hunt.outcomes.values().sum::<u64>(), hunt.seconds);
    let enumerated = hunt.enumerated.as_ref().map(|it| match (it.size, it.exhausted) {
        (Some(size), false) if hunt.fingerprint.is_some() => {
            format!("every program up to size {size}, over two names of each sort and the numbers 0 and 1")
        }
        (Some(size), false) => format!("every program up to size {size}"),
        (Some(size), true) => format!("every program that the generator lists, up to size {size}"),
        (None, _) => "no size finished".to_owned(),
    });
    let share = if hunt.shard.is_some() && enumerated.is_some() { ", of this shard's share" } else { "" };
    let rows = [
        (
            "fuzzed",
            list(
                hunt.executions
                    .iter()
                    .map(|(it, &inputs)| format!("{it} {}", counted(inputs, "input")))
                    .collect(),
            ),
        ),
        ("cases", format!("{} in {time:.1} s", grouped(hunt.cases))),
        ("steps", format!("{}, or {:.0} a run", grouped(hunt.steps), hunt.steps as f64 / runs.max(1) as f64)),
        ("strategies", shares(hunt.strategies.iter().map(|(it, &count)| (it.name(), count)), hunt.cases)),
        ("enumerated", enumerated.unwrap_or_default() + share),
        ("discards", shares(hunt.discards.iter().map(|(it, &count)| (&**it, count)), hunt.cases)),
        ("outcomes", shares(hunt.outcomes.iter().map(|(it, &count)| (it.name(), count)), runs)),
        ("undecided", shares(hunt.undecided.iter().map(|(it, &count)| (&**it, count)), runs)),
        ("rules", reached(hunt.rules_with_findings().iter().map(|it| (&it.id, it.held)), "applied", "never")),
        (
            "properties",
            reached(
                hunt.properties_with_findings().iter().map(|it| (&it.id, it.tested)),
                "tested",
                "untested",
            ),
        ),
        ("features", reached(hunt.features.iter().map(|it| (&it.id, it.cases)), "seen", "never")),
        ("reproduce", hunt.command.replace('\n', "\n              ")),
    ];
    lines.extend(rows.iter().filter(|(_, it)| !it.is_empty()).map(|(name, it)| format!("  {name:<11} {it}")));
    lines.join("\n")
}

/// One row of the mutant table, with the name padded to `width`.
pub fn mutant(row: &MutantRow, width: usize) -> String {
    let (time, cases) = (row.seconds, counted(row.cases, "case"));
    let result = match (&row.property, &row.harmless) {
        (Some(property), harmless) => {
            let file = row.file.as_ref().map(|it| format!(": {}", it.display())).unwrap_or_default();
            let wrong =
                if harmless.is_some() { "ERROR     declared harmless, but killed" } else { "killed   " };
            format!("{wrong} by {property} in {time:.3} s, {cases}{file}")
        }
        (None, Some(why)) => format!("harmless  {why} ({cases})"),
        (None, None) if row.set_aside.is_some() => {
            format!("set aside {} ({cases})", row.set_aside.as_deref().unwrap_or_default())
        }
        (None, None) => format!(
            "SURVIVED  {time:.1} s, {cases}{}",
            row.hint.as_ref().map(|it| format!(": {it}")).unwrap_or_default()
        ),
    };
    let unsaved = row.source.iter().filter(|_| row.file.is_none()).cloned();
    let faults = row.faults.iter().map(fault);
    [format!("{:<width$}  {result}", row.mutant)]
        .into_iter()
        .chain(unsaved)
        .chain(faults)
        .collect::<Vec<_>>()
        .join("\n")
}
