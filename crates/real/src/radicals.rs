//! The real solution formulas of Zhao, Wang, Hong and Aubry (2012), for degrees up to 4.
//!
//! Each formula comes with a *selector*, a condition on the signs of the derivatives that holds at
//! just the real root that the formula gives. The paper's cube root is the one with the largest real
//! part in size. Here all signs are settled exactly first, so that only principal roots are needed.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use rug::Rational;

use crate::{Expression, Factor, Interval, Polynomial, Root, roots};

/// x₁, x₂, … as expressions. For a quartic, only those that are real are sure of their branches.
pub fn formulas(polynomial: &Polynomial) -> Vec<Expression> {
    match &polynomial.monic()[..] {
        [a0] => vec![Expression::from(-a0.clone())],
        [a0, a1] => {
            let middle = -a1.clone() / 2u8;
            let root = Expression::sqrt(&(middle.clone().square() - a0));
            Vec::from(
                [1, -1]
                    .map(|sign| Expression::from(middle.clone()).plus(root.clone().scaled(sign))),
            )
        }
        [a0, a1, a2] => {
            let resolvent = Resolvent::of_cubic(a0, a1, a2);
            let turn = resolvent.p2.cmp0() as i32;
            let root = |j: i32| {
                Expression::from(-a2.clone()).plus(resolvent.pair(j - turn)).scaled((1, 3))
            };
            Vec::from([1, 0, 2].map(root))
        }
        [a0, a1, a2, a3] => Quartic::new([a0, a1, a2, a3]).roots(),
        _ => vec![],
    }
}

/// Which of the [`formulas`] give `root`, a root of the polynomial: one for each time that it is one.
pub fn selected(polynomial: &Polynomial, root: &mut Root) -> Vec<usize> {
    if polynomial.degree() > 4 {
        return vec![];
    }
    let mut derivative = polynomial.primitive();
    let [d1, d2, d3] = [(); 3].map(|()| {
        derivative = derivative.derivative();
        root.sign_of(&derivative)
    });
    let selectors = match &polynomial.monic()[..] {
        [_] => vec![true],
        [_, _] => vec![d1.is_ge(), d1.is_le()],
        [_, _, _] => vec![
            d1.is_gt() && d2.is_gt() || d1.is_eq() && d2.is_ge(),
            d1.is_le() || d2.is_eq(),
            d1.is_gt() && d2.is_lt() || d1.is_eq() && d2.is_le(),
        ],
        [a0, a1, a2, a3] => Quartic::new([a0, a1, a2, a3]).selectors([d1, d2, d3]).into(),
        _ => vec![],
    };
    (0..selectors.len()).filter(|&index| selectors[index]).collect()
}

/// A positive `scale` times a root of a square-free `factor`, in the simplest radicals at hand.
pub(super) fn expression(
    factor: &Polynomial,
    root: &mut Root,
    scale: &Rational,
) -> Option<Expression> {
    let nested = match &factor.monic()[..] {
        [a0, a1, a2, a3] => Quartic::new([a0, a1, a2, a3]).by_square_roots(root),
        _ => None,
    };
    match nested {
        Some(nested) => Some(nested.scaled(scale)),
        None => selected(factor, root)
            .first()
            .map(|&index| formulas(&factor.stretched(scale)).swap_remove(index)),
    }
}

/// Σ factor · product of some coefficients.
fn sum<const N: usize>(terms: [(i32, &[&Rational]); N]) -> Rational {
    terms.into_iter().map(|(factor, of)| of.iter().copied().product::<Rational>() * factor).sum()
}

/// The two cube roots of (p₂ ± 3√(−3p₁))/2, whose product is q. The discriminant p₁ follows from them.
struct Resolvent {
    p2: Rational,
    q: Rational,
}

impl Resolvent {
    fn of_cubic(a0: &Rational, a1: &Rational, a2: &Rational) -> Self {
        Self {
            p2: sum([(9, &[a2, a1]), (-27, &[a0]), (-2, &[a2, a2, a2])]),
            q: sum([(1, &[a2, a2]), (-3, &[a1])]),
        }
    }

    /// 27p₁/4.
    fn discriminant(&self) -> Rational {
        sum([(4, &[&self.q, &self.q, &self.q]), (-1, &[&self.p2, &self.p2])]) / 4u8
    }

    fn cube_roots(&self) -> [Expression; 2] {
        let (half, offset) = (self.p2.clone() / 2u8, Expression::sqrt(&-self.discriminant()));
        let sign = if half < 0 { -1 } else { 1 };
        let root = |side: i32| {
            Expression::from(half.clone())
                .plus(offset.clone().scaled(side))
                .scaled(sign)
                .cube_root()
                .scaled(sign)
        };
        match self.discriminant().cmp0() {
            Greater if half == 0 => {
                let size = Expression::sqrt(&self.q).times(&Factor::ImaginaryUnit.into());
                [size.clone().scaled(-1), size]
            }
            Greater | Equal => [root(1), root(-1)],
            Less => {
                // The smaller root would come from a difference that can cancel. The larger is never 0.
                let larger = root(sign);
                let smaller = larger.inverse().scaled(&self.q);
                if sign > 0 { [larger, smaller] } else { [smaller, larger] }
            }
        }
    }

    /// ωʲ times the first cube root, plus ω⁻ʲ times the second.
    fn pair(&self, j: i32) -> Expression {
        let [first, second] = self.cube_roots();
        let sum = first.clone().plus(second.clone());
        let across =
            first.plus(second.scaled(-1)).times(&Expression::sqrt(&Rational::from((-3, 4))));
        match j.rem_euclid(3) {
            0 => sum,
            turn => sum.scaled((-1, 2)).plus(across.scaled(if turn == 1 { 1 } else { -1 })),
        }
    }
}

struct Quartic {
    a3: Rational,
    resolvent: Resolvent,
    p3: Rational,
    p4: Rational,
    d: Rational,
}

impl Quartic {
    fn new([a0, a1, a2, a3]: [&Rational; 4]) -> Self {
        let p2 = sum([
            (-27, &[a3, a3, a0]),
            (9, &[a3, a2, a1]),
            (-2, &[a2, a2, a2]),
            (72, &[a2, a0]),
            (-27, &[a1, a1]),
        ]);
        Self {
            a3: a3.clone(),
            resolvent: Resolvent { p2, q: sum([(1, &[a2, a2]), (-3, &[a3, a1]), (12, &[a0])]) },
            p3: sum([(3, &[a3, a3]), (-8, &[a2])]),
            p4: sum([(4, &[a2, a3]), (-8, &[a1]), (-1, &[a3, a3, a3])]),
            d: sum([
                (3, &[a3, a3, a3, a3]),
                (-16, &[a3, a3, a2]),
                (16, &[a2, a2]),
                (16, &[a3, a1]),
                (-64, &[a0]),
            ]),
        }
    }

    fn roots(&self) -> Vec<Expression> {
        let has_two_real = self.resolvent.discriminant() < 0;
        let turn = if has_two_real { 0 } else { self.resolvent.p2.cmp0() as i32 };
        let [k1, k2, k3] = [2, 0, 1].map(|j| {
            Expression::from(self.p3.clone())
                .plus(self.resolvent.pair(j - turn).scaled(-4))
                .scaled((1, 3))
                .square_root()
        });
        let has_several_real = has_two_real || self.p3 >= 0 && self.d >= 0;
        let last = if has_several_real == (self.p4 > 0) { 1 } else { -1 };
        let root = |(a, b): (i32, i32)| {
            let terms =
                [k1.clone().scaled(a), k2.clone().scaled(b), k3.clone().scaled(a * b * last)];
            terms
                .into_iter()
                .fold(Expression::from(-self.a3.clone()), Expression::plus)
                .scaled((1, 4))
        };
        [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(root).into()
    }

    /// If some k² is rational, no cube root is needed: 4x = −a₃ + k ± √(p₃ − k² + 2p₄/k), with
    /// either sign of k. Where k is 0, ±√D stands for p₄/k.
    fn by_square_roots(&self, root: &mut Root) -> Option<Expression> {
        let cubic = [-self.p4.clone().square(), self.d.clone(), -self.p3.clone(), 1.into()];
        let rational =
            roots(&Polynomial::clearing(&cubic)).into_iter().filter_map(|z| z.rational().cloned());
        let z = rational
            .filter(|z| *z >= 0)
            .min_by_key(|z| (Expression::sqrt(z).rational().is_none(), *z == 0))?;
        let cross = if z == 0 { self.d.clone() } else { self.p4.clone().square() / &z } * 4u8;
        let (rest, turn) = (self.p3.clone() - &z, if self.p4 < 0 { -1 } else { 1 });

        // The four values differ, so narrow enough intervals leave one.
        let matching = |bits: u32| {
            let around = |value: &Rational| Interval::around(value, bits);
            let signed = |sign: i32, size: Interval| if sign < 0 { -size } else { size };
            let target = root.interval(bits).scaled(&4.into()) + &around(&self.a3);
            let mut signs = vec![(1, 1), (1, -1), (-1, 1), (-1, -1)];
            signs.retain(|&(first, second)| {
                let inner = around(&rest) + &signed(first * turn, around(&cross).sqrt());
                let value = signed(first, around(&z).sqrt()) + &signed(second, inner.sqrt());
                inner.high >= 0 && (value - &target).sign().is_none()
            });
            (signs.len() == 1).then(|| signs[0])
        };
        let (first, second) = (5..).map(|power| 1 << power).find_map(matching)?;
        let inner = Expression::from(rest)
            .plus(Expression::sqrt(&cross).scaled(first * turn))
            .scaled((1, 16));
        let outer = Expression::from(-self.a3.clone())
            .plus(Expression::sqrt(&z).scaled(first))
            .scaled((1, 4));
        Some(outer.plus(inner.square_root().scaled(second)))
    }

    fn selectors(&self, [d1, d2, d3]: [Ordering; 3]) -> [bool; 4] {
        if self.resolvent.discriminant() < 0 {
            let rises = self.p4 > 0;
            return [
                rises && d1.is_gt(),
                !rises && d1.is_gt(),
                rises && d1.is_lt(),
                !rises && d1.is_lt(),
            ];
        }
        // There x₁ and x₂ are complex, with the double root as their real part.
        let is_boundary =
            self.p4 == 0 && self.p3 < 0 && self.p3.clone().square() == self.d.clone() * 4u8;
        [
            d1.is_ge() && d2.is_ge() && d3.is_ge() && !is_boundary,
            d1.is_le() && (d2.is_le() || d3.is_ge()) && !is_boundary,
            d1.is_ge() && (d2.is_le() || d3.is_le()),
            d1.is_le() && d2.is_ge() && d3.is_le(),
        ]
    }
}

impl Root {
    /// Its value times a positive `scale`, as an expression, if its degree is at most 4.
    pub fn exact(&mut self, scale: &Rational) -> Option<Expression> {
        match self.rational() {
            Some(value) => Some(Rational::from(value * scale).into()),
            None => expression(&self.small_factor()?.clone(), self, scale),
        }
    }
}
