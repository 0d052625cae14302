//! Formulas as text, streamed one part at a time.

mod data;
mod document;
mod identifiers;
mod latex;
mod notation;
mod parts;
mod short;
mod sums;
mod text;

use std::io;
use std::path::PathBuf;

use circum_polygon::Request;
use strum::{Display, EnumString, VariantNames};

use notation::Notation;
pub use parts::Written;
pub use short::in_one_line;
pub use text::{Export, Size};

/// The size of an export's parts, unless the user says otherwise.
pub const TERMS_PER_PART: u64 = 10_000_000;

/// A notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
#[allow(missing_docs)]
pub enum Format {
    Table,
    Gp,
    Singular,
    Maple,
    Mathematica,
    Sage,
    Latex,
    Json,
}

/// For even n, what stands in place of r, or of the last side. The papers call it the crossing parity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames)]
pub enum Parity {
    /// r, which holds the convex polygon.
    #[default]
    #[strum(serialize = "+")]
    Plus,
    /// −r.
    #[strum(serialize = "-")]
    Minus,
    /// 0, which gives the formula of n − 1.
    #[strum(serialize = "0")]
    Zero,
}

/// Which of a formula to write.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    /// The formula's own, but perhaps with fewer degrees.
    pub request: Request,
    /// Ignored for odd n.
    pub parity: Parity,
    /// Whether to write every monomial of each orbit.
    pub expand: bool,
}

/// A failed export.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The formula could not be read.
    #[error(transparent)]
    Formula(#[from] circum_archive::Error),
    /// The text could not be written.
    #[error("cannot write the output")]
    Output(#[from] io::Error),
    /// The directory for the parts is in use for something else.
    #[error("{} holds other files or another export", .0.display())]
    Occupied(PathBuf),
    /// The parts would be too small.
    #[error("that would make over {most} parts")]
    TooManyParts {
        /// The limit on parts.
        most: u64,
        /// The terms in a part that keep within it.
        fewest: u64,
    },
}

impl Format {
    /// Whether it can give an orbit as one term.
    pub fn has_orbits(self) -> bool {
        matches!(self, Self::Table | Self::Json | Self::Latex)
    }

    fn notation(self) -> &'static dyn Notation {
        match self {
            Self::Table => &data::Table,
            Self::Gp => &sums::GP,
            Self::Singular => &sums::SINGULAR,
            Self::Maple => &sums::MAPLE,
            Self::Mathematica => &sums::MATHEMATICA,
            Self::Sage => &data::Sage,
            Self::Latex => &latex::Latex,
            Self::Json => &data::Json,
        }
    }
}
