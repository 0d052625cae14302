//! A job's result as a tar archive of its directory, streamed from the store.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::header;
use axum::response::IntoResponse;
use bytes::Bytes;
use circum_archive::Manifest;
use futures::stream::{self, BoxStream, StreamExt};
use serde::Deserialize;

use super::Shared;
use crate::audit;
use crate::error::Result;
use crate::results;
use crate::saved_part::ServedPart;

const RECORD: u64 = 512;

type Pieces = BoxStream<'static, Result<Bytes>>;

#[derive(Deserialize)]
pub struct Wanted {
    degree: Option<String>,
    #[serde(default)]
    part_version: u32,
}

pub async fn formula(
    State(coordinator): Shared,
    Path(id): Path<i64>,
    Query(wanted): Query<Wanted>,
) -> Result<impl IntoResponse> {
    // Any damage that this misses breaks the download off, before the manifest.
    audit::job(&coordinator, id).await?;
    let (manifest, parts) =
        results::finished(&coordinator, id, wanted.degree.as_deref(), wanted.part_version).await?;
    let directory = manifest.label.directory_name();
    let entry = |file: &str, len: u64, contents: Pieces| {
        let padding = len.next_multiple_of(RECORD) - len;
        let header = entry_header(&format!("{directory}/{file}"), len);
        let total = header.len() as u64 + len + padding;
        (total, once(header).chain(contents).chain(once(vec![0; padding as usize])).boxed())
    };

    let of_part = |part: ServedPart| {
        let (record, coordinator) = (part.record.clone(), Arc::clone(&coordinator));
        let contents = stream::once(async move { part.read(&coordinator, id).await });
        entry(&record.file, record.bytes, contents.boxed())
    };
    let mut entries = Vec::from_iter(parts.into_iter().map(of_part));
    // Last, so that a download that was cut short is not taken for a formula.
    let text = manifest.encode();
    entries.push(entry(Manifest::FILE, text.len() as u64, once(text)));
    entries.push((2 * RECORD, once(vec![0; 2 * RECORD as usize])));
    let headers = [
        (header::CONTENT_TYPE, "application/x-tar".into()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{directory}.tar\"")),
        (header::CONTENT_LENGTH, entries.iter().map(|(len, _)| len).sum::<u64>().to_string()),
    ];
    let pieces: Vec<_> = entries.into_iter().map(|(_, pieces)| pieces).collect();
    Ok((headers, Body::from_stream(stream::iter(pieces).flatten())))
}

fn once(bytes: Vec<u8>) -> Pieces {
    stream::iter([Ok(bytes.into())]).boxed()
}

/// One record, or more if the path is long.
fn entry_header(path: &str, len: u64) -> Vec<u8> {
    let mut header = tar::Header::new_gnu();
    header.set_size(len);
    header.set_mode(0o644);
    header.set_mtime(std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs());
    let mut archive = tar::Builder::new(Vec::new());
    archive.append_data(&mut header, path, std::io::empty()).expect("our own names are relative");
    std::mem::take(archive.get_mut())
}
