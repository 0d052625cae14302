//! The value of a `factor`, `squarefree`, `gcd` or `primitive`. The claim counts once it divides the whole on a fresh
//! line, and is there what the function asks for. A piece that is not written out is lifted here anew.

use super::evaluation::Evaluation;
use super::modulus::Residue;
use super::polynomials::{Polynomial, trimmed};
use crate::circuit::Lift;
use crate::claims::{Divisor, Piece};
use crate::graph::{NodeId, Selection, Variable};

impl Evaluation<'_> {
    pub fn divisor(&mut self, id: NodeId, selection: &Selection) -> Option<Residue> {
        let (modulus, claim) = (self.modulus, self.claims.divisors.get(&id)?);
        self.once(id, |this| this.is_selected(id, selection, claim))?;
        let number = modulus
            .div(modulus.integer(claim.number.numer()), modulus.integer(claim.number.denom()))?;
        claim.pieces.iter().try_fold(number, |all, (piece, exponent)| {
            Some(modulus.mul(all, modulus.pow(self.piece(piece, claim.whole)?, (*exponent).into())))
        })
    }

    fn piece(&mut self, piece: &Piece, whole: NodeId) -> Option<Residue> {
        let modulus = self.modulus;
        match piece {
            Piece::Written(terms) => Some(self.written(terms)),
            Piece::Lifted(lift, variables) => {
                Some(modulus.at(&self.lifted(lift, variables, whole)?, modulus.zero()))
            }
            Piece::Rest(scale, others) => modulus
                .div(modulus.mul(self.value(whole)?, modulus.integer(scale)), self.claimed(others)),
        }
    }

    pub fn direction(&mut self) -> Vec<Residue> {
        (0..self.point.len()).map(|_| self.draw()).collect()
    }

    /// A polynomial `function` on the line through the point with this `slope`.
    pub fn on_line(
        &mut self,
        slope: &[Residue],
        function: impl Fn(&mut Self) -> Option<Residue>,
    ) -> Option<Polynomial> {
        let (modulus, own) = (self.modulus, self.point.clone());
        let found = modulus.newton(&mut || {
            let t = self.draw();
            self.point = own
                .iter()
                .zip(slope)
                .map(|(&base, &slope)| modulus.at(&[base, slope], t))
                .collect();
            Some([t, function(self)?])
        });
        self.point = own;
        found
    }

    /// Numbers for some `variables`, and 0 for the others.
    fn spread(&self, numbers: &[i64], variables: &[Variable]) -> Vec<Residue> {
        let mut all = vec![self.modulus.zero(); self.point.len()];
        variables
            .iter()
            .zip(numbers)
            .for_each(|(&variable, &it)| all[variable] = self.modulus.integer(&it.into()));
        all
    }

    fn is_selected(&mut self, id: NodeId, selection: &Selection, claim: &Divisor) -> Option<bool> {
        let (modulus, operands) = (self.modulus, &self.graph.nodes[id].operands);
        // A lift gives a whole line at once, but only in its own direction.
        let lifted = claim.pieces.iter().find_map(|it| match &it.0 {
            Piece::Lifted(lift, variables) => Some(self.spread(&lift.line.slope, variables)),
            _ => None,
        });
        let (slope, mut own) = (lifted.unwrap_or_else(|| self.direction()), vec![modulus.one()]);
        for (piece, exponent) in &claim.pieces {
            let image = match piece {
                Piece::Lifted(lift, variables) => self.lifted(lift, variables, claim.whole)?,
                _ => self.on_line(&slope, |this| this.piece(piece, claim.whole))?,
            };
            own = (0..*exponent).fold(own, |all, _| modulus.product(&all, &image));
        }
        let whole = self.on_line(&slope, |this| this.value(operands[0]))?;
        let divides =
            |multiple: &[Residue]| Some(modulus.remainder(multiple.into(), &own)?.is_empty());
        let repeated = |f: &[Residue]| modulus.gcd(f, &modulus.derivative(f)).len();
        let is_selected = match selection {
            &Selection::Degree(degree, _) => own.len() == degree + 1 && repeated(&own) == 1,
            Selection::Through(variables) => {
                let values =
                    operands[1..].iter().map(|&it| self.value(it)).collect::<Option<Vec<_>>>()?;
                variables
                    .iter()
                    .zip(values)
                    .for_each(|(&variable, value)| self.point[variable] = value);
                self.piece(&claim.pieces.first()?.0, claim.whole).is_none_or(Residue::is_zero)
            }
            Selection::Squarefree => {
                repeated(&own) == 1 && own.len() + repeated(&whole) == whole.len() + 1
            }
            Selection::Common => {
                let common =
                    modulus.gcd(&whole, &self.on_line(&slope, |this| this.value(operands[1]))?);
                divides(&common)? && common.len() == if claim.number == 0 { 0 } else { own.len() }
            }
            &Selection::Primitive(x) => {
                self.point[x] = self.draw();
                let content =
                    modulus.gcd(&whole, &self.on_line(&slope, |this| this.value(operands[0]))?);
                modulus.gcd(&own, &content).len() == 1
                    && own.len() + content.len() == whole.len() + 1
            }
        };
        Some(is_selected && divides(&whole)?)
    }

    /// The factor on the line through the point, with the lift's slope, provided that it divides the `whole` there.
    fn lifted(&mut self, lift: &Lift, variables: &[Variable], whole: NodeId) -> Option<Polynomial> {
        let modulus = self.modulus;
        let layers = self.on_plane(lift, variables, whole)?;
        let simple =
            Vec::from_iter(layers.iter().map(|it| {
                (1..lift.multiplicity).fold(it.clone(), |it, _| modulus.derivative(&it))
            }));
        let start = Vec::from_iter(lift.factor.iter().map(|it| modulus.integer(it)));
        let [cofactor, _] = modulus.divide(simple.first()?.clone(), &start)?;
        let [unit, inverse] = modulus.euclid(&cofactor, &start);
        let inverse = modulus.divide(inverse, &unit)?.into_iter().next()?;
        let (mut factor, mut cofactor, minus) =
            (vec![start], vec![cofactor], modulus.neg(modulus.one()));
        for power in 1..factor[0].len() {
            let mut error = simple.get(power).cloned().unwrap_or_default();
            for lower in 1..power {
                modulus.add_multiple(
                    &mut error,
                    minus,
                    0,
                    &modulus.product(&factor[lower], &cofactor[power - lower]),
                );
            }
            factor.push(modulus.remainder(modulus.product(&error, &inverse), &factor[0])?);
            modulus.add_multiple(
                &mut error,
                minus,
                0,
                &modulus.product(&factor[power], &cofactor[0]),
            );
            cofactor.extend(modulus.divide(trimmed(error), &factor[0])?.into_iter().next());
        }
        let [factor, whole] = [factor, layers].map(|layers| {
            let mut sum = vec![];
            layers.iter().for_each(|layer| modulus.add_multiple(&mut sum, modulus.one(), 0, layer));
            trimmed(sum)
        });
        modulus.remainder(whole, &factor)?.is_empty().then_some(factor)
    }

    /// The `whole` on the plane of the lift's line and the point: for each power of Y, a polynomial in X.
    fn on_plane(
        &mut self,
        lift: &Lift,
        variables: &[Variable],
        whole: NodeId,
    ) -> Option<Vec<Polynomial>> {
        let (modulus, own) = (self.modulus, self.point.clone());
        let [base, slope] =
            [&lift.line.base, &lift.line.slope].map(|it| self.spread(it, variables));
        let mut lines = Vec::<(Residue, Polynomial)>::new();
        while lines.first().is_none_or(|first| lines.len() <= first.1.len()) {
            let y = self.draw();
            variables.iter().for_each(|&it| {
                self.point[it] = modulus.at(&[base[it], modulus.sub(own[it], base[it])], y)
            });
            lines.push((y, self.on_line(&slope, |this| this.value(whole))?));
        }
        self.point = own;
        let mut layers = vec![vec![]; lines.len()];
        for power in 0..lines[0].1.len() {
            let mut samples = lines
                .iter()
                .map(|(y, line)| [*y, line.get(power).copied().unwrap_or(modulus.zero())]);
            for (layer, coefficient) in
                layers.iter_mut().zip(modulus.newton(&mut || samples.next())?)
            {
                modulus.add_multiple(layer, coefficient, power, &[modulus.one()]);
            }
        }
        Some(layers.into_iter().map(trimmed).collect())
    }
}
