//! A point of a triangle as one viewer sees it: the twin of `shaders/render/surface.wgsl`.

use glam::{FloatExt, Vec3};

use super::bsdf::Bsdf;
use crate::scene::{Material, Scene};

/// Sharper lobes are narrower than f32 directions can resolve.
const MIN_ALPHA: f32 = 1e-3;

pub(super) struct Surface<'a> {
    pub position: Vec3,
    /// Where rays start and end: just clear of the surface, on the viewer's side.
    pub origin: Vec3,
    /// The plane's normal, on the viewer's side.
    pub face_normal: Vec3,
    /// The radiance that it sends to the viewer.
    pub emission: Vec3,
    pub material: &'a Material,
    pub bsdf: Bsdf,
}

impl<'a> Surface<'a> {
    pub fn new(scene: &'a Scene, triangle: usize, weights: Vec3, viewer: Vec3) -> Self {
        let triangle = &scene.triangles[triangle];
        let material = &scene.materials[triangle.material as usize];
        // From one corner, so that the point is on the plane even if the weights' sum is not 1.
        let [a, b, c] = triangle.corners.map(|corner| corner.as_dvec3());
        let position =
            (a + (b - a) * f64::from(weights.y) + (c - a) * f64::from(weights.z)).as_vec3();
        let (to_viewer, distance) = (viewer - position).normalize_and_length();

        let front = triangle.vector_area().normalize().as_vec3();
        let is_front = front.dot(to_viewer) > 0.0;
        let face_normal = if is_front { front } else { -front };
        let normal = triangle
            .normals
            .and_then(|[a, b, c]| (a * weights.x + b * weights.y + c * weights.z).try_normalize())
            .map(|normal| normal * normal.dot(face_normal).signum())
            .filter(|normal| normal.dot(to_viewer) > 0.0)
            .unwrap_or(face_normal);

        let texture = |index: Option<u32>| {
            index.map_or(Vec3::ONE, |i| scene.textures[i as usize].sample(triangle.uv_at(weights)))
        };
        let emission = match is_front || material.emits_both_sides {
            true => material.emission * texture(material.emission_texture),
            false => Vec3::ZERO,
        };
        let base_color = material.base_color * texture(material.base_color_texture);
        let factors = texture(material.metallic_roughness_texture);
        let metallic = material.metallic * factors.z;
        let bsdf = Bsdf {
            normal,
            to_viewer,
            diffuse: base_color * (1.0 - metallic),
            specular: material.specular.lerp(base_color, metallic),
            grazing: material.grazing.lerp(1.0, metallic),
            coat: [material.specular.max_element(), material.grazing],
            alpha: (material.roughness * factors.y).powi(2).max(MIN_ALPHA),
        };
        let origin = departure(position, face_normal, to_viewer, distance);
        Self { position, origin, face_normal, emission, material, bsdf }
    }
}

/// Just off the surface, and back towards the viewer so as not to cross the other wall of a corner.
fn departure(position: Vec3, face_normal: Vec3, to_viewer: Vec3, distance: f32) -> Vec3 {
    let height = 4e-6 * position.abs().max_element() + 1e-6 * distance;
    let cosine = to_viewer.dot(face_normal);
    let back = height / cosine.max(0.01);
    position + back * to_viewer + (height - back * cosine) * face_normal
}
