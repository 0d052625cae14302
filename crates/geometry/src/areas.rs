//! Exact areas.
//!
//! For up to 8 sides, x = 16·area² is a root of the area formula at those sides. Its factors of degree at
//! most 4 are split off, and intervals tell whether a polygon's x is a root of one of those or of the rest.
//! More sides have no area formula. If their radius is exact, so is the sum of the triangles at the centre.

use circum_algebra::PrimeField;
use circum_algebra::crt::{self, Image};
use circum_algebra::kernel::Kernel;
use circum_polygon::area;
use circum_polygon::{Feature, Target};
use circum_real::{Expression, Interval, Polynomial, Root};
use rayon::prelude::*;
use rug::ops::RemRounding;
use rug::{Integer, Rational};

use crate::formula::interpolate_at_squares;
use crate::sides::Whole;

/// The highest degree with a formula for its roots.
const MAX_DEGREE: usize = 4;

/// The values of x for one crossing parity.
pub struct Areas {
    /// The real ones that can be written in radicals.
    small: Vec<Root>,
    /// The others are roots of these.
    large: Vec<Polynomial>,
}

impl Areas {
    /// `None` if there is no formula for so many sides. A `parity` of 0 stands for both.
    pub fn of(sides: &Whole, parity: i8) -> Option<Self> {
        Feature::Area.ensure_reaches(sides.polygon).ok()?;
        let square_free = formula(sides, parity).square_free_factors().into_iter();
        let (small, large): (Vec<_>, Vec<_>) = square_free
            .flat_map(|(factor, _)| factor.split_off_small_factors())
            .partition(|factor| factor.degree() <= MAX_DEGREE);
        Some(Self { small: small.iter().flat_map(circum_real::roots).collect(), large })
    }

    /// The size of a polygon's area, if it has a low degree. `measure` gives that area to some bits, in
    /// the square of the sides' unit.
    pub fn identify(
        &self,
        sides: &Whole,
        bits: u32,
        mut measure: impl FnMut(u32) -> Interval,
    ) -> Option<Expression> {
        let (mut near, mut bits) = (self.small.clone(), bits);
        while !near.is_empty() {
            let area = measure(bits);
            let x = (&area * &area).scaled(&16.into());
            near.retain_mut(|root| (root.interval(bits) - &x).sign().is_none());
            if let [only] = &mut near[..]
                && self.large.iter().all(|factor| factor.on(&x).sign().is_some())
            {
                return Some(only.exact(&(sides.unit.square().square() / 16u8))?.square_root());
            }
            bits *= 2;
        }
        None
    }
}

/// Σ ±aᵢ·√(4y − aᵢ²)/4. Diameters have the direction 0.
pub fn by_triangles(sides: &Whole, y: &Expression, directions: &[i8]) -> Expression {
    // Each triangle is a multiple of a square root, and they are gathered by that root.
    let mut sums: Vec<(Rational, Expression)> = Vec::new();
    for (square, &way) in sides.squares.iter().zip(directions).filter(|&(_, &way)| way != 0) {
        let square = sides.unit.square() * square;
        let inside = y.clone().scaled(4).plus((-square.clone()).into()).scaled(square / 16u8);
        let ratio = |other: &Expression| match inside.rational().zip(other.rational()) {
            Some((own, other)) => Expression::sqrt(&(own / other)).rational(),
            None => (inside == *other).then(|| 1.into()),
        };
        match sums.iter_mut().find_map(|(sum, other)| Some((sum, ratio(other)?))) {
            Some((sum, ratio)) => *sum += ratio * way,
            None => sums.push((way.into(), inside)),
        }
    }
    let terms = sums.into_iter().map(|(sum, inside)| inside.square_root().scaled(sum));
    terms.fold(Expression::default(), Expression::plus)
}

/// The area formula at these sides, from its values modulo primes.
fn formula(Whole { polygon, squares, .. }: &Whole, parity: i8) -> Polynomial {
    let mut symmetric = vec![Integer::new(); squares.len() + 1];
    symmetric[0] += 1;
    for square in squares {
        for k in (1..symmetric.len()).rev() {
            let term = Integer::from(&symmetric[k - 1] * square);
            symmetric[k] += term;
        }
    }
    let (last, others) = (&symmetric[squares.len()], &symmetric[1..squares.len()]);
    let has_both = polygon.is_even() && parity == 0;
    let whole_last = if polygon.is_even() { last.clone().sqrt() * parity } else { last.clone() };
    let degree = Target::radius(*polygon).degree() * if has_both { 2 } else { 1 };
    let xs = Vec::from_iter((1..=degree as u64 + 1).map(|k| k * k));

    let residue = |number: &Integer, field: PrimeField| {
        number.clone().rem_euc(field.prime()).to_u64_wrapping()
    };
    // The last variable, twice if it is an irrational r. Then only primes with a handy root of r² will do.
    let lasts = |field: PrimeField| match has_both {
        false => Some(vec![residue(&whole_last, field)]),
        true => {
            let r = field.pow(residue(last, field), (field.prime() + 1) / 4);
            (field.mul(r, r) == residue(last, field)).then(|| vec![r, field.neg(r)])
        }
    };
    let image = |(field, lasts): (PrimeField, Vec<u64>)| {
        let mut residues = vec![1; xs.len()];
        for last in lasts {
            let variables =
                Vec::from_iter(others.iter().map(|it| residue(it, field)).chain([last]));
            let values = area::values(Kernel::best(), field, *polygon, &variables, &xs).ok()?;
            residues
                .iter_mut()
                .zip(values)
                .for_each(|(product, value)| *product = field.mul(*product, value));
        }
        interpolate_at_squares(field, &mut residues, &field.reciprocals(2 * degree + 2));
        Some(Image { field, residues })
    };

    let longest = squares.iter().map(Integer::significant_bits).max().unwrap_or(0) as usize;
    let bits = degree * (area::ROOT_BITS + 2 * longest + 1);
    let (wanted, mut images) = (bits / (PrimeField::BITS as usize - 1) + 1, Vec::new());
    let mut usable = PrimeField::descending().filter_map(|field| Some((field, lasts(field)?)));
    while images.len() < wanted {
        let more = Vec::from_iter(usable.by_ref().take(wanted - images.len()));
        images.par_extend(more.into_par_iter().filter_map(image));
    }
    let lifted = crt::lift(images).expect("the primes differ");
    lifted.iter().map(|coefficient| coefficient.to_integer()).collect()
}
