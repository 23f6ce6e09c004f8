//! What holds for every seed: strata, nets and bijections.

use std::collections::HashSet;

use triqmc::sampler::{self, Angle, Lattice, MAX_COUNT, Sampler, SamplerError};

use crate::probe::{Call, RUNNERS, floats};
use crate::statistics::{cell, sets};

fn fills_once(cells: usize, values: impl Iterator<Item = usize>) -> bool {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.into_iter().eq(0..cells)
}

#[test]
fn the_first_4_to_the_k_randomised_vdc_points_fill_each_cell_once() {
    for (place, run) in RUNNERS {
        for sampler in [Sampler::Vdc, Sampler::VdcShift] {
            for side in [2, 4, 8, 16, 32, 64] {
                for set in sets(run, sampler, (side * side) as u32, 8).chunks(side * side) {
                    let cells = set.iter().map(|&point| cell(point, side));
                    assert!(
                        fills_once(side * side, cells),
                        "{sampler} on the {place}, side {side}"
                    );
                }
            }
        }
    }
}

#[test]
fn vdc_shift_has_one_offset_for_all_cells_and_vdc_one_for_each() {
    let offsets = |sampler: Sampler| {
        let offset = |point: [f64; 3]| {
            let within = point.map(|weight| (8.0 * weight).fract());
            let inverted = within.iter().sum::<f64>() > 1.5;
            within.map(|w| (if inverted { 1.0 - w } else { w } * 24_576.0).round() as u32)
        };
        sampler.points(64, Some(3)).unwrap().map(offset).collect::<HashSet<_>>().len()
    };
    assert_eq!((offsets(Sampler::VdcShift), offsets(Sampler::Vdc)), (1, 64));
}

#[test]
fn aligned_blocks_of_sobol_points_are_nets() {
    for (place, run) in RUNNERS {
        for (k, block, seed) in
            (0..=12).flat_map(|k| [(k, 0, k), (k, 5, 99), (k, u32::MAX >> k, 7)])
        {
            let call = |i| Call::SquarePoint {
                sampler: Sampler::Sobol,
                index: (block << k) + i,
                count: 1,
                seed,
            };
            let points = floats(run, (0..1 << k).map(call));
            for x_bits in 0..=k {
                let (columns, rows) = (1_usize << x_bits, 1_usize << (k - x_bits));
                let boxes = points.iter().map(|p| {
                    (p[0] * columns as f64) as usize * rows + (p[1] * rows as f64) as usize
                });
                assert!(fills_once(1 << k, boxes), "block {block} of 2^{k} on the {place}");
            }
        }
    }
}

#[test]
fn scrambles_are_nested_bijections() {
    for seed in 0..50 {
        for count in (1..70).chain([255, 257, 1000]) {
            let places = (0..count).map(|index| sampler::permute(index, count, seed) as usize);
            assert!(fills_once(count as usize, places));
        }
        // Later digits, which are noise here, never reach earlier ones.
        let noise = |i| sampler::combine(seed, i);
        let owen = |i, noise: u32| sampler::owen_scramble((i << 24) | (noise >> 8), seed) >> 24;
        let base4 = |i, noise: u32| sampler::scramble_base4(i | (noise << 8), seed) & 255;
        assert!(
            (0..256).all(|i| owen(i, noise(i)) == owen(i, 0) && base4(i, noise(i)) == base4(i, 0))
        );
        assert!(fills_once(256, (0..256).map(|i| owen(i, 0) as usize)));
        assert!(fills_once(256, (0..256).map(|i| base4(i, 0) as usize)));
    }
}

#[test]
fn pixels_have_different_seeds_and_floats_stay_below_one() {
    let seeds: HashSet<_> =
        (0..1 << 18).map(|k| sampler::pixel_seed([k % 512, k / 512], 1)).collect();
    assert_eq!(seeds.len(), 1 << 18);
    assert!(sampler::unit_float(u32::MAX) < 1.0);
}

#[test]
fn whole_sets_are_the_single_points_in_order() {
    for &sampler in Sampler::ALL {
        for count in [1, 2, 50, 777] {
            let set: Vec<_> = sampler.points(count, Some(9)).unwrap().collect();
            assert_eq!(set.len(), count as usize);
            assert_eq!(sampler.points(count, None).unwrap().count(), count as usize);
            for (index, wide) in (0..).zip(set) {
                let point = sampler.point(index, count, 9);
                assert!((0..3).all(|k| (f64::from(point[k]) - wide[k]).abs() < 3e-7), "{sampler}");
            }
        }
    }
}

#[test]
fn a_square_point_maps_to_the_triangle_point() {
    for &sampler in Sampler::ALL {
        let by_root = matches!(sampler, Sampler::Random | Sampler::SobolSqrt);
        let map = if by_root { sampler::sqrt_map } else { sampler::heitz_map };
        for index in 0..500 {
            let (mapped, point) =
                (map(sampler.square_point(index, 500, 4)), sampler.point(index, 500, 4));
            assert!((0..3).all(|k| (mapped[k] - point[k]).abs() < 3e-7), "{sampler}");
        }
    }
}

#[test]
fn points_stay_on_the_triangle_outside_the_limits() {
    let ends = [0, 1, MAX_COUNT + 1, u32::MAX];
    for (_, run) in RUNNERS {
        for &sampler in Sampler::ALL {
            let calls = (0..64).map(|seed| Call::Point {
                sampler,
                index: ends[seed as usize % 4],
                count: ends[seed as usize / 4 % 4],
                seed,
            });
            assert!(floats(run, calls).into_iter().all(|point| cell(point, 1) == 0));
        }
    }
}

#[test]
fn names_read_back_and_bad_requests_name_their_cause() {
    for &sampler in Sampler::ALL {
        assert_eq!(sampler.to_string().parse(), Ok(sampler));
    }
    let unknown = "halton".parse::<Sampler>().unwrap_err().to_string();
    assert!(unknown.contains("halton") && unknown.contains("vdc-shift"), "{unknown}");
    for count in [0, MAX_COUNT + 1] {
        assert_eq!(Lattice::new(count), Err(SamplerError::Count(count)));
        assert_eq!(Sampler::Vdc.points(count, None).err(), Some(SamplerError::Count(count)));
    }
    assert!(matches!(Angle::from_radians(f64::NAN), Err(SamplerError::Angle(_))));
}
