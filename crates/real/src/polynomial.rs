//! Polynomials in one variable with integer coefficients.

use std::ops::{Add, Mul, Neg};

use rug::{Integer, Rational};

/// Its coefficients, lowest first. The last is never 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<Integer>);

impl<T: Into<Integer>> FromIterator<T> for Polynomial {
    fn from_iter<I: IntoIterator<Item = T>>(coefficients: I) -> Self {
        let mut coefficients: Vec<Integer> = coefficients.into_iter().map(Into::into).collect();
        while coefficients.pop_if(|last| *last == 0).is_some() {}
        Self(coefficients)
    }
}

impl Polynomial {
    /// The least positive multiple of a rational polynomial that is whole.
    pub fn clearing(coefficients: &[Rational]) -> Self {
        let common = coefficients.iter().fold(Integer::from(1), |lcm, c| lcm.lcm(c.denom()));
        Self::from_iter(coefficients.iter().map(|c| Integer::from(&common / c.denom()) * c.numer()))
    }

    /// Lowest first.
    pub fn coefficients(&self) -> &[Integer] {
        &self.0
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// 0 for any constant.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// Its leading coefficient.
    pub fn lead(&self) -> Integer {
        self.0.last().cloned().unwrap_or_default()
    }

    /// The width of its widest coefficient.
    pub fn bits(&self) -> u32 {
        self.0.iter().map(Integer::significant_bits).max().unwrap_or(0)
    }

    /// No complex root is as large as this power of two (Fujiwara's bound).
    pub fn root_bits(&self) -> u32 {
        let lead = self.lead().significant_bits();
        let radius =
            |(k, c): (u32, &Integer)| (c.significant_bits() + 1).saturating_sub(lead).div_ceil(k);
        1 + (1..).zip(self.0.iter().rev().skip(1)).map(radius).max().unwrap_or(0)
    }

    /// Highest power first, in the notation that algebra systems share.
    pub fn written_in(&self, variable: &str) -> String {
        let mut text = String::new();
        for (degree, value) in self.0.iter().enumerate().rev().filter(|(_, value)| **value != 0) {
            text +=
                [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(*value < 0)];
            let size = value.clone().abs();
            let factor = if size == 1 { String::new() } else { format!("{size}*") };
            text += &match degree {
                0 => size.to_string(),
                1 => format!("{factor}{variable}"),
                _ => format!("{factor}{variable}^{degree}"),
            };
        }
        if text.is_empty() { "0".into() } else { text }
    }

    /// Its coefficients over the leading one, which is left out.
    pub fn monic(&self) -> Vec<Rational> {
        self.0[..self.degree()].iter().map(|c| Rational::from((c, self.lead()))).collect()
    }

    /// Its value.
    pub fn at(&self, x: &Rational) -> Rational {
        let (mut sum, mut denominator) = (self.lead(), Integer::from(1));
        for coefficient in self.0.iter().rev().skip(1) {
            denominator *= x.denom();
            sum = sum * x.numer() + coefficient * &denominator;
        }
        Rational::from((sum, denominator))
    }

    /// Its derivative.
    pub fn derivative(&self) -> Self {
        self.0.iter().enumerate().skip(1).map(|(k, c)| Integer::from(c * k)).collect()
    }

    /// A positive multiple of the polynomial whose roots are `factor` times these, for `factor` > 0.
    pub fn stretched(&self, factor: &Rational) -> Self {
        use rug::ops::Pow;
        let (up, down, degree) = (factor.numer(), factor.denom(), self.degree() as u32);
        let term = |(k, c): (u32, &Integer)| {
            Integer::from(up.pow(degree - k)) * Integer::from(down.pow(k)) * c
        };
        (0..).zip(&self.0).map(term).collect()
    }

    /// Without a common factor in its coefficients, and with a positive leading one.
    pub fn primitive(&self) -> Self {
        let content =
            self.0.iter().fold(Integer::new(), |gcd, c| gcd.gcd(c)) * self.lead().signum();
        self.0.iter().map(|c| c.clone().div_exact(&content)).collect()
    }

    /// The quotient, if it has no remainder and integer coefficients.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let (mut rest, mut quotient, lead) = (self.0.clone(), Vec::new(), divisor.0.last()?);
        while rest.len() > divisor.degree() {
            crate::interrupt::check();
            let term = rest.pop().filter(|top| top.is_divisible(lead))?.div_exact(lead);
            for (rest, coefficient) in rest.iter_mut().rev().zip(divisor.0.iter().rev().skip(1)) {
                *rest -= &term * coefficient;
            }
            quotient.push(term);
        }
        rest.iter().all(|c| *c == 0).then(|| quotient.into_iter().rev().collect())
    }

    /// The primitive greatest common divisor.
    ///
    /// It is read off the digits of the gcd of the two values at a large power of two. Char, Geddes
    /// and Gonnet showed that such a guess is right if it divides both.
    pub fn gcd(&self, other: &Self) -> Self {
        if self.is_surely_coprime_to(other) {
            return Self::from_iter([1]);
        }
        let (a, b) = (self.primitive(), other.primitive());
        if a.is_zero() || b.is_zero() {
            return &a + &b;
        }
        let guess = |bits: u32| {
            Self(signed_digits(packed(&a.0, bits).gcd(&packed(&b.0, bits)), bits)).primitive()
        };
        let widths =
            std::iter::successors(Some(a.bits().min(b.bits()) + 16), |bits| Some(2 * bits));
        let divides_both = |guess: &Self| a.divided_by(guess).and(b.divided_by(guess)).is_some();
        widths.map(guess).find(divides_both).expect("the widths do not end")
    }

    /// The product of its roots of each multiplicity, with that multiplicity.
    pub fn square_free_factors(&self) -> Vec<(Self, usize)> {
        let exactly = |a: &Self, b: &Self| a.divided_by(b).expect("a primitive gcd divides");
        let mut repeated = self.gcd(&self.derivative());
        let (mut distinct, mut factors) = (self.primitive(), Vec::new());
        if self.degree() > 0 {
            distinct = exactly(&distinct, &repeated);
        }
        for multiplicity in 1.. {
            if distinct.degree() == 0 {
                break;
            }
            let more_often = distinct.gcd(&repeated);
            factors.push((exactly(&distinct, &more_often), multiplicity));
            (repeated, distinct) = (exactly(&repeated, &more_often), more_often);
        }
        factors.retain(|(factor, _)| factor.degree() > 0);
        factors
    }
}

/// The value at 2^bits.
fn packed(coefficients: &[Integer], bits: u32) -> Integer {
    let (low, high) = coefficients.split_at(coefficients.len() / 2);
    match coefficients {
        [only] => only.clone(),
        _ => (packed(high, bits) << (bits as usize * low.len())) + packed(low, bits),
    }
}

/// Undoes [`packed`], for coefficients of fewer bits.
pub(crate) fn signed_digits(mut value: Integer, bits: u32) -> Vec<Integer> {
    let mut digits = Vec::new();
    while value != 0 {
        crate::interrupt::check();
        let digit = Integer::from(value.keep_signed_bits_ref(bits));
        value = (value - &digit) >> bits;
        digits.push(digit);
    }
    digits
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let sum = |k| self.0.get(k).into_iter().chain(other.0.get(k)).sum::<Integer>();
        (0..self.0.len().max(other.0.len())).map(sum).collect()
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        self * &Integer::from(-1)
    }
}

impl Mul<&Integer> for &Polynomial {
    type Output = Polynomial;

    fn mul(self, factor: &Integer) -> Polynomial {
        self.0.iter().map(|c| c * factor).collect()
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "a product is a sum of terms")]
    fn mul(self, other: Self) -> Polynomial {
        let mut product = vec![Integer::new(); self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate().filter(|(_, a)| **a != 0) {
            product[i..].iter_mut().zip(&other.0).for_each(|(sum, b)| *sum += a * b);
        }
        product.into_iter().collect()
    }
}
