//! A throwaway PostgreSQL server, for the demo, the tests and the benchmarks.

use std::fs::{self, File};
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, Uid, User};
use tempfile::TempDir;

const START_TIMEOUT: Duration = Duration::from_secs(60);

/// A server that listens only on a socket in its own private directory. Dropping it deletes it.
pub struct PrivatePostgres {
    server: Option<Child>,
    programs: PathBuf,
    /// PostgreSQL refuses to run as root.
    stand_in: Option<User>,
    directory: TempDir,
}

impl PrivatePostgres {
    /// Creates and starts one.
    pub fn create() -> io::Result<Self> {
        let mut postgres = Self::initialised()?;
        postgres.start().map(|()| postgres)
    }

    /// Starts one on a copy of the `data` directory of one that was only [initialised](Self::initialised).
    /// That is much less work than creating it.
    pub fn copy_of(data: &Path) -> io::Result<Self> {
        let mut postgres = Self::empty()?;
        if !Command::new("cp")
            .arg("-a")
            .arg(data)
            .arg(postgres.directory().join("data"))
            .status()?
            .success()
        {
            return Err(io::Error::other(format!("cannot copy {}", data.display())));
        }
        postgres.start().map(|()| postgres)
    }

    fn empty() -> io::Result<Self> {
        let programs = find_programs().ok_or_else(|| {
            io::Error::other("PostgreSQL is not installed; on Debian its package is postgresql")
        })?;
        let directory = tempfile::Builder::new().prefix("circum-postgres-").tempdir()?;
        let stand_in = if Uid::effective().is_root() { User::from_name("nobody")? } else { None };
        std::os::unix::fs::chown(
            &directory,
            stand_in.as_ref().map(|user| user.uid.as_raw()),
            None,
        )?;
        Ok(Self { server: None, programs, stand_in, directory })
    }

    /// Creates one, but does not start it.
    pub fn initialised() -> io::Result<Self> {
        let postgres = Self::empty()?;
        let options = [
            "--username=circum",
            "--auth=trust",
            "--no-sync",
            "--locale=C",
            "--encoding=UTF8",
            "data",
        ];
        if !postgres.command("initdb")?.args(options).status()?.success() {
            return Err(postgres.failure());
        }
        Ok(postgres)
    }

    /// The URL of its database.
    pub fn url(&self) -> String {
        format!(
            "postgres:///postgres?user=circum&port=5432&host={}",
            self.directory.path().display()
        )
    }

    /// Where one of PostgreSQL's programs is.
    pub fn program(&self, name: &str) -> PathBuf {
        self.programs.join(name)
    }

    /// Where its socket and its `data` directory are.
    pub fn directory(&self) -> &Path {
        self.directory.path()
    }

    /// Starts it, and waits until it accepts connections.
    pub fn start(&mut self) -> io::Result<()> {
        self.start_with(&[])
    }

    /// The same, with options of the server that override ours.
    pub fn start_with(&mut self, options: &[&str]) -> io::Result<()> {
        let mut command = self.command("postgres")?;
        command
            .args(["-D", "data", "-h", "", "-p", "5432", "-k"])
            .arg(self.directory.path())
            .args(options);
        let (server, started) = (self.server.insert(command.spawn()?), Instant::now());
        let pid_file = self.directory.path().join("data/postmaster.pid");
        while server.try_wait()?.is_none() && started.elapsed() < START_TIMEOUT {
            if fs::read_to_string(&pid_file).is_ok_and(|state| state.trim_end().ends_with("ready"))
            {
                return Ok(());
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        Err(self.failure())
    }

    /// Stops it at once, as a crash would. It recovers from its log when started again.
    pub fn halt(&mut self) {
        if let Some(mut server) = self.server.take() {
            // It can only fail if the server has already gone.
            let _ = kill(Pid::from_raw(server.id() as i32), Signal::SIGQUIT);
            let _ = server.wait();
        }
    }

    fn command(&self, program: &str) -> io::Result<Command> {
        let log =
            File::options().create(true).append(true).open(self.directory.path().join("log"))?;
        let mut command = Command::new(self.program(program));
        // In its own group, so that Ctrl-C leaves the order of shutdown to us.
        command.current_dir(&self.directory).stdout(log.try_clone()?).stderr(log).process_group(0);
        if let Some(user) = &self.stand_in {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        Ok(command)
    }

    fn failure(&self) -> io::Error {
        let log = fs::read_to_string(self.directory.path().join("log")).unwrap_or_default();
        io::Error::other(format!("PostgreSQL did not start:\n{log}"))
    }
}

impl Drop for PrivatePostgres {
    fn drop(&mut self) {
        self.halt();
    }
}

/// The directory of the server on `PATH`, or else of Debian's newest.
fn find_programs() -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let debian = (14..40)
        .rev()
        .map(|version| Path::new("/usr/lib/postgresql").join(version.to_string()).join("bin"));
    let server = std::env::split_paths(&path)
        .chain(debian)
        .find_map(|directory| directory.join("postgres").canonicalize().ok());
    Some(server?.parent()?.into())
}
