//! The other commands, on a saved expansion.

use std::fs;

use circum_algebra::Integers;
use circum_archive::{Manifest, PartRecord};
use circum_engine::{Part, Terms};
use circum_library::formulas;
use serde_json::json;

use super::*;

const CUBIC: &str = "discriminant(x^3 + c[1, 2]*x + F/2, x)";

#[test]
fn it_is_shaped_evaluated_and_exported_as_data() {
    let (out, summary) = saved(CUBIC, "");
    assert_eq!(summary["polynomial"], "-27/4*F^2 - 4*c[1,2]^3");
    let shape = json!({"terms": 2, "variables": ["F", "c[1,2]"], "degrees": [2, 3], "total_degree": 3, "denominator": "4", "bits": 5});
    let mut found = json("shape {} --json", out.path());
    assert!(found.as_object_mut().unwrap().remove("digest").is_some());
    assert_eq!(found, shape);
    let exported = json("export {} --format json", out.path());
    assert_eq!(exported["variables"], shape["variables"]);
    assert_eq!(
        exported["terms"],
        json!([{"exponents": [2, 0], "coefficient": "-27/4"}, {"exponents": [0, 3], "coefficient": "-4"}])
    );
    for (point, value) in
        [("c[1,2]=-1/2 F=2", "-53/2"), ("2 -0.5", "-53/2"), ("F=2,c[1,2]=1 --modulus 7", "4")]
    {
        assert_eq!(run(&format!("eval {{}} {point}"), out.path()).trim(), value);
    }
    for (arguments, phrase) in [
        ("eval {} 1", "c[1,2] has no value"),
        ("eval {} F=1 z=2", "none of the variables"),
        ("eval {} F=1 F=2", "two values"),
        ("eval {} 1 1/0", "division by zero"),
        ("export {} --format gp --degree 0", "--exponents"),
        ("convert {} --form sides", "holds an expansion"),
    ] {
        assert_refused(circum(arguments, out.path()), 2, &[phrase]);
    }
    assert!(stdout(expand(CUBIC, "--json", &out).assert()).contains("\"computed\": false"));
    assert_refused(expand("x", "", &out), 1, &["different --out"]);
}

#[test]
fn other_systems_load_it() {
    for (text, name, in_gp, in_singular) in [
        (CUBIC, "R", "-27/4*F^2 - 4*c1_2^3", "-27/4*F^2 - 4*c1_2^3"),
        (
            "(omega + def + a[1] + a1 + O)^5",
            "F",
            "(omega_ + def_ + a1_ + a1 + O_)^5",
            "(omega_ + def_ + a1_ + a1 + O)^5",
        ),
        ("x - x", "F", "0", "0"),
        ("-7/2", "F", "-7/2", "-number(7)/2"),
    ] {
        let ((out, _), file) = (saved(text, ""), tempfile::NamedTempFile::new().unwrap());
        let write = |format| {
            fs::write(&file, run(&format!("export {{}} --format {format}"), out.path())).unwrap()
        };
        write("gp");
        assert_eq!(
            gp(&format!("\\r {}\nprint({name} == {in_gp})", file.path().display())),
            "1",
            "{text}"
        );
        write("singular");
        let commands =
            format!("< \"{}\"; print({name} == {in_singular}); quit;", file.path().display());
        assert_eq!(script("Singular", &["-q"], &commands), "1", "{text}");
    }
}

#[test]
fn verify_finds_a_wrong_term_whose_checksums_are_right() {
    let (out, _) = saved(&generic_discriminant(5), "");
    assert!(run("verify {}", out.path()).contains("59 terms verified"));
    let formula = formulas::open(out.path()).unwrap();
    let terms = formula.coefficient(0).next().unwrap().unwrap();
    let mut integers = Vec::from_iter(terms.iter().map(|term| term.coefficient.to_integer()));
    integers[30] *= 3;
    let monomials = circum_engine::Monomials::new(
        6,
        terms.iter().flat_map(|term| term.monomial).copied().collect(),
    );
    let wrong = Terms::new(monomials, Integers::from(&integers[..]));
    let (record, bytes) = PartRecord::encode(formula.label(), Part { degree: 0, index: 0 }, &wrong);
    fs::write(out.path().join(&record.file), bytes).unwrap();
    fs::write(
        out.path().join(Manifest::FILE),
        Manifest { parts: vec![record], ..formula.manifest().clone() }.encode(),
    )
    .unwrap();
    circum("verify {}", out.path())
        .assert()
        .code(1)
        .stdout(predicates::str::contains("FAILED   value"));
}
