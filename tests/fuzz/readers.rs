//! Feeds one reader, which `FUZZ_READER` names. None may panic, hang or take much memory.
//!
//! Checksums are put right first, or the fuzzer would never get past them.
#![no_main]

use std::sync::LazyLock;

use circum_archive::block::{self, Header, Owner};
use circum_archive::{Inspector, Manifest, part};
use circum_engine::{Block, Catalog, Job, Round, TaskId};
use circum_polygon::PolygonJob;
use circum_real::Notation;
use circum_real::reader::{Problem, System, Univariate, Values};
use serde_json::Value;
use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::xxh3_64;

const CATALOG: Catalog = Catalog(&[circum_polygon::FAMILY, circum_expand::FAMILY]);

static READER: LazyLock<fn(&[u8]) -> Option<()>> =
    LazyLock::new(|| match std::env::var("FUZZ_READER").unwrap_or_default().as_str() {
        "list" => list,
        "polynomial" => polynomial,
        "system" => system,
        "value" => value,
        "problem" => problem,
        "construction" => construction,
        "expansion" => expansion,
        "block" => block,
        "part" => part,
        "manifest" => manifest,
        other => panic!("there is no reader called {other:?}"),
    });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    READER(bytes);
});

fn list(bytes: &[u8]) -> Option<()> {
    let written = |text: &str| {
        let lengths = circum_real::reader::lengths(text).ok()?.lengths;
        Some(Vec::from_iter(lengths.iter().map(ToString::to_string)).join(", "))
    };
    let first =
        written(&circum_real::reader::decode(bytes).ok()?).filter(|text| text.len() < 200)?;
    assert_eq!(written(&first), Some(first));
    Some(())
}

fn polynomial(bytes: &[u8]) -> Option<()> {
    let text = circum_real::reader::decode(bytes).ok()?;
    let _ = Univariate::default().condition(&text);
    let first = Univariate::default().polynomial(&text).ok().filter(|it| it.bits() < 1000)?;
    assert_eq!(Univariate::default().polynomial(&first.written_in("x")), Ok(first));
    Some(())
}

/// It reads and compiles. Short texts with long numbers may rightly take minutes, so those are left out.
fn expansion(bytes: &[u8]) -> Option<()> {
    let has_long_number = bytes.windows(2).any(|pair| pair.iter().all(u8::is_ascii_digit));
    let text = circum_real::reader::decode(bytes).ok().filter(|_| !has_long_number)?;
    let label = circum_expand::Expansion::label(&text, false).ok()?;
    assert_eq!(CATALOG.job(&serde_json::to_value(&label).ok()?).unwrap().label, label);
    Some(())
}

fn system(bytes: &[u8]) -> Option<()> {
    System::read(&[circum_real::reader::decode(bytes).ok()?]).ok().map(drop)
}

fn value(bytes: &[u8]) -> Option<()> {
    let text = circum_real::reader::decode(bytes).ok()?;
    let _ = Values::of_sides(&text);
    Values::of_variables(&text, &["a".into(), "c[1,2]".into()]).ok().map(drop)
}

fn problem(bytes: &[u8]) -> Option<()> {
    let Problem { names, statement, .. } =
        Problem::read(&circum_real::reader::decode(bytes).ok()?).ok()?;
    Problem::read(&Notation::Text.statement(&statement, &names)).ok().map(drop)
}

fn construction(bytes: &[u8]) -> Option<()> {
    let text = circum_real::reader::decode(bytes).ok()?;
    circum_diagram::Construction::read(&text, None).ok()?.diagram(0).ok().map(drop)
}

fn block(bytes: &[u8]) -> Option<()> {
    let task = TaskId { round: Round(0), stage: 0, index: 0 };
    let (mut bytes, owner) = (bytes.to_vec(), Owner::new(&Job::from(PolygonJob::whole(6.try_into().ok()?)), task));
    let len = Header::len(&bytes).ok().filter(|&len| len <= bytes.len())?;
    let identity = Header::PREFIX_LEN..Header::PREFIX_LEN + 8;
    bytes[identity.clone()].copy_from_slice(&block::encode(&Block::default(), owner)[identity]);
    let checksum = xxh3_64(&bytes[..len - 8]);
    bytes[len - 8..len].copy_from_slice(&checksum.to_le_bytes());

    let mut inspector = Inspector::new(owner, vec![2, 0, 3]);
    let _ = bytes.chunks(7).try_for_each(|chunk| inspector.inspect(chunk)).and(inspector.finish());
    for sections in [0..0, 0..1, 1..3, 0..3] {
        let _ = block::decode_excerpt(bytes.clone(), owner, &sections);
    }
    Header::parse(&bytes, bytes.len() as u64, owner).ok().map(drop)
}

fn part(bytes: &[u8]) -> Option<()> {
    let job = Job::from(PolygonJob::whole(6.try_into().ok()?));
    let terms = part::decode(bytes).ok()?;
    job.label.problem.admits(3, &terms).then_some(())
}

fn manifest(bytes: &[u8]) -> Option<()> {
    let _ = Manifest::decode(bytes, CATALOG); let mut document: Value = serde_json::from_slice(bytes).ok()?;
    document.as_object_mut()?.remove("checksum");
    document["checksum"] = format!("{:x}", Sha256::digest(document.to_string())).into();
    let manifest = Manifest::decode(document.to_string().as_bytes(), CATALOG).ok()?;
assert_eq!(Manifest::decode(&manifest.encode(), CATALOG), Ok(manifest));
    Some(())
}
