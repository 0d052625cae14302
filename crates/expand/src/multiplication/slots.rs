//! Numbering the distinct keys of a window, by a hash table that is seldom over a quarter full.

/// It has so many places for each key that it holds.
const ROOM: usize = 4;

#[derive(Default)]
pub struct Slots<const N: usize> {
    /// The key in each slot.
    pub keys: Vec<[u64; N]>,
    /// A key's slot is at its hash, or at the next place after that which was free.
    places: Vec<u32>,
}

const FREE: u32 = u32::MAX;

impl<const N: usize> Slots<N> {
    /// It keeps room for as many keys as it had.
    pub fn clear(&mut self) {
        self.places.clear();
        self.places.resize((ROOM * self.keys.len()).next_power_of_two(), FREE);
        self.keys.clear();
    }

    /// Appends the slot of each key to `slots`. A new key gets the next one.
    #[inline]
    pub fn assign(&mut self, keys: impl ExactSizeIterator<Item = [u64; N]>, slots: &mut Vec<u32>) {
        if 2 * (self.keys.len() + keys.len()) > self.places.len() {
            self.grow(keys.len());
        }
        let (places, known) = (&mut self.places[..], &mut self.keys);
        slots.extend(keys.map(|key| {
            let place = place_of(places, known, key);
            if places[place] == FREE {
                places[place] = known.len() as u32;
                known.push(key);
            }
            places[place]
        }));
    }

    /// The same for keys that it has.
    pub fn find(&self, keys: &[[u64; N]], slots: &mut Vec<u32>) {
        slots.extend(keys.iter().map(|&key| self.places[place_of(&self.places, &self.keys, key)]));
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        self.places = vec![FREE; (ROOM * (self.keys.len() + more)).next_power_of_two()];
        for (slot, &key) in (0..).zip(&self.keys) {
            let place = place_of(&self.places, &self.keys, key);
            self.places[place] = slot;
        }
    }
}

/// Where the slot of `key` is, or would be.
#[inline]
fn place_of<const N: usize>(places: &[u32], keys: &[[u64; N]], key: [u64; N]) -> usize {
    let mix = |hash: u64, word: &u64| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product ^ product >> 64) as u64
    };
    let hash = key.iter().fold(0, mix).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let mut place = (hash >> 32) as usize & (places.len() - 1);
    while keys.get(places[place] as usize).is_some_and(|own| *own != key) {
        place = (place + 1) & (places.len() - 1);
    }
    place
}
