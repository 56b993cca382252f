//! The bugs of the PLT Redex benchmark, found from the rules alone.

use crate::support::{Scratch, repo};

/// A hunt of seconds never finds the first, and seldom the second.
const RESIST: [&str; 2] = ["let-poly-2", "rvm-5"];

/// The bugs that take several broods, each with a seed whose first brood finds it. A change to the
/// generator or the engine may call for new ones: try `hunt --strategy breed --cases 1` on seeds from 1.
const BRED: [(&str, u64); 2] = [("rvm-4", 1), ("rvm-15", 4)];

fn finds_each_bug(model: &str, numbers: impl IntoIterator<Item = u32>) {
    let file = repo(&format!("examples/redex-benchmark/{model}.calculus"));
    for number in numbers {
        let bug = format!("{model}-{number}");
        let how = match (BRED.iter().find(|it| it.0 == bug), model) {
            _ if RESIST.contains(&&*bug) => continue,
            (Some((_, seed)), _) => format!("--seed {seed} --strategy breed --cases 30"),
            (_, "stlc-sub") if number <= 5 => "--seed 1 --cases 20000 --claim substitution".to_owned(),
            (_, "stlc-sub") => "--seed 1 --cases 20000 --claim soundness".to_owned(),
            _ => "--seed 1 --cases 20000".to_owned(),
        };
        let flags = format!("--mutant {bug} {how} -j 1 --stop-at-first --format json");
        let words = ["hunt", file.to_str().unwrap()].into_iter().chain(flags.split(' '));
        let found = Scratch::new().run(words).exits(1).json();
        // A finding is blamed on the mutant only if it goes without it.
        assert_eq!(found["findings"][0]["mutant"], *bug, "{found}");
    }
}

#[test]
fn the_bugs_of_the_simple_calculi_are_found() {
    ["stlc", "poly-stlc", "stlc-sub"].into_iter().for_each(|it| finds_each_bug(it, 1..=9));
}

#[test]
fn the_bugs_of_the_inference_algorithm_are_found() {
    finds_each_bug("let-poly", 1..=7);
}

#[test]
fn the_bugs_of_the_list_machine_the_trees_and_the_continuations_are_found() {
    ["list-machine", "rbtrees", "delim-cont"].into_iter().for_each(|it| finds_each_bug(it, 1..=3));
}

#[test]
fn the_bugs_of_the_bytecode_verifier_are_found() {
    finds_each_bug("rvm", [2, 3, 4, 5, 6, 14, 15]);
}
