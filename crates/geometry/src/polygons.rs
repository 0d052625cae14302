//! Every cyclic polygon of some sides.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use circum_real::{Decimal, Polynomial};
use rayon::prelude::*;
use rug::Integer;

use crate::angles::{Measures, Turn};
use crate::areas::{self, Areas};
use crate::closing::{Circle, Closing, cancels, choices};
use crate::progress::counted_map;
use crate::sides::Whole;
use crate::{Cyclic, Exact, Family, Sides, SidesError, Solutions, convex, formula};

const RANK_DIGITS: u32 = 20;

/// A step of [`Sides::polygons`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Putting the sides into the formula.
    Formula,
    /// Finding its real roots.
    Roots,
    /// Finding and measuring the polygons on each circle.
    Polygons,
}

type Progress<'a> = &'a (dyn Fn(Stage, f64) + Sync);

impl Sides {
    /// Every polygon, with figures of this many significant digits. `report` hears each stage, and
    /// the share of it that is done.
    pub fn polygons(&self, digits: u32, report: Progress<'_>) -> Result<Solutions, SidesError> {
        let whole = self.whole()?;
        let mut polygons =
            whole.polygons(formula::parities(whole.polygon, &whole.squares), digits, report);
        polygons.sort_by_cached_key(|it| {
            (!it.is_convex, Reverse((it.rank.clone(), it.winding, it.directions.clone())))
        });
        let flat =
            choices(whole.squares.len()).filter(|directions| cancels(&whole.squares, directions));
        Ok(Solutions { polygons, families: flat.map(|directions| Family { directions }).collect() })
    }

    /// The convex polygon alone. It comes with exact values only if the formula is quick to solve.
    pub fn convex(&self, digits: u32) -> Result<Cyclic, SidesError> {
        if self.lengths.len() * digits as usize > Self::MAX_TOTAL_DIGITS {
            return Err(SidesError::TooManyDigits(Self::MAX_TOTAL_DIGITS / self.lengths.len()));
        }
        let is_quick = |whole: &Whole| {
            whole.squares.len() <= 8 && whole.squares[self.longest].significant_bits() <= 200
        };
        let from_formula = self.whole().ok().filter(is_quick).and_then(|whole| {
            let first = &formula::parities(whole.polygon, &whole.squares)[..1];
            whole.polygons(first, digits, &|_, _| {}).into_iter().find(|polygon| polygon.is_convex)
        });
        Ok(from_formula.unwrap_or_else(|| convex::solve(self, digits)))
    }
}

impl Whole {
    fn polygons(&self, parities: &[i8], digits: u32, report: Progress<'_>) -> Vec<Cyclic> {
        let (flat, others): (Vec<_>, Vec<_>) =
            choices(self.squares.len()).partition(|directions| cancels(&self.squares, directions));
        let formula = |(before, &parity): (u8, &i8)| {
            let is_ours = |directions: &&Vec<i8>| {
                Closing { directions: directions.to_vec(), winding: 0 }.parity() == parity
            };
            let report =
                |share| report(Stage::Formula, (f64::from(before) + share) / parities.len() as f64);
            (
                parity,
                formula::at(
                    self.polygon,
                    &self.squares,
                    parity,
                    flat.iter().filter(is_ours).count(),
                    &report,
                ),
            )
        };
        let formulas = (0..).zip(parities).map(formula).collect();
        let circles =
            counted_map(formulas, &|share| report(Stage::Roots, share), |(parity, polynomial)| {
                circum_real::roots(&polynomial).into_iter().map(move |root| Circle {
                    sides: self,
                    root,
                    parity,
                })
            });

        let areas: Vec<_> =
            parities.par_iter().map(|&parity| (parity, Areas::of(self, parity))).collect();

        let longest = self.squares.iter().max().cloned().unwrap_or_default();
        let bits = Decimal::bits_for(digits).max(96) + longest.significant_bits() + 1;
        let room = Polynomial::from_iter([-longest, Integer::from(4)]);
        let on_circle = |mut circle: Circle<'_>| {
            // A smaller circle gives imaginary angles.
            let fits = circle.root.sign_of(&room).is_ge();
            // Equal sides that are all diameters only go to and fro, which is in every family.
            let is_folded = circle.diameters().iter().all(|&is| is) && !flat.is_empty();
            if fits && !is_folded {
                let own = areas.iter().find(|(parity, _)| *parity == circle.parity);
                circle.polygons(
                    &others,
                    &flat,
                    own.and_then(|(_, areas)| areas.as_ref()),
                    digits,
                    bits,
                )
            } else {
                vec![]
            }
        };
        counted_map(
            circles.into_iter().flatten().collect(),
            &|share| report(Stage::Polygons, share),
            on_circle,
        )
        .concat()
    }
}

impl Circle<'_> {
    fn polygons(
        &mut self,
        choices: &[Vec<i8>],
        flat: &[Vec<i8>],
        areas: Option<&Areas>,
        digits: u32,
        bits: u32,
    ) -> Vec<Cyclic> {
        let diameters = self.diameters();
        let places: Vec<_> = (0..diameters.len()).filter(|&place| diameters[place]).collect();
        let without_diameters = |directions: &[i8], sign: i8| -> Vec<i8> {
            directions
                .iter()
                .zip(&diameters)
                .map(|(&way, &is)| if is { 0 } else { way * sign })
                .collect()
        };
        // Each polygon once: the other sides' directions, and twice their share of the winding number.
        let mut distinct = BTreeSet::new();
        for Closing { directions, winding } in self.closings(choices, bits) {
            let twice =
                2 * winding - places.iter().map(|&place| i32::from(directions[place])).sum::<i32>();
            let mirrors =
                [1, -1].map(|sign| (twice * i32::from(sign), without_diameters(&directions, sign)));
            let is_in_family = |family: &Vec<i8>| {
                mirrors.iter().any(|(_, ways)| *ways == without_diameters(family, 1))
            };
            if !flat.iter().any(is_in_family) {
                distinct.extend(mirrors.into_iter().max());
            }
        }
        let (exact, rank) = (self.exact(), self.root.decimal(digits.max(RANK_DIGITS)).value());
        let polygon = |(twice, mut directions): (i32, Vec<i8>)| {
            let (Measures { radius, y, mut area }, radians) =
                self.measure(&directions, digits, bits);
            if twice == 0 && area.sign().is_lt() {
                directions.iter_mut().for_each(|way| *way = -*way);
                area = area.negated();
            }
            let exact_area = match areas {
                Some(areas) => (areas
                    .identify(self.sides, bits, |bits| self.angles(bits).area(&directions)))
                .map(|size| size.scaled(if area.sign().is_lt() { -1 } else { 1 })),
                None => exact
                    .as_ref()
                    .map(|exact| areas::by_triangles(self.sides, &exact.y, &directions)),
            };
            places.iter().for_each(|&place| directions[place] = 1);
            let winding = (twice + places.len() as i32) / 2;
            let is_even = self.sides.polygon.is_even();
            let parity = if is_even {
                Closing { directions: directions.clone(), winding }.parity()
            } else {
                0
            };
            let backward = directions.iter().filter(|&&way| way < 0).count();
            Cyclic {
                radius,
                y,
                exact: exact.clone(),
                rank: rank.clone(),
                area,
                exact_area,
                winding,
                diameters: places.clone(),
                parity,
                is_convex: matches!((backward, winding), (0, 1) | (1, 0)),
                spans: radians
                    .iter()
                    .zip(&directions)
                    .map(|(angle, &way)| 2.0 * angle * f64::from(way))
                    .collect(),
                directions,
            }
        };
        distinct.into_iter().map(polygon).collect()
    }

    fn exact(&mut self) -> Option<Exact> {
        let scale = self.sides.unit.square();
        let y = self.root.exact(&scale)?;
        Some(Exact { radius: y.square_root(), y })
    }

    /// The figures, and each side's half-angle.
    fn measure(&mut self, directions: &[i8], digits: u32, bits: u32) -> (Measures, Vec<f64>) {
        const DOUBLINGS: u32 = 4;
        let attempt = |doublings| {
            let angles = self.angles(bits << doublings);
            let measures = angles.measure(directions, digits, doublings == DOUBLINGS)?;
            Some((measures, angles.turns.iter().map(Turn::radians).collect()))
        };
        (0..=DOUBLINGS).find_map(attempt).expect("the last attempt must succeed")
    }
}
