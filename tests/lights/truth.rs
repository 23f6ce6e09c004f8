//! Closed forms, and receivers to try them on.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use triqmc::lights::LightTriangle;

use crate::lambert;
use crate::meshes::random_point;

pub fn corners(triangle: &LightTriangle) -> [DVec3; 3] {
    triangle.corners.map(|corner| Vec3::from(corner).as_dvec3())
}

pub fn exact_irradiance(mesh: &[LightTriangle], position: Vec3, normal: Vec3) -> f64 {
    let of = |triangle: &LightTriangle| {
        let [a, b, c] = corners(triangle);
        let side =
            |corners: [DVec3; 3]| lambert::form_factor(&corners, position.into(), normal.into());
        let back = if triangle.emits_both_sides { side([c, b, a]) } else { 0.0 };
        PI * f64::from(triangle.radiance[0]) * (side([a, b, c]) + back)
    };
    mesh.iter().map(of).sum()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn receivers() -> impl Iterator<Item = (Vec3, Vec3)> {
    (0..16).map(|n| (2.0 * random_point(1000 + n), random_point(2000 + n).normalize()))
}
