//! Divided differences along one line of points, with different nodes in every lane.

use crate::ZeroDivisor;
use crate::kernel::PackedField;

/// Replaces each series of values at `nodes` by its coefficients in the Newton basis of `nodes`.
///
/// Fails if two nodes are equal in some lane.
#[inline(always)]
pub fn divide_differences<F: PackedField>(
    field: F,
    nodes: &[F::Pack],
    series: &mut [Vec<F::Pack>],
) -> Result<(), ZeroDivisor> {
    let len = nodes.len();
    if len < 2 {
        return Ok(());
    }
    // One inversion serves every gap: multiply them up in the reverse of the order they are used.
    let mut later_gaps = Vec::with_capacity(len * (len - 1) / 2);
    let mut all_gaps = field.splat(1);
    for order in (1..len).rev() {
        for i in order..len {
            later_gaps.push(all_gaps);
            all_gaps = field.mul(all_gaps, field.sub(nodes[i], nodes[i - order]));
        }
    }
    if field.unpack(all_gaps)[..F::LANES].contains(&0) {
        return Err(ZeroDivisor { prime: field.scalar().prime() });
    }

    let mut inverse = field.inverse(all_gaps);
    let mut unused = later_gaps.len();
    for order in 1..len {
        for i in (order..len).rev() {
            unused -= 1;
            let over_gap = field.mul(inverse, later_gaps[unused]);
            inverse = field.mul(inverse, field.sub(nodes[i], nodes[i - order]));
            for values in series.iter_mut() {
                values[i] = field.mul(field.sub(values[i], values[i - 1]), over_gap);
            }
        }
    }
    Ok(())
}
