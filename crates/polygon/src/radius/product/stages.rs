//! Where the numbers of each stage of a [cascade](super::cascade) are: by monomial, then by row, then by entry.

use std::ops::Range;

use circum_algebra::Exponents;

use super::axes::Axes;
use super::factor::Factor;

pub struct Stages {
    /// By stage.
    pub monomials: Vec<Vec<Monomial>>,
    /// Within a monomial of each weight, where each row is.
    rows: Vec<Vec<Range<usize>>>,
    /// The packs of each stage.
    pub sizes: Vec<usize>,
}

#[derive(Clone, Default)]
pub struct Monomial {
    pub exponents: Exponents,
    pub weight: usize,
    /// The same without t_b.
    pub base_weight: usize,
    start: usize,
    /// Its multiples in the stage before.
    pub multiples: Range<usize>,
}

/// The first rows, and the first entries of each.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub rows: usize,
    pub entries: usize,
}

impl Stages {
    pub fn new(factor: &Factor<'_>) -> Self {
        let of_weight = |weight| {
            // The values are read four at a time, with zeros after them.
            let least = if weight == 0 { factor.entries.next_multiple_of(4) } else { 0 };
            let place = |start: &mut usize, row| {
                let (first, len) = (*start, factor.entries_with(row, weight));
                *start += len.max(least);
                Some(first..first + len)
            };
            Vec::from_iter((0..=factor.rows).scan(0, place))
        };
        let rows = Vec::from_iter((0..=factor.heaviest).map(of_weight));
        let size = |weight: usize| rows[weight][factor.rows].start;
        let (mut monomials, mut sizes) = (vec![vec![Monomial::default()]], vec![size(0)]);
        let Axes { outer, last, .. } = factor.source.axes;
        for (axis, step) in factor.source.axes.steps().into_iter().enumerate().skip(outer).rev() {
            let (mut earlier, mut start) = (Vec::new(), 0);
            for later in &mut monomials[0] {
                let (first, mut exponents) = (earlier.len(), later.exponents);
                for weight in (later.weight..=factor.heaviest).step_by(step) {
                    let base_weight = weight - last * usize::from(exponents[last - 2]);
                    earlier.push(Monomial {
                        exponents,
                        weight,
                        base_weight,
                        start,
                        multiples: 0..0,
                    });
                    start += size(weight);
                    exponents[axis] += 1;
                }
                later.multiples = first..earlier.len();
            }
            monomials.insert(0, earlier);
            sizes.insert(0, start);
        }
        Self { monomials, rows, sizes }
    }

    /// Where in its stage a row of a monomial is.
    #[inline(always)]
    pub fn row(&self, monomial: &Monomial, row: usize) -> Range<usize> {
        let within = &self.rows[monomial.weight][row];
        monomial.start + within.start..monomial.start + within.end
    }
}
