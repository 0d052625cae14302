//! The three passes over the tiles, which take samples to the terms of the Gⱼ.
//!
//! Newton's interpolation has two steps along each axis: from values to divided differences, and from
//! those to monomials. Chains differ in length, and only the first step gives the same numbers however
//! long its chain is. So all first steps must come before any second one, and the passes go: first steps
//! along the high axes, both along the low ones, and second steps along the high ones.
use std::sync::atomic::{AtomicU64, Ordering};

use circum_algebra::ZeroDivisor;
use circum_algebra::interpolation::Axis;
use circum_algebra::kernel::{PackedField, Routine};
use circum_algebra::parallel;
use circum_algebra::vectorized;
use circum_engine::{Block, Control, TaskError, TaskId};

use super::band::{Band, Stage};
use super::half::Point;
use super::layout::{Layout, NARROW, Shards, WIDE};
use super::regions::lanes_by_load;
use super::sampler::SheetSampler;
use super::sheet::{Sheet, tiles_to_read, tiles_to_write};
use crate::nodes::nodes;

pub struct Pass<'a> {
    pub band: &'a Band,
    pub task: TaskId,
    pub stage: Stage,
    /// Its place in the stage.
    pub place: usize,
    /// One for each task of the stage before.
    pub inputs: Vec<Vec<u64>>,
    pub control: &'a Control,
}

impl Routine for Pass<'_> {
    type Output = Result<Block, TaskError>;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        // Several vectors at once hide the latency of each, but a strip must have points for all their lanes.
        let sections = if const { F::Interleaved::LANES <= NARROW } {
            self.on(field.interleaved())
        } else {
            match self.band.layout.low.half.width {
                WIDE => self.on(field.interleaved()),
                _ => self.on(field),
            }
        };
        Ok(Block { sections: sections? })
    }
}

type Sections = Result<Vec<Vec<u64>>, TaskError>;

impl Pass<'_> {
    fn on<F: PackedField>(self, field: F) -> Sections {
        match self.stage {
            Stage::Sample => self.sample(field),
            Stage::Interpolate => self.interpolate(field),
            _ => self.collect(field),
        }
    }

    /// Samples at some low points and all their partners, and takes differences along the high axes.
    fn sample<F: PackedField>(&self, field: F) -> Sections {
        let Layout { split, low, high, .. } = &self.band.layout;
        let axes = self.axes(field, high, split.high_variables())?;
        let (last, others) = axes.split_last().expect("t_b is a high axis");
        let sampler = SheetSampler::new(field, self.band)?;
        let mut sections = self.zeroed(low, high);
        let outputs = tiles_to_write(low, self.place, high, &mut sections);
        let filled = self.each_strip(
            field,
            low,
            high,
            outputs,
            #[inline(always)]
            |mut sheet, tiles| {
                sampler.fill(&mut sheet, last, self.control)?;
                sheet.divide_differences(others);
                sheet.write(tiles);
                Ok(())
            },
        )?;
        filled.into_iter().collect::<Result<(), _>>().map(|()| sections)
    }

    /// Takes both of Newton's steps along the low axes.
    fn interpolate<F: PackedField>(&self, field: F) -> Sections {
        let Layout { split, low, high, .. } = &self.band.layout;
        let axes = self.axes(field, low, split.low_variables())?;
        let mut sections = self.zeroed(high, low);
        let outputs = tiles_to_write(high, self.place, low, &mut sections);
        let tiles = self.read(high, low)?.into_iter().zip(outputs).collect();
        self.each_strip(
            field,
            high,
            low,
            tiles,
            #[inline(always)]
            |mut sheet, (inputs, outputs)| {
                sheet.read(&inputs);
                sheet.divide_differences(&axes);
                sheet.clear_outside();
                sheet.expand(&axes, |_, _| 0);
                sheet.write(outputs);
            },
        )?;
        Ok(sections)
    }

    /// Takes the second step along the high axes, and sorts the coefficients into regions.
    fn collect<F: PackedField>(mut self, field: F) -> Sections {
        let Layout { split, low, high, .. } = &self.band.layout;
        let axes = self.axes(field, high, split.high_variables())?;
        let inputs = self.read(low, high)?;
        let by_strip = self.each_strip(
            field,
            low,
            high,
            inputs,
            #[inline(always)]
            |mut sheet, tiles| {
                sheet.read(&tiles);
                // Gⱼ is kept only from t_bʲ on.
                let power = |start: &Point| {
                    usize::from(start.exponents[axes.len()]) / split.polygon.parities()
                };
                sheet.expand(
                    &axes,
                    |axis, start| if axis + 1 == axes.len() { power(start) } else { 0 },
                );
                sort_into_regions(self.band, &sheet)
            },
        )?;
        self.inputs.clear();
        let mut lens = vec![0; self.band.regions.all.len()];
        for (region, len) in by_strip.iter().flat_map(|(_, pieces)| pieces) {
            lens[*region] += len;
        }
        let mut sections: Vec<_> = lens.into_iter().map(Vec::with_capacity).collect();
        for (residues, pieces) in by_strip {
            let mut residues = residues.into_iter();
            for (region, len) in pieces {
                sections[region].extend(residues.by_ref().take(len));
            }
        }
        Ok(sections)
    }

    /// The nodes of a half's axes, which stand for these variables.
    fn axes<F: PackedField>(
        &self,
        field: F,
        shards: &Shards,
        variables: std::ops::Range<usize>,
    ) -> Result<Vec<Axis<F>>, ZeroDivisor> {
        let axis = |(axis, variable)| {
            Axis::new(field, &nodes(field.scalar(), variable, shards.half.extent(axis)))
        };
        variables.enumerate().map(axis).collect()
    }

    /// This task's sections, one for each task of the `other` half.
    fn zeroed(&self, own: &Shards, other: &Shards) -> Vec<Vec<u64>> {
        own.shared(self.place, other).into_iter().map(|len| vec![0; len as usize]).collect()
    }

    /// The tiles of each of its strips.
    fn read(&self, own: &Shards, other: &Shards) -> Result<Vec<Vec<&[u64]>>, TaskError> {
        let sections = self.inputs.iter().map(Vec::as_slice).collect();
        tiles_to_read(own, self.place, other, sections).ok_or(TaskError::Inputs(self.task))
    }

    /// Calls `body` on all threads, with a blank sheet and an item for each strip of the task.
    fn each_strip<F: PackedField, I: Send, O: Send>(
        &self,
        field: F,
        own: &Shards,
        other: &Shards,
        items: Vec<I>,
        body: impl Fn(Sheet<'_, F>, I) -> O + Sync,
    ) -> Result<Vec<O>, TaskError> {
        let done = AtomicU64::new(0);
        let run = |(strip, item)| {
            let share = done.load(Ordering::Relaxed) as f32 / own.residues[self.place] as f32;
            self.control.report(share)?;
            let sheet = Sheet::new(field, own.half.strip(strip), &other.half);
            let residues = sheet.layers[0].len() * own.half.width;
            let output = vectorized!(F, field, body(sheet, item));
            done.fetch_add(residues as u64, Ordering::Relaxed);
            Ok(output)
        };
        parallel::try_map(own.strips(self.place).zip(items), run)
    }
}

/// The sheet's candidates by region, and how many each region has that has any.
#[inline(always)]
fn sort_into_regions<F: PackedField>(
    band: &Band,
    sheet: &Sheet<'_, F>,
) -> (Vec<u64>, Vec<(usize, usize)>) {
    let mut residues = Vec::with_capacity(sheet.layers[0].len() * sheet.lanes.len());
    let (loads, mut pieces) = (Vec::from_iter(lanes_by_load(sheet.lanes)), Vec::new());
    for (index, region) in band.regions.all.iter().enumerate() {
        let start = residues.len();
        for (lanes, load) in &loads {
            for member in band.regions.members(&band.layout, region, *load) {
                residues.extend_from_slice(&sheet.residues(sheet.slot(member))[lanes.clone()]);
            }
        }
        pieces.extend((residues.len() > start).then_some((index, residues.len() - start)));
    }
    (residues, pieces)
}
