//! The faces of a scene.

use glam::{DVec3, Vec2, Vec3};

/// One face. Its front is the side from which the corners run counter-clockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Triangle {
    /// Relative to the scene's origin.
    pub corners: [Vec3; 3],
    /// Unit shading normals, or `None` for a flat face.
    pub normals: Option<[Vec3; 3]>,
    /// Texture coordinates, with (0, 0) at the top left of the image.
    pub uvs: [Vec2; 3],
    /// An index into the scene's materials.
    pub material: u32,
}

impl Triangle {
    /// The front's normal, with the triangle's area as its length.
    pub fn vector_area(&self) -> DVec3 {
        let [a, b, c] = self.corners.map(|corner| corner.as_dvec3());
        (b - a).cross(c - a) / 2.0
    }

    /// The texture coordinates at the point with these barycentric weights.
    pub fn uv_at(&self, weights: Vec3) -> Vec2 {
        self.uvs[0] * weights.x + self.uvs[1] * weights.y + self.uvs[2] * weights.z
    }
}
