//! Which points of the two halves make a candidate together.
//!
//! A monomial is named by a partition λ, drawn as rows of boxes. Each factor tₖ adds a box to the first k
//! rows, so λₖ is the sum of the exponents from tₖ on, and the *weight* is the number of boxes. In Gⱼ, the
//! factor (x·t_b)ʲ stands for sₙʲ: it gives λₙ = j, and the exponent on the axis of t_b counts only what is
//! left. The *slice* is j, or 2j + parity for even n.
//!
//! A monomial is a candidate if, for every k, its first k rows add up to no more than a bound, which comes
//! from the formula's Newton polytope. With h low variables, a high point fixes the rows after λ_h, and gives
//! each of the first h the same length, its *height*. A low point only lengthens those h:
//!
//! ```text
//!   λ₁  ▓▓▓░░░░        ▓ the high point t₃²·t₄, of height 3
//!   λ₂  ▓▓▓░           ░ the low point t₁³·t₂, of weight 5
//!   λ₃  ▓▓▓            (h = 2)
//!   λ₄  ▓
//! ```
//!
//! The first h bounds therefore see only the high point's height, and the later ones only the low
//! point's weight. Say the bounds are 8, 12, 15 and 17. The rows of ▓ alone add up to 3, 6, 9 and 10, which
//! leaves room for a weight of 6. Those of ░ add up to 4 and 5, which leaves room for a height of 3. Each
//! fits in the room that the other leaves, so they *pair*. A point's [`Load`] is what it uses and the room that
//! it leaves. In the code all these figures are doubled, since for even n the variable r adds ½ to every row.
use std::ops::Range;

use circum_algebra::Exponents;

use super::half::{Coordinates, Half, Load};
use crate::{Form, Polygon};

/// Which variables are in which half. They are counted from 0, so that t₁ is variable 0.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub polygon: Polygon,
    /// Then it is no axis, and makes up whatever weight the others lack.
    pub is_t1_fixed: bool,
}

impl Split {
    /// h: the low half decides the differences between this many leading rows.
    pub fn low_rows(self) -> usize {
        self.polygon.sides() / 2
    }

    /// The variables of the low half's axes.
    pub fn low_variables(self) -> Range<usize> {
        usize::from(self.is_t1_fixed)..self.low_rows()
    }

    /// The same for the high half, whose one further axis is the slice.
    pub fn high_variables(self) -> Range<usize> {
        self.low_rows()..self.polygon.sides() - 1
    }

    /// What a low point adds to the leading rows.
    #[inline]
    pub fn rows_of_low(self, exponents: &Coordinates) -> Exponents {
        let mut rows = Exponents::default();
        for k in (0..self.low_rows()).rev() {
            let axis = k.checked_sub(self.low_variables().start);
            rows[k] = rows[k + 1] + axis.map_or(0, |axis| exponents[axis].into());
        }
        rows
    }

    /// The partition of a high point alone, and its parity: 1 if it has an odd power of r.
    #[inline]
    pub fn rows_of_high(self, exponents: &Coordinates) -> (Exponents, usize) {
        let (mut monomial, first) = (Exponents::default(), self.low_rows());
        (first..self.polygon.sides()).for_each(|k| monomial[k] = exponents[k - first].into());
        Form::Symmetric.partition(self.polygon, &monomial)
    }

    /// The low and the high half, in strips of `width`. `bounds[k]` is twice the most that rows 0 to k
    /// can add up to.
    pub fn halves(self, bounds: &[usize], width: usize) -> (Half, Half) {
        let axes = self.high_variables().len() + 1;
        let high = Half::new(axes, width, |exponents| self.load_of_high(exponents, bounds));
        let tallest_with_room = |weight: i16| {
            high.leads.iter().rfind(|lead| lead.weight + weight <= 0).map(|lead| lead.height)
        };
        let tallest_by_weight = Vec::from_iter((0..).map_while(tallest_with_room));
        let load =
            |exponents: &Coordinates| self.load_of_low(exponents, bounds, &tallest_by_weight);
        (Half::new(self.low_variables().len(), width, load), high)
    }

    /// `None` if the point is no candidate even alone.
    fn load_of_high(self, exponents: &Coordinates, bounds: &[usize]) -> Option<Load> {
        let (rows, parity) = self.rows_of_high(exponents);
        let doubled = |k: usize| (2 * rows[k]) as i16 + parity as i16;
        let (mut sum, mut room) = (0, i16::MAX);
        for (k, &bound) in bounds.iter().enumerate() {
            sum += doubled(k);
            // From the last low row on, all of a low point's weight is in the sum.
            if k + 1 >= self.low_rows() {
                room = room.min(bound as i16 - sum);
            }
        }
        (room >= 0).then(|| Load { height: doubled(self.low_rows()), weight: -room })
    }

    /// `tallest_by_weight[w]` is the height of the tallest high point with room for the weight w.
    fn load_of_low(
        self,
        exponents: &Coordinates,
        bounds: &[usize],
        tallest_by_weight: &[i16],
    ) -> Option<Load> {
        let (rows, mut weight, mut room) = (self.rows_of_low(exponents), 0, i16::MAX);
        for k in 0..self.low_rows() {
            weight += (2 * rows[k]) as i16;
            // Each unit of height would add k + 1 to this sum.
            room = room.min((bounds[k] as i16 - weight).div_euclid(k as i16 + 1));
        }
        let tallest = *tallest_by_weight.get(weight as usize).filter(|_| room >= 0)?;
        // Without r, every doubled height is even.
        let room = if self.polygon.is_even() { room } else { room - room % 2 };
        // If no high point with room for this weight is too tall, the height excludes nothing. All such
        // points then get the same room, which leaves fewer and fuller tiers.
        let room = if room >= tallest { tallest_by_weight[0] } else { room };
        Some(Load { height: -room, weight })
    }
}
