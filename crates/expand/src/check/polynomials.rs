//! Textbook algorithms on polynomials in one variable, and on matrices, modulo the check's prime.

use circum_algebra::interrupt;

use super::modulus::{Modulus, Residue};

/// Lowest coefficient first, with no leading 0.
pub type Polynomial = Vec<Residue>;

/// An interpolation gives up after so many points.
const MAX_POINTS: usize = 1 << 18;

pub fn trimmed(mut all: Vec<Residue>) -> Polynomial {
    while all.pop_if(|last| last.is_zero()).is_some() {}
    all
}

impl Modulus {
    pub fn at(self, f: &[Residue], x: Residue) -> Residue {
        // Four of Horner's chains side by side hide the latency of each.
        let (step, (quads, rest)) = (self.pow(x, 4), f.as_chunks::<4>());
        let mut chains =
            std::array::from_fn::<_, 4, _>(|k| rest.get(k).copied().unwrap_or(self.zero()));
        for quad in quads.iter().rev() {
            chains = std::array::from_fn(|k| self.add(self.mul(chains[k], step), quad[k]));
        }
        chains.into_iter().rfold(self.zero(), |high, chain| self.add(self.mul(high, x), chain))
    }

    pub fn derivative(self, f: &[Residue]) -> Polynomial {
        trimmed((0..).zip(f).skip(1).map(|(power, &it)| self.mul(self.word(power), it)).collect())
    }

    /// f ← f + scale · x^shift · g.
    pub fn add_multiple(self, f: &mut Vec<Residue>, scale: Residue, shift: usize, g: &[Residue]) {
        interrupt::check();
        f.resize(f.len().max(shift + g.len()), self.zero());
        f[shift..]
            .iter_mut()
            .zip(g)
            .for_each(|(own, &other)| *own = self.add(*own, self.mul(scale, other)));
    }

    /// f · (x − root).
    pub fn with_root(self, f: &[Residue], root: Residue) -> Polynomial {
        let mut product = [&[self.zero()], f].concat();
        self.add_multiple(&mut product, self.neg(root), 0, f);
        product
    }

    pub fn product(self, f: &[Residue], g: &[Residue]) -> Polynomial {
        let mut all = vec![];
        f.iter().enumerate().for_each(|(shift, &it)| self.add_multiple(&mut all, it, shift, g));
        trimmed(all)
    }

    /// The quotient and the remainder. `None` if `g` is 0.
    pub fn divide(self, mut f: Polynomial, g: &[Residue]) -> Option<[Polynomial; 2]> {
        let inverse = self.div(self.one(), *g.last()?)?;
        let mut quotient = vec![self.zero(); (f.len() + 1).saturating_sub(g.len())];
        while f.len() >= g.len() {
            let shift = f.len() - g.len();
            quotient[shift] = self.mul(f[f.len() - 1], inverse);
            self.add_multiple(&mut f, self.neg(quotient[shift]), shift, g);
            f = trimmed(f);
        }
        Some([trimmed(quotient), f])
    }

    pub fn remainder(self, f: Polynomial, g: &[Residue]) -> Option<Polynomial> {
        self.divide(f, g).map(|[_, rest]| rest)
    }

    /// A greatest common divisor, and the multiplier of `f` that gives it modulo `g`.
    pub fn euclid(self, f: &[Residue], g: &[Residue]) -> [Polynomial; 2] {
        let (mut earlier, mut latest) = ([f.to_vec(), vec![self.one()]], [g.to_vec(), vec![]]);
        while let Some([quotient, rest]) = self.divide(earlier[0].clone(), &latest[0]) {
            self.add_multiple(
                &mut earlier[1],
                self.neg(self.one()),
                0,
                &self.product(&quotient, &latest[1]),
            );
            (earlier, latest) = (latest, [rest, trimmed(std::mem::take(&mut earlier[1]))]);
        }
        earlier
    }

    pub fn gcd(self, f: &[Residue], g: &[Residue]) -> Polynomial {
        let [divisor, _] = self.euclid(f, g);
        divisor
    }

    /// The part of `f` whose roots r make r + `shift` a square.
    pub fn with_square_roots(self, f: &[Residue], shift: Residue) -> Option<Polynomial> {
        let (half, mut power) = (self.prime() / 2, vec![self.one()]);
        for bit in (0..=half.ilog2()).rev() {
            let square = self.product(&power, &power);
            power = self.remainder(
                if half >> bit & 1 == 1 {
                    self.with_root(&square, self.neg(shift))
                } else {
                    square
                },
                f,
            )?;
        }
        self.add_multiple(&mut power, self.neg(self.one()), 0, &[self.one()]);
        Some(self.gcd(f, &trimmed(power)))
    }

    /// By Euclid's algorithm: Res(f, g) = ±lc(g)^(deg f − deg r) · Res(g, r), where r is f modulo g.
    pub fn resultant(self, mut f: Polynomial, mut g: Polynomial) -> Option<Residue> {
        let mut result = self.one();
        while !f.is_empty() && g.len() > 1 {
            let (len, rest) = (f.len(), self.remainder(f, &g)?);
            result = self.mul(result, self.pow(g[g.len() - 1], (len - rest.len()) as u64));
            result =
                if len % 2 == 0 && g.len().is_multiple_of(2) { self.neg(result) } else { result };
            (f, g) = (g, rest);
        }
        Some(if f.is_empty() || g.is_empty() {
            self.zero()
        } else {
            self.mul(result, self.pow(g[0], f.len() as u64 - 1))
        })
    }

    /// (−1)^(n(n−1)/2) · Res(f, f′) / lc(f).
    pub fn discriminant(self, f: Polynomial) -> Option<Residue> {
        let [_, .., leading] = f[..] else { return Some(self.zero()) };
        let (n, derivative) = (f.len() - 1, self.derivative(&f));
        let value = self.div(self.resultant(f, derivative)?, leading)?;
        Some(if (n * (n - 1) / 2).is_multiple_of(2) { value } else { self.neg(value) })
    }

    /// By Gauss's elimination.
    pub fn determinant(self, entries: &[Residue]) -> Option<Residue> {
        let mut rows = Vec::from_iter(entries.chunks(entries.len().isqrt().max(1)).map(Vec::from));
        let mut result = self.one();
        for column in (0..rows.len()).rev() {
            let Some(found) = rows.iter().rposition(|row| !row[column].is_zero()) else {
                return Some(self.zero());
            };
            let pivot = rows.swap_remove(found);
            result = self
                .mul(result, if found == column { pivot[column] } else { self.neg(pivot[column]) });
            let inverse = self.div(self.neg(self.one()), pivot[column])?;
            for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
                let scale = self.mul(row[column], inverse);
                self.add_multiple(row, scale, 0, &pivot[..column]);
            }
        }
        Some(result)
    }

    /// The polynomial through the random points that `sample` gives. It ends at the first point that brings no news.
    pub fn newton(self, sample: &mut dyn FnMut() -> Option<[Residue; 2]>) -> Option<Polynomial> {
        let (mut fit, mut nodes) = (vec![], vec![self.one()]);
        while nodes.len() < MAX_POINTS {
            let [x, y] = sample()?;
            let gap = self.sub(y, self.at(&fit, x));
            if gap.is_zero() {
                return Some(fit);
            }
            self.add_multiple(&mut fit, self.div(gap, self.at(&nodes, x))?, 0, &nodes);
            nodes = self.with_root(&nodes, x);
        }
        None
    }

    /// The same for a rational function, by Thiele's continued fraction. Its two polynomials are coprime.
    pub fn thiele(
        self,
        sample: &mut dyn FnMut() -> Option<[Residue; 2]>,
    ) -> Option<[Polynomial; 2]> {
        let [mut node, first] = sample()?;
        let (mut earlier, mut latest) =
            ([vec![self.one()], vec![]], [vec![first], vec![self.one()]]);
        for _ in 0..MAX_POINTS {
            let [x, y] = sample()?;
            let gap = |[above, below]: &[Polynomial; 2]| {
                self.sub(self.at(above, x), self.mul(y, self.at(below, x)))
            };
            if gap(&latest).is_zero() {
                return Some(latest.map(trimmed));
            }
            let mut next = earlier.map(|it| self.with_root(&it, node));
            let scale = self.neg(self.div(gap(&next), gap(&latest))?);
            next.iter_mut()
                .zip(&latest)
                .for_each(|(next, latest)| self.add_multiple(next, scale, 0, latest));
            (earlier, latest, node) = (latest, next, x);
        }
        None
    }
}
