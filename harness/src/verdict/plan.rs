//! What a folder's plan asks for, and its records lack.

use std::collections::BTreeSet;

use super::Remarks;
use super::Topic::{Earlier, Limits};
use super::Weight::{Note, Reservation, Shortfall, Trouble};
use crate::results::{Results, Stage, Task, Work};
use crate::words::{count, date, list};

pub(super) fn remarks(results: &Results, remarks: &mut Remarks<'_>) {
    let hunts = results.current_hunts().flat_map(|it| &it.absent);
    let absent: BTreeSet<_> = hunts.chain(results.agenda.iter().flat_map(|it| &it.absent)).collect();
    for folder in absent {
        remarks.add(
            Shortfall,
            Limits,
            "the merge lacks results",
            format_args!("The merge found no results in {folder}."),
        );
    }
    if let Some(agenda) = &results.agenda {
        if let Some(error) = &agenda.error {
            remarks.add(
                Trouble,
                Limits,
                "the run ended in an error",
                format_args!("The run ended in an error: {error}."),
            );
        }
        agenda.lost.iter().for_each(|it| remarks.add(Shortfall, Limits, "the merge lacks results", it));
        let undone: Vec<_> = agenda.tasks.iter().filter(|it| undone(results, it)).collect();
        let brief = format!("{} not done", count(undone.len() as u64, "planned part was|planned parts were"));
        for task in undone {
            let shard = task.shard.map(|it| format!("shard {it} of ")).unwrap_or_default();
            let cases = if task.work == Work::Replay {
                String::new()
            } else {
                format!(" ({shard}seed {})", task.seed)
            };
            remarks.add(Shortfall, Limits, &brief, format_args!("Planned and not done: {task}{cases}."));
        }
    }
    for it in &results.damaged {
        remarks.add(
            if it.needed { Shortfall } else { Note },
            Limits,
            "a record is damaged",
            format_args!("{}.", it.problem),
        );
    }
    if let Some(night) = results.current_night() {
        if !night.finished {
            remarks.add(Shortfall, Limits, "the night did not end", "The night did not run to its end.");
        }
        for it in &night.skipped {
            let (weight, what) = match (it.failed, it.planned) {
                (true, _) => (Trouble, "failed"),
                (false, true) => (Reservation, "was skipped"),
                (false, false) => (Note, ""),
            };
            remarks.add(weight, Limits, format!("{} {what}", it.part), it);
        }
    }
    earlier(results, remarks);
}

/// Whether the task is not done, and its record does not say so itself.
fn undone(results: &Results, task: &Task) -> bool {
    let own = (task.seed, task.shard.unwrap_or_default());
    let said = match results.hunt(task.work, &task.calculus) {
        Some(hunt) if hunt.missing.is_empty() => {
            !hunt.finished() && (hunt.seed, hunt.shard.unwrap_or_default()) == own
        }
        Some(hunt) => hunt.missing.iter().any(|it| (it.seed, it.shard) == own),
        None => {
            let mut tables = results.mutants.iter().filter(|it| task.is(Work::Mutants, &it.calculus));
            !task.lenient && tables.any(|it| it.seed == task.seed && it.rows.len() < it.total)
        }
    };
    match task.stage {
        Stage::Planned => !said,
        Stage::Ended => !results.has_record(task),
        Stage::Dropped => results.current_night().is_none(),
    }
}

fn earlier(results: &Results, remarks: &mut Remarks<'_>) {
    let older = results.recorded().filter(|(it, _)| !results.planned(it.work, &it.calculus));
    let older: Vec<_> = older.map(|(task, started)| format!("{task} ({})", date(started))).collect();
    if !older.is_empty() {
        let text = format!("This verdict leaves out the records of earlier runs: {}.", list(older));
        remarks.add(Note, Limits, "", text);
    }
    if let found @ [newest, ..] = &results.earlier_findings()[..] {
        let (more, last) = (count(found.len() as u64, "other counterexample"), date(newest.started));
        remarks.add(
            Note,
            Earlier,
            "",
            format_args!("Earlier runs in this folder found {more}, the last on {last}."),
        );
    }
}
