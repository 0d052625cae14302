//! The value of one entry: a rational number, or one times a square root.

use crate::Surd;
use rug::Rational;
use rug::ops::Pow;

use crate::reader::syntax;
use crate::reader::text::NOT_UNICODE;
use crate::reader::tokens::{self, Token};
use crate::reader::tree::{Node, Tree};

/// The octagon's coefficients have up to 140 times the digits of its sides.
const MAX_DIGITS: usize = 200;

/// Enough for a fraction of two such numbers, each with its exponent.
const MAX_BITS: u32 = 14 * MAX_DIGITS as u32;
const MAX_BYTES: usize = 5 * MAX_DIGITS;

const EXPECTED: &str = "write an integer, a decimal or a fraction, such as 7, 2.5, 1e3 or 5/2, or a \
    square root, such as sqrt(2)";

pub fn parse(text: &str) -> Result<Surd, String> {
    let too_long =
        || format!("a number may have at most {MAX_DIGITS} digits, and an exponent as large");
    if text.len() > MAX_BYTES {
        return Err(too_long());
    }
    let text = without_thousands_marks(text);
    let words = tokens::split(&text, MAX_DIGITS).map_err(|mistake| match mistake.message {
        message if message == NOT_UNICODE || message == too_long() => message,
        _ => EXPECTED.into(),
    })?;
    // `[1]` and `(1)` number the items of a list.
    if let [open, _, _, _] = &words[..]
        && matches!(open.token, Token::Open(_))
    {
        return Err(EXPECTED.into());
    }
    value(&syntax::parse(&words).map_err(|_| EXPECTED)?)
}

/// `1'200` and `1_200` have one meaning.
fn without_thousands_marks(text: &str) -> String {
    let whole = text.split('.').next().unwrap_or_default();
    let mut groups = whole.split(['\'', '_']);
    let is_digits =
        |group: &str| !group.is_empty() && group.bytes().all(|byte| byte.is_ascii_digit());
    match groups.next().is_some_and(is_digits)
        && groups.all(|group| group.len() == 3 && is_digits(group))
    {
        true => whole.replace(['\'', '_'], "") + &text[whole.len()..],
        false => text.into(),
    }
}

fn value(tree: &Tree) -> Result<Surd, String> {
    let value = match &tree.node {
        Node::Number(number) => number.clone().into(),
        Node::Negated(inner) => value(inner)?.times(&Rational::from(-1).into()),
        Node::Reciprocal(inner) => value(inner)?.inverse().ok_or("the denominator is 0")?,
        Node::SquareRoot(inner) => square_root(&value(inner)?)?,
        Node::Power { base, exponent } => power(&value(base)?, &value(exponent)?)?,
        Node::Product(factors) => {
            // 3×4×5 and 3/4/5 are lists, and 3·5 may have a raised decimal point.
            let count = |is: fn(&Node) -> bool| factors.iter().filter(|it| is(&it.node)).count();
            if count(|node| matches!(node, Node::Number(_) | Node::Negated(_))) > 1
                || count(|node| matches!(node, Node::Reciprocal(_))) > 1
            {
                return Err(
                    "this could be one number or several; work it out, or put commas between"
                        .into(),
                );
            }
            factors.iter().try_fold(Surd::from(Rational::from(1)), |product, factor| {
                within_limit(product.times(&value(factor)?))
            })?
        }
        Node::Sum(terms)
            if terms.iter().any(|term| value(term).is_ok_and(|it| it.rational().is_none())) =>
        {
            return Err(NOT_A_SURD.into());
        }
        _ => return Err(EXPECTED.into()),
    };
    within_limit(value)
}

const NOT_A_SURD: &str = "a side's square must be rational; give this one as a decimal";

fn within_limit(value: Surd) -> Result<Surd, String> {
    match value.bits() <= MAX_BITS {
        true => Ok(value),
        false => Err(format!("a number may have at most {MAX_DIGITS} digits")),
    }
}

fn square_root(value: &Surd) -> Result<Surd, String> {
    let square = value.rational().ok_or(NOT_A_SURD)?;
    Ok(Surd::sqrt(square).ok_or("a negative number has no real square root")?)
}

fn power(base: &Surd, exponent: &Surd) -> Result<Surd, String> {
    let twice = exponent.rational().map(|exponent| exponent.clone() * 2u8);
    let twice = twice.filter(Rational::is_integer).ok_or(NOT_A_SURD)?;
    let is_small = |twice: &i32| {
        u64::from(twice.unsigned_abs()) * u64::from(base.bits()) <= 4 * u64::from(MAX_BITS)
    };
    let twice = twice.numer().to_i32().filter(is_small).ok_or("the exponent is too large")?;
    let base = if twice < 0 { base.inverse().ok_or("the denominator is 0")? } else { base.clone() };
    let (root, times) = match twice % 2 {
        0 => (base, twice.unsigned_abs() / 2),
        _ => (square_root(&base)?, twice.unsigned_abs()),
    };
    let even_part = Surd::from(root.square().pow(times / 2));
    Ok(if times % 2 == 1 { even_part.times(&root) } else { even_part })
}
