//! Plain ray casting on the CPU: one ray at a time, with triangles tested in f64.

use glam::{DVec3, Vec3};

use super::{Bvh, BvhNode, Material, Triangle};

/// A light is seen through a face that is this little in front of it, relative to the lengths of
/// the ray's origin and of the way from there.
const LIGHT_LEAD: f32 = 1.2e-6;

/// Relative to the scene's origin. Distances count in lengths of `direction`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    /// An index into the scene's triangles.
    pub triangle: usize,
    pub distance: f32,
    /// The barycentric weights of the triangle's corners.
    pub weights: Vec3,
}

pub(crate) struct Tracer<'a> {
    triangles: &'a [Triangle],
    bvh: &'a Bvh,
    /// Empty unless lights win ties.
    materials: &'a [Material],
}

impl<'a> Tracer<'a> {
    /// `bvh` must be the one built from `triangles`.
    pub fn new(triangles: &'a [Triangle], bvh: &'a Bvh) -> Self {
        Self { triangles, bvh, materials: &[] }
    }

    /// Makes a light the closest hit where it is flush with another face.
    pub fn preferring_lights(self, materials: &'a [Material]) -> Self {
        Self { materials, ..self }
    }

    pub fn closest_hit(&self, ray: Ray) -> Option<Hit> {
        self.trace(ray, f32::INFINITY, false)
    }

    /// Whether a triangle lies between the two points.
    pub fn is_blocked(&self, from: Vec3, to: Vec3) -> bool {
        self.trace(Ray { origin: from, direction: to - from }, 1.0, true).is_some()
    }

    fn trace(&self, ray: Ray, mut reach: f32, any_hit: bool) -> Option<Hit> {
        let inverse = ray.direction.map(|d| if d.abs() < 1e-30 { 1e30 } else { d.recip() });
        let mut closest = None;
        let mut index = 0;
        while let Some(node) = self.bvh.nodes.get(index) {
            if !enters(node, ray.origin, inverse, reach) {
                index = node.skip as usize;
                continue;
            }
            for &triangle in &self.bvh.order[node.triangles()] {
                let Some(hit) = self.intersect(triangle as usize, ray) else { continue };
                let rank = hit.distance - if any_hit { 0.0 } else { self.lead(hit, ray) };
                if rank < reach {
                    if any_hit {
                        return Some(hit);
                    }
                    (reach, closest) = (rank.max(0.0), Some(hit));
                }
            }
            index += 1;
        }
        closest
    }

    /// How much nearer a hit counts than it is. A light's lead is no more than the way to its
    /// nearest edge, so that it does not show through a wall that it only touches.
    fn lead(&self, hit: Hit, ray: Ray) -> f32 {
        let triangle = &self.triangles[hit.triangle];
        if !self.materials.get(triangle.material as usize).is_some_and(Material::is_emissive) {
            return 0.0;
        }
        let (normal, area) = triangle.vector_area().as_vec3().normalize_and_length();
        let [a, b, c] = triangle.corners;
        let edges = Vec3::new(b.distance(c), c.distance(a), a.distance(b));
        let inside = (hit.weights * 2.0 * area / edges).min_element();
        let speed = ray.direction.length();
        let height = LIGHT_LEAD * (ray.origin.length() + hit.distance * speed);
        let lead = height / normal.dot(ray.direction).abs();
        lead.min(inside / speed - lead / 4.0)
    }

    /// Möller and Trumbore's test.
    fn intersect(&self, triangle: usize, ray: Ray) -> Option<Hit> {
        let [a, b, c] = self.triangles[triangle].corners.map(|corner| corner.as_dvec3());
        let (direction, from_a) = (ray.direction.as_dvec3(), ray.origin.as_dvec3() - a);
        let (p, q) = (direction.cross(c - a), from_a.cross(b - a));
        let solution = DVec3::new(from_a.dot(p), direction.dot(q), (c - a).dot(q)) / (b - a).dot(p);
        let weights = DVec3::new(1.0 - solution.x - solution.y, solution.x, solution.y);
        let distance = solution.z as f32;
        // The margin keeps a ray that meets an edge exactly from missing both its faces.
        let inside = weights.cmpge(DVec3::splat(-1e-12)).all() && distance > 0.0;
        inside.then(|| Hit { triangle, distance, weights: weights.as_vec3() })
    }
}

fn enters(node: &BvhNode, origin: Vec3, inverse: Vec3, reach: f32) -> bool {
    let (low, high) = ((node.min - origin) * inverse, (node.max - origin) * inverse);
    let near = low.min(high).max_element().max(0.0);
    let far = low.max(high).min_element().min(reach);
    // The margin covers the rounding of the products, and a light's lead.
    near <= far * (1.0 + 128.0 * f32::EPSILON)
}
