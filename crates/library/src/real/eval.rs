//! A saved result at given values, which may be polynomials.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::Result;
use circum_archive::Formula;
use circum_engine::Terms;
use circum_polygon::exact::Sides;
use circum_polygon::{Form, Request};
use circum_query::substitute;
use circum_real::reader::{MAX_LIST_BYTES, Quotient, Values};
use circum_real::{Monomial, Multivariate};
use rayon::prelude::*;
use rug::ops::RemRounding;
use rug::{Integer, Rational};

use super::answer::{Answer, Factored};
use super::read_back::ReadBack;
use super::timeout::{Phase, within};
use super::{Input, sides};
use crate::formulas::{Converted, expansion_of, open, request_of};
use crate::{Context, Usage};

/// What to evaluate, and where.
#[allow(missing_docs)]
pub struct Evaluating {
    pub directory: PathBuf,
    /// A polygon's sides, or an expansion's values.
    pub values: Input,
    /// At least 2. The answer's coefficients are then residues.
    pub modulus: Option<Integer>,
    pub factor: bool,
    pub timeout: Option<Duration>,
}

/// A result at some values.
pub struct Evaluation {
    /// `None` for an expansion.
    pub request: Option<Request>,
    /// The values as they were read.
    pub values: Vec<Answer>,
    /// Each degree that the result has, lowest first, with its polynomial in the names of the values.
    pub coefficients: Vec<(usize, Answer)>,
    /// The whole polynomial. A polygon's main variable is its first name.
    pub whole: Answer,
    /// If the factors were asked for.
    pub factored: Option<Factored>,
}

/// Puts the values in, exactly.
pub fn eval(wanted: Evaluating, context: &Context) -> Result<ReadBack<Evaluation>> {
    let Evaluating { directory, values, modulus, factor, timeout } = wanted;
    if factor && modulus.is_some() {
        return Err(
            Usage("--factor factors over the rationals, so leave out --modulus".into()).into()
        );
    }
    let own = context.clone();
    let found = within(timeout, context, move |_, phase| {
        let (text, formula) = (values.read(MAX_LIST_BYTES)?, open(&directory)?);
        let work = Work { modulus: modulus.as_ref(), phase, done: AtomicU64::new(0) };
        let mut found = match expansion_of(&formula) {
            Some(_) => work.of_expansion(&formula, &text)?,
            None => work.of_polygon(&formula, &text, &own)?,
        };
        if factor {
            phase.report("factoring", 0.0);
            found.answer.factored = Some(found.answer.whole.factored()?);
        }
        Ok(found)
    })?;
    if let Some(request) = found.answer.request.filter(|request| !request.is_whole()) {
        context.note(format_args!("note: this is only {request}, not the whole polynomial"));
    }
    Ok(found)
}

/// Each degree, lowest first, with its value.
type Sums = Vec<(usize, Quotient)>;

struct Work<'a> {
    modulus: Option<&'a Integer>,
    phase: &'a Phase,
    /// How many terms have been evaluated.
    done: AtomicU64,
}

impl Work<'_> {
    fn of_expansion(&self, formula: &Formula, text: &str) -> Result<ReadBack<Evaluation>> {
        let expansion = expansion_of(formula).expect("the caller has seen that it is one");
        let given = Values::of_variables(text, expansion.variables())?;
        // Dividing by the denominator uses up the factors that it shares with the modulus, so the sum needs those too.
        let wider =
            self.modulus.map(|modulus| with_shared_factors(modulus, expansion.denominator()));
        let values = Work { modulus: wider.as_ref(), done: 0.into(), ..*self }
            .all_reduced(&given, "value")?;
        let mut sums =
            substitute(formula, &values, wider.as_ref(), |terms| self.report(formula, terms))?;
        sums.iter_mut().for_each(|(_, sum)| sum.below *= expansion.denominator());
        let answer = Evaluation::new(None, given, self.in_lowest_terms(sums)?);
        let left = Vec::from_iter(
            answer
                .whole
                .polynomial
                .above
                .variables()
                .into_iter()
                .map(|it| &*answer.whole.names[it]),
        );
        let read = if left.is_empty() {
            String::new()
        } else {
            format!("This is a polynomial in {}.", left.join(", "))
        };
        Ok(ReadBack { answer, read })
    }

    fn of_polygon(
        &self,
        formula: &Formula,
        text: &str,
        context: &Context,
    ) -> Result<ReadBack<Evaluation>> {
        let request = request_of(formula)?;
        let ReadBack { answer: given, read } = sides::read(text, request)?;
        let reduced = self.all_reduced(&given, "side")?;
        let sums = match given.values.iter().map(Quotient::as_constant).collect::<Option<Vec<_>>>()
        {
            Some(lengths) => self.at_lengths(formula, request, &lengths)?,
            None => {
                let converted = Converted::to(Form::Symmetric, formula, request.degrees, context)?;
                let (formula, values) =
                    (converted.or(formula), sides::symmetric_variables(&reduced)?);
                substitute(formula, &values, self.modulus, |terms| self.report(formula, terms))?
            }
        };
        Ok(ReadBack {
            answer: Evaluation::new(Some(request), given, self.in_lowest_terms(sums)?),
            read,
        })
    }

    /// Numbers have a quicker way, which also takes the sides form as it is.
    fn at_lengths(
        &self,
        formula: &Formula,
        request: Request,
        lengths: &[Rational],
    ) -> Result<Sums> {
        let sides =
            Sides::new(request, lengths, self.modulus).expect("the sides have been counted");
        let at = |degree| {
            let parts = formula.map_parts(degree, |terms| {
                self.report(formula, &terms);
                sides.evaluate(degree, &terms)
            })?;
            Ok((degree, Quotient::constant(parts.into_iter().sum())))
        };
        request.degrees.iter().into_par_iter().map(at).collect()
    }

    fn in_lowest_terms(&self, sums: Sums) -> Result<Sums, Usage> {
        let reduced = |(degree, sum)| Some((degree, self.reduced(sum)?));
        sums.into_iter().map(reduced).collect::<Option<_>>().ok_or_else(|| no_residue("the answer"))
    }

    fn report(&self, formula: &Formula, terms: &Terms) {
        let count = terms.lists().1.len() as u64;
        let before = self.done.fetch_add(count, Ordering::Relaxed);
        self.phase
            .report("evaluating", (before + count) as f64 / formula.manifest().terms.max(1) as f64);
    }

    /// `noun` is what one value is called.
    fn all_reduced(
        &self,
        Values { names, values }: &Values,
        noun: &str,
    ) -> Result<Vec<Quotient>, Usage> {
        let reduced = |value: &Quotient| {
            let shown = || Answer { names: names.clone(), polynomial: value.clone() };
            self.reduced(value.clone())
                .ok_or_else(|| no_residue(format_args!("the {noun} {}", shown())))
        };
        values.iter().map(reduced).collect()
    }

    /// In lowest terms, or as residues. `None` if it has none.
    fn reduced(&self, Quotient { above, below }: Quotient) -> Option<Quotient> {
        let common = above.content().gcd(&below);
        let (terms, below) = (above.into_terms().into_iter(), below / &common);
        let terms = terms.map(|(monomial, integer)| (monomial, integer / &common));
        let Some(modulus) = self.modulus else {
            return Some(Quotient { above: terms.collect(), below });
        };
        let inverse = below.invert(modulus).ok()?;
        let residues =
            terms.map(|(monomial, integer)| (monomial, (integer * &inverse).rem_euc(modulus)));
        Some(Quotient { above: residues.collect(), below: 1.into() })
    }
}

/// The modulus times the part of the `denominator` that is made of the modulus's primes.
fn with_shared_factors(modulus: &Integer, denominator: &Integer) -> Integer {
    let high_power = modulus.clone().pow_mod(&denominator.significant_bits().into(), denominator);
    high_power.unwrap_or_default().gcd(denominator) * modulus
}

fn no_residue(what: impl std::fmt::Display) -> Usage {
    Usage(format!("{what} has no residue: its denominator shares a factor with the modulus"))
}

impl Evaluation {
    fn new(request: Option<Request>, Values { names, values }: Values, coefficients: Sums) -> Self {
        let main = request.map(|it| it.quantity.names().variable.to_owned());
        let below = coefficients.iter().fold(Integer::from(1), |lcm, (_, it)| lcm.lcm(&it.below));
        let shift = usize::from(main.is_some());
        let terms = coefficients.iter().flat_map(|(degree, own)| {
            let scale = below.clone() / &own.below;
            own.above.terms().iter().map(move |(monomial, integer)| {
                let powers = monomial.powers().map(|(it, power)| (it + shift, power));
                (Monomial::from_iter(powers.chain([(0, *degree as u32)])), scale.clone() * integer)
            })
        });
        let above = Multivariate::from_iter(terms);
        let whole = Answer {
            names: main.into_iter().chain(names.clone()).collect(),
            polynomial: Quotient { above, below },
        };
        let named = |polynomial| Answer { names: names.clone(), polynomial };
        let coefficients =
            coefficients.into_iter().map(|(degree, it)| (degree, named(it))).collect();
        Self {
            request,
            values: values.into_iter().map(named).collect(),
            coefficients,
            whole,
            factored: None,
        }
    }
}
