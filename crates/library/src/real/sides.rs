//! The sides that `eval` is given: a list of lengths, or else polynomials.

use anyhow::Result;
use circum_engine::counted;
use circum_polygon::Request;
use circum_real::Surd;
use circum_real::reader::{self, List, Quotient, Values};

use super::answer::Answer;
use super::read_back::{ReadBack, abridged, sides_read};
use crate::Usage;

/// One for each side. A text that is a list of so many lengths stays that, so the m of `3 4 5 m` is a triangle's unit.
pub fn read(text: &str, request: Request) -> Result<ReadBack<Values>> {
    let (wanted, list) = (request.polygon.sides(), reader::lengths(text));
    let is_lengths = |List { lengths, skipped, .. }: &List| {
        lengths.len() == wanted || !lengths.is_empty() && !skipped.is_empty()
    };
    let with_names =
        if list.as_ref().is_ok_and(is_lengths) { None } else { Values::of_sides(text)? };
    let sides = match with_names {
        Some(sides) => of_polynomials(sides, request)?,
        None => of_lengths(&list?)?,
    };
    match sides.answer.values.len() {
        count if count == wanted => Ok(sides),
        count => Err(Usage(format!("{request} takes {wanted} sides, not {count}")).into()),
    }
}

fn of_lengths(list: &List) -> Result<ReadBack<Values>, Usage> {
    let rational = |(number, length): (usize, &Surd)| {
        let advice = "eval needs rational sides, but radii takes it";
        let refusal = || Usage(format!("side {number}, {length}, is irrational; {advice}"));
        length.rational().cloned().map(Quotient::constant).ok_or_else(refusal)
    };
    let values = (1..).zip(&list.lengths).map(rational).collect::<Result<_, _>>()?;
    Ok(ReadBack { answer: Values { names: vec![], values }, read: sides_read(list) })
}

fn of_polynomials(sides: Values, request: Request) -> Result<ReadBack<Values>, Usage> {
    let main = request.quantity.names().variable;
    if sides.names.iter().any(|name| name == main) {
        return Err(Usage(format!(
            "{main} is the variable of {request}, so give the side another name"
        )));
    }
    let written =
        |it: &Quotient| Answer { names: sides.names.clone(), polynomial: it.clone() }.to_string();
    let listed = abridged(Vec::from_iter(sides.values.iter().map(written)).join(", "));
    let hint = reader::name_hint(&sides.names, &sides.names);
    let read = format!("Read {}: {listed}{hint}", counted(sides.values.len() as u64, "side"));
    Ok(ReadBack { answer: sides, read })
}

/// s₁, s₂, … of these sides, and for an even number of sides r in place of the last.
pub fn symmetric_variables(sides: &[Quotient]) -> Result<Vec<Quotient>, Usage> {
    let (one, refusal) =
        (Quotient::constant(1.into()), |why| Usage(format!("these sides are too large: {why}")));
    let mut symmetric = vec![one.clone()];
    for side in sides {
        let square = side.times(side).map_err(refusal)?;
        symmetric.push(Quotient::constant(0.into()));
        for k in (1..symmetric.len()).rev() {
            let more = symmetric[k - 1].times(&square).map_err(refusal)?;
            symmetric[k] = Quotient::sum(&[more, symmetric[k].clone()]).map_err(refusal)?;
        }
    }
    if sides.len().is_multiple_of(2) {
        symmetric[sides.len()] =
            sides.iter().try_fold(one, |all, side| all.times(side)).map_err(refusal)?;
    }
    Ok(symmetric.split_off(1))
}
