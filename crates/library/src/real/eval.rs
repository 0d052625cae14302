//! A saved formula at given sides.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::Result;
use circum_archive::Formula;
use circum_polygon::Request;
use circum_polygon::exact::Sides;
use circum_real::Surd;
use circum_real::reader::{self, MAX_LIST_BYTES};
use rayon::prelude::*;
use rug::ops::RemRounding;
use rug::{Integer, Rational};

use super::Input;
use super::read_back::{ReadBack, sides_read};
use super::timeout::within;
use crate::formulas::{open, request_of};
use crate::{Context, Usage};

/// A formula's polynomial at some sides.
#[allow(missing_docs)]
pub struct Evaluation {
    pub request: Request,
    pub sides: Vec<Rational>,
    /// Each degree that the formula has, lowest first, with its exact value or its residue.
    pub coefficients: Vec<(usize, Rational)>,
}

/// Evaluates the formula in `directory`. A modulus must be at least 2.
pub fn eval(
    directory: PathBuf,
    sides: Input,
    modulus: Option<Integer>,
    timeout: Option<Duration>,
    context: &Context,
) -> Result<ReadBack<Evaluation>> {
    let found = within(timeout, context, move |_, phase| {
        let list = reader::lengths(&sides.read(MAX_LIST_BYTES)?)?;
        let sides: Vec<_> = (1..)
            .zip(&list.lengths)
            .map(|(number, length)| rational(number, length))
            .collect::<Result<_, _>>()?;
        let (formula, report) = (open(&directory)?, |share| phase.report("evaluating", share));
        let coefficients = evaluate(&formula, &sides, modulus.as_ref(), report)?;
        let answer = Evaluation { request: request_of(&formula)?, sides, coefficients };
        Ok(ReadBack { answer, read: sides_read(&list) })
    })?;
    let request = found.answer.request;
    if !request.is_whole() {
        context.note(format_args!("note: this is only {request}, not the whole polynomial"));
    }
    Ok(found)
}

fn rational(number: usize, length: &Surd) -> Result<Rational, Usage> {
    let advice = "eval needs rational sides, but radii takes it";
    let refusal = || Usage(format!("side {number}, {length}, is irrational; {advice}"));
    length.rational().cloned().ok_or_else(refusal)
}

/// `report` hears the share of the terms that is done.
fn evaluate(
    formula: &Formula,
    lengths: &[Rational],
    modulus: Option<&Integer>,
    report: impl Fn(f64) + Sync,
) -> Result<Vec<(usize, Rational)>> {
    let reduced = |value: Rational| match modulus {
        Some(modulus) => residue(&value, modulus).ok_or_else(|| {
            Usage(format!(
                "the side {value} has no residue: its denominator shares a factor with the modulus"
            ))
        }),
        None => Ok(value),
    };
    lengths.iter().try_for_each(|length| reduced(length.clone()).map(drop))?;
    let (request, done) = (request_of(formula)?, AtomicU64::new(0));
    let miscounted =
        Usage(format!("{request} takes {} sides, not {}", request.polygon, lengths.len()));
    let sides = Sides::new(request, lengths, modulus).ok_or(miscounted)?;
    let at = |degree| {
        let parts = formula.map_parts(degree, |terms| {
            let (value, count) = (sides.evaluate(degree, &terms), terms.iter().count() as u64);
            let before = done.fetch_add(count, Ordering::Relaxed);
            report((before + count) as f64 / formula.manifest().terms as f64);
            value
        })?;
        Ok((degree, reduced(parts.into_iter().sum())?))
    };
    request.degrees.iter().into_par_iter().map(at).collect()
}

pub(super) fn residue(value: &Rational, modulus: &Integer) -> Option<Rational> {
    let inverse = Integer::from(value.denom().invert_ref(modulus)?);
    Some((inverse * value.numer()).rem_euc(modulus).into())
}
