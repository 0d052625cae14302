//! The points of one half, sorted so that neighbours pair with nearly the same points of the other.
//! Here is a low half, whose heights are negative because they are room that it leaves (see `split`):
//!
//! ```text
//!   tier (one height)   ├─────────── −4 ───────────┤├──── −2 ────┤
//!   strips              ├───── 0 ────┤├───── 1 ────┤├───── 2 ────┤     (4 wide here)
//!   weights               0  2  2  4    4  6  ·  ·    4  6  6  ·       · is padding
//! ```
//!
//! Weights rise within a tier. So a strip's first point, its *lead*, pairs with all that the others do,
//! and the strips that pair with any one load are the first few of each tier.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

/// The decagon's halves have five axes. A sixth costs nothing, as a [`Point`] would be padded to it.
const MAX_AXES: usize = 6;

/// A point's exponent on each axis of its half.
pub type Coordinates = [u8; MAX_AXES];

/// What a point uses, if positive, or leaves room for, if negative. `split` has a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Load {
    /// A high point uses it, and a low one has room for it.
    pub height: i16,
    /// The other way round.
    pub weight: i16,
}

/// More than any real load, yet safe to add.
const HUGE: i16 = i16::MAX / 2;

impl Load {
    /// It pairs with every real point.
    const ROOMY: Self = Self { height: -HUGE, weight: -HUGE };

    /// Whether points with these loads, one of each half, make a candidate.
    #[inline]
    pub fn pairs_with(self, other: Self) -> bool {
        self.height + other.height <= 0 && self.weight + other.weight <= 0
    }
}

#[derive(Clone, Copy)]
pub struct Point {
    pub load: Load,
    pub exponents: Coordinates,
}

/// In place of the number of a point that does not exist.
const NOWHERE: u32 = u32::MAX;

pub struct Half {
    pub axes: usize,
    /// The points in a strip.
    pub width: usize,
    /// By load, with padding.
    pub points: Vec<Point>,
    /// The load of each strip's first point.
    pub leads: Vec<Load>,
    /// The points that are not padding.
    len: usize,
    /// The strips of each tier.
    tiers: Vec<Range<usize>>,
    /// For each axis, each point's next along it. Only a process that runs tasks needs them.
    links: OnceLock<Vec<Vec<u32>>>,
}

impl Point {
    /// Padding fills up a tier's last strip, and pairs with nothing.
    pub fn is_padding(&self) -> bool {
        self.load.weight == HUGE
    }

    /// Orders points by their last axis first. A step along an axis adds [`Self::step`] to it.
    fn key(&self) -> u64 {
        self.exponents.iter().rfold(0, |key, &exponent| key << u8::BITS | u64::from(exponent))
    }

    fn step(axis: usize) -> u64 {
        1 << (u8::BITS as usize * axis)
    }
}

/// The points that have a load, by height. Lowering an exponent of such a point must give another.
fn list_points(
    axes: usize,
    load: impl Fn(&Coordinates) -> Option<Load>,
) -> BTreeMap<i16, Vec<Point>> {
    let (mut by_height, mut exponents, mut axis) =
        (BTreeMap::<_, Vec<_>>::new(), Coordinates::default(), 0);
    // An odometer, which carries as soon as it leaves the set.
    loop {
        if let Some(load) = load(&exponents) {
            by_height.entry(load.height).or_default().push(Point { load, exponents });
            axis = 0;
        } else {
            exponents[axis] = 0;
            axis += 1;
        }
        if axis == axes {
            return by_height;
        }
        exponents[axis] += 1;
    }
}

impl Half {
    pub fn new(axes: usize, width: usize, load: impl Fn(&Coordinates) -> Option<Load>) -> Self {
        let by_height = list_points(axes, load);
        let len = by_height.values().map(Vec::len).sum();
        let (mut points, mut tiers) = (Vec::new(), Vec::new());
        for (height, mut tier) in by_height {
            tier.sort_by_key(|point| point.load);
            let padding =
                Point { load: Load { height, weight: HUGE }, exponents: Coordinates::default() };
            tier.resize(tier.len().next_multiple_of(width), padding);
            tiers.push(points.len() / width..(points.len() + tier.len()) / width);
            points.append(&mut tier);
        }
        let leads = points.chunks(width).map(|strip| strip[0].load).collect();
        Self { axes, width, points, leads, len, tiers, links: OnceLock::new() }
    }

    pub fn strips(&self) -> usize {
        self.leads.len()
    }

    pub fn strip(&self, number: usize) -> &[Point] {
        &self.points[number * self.width..][..self.width]
    }

    /// The residues in a tile.
    pub fn tile_len(&self) -> usize {
        self.width * self.width
    }

    /// For each tier in turn, the strips in which some point pairs with `load` of the other half.
    pub fn partners(&self, load: Load) -> impl Iterator<Item = Range<usize>> {
        let tiers = self
            .tiers
            .iter()
            .take_while(move |tier| self.leads[tier.start].height + load.height <= 0);
        tiers.map(move |tier| {
            tier.start
                ..tier.start
                    + self.leads[tier.clone()].partition_point(|lead| lead.pairs_with(load))
        })
    }

    /// A *chain*: the points from `start` on along `axis`, for as long as they pair with `load`.
    #[inline]
    pub fn chain(&self, axis: usize, start: usize, load: Load) -> impl Iterator<Item = usize> {
        let links = &self.links.get_or_init(|| self.link())[axis];
        std::iter::successors(Some(start), move |&point| {
            let next = links[point] as usize;
            self.points.get(next).filter(|next| next.load.pairs_with(load)).map(|_| next)
        })
    }

    fn link(&self) -> Vec<Vec<u32>> {
        let real = self.points.iter().zip(0..).filter(|(point, _)| !point.is_padding());
        let mut sorted: Vec<(u64, u32)> =
            real.map(|(point, number)| (point.key(), number)).collect();
        sorted.sort_unstable();
        let along = |axis: usize| {
            let (mut links, mut later) =
                (vec![NOWHERE; self.points.len()], sorted.iter().peekable());
            for &(key, number) in &sorted {
                let wanted = key + Point::step(axis);
                while later.next_if(|(key, _)| *key < wanted).is_some() {}
                if let Some((_, next)) = later.peek().filter(|(key, _)| *key == wanted) {
                    links[number as usize] = *next;
                }
            }
            links
        };
        (0..self.axes).map(along).collect()
    }

    /// The length of the longest chain along `axis`, which is how many nodes it needs.
    pub fn extent(&self, axis: usize) -> usize {
        let origin = self.points.iter().position(|point| point.key() == 0).unwrap_or(0);
        self.chain(axis, origin, Load::ROOMY).count()
    }

    /// The bytes that it takes while its links are being made.
    pub fn bytes(&self) -> u64 {
        let per_point = size_of::<Point>() + self.axes * size_of::<u32>() + size_of::<(u64, u32)>();
        (self.len * per_point) as u64
    }
}
