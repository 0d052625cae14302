//! A folder in a real S3 server, SeaweedFS, which all the tests share.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use crate::cluster::Cluster;
use crate::relay::Relay;

/// With its URL. It ends when this process does, since its standard input then closes.
static SERVER: LazyLock<(String, Child)> = LazyLock::new(|| {
    let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/seaweedfs"));
    let mut server =
        script.arg("127.0.0.1").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let url = BufReader::new(server.stdout.take().unwrap()).lines().next();
    (url.expect("scripts/seaweedfs starts").unwrap(), server)
});

/// Coordinators and workers reach it through a relay, which can inject errors.
pub struct Bucket {
    pub relay: Relay,
    folder: String,
}

/// The body of the answer.
fn request(method: &str, path: &str) -> String {
    let mut curl = assert_cmd::Command::new("curl");
    curl.args(
        "--silent --fail --noproxy * --aws-sigv4 aws:amz:us-east-1:s3 --user test:secret"
            .split(' '),
    );
    crate::support::stdout(
        curl.args(["--request", method, &format!("{}/bucket{path}", SERVER.0)]).assert(),
    )
}

fn keys(listing: &str) -> Vec<String> {
    listing.split("<Key>").skip(1).map(|rest| rest.split('<').next().unwrap().into()).collect()
}

impl Bucket {
    pub fn new() -> Self {
        Self { relay: Relay::to(&SERVER.0), folder: uuid::Uuid::new_v4().simple().to_string() }
    }

    /// The variables that point a coordinator here, with a time-out that tests can wait for.
    pub fn variables(&self) -> Vec<(&'static str, String)> {
        let fixed = [
            ("AWS_ALLOW_HTTP", "true"),
            ("AWS_REGION", "us-east-1"),
            ("AWS_ACCESS_KEY_ID", "test"),
            ("AWS_SECRET_ACCESS_KEY", "secret"),
            ("AWS_TIMEOUT", "8s"),
        ];
        let own = [
            ("AWS_ENDPOINT", self.relay.address()),
            ("CIRCUM_DATA", format!("s3://bucket/{}", self.folder)),
        ];
        fixed.into_iter().map(|(name, value)| (name, value.into())).chain(own).collect()
    }

    pub fn cluster(&self) -> Cluster {
        let mut cluster = Cluster::new();
        cluster.variables = self.variables();
        cluster
    }

    /// An object, by its name in the store.
    pub fn delete(&self, name: &str) {
        request("DELETE", &format!("/{}/{name}", self.folder));
    }

    /// How many objects have this in their names.
    pub fn count(&self, text: &str) -> usize {
        let (mut after, mut count) = (String::new(), 0);
        loop {
            let marker = after.replace('/', "%2F");
            let page =
                keys(&request("GET", &format!("?marker={marker}&prefix={}%2F", self.folder)));
            count += page.iter().filter(|key| key.contains(text)).count();
            let Some(last) = page.last() else { return count };
            after.clone_from(last);
        }
    }

    pub fn unfinished_uploads(&self) -> usize {
        keys(&request("GET", "?uploads=")).iter().filter(|key| key.contains(&self.folder)).count()
    }
}
