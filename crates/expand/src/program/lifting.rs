//! From the whole's values on the grid of a [`Lift`] to the factor's coefficients, for one pack of planes.
//!
//! Write F = Σ Fₖ·Yᵏ = g·h, with g monic in X. Given the lower powers of Y, the *error* Fₖ − Σ gᵢ·hₖ₋ᵢ over
//! 0 < i < k is gₖ·h₀ + hₖ·g₀, and fixed linear maps take it to gₖ and hₖ. All products are taken at the nodes.

use circum_algebra::kernel::{MAX_TERMS, PackedField};
use circum_algebra::vectorized;

use super::lists::{Divergence, dot, is_zero};
use super::plane::Plane;
use crate::circuit::Lift;

/// Residues that all lanes share, one in each lane of each pack.
struct Constants<F: PackedField> {
    packs: Vec<F::Pack>,
    /// Of a row.
    width: usize,
}

impl<F: PackedField> Constants<F> {
    fn new(field: F, residues: &[u64], width: usize) -> Self {
        let mut packs = vec![field.zero(); residues.len().div_ceil(F::LANES)];
        field.load_all(residues, &mut packs);
        Self { packs, width }
    }

    #[inline(always)]
    fn at(&self, field: F, place: usize) -> F::Pack {
        field.broadcast(&self.packs[place / F::LANES], place % F::LANES)
    }

    /// A `row` from some `column` on, times as many `packs`.
    #[inline(always)]
    fn times(&self, field: F, row: usize, column: usize, packs: &[F::Pack]) -> F::Pack {
        let (mut place, mut total) = (row * self.width + column, field.zero());
        for run in packs.chunks(MAX_TERMS) {
            let mut sum = field.empty_sum();
            for &pack in run {
                (sum, place) = (field.mul_add(sum, self.at(field, place), pack), place + 1);
            }
            total = field.add(total, field.reduce(sum));
        }
        total
    }
}

pub struct Lifter<'a, F: PackedField> {
    lift: &'a Lift,
    to_powers: Constants<F>,
    to_nodes: Constants<F>,
    to_factor: Constants<F>,
    node_powers: Constants<F>,
    quotients: Constants<F>,
    mixture: Constants<F>,
    leading: F::Pack,
    /// For each power of Y, the coefficients of g but the last.
    factor: Vec<F::Pack>,
    /// For each node, g's values by rising powers of Y, and h's by falling ones.
    factor_values: Vec<F::Pack>,
    cofactor_values: Vec<F::Pack>,
}

impl<'a, F: PackedField> Lifter<'a, F> {
    pub fn new(field: F, lift: &'a Lift, plane: &Plane) -> Self {
        let (order, nodes, precision) = (lift.order(), lift.nodes(), lift.precision());
        let mut factor = field.splat_each(plane.monic[..order].iter().copied());
        factor.resize(order * precision, field.zero());
        Self {
            lift,
            to_powers: Constants::new(field, &plane.to_powers, lift.whole_degree + 1),
            to_nodes: Constants::new(field, &plane.to_nodes, lift.columns().count()),
            to_factor: Constants::new(field, &plane.to_factor, nodes),
            node_powers: Constants::new(field, &plane.node_powers, order),
            quotients: Constants::new(field, &plane.quotients, 2),
            mixture: Constants::new(field, &plane.mixture, order),
            leading: field.splat_each([plane.leading])[0],
            factor,
            factor_values: vec![field.zero(); nodes * precision],
            cofactor_values: vec![field.zero(); nodes * precision],
        }
    }

    /// The `grid` has one column after another, and is used up. G's coefficients are appended to `results`.
    pub fn run(
        &mut self,
        field: F,
        grid: &mut [F::Pack],
        results: &mut Vec<F::Pack>,
    ) -> Result<(), Divergence> {
        let mut rest = grid;
        let mut columns =
            Vec::from_iter(self.lift.columns().filter_map(|len| rest.split_off_mut(..len)));
        differences(field, &mut columns);
        self.raise(field, &columns);
        let (order, degree) = (self.lift.order(), self.lift.degree);
        let leading = self.leading_coefficient(field)?;
        vectorized!(F, field, {
            // At Y = 1, a product of series that is cut off after Y^degree takes partial sums of one of them.
            let (mut partial, mut weights) = (field.zero(), Vec::new());
            for power in 0..=degree {
                partial = leading.get(power).map_or(partial, |&it| field.add(partial, it));
                weights.push(partial);
            }
            let scale = field.mul(self.leading, field.inverse(leading[0]));
            for coefficient in 0..order {
                let series = self.factor[coefficient..].iter().step_by(order);
                let mut sum = field.zero();
                for (&own, &weight) in series.zip(weights.iter().rev()) {
                    sum = field.add(sum, field.mul(own, weight));
                }
                results.push(field.mul(sum, scale));
            }
            results.push(field.mul(partial, scale));
        });
        Ok(())
    }

    /// Hensel's steps, from F's coefficients on the binomials.
    fn raise(&mut self, field: F, columns: &[&mut [F::Pack]]) {
        let (order, precision) = (self.lift.order(), self.lift.precision());
        let (mut layer, mut errors) = (Vec::new(), vec![field.zero(); self.lift.nodes()]);
        vectorized!(F, field, {
            for power in 1..precision {
                layer.clear();
                for column in columns.iter().take_while(|column| column.len() > power) {
                    layer.push(self.to_powers.times(field, power, power, &column[power..]));
                }
                for (node, error) in errors.iter_mut().enumerate() {
                    let lower = &self.factor_values[node * precision..][1..power];
                    let falling = &self.cofactor_values[(node + 1) * precision - power..];
                    *error = field.sub(
                        self.to_nodes.times(field, node, 0, &layer),
                        dot(field, lower, falling),
                    );
                }
                let factor = &mut self.factor[power * order..][..order];
                for (row, coefficient) in factor.iter_mut().enumerate() {
                    *coefficient = self.to_factor.times(field, row, 0, &errors);
                }
                for (node, &error) in errors.iter().enumerate() {
                    let own = self.node_powers.times(field, node, 0, factor);
                    self.factor_values[node * precision + power] = own;
                    self.cofactor_values[(node + 1) * precision - 1 - power] =
                        self.quotients.times(field, node, 0, &[error, own]);
                }
            }
        });
    }

    /// G's leading coefficient as a polynomial in Y, up to a constant. It is the denominator of a random mixture
    /// of g's coefficients, which the algorithm of Berlekamp and Massey finds from the last terms of that series.
    fn leading_coefficient(&self, field: F) -> Result<Vec<F::Pack>, Divergence> {
        let (order, most) = (self.lift.order(), self.lift.degree - self.lift.order());
        vectorized!(F, field, {
            let (one, mut falling) = (field.splat(1), Vec::new());
            let mut known = self.factor.chunks_exact(order).rev();
            for _ in 0..2 * most {
                falling.push(
                    known.next().map_or(field.zero(), |it| self.mixture.times(field, 0, 0, it)),
                );
            }
            let (mut latest, mut earlier, mut earlier_gap, mut length) =
                (vec![one], vec![one], one, 0);
            for term in 0..2 * most {
                earlier.insert(0, field.zero());
                let gap = dot(field, &latest, &falling[2 * most - 1 - term..]);
                if is_zero(field, gap)? {
                    continue;
                }
                let mut next = vec![field.zero(); latest.len().max(earlier.len())];
                for (own, &it) in next.iter_mut().zip(&latest) {
                    *own = field.mul(earlier_gap, it);
                }
                for (own, &it) in next.iter_mut().zip(&earlier) {
                    *own = field.sub(*own, field.mul(gap, it));
                }
                let replaced = std::mem::replace(&mut latest, next);
                if 2 * length <= term {
                    (earlier, earlier_gap, length) = (replaced, gap, term + 1 - length);
                }
            }
            Ok(latest)
        })
    }
}

/// Turns the values into coefficients on the products of binomials (X choose i)·(−Y choose j).
fn differences<F: PackedField>(field: F, columns: &mut [&mut [F::Pack]]) {
    vectorized!(F, field, {
        for column in columns.iter_mut() {
            for order in 1..column.len() {
                let mut below = column[order - 1];
                for own in &mut column[order..] {
                    (*own, below) = (field.sub(*own, below), *own);
                }
            }
        }
        for order in 1..columns.len() {
            for later in (order..columns.len()).rev() {
                let (before, from) = columns.split_at_mut(later);
                for (own, &other) in from[0].iter_mut().zip(&*before[later - 1]) {
                    *own = field.sub(*own, other);
                }
            }
        }
    });
}
