//! Sections 2.2, 3 and 5: integrals, their rates of convergence and their error bars.

use std::cell::Cell;
use std::f64::consts::PI;

use triqmc::analysis::{AnalysisError, Triangle, VdcRule, boundary_weight};
use triqmc::sampler::{Angle, Lattice, Sampler, SamplerError};

use crate::{log_slope, points};

type Integrand = fn([f64; 2]) -> f64;

/// Each with its integral over `unit_triangle`.
const SMOOTH: (Integrand, f64) = (|[x, y]| (x + y).exp(), 1.0);
const DISC: (Integrand, f64) = (|[x, y]| f64::from(x.hypot(y) < 0.6), 0.09 * PI);
const COUNTS: [u32; 5] = [16, 64, 256, 1024, 4096];

fn unit_triangle() -> Triangle<2> {
    Triangle::new([[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]]).unwrap()
}

fn rmse_slope(sampler: Sampler, (integrand, exact): (Integrand, f64)) -> f64 {
    log_slope(&COUNTS, |count| {
        let integral =
            |seed| unit_triangle().integrate(points(sampler, count, Some(seed)), integrand);
        (0..200).map(|seed| integral(seed).unwrap() - exact).fold(0.0, f64::hypot)
    })
}

#[test]
fn scrambled_points_have_an_rmse_slope_of_minus_1_on_a_smooth_integrand() {
    let slopes = [Sampler::Vdc, Sampler::Random].map(|sampler| rmse_slope(sampler, SMOOTH));
    assert!((slopes[0] + 1.0).abs() < 0.04 && (slopes[1] + 0.5).abs() < 0.04, "{slopes:?}");
}

#[test]
fn both_constructions_converge_on_a_discontinuous_integrand() {
    let (disc, exact) = DISC;
    for count in COUNTS.into_iter().chain([50_000, 1 << 18]) {
        let vdc = unit_triangle().integrate(points(Sampler::Vdc, count, None), disc).unwrap();
        let lattice =
            unit_triangle().integrate_lattice(Lattice::new(count).unwrap(), disc).unwrap();
        let bound = 0.5 * f64::from(count).powf(-0.65);
        assert!(
            (vdc - exact).abs() < bound && (lattice - exact).abs() < bound,
            "{count}: {vdc}, {lattice}"
        );
    }
    // The edge crosses √N cells, whose errors of 1/N are independent.
    let slope = rmse_slope(Sampler::Vdc, DISC);
    assert!((slope + 0.75).abs() < 0.05, "{slope}");
}

#[test]
fn intervals_of_95_percent_cover_about_that_often() {
    for &sampler in Sampler::ALL {
        for (integrand, exact) in [SMOOTH, DISC] {
            let covers = |&seed: &u32| {
                let [low, high] = unit_triangle()
                    .estimate(sampler, 50, 12, seed, integrand)
                    .unwrap()
                    .interval_95();
                (low..=high).contains(&exact)
            };
            let covered = (0..2000).filter(covers).count();
            assert!((1850..=1940).contains(&covered), "{sampler}: {covered} of 2000");
        }
    }
}

#[test]
fn a_shifted_lattice_divided_by_its_target_is_unbiased() {
    let (integrand, exact) = SMOOTH;
    for target in [1, 2, 7] {
        let lattice = Lattice::new(target).unwrap();
        let integral =
            |seed| unit_triangle().integrate_lattice(lattice.shifted(seed), integrand).unwrap();
        let mean = (0..40_000).map(integral).sum::<f64>() / 40_000.0;
        assert!((mean - exact).abs() < 0.012 / f64::from(target), "{target}: {mean}");
    }
}

#[test]
fn boundary_weights_halve_on_an_edge_and_again_at_a_corner() {
    let places = [[0.2, 0.3, 0.5], [1.0 - 0.7 - 0.3, 0.7, 0.3], [0.0, 1.0, 0.0], [-0.1, 0.6, 0.5]];
    assert_eq!(places.map(boundary_weight), [1.0, 0.5, 0.25, 0.0]);
    assert_eq!(unit_triangle().integrate(places[..3].to_vec(), |_| 6.0), Ok(1.75));
    // 21 points inside, 21 on edges and 3 corners: 32.25, where a plain count gives 45.
    let aligned = Lattice::new(32).unwrap().rotated(Angle::from_radians(0.0).unwrap());
    assert_eq!(unit_triangle().integrate_lattice(aligned, |_| 64.0), Ok(32.25));
}

#[test]
fn a_triangle_in_space_integrates_a_linear_function_exactly_from_its_centroids() {
    let triangle = Triangle::new([[1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]]).unwrap();
    assert_eq!(triangle.area(), 3.5);
    let integral =
        triangle.integrate(points(Sampler::Vdc, 64, None), |[x, y, z]| x + y + z).unwrap();
    assert!((integral - 7.0).abs() < 1e-13);
}

#[test]
fn an_extended_rule_equals_the_longer_one_and_repeats_no_point() {
    for seed in [None, Some(5)] {
        let calls = Cell::new(0);
        let mut rule = VdcRule::new(unit_triangle(), seed, |point| {
            calls.set(calls.get() + 1);
            SMOOTH.0(point)
        });
        assert_eq!(rule.extend(0), Err(AnalysisError::NoPoints));
        for more in [1, 30, 0, 69] {
            let extended = rule.extend(more).unwrap();
            let whole =
                unit_triangle().integrate(points(Sampler::Vdc, rule.count(), seed), SMOOTH.0);
            assert!((extended - whole.unwrap()).abs() < 1e-14);
        }
        assert!(matches!(rule.extend(u32::MAX), Err(AnalysisError::TooManyPoints { .. })));
        assert_eq!((rule.count(), calls.get()), (100, 100));
    }
}

#[test]
fn bad_triangles_and_integrands_are_typed_errors() {
    let degenerate = Err(SamplerError::DegenerateTriangle.into());
    assert_eq!(Triangle::new([[0.1, 0.7], [0.2, 0.8], [0.3, 0.9]]), degenerate);
    assert_eq!(Triangle::new([[1e6 + 0.1, 0.7], [1e6 + 0.2, 0.8], [1e6 + 0.3, 0.9]]), degenerate);
    assert_eq!(Triangle::new([[1.0, 1.0]; 3]), degenerate);
    assert_eq!(Triangle::new([[f64::NAN, 0.0]; 3]), Err(SamplerError::NonFiniteCorner.into()));
    assert_eq!(
        Triangle::new([[0.0, 0.0], [1e200, 0.0], [0.0, 1e200]]),
        Err(AnalysisError::HugeTriangle)
    );
    for [x, y] in [[1e-100, 1e-100], [1e100, 1e100], [1.0, 1e-12]] {
        assert_eq!(Triangle::new([[0.0, 0.0], [x, 0.0], [0.0, y]]).unwrap().area(), 0.5 * x * y);
    }

    let triangle = unit_triangle();
    let pole = triangle.integrate([[1.0, 0.0, 0.0]], |[x, _]| 1.0 / x);
    assert!(matches!(pole, Err(AnalysisError::NonFiniteIntegrand { .. })));
    assert!(matches!(
        triangle.integrate([[2.0, -1.0, 0.0]], SMOOTH.0),
        Err(AnalysisError::OutsidePoint { .. })
    ));
    assert_eq!(triangle.integrate([], SMOOTH.0), Err(AnalysisError::NoPoints));
    assert_eq!(
        triangle.estimate(Sampler::Vdc, 4, 1, 0, SMOOTH.0),
        Err(AnalysisError::TooFewRandomisations(1))
    );
    assert_eq!(
        triangle.estimate(Sampler::Vdc, 0, 2, 0, SMOOTH.0),
        Err(SamplerError::Count(0).into())
    );
}
