//! Describes a scene's triangles to the mesh-light sampler, as any other host would.

use glam::Vec3;

use crate::lights::{Clearance, LightTriangle};
use crate::sampler::vdc;
use crate::scene::{Scene, Texture, Triangle};

/// Texture look-ups for all the lights together.
const LOOKUP_BUDGET: usize = 1 << 22;
/// A triangle whose look-ups were all black may still have a bright texel between them.
const LEAST_TEXTURE_MEAN: f32 = 1e-3;

/// The triangles of `scene`, in the given order.
pub(super) fn light_triangles(
    scene: &Scene,
    order: &[u32],
    clearances: &[Clearance],
) -> impl Iterator<Item = LightTriangle> {
    let material = |triangle: &Triangle| &scene.materials[triangle.material as usize];
    let textured = scene.triangles.iter().filter(|t| material(t).emission_texture.is_some());
    let most_lookups = (LOOKUP_BUDGET / textured.count().max(1)).max(4);
    order.iter().zip(clearances).map(move |(&index, &clearance)| {
        let triangle = &scene.triangles[index as usize];
        let material = material(triangle);
        let mut light =
            LightTriangle::new(triangle.corners.map(Into::into), material.emission.into());
        light.clearance = clearance;
        light.emits_both_sides = material.emits_both_sides;
        light.texture_mean =
            material.emission_texture.filter(|_| material.is_emissive()).map(|texture| {
                let mean = mean_color(&scene.textures[texture as usize], triangle, most_lookups);
                (mean.dot(material.emission) / material.emission.element_sum())
                    .max(LEAST_TEXTURE_MEAN)
            });
        light
    })
}

/// From about one van der Corput point for each texel that the triangle covers.
fn mean_color(texture: &Texture, triangle: &Triangle, most_lookups: usize) -> Vec3 {
    let [a, b, c] = triangle.uvs;
    let (width, height) = texture.image.dimensions();
    let texels = (b - a).perp_dot(c - a).abs() / 2.0 * width as f32 * height as f32;
    let lookups = (texels as usize).clamp(4, most_lookups);
    let color = |index| texture.sample(triangle.uv_at(vdc(index as u32).into())).as_dvec3();
    ((0..lookups).map(color).sum::<glam::DVec3>() / lookups as f64).as_vec3()
}
