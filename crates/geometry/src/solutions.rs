//! What is known of each polygon that has been found.

use circum_real::{Decimal, Expression};
use rug::Rational;

/// The polygons of some sides, each up to rotation and reflection.
#[derive(Clone, Debug)]
pub struct Solutions {
    /// The convex one first, and then the larger circles first.
    pub polygons: Vec<Cyclic>,
    /// Those that fit every circle.
    pub families: Vec<Family>,
}

/// One polygon. Of it and its mirror image, it is the one with the greater winding number and area.
#[derive(Clone, Debug)]
pub struct Cyclic {
    /// R.
    pub radius: Decimal,
    /// R².
    pub y: Decimal,
    /// Both as expressions, where they have short ones.
    pub exact: Option<Exact>,
    /// What lies counter-clockwise counts as positive, as often as it is enclosed.
    pub area: Decimal,
    /// The same as an expression, where it has a short one.
    pub exact_area: Option<Expression>,
    /// About the centre.
    pub winding: i32,
    /// +1 for a side that runs counter-clockwise around the centre, or through it, and otherwise −1.
    pub directions: Vec<i8>,
    /// The places of the sides that pass through the centre.
    pub diameters: Vec<usize>,
    /// The crossing parity, ±1, or 0 for an odd number of sides.
    pub parity: i8,
    /// Whether it is convex.
    pub is_convex: bool,
    /// The angle that each side spans at the centre, in radians and with its direction.
    pub spans: Vec<f64>,
    /// Orders circles by size, however few digits are shown.
    pub(crate) rank: Rational,
}

/// R and y = R², in radicals.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Exact {
    pub radius: Expression,
    pub y: Expression,
}

/// A polygon in which each side is undone by an equal one. It has no area, and fits every circle
/// that the longest side does.
#[derive(Clone, Debug)]
pub struct Family {
    /// As in [`Cyclic::directions`].
    pub directions: Vec<i8>,
}
