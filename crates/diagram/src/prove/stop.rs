//! Why a method ends without a proof.

use circum_solver::Error;

#[derive(Clone, Debug)]
pub enum Stop {
    /// The method does not reach this claim, for a reason that follows "since".
    Beyond(&'static str),
    Solver(Error),
}

pub type Result<T> = std::result::Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error {
            Error::TooLarge(_) => Self::Beyond("its polynomials are too large"),
            other => Self::Solver(other),
        }
    }
}

impl From<crate::symbolic::Refusal> for Stop {
    fn from(reason: &'static str) -> Self {
        Self::Beyond(reason)
    }
}
