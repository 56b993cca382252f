//! A user's mistakes in a calculus of their own are named as theirs.

use serde_json::json;
use soundstep::testing::Search;

use super::toy::{Toys, toy};
use crate::support::Scratch;

#[test]
fn what_is_used_and_not_in_the_catalogue_is_an_error() {
    let scratch = Scratch::new();
    scratch.write("stray.toy", "stray");
    for line in [
        "hunt strays --cases 50",
        "mutants strays --mutant TWord.usual --cases-each 50",
        "run stray.toy",
        "trace stray.toy",
        "explore stray.toy",
    ] {
        scratch.toys(line).exits(2).says("never added to the catalogue: Stray, lost");
    }
    assert!(std::panic::catch_unwind(|| Search::new(&toy("strays")).run().assert_sound()).is_err());
}

#[test]
fn unbounded_recursion_is_named_by_case_and_phase_and_the_hunt_gets_past_it() {
    for (name, phase) in
        [("recurses", "type-checking"), ("recurses-later", "running"), ("recurses-early", "generating")]
    {
        let scratch = Scratch::new();
        let line = format!("hunt {name} --strategy typed --erratum easy --seed 1 --cases 60 --format json");
        let record = scratch.toys(&line).exits(1).says(&format!("a stack overflow while {phase}")).json();
        let fault = &record["faults"][0];
        assert_eq!(
            json!([record["cases"], record["status"], fault["kind"]]),
            json!([60, "complete", "overflow"])
        );
        assert_eq!(
            (&fault["hits"], &record["findings"][0]["minimised"]),
            (&record["outcomes"]["fault"], &json!(true))
        );
        let replay = format!("replay {}", fault["file"].as_str().unwrap());
        scratch.toys(&replay).exits(0).says("it overflows the stack");
    }
}

#[test]
fn a_mutant_table_gets_past_unbounded_recursion_and_prints_each_row_once() {
    let rows = Scratch::new()
        .toys("mutants recurses --strategy typed --seed 1 --cases-each 60 --format json")
        .exits(2)
        .objects();
    assert_eq!(
        (rows.len(), &rows[0]["faults"][0]["kind"], &rows[2]["killed"]),
        (3, &json!("overflow"), &json!(true))
    );
}

#[test]
fn a_panic_is_blamed_on_the_calculus_and_its_program_is_shrunk() {
    let done = Scratch::new().toys("hunt panics --strategy typed --seed 1 --cases 200").exits(2);
    done.says("Fault in the calculus's code: a panic at ").says("\n\n    panic\n\n");
    assert_eq!(soundstep_harness::guard::culprit("harness/src/run.rs:1"), "Soundstep");
}

#[test]
fn a_printer_and_a_parser_that_disagree_fail_a_hunt_with_no_finding() {
    let scratch = Scratch::new();
    scratch
        .toys("hunt garbles --cases 100")
        .exits(2)
        .says("printer and its parser disagree")
        .says("`?` is no word");
    scratch.toys("hunt drops --cases 100").exits(2).says("and the program in `value` after");
}

#[test]
fn a_survivor_has_a_hint_and_the_reports_commands_name_the_binary() {
    let scratch = Scratch::new();
    scratch
        .toys("mutants requires --mutant TWord.allowed --cases-each 99")
        .exits(1)
        .says("declare it `[fixed:");
    scratch
        .toys("mutants slow --mutant TWord.allowed --cases-each 9")
        .exits(1)
        .says("the premise never failed");
    scratch.toys("hunt buggy --cases 99 --out out").exits(1);
    for file in ["report.html", "report.md", "report.sarif", "report.junit.xml"] {
        let text = scratch.read(format!("out/{file}"));
        let commands = ["trace", "mutants", "report"].map(|it| format!("soundstep {it}"));
        assert!(text.contains("toys trace") && commands.iter().all(|it| !text.contains(it)), "{file}");
    }
}

#[test]
fn a_property_that_has_a_finding_is_no_gap() {
    // `easy` ends each run first, so only the runs that assign blame get as far as the lemma.
    let found =
        Search::new(&toy("shadowed")).published().strategy(soundstep::Strategy::Typed).cases(20).run();
    assert!(found.findings().iter().any(|it| it.property == "idle"), "{found}");
    assert!(!found.gaps().contains(&"idle".to_owned()));
}
