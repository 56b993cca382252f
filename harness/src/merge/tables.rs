//! Joining mutant tables, replays and the records of nights. Each keeps the worst news that any had.

use super::Clash;
use crate::results::{Mutants, Night, Replay, Verdict};
use crate::search::store::edition;

/// Why two mutant tables cannot be joined.
pub(super) fn clash(one: &Mutants, other: &Mutants) -> Option<Clash> {
    let settings = |it: &Mutants| {
        [
            ("definition", edition(it.fingerprint.as_deref())),
            ("rules", format!("the {}", it.rules)),
            ("release", format!("Soundstep {}", it.tool)),
        ]
    };
    let mut pairs = settings(one).into_iter().zip(settings(other));
    pairs.find(|(one, other)| one != other).map(|((what, one), (_, other))| Clash::Settings {
        what,
        one,
        other,
    })
}

fn add_lines(commands: &mut String, more: &str) {
    for line in more.lines() {
        if commands.lines().all(|it| it != line) {
            *commands += &format!("\n{line}");
        }
    }
}

/// For each mutant, its first kill, or else its longest hunt. Nothing is added up, so nothing counts twice.
pub(super) fn mutants(mut sum: Mutants, table: Mutants) -> Mutants {
    for mut row in table.rows {
        let Some(kept) = sum.rows.iter_mut().find(|it| it.mutant == row.mutant) else {
            sum.rows.push(row);
            continue;
        };
        if !kept.killed && (row.killed || row.cases > kept.cases) {
            std::mem::swap(kept, &mut row);
        }
        row.findings.retain(|it| kept.findings.iter().all(|other| other.bug() != it.bug()));
        row.faults
            .retain(|it| kept.faults.iter().all(|other| (other.kind, &other.place) != (it.kind, &it.place)));
        kept.findings.extend(row.findings);
        kept.faults.extend(row.faults);
    }
    sum.undeclared.extend(table.undeclared);
    add_lines(&mut sum.command, &table.command);
    Mutants { total: sum.total.max(table.total).max(sum.rows.len()), ..sum }
}

pub(super) fn replays(mut sum: Replay, replay: Replay) -> Replay {
    let gravity = |verdict| match verdict {
        Verdict::Skipped => 0,
        Verdict::StillFailing | Verdict::Unchanged => 1,
        Verdict::Unreadable => 2,
        Verdict::Fixed | Verdict::Changed => 3,
    };
    sum.rows.extend(replay.rows);
    sum.rows.sort_by(|a, b| a.file.cmp(&b.file).then(gravity(b.status).cmp(&gravity(a.status))));
    sum.rows.dedup_by(|a, b| a.file == b.file);
    sum
}

pub(super) fn nights(mut sum: Night, mut night: Night) -> Night {
    night.skipped.retain(|it| !sum.skipped.contains(it));
    sum.skipped.extend(night.skipped);
    add_lines(&mut sum.command, &night.command);
    Night { finished: sum.finished && night.finished, ..sum }
}
