//! The report's notation, and what a newcomer is told of a mistake.

use super::expect_endings;
use crate::support::expect_messages;

#[test]
fn the_reports_symbols_are_read() {
    expect_endings(&[
        ("x₁ := 0; y := 0; always required x₁ = 2 ∧ weak y = 0 ∧ strong y = x₁ × 3", r#"{"x₁":2,"y":6}"#),
        ("b := 1 ≤ 1 ∧ 2 ≥ 1 ∧ (1 ≠ 1 ∨ false || true)", r#"{"b":true}"#),
    ]);
}

#[test]
fn a_mistake_is_named() {
    let cases = [
        ("x := widht", "`widht` has not been assigned; did you mean `width`?"),
        ("always widht = 1", "did you mean `width`?"),
        ("x := p.sise", "`p` has no field `sise`; did you mean `size`?"),
        ("p.sise := 2", "did you mean `size`?"),
        ("once p.sise = 2", "did you mean `size`?"),
        ("x := p.size.cm", "`p.size` is 1, which has no fields"),
        ("x := null", "did you mean `nil`?"),
        ("x := True", "did you mean `true`?"),
        ("x := 1 / 0", "divides by zero"),
        ("x := 1 + true", "`+` is given 1 and true"),
        ("x := p = p", "only `==` compares them"),
        ("always p = p", "only `==` takes those"),
        ("always width == 1", "`==` is identity and `=` equality"),
        ("x = 1", "`:=` to assign"),
        ("x := {a: 1}", "made by `new {l: e}`"),
        ("x := new Point(1)", "there are no classes"),
        ("x := new {a: new {}}", "whole right side of an assignment"),
        ("if true then skip", "if only as `else skip`"),
        ("for i := 1", "the only loop"),
        ("x := !true", "no negation"),
        ("x := not true", "no negation"),
        ("x := -width", "write `0 - e`"),
        ("x := 5 % 2", "the only arithmetic"),
        ("x := [1]", "no arrays"),
        ("x := abs(1)", "no functions or methods"),
        ("x := 'a'", "a single quote"),
        ("print width", "no output"),
        ("var x := 1", "bound by its first assignment"),
        ("weak width = 1", "a priority follows `always` or `once`"),
        ("alwys width = 1", "is `alwys` meant to be `always`?"),
        ("always H(p).size = 1", "only in what it hands to the solver"),
        ("x := 1 ⊕ 1", "leaves its operators open"),
    ];
    let source = |text| format!("width := 1; p := new {{size: 1}}; {text}");
    expect_messages("run", "a.bbb", cases.map(|(text, expected)| (source(text), expected)));
}
