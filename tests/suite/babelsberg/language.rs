//! What programs do under the repaired rules.

use quickcheck::{Gen, QuickCheck};
use soundstep_calculi::babelsberg::parse;
use soundstep_generators::babelsberg::Case;
use soundstep_harness::limits::with_stack;
use soundstep_harness::outcome::Ground;
use soundstep_harness::{Limit, Stop};

use super::{ending, expect_endings, run_under};

#[test]
fn the_examples_end_as_their_comments_say() {
    let thermometer = r#"{"body":98.6,"celsius":{"$number":"340/9"},"fahrenheit":100}"#;
    assert_eq!(
        ending(&run_under("", include_str!("../../../examples/babelsberg/thermometer.bbb"))),
        thermometer
    );
    let panels = run_under("", include_str!("../../../examples/babelsberg/panels.bbb")).answer.state.unwrap();
    let window = r#"{"left":{"width":200},"right":{"scroll":0,"width":600},"width":800}"#;
    assert_eq!(panels["window"].to_string(), window);
}

#[test]
fn operators_have_their_domains() {
    expect_endings(&[
        ("x := 1 + 2 * 3 - 4 / 8 -1", r#"{"x":5.5}"#),
        ("x := 0.1 + 0.2 = 0.3", r#"{"x":true}"#),
        ("x := 9223372036854775807 + 1", r#"{"x":{"$number":"9223372036854775808"}}"#),
        (r#"x := "a\" + "b"; y := x != nil"#, r#"{"x":"a\\b","y":true}"#),
        ("x := false && 1 / 0 = 1 or true", r#"{"x":true}"#),
        ("x := 1; y := 1.0; z := x == y", r#"{"x":1,"y":1,"z":true}"#),
        ("x := 1 / 0", "undefined"),
        ("x := true and 1", "undefined"),
        (r#"x := "a" < "b""#, "undefined"),
        ("p := new {}; x := p = p", "undefined"),
    ]);
}

#[test]
fn an_error_names_the_first_premise_that_fails() {
    expect_endings(&[
        ("x := y", "undefined"),
        ("if nil then skip else skip", "undefined"),
        ("p := new {}; p.x := 1", "undefined"),
        ("p.x := new {}", "undefined"),
        ("x := 1; always x == y", "undefined"),
        ("x := 1; always x = y", "structure"),
        ("x := 1; once weak x == x", "structure"),
        ("x := 1; once x == x and required true", "structure"),
        ("x := 1; p := new {}; once true or p", "structure"),
        ("p := new {x: 1}; always p.x = 1; p := 2", "structure"),
        ("x := 1; y := 2; once x == y", "identity"),
        ("p := new {n: nil}; p.n := p; p.n.n := 1", "identity"),
        ("p := new {x: 1}; y := 1; always p.x == y; p := new {x: 1}", "identity"),
        ("p := new {}; always p", "unsatisfiable"),
        ("x := 1; always x > 0; x := nil", "unsatisfiable"),
        ("x := 1; always x / 0 = 1", "unsatisfiable"),
    ]);
}

#[test]
fn a_solution_has_the_least_cost() {
    expect_endings(&[
        ("x := 0; always weak x = 1 and weak x = 1", r#"{"x":1}"#),
        ("x := 0; always medium x = 1 and medium x = 1 and strong x = 2", r#"{"x":2}"#),
        ("x := 0; always strong x = 1; once x = 2", r#"{"x":2}"#),
        ("x := 0; always strong x = 1; once x = 2; y := 0", r#"{"x":1,"y":0}"#),
        ("x := 0; y := 0; z := 0; always x = 5 and y = 5 or z = 5", r#"{"x":0,"y":0,"z":5}"#),
        ("x := 0; always x >= 1 and x <= 1.5 and x != 1 and 4 * x <= 5 and 4 * x >= 5", r#"{"x":1.25}"#),
        ("x := 0; always x >= 0.00000001 and x <= 0", "unsatisfiable"),
        ("x := 0; y := 0; always x < y and y < x + 0", "unsatisfiable"),
        ("x := 3; y := 0; always x = 3; always x * y = 12", r#"{"x":3,"y":4}"#),
        (r#"x := 0; always "<" + x + x + ">" = "<abab>""#, r#"{"x":"ab"}"#),
        (r#"x := 0; always x + "a" = "b""#, "unsatisfiable"),
        ("x := 0; always x", r#"{"x":true}"#),
    ]);
}

#[test]
fn what_the_embedded_solver_cannot_decide_is_unknown() {
    for source in
        ["x := 0; always x * x = 49", "x := 0; always strong x * x = 2", r#"x := ""; once "a" + x = x + "b""#]
    {
        assert!(matches!(run_under("", source).end, Err(Stop::Unknown(_))), "{source}");
    }
}

#[test]
fn an_unsatisfiable_solve_shows_a_minimal_conflict() {
    let culprits = |source: &'static str| match run_under("", source).end {
        Err(Stop::Error(error)) => {
            error.labels.iter().map(|(span, _)| &source[span.range()]).collect::<Vec<_>>()
        }
        other => panic!("{other:?}"),
    };
    let overbooked = include_str!("../../../examples/babelsberg/overbooked.bbb");
    assert_eq!(culprits(overbooked), ["talks + breaks = hours", "breaks >= 1", "hours <= 8", "talks"]);
    let aliased = "x := 1; y := 1; always x == y; always weak x = 3 and required x < 2; once y = 2";
    assert_eq!(culprits(aliased), ["x == y", "x < 2", "y = 2"]);
}

#[test]
fn cycles_and_sharing_have_a_finite_state() {
    expect_endings(&[("p := new {n: nil}; p.n := p", r#"{"p":{"n":{"$ref":"r0"}}}"#)]);
    for grow in ["new {a: p, b: p}", "new {next: p}"] {
        let ran = run_under("", &format!("p := nil; i := 0; while i < 500 do {{ p := {grow}; i := i + 1 }}"));
        let state: serde_json::Value = serde_json::from_str(&ending(&ran)).unwrap();
        assert_eq!(state["i"], 500);
    }
}

#[test]
fn a_large_memory_solves_like_a_small_one() {
    let padding: String = (0..200).map(|index| format!("pad{index} := new {{v: {index}}}; ")).collect();
    for seed in 0..40 {
        let source = super::problems::program(seed).to_string();
        let (small, mut large) = (run_under("", &source), run_under("", &(padding.clone() + &source)));
        if let Some(serde_json::Value::Object(state)) = &mut large.answer.state {
            state.retain(|name, _| !name.starts_with("pad"));
        }
        let unnumbered = |ran| ending(ran).replace(|char: char| char.is_ascii_digit(), "");
        assert_eq!(unnumbered(&small), unnumbered(&large), "{source}");
    }
}

#[test]
fn a_long_chain_of_constraints_is_solved() {
    let link = |index| format!("; x{index} := 0; always x{index} >= x{} + 1", index - 1);
    let chain = |link: &dyn Fn(usize) -> String| format!("x0 := 0{}", (1..=60).map(link).collect::<String>());
    for source in [chain(&link), chain(&|index| link(index).replace(">=", "="))] {
        let ran = run_under("", &(source + "; x0 := 1000"));
        assert!(ran.answer.state.unwrap()["x60"].as_i64().unwrap() >= 1060);
    }
}

#[test]
fn text_outside_the_grammar_is_rejected_with_its_cause() {
    for (source, message) in [
        ("", "expected a statement, but found an empty program"),
        ("skip;;", "expected a statement, but found `;`"),
        ("x := 1 y := 2", "expected `;` or the end of the file, but found `y`"),
        ("x := 1 < 2 = true", "comparisons do not chain; add brackets or `and`"),
        ("p := new {a: 1, a: 2}", "this object already has a field `a`"),
        ("p := new {a: 1,}", "expected a label, but found `}`"),
        ("always (true and weak true)", "expected `)`, but found `and`"),
        ("{}", "expected a statement, but found `}`"),
    ] {
        assert_eq!(parse(source).unwrap_err().detail(), message, "{source}");
    }
}

#[test]
fn huge_input_meets_a_limit_or_runs() {
    with_stack(|| {
        let (brackets, chain) = ("(".repeat(1_000_000), " + 1".repeat(100_000));
        let (blocks, loops) = ("{".repeat(1_000_000), "while true do ".repeat(100_000));
        for source in [
            format!("x := {brackets}"),
            format!("x := 1{chain}"),
            format!("x{} := 1", ".a".repeat(100_000)),
            blocks,
            loops,
        ] {
            assert_eq!(parse(&source).unwrap_err().ground(), Ground::Limit(Limit::NESTING));
        }
        let statements = format!("x := 0{}", "; x := x + 1".repeat(100_000));
        let deep = format!("x := 0; always {}x{} = 3900", "(".repeat(3_900), " + 1)".repeat(3_900));
        let conjuncts = format!("once true{}", " and weak true".repeat(100_000));
        expect_endings(&[
            (&statements, r#"{"x":100000}"#),
            (&deep, r#"{"x":0}"#),
            (&conjuncts, "passed the limit of 10000 conjuncts in one solve"),
            (r#"x := "a"; while true do x := x + x"#, "passed the limit of 16777216 bytes in one value"),
            ("x := 1.5; while true do x := x * x", "passed the limit of 65536 bits in one number"),
            (
                r#"x := "a"; p := nil; i := 0; while i < 23 do { x := x + x; i := i + 1 };
                   while true do p := new {text: x, next: p}"#,
                "passed the limit of 268435456 bytes in the values of a run",
            ),
        ]);
    })
    .unwrap();
}

#[test]
fn printing_and_parsing_keep_a_program() {
    fn round_trips(case: Case) -> bool {
        let text = case.0.to_string();
        let parsed = parse(&text).unwrap();
        // Brackets are the only thing that text could lose, so the shapes of the trees must match too.
        let skeleton = |tree: String| tree.split(|char: char| !char.is_alphabetic()).collect::<String>();
        parsed.to_string() == text
            && skeleton(format!("{:?}", parsed.statements)) == skeleton(format!("{:?}", case.0.statements))
    }
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(1_000).quickcheck(round_trips as fn(_) -> _);
}
