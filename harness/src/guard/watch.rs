//! Tells a thread that has hung from one that is slow because the machine is busy.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Pulse;

thread_local! {
    static SIGNS: Arc<AtomicU64> = Arc::default();
}

/// Restarts this thread's case timeout. It is for a case that is many cases in one, and that a budget of its own ends.
pub fn still_working() {
    SIGNS.with(|signs| signs.fetch_add(1, Relaxed));
}

/// What another thread can learn of this one.
#[derive(Debug)]
pub(super) struct Thread {
    signs: Arc<AtomicU64>,
    /// Its scheduler statistics, which only Linux has.
    statistics: Option<PathBuf>,
}

impl Thread {
    pub fn current() -> Self {
        let own = std::fs::read_link("/proc/thread-self").ok();
        Self {
            signs: SIGNS.with(Arc::clone),
            statistics: own.map(|it| Path::new("/proc").join(it).join("schedstat")),
        }
    }

    /// How long it has been ready to run while others had the cores.
    fn queued(&self) -> Option<Duration> {
        let statistics = std::fs::read_to_string(self.statistics.as_ref()?).ok()?;
        statistics.split(' ').nth(1)?.parse().ok().map(Duration::from_nanos)
    }
}

/// Times how long a [`Pulse`] has stood still, less the time that its thread has waited for a core.
#[derive(Debug)]
pub(crate) struct Watch {
    /// The last beat, and the count of [`still_working`].
    seen: (u64, u64),
    looked: Instant,
    still: Duration,
    /// How long the thread had queued when it was first seen to stand still.
    queued: Option<Duration>,
}

impl Watch {
    /// A longer gap between looks means that the whole process was paused, which is no hang.
    const LONGEST_GAP: Duration = Duration::from_millis(250);

    pub(crate) fn new() -> Self {
        Self { seen: (Pulse::IDLE, 0), looked: Instant::now(), still: Duration::ZERO, queued: None }
    }

    /// The piece of work that has gone on for longer than `patience`, if there is one.
    pub(crate) fn hung(&mut self, pulse: &Pulse, patience: Duration) -> Option<u64> {
        let thread = pulse.thread.get();
        let seen = (pulse.beat.load(Relaxed), thread.map_or(0, |it| it.signs.load(Relaxed)));
        let gap = std::mem::replace(&mut self.looked, Instant::now()).elapsed();
        (self.look(seen, gap, || thread?.queued()) > patience).then_some(seen.0)
    }

    fn look(
        &mut self,
        seen: (u64, u64),
        gap: Duration,
        queued: impl FnOnce() -> Option<Duration>,
    ) -> Duration {
        if std::mem::replace(&mut self.seen, seen) != seen || seen.0 == Pulse::IDLE {
            (self.still, self.queued) = (Duration::ZERO, None);
            return Duration::ZERO;
        }
        self.still += gap.min(Self::LONGEST_GAP);
        let waited = queued().map(|now| now.saturating_sub(*self.queued.get_or_insert(now)));
        self.still.saturating_sub(waited.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GAP: Duration = Duration::from_millis(100);

    /// The time that counts after 101 looks, given what each sees.
    fn counted(seen: impl Fn(u32) -> (u64, u64), queued: impl Fn(u32) -> Option<Duration>) -> Duration {
        let mut watch = Watch::new();
        (0..=100).map(|look| watch.look(seen(look), GAP, || queued(look))).last().unwrap()
    }

    #[test]
    fn a_thread_that_spins_or_blocks_is_charged_in_full() {
        assert_eq!(counted(|_| (7, 0), |_| Some(GAP * 500)), GAP * 100);
        assert_eq!(counted(|_| (7, 0), |_| None), GAP * 100);
    }

    #[test]
    fn a_thread_is_not_charged_for_waiting_for_a_core() {
        assert_eq!(counted(|_| (7, 0), |look| Some(GAP * look * 9 / 10)), Duration::from_millis(1_090));
    }

    #[test]
    fn a_sign_of_work_restarts_the_count() {
        assert_eq!(counted(|look| (7, u64::from(look / 30)), |_| None), GAP * 10);
        let (thread, before) = (Thread::current(), SIGNS.with(|it| it.load(Relaxed)));
        still_working();
        assert_eq!(thread.signs.load(Relaxed), before + 1);
    }
}
