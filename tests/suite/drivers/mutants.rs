//! The mutant table.

use serde_json::json;

use super::toy::Toys;
use crate::support::Scratch;

#[test]
fn each_kill_is_minimal_and_vanishes_without_its_mutant() {
    let scratch = Scratch::new();
    let rows = scratch.toys("mutants --seed 1 --cases-each 2000 --format json").exits(0).objects();
    let table: Vec<_> =
        rows.iter().map(|it| json!([it["mutant"], it["killed"], it["harmless"].is_string()])).collect();
    let expected =
        json!([["TWord.allowed", true, false], ["TWord.usual", false, true], ["stalls", true, false]]);
    assert_eq!(json!(table), expected);
    for (row, program) in [(&rows[0], "\nbanned\n"), (&rows[2], "\nok\n")] {
        let file = row["file"].as_str().unwrap();
        assert!(scratch.read(file).ends_with(program) && row["seconds"].is_f64(), "{row}");
        scratch.toys(&format!("replay {file}")).exits(0).says("still failing");
        scratch.toys(&format!("replay {file} --rules repaired")).exits(1).says("fixed");
    }
}

#[test]
fn a_survivor_fails_the_command() {
    Scratch::new().toys("mutants slow --cases-each 20").exits(1).says("TWord.allowed  SURVIVED");
}

#[test]
fn a_failure_that_needs_no_mutant_kills_none() {
    let done =
        Scratch::new().toys("mutants buggy --mutant TWord.allowed --cases-each 200 --format json").exits(1);
    assert_eq!((&done.json()["killed"], &done.json()["findings"][0]["errata"]), (&json!(false), &json!([])));
    done.says("Found without any mutant");
    let line = "mutants --rules published --mutant TWord.usual --cases-each 2000 --format json";
    assert_eq!(Scratch::new().toys(line).json()["killed"], false);
}

#[test]
fn a_panic_kills_no_mutant() {
    let row = Scratch::new()
        .toys("mutants panics --mutant TWord.allowed --cases-each 200 --format json")
        .exits(2)
        .json();
    assert_eq!((&row["killed"], &row["faults"][0]["kind"]), (&json!(false), &json!("panic")));
}

#[test]
fn killing_a_harmless_mutant_is_an_error() {
    let done = Scratch::new().toys("mutants mislabelled --cases-each 200").exits(2);
    done.says("TWord.usual is declared harmless, but it was killed");
}
