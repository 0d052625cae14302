//! Half of the grid's axes, with its points sorted so that neighbours have the same partners.

use std::ops::Range;
use std::sync::OnceLock;

/// A half has at most this many axes.
pub type Coordinates = [u8; 6];

/// Two loads that grow with every exponent. A point of each half make a candidate together if
/// neither of their two sums is positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class(pub i16, pub i16);

impl Class {
    #[inline]
    pub fn pairs_with(self, other: Self) -> bool {
        self.0 + other.0 <= 0 && self.1 + other.1 <= 0
    }
}

#[derive(Clone, Copy)]
pub struct Point {
    pub class: Class,
    pub exponents: Coordinates,
}

/// The second load of the points that fill up a batch. It pairs with nothing.
const PADDING: i16 = i16::MAX / 2;

const NOWHERE: u32 = u32::MAX;

pub struct Half {
    pub axes: usize,
    /// Points are handled in *batches* of this many, one in each lane.
    pub width: usize,
    /// By class. Those with the same first load make a *run* of whole batches.
    pub points: Vec<Point>,
    /// The class of each batch's first point, which has all the partners that the others have.
    pub corners: Vec<Class>,
    /// Without the padding.
    len: usize,
    /// The batches of each run.
    runs: Vec<Range<usize>>,
    /// For each axis, each point's next along it. Only a process that runs tasks needs them.
    above: OnceLock<Vec<Vec<u32>>>,
}

impl Point {
    pub fn is_padding(&self) -> bool {
        self.class.1 == PADDING
    }

    /// Orders points by their last axis first, and is linear in their exponents.
    fn key(&self) -> u64 {
        self.exponents.iter().rfold(0, |key, &exponent| key << 8 | u64::from(exponent))
    }
}

impl Half {
    /// Of the points that have a class. They must be a lower set.
    pub fn new(axes: usize, width: usize, class: impl Fn(&Coordinates) -> Option<Class>) -> Self {
        let (mut by_run, mut exponents) =
            (std::collections::BTreeMap::new(), Coordinates::default());
        let mut axis = 0;
        loop {
            if let Some(class) = class(&exponents) {
                by_run.entry(class.0).or_insert_with(Vec::new).push(Point { class, exponents });
                axis = 0;
            } else {
                exponents[axis] = 0;
                axis += 1;
            }
            if axis == axes {
                break;
            }
            exponents[axis] += 1;
        }
        let len = by_run.values().map(Vec::len).sum();
        let (mut points, mut runs) = (Vec::new(), Vec::new());
        for (load, mut run) in by_run {
            run.sort_by_key(|point| point.class);
            let padding = Point { class: Class(load, PADDING), exponents: Coordinates::default() };
            run.resize(run.len().next_multiple_of(width), padding);
            runs.push(points.len() / width..(points.len() + run.len()) / width);
            points.append(&mut run);
        }
        let corners = points.chunks(width).map(|batch| batch[0].class).collect();
        Self { axes, width, points, corners, len, runs, above: OnceLock::new() }
    }

    pub fn batches(&self) -> usize {
        self.corners.len()
    }

    pub fn batch(&self, batch: usize) -> &[Point] {
        &self.points[batch * self.width..][..self.width]
    }

    /// The residues that a batch of each half make.
    pub fn tile(&self) -> usize {
        self.width * self.width
    }

    /// For each run in turn, the batches that have a partner for `class` of the other half.
    pub fn partners(&self, class: Class) -> impl Iterator<Item = Range<usize>> {
        let runs = self.runs.iter().take_while(move |run| self.corners[run.start].0 + class.0 <= 0);
        runs.map(move |run| {
            run.start
                ..run.start + self.corners[run.clone()].partition_point(|own| own.pairs_with(class))
        })
    }

    /// The points from `start` on along `axis`, for as long as they pair with `class`.
    #[inline]
    pub fn chain(&self, axis: usize, start: usize, class: Class) -> impl Iterator<Item = usize> {
        let above = &self.above.get_or_init(|| self.link())[axis];
        std::iter::successors(Some(start), move |&point| {
            let next = above[point] as usize;
            self.points.get(next).filter(|next| next.class.pairs_with(class)).map(|_| next)
        })
    }

    fn link(&self) -> Vec<Vec<u32>> {
        let real = self.points.iter().zip(0..).filter(|(point, _)| !point.is_padding());
        let mut sorted: Vec<(u64, u32)> = real.map(|(point, place)| (point.key(), place)).collect();
        sorted.sort_unstable();
        let along = |axis: usize| {
            let (mut above, mut later) =
                (vec![NOWHERE; self.points.len()], sorted.iter().peekable());
            for &(key, place) in &sorted {
                let wanted = key + (1 << (8 * axis));
                while later.next_if(|(key, _)| *key < wanted).is_some() {}
                if let Some((_, next)) = later.peek().filter(|(key, _)| *key == wanted) {
                    above[place as usize] = *next;
                }
            }
            above
        };
        (0..self.axes).map(along).collect()
    }

    /// How many nodes `axis` needs.
    pub fn extent(&self, axis: usize) -> usize {
        let origin = self.points.iter().position(|point| point.key() == 0).unwrap_or(0);
        self.chain(axis, origin, Class(-PADDING, -PADDING)).count()
    }

    /// The bytes that it takes with its links, at their making.
    pub fn memory(&self) -> u64 {
        (self.len * (size_of::<Point>() + 4 * self.axes + 16)) as u64
    }
}
