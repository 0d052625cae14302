//! The real solution formulas of degrees up to 4 (Zhao, Wang, Hong and Aubry 2012), as terms.
//!
//! Their values include every real root. A pair of complex roots gives its real part, so that rounding
//! cannot lose a double root; whoever evaluates them tests each value against the equations.

use crate::terms::{Function, Term};

/// `coefficients` has the lowest first. There are no formulas above degree 4.
pub fn roots<'t>(coefficients: &[Term<'t>]) -> Vec<Term<'t>> {
    match *coefficients {
        [b, a] => vec![-b / a],
        [c, b, a] => {
            // No difference of near numbers, and one root stays finite as a tends to 0.
            let root = (b.square() - a * c * 4).sqrt();
            let half_sum = (b + b.if_negative(-root, root)) / -2;
            vec![half_sum / a, c / half_sum]
        }
        [a0, a1, a2, lead] => cubic([a0, a1, a2].map(|it| it / lead)).into(),
        [a0, a1, a2, a3, lead] => quartic([a0, a1, a2, a3].map(|it| it / lead)).into(),
        _ => vec![],
    }
}

/// The first value is the largest real root.
fn cubic([a0, a1, a2]: [Term<'_>; 3]) -> [Term<'_>; 3] {
    let q = a2.square() - a1 * 3;
    let p2 = a2 * a1 * 9 - a0 * 27 - a2.square() * a2 * 2;
    let discriminant = q.square() * q * 4 - p2.square();

    // With one real root, the two cube roots are c and q/c. This c is the larger, so it is never 0,
    // where Cardano's formula has 0/0.
    let offset = (-discriminant).sqrt();
    let c = ((p2 + p2.if_negative(-offset, offset)) / 2).cbrt();
    let sum = c + q / c;

    // With three, they are conjugate, and their sum is a cosine.
    let height = discriminant.sqrt();
    let turn =
        p2.terms().number(rug::Rational::from_f64(std::f64::consts::TAU).unwrap_or_default());
    let angle = p2.apply(Function::Direction, height, height);
    [(0, sum), (1, sum / -2), (2, sum / -2)].map(|(turns, single)| {
        let triple = q.sqrt() * ((angle + turn * turns) / 3).cos() * 2;
        (discriminant.if_negative(single, triple) - a2) / 3
    })
}

/// x = (−a₃ ± k₁ ± k₂ ± k₃)/4, where the squares of the k are the roots of a cubic and k₁k₂k₃ = p₄.
/// Only k₁ need be real, since (k₂ ± k₃)² = p₃ − k₁² ± 2k₂k₃.
fn quartic([a0, a1, a2, a3]: [Term<'_>; 4]) -> [Term<'_>; 4] {
    let a3_squared = a3.square();
    let p3 = a3_squared * 3 - a2 * 8;
    let p4 = a2 * a3 * 4 - a1 * 8 - a3_squared * a3;
    let d = a3_squared.square() * 3 + (a2.square() - a3_squared * a2 + a3 * a1) * 16 - a0 * 64;
    let [z, ..] = cubic([-p4.square(), d, -p3]);
    let k1 = z.sqrt();

    // k₂k₃ = p₄/k₁ is 0/0 as k₁ tends to 0, so it then comes from its square.
    let square = d - z * (p3 - z);
    let product =
        (square - z.square()).if_negative(p4 / k1, p4.if_negative(-square.sqrt(), square.sqrt()));
    [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(|(first, second)| {
        (k1 * first + (p3 - z + product * (2 * first)).sqrt() * second - a3) / 4
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::terms::{Routine, Terms};

    fn values(coefficients: &[f64]) -> Vec<f64> {
        let terms = Terms::default();
        let variables = Vec::from_iter((0..coefficients.len()).map(|it| terms.variable(it)));
        Routine::new(&roots(&variables)).at(coefficients)
    }

    fn miss(values: &[f64], root: f64) -> f64 {
        values.iter().map(|it| (it - root).abs()).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn the_cubic_of_apollonius_is_accurate_around_its_zero_over_zero() {
        for step in -2000..=2000 {
            let u = 1.115749396663 + f64::from(step) * 1e-9;
            let cubic = [-u * u, 2.0 * u, -u * u, 2.0 * (u - 1.0)];
            let m = values(&cubic)[0];
            assert!(cubic.iter().rfold(0.0, |sum, c| sum * m + c).abs() < 1e-13);
            assert!(step != 0 || (m - 1.066921910).abs() < 1e-9);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 3000, ..Default::default() })]

        #[test]
        fn every_real_root_is_among_the_values(
            real in proptest::collection::vec(-6..=6i8, 1..=4),
            pair in proptest::option::of((-3..=3i8, 1..=3i8)),
        ) {
            let pair = pair.filter(|_| real.len() <= 2).map(|(x, y)| [x, y].map(f64::from));
            let mut product = pair.map_or(vec![3.0], |[x, y]| vec![x * x + y * y, -2.0 * x, 1.0]);
            for &root in &real {
                product.insert(0, 0.0);
                (0..product.len() - 1).for_each(|k| product[k] -= f64::from(root) * product[k + 1]);
            }
            let is_simple = (1..real.len()).all(|k| !real[..k].contains(&real[k]));
            for &root in &real {
                let tolerance = if is_simple { 1e-6 } else { 1e-3 };
                prop_assert!(miss(&values(&product), root.into()) < tolerance);
            }
        }
    }
}
