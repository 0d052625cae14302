//! Polynomials and conditions as people type them. What could be read in two ways is refused.

mod parser;
mod quotient;
mod tokens;

use circum_algebra::Polynomial;
use circum_algebra::real::Condition;

use crate::arguments::Usage;
use parser::Parser;

pub const MAX_BYTES: usize = 4 << 20;

/// An error shows this many characters on each side of its place.
const CONTEXT: usize = 36;

/// What is wrong, and at which byte.
#[derive(Debug)]
pub struct Mistake {
    place: usize,
    message: String,
}

/// Reads texts that share one variable.
#[derive(Default)]
pub struct Reader {
    /// The first name that occurs.
    pub variable: Option<String>,
}

impl Reader {
    /// A positive multiple of the polynomial, or of the difference of an equation's sides.
    pub fn polynomial(&mut self, text: &str) -> Result<Polynomial, Usage> {
        self.read("polynomial", text, |parser| parser.equation())
    }

    pub fn condition(&mut self, text: &str) -> Result<Condition, Usage> {
        self.read("condition", text, |parser| parser.condition())
    }

    fn read<T>(
        &mut self,
        what: &str,
        text: &str,
        rule: impl FnOnce(Parser<'_>) -> Result<T, Mistake>,
    ) -> Result<T, Usage> {
        if text.len() > MAX_BYTES {
            return Err(Usage(format!("the {what} is longer than the limit of {MAX_BYTES} bytes")));
        }
        let parsed = tokens::split(text, self.variable.as_deref())
            .and_then(|tokens| rule(Parser::new(tokens, &mut self.variable)));
        parsed.map_err(|Mistake { place, message }| {
            let shown = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
            let column = text[..place].chars().count();
            let skipped = column.saturating_sub(CONTEXT);
            let excerpt: String = text.chars().skip(skipped).take(2 * CONTEXT).map(shown).collect();
            let pointer = " ".repeat(column - skipped);
            Usage(format!(
                "in the {what}, at character {}: {message}\n  {}\n  {pointer}^",
                column + 1,
                excerpt.trim_end()
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(text: &str) -> Result<Polynomial, String> {
        Reader::default().polynomial(text).map(|p| p.primitive()).map_err(|error| error.0)
    }

    #[test]
    fn reads_each_notation() {
        let cases: [(&str, &[i32]); 10] = [
            ("x^3 - 7*x + 6", &[6, -7, 0, 1]),
            ("t**2 = 2t", &[0, -2, 1]),
            ("x/2 - 1/3", &[-2, 3]),
            ("-x^2 + 4", &[-4, 0, 1]),
            ("2(x - 1)(x + 1)", &[-1, 0, 1]),
            ("x(x+1)^(2) * -3", &[0, 1, 2, 1]),
            ("1e2x − 2.5", &[-1, 40]),
            ("1/2*y_1 + 3/4", &[3, 2]),
            ("2e + 1", &[1, 2]),
            ("\u{feff}x^0 + x\r\n", &[1, 1]),
        ];
        for (text, coefficients) in cases {
            assert_eq!(read(text), Ok(coefficients.iter().copied().collect()), "{text}");
        }
    }

    #[test]
    fn points_at_the_cause() {
        let cases = [
            ("x^2 + y", 7, "only one variable"),
            ("1/2x", 4, "could be read in two ways"),
            ("1/x", 3, "only by a number"),
            ("x/(1-1)", 3, "division by zero"),
            ("x^-1", 3, "whole number"),
            ("x^1.5", 3, "whole number"),
            ("x^2^3", 4, "could be read in two ways"),
            ("x 2", 3, "operator is missing"),
            ("(x + 1", 1, "never closed"),
            ("x + 1)", 6, "no ( to close"),
            ("x +", 4, "is missing"),
            ("", 1, "is missing"),
            ("x > 0", 3, "belongs in --where"),
            ("sqrt(2)", 1, "no functions"),
            ("2,5x", 2, "with a point"),
            ("e^2-2e+1", 5, "could be read in two ways"),
            ("I^2 + 1", 1, "imaginary unit"),
            ("x²", 2, "as in x^2"),
            ("x^401", 2, "degree"),
            ("(9^400)^400 + x", 8, "digits"),
        ];
        for (text, column, cause) in cases {
            let message = read(text).unwrap_err();
            assert!(
                message.contains(&format!("character {column}: ")) && message.contains(cause),
                "{message}"
            );
        }
        for (start, repeated, cause) in
            [("x", "+1e99999", "written out"), ("(x+1)^400*1e4000", "+1", "arithmetic")]
        {
            assert!(
                read(&(start.to_owned() + &repeated.repeat(20_000))).unwrap_err().contains(cause)
            );
        }
        for deep in ["(", "-(", "not "] {
            let message = Reader::default().condition(&deep.repeat(100_000)).unwrap_err().0;
            assert!(message.contains("nested"), "{message}");
        }
    }

    proptest! {
        #[test]
        fn reads_back_any_polynomial(
            coefficients in prop::collection::vec(any::<i64>(), 1..9),
            power in "\\^|\\*\\*",
            times in "\\*| \\* || ",
        ) {
            let terms = coefficients.iter().enumerate().map(|(k, c)| format!("{c:+}{times}x{power}{k}"));
            let expected = Polynomial::from_iter(coefficients.iter().copied());
            prop_assert_eq!(Reader::default().polynomial(&terms.collect::<String>()).ok(), Some(expected));
        }

        #[test]
        fn any_text_is_read_or_refused_with_a_place(text in "([-+*/^()<>=!.e x0-9é≤]|and|or|not){0,14}") {
            let as_condition = Reader::default().condition(&text).err().map(|error| error.0);
            for outcome in [read(&text).err(), as_condition] {
                prop_assert!(outcome.is_none_or(|message| message.ends_with('^')));
            }
        }
    }
}
