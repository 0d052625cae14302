use circum_real::reader::{Quotient, Values};
use circum_real::{Monomial, Multivariate, Notation};
use proptest::prelude::*;

fn written(Values { names, values }: Values) -> String {
    let value = |Quotient { above, below }: Quotient| {
        Notation::Text.polynomial(&above, &names)
            + &if below == 1 { String::new() } else { format!(" over {below}") }
    };
    Vec::from_iter(values.into_iter().map(value)).join("; ")
}

fn sides(text: &str) -> Option<String> {
    Values::of_sides(text).map_or_else(|error| Some(error.to_string()), |sides| sides.map(written))
}

fn of_variables(text: &str) -> String {
    Values::of_variables(text, &["a".into(), "c[1,2]".into()])
        .map_or_else(|error| error.to_string(), written)
}

#[test]
fn ordinary_spellings_give_the_same_sides() {
    let texts = [
        "2 -t t^2+1",
        "2\t-t\tt^2 + 1",
        "2, - t, t**2 + 1",
        "[2; −t; t² + 1]",
        "(2, -t, 1 + t*t)",
        "2\r\n-t\r\nt^2 + 1\r\n",
        "a = 2, b = -t, c = (t^2 + 1) # three sides",
    ];
    for text in texts {
        assert_eq!(sides(text).as_deref(), Some("2; -t; t^2 + 1"), "{text:?}");
    }
}

#[test]
fn what_belongs_in_a_list_of_lengths_is_left_to_that_reader() {
    for text in [
        "3 4 5",
        "a=3 b=4 c=5",
        "3cm 4cm 5",
        "3 4 5m",
        "3 NaN 5",
        "3 inf 4",
        "3,,t",
        "3 #N/A 5",
        "",
    ] {
        assert_eq!(sides(text), None, "{text:?}");
    }
    assert_eq!(sides("m 3*m 2t").as_deref(), Some("m; 3*m; 2*t"));
}

#[test]
fn values_go_by_name_or_in_order() {
    for text in ["c[1,2]=t/2 a=-3", "a = -3, c[1, 2] = 0.5*t", "-3 t/2", "[-3, t/2]"] {
        assert_eq!(of_variables(text), "-3; t over 2", "{text:?}");
    }
    assert_eq!(of_variables("a = c[1,2] - a"), "-a + c[1,2]; c[1,2]");
    assert_eq!(of_variables(""), "a; c[1,2]");
    for (text, phrase) in [
        ("a=1 2", "give every value its name"),
        ("1", "c[1,2] has no value"),
        ("1 2 3", "none of the variables"),
        ("b=1", "none of the variables: a, c[1,2]"),
        ("a=1 a=2", "two values"),
        ("a=", "a value is missing"),
        ("a=NaN", "missing or infinite"),
        ("a=0x10", "another base"),
        ("a=I", "imaginary unit"),
    ] {
        assert!(of_variables(text).contains(phrase), "{text}: {}", of_variables(text));
    }
}

fn polynomial() -> impl Strategy<Value = Multivariate> {
    let term = |(exponents, integer): ([u32; 3], i32)| {
        (Monomial::from_iter((0..).zip(exponents)), integer.into())
    };
    prop::collection::vec((prop::array::uniform3(0..3u32), -99..99), 1..5)
        .prop_map(move |terms| terms.into_iter().map(term).collect())
}

proptest! {
    #[test]
    fn written_sides_are_read_back(all in prop::collection::vec(polynomial(), 1..5), gap in "(,|;|\t|\n|, )") {
        let names = ["a", "b", "t2"].map(String::from);
        let texts = Vec::from_iter(all.iter().map(|it| Notation::Text.polynomial(it, &names)));
        let expected = all.iter().any(|it| it.degree() > 0).then(|| texts.join("; "));
        prop_assert_eq!(sides(&texts.join(&gap)), expected);
    }

    #[test]
    fn no_text_makes_the_readers_panic(text in "[ac12 ,;=+*/^()\\[\\]²½\t\n-]{0,14}") {
        prop_assert!(sides(&text).is_none_or(|it| !it.is_empty()) && !of_variables(&text).is_empty());
    }

    #[test]
    fn a_gcd_divides_both_and_has_every_common_factor([a, b, common] in prop::array::uniform3(polynomial())) {
        prop_assume!(!common.is_zero() && !a.is_zero());
        let both = [&a * &common, &b * &common];
        let found = both[0].gcd(&both[1]);
        prop_assert!(found.divided_by(&common).is_some() && both.iter().all(|it| it.divided_by(&found).is_some()));
    }
}
