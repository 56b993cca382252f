//! A program for each premise, which that premise alone rejects.

use soundstep_harness::rules::{Item, Note};

use super::{outcome, outcome_with, program, script, subject};

fn class(source: &str) -> String {
    program(source, "", "unit")
}

/// A program in which `body` has a new `Two` in `t`, and in `u` an object with the one method `m`.
fn lending(method: &str, body: &str) -> String {
    program(
        &format!("class U[{{m; end}}] {{ Two kept void m{method} }}"),
        "U u",
        &format!("t = new Two; u = new U; {body}"),
    )
}

const SIDE_A: &str = "Two[{a; end}] -> Two[end]";

fn rejections() -> Vec<(&'static str, String)> {
    let ask = |arms: &str| script(&format!("q = new Ask; if (q.ask(true)) {arms}"));
    let filling = |usage: &str| {
        class(&format!(
            "class A[{usage}] {{ Once f void fill() {{ f = new Once; f.use() }} bool skip() {{ true }} }}"
        ))
    };
    vec![
        ("Decl.distinct", class("class Once[end] {}")),
        ("Decl.distinct", class("class A[end] { int f bool f }")),
        ("Decl.distinct", class("class A[end] { void m() { unit } int m() { 1 } }")),
        ("Decl.parameter", class("class A[end] { int f void m(int f) { unit } }")),
        ("Main.method", "class main[{main; end}] {}".to_owned()),
        ("Main.usage", "class main[{main; {main; end}}] { void main() { unit } }".to_owned()),
        ("Main.signature", "class main[{main; end}] { int main() { 1 } }".to_owned()),
        (
            "If_W.finishes",
            script(
                "k: q = new Ask; if (q.ask(b)) { q = null } else { q = new Ask; if (q.ask(b)) { q = null; continue k } else { q = null; continue k } }",
            ),
        ),
        ("Lab_W.finishes", script("k: continue k")),
        ("Con_W.scope", script("coin = new Coin; k: if (coin.flip()) { continue k } else { unit }; unit")),
        (
            "Par_U.fields",
            class("class A[({a; end} | {b; end}).end] { int f void a() { f = 1 } void b() { print(f) } }"),
        ),
        ("Par_U.methods", class("class A[({a; end} | {a; end}).end] { void a() { unit } }")),
        ("Var_U.bound", class("class A[rec X.({a; X b; end} | end).end] {}")),
        ("Rec_U.finishes", class("class A[{a; end a; rec X.{a; X}}] { void a() { unit } }")),
        ("TClass.terminated", script("o = new Once")),
        ("TCBr.method", class("class A[{a; end}] {}")),
        ("TCBr.result", class("class A[{a; end}] { int a() { true } }")),
        ("TCBr.parameters", class("class A[{a; end}] { void a(Once[{use; end}] x) { x.use() } }")),
        ("TCBr.same-fields", filling("{fill; end skip; end}")),
        ("TCCh.same-fields", filling("{skip; <{fill; end}, end>}")),
        ("TCVar.same-fields", filling("rec X.{fill; X skip; end}")),
        ("Call.method", script("o.use()")),
        ("Call.allowed", script("o = new Once; o.use(); o.use()")),
        ("Call.argument", script("o = new Once; o.use(1)")),
        ("Call.whole", lending("(Two[{a; end}] -> none x) { kept = x; kept.a() }", "u.m(t)")),
        ("Call.inst", class("class A[{m; end}] { A a void m(bool -> int x) { a = new A; a.m(x) } }")),
        (
            "Call.inst",
            class("class A[{m; end}] { A a void m(Once[end] -> Ask[end] x) { a = new A; a.m(x) } }"),
        ),
        (
            "Call.disjoint",
            lending(&format!("({SIDE_A} x, {SIDE_A} y) {{ x.a(); y.a() }}"), "u.m(t, t); t.b(); t.c()"),
        ),
        (
            "Call.distinct",
            program("class U[{m; end}] { void m(int x, int y) { unit } }", "U u", "u = new U; u.m(n, n)"),
        ),
        ("Seq.terminated", script("new Once; unit")),
        (
            "If.boolean",
            program(
                "class A[{a; <end, end>}] { int a() { 1 } }",
                "A a",
                "a = new A; if (a.a()) { unit } else { unit }",
            ),
        ),
        (
            "If.choice",
            program(
                "class A[{a; end}] { bool a() { true } }",
                "A a",
                "a = new A; if (a.a()) { unit } else { unit }",
            ),
        ),
        ("If.same-type", ask("{ unit } else { 1 }")),
        ("If.same-env", ask("{ q = null } else { unit }")),
        ("Lab.void", script("k: 1")),
        ("Con.same-env", script("k: q = new Ask; if (q.ask(b)) { continue k } else { unit }")),
        ("Fld.agree", script("n = true")),
        ("Fld.terminated", script("o = new Once; o = null")),
        ("UnRef.bound", script("print(missing)")),
        ("New.class", script("new Missing; unit")),
        ("Op.operands", script("b = 1 == true")),
    ]
}

#[test]
fn each_premise_rejects_a_program_that_is_accepted_without_it() {
    let subject = subject();
    for (premise, source) in rejections() {
        assert_eq!(outcome(&source), format!("rejected by {premise}"), "{source}");
        if subject.catalogue().mutant(premise).is_some() {
            let without = outcome_with(premise, &source, soundstep_harness::Checks::Off);
            assert!(!without.starts_with("rejected"), "{premise}: {without}");
        }
    }
}

#[test]
fn every_premise_that_can_be_dropped_has_such_a_program() {
    let (subject, tested) = (subject(), rejections());
    let premises = subject.catalogue().mutants().filter(|&it| matches!(Item::from(it), Item::Premise(_)));
    let untested = premises.filter(|&it| tested.iter().all(|(id, _)| *id != subject.catalogue().id(it)));
    let untested: Vec<_> =
        untested.map(|it| (subject.catalogue().id(it), Item::from(it).named().note())).collect();
    // With T1's repair no program fails these two first.
    assert!(
        matches!(&untested[..], [(a, Note::Harmless(_)), (b, Note::Harmless(_))] if [a, b] == ["Seq_W.finishes", "Assign_W.finishes"]),
        "{untested:?}"
    );
}

#[test]
fn sides_are_lent_in_either_order_and_the_continuation_waits_for_both() {
    let both = format!("(Two[{{b; end}}] -> Two[end] x, {SIDE_A} y) {{ y.a(); x.b() }}");
    assert_eq!(outcome(&lending(&both, "u.m(t, t); t.c()")), "prints");
    let one = format!("({SIDE_A} x) {{ x.a() }}");
    assert_eq!(outcome(&lending(&one, "t.b(); u.m(t); t.c()")), "prints");
    assert_eq!(outcome(&lending(&one, "u.m(t); t.c()")), "rejected by Call.allowed");
    assert_eq!(outcome(&lending(&one, "u.m(null)")), "rejected by Call.argument");
}

#[test]
fn usages_are_equal_when_they_unfold_to_one_tree() {
    for (usage, expected) in [
        ("rec Y.{flip; <Y, end>}", "prints"),
        ("{flip; <rec Y.{flip; <Y, end>}, end>}", "prints"),
        ("rec Y.{flip; <{flip; <Y, end>}, (end | end).end>}", "prints"),
        ("rec Y.{flip; <end, Y>}", "rejected by Call.argument"),
        ("{flip; <end, end>}", "rejected by Call.argument"),
    ] {
        let user = format!("class U[{{m; end}}] {{ void m(Coin[{usage}] x) {{ unit }} }}");
        let body = "coin = new Coin; u = new U; u.m(coin); k: if (coin.flip()) { continue k } else { unit }";
        assert_eq!(outcome(&program(&user, "U u", body)), expected, "{usage}");
    }
}

#[test]
fn repeated_methods_on_many_objects_are_not_tried_in_every_combination() {
    let fork =
        "class F[{go; {a; end} go; {b; end}}] { void go() { unit } void a() { unit } void b() { unit } }";
    let each = |part: &str| (0..60).map(|index| part.replace('#', &index.to_string())).collect::<String>();
    let start = each("f# = new F; f#.go(); ") + &each("f#.b(); ");
    assert_eq!(outcome(&program(fork, &each("F f# "), &format!("{start}print(1)"))), "prints 1");
    let moved = each("f# = new F; f#.go(); g# = (unit; f#); ") + &each("g#.b(); ") + "print(2)";
    assert_eq!(outcome(&program(fork, &each("F f# F g# "), &moved)), "prints 2");
    assert_eq!(
        outcome(&program(fork, &each("F f# "), &format!("{start}f59.a()"))),
        "rejected by Call.allowed"
    );
}

#[test]
fn a_repeated_method_is_resolved_by_whatever_later_needs_its_object() {
    let fork = "class F[{go; {a; end} go; end}] { void go() { unit } void a() { unit } }";
    let giver = "class G[{give; end}] { F f F[end] give() { f = new F; f.go(); f } }";
    for body in [
        "f.go(); f; unit",
        "f.go(); g = f; g = null",
        "f.go(); g = new F; g.go(); g.a(); q = new Ask; if (q.ask(b)) { g = null; f } else { f = null; g }; unit",
    ] {
        assert_eq!(
            outcome(&program(&format!("{fork} {giver}"), "F f F g", &format!("f = new F; {body}"))),
            "prints",
            "{body}"
        );
    }
}

#[test]
fn objects_that_come_through_different_methods_are_searched_apart() {
    let usage = "{a; {b; end} a; {c; end}}";
    let each = |part: &str| (0..30).map(|index| part.replace('#', &index.to_string())).collect::<String>();
    let classes = format!(
        "class B[{usage}] {{ void a() {{ unit }} void b() {{ unit }} void c() {{ unit }} }} \
         class H[{}{{go; end}}{}] {{ {} void go() {{ {}{}unit }} }}",
        each("{set#; "),
        each("}"),
        each(&format!("B f# void set#(B[{usage}] -> none x) {{ f# = x }} ")),
        each("f#.a(); "),
        each("f#.c(); "),
    );
    assert_eq!(outcome(&program(&classes, "", "print(1)")), "prints 1");
}

#[test]
fn the_order_and_number_of_a_repeated_method_s_branches_make_no_other_usage() {
    for (declared, wanted) in [
        ("{a; {b; end} a; {c; end}}", "{a; {c; end} a; {b; end}}"),
        ("{a; {b; end} a; {b; end}}", "{a; {b; end}}"),
    ] {
        let classes = format!(
            "class A[{declared}] {{ void a() {{ unit }} void b() {{ print(1) }} void c() {{ unit }} }} \
             class U[{{use; end}}] {{ void use(A[{wanted}] -> A[end] x) {{ x.a(); x.b() }} }}"
        );
        assert_eq!(outcome(&program(&classes, "A a U u", "a = new A; u = new U; u.use(a)")), "prints 1");
    }
}

/// Each thief keeps the side that it was lent, and never returns to be asked for it.
#[test]
fn code_that_never_ends_cannot_hide_that_a_side_was_kept() {
    let conjurer = "class R[{m; end}] { R r void m(none -> Two[end] x) { r = new R; r.m(x) } }";
    let asking = "k: q = new Ask; if (q.ask(true)) { q = null; continue k } else { q = null; continue k }";
    for (premise, classes, ending) in [
        ("Lab_W.finishes", "", "k: continue k"),
        ("If_W.finishes", "", asking),
        ("Call.inst", conjurer, "r = new R; r.m(x)"),
    ] {
        let body = format!("kept = x; kept.a(); {ending}");
        let thief =
            format!("{classes} class U[{{m; end}}] {{ Two kept Ask q R r void m({SIDE_A} x) {{ {body} }} }}");
        let source = program(&thief, "U u", "t = new Two; u = new U; u.m(t); t.b(); t.c()");
        assert_eq!(outcome(&source), format!("rejected by {premise}"));
        assert_eq!(
            outcome_with(premise, &source, soundstep_harness::Checks::Incremental),
            "breaks heap-safety"
        );
    }
}

#[test]
fn an_object_that_can_never_finish_does_no_harm() {
    let classes = "class A[(end | end).rec X.X] {} \
        class E[{eat; end}] { E e void eat(A[rec X.X] -> none x) { e = new E; e.eat(x) } }";
    let source = program(classes, "A a E e", "a = new A; e = new E; e.eat(a)");
    assert_eq!(outcome_with("Rec_U.finishes", &source, soundstep_harness::Checks::Incremental), "OutOfFuel");
}

/// After `go`, only the second branch leads to `b`, and in the first each `m` has two successors.
const AMBIGUOUS: &str = "class C[{go; rec X.{m; X m; {m; X} a; end} go; rec Y.{m; Y b; end}}] \
    { void go() { unit } void m() { unit } void a() { print(1) } void b() { print(2) } }";

#[test]
fn a_row_of_ambiguous_calls_is_not_tried_in_every_combination() {
    for step in ["c.m(); ", "(c.m(); unit); ", "q = new Ask; if (q.ask(b)) { c.m() } else { c.m() }; "] {
        let ending = |last: &str| {
            outcome(&program(AMBIGUOUS, "C c", &format!("c = new C; c.go(); {}{last}", step.repeat(300))))
        };
        assert_eq!([ending("c.a()"), ending("c.b()")], ["prints 1", "prints 2"], "{step}");
        assert_eq!(ending("c.go()"), "rejected by Call.allowed", "{step}");
        assert_eq!(ending("c.b(); n = true"), "rejected by Fld.agree", "{step}");
        assert_eq!(ending("unit"), "rejected by TClass.terminated", "{step}");
    }
}

#[test]
fn nor_are_ambiguous_calls_in_a_row_of_methods() {
    let usage = format!("{{first; {}{{last; end}}{}}}", "{next; ".repeat(100), "}".repeat(100));
    let members = "C c void first() { c = new C; c.go() } void next() { c.m() } void last() { c.b() }";
    assert_eq!(outcome(&class(&format!("{AMBIGUOUS} class H[{usage}] {{ {members} }}"))), "prints");
}

/// The first arm can end in two ways that meet before the second is typed, and only one will do.
#[test]
fn picks_that_meet_are_kept_apart_while_an_earlier_type_waits_to_be_compared() {
    let fork = "class F[{go; {a; end} go; {b; end} skip; {b; end} wait; {wait; end} wait; {a; end}}] \
        { void go() { unit } void a() { unit } void b() { print(1) } void skip() { unit } void wait() { unit } }";
    let second = "g = new F; g.wait(); g.a(); g = null; f.skip()";
    let body = format!(
        "g = f; g = null; f = new F; q = new Ask; if (q.ask(b)) {{ f.go() }} else {{ {second} }}; f.b()"
    );
    assert_eq!(outcome(&program(fork, "F f F g", &body)), "prints 1");
}
