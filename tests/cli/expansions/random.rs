//! Random expressions, against PARI/GP. `PROPTEST_RNG_SEED` and `PROPTEST_CASES` vary them.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;

/// The language in PARI/GP, which divides by the variable of the highest priority.
const DEFINITIONS: &str = "[x, y, z]; top = varhigher(\"top\");
resultant(f, g, v) = if(f == 0 || g == 0, 0, polresultant(subst(f, v, top), subst(g, v, top), top));
discriminant(f, v) = if(poldegree(f, v) < 1, 0, poldisc(subst(f, v, top), top));
coefficient(f, v, k) = polcoef(f, k, v);
derivative(f, v) = deriv(f, v);
remainder(f, g, v) = subst(subst(f, v, top) % subst(g, v, top), top, v);
det(rows) = matdet(matconcat(rows~));
whole(f) = if(type(f) == \"t_POL\", fold(gcd, concat(0, apply(whole, Vec(f)))), abs(f));
reduced(n, d, e) = my(g = gcd(n, d)); if(n == e*d && #variables(simplify(g)) == 0 && gcd(whole(n), whole(d)) == 1, n + lift1*d, 0.5);";

pub struct Writer(StdRng);

pub fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}

impl Writer {
    pub fn new() -> Self {
        Self(StdRng::seed_from_u64(setting("PROPTEST_RNG_SEED", 1)))
    }

    pub fn name(&mut self) -> &'static str {
        ["x", "y", "z"].choose(&mut self.0).unwrap()
    }

    pub fn polynomial(&mut self, degree: u32) -> String {
        let terms = self.0.random_range(1..=4);
        let term = |_| {
            let number =
                ["1", "-1", "2", "-3", "5/2", "(2^70 + 1)", "7"].choose(&mut self.0).unwrap();
            let powers =
                [(); 2].map(|()| format!("*{}^{}", self.name(), self.0.random_range(0..=degree)));
            format!("{number}{}", powers.concat())
        };
        format!("({})", Vec::from_iter((0..terms).map(term)).join(" + "))
    }

    fn expression(&mut self, depth: u32) -> String {
        let Some(lower) = depth.checked_sub(1) else { return self.polynomial(2) };
        let (f, g, v, k) =
            (self.expression(lower), self.polynomial(2), self.name(), self.0.random_range(1..=3));
        match self.0.random_range(0..11) {
            0 | 1 => format!("resultant({f}, {g}, {v})"),
            2 if depth == 1 => format!("discriminant({f}*{g} + {v}^{k}, {v})"),
            2 | 3 => format!("coefficient({f}*{g}, {v}, {k})"),
            4 => format!("derivative({f}, {v})"),
            5 => format!(
                "subst({f}, {v}, {})",
                ["0", "-1", "y", "1/2", "x - z"].choose(&mut self.0).unwrap()
            ),
            6 => format!("remainder({f}, 2*{v}^5 + {g}, {v})"),
            7 => format!("({f}*{g} - {})", self.expression(lower)),
            8 => format!("({f}*({g} + 11)/({g} + 11))"),
            _ => {
                let size = self.0.random_range(2..=if depth == 1 { 7 } else { 3 });
                let mut entry = |place| match self.0.random_range(0..4) {
                    _ if place == 1 => f.clone(),
                    0 => "0".into(),
                    1 => self.polynomial(1),
                    _ => self.0.random_range(-3..4).to_string(),
                };
                let row = |i| {
                    format!(
                        "[{}]",
                        Vec::from_iter((0..size).map(|j| entry(i * size + j))).join(", ")
                    )
                };
                format!("det([{}])", Vec::from_iter((0..size).map(row)).join(", "))
            }
        }
    }
}

#[test]
fn nested_functions_agree() {
    let mut writer = Writer::new();
    let texts = Vec::from_iter(
        (0..setting("PROPTEST_CASES", 90)).map(|case| writer.expression(1 + case as u32 % 3)),
    );
    assert_as_pari(DEFINITIONS, texts.iter().map(|text| (&**text, &**text)), "");
}

#[test]
fn numerators_and_denominators_are_coprime() {
    let (mut writer, mut pairs) = (Writer::new(), Vec::new());
    for _ in 0..setting("PROPTEST_CASES", 90) / 5 {
        let [a, b, c, d] = [(); 4].map(|()| format!("({} + 13)", writer.polynomial(1)));
        let e = format!("({a}*{b}^2/({b}*{c} + {b}*{d}) + {c}/{b}/{})", writer.name());
        let [above, below] =
            ["numerator", "denominator"].map(|part| printed(&format!("{part}({e})")));
        if [&above, &below].iter().all(|it| !it.contains("terms")) {
            pairs.push((
                format!("numerator({e}) + lift1*denominator({e})"),
                format!("reduced({above}, {below}, {e})"),
            ));
        }
    }
    assert!(pairs.len() > 10);
    assert_as_pari(
        DEFINITIONS,
        pairs.iter().map(|(text, expression)| (&**text, &**expression)),
        "",
    );
}

#[test]
fn every_kernel_agrees_on_each_kind_of_step() {
    let texts = [
        "charpoly(matrix(9, 9, i, j, (i*j % 4 > 1)*(y + i) + (i % 3 == j % 3)), x)",
        "coefficient(det(matrix(7, 7, i, j, (i + j > 5)*(x^(i*j % 3) + y*i^j + z))), x, 4)",
        "resultant((x + y + 1)^33*(x - 2)^32 + 1, y*x^4 + 3*x^2 + 1, x)",
        "discriminant(sum(i = 0, 2, sum(j = 0, 7, sum(k = 0, 7, (i*j - k^2 + 5)*x^i*y^j*z^k))), x)",
        "(x^16*y^48 + x^48 + 3*y^96 + x^500*z^7 + z)^5*x^3",
    ];
    for kernel in circum_algebra::kernel::Kernel::available() {
        let definitions = DEFINITIONS.replace("matdet(matconcat(rows~))", "matdet(rows)");
        assert_as_pari(&definitions, texts.map(|it| (it, it)), &format!("--kernel {kernel}"));
    }
}
