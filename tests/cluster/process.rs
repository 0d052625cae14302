//! Child processes that never outlive their test.

use std::fs;
use std::process::{Child, Command, ExitStatus, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::NamedTempFile;

use crate::eventually;

/// Dropping it is `kill -9`.
pub struct Process {
    child: Child,
    output: NamedTempFile,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let output = NamedTempFile::new().unwrap();
        let file = || fs::File::options().append(true).open(&output).unwrap();
        let child = command.stdin(Stdio::null()).stdout(file()).stderr(file()).spawn();
        let child = child
            .unwrap_or_else(|cause| panic!("cannot run {command:?}, see scripts/setup: {cause}"));
        Self { child, output }
    }

    /// All that it has written so far, to either stream.
    pub fn output(&self) -> String {
        fs::read_to_string(&self.output).unwrap()
    }

    /// Waits for a line that has `marker`, and returns the rest of that line.
    pub fn after(&mut self, marker: &str) -> String {
        let mut rest = None;
        eventually(&format!("it prints {marker:?}"), || {
            let has_exited = self.child.try_wait().unwrap().is_some();
            rest = self
                .output()
                .split_once(marker)
                .and_then(|(_, rest)| Some(rest.split_once('\n')?.0.to_owned()));
            assert!(rest.is_some() || !has_exited, "it exited without printing {marker:?}");
            rest.is_some()
        });
        rest.unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    pub fn exit_status(&mut self) -> ExitStatus {
        eventually("it exits", || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        // Shown only if the test fails.
        println!("--- process {}\n{}", self.child.id(), self.output());
    }
}
