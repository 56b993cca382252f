//! Each property fails where it should, and only there.

use std::collections::BTreeSet;

use soundstep_harness::explore::{Bounds, Exploration};
use soundstep_harness::rules::RuleSet;
use soundstep_harness::run::{Choices, Plan};
use soundstep_harness::subject::Program;
use soundstep_harness::{Checks, Stop};

use super::{ending, problems, run_under, subject};

fn witness(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/witnesses/babelsberg/{name}.bbb", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

#[test]
fn each_witness_fails_as_printed_and_passes_once_repaired() {
    let cycle = r#"{"a":{"next":{"next":{"$ref":"r1"}}},"b":{"next":{"next":{"$ref":"r2"}}},"c":{}}"#;
    for (name, switch, printed, repaired) in [
        ("identity-broken", "B1", "wf-identities", r#"{"x":5,"y":5}"#),
        ("identity-broken-by-assignment", "B1", "wf-identities", r#"{"x":5,"y":5,"z":5}"#),
        ("phase-one-not-unique", "B1", "wf-identities", r#"{"x":5,"y":5,"z":0}"#),
        ("cycle-untypable", "B2", "wf-types", r#"{"p":{"next":{"$ref":"r0"}}}"#),
        ("cycle-avoided", "B2", "wf-types", cycle),
        ("new-in-loop", "B3", "undefined", r#"{"i":2,"p":{"v":1}}"#),
        ("primitive-becomes-object", "E-OP.equal-on-references", "theorem-1", r#"{"p":{},"x":2}"#),
        ("reference-equation-untypable", "", r#"{"p":{},"q":{}}"#, r#"{"p":{},"q":{}}"#),
        ("strict-or", "", r#"{"b":true}"#, r#"{"b":true}"#),
    ] {
        let endings = [switch, ""].map(|switch| ending(&run_under(switch, &witness(name))));
        assert_eq!(endings, [printed, repaired], "{name}");
    }
}

#[test]
fn each_property_fails_for_its_own_reason() {
    let two = "p := new {x: 1}; q := new {x: 2}";
    for (mutant, source, property, detail) in [
        ("S-ASGNNEW.unallocated", "p := new {}", "wf-heap", "p is r0, which is not in the heap"),
        ("B2", "p := new {n: 0}; p.n := p", "wf-types", "p has no type: it reaches a cycle"),
        ("S-ASGN.typed", "p := new {x: 1}; always weak p.x; p := 0", "wf-constraints", "`weak p.x` is in C"),
        ("S-ONCEIDENTITY.same", "x := 1; y := 2; always x == y", "wf-identities", "its sides are 1 and 2"),
        ("STAYCONST.omitted", "p := new {x: 1}; once true", "theorem-1", "changes the type of p"),
        (
            "S-ASGN.one-phase",
            "p := new {x: 1}; q := new {x: 2, y: 0}; a := 1; always p.x = a; a := 2",
            "theorem-2",
            "different types",
        ),
        (
            "STAYREF.weak",
            &format!("{two}; once p.x = 2"),
            "lemma-4",
            "p is r0, but in an optimal solution p is r1",
        ),
        ("S-ASGN.target-pinned", &format!("{two}; p.x := 2"), "lemma-9", "r0.x is 1, and not 2"),
        ("STAYCONST.medium", "x := 1; once x = 2", "cost", "the source gives (0 strong, 0 medium, 1 weak)"),
        ("STAYREF.required", "p := new {}; p := 1", "lemma-8", "phase one has no solution"),
        ("STAYCONST.omitted", "x := 1; always x = 1; y := 2", "lemma-7", "x is 1 and is not relevant"),
        (
            "S-ONCE.ignores-store",
            "x := 1; always x = 1; once x = 2",
            "effect",
            "`required x = 1` does not hold",
        ),
        (
            "S-ASGN.ignores-value",
            "x := 1; always strong x = 1; x := 2",
            "effect",
            "x does not have the value",
        ),
    ] {
        assert_eq!(run_under("", source).end.err().filter(|stop| !matches!(stop, Stop::Error(_))), None);
        match run_under(mutant, source).end {
            Err(Stop::Violation(violation)) => {
                assert_eq!(format!("{:?}", violation.property), property, "{mutant}: {}", violation.detail);
                assert!(violation.detail.contains(detail), "{mutant}: {}", violation.detail);
            }
            other => panic!("{mutant}: {other:?}"),
        }
    }
}

fn explored(source: &str) -> (BTreeSet<String>, bool) {
    let subject = subject();
    let (rules, program) =
        (subject.rules(&RuleSet::default()), subject.engine().parse(source).unwrap().unwrap());
    let found = Exploration::of(Bounds::default(), |choices, observer| {
        let plan = Plan { choices, observer: Some(observer), ..Plan::new(1_000) };
        subject.engine().run(&program, &rules, plan)
    });
    let found = found.unwrap();
    (found.ends.iter().map(|end| ending(&end.ran)).collect(), found.complete())
}

#[test]
fn explore_follows_one_optimum_of_every_shape() {
    let states = |values: &[&str]| values.iter().map(|value| format!(r#"{{"x":{value}}}"#)).collect();
    assert_eq!(
        explored(r#"x := 3; always weak x = 5 and weak x = "a""#),
        (states(&["3", "5", "\"a\""]), true)
    );
    assert_eq!(explored("x := 3; always x != 3"), (states(&["4", "\"\"", "true", "false", "null"]), true));
    assert_eq!(explored("x := 0; y := 0; always weak x = 1 and weak y = 1").0.len(), 4);
    // An endless loop comes back to a state that has been seen.
    assert_eq!(explored("x := 0; always weak x = 1; while true do y := x"), (BTreeSet::new(), true));
}

#[test]
fn an_exploration_that_may_have_missed_an_optimum_is_not_complete() {
    let (ends, complete) = explored("x := 0; always weak x * x = 49");
    assert!(!complete && ends.contains(r#"{"x":0}"#), "{ends:?}");
}

#[test]
fn incremental_checks_give_the_verdict_of_full_ones_and_find_every_switch_that_does_harm() {
    let subject = subject();
    let catalogue = subject.catalogue();
    let mutants = catalogue.mutants().map(|mutant| catalogue.id(mutant));
    for switch in ["", "B1", "B2", "B3"].map(str::to_owned).into_iter().chain(mutants) {
        let (rules, mut violations) = (crate::support::rules(&subject, &switch), 0);
        let harmless = matches!(&*switch, "" | "B3");
        for seed in 0..if harmless { 3_000 } else { 30_000 } {
            let program = problems::program(seed);
            let [incremental, full] = [Checks::Incremental, Checks::Full].map(|checks| {
                let plan = Plan { checks, choices: Choices::Random(seed), ..Plan::new(200) };
                let ran = subject.engine().run(&Program::new(program.clone()), &rules, plan).unwrap();
                (ending(&ran), ran.steps, matches!(ran.end, Err(Stop::Violation(_))))
            });
            assert_eq!(incremental, full, "{switch}:\n{program}");
            assert!(!(harmless && full.2 || full.0.contains("evaluated again")), "{full:?}\n{program}");
            violations += usize::from(full.2);
            if violations == 5 {
                break;
            }
        }
        assert_eq!(violations == 0, harmless, "{switch}");
    }
}

#[test]
fn a_lemma_is_still_tested_once_its_theorem_has_failed() {
    let cycle = "p := new {n: 0}; p.n := p; q := new {n: 1}; p.n.n := q";
    let operand = "a := new {v: 1}; p := new {a: a}; y := 1; always p.a.v == y; q := new {v: 2}; p.a := q";
    for (mutant, source, expected) in [
        ("STAYREF.weak", "p := new {x: 1}; q := new {x: 2, y: 0}; once p.x = 2", ["lemma-1", "lemma-2"]),
        ("STAYPREFIXFIELD.root-only", cycle, ["lemma-10", "lemma-12"]),
        ("STAYPREFIXFIELD.root-only", operand, ["lemma-11", "lemma-12"]),
    ] {
        let broken = |switch| {
            let subject = subject();
            let program = subject.engine().parse(source).unwrap().unwrap();
            let plan = Plan { lemmas: true, persist: true, ..Plan::new(100) };
            let ran = subject.engine().run(&program, &crate::support::rules(&subject, switch), plan).unwrap();
            ran.broken.iter().map(|(it, _)| format!("{:?}", it.property)).collect::<Vec<_>>()
        };
        assert_eq!(broken(""), [""; 0]);
        let broken = broken(mutant);
        assert!(expected.iter().all(|it| broken.contains(&it.to_string())), "{source}: {broken:?}");
    }
}
