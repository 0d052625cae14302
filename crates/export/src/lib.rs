//! Saved results in the formats of other programs, streamed one part at a time.
//!
//! ```text
//!   selection ─export─▶ terms ─▶ sink ─┬─ notation: data, sums, plain, latex ─▶ one stream, or `parts`
//!                                      └─ parquet ────────────────────────────▶
//! ```

mod data;
mod document;
mod export;
mod identifiers;
mod latex;
mod notation;
#[cfg(feature = "parquet")]
mod parquet;
mod parts;
mod plain;
mod short;
mod sink;
mod sums;

use std::io;
use std::path::PathBuf;

use strum::{Display, EnumString, VariantNames};

pub use export::{Export, Size, write_rows};
use notation::Notation;
pub use parts::{Parts, Written};
pub use short::in_one_line;

/// The size of an export's parts, unless the user says otherwise.
pub const TERMS_PER_PART: u64 = 10_000_000;

/// What an export is written in.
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
    Text,
    Parquet,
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

/// How the terms are written.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Style {
    pub format: Format,
    /// It applies only to even n.
    pub parity: Parity,
    /// Whether to write every monomial of each orbit.
    pub expand: bool,
    /// Whether a text has each term on a line of its own, in place of their sum.
    pub is_list: bool,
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
    /// The program was built without that feature.
    #[error(
        "this build of circum leaves out Parquet; build it with the feature parquet, which is a default one"
    )]
    NoParquet,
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
        matches!(self, Self::Table | Self::Json | Self::Latex | Self::Parquet)
    }

    fn ensure_built(self) -> Result<(), Error> {
        if self == Self::Parquet && !cfg!(feature = "parquet") {
            Err(Error::NoParquet)
        } else {
            Ok(())
        }
    }

    /// `None` unless it is text.
    fn notation(self) -> Option<Box<dyn Notation>> {
        Some(match self {
            Self::Table => Box::new(data::Table),
            Self::Gp => Box::new(sums::GP),
            Self::Singular => Box::new(sums::SINGULAR),
            Self::Maple => Box::new(sums::MAPLE),
            Self::Mathematica => Box::new(sums::MATHEMATICA),
            Self::Sage => Box::new(data::Sage),
            Self::Latex => Box::new(latex::Latex::default()),
            Self::Json => Box::new(data::Json),
            Self::Text => Box::new(plain::Plain::default()),
            Self::Parquet => return None,
        })
    }
}
