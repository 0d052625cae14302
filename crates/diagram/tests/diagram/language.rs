//! circum's own language.

use circum_diagram::{Construction, Error, GALLERY};
use proptest::prelude::*;

use crate::figure::{Figure, diagram};

/// A 3-4-5 triangle, its incircle and its circumcircle.
const SCENE: &str = "free A at (0, 0), B at (4, 0), C at (0, 3), D at (4, 3), I at (1, 1), M at (2, 1.5), F at (1, 0)
    circle k with centre I through F; line l through B, C\n";

#[test]
fn each_predicate_holds_only_where_it_should() {
    let cases = [
        ("M on BC", "M on AB"),
        ("F on segment AB", "B on segment AF"),
        ("B on ray AF", "A on ray FB"),
        ("D lies on the circle ABC", "I on circle ABC"),
        ("l through M and l = line BC", "l through I"),
        ("A, F, B are collinear", "A, F, B, C collinear"),
        ("A, B, C, D concyclic", "A, B, C, I concyclic"),
        ("AD, BC, IM concurrent", "AD, BC, IF concurrent"),
        ("A, B, D, C convex", "A, B, C, D convex"),
        ("AB is parallel to CD and AB ∥ CD", "AB || BC"),
        ("AB perpendicular to AC, BD", "AB ⊥ l"),
        ("M is the midpoint of BC", "F midpoint of AB"),
        ("M centre of circle ABC", "M center of k"),
        ("k touches AB, AC, l", "k touches CD"),
        ("segment AB touches k", "segment MB touches k"),
        (
            "k touches circle(I + (3, 0), I + (1, 0)) from outside",
            "k touches circle(I + (3, 0), I + (1, 0)) from inside",
        ),
        (
            "k touches circle(I + (0, 1), F) from inside",
            "circle(I + (0, 1), F) touches k from inside",
        ),
        ("circle(I + (0, 1), F) touches k", "k touches circle ABC"),
        ("F between A and B", "A between A and B"),
        ("I inside triangle ABC and I inside k", "M inside triangle ABC"),
        ("D outside ABC and A outside k", "F outside k"),
        ("A, I, F on the same side of l", "A, D on the same side of l"),
        ("A, D on opposite sides of BC", "A, M on opposite sides of BC"),
        ("AB + AC = 7 and BC^2 = 25 and AB/AC = 4/3", "AB - AC > 1"),
        ("AI = sqrt(2) and 1 < AI < 1.5 and radius(k) = 1", "2 AI = 3"),
        ("area(A, B, C) = 6 and area(ACB) = -6 and distance(A, l) = 2.4", "area(A, B, D, C) != 12"),
        ("turn(B - A, 90°) = 4/3 * (C - A) and M.x = 2", "turn(B - A, 30) = D"),
        ("angle BAC = 90° and ∠BAI = ∠CAI and angle(B, A, I) = 45", "angle BAI = 135"),
        ("angle ABC + angle BCA = 90 and angle ABC = 2 angle IBC", "angle ABC + angle BCA = 270"),
        ("angle ABC < angle BCA and 36 < angle ABC < 37", "angle ABC >= 37"),
        ("angle FAB < 180 and angle AFB > 0 and angle AFB = 180", "angle FAB >= angle AFB"),
        ("angle BAI != angle BAC", "angle BAI != 45"),
        ("angle(AB, AI) = angle(AI, AC) and angle(AB, AI) = -135", "angle(AB, AI) = angle(AC, AI)"),
        ("A != B and (A = B or not A, B, C collinear)", "A, F, B not collinear"),
        ("I = incenter(A, B, C) and foot(F, I, A, B)", "M = orthocenter(A, B, C)"),
    ];
    for (right, wrong) in cases {
        assert_eq!(
            Figure::of(&format!("{SCENE}claim {right}\nclaim {wrong}"), "", 0).claims,
            [true, false],
            "{right}"
        );
    }
}

#[test]
fn a_claim_that_is_nearly_true_fails() {
    let claim =
        |x| Figure::of("free A, B, C; claim AC = BC", &format!("A=0,0 B=2,0 C={x},1"), 0).claims;
    assert_eq!((claim("1"), claim("1.000000000000000000000000000001")), (vec![true], vec![false]));
}

#[test]
fn constraints_of_each_kind_place_a_point() {
    let with = |text: &str| Figure::of(&format!("free A at (0, 0), B at (4, 0)\n{text}"), "", 0);
    with("point C; angle ABC = 20; angle BAC = 70").assert("|ABC|=20 |ACB|=90");
    with("point C; angle ABC = 2 angle BAC; AC = 5").assert("|ABC|=|BAC|+|BAC| AC=5");
    with("semifree P; PA + PB = 6").assert("PA+PB=6");
    with("semifree P on circle(A, B) at (0, -9)").assert_at("P", [0.0, -4.0]);
    with("semifree P at (1, 7); P.x = 3").assert_at("P", [3.0, 7.0]);
    with("circle k with centre A with radius 2; line l through B touches k; point T on l; AT ⊥ l")
        .assert("|ABT|=30 AT=2");
    with("number t; point P = A + t * (B - A); t^3 = 1/8").assert_at("P", [2.0, 0.0]);
    with("point C; C.y > 0; CA = CB = AB; point G = (CB*A + CA*B + AB*C)/(AB + BC + CA)")
        .assert("GA=GB=GC");
}

#[test]
fn a_mistake_is_shown_at_its_place() {
    let deep = format!("free A; A.x > {}1{}", "(".repeat(50), ")".repeat(50));
    let many = String::from_iter((0..101).map(|k| format!("free P{k}\n")));
    let cases = [
        ("", "there is no point"),
        ("free A B", "character 8: put commas"),
        ("free A, A", "character 9: A is declared twice"),
        ("free A, on", "character 9: a name is missing"),
        ("free A (1, 2)", "write `at`"),
        ("free A at (1e10, 0)", "at most 1000000000"),
        ("free A, B\nAB = AC", "line 2, character 6: AC is not declared"),
        ("free A, AB, B, BC, C\nABC = 1", "in two ways"),
        (
            "free A, B\nA on B",
            "line 2, character 6: this is a point, where a line or a circle is needed",
        ),
        ("free A, B\n|AB| = 1", "needs no bars"),
        ("free A, B\nAB = (1", "line 2, character 6: this ( is not closed"),
        ("free A, B\nAB = 1/0", "division by zero"),
        ("free A, B\nAB = 1/2 AB", "in two ways"),
        ("free A\n(A.x^20)^20 > 0", "the limit of 24"),
        ("free A\n((9^24)^24)^24 > 0", "over 500 bits"),
        ("free A, B, C\nangle ABC + angle BCA > 10", "one angle on each side"),
        ("free A, B, C\n9 angle ABC = angle BCA", "over 8 angles"),
        ("free A, B, C\npoint I = incenter(A, B)", "incenter(X, A, B, C)"),
        ("free A, B\nsin(AB) = 1", "no function or construction called sin"),
        (&deep, "nested more than"),
        (&many, "over 100 points"),
        ("a b = segment; c = midpoint a x", "character 31: this point has not been constructed"),
        ("a b = segment; c = midpoint c a", "write it as in: midpoint x a b"),
        ("a b = segment; a = midpoint a b", "a is constructed twice"),
        ("a b = segment; c d = midpoint c a b", "character 18: no construction"),
        ("a@1 = free", "a@1.5_-2"),
        ("a<b> = free", "a point's name"),
        ("a b = segment ? equal a b", "none of AlphaGeometry's goals"),
    ];
    for (text, phrase) in cases {
        match diagram(text, "", 0) {
            Err(Error::Unreadable(message)) => {
                assert!(message.contains(phrase) && message.ends_with('^'), "{message}")
            }
            other => panic!("{text}: {:?}", other.map(|it| it.report)),
        }
    }
}

/// A text of the gallery or of AlphaGeometry's, with some of its words replaced by others.
fn spoiled() -> impl Strategy<Value = String> {
    let problem = "a@0_1 b c = triangle ; x y = trisect a b c ; z = s_angle a b 20 , on_circle x y ? coll a x z";
    let texts = Vec::from_iter(GALLERY.iter().map(|it| it.1).chain([SCENE, problem, problem]));
    let extra = [
        "(", ")", ",", ";", "\n", "=", "-", "0", "^2", ".", "°", "not", "or", "@", "?", "é",
        "hide", "",
    ];
    (proptest::sample::select(texts), proptest::collection::vec(any::<[usize; 2]>(), 1..4))
        .prop_map(move |(text, changes)| {
            let text =
                Vec::from_iter(text.lines().filter(|line| !line.starts_with('#'))).join(" \n ");
            let mut words = Vec::from_iter(text.split(' '));
            let pool = [&words[..], &extra].concat();
            for [place, word] in changes {
                let place = place % words.len();
                words[place] = pool[word % pool.len()];
            }
            words.join(" ")
        })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_spoiled_text_gives_a_drawing_or_a_message(text in spoiled()) {
        match Construction::read(&text, None).and_then(|it| it.diagram(0)) {
            Ok(diagram) => prop_assert!(!diagram.svg().contains("NaN")),
            Err(Error::NotChosen(_)) => {}
            Err(error) => prop_assert!(error.to_string().ends_with('^'), "{error}"),
        }
    }
}
