//! Where a polynomial's exponents lie: their ranges, their strides, and the gradings that tie them together.
//!
//! Values along one variable give that variable's exponents, and also x·∂f/∂x. A grading is a linear relation
//! between those derivatives and f, so a few random points reveal all the gradings. Each grading makes one
//! exponent follow from the others. The variables that are left are the *axes*.

use circum_algebra::{PrimeField, ZeroDivisor, parallel};
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::graph::MAX_DEGREE;
use crate::primes::scrambled_unit;
use crate::program::{Circle, Evaluator};
use crate::scalar::echelon;

/// A stride keeps at most this many twos, since each takes roots of unity of twice the order.
const MAX_STRIDE_TWOS: u32 = 4;

/// Gradings are not looked for at a greater cost.
const MAX_GRADING_WORK: f64 = 6e9;

/// Bounds on the fractions in a relation. A residue that is no such fraction looks like one once in 4,000 times.
const MAX_NUMERATOR: i64 = 1 << 21;
const MAX_DENOMINATOR: i64 = 1 << 9;

/// A polynomial comes as one *row*, or as one row for each power of its `row_variable`. A term of a row is given
/// by a *digit* for each axis: its exponent there is the row's corner plus the digit times the stride.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    /// For each variable.
    pub lowest: Vec<u16>,
    pub highest: Vec<u16>,
    pub row_variable: Option<usize>,
    /// For each row, its lowest exponents.
    pub corners: Vec<Vec<u16>>,
    pub axes: Vec<Axis>,
    pub relations: Vec<Relation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub variable: usize,
    pub stride: u16,
    /// How many values its digit has.
    pub radix: u64,
}

/// In every term, `divisor` times the exponent of `variable` is `constant` + Σ `weights[v]` · exponent of v.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    pub variable: usize,
    pub divisor: i64,
    pub constant: i64,
    pub weights: Vec<i64>,
}

#[derive(Debug, thiserror::Error)]
pub enum ShapeError {
    #[error("a degree is over the limit of {MAX_DEGREE}")]
    TooHigh(usize),
    #[error(transparent)]
    Pole(#[from] ZeroDivisor),
}

/// Each row's terms in `variable`, at a random point, with exponents taken modulo a power of two above `span`.
pub fn along(
    evaluator: &Evaluator<'_>,
    variables: usize,
    variable: usize,
    span: usize,
    point: u64,
) -> Result<Vec<Vec<u64>>, ZeroDivisor> {
    let (field, order) = (evaluator.field(), (span as u64 + 1).next_power_of_two());
    let start = (0..variables as u64).map(|v| scrambled_unit(field, 1, point << 8 | v)).collect();
    let turns = (0..variables).map(|v| u64::from(v == variable)).collect();
    let mut rows = evaluator.along(&Circle { start, turns, order }, order as usize)?;
    for values in &mut rows {
        evaluator.fourier.transform(values, field.inverse(field.root_of_unity(order))?);
        evaluator.fourier.scale(values, field.inverse(order)?, 1);
    }
    Ok(rows)
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Shape {
    /// All the monomials up to some `degrees`.
    pub fn whole(degrees: &[usize], row_variable: Option<usize>) -> Result<Self, ShapeError> {
        let degree =
            |(variable, &degree)| u16::try_from(degree).map_err(|_| ShapeError::TooHigh(variable));
        let highest: Vec<u16> = degrees.iter().enumerate().map(degree).collect::<Result<_, _>>()?;
        let corner = |row| {
            Vec::from_iter(
                (0..degrees.len()).map(|v| if Some(v) == row_variable { row } else { 0 }),
            )
        };
        let axes = (0..degrees.len()).filter(|&v| degrees[v] > 0 && Some(v) != row_variable);
        Ok(Self {
            lowest: vec![0; degrees.len()],
            corners: (0..=row_variable.map_or(0, |v| highest[v])).map(corner).collect(),
            axes: axes
                .map(|variable| Axis { variable, stride: 1, radix: degrees[variable] as u64 + 1 })
                .collect(),
            highest,
            row_variable,
            relations: vec![],
        })
    }

    /// Of the results of a program, given `bounds` on their degrees. It may be wrong once in about p times.
    pub fn find(
        evaluator: &Evaluator<'_>,
        bounds: &[usize],
        row_variable: Option<usize>,
    ) -> Result<Self, ShapeError> {
        if let Some(variable) = bounds.iter().position(|&bound| bound > 16 * MAX_DEGREE) {
            return Err(ShapeError::TooHigh(variable));
        }
        let mut shape = Self::whole(
            &Vec::from_iter(bounds.iter().map(|&it| it.min(MAX_DEGREE))),
            row_variable,
        )?;
        let exponents = |Axis { variable, .. }| {
            let rows = along(evaluator, bounds.len(), variable, bounds[variable], 0)?;
            let occurring = |row: Vec<u64>| {
                (0..row.len()).filter(|&it| row[it] != 0).map(u16::try_from).collect()
            };
            let rows: Result<Vec<Vec<u16>>, _> = rows.into_iter().map(occurring).collect();
            Ok::<_, ShapeError>((variable, rows.map_err(|_| ShapeError::TooHigh(variable))?))
        };
        for (variable, rows) in parallel::try_map(std::mem::take(&mut shape.axes), exponents)? {
            shape.narrow(variable, &rows);
        }
        let relations = shape.gradings(evaluator)?;
        shape.relate(relations);
        Ok(shape)
    }

    /// Given the exponents of `variable` in each row.
    fn narrow(&mut self, variable: usize, rows: &[Vec<u16>]) {
        let all = || rows.iter().flatten().copied();
        (self.lowest[variable], self.highest[variable]) =
            (all().min().unwrap_or(0), all().max().unwrap_or(0));
        for (corner, row) in self.corners.iter_mut().zip(rows) {
            corner[variable] = row.first().copied().unwrap_or(self.lowest[variable]);
        }
        let offsets = || rows.iter().flat_map(|row| row.iter().map(|&it| u64::from(it - row[0])));
        if let stride @ 1.. = offsets().fold(0, gcd) {
            let stride = stride >> stride.trailing_zeros().saturating_sub(MAX_STRIDE_TWOS);
            self.axes.push(Axis {
                variable,
                stride: stride as u16,
                radix: offsets().max().unwrap_or(0) / stride + 1,
            });
        }
    }

    /// Drops the axes that these relations settle.
    pub fn relate(&mut self, relations: Vec<Relation>) {
        self.axes
            .retain(|axis| relations.iter().all(|relation| relation.variable != axis.variable));
        self.relations = relations;
    }

    fn gradings(&self, evaluator: &Evaluator<'_>) -> Result<Vec<Relation>, ZeroDivisor> {
        let (field, program, variables) = (evaluator.field(), evaluator.program, self.lowest.len());
        let span = |variable: usize| usize::from(self.highest[variable] - self.lowest[variable]);
        // A column that depends on earlier ones is dropped, so the longest axes come last.
        let mut axes = self.axes.clone();
        axes.sort_by_key(|axis| axis.radix);
        let columns = Vec::from_iter(
            self.row_variable.into_iter().chain(axes.iter().map(|axis| axis.variable)),
        );
        let of_axis = |axis: &Axis| {
            program.setup_work()
                + program.work() * (span(axis.variable) + 1).next_power_of_two() as f64
        };
        let work = (columns.len() + 1) as f64 * axes.iter().map(of_axis).sum::<f64>();
        if columns.len() < 2
            || axes.is_empty()
            || work > MAX_GRADING_WORK.min(self.monomials() * (program.work() + 200.0))
        {
            return Ok(vec![]);
        }
        let equation = |point: u64| {
            let mut equation = vec![0; columns.len() + 1];
            let first = columns.len() + 1 - axes.len();
            for (place, &Axis { variable, .. }) in (first..).zip(&axes) {
                for (row, terms) in
                    (0..).zip(along(evaluator, variables, variable, span(variable), point)?)
                {
                    let weight = scrambled_unit(field, 2, point << 16 | row);
                    for exponent in self.lowest[variable]..=self.highest[variable] {
                        let term = field.mul(weight, terms[usize::from(exponent) % terms.len()]);
                        let mut add = |place: usize, factor| {
                            equation[place] = field.add(equation[place], field.mul(term, factor))
                        };
                        add(place, exponent.into());
                        // The value itself, and its derivative by the row's variable, need only one axis.
                        (0..first)
                            .filter(|_| place == first)
                            .for_each(|place| add(place, [1, row][place]));
                    }
                }
            }
            Ok(equation)
        };
        let mut matrix =
            parallel::try_map::<_, _, ZeroDivisor>(1..=columns.len() as u64 + 1, equation)?;
        let pivots = echelon(field, &mut matrix);
        let relation = |column: usize| {
            let fractions: Vec<_> = (0..pivots.len())
                .map(|row| fraction(field, matrix[row][column]))
                .collect::<Option<_>>()?;
            let divisor = fractions
                .iter()
                .fold(Integer::from(1), |all, it| all.lcm(&it.1.into()))
                .to_i16()?
                .into();
            let mut relation = Relation {
                variable: columns[column - 1],
                divisor,
                constant: 0,
                weights: vec![0; variables],
            };
            for (&pivot, (above, below)) in pivots.iter().zip(fractions) {
                *(if pivot == 0 {
                    &mut relation.constant
                } else {
                    &mut relation.weights[columns[pivot - 1]]
                }) = above * (divisor / below);
            }
            Some(relation).filter(|relation| Some(relation.variable) != self.row_variable)
        };
        Ok((1..=columns.len())
            .filter(|column| !pivots.contains(column))
            .filter_map(relation)
            .collect())
    }

    /// How many digits a row can have.
    pub fn monomials(&self) -> f64 {
        self.axes.iter().map(|axis| axis.radix as f64).product()
    }

    /// The most twos in any stride.
    pub fn stride_twos(&self) -> u32 {
        self.axes.iter().map(|axis| axis.stride.trailing_zeros()).max().unwrap_or(0)
    }

    /// Spells out the term of a `row` with these `digits`. It is false if there can be no such term.
    #[inline]
    pub fn exponents(&self, row: usize, digits: &[u16], exponents: &mut [u16]) -> bool {
        exponents.copy_from_slice(&self.corners[row]);
        let mut is_possible = true;
        for (&Axis { variable, stride, .. }, &digit) in self.axes.iter().zip(digits) {
            exponents[variable] = exponents[variable].saturating_add(stride * digit);
            is_possible &= exponents[variable] <= self.highest[variable];
        }
        for &Relation { variable, divisor, constant, ref weights } in &self.relations {
            let multiple = constant
                + weights
                    .iter()
                    .zip(&*exponents)
                    .map(|(weight, &it)| weight * i64::from(it))
                    .sum::<i64>();
            let exponent = if divisor == 1 { multiple } else { multiple / divisor };
            is_possible &= exponent * divisor == multiple
                && (i64::from(self.lowest[variable])..=i64::from(self.highest[variable]))
                    .contains(&exponent);
            exponents[variable] = exponent as u16;
        }
        is_possible
    }

    /// Undoes [`Self::exponents`], and returns the row.
    #[inline]
    pub fn digits(&self, exponents: &[u16], digits: &mut [u16]) -> usize {
        let row = self
            .row_variable
            .map_or(0, |variable| usize::from(exponents[variable]))
            .min(self.corners.len() - 1);
        for (&Axis { variable, stride, .. }, digit) in self.axes.iter().zip(digits) {
            let offset = exponents[variable].wrapping_sub(self.corners[row][variable]);
            *digit = if stride == 1 { offset } else { offset / stride };
        }
        row
    }
}

/// The small fraction with this residue, by Euclid's algorithm.
fn fraction(field: PrimeField, residue: u64) -> Option<(i64, i64)> {
    let (mut earlier, mut latest) = ((field.prime() as i64, 0), (residue as i64, 1));
    while latest.0 > MAX_NUMERATOR {
        let quotient = earlier.0 / latest.0;
        (earlier, latest) =
            (latest, (earlier.0 - quotient * latest.0, earlier.1 - quotient * latest.1));
    }
    let (above, below): (i64, i64) = latest;
    (below.abs() <= MAX_DENOMINATOR).then(|| (above * below.signum(), below.abs()))
}
