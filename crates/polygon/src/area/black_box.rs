//! The value of G at one point modulo a prime, by the identities of Robbins (1994) and of Maley, Robbins
//! and Roskies (2005).
//!
//! With P(z) = ∏ (1 − aᵢ²z) and C(z) = 1 − (s₁/2)z + bz² + …, a polygon has the area x exactly when
//!
//! ```text
//!   U(z) = (C² − P) / z² = u₀ + u₁z + …,        u₀ = −x/4,
//! ```
//!
//! can be a linear factor times a square. For 5 or 6 sides U is a cubic, and G is its discriminant. For 7
//! or 8 it is a quintic, C has one unknown coefficient, and G is a quotient of two resultants in that unknown.
//!
//! G is homogeneous, so s₁ is 1 throughout. Every point takes the same steps, with no division: the value
//! comes as a fraction, and many share one inversion.

use circum_algebra::kernel::PackedField;
use circum_algebra::vectorized;
use circum_algebra::{PrimeField, ZeroDivisor};

use crate::nodes::node;
use crate::{Polygon, Target};

/// s₂..s₇ and r. Those that a polygon lacks are 0.
pub type Variables<T> = [T; 7];

/// Where the variable of this number, from 2 to n, is among the [`Variables`].
pub fn slot(polygon: Polygon, number: usize) -> usize {
    if number == polygon.sides() && polygon.is_even() { 6 } else { number - 2 }
}

/// No factor in the identities is larger.
const LARGEST_FACTOR: i16 = 200;

/// A point is given up after so many others near it have had no value either.
const MOST_NEIGHBOURS: usize = 1000;

pub struct BlackBox<F: PackedField> {
    field: F,
    polygon: Polygon,
    /// From −[`LARGEST_FACTOR`] up.
    integers: Vec<F::Pack>,
    /// 1/2, 1/4 and 1/8.
    fractions: [F::Pack; 3],
}

/// What depends on x alone.
#[derive(Clone, Copy)]
pub struct AtX<P> {
    x: P,
    u0: P,
    over_u0: P,
    /// What the discriminant or the quotient is multiplied by.
    scale: P,
}

/// Its denominator is 0 at about ten points in p.
#[derive(Clone, Copy)]
pub struct Fraction<P> {
    above: P,
    below: P,
}

impl<F: PackedField> BlackBox<F> {
    pub fn new(field: F, polygon: Polygon) -> Self {
        let scalar = field.scalar();
        let signed = |k: i16| if k < 0 { scalar.neg(k.unsigned_abs().into()) } else { k as u64 };
        let integers = field.splat_each((-LARGEST_FACTOR..=LARGEST_FACTOR).map(signed));
        let fractions = [1, 2, 3].map(|k| field.splat(scalar.pow(scalar.prime().div_ceil(2), k)));
        Self { field, polygon, integers, fractions }
    }

    /// With one of these in each lane. None may be 0.
    pub fn at(&self, xs: &[u64]) -> AtX<F::Pack> {
        let (field, scalar) = (self.field, self.field.scalar());
        // The unknown is replaced by u₁/u₀, which takes (8/x)²⁴ out of the published −2¹⁶·5⁵·x³⁵.
        let (factor, power) = match self.polygon.sides() {
            ..=6 => (1 << 18, 0),
            _ => (scalar.neg(scalar.mul(scalar.pow(2, 88), 3125)), 11),
        };
        vectorized!(F, field, {
            let (x, mut scale) = (field.load(xs), field.splat(factor));
            for _ in 0..power {
                scale = field.mul(scale, x);
            }
            let u0 = field.neg(field.mul(x, self.fractions[1]));
            AtX { x, u0, over_u0: field.inverse(u0), scale }
        })
    }

    /// Adds the value for each of `xs` to `fractions`.
    #[inline(never)]
    pub fn evaluate(
        &self,
        point: &Variables<F::Pack>,
        xs: &[AtX<F::Pack>],
        fractions: &mut Vec<Fraction<F::Pack>>,
    ) {
        vectorized!(F, self.field, {
            for at in xs {
                fractions.push(match self.polygon.sides() {
                    3 | 4 => self.quadrilateral(point, at),
                    5 | 6 => self.hexagon(point, at),
                    _ => self.octagon(point, at),
                });
            }
        });
    }

    /// Their values, by one inversion. False if a denominator is 0, whose value is then given as 0.
    #[inline(never)]
    pub fn divide(&self, fractions: &[Fraction<F::Pack>], values: &mut Vec<F::Pack>) -> bool {
        let field = self.field;
        vectorized!(F, field, {
            values.clear();
            let mut product = self.integer(1);
            for fraction in fractions {
                values.push(field.mul(fraction.above, product));
                product = field.mul(product, fraction.below);
            }
            if field.unpack(product)[..F::LANES].contains(&0) {
                for (value, fraction) in values.iter_mut().zip(fractions) {
                    *value = field.mul(fraction.above, field.inverse(fraction.below));
                }
                return false;
            }
            let mut inverse = field.inverse(product);
            for (value, fraction) in values.iter_mut().zip(fractions).rev() {
                *value = field.mul(*value, inverse);
                inverse = field.mul(inverse, fraction.below);
            }
            true
        })
    }

    /// Puts the true value into each lane of `value` whose denominator was 0.
    #[cold]
    pub fn repair(
        &self,
        point: &Variables<F::Pack>,
        at: &AtX<F::Pack>,
        fraction: &Fraction<F::Pack>,
        value: &mut F::Pack,
    ) -> Result<(), ZeroDivisor> {
        let field = self.field;
        let (mut lanes, below) = (field.unpack(*value), field.unpack(fraction.below));
        for lane in (0..F::LANES).filter(|&lane| below[lane] == 0) {
            let point = point.map(|variable| field.unpack(variable)[lane]);
            lanes[lane] = self.by_neighbours(point, field.unpack(at.x)[lane])?;
        }
        *value = field.load(&lanes);
        Ok(())
    }

    /// G is a polynomial even where the quotient fails. On a line through the point it has a degree of at
    /// most D, since no variable weighs less than x. So D + 1 other points of the line give its value.
    fn by_neighbours(&self, point: Variables<u64>, x: u64) -> Result<u64, ZeroDivisor> {
        let (field, scalar) = (self.field, self.field.scalar());
        let (at, mut fractions, mut values) = (self.at(&vec![x; F::LANES]), vec![], vec![]);
        let (wanted, mut known) = (Target::radius(self.polygon).degree() + 1, Vec::new());
        let steps = Vec::from_iter(1..=MOST_NEIGHBOURS as u64);
        for steps in steps.chunks_exact(F::LANES) {
            let neighbours = std::array::from_fn(|slot| {
                let along =
                    |&step| scalar.add(point[slot], scalar.mul(step, node(scalar, slot, 0)));
                field.load(&Vec::from_iter(steps.iter().map(along)))
            });
            fractions.clear();
            self.evaluate(&neighbours, &[at], &mut fractions);
            self.divide(&fractions, &mut values);
            let lanes =
                steps.iter().zip(field.unpack(values[0])).zip(field.unpack(fractions[0].below));
            known.extend(
                lanes.filter(|&(_, below)| below != 0).map(|((&step, value), _)| (step, value)),
            );
            if let Some(known) = known.get(..wanted) {
                return at_zero(scalar, known);
            }
        }
        Err(ZeroDivisor { prime: scalar.prime() })
    }

    #[inline(always)]
    fn integer(&self, value: i16) -> F::Pack {
        self.integers[(value + LARGEST_FACTOR) as usize]
    }

    /// Σ factor · term.
    #[inline(always)]
    fn mix<const N: usize>(&self, terms: [(i16, F::Pack); N]) -> F::Pack {
        let mut sum = self.field.empty_sum();
        for (factor, term) in terms {
            sum = self.field.mul_add(sum, self.integer(factor), term);
        }
        self.field.reduce(sum)
    }

    /// Σ a · b.
    #[inline(always)]
    fn dot<const N: usize>(&self, pairs: [(F::Pack, F::Pack); N]) -> F::Pack {
        let mut sum = self.field.empty_sum();
        for (a, b) in pairs {
            sum = self.field.mul_add(sum, a, b);
        }
        self.field.reduce(sum)
    }

    /// The coefficient of z² in C, and s₃ less that.
    #[inline(always)]
    fn middle(&self, &[s2, s3, ..]: &Variables<F::Pack>, at: &AtX<F::Pack>) -> [F::Pack; 2] {
        let (field, [half, _, eighth]) = (self.field, self.fractions);
        let b = field.sub(field.mul(field.add(s2, at.u0), half), eighth);
        [b, field.sub(s3, b)]
    }

    #[inline(always)]
    fn quadrilateral(
        &self,
        &[s2, .., r]: &Variables<F::Pack>,
        at: &AtX<F::Pack>,
    ) -> Fraction<F::Pack> {
        let one = self.integer(1);
        Fraction { above: self.mix([(1, at.x), (1, one), (-4, s2), (-8, r)]), below: one }
    }

    #[inline(always)]
    fn hexagon(&self, point: &Variables<F::Pack>, at: &AtX<F::Pack>) -> Fraction<F::Pack> {
        let (field, &[_, _, s4, s5, .., r], [b, m]) = (self.field, point, self.middle(point, at));
        let (u0, u1) = (at.u0, self.mix([(1, m), (-2, r)]));
        let u2 = self.mix([(1, r), (1, field.mul(b, b)), (-1, s4)]);
        let u3 = self.mix([(1, s5), (-2, field.mul(b, r))]);
        let (inner, outer) = (field.mul(u1, u2), field.mul(u0, u3));
        let discriminant = self.mix([
            (1, field.mul(inner, inner)),
            (18, field.mul(inner, outer)),
            (-27, field.mul(outer, outer)),
            (-4, field.mul(field.mul(u0, u2), field.mul(u2, u2))),
            (-4, field.mul(field.mul(u3, u1), field.mul(u1, u1))),
        ]);
        Fraction { above: field.mul(discriminant, at.scale), below: self.integer(1) }
    }

    /// The unknown is τ = c₁, where cₖ = uₖ/u₀. An array is a polynomial in τ, lowest power first.
    #[inline(always)]
    fn octagon(&self, point: &Variables<F::Pack>, at: &AtX<F::Pack>) -> Fraction<F::Pack> {
        let (field, &[_, _, s4, s5, s6, s7, r], [b, m]) =
            (self.field, point, self.middle(point, at));
        let ([half, quarter, _], one, v) = (self.fractions, self.integer(1), at.over_u0);
        let (f, minus_r) = (field.neg(field.mul(m, half)), field.neg(r));
        let twice_minus_r = field.add(minus_r, minus_r);
        let p =
            field.mul(v, field.sub(field.add(field.mul(b, b), twice_minus_r), field.add(f, s4)));
        let q = field.mul(v, field.sub(field.add(r, s5), field.mul(b, m)));
        let g = field.mul(v, field.sub(self.dot([(f, f), (b, twice_minus_r)]), s6));
        let e = field.mul(at.u0, quarter);
        let (c2, c3, c4) = ([p, field.neg(half)], [q, b], [g, f, e]);
        let c5 = [field.mul(v, field.add(s7, field.mul(r, m))), minus_r];
        let (pp, pq, pb) = (field.mul(p, p), field.mul(p, q), field.mul(p, b));

        // δ = c₃(27c₃ − 18τc₂ + 4τ³) + c₂²(4c₂ − τ²)
        let mut delta = Sums::<F, 5>::new(field);
        delta.add(
            &c3,
            &[self.mix([(27, q)]), self.mix([(27, b), (-18, p)]), self.integer(9), self.integer(4)],
        );
        delta.add(
            &[pp, field.neg(p), quarter],
            &[self.mix([(4, p)]), self.integer(-2), self.integer(-1)],
        );
        let delta = delta.finish();

        let a1 = [
            self.mix([(-50, q)]),
            self.mix([(-50, b), (30, p)]),
            self.integer(-15),
            self.integer(-8),
        ];
        let b1 = [
            self.mix([(200, g), (-40, pp)]),
            self.mix([(200, f), (40, p), (-110, q)]),
            self.mix([(200, e), (-10, one), (-110, b), (74, p)]),
            self.integer(-37),
            self.integer(-16),
        ];
        // What c₄ is multiplied by in A and in B.
        let in_a = [
            self.mix([(80, g), (-36, pp)]),
            self.mix([(80, f), (36, p), (-54, q)]),
            self.mix([(80, e), (-9, one), (-54, b), (42, p)]),
            self.integer(-21),
            self.integer(-8),
        ];
        let in_b = [
            self.mix([(-36, pq)]),
            self.mix([(8, g), (-36, pb), (18, q), (8, pp)]),
            self.mix([(8, f), (18, b), (-8, p), (6, q)]),
            self.mix([(8, e), (2, one), (6, b), (-2, p)]),
            one,
        ];
        let mut sextic = Sums::<F, 7>::new(field);
        sextic.add(&b1, &c5);
        sextic.add(&delta, &c3);
        sextic.add(&in_b, &c4);
        let sextic = sextic.finish();
        // A + 8B has no τ⁶, which is the first step of Euclid's algorithm.
        let mut quintic = Sums::<F, 6>::new(field);
        quintic.add(&a1, &c5);
        quintic.add(&delta, &c2);
        quintic.add(&in_a, &c4);
        quintic.add(&sextic, &[self.integer(8)]);

        let (main, extraneous) = (self.resultant(sextic, quintic.finish()), self.resultant(b1, a1));
        Fraction {
            above: field.mul(field.mul(main.above, extraneous.below), field.mul(e, at.scale)),
            below: field.mul(main.below, extraneous.above),
        }
    }

    /// Of polynomials whose degrees differ by one, by pseudo-remainders. If the leading coefficient of one
    /// of those is 0, so are both parts of the fraction.
    #[inline(always)]
    fn resultant<const M: usize, const N: usize>(
        &self,
        mut larger: [F::Pack; M],
        smaller: [F::Pack; N],
    ) -> Fraction<F::Pack> {
        let (field, mut divisor) = (self.field, larger);
        divisor[..N].copy_from_slice(&smaller);
        let (mut squares, mut below) = (self.integer(1), self.integer(1));
        for degree in (1..N).rev() {
            let (lead, top) = (divisor[degree], larger[degree + 1]);
            let (square, minus_lead) = (field.mul(lead, lead), field.neg(lead));
            // Minus the quotient, whose degree is 1.
            let high = field.mul(minus_lead, top);
            let low = self.dot([(top, divisor[degree - 1]), (minus_lead, larger[degree])]);
            larger[0] = self.dot([(square, larger[0]), (low, divisor[0])]);
            for k in 1..degree {
                larger[k] =
                    self.dot([(square, larger[k]), (low, divisor[k]), (high, divisor[k - 1])]);
            }
            std::mem::swap(&mut larger, &mut divisor);
            // This step multiplies the resultant by square^(degree − 1).
            if degree == N - 1 {
                (squares, below) = (square, square);
            } else if degree > 1 {
                squares = field.mul(squares, square);
                below = field.mul(below, squares);
            }
        }
        Fraction { above: divisor[0], below }
    }
}

/// The value at 0 of the polynomial through these points, by Lagrange's formula.
fn at_zero(field: PrimeField, points: &[(u64, u64)]) -> Result<u64, ZeroDivisor> {
    let (mut sum, mut common) = (0, 1);
    for &(own, value) in points {
        let (mut above, mut below) = (value, 1);
        for &(other, _) in points.iter().filter(|&&(other, _)| other != own) {
            (above, below) = (field.mul(above, other), field.mul(below, field.sub(other, own)));
        }
        sum = field.add(field.mul(sum, below), field.mul(above, common));
        common = field.mul(common, below);
    }
    Ok(field.mul(sum, field.inverse(common)?))
}

/// A sum of products of polynomials, cut off after `N` coefficients, and reduced only at the end.
struct Sums<F: PackedField, const N: usize>(F, [F::Sum; N]);

impl<F: PackedField, const N: usize> Sums<F, N> {
    #[inline(always)]
    fn new(field: F) -> Self {
        Self(field, [field.empty_sum(); N])
    }

    #[inline(always)]
    fn add<const A: usize, const B: usize>(&mut self, a: &[F::Pack; A], b: &[F::Pack; B]) {
        for (j, &b) in b.iter().enumerate() {
            for (sum, &a) in self.1[j..].iter_mut().zip(a) {
                *sum = self.0.mul_add(*sum, a, b);
            }
        }
    }

    #[inline(always)]
    fn finish(self) -> [F::Pack; N] {
        let mut coefficients = [self.0.zero(); N];
        for (coefficient, sum) in coefficients.iter_mut().zip(self.1) {
            *coefficient = self.0.reduce(sum);
        }
        coefficients
    }
}
