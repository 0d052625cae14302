//! `radii`, against known polygons, closure and PARI/GP.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::*;

fn polygons(arguments: &str) -> Vec<Value> {
    json(&format!("radii {arguments} --json"), "")["polygons"].as_array().unwrap().clone()
}

fn fields<const N: usize>(polygon: &Value, names: [&str; N]) -> Value {
    names.iter().map(|&name| polygon[name].clone()).collect()
}

/// `Closes` holds if the polygon closes with that winding number and area, to 35 digits. `Radii` is
/// every y of a polygon by `polrootsreal`, for sides that no family fits.
const CHECKS: &str = "default(parisizemax, 2*10^9)
default(realprecision, 700);
Closes(a, y, e, k, area) = my(t = [asin(min(1, s / (2 * sqrt(y)))) | s <- a], size = vecsum(t), \
slack = 1e-36 * sum(i = 1, #a, if(cos(t[i]) > 1e-18, tan(t[i]), 1e19))); \
abs(e * t~ - k * Pi) < slack && abs(y * sum(i = 1, #a, e[i] * sin(2 * t[i])) / 2 - area) < y * slack;
Radii(a) = my(f = Phi(a), b = a); if(#a % 2 == 0, b[1] = -b[1]; f *= Phi(b)); f /= gcd(f, f'); \
[r | r <- Vec(polrootsreal(f)), 4 * r > vecmax(a)^2 * (1 - 1e-600)];
Among(u, v) = vecmin(concat([1], [vecmin([abs(s / r - 1) | s <- v]) < 1e-39 | r <- u]));
";

/// PARI commands that print the sides if anything is wrong with their polygons.
fn comparison(sides: &str, option: &str) -> String {
    let found = json(&format!("radii {sides} {option} --digits 40 --json"), "");
    let (all, list) =
        (found["polygons"].as_array().unwrap(), found["sides"].to_string().replace('"', ""));
    assert_eq!(
        Vec::from_iter(all.iter().map(|polygon| polygon["convex"] == true))
            .iter()
            .rposition(|&is| is),
        Some(0),
        "{sides}"
    );
    let text = |polygon: &Value, name: &str| polygon[name].to_string().replace('"', "");
    let mut claims = Vec::new();
    for polygon in all {
        let [y, radius, area, winding, directions] =
            ["y", "radius", "area", "winding", "directions"].map(|name| text(polygon, name));
        claims.push(format!(
            "Closes(a, {y}, {directions}, {winding}, {area}) && abs({radius}^2 / {y} - 1) < 1e-38"
        ));
        claims.extend(
            polygon["radius_exact"]
                .as_str()
                .map(|exact| format!("abs(({exact}) / {radius} - 1) < 1e-39")),
        );
    }
    if option.is_empty()
        && sides.split(' ').count() <= 8
        && found["families"] == json!([])
        && !sides.contains("sqrt")
    {
        let ours = Vec::from_iter(all.iter().map(|polygon| text(polygon, "y"))).join(", ");
        claims.push(format!("(r = Radii(a); Among(r, [{ours}]) && Among([{ours}], r))"));
    }
    format!("a = {list}; if(!vecmin([{}]), print(a))\n", claims.join(", "))
}

#[test]
fn the_known_polygons() {
    let names = ["radius_exact", "area", "winding", "directions", "diameters", "convex"];
    assert_eq!(polygons("3 4 5").len(), 1);
    assert_eq!(
        fields(&polygons("3,4,5 --digits 3")[0], names),
        json!(["5/2", "6.00", 1, [1, 1, 1], [3], true])
    );
    assert_eq!(
        fields(&polygons("7 7 15 15 24 --digits 5")[0], names),
        json!(["25/2", "276.00", 1, [1, 1, 1, 1, 1], [], true])
    );
    assert_eq!(
        fields(&polygons("2 2 3 --digits 4")[0], names),
        json!(["4/7*sqrt(7)", "1.984", 0, [1, 1, -1], [], true])
    );
    assert_eq!(polygons("0.3 2/5 5e-1")[0]["y_exact"], "1/16");

    // Between the pentagon and the pentagram is the triangle, with each of five sides doubled back.
    let five = Vec::from_iter(
        polygons("1 1 1 1 1").iter().map(|polygon| fields(polygon, ["y_exact", "winding"])),
    );
    let expected = [
        vec![json!(["1/2 + 1/10*sqrt(5)", 1])],
        vec![json!(["1/3", 1]); 5],
        vec![json!(["1/2 - 1/10*sqrt(5)", 2])],
    ];
    assert_eq!(five, expected.concat());
    assert!(run("radii 3 4 5", "").contains(
        "2.50000000000000  6     1        +++         convex; side 3 is a diameter; R = 5/2"
    ));
}

#[test]
fn the_order_does_not_depend_on_the_digits_or_the_encoding() {
    let order =
        |all: &[Value]| Vec::from_iter(all.iter().map(|polygon| polygon["directions"].clone()));
    let wide = "\u{feff}8 9 9.5\r\n10 7 8.2\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let output =
        stdout(circum("radii - --digits 1 --json", "").write_stdin(Vec::from_iter(wide)).assert());
    let rough: Value = serde_json::from_str(&output).unwrap();
    assert_eq!(order(rough["polygons"].as_array().unwrap()), order(&polygons("8 9 9.5 10 7 8.2")));
}

/// Robbins's counts are reached when the sides are nearly equal, and for even n when one is short.
#[test]
fn the_most_polygons_that_sides_can_have() {
    let counts = [
        ("200 201 202 203 205", 7),
        ("1000 1001 1002 1004 1007 1009 1013", 38),
        ("9000 9001 9003 9007 9012 9020 9030 9044 9065", 187),
    ];
    for (sides, count) in counts {
        assert_eq!(polygons(sides).len(), count);
    }
    assert_eq!(polygons("1000 1001 1002 1004 1007 1009 1013 1/7").len(), 76);
}

#[test]
fn flat_polygons_are_families_and_the_others_are_still_found() {
    let rectangle = json("radii 3 4 3 4 --json", "");
    assert_eq!(
        rectangle["families"],
        json!([{"directions": [1, 1, -1, -1], "least_radius": "2"}, {"directions": [1, -1, -1, 1], "least_radius": "2"}])
    );
    assert_eq!(
        Vec::from_iter(polygons("3 4 3 4").iter().map(|polygon| polygon["radius_exact"].clone())),
        ["5/2"]
    );
    for (n, families, others) in [(4, 3, 1), (6, 10, 2 + 6), (8, 35, 3 + 2 * 8 + 28)] {
        let found = json(&format!("radii {} --json", "1 ".repeat(n)), "");
        assert_eq!(
            [&found["families"], &found["polygons"]].map(|list| list.as_array().unwrap().len()),
            [families, others],
            "{n}"
        );
    }
    assert!(run("radii 3 4 3 4", "").contains("Every circle with R >= 2 also has 2 flat polygons"));
}

#[test]
fn hard_sides_agree_with_pari_and_close() {
    let cases = [
        "1 2 3 4",
        "1 2 2 2 3",
        "7 24 15 20 25",
        "25 25 7 24 15 20 25",
        "1 1 1 2",
        "2 2 1 1 1 1",
        "1 1 2 2 3 3 4 4",
        "1 1 1 1 1 1 1",
        "1e-30 1 1",
        "1e-40 1e-20 1 1 1.5",
        "1e30 1e30 1 2 3 4",
        "1 1 1 2.999999999999999999999999999999",
        "1 2 3 4 5 6 7 8 9 10",
        "1 1 1 1 1 1 1 1 1 1",
    ];
    assert_eq!(gp(&(CHECKS.to_owned() + &cases.map(|sides| comparison(sides, "")).concat())), "");
}

#[test]
fn random_sides_agree_with_pari_and_close() {
    let (mut random, mut commands) = (StdRng::seed_from_u64(1), CHECKS.to_owned());
    for case in 0..48 {
        let largest = if case % 4 == 0 { 90 } else { 7 };
        let sides = Vec::from_iter(
            (0..3 + case / 8).map(|_| random.random_range(largest / 2 + 1..=largest).to_string()),
        );
        commands += &comparison(&sides.join(" "), "");
    }
    assert_eq!(gp(&commands), "");
}

#[test]
fn square_roots_give_the_polygons_that_long_decimals_do() {
    let names = ["radius", "area", "winding", "directions", "parity", "convex"];
    let mut commands = CHECKS.to_owned();
    // The product of the sides is irrational in the first two, and rational in the next.
    for squares in [
        &[2, 3, 5, 7][..],
        &[11, 12, 13, 14, 15, 17],
        &[2, 3, 6, 4],
        &[5, 6, 7, 8, 10],
        &[9, 10, 11, 12, 13, 14, 15, 17],
    ] {
        let exact =
            Vec::from_iter(squares.iter().map(|square| format!("sqrt({square})"))).join(" ");
        let near = gp(&format!("default(realprecision, 29); print(apply(sqrt, {squares:?}))"));
        let [ours, theirs] = [&exact, &near]
            .map(|sides| Vec::from_iter(polygons(sides).iter().map(|it| fields(it, names))));
        assert_eq!(ours, theirs);
        commands += &comparison(&exact, "");
    }
    for sides in [
        "sqrt(2) sqrt(2) sqrt(3) sqrt(3)",
        "1 1 sqrt(2) sqrt(2) sqrt(2) 1",
        "sqrt(2) sqrt(3) 1 1 1 1 1 1 2",
    ] {
        commands += &(comparison(sides, "") + &comparison(sides, "--convex"));
    }
    assert_eq!(gp(&commands), "");
    assert_eq!(
        fields(&polygons("1 1 sqrt(2)")[0], ["radius_exact", "diameters"]),
        json!(["1/2*sqrt(2)", [3]])
    );
    assert_eq!(json("radii √2 √2 √2 √2 --json", "")["families"][0]["least_radius"], "1/2*sqrt(2)");
    assert_refused(
        circum("radii sqrt(2) sqrt(8) sqrt(18)", ""),
        2,
        &["side 3 is as long as all the others"],
    );
    assert_refused(
        circum("radii sqrt(2) sqrt(3) 3.1462643699419724", ""),
        2,
        &["side 3 is longer"],
    );
}

#[test]
fn every_factor_of_low_degree_gives_exact_radii() {
    // The triangle's circle, the heptagon's three and the two of the pentagons folded into it.
    let all = polygons("1 1 1 1 1 1 1");
    assert!(all.iter().all(|polygon| polygon["radius_exact"].is_string()));
    // Doubling back on the equal pair leaves a quadrilateral, whose quadratic hides in a larger factor.
    let quadrilateral = polygons("sqrt(2) 2 sqrt(5) 3")[0]["y_exact"].take();
    assert!(quadrilateral.as_str().unwrap().contains("sqrt(10)"));
    assert!(polygons("sqrt(2) 2 sqrt(5) 3 1 1").iter().any(|it| it["y_exact"] == quadrilateral));
}

#[test]
fn long_work_shows_its_progress() {
    let sides = "1 1.1 1.2 1.3 1.4 1.5 1.6 1.7 1.8 1.9000000000000001 --digits 3000";
    let mut command = std::process::Command::new(BINARY);
    command.arg("radii").args(sides.split(' ')).env("RAYON_NUM_THREADS", "1");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stderr.take().unwrap()).lines().next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.unwrap().unwrap().contains("%  "));
    circum("radii 3 4 5", "").assert().stderr("");
}

#[test]
fn the_convex_polygon_needs_no_formula() {
    let names = ["radius", "area", "winding", "directions", "diameters", "parity"];
    let cases = [
        "1 2 3 4 5 6 7 8 9",
        "1 1 1 1 1 1 1 1 7.9",
        "1 1 1 1 1 1 1 1 7.99999999999999999999",
        "5 5 1e-9 1e-9 1e-9 1e-9 1e-9 1e-9 1e-9",
    ];
    for sides in cases {
        assert_eq!(
            fields(&polygons(&format!("{sides} --convex --digits 30"))[0], names),
            fields(&polygons(&format!("{sides} --digits 30"))[0], names)
        );
    }
    let commands =
        ["1e-200 1e200 1e200 1 2 3 4 5 6", "3 4 5"].map(|sides| comparison(sides, "--convex"));
    assert_eq!(gp(&(CHECKS.to_owned() + &commands.concat())), "");

    let mut many = circum("radii - --convex --digits 30 --json", "");
    let found: Value =
        serde_json::from_str(&stdout(many.write_stdin("1\r\n".repeat(100_000)).assert())).unwrap();
    let radius = found["polygons"][0]["radius"].as_str().unwrap();
    assert_eq!(
        gp(&format!(
            "default(realprecision, 60); print(abs({radius} - 1 / (2 * sin(Pi / 100000))) < 5e-26)"
        )),
        "1"
    );
}

#[test]
fn bad_sides_are_refused_with_the_cause() {
    let cases = [
        ("3 4", "at least 3 sides, not 2"),
        ("3 0 5", "side 2 is zero"),
        ("3 4 -1/2", "side 3 is negative"),
        ("1 2 4", "side 3 is longer than all the others"),
        ("3 1 2", "side 1 is as long as all the others"),
        ("3,5 4 5", "ambiguous"),
        ("3 4 five", "side 3, \"five\", is not a number"),
        ("1 1 1 1 1 1 1 1 1 1 1", "--convex gives the convex one"),
        ("1 1 1 1 1 1 1 1 1e-40", "41 digits, and the limit for 9 sides is 31"),
        ("3 4 5 --digits 0", "1..=10000"),
        ("--svg 3 4 5 6", "put it after the sides"),
    ];
    for (arguments, cause) in cases {
        assert_refused(circum(&format!("radii {arguments}"), ""), 2, &[cause]);
    }
    let mut too_many = circum("radii - --convex", "");
    too_many.write_stdin("1 ".repeat(100_001));
    assert_refused(too_many, 2, &["the limit is 100000"]);
}

#[test]
fn the_drawing_has_every_polygon() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert!(run("radii 3 4 3 4 --svg {}", file.path()).starts_with("radius"));
    let drawing = std::fs::read_to_string(&file).unwrap();
    assert_eq!(
        (drawing.matches("<polygon ").count(), &drawing),
        (3, &run("radii 3 4 3 4 --svg", ""))
    );
    assert!(drawing.contains("points=\"-55.20,73.60 55.20,73.60 55.20,-73.60 -55.20,-73.60\""));
}

#[test]
fn areas_of_low_degree_are_exact() {
    let areas =
        |sides: &str| Vec::from_iter(polygons(sides).iter().map(|it| it["area_exact"].clone()));
    assert_eq!(areas("7 7 15 15 24"), ["276", "108", "108"]);
    assert_eq!(areas("2 2 3"), ["3/4*sqrt(7)"]);
    assert_eq!(areas("0.3 0.4 0.5"), ["3/50"]);
    assert_eq!(areas("2 3 4 5 6")[0], Value::Null);
    let text = run("radii 7 7 15 15 24 --digits 6", "");
    assert!(text.contains("12.5000  276  ") && !text.contains("276.0"), "{text}");
    assert!(run("radii 2 2 3", "").contains("R = 4/7*sqrt(7); area = 3/4*sqrt(7)"));
}

/// PARI's `algdep` tells which areas have a low degree, and evaluates those that are given.
#[test]
fn an_area_is_exact_just_when_it_has_a_low_degree_and_then_has_its_value() {
    let special = [
        "1 1 1 1 1",
        "1 1 1 1 1 1 1",
        "1 1 1 1 1 1 1 1",
        "1 1 1 1 1 1 1 1 1",
        "1 1 1 1 1 1 1 1 1 1",
        "7 7 7 15 15 15 20 20 24",
        "1 1 sqrt(2) sqrt(3)",
        "1 1 1 sqrt(2) sqrt(3) 2",
        "1 2 3 1 2 3",
    ];
    let mut random = StdRng::seed_from_u64(1);
    let mut small =
        |n| Vec::from_iter((0..n).map(|_| random.random_range(3..6).to_string())).join(" ");
    let mut script = String::from(
        "default(realprecision, 600)\n\
         Low(K) = my(p = algdep(16 * K^2, 4)); K == 0 || vecmax(abs(Vec(p))) < 1e40;\n",
    );
    for sides in
        special.map(String::from).into_iter().chain((3..=8).flat_map(|n| [small(n), small(n)]))
    {
        let mut seen = std::collections::BTreeSet::new();
        for polygon in polygons(&format!("{sides} --digits 600")) {
            let area = polygon["area"].as_str().unwrap().to_owned();
            let claim = match polygon["area_exact"].as_str() {
                Some(exact) => format!("abs({exact} - ({area})) < 1e-500"),
                None => format!("!Low({area})"),
            };
            if seen.insert(claim.clone()) {
                script += &format!("if(!({claim}), print(\"{sides}: {:.12}\"))\n", area);
            }
        }
    }
    assert_eq!(gp(&script), "");
}
