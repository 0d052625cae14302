//! Text that crosses the network: secrets, and words that others chose.

use std::error::Error;
use std::fmt;
use std::str::FromStr;

use subtle::ConstantTimeEq;
use tonic::{Code, Status};

/// A shared secret. It has no `Display`, and its `Debug` shows nothing.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// Whether `offered` is this token, in time that does not depend on where they differ.
    pub fn matches(&self, offered: &[u8]) -> bool {
        self.0.as_bytes().ct_eq(offered).into()
    }

    /// The secret itself.
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl FromStr for Token {
    type Err = &'static str;

    /// Ignores the white space and byte-order mark that editors put around a file's text.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim_start_matches('\u{feff}').trim();
        match (16..=512).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic()) {
            true => Ok(Self(text.into())),
            false => Err(
                "a token is 16 to 512 ASCII characters without spaces; `openssl rand -hex 24` makes one",
            ),
        }
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Token")
    }
}

/// At most `limit` characters of `text`, with none that could steer a terminal or break a log line.
pub fn printable(text: &str, limit: usize) -> String {
    text.chars().take(limit).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// A failed call in one line, with the root cause of a failure in transport.
pub fn describe(status: &Status) -> String {
    if status.code() == Code::Unimplemented {
        return "that address is not a coordinator's gRPC port, or the coordinator is too old for this".into();
    }
    let root = std::iter::successors(status.source(), |&cause| cause.source()).last();
    printable(&root.map_or_else(|| status.message().into(), ToString::to_string), 2000)
}
