//! Keeping findings, and replaying them.

use super::toy::Toys;
use crate::support::{Scratch, files, repo, soundstep};

#[test]
fn every_entry_of_the_repository_has_the_result_that_it_records() {
    let rows = soundstep(["replay".as_ref(), repo("corpus").as_os_str(), "--format=json".as_ref()])
        .exits(0)
        .objects();
    for subject in soundstep::calculi() {
        let name = subject.info().name;
        assert!(rows.iter().any(|it| it["calculus"] == name && it["status"] == "still-failing"), "{name}");
    }
}

#[test]
fn keeping_adds_each_bug_once() {
    let scratch = Scratch::new();
    scratch.toys("hunt --erratum easy --seed 1 --cases 500");
    scratch.toys("keep").exits(0).says("1 added");
    scratch.toys("keep").exits(0).says("0 added");
    scratch.toys("keep soundstep-out/findings").exits(0).says("1 already there");
    scratch.toys("hunt --rules published --seed 2 --cases 20000 --out night");
    scratch.toys("keep night").exits(0).says("3 added to corpus, and 1 already there");
    scratch.toys("mutants --seed 1 --cases-each 2000 --out night");
    scratch.toys("keep night").exits(0).says("0 added");
    scratch.toys("keep night --mutants").exits(0).says("2 added");
    assert_eq!(files(scratch.path("corpus/toy")).len(), 6);
    scratch.toys("replay").exits(0).says("6 files: 6 still failing.");
}

#[test]
fn what_is_no_counterexample_is_not_kept() {
    let scratch = Scratch::new();
    scratch.write("plain.toy", "bug");
    scratch.write("stale.toy", "// soundstep/1 calculus=toy expect=violation property=progress\nok");
    scratch.toys("keep plain.toy stale.toy").exits(2).says("no header").says("no counterexample now");
    assert!(!scratch.path("corpus").exists());
}

#[test]
fn a_replay_says_how_each_entry_compares() {
    let entries = [
        ("calculus=toy erratum=easy expect=violation property=progress\neasy", "still-failing", 0),
        ("calculus=toy expect=value\neasy", "unchanged", 0),
        ("calculus=toy expect=rejected\nbanned", "unchanged", 0),
        ("calculus=toy expect=violation property=progress\neasy", "fixed", 1),
        ("calculus=toy expect=violation property=idle\nbug", "changed", 1),
        ("calculus=toy expect=violation property=progress\nunknown", "changed", 1),
        ("calculus=toy expect=value\nbug", "changed", 1),
        ("calculus=toy erratum=gone expect=value\nok", "unreadable", 2),
        ("calculus=toy expect=much\nok", "unreadable", 2),
        ("calculus=absent expect=value\nok", "skipped", 2),
    ];
    let scratch = Scratch::new();
    for (entry, status, code) in entries {
        scratch.write("corpus/entry.toy", format!("// soundstep/1 {entry}"));
        assert_eq!(scratch.toys("replay --format json").exits(code).json()["status"], status, "{entry}");
    }
}

#[test]
fn a_replay_of_nothing_is_no_pass() {
    let scratch = Scratch::new();
    scratch.toys("replay").exits(2).says("no folder `corpus`");
    scratch.toys("replay absent.toy").exits(2).says("no such file");
    scratch.write("corpus/notes.txt", "not an entry");
    scratch.toys("replay").exits(2).says("no entry to replay");
}
