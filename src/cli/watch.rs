//! Running a command in a second process, so that unbounded recursion in a calculus's code cannot end it.
//!
//! The built-in calculi bound their depth, and need none of this. See [`trail`] for how the case is found.

use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use soundstep_harness::trail::{self, Watcher};

use super::{Context, Error, flags};

/// In a watched process: the seed to use if no flag gives one, which is the same after a restart.
const WATCHED: &str = "SOUNDSTEP_WATCHED";
/// In a restarted one: the folder of its trail.
const TRAIL: &str = "SOUNDSTEP_TRAIL";
const TICK: Duration = Duration::from_millis(5);

/// The seed that the watcher chose, if this process is watched.
pub fn seed() -> Option<u64> {
    std::env::var(WATCHED).ok()?.parse().ok()
}

/// In a watched process: takes each byte from the watcher as a signal, and ends when the watcher does.
pub fn obey(context: &Context) -> Result<(), Error> {
    let interrupt = context.interrupt().clone();
    std::thread::spawn(move || {
        io::stdin().lock().bytes().map_while(Result::ok).for_each(|_| interrupt.store(true, Relaxed));
        std::process::exit(2)
    });
    Ok(std::env::var_os(TRAIL).map_or(Ok(()), |folder| trail::follow(folder.as_ref()))?)
}

fn aborted(status: ExitStatus) -> bool {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGABRT, SIGBUS, SIGSEGV};
        matches!(std::os::unix::process::ExitStatusExt::signal(&status), Some(SIGABRT | SIGBUS | SIGSEGV))
    }
    // Windows gives a status of its own, which has the top bit set.
    #[cfg(not(unix))]
    status.code().is_some_and(|code| code < 0)
}

fn wait(context: &Context, command: &mut Command) -> io::Result<ExitStatus> {
    let (mut child, mut told) = (command.spawn()?, false);
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if let Some(stdin) = child.stdin.as_mut().filter(|_| !told && context.interrupted()) {
            told = stdin.write_all(b"!").is_ok();
        }
        std::thread::sleep(TICK);
    }
}

/// Runs this process's own command line in another, again after each overflow, and gives its exit code.
/// It gives `None` if no such process can be started.
pub fn watch(context: &Context) -> Option<Result<u8, Error>> {
    let mut command = Command::new(std::env::current_exe().ok()?);
    let mut arguments = std::env::args_os();
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, arguments.next()?);
    #[cfg(not(unix))]
    arguments.next();
    command.args(arguments).env(WATCHED, flags::fresh_seed().to_string()).stdin(Stdio::piped());
    context.interrupt();
    let first = wait(context, &mut command).ok()?;
    Some(restart(context, &mut command, first))
}

fn restart(context: &Context, command: &mut Command, mut status: ExitStatus) -> Result<u8, Error> {
    if aborted(status) {
        note!("note: the calculus's code aborted the process; going on with one thread, to name the case");
        let watcher = Watcher::new()?;
        command.env(TRAIL, watcher.folder());
        loop {
            status = wait(context, command)?;
            if !aborted(status) || !watcher.condemn()? {
                break;
            }
        }
    }
    let code = status.code().and_then(|code| u8::try_from(code).ok());
    code.ok_or_else(|| {
        Error::new(format!("the run ended outside any case, with {status}; its last checkpoint is saved"))
    })
}
