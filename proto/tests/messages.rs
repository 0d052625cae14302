//! What arrives from the network or the command line is parsed strictly.

use circum_engine::Catalog;
use circum_polygon::{Method, PolygonJob};
use circum_proto::{self as proto, Link, Token, chunks, printable};
use proptest::prelude::*;

const CATALOG: Catalog = Catalog(&[circum_polygon::FAMILY]);

fn job_messages() -> impl Strategy<Value = proto::Job> {
    let degrees = prop::option::of((0..12u32, prop_oneof![0..12u32, any::<u32>()]));
    let options = prop::option::of(("|polytope|weight|x", any::<[bool; 3]>()));
    (
        0..12u32,
        degrees,
        "|symmetric|sides|x",
        "|grid|dense|dense|x",
        options,
        ("||series|x", any::<Option<u64>>(), "||radius|area|x", any::<bool>()),
    )
        .prop_map(
            |(n, degrees, form, method, options, (route, task_memory, quantity, proved))| {
                proto::Job {
                    problem: None,
                    route,
                    task_memory,
                    quantity,
                    proved,
                    n,
                    degrees: degrees.map(|(lowest, highest)| proto::Degrees { lowest, highest }),
                    form,
                    method,
                    options: options.map(
                        |(candidates, [no_odd_formula, no_pruning, no_incremental_crt])| {
                            proto::DenseOptions {
                                candidates,
                                no_odd_formula,
                                no_pruning,
                                no_incremental_crt,
                            }
                        },
                    ),
                }
            },
        )
}

proptest! {
    #[test]
    fn a_job_is_refused_or_is_valid_and_reads_back(message in job_messages()) {
        match message.read(CATALOG) {
            Ok(job) => {
                let method = PolygonJob::of(&job)?.strategy.method();
                prop_assert_eq!(matches!(method, Method::Dense(_)), message.method == "dense");
                prop_assert_eq!(proto::Job::from(&job).read(CATALOG).ok(), Some(job));
            }
            Err(status) => prop_assert_eq!(status.code(), tonic::Code::InvalidArgument),
        }
    }

    #[test]
    fn any_text_of_a_problem_is_refused_or_read(text in r#"\{?("(problem|n|plan|cut|degrees)":("polygon"|"x"|5|-1|null|\{\}),?){0,3}\}?"#) {
        let read = proto::Job { problem: Some(text.clone()), ..Default::default() }.read(CATALOG);
        prop_assert!(read.is_err() || text.contains(r#""n":5"#));
    }

    #[test]
    fn a_token_survives_an_editor_and_never_shows(
        secret in "[!-~]{16,60}",
        before in "\u{feff}? ?",
        after in "(\r?\n)*",
    ) {
        let token: Token = format!("{before}{secret}{after}").parse().map_err(TestCaseError::fail)?;
        prop_assert!(token.matches(secret.as_bytes()));
        prop_assert_eq!(format!("{token:?}"), "Token");
        prop_assert!(secret[..15].parse::<Token>().is_err());
        let two_lines = [&secret[..], &secret].join("\n");
        prop_assert!(two_lines.parse::<Token>().is_err());
    }

    #[test]
    fn an_address_is_a_host_and_a_port(
        scheme in "|http://|ftp://",
        user in "|me:secret@",
        port: u16,
        rest in "|/|/path|/\\?q",
    ) {
        // Nothing is sent: a link connects on first use.
        let runtime = tokio::runtime::Builder::new_current_thread().build()?;
        let _inside = runtime.enter();
        let link = Link::new(&[format!("{scheme}{user}127.0.0.1:{port}{rest}")], None, None);
        prop_assert_eq!(link.is_ok(), scheme != "ftp://" && user.is_empty() && rest.len() < 2);
    }

    #[test]
    fn printable_text_is_short_and_has_no_controls(text in "(?s).{0,30}") {
        let shown = printable(&text, 20);
        prop_assert!(shown.chars().count() <= 20 && !shown.contains(char::is_control));
    }
}

#[test]
fn chunks_fit_in_a_message_and_make_up_the_whole() {
    const CHUNK: u32 = 1 << 20;
    for (len, count) in
        [(1, 1), (CHUNK - 1, 1), (CHUNK, 1), (CHUNK + 1, 2), (2 * CHUNK, 2), (2 * CHUNK + 1, 3)]
    {
        let bytes: Vec<u8> = (0..len).map(|i| (i % 251) as u8).collect();
        let pieces: Vec<_> =
            chunks(bytes.clone().into()).map(|chunk| chunk.open().unwrap()).collect();
        assert!(pieces.len() == count && pieces.concat() == bytes, "{len}");
    }
}
