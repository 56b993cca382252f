//! `trace` and `explore`.

use serde_json::{Value, json};

use super::program;
use crate::support::{Scratch, files, on_file, repo};

const LOOP: &str = "set<Object> s; Object first; Object o; o = new Object();
    s = s + o; s = s + new Object(); s = s + new Object();
    for (Object each : s) { first = each; print each == o; };";

#[test]
fn a_trace_has_every_step_and_then_the_result_of_run() {
    let scratch = Scratch::new();
    scratch.write("a.relj", program("Object o; o = new Object(); print 1 + 2;"));
    let mut steps = scratch.sh("trace a.relj --format json").exits(0).objects();
    let result = steps.pop().unwrap();
    assert_eq!(result, scratch.sh("run a.relj --format json").json());
    let numbers: Vec<_> = steps.iter().map(|it| it["step"].as_u64().unwrap()).collect();
    assert_eq!(numbers, (0..=result["steps"].as_u64().unwrap()).collect::<Vec<_>>());
    let new = steps.iter().rfind(|it| it["rule"] == "OSNew").unwrap();
    assert_eq!(
        (&new["redex"], &new["changes"][0]["before"]),
        (&json!("new Object()"), &Value::Null),
        "{new}"
    );
    assert_eq!(steps.iter().filter_map(|it| it.get("output")).collect::<Vec<_>>(), [&json!(["3"])]);
    scratch.sh("trace a.relj").exits(0).says("OSNew\n    new Object()\n").says("prints 3");
    scratch.sh("trace a.relj --format dot").exits(0).says("digraph trace");
}

#[test]
fn a_long_trace_keeps_both_ends() {
    let scratch = Scratch::new();
    scratch.write("a.relj", program("this.main(arg);"));
    let steps = scratch.sh("trace a.relj --fuel 900 --max-steps 5 --format json").exits(4).objects();
    let numbers: Vec<_> = steps.iter().filter_map(|it| it["step"].as_u64()).collect();
    assert_eq!((numbers, &steps[3]["skipped"]), (vec![0, 1, 2, 898, 899, 900], &json!(895)));
}

#[test]
fn both_commands_reject_what_check_rejects() {
    let scratch = Scratch::new();
    scratch.write("a.relj", program("arg = this;"));
    for command in ["trace", "explore"] {
        assert_eq!(
            scratch.sh(&format!("{command} a.relj --format json")).exits(3).json()["outcome"],
            "rejected"
        );
        assert_eq!(scratch.sh(&format!("{command} a.relj --format dot")).exits(3).stdout, "");
        scratch.sh(&format!("{command} none.relj")).exits(2).says("cannot read none.relj");
    }
}

#[test]
fn an_exploration_finds_what_needs_a_choice_and_its_finding_records_that() {
    let (scratch, witness) = (Scratch::new(), repo("tests/witnesses/relj/fresh-name.relj"));
    on_file("run", &witness, "--erratum fresh-name").exits(0);
    on_file("explore", &witness, "").exits(0).says("Every choice was followed");
    scratch.write("a.relj", std::fs::read(witness).unwrap());
    let found = scratch.sh("explore a.relj --erratum fresh-name --out found --format json").exits(1).json();
    assert_eq!(
        (&found["outcome"], &found["findings"][0]["errata"]),
        (&json!("violation"), &json!(["fresh-name"]))
    );
    scratch.sh("replay found/findings").exits(0).says("still failing");

    let finding = &files(scratch.path("found/findings"))[0];
    on_file("trace", finding, "").exits(1).says("chose option 1").says("Violation of");
    on_file("trace", finding, "--choices 0").exits(0);
    on_file("trace", finding, "--rules repaired").exits(0).says("the file's header records");
    on_file("explore", finding, "").exits(1);
    on_file("explore", finding, "--rules repaired").exits(0);
}

#[test]
fn an_exploration_that_was_cut_short_does_not_pass() {
    let scratch = Scratch::new();
    scratch.write("a.relj", program(LOOP));
    let whole = scratch.sh("explore a.relj --format json").exits(0).json();
    assert_eq!((&whole["complete"], whole["runs"].as_u64() > Some(3)), (&json!(true), true), "{whole}");
    let cut = scratch.sh("explore a.relj --max-steps 1 --format json").exits(4).json();
    assert_eq!((&cut["complete"], &cut["runs"]), (&json!(false), &json!(1)));
    scratch.sh("explore a.relj --fuel 5").exits(4).says("did not reach their end");
    let graph = scratch.sh("explore a.relj --format dot").exits(0).stdout;
    let nodes =
        graph.lines().filter(|it| it.starts_with("  n") && !it.contains("node") && !it.contains(" -> "));
    assert!((3..whole["states"].as_u64().unwrap() as usize / 2).contains(&nodes.count()), "{graph}");
    assert!(graph.contains("for (") && graph.contains("OSFor"), "{graph}");
}

#[test]
fn a_finding_in_relj_has_the_story_that_its_definition_tells() {
    let story = |erratum: &str| {
        let witness = repo(&format!("tests/witnesses/relj/{erratum}.relj"));
        on_file("typeset", witness, &format!("--erratum {erratum} --format text")).exits(0)
    };
    story("from-null")
        .says("[TSFrom]")
        .says("No rule gives a step")
        .says("«null.from»")
        .says("- OSFrom\n")
        .says("- OSFromN\n");
}
