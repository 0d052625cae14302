//! How a plan is shared out on a cluster: its tasks among threads, and its folds among coordinators.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::{Block, Degrees, Description, Plan, Round, TaskId, lift_work};

/// A task gets a thread for each so much work: about a quarter of a second.
const WORK_PER_THREAD: f64 = 8e8;

/// Degrees are folded together until their lift would take longer than this: about half a second.
const WORK_PER_LOT: f64 = 2e9;

/// The degrees that one fold takes: a large coefficient, or a run of small ones from one band.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lot {
    /// The band's place in [`Plan::bands`].
    pub band: usize,
    /// Its degrees.
    #[serde(flatten)]
    pub degrees: Degrees,
}

/// The size of the blocks that one band has in one round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RoundBytes {
    /// Of all of them.
    pub all: u64,
    /// Of those that stay once the round is folded.
    pub kept: u64,
}

impl dyn Plan + '_ {
    /// Band by band.
    pub fn lots(&self) -> Vec<Lot> {
        let mut lots: Vec<Lot> = Vec::new();
        for (band, degrees) in self.bands().into_iter().enumerate() {
            let mut room = 0.0;
            for degree in degrees.iter() {
                let degrees = Degrees::only(degree);
                let work = lift_work(self, degrees).total();
                match lots.last_mut().filter(|_| work < room) {
                    Some(lot) => lot.degrees.highest = degree,
                    None => {
                        lots.push(Lot { band, degrees });
                        room = WORK_PER_LOT;
                    }
                }
                room -= work;
            }
        }
        lots
    }

    /// Those of one band in one round, stage by stage.
    pub fn tasks_of(&self, band: Degrees, round: Round) -> Vec<(TaskId, Description)> {
        let all = self.upstream(&self.sources(band.iter(), round), |task| task.round < round);
        let described = |task| (task, self.describe(task).expect("a plan knows its own tasks"));
        all.into_iter().map(described).collect()
    }

    /// The bytes of the residues of `degrees` modulo one prime.
    pub fn residue_bytes(&self, degrees: Degrees) -> u64 {
        degrees.iter().map(|it| self.unknowns(it).candidates).sum::<u64>()
            * Block::STORED_BYTES as u64
    }

    /// Whether no two bands share a task, so that a band's blocks need never leave the node that makes them.
    pub fn has_separate_bands(&self) -> bool {
        let (mut seen, bands) = (HashSet::new(), self.bands());
        let tasks = |&band| self.tasks_of(band, Round(0));
        !self.job().label.problem.has_survey()
            && bands.iter().flat_map(tasks).all(|(task, _)| seen.insert(task))
    }

    /// What the store holds of the tasks of one band in one round.
    pub fn bytes_of(&self, band: Degrees, round: Round) -> RoundBytes {
        let (sources, mut bytes) = (self.sources(band.iter(), round), RoundBytes::default());
        for (task, description) in self.tasks_of(band, round) {
            bytes.all += description.block_bytes();
            bytes.kept += if sources.contains(&task) { description.block_bytes() } else { 0 };
        }
        bytes
    }
}

impl Description {
    /// About how large its block is when stored.
    pub fn block_bytes(&self) -> u64 {
        self.residues * Block::STORED_BYTES as u64
    }

    /// How many of a node's `threads` it is to run on: as many as it can keep busy, and at least its share
    /// of the node's `memory`. That is rounded up so that several like it leave none over.
    pub fn threads(&self, threads: usize, memory: u64) -> usize {
        let by_work = threads as f64 * WORK_PER_THREAD / self.work.total();
        let by_memory = memory as f64 / self.memory as f64;
        threads / (by_work.min(by_memory) as usize).clamp(1, threads)
    }
}
