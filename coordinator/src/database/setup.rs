//! The first connection: migrating the schema, and saying what to do if that fails.

use sqlx::migrate::MigrateError;
use sqlx::postgres::PgConnectOptions;
use sqlx::{Error, raw_sql};

use super::connection::Connection;
use super::{Database, NO_PRIVILEGE, READ_ONLY, address, code};
use crate::StartError;

/// The TLS library's words for a certificate that it refuses, and what to do about each.
const CERTIFICATE_ADVICE: [(&str, &str); 5] = [
    (
        "UnsupportedCertVersion",
        "The server's certificate is X.509 version 1, and version 3 is needed. Issue it again with a \
         subjectAltName, as docs/operating.md shows. On a trusted network, sslmode=disable does without",
    ),
    (
        "CaUsedAsEndEntity",
        "The server's certificate is marked as an authority, as self-signed ones are by default. Issue \
         it again with basicConstraints=CA:FALSE and a subjectAltName, as docs/operating.md shows. \
         sslmode=require encrypts without checking it, if there is no root certificate",
    ),
    (
        "UnknownIssuer",
        "Name the certificate of whoever issued the server's with sslrootcert=FILE; no other is then trusted",
    ),
    (
        "not valid for",
        "The server's certificate must have the URL's host in its subjectAltName; a common name is not \
         enough. sslmode=verify-ca checks the issuer alone",
    ),
    ("server does not support TLS", "The URL asks for TLS, so set ssl = on in postgresql.conf"),
];

impl Database {
    /// Connects, and brings the schema up to date. One of the `connections` is for notifications.
    pub async fn open(url: &str, connections: u32) -> Result<Self, StartError> {
        let servers = address::parse(url, |name| std::env::var(name).ok())
            .map_err(StartError::DatabaseUrl)?;
        let database = Self::new(servers, (connections as usize).saturating_sub(1).max(1));
        let Connection { mut raw, backend, .. } = database.new_connection().await?;
        let migration = async {
            // Another coordinator may be migrating.
            raw_sql("SET lock_timeout = 0").execute(&mut raw).await?;
            Ok(sqlx::migrate!("../migrations").run_direct(None, &mut raw, false).await)
        };
        match backend.watch(migration).await? {
            Ok(()) => Ok(database),
            Err(MigrateError::VersionMissing(version)) => Err(StartError::NewerSchema(version)),
            Err(MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _)) => Err(
                StartError::Schema(format!("{error}{}", schema_advice(&error, &backend.server))),
            ),
            Err(other) => Err(StartError::Schema(other.to_string())),
        }
    }
}

impl From<Error> for StartError {
    fn from(error: Error) -> Self {
        let text = error.to_string();
        Self::Database(
            match CERTIFICATE_ADVICE.iter().find(|(symptom, _)| text.contains(symptom)) {
                Some((_, advice)) => format!("{text}. {advice}"),
                None => text,
            },
        )
    }
}

fn schema_advice(error: &Error, server: &PgConnectOptions) -> String {
    let role = server.get_username();
    match code(error).as_deref() {
        Some(NO_PRIVILEGE) => format!(
            ". The role must own the database and its tables. As a superuser, run: ALTER DATABASE \"{}\" OWNER TO \"{role}\"",
            server.get_database().unwrap_or(role)
        ),
        Some(READ_ONLY) => ". The database is read-only; connect to the primary server".into(),
        _ => String::new(),
    }
}
