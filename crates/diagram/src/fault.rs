//! Why a text that can be read has no diagram.

use circum_real::reader::{self, Mistake};

use crate::Error;
use crate::model::{Source, SourceId};
use crate::terms::Support;

/// The kinds of trouble that a construction can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    /// An equation is left over, and does not hold.
    Overconstrained,
    /// Something can still move.
    Underconstrained,
    /// The placed points leave no figure or infinitely many, though others would not.
    Degenerate,
    /// The search found no figure that meets every constraint.
    NoFigure,
    /// It is past a limit of size.
    TooLarge,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub problem: Problem,
    pub source: SourceId,
    message: String,
}

impl Problem {
    pub(crate) fn at(self, source: SourceId, message: impl Into<String>) -> Fault {
        Fault { problem: self, source, message: message.into() }
    }
}

impl Fault {
    /// With its place in `text`.
    pub fn explained(self, text: &str, sources: &[Source]) -> Error {
        let heading = match self.problem {
            Problem::Overconstrained => "over-constrained",
            Problem::Underconstrained => "under-constrained",
            Problem::Degenerate => "degenerate",
            Problem::NoFigure => "no real figure",
            Problem::TooLarge => "too large",
        };
        let mistake = Mistake { place: sources[self.source].place, message: self.message };
        Error::Unsolvable(
            self.problem,
            format!("{heading}: {}", reader::explained("construction", text, mistake)),
        )
    }
}

pub fn too_many_variables() -> String {
    format!("there are over {} coordinates, lengths and signs", Support::CAPACITY)
}
