//! The real solutions of one part of a system, each as a root of one polynomial.

use circum_real::{Interval, Multivariate, Polynomial, Root};
use rayon::prelude::*;
use rug::Integer;

use super::modular::{self, Lifted};
use super::parts::Part;
use super::representation::Representation;
use super::value::{Ratio, Recent};
use super::{Solution, terms_of};
use crate::programs::singular::Singular;
use crate::quotient::{self, Quotient};
use crate::{Deadline, Error, Result};

#[derive(Default)]
pub struct Points {
    /// With their multiplicities, and whether or not they meet the condition.
    pub complex: usize,
    /// One for each real solution that meets the condition.
    pub roots: Vec<Root>,
    /// Each variable as a function of the root.
    coordinates: Vec<Ratio>,
}

impl Points {
    /// `None` if its equations have infinitely many complex solutions.
    pub fn of(part: &Part, singular: &mut Singular) -> Result<Option<Self>> {
        if let found @ Some(_) = Self::modulo_primes(part, &singular.deadline)? {
            return Ok(found);
        }
        let (basis, unknowns) = (terms_of(&singular.basis(&part.core)?), part.unknowns());
        if basis.iter().any(|terms| terms[0].0.degree() == 0) {
            return Ok(Some(Self::default()));
        } else if quotient::unbounded(&basis, &unknowns).is_some() {
            return Ok(None);
        }
        Self::in_ring(Quotient::new(basis, &unknowns, vec![], &singular.deadline)?, part).map(Some)
    }

    /// `None` if that route does not suit the part.
    fn modulo_primes(part: &Part, deadline: &Deadline) -> Result<Option<Self>> {
        if modular::expected_solutions(&part.core, part.unknowns().len()).is_none() {
            return Ok(None);
        }
        let (wanted, scales): (Vec<_>, Vec<Integer>) = part.wanted().into_iter().unzip();
        let lifted = modular::lifted(&part.core, &wanted, deadline)?;
        Ok(lifted.map(|Lifted { characteristic, numerators, denominator }| {
            let values = numerators
                .iter()
                .zip(&scales)
                .map(|(it, scale)| Ratio::new(it, &(&denominator * scale)));
            Self::among(&characteristic, values.collect(), part)
        }))
    }

    /// The ring is that of the part's unknowns.
    pub fn in_ring(mut ring: Quotient<Integer>, part: &Part) -> Result<Self> {
        let representation = Representation::find(&mut ring, part.unknowns().len())?;
        let value = |(above, below): (Multivariate, Integer)| {
            let mut element = ring.reduce(above.terms())?;
            element.below *= below;
            Ok(representation.ratio(&element))
        };
        Ok(Self::among(
            &representation.characteristic,
            part.wanted().into_iter().map(value).collect::<Result<_>>()?,
            part,
        ))
    }

    /// `coordinates` has all that the part wants.
    fn among(characteristic: &Polynomial, mut coordinates: Vec<Ratio>, part: &Part) -> Self {
        let compared = coordinates.split_off(part.variables.len());
        let admit = |mut root| {
            let signs = Vec::from_iter(compared.iter().map(|ratio| ratio.sign_at(&mut root)));
            part.condition.holds_with(&signs).then_some(root)
        };
        let roots = circum_real::roots(characteristic).into_par_iter().filter_map(admit).collect();
        Self { complex: characteristic.degree(), roots, coordinates }
    }

    /// Each solution is put back into the user's equations, which is a check on all that came between.
    pub fn described(self, part: &Part, digits: u32, deadline: &Deadline) -> Result<Vec<Solution>> {
        let describe = |mut root: Root| {
            let mut solution =
                Solution { values: vec![], exact: vec![], multiplicity: root.multiplicity };
            let (mut sides, mut recent) = (Vec::new(), Recent::default());
            for coordinate in &self.coordinates {
                let value = coordinate.value_at(&mut root, digits, &mut recent, deadline)?;
                solution.values.push(value.decimal);
                solution.exact.push(value.exact);
                sides.push(value.interval);
            }
            let bits = sides.iter().map(|side| side.bits).max().unwrap_or(0);
            let sides: Vec<Interval> = sides.into_iter().map(|side| side.with_bits(bits)).collect();
            match part.equations.iter().any(|equation| equation.on(&sides).sign().is_some()) {
                true => Err(Error::Wrong("a solution does not satisfy the equations".into())),
                false => Ok(solution),
            }
        };
        self.roots.into_par_iter().map(describe).collect()
    }
}
