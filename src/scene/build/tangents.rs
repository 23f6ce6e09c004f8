//! Tangents for the triangles that have a normal map, where their file gives none.

use glam::Vec3;

use crate::scene::Scene;

/// A map's x runs along its u, and its y against its v, which runs down the image.
pub fn fill_in(scene: &mut Scene) {
    let Scene { triangles, details, materials, textures, .. } = scene;
    for triangle in triangles {
        let Some(map) = materials[triangle.material as usize].normal_texture else { continue };
        let map = &textures[map as usize];
        let uvs = triangle.uvs_in(map.uv_set, details);
        let [first, second] =
            [1, 2].map(|k| map.transform.transform_vector2(uvs[k] - uvs[0]).as_dvec2());
        let [a, b, c] = triangle.corners.map(|corner| corner.as_dvec3());
        let winding = first.perp_dot(second);
        let along_u = (((b - a) * second.y - (c - a) * first.y) / winding).normalize_or_zero();

        let given = triangle.details;
        for (corner, &index) in given.iter().enumerate() {
            let detail = details[index as usize];
            if let Some(twin) = given[..corner].iter().position(|&other| other == index) {
                triangle.details[corner] = triangle.details[twin];
            } else if detail.tangent().truncate() == Vec3::ZERO {
                triangle.details[corner] = details.len() as u32;
                details.push(detail.with_tangent(along_u.as_vec3(), -winding.signum() as f32));
            }
        }
    }
}
