//! Stands in for the crate `webpki-roots`, which only sqlx uses here.
//!
//! sqlx always trusts that crate's issuers, beside those of `sslrootcert`. With `verify-ca`, which checks
//! no name, anyone who has a public certificate could then pass for the database. So the list is empty,
//! and `coordinator/src/database/tls.rs` alone says whom to trust.

/// No issuers.
pub const TLS_SERVER_ROOTS: &[rustls_pki_types::TrustAnchor<'static>] = &[];
