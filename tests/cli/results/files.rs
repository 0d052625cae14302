//! Selections, parts that load alone, and the formats `text` and `latex`. Python's tests open `parquet`.

use super::*;

/// The text of each file of an export in parts.
fn parts(options: &str, source: &Path) -> Vec<String> {
    let out = tempdir().unwrap();
    circum(&format!("export {{}} {options} --parts"), source).arg(out.path()).assert().success();
    let files = contents(out.path()).into_iter().filter(|(name, _)| !name.ends_with("export.json"));
    files
        .map(|(_, bytes)| String::from_utf8(zstd::decode_all(&bytes[..]).unwrap()).unwrap())
        .collect()
}

fn text(options: &str, source: &Path) -> String {
    output(&format!("export {{}} --format text {options}"), source, &[])
}

#[test]
fn text_is_the_bare_polynomial() {
    assert_eq!(run("export {} --format text", formula(3)), "y*s1^2 - 4*y*s2 + s3\n");
    assert_eq!(text("--parity - --degree 0", formula(4)), "s3 - s1*r");
    assert_eq!(text("--exponents y=5", formula(3)), "0");
    assert_eq!(text("", expanded("c[1, 2]^2/3 - gamma - 1").path()), "-1 + 1/3*c[1,2]^2 - gamma");
    let at_sides = format!("substvec({}, [a1, a2, a3, a4], [2, 3, 5, 7])", text("", in_sides(4)));
    assert_eq!(gp(&format!("print({at_sides} == Phi([2, 3, 5, 7]))")), "1");
}

#[test]
fn a_selection_is_the_same_in_every_format_and_applies_to_each_monomial_that_is_written() {
    let options = "--exponents y>2&r<=1&s1!=2 --parity -";
    let is_wanted =
        |row: &Vec<String>| *row[0] > *"2" && ["0", "1"].contains(&&*row[6]) && row[1] != "2";
    let wanted = Vec::from_iter(rows("--parity -", formula(6)).into_iter().filter(is_wanted));
    assert!(wanted.len() > 50 && rows(options, formula(6)) == wanted);
    let term = |row: &Vec<String>| {
        let powers = ["y", "s1", "s2", "s3", "s4", "s5", "r"]
            .iter()
            .zip(row)
            .map(|(it, k)| format!("*{it}^{k}"));
        format!("({}){}", row[7], String::from_iter(powers))
    };
    let sum = Vec::from_iter(wanted.iter().map(term)).join("+");
    let [in_gp, in_singular] = ["gp", "singular"]
        .map(|it| run(&format!("export {{}} {options} --format {it}"), formula(6)));
    assert_eq!(gp(&format!("{in_gp}print(F == {sum}, F == {})", text(options, formula(6)))), "11");
    assert_eq!(script("Singular", &["-q"], &format!("{in_singular}F == {sum}; quit;")), "1");

    let wanted = Vec::from_iter(
        rows("--expand", in_sides(5)).into_iter().filter(|row| row[1] == "0" && row[5] == "4"),
    );
    for source in [in_sides(5), formula(5)] {
        assert!(!wanted.is_empty() && rows("--expand --exponents a1=0&a5=4", source) == wanted);
    }
}

#[test]
fn each_part_loads_alone_and_all_of_them_joined_load_as_the_whole() {
    let quotient = expanded("(a + b/2 - c)^9");
    for (options, source) in [
        ("", formula(6)),
        ("--exponents r=1&y!=3", formula(6)),
        ("--expand", in_sides(4)),
        ("", quotient.path()),
    ] {
        let of = |format| parts(&format!("--format {format} --part-terms 20 {options}"), source);
        let (sums, whole) = (of("text"), text(options, source));
        assert!(sums.len() > 1);

        let (place, in_gp) = (tempdir().unwrap(), of("gp"));
        let saved = |name: String, text: &str| {
            fs::write(place.path().join(&name), text).unwrap();
            place.path().join(name).display().to_string()
        };
        let (mut commands, joined) =
            (String::from("T = 0;\n"), saved("joined".into(), &in_gp.concat()));
        for (number, (part, sum)) in in_gp.iter().zip(&sums).enumerate() {
            let load = [
                format!("\\r {}", saved(number.to_string(), part)),
                format!("read(\"{}\");", saved(number.to_string(), part)),
            ];
            commands += &format!("{}\nT += F; print1(F == {})\n", load[number % 2], sum.trim());
        }
        commands += &format!(
            "print1(T == {whole})\nread(\"{joined}\"); print1(F == T)\n\\r {joined}\nprint1(F == T)"
        );
        assert_eq!(gp(&commands).replace('\n', ""), "1".repeat(sums.len() + 3), "{options}");
        assert_eq!(gp(&format!("{}\nprint(F == {})", in_gp[1], sums[1].trim())), "1");

        let in_singular = of("singular");
        let alone =
            in_singular.iter().zip(&sums).map(|(part, sum)| format!("{part}\nF == {sum};\n"));
        let commands =
            format!("{}{}\nF == {whole}; quit;", String::from_iter(alone), in_singular.concat());
        assert_eq!(
            script("Singular", &["-q"], &commands).replace('\n', ""),
            "1".repeat(sums.len() + 1)
        );
    }
}

#[test]
fn in_pari_joined_parts_without_the_last_are_an_error_and_no_partial_sum() {
    let mut all = parts("--format gp", formula(5));
    all.pop();
    assert_eq!(gp(&format!("{}\nprint(type(F))", all.concat())), "t_STR");
}

#[test]
fn parts_of_json_join_into_one_document_unless_they_are_to_stand_alone() {
    let documents = parts("--format json --part-terms 10 --standalone", formula(5));
    let own = documents.iter().flat_map(|part| rows_of(&serde_json::from_str(part).unwrap()));
    assert!(documents.len() > 8 && own.eq(rows("", formula(5))));
    for options in [
        "--format json --exponents y=2|y=5",
        "--format json --exponents y=9",
        "--format table --exponents s1=3",
    ] {
        assert_eq!(
            parts(&format!("{options} --part-terms 3"), formula(5)).concat(),
            run(&format!("export {{}} {options}"), formula(5))
        );
    }
}

/// The rows, without the comments and the environment.
fn display(options: &str, source: &Path) -> String {
    let text = run(&format!("export {{}} --format latex {options}"), source);
    text.split_once("\\begin{eqnarray*}\n")
        .unwrap()
        .1
        .strip_suffix("\n\\end{eqnarray*}\n")
        .unwrap()
        .into()
}

#[test]
fn latex_is_an_aligned_display_with_brackets_only_around_sums() {
    let quadrilateral = "F_{4}^{(+)} &=& \\bigl( s_{1}^{2} - 4 s_{2} - 8 r \\bigr)\\, y \\\\\n&& {} + s_{3} + s_{1} r";
    assert_eq!(display("", formula(4)), quadrilateral);
    assert!(display("", area(5)).starts_with("G_{5} &=& x^{7} \\\\\n&& {} + \\bigl("));
    assert_eq!(display("--exponents s2=1", formula(3)), "F_{3} &=& \\cdots - 4 s_{2} y");
    assert_eq!(display("", expanded("x - x").path()), "F &=& 0");
    let names = display("", expanded("1 - alpha*λ2^2/3 + c[1, 2]*b_1*size").path());
    assert_eq!(
        names,
        "F &=& 1 + b_{1} c_{1,2} \\mathit{size} - \\frac{1}{3} \\alpha \\lambda_{2}^{2}"
    );
}

#[test]
#[ignore = "needs LaTeX"]
fn latex_stays_within_the_margins() {
    let (wide, out) =
        (expanded("(3^300*W*m + prod(k = 1, 40, omega[k]) - 5^99/7^88*α)^3"), tempdir().unwrap());
    let sources =
        [("--degree 13", formula(8)), ("", area(6)), ("", in_sides(6)), ("", wide.path())];
    let body = String::from_iter(
        sources.map(|(options, it)| run(&format!("export {{}} --format latex {options}"), it)),
    );
    for size in ["10pt", "12pt"] {
        let (path, start) = (
            out.path().join("paper.tex"),
            format!("\\documentclass[{size}]{{article}}\\begin{{document}}"),
        );
        fs::write(&path, format!("{start}\n{body}\\end{{document}}")).unwrap();
        let [directory, path] = [out.path(), &path].map(|it| it.to_str().unwrap());
        let log = script("pdflatex", &["-halt-on-error", "-output-directory", directory, path], "");
        assert!(log.contains("Output written") && !log.contains("Overfull"), "{log:.3000}");
    }
}

#[test]
#[ignore = "needs Mathics, which reads Mathematica's language"]
fn parts_load_alone_and_joined_in_mathics() {
    let (all, file) =
        (parts("--format mathematica", formula(5)), tempfile::NamedTempFile::new().unwrap());
    for (source, degree) in
        [(all[0].clone(), "--degree 7"), (all[3].clone(), "--degree 4"), (all.concat(), "")]
    {
        fs::write(&file, source).unwrap();
        let code = format!(
            "F = 1; Get[\"{}\"]; Expand[F - ({})]",
            file.path().display(),
            text(degree, formula(5))
        );
        assert_eq!(
            script("mathics", &["--quiet", "--code", &code], "").rsplit([' ', '\n']).next(),
            Some("0")
        );
    }
}
