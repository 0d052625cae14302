//! Writing expressions that algebra systems read alike: with `sqrt`, `^(1/3)` and `I`, all principal.

use std::fmt;

use rug::ops::Pow;
use rug::{Integer, Rational};

/// Powers of numbers up to this are taken out of a root. Larger ones would need factoring.
const SMALL_FACTORS: u32 = 1000;

/// Terms, each a rational number times some text. The text of the rational term is empty.
#[derive(Clone, Debug, Default)]
pub struct Sum(Vec<(Rational, String)>);

impl From<Rational> for Sum {
    fn from(value: Rational) -> Self {
        Self::term(value, "")
    }
}

impl Sum {
    /// `text` must be safe to multiply.
    pub fn term(factor: impl Into<Rational>, text: &str) -> Self {
        Self::default().plus(Self(vec![(factor.into(), text.into())]))
    }

    /// With the largest square that is easy to find taken out.
    pub fn sqrt(value: &Rational) -> Self {
        let unit = Self::term(1, if *value < 0 { "I" } else { "" });
        Self::root(value, 2, |inside| format!("sqrt({inside})")).times(&unit)
    }

    /// A root of the size of `value`.
    fn root(value: &Rational, index: u32, write: fn(&Integer) -> String) -> Self {
        let mut inside = Integer::from(value.denom().pow(index - 1)) * &*value.numer().as_abs();
        let mut outside = Rational::from((1, value.denom()));
        for factor in (2..SMALL_FACTORS).take_while(|_| *value != 0) {
            let times = inside.remove_factor_mut(&Integer::from(factor).pow(index));
            outside *= Integer::from(factor).pow(times);
        }
        match inside.clone().root_rem(Integer::new(), index) {
            (root, rest) if rest == 0 => Self::from(outside * root),
            _ => Self::term(outside, &write(&inside)),
        }
    }

    pub fn rational(&self) -> Option<Rational> {
        self.0.iter().all(|(_, text)| text.is_empty()).then(|| self.0.iter().map(|(c, _)| c).sum())
    }

    pub fn plus(mut self, other: Self) -> Self {
        for (factor, text) in other.0 {
            match self.0.iter_mut().find(|(_, own)| *own == text) {
                Some((own, _)) => *own += factor,
                None => self.0.push((factor, text)),
            }
        }
        self.0.retain(|(factor, _)| *factor != 0);
        self
    }

    pub fn scaled(self, by: impl Into<Rational>) -> Self {
        let by = by.into();
        Self::default().plus(Self(self.0.into_iter().map(|(c, text)| (c * &by, text)).collect()))
    }

    /// The product, as one term.
    pub fn times(&self, other: &Self) -> Self {
        match (self.rational(), other.rational()) {
            (Some(factor), _) => other.clone().scaled(factor),
            (_, Some(factor)) => self.clone().scaled(factor),
            _ => {
                let [(a, left), (b, right)] = [self, other].map(Self::as_factor);
                Self::term(a * b, &format!("{left}*{right}"))
            }
        }
    }

    fn as_factor(&self) -> (Rational, String) {
        match &self.0[..] {
            [only] => only.clone(),
            _ => (Rational::from(1), format!("({self})")),
        }
    }

    /// Its principal square root.
    pub fn square_root(&self) -> Self {
        self.rational()
            .map_or_else(|| Self::term(1, &format!("sqrt({self})")), |value| Self::sqrt(&value))
    }

    /// Its principal cube root. If it is rational it must not be negative.
    pub fn cube_root(&self) -> Self {
        match self.rational() {
            Some(value) => Self::root(&value, 3, |inside| format!("{inside}^(1/3)")),
            None => Self::term(1, &format!("({self})^(1/3)")),
        }
    }

    /// Its reciprocal. It must not be 0.
    pub fn inverse(&self) -> Self {
        let (factor, text) = self.as_factor();
        Self::term(factor.recip(), &if text.is_empty() { text } else { format!("(1/({text}))") })
    }
}

impl fmt::Display for Sum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return formatter.write_str("0");
        }
        for (place, (factor, text)) in self.0.iter().enumerate() {
            let sign =
                [["", "-"], [" + ", " - "]][usize::from(place > 0)][usize::from(*factor < 0)];
            match (&*factor.as_abs(), text.as_str()) {
                (size, "") => write!(formatter, "{sign}{size}")?,
                (size, text) if *size == 1 => write!(formatter, "{sign}{text}")?,
                (size, text) => write!(formatter, "{sign}{size}*{text}")?,
            }
        }
        Ok(())
    }
}

/// The square root of a rational number, as an expression: `5/2`, `1/3*sqrt(3)`.
pub fn square_root(value: &Rational) -> String {
    Sum::sqrt(value).to_string()
}
