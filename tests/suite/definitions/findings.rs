//! A finding leads back to its definition, through moves and edits.

use std::fs;

use serde_json::json;

use super::{ANY_ARGUMENT, edited, example};
use crate::support::{Scratch, repo};

/// The edit by which an operand is never evaluated. It breaks progress.
const NO_CONTEXT: [&str; 2] = [" | v := E", ""];

const HUNT: &str = "--claim preservation --seed 1 --cases 5000 -j 1 --stop-at-first --format json";

/// Hunts in `folder` for a mistake in `rules/refs.calculus`, and gives the finding's path from there.
fn found(scratch: &Scratch, folder: &str) -> String {
    scratch.write(&format!("{folder}/rules/refs.calculus"), edited(&example("refs"), ANY_ARGUMENT));
    let hunt = scratch.within(folder, &format!("hunt rules/refs.calculus --out out {HUNT}")).exits(1).json();
    hunt["findings"][0]["file"].as_str().unwrap().to_owned()
}

#[test]
fn a_finding_moves_with_its_definition_and_tells_when_it_is_fixed() {
    let scratch = Scratch::new();
    let finding = format!("../new/{}", found(&scratch, "old"));
    fs::rename(scratch.path("old"), scratch.path("new")).unwrap();
    // The working folder has a sound file at the recorded path, and it must not win.
    scratch.write("away/rules/refs.calculus", example("refs"));
    for command in ["run", "trace", "shrink", "explore"] {
        let done = scratch.within("away", &format!("{command} {finding}")).exits(1);
        assert!(!done.stderr.contains("changed") && !done.stderr.contains("copy"), "{done:?}");
    }
    scratch.within("away", "replay ../new/out").exits(0).says("1 still failing");
    scratch.within("away", "replay ../new/out --calculus rules/refs.calculus").exits(1).says("1 fixed");
    scratch.sh("keep new/out --corpus new/corpus").exits(0).says("1 added");
    scratch.sh("keep new/out --corpus new/corpus").exits(0).says("0 added");

    scratch.write("new/rules/refs.calculus", example("refs"));
    let row = scratch.sh("replay new/corpus --format json").exits(1).json();
    assert_eq!((&row["status"], &row["edited"]), (&json!("fixed"), &json!(true)));
    scratch.sh("replay new/out").exits(1).says("1 fixed").says("the rules have changed");
    scratch.within("away", &format!("run {finding}")).exits(3).says("have changed since this was found");
}

#[test]
fn a_folder_moved_alone_finds_its_definition_by_the_end_of_the_path() {
    let scratch = Scratch::new();
    scratch.write("old/refs.calculus", edited(&example("refs"), ANY_ARGUMENT));
    scratch.sh(&format!("hunt old/refs.calculus --out old/out {HUNT}")).exits(1);
    fs::rename(scratch.path("old"), scratch.path("new")).unwrap();
    scratch.write("new/refs.calculus", example("refs"));
    scratch.sh("replay new/out").exits(1).says("1 fixed");
}

#[test]
fn a_result_folder_has_its_own_copy_of_the_rules_and_of_what_they_extend() {
    let scratch = Scratch::new();
    scratch.write("lib/base.calculus", edited(&example("refs"), ANY_ARGUMENT));
    scratch.write("lib/mine/mine.calculus", "calculus mine\nextends \"../base.calculus\"\n");
    scratch.sh(&format!("hunt lib/mine/mine.calculus --out out {HUNT}")).exits(1);
    let page = scratch.sh("report out --format html").exits(0).stdout;
    scratch.write("lib/base.calculus", example("refs"));
    scratch.sh("replay out").exits(1).says("1 fixed");
    assert!(scratch.sh("report out --format html").stdout == page);

    fs::remove_dir_all(scratch.path("lib")).unwrap();
    scratch.sh("merge out --out merged").exits(1).says(".mine");
    fs::remove_dir_all(scratch.path("out")).unwrap();
    scratch.sh("replay merged").exits(0).says("1 still failing").says("uses its copy");
    fs::remove_dir_all(scratch.path("merged/definitions")).unwrap();
    scratch.sh("replay merged").exits(2).says("cannot find the definition lib/mine/mine.calculus");
}

#[test]
fn the_findings_of_one_claim_replay_to_that_claim() {
    let scratch = Scratch::new();
    scratch.write("refs.calculus", edited(&edited(&example("refs"), ANY_ARGUMENT), NO_CONTEXT));
    for claim in ["progress", "preservation"] {
        let line = format!("hunt refs --claim {claim} --out {claim} --seed 1 --cases 600 -j 1 --format json");
        let hunt = scratch.sh(&line).exits(1).json();
        assert!(hunt["command"].as_str().unwrap().contains(&format!("refs.calculus --claim {claim}")));
        assert!(hunt["findings"].as_array().unwrap().iter().all(|it| it["property"] == claim), "{hunt}");
        let rows = scratch.sh(&format!("replay {claim} --format json")).exits(0).objects();
        assert!(rows.iter().all(|it| it["status"] == "still-failing" && it["edited"].is_null()), "{rows:?}");
    }
    scratch.sh("hunt --resume --out progress -j 1").exits(1).says("--claim progress");
}

#[test]
fn the_first_findings_of_a_definition_still_replay() {
    let rows =
        crate::support::on_file("replay", repo("tests/fixtures/definition-1/findings"), "--format json");
    let rows = rows.exits(0).objects();
    assert_eq!(rows.len(), 3);
    assert!(rows.iter().all(|it| it["status"] == "still-failing" && it["edited"].is_null()), "{rows:?}");
}
