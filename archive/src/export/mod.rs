//! Formulas as text, streamed one part at a time.

mod data;
mod latex;
mod sums;

use std::io::{self, BufWriter, Write};

use circum_polygon::{Degrees, Job};
use rug::Integer;

use crate::Formula;

/// A notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// For even n, what stands in place of r. The papers call it the crossing parity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// r, which holds the convex polygon.
    Plus,
    /// −r.
    Minus,
    /// 0, which gives the formula of n − 1.
    Zero,
}

/// Which of a formula to write.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    /// Powers of y that the formula has.
    pub degrees: Degrees,
    /// Ignored for odd n.
    pub parity: Parity,
}

/// A failed export.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The formula could not be read.
    #[error(transparent)]
    Formula(#[from] crate::Error),
    /// The text could not be written.
    #[error("cannot write the output")]
    Output(#[from] io::Error),
}

impl Format {
    /// Every notation.
    pub const ALL: &[Self] = &[
        Self::Table,
        Self::Gp,
        Self::Singular,
        Self::Maple,
        Self::Mathematica,
        Self::Sage,
        Self::Latex,
        Self::Json,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Gp => "gp",
            Self::Singular => "singular",
            Self::Maple => "maple",
            Self::Mathematica => "mathematica",
            Self::Sage => "sage",
            Self::Latex => "latex",
            Self::Json => "json",
        }
    }

    fn notation(self) -> Box<dyn Notation> {
        match self {
            Self::Table => Box::new(data::Table),
            Self::Gp => Box::new(sums::Sums::new(&sums::GP)),
            Self::Singular => Box::new(sums::Sums::new(&sums::SINGULAR)),
            Self::Maple => Box::new(sums::Sums::new(&sums::MAPLE)),
            Self::Mathematica => Box::new(sums::Sums::new(&sums::MATHEMATICA)),
            Self::Sage => Box::new(data::Sage),
            Self::Latex => Box::new(latex::Latex::default()),
            Self::Json => Box::new(data::Json::default()),
        }
    }
}

impl Parity {
    /// Every parity.
    pub const ALL: &[Self] = &[Self::Plus, Self::Minus, Self::Zero];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plus => "+",
            Self::Minus => "-",
            Self::Zero => "0",
        }
    }
}

/// What is being written, and where.
struct Document<'a> {
    out: BufWriter<&'a mut dyn Write>,
    /// With the selected degrees.
    job: Job,
    parity: Option<Parity>,
    variables: Vec<String>,
    /// The terms of those degrees, of which parity 0 drops some.
    max_terms: u64,
}

/// A term as it is to be written.
struct Term<'a> {
    degree: usize,
    exponents: &'a [u16],
    negative: bool,
    /// In decimal.
    magnitude: &'a str,
}

/// One format's way with the events of an export. Degrees descend, and one may have no terms.
trait Notation {
    fn begin(&mut self, document: &mut Document<'_>) -> io::Result<()>;

    fn term(&mut self, document: &mut Document<'_>, term: &Term<'_>) -> io::Result<()>;

    fn end_degree(&mut self, _document: &mut Document<'_>, _degree: usize) -> io::Result<()> {
        Ok(())
    }

    fn end(&mut self, _document: &mut Document<'_>) -> io::Result<()> {
        Ok(())
    }
}

impl Document<'_> {
    /// The formula's normalisation, and then what has been done to it.
    fn normalisation(&self) -> String {
        let substitution = match self.parity {
            Some(Parity::Minus) => "; in the formula so defined, r has then been replaced by -r",
            Some(Parity::Zero) => "; in the formula so defined, r has then been set to 0",
            Some(Parity::Plus) | None => "",
        };
        self.job.normalisation() + substitution
    }

    /// Says what the text is, in comments with these delimiters.
    fn introduce(&mut self, (open, close): (&str, &str)) -> io::Result<()> {
        writeln!(self.out, "{open}The circumradius formula {}.{close}", self.job)?;
        self.normalisation()
            .split("; ")
            .try_for_each(|fact| writeln!(self.out, "{open}{fact}{close}"))
    }
}

impl Term<'_> {
    fn sign(&self) -> &'static str {
        if self.negative { "-" } else { "" }
    }

    /// The variables that occur, with their exponents.
    fn factors<'v>(&self, variables: &'v [String]) -> impl Iterator<Item = (&'v String, u16)> {
        variables.iter().zip(self.exponents.iter().copied()).filter(|&(_, exponent)| exponent > 0)
    }
}

/// Writes the `selection` of `formula` to `out`.
pub fn write(
    formula: &Formula,
    selection: Selection,
    format: Format,
    mut out: impl Write,
) -> Result<(), Error> {
    // Half an export could load without complaint, so find any damage before starting.
    formula.authenticate()?;
    let job = Job { degrees: selection.degrees, ..formula.job() };
    let (n, parity) = (job.polygon.sides(), job.polygon.is_even().then_some(selection.parity));
    let out = BufWriter::with_capacity(1 << 16, &mut out as &mut dyn Write);
    let parts = formula.manifest().parts.iter().filter(|part| job.degrees.contains(part.degree));
    let max_terms = parts.map(|part| part.terms).sum();
    let mut document = Document { out, job, parity, variables: job.variables(), max_terms };
    let mut notation = format.notation();
    let mut value = Integer::new();

    notation.begin(&mut document)?;
    for degree in job.degrees.iter().rev() {
        for terms in formula.coefficient(degree) {
            for term in terms?.iter() {
                let flips = match (parity, term.monomial[n - 1]) {
                    (Some(Parity::Zero), 1..) => continue,
                    (Some(Parity::Minus), power_of_r) => power_of_r % 2 == 1,
                    _ => false,
                };
                term.coefficient.assign_to(&mut value);
                let (negative, magnitude) =
                    (term.coefficient.negative != flips, &value.as_abs().to_string());
                notation.term(
                    &mut document,
                    &Term { degree, exponents: &term.monomial[..n], negative, magnitude },
                )?;
            }
        }
        notation.end_degree(&mut document, degree)?;
    }
    notation.end(&mut document)?;
    Ok(document.out.flush()?)
}
