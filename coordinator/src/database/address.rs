//! Reading a database's URL as strictly as `psql` does.
//!
//! sqlx ignores what it does not know. A slip in a TLS setting would then connect in the clear.

use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::form_urlencoded;

const FORM: &str = "it must look like postgres://USER@HOST:PORT/NAME, with any of @ / ? # in the \
    password written as %40 %2F %3F %23";

const SSL_MODES: &str = "disable, allow, prefer, require, verify-ca or verify-full";

/// sqlx acts on these.
const PASSED_ON: [&str; 8] = [
    "hostaddr",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
    "statement-cache-capacity",
    "port",
];

/// To name one of these files is to ask for TLS.
const TLS_FILES: [&str; 7] =
    ["sslrootcert", "ssl-root-cert", "ssl-ca", "sslcert", "ssl-cert", "sslkey", "ssl-key"];

/// `psql` knows these. The coordinator has its own deadlines, and always wants a writable server.
const HARMLESS: [&str; 12] = [
    "connect_timeout",
    "keepalives",
    "keepalives_idle",
    "keepalives_interval",
    "keepalives_count",
    "tcp_user_timeout",
    "target_session_attrs",
    "load_balance_hosts",
    "client_encoding",
    "fallback_application_name",
    "sslcompression",
    "sslsni",
];

/// One set of options for each of the URL's hosts. `variable` looks into the environment. No message
/// repeats a value, which may be a password.
pub fn parse(
    url: &str,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Vec<PgConnectOptions>, String> {
    let rest =
        ["postgres://", "postgresql://"].iter().find_map(|scheme| url.trim().strip_prefix(scheme));
    let rest = rest.filter(|rest| !rest.contains('#')).ok_or(FORM)?;
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let (user, hosts) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));
    if path.contains(['&', '=']) {
        return Err("its parameters must start with ?, as in /circum?sslmode=require".into());
    }
    let parameters = Parameters::read(query, variable)?;
    let (listed_hosts, ports) = (parameters.list("host"), parameters.list("port"));
    let count = if listed_hosts.is_empty() { hosts.split(',').count() } else { listed_hosts.len() };
    if ports.len() > 1 && ports.len() != count {
        return Err(format!("it has {} ports for {count} hosts", ports.len()));
    }
    let options = |index: usize| {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(
            parameters.pairs.iter().filter(|(name, _)| name != "host" && name != "port"),
        );
        query.extend_pairs(listed_hosts.get(index).map(|host| ("host", host)));
        query.extend_pairs(ports.get(index).or(ports.first()).map(|port| ("port", port)));
        let host = hosts.split(',').nth(index).unwrap_or_default();
        // The URL parser wants a host after a user, even where a parameter then replaces it.
        let host = if host.is_empty() && !user.is_empty() && !listed_hosts.is_empty() {
            "localhost"
        } else {
            host
        };
        let single = format!("postgres://{user}{host}{path}?{}", query.finish());
        let options = single.parse::<PgConnectOptions>().map_err(|_| FORM)?;
        Ok(options.ssl_mode(parameters.mode).application_name("circum").disable_statement_logging())
    };
    (0..count).map(options).collect()
}

struct Parameters {
    pairs: Vec<(String, String)>,
    mode: PgSslMode,
}

impl Parameters {
    fn read(query: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self, String> {
        let ssl_mode = |name: &str, value: &str| {
            value.parse::<PgSslMode>().map_err(|_| format!("{name} must be {SSL_MODES}"))
        };
        let (mut pairs, mut mode, mut implied) = (Vec::new(), None, None);
        for (name, value) in form_urlencoded::parse(query.as_bytes()).into_owned() {
            match (name.as_str(), value.as_str()) {
                (name, value)
                    if name != "password"
                        && name != "options"
                        && (value.contains("?ssl") || value.contains(";ssl")) =>
                {
                    return Err("its parameters must be joined by &".into());
                }
                ("sslmode" | "ssl-mode", _) => mode = Some(ssl_mode(&name, &value)?),
                ("ssl", "true") | ("requiressl", "1") => {
                    _ = implied.get_or_insert(PgSslMode::Require)
                }
                ("sslrootcert", "system") => implied = Some(PgSslMode::VerifyFull),
                ("channel_binding" | "gssencmode", "disable" | "prefer") | ("requiressl", "0") => {}
                ("channel_binding" | "gssencmode", _) => {
                    return Err(format!(
                        "{name} cannot be required here; use sslmode=verify-full in its place"
                    ));
                }
                (known, _) if HARMLESS.contains(&known) => {}
                (known, _) if TLS_FILES.contains(&known) => {
                    implied.get_or_insert(PgSslMode::Require);
                    pairs.push((name, value));
                }
                (known, _)
                    if known == "host"
                        || PASSED_ON.contains(&known)
                        || known.starts_with("options[") =>
                {
                    pairs.push((name, value));
                }
                _ => return Err(unknown(&name, &value)),
            }
        }
        let from_environment =
            match (variable("PGSSLMODE").filter(|mode| !mode.is_empty()), variable("PGREQUIRESSL"))
            {
                (Some(value), _) => Some(ssl_mode("PGSSLMODE", &value)?),
                (None, required) => {
                    (required.as_deref() == Some("1")).then_some(PgSslMode::Require)
                }
            };
        let mode = match (mode, implied) {
            (Some(PgSslMode::Disable), Some(_)) => {
                return Err("it asks for TLS, and also has sslmode=disable".into());
            }
            (Some(mode), _) => strictest([Some(mode), implied]),
            (None, _) => strictest([from_environment, implied]),
        };
        Ok(Self { pairs, mode })
    }

    /// The items of the last parameter of this name.
    fn list(&self, wanted: &str) -> Vec<&str> {
        let value = self.pairs.iter().rfind(|(name, _)| name == wanted);
        value.map_or_else(Vec::new, |(_, value)| value.split(',').collect())
    }
}

/// They are declared from the weakest to the strictest.
fn strictest(modes: [Option<PgSslMode>; 2]) -> PgSslMode {
    modes.into_iter().flatten().max_by_key(|&mode| mode as u8).unwrap_or_default()
}

fn unknown(name: &str, value: &str) -> String {
    let is_a_name = !value.is_empty()
        && name.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_-".contains(&byte));
    let shown = if is_a_name { format!(" {name:.40}") } else { String::new() };
    format!(
        "it has an unknown parameter{shown}. The known ones are sslmode, sslrootcert, sslcert, sslkey, host, {}",
        PASSED_ON.join(", ")
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn mode(query: &str, environment: Option<&str>) -> Result<String, String> {
        let variable = |name: &str| environment.filter(|_| name == "PGSSLMODE").map(String::from);
        Ok(format!(
            "{:?}",
            parse(&format!("postgres://me@db/circum{query}"), variable)?[0].get_ssl_mode()
        ))
    }

    #[test]
    fn whatever_asks_for_tls_requires_it() {
        let cases = [
            ("", None, "Prefer"),
            ("?connect_timeout=5&sslmode=disable", Some("require"), "Disable"),
            ("?ssl=true", None, "Require"),
            ("?ssl=true", Some("disable"), "Require"),
            ("?requiressl=1&sslmode=prefer", None, "Require"),
            ("?sslmode=verify-full&ssl=true", None, "VerifyFull"),
            ("?sslrootcert=ca.pem", None, "Require"),
            ("?sslrootcert=ca.pem", Some("verify-ca"), "VerifyCa"),
            ("?sslrootcert=system", None, "VerifyFull"),
        ];
        for (query, environment, expected) in cases {
            assert_eq!(mode(query, environment).as_deref(), Ok(expected), "{query}");
        }
    }

    #[test]
    fn slips_are_refused_by_name() {
        let cases = [
            ("?sslMode=verify-full", "parameter sslMode"),
            ("?ssl_mode=require", "parameter ssl_mode"),
            ("?ssl=1", "parameter ssl."),
            ("?tls=true", "parameter tls"),
            ("?sslmode=verify_full", "sslmode must be"),
            ("?sslmode", "sslmode must be"),
            ("?ssl=true&sslmode=disable", "also has"),
            ("?channel_binding=require", "verify-full"),
            ("&sslmode=require", "start with ?"),
            ("?application_name=a?sslmode=require", "joined by &"),
            ("#?sslmode=require", "must look like"),
        ];
        for (query, cause) in cases {
            assert!(mode(query, None).is_err_and(|error| error.contains(cause)), "{query}");
        }
        assert!(mode("", Some("required")).unwrap_err().contains("PGSSLMODE"));
    }

    #[test]
    fn each_of_several_hosts_has_its_options() {
        for url in
            ["postgres://me:a,b@one:1,two:2/circum", "postgres://me@/circum?host=one,two&port=1,2"]
        {
            let all = parse(url, |_| None).unwrap();
            let found =
                Vec::from_iter(all.iter().map(|it| {
                    (it.get_username(), it.get_host(), it.get_port(), it.get_database())
                }));
            assert_eq!(found, [("me", "one", 1, Some("circum")), ("me", "two", 2, Some("circum"))]);
        }
    }

    proptest! {
        #[test]
        fn no_url_that_requires_tls_is_read_without_it_or_repeated(
            before in "([&?=#,/@:%]|host|port|ssl|true|1|x){0,6}",
            after in "([&?=#,/@:%]|host|port|ssl|true|1|x){0,6}",
        ) {
            match parse(&format!("postgres://me:secret@db{before}?sslmode=require&{after}"), |_| None) {
                Ok(all) => prop_assert!(all.iter().all(|it| matches!(it.get_ssl_mode(), PgSslMode::Require))),
                Err(message) => prop_assert!(!message.contains("secret")),
            }
        }
    }
}
