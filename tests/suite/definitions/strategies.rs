//! The ways in which cases are derived from the rules.

use std::collections::BTreeSet;

use super::{desk, edited, example};
use crate::support::Scratch;

fn sampled(scratch: &Scratch, flags: &str) -> Vec<String> {
    let cases = scratch.sh(&format!("sample {flags} --format json")).exits(0).objects();
    cases.iter().filter_map(|it| Some(it["source"].as_str()?.trim().to_owned())).collect()
}

#[test]
fn the_enumeration_has_each_accepted_program_once_and_in_order_of_size() {
    let scratch = Scratch::new();
    let rules = "syntax\n  e ::= z | s e @prefix 1 | ( e , e )\n\njudgment e even\n\n  ------ Zero\n  z even\n\n  \
        e even\n  ---------- Two\n  s s e even\n\n  e1 even    e2 even\n  ------------------ Pair\n  (e1, e2) even\n\n\
        judgment e --> e'\n\n  ------- Go\n  s e --> e\n\n\
        machine\n  program e if e even\n  start e\n  step e --> e'\n  value e\n";
    scratch.write("even.calculus", rules);
    let programs = sampled(&scratch, "even --strategy enumerate -n 9");
    let squeezed: Vec<_> = programs.iter().map(|it| it.replace(' ', "")).collect();
    let fives = ["ssssz", "ss(z,z)", "(z,ssz)", "(z,(z,z))", "(ssz,z)", "((z,z),z)"];
    assert_eq!(squeezed[..3], ["z", "ssz", "(z,z)"]);
    assert_eq!(BTreeSet::from_iter(squeezed[3..].iter().map(|it| &**it)), fives.into());
}

#[test]
fn a_case_does_not_depend_on_the_cases_that_its_thread_made_before() {
    let desk = desk(&["linear"]);
    for (strategy, cases) in [("typed", 60), ("states", 60), ("enumerate", 60), ("breed", 2)] {
        let hunt = |flags: &str| {
            let flags = format!("--strategy {strategy} --cases {cases} --seed 1 -j 1 {flags} --format json");
            desk.sh(&format!("hunt linear {flags}")).exits(0).json()
        };
        let whole = hunt(&format!("--out {strategy}"));
        (0..2).for_each(|it| _ = hunt(&format!("--shard {it}/2 --out {strategy}{it}")));
        let merge = format!("merge {strategy}0 {strategy}1 --out {strategy}01 --format json");
        assert_eq!(desk.sh(&merge).exits(0).json()["coverage"], whole["coverage"], "{strategy}");
    }
}

#[test]
fn a_reference_without_the_value_restriction_is_found() {
    let scratch = Scratch::new();
    scratch.write("ml.calculus", edited(&example("ml"), ["  e1 is v    ", "  "]));
    let found = scratch.sh("hunt ml --seed 1 --cases 60000 --stop-at-first --format json").exits(1).json();
    let source = found["findings"][0]["source"].as_str().unwrap();
    assert!(source.contains("let") && source.contains("ref"), "{source}");
}

#[test]
fn a_for_each_that_picks_members_leaves_some_out() {
    let instances = sampled(&desk(&["secrecy"]), "secrecy --strategy states -n 40 --seed 1");
    let mixed = |it: &&String| it.lines().any(|line| line.contains("↦ H") && line.contains("↦ L"));
    assert!(instances.iter().filter(mixed).count() >= 4, "{instances:#?}");
}

/// A folder with `objects`, in which a declared class has these fields.
fn objects_with_fields(fields: &str) -> Scratch {
    let scratch = Scratch::new();
    let clause = "fields(D) ⊎ {f ↦ T...}  if class C extends D { T f;... method... } ∈ CT";
    scratch.write("objects.calculus", edited(&example("objects"), [clause, fields]));
    scratch
}

#[test]
fn a_guard_that_calls_its_own_function_ends_on_a_cycle_of_declarations() {
    let guarded = "Φ ⊎ {f ↦ T...}  if class C extends D { T f;... method... } ∈ CT and Φ = fields(D)";
    let scratch = objects_with_fields(guarded);
    let hunt = scratch.sh("hunt objects --strategy enumerate --cases 400 -j 1 --format json").exits(0).json();
    assert_eq!(hunt["outcomes"]["fault"], serde_json::Value::Null);
}

#[test]
fn a_field_that_a_subclass_narrows_is_found_by_reworking_declarations() {
    let lax = "Φ[f ↦ T...]  if class C extends D { T f;... method... } ∈ CT and Φ = fields(D) and (f ∉ Φ or T <: Φ(f) ...)";
    let scratch = objects_with_fields(lax);
    let hunt = "hunt objects --strategy breed --cases 60 --seed 1 --stop-at-first --format json";
    let found = scratch.sh(hunt).exits(1).json();
    assert_eq!(found["findings"][0]["source"].as_str().unwrap().matches("class ").count(), 2, "{found}");
}

#[test]
fn a_lemma_gets_more_instances_than_cases() {
    let scratch = Scratch::new();
    let rare = "\nlemma rare\n  Γ ; Σ ⊢ e1 := e2 : T\n  ---\n  not e2 = ref (ref e3)\n";
    scratch.write("refs.calculus", example("refs") + rare);
    let broken = |flags: &str| {
        let flags = format!("--strategy states --cases 600 --seed 1 {flags} --format json");
        scratch.sh(&format!("hunt refs {flags}")).json()["outcomes"]["violation"].as_u64().unwrap_or(0)
    };
    // With `--claim` each case is one instance, and all are of this lemma. Without, about two in five are.
    assert!(5 * broken("--out mixed") > 3 * broken("--claim rare --out alone"));
}

#[test]
fn the_manuals_big_steps_hunt_clean_even_with_a_loop() {
    let page = std::fs::read_to_string(crate::support::repo("docs/styles.md")).unwrap().replace("\r\n", "\n");
    let rules = page.split("```calculus\n").find(|it| it.starts_with("calculus big")).unwrap();
    let scratch = Scratch::new();
    scratch.write("big.calculus", rules.split_once("```").unwrap().0);
    scratch.sh("hunt big --cases 300 --seed 1 --strict").exits(0);
    let fix = "calculus fix\nextends \"big.calculus\"\nsyntax\n  e ::= ... | fix e  @prefix 4\n\n\
        judgment Γ ⊢ e : T\n  Γ ⊢ e : T -> T\n  --- T-Fix\n  Γ ⊢ fix e : T\n\n\
        judgment ρ ⊢ e ⇓ w\n  ρ ⊢ e (fix e) ⇓ w\n  --- B-Fix\n  ρ ⊢ fix e ⇓ w\n";
    scratch.write("fix.calculus", fix);
    let hunt = scratch.sh("hunt fix --cases 300 --seed 1 --out fix-out --format json").exits(0).json();
    assert!(hunt["outcomes"]["value"].as_u64() > Some(100), "{hunt}");
}
