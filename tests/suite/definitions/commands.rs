//! Finding a definition, checking one, and starting one.

use serde_json::json;

use super::{ANY_ARGUMENT, desk, edited, example};
use crate::support::Scratch;

#[test]
fn an_extension_finds_its_definition_beside_the_program_and_then_here() {
    let desk = desk(&["refs"]);
    desk.write("a/p.refs", "(λx:Int. x) unit");
    desk.sh("check a/p.refs").exits(3).says("T-App.argument");
    desk.write("a/refs.calculus", edited(&example("refs"), ANY_ARGUMENT));
    desk.sh("check a/p.refs").exits(0);
    desk.sh("check a/p.refs --calculus refs.calculus").exits(3);
    desk.within("elsewhere", "check ../a/p.refs").exits(0);
}

#[test]
fn the_calculus_line_names_a_definition_too() {
    let scratch = Scratch::new();
    scratch.write("draft.calculus", example("refs"));
    scratch.write("p.REFS", "1 + 2");
    assert_eq!(scratch.sh("run p.REFS").exits(0).stdout, "3\n");
    assert_eq!(scratch.piped("run - --calculus refs", "2 + 2").exits(0).stdout, "4\n");
    scratch.sh("rules refs").exits(0).says("T-App.argument");
    for command in ["hunt drafy", "run p.REFS --calculus drafy", "replay p.REFS --calculus drafy"] {
        scratch.sh(command).exits(2).says("there is no calculus `drafy`").says("Did you mean `draft`?");
    }
    scratch.write("other.calculus", example("refs"));
    scratch.sh("run p.REFS").exits(2).says("draft.calculus and other.calculus both define");
}

#[cfg(feature = "relj")]
#[test]
fn built_in_names_and_extensions_win_and_take_no_claim() {
    let scratch = Scratch::new();
    scratch.write("relj.calculus", edited(&example("refs"), ["calculus refs", "calculus relj"]));
    scratch.write("p.relj", "1 + 2");
    assert_eq!(scratch.sh("check p.relj --format json").exits(3).json()["calculus"], "relj");
    scratch.sh("run p.relj --calculus relj.calculus").exits(0).says("3");
    scratch.sh("rules relj").exits(0).says("TSAss");
    for command in ["hunt relj", "hunt all", "hunt", "run p.relj"] {
        scratch.sh(&format!("{command} --claim progress")).exits(2).says("relj is built in");
    }
    scratch.sh("check p.relj --derivation").exits(2).says("needs a definition file");
    scratch.sh("query relj x").exits(2).says("needs a definition file");
    scratch.sh("new relj").exits(2).says("built-in meaning");
}

#[test]
fn a_mistake_is_shown_at_its_line_by_every_command() {
    let (scratch, text) = (Scratch::new(), edited(&example("refs"), ["ref e : Ref T", "ref e : Reff T"]));
    let line = 1 + text.lines().position(|it| it.contains("Reff")).unwrap();
    scratch.write("refs.calculus", text);
    scratch.write("p.refs", "// soundstep/1 calculus=refs expect=value\n1");
    let object = scratch.sh("check refs.calculus --format json").exits(3).json();
    let mistake = &object["mistakes"][0];
    assert_eq!((&object["outcome"], &mistake["line"]), (&json!("rejected"), &json!(line)));
    assert_eq!(mistake["help"], "did you mean `Ref`?");
    let others = ["check p.refs", "run p.refs", "replay p.refs", "hunt refs", "rules refs", "query refs x"];
    for command in others.into_iter().chain(["sample refs", "mutants refs", "nightly refs"]) {
        scratch.sh(command).exits(2).says(&format!("refs.calculus:{line}:")).says("did you mean `Ref`?");
    }
    scratch.sh("check absent.calculus").exits(2).says("cannot read absent.calculus");
}

#[test]
fn a_warning_is_shown_and_fails_nothing() {
    let scratch = Scratch::new();
    scratch.write("refs.calculus", edited(&example("refs"), ["e1 e2 : T2", "e1 e2 : T3"]));
    scratch.sh("check refs.calculus").exits(0).says("warning: ").says("ok, with ");
    let object = scratch.sh("check refs.calculus --format json").json();
    assert!(object["warnings"][0]["line"].is_u64() && object["mistakes"] == json!([]), "{object}");
}

#[test]
fn a_harmless_item_must_name_a_mutant() {
    let scratch = Scratch::new();
    let with =
        |id: &str| scratch.write("refs.calculus", format!("{}\nharmless {id} \"why\"\n", example("refs")));
    with("T-Add.omitted");
    scratch.sh("check refs.calculus").exits(0);
    with("T-Add.omited");
    scratch.sh("check refs.calculus").exits(3).says("is no mutant").says("did you mean `T-Add.omitted`?");
}

#[test]
fn a_claim_takes_bindings_unless_it_is_an_invariant() {
    let desk = desk(&["rbtree", "linear"]);
    desk.write("a.rbtree", "t = Leaf\nh = 0\nx = 0\nK = {0}");
    desk.sh("run a.rbtree --claim insertion").exits(0).says("holds");
    desk.sh("check a.rbtree --claim insertion --derivation").exits(0).says("Leaf ordered");
    desk.sh("run a.rbtree").exits(2).says("has no machine");
    desk.sh("run a.rbtree --claim deletion").exits(2).says("it has insertion");
    desk.piped("run - --calculus linear --claim no-leak", "v = unit").exits(2).says("is an invariant");
    desk.sh("run linear.calculus").exits(2).says("is a definition");
}

#[test]
fn a_new_calculus_hunts_clean_and_its_suggested_mistake_is_found() {
    let scratch = Scratch::new();
    scratch.sh("new mine").exits(0).says("mine.calculus");
    assert_eq!(scratch.sh("check mine.calculus").exits(0).stdout, "mine.calculus: ok\n");
    scratch.sh("hunt mine --strict --seed 1 --cases 1000 -j 1").exits(0);
    let wrong = edited(&scratch.read("mine.calculus"), ["Γ ⊢ e3 : T\n", "Γ ⊢ e3 : T2\n"]);
    scratch.write("mine.calculus", &wrong);
    scratch.sh("hunt mine --stop-at-first --seed 1 --cases 5000 -j 1").exits(1);
    scratch.sh("new mine.calculus").exits(2).says("is there already");
    assert_eq!(scratch.read("mine.calculus"), wrong);
    scratch.run(["new", "two words"]).exits(2).says("cannot name a calculus");
    scratch.sh("new my-2nd_one").exits(0);
    scratch.piped("run - --calculus my-2nd_one", "if true then 1 else 2").exits(0);
}

#[test]
fn a_sample_is_seeded_and_its_programs_run_as_it_says() {
    let desk = desk(&["refs"]);
    let line = "sample refs --count 8 --seed 3 --strategy typed --format json";
    let done = desk.sh(line).exits(0).says("largest").says("bound variables").says("in the longer half");
    assert_eq!((done.objects().len(), &done), (8, &desk.sh(line)));
    assert_ne!(done.stdout, desk.sh(&line.replace("--seed 3", "--seed 4")).stdout);
    for case in done.objects().iter().filter(|it| it["outcome"] == "value") {
        let ran = desk.piped("run - --calculus refs --format json", case["source"].as_str().unwrap());
        assert_eq!(ran.exits(0).json()["steps"], case["steps"]);
    }
}

#[test]
fn a_claim_about_the_store_alone_is_checked_again_whenever_that_changes() {
    let scratch = Scratch::new();
    for (name, claim) in [
        ("ignores", "invariant small at μ ; e\n  μ(l) = n\n  ---\n  n < 5\n"),
        ("walks", "invariant small at μ ; e\n  e = e'\n  ---\n  n < 5 for each l ↦ n ∈ μ\n"),
    ] {
        scratch.write(&format!("{name}.calculus"), format!("{}\n{claim}", example("refs")));
        scratch.write("late.refs", "(λr:Ref Int. r := !r + 2 + 2) (ref 1)");
        let ran =
            scratch.sh(&format!("run late.refs --calculus {name}.calculus --format json")).exits(1).json();
        assert_eq!((&ran["property"], &ran["steps"]), (&"small".into(), &6.into()), "{ran}");
    }
}

#[test]
fn the_notation_of_a_list_is_corrected_where_the_context_is_a_map() {
    let scratch = Scratch::new();
    for (edit, help) in [
        (["Γ[x ↦ T1] ; Σ ⊢ e : T2\n  --", "Γ, x : T1 ; Σ ⊢ e : T2\n  --"], "`Γ[x ↦ ...]`"),
        (["Γ(x) = T", "x : T ∈ Γ"], "`Γ(x) = T`"),
    ] {
        scratch.write("refs.calculus", edited(&example("refs"), edit));
        scratch.sh("check refs.calculus").exits(3).says(help);
    }
}

#[test]
fn a_failed_lookup_in_an_ordered_context_is_blamed_on_the_users_premise() {
    let scratch = Scratch::new();
    let rules = "syntax\n  x : name\n  T ::= A | B\n  e ::= x | λ x : T . e  @prefix 1\n  Γ ::= ∅ | Γ , x : T\n\n\
        judgment Γ ⊢ e\n  x : A ∈ Γ\n  --- T-Var\n  Γ ⊢ x\n\n  Γ, x : T ⊢ e\n  --- T-Abs\n  Γ ⊢ λx:T. e\n\n\
        judgment e --> e'\n  --- Go\n  λx:T. e --> e\n\n\
        machine\n  program e if ∅ ⊢ e\n  start e\n  step e --> e'\n  value x\n";
    scratch.write("look.calculus", rules);
    scratch.write("wrong.look", "λy:B. y");
    let refused = scratch.sh("run wrong.look").says("T-Var");
    assert!(!refused.stderr.contains("entry"), "{}", refused.stderr);
}
