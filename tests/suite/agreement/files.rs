//! The definition files themselves.

use crate::support::{Scratch, files, on_file, repo, subject};

#[test]
fn each_file_is_short_and_has_no_mistake_or_warning() {
    for file in files(repo("definitions")) {
        assert_eq!(on_file("check", &file, "").exits(0).stderr, "");
        let text = std::fs::read_to_string(&file).unwrap();
        let most = match file.file_stem().unwrap().to_str().unwrap() {
            "relj" => 600,
            "imp-sigma" => 250,
            _ => 300,
        };
        assert!(text.lines().count() <= most, "{}", file.display());
        text.lines().for_each(|line| assert!(line.chars().count() <= 120, "{line}"));
    }
}

#[test]
fn a_built_in_definition_has_the_errata_of_its_calculus() {
    for name in super::CALCULI {
        let (rust, file) =
            (subject(name), soundstep::definition(repo(&format!("definitions/{name}.calculus"))).unwrap());
        let listed = Scratch::new().sh(&format!("rules {name}-definition")).exits(0);
        assert_eq!(listed.stdout.contains("lemma-31"), name == "relj");
        Scratch::new().sh(&format!("check {name}-definition")).exits(0);
        Scratch::new().sh(&format!("typeset {name}-definition --standalone")).exits(0).says("documentclass");
        // S1 is about the translation of procedures, which comes before the rules.
        for id in rust.catalogue().errata().map(|it| rust.catalogue().id(it)).filter(|it| it != "S1") {
            assert!(file.catalogue().erratum(&id).is_some() && listed.stdout.contains(&id), "{name}: {id}");
        }
    }
}

#[test]
fn a_finding_of_a_built_in_definition_replays_anywhere() {
    let scratch = Scratch::new();
    scratch.sh("hunt relj-definition --erratum from-null --seed 1 --cases 500 --stop-at-first").exits(1);
    let finding = files(scratch.path("soundstep-out/findings")).remove(0);
    on_file("replay", finding, "").exits(0).says("1 still failing");
}

#[test]
fn each_erratum_of_a_definition_has_a_witness_that_the_repair_removes() {
    let clash = "class A extends Object { boolean r; } class B extends A { }";
    let call = "class A extends Object { A m(A p) { for (A i : empty) { ε }; ε return new B(); } } class B extends A { }";
    let cases = [
        ("relj", "from-null", "{ ε return null.from; }".to_owned(), "run"),
        ("relj", "local-type", "class A extends Object { A m(A p) { G g; ε return p; } } { ε return new A().m(null); }".into(), "run"),
        ("relj", "name-clash-subclass", format!("{clash} relationship r extends Relation (B, A) {{ }} {{ A v; v = new B(); ε return v.r; }}"), "explore"),
        ("relj", "name-clash-unrelated", format!("{clash} relationship r extends Relation (Relation, A) {{ }} {{ ε return new A().r; }}"), "explore"),
        ("relj", "fresh-name", format!("{call} {{ ε return new A().m(null); }}"), "explore"),
        ("relj", "invariant-2-heap", "{ Object v; v = new Object(); Relation.add(v, v); Relation.rem(v, v); ε return Relation.add(v, v); }".into(), "run"),
        ("relj-fool", "set-add-null", "{ set<Object> v; ε return v += null; }".into(), "run"),
        ("relj-fool", "call-inherited", format!("{call} {{ ε return new A().m(null).m(null); }}"), "run"),
        ("relj-fool", "new-undeclared", "{ ε return new Ghost(); }".into(), "run"),
        ("imp-sigma", "S5", "let z = [l = ς(x) x.l ⇐ ς(y) x].l in z".into(), "run"),
    ];
    let scratch = Scratch::new();
    for (calculus, erratum, source, command) in cases {
        scratch.write("case", source);
        let line = format!("{command} case --calculus {calculus}-definition");
        scratch.sh(&format!("{line} --erratum {erratum}")).exits(1);
        let repaired = scratch.sh(&line);
        assert!([0, 4].contains(&repaired.code) || repaired.stderr.contains("does not hold"), "{repaired:?}");
        assert_ne!(repaired.code, 1, "{erratum}");
    }
}
