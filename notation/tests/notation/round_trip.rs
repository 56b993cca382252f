//! Random terms print as text that reads back as the same term, and has no parentheses to spare.

use std::collections::{BTreeMap, BTreeSet};

use soundstep_notation::grammar::{Case, Class, Grammar, SortId, SortKind};
use soundstep_notation::{Definition, Term};

use crate::{Dice, examples, load};

/// Nothing if the term would grow far past `depth`.
fn random(grammar: &Grammar, sort: SortId, depth: i32, dice: &mut Dice) -> Option<Term> {
    let several = |dice: &mut Dice| 0..if depth > 0 { dice.below(4) } else { 0 };
    Some(match &grammar.sort(sort).kind {
        _ if depth < -6 => return None,
        SortKind::Name { case: Case::Upper, .. } => Term::Name(sort, (*dice.pick(&["Ab", "T", "E1"])).into()),
        SortKind::Name { .. } => Term::Name(sort, (*dice.pick(&["ab", "e1", "x'"])).into()),
        SortKind::Address => Term::Address(sort, dice.below(3) as u32),
        SortKind::Int => Term::Number((dice.below(9) as i32 - 4).into()),
        SortKind::Nat => Term::Number(dice.below(4).into()),
        SortKind::Text => Term::Text((*dice.pick(&["", "a \"b\" // \\n\n"])).into()),
        SortKind::Set(member) => {
            let members = several(dice).map(|_| random(grammar, member.sort, depth - 1, dice));
            Term::Set(members.collect::<Option<BTreeSet<_>>>()?.into_iter().collect())
        }
        SortKind::Map { key, value } => {
            let entries = several(dice).map(|_| {
                random(grammar, key.sort, 0, dice).zip(random(grammar, value.sort, depth - 1, dice))
            });
            Term::Map(entries.collect::<Option<BTreeMap<_, _>>>()?.into_iter().collect())
        }
        SortKind::Terms { productions, includes } => {
            let size = |&at: &usize| productions.get(at).map_or(0, |&id| grammar.production(id).slots.len());
            let tries = (0..if depth > 0 { 1 } else { 4 })
                .map(|_| dice.below((productions.len() + includes.len()).max(1)));
            let choice = tries.min_by_key(size)?;
            let Some(&id) = productions.get(choice) else {
                return random(grammar, includes.get(choice - productions.len())?.sort, depth, dice);
            };
            let children = grammar.production(id).slots.iter().map(|slot| match slot.list {
                true => several(dice)
                    .map(|_| random(grammar, slot.class.sort, depth - 1, dice))
                    .collect::<Option<_>>()
                    .map(Term::List),
                false => random(grammar, slot.class.sort, depth - 1, dice),
            });
            Term::Node(id, children.collect::<Option<_>>()?)
        }
    })
}

/// The text without each pair of parentheses in turn.
fn with_a_pair_less(text: &str) -> Vec<String> {
    let mut open = Vec::new();
    let pair = |(at, c)| match c {
        '(' => {
            open.push(at);
            None
        }
        ')' => {
            open.pop().map(|start| format!("{} {} {}", &text[..start], &text[start + 1..at], &text[at + 1..]))
        }
        _ => None,
    };
    text.char_indices().filter_map(pair).collect()
}

/// Gives the number of terms that were tried.
fn check(definition: &Definition, rounds: usize) -> usize {
    let (model, mut dice, mut tried) = (definition.model(&[]).unwrap(), Dice::new(12), 0);
    for sort in model.grammar.sort_ids().flat_map(|it| std::iter::repeat_n(it, rounds)) {
        let Some(term) = random(&model.grammar, sort, 1 + dice.below(4) as i32, &mut dice) else { continue };
        let read = |text: &str| definition.parse_term(Class { sort, subset: None }, text);
        let text = definition.print(&term);
        assert_eq!(read(&text).as_ref(), Ok(&term), "{}: {text}", definition.name());
        assert_eq!(read(&definition.print_wrapped(&term, 24)).as_ref(), Ok(&term), "{text}");
        for shorter in with_a_pair_less(&text).iter().take(8) {
            assert_ne!(read(shorter).as_ref(), Ok(&term), "{text} needs fewer parentheses");
        }
        tried += 1;
    }
    tried
}

#[test]
fn terms_of_the_examples_read_back() {
    for path in examples() {
        assert!(check(&Definition::load(&path).unwrap(), 60) > 100);
    }
}

#[test]
fn terms_of_awkward_grammars_read_back() {
    let grammars = [
        // No levels at all.
        "e ::= x | e e | e + e | fst e | λ x . e | e !",
        // A dangling `else`, and a level that does not associate.
        "e ::= x | if e then e @prefix 1 | if e then e else e @prefix 1 | e < e @none 2 | e ; e @right 0",
        // Symbols that run together, and signs.
        "e ::= x | n | - e @prefix 4 | e - e @left 2 | e -- e @left 2 | e / e @left 3 | / e @prefix 4 | e ( e , e ) @postfix 5",
        // S-expressions.
        "T ::= num | ( -> T T... )\n  e ::= x | n | s | ( e e... ) | ( λ ( x T ) e ) | ( set! x e ) | call/cc | +",
        // Levels that pass through an included sort, and a sign that starts an address.
        "v ::= x | λ x . e @prefix 1 | ⟨ e , ρ ⟩\n  e ::= v | e e @left 2 | [ e;... ] | l | # e @prefix 3\n  ρ : map x to v",
        // A type at the edge of a term, with a symbol that both have.
        "T ::= Int | T * T @left 1 | x\n  e ::= x | e * e @left 2 | e : T @postfix 3 | nil T",
    ];
    for grammar in grammars {
        let definition =
            load(&format!("syntax\n  x : lower name\n  n : int\n  s : string\n  l : address\n  {grammar}\n"));
        assert!(check(&definition, 300) > 1000);
    }
}
