//! Writes a definition again, with its rules and premises in another order.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use soundstep_notation::Definition;
use soundstep_notation::model::{Judgment, Model, Place};

/// Swaps the texts at the places of each group among themselves.
fn permuted(text: &str, dice: &mut Xoshiro256PlusPlus, groups: impl Fn(&Model) -> Vec<Vec<Place>>) -> String {
    let definition =
        Definition::from_text("test.calculus", text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let mut moves = Vec::new();
    for mut places in groups(&definition.model(&[]).unwrap()) {
        // Shorthand may give several premises one place.
        places.sort_by_key(|it| it.start);
        places.dedup_by(|next, last| next.start < last.end);
        let mut others = places.clone();
        others.sort_by_cached_key(|_| dice.next_u64());
        moves.extend(places.into_iter().zip(others));
    }
    moves.sort_by_key(|it| it.0.start);
    let mut result = text.to_owned();
    for (to, from) in moves.into_iter().rev() {
        result.replace_range(to.start..to.end, definition.text(from));
    }
    result
}

fn written(model: &Model) -> impl Iterator<Item = &Judgment> {
    model.judgments.iter().filter(|it| !it.hidden)
}

pub fn shuffled(text: &str, seed: u64) -> String {
    let dice = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let text = permuted(text, dice, |model| {
        let rules = written(model).flat_map(|it| &it.rules).map(|it| &it.premises);
        let claims = model.claims.iter().flat_map(|it| [&it.premises, &it.conclusions]);
        rules.chain(claims).map(|all| all.iter().map(|it| it.place).collect()).collect()
    });
    permuted(&text, dice, |model| {
        written(model).map(|it| it.rules.iter().map(|it| it.place).collect()).collect()
    })
}

#[test]
fn a_shuffle_moves_rules_and_premises_and_loses_none() {
    let text = "syntax\n  n : int\njudgment n ok\n  n > 1   n > 2\n  --- A\n  n ok\n\n  --- B\n  0 ok\n";
    let mut all: Vec<_> = (0..40).map(|seed| shuffled(text, seed)).collect();
    all.sort();
    all.dedup();
    assert_eq!(all.len(), 4);
    assert!(all.iter().all(|it| it.len() == text.len()));
}
