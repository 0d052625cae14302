//! Headless browsers, driven with the commands of WebDriver.

mod chromium;
mod firefox;

use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::eventually;
use chromium::Chromium;
use firefox::Firefox;

/// With one command, which may be a long script.
const PATIENCE: Duration = Duration::from_secs(600);

/// Makes a test of each of these functions in each browser.
macro_rules! in_both_browsers {
    ($($flow:ident),* $(,)?) => {$(
        mod $flow {
            #[test]
            fn in_chromium() {
                super::$flow(crate::browser::Engine::Chromium);
            }

            #[test]
            fn in_firefox() {
                super::$flow(crate::browser::Engine::Firefox);
            }
        }
    )*};
}
pub(crate) use in_both_browsers;

#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    Chromium,
    Firefox,
}

enum Driver {
    Chromium(Chromium),
    Firefox(Firefox),
}

pub struct Browser {
    driver: Driver,
    pub downloads: TempDir,
}

impl Browser {
    pub fn open(engine: Engine, url: &str) -> Self {
        let downloads = tempfile::tempdir().unwrap();
        let driver = match engine {
            Engine::Chromium => Driver::Chromium(Chromium::start(downloads.path())),
            Engine::Firefox => Driver::Firefox(Firefox::start(downloads.path())),
        };
        let browser = Self { driver, downloads };
        browser.call("timeouts", json!({"script": PATIENCE.as_millis() as u64}));
        browser.go_to(url);
        browser
    }

    pub fn call(&self, command: &str, body: Value) -> Value {
        match &self.driver {
            Driver::Chromium(chromium) => chromium.call(command, body),
            Driver::Firefox(firefox) => firefox.call(command, body),
        }
    }

    /// Loads a page afresh, even if only the part after its # is new.
    pub fn go_to(&self, url: &str) {
        for url in ["about:blank", url] {
            self.call("url", json!({"url": url}));
        }
    }

    pub fn resize(&self, width: u32, height: u32) {
        self.call("window/rect", json!({"width": width, "height": height}));
        eventually("it has that size", || self.evaluate("outerHeight") == height);
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.call("execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    /// The element that an expression gives, by so many pixels, with a `mouse` or a `touch`.
    pub fn drag(&self, pointer: &str, element: &str, by: [i32; 2]) {
        self.drag_all(pointer, element, &[[[0, 0], by]]);
    }

    /// Each pointer from so many pixels beside the element's middle, by so many.
    pub fn drag_all(&self, pointer: &str, element: &str, ways: &[[[i32; 2]; 2]]) {
        let origin = self.evaluate(element);
        let source = |(number, [[left, down], [x, y]]): (usize, &[[i32; 2]; 2])| {
            let steps = json!([
                {"type": "pointerMove", "origin": origin, "x": left, "y": down},
                {"type": "pointerDown", "button": 0},
                {"type": "pointerMove", "origin": "pointer", "x": x, "y": y},
                {"type": "pointerUp", "button": 0},
            ]);
            let id = format!("{pointer}-{number}");
            json!({"type": "pointer", "id": id, "parameters": {"pointerType": pointer}, "actions": steps})
        };
        self.call(
            "actions",
            json!({"actions": Vec::from_iter(ways.iter().enumerate().map(source))}),
        );
    }

    #[track_caller]
    pub fn wait_for_text(&self, text: &str) {
        let is_shown = || self.evaluate("document.body.innerText").as_str().unwrap().contains(text);
        eventually(&format!("the page shows {text:?}"), is_shown);
    }

    #[track_caller]
    pub fn wait_until(&self, condition: &str) {
        eventually(condition, || self.evaluate(condition) == true);
    }

    /// Whether all of the element that a selector gives is in the window.
    pub fn shows(&self, selector: &str) -> bool {
        let place = format!("document.querySelector('{selector}').getBoundingClientRect()");
        self.evaluate(&format!("{place}.top >= 0 && {place}.bottom <= innerHeight")) == true
    }

    /// The text of a file that the page saves.
    pub fn downloaded(&self, name: &str, end: &str) -> String {
        let read = || std::fs::read_to_string(self.downloads.path().join(name)).unwrap_or_default();
        eventually(&format!("{name} is saved"), || read().trim_end().ends_with(end));
        read()
    }

    /// Of errors and of violations of its content policy. Only Chromium lets a driver read its console.
    #[track_caller]
    pub fn assert_quiet(&self) {
        if let Driver::Chromium(chromium) = &self.driver {
            assert_eq!(chromium.call("se/log", json!({"type": "browser"})), json!([]));
        }
    }
}
