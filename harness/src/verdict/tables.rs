//! What a mutant table and a replay add to a verdict.

use super::Remarks;
use super::Topic::{Corpus, Mutants as Table};
use super::Weight::{Failure, Note, Reservation, Shortfall, Trouble};
use crate::results::{MutantRow, Mutants, Replay, Verdict};
use crate::words::count;

/// A `lenient` table is a night's, which takes only the time that it is given.
pub(super) fn mutants(table: &Mutants, lenient: bool, remarks: &mut Remarks<'_>) {
    let ids = |test: fn(&MutantRow) -> bool| {
        table.rows.iter().filter(|it| test(it)).map(|it| &*it.mutant).collect::<Vec<_>>()
    };
    let killed = "mutant declared harmless was killed|mutants declared harmless were killed";
    remarks.name(Trouble, Table, killed, &ids(MutantRow::wrongly_harmless));
    // Where cases had no verdict or a declaration is wrong, that is to be mended first.
    let doubtful = !ids(|it| it.wrongly_harmless() || !it.faults.is_empty()).is_empty();
    let weight = if lenient || doubtful { Reservation } else { Failure };
    remarks.name(weight, Table, "mutant survived|mutants survived", &ids(MutantRow::survived));
    // If nothing runs under any of them, the rules themselves are at fault.
    let aside = ids(|it| it.set_aside.is_some());
    let weight = if aside.len() == table.rows.len() { Shortfall } else { Note };
    remarks.name(weight, Table, "mutant was set aside|mutants were set aside", &aside);
    if let untried @ 1.. = table.total.saturating_sub(table.rows.len()) {
        let brief = format!("{} not tried", count(untried as u64, "mutant was|mutants were"));
        remarks.add(if lenient { Reservation } else { Shortfall }, Table, &brief, format_args!("{brief}."));
    }
    if table.total == 0 {
        remarks.add(Shortfall, Table, "there are no mutants", "the calculus has no mutants.");
    }
}

pub(super) fn replay(replay: &Replay, remarks: &mut Remarks<'_>) {
    let skipped =
        if replay.rows.iter().all(|it| it.status == Verdict::Skipped) { Shortfall } else { Reservation };
    let kinds: [(&[Verdict], _, _); 3] = [
        (
            &[Verdict::Fixed, Verdict::Changed],
            Failure,
            "corpus entry no longer has its recorded result|corpus entries no longer have their recorded result",
        ),
        (&[Verdict::Unreadable], Trouble, "corpus entry is unreadable|corpus entries are unreadable"),
        (&[Verdict::Skipped], skipped, "corpus entry was skipped|corpus entries were skipped"),
    ];
    for (statuses, weight, noun) in kinds {
        if let entries @ 1.. = replay.rows.iter().filter(|it| statuses.contains(&it.status)).count() {
            let brief = count(entries as u64, noun);
            remarks.add(weight, Corpus, &brief, format_args!("{brief}."));
        }
    }
}
