//! Tests of the file formats.
#![allow(clippy::unwrap_used)]

mod block;
mod manifest;
mod part;

use circum_engine::{Catalog, Job};
use circum_polygon::PolygonJob;
use proptest::prelude::*;
use proptest::sample::Index;

const CATALOG: Catalog = Catalog(&[circum_polygon::FAMILY]);

fn whole(sides: usize) -> Job {
    PolygonJob::whole(sides.try_into().unwrap()).into()
}

/// A flipped bit, a lost end or an added byte.
#[derive(Clone, Debug)]
enum Harm {
    Flip(Index, u8),
    Truncate(Index),
    Append(u8),
}

fn harms() -> impl Strategy<Value = Harm> {
    prop_oneof![
        4 => (any::<Index>(), 0..8u8).prop_map(|(at, bit)| Harm::Flip(at, bit)),
        2 => any::<Index>().prop_map(Harm::Truncate),
        1 => any::<u8>().prop_map(Harm::Append),
    ]
}

impl Harm {
    fn apply(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        let len = bytes.len();
        match self {
            Self::Flip(at, bit) => bytes[at.index(len)] ^= 1 << bit,
            Self::Truncate(at) => bytes.truncate(at.index(len)),
            Self::Append(byte) => bytes.push(*byte),
        }
        bytes
    }
}
