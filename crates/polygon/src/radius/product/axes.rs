//! The variables of the grid, and their nodes. Saved blocks hold coefficients, and do not depend on these.

use circum_algebra::PrimeField;

use crate::Polygon;

/// t₁ is 1, and t₂..t_b are the axes. A point of all but the last is a *base*, and the points above it
/// along t_b are its *fibre*.
#[derive(Clone, Copy)]
pub struct Axes {
    pub polygon: Polygon,
    /// b, which is also the weight of t_b.
    pub last: usize,
    /// How many axes make a head.
    pub outer: usize,
}

impl Axes {
    pub fn new(polygon: Polygon) -> Self {
        let last = polygon.sides() - 2;
        // Two axes give enough heads to share among lanes and threads.
        Self { polygon, last, outer: (last - 2).min(2) }
    }

    /// The weight of each axis.
    pub fn steps(self) -> Vec<usize> {
        (2..=self.last).collect()
    }

    /// The same without t_b.
    pub fn base_steps(self) -> Vec<usize> {
        (2..self.last).collect()
    }

    /// ρ at one node of t_b. That node is ρ² for even n and −ρ² for odd n, so that an odd row needs only
    /// a factor ρ to stand beside the even ones.
    pub fn root(node: usize) -> u64 {
        node as u64 + 1
    }

    /// The nodes of each axis, for the points up to this weight.
    pub fn nodes(self, field: PrimeField, weight: usize) -> Vec<Vec<u64>> {
        let of_axis = |step: usize| {
            let node = |root: u64| match (step == self.last, self.polygon.is_even()) {
                (false, _) => root,
                (true, true) => root * root,
                (true, false) => field.neg(root * root),
            };
            (0..=weight / step).map(Self::root).map(node).collect()
        };
        self.steps().into_iter().map(of_axis).collect()
    }
}
