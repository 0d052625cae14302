//! What can be typed, and what is refused.

use tempfile::tempdir;

use super::*;

#[test]
fn what_people_bring_comes_out_right() {
    assert_eq!(printed("resultant(x - 2, x^3 + a, x)"), "a + 8");
    let (circles, _) =
        saved("resultant(resultant(x^2 + y^2 - 1, (x-a)^2 + (y-b)^2 - 4, x), 2*y - a, y)", "");
    assert_eq!(run("eval {} a=2 b=3", circles.path()), "64\n");
    let quotient = "resultant(x^3 + a*x + b/(e+1), p*x^2/(e+1) + x + q/(e-2) + r, x)";
    assert_eq!(terms(&format!("numerator({quotient})")), 110);
    assert_eq!(printed(&format!("denominator({quotient})")), printed("(e + 1)^5*(e - 2)^3"));
    let metric = "C = matrix(3, 3, i, j, c[i, j]); G = inverse(matrix(3, 3, i, j, f[i, j])); e = det(transpose(G)*C*G);";
    assert_eq!(
        ["denominator(e)", "numerator(e)"].map(|it| terms(&format!("{metric} {it}"))),
        [21, 6]
    );
    let gaussian =
        "remainder(resultant((2+I)*z^4 - 3*I*z^2 + (1-I)*z + 5, z^5 + 4*I*z^2 + 3, z), I^2 + 1, I)";
    assert_eq!(printed(gaussian), "4600*I + 137519");
    for (bits, count) in [(3, 124), (4, 1147), (5, 12365)] {
        let entry =
            "x^hammingweight(bitxor(i, j))*y^hammingweight(bitxor(i, 2*i % n + (i >= n/2)))";
        assert_eq!(
            terms(&format!(
                "n = 2^{bits}; e(i, j) = {entry}; charpoly(matrix(n, n, i, j, e(i - 1, j - 1)), t)"
            )),
            count
        );
    }
}

#[test]
fn each_systems_spelling_gives_the_same() {
    let cubic = [
        "f = x^3 + p*x + q; discriminant(f, x)",
        "? f = 'x^3 + p*'x + q; \\\\ PARI/GP\n\\\\\n? /* the usual */ poldisc(f)",
        "-polresultant(x^3 + p*x + q, deriv(x^3 + p*x + q))",
        "{f = x^3 + p*x\n + q;\n}\n-polresultant(f, f') + f'' - 6*x",
        "F(n) = {x^n + p*x\n + q};\npoldisc(F(3))",
        "Discriminant[x(x^2 + p) + q, x]",
        "-matdet([1, 0, p, q, 0; 0, 1, 0, p, q; 3, 0, p, 0, 0; 0, 3, 0, p, 0; 0, 0, 3, 0, p]~)",
        "> restart: with(LinearAlgebra):\n> f := x**3 + p*x + q:  # Maple\n> R := expand(discrim(f, x));",
        "f := (u, v) -> x^3 + u*x + v; -resultant(f(p, q), diff(f(p, q), x), x);",
        "discrim(subs({a[0] = q, a[1] = p, a[2] = 0, a[3] = 1}, add(a[k]*x^k, k = 0..3)), x)",
        "discrim(LinearAlgebra:-CharacteristicPolynomial(Matrix([[0, 0, -q], [1, 0, -p], [0, 1, 0]]), x), x)",
        "In[1]:= f = x^3 + p x + q; (* Mathematica *)\nIn[2]:= Discriminant[f, x] // Expand",
        "f[t_] := t^3 + u t + q;\n-Resultant[f[x], D[f[x], x], x] /. u -> p",
        "Discriminant[Det[x IdentityMatrix[3] - {{0, 0, -q}, {1, 0, -p}, {0, 1, 0}}], x]",
        "ring r = 0, (x, p, q), dp; // Singular\npoly f = x3 + px + q;\n-resultant(f, diff(f, x), x);",
        "ring r = 0, (p, q), lp;\nmatrix M[2][2] = -4p, 9q,\n 3q, p2;\ndet(M);",
        "from sympy import *\nx, p, q = symbols('x p q')\nf = x**3 + p*x + q\nprint(discriminant(f, x))",
        "import sympy as sp\nA = sp.Matrix([[0, 0, -q], [1, 0, -p], [0, 1, 0]])\nsp.discriminant(A.T.charpoly(x).as_expr(), x)",
        "Poly(x**3 + u*x + q, x).discriminant().subs({u: p})",
        "\u{feff}```\r\n−4·p³\r\n − 27q²\r\n```",
    ];
    cubic.iter().for_each(|text| assert_eq!(printed(text), "-4*p^3 - 27*q^2", "{text}"));
    for (text, result) in [
        (
            "from sympy import *; T = Matrix([[a, b], [c, d]])\n(T.T*T).trace()",
            "a^2 + b^2 + c^2 + d^2",
        ),
        ("v = Matrix([a, b]); (v*v.T).det() + (v*v.T)[0, 1]**2", "a^2*b^2"),
        (
            "ring r = QQ, (x, y, z(1..2)), dp; 2x^2 + 1/2x2y + 6/2*z(1);",
            "1/2*x^2*y + 4*x^2 + 3*z[1]",
        ),
        ("(* case # 1 *)\na = 2;\n(* the result *)\na x", "2*x"),
        ("T[0] = 1; T[1] = x; T[n_] := 2 x T[n - 1] - T[n - 2]; T[3]", "4*x^3 - 3*x"),
        ("{{a, b}, {c, d}} /. a -> 1 // Det", "-b*c + d"),
        (
            "Determinant(Matrix(2, (i, j) -> x[i]^(j - 1)) + Matrix([seq([seq(0, j = 1..2)], i = 1..2)]))",
            "-x[1] + x[2]",
        ),
        ("Poly(x**2 + a, x, domain='QQ[a]').discriminant()", "-4*a"),
        ("charpoly([[a]], x)", "-a + x"),
        ("CharacteristicPolynomial[{{a}}, x]", "a - x"),
        (
            "polcoef((x + y)^3, 1, x) + coeff((x + y)^3, x, 2) + Coefficient[(x + y)^3, x^3]",
            "3*y^2 + 3*y + 1",
        ),
        ("A = [[a, b], [c, d]]; (A*A^-1)[1, 1] + (A~)[1, 2] + trace(2*A - 1)", "2*a + c + 2*d - 1"),
        ("Det[Table[t[Abs[i - j]], {i, 2}, {j, 1, 2}].{{1, 0}, {0, 2}}]", "2*t[0]^2 - 2*t[1]^2"),
        ("Matrix(2, 2, lambda i, j: a[i + j]).det()", "a[0]*a[2] - a[1]^2"),
        (
            "prod(k = 1, 2, x - r[k]) + Sum[D[k, 10], {k, 2}]",
            "D[1,10] + D[2,10] + r[1]*r[2] - r[1]*x - r[2]*x + x^2",
        ),
        ("0.5 x^2 + Rational(1, 3) - 2^-1*x^2 + 3!", "19/3"),
        ("-x^2^2 + a/b/c*b*c", "a - x^4"),
    ] {
        assert_eq!(printed(text), result, "{text}");
    }
}

#[test]
fn degenerate_operands_come_out_right() {
    for (text, result) in [
        ("resultant((x - a)*(x^4 + b), (x - a)*(x^5 + c), x)", "0"),
        ("discriminant((x + a)^2*(x^5 + b), x)", "0"),
        ("det(matrix(8, 8, i, j, (a*i + b*j)^3))", "0"),
        ("resultant(((a + 1)^2 - a^2 - 2*a - 1)*x^7 + x - b, x^2 + c, x)", "b^2 + c"),
        ("subst(resultant(a*x^4 + x - b, 2*x^3 + c, x), a, 0)", "-16*b^3 - 8*c"),
        ("subst(discriminant(a*x^5 + x^4 + b, x), a, 0)", "256*b^3"),
        ("resultant(3, x^2 + a, x) + resultant(0, x, x) + resultant(a, b, x)", "10"),
        ("discriminant(a*x + b, x) + discriminant(a, x) + det([])", "2"),
        ("charpoly(matrix(7, 7, i, j, a*(i == j + 2)), x)", "x^7"),
        ("subst((x^2 - y^2)/(x - y), x, y)", "2*y"),
        ("subst(numerator((x^2 - y^2)/(x - y)), x, y)", "2*y"),
        ("subst(x^2 + x, x, 1/y)*y^2", "y + 1"),
        ("derivative(x/(x + y), x)*(x + y)^2", "y"),
        ("remainder(x^3, a*x + 1, x)*a^3", "-1"),
        ("(x + 1)/(2*x + 2)", "1/2"),
        ("denominator((x + y)*(x - z)/(x^2 - y^2 + x + y))", "x - y + 1"),
        ("numerator((2*x + 2)/(6 - 6*x^2)) + 10*denominator(x/2 + 1/3)", "59"),
    ] {
        assert_eq!(printed(text), result, "{text}");
    }
}

#[test]
fn long_chains_of_derivatives_and_substitutions_are_checked() {
    let pairs = [
        ("derivative((x + y + z + w)^12, x, y, z, w, x, y)", "12!/6!*(x + y + z + w)^6"),
        ("derivative(y/(x^2 + a), x, 9)*(x^2 + a)^10", "derivn(y/(x^2 + a), 9, x)*(x^2 + a)^10"),
        (
            "subst(sum(k = 1, 7, a[k])^10, a[1], 1, a[2], 1, a[3], 1, a[4], 1, a[5], 1, a[6], a[7])",
            "(5 + 2*a7)^10",
        ),
        (
            "subst(discriminant(sum(k = 0, 7, a[k]*x^k), x), a[7], 0, a[6], 1, a[5], 0, a[4], 2, a[3], 0, a[2], 0, a[1], 3)",
            "poldisc(x^6 + 2*x^4 + 3*x + a0)",
        ),
    ];
    assert_as_pari("", pairs, "");
}

#[test]
fn exponents_that_differ_by_powers_of_two_are_told_apart() {
    for (text, count) in [
        ("(sum(k = 1, 10, x[k]^2) + 1)^6 + prod(k = 1, 10, x[k])", 8009),
        ("prod(k = 1, 18, x[k]^2 + 1) + sum(k = 1, 18, x[k])", 262_162),
        ("prod(k = 1, 10, x[k]^64 + 1) + sum(k = 1, 10, x[k])", 1034),
        ("(sum(k = 1, 6, x[k]^1024 + x[k]) + 1)^2", 91),
    ] {
        // With this little memory, nothing is multiplied out.
        assert_eq!(saved(text, "--memory 30MB").1["terms"], count, "{text}");
    }
    assert_eq!(terms("prod(k = 1, 10, x[k]^8192 + x[k] + 1)"), 59_049);
}

#[test]
fn a_coefficient_that_a_prime_divides_is_found() {
    let primes = saved("2^200*x", "").1["primes"].take();
    let [p, q] = [0, 1].map(|round| primes[round].as_str().unwrap());
    let texts = [
        format!("{p}*{q}*x + y"),
        format!("(x + 1)*(x + {p} - 1)"),
        format!("(x + 1)*(x + {p}*{q} - 1) + (x + y + z + u^9 + v^7)^6*w"),
        format!("discriminant(({q}*a + {q})*x^5 + x^4/{q} + a, x)"),
    ];
    assert_as_pari("discriminant = poldisc;", texts.iter().map(|text| (&**text, &**text)), "");
}

#[test]
fn bad_text_is_refused_with_its_cause_and_its_remedy() {
    let (deep, wide) = ("(".repeat(100_000), "sum(k = 1, 65, a[k])");
    for (text, phrases) in [
        ("(x + 1)/(y - 2)", &["no polynomial", "y - 2", "numerator(…)"][..]),
        ("resultant(1/x + a, x^2 + b, x)", &["polynomial in x", "numerator(…)"]),
        ("resultant(x + I, x^2 + a, x)", &["character 15", "remainder(…, I^2 + 1, I)"]),
        ("remainder(I, I^2 + 1, I)^2", &["I is not reduced"]),
        ("det([[a, b], [c]])", &["ragged", "row 2 has 1"]),
        ("det([[a, b]])", &["square", "1 × 2"]),
        ("det(inverse([[a, b], [2*a, 2*b]]))", &["singular"]),
        ("a/((x + 1)^2 - x^2 - 2*x - 1)", &["divides by 0"]),
        ("subst(1/(x - y), x, y)", &["a denominator is 0"]),
        ("[[a, b], [c, d]]", &["not a matrix", "det(A)"]),
        ("f = a*x;\na = 2;\nf", &["line 2", "a has been used as a variable"]),
        ("x + 1; x + 2", &["never used"]),
        ("resultant(x + a, x + b, 2)", &["a variable must be given"]),
        ("resultant(x)", &["resultant(f, g, x)"]),
        ("sqrt(x)", &["sqrt is no function"]),
        ("x(y + 1)", &["x*(…)"]),
        ("Resultant(x^2 + a, x + b, x) mod 7;", &["mod is no operator"]),
        (
            "f = x^2 + a\ng = x + d\n-polresultant(f, x + 1, x)",
            &["line 3", "go on with the definition"],
        ),
        ("A = Table[a[i, j], {i, 2}, {j, 2}]; Det[A - x]", &["entry by entry"]),
        ("f = x - k; Product[f, {k, 1, 3}]", &["bound here too"]),
        ("Poly(x*y**2 + y + x**2, y).discriminant()", &["name the variable"]),
        ("charpoly([[x, 1], [1, y]])", &["charpoly(A, t)"]),
        ("Poly(x**2 + a, x)(3)", &["subst(…) for a value"]),
        ("ring r = (0, a), x, dp; minpoly = a2 + 1; a2", &["remainder(…)"]),
        ("a = 2; Clear[a]; a + x", &["cannot be undone"]),
        ("simplify(a^3 + x, {a^2 - 2})", &["cannot take these arguments"]),
        ("5!! x", &["(n!)!"]),
        ("numerator(x/(y^65535)^100)", &["an exponent of 65535"]),
        ("{f = x\ny", &["never closed"]),
        ("matdet([a, b; c, x]')", &["transpose(A)"]),
        ("Discriminant[x^2 + Sin(b), x]", &["Sin is no function"]),
        ("1/2x", &["above or below"]),
        ("2e+1", &["power of ten or a product"]),
        ("x^(1/2)", &["whole number"]),
        ("a = 7 // 2\na", &["// has no meaning"]),
        ("Det[{{a, b}, {c, d}}*{{1, 2}, {3, 4}}]", &["entry by entry", "A.B"]),
        ("x + y /. {x -> y, y -> x}", &["the order matters"]),
        ("ring r = 7, (x), dp; x", &["characteristic 0"]),
        ("f(n) = f(n + 1); f(1)", &["call itself"]),
        ("sum(k = 1, 10^9, x)", &["million operations"]),
        ("2^2^2^2^2^2", &["too large"]),
        ("", &["end with the expression"]),
        (&deep, &["nested over 200 deep"]),
        (wide, &["65 variables", "64"]),
    ] {
        let out = tempdir().unwrap();
        assert_refused(expand(text, "", &out), 2, phrases);
        assert_eq!(files(out.path()).len(), 0);
    }
}

#[test]
fn a_proof_gives_the_same_terms_or_says_why_it_cannot() {
    let nested = "resultant(resultant(x^4 + y^4 - a, (x - b)^4 + y^4, x), y^2/3 - a, y)";
    for text in [&generic_discriminant(5), nested, "det(matrix(6, 6, i, j, (x + i*y)^j))"] {
        let [(checked, _), (proved, _)] = ["", "--prove"].map(|options| saved(text, options));
        assert_eq!(table("", checked.path()), table("", proved.path()));
        assert!(stdout(circum("verify {}", proved.path()).assert()).contains("verified"));
        assert!(
            std::fs::read_to_string(proved.path().join("manifest.json"))
                .unwrap()
                .contains("\"proof\"")
        );
    }
    for (text, why) in [(&*generic_discriminant(12), "monomials"), ("(x^2 - 1)/(x - 1)", "cancels")]
    {
        assert_refused(
            expand(text, "--prove", &tempdir().unwrap()),
            1,
            &["out of reach", why, "without --prove"],
        );
    }
}
