//! Headless Chromium, driven over WebDriver.

use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::http::{http_client, send};
use crate::process::Process;

pub struct Browser {
    session: String,
    _driver: Process,
    pub downloads: TempDir,
}

fn post(url: &str, body: Value) -> Value {
    let (code, answer) = send(http_client().build().unwrap().post(url).body(body.to_string()));
    let mut answer: Value = serde_json::from_slice(&answer).unwrap();
    assert_eq!(code, 200, "{answer}");
    answer["value"].take()
}

impl Browser {
    pub fn open(url: &str) -> Self {
        let mut driver = Process::start(Command::new("chromedriver").arg("--port=0"));
        let base = format!(
            "http://127.0.0.1:{}/session",
            driver.after("successfully on port ").trim_end_matches('.')
        );
        let mut arguments = vec![
            "--headless",
            "--window-size=1280,900",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-sync",
            "--disable-background-networking",
            "--disable-component-update",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ];
        // Chromium's sandbox does not start as root.
        if nix::unistd::Uid::effective().is_root() {
            arguments.push("--no-sandbox");
        }
        let downloads = tempfile::tempdir().unwrap();
        let options =
            json!({"args": arguments, "prefs": {"download.default_directory": downloads.path()}});
        let wanted = json!({"timeouts": {"script": 600_000}, "goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "ALL"}});
        let session = post(&base, json!({"capabilities": {"alwaysMatch": wanted}}));
        let browser = Self {
            session: format!("{base}/{}", session["sessionId"].as_str().unwrap()),
            _driver: driver,
            downloads,
        };
        browser.call("url", json!({"url": url}));
        browser
    }

    pub fn call(&self, command: &str, body: Value) -> Value {
        post(&format!("{}/{command}", self.session), body)
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.call("execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    /// The element that an expression gives, by so many pixels, with a `mouse` or a `touch`.
    pub fn drag(&self, pointer: &str, element: &str, [x, y]: [i32; 2]) {
        let steps = json!([
            {"type": "pointerMove", "origin": self.evaluate(element), "x": 0, "y": 0},
            {"type": "pointerDown", "button": 0},
            {"type": "pointerMove", "origin": "pointer", "x": x, "y": y},
            {"type": "pointerUp", "button": 0},
        ]);
        let source = json!({"type": "pointer", "id": pointer, "parameters": {"pointerType": pointer}, "actions": steps});
        self.call("actions", json!({"actions": [source]}));
    }

    #[track_caller]
    pub fn wait_for_text(&self, text: &str) {
        let is_shown = || self.evaluate("document.body.innerText").as_str().unwrap().contains(text);
        crate::eventually(&format!("the page shows {text:?}"), is_shown);
    }

    /// What the page has written to its console, violations of its content policy included.
    pub fn console(&self) -> Value {
        self.call("se/log", json!({"type": "browser"}))
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        send(http_client().build().unwrap().delete(&self.session));
    }
}
