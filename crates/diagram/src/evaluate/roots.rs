//! The real roots of a polynomial, in doubles.

use std::cell::Cell;

/// The formulas above degree 2 divide by the leading coefficient, so they need it to be this large beside
/// the others. Below the second share, it is rounding error.
const HEALTHY: f64 = 1e-3;
const NOISE: f64 = 1e-13;

const HALVINGS: usize = 90;

/// They may come with some values that are not roots. `size` is that of a usual root.
pub fn of(coefficients: &[f64], formulas: &[f64], size: f64, work: &Cell<usize>) -> Vec<f64> {
    let mut scaled = Vec::from_iter((0..).zip(coefficients).map(|(power, c)| c * size.powi(power)));
    let (degree, largest) =
        (scaled.len() - 1, scaled.iter().fold(0.0, |most, c| c.abs().max(most)));
    if degree <= 2 || !formulas.is_empty() && scaled[degree].abs() > HEALTHY * largest {
        return formulas.to_vec();
    }
    while scaled.pop_if(|lead| lead.abs() <= NOISE * largest).is_some() {}
    work.set(work.get() + HALVINGS * degree * degree);
    let (roots, turns) = crossings(&scaled);
    roots.into_iter().chain(turns).map(|root| root * size).collect()
}

/// Where it changes sign, and where its derivative does: a double root is among those. Between two turns
/// there is at most one root, which halving finds.
fn crossings(coefficients: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let [_, .., lead] = coefficients else { return (vec![], vec![]) };
    let derivative = (1..).zip(&coefficients[1..]).map(|(power, c)| f64::from(power) * c);
    let (turns, _) = crossings(&Vec::from_iter(derivative));
    let bound = 1.0 + coefficients.iter().fold(0.0, |most, c| (c / lead).abs().max(most));
    let is_negative = |x: f64| coefficients.iter().rfold(0.0, |sum, c| sum * x + c) < 0.0;
    let ends = [&[-bound], &turns[..], &[bound]].concat();
    let root = |pair: &[f64]| {
        let (mut low, mut high, begins_negative) = (pair[0], pair[1], is_negative(pair[0]));
        for _ in 0..HALVINGS {
            let middle = (low + high) / 2.0;
            *(if is_negative(middle) == begins_negative { &mut low } else { &mut high }) = middle;
        }
        low
    };
    let roots =
        ends.windows(2).filter(|pair| is_negative(pair[0]) != is_negative(pair[1])).map(root);
    (roots.collect(), turns)
}
