//! The thesis's notation, and what a newcomer is told of a mistake.

use super::{outcome, program, script};
use crate::support::expect_messages;

#[test]
fn the_notation_of_chapters_2_and_3_is_read() {
    let classes = "
        class Lamp { 𝒰 = (μX.{lit; ⟨X, end⟩} ∣ {name; end}).end^ε
            bool lit(void → void x₁, void → void x₂) { false }  void name() { print(1) } }
        class User { {use; end}, Lamp kept, void use(Lamp[{name; end}^?] → Lamp[end^?] x₁) { x₁.name() } }";
    let body =
        "l = new Lamp; u = new User; u.use(l, unit); k: if (l.lit(unit, unit)) { continue k } else { unit }";
    assert_eq!(outcome(&program(classes, "Lamp l User u", body)), "prints 1");
}

#[test]
fn a_mistake_in_an_expression_is_named() {
    let cases = [
        ("q = new Ask; q.aks(true)", "`Ask` has no method `aks`; did you mean `ask`?"),
        ("o = new Onec", "did you mean `Once`?"),
        ("print(coni)", "did you mean `coin`?"),
        ("b = True", "did you mean `true`?"),
        ("q = new Ask; q.ask()", "argument 1 is missing: the parameter is bool"),
        ("o = new Once; o.use(1)", "`use` has no such parameter"),
        ("again: continue agian", "did you mean `again`?"),
        ("use()", "a call needs a receiver"),
        ("this.main()", "Mungo has no `this`"),
        ("int x = 1", "no local variables"),
        ("n = coin.n", "it offers only methods"),
        ("t.a().b()", "calls do not chain"),
        ("print(n + 1)", "an argument is a name or a literal"),
        ("o = new Once(1)", "no constructors"),
        ("if (n < 3) { unit } else { unit }", "the condition of an `if` is a method call"),
        ("if (coin.flip()) { unit }", "every `if` has one"),
        ("while (true) { unit }", "only loop is `k: e`"),
        ("k: break", "wherever it does not `continue`"),
        ("return 1", "the value of its last expression"),
        ("n = 2 * 3", "only arithmetic"),
        ("b = !b", "no `!`"),
        ("n = 1.5", "only numbers are `int`s"),
    ];
    expect_messages("check", "a.mg", cases.map(|(text, expected)| (script(text), expected)));
}

#[test]
fn a_mistake_in_a_declaration_is_named() {
    let cases = [
        ("class A { int n }", "a class has a usage"),
        ("class A[{open}] { }", "a usage follows each method"),
        ("class A[{open; End}] { }", "did you mean `end`?"),
        ("class A[{opne; end}] { void open() { unit } }", "did you mean `open`?"),
        ("class A[(end | end)] { }", "a usage follows every parallel"),
        ("class A[<end, end>] { }", "a choice follows the method that makes it"),
        ("class A[(⊙ | end).end] { }", "only while a usage is split"),
        ("class A { {m; Next} [Next = end] }", "the earlier Mungo"),
        ("class A[end] { ... }", "mark what they leave out"),
        ("class A[end] { Once[end] f }", "with its class alone"),
        ("class A[end] { int n = 1 }", "no initialiser"),
        ("class A[end] { m() { unit } }", "the type of the method's result"),
        ("class A[end] { void m(String s) { unit } }", "the type is `string`"),
        ("class A[{m; end}] { boolean f void m() { f = true } }", "did you mean `bool`?"),
        ("public class A[end] { }", "no modifiers"),
    ];
    expect_messages("check", "a.mg", cases.map(|(text, expected)| (program(text, "", "unit"), expected)));
}
