//! Turning stored terms into the events of a [`Sink`], a piece at a time.

use std::fmt::Write as _;
use std::io::Write;

use circum_algebra::IntegerRef;
use circum_engine::{Degrees, Term as Stored};
use circum_query::{Row, Selection};
use rug::{Integer, Rational};

use super::document::{Document, Seams};
use super::notation::Term;
use super::sink::{Sink, Text};
use super::{Error, Format, Parity, Style};

/// Some of a formula, ready to be written in one format.
pub struct Export<'a> {
    /// The terms that it writes.
    pub selection: Selection<'a>,
    pub(super) document: Document,
    /// The places in the manifest of the parts that have selected terms.
    sources: Vec<usize>,
}

/// How much an export will write.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    /// Exactly.
    pub terms: u64,
    /// Nearly.
    pub bytes: u64,
}

/// The place in the manifest of the part that a stored term is in, and the term's place there.
pub(super) type Position = (usize, usize);

/// Consecutive stored terms.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub degrees: Degrees,
    pub start: Position,
    /// `None` if it goes to the end of its lowest degree.
    pub end: Option<Position>,
    /// The terms written before it: with its highest degree, and in all.
    pub place: u64,
    pub before: u64,
    pub seams: Seams,
}

impl Piece {
    pub fn whole(degrees: Degrees) -> Self {
        Self { degrees, start: (0, 0), end: None, place: 0, before: 0, seams: Seams::default() }
    }
}

impl<'a> Export<'a> {
    /// Half an export could load without complaint, so this finds any damage first.
    pub fn new(selection: Selection<'a>, style: Style) -> Result<Self, Error> {
        style.format.ensure_built()?;
        let mut document = Document::new(selection, style);
        let selection = Selection { permuted: document.permuted, ..selection };
        // With a condition, the count reads all the parts that matter.
        if selection.condition.is_none() {
            selection.formula.authenticate()?;
        }
        let (sources, counts): (_, Vec<_>) = selection.counts()?.into_iter().unzip();
        document.max_terms = counts.into_iter().sum();
        Ok(Self { selection, document, sources })
    }

    /// Whether it is known to have no terms.
    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    /// Reads the formula, but expands nothing unless there is a condition.
    pub fn size(&self) -> Result<Size, Error> {
        let (mut size, mut text, mut digits) = (Size::default(), String::new(), Digits::default());
        let mut notation = self.document.format.notation().unwrap_or(Box::new(super::data::Table));
        for degree in self.selection.degrees.iter() {
            self.for_each_stored(&Piece::whole(Degrees::only(degree)), degree, |_, stored| {
                let (magnitude, copies) = (
                    digits.of(stored.coefficient, &self.document.denominator),
                    self.selection.count_of(degree, stored),
                );
                let (exponents, negative) = (stored.monomial, stored.coefficient.negative);
                let term =
                    Term { degree, exponents, negative, magnitude, place: 2, is_first: false };
                text.clear();
                notation.term(&self.document, &term, &mut text);
                size.terms += copies;
                size.bytes += copies * text.len() as u64;
                Ok(())
            })?;
        }
        Ok(size)
    }

    /// Writes all of it.
    pub fn write(&self, mut out: impl Write + Send) -> Result<(), Error> {
        self.write_piece(&Piece::whole(self.selection.degrees), true, &mut out)?;
        Ok(out.flush()?)
    }

    /// Visits the piece's terms of one degree, with the parity's signs, and without those that the parity drops.
    pub(super) fn for_each_stored(
        &self,
        &Piece { start, end, .. }: &Piece,
        degree: usize,
        mut visit: impl FnMut(Position, Stored<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let is_in_piece = |&index: &usize| {
            let is_past = end.is_some_and(|end| (index, 0) >= end);
            index >= start.0 && !is_past && self.selection.record(index).degree == degree
        };
        for index in self.sources.iter().copied().filter(is_in_piece) {
            let terms = self.selection.formula.terms(self.selection.record(index))?;
            for (place, Stored { monomial, mut coefficient }) in terms.iter().enumerate() {
                if end == Some((index, place)) {
                    break;
                }
                let monomial = &monomial[..self.selection.width];
                match (self.document.parity, monomial.last()) {
                    _ if (index, place) < start => continue,
                    (Some(Parity::Zero), Some(1..)) => continue,
                    (Some(Parity::Minus), Some(last)) => coefficient.negative ^= last % 2 == 1,
                    _ => {}
                }
                visit((index, place), Stored { monomial, coefficient })?;
            }
        }
        Ok(())
    }

    /// A piece that `is_standalone` is a whole document. Any other is its stretch of the one document.
    pub(super) fn write_piece(
        &self,
        piece: &Piece,
        is_standalone: bool,
        out: &mut (dyn Write + Send),
    ) -> Result<(), Error> {
        let Seams { follows, is_followed } = piece.seams;
        let (document, mut place, mut before) = match is_standalone {
            true => (&self.document.of_piece(piece.seams), 0, 0),
            false => (&self.document, piece.place, piece.before),
        };
        let (mut sink, mut digits) =
            (sink_for(document, is_standalone || !follows, out)?, Digits::default());
        for degree in piece.degrees.iter().rev() {
            self.for_each_stored(piece, degree, |_, stored| {
                let (negative, mut is_spelled) = (stored.coefficient.negative, false);
                self.selection.each_of(degree, stored, |Stored { monomial: exponents, .. }| {
                    if !std::mem::replace(&mut is_spelled, true) {
                        digits.of(stored.coefficient, &document.denominator);
                    }
                    let (magnitude, is_first) = (&digits.text, before == 0);
                    sink.term(&Term { degree, exponents, negative, magnitude, place, is_first })?;
                    (place, before) = (place + 1, before + 1);
                    Ok(())
                })
            })?;
            if is_standalone || piece.end.is_none() {
                sink.end_degree(degree, std::mem::take(&mut place));
            }
        }
        sink.close(is_standalone || !is_followed)
    }
}

/// Writes some `rows` of a selection, in their own order. The format must be one that does not group its terms.
pub fn write_rows(
    selection: Selection<'_>,
    rows: &[Row],
    style: Style,
    mut out: impl Write + Send,
) -> Result<(), Error> {
    debug_assert!(matches!(style.format, Format::Json | Format::Text));
    let document = Document::new(selection, style);
    let mut sink = sink_for(&document, true, &mut out)?;
    for (place, Row { degree, exponents, integer }) in (0..).zip(rows) {
        let magnitude = &Rational::from((&*integer.as_abs(), &document.denominator)).to_string();
        let (degree, negative) = (*degree, *integer < 0);
        sink.term(&Term { degree, exponents, negative, magnitude, place, is_first: place == 0 })?;
    }
    sink.close(true)?;
    Ok(out.flush()?)
}

fn sink_for<'a>(
    document: &'a Document,
    is_start: bool,
    out: &'a mut (dyn Write + Send),
) -> Result<Box<dyn Sink + 'a>, Error> {
    match document.format.notation() {
        Some(notation) => Ok(Box::new(Text::new(document, notation, is_start, out))),
        #[cfg(feature = "parquet")]
        None => Ok(Box::new(super::parquet::Table::new(document, out)?)),
        #[cfg(not(feature = "parquet"))]
        None => Err(Error::NoParquet),
    }
}

/// Spells magnitudes, with no allocation for a short one.
#[derive(Default)]
struct Digits {
    text: String,
    value: Integer,
}

impl Digits {
    #[inline]
    fn of(&mut self, integer: IntegerRef<'_>, denominator: &Integer) -> &str {
        self.text.clear();
        if *denominator == 1 && integer.bits() <= 128 {
            _ = write!(
                self.text,
                "{}",
                u128::from(integer.word_at(64)) << 64 | u128::from(integer.word_at(0))
            );
        } else {
            IntegerRef { negative: false, ..integer }.assign_to(&mut self.value);
            self.text = match *denominator == 1 {
                true => self.value.to_string(),
                false => Rational::from((&self.value, denominator)).to_string(),
            };
        }
        &self.text
    }
}
