//! The paper's notation, and what a newcomer is told of a mistake.

use crate::support::{Scratch, expect_messages};

fn run(source: &str) -> crate::support::Done {
    let scratch = Scratch::new();
    scratch.write("a.sigma", source);
    scratch.sh("run a.sigma")
}

#[test]
fn definitions_shared_labels_subscripts_and_squares_are_read() {
    let source = "
        box₁ ≜ [w=3, h=4, grow=ς(s) λ(d) s.h:=s.h+d]
        Box₁ ≜ [w,h:Int]
        Box₂ ≜ [w, h:Int, grow:Int→[]]
        stretch: Box₂→[] ≜ λ(b) b.grow(0)
        diagonal: Box₁→Real ≜ λ(b) sqrt(b.w² + b.h^2)
        stretch(box₁); diagonal(box₁)";
    assert_eq!(run(source).exits(0).stdout, "5.0\n");
    run("([a = 1, b = true] : [a, b: Int])").exits(3);
    run("A ≜ [a: Int]").exits(0);
}

#[test]
fn a_type_cannot_be_doubled_without_end() {
    run(&format!("([] : {}Int{})", "[a, b: ".repeat(60), "]".repeat(60)))
        .exits(2)
        .says("parts of written types");
    let deeper = format!("A ≜ {}A{} ", "[a: ".repeat(1_000), "]".repeat(1_000));
    run(&format!("A ≜ Int {}", deeper.repeat(9))).exits(2).says("levels of nesting");
}

#[test]
fn a_long_chain_of_updates_to_different_labels_is_typed() {
    let each = |part: &str| (0..10_000).map(|it| part.replace('#', &it.to_string())).collect::<String>();
    let chain = format!("let o = [{}z = 0] in {}", each("l# = 0, "), each("let o = o.l# := # in "));
    assert_eq!(run(&format!("{chain}o.l7")).exits(0).stdout, "7\n");
    run(&format!("{chain}o.l7 := true")).exits(3);
}

#[test]
fn a_mistake_is_named() {
    let cases = [
        ("[count = 1].cuont", "did you mean `count`?"),
        ("let total = 1 in totl", "did you mean `total`?"),
        ("[a = 1, b = self.a]", "a method names its own self"),
        ("[a = null]", "the empty object is `[]`"),
        ("True", "did you mean `true`?"),
        ("[a = 1](2)", "only a procedure can be called"),
        ("[a = 1].a()", "invoked with no brackets"),
        ("(fun(x) x)(1, 2)", "takes one argument"),
        ("fun(x, y) x", "bind one variable"),
        ("fun(x: Int) x", "carries no type"),
        ("fun x -> x", "a variable in brackets"),
        ("\\x. x", "written `fun(x) b`"),
        ("let f = fun(x) x in f 1", "a call is `f(a)`"),
        ("let rec f = 1 in f", "no `let rec`"),
        ("sigma(x) x", "a method is no term"),
        ("let o = [a = 1] in o.a = 2", "an update is `a.l := b`"),
        ("1 <= 2", "the only comparison is `<`"),
        ("1 == 2", "the only comparison is `<`"),
        ("4 / 2", "the only arithmetic"),
        ("2^3", "the only power"),
        ("true && true", "no logical operators"),
        ("{a = 1}", "square brackets"),
        ("if true then 1", "which every `if` has"),
        ("while true do 1", "no loops"),
        ("new Point", "no classes"),
        ("\"text\"", "no strings"),
        ("1 : Int", "brackets of its own"),
        ("(1 : int)", "did you mean `Int`?"),
        ("([] : μ(X)[a: X])", "only sketches recursive types"),
        ("if true thne 1 else 2", "is `thne` meant to be `then`?"),
    ];
    expect_messages("check", "a.sigma", cases.map(|(text, expected)| (text.to_owned(), expected)));
}
