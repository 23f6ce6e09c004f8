//! A host's vertex, and its record.

use glam::Vec3A;

use super::bounds::MAX_COORDINATE;
use super::error::RayError;
use crate::store::{Record, floats_and_word};

/// A vertex of a [`RayMesh`](super::RayMesh). A bare position converts into one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RayVertex {
    /// In the mesh's own space.
    pub position: [f32; 3],
    /// The shading normal, of any length. Where it is zero or not finite, the triangle's is used.
    pub normal: [f32; 3],
    /// The texture coordinates.
    pub coordinates: [f32; 2],
}

impl RayVertex {
    /// A vertex with all three attributes.
    pub fn new(position: [f32; 3], normal: [f32; 3], coordinates: [f32; 2]) -> Self {
        Self { position, normal, coordinates }
    }

    /// The position, and ten bits for each axis of the normal. `vertex` is its index, for the error.
    #[inline]
    pub(super) fn record(self, vertex: usize) -> Result<Record, RayError> {
        let position = Vec3A::from(self.position);
        if !position.abs().cmplt(Vec3A::splat(MAX_COORDINATE)).all() {
            return Err(RayError::Vertex { vertex });
        }
        // Adding 2²³ rounds a number, and leaves it in the float's low bits.
        let codes = Vec3A::from(self.normal).normalize_or_zero() * 511.0 + (512.0 + 8_388_608.0);
        let [x, y, z] = codes.to_array().map(|code| code.to_bits() & 1023);
        Ok(floats_and_word(position.into(), x | y << 10 | z << 20))
    }
}

impl From<[f32; 3]> for RayVertex {
    fn from(position: [f32; 3]) -> Self {
        Self { position, ..Self::default() }
    }
}
