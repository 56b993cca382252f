//! What programs evaluate to, and which premise refuses the others.

use super::{outcome, outcome_with, untyped};

fn assert_all(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        assert_eq!(outcome(source), *expected, "{source}");
    }
}

#[test]
fn primitives_compute_and_print() {
    assert_all(&[
        ("1 + 2 * 3 - 4 - 10", "-7"),
        ("9223372036854775807 + 1", "-9223372036854775808"),
        ("0.5 * 4.0", "2.0"),
        ("100000000000.0 * 100000000000.0", "10000000000000000000000.0"),
        ("sqrt(9) - sqrt(6.25)", "0.5"),
        ("sqrt(0 - 1)", "NaN"),
        ("1 + 1 < 2", "false"),
        ("if 0.5 < 1.0 then 1 else [l = sigma(s) s.l].l", "1"),
    ]);
}

#[test]
fn objects_live_in_the_store() {
    assert_all(&[
        ("let p = [x = 1] in let q = p in q.x := 2; p.x", "2"),
        ("let p = [x = 1] in let q = clone(p) in q.x := 2; p.x * 10 + q.x", "12"),
        ("let p = [x = 1, y = sigma(s) s.x] in (clone(p).x := 5).y", "5"),
        ("let p = [x = 1, y = 2] in (p.y <= sigma(s) s.x + 10); p.x := 3; p.y", "13"),
        ("let n = 1 in let p = [m = sigma(s) n] in let n = 2 in p.m", "1"),
        ("let p = [x = 1, y = 2] in clone((p : [x: Int]))", "[x = ι2, y = ι3]"),
        (include_str!("../../../examples/imp-sigma/account.sigma"), "170"),
        (include_str!("../../../examples/imp-sigma/factorial.sigma"), "3628800"),
    ]);
}

#[test]
fn derived_forms_run_in_the_order_of_their_translations() {
    let log = "let c = [n = 0] in let log = fun(d) c.n := c.n * 10 + d; d in";
    assert_all(&[
        (&format!("{log} [y = log(1), m = sigma(s) log(9), x = log(2)]; c.n"), "12"),
        (&format!("{log} (log(1); [x = 0]).x := log(2); c.n"), "12"),
        (&format!("{log} log(1) + log(2); c.n"), "12"),
        // The clone is taken before the argument runs.
        ("let f = fun(x) 1 in f(f.val := 2; 0) * 10 + f(0)", "12"),
        // A field is outside the scope of its object's self.
        ("let s = 4 in [m = sigma(s) 0, x = s].x", "4"),
        ("(fun(x) (x := 5).arg + x)(1)", "10"),
        ("(fun(x) (fun(y) x := y)(7); x)(1)", "7"),
        ("let f = fun(x) x := x + 1; x in let n = 1 in f(n) + f(n) + n", "5"),
    ]);
}

#[test]
fn each_premise_refuses_what_it_should() {
    assert_all(&[
        ("x", "rejected by ValX.bound"),
        ("[x = 1].y", "rejected by ValSelect.label"),
        ("1.x", "rejected by ValSelect.label"),
        ("[x = 1].y := 2", "rejected by ValUpdate.label"),
        ("[x = 1].x := true", "rejected by ValUpdate.body"),
        ("[x = sigma(s) s.x + 1; true]", "rejected by ValObject.body"),
        ("clone(1)", "rejected by ValClone.object"),
        ("(1 : [])", "rejected by ValAscribe.term"),
        ("(([x = [y = 1]] : [x: [y: Int]]) : [x: []])", "rejected by ValAscribe.term"),
        ("((fun(x) 1 : [] -> Int) : [y: Int] -> Int)", "rejected by ValAscribe.term"),
        ("true + true", "rejected by ValBinary.number"),
        ("1 + 1.0", "rejected by ValBinary.same"),
        ("sqrt([])", "rejected by ValSqrt.number"),
        ("if 1 then 1 else 1", "rejected by ValIf.condition"),
        ("if true then 1 else []", "rejected by ValIf.else-branch"),
        ("(if true then [x = 1] else [y = 1]).x", "rejected by ValSelect.label"),
        ("let id = fun(x) x in id(1); id(true)", "rejected by ValUpdate.body"),
        ("[v = 1, me = sigma(s) s].me.me.v", "rejected by TypeObject.finite"),
        ("fun(x) x(x)", "[arg = ι0, val = ι1]"),
        (include_str!("../../../examples/imp-sigma/covariance.sigma"), "rejected by ValSelect.label"),
    ]);
}

#[test]
fn terms_with_no_least_type_are_accepted_at_each_type() {
    assert_all(&[
        ("([l = sigma(x) [m = 1]] : [l: []]); 0", "0"),
        ("([l = sigma(x) [m = 1]] : [l: [m: Int]]).l.m", "1"),
        ("[v = 1, me = sigma(s) s].me.v", "1"),
        ("(if true then [x = 1, y = true] else [x = 2, y = 0.5]).x", "1"),
        ("let f = fun(p) p.x in f([x = 1, y = 2]) + f([x = 2, z = true])", "3"),
    ]);
}

#[test]
fn the_gaps_in_the_paper_are_switches() {
    let (hidden, repeated) = ("(fun(x) let x = 1 in x)(2)", "let x = [] in let x = [] in x");
    assert_eq!((outcome(hidden), outcome(repeated)), ("1".into(), "[]".into()));
    assert_eq!(outcome_with("S1", hidden, 100, false), "rejected by ValSelect.label");
    assert_eq!(untyped("S1", hidden), "progress ValSelect");
    assert_eq!(outcome_with("S2", repeated, 100, false), "rejected by EnvX.distinct");
    assert_eq!(untyped("S2", repeated), "progress ValLet");
}
