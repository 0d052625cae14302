//! Putting the terms of one part in order. They come from all the groups, and a later prime may have a term that
//! the first one divided.

use circum_engine::{Block, Images};

use crate::interpolation::keys::Keys;

/// `listing` has each group's keys from the first prime. `None` if the blocks do not fit together.
pub fn sorted(keys: &Keys, listing: &[Block], rounds: Vec<Vec<Block>>) -> Option<Images> {
    // The first prime's own keys are the listing.
    let new_keys = |block: &'_ Block| {
        if block.sections.len() == 2 { block.sections[0].clone() } else { vec![] }
    };
    let listed = listing.iter().map(|block| block.sections.first()).collect::<Option<Vec<_>>>()?;
    // A job that was multiplied out has its terms in order already.
    if let [only] = listed[..]
        && rounds.iter().flatten().all(|block| new_keys(block).is_empty())
        && only.chunks_exact(keys.words).is_sorted_by(|a, b| a < b)
    {
        let own = |mut blocks: Vec<Block>| blocks.pop()?.sections.pop();
        let residues = rounds.into_iter().map(own).collect::<Option<_>>()?;
        return Some(Images { monomials: keys.unpack_all(only), residues });
    }

    let mut all = Vec::with_capacity(listed.iter().map(|it| it.len()).sum());
    listed.iter().for_each(|group| all.extend_from_slice(group));
    let mut next_new = all.len() / keys.words;
    all.extend(rounds.iter().flatten().flat_map(new_keys));

    let (mut slots, mut distinct) =
        (vec![0; all.len() / keys.words], Vec::with_capacity(all.len()));
    let (mut previous, mut count) = (None, 0);
    for place in keys.order(&all) {
        let key = &all[place as usize * keys.words..][..keys.words];
        if previous
            .replace(key)
            .is_none_or(|previous| previous.iter().zip(key).any(|(a, b)| a != b))
        {
            key.iter().for_each(|&word| distinct.push(word));
            count += 1;
        }
        slots[place as usize] = count as u32 - 1;
    }

    let mut residues = Vec::new();
    for blocks in rounds {
        let (mut own, mut next_listed) = (vec![0; count], 0);
        for (block, group) in blocks.iter().zip(&listed) {
            let (old, new) = (group.len() / keys.words, new_keys(block).len() / keys.words);
            let values = block.sections.last().filter(|values| values.len() == old + new)?;
            let places = slots
                .get(next_listed..next_listed + old)?
                .iter()
                .chain(slots.get(next_new..next_new + new)?);
            places.zip(values).for_each(|(&slot, &value)| own[slot as usize] = value);
            (next_listed, next_new) = (next_listed + old, next_new + new);
        }
        residues.push(own);
    }
    Some(Images { monomials: keys.unpack_all(&distinct), residues })
}
