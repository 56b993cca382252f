//! The papers' definition files, and `agrees-with-definition`.

mod examples;
mod files;

use soundstep::testing::Search;
use soundstep::{Stop, Strategy, Subject};
use soundstep_calculi::relj::Relj;
use soundstep_engine::defined::Defined;
use soundstep_generators::relj::Programs;
use soundstep_harness::run::{Choices, Plan};
use soundstep_harness::subject::Program;
use soundstep_harness::{Rules, Violation};
use soundstep_invariants::agreement::{Agreeing, Agrees};
use soundstep_invariants::relj::Theorems;
use soundstep_notation::{Definition, File};

use crate::support::{Scratch, bytes, files, on_file, repo, rules, subject};

const CALCULI: [&str; 3] = ["relj", "relj-fool", "imp-sigma"];

#[derive(Debug, PartialEq)]
enum Compared {
    BothRun,
    BothReject,
    LeftOut,
    Differ(String),
}

fn compare(subject: &Subject, program: &Program, rules: &Rules, seed: u64) -> Compared {
    let plan = Plan { compare: true, persist: true, choices: Choices::Random(seed), ..Plan::new(100) };
    let Ok(ran) = subject.engine().run(program, rules, plan) else { return Compared::BothReject };
    let last = if let Err(Stop::Violation(last)) = &ran.end { Some(&**last) } else { None };
    let mut broken = ran.broken.iter().map(|it| &it.0).chain(last);
    match broken.find(|it: &&Violation| it.property == &Agrees) {
        Some(violation) => Compared::Differ(violation.detail.clone()),
        None if ran.left_out.iter().any(|it| it.property == &Agrees) => Compared::LeftOut,
        None => Compared::BothRun,
    }
}

fn compare_text(subject: &Subject, switch: &str, source: &str) -> Compared {
    let program = subject.engine().parse(source).unwrap().unwrap();
    compare(subject, &program, &rules(subject, switch), 0)
}

/// How many of so many generated cases both run, and how many both reject.
fn agreeing(subject: &Subject, erratum: &str, seeds: std::ops::Range<u64>) -> (usize, usize) {
    let (engine, rules) = (subject.engine(), rules(subject, erratum).quiet());
    let strategies: Vec<_> =
        engine.mix().iter().map(|it| it.0).filter(|&it| it != Strategy::Enumerate).collect();
    let each = seeds.filter_map(|seed| {
        let strategy = strategies[seed as usize % strategies.len()];
        let program = engine.generate_unchecked(strategy, &bytes(seed, 2048)).ok()?;
        let compared = compare(subject, &program, &rules, seed);
        assert!(!matches!(compared, Compared::Differ(_)), "{erratum}\n{}", engine.print(&program));
        Some(compared)
    });
    let all: Vec<_> = each.collect();
    let count = |wanted| all.iter().filter(|it| **it == wanted).count();
    (count(Compared::BothRun), count(Compared::BothReject))
}

#[test]
fn generated_cases_agree_whether_or_not_they_are_well_typed() {
    for name in CALCULI {
        let (run, rejected) = agreeing(&subject(name), "", 0..150);
        assert!(run >= 50 && rejected >= 10, "{name}: {run} ran, and {rejected} were rejected");
    }
}

#[test]
fn generated_cases_agree_under_each_erratum() {
    for subject in CALCULI.map(subject) {
        for (erratum, at) in subject.catalogue().errata().zip(1..) {
            let (run, rejected) =
                agreeing(&subject, &subject.catalogue().id(erratum), at * 200..at * 200 + 12);
            assert!(run + rejected >= 4, "{}: {run} and {rejected}", subject.catalogue().id(erratum));
        }
    }
}

#[test]
fn each_witness_agrees_with_its_erratum_and_without() {
    let mut seen = 0;
    for subject in ["relj", "relj-fool"].map(subject) {
        for file in files(repo(&format!("tests/witnesses/{}", subject.info().name))) {
            let (id, source) =
                (file.file_stem().unwrap().to_str().unwrap(), std::fs::read_to_string(&file).unwrap());
            for switch in ["", id].into_iter().filter(|_| subject.catalogue().erratum(id).is_some()) {
                let compared = compare_text(&subject, switch, &source);
                assert!(
                    matches!(compared, Compared::BothRun | Compared::BothReject),
                    "{id} {switch}: {compared:?}"
                );
                seen += 1;
            }
        }
    }
    assert!(seen >= 20, "{seen}");
}

#[test]
fn a_sound_slip_keeps_every_theorem_and_differs_from_the_definition() {
    let pair = "class A { int f; } relationship R (A, A); a = new A();";
    let cases = [
        (
            "relj",
            "OSEq.same-ends",
            format!("{pair} x = R.add(a, a); R.rem(a, a); print x == R.add(a, a);"),
            "OSNeq",
        ),
        ("relj", "OSCondT.second-branch", "if (true) { print 1; }".into(), "the term has"),
        ("relj", "OSFldAss.lost", format!("{pair} a.f = 7;"), "σ has 0 where the definition has 7"),
        ("relj", "remRel.lost", format!("{pair} R.add(a, a); R.rem(a, a);"), "ρ has"),
        (
            "relj",
            "OSCall.argument-lost",
            "class A { int m(int p) { return p; } } new A().m(7);".into(),
            "λ has 0",
        ),
        (
            "relj",
            "OSFor2.one-element",
            "for (Object o : empty + new Object() + new Object()) { }".into(),
            "OSFor2",
        ),
        (
            "imp-sigma",
            "RedClone.old-self",
            "(clone([k = 1, get = sigma(s) s.k]).k := 2).get".into(),
            "the result is",
        ),
        (
            "imp-sigma",
            "RedIf.other-branch",
            "if true then 1 else 2".into(),
            "is 2 where the definition has 1",
        ),
        ("imp-sigma", "RedBinary.swaps-operands", "1 - 3".into(), "is 2 where the definition has -2"),
    ];
    let scratch = Scratch::new();
    for (calculus, slip, source, difference) in cases {
        let (file, flags) = (scratch.write("case", source), format!("--calculus {calculus}"));
        on_file("run", &file, &format!("{flags} --compare")).exits(0);
        on_file("run", &file, &format!("{flags} --mutant {slip} --lemmas --checks full")).exits(0);
        let compared = on_file("run", &file, &format!("{flags} --mutant {slip} --compare"));
        compared.exits(1).says("agrees-with-definition").says(difference);
    }
}

/// RelJ, held to a definition in which TSAss has lost one premise and TSFldAss has one too many.
fn against_a_wrong_definition() -> Subject {
    fn load() -> Result<Defined, String> {
        let text = |name: &str| std::fs::read_to_string(repo("definitions").join(name)).unwrap();
        let core = text("relj.calculus")
            .replace("x ≠ this  @not_this", "x = x")
            .replace("⊢ t1 ≤ t2  @subtype", "t1 = t2");
        let extras = File { path: "extras".into(), text: text("relj-extras.calculus") };
        Defined::new(Definition::from_texts(extras, |_| Some(&core)).unwrap(), "wrong")
    }
    let version = Relj::Extended;
    Subject::new(version, Agreeing::new(version, Theorems(version), load), Programs::new(version))
}

#[test]
fn a_difference_in_acceptance_is_found_either_way() {
    let subject = against_a_wrong_definition();
    let differs = |source| match compare_text(&subject, "", source) {
        Compared::Differ(detail) => detail,
        other => panic!("{other:?}"),
    };
    assert!(differs("class A { A m(A p) { this = p; return p; } }").contains("the definition accepts"));
    assert!(differs("class A { Object f; } new A().f = new A();").contains("the definition rejects"));
    assert_eq!(compare_text(&subject, "", "class A { A f; } new A().f = new A();"), Compared::BothRun);
}

#[test]
fn a_hunt_finds_a_difference_that_no_mutant_names() {
    let findings = Search::new(&against_a_wrong_definition()).cases(10_000).run().findings();
    assert!(findings.iter().any(|it| it.source.contains("property=agrees-with-definition")), "{findings:?}");
}

#[test]
fn a_finding_replays_and_a_case_that_was_not_compared_is_counted() {
    let scratch = Scratch::new();
    scratch.sh("hunt relj --mutant OSFldAss.lost --seed 1 --cases 100 --stop-at-first").exits(1);
    scratch.sh("replay soundstep-out/findings").exits(0).says("1 still failing");
    scratch.write("loop.sigma", "[l = sigma(s) s.l].l");
    scratch
        .sh("run loop.sigma --compare --fuel 9")
        .exits(4)
        .says("1 check of agrees-with-definition left out");
    scratch.sh("run loop.sigma --compare --mutant RedClone.shares").exits(2).says("no definition file");
}
