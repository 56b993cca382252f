//! Shards and nights, joined.

use serde_json::json;

use super::toy::Toys;
use super::{findings, settled};
use crate::support::Scratch;

/// A folder with the shards `s0`, `s1` and `s2` of one hunt.
fn sharded(flags: &str) -> Scratch {
    let scratch = Scratch::new();
    for shard in 0..3 {
        scratch.toys(&format!("hunt {flags} --shard {shard}/3 --out s{shard}"));
    }
    scratch
}

#[test]
fn three_merged_shards_are_the_unbroken_hunt() {
    let hunts = [
        ("--rules published --seed 3 --cases 20000", 1),
        ("panics --erratum easy --seed 3 --cases 500", 1),
        ("--strategy enumerate --seed 0 --cases 57", 0),
        ("--strategy enumerate --seed 0 --cases 900", 0),
        ("--seed 0 --cases 1600", 0),
    ];
    for (flags, code) in hunts {
        let scratch = sharded(flags);
        let unbroken = settled(scratch.toys(&format!("hunt {flags} --format json")).exits(code).json());
        let merged = scratch.toys("merge s2 s0 s1 --out all --format json").exits(code).json();
        assert_eq!(settled(merged), unbroken, "{flags}");
    }
}

#[test]
fn a_merged_folder_stands_alone_and_may_be_merged_again() {
    let scratch = sharded("--rules published --seed 3 --cases 20000");
    let at_once = scratch.toys("merge s0 s1 s2 --out all --format json").json();
    scratch.toys("merge s1 s2 --out some").exits(1).says("missing shard 0/3 of seed 3");
    assert_eq!(settled(scratch.toys("merge some s0 --out some --format json").json()), settled(at_once));
    for shard in ["s0", "s1", "s2"] {
        std::fs::remove_dir_all(scratch.path(shard)).unwrap();
    }
    scratch.toys("replay all/findings").exits(0).says("4 still failing");
}

#[test]
fn a_missing_shard_is_named_and_is_no_pass() {
    let scratch = sharded("--cases 3000");
    let done =
        scratch.toys("merge s0 s2 --out some --format json").exits(2).says("missing shard 1/3 of seed 0");
    assert_eq!(done.json()["missing"], json!([{"seed": 0, "shard": "1/3", "cases": 0}]));
    assert_eq!((&done.json()["cases"], &done.json()["enumerated"]["size"]), (&json!(2000), &json!(null)));
    scratch.toys("merge s0 lost s2 --out some").exits(2).says("cannot read lost").says("missing shard 1/3");
    scratch.toys("hunt --resume --out some").exits(2).says("a merge");
    scratch.toys("merge lost --out none").exits(2).says("nothing to merge");
}

#[test]
fn uneven_shards_claim_only_the_size_that_all_finished() {
    let scratch = Scratch::new();
    scratch.toys("hunt --strategy enumerate --shard 0/2 --cases 20 --out a");
    scratch.toys("hunt --strategy enumerate --shard 1/2 --cases 900 --out b");
    let merged = scratch.toys("merge a b --out both --format json").exits(0).json();
    assert_eq!(merged["enumerated"], json!({"size": 1, "exhausted": false}));
    assert_eq!(merged["command"].as_str().unwrap().lines().count(), 2);
}

#[test]
fn nights_add_up_and_one_bug_stays_one() {
    let scratch = Scratch::new();
    for seed in [1, 2] {
        scratch.toys(&format!("hunt --erratum easy --seed {seed} --cases 500 --out n{seed}"));
    }
    scratch.toys("mutants --seed 1 --cases-each 1 --strategy enumerate --out n1").exits(1);
    scratch.toys("mutants --seed 2 --cases-each 2000 --out n2").exits(0);
    let done = scratch.toys("merge n1 n2 --out week --format json").exits(1).says("2 of 3 mutants killed");
    assert_eq!((&done.json()["cases"], findings(&done.json())), (&json!(1000), vec!["easy: easy".into()]));
    assert_eq!(done.json()["findings"][0]["hits"], done.json()["outcomes"]["violation"]);
    scratch.toys("replay week/mutants").exits(0).says("2 still failing");
}

#[test]
fn a_merge_refuses_to_count_twice_or_to_mix() {
    let scratch = sharded("--seed 1 --cases 30");
    let refusals = [
        ("--seed 1 --shard 1/3", "both hold shard 1/3 of seed 1, which would be counted twice"),
        ("--seed 1", "both hold cases of seed 1"),
        ("--seed 1 --shard 0/2", "into 3 shards, and the other into 2"),
        ("--seed 2 --rules published", "one has the repaired rules, and the other the published rules"),
        ("--seed 2 --mutant stalls", "differ in their rules"),
        ("--seed 2 --fuel 5", "--fuel 5"),
        ("--seed 2 --checks off", "--checks off"),
    ];
    for (flags, reason) in refusals {
        scratch.toys(&format!("hunt --cases 30 --out other {flags}"));
        scratch.toys("merge s1 other --out merged").exits(2).says("cannot merge s1 and other").says(reason);
    }
    scratch.toys("merge s0 s1 s2 ./s0 --out merged").exits(2).says("counted twice");
    for seed in [1, 2] {
        scratch.toys(&format!("hunt --strategy enumerate --cases 9 --seed {seed} --out e{seed}"));
    }
    scratch.toys("merge e1 e2 --out merged").exits(2).says("the same for every seed");
    assert!(!scratch.path("merged").exists());
}

#[test]
fn every_calculus_gives_one_result_at_any_jobs_and_across_shards() {
    for subject in soundstep::calculi() {
        let (scratch, name) = (Scratch::new(), subject.info().name);
        let hunt =
            format!("hunt {name} --rules published --seed 1 --cases 150 --case-timeout 2m --format json");
        let unbroken = settled(scratch.sh(&format!("{hunt} --jobs 4")).json());
        for shard in 0..3 {
            scratch.sh(&format!("{hunt} --jobs 1 --shard {shard}/3 --out s{shard}"));
        }
        assert_eq!(settled(scratch.sh("merge s0 s1 s2 --out all --format json").json()), unbroken);
        assert_eq!((&unbroken["cases"], &unbroken["faults"]), (&json!(150), &json!([])));
    }
}

#[test]
fn a_report_names_a_folder_that_the_merge_did_not_find() {
    let scratch = Scratch::new();
    scratch.toys("hunt --seed 1 --cases 500 --out monday");
    scratch.toys("merge monday tuesday --out week").exits(2);
    scratch.toys("report week --format markdown").says("with reservations").says("no results in tuesday");
    scratch.toys("hunt --seed 2 --cases 500 --out tuesday");
    scratch.toys("merge week tuesday --out week").exits(0);
    assert!(!scratch.read("week/report.md").contains("no results in"));
}
