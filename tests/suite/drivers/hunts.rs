//! What a hunt finds and counts.

use serde_json::{Value, json};

use super::toy::Toys;
use super::{findings, settled};
use crate::support::{Scratch, files};

fn hunt(flags: &str, code: i32) -> Value {
    Scratch::new().toys(&format!("hunt {flags} --format json")).exits(code).json()
}

fn sum(counts: &Value) -> u64 {
    counts.as_object().unwrap().values().map(|it| it.as_u64().unwrap()).sum()
}

#[test]
fn a_sound_calculus_has_every_case_counted_and_its_gaps_listed() {
    let record = hunt("--seed 1 --cases 3000", 0);
    assert_eq!(sum(&record["outcomes"]) + sum(&record["discards"]), 3000);
    assert_eq!(sum(&record["strategies"]), 3000);
    assert_eq!(record["coverage"]["Never"], 0);
    assert_eq!(record["coverage"]["Step"], record["steps"]);
    let premise = &record["rule_uses"][0]["premises"][0];
    assert!(premise["failed"].as_u64().unwrap() > 0);
    assert_eq!(premise["failed"], record["discards"]["rejected by TWord.allowed"]);
    let text = Scratch::new().toys("hunt --seed 1 --cases 3000").exits(0);
    text.says("never: Never").says("untested: idle").says("No counterexample in 2,");
}

#[test]
fn the_result_is_the_same_at_any_number_of_jobs() {
    for flags in ["--rules published", "--erratum rare --stop-at-first"] {
        let [one, two, seven] =
            [1, 2, 7].map(|jobs| settled(hunt(&format!("{flags} --seed 5 --cases 20000 --jobs {jobs}"), 1)));
        assert_eq!(one, two);
        assert_eq!(one, seven);
    }
    assert_ne!(hunt("--seed 1 --cases 500", 0)["steps"], hunt("--seed 2 --cases 500", 0)["steps"]);
}

#[test]
fn the_printed_command_reproduces_a_timed_hunt() {
    let scratch = Scratch::new();
    let timed =
        scratch.toys("hunt slow --erratum easy --time 300ms --shard 1/3 --format json").exits(1).json();
    let command = timed["command"].as_str().unwrap().strip_prefix("toys ").unwrap().to_owned();
    assert_eq!(settled(scratch.toys(&format!("{command} --format json")).json()), settled(timed));
}

#[test]
fn one_erratum_is_one_minimal_finding_that_replays_with_no_flags() {
    let scratch = Scratch::new();
    let record = scratch.toys("hunt --erratum easy --cases 2000 --format json").exits(1).json();
    assert_eq!(findings(&record), ["easy: easy"]);
    assert_eq!(record["findings"][0]["hits"], record["outcomes"]["violation"]);
    let file = record["findings"][0]["file"].as_str().unwrap();
    assert_eq!(files(scratch.path("soundstep-out/findings")), [scratch.path(file)]);
    scratch.toys(&format!("replay {file}")).exits(0).says("still failing");
    scratch.toys(&format!("run {file}")).exits(0).says("header records");
    scratch.toys(&format!("run {file} --erratum easy")).exits(1);
}

#[test]
fn an_easy_bug_does_not_hide_a_rare_one() {
    let record = hunt("--rules published --seed 1 --cases 20000", 1);
    assert_eq!(findings(&record), ["easy: easy", "left+right: both", "left: coin", "rare: easy rare"]);
    let text = Scratch::new().toys("hunt --rules published --seed 1 --cases 20000");
    text.says("The repair of rare removes it.").says("It needs left and right together");
}

#[test]
fn a_mistake_that_nobody_listed_is_not_blamed_on_a_switch() {
    assert_eq!(findings(&hunt("buggy --rules published --cases 500", 1)), [": bug"]);
    Scratch::new()
        .toys("hunt buggy --erratum easy --cases 500")
        .exits(1)
        .says("No listed repair removes it.");
}

#[test]
fn a_finding_records_its_choices() {
    let scratch = Scratch::new();
    let record = scratch.toys("hunt --erratum left --seed 1 --cases 2000 --format json").exits(1).json();
    let file = record["findings"][0]["file"].as_str().unwrap();
    assert!(scratch.read(file).contains(" choices=2 "));
    scratch.toys(&format!("run {file} --erratum left")).exits(1);
    scratch.toys(&format!("run {file} --erratum left --choices 0")).exits(0);
}

#[test]
fn a_hunt_that_tested_nothing_is_no_pass() {
    let undecided = hunt("undecided --cases 100", 2);
    assert_eq!(undecided["outcomes"].as_object().unwrap().keys().collect::<Vec<_>>(), ["limit", "unknown"]);
    assert_eq!(sum(&undecided["undecided"]), 100);
    assert_eq!(hunt("rejects --cases 100", 2)["discards"], json!({"rejected by TWord.allowed": 100}));
    for flags in ["--cases 0", "--cases 1 --shard 1/2", "undecided --cases 100"] {
        Scratch::new().toys(&format!("hunt {flags}")).exits(2).says("Nothing was tested");
    }
}

#[test]
fn an_enumeration_states_the_size_that_it_finished() {
    // The toy has 7 programs of size 1, 49 of size 2 and 343 of size 3.
    let reached = |cases: u64| {
        let record = hunt(&format!("--strategy enumerate --cases {cases}"), 0);
        (record["enumerated"].clone(), record["cases"].as_u64().unwrap())
    };
    assert_eq!(reached(6), (json!({"size": 0, "exhausted": false}), 6));
    assert_eq!(reached(55), (json!({"size": 1, "exhausted": false}), 55));
    assert_eq!(reached(57), (json!({"size": 2, "exhausted": false}), 57));
    assert_eq!(reached(9000), (json!({"size": 3, "exhausted": true}), 399));
    let mixed = hunt("--cases 9000", 0);
    assert_eq!(mixed["strategies"], json!({"typed": 8601, "enumerate": 399}));
    Scratch::new().toys("hunt --strategy enumerate --cases 57").says("every program up to size 2");
    Scratch::new().toys("hunt --strategy states").exits(2).says("it has typed, enumerate");
}

#[test]
fn a_rerun_neither_loses_nor_mixes_results() {
    let scratch = Scratch::new();
    let first = scratch.toys("hunt --erratum easy --seed 1 --cases 300 --format json").exits(1).json();
    let second = scratch.toys("hunt --seed 2 --cases 200 --format json").exits(0).json();
    assert_eq!((&second["cases"], &second["findings"]), (&json!(200), &json!([])));
    let finding = &first["findings"][0];
    assert_eq!(scratch.read(finding["file"].as_str().unwrap()), finding["source"]);
    assert!(scratch.read("soundstep-out/earlier/hunt-toy.0001.json").contains("\"cases\": 300"));
}

#[test]
fn shrinking_a_file_keeps_its_failure_and_finds_the_choice_that_it_needs() {
    let scratch = Scratch::new();
    scratch.write("big.toy", "ok ok easy ok ok rare ok");
    let done = scratch.toys("shrink big.toy --erratum rare --out small.toy").exits(1);
    assert!(done.stdout.ends_with("\neasy rare\n"), "{done:?}");
    assert_eq!(scratch.read("small.toy"), done.stdout);
    assert_eq!(scratch.toys("shrink small.toy").exits(1).stdout, done.stdout);
    scratch.toys("shrink big.toy").exits(2).says("nothing to shrink");
    scratch.write("choice.toy", "ok coin ok");
    scratch.toys("shrink choice.toy --erratum left").exits(1).says("choices=2 ").says("\ncoin\n");
    scratch.toys("shrink choice.toy --erratum left --choices 0").exits(2);
    scratch.write("bad.toy", "banned");
    scratch.toys("shrink bad.toy").exits(3).says("TWord.allowed");
}

#[test]
fn a_finding_that_loops_once_it_is_repaired_records_a_small_budget() {
    let scratch = Scratch::new();
    let record = scratch.toys("hunt spins --erratum easy --cases 100 --format json").exits(1).json();
    let file = record["findings"][0]["file"].as_str().unwrap();
    scratch.toys(&format!("run {file}")).exits(4).says("out of fuel after 2,000 steps");
    scratch.toys(&format!("replay {file} --rules repaired")).exits(1).says("1 fixed");
    scratch.write("loop.toy", "spin ok");
    scratch.toys("shrink loop.toy --erratum easy").exits(1).says(" fuel=2000 ");
    scratch.write("ends.toy", "easy ok");
    assert!(!scratch.toys("shrink ends.toy --erratum easy").exits(1).stdout.contains("fuel="));
}

#[test]
fn one_bad_rule_is_one_finding_whichever_premise_it_breaks() {
    let record = hunt("spreads --strategy enumerate --cases 100", 1);
    assert_eq!(findings(&record), [": bug", ": here"]);
    assert_eq!(record["findings"][0]["premise"], "TWord.allowed");
}
