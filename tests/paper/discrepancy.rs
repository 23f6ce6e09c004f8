//! Sections 2.1 and 5: the two discrepancies, against brute force, and the lemmas that relate them.

use triqmc::analysis::{
    AnalysisError, MAX_DISCREPANCY_POINTS, parallelogram_discrepancy, pillards_cools_discrepancy,
};
use triqmc::sampler::{Sampler, combine};

use crate::{discrepancy, points};

/// Every sampler's points, and points on a coarse grid, with ties, repeats, edges and corners.
fn point_sets(counts: &[u32]) -> Vec<Vec<[f64; 3]>> {
    let mut sets = Vec::new();
    for &count in counts {
        for seed in [None, Some(count)] {
            sets.extend(Sampler::ALL.iter().map(|&sampler| points(sampler, count, seed)));
        }
        for seed in 0..4 {
            let on_grid = |index| {
                let [i, j] = [0, 1].map(|axis| combine(combine(seed, index), count + axis) % 5);
                [i.min(j), i.abs_diff(j), 4 - i.max(j)].map(|quarters| f64::from(quarters) / 4.0)
            };
            sets.push((0..count).map(on_grid).collect());
        }
    }
    sets
}

/// The gap between the shares of the points and of the area where each `side(weights)` is at most 0.
/// The area is that of the triangle clipped by each side in turn.
fn gap(points: &[[f64; 3]], sides: &[&dyn Fn([f64; 3]) -> f64]) -> f64 {
    let mut polygon = vec![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let edges = |polygon: Vec<[f64; 3]>| {
        (0..polygon.len()).map(move |k| (polygon[k], polygon[(k + 1) % polygon.len()]))
    };
    for side in sides {
        let clip = |(p, q): ([f64; 3], [f64; 3])| {
            let crossing = [0, 1, 2].map(|k| p[k] + (q[k] - p[k]) * side(p) / (side(p) - side(q)));
            [
                (side(p) <= 0.0).then_some(p),
                ((side(p) <= 0.0) != (side(q) <= 0.0)).then_some(crossing),
            ]
        };
        polygon = edges(polygon).flat_map(clip).flatten().collect();
    }
    let area = edges(polygon).map(|(p, q)| p[0] * q[1] - p[1] * q[0]).sum::<f64>().abs();
    let inside = points.iter().filter(|&&point| sides.iter().all(|side| side(point) <= 0.0));
    (inside.count() as f64 / points.len() as f64 - area).abs()
}

/// Just below and just above each point's coordinate, and 1.
fn thresholds(points: &[[f64; 3]], coordinate: impl Fn([f64; 3]) -> f64) -> Vec<f64> {
    let values = points.iter().map(|&point| coordinate(point)).chain([1.0]);
    values.flat_map(|value| [value - 1e-10, value + 1e-10]).collect()
}

/// The largest gap over the sets where `x` and `y` are each below a threshold.
fn brute_force(
    points: &[[f64; 3]],
    x: impl Fn([f64; 3]) -> f64,
    y: impl Fn([f64; 3]) -> f64,
) -> f64 {
    let mut worst = 0.0_f64;
    for s in thresholds(points, &x) {
        for t in thresholds(points, &y) {
            worst = worst.max(gap(points, &[&|p| x(p) - s, &|p| y(p) - t]));
        }
    }
    worst
}

#[test]
fn both_sweeps_equal_brute_force() {
    for points in point_sets(&[1, 2, 3, 7, 19]) {
        let corners = [0, 1, 2].map(|k| brute_force(&points, |p| p[k], |p| p[(k + 1) % 3]));
        assert!(
            (discrepancy(&points) - corners.into_iter().fold(0.0, f64::max)).abs() < 1e-8,
            "{points:?}"
        );
        let boxes = brute_force(&points, |[_, _, c]| c, |[_, b, c]| b + c);
        assert!((pillards_cools_discrepancy(&points).unwrap() - boxes).abs() < 1e-8, "{points:?}");
    }
}

#[test]
fn lemma_1_bounds_the_pillards_cools_discrepancy_by_a_factor_of_2() {
    let ratio =
        |points: Vec<_>| pillards_cools_discrepancy(&points).unwrap() / discrepancy(&points);
    let worst = point_sets(&[1, 4, 10, 64, 100, 500]).into_iter().map(ratio).fold(0.0, f64::max);
    // Above 1, so some factor is needed.
    assert!(worst > 1.0 && worst <= 2.0, "{worst}");
}

#[test]
fn lemma_4_bounds_parallel_subtriangles_by_a_factor_of_6() {
    let mut worst = 0.0_f64;
    for points in point_sets(&[1, 4, 16, 64]) {
        let parallelograms = discrepancy(&points);
        let limits = [0, 1, 2].map(|k| thresholds(&points, |point| point[k]));
        for trial in 0..1500 {
            let [r, s, t] =
                [0, 1, 2].map(|k| limits[k][combine(trial, k as u32) as usize % limits[k].len()]);
            // Upright, with each weight above its limit, or else inverted.
            let sign = if r + s + t < 1.0 { -1.0 } else { 1.0 };
            if sign < 0.0 || (r + s).max(s + t).max(t + r) <= 1.0 {
                let gap = gap(
                    &points,
                    &[&|p| sign * (p[0] - r), &|p| sign * (p[1] - s), &|p| sign * (p[2] - t)],
                );
                worst = worst.max(gap / parallelograms);
            }
        }
    }
    assert!(worst > 1.0 && worst <= 6.0, "{worst}");
}

#[test]
fn a_bad_point_is_a_typed_error_with_its_place() {
    let centre = [1.0 / 3.0; 3];
    for measure in [parallelogram_discrepancy, pillards_cools_discrepancy] {
        let error = |weights| measure(&[centre, weights]).unwrap_err();
        assert!(matches!(
            error([f64::NAN, 0.5, 0.5]),
            AnalysisError::NonFinitePoint { index: 1, .. }
        ));
        assert!(matches!(
            error([-0.001, 0.5, 0.501]),
            AnalysisError::OutsidePoint { index: 1, .. }
        ));
        assert!(matches!(
            error([0.5, 0.5, 0.001]),
            AnalysisError::UnnormalisedPoint { index: 1, .. }
        ));
        assert_eq!(measure(&[]), Err(AnalysisError::NoPoints));
        let too_many = vec![centre; MAX_DISCREPANCY_POINTS + 1];
        assert!(matches!(measure(&too_many), Err(AnalysisError::TooManyPoints { .. })));
        assert!((measure(&[[0.3333; 3]]).unwrap() - measure(&[centre]).unwrap()).abs() < 1e-15);
    }
}
