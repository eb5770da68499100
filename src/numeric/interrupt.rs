//! Stops long work from outside, as Ctrl-C in a notebook must.
//!
//! Long loops call [`checkpoint`], which unwinds once the work is to stop. The thread that began the work asks whether it
//! should, and tells its helpers through a flag. Outside [`interruptible`] a checkpoint does nothing.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// How often the question is asked: often enough for a person.
pub(crate) const PULSE: Duration = Duration::from_millis(50);
/// Only one checkpoint in this many does anything, so that the others cost a nanosecond.
const HEEDED: u32 = 32;

/// What a checkpoint unwinds with.
struct Interrupted;

/// The state of a thread inside [`interruptible`].
struct Watch {
    should_stop: Box<dyn Fn() -> bool>,
    asked: Cell<Instant>,
    helpers: RefCell<Option<Rc<Helpers>>>,
}

/// Threads of one caller's own. Those of a pool do not survive a fork, so it remembers its process.
struct Helpers {
    pool: ThreadPool,
    stop: Arc<AtomicBool>,
    process: u32,
}

thread_local! {
    static CALLS: Cell<u32> = const { Cell::new(0) };
    static WATCH: RefCell<Option<Rc<Watch>>> = const { RefCell::new(None) };
    /// On a helper, the flag that stops it.
    static STOP: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
    /// The helpers of this thread between two pieces of work.
    static IDLE: RefCell<Option<Rc<Helpers>>> = const { RefCell::new(None) };
}

/// Does some work of this library, unless `should_stop` says so first. That is asked on this thread about 20 times a second.
///
/// The work shares no threads with any other caller, so this also serves in a process that was forked. Work that is
/// stopped leaves no file, and does no harm to the problems that it used. Stopping needs panics to unwind, as they do by default.
///
/// ```
/// use shockhull::prelude::*;
///
/// let problem = Problem::new(Flux::burgers(), Initial::riemann(1.0, 0.0))?;
/// let begun = std::time::Instant::now();
/// let solution = shockhull::interruptible(|| problem.solve(2.0), move || begun.elapsed().as_secs() > 60);
/// assert_eq!(solution.expect("it takes microseconds")?.shocks()[0].position(), 1.0);
/// # Ok::<(), shockhull::Error>(())
/// ```
pub fn interruptible<T>(work: impl FnOnce() -> T, should_stop: impl Fn() -> bool + 'static) -> Option<T> {
    let watch = Rc::new(Watch {
        should_stop: Box::new(should_stop),
        asked: Cell::new(Instant::now()),
        helpers: RefCell::default(),
    });
    let outer = WATCH.replace(Some(watch.clone()));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    WATCH.set(outer);
    if let Some(helpers) = watch.helpers.take() {
        helpers.stop.store(false, Relaxed);
        IDLE.set(Some(helpers));
    }
    outcome
        .map_err(|payload| {
            if !is_interruption(&*payload) {
                resume_unwind(payload)
            }
        })
        .ok()
}

pub(crate) fn is_interruption(payload: &(dyn Any + Send)) -> bool {
    payload.is::<Interrupted>()
}

#[inline]
pub(crate) fn checkpoint() {
    CALLS.set(CALLS.get().wrapping_add(1));
    if CALLS.get().is_multiple_of(HEEDED) {
        heed();
    }
}

/// A checkpoint for a place that is passed seldom.
#[inline(never)]
pub(crate) fn heed() {
    let is_told = STOP.with_borrow(|stop| stop.as_ref().is_some_and(|stop| stop.load(Relaxed)));
    if is_told || WATCH.with_borrow(Clone::clone).is_some_and(|watch| watch.wants_to_stop()) {
        resume_unwind(Box::new(Interrupted));
    }
}

impl Watch {
    fn wants_to_stop(&self) -> bool {
        self.asked.get().elapsed() >= PULSE && {
            self.asked.set(Instant::now());
            (self.should_stop)()
        }
    }

    fn helpers(&self) -> Rc<Helpers> {
        let start = || match IDLE.take() {
            Some(helpers) if helpers.process == std::process::id() => helpers,
            stale => {
                // Dropping a pool would talk to threads that are gone.
                std::mem::forget(stale);
                let stop = Arc::default();
                let pool = stoppable_pool(0, &stop).expect("the system has room for threads");
                Rc::new(Helpers { pool, stop, process: std::process::id() })
            }
        };
        self.helpers.borrow_mut().get_or_insert_with(start).clone()
    }
}

/// So many threads, or as many as rayon would take if that is zero, whose checkpoints heed a flag.
pub(crate) fn stoppable_pool(threads: usize, stop: &Arc<AtomicBool>) -> Result<ThreadPool, ThreadPoolBuildError> {
    let stop = stop.clone();
    ThreadPoolBuilder::new().num_threads(threads).start_handler(move |_| STOP.set(Some(stop.clone()))).build()
}

/// Runs work that uses rayon. Inside [`interruptible`] this thread's helpers do it, while it keeps watch.
pub(crate) fn in_parallel<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let Some(watch) = WATCH.with_borrow(Clone::clone).filter(|_| rayon::current_thread_index().is_none()) else {
        return work();
    };
    let (mut work, mut result) = (Some(work), None);
    watch_over(&watch, &mut || result = work.take().map(|work| work()));
    result.expect("the work has ended without unwinding")
}

fn watch_over(watch: &Watch, work: &mut (dyn FnMut() + Send)) {
    let (helpers, (running, ended)) = (watch.helpers(), mpsc::channel::<()>());
    helpers.pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            let _running = running;
            work();
        });
        while ended.recv_timeout(PULSE) == Err(mpsc::RecvTimeoutError::Timeout) {
            if !helpers.stop.load(Relaxed) && watch.wants_to_stop() {
                helpers.stop.store(true, Relaxed);
            }
        }
    });
    if helpers.stop.load(Relaxed) {
        resume_unwind(Box::new(Interrupted));
    }
    heed();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::threads::mapped;

    #[test]
    fn endless_work_stops_on_any_thread_and_the_next_work_runs() {
        let endless = || -> usize {
            loop {
                checkpoint();
            }
        };
        assert_eq!(interruptible(endless, || true), None);
        assert_eq!(interruptible(|| mapped(4, |_| endless()), || true), None);
        assert_eq!(interruptible(|| mapped(3, |index| index), || false), Some(vec![0, 1, 2]));
    }
}
