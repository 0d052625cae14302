//! Reaching the database: TLS, permissions and several hosts.

use std::fs;
use std::os::unix::fs::MetadataExt;

use crate::cluster::*;
use crate::support::assert_refused;

/// The command that `docs/operating.md` gives, for the host `db`.
fn documented_request() -> String {
    let guide = include_str!("../../docs/operating.md");
    let start = guide.find("openssl req").unwrap();
    guide[start..].split("```").next().unwrap().replace("DNS:db", "DNS:localhost")
}

/// Restarts the server on loopback, with the certificate that this script makes. Returns its URL.
fn serve_tls(cluster: &mut Cluster, script: &str) -> String {
    let postgres = cluster.postgres.as_mut().unwrap();
    let data = postgres.directory().join("data");
    assert_cmd::Command::new("sh").args(["-ec", script]).current_dir(&data).assert().success();
    let owner = fs::metadata(&data).unwrap().uid();
    std::os::unix::fs::chown(data.join("server.key"), Some(owner), None).unwrap();
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    postgres.halt();
    postgres.start_with(&["-h", "127.0.0.1", "-p", &port.to_string(), "-c", "ssl=on"]).unwrap();
    format!("postgres://circum@localhost:{port}/postgres")
}

fn refused(cluster: &Cluster, url: &str, code: i32, phrases: &[&str]) {
    let mut command =
        assert_cmd::Command::from(cluster.coordinator_command(&format!("--database {url}")));
    command.timeout(std::time::Duration::from_secs(30));
    assert_refused(command, code, phrases);
}

#[test]
fn a_url_that_asks_for_tls_never_connects_in_the_clear() {
    let mut cluster = Cluster::on_private_server();
    let _relay = cluster.relay_database();
    let clear = cluster.variables[0].1.clone();
    for query in ["ssl=true", "sslmode=require", "requiressl=1", "sslrootcert=ca.pem"] {
        refused(&cluster, &format!("{clear}?{query}"), 1, &["does not support TLS", "ssl = on"]);
    }
    refused(&cluster, &format!("{clear}?sslMode=verify-full"), 2, &["unknown parameter sslMode"]);
    assert_eq!(cluster.count("pg_tables WHERE tablename = 'jobs'"), 0);
}

#[test]
fn the_guides_certificate_works_and_others_get_their_remedy() {
    let mut cluster = Cluster::on_private_server();
    let root = cluster.postgres.as_ref().unwrap().directory().join("data/server.crt");
    let verified = format!("?sslmode=verify-full&sslrootcert={}", root.display());
    let key = "-nodes -subj /CN=localhost -keyout server.key";

    let url = serve_tls(&mut cluster, &format!("openssl req -new -x509 {key} -out server.crt"));
    refused(&cluster, &format!("{url}{verified}"), 1, &["basicConstraints=CA:FALSE"]);
    cluster.coordinator(&format!("--database {url}?sslmode=require"));

    let version_1 = format!(
        "openssl req -new {key} -out request; openssl x509 -req -in request -signkey server.key -out server.crt"
    );
    let url = serve_tls(&mut cluster, &version_1);
    // OpenSSL 3.2 and later make version 3 even so.
    if crate::support::script("openssl", &["x509", "-text", "-in", root.to_str().unwrap()], "")
        .contains("Version: 1")
    {
        refused(&cluster, &url, 1, &["X.509 version 1", "subjectAltName"]);
    }

    cluster.database = serve_tls(&mut cluster, &documented_request());
    let url = &cluster.database;
    refused(&cluster, &format!("{url}?sslmode=verify-full"), 1, &["sslrootcert=FILE"]);
    refused(
        &cluster,
        &format!("{}{verified}", url.replace("localhost", "127.0.0.1")),
        1,
        &["subjectAltName"],
    );
    for query in [&verified[..], "?ssl=true"] {
        let coordinator = cluster.coordinator(&format!("--database {url}{query}"));
        coordinator.run("status");
        let ours =
            "pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'circum'";
        assert!(cluster.count(ours) > 0 && cluster.count(&format!("{ours} AND NOT ssl")) == 0);
    }
}

#[test]
fn a_role_that_does_not_own_the_database_is_told_how_to() {
    let cluster = Cluster::on_private_server();
    let mut connection = cluster.connect();
    // The second is PostgreSQL's own default from version 15 on.
    execute(&mut connection, "CREATE ROLE guest LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    let url = cluster.database.replace("user=circum", "user=guest");
    let remedy = "ALTER DATABASE \"postgres\" OWNER TO \"guest\"";
    refused(&cluster, &url, 1, &["permission denied", remedy]);
    execute(&mut connection, remedy);
    let coordinator = cluster.coordinator(&format!("--database {url}"));
    let _worker = coordinator.worker("");
    coordinator.run("submit 4 --wait");
}

#[test]
fn of_several_hosts_the_writable_one_is_used() {
    let (mut standby, mut primary) = (Cluster::on_private_server(), Cluster::on_private_server());
    standby.set_read_only(true);
    let [first, second] = [standby.relay_database(), primary.relay_database()];
    let url = format!(
        "postgres://circum@127.0.0.1:1,127.0.0.1:{},127.0.0.1:{}/postgres",
        first.port, second.port
    );
    primary.coordinator(&format!("--database {url}")).run("submit 4");
    assert_eq!(primary.count("jobs"), 1);
}

#[test]
fn a_root_certificate_is_checked_wherever_it_is_named_and_no_other_is_trusted() {
    let mut cluster = Cluster::on_private_server();
    let (home, data) =
        (tempfile::tempdir().unwrap(), cluster.postgres.as_ref().unwrap().directory().join("data"));
    let [right, wrong] =
        ["server.crt", "other.crt"].map(|name| data.join(name).display().to_string());
    let url = serve_tls(
        &mut cluster,
        &format!("{0}\nmv server.crt other.crt\n{0}", documented_request()),
    );
    fs::create_dir(home.path().join(".postgresql")).unwrap();
    // The system trusts the server's own certificate.
    cluster.variables =
        vec![("SSL_CERT_FILE", right.clone()), ("HOME", home.path().display().to_string())];
    let (required, unknown) = (format!("{url}?sslmode=require"), &["invalid peer certificate"][..]);

    cluster.coordinator(&format!("--database {url}?sslmode=verify-full"));
    cluster.coordinator(&format!("--database {required}&sslrootcert={right}"));
    refused(&cluster, &format!("{required}&sslrootcert={wrong}"), 1, unknown);
    refused(&cluster, &format!("{url}?sslmode=verify-ca&sslrootcert={wrong}"), 1, unknown);
    fs::copy(&wrong, home.path().join(".postgresql/root.crt")).unwrap();
    refused(&cluster, &required, 1, unknown);
    cluster.variables.push(("PGSSLROOTCERT", right));
    cluster.coordinator(&format!("--database {required}"));
}

#[test]
fn what_psql_takes_is_taken() {
    let mut cluster = Cluster::on_private_server();
    execute(&mut cluster.connect(), "ALTER ROLE circum PASSWORD 'a+b'");
    let rules = "echo 'hostssl all all 127.0.0.1/32 scram-sha-256' > pg_hba.conf";
    let url = serve_tls(&mut cluster, &format!("{}\n{rules}", documented_request()));
    let home = tempfile::tempdir().unwrap();
    fs::create_dir(home.path().join(".postgresql")).unwrap();
    fs::write(home.path().join(".postgresql/postgresql.key"), "with no certificate").unwrap();
    let port = url.rsplit_once(':').unwrap().1.trim_end_matches("/postgres");
    cluster.variables = vec![
        ("PGHOST", "/nowhere,localhost".into()),
        ("PGPORT", port.into()),
        ("HOME", home.path().display().to_string()),
    ];
    cluster.coordinator(
        "--database postgres://circum@/postgres?password=a+b&sslmode=allow&sslrootcert=",
    );
}
