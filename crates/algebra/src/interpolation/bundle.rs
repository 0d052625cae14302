//! Many polynomials that are interpolated side by side, one in each lane.
//!
//! Lanes never have to be shuffled, since every member takes the same steps. A step along an axis is a
//! [`Triangle`], and the vectors of the points along that axis are its chain.

use super::bases::Bases;
use super::frame::{Frame, each_point};
use crate::kernel::{MAX_LANES, PackedField};
use crate::parallel;
use crate::{Exponents, Triangle, ZeroDivisor};

/// The numbers of a [`Frame`]. Lanes past a point's last member are 0.
pub struct Bundle<F: PackedField> {
    #[allow(missing_docs)]
    pub field: F,
    #[allow(missing_docs)]
    pub frame: Frame,
    /// For each head, the vectors of its points.
    pub heads: Vec<Vec<F::Pack>>,
}

impl<F: PackedField> Bundle<F> {
    /// The vector of a head's point with these inner exponents, or nothing if it has no room for them.
    #[inline]
    pub fn vector(&self, head: usize, point: &Exponents) -> &[F::Pack] {
        self.frame.locate(head, point).map_or(&[], |places| &self.heads[head][places])
    }

    /// From values to the coefficients of monomials. Fails if an axis repeats a node.
    ///
    /// `admits` tells from a point and its weight whether a member can have that monomial. Those points must be
    /// a lower set, and the values at the other points do not matter.
    pub fn interpolate(
        &mut self,
        nodes: &[Vec<u64>],
        admits: impl Fn(&Exponents, usize) -> bool + Sync,
    ) -> Result<(), ZeroDivisor> {
        let field = self.field;
        let bases = nodes.iter().map(|nodes| Bases::new(field.scalar(), nodes));
        let bases: Vec<_> = bases.collect::<Result<_, _>>()?;
        self.transform(&Vec::from_iter(bases.iter().map(|it| it.to_differences(field))));
        self.clear_unused(admits);
        self.transform(&Vec::from_iter(
            bases.iter().map(|it| Triangle::upper(field, it.expansion())),
        ));
        Ok(())
    }

    /// Applies one triangle along each axis, on all threads.
    pub fn transform(&mut self, triangles: &[Triangle<F>]) {
        let (frame, outer) = (&self.frame, self.frame.outer());
        for (axis, triangle) in triangles[..outer].iter().enumerate() {
            let mut heads = Vec::from_iter(self.heads.iter_mut().map(Vec::as_mut_slice));
            let mut shares = Vec::new();
            for line in frame.lines(axis) {
                let blocks = line.iter().map(|&head| std::mem::take(&mut heads[head])).collect();
                let (room, step) = (frame.heads()[line[0]].room, frame.steps()[axis]);
                shares.extend(Row { frame, blocks, room, step, axis: outer }.shares());
            }
            parallel::for_each(shares, |row| row.transform(triangle));
        }
        parallel::for_each(self.heads.iter_mut().zip(frame.heads()), |(block, head)| {
            transform_inner(frame, triangles, block, outer, head.room)
        });
    }

    /// Clears the spare lanes, and the points that are not admitted. A difference leaves there what earlier
    /// points have, which expanding would bring back.
    fn clear_unused(&mut self, admits: impl Fn(&Exponents, usize) -> bool + Sync) {
        let Self { field, frame, heads } = self;
        parallel::for_each(heads.iter_mut().zip(frame.heads()), |(packs, head)| {
            let (mut end, mut lanes) = (0, [0; MAX_LANES]);
            each_point(frame.steps(), frame.outer(), head.room, |&(mut point), room| {
                let start = end;
                end += frame.size(frame.steps().len(), room);
                point[..frame.outer()].copy_from_slice(&head.exponents[..frame.outer()]);
                if !admits(&point, frame.top() - room) {
                    return packs[start..end].fill(field.zero());
                }
                let (last, used) = (&mut packs[end - 1..end], frame.members(room) % F::LANES);
                if used > 0 {
                    field.store_all(last, &mut lanes[..used]);
                    field.load_all(&lanes[..used], last);
                }
            });
        });
    }
}

/// Along the inner axes from `axis` on, depth first so that the later ones find their data in the cache.
fn transform_inner<F: PackedField>(
    frame: &Frame,
    triangles: &[Triangle<F>],
    block: &mut [F::Pack],
    axis: usize,
    room: usize,
) {
    let Some(&step) = frame.steps().get(axis) else { return };
    let rooms = (0..=room).rev().step_by(step);
    let mut rest = &mut *block;
    let blocks =
        rooms.clone().map(|room| split_off(&mut rest, frame.size(axis + 1, room))).collect();
    Row { frame, blocks, room, step, axis: axis + 1 }.transform(&triangles[axis]);
    let mut rest = block;
    for room in rooms {
        let block = split_off(&mut rest, frame.size(axis + 1, room));
        transform_inner(frame, triangles, block, axis + 1, room);
    }
}

fn split_off<'a, P>(packs: &mut &'a mut [P], len: usize) -> &'a mut [P] {
    packs.split_off_mut(..len).expect("the frame gives every length")
}

/// Successive points along one axis, each with all that follows from it along the axes from `axis` on.
struct Row<'a, P> {
    frame: &'a Frame,
    blocks: Vec<&'a mut [P]>,
    /// That of the first point. Each later one has `step` less.
    room: usize,
    step: usize,
    axis: usize,
}

impl<'a, P> Row<'a, P> {
    /// Takes from each block what follows from its next point, if the first block's has this room.
    fn take(&mut self, axis: usize, room: usize) -> impl Iterator<Item = &'a mut [P]> {
        let (frame, rooms) = (self.frame, (0..=room).rev().step_by(self.step));
        (self.blocks.iter_mut().zip(rooms))
            .map(move |(block, room)| split_off(block, frame.size(axis, room)))
    }

    /// Smaller rows that make up this one.
    fn shares(mut self) -> Vec<Self> {
        let Self { frame, step, axis, .. } = self;
        let Some(&across) = frame.steps().get(axis) else { return vec![self] };
        let rooms = (0..=self.room).rev().step_by(across);
        let share = |room| {
            let blocks = self.take(axis + 1, room).collect();
            Self { frame, blocks, room, step, axis: axis + 1 }
        };
        rooms.map(share).collect()
    }

    fn transform<F: PackedField<Pack = P>>(mut self, triangle: &Triangle<F>) {
        let (steps, mut chain) = (self.frame.steps(), Vec::with_capacity(self.blocks.len()));
        each_point(steps, self.axis, self.room, |_, room| {
            chain.clear();
            chain.extend(self.take(steps.len(), room));
            triangle.apply(&mut chain, 0);
        });
    }
}
