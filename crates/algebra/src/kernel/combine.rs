//! Linear combinations of lists of packs, which is where most of the products of a large job go.

use super::{MAX_TERMS, PackedField};

/// A weight, and the list that it multiplies.
pub type Term<'a, P> = (&'a P, &'a [P]);

/// `output[i] ← own · output[i] + Σ weight · list[start + i]`, with no `own` counting as 0.
///
/// A list is 0 past its end, and none may be longer than the one before it.
#[inline(always)]
pub fn combine<'a, F: PackedField>(
    field: F,
    output: &mut [F::Pack],
    own: Option<F::Pack>,
    terms: impl Iterator<Item = Term<'a, F::Pack>> + Clone,
    start: usize,
) {
    combine_as(
        field,
        output,
        own,
        terms,
        start,
        #[inline(always)]
        |pack| pack,
    );
}

/// `output[i] ← Σ weight · list[i]`, for lists of constants.
#[inline(always)]
pub fn combine_constants<'a, F: PackedField>(
    field: F,
    output: &mut [F::Pack],
    terms: impl Iterator<Item = (&'a F::Pack, &'a [F::Constant])> + Clone,
) {
    combine_as(
        field,
        output,
        None,
        terms,
        0,
        #[inline(always)]
        |constant| field.spread(constant),
    );
}

#[inline(always)]
fn combine_as<'a, F: PackedField, T: Copy + 'a>(
    field: F,
    mut output: &mut [F::Pack],
    own: Option<F::Pack>,
    terms: impl Iterator<Item = (&'a F::Pack, &'a [T])> + Clone,
    mut start: usize,
    to_pack: impl Fn(T) -> F::Pack + Copy,
) {
    // Four sums at once hide the latency of each. A lone one would not, so none is left over.
    while !output.is_empty() {
        let (terms, rest) = (terms.clone(), &mut *output);
        let done = match rest.len() {
            1 => combine_first::<F, T, 1>(field, rest, own, terms, start, to_pack),
            2 => combine_first::<F, T, 2>(field, rest, own, terms, start, to_pack),
            3 | 5 | 6 | 9 => combine_first::<F, T, 3>(field, rest, own, terms, start, to_pack),
            _ => combine_first::<F, T, 4>(field, rest, own, terms, start, to_pack),
        };
        (output, start) = (&mut output[done..], start + done);
    }
}

/// Does the first K outputs, and returns K.
#[inline(always)]
fn combine_first<'a, F: PackedField, T: Copy + 'a, const K: usize>(
    field: F,
    output: &mut [F::Pack],
    own: Option<F::Pack>,
    terms: impl Iterator<Item = (&'a F::Pack, &'a [T])>,
    start: usize,
    to_pack: impl Fn(T) -> F::Pack,
) -> usize {
    let (output, mut sums, mut held) = (&mut output[..K], [field.empty_sum(); K], 1);
    if let Some(own) = own {
        for k in 0..K {
            sums[k] = field.product(own, output[k]);
        }
    }
    for (&weight, list) in terms {
        if held == MAX_TERMS {
            for sum in &mut sums {
                *sum = field.product(field.reduce(*sum), field.splat(1));
            }
            held = 1;
        }
        held += 1;
        if let Some(items) = list.get(start..start + K) {
            for k in 0..K {
                sums[k] = field.mul_add(sums[k], weight, to_pack(items[k]));
            }
        } else if start < list.len() {
            for (k, sum) in sums[..K - 1].iter_mut().enumerate() {
                if let Some(&item) = list.get(start + k) {
                    *sum = field.mul_add(*sum, weight, to_pack(item));
                }
            }
        } else {
            break;
        }
    }
    for k in 0..K {
        output[k] = field.reduce(sums[k]);
    }
    K
}
