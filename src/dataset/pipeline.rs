//! Makes items on many threads and hands them over in order, with only a few in memory.
//!
//! No thread is set aside for writing. Whichever finds the next item ready hands it over, while the others go on making.

use std::collections::BTreeMap;
use std::io;
use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crate::numeric::interrupt::{PULSE, in_parallel, is_interruption, stoppable_pool};

/// How many items for each thread may be made or waiting. More would only help if their costs differed widely.
const LEAD: usize = 4;

struct State<T> {
    begun: usize,
    delivered: usize,
    /// An item leaves this before it counts as delivered, so only one is ever being handed over.
    ready: BTreeMap<usize, io::Result<T>>,
    /// The first failure in the order of the items, which so does not depend on the threads.
    failure: Option<io::Error>,
    workers: usize,
}

struct Pipeline<'a, T> {
    count: usize,
    lead: usize,
    make: &'a (dyn Fn(usize) -> io::Result<T> + Sync),
    deliver: Mutex<&'a mut (dyn FnMut(T) -> io::Result<()> + Send)>,
    state: Mutex<State<T>>,
    has_room: Condvar,
    has_ended: Condvar,
    /// Stops the items under way.
    is_stopped: Arc<AtomicBool>,
}

/// `progress` is told how many items have been delivered, on the calling thread, and last when all have.
pub(super) fn in_order<T: Send>(
    count: usize,
    make: &(dyn Fn(usize) -> io::Result<T> + Sync),
    deliver: &mut (dyn FnMut(T) -> io::Result<()> + Send),
    progress: &mut dyn FnMut(usize) -> ControlFlow<()>,
) -> io::Result<()> {
    let (threads, is_stopped) = (in_parallel(rayon::current_num_threads), Arc::default());
    let workers = threads.min(count);
    // In a shared pool, a worker could take up another's loop in the middle of an item, and wait there for that item.
    let pools = (0..workers).map(|_| stoppable_pool(threads / workers, &is_stopped));
    let pools = pools.collect::<Result<Vec<_>, _>>().map_err(io::Error::other)?;
    let pipeline = Pipeline {
        count,
        lead: LEAD * workers,
        make,
        deliver: Mutex::new(deliver),
        state: Mutex::new(State { begun: 0, delivered: 0, ready: BTreeMap::new(), failure: None, workers }),
        has_room: Condvar::new(),
        has_ended: Condvar::new(),
        is_stopped,
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = pools.iter().map(|pool| scope.spawn(|| pool.install(|| pipeline.work()))).collect();
        pipeline.watch(progress);
        // What a user's function has unwound with goes on to the caller.
        let payloads: Vec<_> = workers.into_iter().filter_map(|worker| worker.join().err()).collect();
        if let Some(payload) = payloads.into_iter().find(|payload| !is_interruption(&**payload)) {
            resume_unwind(payload);
        }
    });
    let failure = pipeline.state().failure.take();
    failure.map_or(Ok(()), Err)
}

/// Runs at the end of a scope, even after a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

impl<T> Pipeline<'_, T> {
    fn state(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stop(&self, cause: io::Error) {
        self.state().failure.get_or_insert(cause);
        self.is_stopped.store(true, Relaxed);
        self.has_room.notify_all();
    }

    fn stop_if_panicking(&self) {
        if std::thread::panicking() {
            self.stop(io::Error::other("a thread panicked"));
        }
    }

    fn work(&self) {
        let _leave = Finally(|| {
            self.stop_if_panicking();
            self.state().workers -= 1;
            self.has_ended.notify_all();
        });
        while let Some(index) = self.begin() {
            let item = (self.make)(index);
            self.state().ready.insert(index, item);
            while let Some(item) = self.next_in_order() {
                let deliver = |item| (self.deliver.lock().unwrap_or_else(PoisonError::into_inner))(item);
                match item.and_then(deliver) {
                    Ok(()) => self.state().delivered += 1,
                    Err(cause) => self.stop(cause),
                }
                self.has_room.notify_all();
            }
        }
    }

    fn begin(&self) -> Option<usize> {
        let is_wanted = |state: &State<T>| state.failure.is_none() && state.begun < self.count;
        let must_wait = |state: &mut State<T>| is_wanted(state) && state.begun - state.delivered >= self.lead;
        let mut state = self.has_room.wait_while(self.state(), must_wait).unwrap_or_else(PoisonError::into_inner);
        is_wanted(&state).then(|| {
            state.begun += 1;
            state.begun - 1
        })
    }

    fn next_in_order(&self) -> Option<io::Result<T>> {
        let state = &mut *self.state();
        state.ready.remove(&state.delivered).filter(|_| state.failure.is_none())
    }

    fn watch(&self, progress: &mut dyn FnMut(usize) -> ControlFlow<()>) {
        let _leave = Finally(|| self.stop_if_panicking());
        loop {
            let waited = self.has_ended.wait_timeout_while(self.state(), PULSE, |state| state.workers > 0);
            let state = waited.unwrap_or_else(PoisonError::into_inner).0;
            let (delivered, has_failed, has_ended) = (state.delivered, state.failure.is_some(), state.workers == 0);
            drop(state);
            if !has_failed && progress(delivered).is_break() {
                self.stop(io::Error::new(io::ErrorKind::Interrupted, "it was cancelled"));
            }
            if has_ended {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use std::time::Duration;

    use super::*;

    fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
    }

    #[test]
    fn a_slow_item_holds_the_others_back_and_the_first_failure_is_told() {
        let (begun, mut seen) = (AtomicUsize::new(0), Vec::new());
        let make = |index: usize| {
            begun.fetch_max(index, SeqCst);
            std::thread::sleep(Duration::from_millis(if index.is_multiple_of(50) { 30 } else { 0 }));
            if index < 100 { Ok(index) } else { Err(io::Error::other(index.to_string())) }
        };
        let mut deliver = |index: usize| {
            assert!(begun.load(SeqCst) < index + 3 * LEAD);
            seen.push(index);
            Ok(())
        };
        let outcome = on_threads(3, || in_order(1000, &make, &mut deliver, &mut |_| ControlFlow::Continue(())));
        assert_eq!((outcome.unwrap_err().to_string(), seen), ("100".into(), (0..100).collect()));
    }

    #[test]
    #[should_panic]
    fn a_panic_leaves_no_thread_waiting() {
        let make = |index| if index == 3 { panic!("in a user's function") } else { Ok(()) };
        drop(on_threads(3, || in_order(1000, &make, &mut Ok, &mut |_| ControlFlow::Continue(()))));
    }
}
