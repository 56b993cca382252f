//! Names for LaTeX macros, which may hold only letters.

use std::collections::BTreeSet;

use soundstep_notation::marks::Mark;

use super::symbols::{command, lowered, pretty};

const DIGITS: [&str; 10] = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

const SIGNS: &str = "+plus -minus *star /slash =equals <less >greater :colon ;semicolon ,comma .dot !bang ?query |bar &and \
                     @at #hash %percent $dollar ^hat (paren [bracket {brace";

/// The text in letters alone, with a capital at the start of each word.
fn camel(text: &str) -> String {
    let (mut name, mut starts) = (String::new(), true);
    for c in text.chars().map(|c| lowered(c).unwrap_or(c)) {
        let spelt = c.to_digit(10).map(|it| DIGITS[it as usize]).or_else(|| command(c));
        match spelt {
            Some(word) => name += &camel(word),
            None if c.is_ascii_alphabetic() => name.push(if starts { c.to_ascii_uppercase() } else { c }),
            None => {}
        }
        starts = !c.is_ascii_alphabetic();
    }
    name
}

/// What a form is called: its first word, or else its first two symbols.
pub(super) fn describe(template: &[Mark]) -> String {
    let symbol = |mark: &Mark| {
        let Mark::Symbol(text) = mark else { return None };
        let sign = |c: char| {
            SIGNS.split(' ').find_map(|entry| entry.strip_prefix(c)).map_or(c.to_string(), str::to_owned)
        };
        Some(pretty(text).0.chars().map(|c| camel(&sign(c))).collect::<String>()).filter(|it| !it.is_empty())
    };
    let word =
        template.iter().find_map(|it| if let Mark::Keyword(word) = it { Some(word.clone()) } else { None });
    let symbols = || template.iter().filter_map(symbol).take(2).collect::<String>();
    Some(word.unwrap_or_else(symbols)).filter(|it| !it.is_empty()).unwrap_or_else(|| "join".to_owned())
}

/// Hands out names that start with the calculus's, and never the same one twice.
pub(super) struct Names {
    prefix: String,
    taken: BTreeSet<String>,
}

impl Names {
    pub fn new(calculus: &str) -> Self {
        // No package's command starts with a lower-case `my`, whatever the calculus is called.
        Self { prefix: format!("\\my{}", camel(calculus)), taken: BTreeSet::new() }
    }

    /// A name made of these words. If it is taken, a number is spelt out after it.
    pub fn fresh(&mut self, words: &[&str]) -> String {
        let stem = self.prefix.clone() + &words.iter().map(|it| camel(it)).collect::<String>();
        let (mut name, mut number) = (stem.clone(), 1);
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = stem.clone() + &camel(&number.to_string());
        }
        name
    }
}
