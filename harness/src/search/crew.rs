//! The threads of a hunt: workers that claim batches, and others that minimise.
//!
//! No thread can be killed, so one that hangs is left behind and another takes over its batch.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::SearchError;
use super::case::Cases;
use super::tally::Tally;
use super::worker::{Batch, Worker, group_of};
use crate::guard::{self, Panic, Pulse, Watch};
use crate::limits::STACK_BYTES;
use crate::results::Bug;
use crate::shrink::{Minimised, Specimen};
use crate::trail::{self, Phase};
use crate::trial::Lab;

/// Long enough that handing a batch over costs nothing, and short enough to stop promptly.
const BATCH_TIME: Duration = Duration::from_millis(10);
const LARGEST_BATCH: u64 = 8192;
/// Threads left behind still take their turns on a core. Past this many a hunt gets nowhere.
const MOST_LEFT_BEHIND: usize = 16;

/// What the threads tell the hunt.
pub(super) enum News {
    Tally(Box<Tally>),
    /// A worker has no more to claim.
    Finished,
    /// The shrinking of this case has ended.
    Shrunk(Bug, u64, Shrunk),
}

pub(super) enum Shrunk {
    Done(Box<Minimised>),
    /// The case did not fail when it was run again.
    Vanished,
    Panicked(Panic),
    Hung,
    /// It ended an earlier process.
    Overflowed,
}

/// The positions that are yet to be claimed.
struct Queue {
    next: AtomicU64,
    end: AtomicU64,
    closed: AtomicBool,
}

impl Queue {
    fn claim(&self, size: u64) -> Option<Batch> {
        if self.closed.load(Relaxed) {
            return None;
        }
        let start = self.next.fetch_add(size, Relaxed);
        (start < self.end.load(Relaxed)).then(|| Batch { positions: start..start + size, hung: Vec::new() })
    }
}

/// What a worker shares with the hunt. Whoever takes the batch from it must see the batch through.
#[derive(Default)]
struct Desk {
    pulse: Pulse,
    batch: Mutex<Option<Batch>>,
}

impl Desk {
    fn swap(&self, batch: Option<Batch>) -> Option<Batch> {
        std::mem::replace(&mut self.batch.lock().unwrap_or_else(PoisonError::into_inner), batch)
    }

    fn work(&self, cases: &Arc<Cases>, queue: &Queue, news: &Sender<News>, mut inherited: Option<Batch>) {
        self.pulse.adopt();
        let (worker, mut size) = (Worker::new(cases, &self.pulse), 1);
        while let Some(batch) = inherited.take().or_else(|| queue.claim(size)) {
            self.swap(Some(batch.clone()));
            let began = Instant::now();
            let tally = worker.run(&batch, &queue.end);
            // A run that was cut has no outcome to count.
            let ours = self.swap(None).is_some() && !self.pulse.cancelled();
            if !ours || news.send(News::Tally(Box::new(tally))).is_err() {
                return;
            }
            size =
                if began.elapsed() < BATCH_TIME { (size * 2).min(LARGEST_BATCH) } else { size.div_ceil(2) };
        }
        let _ = news.send(News::Finished);
    }
}

struct Shrinking {
    group: Bug,
    case: u64,
    pulse: Arc<Pulse>,
    watch: Watch,
}

pub(super) struct Crew {
    cases: Arc<Cases>,
    queue: Arc<Queue>,
    sender: Sender<News>,
    receiver: Receiver<News>,
    desks: Vec<(Arc<Desk>, Watch)>,
    left_behind: Vec<Weak<Desk>>,
    working: usize,
    shrinking: Vec<Shrinking>,
}

impl Crew {
    /// Sets workers to the positions from `start` up to `end`.
    pub fn start(cases: Arc<Cases>, start: u64, end: u64) -> Result<Self, SearchError> {
        let queue = Arc::new(Queue { next: start.into(), end: end.into(), closed: false.into() });
        let working = if trail::followed() { 1 } else { cases.search.jobs.get() };
        let (sender, receiver) = mpsc::channel();
        let (desks, left_behind, shrinking) = Default::default();
        let mut crew = Self { cases, queue, sender, receiver, desks, left_behind, working, shrinking };
        crew.hire(working, None)?;
        Ok(crew)
    }

    fn hire(&mut self, workers: usize, mut inherited: Option<Batch>) -> Result<(), SearchError> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(workers).stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|error| SearchError::Threads(error.to_string()))?;
        for _ in 0..workers {
            let (desk, batch) = (Arc::new(Desk::default()), inherited.take());
            desk.pulse.beat(Pulse::IDLE);
            self.desks.push((desk.clone(), Watch::new()));
            let (cases, queue, news) = (self.cases.clone(), self.queue.clone(), self.sender.clone());
            // Dropping a pool waits for none of its work, and cancels none.
            pool.spawn(move || desk.work(&cases, &queue, &news, batch));
        }
        Ok(())
    }

    /// Lets the workers finish their batches, and claim no more.
    pub fn close(&self) {
        self.queue.closed.store(true, Relaxed);
    }

    /// Stops the workers where they are, and waits for none of them.
    pub fn dismiss(&mut self) {
        self.close();
        for (desk, _) in self.desks.drain(..) {
            desk.swap(None);
            desk.pulse.cancel();
        }
        self.working = 0;
    }

    pub fn working(&self) -> bool {
        self.working > 0
    }

    pub fn shrinking(&self) -> bool {
        !self.shrinking.is_empty()
    }

    /// Whether another shrinker may start: one beside the workers, and one for each job after them.
    pub fn may_shrink(&self) -> bool {
        if trail::followed() {
            return !self.working() && !self.shrinking();
        }
        self.shrinking.len() < if self.working() { 1 } else { self.cases.search.jobs.get() }
    }

    /// Whether so many threads have hung that the hunt should end.
    pub fn swamped(&self) -> bool {
        self.left_behind.iter().filter(|desk| desk.strong_count() > 0).count() > MOST_LEFT_BEHIND
    }

    /// Starts to minimise the failure of `case` that was filed under `group`.
    pub fn shrink(&mut self, group: Bug, case: u64) -> Result<(), SearchError> {
        let pulse = Arc::new(Pulse::default());
        self.shrinking.push(Shrinking {
            group: group.clone(),
            case,
            pulse: pulse.clone(),
            watch: Watch::new(),
        });
        let (cases, news) = (self.cases.clone(), self.sender.clone());
        let work = move || {
            pulse.adopt();
            let name = || format!("{} {group:?}", cases.name(case));
            let shrunk = if trail::fatal(name).is_some() {
                Shrunk::Overflowed
            } else {
                trail::enter(Phase::Shrinking, name);
                let shrunk = guard::catch(|| minimise(&cases, &group, case, &pulse).map(Box::new));
                trail::leave();
                shrunk.map_or_else(Shrunk::Panicked, |it| it.map_or(Shrunk::Vanished, Shrunk::Done))
            };
            let _ = news.send(News::Shrunk(group, case, shrunk));
        };
        guard::detach(work).map_err(|error| SearchError::Threads(error.to_string()))
    }

    /// Makes each shrinker hand in the best that it has.
    pub fn hurry(&self) {
        self.shrinking.iter().for_each(|it| it.pulse.cancel());
    }

    /// The next news, if any comes within `wait`. It also replaces any thread that has hung.
    pub fn listen(&mut self, wait: Duration) -> Result<Option<News>, SearchError> {
        let patience = self.cases.search.patience;
        for index in (0..self.desks.len()).rev() {
            let (desk, watch) = &mut self.desks[index];
            if let Some(position) = watch.hung(&desk.pulse, patience)
                && let Some(mut batch) = desk.swap(None)
            {
                desk.pulse.cancel();
                self.left_behind.push(Arc::downgrade(&self.desks.remove(index).0));
                batch.hung.push(position);
                self.hire(1, Some(batch))?;
            }
        }
        // One try of the shrinker is several runs.
        let stuck = |it: &mut Shrinking| it.watch.hung(&it.pulse, patience.saturating_mul(3)).is_some();
        let hung = self.shrinking.extract_if(.., stuck).next();
        if let Some(Shrinking { group, case, pulse, .. }) = hung {
            pulse.cancel();
            return Ok(Some(News::Shrunk(group, case, Shrunk::Hung)));
        }
        let news = self.receiver.recv_timeout(wait).ok();
        match &news {
            Some(News::Finished) => self.working = self.working.saturating_sub(1),
            Some(News::Shrunk(group, case, _)) => {
                if self.shrinking.extract_if(.., |it| (&it.group, it.case) == (group, *case)).next().is_none()
                {
                    return Ok(None);
                }
            }
            Some(News::Tally(_)) | None => {}
        }
        Ok(news)
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.dismiss();
        self.hurry();
    }
}

fn minimise(cases: &Cases, group: &Bug, number: u64, pulse: &Pulse) -> Option<Minimised> {
    let (subject, rules) = (&cases.subject, cases.subject.rules(&cases.active).quiet());
    let (case, made) = cases.made(number, &rules)?;
    let (program, conditions) = (made.program.ok()?, cases.conditions(&case));
    // These runs are not cancelled: a run that was cut would look like a failure that vanished.
    let calm = Pulse::default();
    let lab = Lab::new(subject, &cases.active, &calm);
    let ran = subject.engine().run(&program, &rules, conditions.persistent(&calm)).ok()?;
    let mut specimens =
        lab.blame_all(&program, &conditions, &ran).into_iter().map(|(rules, conditions, failure)| Specimen {
            program: program.clone(),
            origin: Some(cases.origin(&case)),
            rules,
            conditions,
            failure,
        });
    Some(specimens.find(|it| group_of(it, cases) == *group)?.minimise(subject, &cases.active, pulse))
}
