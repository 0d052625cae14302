//! Proved bounds on a gate's degrees, terms and integers, from its operands' bounds alone.

use foldhash::HashMap;

use super::{Circuit, Kind, Symbol, Wire};

/// The degree of 0, and the logarithm of its size.
const NONE: f64 = f64::NEG_INFINITY;

/// Covers the rounding of the doubles.
const SLACK: f64 = 1e-6;

fn greatest(values: &[f64]) -> f64 {
    values.iter().copied().fold(NONE, f64::max)
}

/// log₂ of the `order`-norm of some numbers, given theirs.
fn norm(logarithms: &[f64], order: f64) -> f64 {
    match greatest(logarithms) {
        NONE => NONE,
        top => {
            top + logarithms.iter().map(|it| ((it - top) * order).exp2()).sum::<f64>().log2()
                / order
        }
    }
}

impl Circuit {
    /// Works through the gates behind `root`. `rule` gets each, with the bounds of its operands.
    fn bound(
        &self,
        root: Wire,
        is_open: impl Fn(Wire) -> bool,
        rule: impl Fn(Wire, &[f64]) -> f64,
    ) -> f64 {
        let (mut bounds, mut below) = (HashMap::default(), Vec::new());
        for wire in self.cone(&[root], &is_open) {
            below.clear();
            below.extend(
                self.gate(wire)
                    .operands
                    .iter()
                    .filter(|_| is_open(wire))
                    .map(|operand| bounds[operand]),
            );
            bounds.insert(wire, rule(wire, &below));
        }
        bounds[&root]
    }

    /// No term of `root` has a greater sum of exponents times `weights`. A negative weight needs a circuit that
    /// divides by integers only.
    pub fn degree_bound(&self, root: Wire, weights: &[(Symbol, f64)]) -> f64 {
        let is_open = |wire| weights.iter().any(|weight| self.depends(wire, weight.0));
        let weight = |symbol| {
            weights.iter().find(|weight| weight.0 == symbol).map_or(0.0, |weight| weight.1)
        };
        let rule = |wire, below: &[f64]| match &self.gate(wire).kind {
            Kind::Term(term) if term.coefficient == 0 => NONE,
            Kind::Term(term) => term
                .powers
                .iter()
                .map(|&(symbol, exponent)| weight(symbol) * f64::from(exponent))
                .sum(),
            _ if below.is_empty() => 0.0,
            Kind::Sum | Kind::Output(_) => greatest(below),
            Kind::Interpolation => greatest(&below[1..]),
            Kind::Product => below[0] + below[1],
            Kind::Quotient => below[0],
            Kind::Input(_) => 0.0,
            Kind::Lift(lift) => lift.degree as f64 * greatest(below).max(0.0),
            Kind::Determinant => heaviest_permutation(below),
            Kind::Characteristic => {
                heaviest_permutation(&with_diagonal(below, |entry| entry.max(0.0)))
            }
            &Kind::Convolution(first) => greatest(&below[..first]) + greatest(&below[first..]),
            &Kind::Resultant(first) => of_sylvester(&below[..first], &below[first..]),
        };
        (self.bound(root, is_open, rule) + SLACK).floor()
    }

    /// `root` has no more terms than if no two of its products were alike. Most kinds of gate have no such bound.
    pub fn terms_bound(&self, root: Wire) -> f64 {
        let rule = |wire, below: &[f64]| match &self.gate(wire).kind {
            Kind::Term(_) => 1.0,
            Kind::Sum => below.iter().sum(),
            Kind::Product => below[0] * below[1],
            Kind::Determinant => {
                let rows = below.chunks(below.len().isqrt()).map(greatest);
                rows.zip(1..).map(|(most, choices)| most * f64::from(choices)).product()
            }
            _ => f64::INFINITY,
        };
        self.bound(root, |_| true, rule)
    }

    /// No integer of `root` has more bits. It bounds the gate's size where every variable has size 1, which no
    /// coefficient exceeds, and takes Hadamard's bound for a determinant. A quotient of polynomials and a factor get only a guess.
    pub fn width_bound(&self, root: Wire) -> f64 {
        let hadamard =
            |entries: &[f64]| entries.chunks(entries.len().isqrt()).map(|row| norm(row, 2.0)).sum();
        let rule = |wire, below: &[f64]| match &self.gate(wire).kind {
            Kind::Term(term) => {
                let (mantissa, exponent) = term.coefficient.to_f64_exp();
                mantissa.abs().log2() + f64::from(exponent)
            }
            Kind::Sum => norm(below, 1.0),
            Kind::Output(_) => below[0],
            Kind::Interpolation => greatest(&below[1..]),
            Kind::Product => below[0] + below[1],
            Kind::Quotient if self.as_integer(self.gate(wire).operands[1]).is_some() => {
                below[0] - below[1]
            }
            Kind::Quotient => below[0],
            Kind::Input(_) => 0.0,
            Kind::Lift(lift) => {
                f64::from(lift.bits) + lift.degree as f64 * greatest(below).max(0.0)
            }
            Kind::Determinant => hadamard(below),
            Kind::Characteristic => {
                hadamard(&with_diagonal(below, |entry| norm(&[entry, 0.0], 1.0)))
            }
            &Kind::Convolution(first) => norm(&below[..first], 1.0) + norm(&below[first..], 1.0),
            &Kind::Resultant(first) => {
                let (f, g) = below.split_at(first);
                norm(f, 2.0) * (g.len() - 1) as f64 + norm(g, 2.0) * (f.len() - 1) as f64
            }
        };
        (self.bound(root, |_| true, rule) * (1.0 + SLACK)).max(0.0) + 1.0
    }
}

fn with_diagonal(entries: &[f64], change: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut entries = entries.to_vec();
    let step = entries.len().isqrt() + 1;
    entries.iter_mut().step_by(step).for_each(|entry| *entry = change(*entry));
    entries
}

/// A bound on the sum of one entry from each row and column: each row's greatest, less what each column must
/// fall short of that.
fn heaviest_permutation(entries: &[f64]) -> f64 {
    let size = entries.len().isqrt();
    let rows = Vec::from_iter(entries.chunks(size).map(greatest));
    if rows.contains(&NONE) {
        return NONE;
    }
    let shortfall =
        |column| (0..size).map(|row| entries[row * size + column] - rows[row]).fold(NONE, f64::max);
    rows.iter().sum::<f64>() + (0..size).map(shortfall).sum::<f64>()
}

/// Scaling x by t^slope scales the resultant by t^(slope·m·n), so every slope gives a bound. The best for a
/// graded polynomial is that of its ends.
fn of_sylvester(f: &[f64], g: &[f64]) -> f64 {
    let (m, n) = ((f.len() - 1) as f64, (g.len() - 1) as f64);
    let tilted = |all: &[f64], slope: f64| {
        all.iter().zip(0..).map(|(it, k)| it + slope * f64::from(k)).fold(NONE, f64::max)
    };
    let slope_of = |all: &[f64]| {
        let (low, high) =
            (all.iter().position(|it| it.is_finite())?, all.iter().rposition(|it| it.is_finite())?);
        (high > low).then(|| (all[low] - all[high]) / (high - low) as f64)
    };
    let slopes = [Some(0.0), slope_of(f), slope_of(g)].into_iter().flatten();
    slopes
        .map(|slope| n * tilted(f, slope) + m * tilted(g, slope) - slope * m * n)
        .fold(f64::INFINITY, f64::min)
}
