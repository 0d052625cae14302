//! Random circuits multiplied out, against the check's evaluator.

use circum_engine::Trial;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::*;
use crate::check::AtPoint;
use crate::interpolation::shape::Shape;
use crate::{compile, primes, proof, reader};

const UNLIMITED: Limits = Limits { products: 1 << 20, work: f64::MAX, bytes: 1 << 32 };

/// The number of its terms, which must have the text's value. `None` if it is not multiplied out.
fn checked(text: &str, limits: Limits) -> Option<usize> {
    let graph = reader::read(text).unwrap();
    let compiled = compile::compile(&graph, 1).unwrap();
    let bounds = proof::degree_bounds(&compiled.circuit, compiled.root, &compiled.variables);
    let (keys, fields) =
        (Keys::new(&Shape::whole(&bounds, None).unwrap()), [0, 1, 2].map(primes::nth));
    let found = Multiplication { work: 1.0, limits }
        .run(&compiled, &keys, &fields, &|_| Ok(()))
        .unwrap()?;
    assert!(found.keys.chunks(keys.words).is_sorted_by(|a, b| a < b), "{text}");
    let (monomials, mut random) = (keys.unpack_all(&found.keys), StdRng::seed_from_u64(1));
    for (field, residues) in fields.iter().zip(&found.residues) {
        let trial = AtPoint::new(
            &graph,
            &compiled.claims,
            &compiled.denominator,
            Some(field.prime()),
            &mut random,
        );
        assert_eq!(
            Some(trial.value_of_residues(&monomials, residues)),
            trial.expected(0),
            "{text}"
        );
    }
    Some(monomials.iter().len())
}

fn polynomial(most_terms: usize) -> impl Strategy<Value = String> {
    let number = prop::sample::select(vec!["1", "-1", "-3", "5/2", "(2^70 + 1)"]);
    let term = (number, 0..6, 0..3, 0..3).prop_map(|(c, i, j, k)| format!("{c}*x^{i}*y^{j}*z^{k}"));
    prop::collection::vec(term, 1..=most_terms).prop_map(|terms| format!("({})", terms.join(" + ")))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn resultants_have_their_values(f in polynomial(5), g in polynomial(5)) {
        for text in [
            format!("resultant({f}, {g}, x)"),
            format!("discriminant({f} + x*{g}, x)"),
            format!("resultant(resultant({f}, {g}, x), y^2 + z*y - 2, y)"),
        ] {
            prop_assert!(checked(&text, UNLIMITED).is_some());
        }
    }

    #[test]
    fn determinants_have_their_values(entries in prop::collection::vec(polynomial(2), 36)) {
        let text = format!("det(matrix(6, 6, [{}]))", entries.join(", "));
        prop_assert!(checked(&text, UNLIMITED).is_some());
    }
}

#[test]
fn keys_of_any_length_and_many_windows_add_up() {
    for (count, degree) in [(8, 1), (20, 7), (30, 7), (40, 15), (60, 3)] {
        let text = format!("sum(k = 1, {count}, a[k]^{degree})^2");
        assert_eq!(checked(&text, UNLIMITED), Some(count * (count + 1) / 2));
    }
    // The differences of nine variables have 9! terms, and all else cancels.
    assert_eq!(
        checked("prod(i = 1, 9, prod(j = 1, i - 1, a[i] - a[j]))", UNLIMITED),
        Some(362_880)
    );
    assert_eq!(checked("coefficient((x + y + 1)^40*(x - y)^40, x, 40)", UNLIMITED), Some(41));
    assert_eq!(checked("(x + y)^3 - (x + y)*(x^2 + 2*x*y + y^2)", UNLIMITED), Some(0));
}

#[test]
fn a_run_stops_at_each_of_its_limits() {
    let text = "det(matrix(6, 6, i, j, a[i, j]))";
    assert_eq!(checked(text, UNLIMITED), Some(720));
    for limits in [
        Limits { products: 100, ..UNLIMITED },
        Limits { work: 1e4, ..UNLIMITED },
        Limits { bytes: 20_000, ..UNLIMITED },
    ] {
        assert_eq!(checked(text, limits), None);
    }
}
