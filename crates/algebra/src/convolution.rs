//! Some neighbouring coefficients of the product of two short polynomials, one polynomial in each lane.
//!
//! Each is a dot product, and Winograd's identity takes two of its terms with one multiplication:
//!
//! ```text
//!   a₀·b₁ + a₁·b₀  =  (a₀ + b₀)(a₁ + b₁)  −  a₀·a₁  −  b₀·b₁
//! ```
//!
//! The last two products belong to one polynomial each. So a polynomial that goes into many products
//! keeps their running totals, and a dot product of any length needs only a few of those.

use crate::kernel::{MAX_TERMS, PackedField};

/// The most coefficients of a product that are computed together.
const AT_ONCE: usize = 6;

/// So many zeros on either side let them all run over the same terms.
const MARGIN: usize = AT_ONCE + 2;

/// For fewer coefficients than this, Winograd's identity saves less than its totals cost.
const LONG: usize = 24;

/// No operand has more coefficients.
pub const MAX_LEN: usize = 2 * MAX_TERMS - 2;

/// A polynomial that is ready to be multiplied.
#[derive(Clone)]
pub struct Operand<P> {
    len: usize,
    /// With the margins.
    coefficients: Vec<P>,
    /// At k, the total at k − 2 plus the product of the coefficients at k − 1 and k.
    totals: Vec<P>,
}

impl<P: Copy> Operand<P> {
    /// With room for `len` coefficients.
    pub fn new<F: PackedField<Pack = P>>(field: F, len: usize) -> Self {
        assert!(len <= MAX_LEN, "a sum cannot hold so many terms");
        let coefficients = vec![field.zero(); len + 2 * MARGIN];
        let totals = if len < LONG { vec![] } else { coefficients.clone() };
        Self { len: 0, coefficients, totals }
    }

    /// Takes new coefficients.
    #[inline(always)]
    pub fn set<F: PackedField<Pack = P>>(&mut self, field: F, coefficients: &[P]) {
        let (len, own) = (coefficients.len(), &mut self.coefficients[MARGIN..]);
        for stale in own.iter_mut().take(self.len).skip(len) {
            *stale = field.zero();
        }
        self.len = len;
        if len < LONG {
            return own[..len].copy_from_slice(coefficients);
        }
        let (mut sums, mut previous) = ([field.empty_sum(); 2], field.zero());
        let (totals, beyond) = self.totals[MARGIN..].split_at_mut(len);
        for ((own, total), &coefficient) in own.iter_mut().zip(&mut *totals).zip(coefficients) {
            *own = field.narrow(coefficient);
            sums = [sums[1], field.mul_add(sums[0], previous, *own)];
            (*total, previous) = (field.reduce(sums[1]), *own);
        }
        beyond[..MARGIN].as_chunks_mut().0.fill([totals[len - 2], totals[len - 1]]);
    }
}

/// Fills `output` with the coefficients of a·b from number `first` on. The operands must be equally long.
#[inline(always)]
pub fn multiply<F: PackedField>(
    field: F,
    [a, b]: [&Operand<F::Pack>; 2],
    mut first: usize,
    mut output: &mut [F::Pack],
) {
    debug_assert_eq!(a.len, b.len);
    let most = if F::ROWS > 1 { AT_ONCE } else { AT_ONCE / 2 };
    while !output.is_empty() && first + 1 < 2 * a.len {
        let left = output.len().min(2 * a.len - 1 - first);
        // A lone sum would wait for its own latency, so the last two runs are about equal.
        let count = if left > 2 * most {
            most
        } else if left > most {
            left / 2
        } else {
            left
        };
        match count {
            1 => multiply_run::<F, 1>(field, a, b, first, output),
            2 => multiply_run::<F, 2>(field, a, b, first, output),
            4 if most > 3 => multiply_run::<F, 4>(field, a, b, first, output),
            5 if most > 3 => multiply_run::<F, 5>(field, a, b, first, output),
            6 if most > 3 => multiply_run::<F, 6>(field, a, b, first, output),
            _ => multiply_run::<F, 3>(field, a, b, first, output),
        }
        (output, first) = (&mut output[count..], first + count);
    }
    for coefficient in output {
        *coefficient = field.zero();
    }
}

/// Does the first K outputs.
#[inline(always)]
fn multiply_run<F: PackedField, const K: usize>(
    field: F,
    a: &Operand<F::Pack>,
    b: &Operand<F::Pack>,
    first: usize,
    output: &mut [F::Pack],
) {
    let (output, mut sums) = (&mut output[..K], [field.empty_sum(); K]);
    // The terms of a that any of the outputs takes. In the first output, the first meets b's at `top`.
    let (start, end) = ((first + 1).saturating_sub(a.len), a.len.min(first + K));
    let (terms, top) = (&a.coefficients[MARGIN + start..], MARGIN + first - start);
    if a.len < LONG {
        for (index, &term) in terms[..end - start].iter().enumerate() {
            let others = &b.coefficients[top - index..][..K];
            for k in 0..K {
                sums[k] = field.mul_add(sums[k], term, others[k]);
            }
        }
        for k in 0..K {
            output[k] = field.reduce(sums[k]);
        }
        return;
    }
    let count = (end - start).next_multiple_of(2);
    let mut others = &b.coefficients[top + 1 - count..top + K];
    for &[low, high] in terms[..count].as_chunks().0 {
        let Some(start) = others.len().checked_sub(K + 1) else { break };
        let window = &others[start..];
        for k in 0..K {
            let factors =
                [field.add_loosely(low, window[k]), field.add_loosely(high, window[k + 1])];
            sums[k] = field.mul_add(sums[k], factors[0], factors[1]);
        }
        others = &others[..others.len() - 2];
    }
    let before = MARGIN + start - 1;
    let of_a = field.sub(a.totals[before + count], a.totals[before]);
    let (with, without) = (&b.totals[top..][..K], &b.totals[top - count..][..K]);
    for k in 0..K {
        let sum = field.add_loosely(field.reduce(sums[k]), without[k]);
        output[k] = field.tighten(field.sub_loosely(sum, field.add_loosely(of_a, with[k]), 1));
    }
}
