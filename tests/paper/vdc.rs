//! Section 3.1: the discrepancy of triangular van der Corput points.

use triqmc::sampler::{Sampler, combine, reference};

use crate::{discrepancy, points};

#[test]
fn theorem_2_gives_the_discrepancy_at_powers_of_4() {
    assert!((discrepancy(&points(Sampler::Vdc, 1, None)) - 7.0 / 9.0).abs() < 1e-14);
    for count in [4, 16, 64, 256, 1024, 4096] {
        let n = f64::from(count);
        let (found, stated) = (
            discrepancy(&points(Sampler::Vdc, count, None)),
            2.0 / (3.0 * n.sqrt()) - 1.0 / (9.0 * n),
        );
        assert!((found - stated).abs() < 1e-14, "{count} points: {found}, not {stated}");
    }
}

#[test]
fn theorem_3_bounds_any_4_to_the_k_consecutive_points() {
    for count in [1, 4, 16, 64, 256, 1024] {
        let bound = 2.0 / f64::from(count).sqrt() - 1.0 / f64::from(count);
        let far = (0..15).map(|k| combine(count, k) >> 1).chain([u32::MAX - (count - 1)]);
        for start in (1..=4096 / count.max(16)).chain(far) {
            let points: Vec<_> = (start..=start + (count - 1)).map(reference::vdc).collect();
            assert!(discrepancy(&points) <= bound, "{count} points from {start}");
        }
    }
}

#[test]
fn theorem_4_bounds_every_count() {
    let points = points(Sampler::Vdc, 1000, None);
    for count in 1..=1000 {
        assert!(discrepancy(&points[..count]) <= 12.0 / (count as f64).sqrt(), "{count} points");
    }
}
