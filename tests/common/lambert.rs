//! Lambert's closed form for the light of a polygon (1760): the truth for unshadowed renders.

use glam::DVec3;

/// The irradiance at `position` over π times the radiance, from a flat convex polygon that emits
/// from its counter-clockwise side.
pub fn form_factor(polygon: &[DVec3], position: DVec3, normal: DVec3) -> f64 {
    let relative = Vec::from_iter(polygon.iter().map(|&corner| corner - position));
    let above_horizon = clip(&relative, DVec3::ZERO, normal);
    let arc = |(from, to): (DVec3, DVec3)| {
        let across = to.cross(from);
        across.length().atan2(from.dot(to)) * across.normalize_or_zero().dot(normal)
    };
    (edges(&above_horizon).map(arc).sum::<f64>() / std::f64::consts::TAU).max(0.0)
}

/// The part of a convex polygon that is in front of the plane through `point`.
pub fn clip(polygon: &[DVec3], point: DVec3, normal: DVec3) -> Vec<DVec3> {
    let mut part = Vec::new();
    for (from, to) in edges(polygon) {
        let (from_height, to_height) = ((from - point).dot(normal), (to - point).dot(normal));
        if from_height > 0.0 {
            part.push(from);
        }
        if (from_height > 0.0) != (to_height > 0.0) {
            part.push(from.lerp(to, from_height / (from_height - to_height)));
        }
    }
    part
}

fn edges(corners: &[DVec3]) -> impl Iterator<Item = (DVec3, DVec3)> {
    (0..corners.len()).map(|k| (corners[k], corners[(k + 1) % corners.len()]))
}
