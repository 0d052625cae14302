//! The representation modulo a prime, from the values L(f·tᵏ) of a random linear function L on the quotient ring.
//!
//! The polynomials πₖ in t that are orthogonal under L follow a recurrence of three terms, and the last of them is the
//! characteristic polynomial χ. With N_f the whole part of χ·Σ L(f·tᵏ)/Tᵏ⁺¹, f is N_f/N_1 at each solution. The last π
//! but one is a multiple of the inverse of N_1 modulo χ.

use circum_algebra::kernel::{Kernel, PackedField, Routine, combine};
use circum_algebra::{PrimeField, vectorized};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::field::Field;
use super::script::{Image, NormalForms};

/// The coefficients of χ but its leading 1, and then those of f·χ′ modulo χ for each wanted f, the highest first. `None` if t
/// does not tell the solutions apart.
pub fn representation(forms: &NormalForms, field: Field) -> Option<Vec<u64>> {
    let dimension = forms.multiples.len();
    let (plain, weighted) = Kernel::best().run(PrimeField::new(field.0)?, Sequences(forms));
    let (characteristic, inverse) = orthogonal(&plain, field)?;
    let derivative = Vec::from_iter(
        characteristic.iter().zip(0..).skip(1).map(|(&it, power)| field.product(it, power)),
    );
    let factor = field.product_modulo(&inverse, &derivative, &characteristic);
    let numerators = weighted.iter().map(|values| {
        let whole = Vec::from_iter(
            (0..dimension).map(|power| field.dot(&characteristic[power + 1..], values)),
        );
        field.product_modulo(&whole, &factor, &characteristic)
    });
    Some(
        [characteristic[..dimension].to_vec()]
            .into_iter()
            .chain(numerators)
            .flat_map(|it| it.into_iter().rev())
            .collect(),
    )
}

/// Makes L(tᵏ) for k up to twice the dimension, and likewise L(f·tᵏ) for each wanted f.
struct Sequences<'a>(&'a NormalForms);

impl Routine for Sequences<'_> {
    type Output = (Vec<u64>, Vec<Vec<u64>>);

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        let (NormalForms { multiples, wanted }, prime) = (self.0, field.scalar().prime());
        let (dimension, mut random) = (multiples.len(), SmallRng::seed_from_u64(prime));
        let images = || multiples.iter().chain(wanted);
        let sums = Vec::from_iter(
            images().filter_map(|it| if let Image::Sum(sum) = it { Some(sum) } else { None }),
        );
        // Each sum has a lane, so that a step is one combination of these columns.
        let mut packs = vec![field.zero(); sums.len().div_ceil(F::LANES)];
        let mut column = |place: usize| {
            field.load_all(&Vec::from_iter(sums.iter().map(|it| it[place])), &mut packs);
            packs.clone()
        };
        let columns = Vec::from_iter((0..dimension).map(&mut column));

        // The values of f ↦ L(f·tᵏ) on the standard monomials.
        let mut function = Vec::from_iter((0..dimension).map(|_| random.random_range(0..prime)));
        let (mut plain, mut weighted, mut of_sums) =
            (Vec::new(), vec![Vec::new(); wanted.len()], vec![0; sums.len()]);
        for _ in 0..2 * dimension {
            let weights = field.splat_each(function.iter().copied());
            vectorized!(
                F,
                field,
                combine(
                    field,
                    &mut packs,
                    None,
                    weights.iter().zip(columns.iter().map(Vec::as_slice)),
                    0
                )
            );
            field.store_all(&packs, &mut of_sums);
            let mut of_sums = of_sums.iter().copied();
            let mut next = Vec::from_iter(images().filter_map(|image| match image {
                Image::Standard(place) => Some(function[*place]),
                Image::Sum(_) => of_sums.next(),
            }));
            plain.push(function[0]);
            weighted
                .iter_mut()
                .zip(next.drain(dimension..))
                .for_each(|(values, it)| values.push(it));
            function = next;
        }
        (plain, weighted)
    }
}

/// χ, and the inverse of N_1.
fn orthogonal(moments: &[u64], field: Field) -> Option<(Vec<u64>, Vec<u64>)> {
    // `over_norm` is 1/L(π²) for the one `before`.
    let (mut before, mut last, mut over_norm) = (Vec::new(), vec![1], 0);
    for degree in 0..moments.len() / 2 {
        let norm = field.dot(&last, &moments[degree..]);
        let beta = field.negated(field.product(norm, over_norm));
        over_norm = field.inverse(norm)?;
        let second = degree.checked_sub(1).map_or(0, |it| last[it]);
        let alpha = field.negated(
            field.sum(field.product(field.dot(&last, &moments[degree + 1..]), over_norm), second),
        );
        let at = |polynomial: &[u64], power: usize| polynomial.get(power).copied().unwrap_or(0);
        let next = |power: usize| {
            field.dot(
                &[1, alpha, beta],
                &[at(&last, power.wrapping_sub(1)), at(&last, power), at(&before, power)],
            )
        };
        (last, before) = ((0..degree + 2).map(next).collect(), last);
    }
    Some((last, before.iter().map(|&it| field.product(it, over_norm)).collect()))
}
