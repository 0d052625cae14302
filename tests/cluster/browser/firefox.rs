//! Firefox, through its own protocol, Marionette. Debian has no geckodriver to translate.

use std::cell::RefCell;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::eventually;
use crate::process::Process;

pub struct Firefox {
    connection: RefCell<BufReader<TcpStream>>,
    _process: Process,
    _profile: TempDir,
}

impl Firefox {
    pub fn start(downloads: &Path) -> Self {
        let profile = tempfile::tempdir().unwrap();
        let settings = json!({
            "marionette.port": 0,
            "browser.download.folderList": 2,
            "browser.download.dir": downloads,
            "browser.download.alwaysOpenPanel": false,
            "browser.download.viewableInternally.enabledTypes": "",
            "network.dns.disabled": true,
            "network.proxy.type": 0,
            "dom.w3c_touch_events.enabled": 1,
        });
        let line = |(name, value)| format!("user_pref(\"{name}\", {value});\n");
        let settings = String::from_iter(settings.as_object().unwrap().iter().map(line));
        fs::write(profile.path().join("user.js"), settings).unwrap();
        let mut command = Command::new("firefox-esr");
        command
            .args(["--headless", "--marionette", "--no-remote", "--profile"])
            .arg(profile.path());
        let process = Process::start(command.env("HOME", profile.path()));
        let port = || {
            fs::read_to_string(profile.path().join("MarionetteActivePort"))
                .ok()?
                .parse::<u16>()
                .ok()
        };
        eventually("Firefox listens", || port().is_some());
        let connection =
            BufReader::new(TcpStream::connect(("127.0.0.1", port().unwrap())).unwrap());
        connection.get_ref().set_read_timeout(Some(super::PATIENCE)).unwrap();
        let firefox = Self { connection: connection.into(), _process: process, _profile: profile };
        firefox.receive();
        firefox.send("NewSession", json!({}));
        firefox.call("window/rect", json!({"width": 1280, "height": 900}));
        firefox
    }

    /// Takes a command by its route in WebDriver.
    pub fn call(&self, command: &str, body: Value) -> Value {
        let name = match command {
            "actions" => "PerformActions",
            "back" => "Back",
            "execute/sync" => "ExecuteScript",
            "refresh" => "Refresh",
            "timeouts" => "SetTimeouts",
            "url" => "Navigate",
            "window/rect" => "SetWindowRect",
            other => panic!("{other} has no name here"),
        };
        self.send(name, body)
    }

    fn send(&self, name: &str, body: Value) -> Value {
        let message = json!([0, 0, format!("WebDriver:{name}"), body]).to_string();
        write!(self.connection.borrow_mut().get_mut(), "{}:{message}", message.len()).unwrap();
        let mut answer = self.receive();
        assert!(answer[2].is_null(), "{}", answer[2]);
        answer[3].get_mut("value").map(Value::take).unwrap_or_default()
    }

    /// A message is its length, a colon, and JSON.
    fn receive(&self) -> Value {
        let (mut connection, mut length) = (self.connection.borrow_mut(), Vec::new());
        connection.read_until(b':', &mut length).unwrap();
        let length = String::from_utf8(length).unwrap().trim_end_matches(':').parse().unwrap();
        serde_json::from_reader(connection.by_ref().take(length)).unwrap()
    }
}
