//! Programs that are very deep, very wide or very long.

use soundstep_harness::limits::with_stack;

use super::{outcome, program, script};

const TOO_DEEP: &str = "passed the limit of 4000 levels of nesting";

fn large(source: String) -> String {
    with_stack(|| outcome(&source)).unwrap()
}

fn numbered(count: usize, part: &str) -> String {
    (0..count)
        .map(|index| part.replace('#', &index.to_string()).replace('@', &(index + 1).to_string()))
        .collect()
}

#[test]
fn a_thousand_levels_of_any_expression_run_and_far_more_are_refused() {
    for (open, close) in [
        ("(", ")"),
        ("(", "; unit)"),
        ("k: ", ""),
        ("n = (", "; 1)"),
        ("n = 1 + (", "; 1)"),
        ("q = new Ask; if (q.ask(true)) { ", " } else { unit }"),
    ] {
        let nested = |levels| script(&format!("{}print(1){}", open.repeat(levels), close.repeat(levels)));
        assert_eq!(large(nested(1_000)), "prints 1", "{open}");
        assert_eq!(large(nested(100_000)), TOO_DEEP, "{open}");
    }
}

#[test]
fn a_thousand_levels_of_any_usage_run_and_far_more_are_refused() {
    for (open, close) in
        [("{m#; ", "}"), ("rec X.{m#; ", "}"), ("{m#; end}; ", ""), ("({m#; end} | ", ").end")]
    {
        let usage = |levels| format!("{}end{}", numbered(levels, open), close.repeat(levels));
        let class =
            |levels| format!("class A[{}] {{ {} }}", usage(levels), numbered(1_000, "void m#() { unit } "));
        let body = format!("a = new A; {}print(1)", numbered(1_000, "a.m#(); "));
        assert_eq!(large(program(&class(1_000), "A a", &body)), "prints 1", "{open}");
        assert_eq!(large(program(&class(20_000), "A a", &body)), TOO_DEEP, "{open}");
    }
}

#[test]
fn fields_methods_and_classes_may_be_many() {
    let body = numbered(20_000, "f# = new Once; ") + &numbered(20_000, "f#.use(); ") + "print(1)";
    assert_eq!(large(program("", &numbered(20_000, "Once f# "), &body)), "prints 1");
    let (arms, methods) = (numbered(20_000, "m#; X "), numbered(20_000, "void m#() { unit } "));
    let wide = format!("class A[rec X.{{{arms} stop; end}}] {{ {methods} void stop() {{ print(2) }} }}");
    assert_eq!(
        large(program(&wide, "A a", &format!("a = new A; {}a.stop()", numbered(20_000, "a.m#(); ")))),
        "prints 2"
    );
    let chain = numbered(12_000, "class C#[{m; end}] { C@ next void m() { next = new C@; next.m() } } ");
    let chain = chain + "class C12000[{m; end}] { void m() { print(3) } }";
    assert_eq!(large(program(&chain, "C0 c", "c = new C0; c.m()")), "prints 3");
}

#[test]
fn endless_recursion_and_growing_numbers_end_cleanly() {
    let endless = "class R[{m; end}] { R next void m() { next = new R; next.m() } }";
    assert_eq!(large(program(endless, "R r", "r = new R; r.m()")), "OutOfFuel");
    let huge = "9".repeat(99_990);
    let doubling = format!(
        "n = {huge}; k: n = n + n; q = new Ask; if (q.ask(true)) {{ q = null; continue k }} else {{ unit }}"
    );
    assert_eq!(large(script(&doubling)), "passed the limit of 100000 digits in a number");
}

#[test]
fn calls_cannot_deepen_a_usage_without_end() {
    let deeper = format!("{}{{z; end}}{}", "(".repeat(1_000), " | end).end".repeat(1_000));
    let classes = format!(
        "class C[{{z; end}}] {{ void z() {{ unit }} }} \
         class D[rec X.{{grow; X stop; end}}] {{ D d void stop() {{ unit }} \
         void grow(C[{{z; end}}] -> C[{deeper}] x) {{ d = new D; d.grow(x); d.stop(); d = null }} }}"
    );
    let body = format!("c = new C; d = new D; {}d.stop()", "d.grow(c); ".repeat(300));
    assert_eq!(large(program(&classes, "C c D d", &body)), TOO_DEEP);
}

#[test]
fn many_objects_of_a_class_with_many_parallels_end_cleanly() {
    let arms = "m; (end | end).end ".repeat(3_000);
    let class = format!("class C[{{z; end {arms}}}] {{ void z() {{ unit }} void m() {{ unit }} }}");
    let body =
        "k: c = new C; c.z(); c = null; q = new Ask; if (q.ask(true)) { q = null; continue k } else { unit }";
    assert!(large(program(&class, "C c", body)).contains("limit of 32000000 objects and sides"));
}

#[test]
fn a_run_too_deep_for_theorem_1_says_that_it_was_left_out() {
    let chain = numbered(12_000, "class C#[{m; end}] { C@ next void m() { next = new C@; next.m() } } ");
    let source =
        program(&(chain + "class C12000[{m; end}] { void m() { unit } }"), "C0 c", "c = new C0; c.m()");
    let run =
        crate::support::Scratch::new().piped("run - --calculus mungo --format json", source).exits(0).json();
    assert_eq!(
        (&run["left_out"][0]["property"], &run["left_out"][0]["checks"]),
        (&"equivalence".into(), &1.into())
    );
}
