//! The bases that a grid can leave out, because no candidate is a multiple of them.
//!
//! A candidate's first k rows add up to at most a bound, for every k. A base comes closest to that with all
//! the other weight in t_b. If it breaks a bound even so, then so does every multiple of it, and its divided
//! differences are 0 without a sample. The heavier a coefficient is, the more of its bases go.

use circum_algebra::Exponents;

use super::coefficient::Diagonal;
use crate::terms::basis::Basis;

/// For each k, b times what a base adds to the first k rows, beyond their even share of its weight.
pub type Excess = [usize; circum_algebra::MAX_AXES];

/// The greatest excess that each weight of a base may have. It falls as the weight rises.
pub struct Fence {
    last: usize,
    by_weight: Vec<Excess>,
}

/// That of a base on the axes t₂, t₃, ….
pub fn excess(last: usize, base: &Exponents) -> Excess {
    let mut excess = Excess::default();
    for (step, &exponent) in (2..last).zip(base) {
        for (rows, own) in (2..).zip(&mut excess[2..last]) {
            *own += (last * step.min(rows) - rows * step) * usize::from(exponent);
        }
    }
    excess
}

/// The greatest excess of a base of some candidate of a diagonal.
pub fn allowance(basis: &Basis, last: usize, diagonal: &Diagonal) -> Excess {
    let mut allowance = Excess::default();
    for (rows, own) in (2..).zip(&mut allowance[2..last]) {
        let bound = basis.partitions(diagonal.parity).bound(rows);
        *own = (last * bound).saturating_sub(rows * diagonal.rest);
    }
    allowance
}

pub fn is_within(excess: &Excess, allowance: &Excess) -> bool {
    excess.iter().zip(allowance).all(|(excess, allowed)| excess <= allowed)
}

impl Fence {
    /// For a grid of these `diagonals`, on which t_b has the weight `last`.
    pub fn new(basis: &Basis, last: usize, diagonals: &[Diagonal]) -> Self {
        let top = diagonals.iter().map(|it| it.heaviest_base(last)).max().unwrap_or(0);
        let mut by_weight = vec![Excess::default(); top + 1];
        let greater = |a: Excess, b: Excess| std::array::from_fn(|rows| a[rows].max(b[rows]));
        for diagonal in diagonals {
            let own = &mut by_weight[diagonal.heaviest_base(last)];
            *own = greater(*own, allowance(basis, last, diagonal));
        }
        for weight in (0..top).rev() {
            by_weight[weight] = greater(by_weight[weight], by_weight[weight + 1]);
        }
        Self { last, by_weight }
    }

    /// Whether a base of this weight is needed.
    pub fn admits(&self, base: &Exponents, weight: usize) -> bool {
        self.by_weight.get(weight).is_some_and(|it| is_within(&excess(self.last, base), it))
    }
}
