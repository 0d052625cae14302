//! A Gröbner basis modulo a prime, as a list of row reductions that is learnt once and then run for each prime.
//!
//! The basis grows one degree at a time. The equations' degrees tell how many standard monomials each degree must have, so
//! the search in a degree stops as soon as it has enough new polynomials. The script keeps only the reductions that gave
//! one, and then those that write the multiples of the last variable in the standard monomials.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use circum_real::{Monomial, Multivariate};
use foldhash::HashMap;
use rug::Integer;

use super::field::{Field, MAX_SUMMANDS};
use crate::{Deadline, Result};

pub const MAX_VARIABLES: usize = 16;
const MAX_DEGREE: u32 = 127;

/// A monomial with a byte for each exponent, so that a product is a sum.
type Packed = u128;
const EACH_BYTE: Packed = Packed::MAX / 255;

fn packed(monomial: &Monomial) -> Packed {
    monomial.powers().map(|(it, power)| Packed::from(power) << (8 * it)).sum()
}

/// The running sums of the exponents compare as the monomials do, and the last is the degree.
fn rank(monomial: Packed) -> u128 {
    monomial.wrapping_mul(EACH_BYTE)
}

fn degree(monomial: Packed) -> u32 {
    (rank(monomial) >> 120) as u32
}

fn divides(divisor: Packed, monomial: Packed) -> bool {
    monomial.wrapping_sub(divisor) & (EACH_BYTE << 7) == 0
}

fn lcm(a: Packed, b: Packed) -> Packed {
    let (a, b) = (a.to_le_bytes(), b.to_le_bytes());
    Packed::from_le_bytes(std::array::from_fn(|it| a[it].max(b[it])))
}

/// A multiple of a polynomial: the column of each of its terms.
struct Row {
    polynomial: usize,
    columns: Vec<u32>,
}

/// The first row, less multiples of the others, is a new polynomial in these columns.
struct Reduction {
    rows: Vec<usize>,
    columns: Vec<u32>,
    is_monic: bool,
}

/// The polynomials are numbered: first the inputs, and then one for each reduction.
#[derive(Default)]
pub struct Script {
    inputs: Vec<Vec<Integer>>,
    rows: Vec<Row>,
    reductions: Vec<Reduction>,
    columns: usize,
    /// The place of each standard monomial among them, by its column.
    places: HashMap<u32, usize>,
    /// The reductions that give the [`NormalForms`], in their order.
    outputs: std::ops::Range<usize>,
}

/// An element of the quotient ring.
pub enum Image {
    Standard(usize),
    Sum(Vec<u64>),
}

pub struct NormalForms {
    /// The last variable times each standard monomial, of which 1 is the first.
    pub multiples: Vec<Image>,
    pub wanted: Vec<Image>,
}

/// The coefficients of each polynomial so far, and the row that is being reduced.
struct Values {
    field: Field,
    polynomials: Vec<Vec<u64>>,
    sums: Vec<u128>,
}

impl Values {
    fn new(script: &Script, field: Field) -> Self {
        let polynomials =
            script.inputs.iter().map(|it| it.iter().map(|it| field.of(it)).collect()).collect();
        Self { field, polynomials, sums: vec![0; script.columns] }
    }

    fn add(&mut self, row: &Row, factor: u64) {
        for (&column, &coefficient) in row.columns.iter().zip(&self.polynomials[row.polynomial]) {
            self.sums[column as usize] += u128::from(factor) * u128::from(coefficient);
        }
    }

    /// Clears the leading column of a monic row. It tells whether there was anything to clear.
    fn cancel(&mut self, row: &Row) -> bool {
        let factor = self.field.negated(self.take(row.columns[0]));
        if factor != 0 {
            self.add(row, factor);
            self.sums[row.columns[0] as usize] = 0;
        }
        factor != 0
    }

    fn take(&mut self, column: u32) -> u64 {
        match std::mem::take(&mut self.sums[column as usize]) {
            0 => 0,
            sum => self.field.reduced(sum),
        }
    }

    fn push(&mut self, coefficients: Vec<u64>, is_monic: bool) -> Option<()> {
        let scale = if is_monic { self.field.inverse(coefficients[0])? } else { 1 };
        self.polynomials
            .push(coefficients.into_iter().map(|it| self.field.product(it, scale)).collect());
        Some(())
    }
}

impl Script {
    /// `None` if some solutions are at infinity, or the degrees are too high.
    pub fn learn(
        equations: &[Multivariate],
        wanted: &[Multivariate],
        field: Field,
        deadline: &Deadline,
    ) -> Result<Option<Self>> {
        // The Hilbert series is the product of 1 + t + … + tᵈ⁻¹ over the equations.
        let counts = equations.iter().fold(vec![1], |counts: Vec<usize>, equation| {
            let width = equation.degree() as usize;
            (0..counts.len() + width - 1)
                .map(|it| {
                    counts[(it + 1).saturating_sub(width)..counts.len().min(it + 1)].iter().sum()
                })
                .collect()
        });
        if counts.len() > MAX_DEGREE as usize / 2
            || wanted.iter().any(|it| it.degree() as usize > counts.len())
        {
            return Ok(None);
        }
        let inputs = [equations, wanted, &[Multivariate::constant(1)]].concat();
        let mut learner = Learner::new(&inputs, field);
        let mut standard = vec![0];
        for (own, count) in (1..).zip(counts.into_iter().skip(1).chain([0])) {
            let lower = standard.iter().filter(|&&it| degree(it) == own - 1);
            let candidates = lower.flat_map(|it| {
                (0..equations.len()).map(move |variable| it + (1 << (8 * variable)))
            });
            let mut open =
                BTreeSet::from_iter(candidates.filter(|&it| learner.divisor_of(it).is_none()));
            for (polynomial, factor) in learner.starts(own, equations.len()) {
                deadline.check()?;
                if open.len() <= count {
                    break;
                } else if learner
                    .reduce(polynomial, factor, true)
                    .is_some_and(|lead| !open.remove(&lead))
                {
                    return Ok(None);
                }
            }
            if open.len() != count {
                return Ok(None);
            }
            standard.extend(open);
        }
        let (last, first_output) =
            (1 << (8 * (equations.len() - 1)), learner.script.reductions.len());
        let multiples = standard.iter().map(|it| (inputs.len() - 1, it + last));
        for (polynomial, factor) in
            multiples.chain((equations.len()..inputs.len() - 1).map(|it| (it, 0)))
        {
            deadline.check()?;
            learner.reduce(polynomial, factor, false);
        }
        let places =
            standard.iter().enumerate().map(|(place, &it)| (learner.column(it), place)).collect();
        let Learner { script, monomials, .. } = learner;
        let outputs = first_output..script.reductions.len();
        Ok((monomials.len() < MAX_SUMMANDS).then_some(Self {
            columns: monomials.len(),
            places,
            outputs,
            ..script
        }))
    }

    /// `None` if the prime is unlucky.
    pub fn run(&self, field: Field) -> Option<NormalForms> {
        let mut values = Values::new(self, field);
        for Reduction { rows, columns, is_monic } in &self.reductions {
            values.add(&self.rows[rows[0]], 1);
            rows[1..].iter().for_each(|&it| _ = values.cancel(&self.rows[it]));
            let coefficients = columns.iter().map(|&it| values.take(it)).collect();
            values.push(coefficients, *is_monic)?;
        }
        let image = |output: usize| {
            let (columns, coefficients) =
                (&self.reductions[output].columns, &values.polynomials[self.inputs.len() + output]);
            if coefficients[..] == [1] {
                return Image::Standard(self.places[&columns[0]]);
            }
            let mut sum = vec![0; self.places.len()];
            columns
                .iter()
                .zip(coefficients)
                .for_each(|(column, &it)| sum[self.places[column]] = it);
            Image::Sum(sum)
        };
        let mut multiples = Vec::from_iter(self.outputs.clone().map(image));
        Some(NormalForms { wanted: multiples.split_off(self.places.len()), multiples })
    }
}

struct Learner {
    script: Script,
    values: Values,
    /// The monomials of each polynomial, the leading one first.
    supports: Vec<Vec<Packed>>,
    /// The polynomials of the Gröbner basis.
    basis: Vec<usize>,
    /// Of each column.
    monomials: Vec<Packed>,
    column_of: HashMap<Packed, u32>,
    /// The row that clears each column, once it has been needed.
    reducers: Vec<Option<usize>>,
    /// All the columns, with the highest monomials last.
    order: Vec<u32>,
}

impl Learner {
    fn new(inputs: &[Multivariate], field: Field) -> Self {
        let coefficients =
            inputs.iter().map(|it| it.terms().iter().map(|it| it.1.clone()).collect()).collect();
        let supports =
            inputs.iter().map(|it| it.terms().iter().map(|it| packed(&it.0)).collect()).collect();
        let script = Script { inputs: coefficients, ..Script::default() };
        let (values, column_of) = (Values::new(&script, field), HashMap::default());
        Self {
            script,
            values,
            supports,
            basis: vec![],
            monomials: vec![],
            column_of,
            reducers: vec![],
            order: vec![],
        }
    }

    fn lead(&self, polynomial: usize) -> Packed {
        self.supports[polynomial][0]
    }

    fn divisor_of(&self, monomial: Packed) -> Option<usize> {
        self.basis.iter().copied().find(|&it| divides(self.lead(it), monomial))
    }

    /// The polynomials, each with a factor, that may reduce to something new of one degree: the equations of that degree,
    /// and half of each S-polynomial. Its other half is the first reducer.
    fn starts(&self, own: u32, equations: usize) -> Vec<(usize, Packed)> {
        let pairs = self
            .basis
            .iter()
            .flat_map(|&a| self.basis.iter().map(move |&b| (a, self.lead(a), self.lead(b))));
        let halves = pairs.map(|(polynomial, a, b)| (polynomial, lcm(a, b), a + b));
        let halves = halves.filter(|&(polynomial, top, product)| {
            degree(top) == own && top != product && self.divisor_of(top) != Some(polynomial)
        });
        let halves = BTreeSet::from_iter(
            halves.map(|(polynomial, top, _)| (polynomial, top - self.lead(polynomial))),
        );
        let mut halves = Vec::from_iter(halves);
        halves.sort_by_key(|&(polynomial, factor)| {
            (degree(factor), rank(self.lead(polynomial) + factor), Reverse(polynomial))
        });
        (0..equations)
            .filter(|&it| degree(self.lead(it)) == own)
            .map(|it| (it, 0))
            .chain(halves)
            .collect()
    }

    fn column(&mut self, monomial: Packed) -> u32 {
        *self.column_of.entry(monomial).or_insert_with(|| {
            let column = self.monomials.len() as u32;
            self.order.insert(
                self.order
                    .partition_point(|&it| rank(self.monomials[it as usize]) < rank(monomial)),
                column,
            );
            self.monomials.push(monomial);
            self.reducers.push(None);
            self.values.sums.push(0);
            column
        })
    }

    fn row(&mut self, polynomial: usize, factor: Packed) -> usize {
        let columns = (0..self.supports[polynomial].len())
            .map(|it| self.column(self.supports[polynomial][it] + factor))
            .collect();
        self.script.rows.push(Row { polynomial, columns });
        self.script.rows.len() - 1
    }

    /// The leading monomial of what is left of a multiple of a polynomial. That rest may be `for_basis`, and is then
    /// forgotten if it is 0.
    fn reduce(&mut self, polynomial: usize, factor: Packed, for_basis: bool) -> Option<Packed> {
        let (mut rows, mut rest) = (vec![self.row(polynomial, factor)], Vec::new());
        self.values.add(&self.script.rows[rows[0]], 1);
        // A reducer's new columns all come before its leading one, so the count of those after it stays right.
        let mut done = 0;
        while let Some(&column) = self.order.iter().rev().nth(done) {
            done += 1;
            let (place, monomial) = (column as usize, self.monomials[column as usize]);
            if self.values.sums[place] == 0 {
                continue;
            } else if self.reducers[place].is_none() {
                self.reducers[place] =
                    self.divisor_of(monomial).map(|it| self.row(it, monomial - self.lead(it)));
            }
            match self.reducers[place] {
                Some(row) => rows.extend(self.values.cancel(&self.script.rows[row]).then_some(row)),
                None => {
                    rest.extend(Some((column, self.values.take(column))).filter(|it| it.1 != 0))
                }
            }
        }
        if for_basis && rest.is_empty() {
            return None;
        }
        let (columns, coefficients): (Vec<u32>, _) = rest.into_iter().unzip();
        self.values.push(coefficients, for_basis)?;
        self.basis.extend(for_basis.then_some(self.supports.len()));
        self.supports.push(columns.iter().map(|&it| self.monomials[it as usize]).collect());
        self.script.reductions.push(Reduction { rows, columns, is_monic: for_basis });
        self.supports.last()?.first().copied()
    }
}
