//! The solution formulas of one polynomial in words, each with its *selector*: the signs of the
//! derivatives at the root that it gives. They are Theorems 1 and 2 of the paper, with the corrections that
//! `roots` has.

use circum_real::{Multivariate, Notation, Signs, Variable};

use crate::symbolic;
use crate::terms::{Term, Terms};
use crate::test::Test;

/// What `cubic` and `quartic` mean, as PARI/GP reads it.
pub const LEGEND: &str = "\
w = (-1 + sqrt(-3))/2;
cbrt(z) = if(z == 0, 0, real(z) > 0, z^(1/3), real(z) < 0, -(-z)^(1/3), -z/abs(z)^(2/3));
pair(k, p1, p2) = w^k*cbrt((p2 + 3*sqrt(-3*p1))/2) + w^-k*cbrt((p2 - 3*sqrt(-3*p1))/2);
cubic(j, a2, a1, a0) = {
  my(p2 = 9*a2*a1 - 27*a0 - 2*a2^3, p1 = (4*(a2^2 - 3*a1)^3 - p2^2)/27);
  real(-a2 + pair([1, 0, 2][j] - sign(p2), p1, p2))/3 };
quartic(j, a3, a2, a1, a0) = {
  my(p2 = -27*a3^2*a0 + 9*a3*a2*a1 - 2*a2^3 + 72*a2*a0 - 27*a1^2);
  my(p1 = (4*(a2^2 - 3*a3*a1 + 12*a0)^3 - p2^2)/27, p3 = 3*a3^2 - 8*a2, p4 = 4*a2*a3 - 8*a1 - a3^3);
  my(d = 3*a3^4 - 16*a3^2*a2 + 16*a2^2 + 16*a3*a1 - 64*a0, e = if(p1 >= 0, sign(p2), 0));
  my(z = [(p3 - 4*pair(k - e, p1, p2))/3 | k <- [2, 0, 1]]);
  my(k = [sqrt(if(p1 >= 0 || i == 2, real(z[i]), z[i])) | i <- [1, 2, 3]]);
  k[3] *= if((p1 < 0 || (p3 >= 0 && d >= 0)) == (p4 > 0), 1, -1);
  real(-a3 + [1, 1, -1, -1][j]*k[1] + [1, -1, 1, -1][j]*k[2] + [1, -1, -1, 1][j]*k[3])/4 };";

/// One of a polynomial's roots.
pub struct Branch<'t> {
    /// Such as `x = (1 + sqrt(u))/2`.
    pub formula: String,
    /// One of these must hold.
    pub selector: Vec<Test<Term<'t>>>,
}

pub fn branches<'t>(
    terms: &'t Terms,
    polynomial: &Multivariate,
    unknown: Variable,
    names: &[String],
) -> Vec<Branch<'t>> {
    let is_negative = coefficients(polynomial, unknown).last().is_some_and(|lead| lead.lead() < 0);
    let polynomial = &if is_negative { -polynomial } else { polynomial.clone() };
    let c = symbolic::coefficients(terms, polynomial, unknown);
    let (x, lead) = (terms.variable(unknown), c[c.len() - 1]);
    let mut derivative = c.iter().rfold(terms.number(0), |sum, &it| sum * x + it);
    let slope = derivative.derivative(unknown);
    let derivatives = [(); 3].map(|()| {
        derivative = derivative.derivative(unknown);
        derivative * lead
    });
    let selectors = match c[..] {
        [_, _, _] => [1, -1].map(|side| vec![Test::not_negative(slope * side)]).into(),
        [_, _, _, _] => of_cubic(derivatives),
        [c0, c1, c2, c3, c4] => of_quartic([c0, c1, c2, c3, c4], derivatives),
        _ => vec![vec![Test::All(vec![])]],
    };
    let branch = |(index, selector)| Branch {
        formula: formula(polynomial, unknown, index, names),
        selector,
    };
    selectors.into_iter().enumerate().map(branch).collect()
}

/// Those of the powers of `unknown`, the lowest first.
pub fn coefficients(polynomial: &Multivariate, unknown: Variable) -> Vec<Multivariate> {
    let mut all = vec![Multivariate::default(); polynomial.degree_in(unknown) as usize + 1];
    polynomial
        .collected(&[unknown])
        .into_iter()
        .for_each(|(power, it)| all[power.degree() as usize] = it);
    all
}

fn formula(polynomial: &Multivariate, unknown: Variable, index: usize, names: &[String]) -> String {
    let c = coefficients(polynomial, unknown);
    let written = |it: &Multivariate| Notation::Text.polynomial(it, names);
    let bracketed = |text: String| {
        if text.contains([' ', '*']) && !text.starts_with("sqrt(") {
            format!("({text})")
        } else {
            text
        }
    };
    let over = |above: String, below: &Multivariate| match written(below) {
        one if one == "1" || above == "0" => above,
        below => format!("{}/{}", bracketed(above), bracketed(below)),
    };
    let quotient = |above: &Multivariate, below: &Multivariate| {
        let common = Multivariate::constant(above.content().gcd(&below.content()));
        let [above, below] = [above, below].map(|it| it.divided_by(&common).unwrap_or_default());
        over(written(&above), &below)
    };
    let value = match &c[..] {
        [b, a] => quotient(&-b, a),
        [c, b, a] => {
            // With an even b, a 2 cancels.
            let half = b.divided_by(&Multivariate::constant(2));
            let (b, a, c) =
                half.map_or_else(|| (b.clone(), a + a, c + c), |b| (b, a.clone(), c.clone()));
            let root = format!("sqrt({})", written(&(&(&b * &b) + &-&(&a * &c))));
            let sum = match b.is_zero() {
                true => format!("{}{root}", ["", "-"][index]),
                false => format!("{} {} {root}", written(&-&b), ["+", "-"][index]),
            };
            over(sum, &a)
        }
        [lower @ .., lead] if lower.len() <= 4 => {
            let monic = Vec::from_iter(lower.iter().rev().map(|it| quotient(it, lead)));
            format!(
                "{}({}, {})",
                if lower.len() == 3 { "cubic" } else { "quartic" },
                index + 1,
                monic.join(", ")
            )
        }
        _ => {
            return format!(
                "{} is any real root of {} that the constraints allow",
                names[unknown],
                written(polynomial)
            );
        }
    };
    format!("{} = {value}", names[unknown])
}

/// A multiple root is left to the middle formula alone, which makes the other two regions simpler.
fn of_cubic<'t>([d1, d2, _]: [Term<'t>; 3]) -> Vec<Vec<Test<Term<'t>>>> {
    let outer = |side: i32| vec![Test::positive(d1).and(Test::positive(d2 * side))];
    vec![outer(1), vec![Test::not_negative(-d1), Test::positive(d1).and(Test::zero(d2))], outer(-1)]
}

/// p₁, p₃, p₄ and d are those of the monic polynomial, times even powers of the leading coefficient.
fn of_quartic<'t>(
    [c0, c1, c2, c3, c4]: [Term<'t>; 5],
    [d1, d2, d3]: [Term<'t>; 3],
) -> Vec<Vec<Test<Term<'t>>>> {
    let q = c2.square() - c3 * c1 * 3 + c4 * c0 * 12;
    let p2 = c3 * c2 * c1 * 9 + c4 * c2 * c0 * 72
        - c2.square() * c2 * 2
        - (c3.square() * c0 + c4 * c1.square()) * 27;
    let p1 = q.square() * q * 4 - p2.square();
    let p3 = c3.square() * 3 - c2 * c4 * 8;
    let p4 = (c2 * c3 * c4 * 4 - c1 * c4.square() * 8 - c3.square() * c3) * c4;
    let d = c3.square().square() * 3
        + (c4.square() * (c2.square() + c3 * c1 - c0 * c4 * 4) - c3.square() * c2 * c4) * 16;
    // At a double root midway between two complex ones, the first two formulas give those.
    let is_boundary =
        Test::All(vec![Test::zero(p4), Test::positive(-p3), Test::zero(p3.square() - d * 4)]);
    let (at_least, at_most) = (Test::not_negative, |it: Term<'t>| Test::not_negative(-it));
    let with_four = [
        Test::All(vec![at_least(d1), at_least(d2), at_least(d3), !is_boundary.clone()]),
        Test::All(vec![at_most(d1), Test::Any(vec![at_most(d2), at_least(d3)]), !is_boundary]),
        at_least(d1).and(Test::Any(vec![at_most(d2), at_most(d3)])),
        Test::All(vec![at_most(d1), at_least(d2), at_most(d3)]),
    ];
    let with_two = [
        (Signs::POSITIVE, 1),
        (!Signs::POSITIVE, 1),
        (Signs::POSITIVE, -1),
        (!Signs::POSITIVE, -1),
    ]
    .map(|(signs, slope)| Test::Sign(p4, signs).and(Test::positive(d1 * slope)));
    let selector = |(four, two)| vec![at_least(p1).and(four), Test::positive(-p1).and(two)];
    with_four.into_iter().zip(with_two).map(selector).collect()
}
