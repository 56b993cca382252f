//! Each witness does what its comment says, under the repaired rules and under its erratum.

use soundstep_harness::Checks;

use super::outcome_with;
use crate::support::{files, on_file, repo};

const REPAIRED: [(&str, &str); 27] = [
    ("consumed-side", "rejected by Call.whole"),
    ("continue-tail-leak", "rejected by Con_W.scope"),
    ("continue-tail-null", "rejected by Con_W.scope"),
    ("continue-tail-protocol", "rejected by Con_W.scope"),
    ("endless-loop", "rejected by Lab_W.finishes"),
    ("endless-usage", "rejected by Rec_U.finishes"),
    ("finished-parallel-at-new", "prints m"),
    ("finished-side-read", "rejected by TCBr.parameters"),
    ("foreign-choice", "rejected by If.choice"),
    ("if-false-runs-then", "prints no"),
    ("inner-rec-exits-outward", "prints quit"),
    ("label-reused", "prints 1, 2"),
    ("main-object", "prints"),
    ("main-usage-unchecked", "rejected by Main.usage"),
    ("moved-side", "rejected by Call.method"),
    ("nary-continuation", "rejected by Call.allowed"),
    ("nested-label", "prints used"),
    ("nondeterministic-usage", "prints b"),
    ("null-parameter", "rejected by WTP.types"),
    ("rec-equal-by-name", "rejected by Call.argument"),
    ("rec-over-parallel", "prints"),
    ("receiver-as-argument", "prints b"),
    ("second-argument-consumed", "rejected by Call.method"),
    ("second-argument-unchecked", "rejected by Call.argument"),
    ("shared-method", "rejected by Par_U.methods"),
    // T5's repair makes every read destructive.
    ("terminated-read", "rejected by TCBr.parameters"),
    ("unchecked-argument", "rejected by WTH.fields"),
];

fn path(name: &str) -> std::path::PathBuf {
    repo(&format!("tests/witnesses/mungo/{name}.mg"))
}

fn witness(switch: &str, name: &str, checks: Checks) -> String {
    outcome_with(switch, &std::fs::read_to_string(path(name)).unwrap(), checks)
}

#[test]
fn the_repaired_rules_get_every_witness_right() {
    assert_eq!(files(repo("tests/witnesses/mungo")), REPAIRED.map(|(name, _)| path(name)));
    for (name, expected) in REPAIRED {
        for checks in [Checks::Incremental, Checks::Full] {
            assert_eq!(witness("", name, checks), expected, "{name}");
        }
    }
}

#[test]
fn each_erratum_breaks_its_property_and_left_unchecked_does_its_harm() {
    for (erratum, name, checked, unchecked) in [
        ("T1", "continue-tail-leak", "breaks lemma-9", "prints opened, opened, closed"),
        ("T1", "continue-tail-null", "breaks lemma-9", "breaks progress"),
        ("T1", "continue-tail-protocol", "breaks lemma-9", "breaks progress"),
        ("T2", "if-false-runs-then", "breaks equivalence", "prints no"),
        ("T3", "nondeterministic-usage", "breaks heap-safety", "breaks progress"),
        ("T5", "finished-side-read", "breaks heap-safety", "breaks progress"),
        ("T5", "terminated-read", "prints", "prints"),
        ("T6", "foreign-choice", "breaks own-choice", "prints empty, pop"),
        ("T8", "main-object", "breaks lemma-10", "prints"),
        ("T9", "main-object", "breaks completion", "prints"),
        ("T13", "null-parameter", "breaks progress", "breaks progress"),
        ("T13", "unchecked-argument", "breaks progress", "breaks progress"),
    ] {
        let found =
            [Checks::Incremental, Checks::Full, Checks::Off].map(|checks| witness(erratum, name, checks));
        assert_eq!(found, [checked, checked, unchecked], "{erratum} on {name}");
    }
}

#[test]
fn t4_accepts_a_side_that_is_moved_or_consumed_and_the_run_is_stuck() {
    for name in ["consumed-side", "moved-side"] {
        assert_eq!(witness("T4", name, Checks::Incremental), "breaks progress", "{name}");
    }
    for (name, repaired) in REPAIRED.into_iter().filter(|(name, _)| !name.ends_with("ed-side")) {
        assert_eq!(witness("T4", name, Checks::Incremental), repaired, "{name}");
    }
    // With no call since `new`, nothing has had the chance to split p.
    let unsplit = super::program("", "Two h", "t = new Two; h = t; t.b(); h.a(); t = h; t.c()");
    assert_eq!(outcome_with("T4", &unsplit, Checks::Incremental), "rejected by Call.method");
}

#[test]
fn a_witness_that_only_a_faulty_checker_accepts_gets_stuck() {
    for name in [
        "consumed-side",
        "moved-side",
        "main-usage-unchecked",
        "second-argument-consumed",
        "second-argument-unchecked",
        "rec-equal-by-name",
        "nary-continuation",
    ] {
        assert_eq!(
            on_file("run", path(name), "--untyped --format json").exits(1).json()["property"],
            "progress",
            "{name}"
        );
    }
}

#[test]
fn t3_is_stuck_on_one_run_of_two_and_its_repair_on_none() {
    on_file("explore", path("nondeterministic-usage"), "--erratum T3 --checks off").exits(1).says("progress");
    on_file("explore", path("nondeterministic-usage"), "").exits(0);
}

#[test]
fn t2_is_shown_with_its_doubt() {
    on_file("run", path("if-false-runs-then"), "--erratum T2").exits(1).says("OCR");
    crate::support::soundstep(["rules", "mungo"]).exits(0).says("OCR");
}

#[test]
fn a_state_runs_only_if_it_is_well_typed() {
    let source = std::fs::read_to_string(path("unchecked-argument")).unwrap();
    let classes = source.rsplit_once("state ").unwrap().0.replace("use() { unit }", "use() { print(1) }");
    for (state, expected) in [
        ("User[{run; end}].run(Box[{drain; end}] { f = Once[{use; end}] })", "prints 1"),
        ("Box[{drain; end}] { f = Once[{use; end}] }.drain()", "prints 1"),
        ("Box[{drain; end}].drain()", "rejected by WTF.types"),
        ("Box[{fill; {drain; end}}].drain()", "rejected by WTF.types"),
        ("Box[{drain; end}] { g = 1 }.drain()", "rejected by WTH.fields"),
        ("Crate[end].drain()", "rejected by WTH.usage"),
        ("Box[end] { f = null, f = null }.drain()", "this field already has a value"),
    ] {
        assert_eq!(super::outcome(&format!("{classes} state {state}")), expected, "{state}");
    }
}
