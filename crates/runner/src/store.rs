//! The blocks of a local run. A background thread saves them, so that no core waits for the disk.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard};

use circum_archive::Draft;
use circum_engine::{Block, Input, TaskId};

use crate::{Error, Result};

/// Only this many blocks wait in memory. Beyond that, tasks wait for the disk.
const BACKLOG: usize = 8;

/// A block of more residues than the first number waits alone. With more than the second, the next
/// task does not start until it is saved.
const LARGE: usize = 4 << 20;
const HUGE: usize = 32 << 20;

pub struct Store<'a> {
    shared: &'a Shared<'a>,
    queue: SyncSender<Change>,
    /// Whether a huge block may be waiting.
    is_crowded: AtomicBool,
}

struct Shared<'a> {
    draft: &'a Draft,
    unsaved: Mutex<HashMap<TaskId, Arc<Block>>>,
    /// Set once the run has succeeded, when saving more blocks would be wasted.
    obsolete: AtomicBool,
}

/// Changes reach the disk in order, so a block is saved before its inputs are removed.
enum Change {
    Write(TaskId, Arc<Block>),
    Remove(Vec<TaskId>),
    Flush(SyncSender<()>),
}

impl Store<'_> {
    /// Runs `body` with a store. If it fails, the blocks that it finished are still saved.
    pub fn scope<T>(draft: &Draft, body: impl FnOnce(&Store<'_>) -> Result<T>) -> Result<T> {
        let shared = Shared { draft, unsaved: Mutex::default(), obsolete: AtomicBool::new(false) };
        let (queue, changes) = sync_channel(BACKLOG);
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| shared.apply(changes));
            let result = body(&Store { shared: &shared, queue, is_crowded: false.into() });
            shared.obsolete.store(result.is_ok(), Ordering::Relaxed);
            let saved = writer.join().expect("the writer does not panic");
            // The writer's error goes first: it is what stopped `body`.
            result.map_err(|error| saved.err().unwrap_or(error))
        })
    }

    pub fn read(&self, input: &Input) -> Result<Block> {
        let unsaved = self.shared.unsaved().get(&input.task).cloned();
        match unsaved {
            Some(block) => Ok(Block { sections: block.sections[input.sections.clone()].to_vec() }),
            None => Ok(self.shared.draft.read_block(input)?),
        }
    }

    /// `fits_beside_folds` tells whether a block of so many bytes may stay in memory during the folds.
    pub fn write(
        &self,
        task: TaskId,
        block: Block,
        fits_beside_folds: impl FnOnce(u64) -> bool,
    ) -> Result<()> {
        let (residues, block) =
            (block.sections.iter().map(Vec::len).sum::<usize>(), Arc::new(block));
        if residues > LARGE {
            self.flush()?;
        }
        self.shared.unsaved().insert(task, Arc::clone(&block));
        self.send(Change::Write(task, block))?;
        if residues <= HUGE {
            return Ok(());
        }
        self.is_crowded.store(true, Ordering::Relaxed);
        if fits_beside_folds((residues * size_of::<u64>()) as u64) {
            Ok(())
        } else {
            self.make_room()
        }
    }

    /// Waits until the next task can have all the memory that is meant for it.
    pub fn make_room(&self) -> Result<()> {
        if self.is_crowded.swap(false, Ordering::Relaxed) { self.flush() } else { Ok(()) }
    }

    /// Keeps it in memory until the run ends.
    pub fn hold(&self, task: TaskId, block: Block) {
        self.shared.unsaved().insert(task, block.into());
    }

    /// Waits until every block so far is saved.
    pub fn flush(&self) -> Result<()> {
        let (done, wait) = sync_channel(0);
        self.send(Change::Flush(done))?;
        // It ends when the writer drops the other end.
        let _ = wait.recv();
        Ok(())
    }

    pub fn remove(&self, tasks: Vec<TaskId>) -> Result<()> {
        self.send(Change::Remove(tasks))
    }

    fn send(&self, change: Change) -> Result<()> {
        self.queue.send(change).map_err(|_| Error::CannotSave)
    }
}

impl Shared<'_> {
    fn unsaved(&self) -> MutexGuard<'_, HashMap<TaskId, Arc<Block>>> {
        self.unsaved.lock().expect("no holder of the lock panics")
    }

    fn apply(&self, changes: Receiver<Change>) -> Result<()> {
        for change in changes.iter().take_while(|_| !self.obsolete.load(Ordering::Relaxed)) {
            match change {
                Change::Write(task, block) => {
                    self.draft.write_block(task, &block)?;
                    self.unsaved().remove(&task);
                }
                Change::Flush(done) => drop(done),
                Change::Remove(tasks) => {
                    tasks.into_iter().try_for_each(|task| self.draft.remove_block(task))?
                }
            }
        }
        Ok(())
    }
}
