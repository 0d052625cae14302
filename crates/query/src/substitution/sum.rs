//! A polynomial that is being added up.

use rug::{Assign, Integer};

use super::keys::Keys;

/// By rising keys.
pub type Terms<K> = Vec<(<K as Keys>::Key, Integer)>;

/// Integers that are no longer needed. Using them again saves most of the time that allocation would take.
pub type Spares = Vec<Integer>;

/// Most additions meet monomials that it has already, and change their integers in place.
pub struct Sum<K: Keys> {
    /// An integer may have become 0.
    sorted: Terms<K>,
    /// Terms whose keys lie between those, until there are enough to be worth a merge.
    waiting: Terms<K>,
}

impl<K: Keys> Sum<K> {
    pub fn new(sorted: Terms<K>) -> Self {
        Self { sorted, waiting: vec![] }
    }

    /// Nearly.
    pub fn len(&self) -> usize {
        self.sorted.len()
    }

    /// Adds `factor` · `shift` · `terms`.
    #[inline]
    pub fn add(
        &mut self,
        factor: &Integer,
        shift: &K::Key,
        terms: &[(K::Key, Integer)],
        spares: &mut Spares,
    ) {
        let mut place = 0;
        for (key, integer) in terms {
            let key = K::times(key, shift);
            if self.sorted.get(place).is_some_and(|(own, _)| *own < key) {
                place += self.sorted[place..].partition_point(|(own, _)| *own < key);
            }
            let mut new = || {
                let mut product = spares.pop().unwrap_or_default();
                product.assign(factor * integer);
                product
            };
            match self.sorted.get_mut(place) {
                Some((own, sum)) if *own == key => *sum += factor * integer,
                Some(_) => {
                    self.waiting.push((key, new()));
                    continue;
                }
                None => self.sorted.push((key, new())),
            }
            place += 1;
        }
        if 4 * self.waiting.len() > self.sorted.len() {
            self.merge();
        }
    }

    fn merge(&mut self) {
        self.sorted.append(&mut self.waiting);
        // This sort merges sorted runs in linear time.
        self.sorted.sort_by(|a, b| a.0.cmp(&b.0));
        self.sorted.dedup_by(|(key, integer), (kept, sum)| {
            (key == kept).then(|| *sum += &*integer).is_some()
        });
    }

    /// Its terms that are not 0. With a `modulus` their integers are reduced, but may be negative.
    pub fn total(mut self, modulus: Option<&Integer>) -> Terms<K> {
        if !self.waiting.is_empty() {
            self.merge();
        }
        self.sorted.retain_mut(|(_, integer)| {
            modulus.inspect(|&modulus| *integer %= modulus);
            *integer != 0
        });
        self.sorted
    }
}
