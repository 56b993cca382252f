//! One libFuzzer process, from outside.

use std::fs::{self, File};
use std::io;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::probe::read_latest;
use super::{Crash, GAVE_UP, MARK, env};

/// libFuzzer's exit codes for an input that ran too long, and for a signal to stop.
const TIMED_OUT: i32 = 70;
const INTERRUPTED: i32 = 72;

pub(super) struct Process {
    child: Child,
    files: TempDir,
}

/// How a process ended.
pub(super) enum End {
    /// Its time was up, or it was told to stop.
    Stopped,
    /// It said what was wrong with this input.
    Crashed(Crash, Vec<u8>),
    /// This input ran for too long.
    Hung(Vec<u8>),
    /// This input killed it, for this reason. It could do the same to any process.
    Died(String, Vec<u8>),
    /// It could not work, for this reason.
    Failed(String),
}

impl Process {
    pub fn start(mut command: Command) -> io::Result<Self> {
        let files = tempfile::Builder::new().prefix("soundstep-fuzz-").tempdir()?;
        let mut artifact = std::ffi::OsString::from("-exact_artifact_path=");
        artifact.push(files.path().join("crash"));
        command.arg(artifact).env(env::LATEST, files.path().join("latest"));
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(File::create(files.path().join("log"))?);
        Ok(Self { child: command.spawn()?, files })
    }

    /// Whether it has been given its first input.
    pub fn started(&self) -> bool {
        fs::metadata(self.files.path().join("latest")).is_ok_and(|it| it.len() > 0)
    }

    pub fn running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// Ends it if it still runs. Gives how many inputs it tried, and how it ended.
    pub fn end(mut self) -> io::Result<(u64, End)> {
        let killed = self.running() && self.child.kill().is_ok();
        let status = self.child.wait()?;
        let read = |name| fs::read(self.files.path().join(name));
        let (log, latest) = (read("log")?, read("latest").unwrap_or_default());
        let log = String::from_utf8_lossy(&log);
        let (count, latest) = read_latest(&latest).unwrap_or_default();
        let input = read("crash").unwrap_or_else(|_| latest.to_vec());
        let crash = log.lines().find_map(|line| serde_json::from_str(line.strip_prefix(MARK)?).ok());
        let gave_up = log.lines().find_map(|it| it.strip_prefix(GAVE_UP));
        let complaint = || {
            let line = gave_up.or_else(|| log.lines().find_map(|it| Some(it.split_once("ERROR: ")?.1)));
            line.map_or_else(|| format!("the fuzz target ended with {status}"), str::to_owned)
        };
        let end = match (crash, status.code()) {
            (Some(crash), _) => End::Crashed(crash, input),
            (None, Some(INTERRUPTED)) => End::Stopped,
            (None, Some(0)) if count > 0 => End::Stopped,
            _ if killed => End::Stopped,
            (None, Some(TIMED_OUT)) => End::Hung(input),
            // The exit code cannot say that it gave up, as libFuzzer turns an `exit` during an input into 77.
            (None, Some(_)) if gave_up.is_some() => End::Failed(complaint()),
            (None, _) if count == 0 => End::Failed(complaint()),
            (None, _) => End::Died(complaint(), input),
        };
        Ok((count, end))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Either may fail only because it has ended already.
        let _ = (self.child.kill(), self.child.wait());
    }
}
