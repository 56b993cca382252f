//! Definition files, through the command line.

mod commands;
mod examples;
mod findings;
mod queries;
mod redex;
mod searches;
mod stories;
mod strategies;
mod typeset;

use crate::support::{Done, Scratch, repo};

/// In `refs`, the edit by which an argument may have any type.
const ANY_ARGUMENT: [&str; 2] = ["e2 : T1  @argument", "e2 : T3  @argument"];

fn example(name: &str) -> String {
    std::fs::read_to_string(repo(&format!("examples/definitions/{name}.calculus")))
        .unwrap()
        .replace("\r\n", "\n")
}

#[track_caller]
fn edited(text: &str, [old, new]: [&str; 2]) -> String {
    assert_eq!(text.matches(old).count(), 1, "{old}");
    text.replace(old, new)
}

/// A folder with these examples in it.
fn desk(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    names.iter().for_each(|name| _ = scratch.write(&format!("{name}.calculus"), example(name)));
    scratch
}

impl Scratch {
    /// Runs the command `line` in a subfolder.
    fn within(&self, folder: &str, line: &str) -> Done {
        std::fs::create_dir_all(self.path(folder)).unwrap();
        self.command(line.split_whitespace()).current_dir(self.path(folder)).output().unwrap().into()
    }

    /// Runs a command that Soundstep printed, as a shell reads it.
    #[cfg(unix)]
    fn paste(&self, line: &str) -> Done {
        let line = format!("\"$0\" {}", line.strip_prefix("soundstep ").unwrap());
        self.program("sh", ["-c", &line, env!("CARGO_BIN_EXE_soundstep")]).output().unwrap().into()
    }
}
