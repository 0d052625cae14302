//! A solving task: from the samples of a group of classes to their terms, part by part.

use circum_algebra::parallel;
use circum_engine::{Block, TaskError, TaskId};
use foldhash::HashMap;

use super::cut::Cut;
use crate::interpolation::keys::Keys;
use crate::interpolation::peeling::{Peeler, Samples, peel_all};
use crate::interpolation::sampler::{Residues, Sampler};
use crate::interpolation::scheme::{MOST_BINS, Throw, sizes_for};
use crate::interpolation::{Discovery, Known};

pub struct Solver<'a> {
    pub cut: &'a Cut,
    /// The first key of each part but the first, as far as the parts have terms.
    pub splitters: Vec<u64>,
    pub keys: &'a Keys,
    /// They are consecutive.
    pub classes: &'a [u64],
    /// For a round.
    pub sampler: &'a (dyn Fn(u32) -> Sampler<'a> + Sync),
}

/// The terms that the first prime has found.
struct Listing {
    /// Part by part.
    keys: Vec<u64>,
    /// How many each part has.
    parts: Vec<usize>,
    /// For each cell, the places of its terms.
    cells: Vec<Vec<u32>>,
}

impl Solver<'_> {
    /// `listed` is the first prime's block, unless that prime is the first of the `rounds`. A round without samples
    /// draws its own.
    pub fn run(
        &self,
        task: TaskId,
        listed: Option<Block>,
        rounds: Vec<(u32, Option<Vec<Samples>>)>,
    ) -> Result<Block, TaskError> {
        let (mut rounds, mut sections) = (rounds.into_iter(), Vec::new());
        if listed.is_none()
            && let Some((round, samples)) = rounds.next()
        {
            let mut parts = self.empty_parts();
            for (cell, places) in
                self.discover(&(self.sampler)(round), self.classes, samples, |found| {
                    self.parts_of(found)
                })?
            {
                for ((key, &residue), part) in
                    cell.keys.chunks_exact(self.keys.words).zip(&cell.residues).zip(places)
                {
                    key.iter().for_each(|&word| parts[usize::from(part)].keys.push(word));
                    parts[usize::from(part)].residues.push(residue);
                }
            }
            sections.extend(parts.into_iter().flat_map(|part| [part.keys, part.residues]));
        }
        if rounds.len() > 0 {
            let listing = self
                .listing(listed.as_ref().map_or(&sections, |block| &block.sections))
                .ok_or(TaskError::Inputs(task))?;
            drop(listed);
            let throws = self.throws_for(&listing);
            let solved = parallel::try_map(rounds, |(round, samples)| {
                let sampler = (self.sampler)(round);
                self.solve(
                    &sampler,
                    &listing,
                    samples
                        .map_or_else(|| Self::draw::<Known>(&sampler, &throws, self.classes), Ok)?,
                )
            })?;
            sections
                .extend(solved.into_iter().flatten().flat_map(|part| [part.keys, part.residues]));
        }
        Ok(Block { sections })
    }

    fn empty_parts(&self) -> Vec<Residues> {
        (0..self.cut.parts()).map(|_| Residues::default()).collect()
    }

    /// The part of each term.
    fn parts_of(&self, found: &Residues) -> Vec<u16> {
        let splitters = Vec::from_iter(self.splitters.chunks_exact(self.keys.words));
        let leading = Vec::from_iter(splitters.iter().map(|splitter| splitter[0]));
        let part = |key: &[u64]| {
            let below = leading.partition_point(|&word| word < key[0]);
            below + splitters[below..].iter().take_while(|&&splitter| splitter <= key).count()
        };
        found.keys.chunks_exact(self.keys.words).map(|key| part(key) as u16).collect()
    }

    fn draw<P: Peeler>(
        sampler: &Sampler<'_>,
        throws: &[Throw],
        classes: &[u64],
    ) -> Result<Vec<Samples>, TaskError> {
        parallel::try_map(throws, |&throw| Samples::draw::<P>(sampler, throw, classes))
    }

    /// The terms of each cell of some `classes`, with what `also` makes of them.
    fn discover<T: Send>(
        &self,
        sampler: &Sampler<'_>,
        classes: &[u64],
        samples: Option<Vec<Samples>>,
        also: impl Fn(&Residues) -> T + Sync,
    ) -> Result<Vec<(Residues, T)>, TaskError> {
        let samples = samples
            .map_or_else(|| Self::draw::<Discovery<'_>>(sampler, &self.cut.throws, classes), Ok)?;
        let finish = |cell, peeler: Discovery<'_>| {
            let found = peeler.finish(self.keys, cell / classes.len());
            let extra = also(&found);
            (found, extra)
        };
        peel_all(sampler, classes, samples, |_, class| Discovery::new(sampler, class), finish)
    }

    /// `None` if a key is not one of this group's.
    fn listing(&self, sections: &[Vec<u64>]) -> Option<Listing> {
        let (scheme, parts) = (&self.cut.scheme, Vec::from_iter(sections.iter().step_by(2)));
        let weights = scheme.weights(self.cut.throws[0]);
        let cells_of = |part: &&Vec<u64>| {
            let (mut exponents, mut digits) =
                (vec![0; scheme.shape.lowest.len()], vec![0; scheme.shape.axes.len()]);
            let cell = |key| {
                self.keys.unpack(key, &mut exponents);
                let row = scheme.shape.digits(&exponents, &mut digits);
                let place = (weights.hash(&digits) & (scheme.classes - 1))
                    .wrapping_sub(self.classes[0]) as usize;
                (place < self.classes.len()).then(|| (row * self.classes.len() + place) as u32)
            };
            part.chunks_exact(self.keys.words).map(cell).collect::<Option<Vec<_>>>().ok_or(())
        };
        let mut cells = vec![Vec::new(); scheme.rows() * self.classes.len()];
        for (cell, place) in
            parallel::try_map(&parts, cells_of).ok()?.into_iter().flatten().zip(0..)
        {
            cells[cell as usize].push(place);
        }
        let mut keys = Vec::with_capacity(parts.iter().map(|part| part.len()).sum());
        parts.iter().for_each(|part| keys.extend_from_slice(part));
        let is_whole = parts.len() == self.empty_parts().len()
            && parts.iter().all(|part| part.len() % self.keys.words == 0);
        is_whole.then(|| Listing {
            keys,
            parts: parts.iter().map(|part| part.len() / self.keys.words).collect(),
            cells,
        })
    }

    /// The residues of the listed terms, and any new terms, part by part.
    fn solve(
        &self,
        sampler: &Sampler<'_>,
        listing: &Listing,
        samples: Vec<Samples>,
    ) -> Result<Vec<Residues>, TaskError> {
        let (shape, words) = (&self.cut.scheme.shape, self.keys.words);
        let (width, axes, key) = (shape.lowest.len(), shape.axes.len(), |place: u32| {
            &listing.keys[place as usize * words..][..words]
        });
        let exponents = |cell: usize| {
            let mut all = vec![0; width * listing.cells[cell].len()];
            all.chunks_exact_mut(width.max(1))
                .zip(&listing.cells[cell])
                .for_each(|(own, &place)| self.keys.unpack(key(place), own));
            all
        };
        let start = |cell: usize, _| {
            let (exponents, mut digits) =
                (exponents(cell), vec![0; axes * listing.cells[cell].len()]);
            for (own, digits) in
                exponents.chunks_exact(width.max(1)).zip(digits.chunks_exact_mut(axes.max(1)))
            {
                shape.digits(own, digits);
            }
            Known::new(sampler.field(), digits, listing.cells[cell].len())
        };
        let finish = |cell, peeler: Known| {
            let (mut values, is_whole) = peeler.finish();
            sampler.unshift(&exponents(cell), &mut values);
            (values, is_whole)
        };
        let (mut residues, mut doubtful) = (vec![0; listing.keys.len() / words], Vec::new());
        for (cell, (values, is_whole)) in
            peel_all(sampler, self.classes, samples, start, finish)?.into_iter().enumerate()
        {
            listing.cells[cell]
                .iter()
                .zip(values)
                .for_each(|(&place, value)| residues[place as usize] = value);
            doubtful.extend((!is_whole).then_some(self.classes[cell % self.classes.len()]));
        }
        let new = self.find_missing(sampler, listing, doubtful, &mut residues)?;
        let (mut parts, mut rest) = (self.empty_parts(), &residues[..]);
        for (part, &len) in parts.iter_mut().zip(&listing.parts) {
            part.residues = rest.split_off(..len).unwrap_or_default().into();
        }
        for ((key, &residue), part) in
            new.keys.chunks_exact(words).zip(&new.residues).zip(self.parts_of(&new))
        {
            parts[usize::from(part)].keys.extend(key);
            parts[usize::from(part)].residues.push(residue);
        }
        Ok(parts)
    }

    /// Once the terms are known, the throws can fit them more closely.
    fn throws_for(&self, listing: &Listing) -> Vec<Throw> {
        let (scheme, fullest) =
            (&self.cut.scheme, listing.cells.iter().map(Vec::len).max().unwrap_or(0));
        let sizes = sizes_for(fullest as f64, MOST_BINS / scheme.classes).unwrap_or_default();
        let fitted = Vec::from_iter(
            (0..).zip(&sizes).map(|(id, size)| Throw { id, bins: size * scheme.classes }),
        );
        let is_dearer = scheme.is_dense()
            && (scheme.classes * sizes.iter().sum::<u64>()) as f64 * 2.0 > self.cut.points(false);
        if fitted.is_empty() || is_dearer { self.cut.throws.clone() } else { fitted }
    }

    /// The bins of the `doubtful` classes hold more than the listed terms. Either the first prime divided a term,
    /// or the samples are wrong. Those classes are discovered afresh, and the new terms are returned. If there
    /// are none, the residues stay wrong, so that the check traces the fault to the task that made the samples.
    fn find_missing(
        &self,
        sampler: &Sampler<'_>,
        listing: &Listing,
        mut doubtful: Vec<u64>,
        residues: &mut [u64],
    ) -> Result<Residues, TaskError> {
        let (words, mut new) = (self.keys.words, Residues::default());
        if doubtful.is_empty() {
            return Ok(new);
        }
        doubtful.sort_unstable();
        doubtful.dedup();
        for (number, (found, ())) in
            self.discover(sampler, &doubtful, None, |_| ())?.into_iter().enumerate()
        {
            let (row, class) = (number / doubtful.len(), doubtful[number % doubtful.len()]);
            let cell =
                &listing.cells[row * self.classes.len() + (class - self.classes[0]) as usize];
            let mut unlisted = HashMap::from_iter(
                found.keys.chunks_exact(words).zip(found.residues.iter().copied()),
            );
            let right =
                Vec::from_iter(cell.iter().map(|&place| {
                    unlisted.remove(&listing.keys[place as usize * words..][..words])
                }));
            if !unlisted.is_empty() {
                cell.iter()
                    .zip(right)
                    .for_each(|(&place, residue)| residues[place as usize] = residue.unwrap_or(0));
            }
            for (key, &residue) in found
                .keys
                .chunks_exact(words)
                .zip(&found.residues)
                .filter(|it| unlisted.contains_key(it.0))
            {
                new.keys.extend(key);
                new.residues.push(residue);
            }
        }
        Ok(new)
    }
}
