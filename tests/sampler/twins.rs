//! Each WGSL function gives what its Rust twin does.

use std::f64::consts::PI;

use triqmc::sampler::{Angle, MAX_COUNT, Sampler, combine, unit_float, vdc};

use crate::probe::{Call, assert_matches_rust, on_gpu};

/// The axes and diagonals, where rows run along an edge, their near neighbours, and others.
pub fn angles() -> Vec<Angle> {
    let special = (0..16).map(|eighths| f64::from(eighths) * PI / 8.0);
    let others = [1e-9, 1e-6, -1e-4, 0.75 * PI + 1e-7, 0.5 * PI - 3e-6, 0.3, 1.0, 2.5, 4.0, -77.0];
    special.chain(others).map(|radians| Angle::from_radians(radians).unwrap()).collect()
}

fn lattice_walks(targets: impl Iterator<Item = u32>) -> Vec<Call> {
    let walks = |(target, angle): (u32, Angle)| {
        let seeds = [None, Some(target), Some(!target)];
        let walk = move |seed, exact| Call::LatticeWalk { target, angle, seed, exact };
        seeds.into_iter().flat_map(move |seed| [walk(seed, false), walk(seed, true)])
    };
    let pairs = targets.flat_map(|target| angles().into_iter().map(move |angle| (target, angle)));
    pairs.flat_map(walks).collect()
}

/// Calls of every function with `cases` seeded arguments, and with those at the ends of its range.
pub fn every_function(cases: u32) -> Vec<Call> {
    let mut calls = lattice_walks([1, 2, 3, 16, 64, 333].into_iter());
    for u in [0.0, 0.25, 1.0_f32.next_down(), 1.0, 7.0, -1.0, 1e-30] {
        calls.push(Call::VdcFromUnit(u));
    }
    for corner in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] {
        calls.push(Call::Inverses(corner));
    }
    for case in 0..cases {
        let random = |k| combine(case, k);
        let [value, seed] = if case < 2 { [case * u32::MAX; 2] } else { [random(0), random(1)] };
        // Every size of count is as likely as any other.
        let count = if case == 1 { MAX_COUNT } else { 1 + (random(2) >> (8 + case % 24)) };
        let index = value % count;
        let jitter = |k| unit_float(random(k));
        let corners = [
            [2.0, jitter(3), jitter(4)],
            [jitter(5), 3.0, -jitter(6)],
            [-jitter(7), jitter(8), 2.0],
        ];
        calls.extend([
            Call::VdcNumerators(value),
            Call::Vdc(value),
            Call::VdcFromUnit(unit_float(value)),
            Call::Hashes { pixel: [value, random(2)], seed },
            Call::FramePoint { pixel: [random(9) >> 16, random(10) >> 16], frame: value, seed },
            Call::Scrambles { value, count: (random(2) >> (case % 32)).max(1), seed },
            Call::Inverses(vdc(value)),
            Call::Spherical { index: value, seed, corners },
            Call::PositionAndPdfArea(vdc(value), corners),
            Call::NormalAndPdfSolidAngle(vdc(value), corners),
        ]);
        for &sampler in Sampler::ALL {
            calls.push(Call::Point { sampler, index, count, seed });
            calls.push(Call::SquarePoint { sampler, index, count, seed });
            let pixel = [random(9) >> 16, random(10) >> 16];
            calls.push(Call::PixelPoint { sampler, pixel, index, count, seed });
        }
    }
    calls
}

fn assert_gpu_matches(calls: &[Call]) {
    assert_matches_rust(calls, &on_gpu(calls));
}

#[test]
fn every_function_matches() {
    assert_gpu_matches(&every_function(3000));
}

#[test]
fn vdc_integers_match_for_the_first_million_indices_and_random_ones() {
    assert_gpu_matches(&(0..1 << 20).map(Call::VdcNumerators).collect::<Vec<_>>());
    assert_gpu_matches(
        &(0..1 << 18).map(|k| Call::VdcNumerators(combine(1, k))).collect::<Vec<_>>(),
    );
}

#[test]
fn lattice_walks_match_bit_for_bit_for_many_targets_angles_and_shifts() {
    assert_gpu_matches(&lattice_walks((1..=130).chain([255, 256, 1000, 1024, 4096, 20_000])));
}
