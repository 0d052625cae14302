//! From a program's values to the bins of a throw.
//!
//! The transform of a circle is done in two halves, which may run on different machines. Slice u has every S-th
//! point from u on, and its own transform sorts the terms by their bins modulo its length, and so into classes.
//! One class then takes its share of each slice, and a transform across the slices gives its bins.
//!
//! ```text
//!               class 0   class 1   …
//!   slice 0   [ ░░░░░░░ | ░░░░░░░ | … ]   ◀── one evaluation and transform
//!   slice 1   [ ░░░░░░░ | ░░░░░░░ | … ]
//!                  ▲ transforms down the columns give the bins of class 0
//! ```

use std::ops::Range;
use std::sync::OnceLock;

use circum_algebra::kernel::word_inverse;
use circum_algebra::{PrimeField, parallel};
use circum_engine::TaskError;

use super::keys::Keys;
use super::logarithms::Logarithms;
use super::scheme::{Scheme, Weights};
use crate::primes::{scrambled_unit, twos};
use crate::program::{Circle, Evaluator};

/// Is told the points of each slice that is done. It fails if the work is to stop.
pub type Report<'a> = &'a (dyn Fn(u64) -> Result<(), TaskError> + Sync);

/// One scheme modulo one prime.
pub struct Sampler<'a> {
    pub scheme: &'a Scheme,
    pub evaluator: Evaluator<'a>,
    /// The axes of each word of a code.
    pub words: Vec<Range<usize>>,
    /// A random factor in each variable keeps the terms of a bin from cancelling.
    shifts: Vec<u64>,
    /// For each variable, the inverse powers of its shift from the lowest exponent on.
    unshifts: OnceLock<Vec<Vec<u64>>>,
    logarithms: OnceLock<Logarithms>,
    pub report: Report<'a>,
}

/// One layer of a throw, for some classes. Each piece has whole slices, each of those the rows, and each row the classes.
pub struct Layer {
    pub pieces: Vec<Vec<u64>>,
}

/// Terms modulo a prime.
#[derive(Default)]
pub struct Residues {
    pub keys: Vec<u64>,
    pub residues: Vec<u64>,
}

impl<'a> Sampler<'a> {
    pub fn new(scheme: &'a Scheme, evaluator: Evaluator<'a>, report: Report<'a>) -> Self {
        let (field, shape) = (evaluator.field(), &scheme.shape);
        let shift = |variable| {
            if Some(variable) == shape.row_variable {
                1
            } else {
                scrambled_unit(field, 3, variable as u64)
            }
        };
        let (shifts, words) =
            ((0..shape.lowest.len()).map(shift).collect(), scheme.layers(false, field));
        Self {
            scheme,
            evaluator,
            words,
            shifts,
            unshifts: OnceLock::new(),
            logarithms: OnceLock::new(),
            report,
        }
    }

    pub fn field(&self) -> PrimeField {
        self.evaluator.field()
    }

    pub fn logarithms(&self) -> &Logarithms {
        self.logarithms.get_or_init(|| {
            Logarithms::new(self.evaluator.fourier, self.scheme.step_bits(self.field()))
        })
    }

    /// How many layers it takes to name the terms in a throw.
    pub fn layers(&self, weights: &Weights) -> usize {
        1 + self.scheme.layers(weights.tells_hidden, self.field()).len()
    }

    /// A turn of the axis's variable, in a circle of `order` times 2^stride_twos points, that turns the
    /// variable's power by the stride through `turn` of `order` steps.
    fn turn(&self, axis: usize, turn: u64, order: u64) -> u64 {
        let stride = u64::from(self.scheme.shape.axes[axis].stride);
        let inverse = word_inverse(stride >> stride.trailing_zeros());
        (turn.wrapping_mul(inverse) % order)
            << (self.scheme.shape.stride_twos() - stride.trailing_zeros())
    }

    /// For each row, the sums of one slice by their bins modulo the slice's length.
    pub fn slice(
        &self,
        weights: &Weights,
        layer: usize,
        slice: u64,
    ) -> Result<Vec<Vec<u64>>, TaskError> {
        let (field, fourier, shape) = (self.field(), self.evaluator.fourier, &self.scheme.shape);
        let (bins, len, finer) =
            (weights.bins, weights.bins.min(self.scheme.slice), shape.stride_twos());
        if bins.ilog2() + finer > twos(field) {
            return Err(TaskError::Refused(
                "the expansion has too many terms for integers this wide".into(),
            ));
        }
        let (root, mut rotations) = (field.root_of_unity(bins << finer), Vec::new());
        rotations.extend(
            (0..)
                .zip(&weights.weights)
                .map(|(axis, weight)| field.pow(root, self.turn(axis, weight * slice, bins))),
        );
        if let Some(word) = layer.checked_sub(1) {
            let order = 1 << (3 * self.scheme.step_bits(field));
            let (generator, mut place_value) = (field.root_of_unity(order << finer), 1);
            for axis in self.words[word].clone() {
                rotations[axis] = field.mul(
                    rotations[axis],
                    field.pow(generator, self.turn(axis, place_value, order)),
                );
                place_value *= shape.axes[axis].radix;
            }
        }
        let mut circle = Circle {
            start: self.shifts.clone(),
            turns: vec![0; self.shifts.len()],
            order: len << finer,
        };
        for (number, (axis, &rotation)) in shape.axes.iter().zip(&rotations).enumerate() {
            circle.start[axis.variable] = field.mul(circle.start[axis.variable], rotation);
            circle.turns[axis.variable] = self.turn(number, weights.weights[number], len);
        }
        let mut rows = self.evaluator.along(&circle, len as usize)?;
        let backward = field.inverse(root)?;
        let (step_back, bin_back) =
            (field.pow(backward, bins / len), field.pow(backward, 1 << finer));
        let (mean, slice_back) = (field.inverse(bins)?, field.pow(bin_back, bins / len));
        for (values, corner) in rows.iter_mut().zip(&shape.corners) {
            // The corner's monomial must not turn, or the bins would not be those of the digits.
            let (mut turned, mut turn) = (1, 0);
            for (axis, &rotation) in shape.axes.iter().zip(&rotations) {
                turned = field.mul(turned, field.pow(rotation, corner[axis.variable].into()));
                turn += circle.turns[axis.variable] * u64::from(corner[axis.variable]);
            }
            if turn % circle.order != 0 {
                fourier.scale(values, 1, field.pow(step_back, turn % circle.order));
            }
            fourier.transform(values, slice_back);
            fourier.scale(
                values,
                field.mul(mean, field.inverse(turned)?),
                field.pow(bin_back, slice),
            );
        }
        (self.report)(len)?;
        Ok(rows)
    }

    /// Appends the share of a slice that some `classes` have.
    pub fn share(&self, rows: &[Vec<u64>], classes: &[u64], piece: &mut Vec<u64>) {
        for row in rows {
            for &class in classes {
                piece.extend(row[class as usize..].iter().step_by(self.scheme.classes as usize));
            }
        }
    }

    /// Evaluates the first few `layers` of a whole throw, and keeps the share of some `classes`.
    pub fn throw(
        &self,
        weights: &Weights,
        layers: usize,
        classes: &[u64],
    ) -> Result<Vec<Layer>, TaskError> {
        let slices = self.scheme.slices(weights.bins);
        let all = (0..layers).flat_map(|layer| (0..slices).map(move |slice| (layer, slice)));
        let mut pieces = parallel::try_map(all, |(layer, slice)| {
            let mut piece = Vec::new();
            self.slice(weights, layer, slice)
                .map(|rows| self.share(&rows, classes, &mut piece))
                .map(|()| piece)
        })?
        .into_iter();
        Ok((0..layers)
            .map(|_| Layer { pieces: pieces.by_ref().take(slices as usize).collect() })
            .collect())
    }

    /// The bins of one *cell*, which is one class of one row. The `layer` has so many `cells`, row by row.
    pub fn bins(&self, weights: &Weights, layer: &Layer, cell: usize, cells: usize) -> Vec<u64> {
        let (field, slices) = (self.field(), self.scheme.slices(weights.bins));
        let width = (weights.bins / slices / self.scheme.classes) as usize;
        let mut bins = Vec::with_capacity(width * slices as usize);
        for slice in layer.pieces.iter().flat_map(|piece| piece.chunks_exact(width * cells)) {
            bins.extend_from_slice(&slice[cell * width..][..width]);
        }
        self.evaluator.fourier.columns(
            &mut bins,
            width,
            field.pow(field.root_of_unity(slices), slices - 1),
        );
        bins
    }

    /// The terms of a `row` with these digits, given what they add to their bins. An impossible term, which only
    /// wrong samples can give, is left out.
    pub fn residues(&self, keys: &Keys, row: usize, digits: &[u16], values: &[u64]) -> Residues {
        let (shape, width) = (&self.scheme.shape, self.shifts.len());
        let (mut exponents, mut found) = (vec![0; width * values.len()], Residues::default());
        found.keys.resize(keys.words * values.len(), 0);
        for (number, &value) in values.iter().enumerate() {
            let kept = found.residues.len();
            let own = &mut exponents[kept * width..][..width];
            if shape.exponents(row, &digits[number * shape.axes.len()..], own) {
                keys.pack(own, &mut found.keys[kept * keys.words..][..keys.words]);
                found.residues.push(value);
            }
        }
        found.keys.truncate(keys.words * found.residues.len());
        self.unshift(&exponents, &mut found.residues);
        found
    }

    /// Divides the `values` of terms by their shifts. It goes variable by variable, so that the products overlap.
    pub fn unshift(&self, exponents: &[u16], values: &mut [u64]) {
        let (field, shape) = (self.field(), &self.scheme.shape);
        let table = |(variable, &shift): (usize, &u64)| {
            let (inverse, lowest) = (field.pow(shift, field.prime() - 2), shape.lowest[variable]);
            let (first, count) = (
                field.pow(inverse, lowest.into()),
                usize::from(shape.highest[variable] - lowest) + 1,
            );
            Vec::from_iter(
                field
                    .powers(inverse)
                    .take(count.next_power_of_two())
                    .map(|power| field.mul(first, power)),
            )
        };
        let tables =
            self.unshifts.get_or_init(|| self.shifts.iter().enumerate().map(table).collect());
        for (variable, (table, &lowest)) in tables.iter().zip(&shape.lowest).enumerate() {
            for (value, own) in values.iter_mut().zip(exponents.chunks_exact(tables.len())) {
                *value = field.mul(
                    *value,
                    table[usize::from(own[variable].wrapping_sub(lowest)) & (table.len() - 1)],
                );
            }
        }
    }
}
