//! A proved bound on the formula's integers. docs/mathematics.md has the proof, in the same letters.
//!
//! Put y = 1, and let each |sₖ| be ρᵏ. By Cauchy's estimate, no integer of weight W exceeds the greatest
//! |F| there, over ρ^W. Any ρ gives a bound, and the best of many is taken.

use std::sync::OnceLock;

use crate::request::total_weight;
use crate::{Form, Polygon};

/// ρ runs over the powers of 2^(1/4) within this many steps of 1.
const STEPS: i32 = 48;

/// Far more than the rounding of doubles can come to.
const SLACK: f64 = 1e-3;

/// No integer of this degree reaches 2 to this power.
pub fn bits(polygon: Polygon, form: Form, degree: usize) -> u32 {
    static SIZES: [[OnceLock<Vec<f64>>; 2]; 11] = [const { [const { OnceLock::new() }; 2] }; 11];
    let log_radii = || (-STEPS..=STEPS).map(|step| f64::from(step) / 4.0);
    let sizes = SIZES[polygon.sides()][usize::from(form == Form::Sides)]
        .get_or_init(|| log_radii().map(|log| size(polygon, form, log.exp2())).collect());
    let weight = (total_weight(polygon.sides()) - degree) as f64;
    let least = sizes
        .iter()
        .zip(log_radii())
        .map(|(size, log)| size - weight * log)
        .fold(f64::MAX, f64::min);
    (least + SLACK) as u32 + 1
}

/// The logarithm of a bound on |F|.
fn size(polygon: Polygon, form: Form, radius: f64) -> f64 {
    // The squared sides at their most uneven, which is the worst case. An odd polygon gets a side 0.
    let (n, mut squares) = (polygon.sides(), vec![radius; polygon.sides()]);
    if form == Form::Symmetric {
        squares[0] *= 2.0;
        squares[1] *= ((n + 1) as f64).sqrt() / 2.0;
    }
    squares.resize(n.next_multiple_of(2), 0.0);
    let product = if polygon.is_even() { (radius / 4.0).powi(n as i32 / 2) } else { 0.0 };
    by_means(&squares, product).min(by_growth(&squares))
}

/// From the mean square of the factors. It is the better one for small sides. `product` is |r|/2ⁿ.
fn by_means(squares: &[f64], product: f64) -> f64 {
    let spread = squares.iter().map(|square| (square / 4.0).ln_1p()).sum::<f64>().exp_m1();
    (4.0 * (spread + product * (product + 2.0))).log2() * f64::from(1 << (squares.len() - 3))
}

/// From the most that each factor can be.
fn by_growth(squares: &[f64]) -> f64 {
    let heights = Vec::from_iter(squares.iter().map(|square| (square.sqrt() / 2.0).asinh()));
    let factor = |signs: u32| {
        let signed =
            |(i, height): (usize, &f64)| if signs >> i & 1 == 1 { -height } else { *height };
        let sum: f64 = heights.iter().enumerate().map(signed).sum();
        (2.0 * (sum / 2.0).cosh()).log2()
    };
    (0..1 << (squares.len() - 1)).map(factor).sum()
}
