//! Running a program so that neither it nor its descendants outlive us, even if we are killed.
//!
//! A process group would not do, because QEPCAD starts a Singular in a session of its own. So the
//! program gets a mark in its environment, which its descendants inherit. A small shell, the *guard*,
//! waits on a pipe from us. When that closes, for whatever reason, it kills all that bear the mark.
//!
//! ```text
//! circum ── pipe ──▶ guard ┄┄ kills ┄┄┬┄┄┄┄┄┄┄┄┄┄┄┄┐
//!    └──── input, output ─────────▶ qepcad ──▶ Singular
//! ```

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{self, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use super::Program;
use crate::{Deadline, Error, Result};

const MARK: &str = "CIRCUM_GUARD";

const GUARD: &str = r#"read -r _
while found=$(grep -lszxF "$1" /proc/[0-9]*/environ); [ -n "$found" ]; do
  for path in $found; do path=${path#/proc/}; kill -9 "${path%/environ}"; done
done"#;

/// How often a wait looks at its deadline.
const TICK: Duration = Duration::from_millis(5);

/// A running program. Dropping it kills the program.
pub struct Child {
    program: Program,
    process: process::Child,
    guard: process::Child,
    input: Sender<String>,
    output: Receiver<String>,
}

impl Child {
    pub fn start(program: Program, arguments: &[&str]) -> Result<Self> {
        let mark = format!("{:032x}", rand::random::<u128>());
        let mut guard =
            start_guard(&mark).map_err(|why| program.failure(format!("/bin/sh: {why}")))?;
        let (mut process, from) = start_marked(program, arguments, &mark).map_err(|why| {
            let _ = guard.wait();
            let is_missing = why.kind() == io::ErrorKind::NotFound;
            if is_missing { Error::Missing(program) } else { program.failure(why) }
        })?;

        // Threads do the blocking, so that the deadline holds. They end when the program does.
        let ((input, to_send), (received, output)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(1000));
        let mut to = process.stdin.take().expect("it is piped");
        thread::spawn(move || to_send.iter().try_for_each(|text| to.write_all(text.as_bytes())));
        let lines = BufReader::new(from).lines();
        thread::spawn(move || {
            lines.map_while(io::Result::ok).try_for_each(|line| received.send(line))
        });
        Ok(Self { program, process, guard, input, output })
    }

    /// If the program has ended, the next [`Self::line`] says so.
    pub fn send(&self, text: String) {
        let _ = self.input.send(text);
    }

    /// The next line of its output or its errors.
    pub fn line(&self, deadline: &Deadline) -> Result<String> {
        loop {
            deadline.check()?;
            match self.output.recv_timeout(TICK) {
                Ok(line) => return Ok(line),
                Err(RecvTimeoutError::Timeout) => {}
                Err(_) => return Err(self.program.failure("it ended without an answer")),
            }
        }
    }
}

/// Each has a process group of its own, so that Ctrl-C reaches neither.
fn start_guard(mark: &str) -> io::Result<process::Child> {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", GUARD, "circum-guard", &format!("{MARK}={mark}")]);
    command.env("PATH", std::env::var("PATH").unwrap_or_default() + ":/usr/bin:/bin");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .process_group(0)
        .spawn()
}

fn start_marked(
    program: Program,
    arguments: &[&str],
    mark: &str,
) -> io::Result<(process::Child, io::PipeReader)> {
    let (from, to) = io::pipe()?;
    let mut command = Command::new(program.command());
    // Singular, which QEPCAD starts too, would run a `.singularrc` or load a library from any of these.
    command.current_dir("/proc").env("HOME", "/proc").env_remove("SINGULARPATH");
    command.args(arguments).env(MARK, mark).process_group(0);
    Ok((command.stdin(Stdio::piped()).stdout(to.try_clone()?).stderr(to).spawn()?, from))
}

impl Drop for Child {
    fn drop(&mut self) {
        // Waiting for the guard closes its pipe first.
        let _ = (self.process.kill(), self.guard.wait(), self.process.wait());
    }
}
