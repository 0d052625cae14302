//! Sharing a node's threads and memory among its tasks.
//!
//! A task goes through three steps, and each step can be busy with other tasks:
//!
//! ```text
//!   download    1 1 2 2 . . . . 3 3          ahead of its turn
//!   compute     . . 1 1 1 1 1 1 2 2 2 2 2    on its own threads, in the order of the claims
//!   upload      . . . . . . . . 1 1 1        with only its block left in memory
//! ```
//!
//! Errands run beside all that. They take only memory, and as many threads as that memory allows.

use std::sync::Arc;

use circum_engine::Description;
use tokio::sync::{Semaphore, watch};

/// What a node has, and how much of that its tasks have taken.
pub struct Room {
    threads: usize,
    memory: u64,
    taken: watch::Sender<Taken>,
    /// It is fair, so narrow tasks do not overtake a wide one.
    idle_threads: Semaphore,
}

/// How much of a room its tasks have taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Taken {
    memory: u64,
    /// The threads of the tasks that have yet to finish computing.
    computing: usize,
    /// The threads that the other tasks had.
    uploading: usize,
    /// The share of the memory that errands hold, and the memory that errands are waiting for.
    for_errands: u64,
    awaited: u64,
}

/// What a node can take on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vacancy {
    /// The bytes that are free.
    pub memory: u64,
    /// Whether the task would have to wait for threads.
    pub is_ahead: bool,
}

/// One task's share. Dropping it gives that back.
pub struct Reservation {
    room: Arc<Room>,
    own: Taken,
}

impl Room {
    /// An empty one.
    pub fn new(threads: usize, memory: u64) -> Arc<Self> {
        let (taken, idle_threads) = (watch::Sender::default(), Semaphore::new(threads));
        Arc::new(Self { threads, memory, taken, idle_threads })
    }

    /// `None` while a node's worth of tasks is waiting for threads, or for the link.
    pub fn vacancy(&self) -> Option<Vacancy> {
        let Taken { memory, computing, uploading, awaited, .. } = *self.taken.borrow();
        (computing < 2 * self.threads && uploading <= self.threads).then_some(Vacancy {
            memory: self.memory.saturating_sub(memory + awaited),
            is_ahead: computing >= self.threads,
        })
    }

    /// Tells of each later change.
    pub fn changes(&self) -> watch::Receiver<Taken> {
        self.taken.subscribe()
    }

    /// For a task that has been claimed.
    pub fn reserve(self: &Arc<Self>, task: &Description) -> Reservation {
        let mut reservation = Reservation { room: Arc::clone(self), own: Taken::default() };
        let computing = task.threads(self.threads, self.memory);
        reservation.change_to(Taken { memory: task.memory, computing, ..Taken::default() });
        reservation
    }

    /// Waits until an errand has room for one thread at least, and says for how many it has. It takes no more
    /// than half of what is free, if that will do.
    pub async fn reserve_for_errand(
        self: &Arc<Self>,
        memory_of_a_thread: u64,
    ) -> (Reservation, usize) {
        let (least, mut changes) =
            (memory_of_a_thread.clamp(1, self.memory.max(1)), self.changes());
        let mut reservation = Reservation { room: Arc::clone(self), own: Taken::default() };
        reservation.change_to(Taken { awaited: least, ..Taken::default() });
        let free = |taken: &Taken| self.memory.saturating_sub(taken.memory);
        let free =
            changes.wait_for(|taken| free(taken) >= least).await.map_or(0, |taken| free(&taken));
        let threads = (free / 2 / least).clamp(1, self.threads as u64);
        let memory = threads * least;
        reservation.change_to(Taken { memory, for_errands: memory, ..Taken::default() });
        (reservation, threads as usize)
    }
}

impl Reservation {
    /// An errand may have taken the memory that was free when the task was asked for.
    pub async fn wait_for_errands(&self) {
        let fits = |taken: &Taken| taken.memory <= self.room.memory || taken.for_errands == 0;
        let _ = self.room.changes().wait_for(fits).await;
    }

    /// Waits for the task's threads, and tells `compute` how many they are.
    pub async fn on_threads<T, F: Future<Output = T>>(
        &self,
        compute: impl FnOnce(usize) -> F,
    ) -> T {
        let _turn = self.room.idle_threads.acquire_many(self.own.computing as u32).await;
        compute(self.own.computing).await
    }

    /// Gives back all but the `bytes` of the task's block.
    pub fn keep_for_upload(&mut self, bytes: u64) {
        self.change_to(Taken { memory: bytes, uploading: self.own.computing, ..Taken::default() });
    }

    fn change_to(&mut self, new: Taken) {
        let old = std::mem::replace(&mut self.own, new);
        self.room.taken.send_modify(|all| {
            all.memory = all.memory - old.memory + new.memory;
            all.computing = all.computing - old.computing + new.computing;
            all.uploading = all.uploading - old.uploading + new.uploading;
            all.for_errands = all.for_errands - old.for_errands + new.for_errands;
            all.awaited = all.awaited - old.awaited + new.awaited;
        });
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.change_to(Taken::default());
    }
}

#[cfg(test)]
mod tests {
    use circum_engine::Work;
    use futures::FutureExt;

    use super::*;

    fn task(memory: u64, work: f64) -> Description {
        Description { phase: "", residues: 0, known_degree: None, memory, work: Work::plain(work) }
    }

    #[test]
    fn short_tasks_get_a_thread_each_and_long_or_large_ones_get_more() {
        let widths = [(1, 1e6), (1, 1e10), (1, 1e13), (300, 1e6), (0, 0.0)];
        assert_eq!(
            widths.map(|(memory, work)| task(memory, work).threads(64, 1000)),
            [1, 12, 64, 21, 1]
        );
    }

    #[test]
    fn an_errand_waits_for_memory_and_tasks_do_not_overtake_it() {
        let room = Room::new(4, 100);
        let running = room.reserve(&task(95, 1e6));
        let mut errand = Box::pin(room.reserve_for_errand(20));
        assert!(errand.as_mut().now_or_never().is_none());
        assert_eq!(room.vacancy().unwrap().memory, 0);
        drop(running);
        let (errand, threads) = errand.now_or_never().unwrap();
        assert_eq!((threads, room.vacancy().unwrap().memory), (2, 60));

        let late = room.reserve(&task(95, 1e6));
        assert!(late.wait_for_errands().now_or_never().is_none());
        drop(errand);
        assert!(late.wait_for_errands().now_or_never().is_some());
    }

    #[test]
    fn a_node_takes_one_load_ahead_and_no_more_than_its_link_can_send() {
        let (room, long) = (Room::new(4, 100), task(40, 1e13));
        let (mut first, mut second) = (room.reserve(&long), room.reserve(&long));
        assert_eq!(room.vacancy(), None);
        first.keep_for_upload(10);
        assert_eq!(room.vacancy(), Some(Vacancy { memory: 50, is_ahead: true }));
        second.keep_for_upload(10);
        assert_eq!(room.vacancy(), None);
        drop(first);
        assert_eq!(room.vacancy(), Some(Vacancy { memory: 90, is_ahead: false }));
    }
}
