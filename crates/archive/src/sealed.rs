//! JSON documents that name their format and version, and carry their own checksum.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::Damage;

/// A kind of document.
pub trait Sealed {
    /// Its name.
    const FORMAT: &str;
    /// The latest that can be read.
    const VERSION: u32;

    /// The one that it is written in.
    fn version(&self) -> u32 {
        Self::VERSION
    }
}

#[derive(Serialize)]
struct Envelope<'a, T> {
    format: &'static str,
    version: u32,
    #[serde(flatten)]
    body: &'a T,
    #[serde(skip_serializing_if = "Option::is_none")]
    checksum: Option<String>,
}

/// In hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// Over the values alone, so that it survives a change of indentation or line ends.
fn checksum(mut document: Value) -> String {
    document.sort_all_objects();
    sha256(document.to_string().as_bytes())
}

/// The whole file.
pub fn encode<T: Sealed + Serialize>(body: &T) -> Vec<u8> {
    let mut envelope =
        Envelope { format: T::FORMAT, version: body.version(), body, checksum: None };
    envelope.checksum = serde_json::to_value(&envelope).map(checksum).ok();
    let mut bytes = serde_json::to_vec_pretty(&envelope).expect("documents have only string keys");
    bytes.push(b'\n');
    bytes
}

/// Undoes [`encode`].
pub fn decode<T: Sealed + DeserializeOwned>(bytes: &[u8]) -> Result<T, Damage> {
    serde_json::from_value(open::<T>(bytes)?).map_err(Damage::invalid)
}

/// The fields of a `T`, once its format, version and checksum have been checked.
pub(crate) fn open<T: Sealed>(bytes: &[u8]) -> Result<Value, Damage> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut document: Value = serde_json::from_slice(bytes)
        .map_err(|error| if error.is_eof() { Damage::Truncated } else { Damage::invalid(error) })?;
    if document["format"] != T::FORMAT {
        return Err(Damage::invalid(format_args!("its format is not {}", T::FORMAT)));
    }
    Damage::check_version(document["version"].as_u64().unwrap_or(0), T::VERSION)?;
    let stated = document.as_object_mut().and_then(|fields| fields.remove("checksum"));
    if stated != Some(checksum(document.clone()).into()) {
        return Err(Damage::Checksum);
    }
    Ok(document)
}
