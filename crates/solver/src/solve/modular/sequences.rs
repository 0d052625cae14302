//! The representation modulo a prime, from the values L(f·tᵏ) of a random linear function L on the quotient ring.
//!
//! The polynomials πₖ in t that are orthogonal under L follow a recurrence of three terms, and the last of them is the
//! characteristic polynomial χ. With N_f the whole part of χ·Σ L(f·tᵏ)/Tᵏ⁺¹, f is N_f/N_1 at each solution. The last π
//! but one is a multiple of the inverse of N_1 modulo χ.

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::field::Field;
use super::script::{Image, NormalForms};

/// The coefficients of χ but its leading 1, and then those of f·χ′ modulo χ for each wanted f, the highest first. `None` if t
/// does not tell the solutions apart.
pub fn representation(forms: &NormalForms, field: Field) -> Option<Vec<u64>> {
    let (dimension, mut random) = (forms.multiples.len(), SmallRng::seed_from_u64(field.0));
    let mut function = Vec::from_iter((0..dimension).map(|_| random.random_range(0..field.0)));
    let (mut plain, mut weighted) = (Vec::new(), vec![Vec::new(); forms.wanted.len()]);
    for power in 0..2 * dimension {
        let value = |image: &Image| match image {
            Image::Standard(place) => function[*place],
            Image::Sum(coefficients) => field.dot(coefficients, &function),
        };
        plain.push(function[0]);
        weighted
            .iter_mut()
            .zip(&forms.wanted)
            .filter(|_| power < dimension)
            .for_each(|(values, it)| values.push(value(it)));
        function = forms.multiples.iter().map(value).collect();
    }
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
