//! Questions with known answers.
//!
//! Each definition in `tests/cases` ends in lines `//? FORMULA ==> RESULT`. The result is `holds`, `fails` or
//! `undecided`, or two of them joined by `or`, or else every answer, as in `x = p, y = q | x = q, y = p`.

use soundstep_engine::defined::{Question, Reply};
use soundstep_engine::solve::Truth;
use soundstep_harness::limits::with_stack;
use soundstep_notation::Definition;

use crate::shuffle::shuffled;
use crate::{Loaded, assert_none, definitions};

fn questions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|it| it.strip_prefix("//? ")).map(|it| it.rsplit_once(" ==> ").unwrap())
}

/// The verdicts that a result allows, unless it is a list of answers.
fn verdicts(result: &str) -> Option<Vec<Truth>> {
    let verdict = |word| match word {
        "holds" => Some(Truth::Holds),
        "fails" => Some(Truth::Fails),
        "undecided" => Some(Truth::Undecided),
        _ => None,
    };
    result.split(" or ").map(verdict).collect()
}

fn ask(loaded: &Loaded, formula: &str, most: usize) -> Reply {
    let question = Question { formula, program: None, most, derivation: false };
    loaded.defined.query(&question, &loaded.rules).unwrap_or_else(|error| panic!("{formula}: {error:?}"))
}

fn answers(reply: &Reply) -> Vec<String> {
    let show = |answer: &Vec<(String, String)>| {
        let mut values: Vec<_> = answer.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        values.sort();
        values.join(", ")
    };
    reply.answers.iter().map(show).collect()
}

/// How the reply differs from the result.
fn mismatch(loaded: &Loaded, formula: &str, result: &str) -> Option<String> {
    if let Some(allowed) = verdicts(result) {
        let truth = ask(loaded, formula, 1).truth();
        return (!allowed.contains(&truth)).then(|| format!("{formula}: {truth:?}, and not {result}"));
    }
    let mut wanted: Vec<_> = result.split(" | ").collect();
    let mut given = answers(&ask(loaded, formula, wanted.len() + 1));
    wanted.sort_unstable();
    given.sort_unstable();
    (given != wanted).then(|| format!("{formula}: {given:?}, and not {result}"))
}

#[test]
fn each_question_has_its_answer() {
    with_stack(|| {
        let mut wrong = Vec::new();
        for (path, text) in definitions("tests/cases") {
            let loaded = Loaded::from_text(&text);
            assert!(questions(&text).count() >= 10, "{}", path.display());
            wrong.extend(questions(&text).filter_map(|(formula, result)| mismatch(&loaded, formula, result)));
        }
        assert_none(&wrong);
    })
    .unwrap();
}

#[test]
fn the_order_of_rules_and_premises_turns_no_answer() {
    with_stack(|| {
        let (mut wrong, mut decided) = (Vec::new(), 0);
        for (_, text) in definitions("tests/cases") {
            for seed in 0..2 {
                let loaded = Loaded::from_text(&shuffled(&text, seed));
                for (formula, result) in questions(&text).filter(|it| !it.1.contains("undecided")) {
                    let truth = ask(&loaded, formula, 1).truth();
                    decided += usize::from(truth != Truth::Undecided);
                    if truth == if result == "fails" { Truth::Holds } else { Truth::Fails } {
                        wrong.push(format!("seed {seed}: {formula}: {truth:?}"));
                    }
                }
            }
        }
        assert_none(&wrong);
        assert!(decided > 600, "{decided}");
    })
    .unwrap();
}

/// What the examples of the manual's page on definitions mean, by the name of the file that they make up.
const MANUAL: &[(&str, &str, &str)] = &[
    ("sums", "{} ⊢ (λx:Int. x + 1) 2 : T", "T = Int"),
    ("sums", "{} ⊢ 1 2 : T", "fails"),
    ("sums", "(λx:Int. x + 1) 2 --> e", "e = 2 + 1"),
    ("sums", "form = (set! a (call/cc 1 2))", "holds"),
    ("sums", "{} ⊢ ⟨1, ⟨⟩⟩ : T", "T = ⟨Int, ⟨⟩⟩"),
    ("sums", "{} ⊢ ⟨1, ⟨⟩⟩.2 : T", "T = ⟨⟩"),
    ("sums", "{} ⊢ ⟨1, ⟨⟩⟩.3 : T", "fails"),
    ("sums", "⟨5, 6⟩.1 --> e", "e = 5"),
    ("sums", "∅, a : Int, a : ⟨⟩ ⊢ a has T", "T = ⟨⟩"),
    ("sums", "n = order((Int -> Int) -> Int)", "n = 2"),
    ("constants", "D = const a = 1; const b = 2; and b --> e", "D = const a = 1; const b = 2;, e = 2"),
    ("lazy", "(λx:Int. 0) (1 + 1) --> e", "e = 0"),
];

#[test]
fn the_manuals_examples_mean_what_it_says() {
    let page = include_str!("../../../docs/definitions.md").replace("\r\n", "\n");
    let (folder, mut text) = (tempfile::tempdir().unwrap(), String::new());
    let path = |name: &str| folder.path().join(format!("{name}.calculus"));
    // A block that starts with `calculus` is a whole file, and any other goes on with the file before it.
    for block in page.split("```calculus\n").skip(1).map(|it| it.split_once("```").unwrap().0) {
        text = if block.starts_with("calculus ") { block.to_owned() } else { format!("{text}\n{block}") };
        std::fs::write(path(text.split_whitespace().nth(1).unwrap()), &text).unwrap();
    }
    let check = |&(name, formula, result): &(&str, &str, &str)| {
        mismatch(&Loaded::new(Definition::load(&path(name)).unwrap()), formula, result)
    };
    assert_none(&MANUAL.iter().filter_map(check).collect::<Vec<_>>());
}
