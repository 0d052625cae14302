//! The real solutions of polynomial systems, and quantifier elimination by virtual substitution and by Hermite forms.
//!
//! Singular supplies Gröbner bases and factors, and QEPCAD what those methods do not cover. Both run as
//! child processes. The real algebra is here.

mod cells;
mod deadline;
mod eliminate;
mod factoring;
mod line;
mod minors;
mod programs;
mod quotient;
mod signature;
mod solve;
mod substitution;
mod triangular;
mod witness;

pub use cells::open_cells;
pub use deadline::Deadline;
pub use eliminate::{Answer, Check, Method, Step, eliminate};
pub use factoring::Factoring;
pub use programs::Program;
pub use signature::evident_signs;
pub use solve::{Solution, Solutions, count, sample, solve};
pub use triangular::triangular_sets;
pub use witness::{Coordinate, Evidence, Point, answer};

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("this needs {0}, which is not on PATH. On Debian or Ubuntu, install {packages}", packages = .0.packages())]
    Missing(Program),
    #[error("{program} failed: {message}")]
    Failed { program: Program, message: String },
    #[error("there is no answer within the time limit")]
    Timeout,
    #[error("this is too large: {0}")]
    TooLarge(String),
    #[error("the system has infinitely many complex solutions, since {0}")]
    Infinite(String),
    #[error("the result failed its check, so it is withheld: {0}. This is a fault in circum")]
    Wrong(String),
}

type Result<T> = std::result::Result<T, Error>;
