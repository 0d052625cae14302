//! The page of `circum diagram`, in Chromium.

use circum_diagram::GALLERY;
use serde_json::{Value, json};

use crate::browser::Browser;
use crate::cluster::*;
use crate::process::Process;
use crate::{eventually, support};

struct Page {
    browser: Browser,
    _server: Process,
}

impl Page {
    fn open(arguments: &str) -> Self {
        let mut server = Process::start(&mut command(&format!("diagram --port 0 {arguments}")));
        let browser = Browser::open(&format!("http://{}", server.after("http://")));
        browser.wait_for_text("holds");
        Self { browser, _server: server }
    }

    /// A call of one of the functions of `drags.js`.
    fn call(&self, call: &str) -> Value {
        let script = include_str!("../../web/tests/drags.js").replace("\nexport ", "\n");
        self.browser.evaluate(&format!("(async () => {{ {script}\nreturn {call}; }})()"))
    }

    fn place(&self, name: &str) -> [f64; 2] {
        serde_json::from_value(self.call(&format!("place('{name}')"))).unwrap()
    }

    fn wait_until_shown(&self, text: &str) {
        let shown = "import('./diagram.js').then((page) => page.shown.diagram.text)";
        eventually("the text is compiled", || self.browser.evaluate(shown) == text);
    }

    fn pick(&self, name: &str, text: &str) {
        let choose = format!(
            "gallery.selectedIndex = [...gallery.options].findIndex((it) => it.text === '{name}')"
        );
        self.browser.evaluate(&format!("({choose}, gallery.dispatchEvent(new Event('change')))"));
        self.wait_until_shown(text);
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
    let page = Page::open("");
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
    assert_eq!(page.browser.console(), json!([]));
}

#[test]
fn apollonius_passes_smoothly_through_its_zero_over_zero() {
    let page = Page::open("--problem apollonius");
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
    // A makes an isosceles trapezoid, or else a parallelogram. At a rectangle they are the same.
    let text =
        "free C at (0, 0), D at (4, 0), B at (1, 2)\npoint A at (3, 2); AB parallel to CD; AD = BC";
    let page = Page::open("");
    page.write(text);
    page.wait_until_shown(text);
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

#[test]
fn mouse_finger_and_keys_move_a_point_until_a_constraint_stops_it() {
    let page = Page::open("--problem thebault");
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

#[test]
fn the_text_is_edited_shared_and_saved_and_stays_text() {
    let page = Page::open("");
    let text =
        "# </script><img src=x>\nfree A, B\npoint C; CA = CB = AB\nclaim angle ABC = 60 # <b>";
    page.write(text);
    page.wait_until_shown(text);
    page.browser.drag("mouse", &handle("A"), [30, -30]);
    page.browser.evaluate("share.click()");
    let (moved, link) = (page.place("C"), page.browser.evaluate("location.href"));

    page.write("free A, B\nAB <img src=x>");
    page.browser.wait_for_text("line 2, character");
    assert_eq!(page.place("C"), moved);
    page.write(&format!("{text}\nclaim AB = 2 BC"));
    page.browser.wait_for_text("fails");
    assert!((page.place("C")[0] - moved[0]).abs() < 1e-9);

    page.browser.call("url", json!({"url": "about:blank"}));
    page.browser.call("url", json!({"url": link}));
    page.wait_until_shown(text);
    assert!((page.place("C")[0] - moved[0]).abs() < 1e-9);
    assert_eq!(page.browser.evaluate("document.images.length"), 0);
    page.browser.evaluate("save.click()");
    let saved = page.browser.downloads.path().join("diagram.svg");
    eventually("it is saved", || {
        std::fs::read_to_string(&saved).is_ok_and(|it| it.contains(">C</text>"))
    });

    // The same as one file, with no server.
    let (source, file) = (
        page.browser.downloads.path().join("own.txt"),
        page.browser.downloads.path().join("own.html"),
    );
    std::fs::write(&source, text).unwrap();
    support::circum("diagram {} --html", &source).arg(&file).assert().success();
    page.browser.call("url", json!({"url": format!("file://{}", file.display())}));
    page.browser.wait_for_text("holds");
    let label = "[...stage.querySelectorAll('text')].at(-1).getAttribute('x')";
    let before = page.browser.evaluate(label);
    page.browser.drag("mouse", &handle("B"), [30, 30]);
    assert!(page.browser.evaluate(label) != before && page.browser.evaluate("text.value") == text);
    assert_eq!(page.browser.console(), json!([]));
}
