//! Lower sets of exponent vectors, described by inequalities and walked without being stored.

/// The most axes that a set can have.
pub const MAX_AXES: usize = 10;

/// A point of a set, or the exponents of a monomial. Unused axes hold 0.
pub type Exponents = [u16; MAX_AXES];

/// Σ coefficients[k] · e[k] ≤ bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inequality {
    /// One for each axis.
    pub coefficients: Vec<u16>,
    /// The right-hand side.
    pub bound: u16,
}

/// The points that satisfy some inequalities. Lowering an exponent never leaves the set.
///
/// Its order is fixed: points compare by the last axis first, so axis 0 varies fastest.
#[derive(Clone, Debug)]
pub struct LowerSet {
    /// For each axis, its coefficient in every inequality.
    columns: Vec<Vec<i32>>,
    bounds: Vec<i32>,
}

/// The points of a set that differ only on axis 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// The point whose exponent on axis 0 is 0.
    pub first: Exponents,
    /// How many points there are.
    pub len: u16,
}

impl LowerSet {
    /// The set on `axes` axes. Every axis needs a positive coefficient in some inequality.
    pub fn new(axes: usize, inequalities: &[Inequality]) -> Self {
        assert!((1..=MAX_AXES).contains(&axes), "unsupported number of axes");
        let column = |axis: usize| -> Vec<i32> {
            inequalities.iter().map(|each| each.coefficients[axis].into()).collect()
        };
        let columns: Vec<_> = (0..axes).map(column).collect();
        assert!(columns.iter().all(|column| column.iter().any(|&c| c > 0)), "the set is infinite");
        Self { columns, bounds: inequalities.iter().map(|each| each.bound.into()).collect() }
    }

    /// The same set with its last axis moved to the front, so that rows run along that axis.
    pub fn with_last_axis_first(&self) -> Self {
        let mut rotated = self.clone();
        rotated.columns.rotate_right(1);
        rotated
    }

    /// The largest exponent on `axis`.
    pub fn max_exponent(&self, axis: usize) -> usize {
        let limits = self.bounds.iter().zip(&self.columns[axis]);
        limits.filter_map(|(bound, &c)| bound.checked_div(c)).min().unwrap_or(0) as usize
    }

    /// The number of points.
    pub fn count(&self) -> u64 {
        self.rows().map(|row| u64::from(row.len)).sum()
    }

    /// Every row, in order.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.rows_from(Exponents::default())
    }

    /// The row through `point` and all later ones; none if that row is outside the set.
    pub fn rows_from(&self, mut point: Exponents) -> impl Iterator<Item = Row> {
        point[0] = 0;
        let mut slack = self.bounds.clone();
        for (column, &exponent) in self.columns.iter().zip(&point) {
            spend(&mut slack, column, exponent.into());
        }
        let inside = slack.iter().all(|&slack| slack >= 0);
        let len = self.max_exponent(0) as u16 + 1;
        Walk { columns: &self.columns, slack, next: inside.then_some(point), len }
    }
}

struct Walk<'a> {
    columns: &'a [Vec<i32>],
    /// What each inequality has left at `next`.
    slack: Vec<i32>,
    next: Option<Exponents>,
    /// The last row's length. The next is usually close to it, which saves dividing.
    len: u16,
}

impl Walk<'_> {
    fn has_room(&self, axis: usize, steps: u16) -> bool {
        let left =
            self.slack.iter().zip(&self.columns[axis]).map(|(s, c)| s - c * i32::from(steps));
        left.fold(0, |signs, left| signs | left) >= 0
    }

    fn successor(&mut self, mut point: Exponents) -> Option<Exponents> {
        for axis in 1..self.columns.len() {
            if self.has_room(axis, 1) {
                spend(&mut self.slack, &self.columns[axis], 1);
                point[axis] += 1;
                return Some(point);
            }
            spend(&mut self.slack, &self.columns[axis], -i32::from(point[axis]));
            point[axis] = 0;
        }
        None
    }
}

impl Iterator for Walk<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        let first = self.next?;
        // A step along axis 1 can only shorten the row.
        while first[1] == 0 && self.has_room(0, self.len) {
            self.len += 1;
        }
        while !self.has_room(0, self.len - 1) {
            self.len -= 1;
        }
        self.next = self.successor(first);
        Some(Row { first, len: self.len })
    }
}

fn spend(slack: &mut [i32], column: &[i32], steps: i32) {
    for (slack, coefficient) in slack.iter_mut().zip(column) {
        *slack -= coefficient * steps;
    }
}
