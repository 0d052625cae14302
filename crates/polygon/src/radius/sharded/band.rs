//! One band of degrees: its grid, its stages and what their tasks cost.

use circum_engine::Job;
use circum_engine::{Degrees, Description, Work};
use strum::VariantArray;

use super::layout::{Layout, Shards};
use super::regions::Regions;
use super::split::Split;
use super::windows::{self, Window};
use crate::radius::{self, Sampling};
use crate::terms::basis::Basis;
use crate::{PolygonJob, Strategy, Target, candidates};

/// What one of the recurrence's products costs, in vectorised multiplications.
const PRODUCT_WORK: f64 = 2.0;

/// Before a grid is laid out, its padding and the recurrence are guessed to double the stages' work.
const UNPLANNED_FACTOR: f64 = 2.0;

/// The first three are *passes* over the tiles.
#[derive(Clone, Copy, Debug, PartialEq, strum::IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Stage {
    Sample,
    Interpolate,
    Collect,
    Join,
}

impl Stage {
    /// For each residue, as fitted to timings; without the sampler and the recurrence.
    fn work(self) -> Work {
        match self {
            Self::Sample => Work { vector: 100.0, plain: 100.0 },
            Self::Interpolate => Work { vector: 150.0, plain: 200.0 },
            Self::Collect => Work { vector: 50.0, plain: 150.0 },
            Self::Join => Work::plain(400.0),
        }
    }
}

pub struct Band {
    pub target: Target,
    /// For a series, how far below the top its coefficient is.
    pub order: Option<usize>,
    /// The candidates.
    pub basis: Basis,
    pub layout: Layout,
    pub windows: Vec<Window>,
    pub regions: Regions,
    /// The sampler's work for each residue of a tile.
    sampling_work: f64,
}

/// What is known of a band without laying it out.
struct Outline {
    order: Option<usize>,
    /// As [`Basis::new`] takes them.
    bounds: Vec<usize>,
    basis: Basis,
    candidates: f64,
    /// The sampler's, on the whole grid.
    sampling_work: f64,
}

impl Outline {
    fn new(job: PolygonJob, degrees: Degrees) -> Self {
        let (target, n) = (job.target(), job.request.polygon.sides());
        let order = matches!(job.strategy, Strategy::Series { .. })
            .then(|| target.degree() - degrees.lowest);
        let weight = target.weight_at(degrees.lowest);
        let (bounds, weights, sampling) = match order {
            // These bounds allow every monomial of that weight.
            Some(order) => (vec![2 * weight; n], weight..=weight, Sampling::Series { order }),
            // Nearly all the work of a point is shared by its outputs, so none need be counted.
            None => (
                candidates::leading_bounds(target),
                0..=target.total_weight(),
                Sampling::ByPowers(0),
            ),
        };
        let basis = Basis::new(target.polygon, &bounds);
        let candidates = weights.clone().map(|weight| basis.count(weight)).sum::<usize>() as f64;
        // Only the first slice needs the sampler.
        let points = weights
            .filter_map(|weight| basis.slices(weight).next())
            .map(|slice| slice.positions.len());
        let sampling_work =
            radius::sampling_work(target.polygon, &sampling) * points.sum::<usize>() as f64;
        Self { order, bounds, basis, candidates, sampling_work }
    }
}

/// About the work of a job by either strategy, without the cost of planning it.
pub fn rough_work(job: PolygonJob) -> f64 {
    let of_stages: f64 = Stage::VARIANTS.iter().map(|stage| stage.work().total()).sum();
    let of_band = |degrees: Degrees| {
        let Outline { candidates, sampling_work, .. } = Outline::new(job, degrees);
        f64::from(Job::from(job).expected_rounds(degrees))
            * (sampling_work + UNPLANNED_FACTOR * candidates * of_stages)
    };
    job.bands().into_iter().map(of_band).sum()
}

impl Band {
    pub fn new(job: PolygonJob, degrees: Degrees) -> Self {
        let (target, memory) = (job.target(), job.strategy.memory_limit());
        let Outline { order, bounds, basis, candidates, sampling_work } =
            Outline::new(job, degrees);
        let layout = Layout::new(
            Split { polygon: target.polygon, is_t1_fixed: order.is_some() },
            &bounds,
            memory,
        );
        let windows =
            windows::cut(&basis, target, degrees, memory.saturating_sub(layout.table_bytes()));
        let regions = Regions::new(target, &windows);
        Self {
            target,
            order,
            basis,
            layout,
            windows,
            regions,
            sampling_work: sampling_work / candidates,
        }
    }

    /// The half whose strips a pass's tasks take, and the other one.
    pub fn shards(&self, stage: Stage) -> (&Shards, &Shards) {
        let Layout { low, high, .. } = &self.layout;
        if stage == Stage::Interpolate { (high, low) } else { (low, high) }
    }

    pub fn tasks(&self, stage: Stage) -> usize {
        if stage == Stage::Join { self.windows.len() } else { self.shards(stage).0.tasks() }
    }

    /// For each task of the stage before, whether the pass's task at `place` reads from it.
    pub fn writers(&self, stage: Stage, place: usize) -> Vec<bool> {
        let (own, other) = self.shards(stage);
        match stage {
            Stage::Sample => vec![],
            _ => own.shared(place, other).into_iter().map(|len| len > 0).collect(),
        }
    }

    pub fn describe(&self, stage: Stage, place: usize) -> Description {
        let (residues, memory, work) = if stage == Stage::Join {
            let Window { positions, inputs, memory, products, .. } = &self.windows[place];
            let work = stage.work() * *inputs as f64
                + Work::plain(PRODUCT_WORK * products * self.target.polygon.sides() as f64);
            (positions.len() as u64, memory + self.layout.table_bytes(), work)
        } else {
            let residues = self.shards(stage).0.residues[place];
            let each = stage.work()
                + Work::vector(if stage == Stage::Sample { self.sampling_work } else { 0.0 });
            (residues, self.layout.task_bytes(residues), each * residues as f64)
        };
        Description { phase: stage.into(), residues, known_degree: None, memory, work }
    }
}
