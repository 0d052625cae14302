//! Dynamic diagrams of plane constructions with inequalities, after Zhao, Wang, Hong and Aubry (2012).
//!
//! A *construction* declares objects, and constraints between them. A *figure* is one way to meet those.
//! A *diagram* is a first figure, with a program that finds the others as its points are dragged.
//!
//! ```text
//! text ─ language ─▶ model ─┬─ compile ─▶ program ─ search ─▶ figure ─▶ JSON, SVG, the page
//!                           ├─ prove ─▶ a verdict on each claim
//!                           └─ conditions ─▶ each solution formula, and where it is admissible
//! ```

mod compile;
mod conditions;
mod construction;
mod diagram;
mod editing;
mod evaluate;
mod fault;
mod gallery;
mod language;
mod model;
mod outline;
mod picture;
mod program;
mod prove;
mod search;
mod symbolic;
mod terms;
mod test;
mod verdict;

pub use conditions::Conditions;
pub use construction::{Construction, MAX_TEXT_BYTES, Placement};
pub use diagram::{Claim, Diagram, Report};
pub use editing::OnScreen;
pub use fault::Problem;
pub use gallery::GALLERY;
pub use verdict::{Counterexample, Verdict};

/// Why there is no diagram. Each message is for whoever wrote the text.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The text is malformed, or a placed point is not in it.
    #[error("{0}")]
    Unreadable(String),
    /// The text has several problems, and the name picks none or more than one.
    #[error("{0}")]
    NotChosen(String),
    /// The constraints do not give a figure.
    #[error("{1}")]
    Unsolvable(Problem, String),
    /// Singular is missing, or has failed.
    #[error(transparent)]
    Solver(#[from] circum_solver::Error),
}
