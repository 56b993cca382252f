//! The lemmas, as quickcheck properties.

use std::collections::BTreeSet;

use quickcheck::{Gen, QuickCheck, TestResult};
use soundstep_calculi::relj::reduction::{Config, Effect, Reading};
use soundstep_calculi::relj::{Program, Relj, World};
use soundstep_generators::relj::Typed;
use soundstep_harness::run::Plan;
use soundstep_harness::{Calculus, Rules, Run, Strategy};
use soundstep_invariants::relj::lemmas::{Hypotheses, ITEMS, failures};

use super::{accepts, cause, generated, rules, subject};

/// The lemmas that fail at some of the first steps of an unchecked run.
fn failing(
    version: Relj,
    program: &Program,
    rules: &Rules,
    hypotheses: Hypotheses,
) -> Option<BTreeSet<String>> {
    failing_at(version, program, rules, hypotheses, 11)
}

/// The same, at one step in each `period`.
fn failing_at(
    version: Relj,
    program: &Program,
    rules: &Rules,
    hypotheses: Hypotheses,
    period: usize,
) -> Option<BTreeSet<String>> {
    let tables = version.check(program, rules).ok()?;
    let (world, mut failed) = (World::new(&tables, rules), BTreeSet::new());
    let (mut config, mut run) = (Config::start(world, program), Run::new(rules, Plan::new(0)));
    for step in 0..90 {
        config.term.refocus();
        let ended = config.term.focus().value().is_some();
        if ended || step % period == 0 {
            failed.extend(failures(world, &config, hypotheses).iter().map(cause));
        }
        if ended
            || !config
                .step(world, Reading::Field, &mut run)
                .is_ok_and(|it| !matches!(it.effect, Effect::Error(_)))
        {
            break;
        }
    }
    Some(failed)
}

thread_local! {
    static RULES: [Rules; 2] = super::VERSIONS.map(|version| rules(version, ""));
}

#[test]
fn every_lemma_holds_and_is_really_tested() {
    fn holds(Typed(version, program): Typed) -> TestResult {
        RULES.with(|rules| match failing(version, &program, &rules[version as usize], Hypotheses::Required) {
            None => TestResult::discard(),
            Some(failed) if failed.is_empty() => TestResult::passed(),
            Some(failed) => TestResult::error(format!("{failed:?}\n{}", version.print(&program))),
        })
    }
    let mut check = QuickCheck::new().rng(Gen::from_size_and_seed(10, 1)).tests(100).min_tests_passed(100);
    check.quickcheck(holds as fn(Typed) -> TestResult);
    RULES.with(|[rules, _]| ITEMS.iter().for_each(|&it| assert!(rules.counts(it).held > 0, "{it:?}")));
}

#[test]
fn every_lemma_can_fail() {
    let (version, subject) = (Relj::Extended, subject(Relj::Extended));
    let mut unbroken: BTreeSet<String> = ITEMS.iter().map(|&it| subject.catalogue().id(it)).collect();
    // Most fail without their hypotheses. Those that have none need a mistake in the rules.
    let trials = [
        ("", Strategy::States, Hypotheses::Waived, &[][..]),
        ("WTClass.superclass", Strategy::NearMiss, Hypotheses::Required, &["lemma-2"]),
        ("WTField.valid-type", Strategy::NearMiss, Hypotheses::Required, &["lemma-10", "lemma-11"]),
        ("remRel.forgets-sub-relationships", Strategy::States, Hypotheses::Required, &["lemma-19"]),
        ("STObject.missing", Strategy::Typed, Hypotheses::Waived, &["lemma-37"]),
    ];
    for (switch, strategy, hypotheses, expected) in trials {
        let rules = rules(version, switch);
        for seed in 0..if switch.is_empty() { 60 } else { 400 } {
            let Some(program) = generated(version, strategy, seed, &|it| accepts(version, it, &rules)) else {
                continue;
            };
            let failed = failing(version, &program, &rules, hypotheses).unwrap_or_default();
            unbroken.retain(|id| {
                !(failed.contains(id) && (switch.is_empty() || expected.contains(&id.as_str())))
            });
            if !switch.is_empty() && expected.iter().all(|&id| !unbroken.contains(id)) {
                break;
            }
        }
    }
    assert_eq!(unbroken, BTreeSet::new());
}

#[test]
fn a_mistake_in_the_checker_or_the_machine_does_not_cancel_out() {
    let sets = "class A { } set<A> few; set<Object> all; for (A x : few) { }";
    let trials = [
        ("TSFor.leaks-variable", "for (Object x : empty) { }", "lemma-40"),
        ("OSContextE.right-first", "print new Object() == new Object();", "lemma-42"),
        ("OSContextE.right-first", "print new Object() == new Object();", "unique-decomposition"),
        ("WTClass.superclass", "class A extends Ghost { } print 1;", "lemma-2"),
        ("WTField.valid-type", "class A { set<Ghost> f; } print 1;", "lemma-10"),
        ("WTClass.superclass", "class A extends Ghost { } class B { A f; } print 1;", "lemma-10"),
        ("STCov.contravariant", sets, "lemma-35"),
    ];
    for (switch, source, lemma) in trials {
        let program = super::parse(Relj::Extended, source);
        let failed = |switch| {
            failing_at(Relj::Extended, &program, &rules(Relj::Extended, switch), Hypotheses::Required, 1)
        };
        assert!(failed(switch).expect(source).contains(lemma), "{lemma} under {switch}");
        assert_eq!(failed("").unwrap_or_default(), BTreeSet::new(), "{source}");
    }
}

#[test]
fn a_lemma_that_saw_only_some_of_the_types_says_so() {
    let scratch = crate::support::Scratch::new();
    for (classes, said) in [(5, false), (40, true)] {
        scratch.write(
            "a.relj",
            (0..classes).map(|it| format!("class C{it} {{ }} ")).collect::<String>() + "print 1;",
        );
        let result = scratch.sh("run a.relj --format json").exits(0).stdout;
        assert_eq!(result.contains("only the first 32 classes"), said, "{result}");
    }
}
