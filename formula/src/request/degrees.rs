//! Ranges of powers of the main variable.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::JobError;

/// A range of powers of the main variable, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Degrees {
    /// The first.
    pub lowest: usize,
    /// The last.
    pub highest: usize,
}

impl Degrees {
    /// One power alone.
    pub fn only(degree: usize) -> Self {
        Self { lowest: degree, highest: degree }
    }

    /// Reads `D` or `A..B`, which must lie within `valid`.
    pub fn parse(text: &str, valid: Self) -> Result<Self, JobError> {
        let (lowest, highest) = text.split_once("..").unwrap_or((text, text));
        match (lowest.trim().parse(), highest.trim().parse()) {
            (Ok(lowest), Ok(highest)) => Self { lowest, highest }.within(valid),
            _ => Err(JobError::DegreeSyntax { text: text.into(), valid }),
        }
    }

    pub(crate) fn within(self, valid: Self) -> Result<Self, JobError> {
        if self.lowest > self.highest {
            Err(JobError::Reversed { asked: self, valid })
        } else if valid.contains(self.lowest) && valid.contains(self.highest) {
            Ok(self)
        } else {
            Err(JobError::DegreeRange { asked: self, valid })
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
