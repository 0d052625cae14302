//! The area formulas, against the published ones, PARI/GP, Singular and the polygons themselves.

use std::fs;
use std::path::Path;

use serde_json::json;
use tempfile::NamedTempFile;

use crate::support::*;

/// Robbins's formula for the hexagon (1994), from which r = 0 gives his pentagon's.
const ROBBINS: &str = "t2 = x - 4*s2 + s1^2; t3 = 8*s3 + s1*t2 - 16*r; t4 = -64*s4 + t2^2 + 64*s1*r; \
    t5 = 128*s5 + 32*t2*r; robbins = x*t4^3 + t3^2*t4^2 - 16*t3^3*t5 - 18*x*t3*t4*t5 - 27*x^2*t5^2;";

#[test]
fn the_formulas_of_heron_brahmagupta_and_robbins() {
    let known = [
        (
            3,
            "[a, b, c] = [3, 5, 7]; G = substvec(G, [s1, s2, s3], Symmetric([a, b, c])); \
             print(G == x - (a+b+c)*(-a+b+c)*(a-b+c)*(a+b-c))"
                .into(),
        ),
        (
            4,
            "v = [3, 5, 7, 11]; G = substvec(G, [s1, s2, s3, r], Symmetric(v)); \
             print(G == x - prod(i = 1, 4, vecsum(v) - 2*v[i]))"
                .into(),
        ),
        (5, format!("{ROBBINS} print(G == subst(robbins, r, 0))")),
        (6, format!("{ROBBINS} print(G == robbins)")),
    ];
    for (n, comparison) in known {
        assert_eq!(gp(&(run("export {} --format gp", area(n)) + &comparison)), "1", "n = {n}");
    }
    assert_eq!(run("eval {} 3 4 5", area(3)), "x - 576\n");
}

/// The totals are those that Moritsugu (2019) quotes from Maley, Robbins and Roskies.
#[test]
fn the_heptagon_and_the_octagon_have_their_published_sizes_and_verify() {
    let expected = [
        (7, 955_641, 134, [2, 5102, 116_978, 127_751]),
        (8, 3_248_266, 146, [2, 11_981, 443_109, 504_868]),
    ];
    for (n, terms, bits, by_degree) in expected {
        let shape = json("shape {} --json", area(n));
        let widest =
            shape["degrees"].as_array().unwrap().iter().filter_map(|it| it["bits"].as_u64()).max();
        assert_eq!(
            (&shape["terms"], widest, &shape["quantity"]),
            (&json!(terms), Some(bits), &json!("area"))
        );
        assert_eq!(
            [37, 19, 1, 0].map(|degree| shape["degrees"][degree]["terms"].clone()),
            by_degree
        );
        let summary = json(&format!("compute {n} --quantity area --json --out {{}}"), area(n));
        assert_eq!(summary["primes"].as_array().unwrap().len(), 2, "the known twos spare two");
        assert!(run("verify {}", area(n)).contains("ok       circumradius"));
    }
    let with_r = |line: String| {
        line.rsplit_once(' ').map(|(rest, integer)| format!("{rest} 0 {integer}")).unwrap()
    };
    assert!(table("", area(7)).into_iter().map(with_r).eq(table("--parity 0", area(8))));
}

#[test]
fn degrees_kernels_and_forms_agree() {
    let kernels = Vec::from_iter(circum_algebra::kernel::Kernel::available());
    for (&kernel, (n, degrees)) in
        kernels.iter().flat_map(|it| [(6, "0..7"), (7, "17..20"), (8, "22")].map(|job| (it, job)))
    {
        let some = computed(&format!("{n} --quantity area --degree {degrees} --kernel {kernel}"));
        assert!(
            table("", some.path()) == table(&format!("--degree {degrees}"), area(n)),
            "{n} on {kernel}"
        );
    }
    let in_sides = computed("6 --quantity area --form sides");
    assert_eq!(
        run("eval {} 2 3 5 7 11 13", in_sides.path()),
        run("eval {} 2 3 5 7 11 13", area(6))
    );
    run("verify {}", in_sides.path());
}

#[test]
fn every_export_names_the_area_and_its_variable() {
    for format in ["table", "gp", "singular", "maple", "mathematica", "sage", "latex", "json"] {
        let text = run(&format!("export {{}} --format {format}"), area(4));
        let words = Vec::from_iter(text.split(|c: char| !c.is_alphanumeric()));
        assert!(
            text.contains("x = 16*area^2") && !words.contains(&"y") && !words.contains(&"F"),
            "{text}"
        );
    }
    assert_eq!(json("export {} --format json", area(4))["quantity"], "area");
}

/// Loads G_n into both systems, and has them find it 0 at each area that `radii` gives.
fn assert_vanishes(sides: &[i64]) {
    let (n, list) = (sides.len(), Vec::from_iter(sides.iter().map(i64::to_string)).join(" "));
    let found = json(&format!("radii {list} --digits 120 --json"), "")["polygons"].take();
    let own = found.as_array().unwrap().iter().filter(|polygon| polygon["parity"] != -1);
    let areas = Vec::from_iter(own.map(|polygon| polygon["area"].as_str().unwrap())).join(", ");
    let names = json("export {} --format json --degree 7", area(n))["variables"]
        .to_string()
        .replace('"', "");
    let export = |format| {
        let file = NamedTempFile::new().unwrap();
        fs::write(&file, run(&format!("export {{}} --format {format}"), area(n))).unwrap();
        file
    };

    let point = gp(&format!("print(Symmetric({sides:?}))")).replace(['[', ']'], "");
    let file = export("singular");
    let commands = format!(
        "< \"{}\"; short = 0; map at = basering, x, {point}; at(G); quit;",
        file.path().display()
    );
    let by_singular = script("Singular", &["-q"], &commands);
    let file = export("gp");
    let commands = format!(
        "\\r {}\ndefault(realprecision, 200)\ng = substvec(G, {names}, [{point}]); K = [{areas}];\n\
         print(g == {by_singular}, #K > 1, vecmax([abs(subst(g / g', x, 16 * k^2)) | k <- K]) < 1e-100)",
        file.path().display()
    );
    assert_eq!(gp(&commands), "111");
}

#[test]
fn the_hexagon_vanishes_at_the_areas_that_radii_finds() {
    assert_vanishes(&[29, 31, 37, 41, 43, 47]);
}

#[test]
#[ignore = "PARI/GP and Singular take minutes to read them"]
fn the_heptagon_and_the_octagon_vanish_at_the_areas_that_radii_finds() {
    assert_vanishes(&[29, 31, 37, 41, 43, 47, 53]);
    assert_vanishes(&[29, 31, 37, 41, 43, 47, 53, 59]);
}

#[test]
fn what_does_not_apply_is_refused_with_the_reason() {
    let cases = [
        ("9", "the area formula goes up to 8 sides"),
        ("7 --method dense", "one way to compute it"),
        ("6 --method resultant", "one way to compute it"),
        ("7 --route product", "leave out --method and --route"),
        ("7 --prove", "only the radius can be proved"),
        ("7 --degree 39", "the valid degrees are 0..38"),
    ];
    for (job, reason) in cases {
        assert_refused(circum(&format!("compute {job} --quantity area"), ""), 2, &[reason]);
    }
    let radius = copy(formula(5));
    assert_refused(circum("compute 5 --quantity area --out {}", radius.path()), 1, &["F_5"]);
}

/// It refuses any version but 1, and would otherwise overlook the quantity.
#[test]
fn the_first_release_cannot_take_an_area_for_a_radius() {
    let version = |directory: &Path| {
        serde_json::from_slice::<serde_json::Value>(
            &fs::read(directory.join("manifest.json")).unwrap(),
        )
        .unwrap()["version"]
            .take()
    };
    assert_eq!([version(area(5)), version(formula(5))], [2, 1]);
}
