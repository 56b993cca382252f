//! Tests of the reader, the parser and the printer.

mod damage;
mod examples;
mod files;
mod manual;
mod marks;
mod mistakes;
mod programs;
mod round_trip;
mod rules;

use std::path::{Path, PathBuf};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use soundstep_notation::Definition;
use soundstep_notation::grammar::Class;

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn examples() -> Vec<PathBuf> {
    let paths =
        std::fs::read_dir(repository().join("examples/definitions")).unwrap().map(|it| it.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|it| it.extension().is_some_and(|it| it == "calculus")).collect();
    paths.sort();
    assert!(paths.len() >= 8);
    paths
}

fn example(name: &str) -> Definition {
    Definition::load(&repository().join(format!("examples/definitions/{name}.calculus"))).unwrap()
}

fn load(text: &str) -> Definition {
    Definition::from_text("test.calculus", text).unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

fn class(definition: &Definition, root: &str) -> Class {
    definition.model(&[]).unwrap().grammar.metavariable(root).unwrap().1
}

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn below(&mut self, count: usize) -> usize {
        self.0.next_u64() as usize % count
    }

    fn pick<'a, T>(&mut self, all: &'a [T]) -> &'a T {
        &all[self.below(all.len())]
    }
}
