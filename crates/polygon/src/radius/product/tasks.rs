//! Running a task: sampling a grid, joining a window, or both for a whole band.

use circum_algebra::kernel::{PackedField, Routine};
use circum_algebra::parallel;
use circum_algebra::symmetric::Join;
use circum_engine::{Control, Inputs, Round, TaskError, TaskId};

use super::band::{Band, Group};
use super::coefficient::Polynomial;
use super::cost::{self, Cost, GridCost};
use super::fence::Fence;
use super::grid::Grid;
use super::windows::Window;
use super::{ProductPlan, cells, sample};
use crate::RESIDUE_BYTES;

/// A share of a task's work, which reports its progress as part of the whole.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub control: &'a Control,
    pub start: f32,
    pub len: f32,
}

impl Stretch<'_> {
    fn report(self, done: f32) -> Result<(), TaskError> {
        self.control.report(self.start + self.len * done)
    }
}

type Sections = Result<Vec<Vec<u64>>, TaskError>;

impl ProductPlan {
    pub(super) fn sample(
        &self,
        round: Round,
        band: &Band,
        group: &Group,
        stretch: Stretch<'_>,
    ) -> Sections {
        let grid = &self.setting.grid(self.setting.diagonals(band.degrees, &group.sums));
        stretch.control.kernel.run(self.job.field(round), Interpolating { grid, stretch })
    }

    fn join(
        &self,
        round: Round,
        band: usize,
        number: usize,
        cells: Vec<Vec<u64>>,
        stretch: Stretch<'_>,
    ) -> Sections {
        let (window, runs) = (&self.bands[band].windows[number], self.runs(band, number));
        let joining = Joining { polynomial: self.polynomial(window), window, cells, runs, stretch };
        stretch.control.kernel.run(self.job.field(round), joining)
    }

    pub(super) fn join_inputs(
        &self,
        task: TaskId,
        number: usize,
        place: usize,
        inputs: Inputs,
        stretch: Stretch<'_>,
    ) -> Sections {
        let band = &self.bands[number];
        let given = Vec::from_iter(inputs.blocks.into_iter().flat_map(|block| block.sections));
        let reads = self.reads(band, &band.windows[place]);
        if !reads.iter().map(|(.., cell)| cell.positions.len()).eq(given.iter().map(Vec::len)) {
            return Err(TaskError::Inputs(task));
        }
        let mut cells =
            Vec::from_iter(reads.iter().map(|(.., cell)| cell.positions.start).zip(given));
        cells.sort_by_key(|&(start, _)| start);
        self.join(
            task.round,
            number,
            place,
            cells.into_iter().map(|(_, cell)| cell).collect(),
            stretch,
        )
    }

    pub(super) fn sample_and_join(
        &self,
        round: Round,
        number: usize,
        total: Cost,
        control: &Control,
    ) -> Sections {
        let band @ Band { groups, windows, .. } = &self.bands[number];
        let mut stretch = Stretch { control, start: 0.0, len: 0.0 };
        let mut next = |cost: Cost| {
            (stretch.start, stretch.len) =
                (stretch.start + stretch.len, (cost.work.total() / total.work.total()) as f32);
            stretch
        };
        let mut cells = self.sample(round, band, &groups[0], next(groups[0].cost))?.into_iter();
        let share = |(place, window): (usize, &Window)| {
            let own = cells.by_ref().take(self.polynomial(window).cells().len());
            (place, own.collect(), next(window.cost))
        };
        let shares = Vec::from_iter(windows.iter().enumerate().map(share));
        let join = |(place, cells, stretch)| self.join(round, number, place, cells, stretch);
        // Each join uses all the threads, but small ones keep them busier side by side.
        let at_once = windows.iter().map(|it| it.cost.memory).max().unwrap_or(0)
            * rayon::current_num_threads() as u64;
        let joined: Result<Vec<_>, _> =
            match at_once + (RESIDUE_BYTES * groups[0].residues) as u64 <= total.memory {
                true => parallel::try_map(shares, join),
                false => shares.into_iter().map(join).collect(),
            };
        Ok(joined?.into_iter().flatten().collect())
    }
}

/// Makes the cells of a grid.
struct Interpolating<'a> {
    grid: &'a Grid<'a>,
    stretch: Stretch<'a>,
}

impl Routine for Interpolating<'_> {
    type Output = Sections;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        let Self { grid, stretch } = self;
        let GridCost { sampling_bytes, sampling_share, .. } = cost::of_grid(grid);
        let report = |done| stretch.report(done * sampling_share);
        let fence = Fence::new(grid.basis, grid.axes.last, &grid.diagonals);
        let mut bundle = sample::bundle(field, grid, &fence, sampling_bytes, report)?;
        let nodes = grid.axes.nodes(field.scalar(), bundle.frame.top());
        bundle.interpolate(&nodes[..nodes.len() - 1], |base, weight| fence.admits(base, weight))?;
        stretch.report(sampling_share.midpoint(1.0))?;
        Ok(cells::sort(grid, &bundle)?)
    }
}

/// Makes the terms of a window from the cells that it reads.
struct Joining<'a> {
    polynomial: Polynomial<'a>,
    window: &'a Window,
    cells: Vec<Vec<u64>>,
    /// The window's terms, in the runs that are wanted.
    runs: Vec<std::ops::Range<usize>>,
    stretch: Stretch<'a>,
}

impl Routine for Joining<'_> {
    type Output = Sections;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        let (Polynomial { partitions, shape, .. }, reach) = (self.polynomial, self.window.reach);
        let all = self.polynomial.cells();
        let cells = all.iter().filter(|cell| reach.contains(cell)).zip(self.cells);
        let mut join = Join::new(field, partitions, shape, reach, cells);
        join.run(|done| self.stretch.report(done))?;
        Ok(join.into_residues(&self.runs))
    }
}

#[cfg(test)]
mod tests {
    use circum_algebra::kernel::{Kernel, MAX_PLAIN_LANES, Wide, Word};

    use super::super::band::Setting;
    use super::*;
    use crate::Target;
    use crate::primes;
    use circum_engine::Degrees;

    /// The `ifma` kernel has that many lanes, and not every machine can run it.
    #[test]
    fn the_widest_packs_give_the_same_cells() {
        let (field, control) = (primes::field_with_roots(Round(0)), &Control::new(Kernel::best()));
        for (sides, lowest, highest) in [(5, 0, 7), (7, 0, 38), (8, 12, 15)] {
            let setting = Setting::new(Target::radius(sides.try_into().unwrap()));
            let grid =
                &setting.grid(setting.diagonals(Degrees { lowest, highest }, &(0..usize::MAX)));
            let routine =
                || Interpolating { grid, stretch: Stretch { control, start: 0.0, len: 1.0 } };
            let widest = routine().run(Wide::<_, MAX_PLAIN_LANES>(Word::new(field)));
            assert!(widest.unwrap() == control.kernel.run(field, routine()).unwrap(), "F_{sides}");
        }
    }
}
