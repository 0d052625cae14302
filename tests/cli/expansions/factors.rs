//! `factor`, `squarefree`, `gcd`, `primitive` and `--factors`.

use tempfile::tempdir;

use super::random::{Writer, setting};
use super::*;
use crate::compute::{kill, running_at};

const LINKAGE: &str = "e(i, j) = d[min(i, j), max(i, j)];
K(p) = det(matrix(5, 5, i, j, if(i == j, 0, if(max(i, j) == 5, 1, e(p[i], p[j])))));
W(k) = resultant(K([1, 3, 4, k]), K([1, 2, 4, k]), d[4, k]);
whole = resultant(W(5), W(6), d[1, 3]);";

/// Two irreducible polynomials with too many terms to be written out. G is negative at first, and even at all integers.
const LARGE: &str = "G = 2*b - (3*a - b + c + d + e + 1)^14*(a^2 + a)*(c + 1); H = (a + b - 2*c + d + e)^18 + a + 1;";

fn toeplitz(size: usize) -> String {
    format!("det(matrix({size}, {size}, i, j, a[abs(i - j)]))")
}

#[test]
fn the_public_cases_are_right() {
    let square = "resultant(resultant(resultant(resultant(x - u - v - o*w, u^3 - 2, u), v^3 - 3, v), w^3 - 7, w), o^2 + o + 1, o)";
    assert_eq!(factors(square), [[27, 2]]);
    assert_eq!(
        run("eval {} x=2", saved(&format!("factor({square}, 27)"), "").0.path()),
        "-538006853224\n"
    );

    let landau = "F = (u*v*w + u*v + u*w + v*w)*(A*u + B*v + C*w + D) - s*u*v*w; second = discriminant(discriminant(F, u), v);";
    let steps =
        ["discriminant(second, w)", "factor(second, 12)", "discriminant(factor(second, 12), w)"];
    assert_eq!(steps.map(|it| terms(&format!("{landau} {it}"))), [0, 182, 4587]);
    let (out, summary) = saved(&format!("{landau} factor({}, 8)", steps[2]), "");
    assert_eq!(run("eval {} s=2 A=3 B=5 C=7 D=11", out.path()), "44732416\n");
    assert!(
        summary["terms"] == 495 && summary["remarks"][0].as_str().unwrap().contains("irreducible")
    );

    assert_eq!(factors(LINKAGE), [[28, 1], [18, 1], [1, 2]]);
    assert_eq!(factors(&toeplitz(16)), [[8, 1], [8, 1]]);
    let halves = [1, -1].map(|sign| {
        written(&format!("det(matrix(5, 5, i, j, a[abs(i - j)] + {sign}*a[11 - i - j]))"))
    });
    let found = [1, 2].map(|rank| written(&format!("factor({}, 5, {rank})", toeplitz(10))));
    assert!(found.contains(&halves[0]) && found.contains(&halves[1]));
}

#[test]
fn the_linkages_factor_vanishes_on_a_real_figure() {
    // The points are (0, 0), (3, 0), (1, 4), (2, 5), (-4, 1) and (7, -2).
    let fixed =
        "d[1,4] = 29, d[1,5] = 17, d[1,6] = 53, d[2,4] = 26, d[2,5] = 50, d[2,6] = 20, d[3,4] = 2";
    let (out, _) = saved(
        &format!(
            "{LINKAGE} subs(factor(whole, {fixed}, d[1,2] = 9, d[3,5] = 34, d[3,6] = 72), {fixed})"
        ),
        "",
    );
    assert_eq!(run("eval {} 9 34 72", out.path()), "0\n");
    assert_ne!(run("eval {} 9 34 71", out.path()), "0\n");
}

#[test]
fn hard_small_cases_come_out_right() {
    for (text, result) in [
        ("factor((2 - 4*x*y)^3*(x + y^3)/7, 2)", "2*x*y - 1"),
        ("factor((x^4 + y^4)*(x^3 - 2), 4)", "x^4 + y^4"),
        ("factor((x^4 - 10*x^2*y^2 + y^4)*(x*y*z + 1)^2, 4)", "x^4 - 10*x^2*y^2 + y^4"),
        ("factor(x^2 - y^2, x = 1/3, y = -1/3)", "x + y"),
        ("factor((x^2 - y^3)*(x - y), x = t^3, y = t^2)", "x^2 - y^3"),
        ("factor((x - 2)*(x*y + 1), x = 2)", "x - 2"),
        ("factor((x^4 - y^4)/(x - y), x = 1, y = -1)", "x + y"),
        ("factor(x^6 - 1, x = -1)", "x + 1"),
        ("factor(discriminant(a*x^4 + b*x^2 + c, x), 2)", "4*a*c - b^2"),
        ("factor(x*(x^2 + y)*(x*y^2 + 1), 2)", "x^2 + y"),
        ("factor((x*y + 1)^2*(x^2 - 1)*(y^2 - y)/(x - 1)/y, 2)", "x*y + 1"),
        ("gcd(x*(x*y + 1)^2, (x*y + 1)*(y^9 + 1))", "x*y + 1"),
        (
            "gcd([x*(x^70 - 1)^2, x^3*(x^30 - 1)^2*(x^7 - 1)])/(x^10 - 1)^2",
            "x^7 + x^6 + x^5 + x^4 + x^3 + x^2 + x",
        ),
        ("squarefree(x^2*(x^300 + y + 1)) + x^gcd(4, 6)", "x^301 + x^2 + x*y + x"),
        ("squarefree(-12*x^3*(y - x)^2)", "x^2 - x*y"),
        ("squarefree(5) + primitive(y + 1, x)", "2"),
        ("primitive(6*y*(y + 1)*(1 - x*y)^2, x)", "x^2*y^2 - 2*x*y + 1"),
        ("gcd(6*x*(x + y), -4*x^2*(x + y)^2)", "2*x^2 + 2*x*y"),
        ("gcd(x/2, x/3) + gcd(12, 18, 8) + gcd(0, 0)", "1/6*x + 2"),
        ("gcd(0, 2 - 2*x*y) + gcd(x + 1, y + 1)", "2*x*y - 1"),
        ("resultant(factor((x^2 - a)*(x^3 - b), 2), gcd(x^2 - c^2, x^3 - c^3), x)", "a - c^2"),
        ("subst(derivative(squarefree((x^2 - y)^2), x), x, 1/2)", "1"),
    ] {
        assert_eq!(printed(text), result, "{text}");
    }
    let (out, _) = saved("factor((x^2 + 1)*(y^3 + x), 2)", "");
    assert_eq!(
        ["x=2", "x=2 y=5"].map(|it| run(&format!("eval {{}} {it}"), out.path())),
        ["5\n", "5\n"]
    );
    assert_eq!(
        printed("factor((x - 1)*(x - 2)*(x + 5), 1, 1)"),
        printed("factor((x - 1)*(x - 2)*(x + 5)*(y^2 + 1), 1, 1)")
    );
    // The order is not the text's, and does not change with the other factors.
    assert_eq!(
        printed("factor((x - y)*(x + 2*y), 1, 1)"),
        printed("factor((z^2 + 1)*(x + 2*y)*(y - x)^2, 1, 1)")
    );
}

#[test]
fn polynomials_that_split_modulo_every_prime_are_irreducible() {
    // Swinnerton-Dyer's polynomial for five square roots has 16 factors or more modulo each prime.
    let roots = "S(f, n) = subst(resultant(subst(f, x, z - u), u^2 - n, u), z, x); T = S(S(S(x^2 - 2, 3), 5), 7);";
    assert_eq!(factors(&format!("{roots} S(T, 11)")), [[32, 1]]);
    assert_eq!(
        factors(&format!("{roots} T*subst(T, x, x + y)*(x^4 + 1)")),
        [[16, 1], [16, 1], [4, 1]]
    );
    assert_eq!(
        Vec::from_iter(factors("x^105 - 1").iter().map(|it| it[0])),
        [48, 24, 12, 8, 6, 4, 2, 1]
    );
}

#[test]
fn a_factor_that_is_not_written_out_has_its_sign_and_no_content() {
    let (expected, _) = saved(&format!("{LARGE} -G"), "");
    for text in
        ["factor(6*G^2*H*e, 17)", "gcd(G*H, 5*G*(H + 1))", "primitive(G*(b^2 + c)^2*d*4/3, a)"]
    {
        let (out, _) = saved(&format!("{LARGE} {text}"), "");
        assert!(table("", out.path()) == table("", expected.path()), "{text}");
    }
    assert_eq!(
        printed(&format!("{LARGE} subs(factor(G*H, 17) + G + a, b = 0, c = 0, d = 0)")),
        "a"
    );
}

#[test]
fn the_sign_is_found_for_a_leading_term_of_many_variables() {
    let text =
        "G = prod(i = 1, 22, 2 - a[i]) - 3*prod(i = 1, 22, a[i]) + 1; squarefree(G) + G + a[1]";
    assert_eq!(printed(text), "a[1]");
}

#[test]
fn a_large_factor_fits_in_its_memory_and_resumes() {
    let (text, out) = (tempfile::NamedTempFile::new().unwrap(), tempdir().unwrap());
    std::fs::write(&text, format!("factor({}, 7, 1)", toeplitz(14))).unwrap();
    let job = format!("expand --file {} --memory 5MB --out {{}}", text.path().display());
    kill(running_at(&format!("{job} --threads 1"), "0-0-0.block", out.path()));
    circum(&job, out.path())
        .assert()
        .success()
        .stderr(predicates::str::contains("resuming prime 1"));
    let half = |sign| {
        saved(&format!("det(matrix(7, 7, i, j, a[abs(i - j)] + {sign}*a[15 - i - j]))"), "").0
    };
    assert!([1, -1].iter().any(|sign| table("", half(sign).path()) == table("", out.path())));
    assert!(run("verify {}", out.path()).contains("verified"));
}

#[test]
fn a_factor_that_cannot_be_told_is_refused_with_the_degrees() {
    for (text, phrases) in [
        (
            "factor((x^2 + y)*(x + y)^2, 3)",
            &["no factor has the degree 3", "2 and 1 (to the power 2)"][..],
        ),
        ("factor(x^2 - y^2, 1)", &["1 and 1", "factor(e, 1, k) with k from 1 to 2"]),
        ("factor(x^2 - y^2, 1, 3)", &["from 1 to 2"]),
        ("factor(x^2 - y^2, x = 0, y = 0)", &["2 factors are 0"]),
        ("factor(x^2 - y^2, x = 1, y = 2)", &["no factor is 0"]),
        ("factor(x^2 - y^2, x = 1, x = 2)", &["x is named twice"]),
        ("factor(x^2 - y^2)", &["--factors"]),
        ("factor(6, 1)", &["it is a number"]),
        ("squarefree(x - x)", &["this is 0"]),
        ("squarefree(1/x + y)", &["no polynomial", "numerator(…)"]),
        ("factor(x^1001 + y, 1)", &["total degree 1000", "1001"]),
    ] {
        assert_refused(expand(text, "", &tempdir().unwrap()), 2, phrases);
    }
    assert_refused(
        expand("factor(x^2 - 1, x = 1)", "--prove", &tempdir().unwrap()),
        1,
        &["out of reach", "factor"],
    );
}

#[test]
fn random_products_agree_with_singular() {
    let preamble = "ring r = 0, (x, y, z), lp;
proc normal(poly f) { f = cleardenom(f); if (leadcoef(f) < 0) { f = -f; } return(f); }
proc kept(poly f, int all, poly by) {
  list found = factorize(f); poly p = 1;
  for (int k = 2; k <= size(found[1]); k++) {
    if (all) { p = p*found[1][k]; } else { if (diff(found[1][k], by) != 0) { p = p*found[1][k]^found[2][k]; } }
  }
  return(normal(p));
}
proc times(poly f, poly g) {
  list found = factorize(f);
  for (int k = 2; k <= size(found[1]); k++) { if (normal(found[1][k]) == g) { return(found[2][k]); } }
  return(0);
}";
    let (mut writer, mut conditions) = (Writer::new(), Vec::new());
    for _ in 0..setting("PROPTEST_CASES", 90) / 8 {
        let [a, b, c, d] = [(); 4].map(|()| format!("({} + 13)", writer.polynomial(2)));
        let ([e, f], x) = ([format!("{a}*{b}^2*{c}"), format!("{b}*{c}^2*{d}")], writer.name());
        let [own_e, own_f] = [&e, &f].map(|it| written(it));
        let mut add = |text: String, condition: &dyn Fn(String) -> String| {
            conditions.push((text.clone(), condition(written(&text))));
        };
        add(format!("squarefree({e})"), &|it| format!("{it} == kept({own_e}, 1, x)"));
        add(format!("primitive({e}, {x})"), &|it| format!("{it} == kept({own_e}, 0, {x})"));
        add(format!("gcd({e}, {f})"), &|it| {
            format!("normal({it}) == normal(gcd({own_e}, {own_f}))")
        });
        let listed = factors(&e);
        for (place, &[degree, multiplicity]) in listed.iter().enumerate() {
            let rank = listed[..=place].iter().filter(|it| it[0] == degree).count();
            let count = format!("size(factorize({own_e})[1]) == {}", listed.len() + 1);
            add(format!("factor({e}, {degree}, {rank})"), &|it| {
                format!("(times({own_e}, {it}) == {multiplicity}) && ({count})")
            });
        }
    }
    assert_in_singular(preamble, &conditions);
}
