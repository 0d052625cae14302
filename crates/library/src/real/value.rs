//! A saved expansion at a point.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result};
use circum_engine::Terms;
use circum_real::reader::MAX_LIST_BYTES;
use circum_syntax::{number, text};
use rug::{Integer, Rational};

use super::eval::residue;
use super::timeout::within;
use crate::expansions::Shape;
use crate::{Context, Input, Usage, formulas};

const MAX_DIGITS: usize = 100_000;

/// No power of a value has more bits.
const MAX_BITS: u64 = 1 << 28;

/// The value of the expansion in `directory`, or its residue. The `point` is `NAME=VALUE` for each variable, or
/// just the values in the variables' order.
pub fn value(
    directory: PathBuf,
    point: Input,
    modulus: Option<Integer>,
    timeout: Option<Duration>,
    context: &Context,
) -> Result<Rational> {
    within(timeout, context, move |_, _| {
        let formula = formulas::open(&directory)?;
        let expansion = formulas::expansion_of(&formula).context("it is no expansion")?;
        let reduced = |value: Rational| match &modulus {
            Some(modulus) => residue(&value, modulus).ok_or_else(|| {
                Usage(format!("the denominator {} shares a factor with the modulus", value.denom()))
            }),
            None => Ok(value),
        };
        let (names, typed) = (expansion.variables(), point.read(MAX_LIST_BYTES)?);
        let given = read(&typed, names)?;
        if given.contains(&None) {
            // A variable that no term has needs no value.
            let degrees = Shape::of(&formula, expansion)?.degrees;
            if let Some(place) = (0..names.len()).find(|&it| given[it].is_none() && degrees[it] > 0)
            {
                return Err(lacking(names, place).into());
            }
        }
        let point: Vec<_> = given
            .into_iter()
            .map(|it| reduced(it.unwrap_or_default()))
            .collect::<Result<_, _>>()?;
        let parts: Result<Vec<_>, _> = formula
            .map_parts(0, |terms| of_part(&terms, &point, modulus.as_ref()))?
            .into_iter()
            .collect();
        Ok(reduced(parts?.into_iter().sum::<Rational>() / expansion.denominator())?)
    })
}

fn read(typed: &str, names: &[String]) -> Result<Vec<Option<Rational>>, Usage> {
    let (plain, mut depth, mut values) = (text::plain(typed), 0, vec![None; names.len()]);
    let mut is_gap = |c: char| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth <= 0 && (c.is_whitespace() || ",;".contains(c))
    };
    let joined = Vec::from_iter(plain.split('=').map(str::trim)).join("=");
    let items = Vec::from_iter(joined.split(&mut is_gap).filter(|item| !item.is_empty()));
    let listed = || if names.is_empty() { "it has none".into() } else { names.join(", ") };
    if items.iter().any(|item| item.contains('=') != items[0].contains('=')) {
        return Err(Usage("give every value its name, as in a=2, or give none a name".into()));
    }
    for (number, item) in items.iter().enumerate() {
        let (place, written) = match item.split_once('=') {
            Some((name, value)) => {
                (names.iter().position(|it| *it == name.replace(' ', "")), value)
            }
            None => ((number < names.len()).then_some(number), *item),
        };
        let place = place.ok_or_else(|| {
            Usage(format!("{} is for none of the variables: {}", text::quoted(item), listed()))
        })?;
        let value = rational(written).ok_or_else(|| {
            Usage(format!("{} is not an integer, a decimal or a fraction", text::quoted(written)))
        })?;
        if values[place].replace(value).is_some() {
            return Err(Usage(format!("{} has two values", names[place])));
        }
    }
    match values.iter().position(Option::is_none) {
        Some(place) if items.first().is_some_and(|it| !it.contains('=')) => {
            Err(lacking(names, place))
        }
        _ => Ok(values),
    }
}

fn lacking(names: &[String], place: usize) -> Usage {
    Usage(format!("{} has no value; give one for each of {}", names[place], names.join(", ")))
}

fn rational(written: &str) -> Option<Rational> {
    let whole = |text: &str| {
        number::first(text, MAX_DIGITS).ok().filter(|(len, _)| *len == text.len()).map(|it| it.1)
    };
    let unsigned = written.strip_prefix(['-', '+']).unwrap_or(written);
    let (above, below) = unsigned.split_once('/').unwrap_or((unsigned, "1"));
    let value = whole(above)? / whole(below).filter(|below| *below != 0)?;
    Some(if written.starts_with('-') { -value } else { value })
}

/// With p/q for a variable of degree d, it adds up integers by taking pᵉ·q^(d − e) for each power. Terms that follow
/// each other share the product of their last powers.
fn of_part(
    terms: &Terms,
    point: &[Rational],
    modulus: Option<&Integer>,
) -> Result<Rational, Usage> {
    let power = |base: &Integer, exponent: u16| match modulus {
        Some(modulus) => base.clone().pow_mod(&exponent.into(), modulus).unwrap_or_default(),
        None => rug::ops::Pow::pow(base.clone(), u32::from(exponent)),
    };
    let degrees = Vec::from_iter(
        (0..point.len()).map(|v| terms.iter().map(|term| term.monomial[v]).max().unwrap_or(0)),
    );
    let bits = |(value, &degree): (&Rational, &u16)| {
        u64::from(value.numer().significant_bits() + value.denom().significant_bits())
            * u64::from(degree)
    };
    if modulus.is_none() && point.iter().zip(&degrees).map(bits).sum::<u64>() > MAX_BITS {
        return Err(Usage(format!(
            "the value would have over {MAX_BITS} bits; give smaller values, or --modulus"
        )));
    }
    let mut powers =
        Vec::from_iter(degrees.iter().map(|&degree| vec![None; usize::from(degree) + 1]));
    let (mut previous, mut products, mut total) =
        (None, vec![Integer::from(1); point.len() + 1], Integer::new());
    for term in terms.iter() {
        circum_algebra::interrupt::check();
        let differs =
            |&v: &usize| previous.is_none_or(|previous: &[u16]| previous[v] != term.monomial[v]);
        for v in (0..(0..point.len()).rfind(differs).map_or(0, |last| last + 1)).rev() {
            let (exponent, (own, later)) = (term.monomial[v], products.split_at_mut(v + 1));
            let make = || {
                power(point[v].numer(), exponent) * power(point[v].denom(), degrees[v] - exponent)
            };
            rug::Assign::assign(
                &mut own[v],
                &later[0] * &*powers[v][usize::from(exponent)].get_or_insert_with(make),
            );
        }
        total += term.coefficient.to_integer() * &products[0];
        previous = Some(term.monomial);
    }
    Ok(Rational::from((
        total,
        point
            .iter()
            .zip(degrees)
            .map(|(value, degree)| power(value.denom(), degree))
            .product::<Integer>(),
    )))
}
