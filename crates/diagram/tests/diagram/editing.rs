//! An edit keeps the figure on screen.

use circum_diagram::{Construction, Diagram, GALLERY};
use proptest::prelude::*;

use crate::figure::diagram;

fn edited(before: &Diagram, text: &str) -> Diagram {
    Construction::read(text, None).unwrap().diagram_keeping(&before.on_screen(), 0).unwrap()
}

/// The variables of `before` that have another value `after`.
fn changed(before: &Diagram, after: &Diagram) -> Vec<String> {
    let now = after.on_screen().values;
    let mut all = Vec::from_iter(before.on_screen().values);
    all.retain(|(name, value)| (now[name] - value).abs() > 1e-9);
    let mut names = Vec::from_iter(all.into_iter().map(|(name, _)| name));
    names.sort();
    names
}

#[test]
fn only_what_a_new_constraint_or_place_rules_out_moves() {
    let text = "free A at (0, 0), B at (4, 0), C at (1, 3), D at (5, 5)";
    let before = diagram(text, "C=3,2 D=7,1", 0).unwrap();

    let same = edited(&before, &format!("{text}; AC > BC; claim AC < BC"));
    assert!(
        changed(&before, &same).is_empty() && same.notes.is_empty() && !same.report.claims[0].holds
    );
    let forced = edited(&before, &format!("{text}; AC < BC"));
    assert_eq!(changed(&before, &forced), ["C_x", "C_y"]);
    assert_eq!(forced.notes, ["To meet the new text, these points moved: C."]);
    assert_eq!(changed(&before, &edited(&before, &text.replace("(4, 0)", "(6, 0)"))), ["B_x"]);
}

#[test]
fn a_root_that_no_point_shows_is_kept_too() {
    let text = "free A, B; circle k through A, B with radius 20; number t; t^2 = 2";
    for seed in 0..8 {
        let before = diagram(text, "", seed).unwrap();
        assert_eq!(changed(&before, &edited(&before, &format!("free Z; {text}"))), [""; 0]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn an_edit_that_the_figure_meets_changes_none_of_its_numbers(
        which in 0..GALLERY.len(),
        seed in 1..1000u64,
        addition in "# a comment|free Zed|free Y, Z; point W midpoint of YZ|claim 1 < 0|number zero = 0|1 > 0",
        is_first: bool,
    ) {
        // Without its places, each seed gives another figure, as a drag would.
        let lines = GALLERY[which].1.split(" at (").enumerate();
        let text = String::from_iter(lines.map(|(k, it)| if k == 0 { it } else { it.split_once(')').unwrap().1 }));
        let Ok(before) = diagram(&text, "", seed) else { return Err(TestCaseError::reject("no figure")) };
        let text = if is_first { format!("{addition}\n{text}") } else { format!("{text}\n{addition}") };
        let Ok(construction) = Construction::read(&text, None) else { unreachable!() };
        let after = construction.diagram_keeping(&before.on_screen(), 0);
        prop_assume!(!after.as_ref().is_err_and(|why| why.to_string().contains("declared twice")));
        prop_assert_eq!(changed(&before, &after.unwrap()), [""; 0], "{}", text);
    }
}
