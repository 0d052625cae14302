//! The facts about the area formula.

use circum_engine::Twos;

use super::check;
use crate::check::{Check, Modulus, Residue};
use crate::definition::{Definition, Names};
use crate::radius::definition::Radius;
use crate::{Form, Polygon};

/// No root of G, real or not, exceeds the fourth power of the longest side times 2 to this power.
///
/// Let that side be 1. If |y| ≤ 1, then |x| ≤ 5n² by adding up the triangles at the centre. If not, no side
/// spans an angle with an imaginary part over 1, and the shoelace formula gives |x| ≤ n⁴e²ⁿ.
pub const ROOT_BITS: usize = 36;

pub struct Area;

fn degree(polygon: Polygon) -> usize {
    Radius.degree(polygon)
}

impl Definition for Area {
    fn names(&self) -> &'static Names {
        &Names {
            noun: "area",
            variable: "x",
            meaning: "x = 16*area^2",
            symmetric: "G",
            in_sides: "Gamma",
            directory: "area",
        }
    }

    fn degree(&self, polygon: Polygon) -> usize {
        degree(polygon)
    }

    fn weight_at(&self, polygon: Polygon, power: usize) -> usize {
        2 * (degree(polygon) - power)
    }

    fn scale(&self, polygon: Polygon) -> String {
        format!("the coefficient of x^{} is 1", degree(polygon))
    }

    /// Nearly every monomial of the right weight occurs, so all are candidates.
    fn extent(&self, polygon: Polygon, direction: &[u16]) -> u16 {
        2 * self.weight_at(polygon, 0) as u16 * direction[0]
    }

    /// Each sₖ brings 4^(k−1), less a little. It holds for every term up to the octagon's.
    fn twos(&self, polygon: Polygon, _: usize) -> Twos {
        polygon.twos([0, 2, 20][(polygon.sides() - 3) / 2])
    }

    /// Fitted to the formulas.
    fn expected_bits(&self, polygon: Polygon, form: Form, power: usize) -> f64 {
        let weight = self.weight_at(polygon, power) as f64;
        1.0 + match form {
            Form::Sides => 1.5 * weight,
            Form::Symmetric => (3.5 * weight).min(2.1 * degree(polygon) as f64),
        }
    }

    fn true_bits(&self, polygon: Polygon) -> usize {
        // No squared side exceeds 2 there.
        degree(polygon) * (ROOT_BITS + 3)
    }

    fn oracle(&self, ring: &Modulus, polygon: Polygon, sides: &[Residue]) -> Vec<Residue> {
        check::formula(ring, degree(polygon), sides)
    }

    fn checks(&self, polygon: Polygon) -> Vec<Check> {
        [Check::Circumradius]
            .into_iter()
            .chain(polygon.is_even().then_some(Check::OddFormula))
            .collect()
    }
}
