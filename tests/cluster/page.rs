//! The live page, in Chromium and Firefox.

use serde_json::json;

use crate::browser::{Browser, Engine, in_both_browsers};
use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;
use crate::security::{CLIENT_TOKEN, TOKENS};

const MARKUP: &str = "<img/src=x/onerror=document.title='broken'>";

fn the_page_follows_a_job_and_offers_its_result(engine: Engine) {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    cluster.forbid_backups();
    let browser = Browser::open(engine, &coordinator.http);
    browser.wait_for_text("None yet");

    coordinator.run(&format!("submit 7 --route direct --key {MARKUP}"));
    browser.wait_for_text("no worker is available");
    let puppet = Puppet::new(&coordinator.grpc, MARKUP);
    puppet.fail(&puppet.claim(), MARKUP).unwrap();
    let held = puppet.claim();
    let _worker = coordinator.worker("--name node-1");
    browser.wait_for_text("lift 1/2");
    assert_eq!(browser.evaluate("document.querySelectorAll('.degrees a').length"), 33);
    assert_eq!(
        browser.evaluate("document.querySelector('.phases .bar').ariaLabel"),
        "3 done · 1 running"
    );
    let text = browser.evaluate("document.body.innerText");
    assert_eq!(text.as_str().unwrap().matches(MARKUP).count(), 4);
    assert_eq!(browser.evaluate("[document.title, document.images.length]"), json!(["circum", 0]));

    browser.wait_for_text("circum cancel 1");
    browser.evaluate("(window.link = document.querySelector('.degrees a')).focus()");

    puppet.finish(&held).unwrap();
    browser.wait_for_text("199,695 terms");
    assert_eq!(browser.evaluate("document.activeElement === window.link"), true);
    browser.evaluate("document.querySelector('.download').click()");
    eventually("the result is downloaded", || {
        browser.downloads.path().join("formula-7.tar").exists()
    });
    let outside =
        "performance.getEntriesByType('resource').filter(r => !r.name.startsWith(location.origin))";
    assert_eq!(browser.evaluate(outside), json!([]));
    browser.assert_quiet();

    browser.resize(800, 400);
    browser.evaluate("scrollTo(0, 1e4)");
    drop(coordinator);
    browser.wait_for_text("Out of date");
    assert!(browser.evaluate("scrollY > 100") == true && browser.shows("#connection"));
}

#[test]
fn a_browser_gives_the_client_token_as_a_password() {
    let engine = Engine::Chromium;
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator(TOKENS);
    Browser::open(engine, &coordinator.http.replace("://", &format!("://anyone:{CLIENT_TOKEN}@")))
        .wait_for_text("None yet");
}

#[test]
fn the_whole_nonagon_on_500_workers_fits_a_screen_or_two() {
    let engine = Engine::Chromium;
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 9 --memory 18GiB --ignore-disk");
    execute(
        &mut cluster.connect(),
        "INSERT INTO workers (id, name, version, plans, kernel, threads, memory, live_until)
         SELECT gen_random_uuid(), 'node-' || i, '0.1.0', '{product-1}', 'avx2', 64, 2e11, now() + '1 hour'
         FROM generate_series(1, 500) i;
         SELECT claim_task(id, '1 hour') FROM (SELECT id FROM workers LIMIT 400) busy;
         INSERT INTO coefficients SELECT 1, d, '{0, 1, 2}', (190 - d) * 1e6, '[]' FROM generate_series(150, 187) d",
    );
    let text = coordinator.run("status");
    assert!(text.contains("500 workers, 400 busy\n  32,000 threads and 90.9 TiB in all"), "{text}");
    assert!(text.contains("job 1: sample on 400 workers") && text.lines().count() < 24, "{text}");

    let phases = coordinator.job(1)["phases"].take();
    let names = Vec::from_iter(phases.as_array().unwrap().iter().map(|phase| &phase["name"]));
    assert_eq!(names, ["sample", "join", "lift"]);

    let browser = Browser::open(engine, &coordinator.http);
    browser.wait_for_text("500 workers · 400 busy · 400 tasks running");
    browser.wait_for_text("38 of 188 coefficients");
    assert_eq!(browser.evaluate("document.querySelectorAll('.tiles .running').length"), 400);
    assert_eq!(
        browser.evaluate("document.querySelector('.degrees').innerText.match(/\\d+/g).length"),
        19
    );
    assert!(browser.evaluate("document.body.scrollHeight").as_u64() < Some(1200));
    browser.assert_quiet();
}

fn the_page_says_when_nothing_can_go_on_and_when_only_lifting_is_left(engine: Engine) {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 6");
    Puppet::new(&coordinator.grpc, "gone").heartbeat(None).unwrap();
    // The fold has done a quarter of its work in 1000 s.
    execute(
        &mut cluster.connect(),
        "UPDATE workers SET live_until = now();
         UPDATE tasks SET state = 'done', started_at = now(), finished_at = now() WHERE kind = 'compute';
         UPDATE tasks SET state = 'running', token = gen_random_uuid(), lease_until = 'infinity',
             started_at = now() - interval '1000 s', progress = 0.25 WHERE kind = 'fold'",
    );
    assert!((3000.0..3600.0).contains(&coordinator.job(1)["seconds_left"].as_f64().unwrap()));
    let browser = Browser::open(engine, &coordinator.http);
    browser.wait_for_text("are being lifted and checked");
    browser.wait_for_text("No worker is running");

    execute(&mut cluster.connect(), r#"UPDATE jobs SET spec = spec || '{"route": "newer"}'"#);
    browser.wait_for_text("circum remove 1");
    browser.assert_quiet();
}

in_both_browsers!(
    the_page_follows_a_job_and_offers_its_result,
    the_page_says_when_nothing_can_go_on_and_when_only_lifting_is_left,
);
