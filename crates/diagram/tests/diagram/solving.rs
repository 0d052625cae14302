//! Blocks of each kind, and the three ways to have no figure.

use circum_diagram::{Error, GALLERY, Problem};

use crate::figure::{Figure, diagram};

fn of_gallery(name: &str, places: &str) -> Figure {
    Figure::of(GALLERY.iter().find(|it| it.0 == name).unwrap().1, places, 0)
}

#[test]
fn every_claim_of_the_gallery_holds_and_every_point_is_at_its_place() {
    for (name, text) in GALLERY {
        let diagram = diagram(text, "", 0).unwrap();
        assert!(
            diagram.notes.is_empty() && !diagram.report.claims.is_empty(),
            "{name}: {:?}",
            diagram.notes
        );
        assert!(diagram.report.claims.iter().all(|it| it.holds), "{name}");
    }
}

#[test]
fn morley_thebault_and_the_papers_example_have_their_known_values() {
    let morley = of_gallery("morley", "");
    morley.assert_at("P", [2.730464398186, 1.144018616562]);
    morley.assert_at("Q", [3.167940457666, 2.212440608317]);
    morley.assert_at("R", [2.023921841104, 2.057094993497]);
    of_gallery("morley", "A=-2,3").assert_at("P", [0.765879493531, 0.671186013869]);
    let thebault = of_gallery("thebault", "");
    thebault.assert_at("I", [2.657048497635, 1.798909413008]);
    thebault.assert_at("P", [1.182295540213, 1.490161210122]);
    thebault.assert_at("Q", [4.851365220259, 2.258302521030]);
    let example = of_gallery("three-tangents", "T2=1.05,0 B=2,-1");
    example.assert_at("O", [8.775024032918, 0.0]);
    example.assert_at("T2", [1.05, 0.880342208060]);
    example.assert_at("B", [2.0, -3.814452525047]);
    example.assert_at("A", [-0.147600952431, 0.0]);
}

#[test]
fn morleys_point_is_found_from_two_cubics_in_an_obtuse_triangle() {
    let text = "free A, B, C; point P inside ABC; 3 angle CBP = angle CBA; 3 angle PCB = angle ACB";
    for seed in 0..4 {
        Figure::of(text, "A=-2,3 B=0,0 C=7,0", seed)
            .assert_at("P", [0.765879493531, 0.671186013869]);
    }
}

#[test]
fn inequalities_choose_among_the_four_centres() {
    let bisectors = "free A, B, C; point I; distance(I, AB) = distance(I, BC) = distance(I, CA)";
    let centre =
        |condition| Figure::of(&format!("{bisectors}; {condition}"), "A=0,0 B=4,0 C=0,3", 0);
    centre("I inside ABC").assert_at("I", [1.0, 1.0]);
    centre("I, A on opposite sides of BC; I.x > 0; I.y > 0").assert_at("I", [6.0, 6.0]);
    centre("I.x^3 < -1").assert_at("I", [-2.0, 2.0]);
}

#[test]
fn vertical_lines_and_far_or_small_figures_are_not_special() {
    let chord = "free O, A, B, C; point X on BC, circle(O, A); X.y > O.y";
    Figure::of(chord, "O=0,0 A=5,0 B=3,9 C=3,7", 0).assert_at("X", [3.0, 4.0]);
    Figure::of(chord, "O=0,0 A=5e-6,0 B=3e-6,9e-6 C=3e-6,7e-6", 0).assert("0<XB OX=OA");
    let far = "A=1000000,1000000 B=1000001,1000000 C=1000000.3,1000001";
    let trisected = "free A, B, C; point X, Y; trisect(X, Y, A, B, C); claim angle ABX = angle XBY";
    assert_eq!(Figure::of(trisected, far, 0).claims, [true]);
    Figure::of("free A, B; point P; PA = 1000; PB = 1200; AB > 900", "", 0)
        .assert("PA=1000 PB=1200 900<AB");
}

#[test]
fn a_quintic_three_quadrics_and_malfattis_circles_are_solved() {
    Figure::of("point P; P.x^5 - P.x = 1; P.y = 0", "", 0)
        .assert_at("P", [1.1673039782614187, 0.0]);
    let quadrics = "point P; number z; P.x^2 + P.y*z = 7; P.y^2 + P.x*z = 7; z^2 + P.x*P.y = 11; 0.9 < P.x < 1.01";
    Figure::of(quadrics, "", 0).assert_at("P", [1.0, 2.0]);
    let malfatti = "free A, B, C; point P, Q, R inside ABC
        circle p with centre P touches AB, AC; circle q with centre Q touches AB, BC
        circle r with centre R touches AC, BC; p touches q, r from outside; q touches r from outside
        point X = foot(P, A, B); point Y = foot(Q, B, C); point Z = foot(R, C, A)";
    Figure::of(malfatti, "A=0,0 B=5,0 C=1,4", 0)
        .assert("PQ=PX+QY QR=QY+RZ RP=RZ+PX BAP=PAC CBQ=QBA ACR=RCB");
}

#[test]
fn the_order_of_the_statements_does_not_matter() {
    let mut lines = Vec::from_iter(GALLERY.iter().find(|it| it.0 == "thebault").unwrap().1.lines());
    for turn in 0..lines.len() {
        lines.rotate_left(1);
        lines.swap(0, turn * 7 % 20);
        Figure::of(&lines.join("\n"), "", 0).assert_at("Q", [4.851365220259, 2.258302521030]);
    }
}

#[test]
fn the_same_seed_gives_the_same_figure_and_its_points_are_apart() {
    let text = "free A, B, C, D; semifree E, F on circle ABC; point G on AB, EF";
    let svg = |seed| diagram(text, "", seed).unwrap().svg();
    assert!(svg(1) == svg(1) && svg(1) != svg(2));
    let figure = Figure::of(text, "", 1);
    let pairs = "ABCDEFG".chars().flat_map(|a| ('A'..a).map(move |b| format!("{a}{b}")));
    assert!(pairs.map(|pair| figure.measure(&pair)).all(|gap| (0.5..20.0).contains(&gap)));
}

#[test]
fn an_equation_that_follows_from_the_others_does_no_harm() {
    let incentre = "free A, B, C; point I inside ABC; angle BAI = angle IAC; angle ABI = angle IBC";
    Figure::of(&format!("{incentre}; angle ACI = angle ICB"), "", 0).assert("ACI=ICB");
    Figure::of("free A, B, C, D; point M midpoint of AB; point P on AB, AM, CD", "", 0)
        .assert("ABAP=CDCP=0");
}

#[test]
fn a_semifree_point_goes_near_a_place_that_it_cannot_reach() {
    let near = |constraints: &str, place: &str, fact: &str| {
        let text = format!("free A, B, Q; {constraints}");
        Figure::of(&text, &format!("A=0,0 B=4,0 P={place} Q={place}"), 0).assert(fact);
    };
    near("semifree P on segment AB", "5,1", "PB<0.5");
    near("semifree P on ray AB", "-1,1", "PA<0.5");
    near("semifree P on circle(A, B)", "3,3", "PA=4 BAP=45");
    near("semifree P on circle(A, B); P.y > 0", "3,-1", "PB<0.7");
    near("semifree P by x; P.x^2 + 4 P.y^2 = 4", "4,0", "PB<2.2");
}

#[test]
fn narrow_inequalities_are_met_at_the_usual_size() {
    for seed in 0..5 {
        Figure::of("free A, B, C, D, E, F, G; A, B, C, D, E, F, G convex", "", seed)
            .assert("AD<40");
        Figure::of("free A, B, C, D, E, F; ABCDEF convex", "A=0,0 B=4,0", seed).assert("AD<40");
        Figure::of("free A, B, C; AB < 0.001; AC > 3", "", seed).assert("AB<0.0011 3<AC");
    }
}

#[test]
fn too_many_too_few_and_impossible_constraints_are_told_apart() {
    use Problem::{NoFigure, Overconstrained, TooLarge, Underconstrained};
    let chain =
        String::from_iter((0..13).map(|k| {
            format!("point P{k}; P{k}P{} = 1; P{k}P{} = 2\n", (k + 1) % 13, (k + 2) % 13)
        }));
    let cases = [
        ("free A, B, C\nA, B, C collinear", Overconstrained, "line 2, character 1"),
        ("free A, B\npoint P\nPA = 1; PB = 1; PA = 2 PB", Overconstrained, "line 3, character 17"),
        ("free A, B\nsemifree P\nP midpoint of AB", Overconstrained, "line 3"),
        ("free A, B\npoint P on AB", Underconstrained, "line 2, character 1: P is not determined"),
        (
            "free A\ncircle k through A",
            Underconstrained,
            "circle k is not determined. The figure needs 2 more",
        ),
        (
            "free A, B\npoint M midpoint of AB\npoint P on AB, AM",
            Underconstrained,
            "line 3, character 1: P can still",
        ),
        (
            "free A at (0, 0), B at (5, 0)\npoint P\nPA = 1\nPB = 1",
            NoFigure,
            "line 4, character 1: this had no real solution together with `PA = 1`",
        ),
        ("free A, B, C\nAB > BC + CA", NoFigure, "line 2"),
        (
            "a b c = triangle; d = on_pline c a b; x = on_line a b, on_line c d",
            NoFigure,
            "`on_line a b`",
        ),
        (
            "free A at (0, 0), B at (4, 0), C at (0, 1), D at (3, 1); point P on AB, CD",
            NoFigure,
            "with A, B, C and D at their places",
        ),
        (
            "free A at (0, 0), B at (4, 0), C at (7, 0); point O; OA = OB = OC",
            NoFigure,
            "no real solution",
        ),
        (
            "free A at (0, 0), B at (4, 0), C at (0, 3); point H; AH ⊥ BC; BH ⊥ AC",
            NoFigure,
            "this needs A and H to differ",
        ),
        ("free A; semifree P", Underconstrained, "one more equation, or a free point"),
        (&chain, TooLarge, "at once"),
    ];
    for (text, wanted, phrase) in cases {
        match diagram(text, "", 0) {
            Err(Error::Unsolvable(problem, message)) => {
                assert!(problem == wanted && message.contains(phrase), "{message}")
            }
            other => panic!("{text}: {:?}", other.map(|it| it.report)),
        }
    }
}

#[test]
fn seeds_give_acute_and_obtuse_triangles_and_the_first_is_never_flat() {
    let text = "free A, B, C; point H; AH ⊥ BC; BH ⊥ CA; claim H inside triangle ABC";
    let acute = (1..=60).filter(|&seed| Figure::of(text, "", seed).claims == [true]).count();
    assert!((10..=50).contains(&acute), "{acute}");
    Figure::of("free A, B, C", "", 0).assert("25<|ABC| 25<|BCA| 25<|CAB|");
}

#[test]
fn a_chain_of_products_is_followed_without_writing_its_numbers_out() {
    let steps = (0..40).map(|k| format!("number t{} = 3.5*t{k}*(1 - t{k})\n", k + 1));
    let text = format!("free A; number t0 = 0.3\n{}point P = (t40, 0)", String::from_iter(steps));
    let last = (0..40).fold(0.3, |t: f64, _| 3.5 * t * (1.0 - t));
    Figure::of(&text, "", 0).assert_at("P", [last, 0.0]);
}

#[test]
fn a_point_is_inside_or_outside_any_convex_polygon() {
    let claims = |places: &str| {
        let text = "free A, B, C, D, X; claim X inside ABCD; claim X outside polygon DCBA";
        Figure::of(text, &format!("A=0,0 B=4,0 D=0,3 {places}"), 0).claims
    };
    assert_eq!(claims("C=4,3 X=2,1.5"), [true, false]);
    assert_eq!(claims("C=4,3 X=5,1"), [false, true]);
    assert_eq!(claims("C=4,3 X=4,1"), [false, false]);
    assert_eq!(claims("C=1,1 X=0.5,0.5"), [false, false], "it is not convex");
}

#[test]
fn a_misspelt_word_is_named_with_the_nearest() {
    let cases = [
        ("piont H", "piont is not a word of the language; the nearest is point"),
        ("clam AB = BC", "the nearest is claim"),
        ("clam angle ABC = 60", "the nearest is claim"),
        ("trace A", "trace is not a word"),
        ("AB paralel to AC", "the nearest is parallel"),
        ("A, B, C colinear", "the nearest is collinear"),
        ("point P insde ABC", "the nearest is inside"),
        ("point I = incentr(A, B, C)", "the nearest is incent"),
        ("number e1 = 7; claim 2e1 = 14", "two ways"),
        ("claim angle BAC = 450°", "from 0° to 180°"),
        ("point alpha beta", "put commas between names"),
    ];
    for (statement, cause) in cases {
        let message =
            diagram(&format!("free A, B, C\n{statement}"), "", 0).unwrap_err().to_string();
        assert!(message.contains(cause), "{statement}: {message}");
    }
}

#[test]
fn a_number_may_be_far_larger_than_the_figure() {
    let text = "free A, B; number u = AB^4; number v = 10^17; claim u = 10^12; claim v > u";
    assert_eq!(Figure::of(text, "A=0,0 B=1000,0", 0).claims, [true, true]);
}
