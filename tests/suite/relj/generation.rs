//! What the generator, the enumeration and the shrinker make.

use std::collections::{BTreeMap, BTreeSet};

use soundstep_calculi::relj::reduction::{Config, Effect, Reading};
use soundstep_calculi::relj::{Kind, Program, Relj, Triple, Value, World};
use soundstep_generators::relj::Programs;
use soundstep_harness::run::Plan;
use soundstep_harness::{Calculus, Generator, Run, Strategy};

use super::{VERSIONS, accepts, generated, parse, rules};

#[test]
fn typed_programs_and_states_are_accepted() {
    for version in VERSIONS {
        let rules = rules(version, "");
        let accepted = |program: &Program| accepts(version, program, &rules);
        for (strategy, seed) in [Strategy::Typed, Strategy::States]
            .into_iter()
            .flat_map(|it| (0..600).map(move |seed| (it, seed)))
        {
            let program = generated(version, strategy, seed, &accepted).unwrap();
            assert!(
                accepted(&program),
                "{:?}\n{}",
                version.check(&program, &rules).err(),
                version.print(&program)
            );
        }
    }
}

#[test]
fn every_generated_program_prints_as_text_that_parses_back() {
    for version in VERSIONS {
        let (rules, programs) = (rules(version, ""), Programs::new(version));
        // An oracle that takes anything lets every sort of wrong choice through.
        let strategies = [Strategy::Typed, Strategy::NearMiss, Strategy::NearMiss, Strategy::States];
        let random =
            (0..800).filter_map(|seed| generated(version, strategies[seed as usize % 4], seed, &|_| true));
        let listed = (0..1500).filter_map(|index: u64| programs.enumerate(index.pow(3))?.1.ok());
        for program in random.chain(listed) {
            let (text, tidied) = (version.print(&program), programs.tidy(&program).remove(0));
            let again = parse(version, &text);
            assert_eq!(version.print(&again), text);
            let verdicts = [&program, &again, &parse(version, &version.print(&tidied))]
                .map(|it| accepts(version, it, &rules));
            assert_eq!(verdicts, [verdicts[0]; 3], "{text}");
        }
    }
}

/// What a run of the program has or does.
fn traits(program: &Program) -> BTreeSet<&'static str> {
    let rules = rules(Relj::Extended, "");
    let tables = Relj::Extended.check(program, &rules).unwrap();
    let (world, mut seen, mut once_related) =
        (World::new(&tables, &rules), BTreeSet::new(), BTreeSet::<Triple>::new());
    let mut note = |name, holds: bool| _ = holds && seen.insert(name);
    for it in tables.declarations() {
        note("a deep hierarchy", tables.lineage(it.name).count() > 3);
        let ends = it.ends.zip(tables.ends(it.parent)).filter(|_| tables.lineage(it.name).count() > 2);
        note("narrowed ends", ends.is_some_and(|(own, above)| own.source.name != above.source.name));
    }
    let (mut config, mut run) = (Config::start(world, program), Run::new(&rules, Plan::new(0)));
    for _ in 0..2000 {
        config.term.refocus();
        let focus = config.term.focus();
        let receiver = focus.operands().next().and_then(|it| match it.value()? {
            Value::Address(address) => config.stores.heap.get(address),
            _ => None,
        });
        match (&focus.kind, receiver) {
            (Kind::Call(_, m, _), Some(object)) => {
                let declaring =
                    tables.lineage(object.dyn_type).filter(|it| it.methods.iter().any(|it| it.name == *m));
                note("overriding", declaring.count() > 1);
                let bodies = config.term.frames().iter().filter(|it| matches!(it.kind, Kind::Body(_)));
                note("recursion", bodies.count() > 4);
            }
            (Kind::Dot(_, f) | Kind::FieldAssign(_, f, _), Some(object)) => {
                note("delegation", object.get(*f).is_none() && tables.field(object.dyn_type, *f).is_some());
            }
            (Kind::Body(body), _) => {
                let set = body.statements.front().and_then(|it| it.head()?.value());
                note("a loop with a choice", matches!(set, Some(Value::Set(set)) if set.len() > 1));
            }
            _ => {}
        }
        match config.step(world, Reading::Field, &mut run).map(|it| it.effect) {
            Ok(Effect::Expression | Effect::Statement) => {
                config.stores.relations.writes().iter().for_each(|&(key, old)| {
                    note("add after rem", old.is_none() && !once_related.insert(key));
                })
            }
            ending => {
                note("an error", ending.is_ok());
                break;
            }
        }
        config.stores.settle();
    }
    let held: Vec<_> =
        config.stores.locals.iter().map(|(_, it)| it).filter(|it| matches!(it, Value::Address(_))).collect();
    note("aliases", held.iter().enumerate().any(|(at, it)| held[..at].contains(it)));
    seen
}

#[test]
fn typed_programs_cover_the_language() {
    let mut counts = BTreeMap::<_, usize>::new();
    for program in (0..600).filter_map(|seed| generated(Relj::Extended, Strategy::Typed, seed, &|_| false)) {
        traits(&program).into_iter().for_each(|it| *counts.entry(it).or_default() += 1);
    }
    assert!(counts.len() == 9 && counts.values().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn enumeration_lists_each_small_program_once() {
    let (version, programs) = (Relj::Extended, Programs::new(Relj::Extended));
    let listed = (0..).map(|index| programs.enumerate(index).unwrap()).take_while(|&(size, _)| size <= 3);
    let (mut texts, mut last) = (BTreeSet::new(), 0);
    for (size, program) in listed {
        assert!(std::mem::replace(&mut last, size) <= size);
        let Ok(program) = program else { continue };
        assert!(texts.insert(version.print(&program)), "{}", version.print(&program));
    }
    let has = |source| texts.contains(&version.print(&parse(version, source)));
    for source in
        ["a = null.from;", "if (true) { new Object(); }", "class a { boolean a; } new a();", "a = b;"]
    {
        assert!(has(source), "{source}");
    }
    assert!(!has("b = null;"), "it is a renaming of `a = null;`");
    assert!(!has("if (1) { }") && !has("new a();"), "no class table makes these well typed");
}

#[test]
fn a_fair_share_of_what_is_enumerated_is_well_typed() {
    for version in VERSIONS {
        let (programs, rules) = (Programs::new(version), rules(version, ""));
        let listed = (0..2_000).filter_map(|index| programs.enumerate(index * 499)?.1.ok());
        let typed = listed.filter(|program| accepts(version, program, &rules)).count();
        assert!(typed > 100, "{typed} of 2,000");
    }
}

#[test]
fn shrinking_ends_even_if_every_candidate_is_taken() {
    for (version, seed) in VERSIONS.into_iter().flat_map(|it| (0..10).map(move |seed| (it, seed))) {
        let (programs, mut turns) = (Programs::new(version), 0);
        let mut program = generated(version, Strategy::States, seed, &|_| true).unwrap();
        let pick = |program: &Program, turns: usize| programs.shrink(program).take(1 + turns * 7 % 60).last();
        while let Some(next) = pick(&program, turns) {
            parse(version, &version.print(&next));
            (program, turns) = (next, turns + 1);
            assert!(turns < 3000);
        }
    }
}

#[test]
fn an_entry_class_and_every_small_bound_are_generated() {
    let programs: Vec<_> =
        (0..2_000).filter_map(|seed| generated(Relj::Extended, Strategy::Typed, seed, &|_| false)).collect();
    assert!(programs.iter().any(|program| program.script.is_none()));
    let ends = programs.iter().flat_map(|it| &it.declarations).filter_map(|it| it.ends);
    let bounds: BTreeSet<_> = ends.map(|ends| format!("{:?}", ends.target.multiplicity)).collect();
    assert_eq!(Vec::from_iter(bounds), ["AtMost(0)", "AtMost(1)", "AtMost(2)", "AtMost(3)", "Many", "One"]);
}
