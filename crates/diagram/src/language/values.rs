//! What expressions stand for.

use circum_real::reader::mistake;
use rug::Rational;

use super::Result;
use crate::terms::{Term, Vector};

#[derive(Clone)]
pub enum Value<'t> {
    Scalar(Scalar<'t>),
    /// One is a point or a vector. Two are a length or a line, as their use decides.
    Points(Vec<Vector<'t>>),
    Line(Line<'t>),
    Circle(Circle<'t>),
    Polygon(Vec<Vector<'t>>),
    Angle(Angle<'t>),
}

impl Value<'_> {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Scalar(_) => "a number",
            Self::Points(points) => {
                ["a point", "a segment"].get(points.len() - 1).unwrap_or(&"several points")
            }
            Self::Line(_) => "a line",
            Self::Circle(_) => "a circle",
            Self::Polygon(_) => "a polygon",
            Self::Angle(_) => "an angle",
        }
    }
}

/// A fraction, or the square root of one. Keeping lengths as roots lets `AB = 2 CD` be an equation in
/// their squares, with no further unknown.
#[derive(Clone, Copy, PartialEq)]
pub struct Scalar<'t> {
    pub above: Term<'t>,
    /// Never negative.
    pub below: Term<'t>,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    AnySign,
    NotNegative,
    SquareRoot,
}

impl<'t> Scalar<'t> {
    pub fn new(above: Term<'t>, form: Form) -> Self {
        let is_plain = form == Form::AnySign && above.as_rational().is_some_and(|it| it >= 0);
        Self {
            above,
            below: above.terms().number(1),
            form: if is_plain { Form::NotNegative } else { form },
        }
    }

    pub fn of(above: Term<'t>) -> Self {
        Self::new(above, Form::AnySign)
    }

    pub fn length(vector: Vector<'t>) -> Self {
        Self::new(vector.squared_length(), Form::SquareRoot)
    }

    /// With a denominator that is a number moved into the numerator.
    pub fn fraction(above: Term<'t>, below: Term<'t>, form: Form) -> Self {
        match below.as_rational().filter(|it| *it != 0) {
            Some(number) => Self::new(above * above.terms().number(number.recip()), form),
            None => Self { above, below, form },
        }
    }

    /// The same number as a square root, if it cannot be negative.
    pub fn as_root(self) -> Option<Self> {
        (self.form != Form::AnySign).then(|| Self { form: Form::SquareRoot, ..self.squared() })
    }

    pub fn squared(self) -> Self {
        let power =
            |term: Term<'t>| if self.form == Form::SquareRoot { term } else { term.square() };
        Self { above: power(self.above), below: power(self.below), form: Form::NotNegative }
    }

    pub fn as_rational(self) -> Option<Rational> {
        self.above
            .as_rational()
            .filter(|_| self.form != Form::SquareRoot && self.below.as_rational().is_some())
    }
}

/// The points P with normal · (P − anchor) = offset.
#[derive(Clone, Copy)]
pub struct Line<'t> {
    pub normal: Vector<'t>,
    pub anchor: Vector<'t>,
    pub offset: Term<'t>,
    /// A second point, if it is made from two. Otherwise its normal has length 1.
    pub tip: Option<Vector<'t>>,
    pub extent: Extent,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    Ray,
    Segment,
}

impl<'t> Line<'t> {
    /// The signed distance of `point`, times the length of the normal.
    pub fn side(self, point: Vector<'t>) -> Term<'t> {
        self.normal.dot(point - self.anchor) - self.offset
    }
}

#[derive(Clone, Copy)]
pub struct Circle<'t> {
    pub centre: Vector<'t>,
    pub radius: Scalar<'t>,
}

/// A sum of multiples of angles, each given by a vector in that direction, and of some degrees.
#[derive(Clone, Default)]
pub struct Angle<'t> {
    pub parts: Vec<(Rational, Vector<'t>)>,
    pub degrees: Rational,
    /// Whether they turn one line into another, modulo 180°. Otherwise each is from 0° to 180°.
    pub is_directed: bool,
}

pub fn wrong_kind<T>(place: usize, value: &Value<'_>, wanted: &str) -> Result<T> {
    mistake(place, format!("this is {}, where {wanted} is needed", value.kind()))
}
