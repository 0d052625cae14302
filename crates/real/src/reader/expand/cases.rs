//! Comparisons with quotients, square roots, `abs`, `min`, `max`, `sin` and `cos`, as statements about polynomials.
//!
//! An expression becomes some *cases*: under each case's guard, it is one quotient of polynomials. Where no guard
//! holds it has no value, and a comparison with it is false.
//!
//! ```text
//!   abs(x)/y > 1     ─▶     (x >= 0 and y != 0 and (x - y)·y > 0)  or  (x < 0 and y != 0 and (-x - y)·y > 0)
//! ```
//!
//! A square root is a variable of its own until the comparison is whole. The sign of A + B·√u then follows from the
//! signs of A, B and A² − B²·u. So the result has no new variable and no quantifier, and suits every command.

use rug::Rational;

use crate::reader::names::MAX_VARIABLES;
use crate::reader::quotient::Quotient;
use crate::{Multivariate, Signs, Statement, Variable, interrupt};

/// Of one expression.
const MAX_CASES: usize = 256;

/// Each doubles the degree.
const MAX_ROOTS: usize = 6;

/// The error names the limit that was passed.
type Result<T> = std::result::Result<T, String>;

#[derive(Clone)]
struct Case {
    guard: Statement,
    above: Quotient,
    /// Not 0 under the guard.
    below: Quotient,
}

/// The value of an expression. No two of its guards hold together.
#[derive(Clone)]
pub struct Cases(Vec<Case>);

/// What the square roots of one comparison are the roots of. Each may have the earlier roots in it.
#[derive(Default)]
pub struct Roots(Vec<Multivariate>);

impl From<Quotient> for Cases {
    fn from(above: Quotient) -> Self {
        Self(vec![Case { guard: true.into(), above, below: Quotient::constant(1.into()) }])
    }
}

impl Case {
    fn has_sign(&self, signs: Signs) -> Result<Statement> {
        let is_sign_needed = ![Signs::ZERO, Signs::NONZERO].contains(&signs);
        let same_sign = if is_sign_needed { &self.above.times(&self.below)? } else { &self.above };
        Ok(Statement::sign(&same_sign.above, signs))
    }

    fn given(&self, condition: Statement) -> Self {
        Self { guard: Statement::all([self.guard.clone(), condition]), ..self.clone() }
    }

    fn negated(self) -> Self {
        Self { above: self.above.negated(), ..self }
    }

    fn plus(&self, other: &Self) -> Result<Self> {
        let guard = Statement::all([self.guard.clone(), other.guard.clone()]);
        if self.below == other.below {
            let above = Quotient::sum(&[self.above.clone(), other.above.clone()])?;
            return Ok(Self { guard, above, below: self.below.clone() });
        }
        let above =
            Quotient::sum(&[self.above.times(&other.below)?, other.above.times(&self.below)?])?;
        Ok(Self { guard, above, below: self.below.times(&other.below)? })
    }
}

impl Cases {
    /// The cases that each of its own gives.
    fn split<const N: usize>(
        &self,
        mut each: impl FnMut(&Case) -> Result<[Case; N]>,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for case in &self.0 {
            interrupt::check();
            all.extend(each(case)?.into_iter().filter(|it| it.guard != false.into()));
        }
        Self::of(all)
    }

    /// The cases that each pair gives.
    fn paired<const N: usize>(
        &self,
        other: &Self,
        each: impl Fn(&Case, &Case) -> Result<[Case; N]>,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for own in &self.0 {
            all.extend(other.split(|other| each(own, other))?.0);
            all = Self::of(all)?.0;
        }
        Ok(Self(all))
    }

    fn of(cases: Vec<Case>) -> Result<Self> {
        match cases.len() {
            ..=MAX_CASES => Ok(Self(cases)),
            _ => Err(format!("abs, min and max make over {MAX_CASES} cases of this")),
        }
    }

    /// As far as its guards plainly show.
    pub fn always_has_value(&self) -> bool {
        self.0.iter().any(|it| it.guard == true.into())
    }

    pub fn never_has_value(&self) -> bool {
        self.0.is_empty()
    }

    pub fn negated(self) -> Self {
        Self(self.0.into_iter().map(Case::negated).collect())
    }

    pub fn plus(&self, other: &Self) -> Result<Self> {
        self.paired(other, |a, b| Ok([a.plus(b)?]))
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        self.paired(other, |a, b| {
            let (above, below) = (a.above.times(&b.above)?, a.below.times(&b.below)?);
            Ok([Case { above, below, ..a.given(b.guard.clone()) }])
        })
    }

    pub fn power(&self, exponent: u32) -> Result<Self> {
        self.split(|it| {
            let (above, below) = (it.above.power(exponent)?, it.below.power(exponent)?);
            Ok([Case { guard: it.guard.clone(), above, below }])
        })
    }

    pub fn reciprocal(&self) -> Result<Self> {
        self.split(|it| {
            let Case { guard, above, below } = it.given(it.has_sign(Signs::NONZERO)?);
            Ok([Case { guard, above: below, below: above }])
        })
    }

    pub fn absolute(&self) -> Result<Self> {
        self.split(|it| {
            let is_negative = it.has_sign(Signs::NEGATIVE)?;
            Ok([it.given(!is_negative.clone()), it.given(is_negative).negated()])
        })
    }

    pub fn minimum(&self, other: &Self) -> Result<Self> {
        self.paired(other, |a, b| {
            let difference = a.plus(&b.clone().negated())?;
            let is_less = difference.has_sign(Signs::NEGATIVE)?;
            let given =
                |it: &Case, order| it.given(Statement::all([difference.guard.clone(), order]));
            Ok([given(a, is_less.clone()), given(b, !is_less)])
        })
    }

    /// √(p/q) is √(p·q)/|q|.
    pub fn square_root(&self, roots: &mut Roots) -> Result<Self> {
        self.split(|it| {
            let Quotient { above, below } = it.above.times(&it.below)?;
            let (radicand, scale) =
                (&above * &below, Quotient::constant(Rational::from((1, below))));
            let is_real = Statement::sign(&radicand, !Signs::NEGATIVE);
            let root = Case { above: roots.of(radicand)?.times(&scale)?, ..it.given(is_real) };
            let is_negative = Statement::sign(&it.below.above, Signs::NEGATIVE);
            Ok([root.given(!is_negative.clone()), root.given(is_negative).negated()])
        })
    }

    /// That it has a value, with one of these `signs`.
    pub fn has_sign(&self, signs: Signs, roots: &Roots) -> Result<Statement> {
        let each = self.0.iter().map(|it| Ok(it.given(it.has_sign(signs)?).guard));
        let statement = Statement::any(each.collect::<Result<Vec<_>>>()?);
        let mut last_first = roots.0.iter().enumerate().rev();
        last_first.try_fold(statement, |it, (number, radicand)| {
            without_root(&it, MAX_VARIABLES + number, radicand)
        })
    }
}

impl Roots {
    fn of(&mut self, radicand: Multivariate) -> Result<Quotient> {
        if let Some(square) = radicand.as_constant().filter(|it| it.is_perfect_square()) {
            return Ok(Quotient::constant(square.sqrt().into()));
        }
        let number = self.0.iter().position(|it| *it == radicand).unwrap_or_else(|| {
            self.0.push(radicand);
            self.0.len() - 1
        });
        match number {
            ..MAX_ROOTS => Ok(Quotient::variable(MAX_VARIABLES + number)),
            _ => Err(format!("one comparison may have {MAX_ROOTS} different square roots")),
        }
    }
}

/// It is right wherever the `radicand` is not negative.
fn without_root(
    statement: &Statement,
    root: Variable,
    radicand: &Multivariate,
) -> Result<Statement> {
    let each = |parts: &[Statement]| {
        parts.iter().map(|it| without_root(it, root, radicand)).collect::<Result<Vec<_>>>()
    };
    let (polynomial, signs) = match statement {
        Statement::Sign(polynomial, signs) => (polynomial, *signs),
        Statement::All(parts) => return each(parts).map(Statement::all),
        Statement::Any(parts) => return each(parts).map(Statement::any),
        Statement::Quantified(..) => unreachable!("an expression has no quantifier"),
    };
    interrupt::check();
    let (whole, mut halves) =
        (|above: Multivariate| Quotient { above, below: 1.into() }, [vec![], vec![]]);
    let radicand = whole(radicand.clone());
    for (power, coefficient) in polynomial.collected(&[root]) {
        halves[power.degree() as usize % 2]
            .push(radicand.power(power.degree() / 2)?.times(&whole(coefficient))?);
    }
    let (a, b) = (Quotient::sum(&halves[0])?, Quotient::sum(&halves[1])?);
    if b.above.is_zero() {
        return Ok(Statement::sign(&a.above, signs));
    }
    let has = |it: &Quotient, signs| Statement::sign(&it.above, signs);
    // Which of A and B·√u is the larger.
    let excess = Quotient::sum(&[a.power(2)?, b.power(2)?.times(&radicand)?.negated()])?;
    let is_strictly = |sign| {
        let by_root = Statement::any([has(&a, sign), has(&excess, Signs::NEGATIVE)]);
        Statement::any([
            Statement::all([has(&a, sign), has(&excess, Signs::POSITIVE)]),
            Statement::all([has(&b, sign), by_root]),
        ])
    };
    let is_exactly = |sign| match sign {
        Signs::ZERO if a.above.is_zero() => Ok(has(&b.times(&radicand)?, sign)),
        Signs::ZERO => {
            Ok(Statement::all([has(&excess, sign), has(&a.times(&b)?, !Signs::POSITIVE)]))
        }
        _ => Ok(is_strictly(sign)),
    };
    if signs.members().len() == 1 { is_exactly(signs) } else { is_exactly(!signs).map(|it| !it) }
}
