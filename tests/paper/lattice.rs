//! Section 4: the rotated lattice.

use std::f64::consts::PI;

use triqmc::sampler::{Angle, Lattice, SamplerError, reference};

use crate::{discrepancy, log_slope};

fn lattice(target: u32, angle: Angle) -> Vec<[f64; 3]> {
    reference::lattice(Lattice::new(target).unwrap().rotated(angle)).collect()
}

#[test]
fn the_papers_angle_gives_the_known_discrepancies() {
    for (target, known) in
        [(16, 0.13724), (64, 0.04890), (256, 0.01290), (1024, 0.00358), (4096, 0.00111)]
    {
        let fixed_point = Lattice::new(target).unwrap().points().map(|point| point.map(f64::from));
        for points in [lattice(target, Angle::default()), fixed_point.collect()] {
            assert_eq!(points.len(), target as usize + 1);
            assert!((discrepancy(&points) - known).abs() < 5.1e-6, "target {target}");
        }
    }
}

#[test]
fn targets_up_to_2000_get_at_most_two_points_more() {
    let mut surpluses = [0; 3];
    for target in 2..=2000 {
        surpluses[lattice(target, Angle::default()).len() - target as usize] += 1;
    }
    assert_eq!(surpluses[2], 18);
}

#[test]
fn quadratic_irrational_tangents_reach_log_n_over_n_and_pi_over_4_does_not() {
    let targets = [50, 100, 200, 400, 800, 1600, 3200];
    let slope = |angle| log_slope(&targets, |target| discrepancy(&lattice(target, angle)));
    for [a, b, c, d] in [[1, 1, 2, 1], [-1, -1, 2, 1], [1, 1, 5, 2], [0, 1, 3, 1]] {
        let angle = Angle::from_quadratic_irrational(a, b, c, d).unwrap();
        assert!(slope(angle) < -0.8, "{angle:?}: {}", slope(angle));
        for target in targets {
            let bound = f64::from(target).ln() / f64::from(target);
            let exact = Lattice::new(target).unwrap().rotated(angle).exact(true);
            assert!(discrepancy(&reference::lattice(exact).collect::<Vec<_>>()) < 1.5 * bound);
        }
    }
    for radians in [PI / 4.0, PI / 2.0] {
        let angle = Angle::from_radians(radians).unwrap();
        assert!(slope(angle) > -0.6, "{angle:?}: {}", slope(angle));
    }
}

#[test]
fn points_on_the_edges_are_kept_whatever_the_rounding() {
    // With 8 steps to a side, the closed triangle holds 9 + 8 + ... + 1 points.
    for quarter_turns in 0..4 {
        assert_eq!(
            lattice(32, Angle::from_radians(f64::from(quarter_turns) * PI / 2.0).unwrap()).len(),
            45
        );
    }
}

#[test]
fn an_angle_knows_whether_lemma_3_covers_it() {
    let silver = Angle::from_quadratic_irrational(1, 1, 2, 1).unwrap();
    assert!((silver.radians() - 3.0 * PI / 8.0).abs() < 1e-15 && silver.has_discrepancy_bound());
    let covered = |parts: f64| Angle::from_radians(parts * PI).unwrap().has_discrepancy_bound();
    assert!(
        [3.0 / 8.0, 5.0 / 8.0, -1.0 / 8.0, 1.0 / 3.0, 1.0 / 12.0, 11.0 / 6.0]
            .into_iter()
            .all(covered)
    );
    assert!(![0.0, 0.25, 0.5, 0.75, 1.0, 1.0 / 24.0, 0.2, 0.3751].into_iter().any(covered));
}

#[test]
fn a_rational_or_unreal_tangent_is_refused_with_its_cause() {
    let cases = [
        ([1, 0, 2, 1], "b is 0"),
        ([1, 1, 2, 0], "d is 0"),
        ([1, 1, -2, 1], "c is negative"),
        ([1, 1, 0, 1], "c is a perfect square"),
        ([1, 1, 46_340 * 46_340, 1], "c is a perfect square"),
    ];
    for ([a, b, c, d], cause) in cases {
        let error = Angle::from_quadratic_irrational(a, b, c, d).unwrap_err();
        assert!(
            matches!(error, SamplerError::NotQuadraticIrrational { reason, .. } if reason == cause)
        );
    }
}
