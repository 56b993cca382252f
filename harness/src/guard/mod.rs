//! Keeps a panic or a hang in a calculus's code from ending a search.

mod watch;

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Once, OnceLock, mpsc};
use std::time::{Duration, Instant};

use self::watch::Thread;
pub(crate) use self::watch::Watch;
pub use self::watch::still_working;
use crate::limits::STACK_BYTES;

/// By default, a case that runs for longer has hung.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);

/// A panic that was caught.
#[derive(Debug, Clone, Default, PartialEq, Eq, thiserror::Error)]
#[error("panicked at {place}: {message}")]
pub struct Panic {
    /// The file and line.
    pub place: String,
    /// What it said.
    pub message: String,
}

/// Whose code is at `place`, the file and line of a panic.
pub fn culprit(place: &str) -> &'static str {
    const OURS: [&str; 7] =
        ["harness", "calculi", "invariants", "generators", "reports", "engine", "notation"];
    let (place, this) = (place.replace('\\', "/"), file!().replace('\\', "/"));
    // Our crates lie side by side: in a checkout under their folders' names, and in a registry under their own.
    let in_checkout = this.strip_suffix("harness/src/guard/mod.rs").and_then(|root| place.strip_prefix(root));
    let ours = |name: &str| {
        in_checkout.is_some_and(|it| it.starts_with(&format!("{name}/src/")))
            || place.contains(&format!("/soundstep-{name}-"))
    };
    let command = in_checkout.is_some_and(|it| it.starts_with("src/cli/"))
        || place.contains(concat!("/soundstep-", env!("CARGO_PKG_VERSION"), "/src/"));
    if command || OURS.into_iter().any(ours) { "Soundstep" } else { "the calculus's code" }
}

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static CAUGHT: RefCell<Panic> = RefCell::default();
}

/// Calls `work`, and gives any panic as a value without printing it.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let others = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CATCHING.get() {
                return others(info);
            }
            let payload = info.payload();
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let message = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
            CAUGHT.set(Panic {
                place: info.location().map(|it| format!("{}:{}", it.file(), it.line())).unwrap_or_default(),
                message: message.chars().take(2_000).collect(),
            });
        }));
    });
    let outer = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    result.map_err(|_| CAUGHT.take())
}

/// Starts `work` on a thread that nobody waits for, as it may never end.
pub(crate) fn detach(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
}

/// The result of `work`, unless it panics or takes longer than `patience`.
pub(crate) fn within<T: Send + 'static>(
    patience: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    let (pulse, mut watch) = (Arc::new(Pulse::default()), Watch::new());
    let own = pulse.clone();
    detach(move || {
        own.adopt();
        drop(sender.send(catch(work)));
    })
    .ok()?;
    while watch.hung(&pulse, patience).is_none() {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            ended => return ended.ok()?.ok(),
        }
    }
    None
}

/// How a working thread shows that it is alive, and how it is told to stop.
#[derive(Debug, Default)]
#[repr(align(128))] // Each worker writes its own for every case, so no two may share a cache line.
pub struct Pulse {
    beat: AtomicU64,
    cancel: AtomicBool,
    thread: OnceLock<Thread>,
}

impl Pulse {
    /// The beat of a thread that is waiting, and so cannot hang.
    pub(crate) const IDLE: u64 = u64::MAX;

    /// Makes it the pulse of this thread.
    pub(crate) fn adopt(&self) {
        self.thread.get_or_init(Thread::current);
    }

    /// Says which piece of work has just begun.
    pub(crate) fn beat(&self, piece: u64) {
        self.beat.store(piece, Relaxed);
    }

    /// Asks the work to end.
    pub fn cancel(&self) {
        self.cancel.store(true, Relaxed);
    }

    /// Whether the work should end.
    pub fn cancelled(&self) -> bool {
        self.cancel.load(Relaxed)
    }

    /// For [`Plan::cancel`](crate::run::Plan::cancel).
    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.cancel
    }
}

/// Counts the time in which the process runs, and not that in which it is suspended.
#[derive(Debug)]
pub struct Stopwatch {
    looked: Instant,
    elapsed: Duration,
    /// A longer gap between looks means that the process was suspended.
    longest_gap: Duration,
}

impl Stopwatch {
    /// Starts to time a budget of this many seconds. It must be looked at many times a second.
    pub fn start(budget: Option<f64>) -> Self {
        let longest_gap = Duration::from_secs_f64(budget.map_or(5.0, |it| (it / 8.0).clamp(0.25, 5.0)));
        Self { looked: Instant::now(), elapsed: Duration::ZERO, longest_gap }
    }

    /// The time so far.
    pub fn elapsed(&mut self) -> Duration {
        let gap = std::mem::replace(&mut self.looked, Instant::now()).elapsed();
        if gap <= self.longest_gap {
            self.elapsed += gap;
        }
        self.elapsed
    }
}
