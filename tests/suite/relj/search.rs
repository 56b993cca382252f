//! What the hunt finds, and what it does not.

use soundstep::testing::Search;
use soundstep_calculi::relj::Relj;
use soundstep_harness::Strategy;
use soundstep_harness::rules::RuleSet;

use super::{VERSIONS, subject};

#[test]
fn the_repaired_rules_survive_a_hunt_that_uses_every_rule() {
    for version in VERSIONS {
        let found = Search::new(&subject(version)).cases(6_000).run();
        found.assert_sound();
        assert_eq!(found.gaps(), Vec::<String>::new());
    }
}

#[test]
fn each_strategy_tests_something() {
    for &strategy in Strategy::ALL {
        Search::new(&subject(Relj::Extended)).strategy(strategy).cases(500).run().assert_sound();
    }
}

#[test]
fn the_published_rules_give_one_small_finding_for_each_erratum() {
    for subject in VERSIONS.map(subject) {
        let findings = Search::new(&subject).published().cases(3_000).run().findings();
        let mut blamed: Vec<_> = findings.iter().map(|it| it.errata.join("+")).collect();
        let mut errata: Vec<_> = RuleSet::published(subject.catalogue())
            .errata
            .iter()
            .map(|&it| subject.catalogue().id(it))
            .collect();
        blamed.sort();
        errata.sort();
        assert_eq!(blamed, errata);
        findings.iter().for_each(|it| assert!(it.source.lines().count() <= 12, "{}", it.source));
    }
}

#[test]
fn every_mutant_of_the_extended_version_is_killed() {
    Search::new(&subject(Relj::Extended)).cases(5_000).assert_mutants_killed();
}

#[test]
fn every_mutant_of_the_fool_version_is_killed() {
    Search::new(&subject(Relj::Fool)).cases(5_000).assert_mutants_killed();
}

#[test]
fn the_two_forms_of_the_checks_agree_under_every_mutant_and_erratum() {
    for subject in VERSIONS.map(subject) {
        let (catalogue, search) = (subject.catalogue(), || Search::new(&subject).fuel(150));
        let mutants = catalogue.mutants().map(|it| search().mutant(&catalogue.id(it)));
        let all =
            mutants.chain(catalogue.errata().map(|it| search().erratum(&catalogue.id(it)))).chain([search()]);
        let violations: u64 =
            all.zip(0..).map(|(search, seed)| search.seed(seed).cases(20).assert_checks_agree()).sum();
        assert!(violations > 100, "{violations}");
    }
}
