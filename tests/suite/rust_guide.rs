//! Follows docs/rust.md as a reader would: in a crate of its own, outside the workspace.

use std::path::Path;
use std::process::Command;

use crate::support::{Done, Scratch, files, repo};

fn read(path: &str) -> String {
    std::fs::read_to_string(repo(path)).unwrap().replace("\r\n", "\n")
}

/// The guide's code blocks in this language.
fn blocks(language: &str) -> Vec<String> {
    let (guide, fence) = (read("docs/rust.md"), format!("```{language}\n"));
    guide.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

#[test]
fn the_guide_is_the_example_which_fits_in_400_lines() {
    let example = read("examples/stlc/main.rs");
    assert_eq!(blocks("rust").join("\n"), example);
    assert!(example.lines().count() <= 400);
}

#[test]
fn the_guide_quotes_the_second_example_as_it_is() {
    let (example, quotes) = (read("examples/cells/main.rs"), blocks("rust cells"));
    assert!(quotes.len() >= 4);
    quotes.iter().for_each(|it| assert!(example.contains(it), "{it}"));
}

/// `cargo run -- ARGUMENTS` in the crate. This build's folder and profile save compiling the dependencies again.
fn cargo_run(scratch: &Scratch, arguments: &str) -> Done {
    let built = Path::new(env!("CARGO_BIN_EXE_soundstep")).parent().unwrap();
    let profile = built.file_name().unwrap().to_str().unwrap().replace("debug", "dev");
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["run", "--quiet", "--offline", "--profile", &profile, "--target-dir"])
        .arg(built.parent().unwrap());
    cargo.arg("--").args(arguments.split(' ')).current_dir(scratch.path("")).output().unwrap().into()
}

#[test]
fn a_crate_outside_the_workspace_kills_the_nine_bugs_and_finds_a_planted_mistake() {
    let (scratch, source) = (Scratch::new(), blocks("rust").join("\n"));
    let manifest =
        blocks("toml")[0].replace("\"../soundstep\"", &format!("{:?}", env!("CARGO_MANIFEST_DIR")));
    let ours = read("Cargo.toml");
    let profiles = &ours[ours.find("[profile.").unwrap()..];
    scratch.write("Cargo.toml", format!("{manifest}\n[workspace]\n\n{profiles}"));
    scratch.write("Cargo.lock", read("Cargo.lock"));

    let diff = &blocks("diff")[0];
    let [old, new] = ['-', '+'].map(|sign| diff.lines().find_map(|line| line.strip_prefix(sign)).unwrap());
    scratch.write("src/main.rs", source.replace(old, new));
    let console = blocks("console").concat();
    let hunt =
        console.lines().find(|line| line.ends_with("--out found")).unwrap().split(" -- ").last().unwrap();
    cargo_run(&scratch, hunt).exits(1).says("preservation");
    let finding = scratch.read(&files(scratch.path("found/findings"))[0]);
    let (header, term) = finding.split_once('\n').unwrap();
    assert!(header.contains("property=preservation rule=Beta"), "{finding}");
    assert!(term.matches('λ').count() == 2 && term.len() < 100, "{finding}");
    cargo_run(&scratch, "replay found/findings").exits(0);

    scratch.write("src/main.rs", &source);
    let rows =
        cargo_run(&scratch, "mutants stlc --seed 1 --cases-each 20000 --format json").exits(0).objects();
    let killed: Vec<_> =
        rows.iter().filter(|row| row["killed"] == true).map(|row| row["mutant"].clone()).collect();
    assert_eq!(killed, (1..=9).map(|bug| format!("bug-{bug}")).collect::<Vec<_>>());
    cargo_run(&scratch, "replay found/findings").exits(1);
}
