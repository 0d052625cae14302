//! Cutting a coefficient into parts. Released plans have these parts as sections, so they must not change.

use std::ops::Range;

/// A large coefficient is saved in this many parts, as far as the limits on a part's candidates allow.
const USUAL_PARTS: usize = 1024;
const MIN_PART_LEN: usize = 1 << 18;
const MAX_PART_LEN: usize = 1 << 20;

/// Those of one coefficient.
#[derive(Clone, Copy)]
pub(crate) struct Parts {
    pub candidates: usize,
    /// The candidates in each but the last.
    pub len: usize,
}

impl Parts {
    pub fn new(candidates: usize) -> Self {
        Self { candidates, len: candidates.div_ceil(USUAL_PARTS).clamp(MIN_PART_LEN, MAX_PART_LEN) }
    }

    pub fn count(self) -> u64 {
        self.candidates.div_ceil(self.len) as u64
    }

    /// Where one is among the candidates.
    pub fn positions(self, index: u64) -> Range<usize> {
        index as usize * self.len..self.candidates.min((index as usize + 1) * self.len)
    }

    /// Cuts some positions wherever a part ends.
    pub fn split(self, Range { start, end }: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let parts = start / self.len..end.div_ceil(self.len);
        parts.map(move |part| start.max(part * self.len)..end.min((part + 1) * self.len))
    }
}
