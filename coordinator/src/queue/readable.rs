//! JSON in the database that a newer release may have written.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

/// A value, or why this release cannot read it. A row that has one still decodes, so that one job cannot
/// spoil a query about many.
pub struct Readable<T>(pub Result<T, String>);

impl<'de, T: DeserializeOwned> Deserialize<'de> for Readable<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = sqlx::types::JsonValue::deserialize(deserializer)?;
        let described = |error: &dyn ToString| circum_proto::printable(&error.to_string(), 500);
        Ok(Self(T::deserialize(value).map_err(|error| described(&error))))
    }
}
