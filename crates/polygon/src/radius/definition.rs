//! The facts about the circumradius formula.

use circum_engine::Twos;

use super::check;
use crate::check::{Check, Modulus, Residue};
use crate::definition::{Definition, Names};
use crate::request::total_weight;
use crate::{Form, Polygon};

pub struct Radius;

impl Definition for Radius {
    fn names(&self) -> &'static Names {
        &Names {
            noun: "circumradius",
            variable: "y",
            meaning: "y = R^2",
            symmetric: "F",
            in_sides: "Phi",
            directory: "formula",
        }
    }

    fn degree(&self, polygon: Polygon) -> usize {
        total_weight(polygon.sides()) - (1 << ((polygon.sides() - 1) / 2 * 2 - 1))
    }

    fn weight_at(&self, polygon: Polygon, degree: usize) -> usize {
        total_weight(polygon.sides()) - degree
    }

    fn scale(&self, n: Polygon) -> String {
        let signs = if n.is_even() { "an odd number of minus signs" } else { "all signs" };
        format!(
            "the coefficient of y^{} is the product of (a1 +- ... +- a{n}) over {signs}",
            self.degree(n)
        )
    }

    /// Σ wᵢλᵢ ≤ c · Σ |w₁ ± … ± wₙ|, where c is ½ for odd n and ¼ for even n.
    fn extent(&self, polygon: Polygon, direction: &[u16]) -> u16 {
        let sums = direction[1..].iter().fold(vec![i32::from(direction[0])], |sums, &entry| {
            sums.iter().flat_map(|sum| [sum + i32::from(entry), sum - i32::from(entry)]).collect()
        });
        (sums.iter().map(|sum| sum.unsigned_abs()).sum::<u32>() / polygon.parities() as u32) as u16
    }

    /// Each sₖ brings 4^(k−1), and each step below the top takes 16 away. It holds for every term that
    /// has been computed, but is not proved.
    fn twos(&self, polygon: Polygon, degree: usize) -> Twos {
        polygon.twos(4 * (self.degree(polygon) - degree) as u16)
    }

    /// Fitted to the formulas and coefficients that are known.
    fn expected_bits(&self, polygon: Polygon, form: Form, degree: usize) -> f64 {
        let (along, weight) =
            (degree as f64 / self.degree(polygon) as f64, total_weight(polygon.sides()) as f64);
        match (form, polygon.is_even()) {
            (Form::Sides, is_even) => {
                1.0 + (1.0 - (1.0 - along).powf(if is_even { 2.0 } else { 1.3 })) * (weight + 4.0)
            }
            (Form::Symmetric, is_even) => {
                // A line from the constant term to the leading one, with a hump on it.
                let (first, last) =
                    (if is_even { 0.1 } else { 0.0 }, 0.12 + 0.03 * polygon.sides() as f64);
                let height =
                    if polygon.sides() > 8 { 1.5 } else { [1.35, 1.4][usize::from(is_even)] };
                let hump = height * along.powf(0.85) * (1.0 - along).powf(0.75);
                1.0 + weight * (first + (last - first) * along + hump)
            }
        }
    }

    /// Each of the product's 2^(n−2) factors is below 2^(3n) there.
    fn true_bits(&self, polygon: Polygon) -> usize {
        (3 * polygon.sides()) << (polygon.sides() - 2)
    }

    fn oracle(&self, ring: &Modulus, polygon: Polygon, sides: &[Residue]) -> Vec<Residue> {
        check::resultant::formula(ring, self.degree(polygon), sides)
    }

    fn checks(&self, polygon: Polygon) -> Vec<Check> {
        let checks = [
            (Check::Resultant, true),
            (Check::Equilateral, polygon.sides() == 8),
            (Check::OddFormula, polygon.is_even()),
            (Check::LeadingTerm, true),
            (Check::ConstantTerm, true),
        ];
        checks.into_iter().filter_map(|(check, applies)| applies.then_some(check)).collect()
    }
}
