//! The parser, the printer, and input that is malformed or huge.

use soundstep_calculi::imp_sigma::derived::translate;
use soundstep_calculi::imp_sigma::syntax::{Form, Program};
use soundstep_harness::Strategy;
use soundstep_harness::limits::with_stack;

use super::{generated, outcome, outcome_with, parse, rules};

const TOO_DEEP: &str = "passed the limit of 4000 levels of nesting";

fn large(source: String) -> String {
    with_stack(|| outcome(&source)).unwrap()
}

/// The tree, without its spans or the numbers of its names.
fn shape(program: &Program) -> Option<Vec<String>> {
    let (kernel, _) = translate(program, &rules("")).ok()?;
    let mut shape = vec![format!("{:?} {}", kernel.root(), kernel.variables())];
    let mut pending = vec![program.term.clone()];
    while let Some(mut term) = pending.pop() {
        let form = format!("{:?}", std::mem::discriminant(&term.form));
        // The parser joins a block to the one that it ends.
        if !matches!(term.form, Form::Block(..)) {
            shape.push(form);
        }
        pending.extend(term.children_mut().into_iter().map(|child| child.clone()));
    }
    Some(shape)
}

#[test]
fn a_printed_program_parses_to_the_same_tree() {
    for seed in 0..1500 {
        let program = generated([Strategy::Typed, Strategy::NearMiss][seed as usize % 2], seed);
        let Some(expected) = shape(&program) else { continue };
        let text = program.to_string();
        let again = parse(&text);
        assert_eq!(again.to_string(), text);
        assert_eq!(shape(&again), Some(expected), "{text}");
    }
}

#[test]
fn bodies_extend_as_far_right_as_they_can() {
    for (source, printed) in [
        ("λ(x) x ; 1", "fun(x) x; 1"),
        ("[l=ς(x)x.l⇐ς(y)x;1]", "[l = sigma(x) x.l <= sigma(y) x; 1]"),
        ("fun(a) a.l := 1; 2", "fun(a) a.l := 1; 2"),
        ("fun(a) a.l := let b = 1 in b; 2", "fun(a) a.l := (let b = 1 in b; 2)"),
        ("if true then 1 else 2; 3", "if true then 1 else 2;\n3"),
        ("(1 : (Int → Int) -> Int → [arg: Int, val: Bool])", "(1 : (Int -> Int) -> Int -> Int -> Bool)"),
        ("(1 - 2) - (3 - 4) * 5", "1 - 2 - (3 - 4) * 5"),
    ] {
        assert_eq!(parse(source).to_string().trim_end(), printed);
    }
}

#[test]
fn a_syntax_error_names_its_cause() {
    for (source, message) in [
        ("", "expected a term, but found an empty program"),
        ("1;", "expected a term, but found the end of the file"),
        ("[a = 1, a = 2]", "the label `a` appears twice in these brackets"),
        ("([] : [a: Int, a: Int])", "the label `a` appears twice in these brackets"),
        ("[a = 1,]", "expected a label, but found `]`"),
        ("1 < 2 < 3", "expected `;` or the end of the file, but found `<`"),
        ("-1", "there is no unary minus; write `0 - a`"),
        ("9223372036854775808", "this number is too large for a 64-bit Int"),
        ("1 <= 2", "`<=` updates a method, so it must follow `a.l`; the only comparison is `<`"),
        ("[a = 1].a <= 2", "expected a method, `sigma(x) b`, but found `2`"),
        ("([a = 1].a) := 2", "`:=` must follow `a.l` or a parameter"),
        ("let x = 1 in x := 2", "`x` is not the parameter of a `fun`, so it cannot be assigned"),
        ("fun(x) [m = sigma(x) x := 2]", "`x` is not the parameter of a `fun`, so it cannot be assigned"),
        ("1 – 2", "`–` is an en dash (U+2013); type -"),
    ] {
        assert_eq!(outcome(source), message, "{source}");
    }
}

#[test]
fn a_thousand_levels_of_any_form_run_and_far_more_are_refused() {
    for (open, middle, close, value) in [
        ("(", "1", ")", "1"),
        ("[a = ", "1", "].a", "1"),
        ("[a = sigma(s) ", "1", "].a", "1"),
        ("(fun(x) ", "x", ")(1)", "1"),
        ("1 * (", "1", ")", "1"),
        ("let x = ", "1", " in x", "1"),
        ("if false then 0 else ", "1", "", "1"),
        ("", "1", " * 1", "1"),
        ("(", "1", " : Int)", "1"),
    ] {
        let nested = |levels| format!("{}{middle}{}", open.repeat(levels), close.repeat(levels));
        assert_eq!(large(nested(1000)), value, "{open}");
        assert_eq!(large(nested(100_000)), TOO_DEEP, "{open}");
    }
    for (start, open) in [("", "("), ("", "[a="), ("([] : ", "[a:"), ("([] : ", "Int->")] {
        assert_eq!(large(format!("{start}{}", open.repeat(1_000_000))), TOO_DEEP);
    }
    // Neither the brackets nor any one chain is past the limit, but the tree is.
    let chains = format!("{}1{}", "(".repeat(100), format!("{})", " + 1".repeat(1000)).repeat(100));
    assert_eq!(large(chains), TOO_DEEP);
}

#[test]
fn sequences_and_objects_may_be_of_any_length() {
    let each = |part: &dyn Fn(usize) -> String| (0..30_000).map(part).collect::<String>();
    assert_eq!(large(format!("let c = [n = 0] in {}c.n", "c.n := c.n + 1; ".repeat(100_000))), "100000");
    assert_eq!(
        large(format!("let x0 = 7 in {}x30000", each(&|n| format!("let x{} = x{n} + x0 in ", n + 1)))),
        "210007"
    );
    let (fields, uses) = (each(&|n| format!("l{n} = {n}, ")), each(&|n| format!("o.l{n} := o.l{n} + 1; ")));
    assert_eq!(large(format!("let o = [{fields}last = 0] in {uses}o.l29999")), "30000");
}

#[test]
fn types_that_are_tall_or_double_in_size_stay_within_bounds() {
    let tower = |levels: usize, members: &str| {
        format!("let x = 1 in {}", format!("let x = [{members}] in ").repeat(levels))
    };
    assert_eq!(large(format!("{}{}x", tower(10_000, "a = x"), "let x = x.a in ".repeat(10_000))), "1");
    assert_eq!(
        large(format!("{}{}x", tower(30_000, "a = x"), "let x = x.a in ".repeat(30_000))),
        "passed the limit of 20000 levels in one type"
    );
    assert_eq!(large(format!("{}{}x", tower(200, "a = x, b = x"), "let x = x.b; x.a in ".repeat(200))), "1");
}

#[test]
fn deep_and_endless_runs_need_no_stack() {
    let sum = "[sum = sigma(s) fun(n) if n < 1 then 0 else n + s.sum(n - 1)].sum(50000)";
    assert_eq!(outcome(sum), "1250025000");
    assert_eq!(outcome_with("", "[l = sigma(s) s.l].l", 5_000_000, false), "OutOfFuel");
    assert_eq!(outcome_with("", "[l = sigma(s) 1 + s.l].l", 1_000_000, false), "OutOfFuel");
}
