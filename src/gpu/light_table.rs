//! A light set's table, kept up to date on a wgpu device.

use std::ops::Range;

use super::GpuError;
use super::table::{self, GrowingTable};
use crate::lights::LightSet;

/// The table of a [`LightSet`] in a read-only storage texture.
///
/// It takes one binding, no storage buffer and no wgpu feature.
#[derive(Clone, Debug)]
pub struct LightTable(GrowingTable);

impl LightTable {
    /// The type of the binding, for a host that writes its own bind group layout.
    pub const BINDING_TYPE: wgpu::BindingType = table::BINDING;

    /// Queues the upload of the set's table, with room for it to grow by half.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        set: &LightSet,
    ) -> Result<Self, GpuError> {
        GrowingTable::new(device, queue, "the light table", set.table()).map(Self)
    }

    /// Queues the upload of the ranges that [`LightSet::commit`] has just returned.
    ///
    /// Returns whether the table has outgrown its texture. Only then does the host need a new bind
    /// group.
    pub fn update(
        &mut self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        set: &LightSet,
        changed: &[Range<usize>],
    ) -> Result<bool, GpuError> {
        self.0.update(device, queue, set.table(), changed)
    }

    /// What to bind at the group and binding given to [`wgsl`](Self::wgsl).
    pub fn binding(&self) -> wgpu::BindingResource<'_> {
        self.0.binding()
    }

    /// The binding and `triqmc_light_entry`, to put beside [`LightSet::wgsl`]. It stays the same
    /// as the table grows.
    pub fn wgsl(&self, group: u32, binding: u32) -> String {
        let table = "var triqmc_light_table: texture_storage_2d<rgba32uint, read>;";
        let row_bits = format!("const TRIQMC_DETAIL_ROW_BITS = {}u;", self.0.row_bits());
        let reader = include_str!("../../shaders/lights/binding.wgsl");
        format!("@group({group}) @binding({binding}) {table}\n{row_bits}\n{reader}")
    }
}
