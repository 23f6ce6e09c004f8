//! Read-only arrays for shaders, kept in textures.
//!
//! A storage texture takes none of a stage's few storage-buffer slots, and is not bound by the
//! 128 MiB limit of a buffer binding. On lavapipe it is also many times faster to read at random.

use std::ops::Range;

use super::GpuError;
use crate::store::Record;

pub(crate) const RECORD_BYTES: usize = 16;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

/// The binding type of `texture_storage_2d<rgba32uint, read>`, which has one `vec4<u32>` a record.
pub(crate) const BINDING: wgpu::BindingType = wgpu::BindingType::StorageTexture {
    access: wgpu::StorageTextureAccess::ReadOnly,
    format: FORMAT,
    view_dimension: wgpu::TextureViewDimension::D2,
};

/// A table with room for so many records. `what` names it in errors.
pub(crate) fn create(
    device: &wgpu::Device,
    what: &'static str,
    records: usize,
) -> Result<wgpu::Texture, GpuError> {
    let (needed, records) = (records * RECORD_BYTES, records.max(1));
    let row = row_length(device);
    let (width, height) = (records.min(row), records.div_ceil(row));
    let side = device.limits().max_texture_dimension_2d as usize;
    if height > side {
        let limit = side * row * RECORD_BYTES;
        return Err(GpuError::TooLarge { what, needed: needed as u64, limit: limit as u64 });
    }
    Ok(device.create_texture(&wgpu::TextureDescriptor {
        label: Some(what),
        size: wgpu::Extent3d {
            width: width as u32,
            height: height as u32,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    }))
}

/// The records in a row: a power of two, so that a shader splits an index with a mask and a shift.
pub(crate) fn row_length(device: &wgpu::Device) -> usize {
    1 << device.limits().max_texture_dimension_2d.clamp(1, 8192).ilog2()
}

/// Fills a rectangle of this `width` from its first column and row.
pub(crate) fn write(
    queue: &wgpu::Queue,
    texture: &wgpu::Texture,
    [x, y]: [usize; 2],
    width: usize,
    records: &[[u32; 4]],
) {
    let origin = wgpu::Origin3d { x: x as u32, y: y as u32, z: 0 };
    let target = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
    let bytes_per_row = Some((width * RECORD_BYTES) as u32);
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
    let (width, height) = (width as u32, (records.len() / width) as u32);
    let extent = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
    queue.write_texture(target, bytemuck::cast_slice(records), layout, extent);
}

/// A set's table on a device, which follows the set's commits.
#[derive(Clone, Debug)]
pub(super) struct GrowingTable {
    what: &'static str,
    view: wgpu::TextureView,
    row: usize,
}

impl GrowingTable {
    /// Queues the upload of `records`, with room for them to grow by half.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        what: &'static str,
        records: &[Record],
    ) -> Result<Self, GpuError> {
        let (length, row) = (records.len(), row_length(device));
        let most = row * device.limits().max_texture_dimension_2d as usize;
        let capacity = (length + length / 2).max(1024).min(most).max(length);
        let view = create(device, what, capacity)?.create_view(&Default::default());
        let table = Self { what, view, row };
        table.write(queue, records, 0..length);
        Ok(table)
    }

    /// Returns whether it needed a new texture.
    pub fn update(
        &mut self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        records: &[Record],
        changed: &[Range<usize>],
    ) -> Result<bool, GpuError> {
        let texture = self.view.texture();
        if records.len() > texture.width() as usize * texture.height() as usize {
            *self = Self::new(device, queue, self.what, records)?;
            return Ok(true);
        }
        changed.iter().for_each(|range| self.write(queue, records, range.clone()));
        Ok(false)
    }

    fn write(&self, queue: &wgpu::Queue, records: &[Record], range: Range<usize>) {
        let (mut start, end) = (range.start, range.end.min(records.len()));
        // At most three rectangles: the end of a row, whole rows, and the start of a row.
        while start < end {
            let (x, y) = (start % self.row, start / self.row);
            let width = (end - start).min(self.row - x);
            let height = if width == self.row { (end - start) / width } else { 1 };
            write(queue, self.view.texture(), [x, y], width, &records[start..][..width * height]);
            start += width * height;
        }
    }

    pub fn binding(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::TextureView(&self.view)
    }

    /// The low bits of an address that are its column.
    pub fn row_bits(&self) -> u32 {
        self.row.ilog2()
    }
}
