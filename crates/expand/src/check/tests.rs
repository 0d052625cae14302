//! A false claim must fail its test.

use rand::SeedableRng;

use super::*;
use crate::claims::Piece;
use crate::{compile, reader};

/// Whether the check gives `text` a value, when it is told the claims for `other` after a `change`. The two texts
/// must have the same nodes.
fn passes(text: &str, other: &str, change: impl Fn(&mut Claims)) -> bool {
    let mut claims = compile::compile(&reader::read(other).unwrap(), 1).unwrap().claims;
    change(&mut claims);
    let (graph, mut random) = (reader::read(text).unwrap(), StdRng::seed_from_u64(1));
    AtPoint::new(&graph, &claims, &1.into(), None, &mut random).expected.is_some()
}

#[test]
fn a_divisor_must_be_the_one_that_was_asked_for() {
    let whole = "e = (x + y)^2*(x^2 + 3*y)*(y + 5); f = (x + y)*(x^2 + 3*y);";
    for [asked, other] in [
        ["factor(e, 2)", "factor(e, 1, 1)"],
        ["factor(e, x = 1, y = -1)", "factor(e, x = 1, y = -5)"],
        ["squarefree(e)", "primitive(e, x)"],
        ["primitive(e, x)", "primitive(e, y)"],
        ["gcd(e, f)", "gcd(e, e)"],
        ["gcd(e, e)", "gcd(e, f)"],
    ] {
        let [asked, other] = [asked, other].map(|it| format!("{whole} {it}"));
        assert!(passes(&asked, &asked, |_| ()) && !passes(&asked, &other, |_| ()), "{asked}");
    }
    assert!(!passes("factor((x + 2*y)*(x^2 + y), 1)", "factor((x + 3*y)*(x^2 + y), 1)", |_| ()));
}

#[test]
fn a_lift_must_begin_at_a_true_factor() {
    let text = "factor(((a + b + c + d + e + 1)^17 + a)*((a - b + c - d + e)^18 + b + 1), 17)";
    let falsify = |claims: &mut Claims| {
        let piece = &mut claims.divisors.values_mut().next().unwrap().pieces[0].0;
        let Piece::Lifted(lift, _) = piece else { panic!("it is written out") };
        std::sync::Arc::make_mut(lift).factor[3] += 1;
    };
    assert!(passes(text, text, |_| ()) && !passes(text, text, falsify));
}

#[test]
fn a_minor_must_be_a_combination_of_the_equations() {
    for text in [
        "resultant([s^2 + t - a, s*t - b, t^2 + s - c], [s, t])",
        "resultant([s^2 + s - a, s^3 - b], [s])",
    ] {
        let shrink = |claims: &mut Claims| {
            claims.minors.values_mut().for_each(|it| _ = (it.rows.pop(), it.columns.pop()));
        };
        let forget = |claims: &mut Claims| {
            claims.minors.values_mut().for_each(|it| _ = it.equations[0].1.pop())
        };
        assert!(
            passes(text, text, |_| ())
                && !passes(text, text, shrink)
                && !passes(text, text, forget)
        );
    }
}

#[test]
fn listed_factors_must_have_the_degrees_of_each_multiplicity() {
    let graph = reader::read("(x + y)^2*(x^3 + y)").unwrap();
    let holds = |factors: &[_]| {
        has_factors(&graph, &Claims::default(), factors, &mut StdRng::seed_from_u64(1))
    };
    assert!(holds(&[(3, 1), (1, 2)]) && !holds(&[(3, 1), (2, 1)]) && !holds(&[(3, 1)]));
}
