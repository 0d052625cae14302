//! The lattice reduction of Lenstra, Lenstra and Lovász, in de Weger's form, which needs no fractions.

use rug::Integer;

/// Makes the independent rows of a `basis` short. It then drops the last rows, as far as no vector whose squared
/// length is within the `limit` can need them.
pub fn shorten(basis: &mut Vec<Vec<Integer>>, limit: &Integer) {
    let mut reduction = Reduction { basis, volumes: vec![1.into()], shares: vec![] };
    let mut row = 0;
    while row < reduction.basis.len() {
        crate::interrupt::check();
        if row == reduction.shares.len() {
            reduction.orthogonalise(row);
        }
        (0..row).rev().for_each(|earlier| reduction.subtract(row, earlier));
        row = if row > 0 && reduction.swap_if_shorter(row) { row - 1 } else { row + 1 };
    }
    let volumes = reduction.volumes;
    let is_needed = |pair: &[Integer]| pair[1] <= pair[0].clone() * limit;
    basis.truncate(volumes.windows(2).rposition(is_needed).map_or(0, |last| last + 1));
}

struct Reduction<'a> {
    basis: &'a mut [Vec<Integer>],
    /// Entry k is the squared volume of the first k rows.
    volumes: Vec<Integer>,
    /// For each row and each earlier row j, its Gram–Schmidt coefficient times volume j + 1.
    shares: Vec<Vec<Integer>>,
}

impl Reduction<'_> {
    fn orthogonalise(&mut self, row: usize) {
        self.shares.push(vec![]);
        for other in 0..=row {
            let products = self.basis[row].iter().zip(&self.basis[other]).map(|(a, b)| a * b);
            let mut share: Integer = products.sum();
            for k in 0..other {
                share *= &self.volumes[k + 1];
                share -= &self.shares[row][k] * &self.shares[other][k];
                share.div_exact_mut(&self.volumes[k]);
            }
            if other < row { &mut self.shares[row] } else { &mut self.volumes }.push(share);
        }
    }

    /// Takes the nearest multiple of an `earlier` row from a `row`.
    fn subtract(&mut self, row: usize, earlier: usize) {
        let (share, volume) = (&mut self.shares[row][earlier], &self.volumes[earlier + 1]);
        if share.significant_bits() + 1 < volume.significant_bits() {
            return;
        }
        let times;
        (times, *share) = std::mem::take(share).div_rem_round(volume.clone());
        for rows in [&mut *self.basis, &mut self.shares] {
            let (above, below) = rows.split_at_mut(row);
            below[0].iter_mut().zip(&above[earlier]).for_each(|(own, it)| *own -= &times * it);
        }
    }

    /// Lovász's condition, with the factor 3/4.
    fn swap_if_shorter(&mut self, row: usize) -> bool {
        let Self { basis, volumes, shares } = self;
        let share = shares[row][row - 1].clone();
        let swapped = (share.clone().square() + &volumes[row - 1] * &volumes[row + 1])
            .div_exact(&volumes[row]);
        if swapped.clone() * 4 >= volumes[row].clone() * 3 {
            return false;
        }
        basis.swap(row - 1, row);
        shares.swap(row - 1, row);
        shares[row - 1].pop();
        shares[row].push(share.clone());
        for later in &mut shares[row + 1..] {
            let old = std::mem::take(&mut later[row]);
            later[row] = (later[row - 1].clone() * &volumes[row + 1] - &share * &old)
                .div_exact(&volumes[row]);
            later[row - 1] = (old * &swapped + &share * &later[row]).div_exact(&volumes[row + 1]);
        }
        volumes[row] = swapped;
        true
    }
}
