//! Formulas in numbered variables, which share their parts and are never multiplied out.
//!
//! Each *term* has a *fingerprint*: its value modulo a large prime, at fixed random values of the
//! variables. Two terms with the same fingerprint and the same variables are stored once. So a term that
//! is 0 for all values is seen to be 0, however it was written, at the cost of one product.
//!
//! ```text
//! (x − a)² − (x − b)²   collected in x:   (1 − 1)·x² + (2b − 2a)·x + (a² − b²)
//!                                          └ fingerprint 0, so the degree is 1
//! ```

mod polynomial;
mod routine;
mod support;
mod vector;

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

use circum_real::Variable;
use foldhash::HashMap;
use foldhash::quality::FixedState;
use rug::{Integer, Rational};
use serde::Serialize;

pub use polynomial::Polynomial;
pub use routine::Routine;
pub use support::Support;
pub use vector::Vector;

/// Of a number's numerator or denominator.
pub const MAX_BITS: u32 = 500;

/// Each process draws its own, so that no text can have a number that passes for 0 in a proof.
static PRIME: LazyLock<u64> = LazyLock::new(|| {
    Integer::from(rand::random_range(1u64 << 61..1 << 62)).next_prime().to_u64_wrapping()
});

/// What a term does with up to three others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// 0 for a negative number.
    SquareRoot,
    CubeRoot,
    Cosine,
    /// The angle of the point (a, b), in radians.
    Direction,
    /// b if a is negative, and otherwise c.
    IfNegative,
}

/// A number that is known to any precision.
#[derive(Clone, Debug, Hash)]
pub enum Constant {
    Rational(Rational),
    /// Of so many degrees.
    Cosine(Rational),
}

#[derive(Clone)]
enum Node {
    Constant(Constant),
    Variable(Variable),
    Apply(Function, [usize; 3]),
}

struct Entry {
    node: Node,
    fingerprint: u64,
    support: Support,
    /// `None` if it is not written as a polynomial. Such a term never stands in for one that is.
    degree: Option<u32>,
}

/// Holds terms. Each comes after its parts.
#[derive(Default)]
pub struct Terms {
    entries: RefCell<Vec<Entry>>,
    places: RefCell<HashMap<(u64, Support, bool), usize>>,
}

#[derive(Clone, Copy)]
pub struct Term<'t> {
    terms: &'t Terms,
    place: usize,
}

fn hashed(value: impl Hash) -> u64 {
    FixedState::with_seed(*PRIME).hash_one(value) % *PRIME
}

fn product(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(*PRIME)) as u64
}

fn residue(value: &Rational) -> u64 {
    let prime = Integer::from(*PRIME);
    let inverse = value.denom().clone().invert(&prime).unwrap_or_default();
    (inverse * value.numer()).div_rem_euc(prime).1.to_u64_wrapping()
}

impl Terms {
    pub fn number(&self, value: impl Into<Rational>) -> Term<'_> {
        let value = value.into();
        self.enter(
            residue(&value),
            Support::default(),
            Some(0),
            Node::Constant(Constant::Rational(value)),
        )
    }

    pub fn constant(&self, constant: &Constant) -> Term<'_> {
        match constant {
            Constant::Rational(value) => self.number(value),
            _ => self.enter(
                hashed(constant),
                Support::default(),
                Some(0),
                Node::Constant(constant.clone()),
            ),
        }
    }

    pub fn variable(&self, variable: Variable) -> Term<'_> {
        self.enter(
            hashed(variable),
            Support::from_iter([variable]),
            Some(1),
            Node::Variable(variable),
        )
    }

    pub fn count(&self) -> usize {
        self.entries.borrow().len()
    }

    fn enter(
        &self,
        fingerprint: u64,
        support: Support,
        degree: Option<u32>,
        node: Node,
    ) -> Term<'_> {
        circum_real::interrupt::check();
        let (mut entries, mut places) = (self.entries.borrow_mut(), self.places.borrow_mut());
        let place = *places.entry((fingerprint, support, degree.is_some())).or_insert_with(|| {
            entries.push(Entry { node, fingerprint, support, degree });
            entries.len() - 1
        });
        Term { terms: self, place }
    }
}

impl<'t> Term<'t> {
    pub fn terms(self) -> &'t Terms {
        self.terms
    }

    fn read<T>(self, field: impl FnOnce(&Entry) -> T) -> T {
        field(&self.terms.entries.borrow()[self.place])
    }

    /// The variables that it is written in.
    pub fn support(self) -> Support {
        self.read(|entry| entry.support)
    }

    /// A bound on its degree, if it is a polynomial.
    pub fn degree(self) -> u32 {
        self.read(|entry| entry.degree).unwrap_or(u32::MAX)
    }

    pub fn is_zero(self) -> bool {
        self.read(|entry| entry.fingerprint == 0)
    }

    pub fn as_rational(self) -> Option<Rational> {
        self.read(|entry| match &entry.node {
            Node::Constant(Constant::Rational(value)) => Some(value.clone()),
            _ => None,
        })
    }

    /// Whether it is a number of over [`MAX_BITS`].
    pub fn is_a_long_number(self) -> bool {
        let bits = |it: Rational| it.numer().significant_bits().max(it.denom().significant_bits());
        self.as_rational().is_some_and(|it| bits(it) > MAX_BITS)
    }

    /// `function` of this term and two more, of which it may ignore some.
    pub fn apply(self, function: Function, second: Self, third: Self) -> Self {
        use Function::{Add, Divide, Multiply, Subtract};
        let operands = [self, second, third];
        let [a, b, c] = operands.map(|term| term.read(|entry| entry.fingerprint));
        match (function, self.as_rational(), second.as_rational()) {
            (Add, Some(a), Some(b)) => return self.terms.number(a + b),
            (Subtract, Some(a), Some(b)) => return self.terms.number(a - b),
            (Multiply, Some(a), Some(b)) => return self.terms.number(a * b),
            (Divide, Some(a), Some(b)) if b != 0 => return self.terms.number(a / b),
            _ => {}
        }
        let degrees = self.read(|entry| entry.degree).zip(second.read(|entry| entry.degree));
        let (fingerprint, degree) = match function {
            Add => ((a + b) % *PRIME, degrees.map(|(m, n)| m.max(n))),
            Subtract => ((a + *PRIME - b) % *PRIME, degrees.map(|(m, n)| m.max(n))),
            Multiply => (product(a, b), degrees.map(|(m, n)| m.saturating_add(n))),
            Divide if b != 0 => (residue(&Rational::from((a, b))), None),
            _ => (hashed((function, a, b, c)), None),
        };
        if fingerprint == 0 {
            return self.terms.number(0);
        }
        let support = self.support() | second.support() | third.support();
        let node = Node::Apply(function, operands.map(|term| term.place));
        self.terms.enter(fingerprint, support, degree, node)
    }

    pub fn square(self) -> Self {
        self * self
    }

    pub fn sqrt(self) -> Self {
        self.apply(Function::SquareRoot, self, self)
    }

    pub fn cbrt(self) -> Self {
        self.apply(Function::CubeRoot, self, self)
    }

    pub fn cos(self) -> Self {
        self.apply(Function::Cosine, self, self)
    }

    pub fn if_negative(self, then: Self, otherwise: Self) -> Self {
        self.apply(Function::IfNegative, then, otherwise)
    }

    /// With `value` in place of `variable`.
    pub fn with(self, variable: Variable, value: Self) -> Self {
        if !self.support().contains(variable) {
            return self;
        }
        let input = |it| if it == variable { value } else { self.terms.variable(it) };
        let apply = |function, &a: &Self, &b: &Self, &c: &Self| a.apply(function, b, c);
        Routine::new(&[self]).run(|it, _| self.terms.constant(it), input, apply)[0]
    }

    /// The same polynomial, written without the variables that cancel out of it.
    pub fn without_cancelled(self) -> Self {
        let (terms, routine) = (self.terms, Routine::new(&[self]));
        let fingerprint = |term: Self| term.read(|entry| entry.fingerprint);
        let cancels = |&variable: &Variable| {
            let input = |it| if it == variable { 0 } else { hashed(it) };
            let apply = |function, &a: &u64, &b: &u64, _: &_| match function {
                Function::Add => (a + b) % *PRIME,
                Function::Subtract => (a + *PRIME - b) % *PRIME,
                _ => product(a, b),
            };
            routine.run(|it, _| fingerprint(terms.constant(it)), input, apply)[0]
                == fingerprint(self)
        };
        self.support().iter().filter(cancels).fold(self, |term, it| term.with(it, terms.number(0)))
    }

    /// Of a polynomial.
    pub fn derivative(self, variable: Variable) -> Self {
        let terms = self.terms;
        let input = |it| [terms.variable(it), terms.number(u8::from(it == variable))];
        let apply = |function, &[a, da]: &[Self; 2], &[b, db]: &[Self; 2], _: &_| match function {
            Function::Multiply => [a * b, da * b + a * db],
            _ => [a.apply(function, b, b), da.apply(function, db, db)],
        };
        Routine::new(&[self]).run(|it, _| [terms.constant(it), terms.number(0)], input, apply)[0][1]
    }
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.place == other.place
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $function:ident) => {
        impl $trait for Term<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.apply(Function::$function, other, other)
            }
        }

        impl $trait<i32> for Term<'_> {
            type Output = Self;

            fn $method(self, other: i32) -> Self {
                self.$method(self.terms.number(other))
            }
        }
    };
}

operator!(Add, add, Add);
operator!(Sub, sub, Subtract);
operator!(Mul, mul, Multiply);
operator!(Div, div, Divide);

impl Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_identity_is_seen_without_multiplying_out() {
        let terms = Terms::default();
        let [x, y] = [0, 1].map(|it| terms.variable(it));
        assert!(((x + y).square() - (x - y).square() - x * y * 4).is_zero());
        assert!(!((x + y).square() - x.square() - y.square()).is_zero());
        assert!(x * y / y != x + y - y, "a quotient would spoil what reads polynomials");
        assert!((x.square() * y).derivative(0) == x * y * 2);
        assert_eq!(
            (x.square() - y).with(1, x).with(0, terms.number(3)).as_rational(),
            Some(6.into())
        );
    }
}
