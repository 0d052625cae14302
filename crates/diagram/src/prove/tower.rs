//! Exact numbers that depend on parameters: their quotients, with square roots adjoined one at a time.
//!
//! ```text
//!   Q(u, v)  ⊂  Q(u, v, √(u² + v²))  ⊂  Q(u, v, √(u² + v²), √3)  ⊂  …
//! ```
//!
//! Each root is one more variable, whose square is replaced by its radicand. A root is adjoined only if no number is that
//! root already, so a number is 0 just if it is written as 0. A root stands for either of its two values.

use circum_real::{Monomial, Multivariate, Variable};
use circum_solver::Factoring;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::stop::{Result, Stop};

/// Each doubles the length of a number.
const MAX_ROOTS: usize = 10;

/// Of the terms of two factors. A product cannot be interrupted.
const MAX_PAIRS: usize = 3_000_000;

/// `scale` · Π factorᵢ^`powers`ᵢ · `rest`. The factors are the tower's, and only `rest` has roots.
#[derive(Clone, Default)]
pub struct Number {
    scale: Rational,
    powers: Vec<i32>,
    rest: Multivariate,
}

impl Number {
    pub fn of(value: impl Into<Rational>) -> Self {
        Self { scale: value.into(), powers: vec![], rest: Multivariate::constant(1) }
    }

    pub fn variable(variable: Variable) -> Self {
        Self { rest: Monomial::of(variable).into(), ..Self::of(1) }
    }

    pub fn is_zero(&self) -> bool {
        self.scale == 0
    }

    pub fn scaled(&self, factor: impl Into<Rational>) -> Self {
        Self { scale: factor.into() * &self.scale, ..self.clone() }
    }

    /// A measure of the work of dividing by it.
    pub fn size(&self) -> usize {
        self.rest.terms().len()
    }

    fn power(&self, factor: usize) -> i32 {
        self.powers.get(factor).copied().unwrap_or(0)
    }
}

/// The first variables are the parameters, and the others are the roots.
pub struct Tower {
    pub parameters: usize,
    /// Each is a polynomial in the parameters and the earlier roots.
    pub radicands: Vec<Multivariate>,
    pub factoring: Factoring,
    /// The irreducible polynomials in the parameters that have been met, each with its value at the `probe`.
    factors: Vec<(Multivariate, Integer)>,
    /// A point at which a false guess at a divisor or a square shows cheaply.
    probe: Vec<Rational>,
}

impl Tower {
    pub fn new(parameters: usize, factoring: Factoring) -> Self {
        let scattered =
            |place: usize| Rational::from((place as u64 + 7).pow(5) * 7919 % 65_521 + 2);
        let probe = (0..parameters + MAX_ROOTS).map(scattered).collect();
        Self { parameters, radicands: vec![], factoring, factors: vec![], probe }
    }

    pub fn sum(&self, a: &Number, b: &Number) -> Result<Number> {
        if a.is_zero() || b.is_zero() {
            return Ok(if a.is_zero() { b } else { a }.clone());
        }
        let common = Vec::from_iter((0..self.factors.len()).map(|it| a.power(it).min(b.power(it))));
        let (above, below) = Rational::from(&a.scale / &b.scale).into_numer_denom();
        let own = |number: &Number| self.expanded(&number.rest, |it| number.power(it) - common[it]);
        let sum = &(&own(a)? * &above) + &(&own(b)? * &below);
        Ok(self.number(b.scale.clone() / below, common, &sum))
    }

    pub fn difference(&self, a: &Number, b: &Number) -> Result<Number> {
        self.sum(a, &b.scaled(-1))
    }

    pub fn product(&self, a: &Number, b: &Number) -> Result<Number> {
        if a.is_zero() || b.is_zero() {
            return Ok(Number::default());
        }
        let powers = (0..self.factors.len()).map(|it| a.power(it) + b.power(it)).collect();
        let (scale, mut rest) = (a.scale.clone() * &b.scale, self.times(&a.rest, &b.rest)?);
        if self.last_root(&a.rest).and(self.last_root(&b.rest)).is_none() {
            return Ok(Number { scale, powers, rest });
        }
        for (place, radicand) in self.radicands.iter().enumerate().rev() {
            let mut parts = rest.coefficients_in(self.parameters + place);
            while let [.., lower, _, top] = &mut parts[..] {
                *lower = &*lower + &self.times(top, radicand)?;
                parts.pop();
            }
            rest = Multivariate::from_coefficients(&parts, self.parameters + place);
        }
        Ok(self.number(scale, powers, &rest))
    }

    /// `divisor` is not 0.
    pub fn quotient(&mut self, dividend: &Number, divisor: &Number) -> Result<Number> {
        let (cofactor, norm) = self.norm(divisor)?;
        let inverse = Number {
            powers: norm.powers.iter().map(|it| -it).collect(),
            ..Number::of(norm.scale.recip())
        };
        let Number { scale, powers, rest } =
            self.product(&self.product(dividend, &cofactor)?, &inverse)?;
        Ok(self.number(scale, powers, &rest))
    }

    /// What clears a number of its roots, and their product, which is in factors throughout. The number is not 0.
    fn norm(&mut self, number: &Number) -> Result<(Number, Number)> {
        let (mut cofactor, mut norm) = (Number::of(1), number.clone());
        while let Some(root) = self.last_root(&norm.rest) {
            let [plain, radical] =
                self.parts(&Number { rest: norm.rest.clone(), ..Number::of(1) }, root);
            let radical = self.product(&radical, &Number::variable(root))?;
            let conjugate = if plain.is_zero() {
                Number::variable(root)
            } else {
                self.difference(&plain, &radical)?
            };
            (cofactor, norm) =
                (self.product(&cofactor, &conjugate)?, self.product(&norm, &conjugate)?);
        }
        if norm.is_zero() {
            return Err(Stop::Solver(circum_solver::Error::Wrong(
                "a root was adjoined twice".into(),
            )));
        }
        Ok((cofactor, self.factored(&norm)?))
    }

    /// The irreducible polynomials in the parameters, one of which is 0 wherever this polynomial is.
    pub fn borders(&mut self, polynomial: &Multivariate) -> Result<Vec<Multivariate>> {
        let (_, norm) = self.norm(&self.number(1.into(), vec![], polynomial))?;
        let own = self.factors.iter().enumerate().filter(|(place, _)| norm.power(*place) != 0);
        Ok(own.map(|(_, (factor, _))| factor.clone()).collect())
    }

    /// One of the two. It is a new root if it must be.
    pub fn square_root(&mut self, square: &Number) -> Result<Number> {
        if let Some(root) = self.root_within(square, self.radicands.len())? {
            return Ok(root);
        } else if self.radicands.len() == MAX_ROOTS {
            return Err(Stop::Beyond("it needs too many square roots"));
        }
        let square = if self.last_root(&square.rest).is_some() {
            square.clone()
        } else {
            self.factored(square)?
        };
        let root = Number::variable(self.parameters + self.radicands.len());
        let whole = square.scale.numer().clone().abs() * square.scale.denom();
        self.radicands.push(&self.without_squares(&square)? * &whole);
        let powers = square.powers.iter().map(|it| it.div_euclid(2)).collect();
        Ok(Number { scale: (1, square.scale.denom()).into(), powers, ..root })
    }

    /// A square root that needs only so many of the roots, if there is one.
    ///
    /// (p + q·√d)² = a + b·√d just if p² is (a ± n)/2, where n² = a² − b²·d, and q = b/2p.
    fn root_within(&mut self, square: &Number, roots: usize) -> Result<Option<Number>> {
        let Some(lower) = roots.checked_sub(1).filter(|_| !square.is_zero()) else {
            return self.plain_root(square);
        };
        let (root, radicand) =
            (self.parameters + lower, self.number(1.into(), vec![], &self.radicands[lower]));
        let [a, b] = self.parts(square, root);
        if b.is_zero() {
            if let found @ Some(_) = self.root_within(&a, lower)? {
                return Ok(found);
            }
            let found = self.root_within(&self.product(&a, &radicand)?, lower)?;
            return found.map(|it| self.quotient(&it, &Number::variable(root))).transpose();
        }
        let norm = self.difference(
            &self.product(&a, &a)?,
            &self.product(&self.product(&b, &b)?, &radicand)?,
        )?;
        let Some(n) = self.root_within(&norm, lower)? else { return Ok(None) };
        for n in [n.scaled(-1), n] {
            if let Some(p) = self.root_within(&self.sum(&a, &n)?.scaled((1, 2)), lower)? {
                let q = self.quotient(&b, &p.scaled(2))?;
                return self.sum(&p, &self.product(&q, &Number::variable(root))?).map(Some);
            }
        }
        Ok(None)
    }

    fn plain_root(&mut self, square: &Number) -> Result<Option<Number>> {
        let root_of = |value: &Rational| {
            let (above, below) = (value.numer(), value.denom());
            (above.is_perfect_square() && below.is_perfect_square())
                .then(|| Rational::from((above.clone().sqrt(), below.clone().sqrt())))
        };
        if square.is_zero() {
            return Ok(Some(Number::default()));
        } else if root_of(&self.probed(square)).is_none() {
            return Ok(None);
        }
        let Number { scale, powers, rest } = self.factored(square)?;
        let scale = root_of(&scale).filter(|_| powers.iter().all(|it| it % 2 == 0));
        Ok(scale.map(|scale| Number {
            scale,
            powers: powers.iter().map(|it| it / 2).collect(),
            rest,
        }))
    }

    /// A polynomial that has the number's sign almost everywhere.
    pub fn without_squares(&self, number: &Number) -> Result<Multivariate> {
        Ok(&self.expanded(&number.rest, |it| number.power(it).rem_euclid(2))?
            * &number.scale.numer().clone().signum())
    }

    pub fn are_equal(&self, a: &Number, b: &Number) -> Result<bool> {
        Ok(self.probed(a) == self.probed(b) && self.difference(a, b)?.is_zero())
    }

    /// Its value at the probe, or 0 if a factor is 0 there.
    fn probed(&self, number: &Number) -> Rational {
        let own = self.factors.iter().zip(&number.powers).filter(|(_, power)| **power != 0);
        let powers = own.map(|((_, value), &power)| {
            Rational::from(value).pow(if *value == 0 { 1 } else { power })
        });
        powers.product::<Rational>() * &number.scale * number.rest.at(&self.probe).lead()
    }

    /// The a and b of a + b·`root`.
    fn parts(&self, number: &Number, root: Variable) -> [Number; 2] {
        let parts = number.rest.coefficients_in(root);
        [0, 1].map(|it| {
            parts
                .get(it)
                .map(|part| self.number(number.scale.clone(), number.powers.clone(), part))
                .unwrap_or_default()
        })
    }

    fn last_root(&self, polynomial: &Multivariate) -> Option<Variable> {
        (self.parameters..self.parameters + self.radicands.len())
            .rfind(|&it| polynomial.degree_in(it) > 0)
    }

    /// The same number, which has no root, with 1 as its rest.
    fn factored(&mut self, number: &Number) -> Result<Number> {
        let known = self.number(number.scale.clone(), number.powers.clone(), &number.rest);
        for factor in self.factoring.of(&known.rest)? {
            if self.factors.iter().all(|(it, _)| *it != factor) {
                let value = factor.at(&self.probe).lead();
                self.factors.push((factor, value));
            }
        }
        Ok(self.number(known.scale, known.powers, &known.rest))
    }

    /// It takes the known factors out of `polynomial`, which is what cancels a fraction.
    fn number(&self, scale: Rational, mut powers: Vec<i32>, polynomial: &Multivariate) -> Number {
        if polynomial.is_zero() {
            return Number::default();
        }
        let mut rest = polynomial.primitive();
        let (scale, mut value) =
            (scale * polynomial.lead() / rest.lead(), rest.at(&self.probe).lead());
        powers.resize(self.factors.len(), 0);
        for ((factor, divisor), power) in self.factors.iter().zip(&mut powers) {
            while let Some(quotient) =
                value.is_divisible(divisor).then(|| rest.divided_by(factor)).flatten()
            {
                (value, rest, *power) = (quotient.at(&self.probe).lead(), quotient, *power + 1);
            }
        }
        Number { scale, powers, rest }
    }

    /// `rest`, times each factor to a power that is not negative.
    fn expanded(&self, rest: &Multivariate, power: impl Fn(usize) -> i32) -> Result<Multivariate> {
        let mut repeated = self
            .factors
            .iter()
            .enumerate()
            .flat_map(|(place, (factor, _))| (0..power(place)).map(move |_| factor));
        repeated.try_fold(rest.clone(), |product, factor| self.times(&product, factor))
    }

    fn times(&self, a: &Multivariate, b: &Multivariate) -> Result<Multivariate> {
        self.factoring.deadline().check()?;
        match a.terms().len() * b.terms().len() {
            ..=MAX_PAIRS => Ok(a * b),
            _ => Err(Stop::Beyond("its polynomials are too large")),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use circum_solver::Deadline;
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_square_has_its_root_in_the_tower_and_division_undoes_multiplication() -> Result<()> {
        let mut tower =
            Tower::new(2, Factoring::new(2, &Deadline::after(Duration::from_secs(600))));
        let mut pool = vec![Number::variable(0), Number::variable(1), Number::of(3)];
        for pair in [[0, 1], [2, 2], [0, 3]] {
            let root = tower.square_root(&tower.sum(&pool[pair[0]], &pool[pair[1]])?)?;
            pool.push(root);
        }
        let mut random = StdRng::seed_from_u64(0);
        for _ in 0..20 {
            let [a, b, c, d] = [(); 4].map(|()| {
                pool[random.random_range(0..pool.len())].scaled(random.random_range(1..9))
            });
            let (x, y) = (tower.sum(&tower.product(&a, &b)?, &c)?, tower.sum(&c, &d)?);
            let quotient = tower.quotient(&x, &y)?;
            assert!(tower.are_equal(&tower.product(&quotient, &y)?, &x)?);
            let root = tower.square_root(&tower.product(&x, &x)?)?;
            assert!(tower.are_equal(&root, &x)? != tower.are_equal(&root, &x.scaled(-1))?);
        }
        assert_eq!(tower.radicands.len(), 3);
        Ok(())
    }
}
