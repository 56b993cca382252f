//! Each property fails when it should, and only then.

use soundstep_harness::Checks;

use super::{outcome, outcome_with, program, script, subject};

#[test]
fn each_property_is_broken_by_the_mistake_that_it_is_there_for() {
    let looping = script("coin = new Coin; j: k: if (coin.flip()) { continue j } else { unit }");
    let twice = "class U[{m; end}] { void m(Once[{use; end}] x, Once[{use; end}] y) { unit } }";
    let choosy = "class A[({a; <end, end>} | {b; end}).end] { bool a() { true } bool b() { false } }";
    let gate = "class A[{a; <{b; end}, end>}] { bool a() { true } void b() { unit } }";
    let cases = [
        ("equivalence", "Op_S.swaps-operands", script("n = 2 - 1")),
        ("equivalence", "Op_S.swaps-operands", script("n = 2 - 1; print(n); n = 0")),
        ("fidelity", "Call_S.usage-stays", script("o = new Once; o.use()")),
        ("own-choice", "T6", program(choosy, "A a", "a = new A; a.a(); if (a.b()) { unit } else { unit }")),
        (
            "preservation",
            "If.swapped-choice",
            program(gate, "A a", "a = new A; if (a.a()) { print(1) } else { a.b() }"),
        ),
        ("heap-safety", "LinFld_S.keeps", script("o = new Once; p = o; p.use()")),
        (
            "heap-safety",
            "Ret_S.drops-result",
            program(gate, "A a", "a = new A; if (a.a()) { a.b() } else { unit }"),
        ),
        ("progress", "Call.allowed", script("o = new Once; o.use(); o.use()")),
        ("completion", "Seq.terminated", script("new Once; unit")),
        ("lemma-9", "Lbl_S.stops-at-labels", looping),
        ("lemma-10", "T8", script("n = 1")),
        ("lemma-11", "Main.signature", "class main[{main; end}] { void main(int x) { unit } }".to_owned()),
        ("lemma-12", "Call.disjoint", program(twice, "U u", "u = new U; o = new Once; u.m(o, o); o.use()")),
    ];
    for (property, switch, source) in &cases {
        for checks in [Checks::Incremental, Checks::Full] {
            assert_eq!(outcome_with(switch, source, checks), format!("breaks {property}"), "{switch}");
        }
        assert!(!outcome(source).starts_with("breaks"), "{source}");
    }
    let subject = subject();
    for property in subject.catalogue().properties().map(|it| subject.catalogue().id(it)) {
        // No mistake in the catalogue breaks these, so `contexts.rs` has their test.
        let is_about_contexts = ["lemma-2", "lemma-4", "lemma-5", "lemma-15"].contains(&&*property);
        assert!(is_about_contexts || cases.iter().any(|(broken, ..)| *broken == property), "{property}");
    }
}

#[test]
fn t5_is_not_blamed_for_an_object_that_may_or_may_not_have_finished() {
    let source =
        program("class A[{a; end a; {a; end}}] { void a() { unit } }", "A a", "a = new A; a.a(); a; unit");
    assert_eq!(outcome(&source), "prints");
    assert!(outcome_with("T5", &source, Checks::Incremental).starts_with("Unknown"));
}
