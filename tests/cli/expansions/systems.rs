//! The resultant of k + 1 equations in k unknowns.

use tempfile::tempdir;

use super::random::{Writer, setting};
use super::*;

const BICUBIC: &str = "f = 4*s^3*t^2 + 3*s^3 + 5*s^2*t^3 + 3*s^2*t^2 + 4*s^2*t + s^2 + 2*s*t^3 + 5*s*t^2 + 2*s + 2*t^3 - t^2 - t - 5;
g = 3*s^3*t^2 - s^3*t - 3*s^3 + 2*s^2*t^2 - 3*s^2*t + 5*s^2 + 3*s*t^3 + 4*s*t^2 - 2*s*t + 5*s - 2*t^3 - 2*t^2 + 2*t - 3;
h = -5*s^3*t^3 - 3*s^3*t^2 + 4*s^3*t - 3*s^3 - s^2*t^3 + 5*s^2*t^2 + 5*s^2*t + 2*s^2 - 5*s*t^3 + 5*s*t^2 - 2*s*t - s + 5*t^3 - 3*t^2 + 5*t - 1;
resultant([f - x, g - y, h - z], [s, t])";

#[test]
fn the_bicubic_patch_has_no_extra_factor() {
    let (out, summary) = saved(BICUBIC, "");
    assert!(
        summary["terms"] == 1303
            && summary["remarks"][0].as_str().unwrap().contains("extra factors")
    );
    assert_eq!(factors(BICUBIC), [[18, 1]]);
    // These are the patch's points for (s, t) = (0, 0) and (1, 1), and one that is not on it.
    let values =
        ["-5 -3 -1", "24 8 7", "24 8 6"].map(|it| run(&format!("eval {{}} -- {it}"), out.path()));
    assert_eq!(values.map(|it| it == "0\n"), [true, true, false]);
}

#[test]
fn singular_matrices_and_solutions_at_infinity_do_no_harm() {
    for (system, degree, result) in [
        // Dixon's matrix is singular.
        ("[x - s*t, y - s*t^2, z - s^2], [s, t]", 4, "x^4 - y^2*z"),
        // All three meet at infinity.
        (
            "[s^2 + t^2 - a, (s - 1)^2 + t^2 - b, s^2 + (t - 1)^2 - c], [s, t]",
            2,
            "2*a^2 - 2*a*b - 2*a*c + b^2 - 2*b + c^2 - 2*c + 2",
        ),
        // Dixon's polynomial is 0.
        ("[s + t - a, s + t - b, (s + t)^2 - a*b], [s, t]", 1, "a - b"),
        ("[s - a, s^2 - b, s*t - 1], [s, t]", 2, "a^2 - b"),
        // The sphere, without its base points.
        (
            "[x*w - 2*s, y*w - 2*t, z*w - s^2 - t^2 + 1, w - s^2 - t^2 - 1, u*w - 1], [s, t, w, u]",
            2,
            "x^2 + y^2 + z^2 - 1",
        ),
        ("[x^2/2 - a, x^3 - b/3], [x]", 3, "72*a^3 - b^2"),
    ] {
        assert_eq!(printed(&format!("factor(resultant({system}), {degree})")), result, "{system}");
    }
    assert_ne!(printed("resultant([s - 1, t - 2, s + t], [s, t])"), "0");
}

#[test]
fn a_system_with_no_resultant_is_refused_with_the_reason() {
    for (system, phrases) in [
        ("[a*s + t, b*s + t^2, c*s*t], [s, t]", &["other than 0", "the solution 0", "u*s - 1"][..]),
        (
            "[(s - 1)*(t + a), (s - 1)*(t + b), (s - 1)*t], [s, t]",
            &["for all values", "have a solution"],
        ),
        ("[s - a, t - b, s + t - a - b], [s, t]", &["have a solution;"]),
        ("[(x - a)*(x - 1), x - a], [x]", &["have a solution;"]),
        ("[x - s^40, y - t^40, z - s*t], [s, t]", &["too large", "nest resultant"]),
        ("[s - a, t - b], [s, t]", &["one equation more", "2 and 2"]),
        ("[s - a, s - b, s], [s, s]", &["s is named twice"]),
        ("[s - a, s - b], [2]", &["a variable must be given"]),
        ("[1/s - a, s - b], [s]", &["no polynomial", "numerator(…)"]),
    ] {
        assert_refused(
            expand(&format!("resultant({system})"), "", &tempdir().unwrap()),
            2,
            phrases,
        );
    }
}

#[test]
fn random_resultants_are_in_the_ideals_that_singular_finds() {
    let (mut writer, mut conditions) = (Writer::new(), Vec::new());
    for _ in 0..setting("PROPTEST_CASES", 90) / 3 {
        let equations =
            ["a", "b*x - 1", "y"].map(|it| format!("{} + {it}", writer.polynomial(1))).join(", ");
        let (text, ideal) = (
            format!("resultant([{equations}], [x, y])"),
            format!("std(ideal({}))", equations.replace("2^70", "number(2)^70")),
        );
        let outcome = expand(&text, "", &tempdir().unwrap()).output().unwrap();
        let condition = match outcome.status.success() {
            true => format!("({0} != 0) && (reduce({0}, {ideal}) == 0)", written(&text)),
            false => format!("size(eliminate({ideal}, x*y)) == 0"),
        };
        conditions.push((text, condition));
    }
    assert_in_singular("ring r = 0, (x, y, z, a, b), dp;", &conditions);
}
