//! Splitting a system with parameters into triangular sets.

use circum_real::{Multivariate, Variable};

use crate::programs::singular::Singular;
use crate::{Deadline, Error, Result};

/// Sets whose solutions together are those of `equations`, for all but special values of the other
/// variables. The k-th polynomial of each has the k-th unknown, and no later one.
pub fn triangular_sets(
    equations: &[Multivariate],
    unknowns: &[Variable],
    deadline: &Deadline,
) -> Result<Vec<Vec<Multivariate>>> {
    let all = equations.iter().flat_map(Multivariate::variables).chain(unknowns.iter().copied());
    let mut singular = Singular::new(all.max().map_or(1, |last| last + 1), deadline.clone());
    let mut sets = singular.triangular_sets(equations, unknowns)?;
    let last_unknown =
        |it: &Multivariate| unknowns.iter().rposition(|&unknown| it.degree_in(unknown) > 0);
    for set in &mut sets {
        set.sort_by_key(last_unknown);
        if !set.iter().map(last_unknown).eq((0..unknowns.len()).map(Some)) {
            return Err(Error::Infinite("its equations are not independent".into()));
        }
    }
    Ok(sets)
}
