//! Splitting an octic into two quartics whose roots have equal sums, after Kulkarni (2007).
//!
//! Such a splitting is f = (Q + S)(Q − S), with Q a monic quartic and S at most quadratic. Let P be
//! the quartic whose square agrees with f down to x⁴, R = f − P², and g the square of the leading
//! coefficient of S. Then Q = P + g/2, and g must make gP + g²/4 − R a square.

use rug::Rational;
use serde::Serialize;

use crate::{Expression, Polynomial, radicals, roots};

/// One way to split an octic.
#[derive(Clone, Debug, Serialize)]
pub struct Splitting {
    /// The two monic quartics. Unless g is rational, they are written in terms of a symbol for it.
    pub factors: [Expression; 2],
    /// The value of g.
    pub g: Expression,
    /// That symbol.
    pub symbol: &'static str,
}

/// What g is called beside the variable `x`.
fn symbol_beside(x: &str) -> &'static str {
    if x == "g" { "h" } else { "g" }
}

/// Every such splitting, in the variable `x`, or `None` if this is no octic.
pub fn splittings(polynomial: &Polynomial, x: &str) -> Option<Vec<Splitting>> {
    let octic = Octic::new(Some(polynomial.monic()).filter(|a| a.len() == 8)?);
    let mut found = Vec::from_iter(octic.with_linear_difference(x));
    let factors = octic.equation().square_free_factors();
    let mut irrational =
        factors.iter().fold(Polynomial::from_iter([1]), |all, (factor, _)| &all * factor);
    for root in roots(&irrational) {
        let Some(value) = root.rational() else { continue };
        irrational = irrational.divided_by(&Polynomial::clearing(&[-value.clone(), 1.into()]))?;
        found.extend(
            (*value != 0).then(|| octic.at(value.clone().into(), &value.clone().into(), x)),
        );
    }
    let symbolic = |value| octic.at(value, &Expression::power(symbol_beside(x), 1), x);
    found.extend(radicals::formulas(&irrational).into_iter().map(symbolic));
    Some(found)
}

/// A polynomial in g, lowest coefficient first.
type InG = Vec<Rational>;

fn product(factor: i32, factors: &[&[Rational]]) -> InG {
    factors.iter().fold(vec![factor.into()], |so_far: InG, next| {
        let mut product = vec![Rational::new(); so_far.len() + next.len() - 1];
        for (i, a) in so_far.iter().enumerate() {
            product[i..].iter_mut().zip(*next).for_each(|(sum, b)| *sum += a.clone() * b);
        }
        product
    })
}

fn difference(mut a: InG, b: InG) -> InG {
    a.resize(a.len().max(b.len()), Rational::new());
    a.iter_mut().zip(b).for_each(|(a, b)| *a -= b);
    a
}

struct Octic {
    /// P, with its leading 1, and R.
    p: Vec<Rational>,
    r: Vec<Rational>,
    /// The coefficients of gP + g²/4 − R below x⁴.
    w: [InG; 4],
    /// 4g·w₂ − w₃².
    n: InG,
}

impl Octic {
    fn new(mut f: Vec<Rational>) -> Self {
        f.push(1.into());
        let mut p = vec![Rational::new(); 5];
        p[4] += 1;
        for k in (0..4).rev() {
            p[k] = (f[4 + k].clone() - &product(1, &[&p, &p])[4 + k]) / 2u8;
        }
        let r = difference(f, product(1, &[&p, &p]));
        let mut w = [0, 1, 2, 3].map(|k| vec![-r[k].clone(), p[k].clone()]);
        w[0].push((1, 4).into());
        let n = difference(product(4, &[&Self::g(), &w[2]]), product(1, &[&w[3], &w[3]]));
        Self { p, r, w, n }
    }

    fn g() -> InG {
        vec![0.into(), 1.into()]
    }

    /// Its roots other than 0 are the values of g that give a splitting.
    fn equation(&self) -> Polynomial {
        let (g, Self { w, n, .. }) = (Self::g(), self);
        let linear = difference(product(8, &[&g, &g, &w[1]]), product(1, &[&w[3], n]));
        let constant = difference(product(64, &[&g, &g, &g, &w[0]]), product(1, &[n, n]));
        Polynomial::clearing(&linear).gcd(&Polynomial::clearing(&constant))
    }

    /// g = 0, where S² = −R.
    fn with_linear_difference(&self, x: &str) -> Option<Splitting> {
        let [r0, r1, r2, r3] = [0, 1, 2, 3].map(|k| self.r[k].clone());
        if r3 != 0 || r1.clone().square() != r2.clone() * &r0 * 4u8 {
            return None;
        }
        let slope = Expression::sqrt(&-r2.clone());
        let constant =
            if r2 == 0 { Expression::sqrt(&-r0) } else { slope.clone().scaled(r1 / r2 / 2u8) };
        Some(self.splitting(Expression::default(), Expression::default(), vec![constant, slope], x))
    }

    /// S = √g · (x² + w₃/2g · x + N/8g²).
    fn at(&self, value: Expression, g: &Expression, x: &str) -> Splitting {
        let over_g = g.inverse();
        let divided = |in_g: &InG| {
            in_g.iter()
                .fold(Expression::default(), |sum, c| sum.times(&over_g).plus(c.clone().into()))
        };
        let t = [
            divided(&self.n).scaled((1, 8)),
            divided(&self.w[3]).scaled((1, 2)),
            Rational::from(1).into(),
        ];
        let s = t.iter().map(|t| t.times(&g.square_root())).collect();
        self.splitting(value, g.clone().scaled((1, 2)), s, x)
    }

    fn splitting(
        &self,
        g: Expression,
        half_g: Expression,
        s: Vec<Expression>,
        x: &str,
    ) -> Splitting {
        let quartic = |sign: i32| {
            let mut quartic: Vec<Expression> =
                self.p.iter().cloned().map(Expression::from).collect();
            quartic[0] = quartic[0].clone().plus(half_g.clone());
            quartic
                .iter_mut()
                .zip(&s)
                .for_each(|(c, s)| *c = c.clone().plus(s.clone().scaled(sign)));
            quartic
        };
        let in_x = |quartic: Vec<Expression>| {
            let terms = quartic.iter().enumerate().rev();
            let terms = terms.map(|(k, coefficient)| coefficient.times(&Expression::power(x, k)));
            terms.fold(Expression::default(), Expression::plus)
        };
        Splitting { g, symbol: symbol_beside(x), factors: [1, -1].map(quartic).map(in_x) }
    }
}
