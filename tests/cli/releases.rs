//! What users stored with a release must open in every later one. Never regenerate these files.

use std::path::Path;

use crate::support::*;

fn stored(name: &str) -> tempfile::TempDir {
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/version-1").join(name))
}

#[test]
fn a_version_1_formula_opens_whole() {
    let directory = stored("formula");
    assert!(run("verify {}", directory.path()).contains("224 terms verified"));
    assert_eq!(table("", directory.path()), table("", formula(6)));
}

#[test]
fn a_version_1_checkpoint_resumes() {
    for (name, message) in
        [("sampled", "1 of 1 sample tasks are done"), ("solved", "1 of 1 solve tasks are done")]
    {
        let directory = stored(name);
        circum("compute 6 --out {}", directory.path())
            .assert()
            .success()
            .stderr(predicates::str::contains(message));
        assert_eq!(table("", directory.path()), table("", formula(6)));
    }
}
