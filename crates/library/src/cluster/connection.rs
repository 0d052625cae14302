//! How to reach a cluster's coordinators.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use circum_proto::{Link, Token};

use crate::Usage;

/// The addresses and the secrets.
#[derive(Default)]
pub struct Connection {
    /// The gRPC addresses to fail over between.
    pub coordinators: Vec<String>,
    /// The worker token for a worker, and otherwise the client token.
    pub token: Option<String>,
    /// A file that holds the token.
    pub token_file: Option<PathBuf>,
    /// The certificate authority to trust, in PEM.
    pub tls_ca: Option<PathBuf>,
}

impl Connection {
    /// It must be called on a Tokio runtime.
    pub fn link(&self) -> Result<Link> {
        let token = token("token", self.token.as_deref(), self.token_file.as_deref())?;
        let authority = self.tls_ca.as_deref().map(read_file).transpose()?;
        let link = Link::new(&self.coordinators, token.as_ref(), authority.as_deref());
        Ok(link.map_err(|error| Usage(format!("{:#}", anyhow!(error))))?)
    }
}

/// A small file, such as a certificate.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// A token given in a file, or else directly. It is parsed here because clap would echo a bad one.
pub fn token(option: &str, direct: Option<&str>, file: Option<&Path>) -> Result<Option<Token>> {
    let text = match file {
        Some(path) => Some(String::from_utf8_lossy(&read_file(path)?).into_owned()),
        None => direct.map(String::from),
    };
    Ok(text
        .map(|text| text.parse())
        .transpose()
        .map_err(|rule| Usage(format!("bad {option}: {rule}")))?)
}
