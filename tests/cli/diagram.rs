//! `circum diagram`, apart from its page.

use std::fs;

use serde_json::json;

use crate::support::{self, assert_refused, circum, gp};

fn file(text: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    file
}

#[test]
fn a_problem_of_a_file_is_given_as_json_and_as_svg() {
    let problems = file("one\na = free\ntwo\na b c = triangle; m = midpoint b c ? cong m a m b\n");
    let places = "--at a=0,0 --at b=-3,0 --at c=0,1/3";
    assert_eq!(
        support::json(&format!("diagram {{}} --problem two {places} --json"), problems.path()),
        json!({
            "points": {"a": ["0", "0"], "b": ["-3", "0"], "c": ["0", "0.33333333333333333333"], "m": ["-1.5", "0.16666666666666666667"]},
            "claims": [{"text": "cong m a m b", "holds": true}],
        })
    );
    let drawn = circum("diagram {} --problem two --svg", problems.path()).assert();
    let svg = support::stdout(drawn.stderr("FAILS: cong m a m b\n"));
    assert!(
        svg.starts_with("<svg") && svg.contains(">m</text>") && svg.matches("<circle").count() == 4
    );
}

#[test]
fn wrong_arguments_are_refused_and_no_input_is_written_over() {
    let problems = file("one\na = free\ntwo\na b = segment\n");
    let refused = |arguments: &str, code, phrase| {
        assert_refused(circum(arguments, problems.path()), code, &[phrase])
    };
    refused("diagram {} --json", 2, "there are 2 problems: \"one\", \"two\"; --problem picks one");
    refused("diagram {} --problem two --at z=1,2 --json", 2, "the points are a, b");
    refused("diagram {} --problem two --at a=1 --json", 2, "as in A=1.5,-2");
    refused("diagram {} --problem two --at a=1,2 --at b=1,2 --json", 1, "no real figure");
    refused("diagram {} --json --conditions", 2, "cannot be used with");
    refused("diagram --svg {}", 2, "give a file first");
    refused("diagram {} --problem one --html {}", 2, "would write over");
    refused("diagram --problem euler", 2, "morley, thebault");
    assert!(fs::read_to_string(&problems).unwrap().starts_with("one"));
}

/// PARI/GP functions: `found()` lists the `unknowns` of each representation whose region holds.
fn in_gp(conditions: &str, unknowns: &str) -> String {
    let (representations, legend) = conditions.split_once("\nThe other unknowns,").unwrap();
    let each = representations.split("\nPart ").skip(1).map(|text| {
        let (formulas, region) = text.split_once("\n").unwrap().1.split_once("  where ").unwrap();
        let region =
            region.trim().replace(" = ", " == ").replace(" and ", " && ").replace(" or ", " || ");
        format!("if({region}, {} listput(~all, [{unknowns}]));", formulas.replace('\n', ";"))
    });
    let legend = legend.split_once("reads them\n").unwrap().1;
    format!("{legend}\nfound() = my(all = List()); {} Vec(all);\n", String::from_iter(each))
}

const SAME_SETS: &str = "same(a, b) = #a == #b && prod(i = 1, #a, vecmin([norml2(a[i] - c) | c <- b]) < 1e-30 && vecmin([norml2(b[i] - c) | c <- a]) < 1e-30);";

#[test]
fn the_representations_of_the_papers_example_give_just_its_solutions() {
    let conditions =
        support::run("diagram --problem three-tangents --conditions --timeout 300", "");
    assert!(conditions.starts_with("Parameters: T2_x, B_x\n"), "{conditions}");
    // The paper's cubic and its three inequalities, solved numerically.
    let check = "truth(u, b) = my(all = List()); foreach(polrootsreal(2*(u-1)*x^3 - u^2*x^2 + 2*u*x - u^2), m, \
        my(v = 1 - u/m, h = (b-1)*(2*m-b-1)); if(m > 1 && v > 0 && v < 1 && h > 0, \
        listput(~all, [m, v, sqrt(h)]); listput(~all, [m, v, -sqrt(h)]))); Vec(all);
        counts = vector(5); wrong = 0;
        forstep(u = 899/1000, 6/5, 1/250, forstep(b = -9/10, 25, 1/3, T2_x = u; B_x = b; t = truth(u, b); \
        counts[#t + 1]++; wrong += !same(found(), t)));
        print([wrong, counts[1] > 0, counts[3] > 0, counts[5] > 0])";
    assert_eq!(
        gp(&format!("{}{SAME_SETS}\n{check}", in_gp(&conditions, "O_x, T2_y, B_y"))),
        "[0, 1, 1, 1]"
    );
}

#[test]
fn the_representations_of_a_quartic_give_just_its_positive_roots() {
    let text = file("semifree P by x; P.y = 0; number t; t^4 - 3*t^2 + P.x*t + 1/2 = 0; t > 0");
    let conditions = support::run("diagram {} --conditions --timeout 300", text.path());
    let check = "wrong = 0; forstep(u = -6, 6, 1/7, P_x = u; \
        wrong += !same(found(), [[r] | r <- Vec(polrootsreal(x^4 - 3*x^2 + u*x + 1/2)), r > 0])); print(wrong)";
    assert_eq!(gp(&format!("{}{SAME_SETS}\n{check}", in_gp(&conditions, "t"))), "0");
}

#[test]
fn the_conditions_lose_no_upright_line_and_no_block_that_has_no_solution() {
    let cases = [
        ("semifree P; PA = PB", "", "P_x = 2\n"),
        ("semifree P; PA = PB", "--at P=0,5", "P_y = 5\n"),
        ("semifree P; angle PAB = 90°", "", "P_x = 0\n"),
        (
            "semifree P; angle PAB = angle PBA",
            "",
            "P_y is any number that the constraints allow\n  where P_x = 2\n",
        ),
        (
            "free C, D, E; point P on AE, CD",
            "--at C=0,1 --at D=2,3 --at E=3,3",
            "has no real solution",
        ),
    ];
    for (constraints, places, wanted) in cases {
        let text = file(&format!("free A, B; {constraints}"));
        let arguments = format!("diagram {{}} --conditions --at A=0,0 --at B=4,0 {places}");
        let conditions = support::run(&arguments, text.path());
        assert!(conditions.contains(wanted), "{constraints}: {conditions}");
    }
}

#[test]
fn places_that_take_an_unknown_out_of_its_equations_are_named_as_the_cause() {
    let arguments = "diagram {} --conditions --at A=0,0 --at B=4,0 --at C=7,0";
    for (constraints, wanted) in [("OA = OB = OC", "degenerate"), ("OA = OB", "under-constrained")]
    {
        let text = file(&format!("free A, B, C; point O; {constraints}"));
        assert_refused(circum(arguments, text.path()), 1, &[wanted]);
    }
}

#[test]
fn a_claim_is_said_to_hold_only_in_its_figure() {
    let said = "Holds in this figure: PQ = QR = RP\n";
    circum("diagram --problem morley --svg", "").assert().stderr(predicates::str::ends_with(said));
}
