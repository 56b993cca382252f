//! The parser, the printer, and what programs compute.

use quickcheck::{Gen, QuickCheck};
use soundstep_calculi::mungo::Mungo;
use soundstep_calculi::mungo::syntax::{Expr, Kind, Program};
use soundstep_generators::mungo::WellTyped;
use soundstep_harness::Calculus;

use super::{outcome, program, script};

fn reprinted(source: &str) -> String {
    Mungo.print(&Mungo.parse(source).unwrap().expect(source))
}

/// The nesting and the forms of every body, which text alone might hide.
fn shape(program: &Program) -> String {
    fn block(expr: &Expr) -> String {
        let each = expr.statements().map(|statement| match statement.kind() {
            Kind::Seq(..) => block(statement),
            kind => format!(
                "{:?}{}",
                std::mem::discriminant(kind),
                kind.parts().iter().map(block).collect::<String>()
            ),
        });
        format!("({})", each.collect::<String>())
    }
    program.classes.iter().flat_map(|class| &class.methods).map(|method| block(&method.body)).collect()
}

#[test]
fn a_printed_program_parses_to_the_same_tree() {
    fn round_trips(WellTyped(program): WellTyped) -> bool {
        let text = Mungo.print(&program);
        Mungo
            .parse(&text)
            .unwrap()
            .is_ok_and(|again| Mungo.print(&again) == text && shape(&again) == shape(&program))
    }
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(500).quickcheck(round_trips as fn(_) -> _);
}

#[test]
fn sugar_and_the_looser_spellings_mean_the_plain_ones() {
    for (loose, plain) in [
        ("class A[{a; end, b; end}] {}", "class A[{a; end b; end}] {}"),
        ("class A[{a; end}; {b; end}] {}", "class A[({a; end} | end).{b; end}] {}"),
        ("class A[({a; end}).X] {}", "class A[({a; end} | end).X] {}"),
        ("class A[(P | Q | R).S] {}", "class A[(P | (Q | R).end).S] {}"),
        ("class A { U = μX.{a; X} int n; void v; }", "class A[rec X.{a; X}] { int n void v }"),
        (
            "class A[end] { void m(A[end] → ⊥ x, int y) { f = new A(); } }",
            "class A[end] { void m(A[end] -> none x, int -> int y) { f = new A } }",
        ),
        (
            "class A[end] { void m(A[end] x) { x.m(unit, unit) } }",
            "class A[end] { void m(A[end] -> A[end] x) { x.m() } }",
        ),
        ("class A[end] { void m() { f = 1 + +2 - 3 } }", "class A[end] { void m() { f = (1 + (2 - 3)) } }"),
        ("class A[end] { void m() { k: a; b } }", "class A[end] { void m() { (k: (a; b)) } }"),
        ("/* a /* b */ c */ class A[end] {} // d", "class A[end] {}"),
    ] {
        assert_eq!(reprinted(loose), reprinted(plain));
    }
    assert_eq!(outcome("class Main[{main; end}] { void main() { print(1) } }"), "prints 1");
}

#[test]
fn values_and_operators_print_what_they_should() {
    for (body, printed) in [
        ("print(n); print(b); print(s); print(o); print(unit); print(true)", "0, False, , null, unit, True"),
        ("n = 10 - 3 - 2; print(n)", "9"),
        (
            "n = 9223372036854775807 + 1; print(n); n = n - 1; b = n == 9223372036854775807; print(b)",
            "9223372036854775808, True",
        ),
        ("n = -9223372036854775808 - 1; b = n < -1; print(n); print(b)", "-9223372036854775809, True"),
        (
            "b = 1 < 1; print(b); b = 1 <= 1; print(b); b = 2 > 1; print(b); b = 1 >= 2; print(b)",
            "False, True, True, False",
        ),
        (
            "b = \"a\" != \"b\"; print(b); b = b && false; print(b); b = b || true; print(b)",
            "True, False, True",
        ),
        ("b = (print(1); true) || (print(2); true)", "1, 2"),
        (r#"print("\65\x42\&1\"\\")"#, r#"AB1"\"#),
        (r#"print("\ESC\SOH\SO\&H\^A\SP\DEL")"#, "\x1b\x01\x0eH\x01 \x7f"),
        ("print(0x1F); print(-0o17); print(010)", "31, -15, 10"),
        ("o = new Once; print(o); o.use()", "o1"),
        ("coin = new Coin; k: if (coin.flip()) { print(1); continue k } else { print(2) }", "1, 1, 2"),
        (
            "coin = new Coin; k: q = new Ask; j: if (coin.flip()) { if (q.ask(true)) { q = null; continue k } else { q = new Ask; \
             (j: if (coin.flip()) { continue j } else { unit }); if (q.ask(b)) { unit } else { unit } } } \
             else { if (q.ask(b)) { unit } else { print(3) } }",
            "3",
        ),
    ] {
        assert_eq!(outcome(&script(body)), format!("prints {printed}"), "{body}");
    }
}

#[test]
fn a_syntax_error_names_its_cause() {
    for (source, message) in [
        (script("o.use(1, 2, 3)"), "a method has at most two parameters"),
        (script("if (b) { unit } else { unit }"), "the condition of an `if` is a method call"),
        (script(r#"print("\q")"#), "unknown escape"),
        (script("print(0o18)"), "digits in base 8"),
        (script("n = 1 – 2"), "en dash"),
        (program("class A[end] { void m(int x) { x = 1 } }", "", "unit"), "only a field can be assigned"),
        (program("class A[end] { void m(Once x) { unit } }", "", "unit"), "the usage of this class"),
        ("class A[1] {}".to_owned(), "expected a usage"),
        ("class A[end] {".to_owned(), "the end of the file"),
    ] {
        let found = outcome(&source);
        assert!(found.contains(message), "{found}");
    }
}
