//! The fast forms give the points of the paper's text.

use triqmc::sampler::{self, Lattice, MAX_COUNT, Sampler, VDC_DENOMINATOR, combine, reference};

use crate::twins::angles;

fn distance(fast: [f32; 3], literal: [f64; 3]) -> f64 {
    (0..3).map(|k| (f64::from(fast[k]) - literal[k]).abs()).fold(0.0, f64::max)
}

#[test]
fn the_reference_gives_the_points_worked_out_by_hand() {
    for (index, twelfths) in [(0, [4, 4, 4]), (1, [8, 2, 2]), (4, [2, 5, 5]), (6, [4, 7, 1])] {
        assert_eq!(reference::vdc(index), twelfths.map(|n| f64::from(n) / 12.0));
    }
    // Step 6 sends the first coordinate to C: one step at 3π/8 is mostly towards B.
    let points: Vec<_> = reference::lattice(Lattice::new(8).unwrap()).collect();
    let corner = points.iter().position(|&point| point == [1.0, 0.0, 0.0]).unwrap();
    assert!(distance([0.673_359_3, 0.230_969_88, 0.095_670_86], points[corner + 1]) < 1e-7);
}

#[test]
fn loop_free_vdc_is_exactly_the_recursion() {
    let random = (0..1 << 18).map(|k| combine(1, k));
    for index in (0..1 << 20).chain(random).chain([u32::MAX]) {
        let fast =
            sampler::vdc_numerators(index).map(|n| f64::from(n) / f64::from(VDC_DENOMINATOR));
        assert_eq!(fast, reference::vdc(index), "index {index}");
        assert!(distance(sampler::vdc(index), fast) < 1e-7);
    }
}

#[test]
fn the_one_number_form_undoes_the_radical_inverse() {
    for index in (0..1 << 24).step_by(1021) {
        let digit = |k: i32| ((index >> (2 * k)) & 3) as f32 * 0.25_f32.powi(k + 1);
        assert_eq!(sampler::vdc_from_unit((0..12).map(digit).sum()), sampler::vdc(index));
    }
}

/// The documented bound on the fixed-point lattice's error.
fn tolerance(target: u32) -> f64 {
    2e-7 + 5e-9 * f64::from(target).sqrt()
}

/// The same points in the same order, but for those so near an edge that they may be either side.
fn assert_same_lattice(lattice: Lattice) {
    let tolerance = tolerance(lattice.target());
    let mut fast = lattice.points().peekable();
    let on_edge = |point: &[f32; 3]| point.iter().any(|&weight| f64::from(weight) < tolerance);
    for literal in reference::lattice(lattice) {
        while fast
            .next_if(|point| on_edge(point) && distance(*point, literal) > tolerance)
            .is_some()
        {}
        let found = fast.next_if(|&point| distance(point, literal) <= tolerance).is_some();
        assert!(found || on_edge(&literal.map(|w| w as f32)), "{lattice:?} lacks {literal:?}");
    }
    assert!(fast.all(|point| on_edge(&point)), "{lattice:?} has extra points");
}

#[test]
fn row_clipping_finds_the_points_that_rejection_does() {
    for target in (1..=100).chain([256, 1000, 4096]) {
        for angle in angles() {
            let lattice = Lattice::new(target).unwrap().rotated(angle);
            assert_same_lattice(lattice);
            (0..3).for_each(|k| assert_same_lattice(lattice.shifted(combine(target, k))));
        }
    }
    for target in [100_000, 1 << 20, 3_000_017, MAX_COUNT] {
        assert_same_lattice(Lattice::new(target).unwrap().shifted(target));
    }
}

#[test]
fn the_unshifted_lattice_keeps_the_corner_that_it_starts_from() {
    for target in 1..=500 {
        let lattice = Lattice::new(target).unwrap();
        assert!(lattice.points().any(|point| point == [1.0, 0.0, 0.0]), "{target}");
        assert_eq!(lattice.points().count(), reference::lattice(lattice).count(), "{target}");
    }
}

#[test]
fn step_5_drops_the_last_points_or_adds_vdc_points() {
    let (mut dropped, mut added) = (0, 0);
    for target in 1..=300 {
        let lattice = Lattice::new(target).unwrap().shifted(target);
        let natural: Vec<_> = lattice.points().collect();
        let exact: Vec<_> = lattice.exact(true).points().collect();
        assert_eq!(exact.len(), target as usize);
        assert!(exact.starts_with(&natural) || natural.starts_with(&exact));
        assert_same_lattice(lattice.exact(true));
        dropped += natural.len().saturating_sub(exact.len());
        added += exact.len().saturating_sub(natural.len());
    }
    assert!(dropped > 50 && added > 50, "{dropped} dropped, {added} added");
}

#[test]
fn the_lattice_sampler_gives_the_papers_lattice_through_its_first_point() {
    let (sin, cos) = (3.0 * std::f64::consts::PI / 8.0).sin_cos();
    for count in [1, 2, 7, 64, 1000] {
        for seed in 0..50 {
            let points: Vec<_> = Sampler::Lattice.points(count, Some(seed)).unwrap().collect();
            let root = f64::from(2 * count).sqrt();
            let place = |point: &[f64; 3]| {
                let (x, y) = (point[2] - points[0][2], point[1] - points[0][1]);
                let place = [root * (cos * x + sin * y), root * (cos * y - sin * x)];
                assert!(place.iter().all(|steps| (steps - steps.round()).abs() < 1e-4));
                place.map(|steps| steps.round() as i32)
            };
            let distinct: std::collections::HashSet<_> = points.iter().map(place).collect();
            assert!(distinct.len() + 5 >= count as usize, "{} of {count}", distinct.len());
        }
    }
}
