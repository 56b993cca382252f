//! The generator, the hunt and the shrinker.

use quickcheck::{Gen, QuickCheck};
use soundstep::testing::Search;
use soundstep_calculi::mungo::Mungo;
use soundstep_generators::mungo::{Programs, WellTyped};
use soundstep_harness::rules::RuleSet;
use soundstep_harness::{Calculus, Generator};

use super::subject;

#[test]
fn a_hunt_finds_nothing_reaches_everything_and_often_splits_an_object() {
    let found = Search::new(&subject()).cases(1_500).run();
    found.assert_sound();
    assert_eq!(found.gaps(), [""; 0]);
    let hunt = found.record();
    for feature in &hunt.features {
        let least = if feature.id == "splits-an-object" { hunt.cases / 4 } else { 5 };
        assert!(feature.cases >= least, "{} in {} cases", feature.id, feature.cases);
    }
}

#[test]
fn the_typed_generator_makes_only_well_typed_programs() {
    fn accepted(WellTyped(program): WellTyped) -> bool {
        Mungo.check(&program, &subject().rules(&RuleSet::default())).is_ok()
    }
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 2)).tests(1_000).quickcheck(accepted as fn(_) -> _);
}

#[test]
fn methods_that_call_themselves_and_each_other_are_generated() {
    use soundstep_calculi::mungo::syntax::{Class, Sort};
    let holds = |one: &Class, other: &Class| one.fields.iter().any(|it| it.sort == Sort::Class(other.name));
    let (oracle, mut counts) = (soundstep_harness::Oracle::new(&|_| true), [0; 2]);
    for bytes in (0..400).map(|seed| crate::support::bytes(seed, 4096)) {
        let input = &mut arbitrary::Unstructured::new(&bytes);
        let Ok(program) = Programs.generate(soundstep_harness::Strategy::Typed, input, &oracle) else {
            continue;
        };
        for (one, other) in
            program.classes.iter().flat_map(|one| program.classes.iter().map(move |other| (one, other)))
        {
            counts[usize::from(one.name != other.name)] +=
                usize::from(holds(one, other) && holds(other, one));
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn near_misses_share_a_field_deep_inside_nested_parallels() {
    use soundstep_calculi::mungo::syntax::{Usage, UsageKind};
    use soundstep_calculi::mungo::wellformed::Par_U;
    use soundstep_harness::outcome::Ground;
    use soundstep_harness::{Oracle, Span, Strategy};
    /// How many parallels lead down to the one at `span`, itself included.
    fn depth(usage: &Usage, span: Span) -> Option<usize> {
        let UsageKind::Par(sides, _) = usage.kind() else { return None };
        if usage.span() == span {
            Some(1)
        } else {
            sides.iter().find_map(|it| depth(it, span)).map(|it| it + 1)
        }
    }
    let rules = subject().rules(&RuleSet::default());
    let deep = (0..3_000).map(|seed| crate::support::bytes(seed, 4096)).filter_map(|bytes| {
        let input = &mut arbitrary::Unstructured::new(&bytes);
        let text = Mungo.print(&Programs.generate(Strategy::NearMiss, input, &Oracle::new(&|_| false)).ok()?);
        let program = Mungo.parse(&text)?.ok()?;
        let rejection = Mungo.check(&program, &rules).err()?;
        matches!(rejection.ground(), Ground::Premise(premise) if premise == &Par_U::fields).then_some(())?;
        program.classes.iter().find_map(|class| depth(&class.usage, rejection.span())).filter(|&it| it >= 3)
    });
    let count = deep.count();
    assert!(count >= 5, "{count}");
}

#[test]
fn the_shrinker_takes_away_a_call_with_the_objects_made_for_it() {
    let source = "class A[{b; end}] { void b() { unit } }
        class B[{a; {b; end} c; ({d; end} | {e; end}).end}] { A p
            void a() { p = new A }  void b() { p.b() }  void c() { p = new A }
            void d(A[{b; end}] -> A[end] x) { x.b() }  void e(A[{b; end}] -> A[end] x) { x.b() } }
        class main[{main; end}] { B p B q A s
            void main() { p = new B; p.c(); s = new A; p.d(s); s = new A; p.e(s);
                q = new B; q.c(); s = new A; q.e(s); s = new A; q.d(s) } }";
    let shrunk =
        crate::support::Scratch::new().piped("shrink - --calculus mungo --mutant TCBr.same-fields", source);
    assert!((5..=20).contains(&shrunk.stdout.lines().count()), "{shrunk:?}");
}

#[test]
fn a_hunt_finds_each_erratum_and_shrinks_it_to_a_page() {
    for erratum in ["T1", "T2", "T3", "T4", "T5", "T6", "T8", "T9", "T13"] {
        let found = Search::new(&subject()).erratum(erratum).cases(20_000).stop_at_first().run().findings();
        let [finding] = &found[..] else { panic!("{erratum}: {found:?}") };
        assert_eq!(finding.errata, [erratum]);
        assert!(finding.source.lines().count() <= 30, "{}", finding.source);
    }
}

#[test]
fn every_mutant_is_killed_unless_it_is_harmless() {
    let subject = subject();
    for mutant in subject.catalogue().mutants() {
        let search = Search::new(&subject).mutant(&subject.catalogue().id(mutant));
        match mutant.harmless() {
            Some(_) => search.cases(300).assert_mutants_killed(),
            None => search.cases(20_000).assert_mutants_killed(),
        }
    }
}

#[test]
fn the_incremental_check_gives_the_full_checks_verdict_under_every_mutant() {
    let subject = subject();
    assert_eq!(Search::new(&subject).cases(300).assert_checks_agree(), 0);
    let mutants = (1..).zip(subject.catalogue().mutants()).map(|(seed, mutant)| {
        Search::new(&subject)
            .mutant(&subject.catalogue().id(mutant))
            .seed(seed)
            .cases(25)
            .assert_checks_agree()
    });
    let violations: u64 = mutants.sum();
    assert!(violations > 100, "{violations}");
}

#[test]
fn every_smaller_program_can_be_written_down() {
    fn parses(WellTyped(program): WellTyped) -> bool {
        let others = Programs.shrink(&program).step_by(7).take(60).chain(Programs.tidy(&program));
        others.map(|it| Mungo.print(&it)).all(|text| Mungo.parse(&text).unwrap().is_ok())
    }
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 3)).tests(40).quickcheck(parses as fn(_) -> _);
}

/// The one typer follows paths and backtracks, and the other keeps the thesis's holes and tags.
#[test]
fn the_algorithm_accepts_just_what_the_rules_with_split_environments_derive() {
    use soundstep_calculi::mungo::{Tables, split};
    use soundstep_harness::outcome::Ground;
    let subject = subject();
    let mut verdicts = [0; 2];
    for (seed, switch) in (0..4_000).zip(["", "", "T5", "T6"].into_iter().cycle()) {
        let (rules, bytes) = (crate::support::rules(&subject, switch), crate::support::bytes(seed, 4096));
        let (mut input, anything) =
            (arbitrary::Unstructured::new(&bytes), soundstep_harness::Oracle::new(&|_| true));
        let Ok(program) = Programs.generate(soundstep_harness::Strategy::NearMiss, &mut input, &anything)
        else {
            continue;
        };
        // An edit can put one call in two places, which no text can.
        let text = Mungo.print(&program);
        let program = Mungo.parse(&text).unwrap().unwrap();
        let accepted = match Mungo.check(&program, &rules).map_err(|rejection| rejection.ground()) {
            Err(Ground::Premise(premise)) => {
                let id = subject.catalogue().id(premise);
                if ["_W.", "_U.", "Decl.", "Main."].iter().any(|it| id.contains(it)) {
                    continue;
                }
                false
            }
            checked => checked.is_ok(),
        };
        let tables = Tables::new(&program, &rules);
        let derivable = tables.classes.iter().all(|class| split::derivable(&tables, &rules, class).unwrap());
        assert_eq!(derivable, accepted, "under {switch:?}:\n{text}");
        verdicts[usize::from(accepted)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
