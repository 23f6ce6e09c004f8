//! A host's vertex, and its record.

use glam::Vec3A;

use super::bounds::{Bounds, MAX_COORDINATE};
use super::error::RayError;
use super::node::point;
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

    /// The position, and ten bits for each axis of the normal.
    #[inline]
    pub(super) fn record(self) -> Record {
        let normal = Vec3A::from(self.normal);
        let scaled = normal * (511.0 / normal.abs().max_element());
        let scaled = Vec3A::select(scaled.abs().cmplt(Vec3A::splat(511.5)), scaled, Vec3A::ZERO);
        // Adding 2²³ rounds a number, and leaves it in the float's low bits.
        let [x, y, z] = (scaled + (512.0 + 8_388_608.0)).to_array().map(f32::to_bits);
        floats_and_word(self.position.into(), x & 1023 | (y & 1023) << 10 | (z & 1023) << 20)
    }
}

/// The bounds of some vertices' records, unless one is out of range.
pub(super) fn checked_bounds(records: &[Record]) -> Result<Bounds, RayError> {
    records.iter().enumerate().try_fold(Bounds::EMPTY, |bounds, (vertex, &record)| {
        let is_in_range = point(record).abs().cmplt(Vec3A::splat(MAX_COORDINATE)).all();
        is_in_range.then(|| bounds.with(point(record))).ok_or(RayError::Vertex { vertex })
    })
}

impl From<[f32; 3]> for RayVertex {
    fn from(position: [f32; 3]) -> Self {
        Self { position, ..Self::default() }
    }
}
