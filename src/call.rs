//! A command that runs beside another program's work, in its process.

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use anyhow::{Context, anyhow};

use crate::caller::{self, Caller};
use crate::{Failure, News, cli};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// A running command. It is stopped if it is dropped.
pub struct Call(Caller);

impl Call {
    /// `arguments` are the words after `circum`, and `input` stands in for standard input.
    pub fn start(arguments: Vec<OsString>, input: String) -> Result<Self, Failure> {
        let (command, caller) =
            (cli::parse(arguments).map_err(Failure::of_arguments)?, Caller::new(input));
        let call = Self(caller.clone());
        let run = move || {
            caller::adopt(Some(caller.clone()));
            // The global pool would have no threads in a process that is forked later.
            let pool = caller::pool().stack_size(STACK_BYTES).build();
            let outcome = pool.context("cannot start the threads").and_then(|pool| {
                catch_unwind(AssertUnwindSafe(|| pool.install(|| command.run())))
                    .unwrap_or_else(|_| Err(anyhow!("the work broke off")))
            });
            caller.end(outcome.map_err(Failure::of));
        };
        std::thread::Builder::new()
            .spawn(run)
            .context("cannot start a thread")
            .map_err(Failure::of)?;
        Ok(call)
    }

    /// What the command has said, as soon as it has ended or `patience` has passed.
    pub fn wait(&self, patience: Duration) -> News {
        self.0.wait(patience)
    }

    /// Asks it to end. Returns whether it will do so soon, with its files in order. If not, it has no
    /// files and need not be waited for.
    pub fn stop(&self) -> bool {
        self.0.stop()
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.stop();
    }
}
