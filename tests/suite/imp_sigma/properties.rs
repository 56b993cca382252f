//! Each property fails when it should, and the incremental check agrees with the full one.

use soundstep::testing::Search;
use soundstep_calculi::imp_sigma::ImpSigma;
use soundstep_calculi::imp_sigma::types::Type;
use soundstep_generators::imp_sigma::Programs;
use soundstep_harness::run::Plan;
use soundstep_harness::trace::{Extent, Trace};
use soundstep_harness::{Calculus, Checks, Generator, Run, Stop, Strategy, Theory};
use soundstep_invariants::imp_sigma::Theorems;

use super::{ending, generated, outcome, outcome_with, parse, rules, subject};
use crate::support::bytes;

#[test]
fn each_classic_mistake_breaks_the_property_that_it_should() {
    let (covariance, stored) = (
        include_str!("../../../examples/imp-sigma/covariance.sigma"),
        "store-typing RedUpdate StoreTyping.body",
    );
    for (mutant, source, cause) in [
        ("SubObject.covariant", covariance, stored),
        ("ValUpdate.depth", "let p = [a = [b = 1]] in p.a := []; p.a.b", stored),
        ("ValUpdate.wrong-self", "[a = 1].a <= sigma(s) s.b", stored),
        ("ValObject.body", "[a = sigma(s) true].a + 1", "store-typing RedObject StoreTyping.body"),
        ("ValObject.labels", "[].a", "soundness RedObject"),
        ("ValAscribe.term", "(true : Int)", "soundness RedAscribe"),
        ("RedSqrt.keeps-int", "sqrt(4)", "soundness RedSqrt"),
        ("ValSelect.label", "[].a", "progress ValSelect"),
        ("ValClone.object", "clone(1)", "progress ValClone"),
        ("RedClone.shares", "clone([a = 1])", "fresh-locations RedClone"),
        ("RedClone.recaptures", "let p = [a = sigma(s) 1] in clone(p)", "clone-copies RedClone"),
        ("RedUpdate.lost", "[a = 1].a := 2", "update-in-place RedUpdate"),
        ("RedUpdate.first-location", "[a = 1, b = 2].b := 3", "update-in-place RedUpdate"),
        ("RedUpdate.first-location", "[b = 2, a = 1].b := 3", "update-in-place RedUpdate"),
        (
            "RedSelect.partial-self",
            "[a = sigma(s) [c = 1], b = 1].a",
            "store-typing RedObject StoreTyping.stack",
        ),
    ] {
        assert_eq!(outcome_with(mutant, source, 1000, false), cause, "{mutant}");
        assert_ne!(outcome(source), cause);
    }
}

#[test]
fn a_hunt_finds_nothing_and_reaches_every_rule_and_property() {
    let found = Search::new(&subject()).cases(5_000).run();
    found.assert_sound();
    assert_eq!(found.gaps(), [""; 0]);
}

#[test]
fn every_mutant_is_killed() {
    Search::new(&subject()).cases(20_000).assert_mutants_killed();
}

#[test]
fn bound_weakening_fails_when_components_are_contravariant() {
    let source = "let p = (([a = []] : [a: []]) : [a: [b: Int]]) in [m = sigma(s) p.a.b]";
    assert_eq!(outcome_with("SubObject.contravariant", source, 100, false), "[m = ι1]");
    assert_eq!(outcome_with("SubObject.contravariant", source, 100, true), "bound-weakening RedObject");
}

#[test]
fn a_wrong_derivation_is_caught_before_the_run() {
    let (program, rules) = (parse("[a = sigma(s) 1].a"), rules(""));
    let mut derivation = ImpSigma.check(&program, &rules).unwrap();
    *derivation.terms.last_mut().unwrap() = Type::BOOL;
    let mut run = Run::new(&rules, Plan::new(100));
    let end = Theorems.run(&program, Some(&derivation), &mut run);
    assert_eq!(ending(run.finish(end)), "derivation ValSelect");
}

#[test]
fn the_incremental_check_gives_the_full_checks_verdict_under_every_mutant() {
    let subject = subject();
    let mutants = subject.catalogue().mutants().map(|mutant| subject.catalogue().id(mutant));
    let mut violations = 0;
    for switch in mutants.chain([String::new()]) {
        let rules = rules(&switch);
        for seed in 0..300 {
            let strategy = [Strategy::Typed, Strategy::NearMiss][seed as usize % 2];
            let Ok(program) = subject.engine().generate(strategy, &bytes(seed, 768), &rules) else {
                continue;
            };
            let [fast, full] = [Checks::Incremental, Checks::Full]
                .map(|checks| subject.engine().run(&program, &rules, Plan { checks, ..Plan::new(150) }));
            assert_eq!(fast, full, "{switch}: {}", subject.engine().print(&program));
            if let Ok(Err(Stop::Violation(violation))) = fast.map(|ran| ran.end) {
                // A flawed derivation would mean that the two statements of a mutant disagree.
                assert_ne!(subject.catalogue().id(violation.property), "derivation", "{switch}");
                assert_ne!(switch, "");
                violations += 1;
            }
        }
    }
    assert!(violations > 500, "{violations}");
}

#[test]
fn shrinking_comes_to_an_end_and_tidying_keeps_the_meaning() {
    for seed in 0..60 {
        let mut program = generated(Strategy::Typed, seed);
        let tidy = Programs.tidy(&program).remove(0);
        let [before, after] = [&program, &tidy].map(|it| outcome_with("", &it.to_string(), 1000, false));
        assert!(before == after || (before.starts_with('[') && after.starts_with('[')), "{program}");
        let mut rounds = 0..5000;
        loop {
            let count = Programs.shrink(&program).count();
            let Some(smaller) = Programs.shrink(&program).nth(count * 2 / 3) else { break };
            assert!(rounds.next().is_some(), "{program}");
            program = smaller;
        }
        assert_eq!(program.to_string(), "0\n");
    }
}

#[test]
fn a_trace_lists_the_conclusions_and_draws_a_loop_in_the_store() {
    let (subject, rules) = (subject(), rules(""));
    let program = subject.engine().parse("[l = sigma(x) x.l <= sigma(y) x].l").unwrap().unwrap();
    let (trace, _) = Trace::record(subject.catalogue(), Extent { steps: 10, snapshots: true }, |observer| {
        let mut plan = Plan::new(10);
        plan.observer = Some(observer);
        subject.engine().run(&program, &rules, plan)
    })
    .unwrap();
    let steps: Vec<_> = trace.steps.iter().filter_map(|step| step.rule.as_deref()).collect();
    assert_eq!(steps, ["RedObject", "RedX", "RedUpdate", "RedSelect"]);
    let update = &trace.steps[3];
    assert_eq!(update.changes[0].after.as_deref(), Some("⟨ς(y) x, x ↦ [l = ι0]⟩"));
    let edge = &update.after.as_ref().unwrap().view.edges[0];
    assert_eq!((&*edge.from, &*edge.to), ("ι0", "ι0"));
}
