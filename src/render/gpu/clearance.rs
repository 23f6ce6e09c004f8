//! Finds how much empty space each light has in front of it.
//!
//! A shadow ray can stop where that space begins. It then never enters the small boxes around its
//! own light, which on a finely tessellated lamp is most of its work.

use glam::Vec3;
use rayon::prelude::*;

use crate::lights::Clearance;
use crate::scene::{Bvh, Scene, Triangle};

/// How far to look, in radii of the light. Further would take longer and save little more.
const HORIZON: f32 = 32.0;
/// A light among more boxes than this gets no clearance.
const MOST_BOXES: usize = 2000;
/// The rounding of a corner, relative to its coordinates. Shadow rays end further than this from
/// their light, so a neighbour that is lifted by less counts as level.
const ROUNDING: f32 = 16.0 * f32::EPSILON;
/// What is promised of a distance. The rest is for the rounding of it, and of the rays that use it.
const PROMISED_SHARE: f32 = 0.999;
/// Rays with a smaller cosine carry a 64th of a light's power. Giving up on them clears the way for
/// the rest on a concave lamp, where a light's neighbours rise above its plane.
const GRAZING_COSINE: f32 = 0.125;

/// For each triangle in the BVH's order. Those that do not emit have none.
pub(super) fn clearances(scene: &Scene, bvh: &Bvh) -> Vec<Clearance> {
    let of = |&index: &u32| {
        let triangle = &scene.triangles[index as usize];
        match scene.materials[triangle.material as usize].is_emissive() {
            true => Light::new(triangle).clearance(&scene.triangles, bvh),
            false => Clearance::default(),
        }
    };
    bvh.order.par_iter().map(of).collect()
}

struct Light {
    centre: Vec3,
    radius: f32,
    normal: Vec3,
    /// How far rounding may have lifted a point of the light's plane.
    rounding: f32,
    /// Relative to the centre, as are all points below.
    corners: [Vec3; 3],
}

/// A plane that touches a light from behind, and slopes up no more steeply than the rays in
/// question. They all stay in front of it, so nothing behind it can block them.
#[derive(Clone, Copy)]
struct Ramp {
    up: Vec3,
    height: f32,
}

impl Ramp {
    fn hides(self, point: Vec3) -> bool {
        self.up.dot(point) <= self.height
    }

    fn hides_box(self, min: Vec3, max: Vec3) -> bool {
        self.hides(Vec3::select(self.up.cmpgt(Vec3::ZERO), max, min))
    }
}

impl Light {
    fn new(triangle: &Triangle) -> Self {
        let centre = triangle.corners.iter().sum::<Vec3>() / 3.0;
        let corners = triangle.corners.map(|corner| corner - centre);
        let radius = corners.iter().map(|corner| corner.length()).fold(0.0, f32::max);
        let normal = triangle.vector_area().normalize().as_vec3();
        let reach = triangle.corners.iter().fold(Vec3::ZERO, |reach, c| reach.max(c.abs()));
        let rounding = ROUNDING * (reach.dot(normal.abs()) + reach.max_element() / 8.0);
        Self { centre, radius, normal, rounding, corners }
    }

    /// For all rays, unless leaving out the grazing ones clears much more.
    fn clearance(&self, triangles: &[Triangle], bvh: &Bvh) -> Clearance {
        let measure = |least_cosine| Clearance {
            distance: PROMISED_SHARE * self.clear_distance(least_cosine, triangles, bvh),
            least_cosine,
        };
        let for_all = measure(0.0);
        if for_all.distance >= HORIZON / 4.0 * self.radius {
            return for_all;
        }
        let for_most = measure(GRAZING_COSINE);
        if for_most.distance > 2.0 * for_all.distance { for_most } else { for_all }
    }

    /// A ray's slope above the light's plane is at least its cosine with the normal.
    fn ramp(&self, towards: Vec3, slope: f32) -> Ramp {
        let along = towards.reject_from_normalized(self.normal).normalize_or_zero();
        let up = self.normal - slope * along;
        let [a, b, c] = self.corners.map(|corner| up.dot(corner));
        Ramp { up, height: a.min(b).min(c) + self.rounding }
    }

    /// A lower bound on the distance to any triangle that no ramp of this slope hides.
    fn clear_distance(&self, slope: f32, triangles: &[Triangle], bvh: &Bvh) -> f32 {
        let level = self.ramp(Vec3::ZERO, 0.0);
        // For the triangles that touch the light: a ramp from each edge, and from each corner.
        let [a, b, c] = self.corners;
        let [x, y, z] = [b - a, c - b, a - c].map(|edge| edge.cross(self.normal).normalize());
        let rim = [x, y, z, x + y, y + z, z + x].map(|outwards| self.ramp(outwards, slope));
        // With no slope, every ramp is the level one.
        let rim = if slope > 0.0 { &rim[..] } else { &[] };
        let (own_min, own_max) = (a.min(b).min(c), a.max(b).max(c));

        let mut clear = HORIZON * self.radius;
        let mut index = 0;
        for _ in 0..MOST_BOXES {
            let Some(node) = bvh.nodes.get(index).filter(|_| clear > 0.0) else {
                return clear;
            };
            let (min, max) = (node.min - self.centre, node.max - self.centre);
            let distance = (min - own_max).max(own_min - max).max(Vec3::ZERO).length();
            let matters = distance < clear && !level.hides_box(min, max);
            let facing = if matters && slope > 0.0 { self.ramp(min + max, slope) } else { level };
            if !matters || facing.hides_box(min, max) {
                index = node.skip as usize;
                continue;
            }
            for &member in &bvh.order[node.triangles()] {
                let corners = triangles[member as usize].corners.map(|corner| corner - self.centre);
                let hides = |ramp: Ramp| corners.iter().all(|&corner| ramp.hides(corner));
                if !(hides(level) || hides(facing) || rim.iter().copied().any(hides)) {
                    // A large tilted light's box is a poor bound, and its plane a good one.
                    let height =
                        Vec3::from(corners.map(|corner| self.normal.dot(corner))).min_element();
                    clear = clear.min(distance.max(height));
                }
            }
            index += 1;
        }
        0.0
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use glam::Vec2;

    use super::*;
    use crate::sampler::{combine, unit_float, vdc};
    use crate::scene::{Ray, Tracer};

    /// Hills and hollows of this height, facing +z.
    fn hills(height: f32) -> Vec<Triangle> {
        let point = |[i, j]: [u8; 2]| {
            let (x, y) = (f32::from(i), f32::from(j));
            Vec3::new(x, 0.6 * y, height * (0.2 * x).sin() * (0.15 * y).sin())
        };
        let cells = (0..40).flat_map(|i| (0..40).map(move |j| (i, j)));
        let quads = cells.map(|(i, j)| [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(point));
        let flat = |corners| Triangle { corners, ..Default::default() };
        quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).map(flat).collect()
    }

    #[test]
    fn no_ray_meets_anything_within_its_lights_clearance() {
        for height in [0.5, 2.0, 6.0] {
            let triangles = hills(height);
            let bvh = Bvh::new(&triangles);
            let tracer = Tracer::new(&triangles, &bvh);
            let mut hits = 0;
            for (seed, triangle) in (0..).zip(&triangles) {
                let light = Light::new(triangle);
                let Clearance { distance, least_cosine } = light.clearance(&triangles, &bvh);
                let (u, v) = light.normal.any_orthonormal_pair();
                for index in 0..16 {
                    // The lowest rays that the promise covers.
                    let around = Vec2::from_angle(TAU * unit_float(combine(seed, index)));
                    let around = around * (1.0 - least_cosine * least_cosine).sqrt();
                    let direction = around.x * u + around.y * v + least_cosine * light.normal;
                    let start = glam::Mat3::from_cols_array_2d(&triangle.corners.map(Into::into))
                        * Vec3::from(vdc(index));
                    let origin = start + 2.0 * light.rounding * light.normal;
                    if let Some(hit) = tracer.closest_hit(Ray { origin, direction }) {
                        assert!(hit.distance >= distance, "{} within {distance}", hit.distance);
                        hits += 1;
                    }
                }
            }
            assert!(hits > 100, "{hits}");
        }
    }

    #[test]
    fn nearly_every_light_of_a_gently_concave_lamp_has_a_clearance() {
        let triangles = hills(0.5);
        let bvh = Bvh::new(&triangles);
        let is_clear = |triangle: &&Triangle| {
            let light = Light::new(triangle);
            light.clearance(&triangles, &bvh).distance > 4.0 * light.radius
        };
        let clear = triangles.iter().filter(is_clear).count();
        assert!(clear * 10 > triangles.len() * 9, "{clear} of {}", triangles.len());
    }
}
