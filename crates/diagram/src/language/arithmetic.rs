//! Sums, products and comparisons of numbers, lengths and vectors.

use circum_real::Signs;
use circum_real::reader::mistake;
use rug::Rational;

use super::Result;
use super::builder::Builder;

use super::tree::{Operator, Tree};
use super::values::{Extent, Form, Scalar, Value, wrong_kind};
use crate::model::{Kind, Role, Shape};
use crate::terms::{MAX_BITS, Term, Vector};
use crate::test::Test;

const MAX_DEGREE: u32 = 24;

fn as_vector<'t>(value: &Value<'t>) -> Option<Vector<'t>> {
    if let Value::Points(points) = value
        && points.len() == 1
    {
        Some(points[0])
    } else {
        None
    }
}

pub fn coincide<'t>(a: Vector<'t>, b: Vector<'t>) -> Test<Term<'t>> {
    Test::zero(a.x - b.x).and(Test::zero(a.y - b.y))
}

fn ensure_small<'t>(place: usize, terms: [Term<'t>; 2]) -> Result<()> {
    if terms.iter().any(|term| term.degree() > MAX_DEGREE) {
        mistake(place, format!("the degree would be above the limit of {MAX_DEGREE}"))
    } else if terms.iter().any(|term| term.is_a_long_number()) {
        mistake(place, format!("this number would have over {MAX_BITS} bits"))
    } else {
        Ok(())
    }
}

impl<'t> Builder<'t> {
    pub fn scalar(&mut self, tree: &Tree) -> Result<Scalar<'t>> {
        let value = self.value(tree)?;
        self.as_scalar(tree.place, &value)
    }

    fn as_scalar(&mut self, place: usize, value: &Value<'t>) -> Result<Scalar<'t>> {
        match (value, self.as_segment(value)) {
            (Value::Scalar(scalar), _) => Ok(*scalar),
            (_, Some([a, b])) => Ok(Scalar::length(b - a)),
            _ => wrong_kind(place, value, "a number or a length"),
        }
    }

    /// Its ends, which may be one point.
    pub fn as_segment(&mut self, value: &Value<'t>) -> Option<[Vector<'t>; 2]> {
        let [a, b] = match value {
            Value::Points(ends) => ends[..].try_into().ok()?,
            Value::Line(line) if line.extent == Extent::Segment => [line.anchor, line.tip?],
            _ => return None,
        };
        self.mention(Shape::Segment(a, b));
        Some([a, b])
    }

    pub fn rational(&mut self, tree: &Tree) -> Result<Rational> {
        self.scalar(tree)?
            .as_rational()
            .map_or_else(|| mistake(tree.place, "this must be a plain number"), Ok)
    }

    pub fn term(&mut self, tree: &Tree) -> Result<Term<'t>> {
        let scalar = self.scalar(tree)?;
        self.as_term(tree.place, scalar)
    }

    /// A quotient becomes one more unknown.
    pub fn as_term(&mut self, place: usize, scalar: Scalar<'t>) -> Result<Term<'t>> {
        let plain = self.plain(place, scalar)?;
        if plain.below.as_rational().is_some() {
            Ok(plain.above)
        } else {
            self.unknown_for(place, plain)
        }
    }

    /// A square root becomes one more unknown.
    pub fn plain(&mut self, place: usize, scalar: Scalar<'t>) -> Result<Scalar<'t>> {
        match scalar.form {
            Form::SquareRoot => {
                Ok(Scalar::new(self.unknown_for(place, scalar)?, Form::NotNegative))
            }
            _ => Ok(scalar),
        }
    }

    fn unknown_for(&mut self, place: usize, scalar: Scalar<'t>) -> Result<Term<'t>> {
        if let Some(&(_, unknown)) = self.scalars.iter().find(|(it, _)| *it == scalar) {
            return Ok(unknown);
        }
        let kind =
            if scalar.above.degree() > scalar.below.degree() { Kind::Length } else { Kind::Pure };
        let unknown = self.variable(place, kind, Role::Unknown)?;
        let equation = |power: Term<'t>| Test::zero(power * scalar.below - scalar.above);
        self.require(match scalar.form {
            Form::SquareRoot => equation(unknown.square()).and(Test::not_negative(unknown)),
            _ => equation(unknown),
        });
        self.scalars.push((scalar, unknown));
        Ok(unknown)
    }

    pub fn square_root(&mut self, square: &Tree) -> Result<Scalar<'t>> {
        let scalar = self.scalar(square)?;
        let scalar = self.plain(square.place, scalar)?;
        self.provisos.push(Test::not_negative(scalar.above));
        Ok(Scalar { form: Form::SquareRoot, ..scalar })
    }

    pub fn arithmetic(
        &mut self,
        place: usize,
        operator: Operator,
        [left, right]: &[Tree; 2],
    ) -> Result<Value<'t>> {
        use Operator::{Minus, Over, Plus, Power, Times};
        let (a, b) = (self.value(left)?, self.value(right)?);
        if [&a, &b].iter().any(|it| matches!(it, Value::Angle(_))) {
            return super::angles::combined(place, operator, a, b).map(Value::Angle);
        }
        let vector = match (as_vector(&a), operator, as_vector(&b)) {
            (Some(u), Plus, Some(v)) => u + v,
            (Some(u), Minus, Some(v)) => u - v,
            (Some(u), Times, None) | (None, Times, Some(u)) => {
                let (place, factor) =
                    if as_vector(&a).is_some() { (right.place, &b) } else { (left.place, &a) };
                let factor = self.as_scalar(place, factor)?;
                u * self.as_term(place, factor)?
            }
            (Some(u), Over, None) => {
                let divisor = self.as_scalar(right.place, &b)?;
                let reciprocal = self.reciprocal(right.place, divisor)?;
                u * self.as_term(right.place, reciprocal)?
            }
            (None, _, None) => {
                let (a, b) = (self.as_scalar(left.place, &a)?, self.as_scalar(right.place, &b)?);
                let result = match operator {
                    Plus | Minus => self.sum(place, a, b, operator == Minus),
                    Times => self.product(place, a, b),
                    Over => {
                        self.reciprocal(right.place, b).and_then(|it| self.product(place, a, it))
                    }
                    Power => self.power(right.place, a, b),
                }?;
                return ensure_small(place, [result.above, result.below])
                    .map(|()| Value::Scalar(result));
            }
            _ => {
                return mistake(
                    place,
                    "points can be added, subtracted and scaled; see also dot and cross",
                );
            }
        };
        ensure_small(place, [vector.x, vector.y]).map(|()| Value::Points(vec![vector]))
    }

    fn sum(
        &mut self,
        place: usize,
        a: Scalar<'t>,
        b: Scalar<'t>,
        subtracts: bool,
    ) -> Result<Scalar<'t>> {
        let (a, b) = (self.plain(place, a)?, self.plain(place, b)?);
        let (left, right) = (a.above * b.below, b.above * a.below);
        let form = if !subtracts && a.form == b.form { a.form } else { Form::AnySign };
        Ok(Scalar::fraction(
            if subtracts { left - right } else { left + right },
            a.below * b.below,
            form,
        ))
    }

    /// Both as square roots if that saves an unknown, and otherwise neither.
    fn alike(&mut self, place: usize, a: Scalar<'t>, b: Scalar<'t>) -> Result<[Scalar<'t>; 2]> {
        match (a.as_root(), b.as_root()) {
            (Some(x), Some(y)) if [a.form, b.form].contains(&Form::SquareRoot) => Ok([x, y]),
            _ => Ok([self.plain(place, a)?, self.plain(place, b)?]),
        }
    }

    fn product(&mut self, place: usize, a: Scalar<'t>, b: Scalar<'t>) -> Result<Scalar<'t>> {
        let [a, b] = self.alike(place, a, b)?;
        let form = if a.form == b.form { a.form } else { Form::AnySign };
        Ok(Scalar::fraction(a.above * b.above, a.below * b.below, form))
    }

    fn reciprocal(
        &mut self,
        place: usize,
        Scalar { above, below, form }: Scalar<'t>,
    ) -> Result<Scalar<'t>> {
        if above.is_zero() {
            return mistake(place, "this is a division by zero");
        }
        self.provisos.push(!Test::zero(above));
        Ok(match form {
            Form::AnySign => Scalar::fraction(below * above, above.square(), form),
            _ => Scalar::fraction(below, above, form),
        })
    }

    fn power(
        &mut self,
        place: usize,
        base: Scalar<'t>,
        exponent: Scalar<'t>,
    ) -> Result<Scalar<'t>> {
        let whole =
            exponent.as_rational().filter(Rational::is_integer).and_then(|it| it.numer().to_u32());
        let Some(exponent) = whole.filter(|&it| it <= MAX_DEGREE) else {
            return mistake(
                place,
                format!("an exponent must be a whole number from 0 to {MAX_DEGREE}"),
            );
        };
        let one = Scalar::of(self.model.terms.number(1));
        let even = (0..exponent / 2)
            .try_fold(one, |power, _| self.product(place, power, base.squared()))?;
        if exponent % 2 == 1 { self.product(place, even, base) } else { Ok(even) }
    }

    /// A term with the sign of `a` − `b`.
    pub fn difference(&mut self, place: usize, a: Scalar<'t>, b: Scalar<'t>) -> Result<Term<'t>> {
        let [a, b] = self.alike(place, a, b)?;
        Ok(a.above * b.below - b.above * a.below)
    }

    pub fn compare(
        &mut self,
        place: usize,
        signs: Signs,
        [left, right]: &[Tree; 2],
    ) -> Result<Test<Term<'t>>> {
        let (a, b) = (self.value(left)?, self.value(right)?);
        let is_line =
            |value: &Value<'t>| matches!(value, Value::Line(it) if it.extent == Extent::Whole);
        let same = match (&a, &b) {
            (Value::Angle(_), _) | (_, Value::Angle(_)) => {
                return self.compare_angles(place, signs, a, b);
            }
            (Value::Circle(k), Value::Circle(other)) => coincide(k.centre, other.centre)
                .and(Test::zero(self.difference(place, k.radius, other.radius)?)),
            _ if is_line(&a) || is_line(&b) => match (self.line(left)?, self.line(right)?) {
                (line, other) | (other, line) if let Some(tip) = other.tip => {
                    Test::zero(line.side(other.anchor)).and(Test::zero(line.side(tip)))
                }
                _ => return mistake(place, "one of these lines must be given by two points"),
            },
            _ if let Some(point) = as_vector(&a) => {
                let other = self.point(right)?;
                self.note_fixed(point, other, signs);
                coincide(point, other)
            }
            _ => {
                let (a, b) = (self.as_scalar(left.place, &a)?, self.as_scalar(right.place, &b)?);
                return Ok(Test::Sign(self.difference(place, a, b)?, signs));
            }
        };
        match signs {
            Signs::ZERO => Ok(same),
            Signs::NONZERO => Ok(!same),
            _ => mistake(place, format!("{} is neither less nor more than another", a.kind())),
        }
    }
}
