//! How a connection to the database is encrypted, and whom it trusts, by libpq's rules.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

const SSL_MODES: &str = "disable, allow, prefer, require, verify-ca or verify-full";

/// In place of a file of root certificates, it stands for the issuers that the system trusts.
const SYSTEM: &str = "system";

/// What a URL says about TLS.
#[derive(Default)]
pub struct Tls {
    mode: Option<PgSslMode>,
    /// Something other than `sslmode` asks for TLS, as naming any of the files does.
    is_implied: bool,
    roots: Option<PathBuf>,
    certificate: Option<PathBuf>,
    key: Option<PathBuf>,
}

impl Tls {
    /// Takes a parameter of the URL. False if it is none of TLS's.
    pub fn take(&mut self, name: &str, value: &str) -> Result<bool, String> {
        let file = match (name, value) {
            ("sslrootcert" | "ssl-root-cert" | "ssl-ca", _) => &mut self.roots,
            ("sslcert" | "ssl-cert", _) => &mut self.certificate,
            ("sslkey" | "ssl-key", _) => &mut self.key,
            _ => return self.take_setting(name, value),
        };
        *file = (!value.is_empty()).then(|| value.into());
        self.is_implied |= !value.is_empty();
        Ok(true)
    }

    fn take_setting(&mut self, name: &str, value: &str) -> Result<bool, String> {
        match (name, value) {
            ("sslmode" | "ssl-mode", _) => self.mode = Some(ssl_mode(name, value)?),
            ("ssl", "true") | ("requiressl", "1") => self.is_implied = true,
            ("channel_binding" | "gssencmode", "disable" | "prefer") | ("requiressl", "0") => {}
            ("channel_binding" | "gssencmode", _) => {
                return Err(format!(
                    "{name} cannot be required here; use sslmode=verify-full in its place"
                ));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The ways to connect to one server, in the order to try them.
    pub fn ways(
        &self,
        mut options: PgConnectOptions,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Result<Vec<PgConnectOptions>, String> {
        let file = |named: &Option<PathBuf>, in_environment, at_home| {
            let at_home =
                variable("HOME").map(|home| Path::new(&home).join(".postgresql").join(at_home));
            let named = named.clone().or_else(|| variable(in_environment).map(PathBuf::from));
            named.or(at_home.filter(|path| path.exists()))
        };
        if let Some(certificate) = file(&self.certificate, "PGSSLCERT", "postgresql.crt") {
            options = options.ssl_client_cert(certificate);
            if let Some(key) = file(&self.key, "PGSSLKEY", "postgresql.key") {
                options = options.ssl_client_key(key);
            }
        }
        let roots = file(&self.roots, "PGSSLROOTCERT", "root.crt");
        let encrypted = |mode| match roots.as_deref() {
            Some(roots) if roots == Path::new(SYSTEM) => options
                .clone()
                .ssl_mode(PgSslMode::VerifyFull)
                .ssl_root_cert_from_pem(system_roots()),
            Some(roots) => {
                options.clone().ssl_mode(strictest(mode, PgSslMode::VerifyCa)).ssl_root_cert(roots)
            }
            None if matches!(mode, PgSslMode::Require) => options.clone().ssl_mode(mode),
            None => options.clone().ssl_mode(mode).ssl_root_cert_from_pem(system_roots()),
        };
        let is_local = options.get_socket().is_some() || options.get_host().starts_with('/');
        Ok(match self.mode(&variable)? {
            // A Unix socket never has TLS.
            _ if is_local => vec![options.ssl_mode(PgSslMode::Disable)],
            mode @ (PgSslMode::Disable | PgSslMode::Prefer) => vec![options.ssl_mode(mode)],
            PgSslMode::Allow => {
                vec![options.clone().ssl_mode(PgSslMode::Disable), encrypted(PgSslMode::Require)]
            }
            mode => vec![encrypted(mode)],
        })
    }

    fn mode(&self, variable: impl Fn(&str) -> Option<String>) -> Result<PgSslMode, String> {
        let from_environment = match (variable("PGSSLMODE"), variable("PGREQUIRESSL").as_deref()) {
            (Some(value), _) => ssl_mode("PGSSLMODE", &value)?,
            (None, Some("1")) => PgSslMode::Require,
            _ if variable("PGSSLROOTCERT").as_deref() == Some(SYSTEM) => PgSslMode::VerifyFull,
            _ => PgSslMode::Prefer,
        };
        let mode = self.mode.unwrap_or(from_environment);
        match self.mode {
            _ if !self.is_implied => Ok(mode),
            Some(PgSslMode::Disable) => Err("it asks for TLS, and also has sslmode=disable".into()),
            _ => Ok(strictest(mode, PgSslMode::Require)),
        }
    }
}

fn ssl_mode(name: &str, value: &str) -> Result<PgSslMode, String> {
    value.parse().map_err(|_| format!("{name} must be {SSL_MODES}"))
}

/// The modes are declared from the weakest to the strictest.
fn strictest(one: PgSslMode, other: PgSslMode) -> PgSslMode {
    std::cmp::max_by_key(one, other, |&mode| mode as u8)
}

/// In PEM. sqlx trusts no issuer by itself: see `coordinator/no-roots`.
fn system_roots() -> Vec<u8> {
    let mut text = String::new();
    for root in rustls_native_certs::load_native_certs().certs {
        // sqlx would refuse them all for one that it cannot read.
        if rustls::RootCertStore::empty().add(root.clone()).is_ok() {
            let encoded = STANDARD.encode(root);
            _ = writeln!(text, "-----BEGIN CERTIFICATE-----\n{encoded}\n-----END CERTIFICATE-----");
        }
    }
    text.into()
}
