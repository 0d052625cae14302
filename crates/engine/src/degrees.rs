//! Ranges of powers of the main variable.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// A range of powers of the main variable, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Degrees {
    /// The first.
    pub lowest: usize,
    /// The last.
    pub highest: usize,
}

/// Each message gives the valid range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum DegreesError {
    #[error("{text:?} is not a degree: give D or A..B, within {valid}")]
    Syntax { text: String, valid: Degrees },
    #[error("the range {asked} is reversed: give the lower degree first, within {valid}")]
    Reversed { asked: Degrees, valid: Degrees },
    #[error("degree {asked} is out of range: the valid degrees are {valid}")]
    OutOfRange { asked: Degrees, valid: Degrees },
}

impl Degrees {
    /// One power alone.
    pub fn only(degree: usize) -> Self {
        Self { lowest: degree, highest: degree }
    }

    /// Reads `D` or `A..B`, which must lie within `valid`.
    pub fn parse(text: &str, valid: Self) -> Result<Self, DegreesError> {
        let (lowest, highest) = text.split_once("..").unwrap_or((text, text));
        match (lowest.trim().parse(), highest.trim().parse()) {
            (Ok(lowest), Ok(highest)) => Self { lowest, highest }.within(valid),
            _ => Err(DegreesError::Syntax { text: text.into(), valid }),
        }
    }

    /// These, if they lie within `valid`.
    pub fn within(self, valid: Self) -> Result<Self, DegreesError> {
        if self.lowest > self.highest {
            Err(DegreesError::Reversed { asked: self, valid })
        } else if valid.contains(self.lowest) && valid.contains(self.highest) {
            Ok(self)
        } else {
            Err(DegreesError::OutOfRange { asked: self, valid })
        }
    }

    /// Whether `degree` is one of them.
    pub fn contains(self, degree: usize) -> bool {
        self.iter().contains(&degree)
    }

    /// Each of them, lowest first.
    pub fn iter(self) -> RangeInclusive<usize> {
        self.lowest..=self.highest
    }
}

impl fmt::Display for Degrees {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.lowest)?;
        if self.highest != self.lowest {
            write!(formatter, "..{}", self.highest)?;
        }
        Ok(())
    }
}
