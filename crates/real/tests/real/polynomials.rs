use circum_real::Polynomial;
use circum_real::reader::{Error, Univariate};
use circum_real::roots;
use proptest::prelude::*;

fn read(text: &str) -> Result<Polynomial, String> {
    Univariate::default()
        .polynomial(text)
        .map(|it| it.primitive())
        .map_err(|error| error.to_string())
}

#[test]
fn ordinary_spellings_give_one_polynomial() {
    let texts = [
        "x² - 4",
        "xˆ2-4",
        "x^{2} – 4",
        "x**2 − 4",
        "x⋅x — 4",
        "𝑥² − 4",
        "ｘ＾２－４",
        "x\u{200b}^2\u{a0}- 4",
        "x.^2 - 4",
        "x^2 - 40*10^-1",
        "x^2 - 40e−1",
        "x^2 - 40×10⁻¹",
        "½x² - 2",
        "x^2 - 3½ - ½",
        "f(x) = x^2 - 4",
        "p := x^2 - 4;",
        "y = x^2 - 4",
        "P(t) = t^2 - 4 = 0",
        "x^2 - 4;",
        "x^2 - 4,",
        "x^2 - 4.",
        "x^2 == 4",
        "'x^2 - 4'",
        "$x^{2} - \\frac{8}{2}$",
        "\\left(x-2\\right)\\cdot\\left(x+2\\right)",
        "[x - 2][x + 2]",
        "x_{1}^2 - 4",
        "x₁² - 4",
        "x^2\n- 4",
        "x^2 -\r\n4",
        "(x - 2)*\n(x + 2)",
        "(x\nx - 4)",
        "10x^2 - 4\\\n0",
        "# two roots\nx^2 - 4 # here",
        "[1, 0, -4]",
        "[1,0,-4]",
        "[1 0 -4]",
        "[ 1.  0. -4.]",
        "[0, 1/4, 0, -1,]",
        "p = [1, 0, -4];",
    ];
    let expected = Ok(Polynomial::from_iter([-4, 0, 1]));
    let wrong = Vec::from_iter(
        texts.into_iter().map(|text| (text, read(text))).filter(|(_, read)| *read != expected),
    );
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn reads_each_notation() {
    let cases: [(&str, &[i32]); 16] = [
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
        ("x¹⁰ - 1", &[-1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]),
        ("x2 - 4", &[-4, 1]),
        ("x(x) = 4", &[-4, 0, 1]),
        ("x = x^2", &[0, -1, 1]),
        ("x = 3", &[-3, 1]),
        ("-7/2", &[1]),
    ];
    for (text, coefficients) in cases {
        assert_eq!(read(text), Ok(coefficients.iter().copied().collect()), "{text}");
    }
}

#[test]
fn points_at_the_cause() {
    let cases = [
        ("x^2 + y", 7, "only one variable"),
        ("3x2 - 4x + 1", 8, "write a power with ^"),
        ("1/2x", 4, "could be read in two ways"),
        ("1/x", 3, "only by a number"),
        ("x/(1-1)", 4, "division by zero"),
        ("x^-1", 3, "whole number"),
        ("x^1.5", 3, "whole number"),
        ("x^2^3", 4, "could be read in two ways"),
        ("x 2", 3, "operator is missing"),
        ("(x + 1", 1, "never closed"),
        ("(x + 1]", 7, "closes none"),
        ("x + 1)", 6, "no ( to close"),
        ("x +", 4, "is missing"),
        ("", 1, "is missing"),
        ("x - sqrt(2)", 5, "no functions"),
        ("sin(x)", 1, "no functions"),
        ("2,5x", 2, "with a point"),
        ("e^2-2e+1", 5, "could be read in two ways"),
        ("I^2 + 1", 1, "imaginary unit"),
        ("x^401", 2, "degree"),
        ("(9^400)^400 + x", 8, "digits"),
        ("1 -3 -4", 1, "[1, -3, -4]"),
        ("1 0 -4", 1, "no variable"),
        ("1, 0, -4", 1, "no variable"),
        ("{1, 0, -4}", 1, "no variable"),
        ("1\n-3\n-4", 1, "no variable"),
        ("2 + 2 = 4", 1, "no variable"),
        ("[1 - 3]", 4, "one number"),
        ("[1, 2,5, 3]", 6, "separators differ"),
        ("x^2-4\nx^2-9", 1, "line 2, character 1: a new line"),
        ("(x-1)\r\n(x+1)", 1, "line 2, character 1: a new line"),
        ("x^2-4\tx^2-9", 7, "new line"),
        ("x^2-4; x^2-9", 6, "one polynomial at a time"),
        ("x^2=4\n-x^2=9", 6, "two sides"),
        ("xⁿ - 4", 2, "U+207F"),
        ("x^2\u{ad}4", 4, "U+00AD"),
        ("x∧2 - 4", 1, "write a power with ^"),
        ("x(1)^2 - 4", 2, "numbered variable"),
        ("x - 0.1(6)", 8, "repeating decimal"),
        ("x - 0.333...", 5, "not a number"),
        ("x = 2y", 6, "only one variable"),
    ];
    let is_wrong = |&(text, column, cause): &(&str, usize, &str)| {
        !read(text)
            .is_err_and(|it| it.contains(&format!("character {column}: ")) && it.contains(cause))
    };
    let wrong = Vec::from_iter(cases.into_iter().filter(is_wrong).map(|case| (case, read(case.0))));
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert_eq!(Univariate::default().polynomial("x > 0"), Err(Error::MisplacedCondition));
}

#[test]
fn large_and_deep_texts_are_refused() {
    for (start, repeated, cause) in
        [("x", "+1e99999", "written out"), ("(x+1)^400*1e4000", "*1", "arithmetic")]
    {
        assert!(read(&(start.to_owned() + &repeated.repeat(20_000))).unwrap_err().contains(cause));
    }
    for deep in ["(", "-(", "not ", "√", "\\frac"] {
        let error = Univariate::default().condition(&deep.repeat(100_000)).unwrap_err();
        assert!(error.to_string().contains("nested"), "{error}");
    }
}

#[test]
fn conditions_pick_their_roots() {
    let cases = [
        ("0<x<inf", "1 2"),
        ("-oo < x ≤ 0", "-1 0"),
        ("x > −∞ and x < +Infinity", "-1 0 1 2"),
        ("x > inf", ""),
        ("(x > 0) & (x < 2)", "1"),
        ("x < 0 | x² > 1;", "-1 2"),
        ("x \\geq 1 ∧ ¬(x = 2)", "1"),
    ];
    for (text, expected) in cases {
        let mut reader = Univariate::default();
        let mut found = roots(&reader.polynomial("(x+1) x (x-1) (x-2)").unwrap());
        let condition = reader.condition(text).unwrap();
        found.retain_mut(|root| root.satisfies(&condition));
        let found = Vec::from_iter(found.iter().map(|root| root.rational().unwrap().to_string()));
        assert_eq!(found.join(" "), expected, "{text}");
    }
    for (text, cause) in
        [("|x < 2", "absolute value"), ("x > 0\nx < 2", "new line"), ("x > 0, x < 2", "`and`")]
    {
        assert!(Univariate::default().condition(text).unwrap_err().to_string().contains(cause));
    }
}

proptest! {
    #[test]
    fn reads_back_any_polynomial(
        coefficients in prop::collection::vec(any::<i64>(), 1..9),
        power in "\\^|\\*\\*|ˆ",
        times in "\\*| \\* || |⋅",
        between in "| |\n",
    ) {
        let terms = coefficients.iter().enumerate().map(|(k, c)| format!("{c:+}{times}x{power}{k}{between}"));
        let expected = Polynomial::from_iter(coefficients.iter().copied());
        let listed = format!("{:?}", Vec::from_iter(coefficients.iter().rev()));
        for text in [terms.collect(), listed, expected.written_in("x")] {
            prop_assert_eq!(Univariate::default().polynomial(&text).ok(), Some(expected.clone()));
        }
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_place(text in "([-+*/^()<>=!.e x0-9é≤²½,\n\\[\\]]|and|or|not){0,14}") {
        let as_condition = Univariate::default().condition(&text).err();
        for outcome in [Univariate::default().polynomial(&text).err(), as_condition] {
            prop_assert!(outcome.is_none_or(|error| error == Error::MisplacedCondition || error.to_string().ends_with('^')));
        }
    }
}
