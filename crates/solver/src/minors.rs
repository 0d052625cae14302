//! Minors of a small matrix of polynomials.
//!
//! Each is expanded along its last row, and every smaller minor is kept. That divides by nothing, and
//! only ever multiplies by an entry, which beats elimination where there are several variables.

use circum_real::Multivariate;
use foldhash::HashMap;

use crate::{Deadline, Error, Result};

const MAX_TERMS: usize = 100_000;

/// A set of rows or of columns, as bits.
pub type Set = u32;

pub struct Minors<'a> {
    rows: Vec<Vec<Multivariate>>,
    known: HashMap<(Set, Set), Multivariate>,
    deadline: &'a Deadline,
}

impl<'a> Minors<'a> {
    pub fn new(rows: Vec<Vec<Multivariate>>, deadline: &'a Deadline) -> Self {
        Self { rows, known: HashMap::from_iter([((0, 0), Multivariate::constant(1))]), deadline }
    }

    /// The set of all the rows.
    pub fn all(&self) -> Set {
        (1 << self.rows.len()) - 1
    }

    /// That with the same rows as columns.
    pub fn principal(&mut self, set: Set) -> Result<&Multivariate> {
        self.compute(set, set).map(|()| &self.known[&(set, set)])
    }

    fn compute(&mut self, rows: Set, columns: Set) -> Result<()> {
        if self.known.contains_key(&(rows, columns)) {
            return Ok(());
        }
        let (last, mut terms) = (rows.ilog2(), Vec::new());
        for (place, column) in members(columns).rev().enumerate() {
            let entry = &self.rows[last as usize][column];
            if !entry.is_zero() {
                let rest = (rows ^ 1 << last, columns ^ 1 << column);
                terms.push((if place % 2 == 0 { entry.clone() } else { -entry }, rest));
                self.compute(rest.0, rest.1)?;
            }
        }
        let mut minor = Multivariate::default();
        for (entry, rest) in &terms {
            self.deadline.check()?;
            minor = &minor + &(entry * &self.known[rest]);
        }
        if minor.terms().len() > MAX_TERMS {
            return Err(Error::TooLarge(format!(
                "a minor of a Hermite form has over {MAX_TERMS} terms"
            )));
        }
        self.known.insert((rows, columns), minor);
        Ok(())
    }
}

pub fn members(set: Set) -> impl DoubleEndedIterator<Item = usize> {
    (0..Set::BITS as usize).filter(move |place| set >> place & 1 == 1)
}
