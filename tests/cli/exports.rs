//! Exports, loaded into the systems that they are for.

use std::fs;
use std::ops::RangeInclusive;

use tempfile::NamedTempFile;

use crate::support::*;

const SIDES: [i64; 8] = [2, 3, 5, 7, 11, 13, 17, 23];

fn export(n: usize, options: &str, suffix: &str) -> NamedTempFile {
    let file = NamedTempFile::with_suffix(suffix).unwrap();
    fs::write(&file, run(&format!("export {{}} {options}"), formula(n))).unwrap();
    file
}

fn variables(n: usize) -> Vec<String> {
    (1..=n)
        .map(|k| if k == n && n.is_multiple_of(2) { "r".into() } else { format!("s{k}") })
        .collect()
}

/// The variables' values at the first n of [`SIDES`], separated by commas.
fn values(n: usize) -> String {
    gp(&format!("print(Symmetric({:?}))", &SIDES[..n])).replace(['[', ']'], "")
}

/// The formula at those sides and y = 1000003.
fn expected(n: usize) -> String {
    gp(&format!("default(parisizemax, 10^9)\nprint(subst(Phi({:?}), y, 1000003))", &SIDES[..n]))
}

/// Whether the loaded `F`, at `point`, is the resultant at `sides`.
fn agrees_in_gp(n: usize, point: &[i64], sides: &[i64]) -> String {
    format!(
        "print(substvec(F, [{}], Symmetric({point:?})) == Phi({sides:?}))",
        variables(n).join(", ")
    )
}

#[test]
fn the_formulas_up_to_the_heptagon_load_in_a_fresh_pari_and_in_singular() {
    assert_load_in_pari(3..=7);
    assert_load_in_singular(3..=7);
}

/// The guide's test loads it in PARI/GP too.
#[test]
#[ignore = "PARI/GP and Singular take a minute to read it"]
fn the_octagon_loads_in_a_fresh_pari_and_in_singular() {
    assert_load_in_pari(8..=8);
    assert_load_in_singular(8..=8);
}

fn assert_load_in_pari(sides: RangeInclusive<usize>) {
    for n in sides {
        let (file, sides) = (export(n, "--format gp", ".gp"), &SIDES[..n]);
        let commands = format!(
            "y = 5; s2 = 7;\n\\r {}\nprint(variable(F))\n{}",
            file.path().display(),
            agrees_in_gp(n, sides, sides)
        );
        assert_eq!(gp(&commands), "y\n1", "n = {n}");
    }
}

#[test]
fn single_coefficients_fit_on_paris_stack() {
    for (directory, name, degree) in
        [(formula(8), 'F', 33), (formula(8), 'F', 12), (area(7), 'G', 0)]
    {
        let text = run(&format!("export {{}} --format gp --degree {degree}"), directory);
        assert_eq!(
            gp(&format!("{text}print(poldegree({name}, {}))", if name == 'F' { 'y' } else { 'x' })),
            degree.to_string()
        );
    }
}

#[test]
fn a_large_formula_loads_whole_however_pari_is_given_it() {
    let file = export(7, "--format gp", ".gp");
    let path = file.path().display().to_string();
    let (script, right) = (NamedTempFile::with_suffix(".gp").unwrap(), expected(7) + "\n");
    let value =
        format!("print(substvec(F, [y, {}], [1000003, {}]))\n", variables(7).join(", "), values(7));
    let in_gp = |arguments: &[&str], input: String| {
        let assert = assert_cmd::Command::new("gp")
            .args(["-q", "-f"])
            .args(arguments)
            .write_stdin(input)
            .assert();
        let warnings = String::from_utf8_lossy(&assert.get_output().stderr).into_owned();
        assert!(warnings.lines().count() <= 1, "{arguments:?}: {warnings}");
        stdout(assert)
    };
    let as_script = |commands: String| {
        fs::write(&script, commands).unwrap();
        in_gp(&[script.path().to_str().unwrap()], String::new())
    };
    assert_eq!(in_gp(&[&path], value.clone()), right);
    assert_eq!(in_gp(&["-s", "1M"], format!("\\r {path}\n{value}")), right);
    assert_eq!(as_script(format!("\\r {path}\n{value}\nquit\n")), right);

    let read = format!("read(\"{path}\"); print(poldegree(F, y))\n");
    assert_eq!([in_gp(&[], read.clone()), as_script(read)], ["38\n"; 2]);
}

#[test]
fn in_pari_an_export_that_was_cut_short_or_failed_is_an_error_and_no_zero() {
    let text = run("export {} --format gp", formula(6));
    let half = Vec::from_iter(text.lines().take(text.lines().count() / 2)).join("\n");
    let question = "print(iferr(poldegree(F, y), error, \"refused\"))";
    let with_a_failure = text.replacen("); circum_ok = 1;", "/0); circum_ok = 1;", 1);
    for harmed in [half, with_a_failure] {
        let mut gp = assert_cmd::Command::new("gp");
        gp.args(["-q", "-f"])
            .write_stdin(format!("{harmed}\n{question}"))
            .assert()
            .stdout("refused\n");
    }
}

#[test]
fn an_export_that_is_killed_leaves_no_file() {
    let directory = tempfile::tempdir().unwrap();
    let mut export = std::process::Command::new(BINARY);
    export.arg("export").arg(in_sides(8)).args(["--format", "table", "--expand", "--degree", "30"]);
    let mut export = export.arg("--out").arg(directory.path().join("F")).spawn().unwrap();
    within(120, "it has written something", || {
        let counts = fs::read_to_string(format!("/proc/{}/io", export.id())).unwrap();
        !counts.contains("wchar: 0\n")
    });
    export.kill().unwrap();
    assert!(!export.wait().unwrap().success() && files(directory.path()).is_empty());
}

#[test]
fn a_part_that_is_cut_short_or_changed_is_written_again() {
    let directory = tempfile::tempdir().unwrap();
    let export = || {
        circum("export {} --format table --parts", formula(6))
            .arg(directory.path())
            .assert()
            .success()
    };
    export();
    let whole = contents(directory.path());
    let (name, bytes) = whole
        .iter()
        .filter(|(name, _)| name.to_str().unwrap().starts_with("part"))
        .max_by_key(|it| it.1.len())
        .unwrap();
    let another = whole[std::path::Path::new("part-000000.table.zst")].clone();
    for harmed in [bytes[..bytes.len() / 2].to_vec(), vec![], vec![1; bytes.len()], another] {
        fs::write(directory.path().join(name), harmed).unwrap();
        export();
        assert!(contents(directory.path()) == whole);
    }
}

#[test]
fn the_other_parities_are_the_formula_with_a_side_negated_or_zero() {
    for (n, parity, factor) in [(4, "+", 1), (4, "-", -1), (6, "-", -1), (6, "0", 0)] {
        let text = run(&format!("export {{}} --format gp --parity {parity}"), formula(n));
        assert_eq!(text.contains("r has then been"), parity != "+");
        let point = [&SIDES[..n - 1], &[SIDES[n - 1] * i64::abs(factor)]].concat();
        let sides = [&SIDES[..n - 1], &[SIDES[n - 1] * factor]].concat();
        assert_eq!(gp(&format!("{text}{}", agrees_in_gp(n, &point, &sides))), "1");
    }
}

fn assert_load_in_singular(sides: RangeInclusive<usize>) {
    for n in sides {
        let file = export(n, "--format singular", ".sing");
        let (path, point) = (file.path().display(), values(n));
        let commands =
            format!("< \"{path}\"; size(F); map at = basering, 1000003, {point}; at(F); quit;");
        let terms = &json("shape {} --json", formula(n))["terms"];
        assert_eq!(script("Singular", &["-q"], &commands), format!("{terms}\n{}", expected(n)));
    }
}

#[test]
fn singular_gets_the_same_formula_whatever_names_were_in_use() {
    let settings = [
        "int r = 5; int y = 7; bigint s1 = 3; int a1 = 2;",
        "int F; string circum_c; list circum_ring; proc s2() { return(1); }",
        "ring r = 7, (y, s, a, F), lp; poly s3 = y; poly a2 = s; degBound = 1;",
        "ring F = 0, x, dp; poly y = x; ring circum_c = 0, t, dp; int y = 2; setring F;",
        "ring own = 0, x, dp; ideal r = x; qring s1 = std(r);",
    ];
    for source in [formula(4), in_sides(4)] {
        let text = run("export {} --format singular", source);
        let result = |before: &str| {
            let output = script("Singular", &["-q"], &format!("{before}\n{text}F; y*F; quit;"));
            Vec::from_iter(output.lines().filter(|line| !line.starts_with("//")).map(String::from))
        };
        let fresh = result("");
        assert!(fresh.len() == 2 && fresh[0].len() > 20);
        settings
            .into_iter()
            .chain([&text[..]])
            .for_each(|before| assert_eq!(result(before), fresh, "{before}"));
    }
    let text = run("export {} --format singular", formula(4));
    let commands =
        format!("ring r = 0, x, dp; poly mine = x + 1;\n{text}setring circum_old_r; mine; quit;");
    assert!(script("Singular", &["-q"], &commands).ends_with("is now called circum_old_r\nx+1"));
}

#[test]
fn pari_gets_the_same_formula_whatever_names_were_in_use() {
    let [triangle, text] = [3, 4].map(|n| run("export {} --format gp", formula(n)));
    let settings = [
        "y = 5; s1 = [1]; r = Mod(1, 7); v = 3; e = 4; F = 2; circum_c = 1; circum_f = 1; circum_sum = 1;",
        "r(t) = t + 1;\nF(t) = t;\ns2(t) = 0;",
        "alias(s2, s1)\nalias(r, random)\nalias(F, factor)",
        "[r, s3, s2]; varhigher(\"t\");",
    ];
    for before in settings {
        assert_eq!(
            gp(&format!("{before}\n{text}{}", agrees_in_gp(4, &SIDES[..4], &SIDES[..4]))),
            "1",
            "{before}"
        );
    }
    assert_eq!(gp(&format!("{triangle}F3 = F;\n{text}print(subst(F, r, 0) == F3)")), "1");
}

#[test]
fn an_export_can_go_to_a_new_file_but_never_over_an_old_one() {
    let home = tempfile::tempdir().unwrap();
    let export = |format| {
        let mut command = circum(&format!("export {{}} --format {format} --out F"), formula(5));
        command.current_dir(&home);
        command
    };
    export("gp").assert().success().stdout("");
    assert_refused(export("json"), 1, &["File exists"]);
    assert_eq!(
        fs::read_to_string(home.path().join("F")).unwrap(),
        run("export {} --format gp", formula(5))
    );
}

#[test]
fn json_holds_the_terms_of_the_table() {
    let document = json("export {} --format json --parity - --degree 37..38", formula(8));
    assert_eq!(
        (&document["n"], &document["parity"], &document["variables"][7]),
        (&8.into(), &"-".into(), &"r".into())
    );
    let line = |term: &serde_json::Value| {
        let exponents = term["exponents"].to_string().replace(['[', ']'], "").replace(',', " ");
        format!("{} {exponents} {}", term["degree"], term["coefficient"].as_str().unwrap())
    };
    let lines = document["terms"].as_array().unwrap().iter().map(line);
    assert!(lines.eq(table("--parity - --degree 37..38", formula(8))));
}

#[test]
fn the_other_notations_spell_out_the_quadrilateral() {
    let cases = [
        (
            "maple",
            "F := 0:\ncircum_c := 0:\ncircum_c := circum_c + (s1^2-4*s2-8*r):\nF := F + circum_c*y^1:",
        ),
        ("mathematica", "circumC = circumC + (s3+s1*r);\nF = F + circumC*y^0;"),
        ("sage", "F = _circum_load(\"\"\"\n1 2 0 0 0 1\n1 0 1 0 0 -4\n"),
    ];
    for (format, expected) in cases {
        let text = run(&format!("export {{}} --format {format}"), formula(4));
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
#[ignore = "needs SageMath"]
fn the_octagon_loads_in_sage() {
    for suffix in [".sage", ".py"] {
        let file = export(8, "--format sage", suffix);
        // Calling F takes Sage minutes at this size.
        let value = "sum(c * prod(map(pow, at, e)) for e, c in F.dict().items())";
        let commands = format!(
            "load('{}'); at = [1000003, {}]; print({value})",
            file.path().display(),
            values(8)
        );
        assert_eq!(script("sage", &["-c", &commands], ""), expected(8));
    }
}

#[test]
#[ignore = "needs Mathics, which reads Mathematica's language"]
fn the_hexagon_loads_in_mathics() {
    let (file, point) = (export(6, "--format mathematica", ".m"), variables(6).join(", "));
    let code = format!(
        "Get[\"{}\"]; F /. Thread[{{y, {point}}} -> {{1000003, {}}}]",
        file.path().display(),
        values(6)
    );
    assert!(script("mathics", &["--quiet", "--code", &code], "").ends_with(&expected(6)));
}
