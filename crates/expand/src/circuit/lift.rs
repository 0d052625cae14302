//! One irreducible factor of a gate, as a gate of its own. This is the method of Kaltofen and Trager.
//!
//! The factor G of the *whole* F is known on one *base line*. A point x spans a plane with that line. F's values on
//! a grid give F on the plane, and Hensel's lemma carries G from the base line across the plane, one power of Y
//! at a time. At Y = 1 that gives G on the line through x. The grid keeps away from x, where a divisor in F may be 0.
//!
//! ```text
//!   Y ▲
//!   1 │ x            the point (X, Y) is  base + X·slope + Y·(x − base)
//!   0 ├─■═■═■═■═▶ X
//!  −1 │ · · ·
//!  −2 │ · ·
//! ```

use rug::Integer;

use super::Wire;

/// The points `base` + X·`slope`, with an entry for each variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Line {
    pub base: Vec<i64>,
    pub slope: Vec<i64>,
}

/// The gate's operands are the point x. Its value is the list of G's coefficients in X, at Y = 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lift {
    /// F, with [inputs](super::Kind::Input) for its variables.
    pub whole: Wire,
    pub line: Line,
    /// G on the line.
    pub factor: Vec<Integer>,
    /// How often G divides F. It divides the next lower derivative by X once, and is lifted from that.
    pub multiplicity: usize,
    /// That derivative on the line, over the factorial of its order, and over G's primitive part there.
    pub cofactor: Vec<Integer>,
    /// The total degrees of F and of G. Their degrees in X are lower if the line is a variable's own axis.
    pub whole_degree: usize,
    pub degree: usize,
    /// A guess at the width of G's integers.
    pub bits: u32,
}

impl Lift {
    /// G's degree in X.
    pub fn order(&self) -> usize {
        self.factor.len() - 1
    }

    /// How many values of X fix the derivative.
    pub fn nodes(&self) -> usize {
        self.order() + self.cofactor.len()
    }

    /// For each X of the grid, how many values of Y it has.
    pub fn columns(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (1..=self.whole_degree + 1).rev().take(self.nodes() + self.multiplicity - 1)
    }

    /// How many powers of Y are lifted. The lifted factor is monic, so more are needed to find G's leading
    /// coefficient, unless that is constant.
    pub fn precision(&self) -> usize {
        2 * self.degree - self.order() + 1
    }
}
