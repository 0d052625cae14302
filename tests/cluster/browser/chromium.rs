//! Chromium, through chromedriver.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::http::{http_client, send};
use crate::process::Process;

pub struct Chromium {
    session: String,
    _driver: Process,
}

fn post(url: &str, body: Value) -> Value {
    let client = http_client().timeout(super::PATIENCE).build().unwrap();
    let (code, answer) = send(client.post(url).body(body.to_string()));
    let mut answer: Value = serde_json::from_slice(&answer).unwrap();
    assert_eq!(code, 200, "{answer}");
    answer["value"].take()
}

impl Chromium {
    pub fn start(downloads: &Path) -> Self {
        let mut driver = Process::start(Command::new("chromedriver").arg("--port=0"));
        let port = driver.after("successfully on port ");
        let base = format!("http://127.0.0.1:{}/session", port.trim_end_matches('.'));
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
        let settings = json!({
            "download.default_directory": downloads,
            "profile.default_content_setting_values.automatic_downloads": 1,
        });
        let options = json!({"args": arguments, "prefs": settings});
        let wanted =
            json!({"goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "ALL"}});
        let session = post(&base, json!({"capabilities": {"alwaysMatch": wanted}}));
        Self {
            session: format!("{base}/{}", session["sessionId"].as_str().unwrap()),
            _driver: driver,
        }
    }

    pub fn call(&self, command: &str, body: Value) -> Value {
        post(&format!("{}/{command}", self.session), body)
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        send(http_client().build().unwrap().delete(&self.session));
    }
}
