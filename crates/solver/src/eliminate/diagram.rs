//! Functions of the signs of some polynomials, as ordered decision diagrams.
//!
//! A fork asks for the sign of one polynomial. All paths ask in the same order, equal parts are shared,
//! and a fork whose branches agree is left out. This is `a > 0 or (a = 0 and b < 0)`:
//!
//! ```text
//!       a ───── + ─────┐
//!     − │ └─ 0 ─ b ─ − ┤
//!       ▼    0 + │     ▼
//!     false ◀────┘    true
//! ```
//!
//! A leaf may be *impossible*: no real point has those signs, so a formula may say what it likes there.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::hash::Hash;

use circum_real::Signs;
use foldhash::HashMap;

use crate::{Error, Result};

const MAX_PAIRS: usize = 1 << 18;

pub const SIGNS: [Ordering; 3] = [Less, Equal, Greater];

/// A polynomial's place in the order.
pub type Level = usize;

pub trait Value: Clone + Eq + Hash {}

impl<T: Clone + Eq + Hash> Value for T {}

/// Each node comes after those that it leads to, so the root is the last.
#[derive(Clone, Debug)]
pub struct Diagram<T>(Vec<Node<T>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Node<T> {
    Leaf(Option<T>),
    /// A branch for each of [`SIGNS`].
    Fork(Level, [usize; 3]),
}

struct Builder<T> {
    nodes: Vec<Node<T>>,
    places: HashMap<Node<T>, usize>,
}

impl<T: Value> Builder<T> {
    fn new() -> Self {
        Self { nodes: vec![], places: HashMap::default() }
    }

    fn add(&mut self, node: Node<T>) -> usize {
        match node {
            Node::Fork(_, [a, b, c]) if a == b && b == c => a,
            _ => *self.places.entry(node).or_insert_with_key(|node| {
                self.nodes.push(node.clone());
                self.nodes.len() - 1
            }),
        }
    }
}

impl<T: Value> Diagram<T> {
    pub fn constant(value: T) -> Self {
        Self(vec![Node::Leaf(Some(value))])
    }

    /// A function of one sign. `None` is impossible.
    pub fn fork(level: Level, value: impl Fn(Ordering) -> Option<T>) -> Self {
        let mut builder = Builder::new();
        let branches = SIGNS.map(|sign| builder.add(Node::Leaf(value(sign))));
        builder.add(Node::Fork(level, branches));
        Self(builder.nodes)
    }

    /// Those that are possible.
    pub fn leaves(&self) -> impl Iterator<Item = &T> {
        self.0
            .iter()
            .filter_map(|node| if let Node::Leaf(leaf) = node { leaf.as_ref() } else { None })
    }

    /// Those that it asks about, some of them more than once.
    pub fn levels(&self) -> impl Iterator<Item = Level> {
        self.0
            .iter()
            .filter_map(|node| if let Node::Fork(level, _) = node { Some(*level) } else { None })
    }

    /// `change` may find a value impossible.
    pub fn map<U: Value>(&self, change: impl Fn(&T) -> Option<U>) -> Diagram<U> {
        let (mut builder, mut places) = (Builder::new(), Vec::new());
        for node in &self.0 {
            let changed = match node {
                Node::Leaf(leaf) => Node::Leaf(leaf.as_ref().and_then(&change)),
                Node::Fork(level, branches) => Node::Fork(*level, branches.map(|it| places[it])),
            };
            places.push(builder.add(changed));
        }
        Diagram(builder.nodes)
    }

    /// A function of two functions. What is impossible for either stays so.
    pub fn zip<U: Value, V: Value>(
        &self,
        other: &Diagram<U>,
        mut join: impl FnMut(&T, &U) -> Option<V>,
    ) -> Result<Diagram<V>> {
        self.zip_leaves(other, |own, other| join(own?, other?))
    }

    /// The same, but `join` sees what is impossible too.
    pub fn zip_leaves<U: Value, V: Value>(
        &self,
        other: &Diagram<U>,
        mut join: impl FnMut(Option<&T>, Option<&U>) -> Option<V>,
    ) -> Result<Diagram<V>> {
        let (mut builder, mut done) = (Builder::new(), HashMap::default());
        let mut waiting = vec![(self.root(), other.root())];
        while let Some(&pair) = waiting.last() {
            let node = match (&self.0[pair.0], &other.0[pair.1]) {
                _ if done.contains_key(&pair) => {
                    waiting.pop();
                    continue;
                }
                _ if done.len() == MAX_PAIRS => {
                    return Err(Error::TooLarge("there are too many cases of signs".into()));
                }
                (Node::Leaf(own), Node::Leaf(other)) => {
                    Node::Leaf(join(own.as_ref(), other.as_ref()))
                }
                _ => {
                    let level = self.level(pair.0).min(other.level(pair.1));
                    let branches = [0, 1, 2]
                        .map(|k| (self.step(pair.0, level, k), other.step(pair.1, level, k)));
                    if let Some(&open) = branches.iter().find(|branch| !done.contains_key(*branch))
                    {
                        waiting.push(open);
                        continue;
                    }
                    Node::Fork(level, branches.map(|branch| done[&branch]))
                }
            };
            done.insert(pair, builder.add(node));
        }
        Ok(Diagram(builder.nodes))
    }

    /// The function where one polynomial has this sign.
    pub fn given(&self, level: Level, sign: Ordering) -> Self {
        let branch = (sign as i8 + 1) as usize;
        let mut is_used = vec![false; self.0.len()];
        is_used[self.step(self.root(), level, branch)] = true;
        for (place, node) in self.0.iter().enumerate().rev() {
            if let (Node::Fork(_, branches), true) = (node, is_used[place]) {
                branches.iter().for_each(|&it| is_used[self.step(it, level, branch)] = true);
            }
        }
        let (mut builder, mut places) = (Builder::new(), vec![0; self.0.len()]);
        for (place, node) in self.0.iter().enumerate().filter(|&(place, _)| is_used[place]) {
            places[place] = builder.add(match node {
                Node::Fork(own, branches) => {
                    Node::Fork(*own, branches.map(|it| places[self.step(it, level, branch)]))
                }
                leaf => leaf.clone(),
            });
        }
        Self(builder.nodes)
    }

    /// A shortest path to `goal` on which every sign is `allowed`.
    pub fn path(
        &self,
        goal: &T,
        allowed: impl Fn(Level) -> Signs,
    ) -> Option<Vec<(Level, Ordering)>> {
        // The length from each node, and the branch to take there.
        let mut best: Vec<Option<(usize, usize)>> = Vec::with_capacity(self.0.len());
        for node in &self.0 {
            best.push(match node {
                Node::Leaf(leaf) => (leaf.as_ref() == Some(goal)).then_some((0, 0)),
                Node::Fork(level, branches) => {
                    let signs = allowed(*level);
                    let open = (0..3).filter(|&k| signs.contains(SIGNS[k]));
                    open.filter_map(|k| Some((best[branches[k]]?.0 + 2 + k % 2, k))).min()
                }
            });
        }
        let (mut place, mut path) = (self.root(), Vec::new());
        while let ((_, branch), Node::Fork(level, branches)) = (best[place]?, &self.0[place]) {
            path.push((*level, SIGNS[branch]));
            place = branches[branch];
        }
        Some(path)
    }

    fn root(&self) -> usize {
        self.0.len() - 1
    }

    fn level(&self, place: usize) -> Level {
        if let Node::Fork(level, _) = self.0[place] { level } else { Level::MAX }
    }

    /// Takes a branch, if the node asks about `level`.
    fn step(&self, place: usize, level: Level, branch: usize) -> usize {
        match self.0[place] {
            Node::Fork(own, branches) if own == level => branches[branch],
            _ => place,
        }
    }
}

/// Where a statement holds.
pub type Truth = Diagram<bool>;

impl Truth {
    pub fn and(&self, other: &Self) -> Result<Self> {
        self.zip(other, |a, b| Some(*a && *b))
    }

    pub fn or(&self, other: &Self) -> Result<Self> {
        self.zip(other, |a, b| Some(*a || *b))
    }

    /// Where each of them holds. It stops at the first error.
    pub fn all(parts: impl IntoIterator<Item = Result<Self>>) -> Result<Self> {
        parts.into_iter().try_fold(Self::constant(true), |all, part| all.and(&part?))
    }

    /// Where one of them does.
    pub fn any(parts: impl IntoIterator<Item = Result<Self>>) -> Result<Self> {
        parts.into_iter().try_fold(Self::constant(false), |any, part| any.or(&part?))
    }

    pub fn negated(&self) -> Self {
        self.map(|holds| Some(!holds))
    }

    /// Like [`Self::and`], for an `inside` that means nothing where this is false.
    pub fn then(&self, inside: &Self) -> Result<Self> {
        self.zip_leaves(inside, |holds, inside| if *holds? { inside.copied() } else { Some(false) })
    }

    pub fn can_hold(&self) -> bool {
        self.leaves().any(|&holds| holds)
    }
}
