//! The formula at sides with whole squares, as a polynomial in y, from its values modulo primes.
//!
//! An odd polygon gets one more side, of length 0. With w = 1/√y and 2 cos αᵢ = aᵢw, the formula is
//! y^T ∏ (±aₙw − 2 cos(α₁ ± α₂ ± …)). Its power sums are products of Chebyshev values, and Newton's
//! identities give the product. Each lane has its own w.
//!
//! The Chebyshev value 2 cos kα depends on a² alone, once a factor a is left out for odd k. So the
//! formula comes as E ± r·O, where r is the product of the sides, and only r needs a square root.

use circum_algebra::crt::{self, Image};
use circum_algebra::kernel::{Dot, Kernel, PackedField, Routine};
use circum_algebra::vectorized;
use circum_algebra::{Exponential, PrimeField};
use circum_polygon::{Polygon, Target};
use circum_real::Polynomial;
use rug::Integer;
use rug::ops::RemRounding;

use crate::progress::{Share, counted_map};

/// The crossing parities that have formulas of their own, that of the convex polygon first. 0 stands
/// for both at once: if r is irrational, only the product of the two has rational coefficients.
pub fn parities(polygon: Polygon, squares: &[Integer]) -> &'static [i8] {
    let is_rational = || squares.iter().product::<Integer>().is_perfect_square();
    if polygon.is_even() && is_rational() { &[1, -1] } else { &[0] }
}

/// The formula of one of the [`parities`], less the factors of `families` that fit every circle.
///
/// Each of those is 0 whatever y is, and is linear in the shortest side. So that many derivatives
/// with respect to that side leave the other factors.
pub fn at(
    polygon: Polygon,
    squares: &[Integer],
    parity: i8,
    families: usize,
    report: Share<'_>,
) -> Polynomial {
    let mut squares = squares.to_vec();
    squares.resize(squares.len().next_multiple_of(2), Integer::new());
    squares.sort_by(|a, b| b.cmp(a));
    let n = squares.len();
    let sign = if n.is_multiple_of(4) { -parity } else { parity };
    let r = (parity != 0 || !polygon.is_even())
        .then(|| squares.iter().product::<Integer>().sqrt() * sign);
    let copies = if r.is_some() { 1 } else { 2 };
    // Where |y| is the longest side squared, no factor exceeds 2^(0.7n + 2), or twice that with the
    // shortest side doubled, as a derivative needs. Cauchy's estimate does the rest.
    let tenths_of_bits = 7 * n + if families == 0 { 20 } else { 30 };
    let bits = Target::radius(polygon).total_weight() * squares[0].significant_bits() as usize
        + (tenths_of_bits << (n - 2)) / 10;
    let primes = copies * (bits + 8) / (PrimeField::BITS as usize - 1) + 1;
    let image = |field| {
        let routine = Residues {
            degree: copies * Target::radius(polygon).degree(),
            squares: &squares,
            r: r.as_ref(),
            families,
        };
        Image { field, residues: Kernel::best().run(field, routine) }
    };
    let images = counted_map(PrimeField::descending().take(primes).collect(), report, image);
    let lifted = crt::lift(images).expect("the primes differ");
    lifted.iter().map(|coefficient| coefficient.to_integer()).collect()
}

struct Residues<'a> {
    degree: usize,
    /// Descending.
    squares: &'a [Integer],
    /// With its sign. `None` asks for (E + r·O)(E − r·O).
    r: Option<&'a Integer>,
    families: usize,
}

impl Routine for Residues<'_> {
    type Output = Vec<u64>;

    fn run<F: PackedField>(self, field: F) -> Vec<u64> {
        let (scalar, factors) = (field.scalar(), 1 << (self.squares.len() - 2));
        let residue = |number: &Integer| number.clone().rem_euc(scalar.prime()).to_u64_wrapping();
        let (squares, r) = (Vec::from_iter(self.squares.iter().map(residue)), self.r.map(residue));
        let r_squared = squares.iter().fold(1, |product, &square| scalar.mul(product, square));
        let reciprocals = scalar.reciprocals(factors.max(2 * self.degree + 2));
        let nodes: Vec<_> = (1..=self.degree as u64 + 1).collect();
        let mut values = vec![0; nodes.len()];
        for (w, values) in nodes.chunks(F::LANES).zip(values.chunks_mut(F::LANES)) {
            vectorized!(F, field, {
                let [even, odd] = self.product(field, &squares, field.load(w), &reciprocals);
                let value = match r {
                    Some(r) => field.add(even, field.mul(odd, field.splat(r))),
                    None => field.sub(
                        field.mul(even, even),
                        field.mul(field.mul(odd, odd), field.splat(r_squared)),
                    ),
                };
                field.store(value, values);
            });
        }
        // What is left after a power of w is a polynomial in w², whose coefficients are ours reversed.
        let power = if r.is_some() { factors } else { 2 * factors };
        for (value, &over_w) in values.iter_mut().zip(&reciprocals[1..]) {
            *value = scalar.mul(*value, scalar.pow(over_w, power as u64));
        }
        interpolate_at_squares(scalar, &mut values, &reciprocals);
        values.reverse();
        values
    }
}

/// From the values at 1, 4, 9, … to the coefficients. The gaps between squares factor into small
/// numbers, so this needs no inversion.
pub fn interpolate_at_squares(field: PrimeField, values: &mut [u64], reciprocals: &[u64]) {
    let len = values.len();
    for (order, i) in (1..len).flat_map(|order| (order..len).rev().map(move |i| (order, i))) {
        let over_gap = field.mul(reciprocals[order], reciprocals[2 * i + 2 - order]);
        values[i] = field.mul(field.sub(values[i], values[i - 1]), over_gap);
    }
    for (root, i) in (1..len).rev().flat_map(|root| (root..len).map(move |i| (root as u64, i))) {
        values[i - 1] = field.sub(values[i - 1], field.mul(root * root, values[i]));
    }
}

impl Residues<'_> {
    /// E and O.
    #[inline(always)]
    fn product<F: PackedField>(
        &self,
        field: F,
        squares: &[u64],
        w: F::Pack,
        reciprocals: &[u64],
    ) -> [F::Pack; 2] {
        let (factors, zero, two) = (1 << (squares.len() - 2), field.zero(), field.splat(2));
        let (others, last) = squares.split_at(squares.len() - 1);
        // What takes a Chebyshev value of even index to the next, and one of odd index.
        let steps = |square: u64| [w, field.mul(field.splat(square), w)];

        let (mut sums, mut left_out) = (vec![field.splat(1); factors + 1], field.splat(1));
        for &square in others {
            let (steps, mut before, mut now) = (steps(square), w, two);
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum = field.mul(*sum, now);
                (before, now) = (now, field.sub(field.mul(steps[k % 2], now), before));
            }
            left_out = field.mul(left_out, field.splat(square));
        }
        let mut g = vec![field.splat(1); factors + 1];
        Exponential { field, terms: 1, odd_square: Some(left_out) }.extend(
            &sums,
            &mut g,
            #[inline(always)]
            |j| field.neg(field.splat(reciprocals[j])),
        );

        // The last side's values, with the side times 1 + t, as series that end at the wanted power.
        let steps = steps(last[0]);
        let (mut before, mut now) = (vec![zero; self.families + 2], vec![zero; self.families + 2]);
        (before[0], now[0], now[1]) = (two, w, w);
        let mut parts = [Dot::new(field), Dot::new(field)];
        parts[0].add(g[factors], field.splat((self.families == 0).into()));
        for k in 1..=factors {
            parts[k % 2].add(g[factors - k], now[self.families]);
            for power in 0..=self.families {
                let stretched =
                    field.add(now[power], if power == 0 { zero } else { now[power - 1] });
                before[power] = field.sub(field.mul(steps[k % 2], stretched), before[power]);
            }
            std::mem::swap(&mut before, &mut now);
        }
        let [even, odd] = parts;
        [even.finish(), odd.finish()]
    }
}
