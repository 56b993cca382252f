//! Mungo as the commands show it.

use serde_json::json;

use super::{program, script};
use crate::support::{Scratch, on_file, repo};

#[test]
fn the_examples_print_what_they_should() {
    for (name, output) in [
        ("kitchen", json!(["heating", "boiling", "drained", "2", "off"])),
        ("countdown", json!(["3", "2", "1", "lift-off"])),
    ] {
        let done = on_file("run", repo(&format!("examples/mungo/{name}.mg")), "--format json");
        assert_eq!(done.exits(0).json()["output"], output);
    }
}

#[test]
fn a_protocol_error_names_the_object_its_usage_and_the_methods_allowed() {
    let usage = "Door[{unlock; rec X.{open; {shut; X} lock; end}}]";
    let file = repo("examples/mungo/unlocked.mg");
    on_file("check", &file, "--format json")
        .exits(3)
        .says(&format!("`door` is {usage}, which allows unlock()"));
    on_file("run", &file, "--untyped --format json")
        .exits(1)
        .says(&format!("`door` is o1, at {usage}, which allows unlock()"));
}

#[test]
fn input_reads_lines_and_its_end_is_an_error() {
    let scratch = Scratch::new();
    scratch.write("echo.mg", script("s = input(); print(s); s = input(); print(s)"));
    let run = |input| scratch.piped("run echo.mg --format json", input);
    assert_eq!(run("één\r\ntwo").exits(0).json()["output"], json!(["één", "two"]));
    let short = run("one\n").exits(4).json();
    assert_eq!((&short["error"], &short["output"]), (&json!("EndOfInput"), &json!(["one"])));
}

#[test]
fn the_stepper_draws_each_automaton_with_the_state_of_each_side() {
    use soundstep_harness::run::Plan;
    use soundstep_harness::trace::{Extent, Trace};
    use soundstep_harness::view::Shape;

    let subject = super::subject();
    let rules = subject.rules(&Default::default());
    let program = subject.engine().parse(&script("t = new Two; t.a(); t.b(); t.c()")).unwrap().unwrap();
    let (trace, _) = Trace::record(subject.catalogue(), Extent { steps: 50, snapshots: true }, |observer| {
        subject.engine().run(&program, &rules, Plan { observer: Some(observer), ..Plan::new(50) })
    })
    .unwrap();
    let calls = trace.steps.iter().filter(|step| matches!(step.rule.as_deref(), Some("New_S" | "Call_S")));
    let offered = calls.map(|step| {
        let view = &step.after.as_ref().unwrap().view;
        let current = |id| view.nodes.iter().any(|node| node.id == id && node.shape == Shape::Current);
        view.edges
            .iter()
            .filter(|edge| current(edge.from.clone()))
            .map(|edge| edge.label.clone())
            .collect::<String>()
    });
    assert_eq!(offered.collect::<Vec<_>>(), ["ab", "b", "c", ""]);
}

#[test]
fn explore_checks_theorem_1_on_a_run_that_meets_another() {
    let scratch = Scratch::new();
    let asker =
        r#"class G[rec X.{ask; <X, X> stop; end}] { bool ask() { input() == "" } void stop() { unit } }"#;
    for (yes, no) in [("print(1)", "print(2)"), ("print(1)", "unit")] {
        let body = format!("g = new G; if (g.ask()) {{ {yes} }} else {{ {no} }}; g.stop()");
        scratch.write("a.mg", program(asker, "G g", &body));
        scratch.sh("explore a.mg --erratum T2").exits(1).says("equivalence");
        scratch.sh("explore a.mg").exits(0);
    }
}

#[test]
fn a_property_with_a_finding_is_not_called_untested() {
    let scratch = Scratch::new();
    let done = scratch.sh("hunt mungo --rules published --seed 1 --cases 60").exits(1).says("to completion");
    let untested = |text: &str, mark| text.lines().any(|it| it.contains(mark) && it.contains("completion"));
    assert!(!untested(&done.stdout, "untested"), "{}", done.stdout);
    assert!(!untested(&scratch.read("soundstep-out/report.md"), "tested"));
}

#[test]
fn a_program_with_no_entry_class_is_checked_but_not_run() {
    let scratch = crate::support::Scratch::new();
    scratch.write("app.mg", "class App[{main; end}] { void main() { print(1) } }");
    scratch.sh("check app.mg").exits(0);
    scratch.sh("run app.mg").exits(4).says("NoEntryClass").says("rename `App`");
}
