//! The sides' half-angles on one circle, as intervals.

use circum_real::{Decimal, Interval, Surd};
use rug::Rational;

/// A point near the unit circle.
#[derive(Clone)]
pub struct Turn {
    pub cos: Interval,
    pub sin: Interval,
}

impl Turn {
    /// The acute angle with this sine.
    pub fn acute(sin: Interval) -> Self {
        let one = Interval::around(&Rational::from(1), sin.bits);
        Self { cos: (one - &(&sin * &sin)).sqrt(), sin }
    }

    /// The same or the opposite angle.
    pub fn toward(&self, direction: i8) -> Self {
        Self {
            cos: self.cos.clone(),
            sin: if direction < 0 { -self.sin.clone() } else { self.sin.clone() },
        }
    }

    /// The sum of the angles.
    pub fn then(self, other: Self) -> Self {
        Self {
            cos: &self.cos * &other.cos - &(&self.sin * &other.sin),
            sin: &self.sin * &other.cos + &(&self.cos * &other.sin),
        }
    }

    pub fn radians(&self) -> f64 {
        self.sin.to_f64().atan2(self.cos.to_f64())
    }
}

/// A circle, and what the sides span on it.
pub struct Angles {
    pub turns: Vec<Turn>,
    /// R², in units of `unit`².
    pub y: Interval,
    pub unit: Surd,
}

/// A polygon's figures, rounded.
pub struct Measures {
    pub radius: Decimal,
    pub y: Decimal,
    pub area: Decimal,
}

impl Angles {
    /// The signed area, in units of `unit`².
    pub fn area(&self, directions: &[i8]) -> Interval {
        let sectors =
            self.turns.iter().zip(directions).map(|(turn, &way)| &turn.toward(way).sin * &turn.cos);
        &sectors.reduce(|sum, sector| sum + &sector).expect("there are sides") * &self.y
    }

    /// `None` if the intervals are too wide to settle the digits. If it `must`, a figure that is
    /// within its interval of 0 or of a tie is taken to be that.
    pub fn measure(&self, directions: &[i8], digits: u32, must: bool) -> Option<Measures> {
        let round = |figure: &Interval, unit: &Surd| {
            let [low, high] = unit.scaled_ends(figure).map(|end| Decimal::nearest(&end, digits));
            match figure.sign() {
                _ if low == high => Some(low),
                None => must.then(|| Decimal::nearest(&Rational::new(), digits)),
                Some(sign) => must.then_some(if sign.is_gt() { high } else { low }),
            }
        };
        let square_unit = Surd::from(self.unit.square());
        Some(Measures {
            radius: round(&self.y.sqrt(), &self.unit)?,
            y: round(&self.y, &square_unit)?,
            area: round(&self.area(directions), &square_unit)?,
        })
    }
}
