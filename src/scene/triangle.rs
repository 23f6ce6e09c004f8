//! The faces of a scene.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3, Vec4};

/// One face. Its front is the side from which the corners run counter-clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Triangle {
    /// Relative to the scene's origin.
    pub corners: [Vec3; 3],
    /// Unit shading normals, or `None` for a flat face.
    pub normals: Option<[Vec3; 3]>,
    /// Texture coordinates, with (0, 0) at the top left of the image.
    pub uvs: [Vec2; 3],
    /// Indices into the scene's details.
    pub details: [u32; 3],
    /// An index into the scene's materials.
    pub material: u32,
}

/// What only some vertices have. Triangles share these, and most share the default.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(crate) struct Detail {
    /// The second and the third set of texture coordinates.
    pub uvs: [Vec2; 2],
    color: [u16; 4],
    tangent: [i16; 4],
}

impl Default for Detail {
    fn default() -> Self {
        Self { color: [u16::MAX; 4], ..Zeroable::zeroed() }
    }
}

impl Detail {
    /// Linear, with opacity. It multiplies the material's.
    pub fn color(&self) -> Vec4 {
        Vec4::from(self.color.map(f32::from)) / f32::from(u16::MAX)
    }

    /// Where a normal map's x points, or zero. Its y points along `normal × tangent`, times `w`.
    pub fn tangent(&self) -> Vec4 {
        Vec4::from(self.tangent.map(f32::from)) / f32::from(i16::MAX)
    }

    /// Clamped to [0, 1].
    pub fn with_color(self, color: Vec4) -> Self {
        Self { color: (color * f32::from(u16::MAX)).round().to_array().map(|x| x as u16), ..self }
    }

    /// Only the direction of `along` counts, and the sign of `handedness`.
    pub fn with_tangent(self, along: Vec3, handedness: f32) -> Self {
        let tangent = along.normalize_or_zero().extend(handedness.signum()) * f32::from(i16::MAX);
        Self { tangent: tangent.round().to_array().map(|x| x as i16), ..self }
    }
}

impl Triangle {
    /// Sets of texture coordinates: its own, and those of its details.
    pub const UV_SETS: usize = 3;

    /// The front's normal, with the triangle's area as its length.
    pub fn vector_area(&self) -> DVec3 {
        let [a, b, c] = self.corners.map(|corner| corner.as_dvec3());
        (b - a).cross(c - a) / 2.0
    }

    /// The corners' texture coordinates in one set. `details` are the scene's.
    pub fn uvs_in(&self, set: usize, details: &[Detail]) -> [Vec2; 3] {
        match set.checked_sub(1) {
            None => self.uvs,
            Some(further) => self.details.map(|index| details[index as usize].uvs[further]),
        }
    }
}
