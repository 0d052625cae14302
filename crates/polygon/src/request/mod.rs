//! What is asked for, whatever the way to compute it.

mod form;
mod polygon;

use std::fmt;

use circum_algebra::PrimeField;
use circum_engine::{Degrees, JobError};

use crate::radius::bound;
use crate::{Feature, Quantity, Target};

pub use form::{Form, orbit_size};
pub(crate) use polygon::total_weight;
pub use polygon::{Polygon, UnsupportedSides};

/// Some coefficients of one formula. Every strategy gives the same terms for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    /// What the formula's roots are.
    pub quantity: Quantity,
    /// The number of sides.
    pub polygon: Polygon,
    /// The powers of the quantity's variable.
    pub degrees: Degrees,
    /// The other variables.
    pub form: Form,
    /// Whether to lift from so many primes that the result rests on no chance and no unproved rule.
    pub is_proved: bool,
}

impl Request {
    /// All of a formula, in symmetric form.
    pub fn whole(target: Target) -> Self {
        let Target { quantity, polygon } = target;
        Self {
            quantity,
            polygon,
            degrees: target.degrees(),
            form: Form::default(),
            is_proved: false,
        }
    }

    /// The formula that it is about.
    pub fn target(&self) -> Target {
        Target { quantity: self.quantity, polygon: self.polygon }
    }

    /// Whether it asks for every coefficient.
    pub fn is_whole(&self) -> bool {
        self.degrees == self.target().degrees()
    }

    /// What the formula is called in this form.
    pub fn symbol(&self) -> &'static str {
        let names = self.quantity.names();
        if self.form == Form::Sides { names.in_sides } else { names.symmetric }
    }

    /// What the variables mean, and what fixes the sign and scale. Semicolons part the facts.
    pub fn normalisation(&self) -> String {
        let (meaning, scale) = (self.quantity.names().meaning, self.target().scale());
        format!("{meaning}; {}; {scale}", self.form.meaning(self.polygon))
    }

    /// No integer of this degree of the radius formula is wider. That is proved.
    pub fn bound_on_bits(&self, degree: usize) -> u32 {
        bound::bits(self.polygon, self.form, degree)
    }

    /// How many primes have a product of over twice that bound. Each is just below its power of two.
    pub(crate) fn rounds_past_bound(&self, degree: usize) -> u32 {
        (self.bound_on_bits(degree) + 2).div_ceil(PrimeField::BITS)
    }

    pub(crate) fn validate(&self) -> Result<(), JobError> {
        if self.form == Form::Sides {
            Feature::SidesForm.ensure_reaches(self.polygon)?;
        }
        self.degrees.within(self.target().degrees())?;
        Ok(())
    }
}

/// `F_8`, `Phi_7 at y^3..5`.
impl fmt::Display for Request {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}_{}", self.symbol(), self.polygon)?;
        if !self.is_whole() {
            write!(formatter, " at {}", self.quantity.power(self.degrees))?;
        }
        Ok(())
    }
}
