//! Follows docs/tutorial.md as a reader would, and runs the README's example.
//!
//! A `calculus` block starts a file, or adds to the last one or to the one that its fence names. A `diff` edits the
//! last one. In a `console` block each command must exit as its comment says, or with 0, and print each line shown,
//! in which `...` stands for any text.

use std::path::Path;

use crate::support::{Done, Scratch, repo};

fn read(path: &str) -> String {
    std::fs::read_to_string(repo(path)).unwrap()
}

/// Each code block: what follows its opening fence, and its text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap())
}

fn shows(line: &str, pattern: &str) -> bool {
    let mut pieces = pattern.split("...").map(str::trim);
    pieces.try_fold(line, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
}

/// Runs the commands of a console block, and returns how many there were.
fn console(scratch: &Scratch, block: &str) -> usize {
    let folder = Path::new(env!("CARGO_BIN_EXE_soundstep")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let commands: Vec<_> = block.strip_prefix("$ ").unwrap().split("\n$ ").collect();
    for mut lines in commands.iter().map(|it| it.lines()) {
        let command = lines.next().unwrap();
        let code = command.split_once("# exits ").map_or(0, |it| it.1.parse().unwrap());
        let done = Done::from(scratch.program("sh", ["-c", command]).env("PATH", &path).output().unwrap());
        let printed = format!("{}{}", done.stdout, done.stderr);
        assert_eq!(done.code, code, "{command}\n{printed}");
        for wanted in lines.filter(|it| !it.is_empty()) {
            assert!(printed.lines().any(|it| shows(it, wanted)), "{command}: no `{wanted}` in\n{printed}");
        }
    }
    commands.len()
}

#[test]
fn every_step_of_the_tutorial_does_what_it_says() {
    let (page, scratch) = (read("docs/tutorial.md"), Scratch::new());
    let (mut file, mut commands) = (String::new(), 0);
    for (fence, block) in blocks(&page) {
        match fence.split_once(' ').unwrap_or((fence, "")) {
            ("calculus", _) if block.starts_with("calculus ") => {
                file = format!("{}.calculus", block.split(' ').nth(1).unwrap());
                scratch.write(&file, block);
            }
            ("calculus", name) => {
                let file = if name.is_empty() { file.clone() } else { format!("{name}.calculus") };
                scratch.write(&file, format!("{}\n{block}", scratch.read(&file)));
            }
            ("diff", _) => {
                for name in ["lam.calculus", "ml.calculus"] {
                    assert_eq!(scratch.read(name), read(&format!("examples/tutorial/{name}")));
                }
                let without = |sign| -> String {
                    block
                        .split_inclusive('\n')
                        .filter(|it| !it.starts_with(sign))
                        .map(|it| &it[1..])
                        .collect()
                };
                scratch.write(&file, scratch.read(&file).replace(&without('+'), &without('-')));
            }
            ("text", _) => {
                scratch.write("shown.ml", block);
                scratch.sh("run shown.ml").exits(1).says("preservation");
            }
            ("console", _) => commands += console(&scratch, block),
            other => panic!("a block of {other:?}"),
        }
    }
    assert!(commands > 20);
    assert!(["ml.tex", "ml.html"].iter().all(|it| scratch.read(it).contains("LetMono")));
    assert!(scratch.read("found/report.html").contains("preservation"));
}

#[test]
fn the_readme_shows_real_rules_and_a_real_counterexample() {
    let (page, scratch) = (read("README.md"), Scratch::new());
    for name in ["examples/tutorial/lam.calculus", "examples/tutorial/ml.calculus"] {
        scratch.write(name, read(name));
    }
    let block = |fence| blocks(&page).find(|it| it.0 == fence).unwrap().1;
    let source = scratch.read("examples/tutorial/ml.calculus");
    block("calculus").split("\n\n").for_each(|rule| assert!(source.contains(rule), "{rule}"));
    // What a hunt finds depends on the release, so the command and the program shown are run apart.
    let shown = block("console");
    let hunt = shown.lines().next().unwrap().strip_prefix("$ soundstep ").unwrap();
    scratch.sh(&format!("{hunt} --seed 1 --cases 20000")).exits(1).says("Counterexample to preservation");
    scratch.write("examples/tutorial/shown.ml", shown.lines().find(|it| it.starts_with("    let")).unwrap());
    scratch.sh("run examples/tutorial/shown.ml").exits(1).says("preservation at E-Ref");
}
