//! Terms as the expression that FLINT reads fastest.
//!
//! Its parser spends most of its time on factors. Neighbouring terms agree on their later variables, so
//! those are taken out:
//!
//! ```text
//! 3·a·b·c + 5·a³·c + 7·b²·c²   →   +c*(+3*a*b+5*a^3)+c^2*(+7*b^2)
//! ```

use std::fmt::Write;

use circum_engine::Terms;
use rug::Integer;

/// So many variables stay with each term. All terms have one weight, so these two vary together.
const INNER: usize = 2;

/// `names` has one entry for each variable.
pub fn written(terms: &Terms, names: &[String]) -> String {
    let (mut text, mut number) = (String::from("0"), Integer::new());
    // The exponents that have been taken out, from the last variable down.
    let mut outer: Vec<u16> = Vec::new();
    // A factor of 1 opens no bracket.
    let close = |text: &mut String, outer: &mut Vec<u16>, kept: usize| {
        text.extend(outer.drain(kept..).filter(|&exponent| exponent > 0).map(|_| ')'));
    };
    for term in terms.iter() {
        let factors = names.iter().zip(term.monomial);
        let later = factors.clone().skip(INNER).rev();
        let shared = later.clone().zip(&outer).take_while(|((_, new), old)| new == old).count();
        close(&mut text, &mut outer, shared);
        for (name, &exponent) in later.skip(shared) {
            outer.push(exponent);
            if exponent > 0 {
                text.push('+');
                push_power(&mut text, name, exponent);
                text.push_str("*(");
            }
        }
        term.coefficient.assign_to(&mut number);
        let _ = write!(text, "{number:+}");
        for (name, &exponent) in factors.take(INNER).filter(|(_, exponent)| **exponent > 0) {
            text.push('*');
            push_power(&mut text, name, exponent);
        }
    }
    close(&mut text, &mut outer, 0);
    text
}

fn push_power(text: &mut String, name: &str, exponent: u16) {
    text.push_str(name);
    if exponent > 1 {
        let _ = write!(text, "^{exponent}");
    }
}
