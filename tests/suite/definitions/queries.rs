//! `query`, and `check --derivation`.

use serde_json::json;

use super::desk;
use crate::support::{Done, Scratch};

const NUMBERS: &str = "\
syntax
  N ::= Z | S N  @prefix 1

judgment N1 + N2 makes N3

  ---------- Zero
  Z + N makes N

  N1 + N2 makes N3
  ----------------- Succ
  S N1 + N2 makes S N3

judgment N grows

  S N grows
  --------- Grow
  N grows

erratum lazy \"Zero has no rule\"
  without Zero
";

fn ask(scratch: &Scratch, formula: &str, flags: &str) -> Done {
    let mut words = flags.split_whitespace();
    scratch.run(["query", words.next().unwrap(), formula].into_iter().chain(words))
}

fn numbers(formula: &str, flags: &str) -> Done {
    let scratch = Scratch::new();
    scratch.write("numbers.calculus", NUMBERS);
    ask(&scratch, formula, &format!("numbers.calculus {flags}"))
}

#[test]
fn a_query_holds_with_values_or_fails_with_the_deepest_premise() {
    let desk = desk(&["refs"]);
    assert_eq!(ask(&desk, "{} ; {} ⊢ ref 1 : T", "refs").exits(0).stdout, "holds\n  T = Ref Int\n");
    let object = ask(&desk, "{} ; {} ⊢ ref 1 : T", "refs --format json").json();
    assert_eq!(object, json!({"calculus": "refs", "outcome": "holds", "values": {"T": "Ref Int"}}));
    let wrong = "{} ; {} ⊢ (λy:Int. y) unit : T";
    ask(&desk, wrong, "refs").exits(3).says("fails: ").says("unit : Int does not hold (T-App.argument");
    ask(&desk, wrong, "refs --mutant T-App.argument").exits(0).says("T = Int");
    ask(&desk, "{} ; {} ⊢ ref e : Ref Int", "refs").exits(0).says("  e = ?1\n  ?1 = any n\n");
    ask(&desk, "{} ; {} ⊢ ref : T", "refs").exits(2).says("the query");
}

#[test]
fn an_undecided_query_names_its_goal_and_rule() {
    numbers("Z grows", "").exits(2).says("undecided: ").says("at the goal S").says("Grow (numbers.calculus:");
}

#[test]
fn all_answers_are_listed_up_to_a_bound() {
    let object = numbers("N1 + N2 makes S Z", "--all --format json").exits(0).json();
    assert_eq!(object["answers"], json!([{"N1": "Z", "N2": "S Z"}, {"N1": "S Z", "N2": "Z"}]));
    assert_eq!(object["complete"], true);
    let object = numbers("N1 + Z makes N2", "--all --limit 3 --format json").exits(0).json();
    assert_eq!((object["answers"].as_array().unwrap().len(), &object["complete"]), (3, &json!(false)));
    numbers("N1 + N2 makes S Z", "--all --erratum lazy").exits(3);
}

#[test]
fn a_derivation_has_each_premise_beneath_its_conclusion() {
    let tree = "S Z + Z makes S Z    [Succ]\n  Z + Z makes Z    [Zero]\n";
    assert_eq!(
        numbers("S Z + Z makes N", "--derivation").exits(0).stdout,
        format!("holds\n  N = S Z\n{tree}")
    );
    let object =
        desk(&["refs"]).piped("check - --calculus refs --derivation --format json", "!(ref 1) + 2").json();
    let lines = object["derivation"].as_array().unwrap().iter().map(|it| json!([it["depth"], it["rule"]]));
    let wanted = json!([[0, "T-Add"], [1, "T-Deref"], [2, "T-Ref"], [3, "T-Int"], [1, "T-Int"]]);
    assert_eq!(lines.collect::<serde_json::Value>(), wanted);
}

#[test]
fn a_program_gives_a_query_its_globals() {
    let desk = desk(&["fj"]);
    desk.write("p.fj", "class A extends Object {} new A()");
    ask(&desk, "A <: Object", "fj --program p.fj").exits(0);
    ask(&desk, "Absent <: Object", "fj --program p.fj").exits(3);
    desk.write("p.fj", "new Absent()");
    ask(&desk, "A <: Object", "fj --program p.fj").exits(2).says("do not accept the --program");
}

#[test]
fn a_premise_that_holds_is_not_blamed_for_a_conclusion_that_does_not_fit() {
    let rules = crate::support::repo("examples/redex-benchmark/poly-stlc.calculus");
    let scratch = crate::support::Scratch::new();
    scratch.write("p", "((λ (x int) x) (nil @ int))");
    let done = scratch.run(["check", "p", "--calculus", rules.to_str().unwrap()]).exits(3);
    assert!(!done.stderr.contains("C-One.1"), "{}", done.stderr);
    done.says("(nil @ int) : int does not hold");
}
