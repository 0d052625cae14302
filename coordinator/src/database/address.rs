//! Reading a database's URL as strictly as `psql` does.
//!
//! sqlx ignores what it does not know. A slip in a TLS setting would then connect in the clear.

use percent_encoding::percent_decode_str;
use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;
use url::form_urlencoded;

use super::tls::Tls;

const FORM: &str = "it must look like postgres://USER@HOST:PORT/NAME, with any of @ / ? # in the \
    password written as %40 %2F %3F %23";

/// sqlx acts on these.
const PASSED_ON: [&str; 7] = [
    "hostaddr",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
    "statement-cache-capacity",
];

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

/// The ways to connect, in the order to try them. `variable` looks into the environment. No message
/// repeats a value, which may be a password.
pub fn parse(
    url: &str,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Vec<PgConnectOptions>, String> {
    let variable = |name: &str| variable(name).filter(|value| !value.is_empty());
    let (mut hosts, mut ports) = (variable("PGHOST"), variable("PGPORT"));
    let (mut tls, mut passed_on) = (Tls::default(), Vec::new());
    for (name, value) in keywords(url)? {
        match name.as_str() {
            "password" | "options" => passed_on.push((name, value)),
            _ if value.contains("?ssl") || value.contains(";ssl") => {
                return Err("its parameters must be joined by &".into());
            }
            "host" => hosts = Some(value),
            "port" => ports = Some(value),
            known if PASSED_ON.contains(&known) || known.starts_with("options[") => {
                passed_on.push((name, value));
            }
            known if HARMLESS.contains(&known) || tls.take(&name, &value)? => {}
            _ => return Err(unknown(&name, &value)),
        }
    }
    let [hosts, ports] =
        [&hosts, &ports].map(|list| Vec::from_iter(list.as_deref().unwrap_or("").split(',')));
    if ports.len() > 1 && ports.len() != hosts.len() {
        return Err(format!("it has {} ports for {} hosts", ports.len(), hosts.len()));
    }
    let mut ways = Vec::new();
    for (host, port) in hosts.into_iter().zip(ports.into_iter().cycle()) {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(&passed_on);
        query
            .extend_pairs([("host", host), ("port", port)].iter().filter(|(_, it)| !it.is_empty()));
        // Only sqlx's own reader of URLs looks into the password file.
        let options: PgConnectOptions =
            format!("postgres://?{}", query.finish()).parse().map_err(|_| FORM)?;
        let options = options.application_name("circum").disable_statement_logging();
        ways.extend(tls.ways(options, variable)?);
    }
    Ok(ways)
}

/// All that a URL says, in libpq's keywords. A later one overrides an earlier one.
fn keywords(url: &str) -> Result<Vec<(String, String)>, String> {
    let rest =
        ["postgres://", "postgresql://"].iter().find_map(|scheme| url.trim().strip_prefix(scheme));
    let rest = rest.filter(|rest| !rest.contains('#')).ok_or(FORM)?;
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
    if database.contains(['&', '=']) {
        return Err("its parameters must start with ?, as in /circum?sslmode=require".into());
    }
    let (login, servers) = authority.rsplit_once('@').unwrap_or(("", authority));
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) = servers.split(',').map(host_and_port).unzip();
    let (hosts, ports) = (hosts.join(","), ports.join(","));

    let placed = [
        ("user", user),
        ("password", password),
        ("host", &hosts),
        ("port", &ports),
        ("dbname", database),
    ];
    let placed = placed.into_iter().filter(|(_, value)| !value.trim_matches(',').is_empty());
    let named = query.split('&').filter(|pair| !pair.is_empty());
    let named = named.map(|pair| pair.split_once('=').unwrap_or((pair, "")));
    // A plus sign is itself, and not a space as in a web form.
    let decoded = |text| percent_decode_str(text).decode_utf8().map(String::from).map_err(|_| FORM);
    placed.chain(named).map(|(name, value)| Ok((decoded(name)?, decoded(value)?))).collect()
}

/// An IPv6 address is in brackets.
fn host_and_port(server: &str) -> (&str, &str) {
    match server.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((host, rest)) => (host, rest.strip_prefix(':').unwrap_or(rest)),
        None => server.split_once(':').unwrap_or((server, "")),
    }
}

fn unknown(name: &str, value: &str) -> String {
    let is_a_name = !value.is_empty()
        && name.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_-".contains(&byte));
    let shown = if is_a_name { format!(" {name:.40}") } else { String::new() };
    format!(
        "it has an unknown parameter{shown}. The known ones are sslmode, sslrootcert, sslcert, sslkey, host, port, {}",
        PASSED_ON.join(", ")
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use sqlx::postgres::PgSslMode;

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
            ("?sslrootcert=ca.pem", None, "VerifyCa"),
            ("?sslmode=require&sslrootcert=ca.pem", None, "VerifyCa"),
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

    #[test]
    fn the_environment_fills_in_what_a_url_leaves_out() {
        let variable = |name: &str| match name {
            "PGHOST" => Some("one,two".into()),
            "PGPORT" => Some("1,2".into()),
            _ => None,
        };
        let servers = |url| {
            let all = parse(url, variable).unwrap();
            let shown = all
                .iter()
                .map(|it| format!("{}@{}:{}", it.get_username(), it.get_host(), it.get_port()));
            Vec::from_iter(shown).join(" ")
        };
        assert_eq!(servers("postgres://me@/circum"), "me@one:1 me@two:2");
        assert_eq!(servers("postgres://m%65@:7/circum"), "me@one:7 me@two:7");
        assert_eq!(servers("postgres://[::1]:7?user=a+b"), "a+b@::1:7");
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
