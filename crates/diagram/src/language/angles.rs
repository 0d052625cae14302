//! Equations and inequalities between angles, as polynomials.
//!
//! An angle is the direction of a complex number, dot + i·cross, and a sum of angles is the direction of
//! their product. An angle without a sign takes ±cross, whichever is not negative. A product knows its sum
//! only modulo 360°, so the sums on the way are kept to 180°. That is what tells a trisector from the
//! two other lines that meet the same equation:
//!
//! ```text
//! 3α = β      α, α + 120° and α + 240° all have 3α ≡ β. Only the first has α and 2α within 180°.
//! ```

use circum_real::Signs;
use circum_real::reader::mistake;
use rug::{Integer, Rational};

use super::Result;
use super::builder::Builder;
use super::tree::Operator;
use super::values::{Angle, Value};
use crate::terms::{Term, Vector};
use crate::test::Test;

/// In a comparison, with a multiple counted that many times.
const MAX_ANGLES: usize = 8;

impl Angle<'_> {
    fn times(mut self, factor: &Rational) -> Self {
        self.parts.iter_mut().for_each(|(weight, _)| *weight *= factor);
        Self { degrees: self.degrees * factor, ..self }
    }
}

pub fn combined<'t>(
    place: usize,
    operator: Operator,
    a: Value<'t>,
    b: Value<'t>,
) -> Result<Angle<'t>> {
    let as_angle = |value| match value {
        Value::Angle(angle) => Ok(angle),
        Value::Scalar(it) if let Some(degrees) = it.as_rational() => {
            Ok(Angle { degrees, ..Angle::default() })
        }
        _ => mistake(
            place,
            "an angle goes only with other angles, and with plain numbers of degrees",
        ),
    };
    let (mut a, b) = (as_angle(a)?, as_angle(b)?);
    let is_mixed = !a.parts.is_empty() && !b.parts.is_empty() && a.is_directed != b.is_directed;
    match operator {
        _ if is_mixed => {
            mistake(place, "angle ABC has no sign, and angle(AB, CD) has one; use one kind")
        }
        Operator::Plus | Operator::Minus => {
            let b = b.times(&if operator == Operator::Plus { 1 } else { -1 }.into());
            for (weight, turn) in b.parts {
                match a.parts.iter_mut().find(|(_, other)| *other == turn) {
                    Some((sum, _)) => *sum += weight,
                    None => a.parts.push((weight, turn)),
                }
            }
            Ok(Angle {
                degrees: a.degrees + b.degrees,
                is_directed: a.is_directed || b.is_directed,
                ..a
            })
        }
        Operator::Times if a.parts.is_empty() => Ok(b.times(&a.degrees)),
        Operator::Times if b.parts.is_empty() => Ok(a.times(&b.degrees)),
        Operator::Over if b.parts.is_empty() && b.degrees != 0 => Ok(a.times(&b.degrees.recip())),
        _ => mistake(place, "an angle can be multiplied or divided only by a number that is not 0"),
    }
}

/// One side of a comparison, in which everything is added.
#[derive(Default)]
struct Side<'t> {
    turns: Vec<Vector<'t>>,
    degrees: Rational,
}

impl Side<'_> {
    fn count(&self) -> usize {
        self.turns.len() + usize::from(self.degrees != 0)
    }

    /// The most that it can come to.
    fn bound(&self) -> Rational {
        self.degrees.clone() + 180 * self.turns.len() as u32
    }
}

/// Of `difference` = 0, with whole multiples.
fn sides<'t>(place: usize, difference: Angle<'t>) -> Result<[Side<'t>; 2]> {
    let weights = || difference.parts.iter().map(|(weight, _)| weight);
    let common = weights().fold(Integer::from(1), |lcm, it| lcm.lcm(it.denom()));
    let shared = weights().fold(Integer::new(), |gcd, it| gcd.gcd(it.numer())).max(1.into());
    // Modulo 180°, 2α = 2β says less than α = β.
    let factor = Rational::from((common, if difference.is_directed { 1.into() } else { shared }));
    let (whole, mut sides) = (difference.times(&factor), [Side::default(), Side::default()]);
    for (weight, turn) in whole.parts {
        let count = weight.numer().as_abs().to_usize().unwrap_or(usize::MAX).min(MAX_ANGLES + 1);
        sides[usize::from(weight < 0)].turns.extend(vec![turn; count]);
    }
    sides[usize::from(whole.degrees < 0)].degrees = whole.degrees.clone().abs();
    match sides[0].turns.len() + sides[1].turns.len() {
        ..=MAX_ANGLES => Ok(sides),
        _ => mistake(place, format!("this adds up over {MAX_ANGLES} angles")),
    }
}

impl<'t> Builder<'t> {
    pub fn compare_angles(
        &mut self,
        place: usize,
        signs: Signs,
        a: Value<'t>,
        b: Value<'t>,
    ) -> Result<Test<Term<'t>>> {
        let difference = combined(place, Operator::Minus, a, b)?;
        let (is_directed, sides) = (difference.is_directed, sides(place, difference)?);
        let bounds = sides.each_ref().map(Side::bound);
        if signs == Signs::NONZERO && !is_directed {
            return Ok(
                !self.for_some_signs(|builder| builder.equal_angles(place, &sides, &bounds))?
            );
        }
        match signs {
            Signs::ZERO | Signs::NONZERO if is_directed => {
                let (left, right) =
                    (self.sum_of(place, &sides[0], None)?, self.sum_of(place, &sides[1], None)?);
                Ok(Test::Sign(left.cross(right), signs))
            }
            _ if is_directed => {
                mistake(place, "angles between lines are modulo 180°, so they have no order")
            }
            Signs::ZERO => self.equal_angles(place, &sides, &bounds),
            _ if bounds.iter().any(|bound| *bound > 180) => {
                mistake(place, "an inequality takes one angle on each side, or up to 180° on one")
            }
            _ => self.for_some_signs(|builder| {
                let (left, right, tests) = builder.unsigned_sums(place, &sides)?;
                // 0° and 180° are the one pair that the cross product cannot tell apart.
                let is_straight =
                    Test::zero(right.cross(left)).and(Test::positive(-right.dot(left)));
                let usual = (!is_straight.clone()).and(Test::Sign(right.cross(left), signs));
                Ok(tests.and(Test::Any(vec![usual, is_straight.and(Test::Sign(right.x, signs))])))
            }),
        }
    }

    fn equal_angles(
        &mut self,
        place: usize,
        sides: &[Side<'t>; 2],
        bounds: &[Rational; 2],
    ) -> Result<Test<Term<'t>>> {
        let is_exact =
            bounds.iter().any(|bound| *bound <= 180) || bounds.iter().all(|bound| *bound <= 360);
        if !is_exact || sides.iter().any(|side| side.degrees > 180 && side.count() > 1) {
            return mistake(
                place,
                "one side must be a single angle or up to 180°, or else each side at most two angles",
            );
        }
        if sides
            .iter()
            .zip(bounds.iter().rev())
            .any(|(side, other)| side.degrees >= 360 && side.degrees > *other)
        {
            return mistake(place, "an angle is from 0° to 180°, so this never holds");
        }
        let (left, right, tests) = match (&sides[0].turns[..], &sides[1].turns[..]) {
            // Two angles need only one sign between them.
            (&[left], &[right]) if sides[0].count() + sides[1].count() == 2 => {
                (left, Vector { y: right.y * self.sign(place)?, ..right }, Test::All(vec![]))
            }
            _ => self.unsigned_sums(place, sides)?,
        };
        Ok(Test::All(vec![Test::zero(left.cross(right)), tests, Test::positive(left.dot(right))]))
    }

    /// With what keeps each angle, and each sum on the way, within 180°.
    fn unsigned_sums(
        &mut self,
        place: usize,
        sides: &[Side<'t>; 2],
    ) -> Result<(Vector<'t>, Vector<'t>, Test<Term<'t>>)> {
        let mut tests = Vec::new();
        let left = self.sum_of(place, &sides[0], Some(&mut tests))?;
        Ok((left, self.sum_of(place, &sides[1], Some(&mut tests))?, Test::All(tests)))
    }

    /// Without `bounds`, the angles keep their own signs.
    fn sum_of(
        &mut self,
        place: usize,
        side: &Side<'t>,
        mut bounds: Option<&mut Vec<Test<Term<'t>>>>,
    ) -> Result<Vector<'t>> {
        let mut sum = self.direction(place, &side.degrees)?;
        for equal in side.turns.chunk_by(|a, b| a == b) {
            let mut turn = equal[0];
            if let Some(bounds) = &mut bounds {
                turn.y = turn.y * self.sign(place)?;
                bounds.push(Test::not_negative(turn.y));
            }
            for _ in equal {
                bounds.iter_mut().for_each(|bounds| bounds.push(Test::not_negative(sum.y)));
                sum = sum.turned(turn);
            }
        }
        Ok(sum)
    }
}
