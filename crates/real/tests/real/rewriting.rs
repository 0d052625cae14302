//! Quotients, roots and functions, against their values at points.

use std::cmp::Ordering;

use circum_real::Notation;
use circum_real::reader::Problem;
use proptest::prelude::*;
use rug::Rational;

/// A text in x and y, and its value at each point of the [`grid`], where it has one.
#[derive(Clone, Debug)]
struct Expression {
    text: String,
    values: Vec<Option<f64>>,
}

fn grid() -> impl Iterator<Item = [i32; 2]> {
    (-3..=4).flat_map(|x| [-2, -1, 0, 1, 4].map(|y| [x, y]))
}

/// Rounding must not make a 0 look like another number, nor an irrational number like 0.
fn snapped(value: f64) -> f64 {
    if value.abs() < 1e-10 { 0.0 } else { value }
}

fn expression() -> impl Strategy<Value = Expression> {
    let leaf = (0..5).prop_map(|kind: i32| {
        let text = ["x", "y", "1", "2", "3"][kind as usize].into();
        let value = |[x, y]: [i32; 2]| Some(f64::from([x, y, 1, 2, 3][kind as usize]));
        Expression { text, values: grid().map(value).collect() }
    });
    leaf.prop_recursive(3, 8, 2, |inner| {
        (0..10, inner.clone(), inner).prop_map(|(kind, left, right)| {
            let (a, b) = (&left.text, &right.text);
            let (text, value): (_, fn(f64, f64) -> f64) = match kind {
                0 => (format!("({a} + {b})"), |a, b| a + b),
                1 => (format!("({a} - {b})"), |a, b| a - b),
                2 => (format!("({a}*{b})"), |a, b| a * b),
                3 => (format!("({a}/{b})"), |a, b| a / b),
                4 => (format!("min({a}, {b})"), f64::min),
                5 => (format!("max({a}, {b})"), f64::max),
                6 => (format!("abs({a} - {b})"), |a, b| (a - b).abs()),
                7 => (format!("sqrt({a}/{b})"), |a, b| (a / b).sqrt()),
                8 => (format!("(({a} + {b})^(-3/2))"), |a, b| snapped(a + b).powf(-1.5)),
                _ => (format!("sqrt({a} - {b})"), |a, b| snapped(a - b).sqrt()),
            };
            let at = |(a, b): (&Option<f64>, &Option<f64>)| {
                Some(snapped(value((*a)?, (*b)?))).filter(|it| it.is_finite())
            };
            Expression { text, values: left.values.iter().zip(&right.values).map(at).collect() }
        })
    })
}

proptest! {
    #[test]
    fn a_comparison_holds_just_where_both_sides_have_values_in_that_order(
        left in expression(),
        right in expression(),
        relation in 0..6usize,
    ) {
        let tests = [Ordering::is_lt, Ordering::is_le, Ordering::is_eq, Ordering::is_ne, Ordering::is_ge, Ordering::is_gt];
        let text = format!("{} {} {}", left.text, ["<", "<=", "=", "!=", ">=", ">"][relation], right.text);
        let expected = left.values.iter().zip(&right.values).map(|pair| match pair {
            (Some(a), Some(b)) => tests[relation](snapped(a - b).total_cmp(&0.0)),
            _ => false,
        });
        match Problem::read(&text) {
            Ok(Problem { names, statement, .. }) => {
                for ([x, y], expected) in grid().zip(expected) {
                    let point = Vec::from_iter(names.iter().map(|name| Rational::from(if name == "x" { x } else { y })));
                    prop_assert_eq!(statement.holds_at(&point), expected, "{} at {:?}", text, [x, y]);
                }
            }
            Err(refusal) => {
                let is_limit = ["over", "limit", "too much", "may have"].iter().any(|it| refusal.to_string().contains(it));
                prop_assert!(is_limit || [left, right].iter().any(|side| side.values.iter().all(Option::is_none)), "{}", refusal);
            }
        }
    }
}

fn read(text: &str) -> String {
    Problem::read(text).map_or_else(
        |error| error.to_string(),
        |it| Notation::Text.statement(&it.statement, &it.names),
    )
}

#[test]
fn other_systems_spell_the_same_formula() {
    let ours = read("forall x, y: x > 0 and y > 0 implies abs(x - y) < a or a*x = 1/2");
    for text in [
        "forall x, y > 0: |x - y| < a or a*x = 1/2",
        "forall x > 0, y > 0: Abs(x - y) < a or a*x = 0.5",
        "All([x, y], Implies(And(x > 0, 0 < y), Or(abs(x - y) < a, a*x = 1/2)))",
        "forall([x,y], Or(Not(And(x > 0, y > 0)), abs(x-y) < a, a*x = 1/2));",
        "Resolve[ForAll[{x, y}, x > 0 && y > 0, Abs[x - y] < a || a x == 1/2], Reals]",
        "forall x, y: Or(Le(x, 0), ~(y > 0), Abs(x - y) < a, Eq(a*x, Rational(1, 2)))",
    ] {
        assert_eq!(read(text), ours, "{text}");
    }
    assert_eq!(
        ["Ex([x], x^2 = a)", "Exists[x, x^2 == a]"].map(read),
        [0, 0].map(|_| read("exists x: x^2 = a"))
    );
}

#[test]
fn angles_are_points_on_the_circle() {
    let Problem { names, statement, .. } =
        Problem::read("sin(2*s - t) = c and cos(s + t) = d").unwrap();
    assert_eq!(names, ["c", "cos(s)", "cos(t)", "d", "sin(s)", "sin(t)"]);
    // With (3, 4)/5 and (5, 12)/13.
    let mut point = [(204, 325), (3, 5), (5, 13), (-33, 65), (4, 5), (12, 13)].map(Rational::from);
    assert!(statement.holds_at(&point));
    point[0] = (36, 325).into();
    assert!(!statement.holds_at(&point));
}

#[test]
fn slips_are_named() {
    for (text, phrase) in [
        ("exists t: cos(t) = t", "cannot also stand outside"),
        ("sin(t) < t", "cannot also stand outside"),
        ("cos(t + pi) > 0", "a sum of variables"),
        ("cos(t/2) > 0", "a sum of variables"),
        ("cos(1) > x", "a sum of variables"),
        ("x^(1/3) > 1", "half of one"),
        ("sqrt(-2) > x", "no real square root"),
        ("1/(x - x) > 0", "division by zero"),
        ("tan(x) > 1", "sqrt, abs, min, max, sin and cos"),
        ("abs(x, y) > 1", "one argument"),
        ("forall a, b > a: b < a", "apply to a itself"),
        ("sin^2(x) + cos^2(x) = 1", "exponent last"),
        ("abs x >= 0", "in brackets"),
        ("√x^2 >= 0", "two ways"),
        ("1/x > inf", "with infinity this never holds"),
        ("|x > 1", "never closed"),
        ("Exists[x > 0]", "list the variables"),
        ("Resolve[x > 0, Integers]", "Reals"),
        ("(declare-const x Real) (assert (> (/ 1 x) 0))", "only by a number"),
    ] {
        assert!(read(text).contains(phrase), "{text}: {}", read(text));
    }
}
