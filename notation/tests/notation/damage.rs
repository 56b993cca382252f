//! A damaged definition or program gets an answer, and never a panic.

use soundstep_notation::grammar::Class;
use soundstep_notation::{Definition, LoadError};

use crate::{Dice, examples};

const SCRAPS: [&str; 40] = [
    "...",
    "..",
    " ... ",
    "|",
    "::=",
    ":",
    "@",
    "@left 1",
    "@binds x in e",
    "\"",
    "\\",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    "\n",
    "\n\n",
    "\n  ",
    "\t",
    "   ",
    "//",
    "□",
    "↦",
    "λ",
    "---- R",
    "not ",
    " for i ∈ 1..n",
    " for all x",
    "_i",
    "$(",
    "#0",
    "-1",
    "\nmutant m \"w\"\n  ",
    "\nsyntax\n  ",
    "\nwithout ",
    "\u{301}",
    "∈",
];

fn damaged(text: &str, dice: &mut Dice) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..=dice.below(3) {
        let (start, from) = (dice.below(chars.len() + 1), dice.below(chars.len() + 1));
        let end = chars.len().min(start + *dice.pick(&[0, 1, 2, 10]));
        let new: Vec<char> = match dice.below(3) {
            0 => Vec::new(),
            1 => dice.pick(&SCRAPS).chars().collect(),
            _ => chars[from..].iter().take(dice.below(40)).copied().collect(),
        };
        chars.splice(start..end, new);
    }
    chars.into_iter().collect()
}

#[test]
fn every_mistake_points_into_the_text() {
    let (mut dice, mut loaded, mut refused) = (Dice::new(7), 0, 0);
    let texts: Vec<String> = examples().iter().map(|it| std::fs::read_to_string(it).unwrap()).collect();
    for _ in 0..1500 {
        let text = damaged(&texts[dice.below(texts.len())], &mut dice);
        match Definition::from_text("damaged.calculus", &text) {
            Ok(_) => loaded += 1,
            Err(LoadError::Mistakes { files, mistakes }) => {
                assert!(!mistakes.is_empty());
                assert!(
                    mistakes.iter().all(|it| files[0].text.get(it.place.start..it.place.end).is_some()),
                    "{text}"
                );
                refused += 1;
            }
            Err(other) => panic!("{other}"),
        }
    }
    assert!(loaded > 50 && refused > 500, "{loaded} loaded, {refused} refused");
}

#[test]
fn every_syntax_error_points_into_the_text() {
    let (definition, mut dice) = (crate::example("subtyping"), Dice::new(8));
    let (model, sort) = (definition.model(&[]).unwrap(), crate::class(&definition, "c").sort);
    for round in 0..2000 {
        let text = damaged(
            "{#0 ↦ 1} ; (λf:{a:Int, b:Int} -> Top. f {a = -1, b = !#0}) (λr:{a:Int}. r.a)",
            &mut dice,
        );
        let error = match round % 10 {
            0 => definition.parse_query(&model, &format!("{text} --> c")).err(),
            _ => definition.parse_term(Class { sort, subset: None }, &text).err(),
        };
        let text = if round % 10 == 0 { text + " --> c" } else { text };
        assert!(error.is_none_or(|it| text.get(it.start..it.end).is_some()), "{text}");
    }
}
