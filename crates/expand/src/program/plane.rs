//! The constants with which a [`Lift`] works modulo one prime. Its *nodes* are consecutive values of X. They
//! begin at a random one, since a divisor in the whole may vanish at X = 0.

use circum_algebra::PrimeField;
use rug::Integer;

use crate::circuit::Lift;
use crate::primes::{residue, scrambled_unit};
use crate::scalar::{content_of, divide, inverse, product, value};

/// On the base line, g is the monic factor and h its cofactor. Each matrix is stored row by row.
#[derive(Clone)]
pub struct Plane {
    pub first_node: u64,
    /// For each power of Y, its coefficient in each binomial (−Y choose j).
    pub to_powers: Vec<u64>,
    /// For each node, the derivative there of each binomial (X − the first node choose i).
    pub to_nodes: Vec<u64>,
    /// From a polynomial's values at the nodes, to the coefficients of its quotient by h modulo g.
    pub to_factor: Vec<u64>,
    /// For each node, its powers below g's degree.
    pub node_powers: Vec<u64>,
    /// For each node, 1/g and −h/g.
    pub quotients: Vec<u64>,
    /// The coefficients of g, and the leading one of G.
    pub monic: Vec<u64>,
    pub leading: u64,
    /// A random number for each coefficient of g but the last.
    pub mixture: Vec<u64>,
}

impl Plane {
    /// `None` if the prime makes g meet h or a node, which about one prime in 2^43 / the degree does.
    pub fn new(lift: &Lift, field: PrimeField) -> Option<Self> {
        let reduced = |all: &[Integer]| Vec::from_iter(all.iter().map(|it| residue(field, it)));
        let (factor, order) = (reduced(&lift.factor), lift.order());
        let content = content_of(&lift.factor);
        let primitive_lead = residue(field, &(lift.factor[order].clone() / content).abs());
        let monic = product(field, &factor, &[field.inverse(factor[order]).ok()?]);
        let cofactor = product(field, &reduced(&lift.cofactor), &[primitive_lead]);

        let first_node = scrambled_unit(field, 7, 0);
        let nodes = Vec::from_iter((0..lift.nodes() as u64).map(|it| field.add(first_node, it)));
        let mut quotients = Vec::new();
        for &node in &nodes {
            let reciprocal = field.inverse(value(field, &monic, node)).ok()?;
            quotients.extend([
                reciprocal,
                field.neg(field.mul(value(field, &cofactor, node), reciprocal)),
            ]);
        }
        let (heights, width) = (lift.whole_degree + 1, lift.columns().count());
        let mut by_height = binomials(field, 0, heights, lift.precision());
        by_height
            .iter_mut()
            .flat_map(|it| it.iter_mut().skip(1).step_by(2))
            .for_each(|it| *it = field.neg(*it));
        let at_node = |node| {
            let all = binomials(field, node, width, lift.multiplicity);
            all.into_iter().map(|series| series[lift.multiplicity - 1])
        };
        Some(Self {
            first_node,
            to_powers: transposed(&by_height),
            to_nodes: (0..nodes.len() as u64).flat_map(at_node).collect(),
            to_factor: transposed(&lagranges_over(field, &nodes, cofactor, &monic)?),
            node_powers: nodes.iter().flat_map(|&node| field.powers(node).take(order)).collect(),
            quotients,
            leading: factor[order],
            mixture: (0..order as u64).map(|power| scrambled_unit(field, 4, power)).collect(),
            monic,
        })
    }
}

/// Lagrange's polynomial of each of the `nodes`, over a `divisor` and modulo a `modulus`.
fn lagranges_over(
    field: PrimeField,
    nodes: &[u64],
    divisor: Vec<u64>,
    modulus: &[u64],
) -> Option<Vec<Vec<u64>>> {
    let less = |node| [field.neg(node), 1];
    let vanishing = nodes.iter().fold(vec![1], |all, &node| product(field, &all, &less(node)));
    let mut shared =
        divide(field, product(field, &vanishing, &inverse(field, divisor, modulus)?), modulus).1;
    shared.resize(modulus.len(), 0);
    let of_node = |&node: &u64| {
        // A multiple of the modulus makes the division by X − node exact.
        let excess = field
            .mul(value(field, &shared, node), field.inverse(value(field, modulus, node)).ok()?);
        let multiple =
            shared.iter().zip(modulus).map(|(&own, &it)| field.sub(own, field.mul(excess, it)));
        let others = nodes.iter().filter(|&&other| other != node);
        let weight = others.fold(1, |all, &other| field.mul(all, field.sub(node, other)));
        Some(divide(field, multiple.collect(), &less(node).map(|it| field.mul(it, weight))).0)
    };
    nodes.iter().map(of_node).collect()
}

/// For the first `count` values of i, so many `terms` of (`node` + ε choose i) as a series in ε.
fn binomials(field: PrimeField, node: u64, count: usize, terms: usize) -> Vec<Vec<u64>> {
    let (mut all, mut series) = (Vec::new(), vec![1]);
    for (i, &reciprocal) in (0..).zip(&field.reciprocals(count)[1..=count]) {
        series.resize(terms, 0);
        let next =
            product(field, &series, &[field.mul(field.sub(node, i), reciprocal), reciprocal]);
        all.push(std::mem::replace(&mut series, next));
    }
    all
}

fn transposed(columns: &[Vec<u64>]) -> Vec<u64> {
    (0..columns[0].len()).flat_map(|row| columns.iter().map(move |column| column[row])).collect()
}
