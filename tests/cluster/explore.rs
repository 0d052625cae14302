//! The diagram, in Chromium and Firefox.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::browser::{Browser, Engine, in_both_browsers};
use crate::cluster::*;
use crate::process::Process;
use crate::{eventually, support};

struct Diagram {
    browser: Browser,
    _server: Process,
}

impl Diagram {
    fn open(engine: Engine, view: &str) -> Self {
        let mut server = Process::start(&mut command("explore --port 0"));
        let browser = Browser::open(engine, &format!("http://{}#{view}", server.after("http://")));
        browser.wait_for_text("polygon");
        // The server reads the address's sides, and until it has, the default ones are shown.
        eventually("the address is read", || browser.evaluate("document.body.ariaBusy") == "false");
        Self { browser, _server: server }
    }

    fn text(&self, selector: &str) -> String {
        let text =
            self.browser.evaluate(&format!("document.querySelector('{selector}').textContent"));
        text.as_str().unwrap().into()
    }

    fn caption(&self) -> String {
        self.text("#stage > text:last-child")
    }

    /// Moves a slider in one leap, and returns where it comes to rest.
    fn slide(&self, side: usize, to: f64) -> f64 {
        let slider = format!("document.querySelectorAll('#sliders input')[{}]", side - 1);
        let moved = format!(
            "({slider}.value = {to}, {slider}.dispatchEvent(new Event('input')), {slider}.valueAsNumber)"
        );
        self.browser.evaluate(&moved).as_f64().unwrap()
    }

    /// With the mouse, by so many pixels.
    fn drag(&self, vertex: usize, by: [i32; 2]) {
        self.browser.drag("mouse", &format!("document.querySelectorAll('.handle')[{vertex}]"), by);
    }

    fn type_in(&self, text: &str) {
        let enter = "new KeyboardEvent('keydown', {key: 'Enter'})";
        self.browser
            .evaluate(&format!("(list.value = {}, list.dispatchEvent({enter}))", json!(text)));
        self.browser.wait_until("document.body.ariaBusy == 'false'");
    }

    /// The sides in the field, once the page has brought that up to date.
    fn listed(&self) -> String {
        self.browser.evaluate("(share.click(), list.value)").as_str().unwrap().into()
    }

    fn click(&self, selector: &str) {
        self.browser.evaluate(&format!("document.querySelector('{selector}').click()"));
    }
}

#[test]
fn the_page_finds_the_polygons_that_radii_does() {
    let engine = Engine::Chromium;
    let diagram = Diagram::open(engine, "");
    let cases = [
        "3 4 5",
        "1 1 1 1 1",
        "3 4 3 4",
        "25 25 7 24 15 20 25",
        "2 2 1 1 1 1",
        "1 5 5 2 3 6",
        "5 6.5 4.4 7 5.7 6.1 4.8",
        "1 2 3 4 5 6 7 8",
        "9 9.1 9.3 8 7.7 9.9 8.5 6 7",
    ];
    for sides in cases {
        let exact = support::json(&format!("radii {sides} --json"), "");
        let describe =
            |radius: f64, polygon: &Value| format!("{radius:.6} {}", polygon["directions"]);
        let mut expected: Vec<_> = exact["polygons"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| describe(it["radius"].as_str().unwrap().parse().unwrap(), it))
            .collect();
        let script = format!(
            "import('./solve.js').then(m => m.solve([{}]).map(p => ({{...p, ...m.factsOf(p)}})))",
            sides.replace(' ', ",")
        );
        let found = diagram.browser.evaluate(&script);
        let (families, polygons): (Vec<_>, Vec<_>) =
            found.as_array().unwrap().iter().partition(|it| it["isFamily"] == true);
        let mut polygons: Vec<_> =
            polygons.iter().map(|it| describe(it["radius"].as_f64().unwrap(), it)).collect();
        expected.sort();
        polygons.sort();
        assert_eq!(
            (polygons, families.len()),
            (expected, exact["families"].as_array().unwrap().len()),
            "{sides}"
        );
    }
    diagram.browser.assert_quiet();
}

fn a_polygon_passes_through_a_diameter_and_stops_where_it_flattens_or_is_held(engine: Engine) {
    let diagram = Diagram::open(engine, "sides=3,4,4");
    assert_eq!(diagram.slide(3, 6.0), 6.0);
    assert_eq!(diagram.caption(), "R = 3.3754, area 5.3327, winding 0, convex");
    assert!((6.99..7.0).contains(&diagram.slide(3, 7.5)));
    assert!(diagram.text("#message").contains("branch ends here: the circle grows"));

    diagram.slide(3, 4.0);
    diagram.click("#inside");
    assert!((diagram.slide(3, 6.0) - 5.0).abs() < 1e-6);
    assert!(diagram.text("#message").contains("around the centre"));

    let flat = Diagram::open(engine, "sides=1.999999999,1,1");
    assert!(flat.caption().ends_with("winding 0, convex"));
    assert_eq!(flat.slide(2, 1.3), 1.3);

    let bounded = Diagram::open(engine, "sides=3,4,4&most=3");
    bounded.slide(3, 6.9);
    assert!(
        bounded.caption().starts_with("R = 3,") && bounded.text("#message").contains("radius to 3")
    );
}

/// Whether it is moved in one leap or in many steps, each polygon ends at the same place.
#[test]
fn no_polygon_jumps_to_another_branch() {
    let engine = Engine::Chromium;
    let diagram = Diagram::open(engine, "");
    let script = "Promise.all([import('./solve.js'), import('./follow.js')]).then(([s, f]) => {
        const from = [5, 6.5, 4.4, 7, 5.7, 6.1, 4.8], free = {};
        return s.solve(from).flatMap(start => [[1, 13], [3, 1], [0, 0.5]].map(([side, to]) => {
            const leap = f.stretch(start, from.with(side, to), free);
            let step = {polygon: start}, largest = 0;
            for (let k = 1; k <= 400 && !step.obstacle; k++) {
                const before = step.polygon;
                step = f.stretch(before, from.with(side, from[side] + (to - from[side]) * k / 400), free);
                largest = Math.max(largest, ...step.polygon.halves.map((h, i) => Math.abs(Math.sin(h - before.halves[i]))));
            }
            const gap = Math.max(...leap.polygon.halves.map((h, i) => Math.abs(Math.sin(h - step.polygon.halves[i]))));
            const end = leap.polygon.sides, past = end.with(side, end[side] + Math.sign(to - from[side]) * 1e-3);
            const near = sides => s.solve(sides).filter(p => Math.abs(p.radius / leap.polygon.radius - 1) < 0.2
                && `${s.factsOf(p).directions}` == `${s.factsOf(leap.polygon).directions}`).length;
            return {gap, largest, obstacle: leap.obstacle ?? '', lost: near(end.with(side, 2 * end[side] - past[side])) - near(past)};
        }));
    })";
    let outcomes = diagram.browser.evaluate(script);
    let merges = |outcome: &&Value| outcome["obstacle"].as_str().unwrap().contains("merges");
    for outcome in outcomes.as_array().unwrap() {
        assert!(
            outcome["gap"].as_f64() < Some(1e-2) && outcome["largest"].as_f64() < Some(0.35),
            "{outcome}"
        );
        assert!(!merges(&outcome) || outcome["lost"] == 2, "{outcome}");
    }
    assert!(outcomes.as_array().unwrap().iter().filter(merges).count() > 0);
}

fn a_vertex_drags_within_its_constraints_and_the_view_is_shared_and_saved(engine: Engine) {
    let diagram = Diagram::open(engine, "sides=4,4,4,4,4&convex=1");
    let thumbnails = || diagram.browser.evaluate("document.querySelector('canvas').toDataURL()");
    let before = thumbnails();
    diagram.drag(1, [60, -60]);
    assert!(thumbnails() != before && diagram.caption().starts_with("R = 3.4026,"));
    diagram.drag(1, [-100, -400]);
    assert!(
        diagram.caption().ends_with("convex")
            && diagram.text("#message").contains("cannot get shorter")
    );

    diagram.click("#convex");
    diagram.click("#gallery button:last-child");
    diagram.click("#share");
    let address = diagram.browser.evaluate("location.hash");
    let caption = diagram.caption();
    assert!(!caption.ends_with("convex"));
    assert_eq!(Diagram::open(engine, &address.as_str().unwrap()[1..]).caption(), caption);

    diagram.click("#save");
    assert!(diagram.browser.downloaded("polygon.svg", "</svg>").contains(&caption));
    diagram.browser.assert_quiet();
}

fn each_button_of_the_gallery_has_its_picture_and_its_name_at_any_width(engine: Engine) {
    let diagram = Diagram::open(engine, "sides=5,6.5,4.4,7,5.7,6.1,4.8");
    let complete = "[...document.querySelectorAll('#gallery button')].filter(button => {
        const canvas = document.querySelector('canvas');
        const [own, all] = [button, canvas].map(it => it.getBoundingClientRect());
        const ink = inset => canvas.getContext('2d')
            .getImageData(own.x - all.x + inset, own.y - all.y, own.width - 2 * inset, own.height)
            .data.reduce((sum, value) => sum + value);
        return ink(3) > 0 && ink(3) == ink(0) && button.ariaLabel?.startsWith('R = ');
    }).length";
    for width in ["70rem", "19rem"] {
        diagram.browser.evaluate(&format!("document.body.style.width = '{width}'"));
        eventually("all are drawn", || diagram.browser.evaluate(complete) == 24);
    }
}

fn the_field_reads_as_the_commands_do(engine: Engine) {
    let diagram = Diagram::open(engine, "");
    diagram.type_in("Sides\n1 cm\n1 cm\n√2 cm");
    diagram.browser.wait_for_text("R = 0.70711");
    diagram.type_in("1,3.0\n2,4.0\n3,5.0");
    diagram.browser.wait_for_text("numbers of the rows");
    assert!(diagram.caption().starts_with("R = 0.70711"));
}

#[test]
fn a_bad_address_is_explained_as_text() {
    let engine = Engine::Chromium;
    let diagram = Diagram::open(engine, "sides=1,2,<img/src=x>");
    assert!(diagram.text("#message").starts_with("Side 3, \"<img/src=\", is not a number"));
    assert_eq!(diagram.browser.evaluate("document.images.length"), 0);
}

fn the_coordinators_page_links_to_the_same_diagram(engine: Engine) {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    let browser = Browser::open(engine, &coordinator.http);
    // After a click, a script could run in the page that is being left.
    browser.go_to(browser.evaluate("document.querySelector('footer a').href").as_str().unwrap());
    browser.wait_for_text("polygons have these sides");
    browser.evaluate("location.hash = 'sides=3,4,5'");
    browser.wait_for_text("R = 2.5,");
}

fn no_edit_changes_a_side_that_was_not_touched(engine: Engine) {
    let diagram = Diagram::open(engine, "");
    for sides in ["2/3 2/3 1/3 1/3 4/3", "1000000 1000000 1999999"] {
        for _ in 0..2 {
            diagram.type_in(sides);
            assert_eq!(diagram.listed(), sides);
            assert!(diagram.text("#count").starts_with("1 polygon has"));
        }
    }
    let mut random = StdRng::seed_from_u64(22);
    for _ in 0..8 {
        let kinds =
            ["7/3", "22/7", "sqrt(5)", "2*sqrt(2)", "2.00000000000000000001", "3.1234567891", "3"];
        let count = random.random_range(4..8);
        let sides = Vec::from_iter((0..count).map(|_| *kinds.choose(&mut random).unwrap()));
        diagram.type_in(&sides.join(" "));
        let touched = random.random_range(0..count);
        diagram.slide(touched + 1, 2.6);
        let listed = diagram.listed();
        let others =
            |sides: Vec<&str>| [&sides[..touched], &sides[touched + 1..]].concat().join(" ");
        assert_eq!(others(listed.split(' ').collect()), others(sides));

        let caption = diagram.caption();
        diagram.type_in(&listed);
        assert_eq!((diagram.listed(), diagram.caption()), (listed.clone(), caption));
        diagram.browser.call("refresh", json!({}));
        diagram.browser.wait_until("document.body.ariaBusy == 'false'");
        assert_eq!(diagram.listed(), listed);
    }
}

fn a_link_survives_a_slow_answer_and_a_refusal_is_not_taken_for_one(engine: Engine) {
    let diagram = Diagram::open(engine, "");
    let slowly = "(own => { window.fetch = async (...all) => \
        (await new Promise(go => setTimeout(go, 600)), window.seen = location.hash, own(...all)) })(fetch.bind(window))";
    diagram.browser.evaluate(&format!("({slowly}, convex.click(), location.hash = 'sides=3,4,5')"));
    diagram.browser.wait_for_text("R = 2.5,");
    assert_eq!(diagram.browser.evaluate("window.seen"), "#sides=3,4,5");

    diagram.type_in("1 2 10");
    assert!(
        diagram.text("#message").starts_with("No polygon")
            && diagram.text("#count").contains("earlier")
    );

    diagram.type_in("10 11 12 13 14 15 16 17 18 19");
    diagram
        .browser
        .evaluate("document.querySelector('#gallery button:last-child').scrollIntoView()");
    assert!(diagram.browser.shows("#stage"));
}

in_both_browsers!(
    a_polygon_passes_through_a_diameter_and_stops_where_it_flattens_or_is_held,
    a_vertex_drags_within_its_constraints_and_the_view_is_shared_and_saved,
    each_button_of_the_gallery_has_its_picture_and_its_name_at_any_width,
    the_field_reads_as_the_commands_do,
    the_coordinators_page_links_to_the_same_diagram,
    no_edit_changes_a_side_that_was_not_touched,
    a_link_survives_a_slow_answer_and_a_refusal_is_not_taken_for_one,
);
