use std::ops::Range;

use circum_archive::Damage;
use circum_archive::Inspector;
use circum_archive::block::{Header, Owner, decode_excerpt, encode, encode_in_its_place};
use circum_engine::{Block, Round, TaskId};
use proptest::prelude::*;

use crate::{harms, whole};

fn owner(sides: usize, index: u64) -> Owner {
    Owner::new(&whole(sides), TaskId { round: Round(0), stage: 0, index })
}

fn blocks() -> impl Strategy<Value = Block> {
    let section = prop::collection::vec(0..1u64 << 44, 0..20);
    prop::collection::vec(section, 0..6).prop_map(|sections| Block { sections })
}

fn read(bytes: &[u8], owner: Owner, sections: Range<usize>) -> Result<Block, Damage> {
    let header = Header::parse(bytes, bytes.len() as u64, owner)?;
    let range = header.locate(&sections)?;
    header.decode(&sections, &bytes[range.start as usize..range.end as usize])
}

#[test]
fn a_long_section_is_converted_in_pieces() {
    let block = Block { sections: vec![(0..1_200_000).collect(), vec![], vec![7]] };
    let bytes = encode_in_its_place(block.clone(), owner(5, 0));
    assert!(bytes == encode(&block, owner(5, 0)));
    assert!(decode_excerpt(bytes, owner(5, 0), &(0..3)).unwrap() == block);
}

proptest! {
    #[test]
    fn saving_memory_changes_no_byte(block in blocks()) {
        let bytes = encode_in_its_place(block.clone(), owner(5, 0));
        prop_assert_eq!(&bytes, &encode(&block, owner(5, 0)));
        prop_assert_eq!(decode_excerpt(bytes, owner(5, 0), &(0..block.sections.len())), Ok(block));
    }

    #[test]
    fn any_run_of_sections_reads_back(block in blocks(), start in 0..8usize, end in 0..8usize) {
        let read = read(&encode(&block, owner(5, 0)), owner(5, 0), start..end).ok();
        prop_assert_eq!(read.as_ref().map(|read| &read.sections[..]), block.sections.get(start..end));
    }

    #[test]
    fn a_stream_passes_inspection_only_whole_and_in_shape(
        block in blocks(),
        harm in harms(),
        step in 1..200usize,
    ) {
        let inspect = |bytes: &[u8], shape: Vec<u64>| {
            let mut inspector = Inspector::new(owner(5, 0), shape);
            bytes.chunks(step).try_for_each(|chunk| inspector.inspect(chunk))?;
            inspector.finish().map(drop)
        };
        let shape: Vec<_> = block.sections.iter().map(|section| section.len() as u64).collect();
        let (bytes, reversed) = (encode(&block, owner(5, 0)), shape.iter().rev().copied().collect::<Vec<_>>());
        prop_assert_eq!(inspect(&bytes, shape.clone()), Ok(()));
        prop_assert_eq!(inspect(&bytes, reversed.clone()).is_ok(), reversed == shape);
        prop_assert!(inspect(&harm.apply(bytes), shape).is_err());
    }

    #[test]
    fn any_harm_is_noticed(block in blocks(), harm in harms()) {
        let bytes = harm.apply(encode(&block, owner(5, 0)));
        prop_assert!(read(&bytes, owner(5, 0), 0..block.sections.len()).is_err());
    }
}

#[test]
fn a_block_cannot_stand_in_for_another() {
    let bytes = encode(&Block::default(), owner(5, 0));
    for other in [owner(6, 0), owner(5, 1 << 32)] {
        assert!(read(&bytes, other, 0..0).unwrap_err().to_string().contains("another task"));
    }
}
