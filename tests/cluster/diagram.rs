//! The page of `circum diagram`, in Chromium and Firefox.

use circum_diagram::GALLERY;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::browser::{Browser, Engine, in_both_browsers};
use crate::cluster::*;
use crate::process::Process;
use crate::{eventually, support};

struct Page {
    browser: Browser,
    _server: Process,
}

impl Page {
    fn open(engine: Engine, arguments: &str) -> Self {
        let mut server = Process::start(&mut command(&format!("diagram --port 0 {arguments}")));
        let browser = Browser::open(engine, &format!("http://{}", server.after("http://")));
        browser.wait_for_text("holds");
        Self { browser, _server: server }
    }

    /// A call of one of the functions of `drags.js`.
    fn call(&self, call: &str) -> Value {
        let script = include_str!("../../crates/web/tests/drags.js").replace("\nexport ", "\n");
        self.browser.evaluate(&format!("(async () => {{ {script}\nreturn {call}; }})()"))
    }

    fn place(&self, name: &str) -> [f64; 2] {
        serde_json::from_value(self.call(&format!("place('{name}')"))).unwrap()
    }

    fn wait_until_shown(&self, text: &str) {
        let shown = "window.shownDiagram?.diagram.text";
        eventually("the text is compiled", || self.browser.evaluate(shown) == text);
    }

    fn pick(&self, name: &str, text: &str) {
        let choose = format!(
            "gallery.selectedIndex = [...gallery.options].findIndex((it) => it.text === '{name}')"
        );
        self.browser.evaluate(&format!("({choose}, gallery.dispatchEvent(new Event('change')))"));
        self.wait_until_shown(text);
    }

    fn edit(&self, text: &str) {
        self.write(text);
        self.wait_until_shown(text);
    }

    fn view(&self) -> Value {
        self.call("view()")
    }

    fn write(&self, text: &str) {
        self.browser.evaluate(&format!(
            "(text.value = {}, text.dispatchEvent(new Event('input')))",
            json!(text)
        ));
    }
}

fn handle(name: &str) -> String {
    format!("document.querySelector('[aria-label=\"Move {name}\"]')")
}

#[test]
fn long_drags_of_the_whole_gallery_keep_every_constraint_and_claim_with_no_jump() {
    let engine = Engine::Chromium;
    let page = Page::open(engine, "");
    let drags = std::env::var("DRAGS").unwrap_or("12".into());
    let mut failed = Vec::<&&str>::new();
    for (name, text) in GALLERY {
        page.pick(name, text);
        let tally = page.call(&format!("dragAtRandom('{name}', {drags})"));
        println!("{name}: {tally}");
        failed.extend(
            (tally["faults"] != json!([]) || tally["moves"].as_u64() < Some(30)).then_some(name),
        );
    }
    assert!(failed.is_empty(), "{failed:?}");
    page.browser.assert_quiet();
}

#[test]
fn apollonius_passes_smoothly_through_its_zero_over_zero() {
    let engine = Engine::Chromium;
    let page = Page::open(engine, "--problem apollonius");
    let critical = 1.115749396663;
    let values =
        Vec::from_iter((-1000..=1000).rev().map(|step| [critical + f64::from(step) * 2e-9, 0.0]));
    let centres: Vec<[f64; 2]> =
        serde_json::from_value(page.call(&format!("sweep('T2', {values:?}, 'O')"))).unwrap();
    assert!((centres[1000][0] - 1.066921910).abs() < 1e-9);
    for three in centres.windows(3) {
        assert!(
            three[0][0] > three[1][0]
                && (three[0][0] - 2.0 * three[1][0] + three[2][0]).abs() < 1e-12
        );
    }
}

#[test]
fn where_two_solutions_cross_each_keeps_its_course() {
    let engine = Engine::Chromium;
    // A makes an isosceles trapezoid, or else a parallelogram. At a rectangle they are the same.
    let text =
        "free C at (0, 0), D at (4, 0), B at (1, 2)\npoint A at (3, 2); AB parallel to CD; AD = BC";
    let page = Page::open(engine, "");
    page.edit(text);
    for (step, count) in [(0.07, 30), (0.25, 8), (2.0, 1)] {
        let places = Vec::from_iter((1..=count).map(|k| [1.0 - step * f64::from(k), 2.0]));
        let path: Vec<[f64; 2]> =
            serde_json::from_value(page.call(&format!("sweep('B', {places:?}, 'A')"))).unwrap();
        assert!(
            path.iter().zip(&places).all(|(a, b)| (a[0] + b[0] - 4.0).abs() < 1e-6),
            "{path:?}"
        );
    }
}

fn mouse_finger_and_keys_move_a_point_until_a_constraint_stops_it(engine: Engine) {
    let page = Page::open(engine, "--problem thebault");
    for kind in ["mouse", "touch"] {
        let before = page.place("A");
        page.browser.drag(kind, &handle("A"), [40, 20]);
        assert!(
            page.place("A")[0] > before[0] + 0.3 && page.place("A")[1] < before[1] - 0.1,
            "{kind}"
        );
    }
    page.browser.evaluate(&format!("{}.focus()", handle("D")));
    let right =
        json!([{"type": "keyDown", "value": "\u{e014}"}, {"type": "keyUp", "value": "\u{e014}"}]);
    page.browser
        .call("actions", json!({"actions": [{"type": "key", "id": "keys", "actions": right}]}));
    assert!((3.01..3.1).contains(&page.place("D")[0]));

    // D keeps its share of BC.
    let share = || page.place("D")[0] / page.place("C")[0];
    let before = share();
    page.browser.drag("mouse", &handle("C"), [-60, 0]);
    assert!((share() - before).abs() < 1e-9 && page.place("C")[0] < 6.5);
    page.browser.drag("mouse", &handle("D"), [300, 0]);
    page.browser
        .wait_for_text("D can go no further, because of “semifree D at (3, 0) between B and C”");
    assert!((0.99..1.0).contains(&share()));
}

fn the_text_is_edited_shared_and_saved_and_stays_text(engine: Engine) {
    let page = Page::open(engine, "");
    let text =
        "# </script><img src=x>\nfree A, B\npoint C; CA = CB = AB\nclaim angle ABC = 60 # <b>";
    page.edit(text);
    page.browser.drag("mouse", &handle("A"), [30, -30]);
    page.browser.evaluate("share.click()");
    let (moved, link) = (page.place("C"), page.browser.evaluate("location.href"));

    page.write("free A, B\nAB <img src=x>");
    page.browser.wait_for_text("line 2, character");
    assert_eq!(page.place("C"), moved);
    page.write(&format!("{text}\nclaim AB = 2 BC"));
    page.browser.wait_for_text("fails");
    assert!((page.place("C")[0] - moved[0]).abs() < 1e-9);

    page.browser.go_to(link.as_str().unwrap());
    page.wait_until_shown(text);
    assert!((page.place("C")[0] - moved[0]).abs() < 1e-9);
    assert_eq!(page.browser.evaluate("document.images.length"), 0);
    page.browser.evaluate("save.click()");
    assert!(page.browser.downloaded("diagram.svg", "</svg>").contains(">C</text>"));

    // The same as one file, with no server.
    let (source, file) = (
        page.browser.downloads.path().join("own.txt"),
        page.browser.downloads.path().join("own.html"),
    );
    std::fs::write(&source, text).unwrap();
    support::circum("diagram {} --html", &source).arg(&file).assert().success();
    page.browser.go_to(&format!("file://{}", file.display()));
    page.browser.wait_for_text("holds");
    let label = "[...stage.querySelectorAll('text')].at(-1).getAttribute('x')";
    let before = page.browser.evaluate(label);
    page.browser.drag("mouse", &handle("B"), [30, 30]);
    assert!(page.browser.evaluate(label) != before && page.browser.evaluate("text.value") == text);
    page.browser.assert_quiet();
}

fn no_edit_moves_a_point_that_the_constraints_let_stay(engine: Engine) {
    let page = Page::open(engine, "--problem morley --at B=-1,0.5");
    let mut text = GALLERY.iter().find(|it| it.0 == "morley").unwrap().1.to_owned();
    let mut random = StdRng::seed_from_u64(22);
    let places = || ["A", "B", "C", "P", "Q", "R"].map(|name| page.place(name));
    for step in 0..6 {
        if step > 0 {
            let by = [(); 2].map(|()| random.random_range(-25..25));
            page.browser.drag("mouse", &handle(["A", "B", "C"][step % 3]), by);
        }
        let (before @ [a, b, c, ..], view) = (places(), page.view());
        let gap = |to: [f64; 2]| (a[0] - to[0]).hypot(a[1] - to[1]);
        let [truth, lie] = if gap(b) < gap(c) { ["<", ">"] } else { [">", "<"] };
        let (line, kept) = match step % 3 {
            0 => (format!("claim AB {lie} AC"), String::new()),
            1 => (format!("AB {truth} AC"), String::new()),
            _ => (String::new(), format!("point M{step} midpoint of AB\n")),
        };
        text += &kept;
        page.edit(&format!("{text}{line}"));
        let after = places();
        assert_eq!((&after[..3], page.view()), (&before[..3], view), "{line}");
        let gaps =
            after.as_flattened().iter().zip(before.as_flattened()).map(|(x, y)| (x - y).abs());
        assert!(gaps.fold(0.0, f64::max) < 1e-9, "{line}");
        let verdict = page.browser.evaluate("claims.lastChild.firstChild.textContent");
        assert_eq!(verdict == "fails", line.starts_with("claim"), "{line}");
        page.edit(&text);
    }
    page.browser.assert_quiet();
}

fn a_claim_that_is_nearly_true_fails_and_a_new_point_comes_into_view(engine: Engine) {
    let page = Page::open(engine, "--problem morley");
    let text = "free A at (3, 0.4), B at (0, 0), C at (7, 0)\nclaim BC = 7.0000001\nclaim BC = 7";
    page.edit(text);
    assert_eq!(
        page.browser.evaluate("[...claims.querySelectorAll('b')].map(it => it.textContent)"),
        json!(["fails", "holds"])
    );
    page.edit(&format!("{text}\npoint H; AH ⊥ BC; BH ⊥ CA"));
    assert!(page.place("H")[1] > 29.0 && page.call("hidden()") == json!([]));

    let whole = page.view()[2].as_f64().unwrap();
    page.browser.drag_all("touch", "stage", &[[[150, 20], [0, 60]], [[150, -20], [0, -60]]]);
    assert!((page.view()[2].as_f64().unwrap() * 4.0 / whole - 1.0).abs() < 0.05, "a pinch zooms");
    assert_ne!(page.call("hidden()"), json!([]));
    page.browser.evaluate("fit.click()");
    assert_eq!(page.call("hidden()"), json!([]));
}

fn the_address_keeps_a_mistake_and_the_zoom_and_back_undoes_a_choice(engine: Engine) {
    let page = Page::open(engine, "--problem morley");
    let (good, bad) = ("free A, B\nclaim AB > 0", "free A, B\nclaim AB > 0\npiont H");
    page.edit(good);
    page.write(bad);
    page.browser.wait_for_text("the nearest is point");
    assert_eq!(page.browser.evaluate("lines.textContent.trim()"), "1\n2\n3");
    let address = page.browser.evaluate("(share.click(), location.href)");
    page.browser.evaluate(
        "stage.dispatchEvent(new WheelEvent('wheel', {deltaY: 300, clientX: 200, clientY: 200}))",
    );
    page.browser.wait_until(&format!("location.href != {address}"));
    let view = page.view();
    let assert_restored = || {
        page.browser.wait_for_text("the nearest is point");
        page.wait_until_shown(good);
        assert_eq!(
            (page.browser.evaluate("[text.value, gallery.value]"), page.view()),
            (json!([bad, ""]), view.clone())
        );
    };
    page.browser.call("refresh", json!({}));
    assert_restored();

    page.pick(GALLERY[0].0, GALLERY[0].1);
    assert_eq!(page.browser.evaluate("document.getElementById('error').textContent"), "");
    page.browser.evaluate("history.back()");
    assert_restored();
}

fn what_is_on_screen_is_what_is_saved(engine: Engine) {
    let page = Page::open(engine, "--problem morley");
    page.browser.resize(1366, 620);
    page.browser.drag("mouse", &handle("C"), [110, 0]);
    let dot = format!("Number({}.getAttribute('cx'))", handle("C"));
    let rightmost = page.browser.evaluate(&dot);
    assert!(rightmost.as_f64() > Some(640.0), "{rightmost}");

    page.browser.evaluate("(save.click(), keep.click())");
    let svg = page.browser.downloaded("diagram.svg", "</svg>");
    let view_box = svg.split_once("viewBox=\"").unwrap().1.split_once('"').unwrap().0;
    let view_box = Vec::from_iter(view_box.split(' ').map(|it| it.parse::<f64>().unwrap()));
    assert!(Some(view_box[0] + view_box[2]) > rightmost.as_f64() && svg.contains("fill=\"#fff\""));

    page.browser.downloaded("diagram.html", "</html>");
    page.browser.go_to(&format!("file://{}/diagram.html", page.browser.downloads.path().display()));
    page.browser.wait_until(&format!("{dot} == {rightmost}"));
    page.browser.assert_quiet();
}

fn on_a_phone_the_claims_and_a_mistake_are_in_sight(engine: Engine) {
    let page = Page::open(engine, "--problem morley");
    page.browser.resize(500, 800);
    page.write("free A\npiont H");
    page.browser.wait_for_text("the nearest is point");
    assert!(["#stage", "#error", "#claims"].iter().all(|it| page.browser.shows(it)));
}

fn a_button_proves_the_claims_and_shows_a_counterexample(engine: Engine) {
    let page = Page::open(engine, "--problem pappus");
    let text = "free A at (0, 0), B at (4, 0), C at (2, 3)\npoint M midpoint of AB\nclaim MA = MB\nclaim CA = CB";
    page.edit(text);
    let shown = |selector| {
        page.browser.evaluate(&format!(
            "[...claims.querySelectorAll('{selector}')].map(it => it.textContent)"
        ))
    };
    assert_eq!(shown("b"), json!(["holds", "holds"]));
    page.browser.evaluate("prove.click()");
    page.browser.wait_for_text("Refuted");
    assert_eq!(shown("p"), json!(["Proved in every figure.", "Refuted. Show the counterexample"]));
    assert_eq!((shown("b"), page.call("hidden()")), (json!(["holds", "fails"]), json!([])));

    page.edit(&format!("{text}\nC.x = M.x").replace("C at (2, 3)", "D; semifree C"));
    assert_eq!(shown("p"), json!([]), "an edit takes the verdicts away");
}

in_both_browsers!(
    a_button_proves_the_claims_and_shows_a_counterexample,
    mouse_finger_and_keys_move_a_point_until_a_constraint_stops_it,
    the_text_is_edited_shared_and_saved_and_stays_text,
    no_edit_moves_a_point_that_the_constraints_let_stay,
    a_claim_that_is_nearly_true_fails_and_a_new_point_comes_into_view,
    the_address_keeps_a_mistake_and_the_zoom_and_back_undoes_a_choice,
    what_is_on_screen_is_what_is_saved,
    on_a_phone_the_claims_and_a_mistake_are_in_sight,
);
