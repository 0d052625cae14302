//! Running circum and the programs that it is compared with.
#![allow(dead_code, reason = "each test program uses its own share")]

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use assert_cmd::Command;
use assert_cmd::assert::Assert;

pub const BINARY: &str = env!("CARGO_BIN_EXE_circum");

/// `circum` with the words of `arguments`, and then `path` if they have a `{}`.
pub fn circum(arguments: &str, path: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(BINARY);
    command
        .args(words(arguments, path.as_ref()))
        .env_remove("CIRCUM_KERNEL")
        .env_remove("CIRCUM_THREADS");
    command
}

pub fn words<'a>(arguments: &'a str, path: &'a OsStr) -> impl Iterator<Item = &'a OsStr> {
    arguments.split_whitespace().map(move |word| if word == "{}" { path } else { word.as_ref() })
}

pub fn stdout(assert: Assert) -> String {
    String::from_utf8(assert.success().get_output().stdout.clone()).unwrap()
}

/// The output of a command that must succeed.
pub fn run(arguments: &str, path: impl AsRef<OsStr>) -> String {
    stdout(circum(arguments, path).assert())
}

pub fn json(arguments: &str, path: impl AsRef<OsStr>) -> serde_json::Value {
    serde_json::from_str(&run(arguments, path)).unwrap()
}

/// Asserts that a command exits with `code`, prints no result and says all of `phrases`.
pub fn assert_refused(mut command: Command, code: i32, phrases: &[&str]) {
    let assert = command.assert().code(code).stdout("");
    let message = String::from_utf8_lossy(&assert.get_output().stderr);
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{phrases:?} not in: {message}");
}

/// The whole formula of n sides, computed once for all tests.
pub fn formula(n: usize) -> &'static Path {
    shared(n, 0, "")
}

/// The same in the sides.
pub fn in_sides(n: usize) -> &'static Path {
    shared(n, 1, "--form sides")
}

/// The whole area formula.
pub fn area(n: usize) -> &'static Path {
    shared(n, 2, "--quantity area")
}

/// Each set of `options` has a `slot` of its own.
fn shared(n: usize, slot: usize, options: &str) -> &'static Path {
    static FORMULAS: [[OnceLock<PathBuf>; 3]; 9] = [const { [const { OnceLock::new() }; 3] }; 9];
    FORMULAS[n][slot].get_or_init(|| {
        let name = format!("{}-{n}-{slot}", env!("CARGO_CRATE_NAME"));
        let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        // What an earlier build left must not be mistaken for this one's work.
        let _ = fs::remove_dir_all(&directory);
        run(&format!("compute {n} {options} --out {{}}"), &directory);
        directory
    })
}

/// The result of any job.
pub fn computed(job: &str) -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    run(&format!("compute {job} --out {{}}"), directory.path());
    directory
}

/// The relative path of every file below `directory`, which may be changing.
pub fn files(directory: &Path) -> Vec<PathBuf> {
    let below = |entry: fs::DirEntry| match PathBuf::from(entry.file_name()) {
        name if entry.path().is_dir() => {
            files(&entry.path()).iter().map(|path| name.join(path)).collect()
        }
        name => vec![name],
    };
    fs::read_dir(directory).into_iter().flatten().flatten().flat_map(below).collect()
}

pub fn contents(directory: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let with_bytes = |name: PathBuf| (name.clone(), fs::read(directory.join(name)).unwrap());
    files(directory).into_iter().map(with_bytes).collect()
}

/// Compares without printing megabytes on failure.
/// It leaves out the strategy and its primes, which are all that a manifest says of how its terms were found.
pub fn assert_same_files(a: &Path, b: &Path) {
    let contents = |directory| {
        let mut files = contents(directory);
        for (_, bytes) in files.iter_mut().filter(|(name, _)| name.ends_with("manifest.json")) {
            let text = String::from_utf8_lossy(bytes).into_owned();
            let is_kept = |line: &&str| {
                !["\"strategy\"", "\"checksum\"", " \"175921"].iter().any(|it| line.contains(it))
            };
            *bytes = String::from_iter(text.lines().filter(is_kept)).into();
        }
        files
    };
    assert!(contents(a) == contents(b), "{} differs from {}", a.display(), b.display());
}

pub fn copy(directory: &Path) -> tempfile::TempDir {
    let target = tempfile::tempdir().unwrap();
    for (name, bytes) in contents(directory) {
        let path = target.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    target
}

/// Feeds `script` to another program. A missing program fails the test.
pub fn script(program: &str, arguments: &[&str], script: &str) -> String {
    let output = Command::new(program)
        .args(arguments)
        .write_stdin(script)
        .timeout(Duration::from_secs(600))
        .output();
    let output =
        output.unwrap_or_else(|cause| panic!("cannot run {program}, see scripts/setup: {cause}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !errors.contains("at top-level"), "{program}: {errors}");
    String::from_utf8(output.stdout).unwrap().trim().into()
}

/// Runs PARI/GP with its default stack. `Phi(sides)` is the formula by symbolic resultants.
pub fn gp(commands: &str) -> String {
    script("gp", &["-q", "-f"], &format!("{}\n{commands}\n", include_str!("../data/resultant.gp")))
}

/// The lines of a table export that are terms.
pub fn table(options: &str, directory: &Path) -> Vec<String> {
    let text = run(&format!("export {{}} --format table {options}"), directory);
    text.lines().filter(|line| !line.starts_with('#')).map(String::from).collect()
}

/// Waits until `holds` does, for at most so many `seconds`.
#[track_caller]
pub fn within(seconds: u64, what: &str, mut holds: impl FnMut() -> bool) {
    let (started, mut asked) = (Instant::now(), Instant::now());
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(seconds), "gave up waiting until {what}");
        // A question that is dear to ask must leave the cores to the work that it waits for.
        std::thread::sleep(
            (3 * asked.elapsed()).clamp(Duration::from_millis(15), Duration::from_millis(200)),
        );
        asked = Instant::now();
    }
}

/// Compares a generated file of the repository with what it should be. `UPDATE=1` writes it instead.
pub fn assert_is_current(name: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
    if std::env::var_os("UPDATE").is_some() {
        fs::write(&path, expected).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == expected,
        "{name} has drifted; run this test with UPDATE=1"
    );
}
