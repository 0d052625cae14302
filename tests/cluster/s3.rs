//! The block store on S3, against Moto's server.

use std::path::Path;
use std::process::Command;

use crate::cluster::*;
use crate::eventually;
use crate::http::{http_client, send};
use crate::process::Process;

#[test]
fn the_octagon_goes_through_a_bucket() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut python = Command::new(root.join("scripts/python"));
    let mut server = Process::start(
        python
            .arg(root.join("tests/requirements.txt"))
            .args("-m moto.server -H 127.0.0.1 -p 0".split(' ')),
    );
    let endpoint = server.after("Running on ");
    let browser = http_client().build().unwrap();
    assert_eq!(send(browser.put(format!("{endpoint}/bucket"))).0, 200);

    let cluster = Cluster::new();
    let on = |location: &str| {
        let mut command = cluster.coordinator_command(&format!("--lease 30 --data {location}"));
        command.envs([
            ("AWS_ENDPOINT", &*endpoint),
            ("AWS_ALLOW_HTTP", "true"),
            ("AWS_REGION", "us-east-1"),
        ]);
        command.envs([("AWS_ACCESS_KEY_ID", "test"), ("AWS_SECRET_ACCESS_KEY", "test")]);
        command
    };
    crate::support::assert_refused(
        on("s3://no-such-bucket").into(),
        1,
        &["cannot use the block store", "NoSuchBucket"],
    );
    let coordinator = Coordinator::start(&mut on("s3://bucket/circum"));
    let _workers = [coordinator.worker(""), coordinator.worker("")];
    coordinator.run("submit 8");
    coordinator.assert_yields(1, 8);
    let listing = || {
        String::from_utf8(
            send(browser.get(format!("{endpoint}/bucket?list-type=2&prefix=circum/"))).1,
        )
        .unwrap()
    };
    eventually("the blocks are deleted", || !listing().contains("/blocks/"));
    assert_eq!(listing().matches("/parts/").count(), 39);
}
