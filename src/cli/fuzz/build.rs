//! Finding the fuzz targets of a checkout, and building them with `cargo fuzz`.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use soundstep_harness::fuzz::Target;

use crate::cli::Error;

/// A `cargo fuzz` project with Soundstep's targets, on a machine that can build it.
pub struct Project {
    folder: PathBuf,
    host: String,
}

/// What the command prints, if it succeeds.
fn answer(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

fn has_targets(folder: &Path) -> bool {
    let source = |target: &Target| folder.join("fuzz_targets").join(target.name()).with_extension("rs");
    folder.join("Cargo.toml").is_file() && Target::ALL.iter().all(|target| source(target).is_file())
}

impl Project {
    /// The project at `given`, or else `fuzz/` above the working directory or this binary.
    pub fn find(given: Option<&Path>) -> Result<Self, Error> {
        let starts = [std::env::current_dir(), std::env::current_exe()];
        let above = starts.iter().flatten().flat_map(|it| it.ancestors()).map(|it| it.join("fuzz"));
        let folder = match given {
            Some(given) => Some(std::path::absolute(given)?).filter(|it| has_targets(it)).ok_or_else(|| {
                format!("{} lacks the fuzz targets; --fuzz-dir is the `fuzz` folder of a checkout", given.display())
            }),
            None => above.into_iter().find(|it| has_targets(it)).ok_or_else(|| {
                "the fuzz targets are built from source: run this in a checkout of Soundstep, or give its `fuzz` \
                folder as --fuzz-dir"
                    .to_owned()
            }),
        };
        let version = answer("rustc", &["-vV"]).unwrap_or_default();
        let host = version.lines().find_map(|line| line.strip_prefix("host: "));
        let compiler =
            std::env::var_os("CXX").is_some() || cfg!(windows) || answer("c++", &["--version"]).is_some();
        let needs = [
            (host.is_some(), "install stable Rust, from https://rustup.rs"),
            (answer("cargo", &["fuzz", "--version"]).is_some(), "run `cargo install cargo-fuzz --locked`"),
            (compiler, "install a C++ compiler, as with `apt-get install g++`"),
        ];
        let tools: Vec<_> = needs.iter().filter(|(met, _)| !met).map(|(_, advice)| *advice).collect();
        let tools =
            (!tools.is_empty()).then(|| format!("libFuzzer cannot be built here: {}", tools.join(", and ")));
        match (folder, tools) {
            (Ok(folder), None) => Ok(Self { folder, host: host.unwrap_or_default().to_owned() }),
            (folder, tools) => {
                Err(Error::new(folder.err().into_iter().chain(tools).collect::<Vec<_>>().join("; ")))
            }
        }
    }

    /// Where libFuzzer keeps its inputs, unless a flag says otherwise.
    pub fn corpus(&self) -> PathBuf {
        self.folder.join("corpus")
    }

    /// The checkout's folders of programs in this calculus.
    pub fn examples(&self, calculus: &str) -> Vec<PathBuf> {
        ["examples", "corpus", "tests/witnesses"]
            .map(|it| self.folder.join("..").join(it).join(calculus))
            .into()
    }

    /// Builds the targets, and gives each with its binary; or `None` once `give_up` says to.
    pub fn build(&self, give_up: impl Fn() -> bool) -> Result<Option<Vec<(Target, PathBuf)>>, Error> {
        note!("Building the fuzz targets. The first time, this takes a few minutes.");
        let (built, mut command) = (self.folder.join("target"), Command::new("cargo"));
        command.args(["fuzz", "build", "--sanitizer=none", "--codegen-units=16", "--target", &self.host]);
        command.arg("--fuzz-dir").arg(&self.folder).arg("--target-dir").arg(&built);
        command.current_dir(self.folder.join("..")).env("CARGO_TERM_QUIET", "true");
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.stdin(Stdio::null()).stdout(io::stderr()).spawn()?;
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            }
            if give_up() {
                return Ok(stop(child).map(|()| None)?);
            }
            std::thread::sleep(Duration::from_millis(20));
        };
        if !status.success() {
            return Err(Error::new("`cargo fuzz build` failed, with the message above"));
        }
        let binaries = built.join(&self.host).join("release");
        let binary = |it: Target| binaries.join(it.name()).with_extension(std::env::consts::EXE_EXTENSION);
        Ok(Some(Target::ALL.iter().map(|&it| (it, binary(it))).collect()))
    }
}

/// Ends the build, with the compilers that it started: they are in its process group.
fn stop(mut build: Child) -> io::Result<()> {
    if cfg!(unix) {
        answer("sh", &["-c", r#"kill -TERM "-$0""#, &build.id().to_string()]);
    }
    build.kill()?;
    build.wait().map(drop)
}
