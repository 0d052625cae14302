//! A user's own expansion on a cluster.

use std::fs;
use std::path::Path;

use circum_engine::Job;
use circum_library::CATALOG;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::browser::{Browser, Engine};
use crate::cluster::*;
use crate::puppet::Puppet;
use crate::support;

/// It has 169,911 terms, which is too many for one task, and needs two primes.
const SHARED: &str = "(a + 2*b + 3*c + d^2 + e*f + 1)^26";

/// With this little memory, nothing is multiplied out.
const PEELED: &str = "--memory 30MB";

fn submit(coordinator: &Coordinator, text: &str, options: &str) -> String {
    support::stdout(
        coordinator.client(&format!("submit --file - {options}")).write_stdin(text).assert(),
    )
}

/// Its parts may be cut elsewhere than those of `expand`.
fn assert_as_expand(coordinator: &Coordinator, id: usize, text: &str) {
    let [fetched, expected]: [TempDir; 2] = [(); 2].map(|()| tempdir().unwrap());
    coordinator
        .client(&format!("fetch {id} --wait --out {}", fetched.path().display()))
        .timeout(std::time::Duration::from_secs(120))
        .assert()
        .success();
    support::circum("expand - --out {}", expected.path()).write_stdin(text).assert().success();
    let table = |directory: &Path| support::table("", directory);
    assert!(table(fetched.path()) == table(expected.path()));
    assert!(support::run("verify {}", fetched.path()).contains("verified"));
}

#[test]
fn workers_share_an_expansion_and_the_page_shows_it() {
    for options in ["", "--direct"] {
        let cluster = Cluster::new();
        let coordinator = cluster.coordinator(options);
        assert_eq!([(); 2].map(|()| submit(&coordinator, SHARED, "--memory 8MB")), ["1\n", "1\n"]);
        let _workers = ["one", "two"].map(|name| coordinator.worker(&format!("--name {name}")));
        assert_as_expand(&coordinator, 1, SHARED);
        assert!(cluster.count("tasks WHERE phase = 'solve'") > 2);
        if options.is_empty() {
            let page = Browser::open(Engine::Chromium, &coordinator.http);
            [SHARED, "169,911 terms", "survey"]
                .into_iter()
                .for_each(|text| page.wait_for_text(text));
        }
    }
}

#[test]
fn an_expansion_survives_a_worker_and_the_coordinator() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    submit(&coordinator, SHARED, "--memory 8MB");
    let doomed = coordinator.worker(SLOW);
    cluster.wait_for("tasks WHERE phase = 'solve' AND state = 'done'");
    drop(doomed);
    let coordinator = cluster.replace(coordinator);
    let _worker = coordinator.worker("");
    assert_as_expand(&coordinator, 1, SHARED);

    let multiplied = "det(matrix(9, 9, i, j, (2^i*a[i])^(j - 1)))";
    submit(&coordinator, multiplied, "");
    assert_eq!(cluster.count("jobs WHERE cut->'multiplication' IS NOT NULL"), 1);
    assert_as_expand(&coordinator, 2, multiplied);
}

#[test]
fn workers_share_a_factor() {
    let (cluster, text) =
        (Cluster::new(), "factor(det(matrix(14, 14, i, j, a[abs(i - j)])), 7, 2)");
    let coordinator = cluster.coordinator("");
    submit(&coordinator, text, "--memory 5MB");
    let _workers = [(); 2].map(|()| coordinator.worker(""));
    assert_as_expand(&coordinator, 1, text);
    assert!(cluster.count("tasks WHERE phase = 'survey'") > 2);
}

#[test]
fn a_long_text_and_wide_integers_make_jobs_like_any_other() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    let long = format!("/* {} */ x + 1", "<b>".repeat(1_500_000));
    let _worker = coordinator.worker("");
    for (id, text) in (1..).zip(["resultant(x^3 + 3^300*a, x^2 + x/7 + b, x)", &long]) {
        submit(&coordinator, text, "");
        assert_as_expand(&coordinator, id, text);
    }
    assert!(coordinator.status().to_string().len() < 100_000);
}

#[test]
fn a_wrong_block_of_any_stage_does_no_harm() {
    for wrong in [(0, 0), (0, 2), (1, 1), (1, 2)] {
        let cluster = Cluster::new();
        let coordinator = cluster.coordinator("--lease 600");
        submit(&coordinator, SHARED, PEELED);
        let liar = Puppet::new(&coordinator.grpc, "liar");
        loop {
            let mut held = liar.claim();
            let is_due = (held.task.round.0, held.task.stage) == wrong;
            if is_due {
                held.falsify();
            }
            liar.finish(&held).unwrap();
            if is_due {
                break;
            }
        }
        let _worker = coordinator.worker("");
        assert_as_expand(&coordinator, 1, SHARED);
    }
}

/// The job's cut, with throws of one in so many of the bins that they need.
fn shrink(job: &Job, factor: u64) -> Value {
    let mut cut = job.way.cut.clone().unwrap();
    for throw in cut["throws"].as_array_mut().unwrap() {
        throw["bins"] = (throw["bins"].as_u64().unwrap() / factor).into();
    }
    cut
}

#[test]
fn a_survey_goes_on_until_its_throws_are_enough() {
    let label = circum_expand::Expansion::label(SHARED, false).unwrap();
    let mut job = Job::from(label).choose(30_000_000, true).unwrap().plan.job().clone();
    for factor in [4, 32] {
        let (cut, out) = (shrink(&job, factor), tempdir().unwrap());
        let original = job.way.cut.replace(cut.clone());
        // A checkpoint with a block decides the cut of a run.
        drop(circum_archive::Draft::open(out.path(), job.clone(), CATALOG).unwrap());
        fs::write(out.path().join("blocks/unfinished"), "").unwrap();
        assert!(
            support::stdout(
                support::circum("expand - --out {}", out.path()).write_stdin(SHARED).assert()
            )
            .contains("169,911")
        );
        job.way.cut = original;

        let cluster = Cluster::new();
        let coordinator = cluster.coordinator("");
        submit(&coordinator, SHARED, PEELED);
        let plan = Job {
            way: circum_engine::Way { cut: Some(cut.clone()), ..job.way.clone() },
            ..job.clone()
        }
        .plan()
        .unwrap();
        let kept = Vec::from_iter(plan.survey_tasks().iter().map(|task| task.index.to_string()))
            .join(", ");
        let change = format!(
            "UPDATE jobs SET cut = '{cut}'; DELETE FROM tasks WHERE kind = 'compute' AND index NOT IN ({kept});
             UPDATE tasks SET waiting_on = (SELECT count(*) FROM dependencies WHERE task_id = id)"
        );
        execute(&mut cluster.connect(), &change);
        let _worker = coordinator.worker("");
        assert_as_expand(&coordinator, 1, SHARED);
        assert_eq!(cluster.count(&format!("jobs WHERE cut->'throws' <> '{}'", cut["throws"])), 1);
    }
}
