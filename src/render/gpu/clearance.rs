//! Finds how much empty space each light has in front of it.
//!
//! A shadow ray can stop where that space begins. It then never enters the small boxes around its
//! own light, which on a finely tessellated lamp is most of its work.

use glam::Vec3;
use rayon::prelude::*;

use crate::scene::{Bvh, Scene, Triangle};

/// How far to look, in radii of the light. Further would take longer and save little more.
const HORIZON: f32 = 32.0;
/// A light among more boxes than this gets no clearance.
const MOST_BOXES: usize = 2000;
/// A neighbour that rounding has lifted by less than this many radii counts as level.
const LEVEL: f32 = 1e-3;

/// For each triangle in the BVH's order. It is zero for those that do not emit.
pub(super) fn clearances(scene: &Scene, bvh: &Bvh) -> Vec<f32> {
    let of = |&index: &u32| {
        let light = &scene.triangles[index as usize];
        let emits = scene.materials[light.material as usize].is_emissive();
        if emits { clearance(light, &scene.triangles, bvh) } else { 0.0 }
    };
    bvh.order.par_iter().map(of).collect()
}

/// A lower bound on the distance from `light` to any triangle that rises above its plane.
fn clearance(light: &Triangle, triangles: &[Triangle], bvh: &Bvh) -> f32 {
    let centre = light.corners.iter().sum::<Vec3>() / 3.0;
    let radius = light.corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f32::max);
    let normal = light.vector_area().normalize().as_vec3();
    let rises = |point: Vec3| normal.dot(point - light.corners[0]) > LEVEL * radius;

    let mut clear = HORIZON * radius;
    let mut index = 0;
    for _ in 0..MOST_BOXES {
        let Some(node) = bvh.nodes.get(index).filter(|_| clear > 0.0) else {
            return clear.max(0.0);
        };
        let distance = centre.distance(centre.clamp(node.min, node.max)) - radius;
        let highest = Vec3::select(normal.cmpgt(Vec3::ZERO), node.max, node.min);
        if distance >= clear || !rises(highest) {
            index = node.skip as usize;
            continue;
        }
        let members = bvh.order[node.triangles()].iter();
        if members.flat_map(|&member| triangles[member as usize].corners).any(rises) {
            clear = distance;
        }
        index += 1;
    }
    0.0
}
