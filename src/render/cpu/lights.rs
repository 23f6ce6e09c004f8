//! The textbook light sampler: a triangle by its power, and a point on it by area.

use glam::{Vec2, Vec3};

use crate::sampler::{heitz_map, sqrt_map};
use crate::scene::{Material, Scene};

pub(super) struct Lights {
    /// The emissive triangles, each with the power of those up to and including it.
    cumulative: Vec<(usize, f64)>,
    total_power: f64,
}

fn power_per_area(material: &Material) -> f64 {
    material.emission.as_dvec3().element_sum() * if material.emits_both_sides { 2.0 } else { 1.0 }
}

impl Lights {
    pub fn new(scene: &Scene) -> Self {
        let mut lights = Self { cumulative: Vec::new(), total_power: 0.0 };
        for (index, triangle) in scene.triangles.iter().enumerate() {
            let material = &scene.materials[triangle.material as usize];
            if material.is_emissive() {
                lights.total_power += triangle.vector_area().length() * power_per_area(material);
                lights.cumulative.push((index, lights.total_power));
            }
        }
        lights
    }

    /// A triangle and the barycentric weights of a point on it. What is left of `u.x` after the
    /// choice places the point, which keeps the points stratified across triangles.
    pub fn sample(&self, u: Vec2, low_distortion_map: bool) -> (usize, Vec3) {
        let target = f64::from(u.x) * self.total_power;
        let chosen = self.cumulative.partition_point(|&(_, power)| power <= target);
        let (triangle, end) = self.cumulative[chosen];
        let start = chosen.checked_sub(1).map_or(0.0, |before| self.cumulative[before].1);
        let rest = [((target - start) / (end - start)) as f32, u.y];
        (triangle, if low_distortion_map { heitz_map(rest) } else { sqrt_map(rest) }.into())
    }

    pub fn pdf_area(&self, material: &Material) -> f64 {
        power_per_area(material) / self.total_power
    }
}
