//! Putting polynomials in place of the variables of a saved result. Each part is evaluated alone, by `horner`.

mod horner;
mod keys;
mod sum;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use circum_archive::Formula;
use circum_engine::{Term, Terms, grouped};
use circum_real::reader::Quotient;
use circum_real::{Monomial, Multivariate};
use rayon::prelude::*;
use rug::Integer;

use crate::Error;
use horner::{Horner, Limits};
use keys::{Digits, Whole};

/// Of the answer, and of any sum on the way to it.
const MAX_TERMS: usize = 1_000_000;

/// Of one of its integers, and of all of them together.
const MAX_BITS: u64 = 1 << 28;
const MAX_TOTAL_BITS: u64 = 1 << 33;

/// Each degree of the `formula`, lowest first, with what its stored terms come to at these `values`. With a
/// `modulus`, the values must be whole, and the answer is right only modulo it. `report` hears of each finished part.
pub fn substitute(
    formula: &Formula,
    values: &[Quotient],
    modulus: Option<&Integer>,
    report: impl Fn(&Terms) + Sync,
) -> Result<Vec<(usize, Quotient)>, Error> {
    let (work, held) = (Work { values, modulus, refusal: OnceLock::new() }, AtomicUsize::new(0));
    // The highest degree comes first, and has the highest powers. So an answer that is too large is soon known to be.
    let coefficients = formula.manifest().parts.par_chunk_by(|a, b| a.degree == b.degree);
    let sums = coefficients.map(|records| {
        let total = Mutex::new(Quotient::constant(0.into()));
        records.par_iter().try_for_each(|record| {
            let terms = formula.terms(record)?;
            let value = work.of_part(&terms)?;
            report(&terms);
            let mut total = total.lock().expect("no holder of the lock panics");
            *total = added(&total, &value);
            work.ensure_fits(held.load(Ordering::Relaxed) + total.above.terms().len(), 0)
        })?;
        let total = total.into_inner().expect("no holder of the lock panics");
        held.fetch_add(total.above.terms().len(), Ordering::Relaxed);
        Ok((records[0].degree, total))
    });
    let mut sums = sums.collect::<Result<Vec<_>, Error>>()?;
    sums.reverse();
    Ok(sums)
}

fn added(a: &Quotient, b: &Quotient) -> Quotient {
    let below = a.below.clone().lcm(&b.below);
    let scaled = |it: &Quotient| &it.above * &below.clone().div_exact(&it.below);
    Quotient {
        above: scaled(a).into_terms().into_iter().chain(scaled(b).into_terms()).collect(),
        below,
    }
}

/// What the threads share.
struct Work<'a> {
    values: &'a [Quotient],
    modulus: Option<&'a Integer>,
    /// Once one thread has passed a limit, all stop.
    refusal: OnceLock<String>,
}

impl Work<'_> {
    fn of_part(&self, terms: &Terms) -> Result<Quotient, Error> {
        let (terms, mut degrees) = (Vec::from_iter(terms.iter()), vec![0; self.values.len()]);
        for Term { monomial, .. } in &terms {
            degrees.iter_mut().zip(*monomial).for_each(|(most, &own)| *most = own.max(*most));
        }
        let (mut bits, mut highest) = (0, Monomial::default());
        for (Quotient { above, below }, &degree) in self.values.iter().zip(&degrees) {
            bits += u64::from(above.bits() + below.significant_bits()) * u64::from(degree);
            let powers = above
                .variables()
                .into_iter()
                .map(|it| (it, above.degree_in(it) * u32::from(degree)));
            highest = highest.times(&powers.collect());
            self.ensure_fits(terms_of_power(above, degree) as usize, 0)?;
        }
        let bits = self.modulus.map_or(bits, |modulus| modulus.significant_bits().into());
        let limits: Limits<'_> = &|terms| self.ensure_fits(terms, bits);
        limits(1)?;
        match Digits::up_to(&highest) {
            Some(digits) => {
                Horner::new(&digits, self.values, degrees, self.modulus, limits).value(&terms)
            }
            None => Horner::new(&Whole, self.values, degrees, self.modulus, limits).value(&terms),
        }
    }

    /// Of a sum with so many `terms`, whose integers have about so many `bits`.
    #[inline]
    fn ensure_fits(&self, terms: usize, bits: u64) -> Result<(), Error> {
        if terms > MAX_TERMS {
            let most = grouped(MAX_TERMS as u64);
            _ = self.refusal.set(format!(
                "these values would make over {most} terms; give numbers for more of the names"
            ));
        } else if bits > MAX_BITS || terms as u64 * bits > MAX_TOTAL_BITS {
            _ = self.refusal.set(
                "these values would make the integers too long; give smaller values, or a modulus"
                    .into(),
            );
        }
        self.refusal.get().map_or(Ok(()), |why| Err(Error::TooLarge(why.clone())))
    }
}

/// At least so many, unless terms cancel. Terms that each have a name of their own multiply like variables.
fn terms_of_power(value: &Multivariate, exponent: u16) -> f64 {
    let owner = |name| {
        let mut places =
            (0..value.terms().len()).filter(|&it| value.terms()[it].0.exponent(name) > 0);
        places.next().filter(|_| places.next().is_none())
    };
    let owners =
        std::collections::BTreeSet::from_iter(value.variables().into_iter().filter_map(owner));
    let independent = value.terms().len().min(owners.len() + 1);
    (1..independent).map(|k| (f64::from(exponent) + k as f64) / k as f64).product()
}
