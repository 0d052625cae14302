//! Exact numbers as people type them: `7`, `-3`, `2.5`, `5/2`, `1e3`.

use rug::ops::Pow;
use rug::{Integer, Rational};

/// The octagon's coefficients have up to 140 times the digits of its sides.
const MAX_DIGITS: usize = 200;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("write an integer, a decimal or a fraction, such as 7, 2.5, 1e3 or 5/2")]
    Syntax,
    #[error("the denominator is 0")]
    ZeroDenominator,
    #[error("a number may have at most {0} digits, and an exponent of at most {0}")]
    TooLong(usize),
}

pub fn parse(text: &str) -> Result<Rational, NumberError> {
    let Some((numerator, denominator)) = text.split_once('/') else {
        return decimal(text, MAX_DIGITS);
    };
    match (decimal(numerator, MAX_DIGITS)?, decimal(denominator, MAX_DIGITS)?) {
        (_, denominator) if denominator == 0 => Err(NumberError::ZeroDenominator),
        (numerator, denominator) => Ok(numerator / denominator),
    }
}

pub fn decimal(text: &str, max_digits: usize) -> Result<Rational, NumberError> {
    let (mantissa, exponent) = text.trim().split_once(['e', 'E']).unwrap_or((text.trim(), "0"));
    let (negative, mantissa) = split_sign(mantissa);
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let magnitude = digits(&format!("{whole}{fraction}"), max_digits)?;
    let (shrinks, exponent) = split_sign(exponent);
    let exponent =
        digits(exponent, max_digits)?.to_i32().filter(|&exponent| exponent as usize <= max_digits);
    let exponent = exponent.ok_or(NumberError::TooLong(max_digits))? * if shrinks { -1 } else { 1 };
    let value = Rational::from(10).pow(exponent - fraction.len() as i32) * magnitude;
    Ok(if negative { -value } else { value })
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn digits(text: &str, most: usize) -> Result<Integer, NumberError> {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(NumberError::Syntax);
    }
    if text.len() > most {
        return Err(NumberError::TooLong(most));
    }
    text.parse().map_err(|_| NumberError::Syntax)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn reads_each_notation_exactly() {
        let cases =
            [("7", (7, 1)), ("-3", (-3, 1)), ("−3", (-3, 1)), ("+.5", (1, 2)), ("2.", (2, 1))];
        let more = [("0.1", (1, 10)), ("5/2", (5, 2)), ("1e3", (1000, 1)), ("2.5E-1/3", (1, 12))];
        for (text, fraction) in cases.into_iter().chain(more) {
            assert_eq!(parse(text), Ok(Rational::from(fraction)), "{text}");
        }
    }

    #[test]
    fn names_the_cause_of_a_refusal() {
        for text in [
            "", ".", "-", "x", "1_0", "2,5", "1 2", "1e", "e5", "1/2/3", "--1", "0x10", "1.2.3",
            "٣",
        ] {
            assert_eq!(parse(text), Err(NumberError::Syntax), "{text}");
        }
        assert_eq!(parse("1/0.0"), Err(NumberError::ZeroDenominator));
        assert_eq!(parse("1e99999999999"), Err(NumberError::TooLong(200)));
        assert_eq!(parse(&"9".repeat(201)), Err(NumberError::TooLong(200)));
    }

    proptest! {
        #[test]
        fn reads_back_any_fraction(numerator: i64, denominator in 1u64..) {
            let value = Rational::from((numerator, denominator));
            prop_assert_eq!(parse(&value.to_string()), Ok(value));
        }

        #[test]
        fn accepts_the_decimals_that_floats_do(text in "[-+]?[0-9.]{0,5}(e[-+]?[0-9]{0,2})?") {
            match (parse(&text), text.parse::<f64>()) {
                (Ok(exact), Ok(float)) => prop_assert!((exact.to_f64() - float).abs() <= float.abs() * 1e-15),
                (exact, float) => prop_assert!(exact.is_err() && float.is_err()),
            }
        }
    }
}
