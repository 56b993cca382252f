//! Running the binary, and reading what it prints.
#![allow(dead_code)] // Which of these are used depends on the features.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use soundstep::Subject;
use soundstep_harness::outcome::Ground;
use soundstep_harness::rules::RuleSet;
use soundstep_harness::{Rejection, Rules};
use tempfile::TempDir;

/// The built-in calculus of this name.
pub fn subject(name: &str) -> Subject {
    soundstep::calculi().into_iter().find(|it| it.info().name == name).expect("a registered calculus")
}

/// The repaired rules for "", or those with the one erratum or mutant that `switch` names.
pub fn rules(subject: &Subject, switch: &str) -> Rules {
    let (catalogue, set) = (subject.catalogue(), RuleSet::default());
    subject.rules(&match (switch, catalogue.erratum(switch)) {
        ("", _) => set,
        (_, Some(erratum)) => set.with_erratum(erratum),
        _ => set.with_mutant(catalogue.mutant(switch).expect(switch)),
    })
}

/// The premise that rejects a program, or else the message.
pub fn refusal(subject: &Subject, rejection: &Rejection) -> String {
    match rejection.ground() {
        Ground::Premise(premise) => format!("rejected by {}", subject.catalogue().id(premise)),
        _ => rejection.message(subject.catalogue()),
    }
}

/// Bytes that depend on the seed alone.
pub fn bytes(seed: u64, count: u64) -> Vec<u8> {
    let mix = |word: u64| (word ^ (word >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let words = (0..count / 8).map(|word| (seed * (count / 8) + word).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    words.flat_map(|word| mix(mix(word)).to_be_bytes()).collect()
}

/// A path in the repository.
pub fn repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files in a folder, in order.
pub fn files(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    files.sort();
    files
}

/// Runs `soundstep` in a folder that is removed at once. See [`Scratch`] to keep what it writes.
pub fn soundstep(args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Done {
    Scratch::new().run(args)
}

/// Runs `soundstep COMMAND FILE FLAGS...`, with `flags` split at spaces.
pub fn on_file(command: &str, file: impl AsRef<Path>, flags: &str) -> Done {
    let words = [command.as_ref(), file.as_ref().as_os_str()];
    soundstep(words.into_iter().chain(flags.split_whitespace().map(OsStr::new)))
}

/// A temporary folder in which to run `soundstep`.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        self.program(env!("CARGO_BIN_EXE_soundstep"), args)
    }

    /// Any program, to be run in this folder with its output captured.
    pub fn program(
        &self,
        path: impl AsRef<OsStr>,
        args: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Command {
        let mut command = Command::new(path);
        command.args(args).current_dir(self.0.path()).stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Done {
        self.command(args).output().unwrap().into()
    }

    /// Runs the command `line`, split at spaces.
    pub fn sh(&self, line: &str) -> Done {
        self.run(line.split_whitespace())
    }

    /// The same, with this standard input.
    pub fn piped(&self, line: &str, input: impl AsRef<[u8]>) -> Done {
        let mut child = self.command(line.split_whitespace()).stdin(Stdio::piped()).spawn().unwrap();
        // The command may well end without reading it all.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }
}

/// A command that has ended.
#[derive(Debug, Clone, PartialEq)]
pub struct Done {
    /// Its exit code, or -1 if a signal ended it.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Done {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Done {
    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{:.3000}\nstderr:\n{:.3000}", self.stdout, self.stderr);
        self
    }

    /// Asserts that one of the two streams has `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let found = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(found, "no `{text}` in stdout:\n{:.3000}\nstderr:\n{:.3000}", self.stdout, self.stderr);
        self
    }

    /// Each line of standard output, as JSON.
    #[track_caller]
    pub fn objects(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{self:?}")))
            .collect()
    }

    /// The one line of standard output, as JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        let [object] = <[Value; 1]>::try_from(self.objects()).unwrap_or_else(|_| panic!("{self:?}"));
        object
    }
}

/// Asserts that what `command` says of each source has its text.
#[track_caller]
pub fn expect_messages(command: &str, file: &str, cases: impl IntoIterator<Item = (String, &'static str)>) {
    let (scratch, mut wrong) = (Scratch::new(), Vec::new());
    for (source, expected) in cases {
        scratch.write(file, &source);
        let done = scratch.sh(&format!("{command} {file} --format json"));
        if done.code < 3 || !done.json().to_string().contains(expected) {
            wrong.push(format!("wanted {expected}\n   got {}", done.stdout));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.concat());
}
