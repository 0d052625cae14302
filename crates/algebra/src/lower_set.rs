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
    columns: Vec<Vec<Group>>,
    bounds: Vec<Group>,
}

/// One number from each of several inequalities, padded with 0 ≤ 0. Walks spend their time on
/// these, and any processor takes a group in a vector instruction or two.
type Group = [i16; 16];

fn grouped(numbers: impl Iterator<Item = u16>) -> Vec<Group> {
    let mut numbers: Vec<_> =
        numbers.map(|x| i16::try_from(x).expect("the set is too large")).collect();
    numbers.resize(numbers.len().next_multiple_of(Group::default().len()), 0);
    numbers.as_chunks().0.to_vec()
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
        let column = |axis: usize| grouped(inequalities.iter().map(|each| each.coefficients[axis]));
        let bounds = grouped(inequalities.iter().map(|each| each.bound));
        let set = Self { columns: (0..axes).map(column).collect(), bounds };
        for axis in 0..axes {
            let steepest = set.columns[axis].as_flattened().iter().max().copied().unwrap_or(0);
            assert!(steepest > 0, "the set is infinite");
            assert!(
                steepest as usize * (set.max_exponent(axis) + 1) < 1 << 15,
                "the set is too large"
            );
        }
        set
    }

    /// The same set with its last axis moved to the front, so that rows run along that axis.
    pub fn with_last_axis_first(&self) -> Self {
        let mut rotated = self.clone();
        rotated.columns.rotate_right(1);
        rotated
    }

    /// The largest exponent on `axis`.
    pub fn max_exponent(&self, axis: usize) -> usize {
        let limits = self.bounds.as_flattened().iter().zip(self.columns[axis].as_flattened());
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

    /// The row through `point`, which must be in the set, and all later ones.
    pub fn rows_from(&self, mut point: Exponents) -> impl Iterator<Item = Row> {
        point[0] = 0;
        let mut slack = self.bounds.clone();
        for (column, &exponent) in self.columns.iter().zip(&point) {
            spend(&mut slack, column, exponent as i16);
        }
        let len = self.max_exponent(0) as u16 + 1;
        Walk { columns: &self.columns, slack, next: Some(point), len }
    }
}

struct Walk<'a> {
    columns: &'a [Vec<Group>],
    /// What each inequality has left at `next`.
    slack: Vec<Group>,
    next: Option<Exponents>,
    /// The last row's length. The next is usually close to it, which saves dividing.
    len: u16,
}

impl Walk<'_> {
    #[inline]
    fn has_room(&self, axis: usize, steps: u16) -> bool {
        let mut signs = Group::default();
        for (slack, column) in self.slack.iter().zip(&self.columns[axis]) {
            for i in 0..signs.len() {
                signs[i] |= slack[i] - column[i] * steps as i16;
            }
        }
        signs.iter().fold(0, |all, signs| all | signs) >= 0
    }

    fn successor(&mut self, mut point: Exponents) -> Option<Exponents> {
        for axis in 1..self.columns.len() {
            if self.has_room(axis, 1) {
                spend(&mut self.slack, &self.columns[axis], 1);
                point[axis] += 1;
                return Some(point);
            }
            spend(&mut self.slack, &self.columns[axis], -(point[axis] as i16));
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

#[inline]
fn spend(slack: &mut [Group], column: &[Group], steps: i16) {
    for (slack, column) in slack.iter_mut().zip(column) {
        *slack = std::array::from_fn(|i| slack[i] - column[i] * steps);
    }
}
