//! A child process that answers questions, within a time limit.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::Undecided;

/// The line that ends each reply.
const END: &str = "end-of-reply";

/// For how many problems of the greatest length a child lives. It then ends itself, so that it
/// cannot outlive a Soundstep that was killed.
const LIFE: u32 = 6;

/// Dropping it kills the child.
pub struct Process {
    child: Child,
    commands: Sender<String>,
    replies: Receiver<String>,
    patience: Duration,
    started: Instant,
    /// When the present problem was begun.
    begun: Instant,
}

impl Process {
    pub fn start(command: &[OsString], patience: Duration) -> Result<Self, Undecided> {
        let (program, arguments) = command.split_first().ok_or(Undecided::Died)?;
        let mut command = Command::new(program);
        let life = patience.saturating_mul(LIFE).as_secs() + 1;
        command.args(arguments).arg(format!("-T:{life}"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let started = Instant::now();
        let child = command.spawn().map_err(|_| Undecided::Died)?;
        let ((commands, to_write), (read, replies)) = (channel::<String>(), channel());
        let mut process = Self { child, commands, replies, patience, started, begun: started };
        let (mut input, output) =
            process.child.stdin.take().zip(process.child.stdout.take()).ok_or(Undecided::Died)?;
        // Each pipe has a thread, so that a child that neither reads nor writes cannot hang the run.
        let writer = move || to_write.iter().try_for_each(|text| input.write_all(text.as_bytes()));
        let reader = move || {
            let mut reply = String::new();
            for line in BufReader::new(output).lines().map_while(Result::ok) {
                if line.trim_matches('"') != END {
                    reply.extend([&line, "\n"]);
                } else if read.send(std::mem::take(&mut reply)).is_err() {
                    return;
                }
            }
        };
        thread::Builder::new().spawn(writer).map_err(|_| Undecided::Died)?;
        thread::Builder::new().spawn(reader).map_err(|_| Undecided::Died)?;
        Ok(process)
    }

    /// The process, with all its patience for a new problem, unless it would end itself before that is spent.
    pub fn renewed(mut self) -> Option<Self> {
        self.begun = Instant::now();
        (self.started.elapsed() < self.patience.saturating_mul(LIFE - 2)).then_some(self)
    }

    /// Sends commands that have no reply.
    pub fn tell(&mut self, commands: String) -> Result<(), Undecided> {
        self.commands.send(commands).map_err(|_| Undecided::Died)
    }

    /// Sends commands, and returns all that the child printed since the last reply.
    pub fn ask(&mut self, commands: String) -> Result<String, Undecided> {
        self.tell(format!("{commands}(echo \"{END}\")\n"))?;
        let left = self.patience.saturating_sub(self.begun.elapsed());
        self.replies.recv_timeout(left).map_err(|error| match error {
            RecvTimeoutError::Timeout => Undecided::TimedOut,
            RecvTimeoutError::Disconnected => Undecided::Died,
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if the child has gone already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
