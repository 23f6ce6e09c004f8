//! One statistical harness with fixed seeds, run on the CPU's output and on the GPU's.

use triqmc::sampler::{Angle, Lattice, Sampler, heitz_map, pixel_seed};

use crate::probe::{Call, RUNNERS, Runner, floats};

/// A chi-square statistic as standard normal deviations, by Wilson and Hilferty's cube root.
fn deviations(tallies: &[u32]) -> f64 {
    let expected = f64::from(tallies.iter().sum::<u32>()) / tallies.len() as f64;
    assert!(expected >= 10.0, "too few samples for a chi-square test");
    let statistic: f64 =
        tallies.iter().map(|&n| (f64::from(n) - expected).powi(2) / expected).sum();
    let freedom = (tallies.len() - 1) as f64;
    let variance = 2.0 / (9.0 * freedom);
    ((statistic / freedom).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// Whether values in `0..cells` pass for uniform. Uniform ones fail once in 300,000 times.
pub fn is_uniform(cells: usize, values: impl Iterator<Item = usize>) -> bool {
    let mut tallies = vec![0; cells];
    values.for_each(|value| tallies[value] += 1);
    deviations(&tallies) < 4.5
}

/// Which of the `side`² congruent subtriangles holds a point.
pub fn cell([a, b, c, _]: [f64; 4], side: usize) -> usize {
    assert!(a >= 0.0 && b >= 0.0 && c >= 0.0 && (a + b + c - 1.0).abs() < 1e-6, "{a}, {b}, {c}");
    let [i, j, k] = [a, b, c].map(|weight| ((weight * side as f64) as usize).min(side - 1));
    // Inverted cells fill the other half of a square.
    if i + j + k >= side - 1 { i * side + j } else { (side - 1 - i) * side + (side - 1 - j) }
}

/// The sets of the seeds `0..seeds`, one after another.
pub fn sets(run: Runner, sampler: Sampler, count: u32, seeds: u32) -> Vec<[f64; 4]> {
    let call = |k| Call::Point { sampler, index: k % count, count, seed: k / count };
    floats(run, (0..count * seeds).map(call))
}

#[test]
fn the_harness_notices_a_slight_bias() {
    let uniform = sets(RUNNERS[0].1, Sampler::Random, 1, 16_000);
    let pushed = |[a, b, c, _]: [f64; 4]| [0.01 + 0.99 * a, 0.99 * b, 0.99 * c, 0.0];
    assert!(is_uniform(49, uniform.iter().map(|&point| cell(point, 7))));
    assert!(!is_uniform(49, uniform.iter().map(|&point| cell(pushed(pushed(pushed(point))), 7))));
}

#[test]
fn every_single_point_of_every_sampler_is_uniform() {
    let cases = [(0, 1), (1, 2), (2, 3), (0, 5), (4, 5), (15, 16), (20, 37), (36, 37), (999, 1000)];
    for (place, run) in RUNNERS {
        for &sampler in Sampler::ALL {
            for (index, count) in cases {
                let calls = (0..16_000).map(|seed| Call::Point { sampler, index, count, seed });
                // Seven to a side, so that the cells are not those of any construction.
                let cells = floats(run, calls).into_iter().map(|point| cell(point, 7));
                assert!(is_uniform(49, cells), "{sampler} on the {place}: {index} of {count}");
            }
        }
    }
}

#[test]
fn a_pixels_lattice_is_uniform_whatever_its_cells() {
    for (index, count) in [(0, 2), (0, 3), (2, 3), (0, 7), (9, 10), (0, 30), (63, 64)] {
        let point = |seed| heitz_map(Sampler::Lattice.pixel_point([21, 6], index, count, seed));
        let cells = (0..60_000).map(point).map(|[a, b, c]| cell([a, b, c, 0.0].map(f64::from), 13));
        assert!(is_uniform(169, cells), "{index} of {count}");
    }
}

#[test]
fn square_points_are_uniform_and_below_one() {
    for (place, run) in RUNNERS {
        for &sampler in Sampler::ALL {
            let square = |k: u32| {
                let seed = pixel_seed([k % 128, k / 128], 0);
                Call::SquarePoint { sampler, index: 5, count: 6, seed }
            };
            let of_pixel =
                |seed| Call::PixelPoint { sampler, pixel: [21, 6], index: 5, count: 6, seed };
            for call in [&square as &dyn Fn(u32) -> Call, &of_pixel] {
                let cells = floats(run, (0..16_384).map(call)).into_iter().map(|[x, y, ..]| {
                    assert!((0.0..1.0).contains(&x) && (0.0..1.0).contains(&y));
                    (x * 7.0) as usize * 7 + (y * 7.0) as usize
                });
                assert!(is_uniform(49, cells), "{:?} on the {place}", call(0));
            }
        }
    }
}

/// The mean square error of each set's mean of `integrand`.
fn mean_square_error(
    points: &[[f64; 4]],
    count: u32,
    exact: f64,
    integrand: fn(&[f64; 4]) -> f64,
) -> f64 {
    let sets = points.chunks(count as usize);
    let error =
        |set: &[[f64; 4]]| set.iter().map(integrand).sum::<f64>() / f64::from(count) - exact;
    sets.clone().map(|set| error(set).powi(2)).sum::<f64>() / sets.len() as f64
}

#[test]
fn every_other_sampler_beats_independent_points_at_any_count() {
    for (place, run) in RUNNERS {
        for &sampler in Sampler::ALL {
            for count in [37, 64, 200] {
                // A shadow edge from corner C, at no special angle.
                let (lit, area) =
                    (|point: &[f64; 4]| f64::from(point[0] > 0.63 * point[1]), 1.0 / 1.63);
                let error = mean_square_error(&sets(run, sampler, count, 400), count, area, lit);
                let ratio = error / (area * (1.0 - area) / f64::from(count));
                let expected = if sampler == Sampler::Random { 0.75..1.25 } else { 0.0..0.45 };
                assert!(
                    expected.contains(&ratio),
                    "{sampler} on the {place}, {count} points: {ratio}"
                );
            }
        }
    }
}

#[test]
fn scrambled_vdc_has_the_variance_of_nested_uniform_scrambling() {
    // A weight has the variance 1/18 on the triangle, and a quarter as much in each next cell. Two
    // points in different quarters have the covariance -1/3 of the variance between the quarters.
    let per_cell = |cells: f64| 1.0 / (18.0 * cells);
    let two_of_four = (per_cell(1.0) - (per_cell(1.0) - per_cell(4.0)) / 3.0) / 2.0;
    let variances = [
        (2, two_of_four),
        (4, per_cell(4.0) / 4.0),
        (32, two_of_four / 256.0),
        (64, per_cell(64.0) / 64.0),
    ];
    let weights: [fn(&[f64; 4]) -> f64; 3] = [|p| p[0], |p| p[1], |p| p[2]];
    for (place, run) in RUNNERS {
        for (count, variance) in variances {
            let points = sets(run, Sampler::Vdc, count, 6000);
            for weight in weights {
                let ratio = mean_square_error(&points, count, 1.0 / 3.0, weight) / variance;
                assert!((ratio - 1.0).abs() < 0.08, "{count} points on the {place}: {ratio}");
            }
        }
    }
}

#[test]
fn a_shifted_lattice_has_its_target_of_points_on_average() {
    for (place, run) in RUNNERS {
        for target in [1, 2, 5, 64] {
            let walk = |seed| Call::LatticeWalk {
                target,
                angle: Angle::default(),
                seed: Some(seed),
                exact: false,
            };
            let walks = run(&(0..20_000).map(walk).collect::<Vec<_>>());
            let mean = walks.iter().map(|walk| f64::from(walk[3])).sum::<f64>() / 20_000.0;
            assert!((mean - f64::from(target)).abs() < 0.03, "{target} on the {place}: {mean}");
        }
    }
}

#[test]
fn the_points_of_shifted_lattices_are_uniform() {
    for target in [1, 3, 16] {
        let points =
            (0..16_000).flat_map(|seed| Lattice::new(target).unwrap().shifted(seed).points());
        let cells = points.map(|[a, b, c]| cell([a, b, c, 0.0].map(f64::from), 7));
        assert!(is_uniform(49, cells), "{target}");
    }
}

#[test]
fn a_permutation_sends_two_indices_to_any_two_places_equally_often() {
    for (place, run) in RUNNERS {
        for count in [2, 3, 4, 5, 8, 13, 16] {
            let call = |k: u32| Call::Scrambles { value: k % 2, count, seed: k / 2 };
            let outputs = run(&(0..80 * count * count).map(call).collect::<Vec<_>>());
            let pair = |two: &[[u32; 4]]| {
                two[0][2] * (count - 1) + (two[1][2] + count - 1 - two[0][2]) % count
            };
            let pairs = outputs.chunks(2).map(|two| pair(two) as usize);
            assert!(is_uniform((count * (count - 1)) as usize, pairs), "{count} on the {place}");
        }
    }
}
