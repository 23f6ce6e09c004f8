//! One still mesh of lights on a wgpu device: a light set and its table in one.

use super::light_table::LightTable;
use crate::lights::source::{self, Shape};
use crate::lights::{EmissionMap, LightError, LightOptions, LightSet, LightTriangle};

/// A mesh of lights on a device, for the WGSL functions `triqmc_sample_lights` and
/// `triqmc_lights_pdf_solid_angle`.
///
/// It takes one binding, a read-only storage texture, and no storage buffer. For lights that move,
/// or samples that are kept, use a [`LightSet`].
#[derive(Clone, Debug)]
pub struct MeshLights {
    table: LightTable,
    options: LightOptions,
    shape: Shape,
}

impl MeshLights {
    /// The type of the binding, for a host that writes its own bind group layout.
    pub const BINDING_TYPE: wgpu::BindingType = LightTable::BINDING_TYPE;

    /// Builds the lights, and queues their upload.
    ///
    /// The shaders know a triangle by its position in `triangles`. Dark triangles cost four bytes
    /// each, so a host can pass its whole mesh and keep its own indices.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        triangles: impl IntoIterator<Item = LightTriangle>,
        options: LightOptions,
    ) -> Result<Self, LightError> {
        let lights = Self::textured(device, queue, triangles, &[], options)?;
        if lights.shape.tops > 0 { Ok(lights) } else { Err(LightError::NoLight) }
    }

    /// Like [`new`](Self::new), for triangles whose `texture` is on one of `maps`.
    ///
    /// It is no error if nothing emits: then every sample has zero density.
    pub fn textured(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        triangles: impl IntoIterator<Item = LightTriangle>,
        maps: &[EmissionMap],
        options: LightOptions,
    ) -> Result<Self, LightError> {
        let (set, shape) = LightSet::still(triangles, maps, options)?;
        Ok(Self { table: LightTable::with_capacity(device, queue, &set, 0)?, options, shape })
    }

    /// What to bind at the group and binding given to [`wgsl`](Self::wgsl).
    pub fn binding(&self) -> wgpu::BindingResource<'_> {
        self.table.binding()
    }

    /// The WGSL to put in front of the host's shader. It includes [`sampler::WGSL`].
    ///
    /// The text depends on the options and the device, and not on the triangles.
    ///
    /// [`sampler::WGSL`]: crate::sampler::WGSL
    pub fn wgsl(&self, group: u32, binding: u32) -> String {
        let shape = Shape { has_instances: false, ..Shape::ANY };
        source::wgsl(self.options, shape) + &self.table.wgsl(group, binding)
    }

    /// Like [`wgsl`](Self::wgsl), but only for these very triangles, and faster for a few plain lights
    /// or without emission maps.
    pub fn specialised_wgsl(&self, group: u32, binding: u32) -> String {
        source::wgsl(self.options, self.shape) + &self.table.wgsl(group, binding)
    }
}
