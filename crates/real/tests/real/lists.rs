use circum_real::reader::{join_arguments, lengths};
use proptest::prelude::*;
use rug::Rational;

/// The lengths between spaces, or the refusal.
fn read(text: &str) -> String {
    match lengths(text) {
        Ok(list) => Vec::from_iter(list.lengths.iter().map(ToString::to_string)).join(" "),
        Err(error) => format!("error: {error}"),
    }
}

#[track_caller]
fn assert_all_refused(cause: &str, texts: &[&str]) {
    let is_wrong = |text: &&&str| !read(text).starts_with("error") || !read(text).contains(cause);
    let wrong = Vec::from_iter(texts.iter().filter(is_wrong).map(|text| (text, read(text))));
    assert!(wrong.is_empty(), "not refused for {cause:?}: {wrong:#?}");
}

#[test]
fn ordinary_spellings_give_the_triangle() {
    let texts = [
        "3,4,5",
        "3, 4, 5,",
        "3 ,4 , 5",
        "3;4;5",
        "3\t4\t\t5",
        "3\r\n4\r\n\r\n5\r\n",
        "3\r4\r5",
        "3,\n4,\n5",
        "3,,\n4,,\n,,\n5,,",
        "3\u{a0}4\u{a0}5",
        "\u{feff}３，４，５",
        "3\u{200b} 4 5",
        "+3 4. 5e0",
        "[3, 4, 5];",
        "(3 4 5)",
        "{3,4,5}",
        "[3,4,5]~",
        "[[3, 4, 5]]",
        "sides = [\n  3,\n  4,\n  5\n]",
        "np.array([3., 4., 5.])",
        "a <- c(3,4,5)",
        "L := [3,4,5]:",
        "\"3 4 5\"",
        "[\"3\", \"4\", \"5\"]",
        "\"3\",\"4\",\"5\"",
        "“3” “4” “5”",
        "'3';'4';'5'",
        "\"length\"\n\"3\"\n\"4\"\n\"5\"",
        "Sides\n3\n4\n5",
        "Triangle 1\n\n3 4 5",
        "Table 2: the sides\nlength (cm)\n3\n4\n5",
        "a,b,c\n3,4,5",
        "a1\ta2\ta3\n3\t4\t5",
        "side 1,side 2,side 3\n3,4,5",
        "sep=;\n3;4;5",
        "Date: 2024-05-01\n3 4 5",
        "# 2 triangles\n3 4 5 # the first",
        "% plot 7\n3 4 5",
        "```csv\n3,4,5\n```",
        "Survey of May 3, 2024\n3 4 5",
        "| a | b | c |\n|---|---|---|\n| 3 | 4 | 5 |",
        "Sides: 3, 4, 5",
        "a=3, b=4, c=5",
        "a = 3 b = 4 c = 5",
        "a=3,b=4,c=5",
        "AB = 3\nBC = 4\nCA = 5",
        "Side 1: 3\nSide 2: 4\nSide 3: 5",
        "{\"a\": 3, \"b\": 4, \"c\": 5}",
        "name,length\na,3\nb,4\nc,5",
        "a 3\nb 4\nc 5",
        "Side 1\t3\nSide 2\t4\nSide 3\t5",
        "- 3\n- 4\n- 5",
        "id,length\n1,3\n2,4\n3,5",
        ",side\n0,3.0\n1,4.0\n2,5.0",
        "3cm 4cm 5cm",
        "3 cm, 4 cm, 5 cm",
        "3 4 5 m",
        "3\" 4\" 5\"",
        "3,in\n4,in\n5,in",
        "6/2 8 / 2 sqrt(25)",
        "3×10⁰ 0.4 * 10^1 50*10^-1",
    ];
    let wrong = Vec::from_iter(
        texts.into_iter().map(|text| (text, read(text))).filter(|(_, read)| read != "3 4 5"),
    );
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn numbers_and_square_roots_are_exact() {
    let cases = [
        ("7 -3 −3 +.5 2. 0.1 5/2 1e3 2.5E-1/3 40e−1", "7 -3 -3 1/2 2 1/10 5/2 1000 1/12 4"),
        ("3½ ¾ 1'200.5 1_000", "7/2 3/4 2401/2 1000"),
        ("1 1 sqrt(2)", "1 1 sqrt(2)"),
        (
            "√8, 2√3, Sqrt[3]/2, sqrt (1/2), 2^(1/2), \\sqrt{5}, 1/sqrt(2)",
            "2*sqrt(2) 2*sqrt(3) 1/2*sqrt(3) 1/2*sqrt(2) sqrt(2) sqrt(5) 1/2*sqrt(2)",
        ),
        ("sqrt(2)\nsqrt(3)\n2*sqrt(2)*sqrt(2)", "sqrt(2) sqrt(3) 4"),
    ];
    cases.into_iter().for_each(|(text, expected)| assert_eq!(read(text), expected));
}

#[test]
fn lists_that_only_look_doubtful_keep_their_meaning() {
    let cases = [
        ("300,400,500", "300 400 500"),
        ("300\u{a0}400\u{a0}500", "300 400 500"),
        ("1.5,2.5 3", "3/2 5/2 3"),
        ("3,0.5,3", "3 1/2 3"),
        ("3 1/2 4 5", "3 1/2 4 5"),
        ("1 200 1 300", "1 200 1 300"),
        ("100 050 075", "100 50 75"),
        ("[100 200  30  40]", "100 200 30 40"),
        ("8 9 9\n10 7 8", "8 9 9 10 7 8"),
        ("7 7 15\n15 24", "7 7 15 15 24"),
        ("3, 4,\n5, 6,\n7, 9", "3 4 5 6 7 9"),
        ("1 2\n3 4\n5 6", "1 2 3 4 5 6"),
        ("1\n2\n3\n4", "1 2 3 4"),
    ];
    cases.into_iter().for_each(|(text, expected)| assert_eq!(read(text), expected));
}

#[test]
fn a_list_with_two_meanings_is_refused() {
    assert_all_refused(
        "the comma in",
        &[
            "3,5 4 5",
            "3,4, 5",
            "1,000,000",
            "1,250.5 900 800",
            "3,5;4;5",
            "3,05,4",
            "1,5e3 2 3",
            "\"3,5\",\"4,5\",\"5,5\"",
            "1.200,5 1.300,5 1.400,5",
            "1,23,456 2,34,567 3,45,678",
            "3,5cm 4cm 5cm",
            "a=3,5 b=4 c=5",
            "Sides\n3,5\n4,5\n5,5",
            "1,3\n2,4\n3,5",
            "a,b,c\n\"3,5\",4,5",
            "sqrt(2,5) 2 2",
            "1,3.0 2,4.0 3,5.0",
        ],
    );
    assert_all_refused(
        "one side or several",
        &[
            "1\u{a0}200, 1\u{a0}300, 1\u{a0}400",
            "1\u{202f}200 1\u{202f}300 1\u{202f}400",
            "1 200;1 300;900",
            "1\u{2009}200\u{2009}1\u{2009}300\u{2009}1\u{2009}400",
            "1 200\n900\n800",
            "1 200  1 300  1 400",
            "1 050 1 100 1 200",
            "3 1/2, 4, 5",
            "3 1/2\n4\n5",
            "3 ½ 4 5",
            "\"3 1/2\" \"4\" \"5\"",
            "2 sqrt(3), 4, 5",
            "3.141\u{202f}592 4 5",
            "3 1/2 in, 4 in, 5 in",
        ],
    );
    assert_all_refused(
        "one row or one column",
        &[
            "1,3.0\n2,4.0\n3,5.0",
            "1\t3\n2\t4\n3\t5",
            "0 3\n1 4\n2 5",
            "3.5;1\n4.5;2\n5.7;3",
            "1. 3\n2. 4\n3. 5",
            "101 3.5\n205 4\n307 5",
            "1 2 3\n3 4 5",
            "3\n3 4 5",
            "3, 4, 5\n5, 12, 13",
            "x y\n1 1\n4 1\n1 5",
            "1,3.0,\n2,4.0,\n3,5.0,",
            "1;3\n2\n3;5",
            "1 200\n1 300\n1 400",
            "a 3 7\nb 4 9",
        ],
    );
    assert_all_refused(
        "may not be a side",
        &[
            "n = 3\n3\n4\n5",
            "id,a,b,c\n1,3,4,5",
            "a=3, b=4, c=5, area=6",
            "a,3\nb,4\nc,5\nTotal,11",
        ],
    );
    assert_all_refused(
        "units differ",
        &["3cm 4mm 5cm", "3 ft 4 in, 5 ft, 6 ft", "3m 40 5m", "3' 4\" 5' 6'"],
    );
    assert_all_refused("one number or several", &["3×4×5", "3·5 4 5", "3/4/5"]);
    assert!(read(&join_arguments(&["3 1/2", "4", "5"].map(String::from))).contains("ambiguous"));
}

#[test]
fn what_is_no_length_is_named() {
    assert_all_refused(
        "is not a number",
        &[
            "3 4 five",
            "five 3 4 5",
            "3-4-5",
            "3:4:5",
            "3-1/2 4 5",
            "[1] 3 4 5",
            "1) 3\n2) 4\n3) 5",
            "NaN\n3\n4\n5",
            "3\n#N/A\n4\n5",
            "#DIV/0!\n3\n4\n5",
            "3k 4k 5k",
            "3M 4M 5M",
            "60° 60° 60°",
            "1.2.3 4 5",
            "0x10 9 9",
            "1e 2 2",
            "٣ 4 5",
            "range(3, 6)",
            "3 4 5\nThe end",
            "1.23(4) 2 2",
            "3 4 5%",
            "length\nabout 3\n4\n5\n6",
            "about 3.5\n4\n5\n6",
            "a,3,checked\nb,4\nc,5\nd,6",
        ],
    );
    assert_all_refused("side 2 is missing", &["3,,4,5", "\"3\",\"\",\"4\",\"5\""]);
    assert_all_refused(
        "is missing",
        &["a,b,c,d\n3,4,5,", "length\n\"\"\n3\n4\n5", "3\n\"\"\n4\n5"],
    );
    assert_all_refused(
        "square must be rational",
        &["1+sqrt(2) 2 2", "sqrt(sqrt(2)) 1 1", "2^(1/3) 1 1"],
    );
    assert_all_refused("denominator is 0", &["1/0.0 1 1", "0^-1 1 1"]);
    assert_all_refused(
        "at most 200 digits",
        &["1e99999999999", &"9".repeat(201), &"9".repeat(9999)],
    );
    assert_all_refused("no real square root", &["sqrt(-2) 1 1"]);
}

#[test]
fn it_says_what_it_left_out() {
    let list = lengths("Plot 7\nid,length\n1,3 m\n2,4 m\n3,5 m").unwrap();
    assert_eq!(list.unit.as_deref(), Some("m"));
    assert_eq!(
        list.skipped,
        ["the heading \"Plot 7\" and 1 more", "the column that numbers the rows"]
    );
}

proptest! {
    #[test]
    fn reads_back_any_list(
        sides in prop::collection::vec((1..9999, 1..20), 3..12),
        separator in " |, |,|;|\r?\n|\t| , ",
        heading in "|Sides\n|Polygon 7\r\n\r\n",
        unit in "| cm|mm",
    ) {
        let sides = Vec::from_iter(sides.into_iter().map(|side| Rational::from(side).to_string()));
        let with_units = Vec::from_iter(sides.iter().map(|side| format!("{side}{}", if separator == "," { "" } else { &unit })));
        prop_assert_eq!(read(&(heading + &with_units.join(&separator))), sides.join(" "));
    }

    #[test]
    fn accepts_the_decimals_that_floats_do(text in "[-+]?[0-9.]{1,5}(e[-+]?[0-9]{0,2})?") {
        match (lengths(&text), text.parse::<f64>()) {
            (Ok(list), Ok(float)) => {
                prop_assert!((list.lengths[0].rational().unwrap().to_f64() - float).abs() <= float.abs() * 1e-15);
            }
            (exact, float) => prop_assert!(exact.is_err() && float.is_err()),
        }
    }

    #[test]
    fn any_text_is_read_or_refused(text in "([-0-9,;./e \\[\\]−\n\t\"=:a½√\u{a0}]|cm|sqrt){0,16}") {
        let digits = text.matches(|c: char| c.is_numeric()).count();
        prop_assert!(lengths(&text).map_or_else(|error| !error.to_string().is_empty(), |list| list.lengths.len() <= digits));
    }
}
