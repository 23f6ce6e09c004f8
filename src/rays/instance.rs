//! An instance's transform, and its records.

use glam::{DMat3, Mat3A, Mat4, Vec3, Vec3A, Vec4};

use super::bounds::{Bounds, MAX_COORDINATE};
use super::error::RayError;
use super::material::RayMaterial;
use super::mesh::Header;
use super::node::Node;
use crate::store::{Record, floats_and_word};

pub(super) const INSTANCE_RECORDS: usize = 12;
/// For a map or an emitter.
const NONE: u32 = u32::MAX;

/// An affine transform that has an inverse.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transform {
    to_world: Mat3A,
    to_mesh: Mat3A,
    translation: Vec3A,
}

impl Transform {
    pub fn new(columns: [[f32; 4]; 4]) -> Result<Self, RayError> {
        let matrix = Mat4::from_cols_array_2d(&columns);
        // A product of matrices may have rounded its last row.
        if !matrix.is_finite() || !matrix.row(3).abs_diff_eq(Vec4::W, 1e-5) {
            return Err(RayError::Transform);
        }
        let linear = DMat3::from_mat4(matrix.as_dmat4());
        // Beside that of square axes. Below this, the axes are in one plane but for rounding.
        let least_volume = 1e-7 * (0..3).map(|axis| linear.col(axis).length()).product::<f64>();
        if linear.determinant().abs() <= least_volume {
            return Err(RayError::Singular);
        }
        let to_mesh = Mat3A::from(linear.inverse().as_mat3());
        if (to_mesh.abs() * Vec3A::ONE).max_element() > MAX_COORDINATE {
            return Err(RayError::Singular);
        }
        let translation = Vec3A::from_vec4(matrix.w_axis);
        Ok(Self { to_world: Mat3A::from_mat4(matrix), to_mesh, translation })
    }

    /// Fails if it puts a mesh with these bounds out of range.
    pub fn check(&self, mesh: Bounds) -> Result<(), RayError> {
        let is_in_range = || self.extents(mesh).cmplt(Vec3A::splat(MAX_COORDINATE)).all();
        if mesh == Bounds::EMPTY || is_in_range() { Ok(()) } else { Err(RayError::Transform) }
    }

    fn extents(&self, mesh: Bounds) -> Vec3A {
        self.to_world.abs() * mesh.extents() + self.translation.abs()
    }

    /// The box in the world around a mesh's box, with room for the rounding of rays.
    pub fn bounds(&self, mesh: Bounds) -> Bounds {
        let centre = self.to_world * (mesh.min + mesh.max) / 2.0 + self.translation;
        let rounding = 8.0 * f32::EPSILON * self.extents(mesh);
        Bounds::EMPTY.with(centre).grown(self.to_world.abs() * mesh.size() / 2.0 + rounding)
    }

    /// For each axis of the mesh, how much of the other axes' rounding reaches it on the way to the
    /// world and back. It is zero if the axes stay axes, so a vast level floor is still exact.
    fn mixing(&self) -> Vec3A {
        (self.to_mesh.abs() * (self.to_world.abs() * Vec3A::ONE) - 1.0).max(Vec3A::ZERO)
    }
}

/// What `triqmc_detail_bvh_instance` reads. `block` is the mesh's, which starts at `base`.
pub(super) fn records(
    index: usize,
    transform: &Transform,
    material: &RayMaterial,
    base: usize,
    block: &[Record],
) -> [Record; INSTANCE_RECORDS] {
    let coordinates = Header::read(block).coordinates();
    let coordinates = if coordinates.is_empty() { 0 } else { base + coordinates.start };
    let to_mesh = |row| {
        floats_and_word(transform.to_mesh.row(row).into(), transform.translation[row].to_bits())
    };
    let to_world = |row| floats_and_word(transform.to_world.row(row).into(), 0);
    let [emitter, base_colour_map, emission_map] =
        [material.emitter, material.base_colour_map, material.emission_map]
            .map(|number| number.unwrap_or(NONE));
    let [cutoff, transmission] = [material.alpha_cutoff, material.transmission].map(f32::to_bits);
    [
        to_mesh(0),
        to_mesh(1),
        to_mesh(2),
        [base as u32, Node::read(block).link.0, emitter, material.flags()],
        floats_and_word(transform.mixing().into(), coordinates as u32),
        floats_and_word(Vec3::from(material.base_colour), material.alpha.to_bits()),
        [cutoff, transmission, base_colour_map, emission_map],
        floats_and_word(Vec3::from(material.emission), index as u32),
        to_world(0),
        to_world(1),
        to_world(2),
        Record::default(),
    ]
}
