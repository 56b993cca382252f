//! Babelsberg as the commands show it.

use crate::support::{Done, Scratch, on_file, repo, soundstep};

#[test]
fn a_hunt_finds_nothing_fires_every_rule_and_ends_most_programs() {
    let line = "hunt babelsberg --cases 4000 --seed 7 --jobs 1 --format json";
    let hunt = soundstep(line.split(' ')).exits(0).json();
    let coverage = hunt["coverage"].as_object().unwrap();
    assert!(!coverage.is_empty() && coverage.values().all(|count| count != 0), "{coverage:?}");
    let count = |outcome| hunt["outcomes"][outcome].as_u64().unwrap_or(0);
    assert!(count("value") >= 2_000 && count("unknown") < 40, "{}", hunt["outcomes"]);
    assert_eq!(hunt["errors"].as_object().unwrap().len(), 4, "{}", hunt["errors"]);
}

#[test]
fn a_hunt_finds_b1_and_b2() {
    for (erratum, property) in [("B1", "wf-identities"), ("B2", "wf-types")] {
        let line = format!("hunt babelsberg --erratum {erratum} --cases 2000 --seed 7 --stop-at-first");
        soundstep(line.split(' ')).exits(1).says(property).says(&format!("The repair of {erratum} removes"));
    }
}

#[test]
fn a_conflict_shows_the_whole_of_its_lines_and_no_others() {
    let done = on_file("run", repo("examples/babelsberg/overbooked.bbb"), "").exits(4);
    let shown: Vec<_> = done.stderr.lines().filter(|line| line.contains('│')).map(str::trim).collect();
    let conflict = [
        "6 │ always talks + breaks = hours;",
        "8 │ always breaks >= 1;",
        "9 │ always hours <= 8;",
        "10 │ talks := 8",
    ];
    assert_eq!(shown, conflict);
}

#[test]
fn a_trace_draws_the_heap() {
    let scratch = Scratch::new();
    scratch.write("ring.bbb", "p := new {size: 3, next: nil}; p.next := p");
    let dot = scratch.sh("trace ring.bbb --format dot").exits(0).says("size = 3").stdout;
    assert!(dot.contains(r#""r0\l" -> "r0\l" [label="next"#), "{dot}");
}

#[test]
fn only_the_external_solver_needs_a_program_on_the_path() {
    let scratch = Scratch::new();
    scratch.write("one.bbb", "x := 0; always x = 1");
    let run = |solver| {
        Done::from(scratch.command(["run", "one.bbb", "--solver", solver]).env("PATH", "").output().unwrap())
    };
    run("embedded").exits(0).says("x = 1");
    run("z3").exits(2).says("apt install z3");
}
