//! The geometry of bands, with no arithmetic: what each list claims, against counting it the slow way.

use std::collections::HashSet;

use circum_engine::Degrees;
use proptest::prelude::*;
use proptest::strategy::Strategy as _;

use super::band::Band;
use super::half::{Half, Point};
use crate::{Form, PolygonJob, Request, Strategy, Target};

/// Whole formulas and single coefficients, with tasks from the smallest possible to the usual.
fn jobs() -> impl proptest::strategy::Strategy<Value = PolygonJob> {
    let memory = prop::option::of(prop_oneof![Just(1), 260_000..400_000u64]);
    (3..=6usize, any::<bool>(), any::<prop::sample::Index>(), memory).prop_map(
        |(sides, is_series, index, task_memory)| {
            let request = Request::whole(Target::radius(sides.try_into().unwrap()));
            let degrees = Degrees::only(index.index(request.degrees.highest + 1));
            match is_series {
                true => PolygonJob {
                    request: Request { degrees, ..request },
                    strategy: Strategy::Series { task_memory },
                },
                false => PolygonJob { request, strategy: Strategy::Sharded { task_memory } },
            }
        },
    )
}

fn real_points(half: &Half) -> impl Iterator<Item = (usize, &Point)> {
    half.points.iter().enumerate().filter(|(_, point)| !point.is_padding())
}

/// The numbers of a low and a high point that pair.
fn pairs(band: &Band) -> Vec<(usize, usize)> {
    let (low, high) = (&band.layout.low.half, &band.layout.high.half);
    let all = real_points(low).flat_map(|low| real_points(high).map(move |high| (low, high)));
    all.filter(|((_, low), (_, high))| low.load.pairs_with(high.load))
        .map(|((low, _), (high, _))| (low, high))
        .collect()
}

#[test]
fn the_triangle_is_as_it_is_drawn() {
    let job = PolygonJob {
        strategy: Strategy::Sharded { task_memory: None },
        ..PolygonJob::whole(3.try_into().unwrap())
    };
    let band = Band::new(job, job.degrees());
    let exponents = |(low, high): (usize, usize)| {
        let [t2, j, ..] = band.layout.high.half.points[high].exponents;
        // In slice j, the exponent of t₂ counts from j.
        (band.layout.low.half.points[low].exponents[0], t2 + j, j)
    };
    let boxes = HashSet::<_>::from_iter(pairs(&band).into_iter().map(exponents));
    assert_eq!(boxes, HashSet::from([(0, 0, 0), (1, 0, 0), (2, 0, 0), (0, 1, 0), (0, 1, 1)]));
}

proptest! {
    #[test]
    fn the_pairs_are_exactly_the_candidates(job in jobs()) {
        let (band, polygon) = (Band::new(job, job.degrees()), job.request.polygon);
        let (split, top) = (band.layout.split, job.target().weight_at(job.degrees().lowest));
        let monomial = |(low, high): (usize, usize)| {
            let (mut rows, parity) = split.rows_of_high(&band.layout.high.half.points[high].exponents);
            let added = split.rows_of_low(&band.layout.low.half.points[low].exponents);
            rows.iter_mut().zip(added).for_each(|(row, added)| *row += added);
            let mut monomial = Form::Symmetric.monomial(polygon, &rows, parity);
            if split.is_t1_fixed {
                monomial[0] = (top - polygon.weight_of(&monomial)) as u16;
            }
            monomial
        };
        let mut found = Vec::from_iter(pairs(&band).into_iter().map(monomial));
        let weights = if split.is_t1_fixed { top..=top } else { 0..=top };
        let listed = |weight| band.basis.monomials(Form::Symmetric, weight, 0..band.basis.count(weight));
        let mut expected = Vec::from_iter(weights.flat_map(listed));
        found.sort_unstable();
        expected.sort_unstable();
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn both_halves_list_the_same_tiles_and_each_holds_a_pair(job in jobs()) {
        let band = Band::new(job, job.degrees());
        let (low, high) = (&band.layout.low, &band.layout.high);
        let tiles = |own: &Half, other: &Half| {
            Vec::from_iter((0..own.strips()).flat_map(|strip| other.partners(own.leads[strip]).flatten().map(move |partner| (strip, partner))))
        };
        let width = low.half.width;
        let occupied = HashSet::<_>::from_iter(pairs(&band).into_iter().map(|(low, high)| (low / width, high / width)));
        prop_assert_eq!(&HashSet::from_iter(tiles(&low.half, &high.half)), &occupied);
        prop_assert_eq!(&HashSet::from_iter(tiles(&high.half, &low.half).into_iter().map(|(high, low)| (low, high))), &occupied);

        for (writer, reader) in (0..low.tasks()).flat_map(|writer| (0..high.tasks()).map(move |reader| (writer, reader))) {
            let is_theirs = |(row, column): &&(usize, usize)| low.strips(writer).contains(row) && high.strips(reader).contains(column);
            let residues = (occupied.iter().filter(is_theirs).count() * low.half.tile_len()) as u64;
            prop_assert_eq!((low.shared(writer, high)[reader], high.shared(reader, low)[writer]), (residues, residues));
        }
    }

    #[test]
    fn a_chain_takes_every_step_that_still_pairs(job in jobs()) {
        let band = Band::new(job, job.degrees());
        let (low, high) = (&band.layout.low.half, &band.layout.high.half);
        for (start, partner) in pairs(&band) {
            for axis in 0..low.axes {
                let (first, load) = (low.points[start].exponents, high.points[partner].load);
                let is_further = |point: &Point| {
                    point.load.pairs_with(load) && (0..low.axes).all(|k| point.exponents[k] == first[k] || k == axis && point.exponents[k] > first[k])
                };
                let mut expected = Vec::from_iter(real_points(low).filter(|(_, point)| is_further(point)));
                expected.sort_by_key(|(_, point)| point.exponents[axis]);
                prop_assert!(low.chain(axis, start, load).eq(expected.into_iter().map(|(number, _)| number)));
            }
        }
    }

    #[test]
    fn windows_cover_each_coefficient_once_and_regions_bring_just_what_they_read(job in jobs()) {
        let band = Band::new(job, job.degrees());
        for degree in job.degrees().iter() {
            let positions = band.windows.iter().filter(|it| it.degree == degree).flat_map(|it| it.positions.clone());
            prop_assert!(positions.eq(0..band.basis.count(job.target().weight_at(degree))));
        }
        let sections = Vec::from_iter((0..band.layout.low.tasks()).map(|task| band.regions.sections(&band.layout, task)));
        for window in &band.windows {
            let regions = band.regions.read_by(window).into_iter().flatten();
            let brought: u64 = regions.flat_map(|region| sections.iter().map(move |lens| lens[region])).sum();
            prop_assert_eq!(brought, window.inputs as u64);
        }
    }
}
