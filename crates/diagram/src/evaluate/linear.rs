//! Small linear systems, in doubles or at high precision.

pub trait Number: Clone {
    fn size(&self) -> f64;
    fn zero(&self) -> Self;
    fn over(&self, divisor: &Self) -> Self;
    fn minus_product(&self, a: &Self, b: &Self) -> Self;
}

impl Number for f64 {
    fn size(&self) -> f64 {
        self.abs()
    }

    fn zero(&self) -> Self {
        0.0
    }

    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }

    fn minus_product(&self, a: &Self, b: &Self) -> Self {
        self - a * b
    }
}

/// Gauss and Jordan's elimination, with each row measured against its scale. It stops at pivots that are
/// `negligible` beside the first, and leaves their unknowns at 0.
pub fn solve<T: Number>(
    mut matrix: Vec<T>,
    mut right: Vec<T>,
    scales: &[f64],
    negligible: f64,
) -> Vec<T> {
    let n = right.len();
    let (mut pivots, mut floor) = (Vec::<(usize, usize)>::new(), 0.0);
    while pivots.len() < n {
        let is_open =
            |&at: &usize| pivots.iter().all(|&(row, column)| row != at / n && column != at % n);
        let sizes = (0..n * n).filter(is_open).map(|at| (matrix[at].size() / scales[at / n], at));
        let largest = sizes.filter(|&(size, _)| size > floor).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((size, at)) = largest else { break };
        let (row, column) = (at / n, at % n);
        for other in (0..n).filter(|&other| other != row) {
            let factor = matrix[other * n + column].over(&matrix[at]);
            for k in 0..n {
                matrix[other * n + k] =
                    matrix[other * n + k].minus_product(&factor, &matrix[row * n + k]);
            }
            right[other] = right[other].minus_product(&factor, &right[row]);
        }
        floor = f64::max(floor, size * negligible);
        pivots.push((row, column));
    }
    let mut solution = Vec::from_iter(right.iter().map(T::zero));
    for (row, column) in pivots {
        solution[column] = right[row].over(&matrix[row * n + column]);
    }
    solution
}
