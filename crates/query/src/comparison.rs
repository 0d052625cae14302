//! Where the terms of two results differ.
//!
//! Both results are sorted, so they are merged like two sorted files, with one part of each in memory. Their
//! exponents are first put in common columns, since a variable of one result may not occur in the other.

use std::cmp::{Ordering, Reverse};

use circum_algebra::{IntegerRef, Integers};
use circum_engine::{Monomials, Term, Terms, grouped};
use rug::Rational;

use crate::columns::exponent;
use crate::{Columns, Error, Selection};

/// So many terms can be put in another order, which takes memory.
const MAX_HELD_TERMS: u64 = 5_000_000;

/// What two results have in common, and what they have not.
#[derive(Debug, Default)]
pub struct Comparison {
    /// The names that go with a difference's exponents.
    pub variables: Vec<String>,
    /// How many terms are the same in both.
    pub same: u64,
    /// How many monomials have different coefficients, or are in only one result.
    pub different: u64,
    /// The first of those.
    pub first: Vec<Difference>,
}

/// A monomial, and its coefficient in each result. One of the two may be 0.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Difference {
    pub exponents: Vec<usize>,
    pub coefficients: [Rational; 2],
}

/// Terms of one degree, which follow those of the run before.
type Run = (usize, Terms);
type Runs<'a> = Box<dyn Iterator<Item = Result<Run, Error>> + Send + 'a>;

/// Lists up to `shown` differences. If both are polygons' formulas, they must have the same variables.
pub fn compare(both: [Selection<'_>; 2], shown: usize) -> Result<Comparison, Error> {
    let columns = both.map(|it| Columns::of(it.formula));
    let is_mixed = columns[0].main != columns[1].main;
    let main = columns[0].main.clone().filter(|_| !is_mixed);
    // A polygon's formula takes the order of the expansion that it is compared with.
    let is_reordered = |side: usize| is_mixed && columns[side].main.is_some();
    let (lead, other) = if is_reordered(0) { (1, 0) } else { (0, 1) };
    let others = if is_mixed { &columns[other].names() } else { &columns[other].variables };
    let variables = merged(&columns[lead].variables, others);

    let cursor = |side: usize| {
        let (selection, own) = (both[side], columns[side].names());
        let sources =
            Vec::from_iter(variables.iter().map(|it| own.iter().position(|own| own == it)));
        Cursor::new(if is_reordered(side) {
            Box::new(std::iter::once(reordered(selection.written_out(), &sources)))
        } else {
            in_stored_order(selection, sources)?
        })
    };
    let (mut left, mut right) = (cursor(0)?, cursor(1)?);
    let value = |side: usize, integer: IntegerRef<'_>| {
        Rational::from((integer.to_integer(), &columns[side].denominator))
    };
    let has_one_scale = columns[0].denominator == columns[1].denominator;
    let is_same = |a: IntegerRef<'_>, b: IntegerRef<'_>| {
        if has_one_scale { a == b } else { value(0, a) == value(1, b) }
    };

    let mut found = Comparison::default();
    loop {
        let (a, b) = (left.term(), right.term());
        let (order, (degree, term)) = match (a, b) {
            (None, None) => break,
            (Some(a), None) => (Ordering::Less, a),
            (None, Some(b)) => (Ordering::Greater, b),
            (Some(a), Some(b)) => match stored_order(a, b) {
                Ordering::Greater => (Ordering::Greater, b),
                order => (order, a),
            },
        };
        let [a, b] = [a.filter(|_| order.is_le()), b.filter(|_| order.is_ge())]
            .map(|it| it.map(|(_, term)| term.coefficient));
        if a.zip(b).is_some_and(|(a, b)| is_same(a, b)) {
            found.same += 1;
        } else {
            found.different += 1;
            if found.first.len() < shown {
                let own = term.monomial[..variables.len()].iter().map(|&it| usize::from(it));
                found.first.push(Difference {
                    exponents: main.iter().map(|_| degree).chain(own).collect(),
                    coefficients: [(0, a), (1, b)]
                        .map(|(side, it)| it.map(|it| value(side, it)).unwrap_or_default()),
                });
            }
        }
        left.step(order.is_le());
        right.step(order.is_ge());
        if left.needs_run() || right.needs_run() {
            let (a, b) = rayon::join(|| left.fill(), || right.fill());
            a.and(b)?;
        }
    }
    Ok(Comparison { variables: main.into_iter().chain(variables).collect(), ..found })
}

fn stored_order(a: (usize, Term<'_>), b: (usize, Term<'_>)) -> Ordering {
    Reverse(a.0).cmp(&Reverse(b.0)).then_with(|| Terms::order(a.1.monomial, b.1.monomial))
}

/// All the names. Those of `lead` keep their order, and so do the `others` unless that contradicts it.
fn merged(lead: &[String], others: &[String]) -> Vec<String> {
    let (mut all, mut place) = (lead.to_vec(), 0);
    for name in others {
        match all.iter().position(|it| it == name) {
            Some(known) => place = known,
            None => all.insert(place, name.clone()),
        }
        place += 1;
    }
    all
}

/// The exponents of a term in the common columns. `sources` has the place of each among the result's own names.
fn in_common(sources: &[Option<usize>], degree: usize, monomial: &[u16], all: &mut Vec<u16>) {
    let own = |variable| exponent(variable, degree, monomial) as u16;
    all.extend(sources.iter().map(|source| source.map_or(0, own)));
    all.extend(sources.is_empty().then_some(0));
}

fn in_stored_order(
    selection: Selection<'_>,
    sources: Vec<Option<usize>>,
) -> Result<Runs<'_>, Error> {
    let run = move |(index, _)| {
        let (degree, terms) = (selection.record(index).degree, selection.part(index)?);
        let (monomials, integers, mut all) = (terms.lists().0, terms.lists().1, Vec::new());
        monomials.iter().for_each(|monomial| in_common(&sources, degree, monomial, &mut all));
        Ok((degree, Terms::new(Monomials::new(sources.len().max(1), all), integers.clone())))
    };
    Ok(Box::new(selection.counts()?.into_iter().map(run)))
}

/// All of a polygon's formula as one run, in which its main variable is like any other.
fn reordered(selection: Selection<'_>, sources: &[Option<usize>]) -> Result<Run, Error> {
    let (counts, mut terms) = (selection.counts()?, Vec::new());
    let count: u64 = counts.iter().map(|(_, count)| count).sum();
    if count > MAX_HELD_TERMS {
        let (title, [count, most]) =
            (selection.formula.label().title(), [count, MAX_HELD_TERMS].map(grouped));
        return Err(Error::TooLarge(format!(
            "a polygon's formula is compared with an expansion up to {most} terms, and {title} has {count}"
        )));
    }
    for record in counts.into_iter().map(|(index, _)| selection.record(index)) {
        selection.each_in(record.degree, &selection.formula.terms(record)?, |term| {
            let mut monomial = Vec::new();
            in_common(sources, record.degree, term.monomial, &mut monomial);
            terms.push((monomial, term.coefficient.to_integer()));
        });
    }
    terms.sort_unstable_by(|a, b| Terms::order(&a.0, &b.0));
    let (monomials, integers): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
    let monomials = Monomials::new(sources.len(), monomials.concat());
    Ok((0, Terms::new(monomials, Integers::from(&integers[..]))))
}

/// A place among the terms of some runs.
struct Cursor<'a> {
    runs: Runs<'a>,
    /// `None` after the last.
    run: Option<Run>,
    place: usize,
}

impl<'a> Cursor<'a> {
    fn new(mut runs: Runs<'a>) -> Result<Self, Error> {
        let mut cursor = Self { run: runs.next().transpose()?, runs, place: 0 };
        cursor.fill().map(|()| cursor)
    }

    /// With its degree.
    fn term(&self) -> Option<(usize, Term<'_>)> {
        self.run.as_ref().map(|(degree, terms)| (*degree, terms.at(self.place)))
    }

    fn step(&mut self, has_been_used: bool) {
        self.place += usize::from(has_been_used);
    }

    fn needs_run(&self) -> bool {
        self.run.as_ref().is_some_and(|(_, terms)| self.place == terms.lists().1.len())
    }

    fn fill(&mut self) -> Result<(), Error> {
        while self.needs_run() {
            (self.run, self.place) = (self.runs.next().transpose()?, 0);
        }
        Ok(())
    }
}
