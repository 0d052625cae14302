//! Where the numbers of a [bundle](super::Bundle) are.
//!
//! Each axis has a *step*, and a point's weight is the sum of its exponents times their steps. Each
//! polynomial, or *member*, has the points up to some weight, its *cap*. With the members sorted by cap,
//! those of any point are the first few. How many depends only on its *room*, the greatest cap less
//! its weight.
//!
//! ```text
//!              caps  4 4 2 0             steps 2 and 3
//!   point (0, 0)     ■ ■ ■ ■   room 4
//!         (0, 1)     ■ ■       room 1    a point's *vector* has a number for each of its members
//!         (1, 0)     ■ ■ ■     room 2
//!         (2, 0)     ■ ■       room 0
//! ```
//!
//! The exponents on the first few axes, the *outer* ones, are a point's *head*. All the vectors with one
//! head lie together, with the last axis varying fastest.

use std::collections::BTreeMap;

use crate::Exponents;

/// The points and their vectors, for one number of lanes.
#[derive(Clone, Debug)]
pub struct Frame {
    steps: Vec<usize>,
    outer: usize,
    heads: Vec<Head>,
    /// By room.
    members: Vec<usize>,
    /// At `[k][room]`, the packs of a point and of all that follow from it along the axes from
    /// `outer + k` on.
    sizes: Vec<Vec<usize>>,
}

/// A point whose exponents on the inner axes are 0.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Head {
    pub exponents: Exponents,
    pub room: usize,
}

/// Shows `visit` each point up to the weight `room`, with the room that it leaves. Only the axes from
/// `first` on vary, the last fastest.
pub fn each_point(
    steps: &[usize],
    first: usize,
    mut room: usize,
    mut visit: impl FnMut(&Exponents, usize),
) {
    let mut point = Exponents::default();
    loop {
        visit(&point, room);
        let mut axis = steps.len();
        loop {
            if axis <= first {
                return;
            }
            axis -= 1;
            if steps[axis] <= room {
                break;
            }
            room += steps[axis] * usize::from(std::mem::take(&mut point[axis]));
        }
        point[axis] += 1;
        room -= steps[axis];
    }
}

impl Frame {
    /// `by_cap[c]` members have the cap c, and the last entry is not 0. Only the heads that `admits`
    /// takes are kept, and they must be a lower set.
    pub fn new(
        steps: &[usize],
        outer: usize,
        by_cap: &[usize],
        lanes: usize,
        admits: impl Fn(&Head) -> bool,
    ) -> Self {
        let running_total = |total: &mut usize, count: &usize| {
            *total += count;
            Some(*total)
        };
        let members: Vec<_> = by_cap.iter().rev().scan(0, running_total).collect();
        let mut sizes = vec![Vec::from_iter(members.iter().map(|count| count.div_ceil(lanes)))];
        for &step in steps[outer..].iter().rev() {
            let mut with_axis = sizes[0].clone();
            (step..with_axis.len()).for_each(|room| with_axis[room] += with_axis[room - step]);
            sizes.insert(0, with_axis);
        }
        let mut heads = Vec::new();
        each_point(&steps[..outer], 0, by_cap.len() - 1, |&exponents, room| {
            heads.extend(Some(Head { exponents, room }).filter(&admits));
        });
        heads.sort_by_key(|head| std::cmp::Reverse(head.room));
        Self { steps: steps.into(), outer, heads, members, sizes }
    }

    /// Of every axis.
    pub fn steps(&self) -> &[usize] {
        &self.steps
    }

    /// How many axes are outer ones.
    pub fn outer(&self) -> usize {
        self.outer
    }

    /// The greatest cap.
    pub fn top(&self) -> usize {
        self.members.len() - 1
    }

    /// The roomiest first.
    pub fn heads(&self) -> &[Head] {
        &self.heads
    }

    /// How many members a point with this room has.
    #[inline]
    pub fn members(&self, room: usize) -> usize {
        self.members[room]
    }

    /// The packs of a point and of all that follow from it along the inner axes from `axis` on.
    #[inline]
    pub fn size(&self, axis: usize, room: usize) -> usize {
        self.sizes[axis - self.outer][room]
    }

    /// The packs of all the points.
    pub fn packs(&self) -> usize {
        self.heads.iter().map(|head| self.size(self.outer, head.room)).sum()
    }

    /// How many points have each room.
    pub fn points_by_room(&self) -> Vec<usize> {
        let mut points = vec![0; self.members.len()];
        self.heads.iter().for_each(|head| points[head.room] += 1);
        for &step in &self.steps[self.outer..] {
            (step..points.len()).rev().for_each(|room| points[room - step] += points[room]);
        }
        points
    }

    /// Where a point's vector is among those of its head, if the head has room for its inner exponents.
    #[inline]
    pub fn locate(&self, head: usize, point: &Exponents) -> Option<std::ops::Range<usize>> {
        let (mut room, mut start) = (self.heads[head].room, 0);
        for (axis, step) in self.steps.iter().enumerate().skip(self.outer) {
            let left = room.checked_sub(step * usize::from(point[axis]))?;
            start += self.size(axis, room) - self.size(axis, left);
            room = left;
        }
        Some(start..start + self.size(self.steps.len(), room))
    }

    /// The numbers of the heads, in runs that differ only on an outer `axis` and rise along it.
    pub fn lines(&self, axis: usize) -> Vec<Vec<usize>> {
        let mut lines = BTreeMap::<_, Vec<_>>::new();
        for (number, &Head { mut exponents, .. }) in self.heads.iter().enumerate() {
            exponents[axis] = 0;
            lines.entry(exponents).or_default().push(number);
        }
        lines.into_values().collect()
    }
}
