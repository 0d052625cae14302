//! Where a coefficient's terms are among the blocks. A *piece* is one section: consecutive terms of one
//! part, from one window.

use std::ops::Range;

use super::band::{Band, Setting};
use crate::terms::parts::Parts;

pub struct Piece {
    pub degree: usize,
    /// Among the candidates of the coefficient.
    pub positions: Range<usize>,
    /// Of the first, among those of its polynomial.
    pub start: usize,
    /// Its number in the band.
    pub window: usize,
    /// In the block that has it.
    pub section: usize,
}

/// Those of a band, by degree and position.
pub fn list(setting: &Setting, band: &Band) -> Vec<Piece> {
    let (mut pieces, mut section) = (Vec::new(), 0);
    for (number, window) in band.windows.iter().enumerate() {
        let (degree, weight) = (window.degree, setting.target.weight_at(window.degree));
        let parts = Parts::new(setting.basis.count(weight));
        // The coefficient has the two parities of each j in turn.
        let mut slices = setting.basis.slices(weight).filter(|slice| slice.parity == window.parity);
        let (mut end, mut shift) = (0, 0);
        if band.fused.is_none() {
            section = 0;
        }
        for run in &window.runs {
            while let Some(slice) = (run.start >= end).then(|| slices.next()).flatten() {
                (shift, end) = (slice.positions.start - end, end + slice.positions.len());
            }
            for positions in parts.split(run.start + shift..run.end + shift) {
                let start = positions.start - shift;
                pieces.push(Piece { degree, positions, start, window: number, section });
                section += 1;
            }
        }
    }
    pieces.sort_by_key(|piece| (piece.degree, piece.positions.start));
    pieces
}
