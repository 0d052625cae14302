use std::cmp::Ordering::{Equal, Greater, Less};

use circum_real::hermite::{self, MinimalForm};
use circum_real::{Decimal, Interval, Multivariate, Polynomial, Signs, Statement, radicals, roots};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rug::ops::Pow;
use rug::{Integer, Rational};

fn seeded() -> StdRng {
    StdRng::seed_from_u64(1)
}

fn polynomial<const N: usize>(coefficients: [i64; N]) -> Polynomial {
    Polynomial::from_iter(coefficients)
}

fn random_polynomial(random: &mut StdRng, degree: usize, size: i64) -> Polynomial {
    let lead = random.random_range(1..=size);
    (0..degree).map(|_| random.random_range(-size..=size)).chain([lead]).collect()
}

/// A product of small factors, so that roots repeat and coincide.
fn random_product(random: &mut StdRng) -> Polynomial {
    (0..random.random_range(1..5)).fold(polynomial([1]), |product, _| {
        let degree = random.random_range(1..4);
        &product * &random_polynomial(random, degree, 3)
    })
}

#[test]
fn square_free_factors_multiply_back() {
    let mut random = seeded();
    for _ in 0..300 {
        let whole = &random_product(&mut random) * &random_product(&mut random);
        let mut product = polynomial([1]);
        for (factor, multiplicity) in whole.square_free_factors() {
            assert_eq!(factor.gcd(&factor.derivative()), polynomial([1]));
            product = (0..multiplicity).fold(product, |product, _| &product * &factor);
        }
        assert_eq!(product, whole.primitive());
    }
}

#[test]
fn chosen_roots_are_found_however_close_large_or_repeated() {
    let tiny: Rational = Rational::from(10).pow(-300);
    let chosen = [
        (-tiny.clone().recip(), 1),
        (Rational::new(), 2),
        (tiny.clone(), 1),
        (Rational::from((1, 3)), 3),
        (Rational::from((1, 3)) + &tiny, 1),
        (Rational::from((1, 3)) + tiny.square() + Rational::from(10).pow(-300), 1),
        (Rational::from((1, 2)), 1),
        (Rational::from(4), 1),
    ];
    let factors = chosen
        .iter()
        .flat_map(|(root, times)| vec![Polynomial::clearing(&[-root.clone(), 1.into()]); *times]);
    let found = roots(&factors.fold(polynomial([1, 0, 1]), |product, factor| &product * &factor));
    assert_eq!(
        Vec::from_iter(
            found.iter().map(|root| (root.rational().unwrap().clone(), root.multiplicity))
        ),
        chosen
    );

    // Mignotte's x²⁰ − 2(ax − 1)² has two roots that agree to 200 digits.
    let near = Polynomial::from_iter([Integer::from(-1), Integer::from(10).pow(20)]);
    let power = Polynomial::from_iter((0..=20).map(|k| i32::from(k == 20)));
    let mut found = roots(&(&power + &(&(&near * &near) * &Integer::from(-2))));
    assert_eq!(found.len(), 4);
    assert_eq!(found[1].decimal(190), found[2].decimal(190));
    assert!(found[1].decimal(210).value() < found[2].decimal(210).value());
}

#[test]
fn decimals_are_rounded_to_nearest() {
    let cases = [
        ((5, 2), 1, "3"),
        ((5, 2), 4, "2.500"),
        ((-1, 3), 3, "-0.333"),
        ((9996, 10), 3, "1.00e3"),
        ((276, 1), 3, "276"),
        ((1, 1_000_000), 2, "0.0000010"),
        ((1, 30_000_000), 2, "3.3e-8"),
        ((0, 1), 5, "0"),
    ];
    for (value, digits, text) in cases {
        assert_eq!(Decimal::nearest(&value.into(), digits).to_string(), text);
    }
    assert_eq!(
        roots(&polynomial([-2, 0, 1]))[1].decimal(30).to_string(),
        "1.41421356237309504880168872421"
    );
}

#[test]
fn intervals_hold_the_exact_results() {
    let mut random = seeded();
    let mut draw = || {
        let mut ends = [(); 3].map(|()| random.random_range(-99..99));
        ends.sort();
        (
            Rational::from((ends[1], 8)),
            Interval { low: ends[0].into(), high: ends[2].into(), bits: 3 },
        )
    };
    let holds = |interval: Interval, value: Rational| {
        interval.ends()[0] <= value && value <= interval.ends()[1]
    };
    for _ in 0..2000 {
        let ((a, around_a), (b, around_b)) = (draw(), draw());
        assert!(
            holds(&around_a * &around_b, a.clone() * &b)
                && holds(around_a.clone() - &around_b, a.clone() - &b)
        );
        assert!(holds((&around_a * &around_a).sqrt(), a.clone().abs()));
        assert!(around_a.inverse().is_none_or(|inverse| holds(inverse, a.recip())));
    }
}

#[test]
fn the_hermite_forms_count_what_isolation_finds() {
    let mut random = seeded();
    for _ in 0..300 {
        let whole = random_product(&mut random);
        let polynomials: Vec<_> = (0..3).map(|_| random_product(&mut random)).collect();
        let signs = [&[Greater][..], &[Less, Equal], &[Equal], &[Less, Greater]];
        let [first, second, third] = [(); 3].map(|()| signs[random.random_range(0..4)]);
        let atom = |place: usize, signs| {
            Statement::sign(
                &Multivariate::from_univariate(&polynomials[place], 0),
                Signs::of(signs),
            )
        };
        let condition =
            Statement::any([Statement::all([atom(0, first), !atom(1, second)]), atom(2, third)]);
        let mut found = roots(&whole);
        assert_eq!(hermite::count(&whole, &true.into()), found.len(), "{whole:?}");
        found.retain_mut(|root| root.satisfies(&condition));
        assert_eq!(hermite::count(&whole, &condition), found.len(), "{whole:?} {condition:?}");
    }
}

/// Fukasaku's examples 21 and 22, which come to (X − A)² and (2X + A₂)², and his example 12.
#[test]
fn the_papers_minimal_forms() {
    let (one, x) = (polynomial([1]), polynomial([0, 1]));
    for a in [-3, 2] {
        for (square, root) in
            [(polynomial([a * a, -2 * a, 1]), a), (polynomial([a * a, 4 * a, 4]), -a)]
        {
            assert_eq!(hermite::minimal_form(&square, &one), MinimalForm { rank: 1, signature: 1 });
            assert_eq!(
                hermite::minimal_form(&square, &x),
                MinimalForm { rank: 1, signature: root.signum() as isize }
            );
        }
    }
    let both = polynomial([-1, 0, 1]);
    assert_eq!(hermite::minimal_form(&both, &x), MinimalForm { rank: 2, signature: 0 });
    assert_eq!(
        hermite::count(
            &both,
            &Statement::sign(&Multivariate::from_univariate(&x, 0), Signs::POSITIVE)
        ),
        1
    );
}

#[test]
fn a_root_has_one_formula_for_each_time_that_it_is_one() {
    let mut random = seeded();
    for case in 0..3000 {
        let whole = random_polynomial(&mut random, 3 + case % 2, 2);
        for mut root in roots(&whole) {
            assert_eq!(radicals::selected(&whole, &mut root).len(), root.multiplicity, "{whole:?}");
        }
    }
}

/// Eisenstein's criterion makes it irreducible, and a shift hides that.
fn irreducible(random: &mut StdRng, degree: usize, size: i64) -> Polynomial {
    let mut coefficients =
        Vec::from_iter((0..=degree).map(|_| 2 * random.random_range(-size..=size)));
    (coefficients[0], coefficients[degree]) = (2 * coefficients[0] + 2, coefficients[degree] + 1);
    let shifted = polynomial([random.random_range(-3..=3), 1]);
    let step = |sum: Polynomial, &c: &i64| &(&sum * &shifted) + &polynomial([c]);
    coefficients.iter().rfold(Polynomial::default(), step).primitive()
}

#[test]
fn every_factor_of_degree_at_most_four_is_split_off() {
    let mut random = seeded();
    for case in 0..200 {
        let size = [2, 100, 1 << 50][case % 3];
        let mut small: Vec<Polynomial> = Vec::new();
        let mut rest = polynomial([1]);
        for _ in 0..random.random_range(1..8) {
            let degree = random.random_range(1..=7);
            match irreducible(&mut random, degree, size) {
                factor if degree > 4 => rest = &rest * &factor,
                factor => small.extend((!small.contains(&factor)).then_some(factor)),
            }
        }
        small.extend((rest.degree() > 0).then_some(rest));
        let found = small
            .iter()
            .fold(polynomial([1]), |all, factor| &all * factor)
            .split_off_small_factors();
        assert!(
            found.len() == small.len() && small.iter().all(|it| found.contains(it)),
            "{small:?}"
        );
    }
    // These split modulo every prime: √2 + √3, and √2 + √3 + √5.
    let (quartic, octic) =
        (polynomial([1, 0, -10, 0, 1]), polynomial([576, 0, -960, 0, 352, 0, -40, 0, 1]));
    assert_eq!((&quartic * &octic).split_off_small_factors(), [quartic, octic]);
}

/// Long coefficients make the isolation round, and close or distant roots make it start again.
#[test]
fn rounding_loses_no_root() {
    let mut random = seeded();
    for case in 0..40 {
        let mut factor = || {
            let scale = Integer::from(3).pow(random.random_range(0..[4, 300][case % 2]));
            let near = Polynomial::from_iter([Integer::from(random.random_range(-9..9)), scale]);
            &(&(&near * &near) * &Integer::from(7).pow(200)) + &random_polynomial(&mut random, 5, 9)
        };
        let whole = &factor() * &factor();
        assert_eq!(roots(&whole).len(), hermite::count(&whole, &true.into()), "{whole:?}");
    }
}
